//! The words for the options that take one of a few values.

use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::brainfuck::{CellSize, Dialect, EndOfInput, Engine, IoMode};
use crate::languages::Language;

macro_rules! choices {
    ($type:ty { $($(#[$only:meta])? $variant:ident => $word:expr),+ $(,)? }) => {
        impl ValueEnum for $type {
            fn value_variants<'a>() -> &'a [Self] {
                &[$($(#[$only])? Self::$variant),+]
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                Some(match self {
                    $($(#[$only])? Self::$variant => PossibleValue::from($word)),+
                })
            }
        }
    };
}

choices!(Language { Brainfuck => "brainfuck", Apl => "apl", Forth => "forth" });
choices!(Dialect { Classic => "classic", Stack => "stack", Ibf => "ibf", Pbrain => "pbrain", Ook => "ook" });
choices!(CellSize { Bits8 => "8", Bits16 => "16", Bits32 => "32", Bits64 => "64", Big => "big" });
choices!(EndOfInput { Zero => "0", MinusOne => "-1", Unchanged => "unchanged" });
choices!(IoMode { Bytes => "bytes", Utf8 => "utf8", Numbers => "numbers" });
choices!(Engine {
    Auto => PossibleValue::new("auto").help("Each in turn, as the code gets hot"),
    Step => PossibleValue::new("step").help("One operator at a time"),
    Interp => PossibleValue::new("interp").help("The interpreter of optimised code"),
    #[cfg(feature = "jit")]
    Jit => PossibleValue::new("jit").help("Native code from the first step on, or in a huge program as soon as it is used"),
    #[cfg(any(test, fuzzing))]
    EagerInterp => PossibleValue::new("eager-interp").hide(true),
    #[cfg(any(test, fuzzing))]
    EagerJit => PossibleValue::new("eager-jit").hide(true),
});
