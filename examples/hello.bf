Hello World: a first program

A cell holds a number and prints as the
character with that code; one loop brings
five cells close to the codes we need

+++++ +++++ +       cell 0 counts 11 rounds
[                   each round adds:
  > +++++ ++          7 to cell 1 making 77
  > +++++ ++++        9 to cell 2 making 99
  > +++++ +++++      10 to cell 3 making 110
  > +++               3 to cell 4 making 33
  > +                 1 to cell 5 making 11
  <<<<< -           one round fewer to go
]

Now nudge a nearby cell to each character

>   ----- .               H is 72
>   ++ .                  e is 101
>   -- . .                l is 108 (twice)
    +++ .                 o is 111
>   - .                   a space is 32
<<< +++++ +++++ +++++ .   W is 87
>>  .                     o is still there
    +++ .                 r is 114
    ----- - .             l is 108
<   - .                   d is 100
>>  + .                   the bang is 33
>   - .                   a newline is 10
