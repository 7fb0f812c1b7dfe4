//! Dfns and dops: guards, scope, results and errors.

use super::{check, check_output};

#[test]
fn guards_and_arguments() {
    check(
        "{⍵<0:'-' ⋄ ⍵=0:'0' ⋄ '+'}¨¯1 0 1 → '-0+'
         {(,1):2 ⋄ 3}0 → 2
         {2:0}0 → DOMAIN
         {1 1:0}0 → LENGTH
         f←{⍺←10 ⋄ ⍺-⍵} ⋄ (f 1),3 f 1 → 9 2
         1{⍺←÷0 ⋄ ⍺}2 → 1
         f←{⍺←⊢ ⋄ ⍺-⍵} ⋄ (f 1),3 f 1 → ¯1 2
         {⍺}1 → VALUE
         {⍵≤1:1 ⋄ ⍵×∇⍵-1}5 → 120
         {1 ⋄ ÷0}0 → 1
         {+}0 → SYNTAX",
    );
}

#[test]
fn scope_is_lexical() {
    check(
        "x←{v←⍵ ⋄ v}0 ⋄ v → 4 1 3
         {a←1 ⋄ get←{a} ⋄ {a←2 ⋄ get ⍵}⍵}0 → 1
         {a←1 ⋄ x←{a+←⍵}¨v ⋄ a}0 → 9
         {v←v+1 ⋄ v}0 → 5 2 4
         x←{own←1}0 ⋄ own → VALUE
         ({⎕IO←0 ⋄ ⍳⍵}2),⍳2 → 0 1 1 2
         {a←7 ⋄ ⍎'a+⍵'}1 → 8",
    );
}

#[test]
fn operators() {
    check(
        "-{⍺⍺ ⍺⍺ ⍵}3 → 3
         2 +{(⍺ ⍺⍺ ⍵)⍵⍵ ⍵}× 5 → 35
         (1{⍺⍺,⍵⍵,⍵}2)3 → 1 2 3
         3(2∘×){⍺=0:⍵ ⋄ (⍺-1)∇ ⍺⍺ ⍵}1 → 8
         2(1∘+){⍺=0:⍺⍺ ⍵ ⋄ (⍺-1)(⍺⍺∘⍺⍺)∇∇ ⍵}0 → 4
         +{⍺⍺{⍺⍺/⍵}⍵}v → 8
         on←{⍵⍵ ⍺⍺ ⍵} ⋄ then←on⌽ ⋄ ⍳then 3 → 3 2 1",
    );
}

#[test]
fn results_may_be_shy_or_missing() {
    check_output("{a←⍵}1\n⊢{a←⍵}2\n{1:a←⍵}3\n{}4\n{0:1}5\n{⍵:}1\n{⍵: ⋄ 6}0", &["2", "6"]);
    check_output("none←{}\n{none ⍵ ⋄ 1}0\n{(none⊢)⍵}0\nnone¨1 2\n'end'", &["end"]);
    check_output("f←{\n  a←⍵ ⍝ }\n\n  ⎕←a\n  a+1\n}\nf 1", &["1", "2"]);
    check("1+{}0 → VALUE");
}

#[test]
fn error_guards() {
    check(
        "{0::⎕EN ⋄ ÷⍵}0 → 11
         {3 5::⎕EN ⋄ v[⍵]}9 → 3
         {5::0 ⋄ ÷⍵}0 → DOMAIN
         {11::'outer' ⋄ {5::'inner' ⋄ ÷⍵}¨⍵}1 0 → 'outer'
         {0::'second' ⋄ 0::÷0 ⋄ ÷⍵}0 → 'second'
         {a←÷⍵ ⋄ 0::1 ⋄ a}0 → DOMAIN
         {6::⎕EN ⋄ missing}0 → 6
         {2::⎕EN ⋄ ⍎'('}0 → 2",
    );
}

#[test]
fn an_error_guard_sees_the_names_as_they_were() {
    check(
        "{a←1 ⋄ 11::a ⋄ a←2 ⋄ 5::a ⋄ a←3 ⋄ 1 2+⍵}¨'a' v → 1 2
         {0::v ⋄ v←0 ⋄ ÷⍵}0 → 4 1 3
         {0::⍳1 ⋄ ⎕IO←0 ⋄ ÷⍵}0 → ,1
         {log←⍬ ⋄ 0::log ⋄ {log,←⍵ ⋄ ÷⍵}¨⍵}2 0 1 → 2 0",
    );
}

#[test]
fn signals() {
    check(
        "⎕SIGNAL 4 → RANK ERROR
         'too hot'⎕SIGNAL 500 → ERROR 500: too hot
         ⎕SIGNAL⊂('EN' 11)('Message' 'odd') → DOMAIN ERROR: odd
         {500::⎕EN ⋄ {⎕SIGNAL ⍵}⍵}500 → 500
         {0::⎕EN ⋄ ⎕SIGNAL ⍵}7 → 7
         {x←⎕SIGNAL ⍵/11 ⋄ 'on'}0 → 'on'
         ⎕SIGNAL 5000 → DOMAIN",
    );
    check_output("⎕SIGNAL ⍬\n1", &["1"]);
}
