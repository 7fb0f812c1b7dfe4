\ Matrix: multiply two square matrices of pseudo-random integers

300 constant side
side cells constant row-size

: matrix ( "name" -- )
  create  side row-size * allot
  does> ( row column -- addr )  swap cells +  swap row-size * + ;

matrix left  matrix right  matrix product

variable seed  2024 seed !
: random ( -- n )  seed @ 48271 * 2147483647 mod  dup seed ! ;

: scramble ( addr -- )
  side row-size * over + swap do  random 201 mod 100 -  i !  cell +loop ;

: dot ( row-addr column-addr -- n )
  0  side 0 do
    >r  over @ over @ *  r> + >r
    row-size +  swap cell+ swap  r>
  loop  nip nip ;

: multiply ( -- )
  side 0 do
    side 0 do  j 0 left  0 i right  dot  j i product !  loop
  loop ;

\ Each item is weighted by its place, so a misplaced one shows.
: checksum ( -- n )
  0  side 0 do
    side 0 do  j i product @  j side * i + 1+ *  +  loop
  loop ;

: main ( -- )
  0 0 left scramble  0 0 right scramble  multiply
  ." corner " 0 0 product @ .
  ." checksum " checksum 0 .r cr ;

main bye
