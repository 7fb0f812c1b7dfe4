//! Random programs, for property tests.

use proptest::prelude::*;
use proptest::sample::select;

use super::vm::builtin::Action;
use super::words::builtins;

/// Every program has these. `x` is at a fixed address, which a test can watch from the start.
pub const PRELUDE: &str =
    "variable x  create row 16 cells allot  7 value v  3 constant three  1 2 2constant pair
32 allocate drop constant far  defer hook  ' 1+ is hook  8 8 +field second drop
: box create , does> @ ;  5 box five  : leaf dup 2 < if exit then 1- ;  64 allot  2.5e fvalue fv  0.5e fconstant half
";

#[rustfmt::skip]
const PHRASES: &[&str] = &[
    "dup", "drop", "swap", "over", "rot", "2dup", "+", "-", "depth", "dup .", "65 emit", "key", "2 pick", "1 and pick",
    "x @", "x !", "x +!", "1 x +!", "x c@", "x c!", "x 1- c!", "x 2@", "x 2!", "x cell- 2!", "@", "!", "c@", "+!", "dup @",
    "7 and cells row + @", "7 and cells row + !", "7 and cells row + +!", "row swap 7 and cells + @", "row over 7 and cells +",
    "row swap 7 and + c@", "row swap 7 and + @", "row dup @", "row cell+ @", "row second @", "far @", "far !", "far 31 + c!",
    "far 25 + @", "here 70000 + !", "row x 8 move", "v", "to v", "three", "five", "hook", "leaf", "dup 1+", "over +",
    "['] leaf is hook", "['] five is hook", "['] negate is hook", "['] leaf execute", "['] five execute", "['] / execute",
    "['] depth execute", "['] leaf catch", "['] mod catch", "dup 3 = throw", ">r 1 r@ r> +", "2>r 2r>", "dup >r rdrop",
    "3 and roll", "row count", "x row 7 cmove", "row row 3 + 9 cmove", "row 40 + x 9 cmove>", "x 9 rot fill", "far 0 1 fill", "here",
    ",", "c,", "3000 allot", "-9 allot", "40000 allot", "cr", "space", "emit", "1 and throw", "pair", "s\" ab\" nip", "dup 2 -", "dup three +", "{ a b c } c a +", "{ a b c d } d", "{ a b c d e } a", "{ a b c d e f } f b",
    "r> drop", "r> leaf >r", "dup if exit then", "{ a } a a +", "{ a b } b a a 1+ to b b", "{ a | c } c a", "0=", "0<",
    "s\" 1 x +! leaf\" evaluate", ">r :noname r> postpone literal postpone + postpone ; execute",
    "s\" marker m : t 2 * ; t m\" evaluate", "s\" marker m : t 1 - 3 ; t m\" evaluate", "depth 9 < if 1 recurse then",
    "s>f", "dup s>d d>f f+", "1.5e f*", "fdup f- f>s", "2e fswap fover f/ fnip", "fdup fabs fsqrt fmax", "fdup f0< 3e f< +", "fdup x f!", "far f@ fdrop",
    "fv fround fdup to fv", "half fsin f.", "2e 3e frot ftuck fmin f2/", "{ f: r } r r f* to r r", "{ d: q c: b } q b", "{ w^ p } 1 p +! p @", "fdepth",
    "row 9 far 9 compare", "16 allocate drop free", "row 12 bl skip", "0 <# #s #> type", ".\" ab\"", "x sw@", "x l!", "base @", "2>r 2r@ 2rdrop", "dup abort\" no\"",
    "?dup if 1 then", "['] five catch", "[: dup 1 and throw 1e ;] catch", "[: 9 0 do i drop loop key ;] catch", "2 roll", "rp@ @ drop", "['] three execute", "['] row execute",
];

#[rustfmt::skip]
const NUMBERS: &[&str] = &["0", "1", "2", "3", "-1", "-7", "8", "64", "1000", "$7FFFFFFFFFFFFFFF", "$8000000000000000"];

#[rustfmt::skip]
const OPERATORS: &[&str] = &["+", "-", "*", "/", "mod", "and", "lshift", "rshift", "=", "<>", "<", ">", "<=", ">=", "u<"];

/// Each `_` is more code.
#[rustfmt::skip]
const STRUCTURES: &[&str] = &[
    "if _ then", "if _ else _ then", "dup if _ then", "0= if _ then", "dup 0< if _ else _ then", "2 < if _ then",
    "dup 3 <> if _ then", "= if _ then", "<> if _ then", "< if _ then", "> if _ then", "<= if _ then", ">= if _ then",
    "4 0 do _ loop", "3 0 do 2 0 do i + j _ loop 5 i + loop", "3 and 0 ?do _ i loop", "3 and 1 +do _ loop", "2 for _ next",
    "7 0 do _ 3 +loop", "0 4 do _ i 0= 1- +loop", "9 0 do _ dup if leave then loop", "5 0 do _ dup if unloop exit then loop",
    "begin _ x @ 1+ dup x ! 3 and 0= until", "begin v 1+ dup to v 3 and while _ repeat", "case 1 of _ endof 2 of _ endof endcase",
    "0 6 -do _ 2 -loop", "3 and 0 u+do _ loop", "0 9 do _ -4 +loop", "3 0 do i { n } _ n loop",
];

fn any_code() -> impl Strategy<Value = String> {
    let pure = builtins().0.iter().filter(|word| matches!(word.action, Action::Pure(_)));
    let phrase = prop_oneof![
        6 => select(PHRASES).prop_map(str::to_owned),
        2 => select(NUMBERS).prop_map(str::to_owned),
        2 => select(pure.map(|word| word.name).collect::<Vec<_>>()).prop_map(str::to_owned),
        2 => (select(NUMBERS), select(OPERATORS)).prop_map(|(number, operator)| format!("{number} {operator}")),
    ];
    let run = |item: BoxedStrategy<String>| {
        prop::collection::vec(item, 1..5).prop_map(|items| items.join(" "))
    };
    run(phrase.clone().boxed()).prop_recursive(2, 12, 3, move |inner| {
        let structure =
            (select(STRUCTURES), inner.clone(), inner).prop_map(|(shape, first, second)| {
                shape.replacen('_', &first, 1).replacen('_', &second, 1)
            });
        run(prop_oneof![structure, phrase.clone()].boxed())
    })
}

/// It has a variable `x`. Most of its faults are caught, so that it goes on.
pub fn any_program() -> impl Strategy<Value = String> {
    [any_code(), any_code(), any_code()].prop_map(|[first, second, third]| {
        format!(
            "{PRELUDE}: first {first} ;\n: middle {second} first ;\n: last {third} middle ;
             : try >r 1e 2.5e -3e 9 -4 0 2 1 r> 3 * 1+ ;
             : main 3 0 do i try ['] first catch i try ['] middle catch i try ['] last catch . loop ;
             main clearstack 1 2 last"
        )
    })
}

/// Any built-in words in any order, among numbers that matter to them.
pub fn any_words() -> impl Strategy<Value = Vec<&'static str>> {
    #[rustfmt::skip]
    const OTHERS: &[&str] = &[
        ": w", ";", ";", "w", "w", "x", "row", "far", "leaf", "' leaf", "' w", "' five", "[", "]", "}", ":}", "\"", ")", "\n", "é",
        "s\" w\"", "s\" : w\"", "marker m", "m", "8000000000", "8000000001", "8000000019", "9000000000", "6000000000", "5000000001",
        "4000000000", "7000000003", "900008", "900016", "1 2 3", "0 0",
    ];
    let names: Vec<_> = builtins().0.iter().map(|word| word.name).collect();
    prop::collection::vec(
        prop_oneof![5 => select(names), 2 => select(NUMBERS), 4 => select(OTHERS)],
        1..8,
    )
}
