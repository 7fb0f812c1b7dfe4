Maze: slanted walls drawn by Rule 30

Rule 30 grows a row of bits from a single 1:
each new bit is left XOR (middle OR right)
The centre bit of each generation looks like
a coin toss and picks the slant of one wall

The row keeps growing so the maze slows down:
all 250 lines take billions of steps

From cell 4 on each bit has four cells:
  road   1 all along the row
  bit    0 or 1
  spare  scratch that is 0 between uses
  trail  1 to the left of the centre
Cell 1 counts lines and cell 2 counts walls

+++++ +++++         10 times 25 lines
[ - > +++++ +++++ +++++ +++++ +++++ < ]
>>>> + > + <<<<     the row is a single 1

[                   EACH LINE:
  >> +++++ +++        8 times 9 walls
  [ - < +++++ ++++ > ]

  < [                 EACH WALL:
    > >>>> [ >>>> ]     follow the trail

    DRAW: spare gets 47 for a slash and 45
    more for a backslash if the bit is 1
    +++++ +++++ +++++ +
    [ - < +++ > ] < -
    < [
      - >> + <          park the bit in trail
      +++++ +++++ +++++
      +++++ +++++ +++++
      +++++ +++++ +++++ <
    ]
    > . [-]             print the wall
    > [ - << + >> ]     put the bit back
    +                   the centre moves right

    GROW the row by two bits
    > [ >>>> ]          to the end of the road
    + >>>> +

    UPDATE in place from right to left: a 1
    sets the next bit (that is the OR) and
    flips the one after it (that is the XOR)
    [
      > [                 if the bit is 1:
        - > +               park it in spare
        >>> [-] +           set the next bit
        >>>>> +             flip the one after:
        < [ - > - < ]       spare is 1 minus bit
        > [ - < + > ]       and becomes the bit
        <<<<< <<<<
      ]
      > [ - < + > ]       put the bit back
      << <<<<             one bit to the left
    ]

    >> -                one wall fewer to go
  ]

  +++++ +++++ . [-]   end the line
  < -                 one line fewer to go
]
