//! What is too large or too deep is refused, and never overflows the native stack.

use super::run_with;
use crate::apl::Options;
use crate::machine::Limits;
use crate::source::text::Size;

/// What a program's main thread has. A test's own is too small for an unoptimised build.
const MAIN_STACK: usize = 8 << 20;

#[track_caller]
fn check(source: &str, start: &str) {
    let limits = Limits { depth: 1000, memory: Size(1 << 20), steps: None };
    let run = || run_with(source, "", &Options { limits, ..Options::default() });
    let thread = std::thread::Builder::new().stack_size(MAIN_STACK);
    let output =
        std::thread::scope(|scope| thread.spawn_scoped(scope, run).unwrap().join().unwrap());
    assert!(output.starts_with(start), "{source:.200}\n{output:.200}");
}

#[test]
fn a_huge_array_is_refused() {
    let sources = r"⍳1e15 ⍳1e5,1e5 1e18⍴0 (9⍴1e9)⍴0 1e12↑1 1e12/1 (-1e12)\⍬ ∘.+⍨⍳1e4 ∘.{⍺}⍨⍳1e4 ⍸,1e12
        1e12?1e12 1e12⊂,1 (1e12,0)⍕1 (1e4⍴2)⊤⍳1e4 ⌹⍳1e4 (⍪⍳1e4)+.×⍉⍪⍳1e4 ⊢⌺1e12⊢⍳3 ↑(⍳1e4)(⍪⍳1e4)
        {⍵,⍵}⍣99⊢1 ∊{⍵,⍥⊂⍵}⍣99⊢1 -{⍵,⍥⊂⍵}⍣99⊢1 {⍵,⍥⊂⍵}⍣99⊢1 ⍕{⍵,⍥⊂⍵}⍣99⊢1 {⍵+⍳1e4}¨⍳1e4 ⍸⍣¯1⊢,1e12";
    sources.split_whitespace().for_each(|source| check(source, "WS FULL"));
    check("{1::'caught' ⋄ ⍳⍵}1e15", "caught");
    ["(16⍴1)⍴0", "(1e5⍴1)↑0", "⍳1e5⍴1"].into_iter().for_each(|source| check(source, "LIMIT"));
}

#[test]
fn an_endless_accumulator_is_refused() {
    for source in ["{∇⍵,1}⍬", "⍬{(⍺,⊂⍳9)∇⍵+1}0", "0{(⍺+1)∇⍵⍪⍺}0 3⍴0", "{⍵,'ab'}⍣≡''"]
    {
        check(source, "WS FULL");
    }
}

#[test]
fn endless_recursion_is_refused() {
    for source in ["{1+∇⍵}0", "f←{f¨⍵} ⋄ f 0", "f←{(⊢+f)⍵} ⋄ f 0", "-{1+⍺⍺ ∇∇ ⍵}0", "s←'1+⍎s' ⋄ ⍎s"]
    {
        check(source, "WS FULL");
    }
}

#[test]
fn tail_calls_take_no_depth() {
    check("0{⍵=0:⍺ ⋄ (⍺+2)∇⍵-1}5000", "10000");
    check("even←{⍵=0:1 ⋄ odd ⍵-1} ⋄ odd←{⍵=0:0 ⋄ even ⍵-1} ⋄ even 5001", "0");
}

#[test]
fn deep_source_is_refused() {
    let nested =
        |open: &str, close: &str, depth| format!("{}1{}", open.repeat(depth), close.repeat(depth));
    for (open, close) in [("(", ")"), ("{", "}0"), ("(,1)[", "]"), ("(⊢", ")")] {
        check(&nested(open, close, 99), "1");
        check(&nested(open, close, 20_000), "SYNTAX ERROR: brackets are nested");
    }
    for operator in ["¨", "∘-", "/", "⍨", "⍣1"] {
        check(&format!("(-{})1", operator.repeat(20_000)), "LIMIT");
    }
    check(&format!("({})1", "⊢".repeat(20_000)), "LIMIT");
    check(&format!("1{}+1", "∘.".repeat(20_000)), "LIMIT");
    check("-{⍵=0:0 ⋄ ⍺⍺¨∇∇ ⍵-1}900", "LIMIT");
}

#[test]
fn long_source_is_not_deep() {
    check(&format!("{}0", "1+".repeat(20_000)), "20000");
    check(&format!("{}7 ⋄ a", "a←".repeat(20_000)), "7");
    check(&format!("≢{}", "'ab' ".repeat(4000)), "4000");
    check(&format!("(,7){}", "[,1]".repeat(2000)), "7");
}

#[test]
fn the_deepest_array_can_be_used() {
    let deep = "a←⊂⍣498⊢1 2 ⋄ b←⊂⍣498⊢1 3";
    check(
        &format!("{deep} ⋄ (≡a+b),(a≡b),(⍋b a),(∊-a),(≢⍕⊃0⍴a),≢∪⎕C a b a"),
        "499 0 2 1 ¯1 ¯2 997 2",
    );
    check(&format!("{deep} ⋄ (∊a)←1 3 ⋄ a≡b"), "1");
    check(&format!("{deep} ⋄ ((498⍴⊂⍬)⊃a)←b"), "LIMIT");
    check("⊂⍣1e6⊢1 2", "LIMIT");
    check("a←1 2 ⋄ x←{a[1]←⊂a}¨⍳1000", "LIMIT");
    check("a←5 ⋄ ((2e4⍴⊂⍬)⊃a)←6 ⋄ a", "6");
}

#[test]
fn an_array_that_is_in_another_countless_times_is_measured_once() {
    check("a←{⍵ ⍵}⍣99⊢1 ⋄ b←{⍵ ⍵}⍣99⊢1 ⋄ (≡a),a≡b", "99 1");
}
