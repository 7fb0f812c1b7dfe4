\ Words: sort pseudo-random words by insertion, with move and compare

12 constant width
6000 constant amount
create table  amount width * allot
create held  width allot

variable seed  2024 seed !
: random ( -- n )  seed @ 48271 * 2147483647 mod  dup seed ! ;

: entry ( index -- addr )  width * table + ;
: scramble ( -- )  table amount width * bounds do  random 4 mod [char] a +  i c!  loop ;

: later? ( index -- flag )  entry width  held width  compare 0> ;

: insert ( index -- )
  dup entry held width move
  begin  dup while  dup 1- later? while
    dup 1- entry  over entry  width move  1-
  repeat then
  held swap entry width move ;

: main ( -- )
  scramble  amount 1 do  i insert  loop
  0 entry width type space  amount 1- entry width type cr ;

main bye
