Fibonacci of 35 by plain recursion: thirty million calls on new tapes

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

> +++++ [->+++++++<] /\ .
