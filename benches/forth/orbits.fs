\ Orbits: count the points near the Mandelbrot set, and integrate a quarter circle

: stays? { f: cx f: cy -- flag }
  0e 0e  200 0 do
    fover fdup f*  fover fdup f*  fover fover f+ 4e f> if
      fdrop fdrop fdrop fdrop  false unloop exit
    then
    f- cx f+  frot frot f* 2e f* cy f+
  loop  fdrop fdrop true ;

: coordinate ( n -- ) ( F: -- r )  s>d d>f 200e f/ 2e f- ;

: inside ( -- n )
  0  800 0 do  800 0 do  i coordinate j coordinate stays? -  loop loop ;

fvariable area
10000000 constant strips
: height ( n -- ) ( F: -- r )  s>d d>f strips s>d d>f f/  fdup f*  1e fswap f- fsqrt ;
: integrate ( -- )  0e area f!  strips 0 do  i height area f@ f+ area f!  loop ;

inside . ." points, area " integrate area f@ f>d d. cr bye
