Cat: copy the input to the output

The end of the input reads as 0 and a loop
stops at 0 so one cell is all it takes

,       read the first byte
[       while there is one:
  .       write it
  ,       read the next over it
]
