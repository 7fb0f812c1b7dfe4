\ Bubble: sort pseudo-random numbers by exchanging neighbours

8000 constant length
create numbers  length cells allot

variable seed  2024 seed !
: random ( -- n )  seed @ 48271 * 2147483647 mod  dup seed ! ;

: nth ( index -- addr )  cells numbers + ;
: scramble ( -- )  length 0 do  random 100000 mod  i nth !  loop ;

: order-pair ( addr -- )
  dup 2@ 2dup < if  swap rot 2!  else  2drop drop  then ;

: raise-largest ( last -- )
  nth numbers ?do  i order-pair  cell +loop ;

: sort ( -- )  length 1 do  length i - raise-largest  loop ;

\ Each number is weighted by its place, so any other order shows.
: checksum ( -- n )  0  length 0 do  i nth @  i 1+ *  +  loop ;

: main ( -- )
  scramble sort
  ." least " 0 nth @ .
  ." greatest " length 1- nth @ .
  ." checksum " checksum 0 .r cr ;

main bye
