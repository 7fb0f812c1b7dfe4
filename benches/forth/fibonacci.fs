\ Fibonacci: the doubly recursive definition, which is nearly all calls

: fib ( n -- nth )
  dup 2 < if  exit  then
  dup 1- recurse  swap 2 - recurse  + ;

: main ( n -- )  ." fib " dup . ." is " fib 0 .r cr ;

37 main bye
