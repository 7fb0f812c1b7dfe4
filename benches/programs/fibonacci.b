Fibonacci of 32 by plain recursion: seven million calls on new tapes

Function 0 has n in cell 1 and leaves its answer in cell 2
~
  > [                         n is 1 or more
    > + < - [                 n is 2 or more
      & >>> ^ < /\            call with n minus 1
      [-<+>] > - < /\         call with n minus 2
      [-<+>] < - < [-]        add both and take back the 1
    ]
  ] >
~

> ++++ [->++++++++<] /\

The answer is 2178309; add 60 to make its low byte an A
> [-] ++++++ [-<++++++++++>] < .
