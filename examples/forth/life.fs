\ Life: Conway's game in one line of APL, compiled by Forth
\
\ Read the line from the right:
\
\   ¯1 0 1∘.⌽⊂⍵    the board moved right, left alone, and moved left
\   ,¯1 0 1∘.⊖     each of those moved down and up: nine boards
\   ⊃weights+.×    their sum: a neighbour scores 2, the cell itself 1
\   2>|6-          alive if the score is 5, 6 or 7
\
\ A score of 5 is a live cell with two neighbours; 6 or 7 is any cell
\ with three. The moves wrap round, so the board has no edges.

require apl.fs

apl: weights  2 2 2  2 1 2  2 2 2
apl: life  2>|6-⊃weights+.×,¯1 0 1∘.⊖¯1 0 1∘.⌽⊂⍵

0 value board
0 value generation

: set-board ( matrix -- )  ['] same map to board  0 to generation ;

\ The new board is copied over the old, so that all the arrays made on
\ the way can be swept up, and the game can go on for ever.
: overwrite-board ( -- )
  board life { next }
  board size 0 ?do  i next item  i board slot !  loop ;

: evolve ( -- )
  ['] overwrite-board sweeping  generation 1+ to generation ;

\ Two ways to print a board: as 0s and 1s, and as a picture.
: .digits ( -- )  board show ;

: .picture ( -- )
  ." Generation " generation 0 .r cr
  board size 0 ?do
    i board item if  ." #"  else  ." ."  then
    i 1+ board width mod if  space  else  cr  then
  loop ;

\ Print n generations, the present one first.
: generations { n printer -- }
  n 0 ?do  printer sweeping cr  evolve  loop ;

\ In four generations a glider is itself again, one down and one right.
apl: glider  6 6↑3 3⍴0 1 0  0 0 1  1 1 1

glider set-board
5 ' .picture generations
