\ Sieve: count the primes below 100,000, many times over

100000 constant limit
200 constant rounds
create candidates  limit allot

: prime? ( n -- flag )  candidates + c@ ;

: strike-multiples ( prime -- )
  dup dup *
  begin  dup limit <  while
    0 over candidates + c!  over +
  repeat  2drop ;

: count-primes ( -- n )
  candidates limit 1 fill
  0  limit 2 do
    i prime? if  i strike-multiples  1+  then
  loop ;

: main ( -- )
  0  rounds 0 do  drop count-primes  loop
  . ." primes below " limit 0 .r cr ;

main bye
