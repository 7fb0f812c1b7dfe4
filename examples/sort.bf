Sort: print the bytes of one line in order

Every byte gets an alarm clock set to its own
value; all the clocks tick together and each
prints the time when it rings: small ones first

Cell 0 counts ticks; from cell 6 on each byte
has five cells: mark time wait flag zero

>>>>> > +           mark the first record
[                   READ while marked:
  - >>> ,             unmark; read into flag
  [                   unless the input ended
    ----- -----
    [                 or this is a newline:
      +++++ +++++       restore the byte
      [ - < + > ]       move it to wait
      <<< +             mark this record
      >>>>> + <<        and the next one
    ]
  ]
  >>                  on to the next mark
]
<<<<< <<<<<         to the last byte's mark
[ <<<<< ]           rewind to cell 1

+++++ +++++ +++++   15 times 17 is 255 ticks
[ - < +++++ +++++ +++++ ++ > ]

< [                 TICK:
  - > >>>>>           to the first mark
  [                   for each record:
    > +                 time goes up
    > -                 wait goes down
    > + <               raise the flag

    A fork: the pointer ends up on the zero
    cell if wait is left or else on the flag
    [ > - ] >
    [                   the alarm rings:
      << . >>             print the time
      - >                 lower the flag
    ]                   both ways end on zero
    >                   on to the next mark
  ]
  <<<<< [ <<<<< ] <   rewind to cell 0
]

+++++ +++++ .       finish with a newline
