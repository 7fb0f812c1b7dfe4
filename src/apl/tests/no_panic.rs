//! Any text gives a result or one of APL's errors.

use proptest::prelude::*;
use proptest::sample::select;

use super::{ARRAYS, run_with};
use crate::apl::Options;
use crate::apl::primitives::PRIMITIVES;
use crate::machine::Limits;
use crate::source::text::Size;
use crate::testing::seeded;

const VALUES: &str = "0 1 2 ¯1 3 0.5 1e18 ¯1e308 1e¯308 2J1 'a' '' 'ab' ⍬ v m c n w (1,0,1) (2,1) (,1) (⊂⍬) (⊂v) \
    (⊂n) (0⍴n) (⍪⍬) (⍉⍪⍬) ((2,0,2)⍴'') (1,'a') (⍳2,2) (⍪2,1) (m>2) (⍬,⍥⊂m)";

/// `F` is a function, `A` an array, and `N` the name of one.
const FUNCTIONS: &str = r"F¨ F⍨ F/ F⌿ F\ F⍀ F⌸ F/[A] F\[A] F[A] ∘.F F.F F∘F A∘F F∘A F⍤F F⍤A F⍥F F⍛F F⍣2 F⍣¯1
    F@A A@A F@F F⌺A FFF AFF FF {⍺F⍵} {F⍵} {0::A⋄F⍵} {}";
const EXPRESSIONS: &str = "FA FA AFA AFA AFA A[A] A[A;] A[;A;A] AA N[A]←A NF←A N[A]F←A (FN)←A (AFN)←A \
    (AFN)F←A (A⊃N)←A (FA⊃N)[A]←A (NN)←A";

fn words(text: &'static str) -> impl Strategy<Value = &'static str> + Clone {
    select(text.split_whitespace().collect::<Vec<_>>())
}

/// Replaces the capitals of a form, using up the choices.
fn expand(form: &str, depth: usize, choices: &mut impl Iterator<Item = usize>) -> String {
    let mut text = String::new();
    for letter in form.chars() {
        let choice = choices.next().unwrap_or(0);
        let pick = |list: &'static str| {
            let words: Vec<&str> = list.split_whitespace().collect();
            words[choice / 4 % words.len()]
        };
        let goes_on = depth > 0 && choice.is_multiple_of(4);
        text += &match letter {
            'F' if goes_on => format!("({})", expand(pick(FUNCTIONS), depth - 1, choices)),
            'F' => format!(" {} ", PRIMITIVES[choice / 4 % PRIMITIVES.len()].glyph),
            'A' if goes_on => format!("({})", expand(pick(EXPRESSIONS), depth - 1, choices)),
            'A' => format!(" {} ", pick(VALUES)),
            'N' => format!(" {} ", pick("v m c n w")),
            other => other.to_string(),
        };
    }
    text
}

fn survives(source: &str, shows_trees: bool) -> Result<(), TestCaseError> {
    // A delay would wait for as long as it is told.
    prop_assume!(!source.contains("⎕DL"));
    let limits = Limits { depth: 50, memory: Size(1 << 16), steps: Some(2000) };
    let options = Options { limits, shows_trees, refuses_files: true, ..Options::default() };
    let output = run_with(&format!("{ARRAYS}\n{source}\n'the end'"), "1 2\n", &options);
    let ends = ["the end", "ERROR", "WS FULL", "INTERRUPT", "steps"];
    prop_assert!(ends.iter().any(|end| output.contains(end)), "{source}\n{output}");
    Ok(())
}

fn expression() -> impl Strategy<Value = String> {
    let forms = prop_oneof![
        words(EXPRESSIONS).prop_map(str::to_owned),
        words(FUNCTIONS).prop_flat_map(|form| {
            select(vec![format!("({form})A"), format!("A({form})A"), form.to_owned()])
        })
    ];
    (forms, prop::collection::vec(0..100_000usize, 80))
        .prop_map(|(form, choices)| expand(&form, 2, &mut choices.into_iter()))
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn generated_expressions(source in expression(), shows_trees: bool) {
        survives(&format!("{source}\nv m c n w"), shows_trees)?;
    }

    #[test]
    fn junk(source in r"[(){}\[\];:←⋄\n ⍺⍵∇vmnf012.¯eJ'⎕⍞⍬+,⊃⊂⍴⍎/\\¨∘⍨⍤@⍝é]{0,14}|\PC{0,8}", shows_trees: bool) {
        survives(&source, shows_trees)?;
    }

    #[test]
    fn jumbled_tokens(parts in prop::collection::vec(words(r"v n 1 2 ← ← + ⊃ , / ¨ ∘ ∘. . ⍤ [1] (v) (⊃n) (/) (¨) (∘+) {⍵} {⍺⍺} f ⎕ ⍺"), 1..8)) {
        survives(&parts.join(" "), true)?;
    }
}
