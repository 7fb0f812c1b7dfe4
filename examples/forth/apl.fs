\ APL in Forth: from bare memory to an array language in five layers
\
\ Load this file, and Forth understands lines of APL:
\
\   apl (⍳3)∘.×⍳4            prints a multiplication table
\   apl: squares +/⍵×⍵       defines a word, for Forth and for APL
\   apl squares 3 ¯4         prints 25
\
\ Each layer is written in the words of the ones before it:
\
\   1  nested arrays with shapes
\   2  currying, composition and closures
\   3  map, zip, fold and product
\   4  APL's functions and operators
\   5  a translator from APL to Forth
\
\ This APL has whole numbers only, and counts from 1. It has no text,
\ assignment or indexing, and it catenates vectors only. Its glyphs are
\ listed near the end.


\ === 1. Arrays ==========================================================
\
\ A value is one cell: a number or an array. An array is the address of
\
\   shape | size | item 0 | item 1 | ...
\
\ plus a tag that lifts it above every number. Items are values, so
\ arrays nest. A shape is an array too, of the lengths of the axes.

1000000000000000000 constant largest
largest 2* constant array-tag

: array? ( x -- flag )  largest > ;
: fields ( array -- addr )  array-tag - ;
: slot ( index array -- addr )  fields swap 2 + cells + ;

: ?limit ( flag -- )  abort" LIMIT ERROR: a number is beyond 10^18" ;
: plus ( a b -- n )  +  dup abs largest > ?limit ;
: times ( a b -- n )  m*  2dup dabs largest s>d 2swap d< ?limit  d>s ;

\ Arrays live in the dictionary, with room left for a few closures.
: reserve { shape size -- array }
  size 1000 +  unused cell / >  abort" WS FULL: the dictionary is full"
  align here array-tag +  shape , size ,  size cells allot ;

\ Every array needs a shape, so which comes first? The vector that
\ holds a single 1, because it is its own shape.
0 1 reserve constant unit
unit unit fields !  1 0 unit slot !

: vector-shape { length -- shape }
  unit 1 reserve { shape }  length 0 shape slot !  shape ;

: strand ( x1 .. xn n -- vector )
  { size }
  size vector-shape size reserve { vector }
  size 0 ?do  size 1- i - vector slot !  loop  vector ;

0 strand constant empty

\ A number passes for an array with no axes and one item, itself.
: shape ( x -- shape )  dup array? if  fields @  else  drop empty  then ;
: size ( x -- n )  dup array? if  fields cell+ @  else  drop 1  then ;
: rank ( x -- n )  shape size ;

\ The index wraps round, so a short array serves where a long one is
\ wanted. Reshaping and scalar extension both come from that.
: item { index x -- y }
  x array? 0= if  x exit  then
  x size 0= if  0 exit  then
  index x size mod  x slot @ ;

: first ( x -- y )  0 swap item ;
: extent { axis x -- n }  x rank if  axis x shape item  else  1  then ;
: height ( x -- n )  0 swap extent ;
: width { x -- n }  x rank 1- x extent ;

: whole ( x -- n )  dup array? abort" DOMAIN ERROR: a number is needed" ;
: natural ( x -- n )
  whole dup 0< abort" DOMAIN ERROR: a length cannot be negative" ;

: volume { shape -- n }
  1  shape size 0 ?do  i shape item natural times  loop ;


\ === 2. Functions that make functions ===================================
\
\ Forth's compiler is there at run time too. So a new function is just
\ a new nameless word:  5 ' + curry  compiles  :noname 5 + ;

: same ( x -- x ) ;
: literal, ( x -- )  postpone literal ;

: curry { x xt -- xt' }  :noname  x literal,  xt compile,  postpone ; ;

: compose { early late -- xt }
  :noname  early compile,  late compile,  postpone ; ;

\ A closure owns a cell that nothing else can name. Each call gives
\ what is in it, and leaves there what `step` makes of that.
: turn-over { home step -- x }  home @  dup step execute  home ! ;

: closure { start step -- xt }
  align here { home }  start ,
  home step ['] turn-over curry curry ;

: counter ( start stride -- xt )  ['] + curry closure ;

\ Nothing collects garbage. Instead, `sweeping` runs a word and then
\ forgets every array and function that it made.
: sweeping { xt -- }
  s" marker sweep" evaluate  xt execute  s" sweep" evaluate ;


\ === 3. Whole arrays at once ============================================
\
\ A stream is a closure that gives another value at each call. Compose
\ it with a function, collect the results, and that is `map`.

\ An array with no axes that holds a number is just that number.
: simplify { array -- x }
  array rank 0=  array first array? 0=  and
  if  array first  else  array  then ;

: collect { shape stream -- x }
  shape  shape volume  reserve { array }
  array size 0 ?do  stream execute  i array slot !  loop
  array simplify ;

: tabulate ( shape xt -- x )  0 1 counter swap compose  collect ;

: picks { x start stride -- stream }
  start stride counter  x ['] item curry  compose ;

: items ( x -- stream )  0 1 picks ;

: slice { x start stride length -- vector }
  length vector-shape  x start stride picks  collect ;

: map { x f -- y }  x shape  x items f compose  collect ;

\ Two arrays pair up if they have one shape, or one has a single item.
: common-shape { a b -- shape }
  a size 1 =  b size 1 <> a rank b rank < or  and if  b shape exit  then
  b size 1 = if  a shape exit  then
  a rank b rank <> abort" RANK ERROR: the numbers of axes differ"
  a rank 0 ?do
    i a extent  i b extent <> abort" LENGTH ERROR: the lengths differ"
  loop  a shape ;

: zip { a b f -- c }
  a b common-shape  a items b items compose f compose  collect ;

\ From the right, as APL does: -/1 2 3 is 1-(2-3).
: fold { x f -- y }
  x size 0= abort" DOMAIN ERROR: there is nothing to reduce"
  x size 1- x item
  x size 1 ?do  x size 1- i - x item  swap f execute  loop ;

: joined-item { index a b -- x }
  index a size < if  index a item  else  index a size - b item  then ;

: join { a b -- vector }
  a size b size + vector-shape
  a b ['] joined-item curry curry  tabulate ;

: pair { index a b -- x y }  index b size / a item  index b item ;

\ Every item of one array with every item of the other.
: product { a b f -- c }
  a shape b shape join  a b ['] pair curry curry f compose  tabulate ;


\ === 4. APL's functions and operators ===================================
\
\ --- Pervasion: a function of numbers reaches into any nesting. ---------

defer pervade ( x f -- y )
:noname { x f -- y }
  x array? if  x  f ['] pervade curry  map  else  x f execute  then ;
is pervade

defer pervade-both ( a b f -- c )
:noname { a b f -- c }
  a array? b array? or
  if  a b  f ['] pervade-both curry  zip  else  a b f execute  then ;
is pervade-both

: minus ( a b -- n )  negate plus ;
: signum ( n -- -1|0|1 )  -1 max 1 min ;
: wrap { n length -- n' }  n s>d length fm/mod drop ;
: residue { a b -- n }  a if  b a wrap  else  b  then ;

: opposite ( a -- 0|1 )
  dup 1 u> abort" DOMAIN ERROR: 0 or 1 is needed"  1 xor ;

\ On 0 and 1, these two are `or` and `and`.
: gcd ( a b -- n )  begin  dup  while  tuck mod  repeat  drop abs ;
: lcm { a b -- n }  a if  a  b a b gcd /  times  else  0  then ;

\ --- Structure: these move items about and never look inside. -----------

: left ( a b -- a )  drop ;
: right ( a b -- b )  nip ;
: ravel { x -- vector }  x 0 1 x size slice ;
: enclose ( x -- y )  empty swap ['] same curry  collect ;

: flat ( x -- x )  dup rank 1 > abort" RANK ERROR: a vector is needed" ;
: single ( x -- n )
  dup size 1 <> abort" LENGTH ERROR: one number is needed"  first whole ;

: iota ( n -- vector )  single vector-shape  1 1 counter  collect ;
: reshape { lengths x -- y }  lengths flat ravel  x items  collect ;
: catenate ( a b -- vector )  flat swap flat swap join ;

\ An axis is a stride, the distance between neighbours, and a length.
: last-axis { x -- stride length }  1  x width ;
: first-axis { x -- stride length }  x size x height 1 max /  x height ;

\ `shift` says from which place along the axis each place is filled.
: shifted { index stride length shift -- index' }
  index stride / length mod { place }
  place shift execute length wrap  place -  stride *  index + ;

: rearrange { x axis shift -- y }
  x shape
  x axis execute shift ['] shifted curry curry curry
  x ['] item curry compose  tabulate ;

: rotation ( n -- shift )  single ['] + curry ;
: rotate { n x -- y }  x ['] last-axis n rotation rearrange ;
: rotate-first { n x -- y }  x ['] first-axis n rotation rearrange ;

\ `invert` turns places 0 1 2 into -1 -2 -3, which wrap to the far end.
: reverse ( x -- y )  ['] last-axis ['] invert rearrange ;
: reverse-first ( x -- y )  ['] first-axis ['] invert rearrange ;

\ A negative count takes from the far end. Beyond the edge all is 0.
: taken-item { index counts x -- y }
  0 1 { from stride }
  counts size 0 ?do
    counts size 1- i - { axis }
    axis counts item  axis x extent { wanted length }
    index wanted abs /mod to index
    wanted 0< if  length + wanted +  then { place }
    place length u< 0= if  0 unloop exit  then
    place stride * from + to from  stride length * to stride
  loop  from x item ;

: take { counts x -- y }
  x rank 0<>  counts flat size x rank <>  and
  abort" LENGTH ERROR: each axis needs one count"
  counts ravel ['] whole ['] abs compose map
  counts x ['] taken-item curry curry  tabulate ;

\ --- Operators: these take functions as well as arrays. -----------------

: row { index x -- vector }  x  index x width *  x last-axis slice ;
: column { index x -- vector }  x index x first-axis slice ;

\ Cut an array into vectors along one axis; the other axes remain.
: cut { x kept-from piece -- y }
  x rank 0= if  x enclose exit  then
  x shape kept-from 1 x rank 1- slice  x piece curry  tabulate ;

: all-rows ( x -- y )  0 ['] row cut ;
: all-columns ( x -- y )  1 ['] column cut ;

: reduce { x f -- y }  x all-rows  f ['] fold curry  map ;
: reduce-first { x f -- y }  x all-columns  f ['] fold curry  map ;

\ The outer product is `product` itself. The inner one is the outer
\ product of rows with columns, each pair zipped and then folded.
: inner { a b f g -- c }
  a all-rows  b all-columns
  g ['] zip curry  f ['] fold curry  compose  product ;

\ --- Display: a table if it is one, or else the APL that builds it. -----

: .number ( n -- )  dup 0< if  ." ¯"  then  abs 0 .r ;
: number-width { n -- width }  n abs 0 <# #s #> nip  n 0< if  1+  then ;

: .nested { x -- }
  x array? 0= if  x .number exit  then
  x rank 0= if  ." ⊂" x first recurse exit  then
  x rank 1 >  x size 2 <  or if
    x rank 0 do  i if  space  then  i x extent 0 .r  loop  ." ⍴"
    x size 2 < if  x first enclose recurse exit  then
  then
  x size 0 do
    i if  space  then
    i x item dup array? if  ." (" recurse ." )"  else  recurse  then
  loop ;

: table? { x -- flag }
  x rank 2 >  x size 0=  or if  false exit  then
  x ['] array? map ['] or fold 0= ;

: .table { x -- }
  x rank 2 = if  x  else  1 x size 2 strand x reshape  then
  ['] number-width map ['] max reduce-first { widths }
  x size 0 do
    i widths item  i x item number-width -  spaces
    i x item .number
    i 1+ x width mod if  space  else  cr  then
  loop ;

: show { x -- }  x table? if  x .table  else  x .nested cr  then ;


\ === 5. The translator ==================================================
\
\ --- Tokens: each has a kind, and two cells that say what it means. -----

0 constant 'array       \ a word that compiles it; arguments it implies
1 constant 'function    \ its monadic word; its dyadic word; 0 for none
2 constant 'operator    \ a word that derives one function from another
3 constant 'outer
4 constant 'open
5 constant 'close
6 constant 'end

0 value kind
2variable meaning
0 value token-start

\ APL's names have a word list to themselves, since + , and ( are taken.
wordlist constant apl-names

: token: ( x1 x2 kind "name" -- )
  get-current  apl-names set-current  create  set-current  , , ,
  does> ( -- x1 x2 kind )  dup cell+ 2@  rot @ ;

\ In UTF-8, bytes 128 to 191 continue a character.
: continues? ( byte -- flag )  128 192 within ;
: characters { addr length -- n }
  0  length 0 ?do  addr i + c@ continues? 0= if  1+  then  loop ;

\ Before a complaint, show the line and point at the trouble.
: blame-at { flag offset -- flag }
  flag if
    cr source type cr  source drop offset characters spaces  ." ^" cr
  then  flag ;

: blame ( flag -- flag )  token-start blame-at ;

: unread ( -- addr length )  source >in @ /string ;
: skip-line ( -- )  source nip >in ! ;
: token ( -- addr length )  source drop >in @ token-start /string ;

: skip-while { test -- }
  begin  unread if  c@ test execute  else  drop false  then
  while  1 >in +!  repeat ;

: skipped? { addr length -- flag }
  unread length min addr length compare 0=  dup if  length >in +!  then ;

: blank? ( c -- flag )  bl <= ;
: figure? ( c -- flag )  [char] 0 - 10 u< ;
: letter? ( c -- flag )  32 or [char] a - 26 u< ;
: in-number? { c -- flag }  c figure?  c [char] . =  or ;
: in-name? { c -- flag }  c letter?  c figure?  or ;

: scan-digits ( -- n )
  unread drop  ['] in-number? skip-while  unread drop { start stop }
  start stop = blame abort" SYNTAX ERROR: ¯ needs digits after it"
  0  stop start do
    i c@ figure? 0= blame abort" DOMAIN ERROR: whole numbers only"
    10 times  i c@ [char] 0 - plus
  loop ;

: number-token ( n -- xt 0 kind )  ['] literal, curry  0 'array ;

: named-token ( -- x1 x2 kind )
  token apl-names search-wordlist
  0= blame abort" VALUE ERROR: this name or glyph is unknown"  execute ;

: scan-token ( -- x1 x2 kind )
  unread nip 0=  s" ⍝" skipped?  or if  skip-line  0 0 'end exit  then
  s" ¯" skipped? if  scan-digits negate number-token exit  then
  s" ∘." skipped? if  0 0 'outer exit  then
  unread drop c@ { c }
  c figure? if  scan-digits number-token exit  then
  1 >in +!
  c letter? if  ['] in-name?  else  ['] continues?  then  skip-while
  named-token ;

: advance ( -- )
  ['] blank? skip-while  >in @ to token-start
  scan-token to kind meaning 2! ;

\ --- Functions: operators are applied as they are read, by currying. ----

: derive ( f|0 operator -- f'|0 )  over if  curry  else  drop  then ;

: dyadic-form ( monadic dyadic -- dyadic )
  nip  dup 0= blame abort" SYNTAX ERROR: a dyadic function is needed" ;

: plain-function ( -- monadic dyadic )
  kind 'operator = blame
  abort" SYNTAX ERROR: an operator needs a function on its left"
  kind 'function <> blame abort" SYNTAX ERROR: a function is needed"
  meaning 2@ ;

: right-operand ( -- dyadic )  advance plain-function dyadic-form ;

\ Each of these is ( monadic dyadic -- monadic' dyadic' ).
: with-reduce  dyadic-form ['] reduce curry  0 ;
: with-reduce-first  dyadic-form ['] reduce-first curry  0 ;
: with-each  swap ['] map derive  swap ['] zip derive ;
: with-commute  dyadic-form { f }  ['] dup f compose  ['] swap f compose ;
: with-inner  dyadic-form right-operand ['] inner curry curry  0 swap ;

: read-function ( -- monadic dyadic )
  kind 'outer =
  if  0  right-operand ['] product curry  else  plain-function  then
  begin  advance  kind 'operator =  while  meaning @ execute  repeat ;

\ --- Expressions: APL's infix becomes Forth's postfix. ------------------
\
\ Forth compiles one word at a time, and reading a line makes closures.
\ So the reader only draws up a plan: a function, composed piece by
\ piece, that will compile the line when it is called.

0 value plan
0 value arity

: later ( xt -- )  plan swap compose to plan ;
: call-later ( xt -- )  ['] compile, curry later ;

defer read-expression ( -- )

: read-array ( -- )
  kind 'open = if
    token-start { opening }  advance read-expression
    kind 'close <> opening blame-at abort" SYNTAX ERROR: ( is not closed"
  else
    meaning 2@  arity max to arity  later
  then  advance ;

\ Arrays side by side make a vector.
: read-strand ( -- found? )
  0 { size }
  begin  kind 'array =  kind 'open =  or
  while  read-array  size 1+ to size  repeat
  size 1 > if  size ['] literal, curry later  ['] strand call-later  then
  size 0> ;

: finished? ( -- flag )  kind 'close =  kind 'end =  or ;

\ A function takes all that is to its right. It is dyadic if there is
\ an array to its left, and monadic if not.
:noname ( -- )
  read-strand { left? }
  finished? if
    left? 0= blame abort" SYNTAX ERROR: an array is needed"  exit
  then
  token-start read-function { start monadic dyadic }
  read-expression
  left? if
    dyadic 0= start blame-at
    abort" SYNTAX ERROR: this function takes no left argument"
    dyadic call-later
  else
    monadic 0= start blame-at
    abort" SYNTAX ERROR: this function needs a left argument"
    monadic call-later
  then ;
is read-expression

: read-apl ( "line" -- )
  ['] same to plan  0 to arity
  advance read-expression
  kind 'end <> blame abort" SYNTAX ERROR: ) was never opened" ;

\ --- The glyphs ---------------------------------------------------------

: function: ( monadic dyadic "name" -- )  'function token: ;
: operator: ( xt "name" -- )  0 swap 'operator token: ;

: scalar: ( monadic dyadic "name" -- )
  swap ['] pervade derive  swap ['] pervade-both derive  function: ;

\ Forth's true is -1 and APL's is 1.
: comparison: ( xt "name" -- )  0 swap ['] negate compose scalar: ;

' same           ' plus          scalar: +
' negate         ' minus         scalar: -
' signum         ' times         scalar: ×
' abs            ' residue       scalar: |
' same           ' max           scalar: ⌈
' same           ' min           scalar: ⌊
0                ' lcm           scalar: ∧
0                ' gcd           scalar: ∨
' opposite       0               scalar: ~

' <  comparison: <     ' =  comparison: =     ' >  comparison: >
' <= comparison: ≤     ' <> comparison: ≠     ' >= comparison: ≥

' shape          ' reshape       function: ⍴
' ravel          ' catenate      function: ,
' reverse        ' rotate        function: ⌽
' reverse-first  ' rotate-first  function: ⊖
' same           ' left          function: ⊣
' same           ' right         function: ⊢
' iota           0               function: ⍳
' height         0               function: ≢
' enclose        0               function: ⊂
' first          0               function: ⊃
0                ' take          function: ↑

' with-reduce        operator: /
' with-reduce-first  operator: ⌿
' with-each          operator: ¨
' with-commute       operator: ⍨
' with-inner         operator: .

\ The arguments become locals, so a debugger shows them by name.
:noname  s" ⍵" evaluate ;     1 'array token: ⍵
:noname  s" ⍺" evaluate ;     2 'array token: ⍺
empty ' literal, curry        0 'array token: ⍬

0 0 'open token: (
0 0 'close token: )

\ --- The way in ---------------------------------------------------------

: arguments, ( -- )
  arity 1 = if  s" { ⍵ }" evaluate  then
  arity 2 = if  s" { ⍺ ⍵ }" evaluate  then ;

: publish ( xt "name" -- )
  { xt }
  arity case
    0 of  xt ['] compile, curry 0 'array token:  endof
    1 of  xt 0 function:  endof
    2 of  0 xt function:  endof
  endcase ;

\ Define a word ( -- x ), ( ⍵ -- x ) or ( ⍺ ⍵ -- x ), by which of ⍺ and
\ ⍵ the line mentions. The name is read twice: for Forth, and for APL.
: apl: ( "name" "line" -- )
  >in @ { name-start }  parse-name 2drop  read-apl
  name-start >in !  :  arguments,  plan execute  postpone ;
  name-start >in !  latestxt publish  skip-line ;

: answer ( "line" -- )
  read-apl  arity abort" VALUE ERROR: ⍺ and ⍵ belong in an apl: word"
  :noname  plan execute  postpone ;  execute show ;

\ Print the value of the rest of the line.
: apl ( "line" -- )  ['] answer sweeping ;
