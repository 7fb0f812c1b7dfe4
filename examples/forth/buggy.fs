\ Rainfall: one bug to find, by asking who overwrote a variable
\
\ It logs a week of rain, and should report 28 mm against a record of
\ 40. It reports 25 against a record of 3. Yet only one line stores in
\ `record`, and that line is right.
\
\ Type `:continue`, then `:origin record`. Time runs back to the store
\ that did it. Frames shows which day was being logged, and Memory
\ shows what lies next to `record`.

7 constant days

variable record
here  days cells allot  constant rainfall

\ Monday is day 1 and Sunday is day 7.
: day ( n -- addr )  1- cells rainfall + ;

: log-rain { mm n -- }  mm n day ! ;

\ Sunday's figure is on top of the stack, so this counts down.
: log-week ( mon tue wed thu fri sat sun -- )
  rainfall days cells erase
  0 days 1- do  i log-rain  -1 +loop ;

: total ( -- mm )  0  days 1+ 1 do  i day @ +  loop ;

: report ( -- )
  ." This week: " total . ." mm" cr
  ." The record: " record @ . ." mm" cr ;

40 record !
3 0 9 4 1 5 6 log-week
report
