//! Scalar functions, and the other numeric ones.

use super::check;

/// A function, a right argument and the result.
#[rustfmt::skip]
const MONADIC: &[[&str; 3]] = &[
    ["+", "2J3", "2J¯3"], ["-", "7", "¯7"], ["×", "¯0.5", "¯1"], ["÷", "8", "0.125"],
    ["*", "2", "7.38905609893065"], ["⍟", "3", "1.09861228866811"], ["⌈", "¯1.5", "¯1"],
    ["⌊", "¯1.5", "¯2"], ["|", "¯6", "6"], ["○", "2", "6.28318530717959"], ["!", "6", "720"],
    ["?", "1", "1"], ["~", "0", "1"],
];

/// A left argument, a function, a right argument and the result.
#[rustfmt::skip]
const DYADIC: &[[&str; 4]] = &[
    ["100", "+", "28", "128"], ["3", "-", "8", "¯5"], ["65536", "×", "65536", "4294967296"],
    ["7", "÷", "2", "3.5"], ["3", "*", "4", "81"], ["3", "⍟", "243", "5"], ["2", "⌈", "2.5", "2.5"],
    ["2", "⌊", "2.5", "2"], ["5", "|", "¯7", "3"], ["9", "○", "4J5", "4"], ["3", "!", "7", "35"],
    ["4", "∧", "6", "12"], ["4", "∨", "6", "2"], ["1", "⍲", "0", "1"], ["0", "⍱", "0", "1"],
    ["2", "<", "3", "1"], ["3", "≤", "3", "1"], ["3", "=", "3", "1"], ["3", "≥", "3", "1"],
    ["4", ">", "3", "1"], ["4", "≠", "3", "1"],
];

const SHAPES: [&str; 6] = ["⍬", "3", "2 3", "2 3 4", "0", "2 0 3"];

#[test]
fn monadic_functions_keep_any_shape_and_nesting() {
    for [f, y, result] in MONADIC {
        for shape in SHAPES {
            check(&format!("{f}{shape}⍴{y} → {shape}⍴{result}"));
        }
        check(&format!(
            "{f}{y}(2⍴{y})(⊂,{y}) → {result}(2⍴{result})(⊂,{result})
             {f}0⍴⊂2⍴{y} → 0⍴⊂0 0
             {f}1 'a' → {}",
            if *f == "+" { "1 'a'" } else { "DOMAIN" }
        ));
    }
}

#[test]
fn dyadic_functions_pair_and_extend_at_any_shape_and_nesting() {
    for [x, f, y, result] in DYADIC {
        for shape in SHAPES {
            check(&format!(
                "({shape}⍴{x}){f}{shape}⍴{y} → {shape}⍴{result}
                 {x}{f}{shape}⍴{y} → {shape}⍴{result}
                 ({shape}⍴{x}){f}{y} → {shape}⍴{result}"
            ));
        }
        check(&format!(
            "({x}(2⍴{x})){f}(3⍴{y}){y} → (3⍴{result})(2⍴{result})
             (1 1⍴{x}){f}3⍴{y} → 3⍴{result}
             (2⍴{x}){f}[1]2 3⍴{y} → 2 3⍴{result}
             {x}{f}0⍴⊂2⍴{y} → 0⍴⊂0 0
             (2⍴{x}){f}3⍴{y} → LENGTH
             (2⍴{x}){f}2 2⍴{y} → RANK
             {x}{f}'a' → {}",
            match *f {
                "=" => "0",
                "≠" => "1",
                _ => "DOMAIN",
            }
        ));
    }
}

#[test]
fn axes_stretch_the_smaller_argument() {
    check(
        "10 20+[1]m → 2 3⍴11 12 13 24 25 26
         m-[2]v → 2 3⍴¯3 1 0 0 4 3
         c×[1 3]2 2⍴1 0 0 1 → 2 2 2⍴1 0 3 0 0 6 0 8
         1+[1]m → 2 3⍴2 3 4 5 6 7
         v+[1]m → LENGTH
         v+[3]m → RANK
         -[1]m → SYNTAX",
    );
}

#[test]
fn edges_of_arithmetic() {
    check(
        "0÷0 → 1
         1÷0 → DOMAIN
         ÷0 1 → DOMAIN
         1e308×10 → DOMAIN
         2147483647+1 → 2147483648
         -¯128 ¯2147483648 → 128 2147483648
         0*0 → 1
         0*¯1 → DOMAIN
         ⍟0 → DOMAIN
         1⍟2 → DOMAIN
         0 ¯4 0.25|9 → 9 ¯3 0
         0.1|0.3 → 0
         !¯1 → DOMAIN
         !0.5 → 0.886226925452758
         ⌊1e6×0.5!400 → 22574636
         5 2 ¯2!3 ¯3 4 → 0 6 0
         ¯4∧6 → ¯12
         0∨0 ¯5 → 0 5
         1∨0.375 0.1237 → 0.125 0.0001
         1.5∧2 → 6
         ~2 → DOMAIN
         2⍲1 → DOMAIN
         13○1 → DOMAIN
         1 2 3○0 → 0 1 0
         ¯1 ¯2 ¯3○1 → ○0.5 0 0.25
         0 4 ¯4○0.6 0.75 1.25 → 0.8 1.25 0.75
         ¯5 ¯6 ¯7○5 6 7○0.5 → 0.5 0.5 0.5
         +'' → ''
         <3 → SYNTAX",
    );
}

#[test]
fn complex_numbers() {
    check(
        "¯9*0.5 → 0J3
         1J2×3J4 → ¯5J10
         5÷1J2 → 1J¯2
         0J1*2 → ¯1
         |5J12 → 13
         ×0J¯3 → 0J¯1
         ⍟¯1 → ○0J1
         ⌊2.7J1.6 → 3J1
         3|4J5 → 1J¯1
         5∨3J4 → 2J1
         9 10 11 12○0J2 → 0 2 2,○0.5
         1J1<2 → DOMAIN
         1J1⌈2 → DOMAIN",
    );
}

#[test]
fn comparisons_are_tolerant() {
    check(
        "x←1+1e¯15
         (x=1),(x>1),(x≤1),x≡1 → 1 0 1 1
         ⌊2-x → 1
         ⌈x → 1
         0=1e¯300 → 0
         3 1⍳x → 2
         ⎕CT←0 ⋄ (x=1),(x>1),⌈x → 0 1 2
         ⎕CT←1 → DOMAIN
         n=2 4 → (0 1)(0 1 0)
         w≠'e' → (1 1 0)(1 1 1 0 0)",
    );
}

#[test]
fn random_numbers() {
    check(
        "{⍵[⍋⍵]}∪?300⍴3 → 1 2 3
         ⎕IO←0 ⋄ {⍵[⍋⍵]}∪?300⍴3 → 0 1 2
         {∧/(0<⍵)∧⍵<1}?50⍴0 → 1
         {⍵[⍋⍵]}9?9 → ⍳9
         ≢∪20?1e12 → 20
         0?0 → ⍬
         ⎕RL←7 ⋄ a←?9⍴99 ⋄ ⎕RL←7 1 ⋄ a≡?9⍴99 → 1
         s←⎕RL ⋄ a←9?99 ⋄ b←9?99 ⋄ ⎕RL←s ⋄ a b≡¨⊂9?99 → 1 0
         ?¯1 → DOMAIN
         ?1.5 → DOMAIN
         4?3 → DOMAIN
         1 2?3 → LENGTH",
    );
}

#[test]
fn encode_and_decode() {
    check(
        "10⊥7 → 7
         10⊥v → 413
         0 7 24⊥1 2 3 → 219
         2 2 2⊥1 → 7
         10⊥m → 14 25 36
         10⊥c → 2 2⍴15 26 37 48
         (⍪2 10)⊥1 1 → 3 11
         2⊥⍬ → 0
         1 2⊥v → LENGTH
         2⊥n → DOMAIN
         10⊤47 → 7
         0 7 24⊤219 → 1 2 3
         2 2 2⊤¯2 → 1 1 0
         0 1⊤2.75 → 2 0.75
         2 2⊤v → 2 3⍴0 0 1 0 1 1
         ⍴2 2⊤m → 2 2 3
         4⊤c → 2 2 2⍴1 2 3 0
         (2 2⍴2 10)⊤13 → 2 2⍴0 1 1 3
         ⍬⊤5 → ⍬
         2 2⊤⍬ → 2 0⍴0
         2⊤n → DOMAIN
         2⊤'a' → DOMAIN",
    );
}

#[test]
fn matrix_division() {
    check(
        "⌹4 → 0.25
         ⌹3 4 → 0.12 0.16
         ⌹2 2⍴0 2 4 0 → 2 2⍴0 0.25 0.5 0
         ⌹3 3⍴1 2 0 0 1 0 0 0 2 → 3 3⍴1 ¯2 0 0 1 0 0 0 0.5
         ⌹1 1⍴0J2 → 1 1⍴0J¯0.5
         ⌹0 0⍴0 → 0 0⍴0
         6⌹3 → 2
         5 11⌹2 2⍴⍳4 → 1 2
         2 4 9⌹1,⍪1 2 3 → ¯2 3.5
         ⌹3 3⍴⍳9 → DOMAIN
         ⌹m → LENGTH
         ⌹c → RANK
         ⌹n → DOMAIN
         v⌹2 2⍴⍳4 → LENGTH",
    );
}
