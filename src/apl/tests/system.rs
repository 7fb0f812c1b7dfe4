//! `⍎ ⍕` and the system names.

use super::{check, check_output, run_with};
use crate::apl::Options;

#[test]
fn execute() {
    check(
        "⍎'7' → 7
         ⍎¨'1 2' '⍬' → (1 2)⍬
         ⍎'a←2⋄a×3' → 6
         f←⍎'+/' ⋄ f v → 8
         1(⍎'+')2 → 3
         a←⍎'' → VALUE
         ⍎1 → DOMAIN
         ⍎w → DOMAIN
         ⍎2 2⍴'1' → RANK
         ⍎'÷0' → DOMAIN",
    );
    check_output("⍎'1⋄2'\n⍎'a←3'\n⍎''", &["1", "2"]);
}

#[test]
fn format() {
    check(
        "(⍕5)(⍕'a')(⍕v)(⍕⍬) → (,'5')'a' '4 1 3' ''
         ⍕m → 2 5⍴'1 2 34 5 6'
         ⍕c → 2 2 3⍴'1 23 45 67 8'
         ⍕n → ' 1 2  3 4 5 '
         ⍕1 'a' 'b' 'cd' → '1 ab  cd '
         ⍴⍕1(1 2⍴0) → 1 7
         ⎕PP←17 ⋄ ⍎⍕÷7 → ÷7",
    );
}

#[test]
fn format_in_fields() {
    check(
        "1⍕2 → ' 2.0'
         5 2⍕0.125 ¯0.001 9.999 → ' 0.13 0.0010.00'
         0⍕0.5 ¯2.5 0.04 → ' 1 ¯3 0'
         2 0 4 1 2 0⍕m → 2 8⍴' 1 2.0 3 4 5.0 6'
         ⍴3 0⍕c → 2 2 6
         0 ¯2⍕125 0.5 0 → ' 1.3E2 5.0E¯1 0.0E0'
         2 0⍕100 → '**'
         18⍕0.25 → ' 0.2500000000000000__'
         2⍕⍬ → ''
         1 2 3⍕v → LENGTH
         2⍕'a' → DOMAIN
         2⍕n → DOMAIN
         2⍕0J1 → DOMAIN",
    );
}

#[test]
fn characters() {
    check(
        "(≢⎕A)(⎕a[1 26])⎕D → 26 'AZ' '0123456789'
         (⎕UCS'a')(⎕UCS 9035 98)(⎕UCS ⍬)(⎕UCS'') → 97 '⍋b' '' ⍬
         ⎕UCS 96+m → 2 3⍴'abcdef'
         ⎕UCS ¯1 → DOMAIN
         'UTF-8'⎕UCS'é' → 195 169
         'UTF-16'⎕UCS'𝕩' → 55349 56681
         {⍵ ⎕UCS ⍵ ⎕UCS'a𝕩'}¨'UTF-8' 'UTF-16' 'UTF-32' → 3⍴⊂'a𝕩'
         'UTF-8'⎕UCS,255 → DOMAIN
         'ASCII'⎕UCS'a' → DOMAIN
         (⎕C'aÉ' 1)(1 ⎕C w)(¯1 ⎕C'Q') → ('aé' 1)('ONE' 'THREE')'q'
         2 ⎕C'a' → DOMAIN
         ⎕VFI' 12 x ¯.5  3a' → (1 0 1 0)(12 0 ¯0.5 0)
         ','⎕VFI'1,, 2 ,3 4' → (1 1 1 0)(1 0 2 0)
         ⎕VFI'' → ⍬ ⍬",
    );
}

#[test]
fn variables() {
    check(
        "⎕IO ⎕CT ⎕PP → 1 1e¯14 10
         ⎕IO←0 ⋄ (⍋v)(v⍳1)(⍸0 1)(+/[0]m)(1⊃v) → (1 2 0)1(,1)(5 7 9)1
         ⎕IO←2 → DOMAIN
         ⎕PP←0 → DOMAIN
         ⎕PW←1 → DOMAIN
         ⎕A←1 → SYNTAX",
    );
}

#[test]
fn input_and_output() {
    let run = |source, input| run_with(source, input, &Options::default());
    assert_eq!(run("⍞←'a' ⋄ ⍞←1 2 ⋄ ⎕←'b' ⋄ ⍞←⍪1 2 ⋄ 1+⎕←3", ""), "a1 2b\n1\n2\n3\n4\n");
    assert_eq!(run("a←2 ⋄ 1+⎕ ⋄ ⌽⍞ ⋄ ⍴⍞", "a×3\r\nxyz\nq"), "7\nzyx\n1\n");
    assert_eq!(run("⍞←'to' ⋄ ⍞←': ' ⋄ a←⍞ ⋄ ⍞,'|',a", "x\ny\n"), "to: y|to: x\n");
    assert_eq!(run("⍞", ""), "EOF INTERRUPT: there is no more input");
}

#[test]
fn commands() {
    check_output("]help ⍷ ⍝ a comment", &["⍺⍷⍵  `E  find: 1 wherever ⍺ starts in ⍵"]);
    check_output("]box off\n]boxing -trains=tree\n⊂1 2\n]Box ON\n⊂⍬", &[" 1 2", "┌┐", "││", "└┘"]);
    check(")save → NONCE\n]help nonsense → VALUE");
}
