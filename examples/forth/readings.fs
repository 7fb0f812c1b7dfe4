\ Reads one number from each line of a file, and prints their mean and spread.
\ Try: retape run readings.fs -- rain.txt      Without a name, it reads its input.

80 constant longest
create line  longest 2 + allot

variable amount  fvariable total  fvariable squares

: f+! ( addr -- ) ( F: r -- )  dup f@ f+ f! ;

: note ( F: r -- )  1 amount +!  fdup total f+!  fdup f* squares f+! ;

: next-line ( file -- addr length more? )  >r line dup longest r> read-line throw ;

: gather ( file -- )
  >r begin  r@ next-line  while  >float if note then  repeat  2drop rdrop ;

: mean ( addr -- ) ( F: -- r )  f@  amount @ s>f f/ ;

: report ( -- )
  amount @ 0= if  ." no readings" cr exit  then
  4 set-precision
  ." mean " total mean f.
  ." spread " squares mean  total mean fdup f*  f- fsqrt f. cr ;

: source-file ( -- file )  next-arg dup if  r/o open-file throw  else  2drop stdin  then ;

source-file gather report
