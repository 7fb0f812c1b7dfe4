//! Every form of assignment.

use super::{check, check_output};

#[test]
fn plain_and_multiple() {
    check(
        "1+a←b←2 → 3
         a b←n ⋄ b a → ⌽n
         (a(b d))←1(2 3) ⋄ a b d → 1 2 3
         (a b)←⊂v ⋄ a b → v v
         (v m)←m v ⋄ m → 4 1 3
         (a ⎕IO)←5 0 ⋄ ⍳a → 0 1 2 3 4
         a b←v → LENGTH
         a b←2 1⍴0 → RANK
         1←2 → SYNTAX
         {⍵←1}2 → SYNTAX
         a←{}0 → VALUE",
    );
    check_output("a←1\n(a←2)\n⊢a←3\na+←4", &["2", "3"]);
}

#[test]
fn indexed() {
    check(
        "v[3 1]←'ab' ⋄ v → 'b' 1 'a'
         v[1 1]←8 9.5 ⋄ v → 9.5 1 3
         m[;2]←0 ⋄ m → 2 3⍴1 0 3 4 0 6
         c[2;;]←2 2⍴0 ⋄ c → c×c<5
         m[(1 1)(2 3)]←2/⊂v ⋄ m → 2 3⍴v 2 3 4 5 v
         n[⊂2 1]←⊂v ⋄ n → (1 2)(v 4 5)
         n[]←1 ⋄ n → 1 1
         v[⍬]←'a' ⋄ v → 4 1 3
         a←v ⋄ a[1]←0 ⋄ v → 4 1 3
         a←n ⋄ a[⊂1 1]←0 ⋄ n → (1 2)(3 4 5)
         v[4]←0 → INDEX
         v[1 2]←v → LENGTH
         m[1;1]←v → LENGTH
         none[1]←0 → VALUE",
    );
}

#[test]
fn modified() {
    check(
        "v-←1 ⋄ v → 3 0 2
         v,←9 → 9
         v/⍨←1 0 1 ⋄ v → 4 3
         v{⍵,⍺}←0 ⋄ v → 0 4 1 3
         m,[1]←v ⋄ ≢m → 3
         f←× ⋄ v f←2 ⋄ v → 8 2 6
         f←- ⋄ {v+∘f←⍵ ⋄ v}1 → 3 0 2
         f←× ⋄ {v f←⍵ ⋄ v f}2 → 2 2
         a b←1 2 ⋄ (a b)+←10 20 ⋄ a b×←2 ⋄ a b → 22 44
         v[1 1 2]+←1 ⋄ v → 6 2 3
         v[1 2]{⍺×⍵}←10 ⋄ v → 40 10 3
         n[1],←⊂8 9 ⋄ n → (1 2 8 9)(3 4 5)
         n[(2 1)(2 1)]+←1 ⋄ n → (1 2)(5 4 5)
         ⎕IO-←1 ⋄ ⍳2 → 0 1
         x←{v+←⍵}1 ⋄ v → 5 2 4
         x←{v⊢←⍵}1 ⋄ v → 1
         x←{new∘←⍵}1 ⋄ new → 1
         x←{0::0 ⋄ v+←1 2}0 ⋄ v → 4 1 3
         none+←1 → VALUE",
    );
}

#[test]
fn selective() {
    check(
        r"(2↑v)←8 9 ⋄ v → 8 9 3
         (5↑v)←⍳5 ⋄ v → 1 2 3
         ((v>2)/v)←0 ⋄ v → 0 1 0
         (1 0 1 1\v)←⍳4 ⋄ v → 1 3 4
         (1 1⍉m)←0 ⋄ m → 2 3⍴0 2 3 4 0 6
         (,⌽m)←⍳6 ⋄ m → 2 3⍴3 2 1 6 5 4
         (2⌷[2]m)←0 ⋄ m → 2 3⍴1 0 3 4 0 6
         (⌽m[1;])←v ⋄ m → 2 3⍴3 1 4 4 5 6
         (,m)[2 5]←0 ⋄ m → 2 3⍴1 0 3 4 0 6
         ((w∊⊂'one')/w)←⊂'uno' ⋄ w → 'uno' 'three'
         x←⍎'(1↑v[3 2])←0' ⋄ v → 4 1 0
         (4⍴v)+←1 ⋄ v → 6 2 4
         (1↓v){⍺×⍵}←10 100 ⋄ v → 4 10 300
         (2↑v)←v → LENGTH
         (v+1)←0 → SYNTAX
         (⌽1 2)←0 → SYNTAX",
    );
}

#[test]
fn selective_inside_items() {
    check(
        "(⊃n)←'ab' ⋄ n → 'ab'(3 4 5)
         (2⊃v)←m ⋄ v → 4 m 3
         (2 1⊃n)←⍬ ⋄ n → (1 2)(⍬ 4 5)
         (⊃2⊃n)←0 ⋄ n → (1 2)(0 4 5)
         (⊃⌽n)←m ⋄ n → (1 2)m
         (1⊃n)←0 ⋄ (2⊃n)←1 ⋄ n(≡n) → (0 1)1
         a←⍬ ⍬ ⋄ (2⊃a),←7 ⋄ a → ⍬(,7)
         (1⊃n){⌽⍺,⍵}←8 9 ⋄ n → (9 8 2 1)(3 4 5)
         (2↑2⊃n)←0 ⋄ n → (1 2)(0 0 5)
         (2⊃n)[3 1]←8 9 ⋄ n → (1 2)(9 4 8)
         (∊n)←⌽⍳5 ⋄ n → (5 4)(3 2 1)
         (('e'=∊w)/∊w)←'E' ⋄ w → 'onE' 'thrEE'
         (⊃¨w)←'OT' ⋄ w → 'One' 'Three'
         (1↓¨n)←0 ⋄ n → (1 0)(3 0 0)
         a←n n ⋄ (⊃¨a)←'xy' ⋄ a → ('x'(3 4 5))('y'(3 4 5))
         a←n ⋄ (2 1⊃a)←0 ⋄ n → (1 2)(3 4 5)
         (3⊃n)←0 → INDEX
         a←⍬ ⋄ (⊃a)←0 → INDEX",
    );
}
