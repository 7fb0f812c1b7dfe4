\ Trees: build binary trees on the heap, walk them and free them

: left ( node -- addr ) ;
: right ( node -- addr )  cell+ ;

: grow ( depth -- node )
  2 cells allocate throw >r
  dup if  1- dup recurse  swap recurse  else  dup  then
  r@ left !  r@ right !  r> ;

: nodes ( node -- n )
  dup if  dup left @ recurse  swap right @ recurse  + 1+  then ;

: fell ( node -- )
  ?dup if  dup left @ recurse  dup right @ recurse  free throw  then ;

: main ( -- )  0  200 0 do  14 grow  dup nodes  swap fell  +  loop  . ." nodes" cr ;

main bye
