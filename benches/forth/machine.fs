\ Machine: an interpreter with a table of execution tokens, values, locals and a deferred word

0 value pc   0 value halted?
create registers  0 , 0 , 0 , 0 ,
: register ( n -- addr )  3 and cells registers + ;

defer mix
: scatter { a b -- c }  a 31 * b + 1000003 mod ;
' scatter is mix

: op-set { target source -- }  source target register ! ;
: op-add { target source -- }  source register @ target register +! ;
: op-mix { target source -- }  target register @ source register @ mix  target register ! ;
: op-down { target source -- }  -1 target register +!  target register @ if  source to pc  then ;
: op-halt ( target source -- )  2drop  true to halted? ;

create handlers  ' op-set ,  ' op-add ,  ' op-mix ,  ' op-down ,  ' op-halt ,

: order, ( code target source -- )  rot , swap , , ;
create program
  0 0 6000000 order,  0 1 1 order,
  2 1 0 order,  1 2 1 order,  2 2 1 order,  3 0 2 order,  4 0 0 order,

: advance ( -- )
  pc 3 * cells program +  pc 1+ to pc
  dup cell+ @  over 2 cells + @  rot @ cells handlers + @ execute ;

: main ( -- )  begin  advance halted? until  1 register ?  2 register ? cr ;

main bye
