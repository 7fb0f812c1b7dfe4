//! Literals, strands, trains, and what a statement means given its names.

use super::{check, check_output, run_with};
use crate::apl::Options;

#[test]
fn literals() {
    check(
        "¯1.5e2 .5 2. 1E¯1 1j0 → ¯150 0.5 2 0.1 1
         2¯3 → 2,-3
         ⍴¨'' 'a' 'ab' 'it''s' '⍝⋄' → (,0)⍬(,2)(,4)(,2)
         ∆_é1←3 ⋄ ∆_é1 → 3
         1e999 → SYNTAX
         1.2.3 → SYNTAX
         'open → SYNTAX ERROR: this quote is not closed",
    );
}

#[test]
fn strands_and_brackets() {
    check(
        "≢1 2 v 'ab'(3 4) → 5
         1(2)3 → ⍳3
         ⍬ ⍬ → 2⍴⊂⍬
         7 8 9[2] → 8
         'ab' 'cd'[2] → ⊂'cd'
         v m[1] → ⊂v
         v[1] v[3] 5 → 4 3 5
         v[1] 8 9[2] → 4 9
         m[2;][3] → 6
         v[v[2]] → 4
         (a+1)(a←5) → 6 5",
    );
}

#[test]
fn a_slash_is_a_function_after_an_array() {
    check(
        r"1 0 1/⍳3 → 1 3
         2/⊂v → v v
         1 0 1\⌽1 2 → 2 0 1
         +/1 0 1/-v → ¯7
         v/⍨1 0 1 → 4 3
         (⍳3)/⍨~0 1 0 → 1 3
         1 2/¨⌽7 8 → (,8)(7 7)
         1 0⌿[2]⍉m → ⍪1 2 3
         (2/⍳)2 → 1 1 2 2
         (2∘|⊢⍤/⊢)v → 1 3
         (2∘|(/∘⊢)⊢)v → 1 3
         s←/ ⋄ (+s v)(1 0 1 s v) → 8(4 3)
         1 0 1(/)v → 4 3
         +/+/m → 21
         ⌿/(1 0 1)v → ⊂4 3",
    );
}

#[test]
fn trains() {
    check(
        "(⌈/-⌊/)v → 3
         7(+,-)2 → 9 5
         (-≢)v → ¯3
         7(-÷)2 → ¯3.5
         (1 2+⊢)10 → 11 12
         (⌽1,-,÷)2 → 0.5 ¯2 1
         f←{⍵+1},{⍵×2} ⋄ f¨1 5 → (2 2)(6 10)
         k←0 ⋄ ({k+←1 ⋄ k},{k+←1 ⋄ k})0 → 2 1
         (1+)2 → SYNTAX",
    );
}

#[test]
fn operators_bind_to_the_left_and_can_be_named() {
    check(
        "+/∘⍳¨2 3 → 3 6
         -∘⌽∘⍳2 → ¯2 ¯1
         e←¨ ⋄ ≢e w → 3 5
         twice←⍣2 ⋄ 1∘+twice 0 → 2
         o←∘ ⋄ -o÷2 → ¯0.5
         ¨v → SYNTAX
         +⍣ → SYNTAX",
    );
}

#[test]
fn a_statement_is_parsed_by_what_its_names_are_now() {
    check(
        "f←{g-⍵}
         g←10 ⋄ a←f 1 ⋄ g←÷ ⋄ a,f 2 → 9 ¯0.5
         op←{⍺⍺-⍵} ⋄ (3 op 1),÷op 2 → 2 ¯0.5
         (h 1)+(h←-)2 → ¯3
         {⍵:1 ⋄ + + (} 1 → SYNTAX
         {⍵:1 ⋄ 2 3 +}1 → 1
         missing 3 → VALUE ERROR: missing
         (missing+)3 → VALUE ERROR: missing",
    );
}

#[test]
fn text_from_the_web() {
    check(
        "2\u{a0}∈\u{a0}1\u{202f}2 → 1
         ∣5−2⋆3 → 3
         1^∼0 → 1
         {α+ω}/ι3 → 6
         ‘it’ → 'it'",
    );
    check_output("\u{feff}#!/usr/bin/env retape\r\n1 ◊ 2 ⍝ two\r\n", &["1", "2"]);
}

#[test]
fn what_is_left_out_is_named() {
    check(
        "⎕CY'dfns' → SYNTAX ERROR: ⎕CY needs a workspace
         ⎕NEW 1 → SYNTAX ERROR: ⎕NEW is for classes
         ÷&4 → SYNTAX ERROR: retape does not have &
         ⎕ML←3 → NONCE
         ⎕ML←1 ⋄ ⎕ML ⎕DIV ⎕FR → 1 0 645",
    );
}

#[test]
fn the_tree_comes_before_the_result() {
    let output = run_with("1+⍳2", "", &Options { shows_trees: true, ..Options::default() });
    assert_eq!(output, "  apply\n┌─┼─┐\n1 + apply\n   ┌┴┐\n   ⍳ 2\n2 3\n");
}
