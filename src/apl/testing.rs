//! Programs for the property tests of the debugger.

use proptest::prelude::*;
use proptest::sample::select;

/// `v` and `w` stay vectors of numbers, so most programs run to their end.
const START: &str = "v←1 2 3 ⋄ w←4 5
f←{⍺←1 ⋄ t←⍺+⍵ ⋄ 7|t}
deep←{⍵≤0:0 ⋄ 1+∇⍵-1}
loop←{⍵≤0:⍺ ⋄ (⍺+?9)∇⍵-1}
safe←{11::0 ⋄ ⌊6÷⍵}
twice←{⍺⍺ ⍺⍺ ⍵}
s←⎕NS⍬ ⋄ s.k←1 ⋄ s.(g←{k+←1 ⋄ k|⍵})
∇r←each x;i
r←⍬
:For i :In x
:Trap 11 ⋄ r,←⌊6÷i ⋄ :Else ⋄ r,←0 ⋄ :EndTrap
:EndFor
∇
";

/// Each has a vector in place of `_`.
#[rustfmt::skip]
const FORMS: &[&str] = &[
    "⌽_", "1+_", "2×_", "0.5+_", "+\\_", "w,_", "3↑_", "f _", "f¨_", "2 f _", "(f+⌽)_", "(⊢,f/)_", "f⍣3⊢_",
    "f twice _", "safe¨_", "deep¨5|⌊_", "0 loop¨4|⌊_", "?9+0×_", ",1 2∘.f 2↑_", "f@1⊢_", "⎕,_", "⍎'f ',⍕1,_",
    "{v←⍵ ⋄ v+1}_", "{v+←1 ⋄ ⍵}_", "{⎕←⍵}_", "(v←_)", "1 2+_",
    "each _", "s.g _", "s.(k+⊢)_",
];

pub fn any_program() -> impl Strategy<Value = String> {
    let expression = (select(&["v", "w", "⍳4"][..]), prop::collection::vec(select(FORMS), 0..4))
        .prop_map(|(start, forms)| {
            forms.iter().fold(start.to_owned(), |inner, form| form.replace('_', &inner))
        });
    let start = select(&["", "v←", "v←", "w←", "v,←", "v[1]←⊃", "(1↑w)←⊃", "⎕←"][..]);
    prop::collection::vec((start, expression), 1..8).prop_map(|lines| {
        lines.iter().fold(START.to_owned(), |text, (start, rest)| format!("{text}{start}{rest}\n"))
    })
}
