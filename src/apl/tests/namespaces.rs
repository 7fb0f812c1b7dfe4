//! Namespaces, array notation, and functions whose class is found late.

use super::{check, check_output};

#[test]
fn dots_read_and_assign() {
    check(
        "s←⎕NS⍬ ⋄ t←⎕NS⍬ ⋄ s.a←1 2 3 ⋄ t.a←'x' ⋄ s.in←t
         r←s ⋄ r.a+←1 ⋄ s.a → 2 3 4
         s.a[2]←9 ⋄ s.a → 1 9 3
         (2↑s.a)←0 ⋄ s.a → 0 0 3
         (2⊃s.a)+←5 ⋄ s.a → 1 7 3
         s.a{⍺,⍵}←4 ⋄ s.a → 1 2 3 4
         s.in.b←5 ⋄ t.b → 5
         s.(p q)←7 8 ⋄ s.(p+q) → 15
         (s.p t.p)←7 8 ⋄ (s t).p → 7 8
         (s t).z←1 2 ⋄ (s t).(z×2) → 2 4
         {a←0 ⋄ s.(a+⍵)}1 → 2 3 4
         s=s t → 1 0
         ∪s t s → s t
         s.##.v → 4 1 3
         s.missing → VALUE
         v.a → DOMAIN
         ⎕NULL.a←1 → DOMAIN
         s.⎕NL ¯2 ¯9 → (,'a')'in'
         ⎕NC's.a' 's.in' 's.no' '1' → 2.1 9.1 0 ¯1
         _←⎕EX's.a' ⋄ ⎕NC's.a' → 0
         s⍎'a' → 1 2 3
         r←⎕NS s ⋄ r.a←0 ⋄ s.a → 1 2 3
         's'⎕NS'v' ⋄ s.v → 4 1 3",
    );
}

#[test]
fn a_function_is_found_late() {
    check(
        "s←⎕NS¨2⍴⊂⍬ ⋄ s[1].f←+ ⋄ s[2].f←× ⋄ t←⊃s ⋄ t.twice←{⍺⍺ ⍺⍺ ⍵} ⋄ t.sum←+/
         {s[⍵].f/v}¨1 2 → 8 12
         2 s[2].f 3 4 → 6 8
         t.sum v×2 → 16
         t.sum ⌽v → 8
         t.sum t.sum m → 21
         (t.sum÷≢)1 2 3 → 2
         1∘+t.twice 5 → 7
         i←0 ⋄ _←t.sum(i+←1)(i+←1) ⋄ i → 2
         2(⍎'+')3 → 5
         (⍎'⌈')/v → 4
         (⍎'1')+2 → 3
         {k←⍵ ⋄ t.g←{⍵+1}}0 ⋄ t.g 1 → 2
         {g∘←{⍵,v}}0 ⋄ g 1 → 1 4 1 3",
    );
}

#[test]
fn a_script_has_its_own_names_and_settings() {
    check_output(
        "k←1\n:Namespace a\n⎕IO←0 ⋄ k←10\nf←{k+⍳⍵}\n:Namespace b\ng←{##.f ⍵}\n:EndNamespace\n:EndNamespace\na.b.g 2\nk,⍳2\na.b\n{0::⍳1 ⋄ a.f'x'}0",
        &["10 11", "1 1 2", "#.a.b", "1"],
    );
    check(":Class c → SYNTAX ERROR: retape does not have classes");
}

#[test]
fn array_notation() {
    check_output(
        "⍴[1 2 3 ⋄ 4 5]\n⍴[1⋄]\n≢(1 2\n3\n)\n(a:1 ⋄ b:2+2).b\n(i←1 ⋄ i+1)\n≢().⎕NL ¯2",
        &["2 3", "1 1", "2", "4", "1 2", "0"],
    );
}

#[test]
fn a_strand_in_a_dfn_may_shadow_a_function() {
    check(
        "f←{⍵+100} ⋄ p←⊃
         {a f b←⍵ ⋄ a,b}1 2 3 → 1 3
         {b(a f)←⍵ ⋄ a+f}0(1 2) → 3
         {a←1 ⋄ a f b←⍵}2 → 102
         (2 p w)←'x' ⋄ w → 'one' 'x'
         ⊃{(2 ⍺⍺ w)←⍵ ⋄ w}'xy' → 'one' 'xy'",
    );
}
