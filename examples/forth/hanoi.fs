\ Hanoi: the stack, recursion and locals, three discs deep
\
\ To move a tower, move all but its bottom disc out of the way, move
\ that disc, and put the rest back on top.
\
\ Type `:break .move`, then press `c` a few times. Frames shows one
\ `tower` for each unfinished job, and each has its own four locals:
\ see how the pegs change roles from one frame to the next. On the
\ stack, counts of moves wait to be added up.

: .move { disc from onto -- }
  ." disc " disc .  ." from " from emit  ."  to " onto emit  cr ;

: tower { discs from onto spare -- moves }
  discs 0= if  0 exit  then
  discs 1- from spare onto recurse    ( moves )
  discs from onto .move  1+           ( moves )
  discs 1- spare onto from recurse    ( moves more-moves )
  + ;

3 char A char C char B tower  . ." moves" cr
