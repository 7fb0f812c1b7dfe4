//! The primitive operators: their glyphs, classes and help.

use super::names::Class;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Each,
    Commute,
    Reduce,
    ReduceFirst,
    Scan,
    ScanFirst,
    Key,
    Outer,
    Inner,
    Compose,
    Rank,
    Over,
    Behind,
    Power,
    At,
    Stencil,
    Variant,
    Search,
    Replace,
}

/// In the order of [`Builtin`], with help as for primitives.
#[rustfmt::skip]
pub const OPERATORS: [(Builtin, &str, &str); 19] = [
    (Builtin::Each, "¨", "each: f¨ applies f to each item, or each pair of items"),
    (Builtin::Commute, "⍨", "commute: ⍺ f⍨ ⍵ is ⍵ f ⍺, f⍨ ⍵ is ⍵ f ⍵, and A⍨ always gives A"),
    (Builtin::Reduce, "/", "reduce: f/ puts f between the items along the last axis, in windows of ⍺ if that is given"),
    (Builtin::ReduceFirst, "⌿", "reduce-first: the same along the first axis"),
    (Builtin::Scan, "\\", "scan: f\\ reduces each prefix along the last axis"),
    (Builtin::ScanFirst, "⍀", "scan-first: the same along the first axis"),
    (Builtin::Key, "⌸", "key: f⌸ applies f to each distinct cell of ⍺ and the cells of ⍵ that go with it"),
    (Builtin::Outer, "∘.", "outer-product: ∘.f applies f to every item of ⍺ with every item of ⍵"),
    (Builtin::Inner, ".", "inner-product: f.g is f/ of g¨ for every row of ⍺ with every column of ⍵"),
    (Builtin::Compose, "∘", "jot: ⍺ f∘g ⍵ is ⍺ f g ⍵; A∘f and f∘A fix an argument"),
    (Builtin::Rank, "⍤", "rank: f⍤k applies f to cells of rank k; ⍺ f⍤g ⍵ is f ⍺ g ⍵"),
    (Builtin::Over, "⍥", "over: ⍺ f⍥g ⍵ is (g ⍺) f g ⍵"),
    (Builtin::Behind, "⍛", "behind: ⍺ f⍛g ⍵ is (f ⍺) g ⍵, and f⍛g ⍵ is (f ⍵) g ⍵"),
    (Builtin::Power, "⍣", "repeat: f⍣n applies f n times, or its inverse if negative; f⍣g until new g old"),
    (Builtin::At, "@", "at: A@i replaces the items at i, or where a function gives 1; f@i applies f to them"),
    (Builtin::Stencil, "⌺", "stencil: f⌺s applies f to the window of shape s around each item"),
    (Builtin::Variant, "⍠", "variant: f⍠o is the system function f with the options o"),
    (Builtin::Search, "⎕S", "search: p⎕S t gives t for each match of the patterns p; t is text with & and \\1, codes, or a function"),
    (Builtin::Replace, "⎕R", "replace: p⎕R t puts t in place of each match"),
];

impl Builtin {
    pub fn named(glyph: &str) -> Option<Self> {
        OPERATORS.iter().find(|operator| operator.1 == glyph).map(|operator| operator.0)
    }

    pub fn glyph(self) -> &'static str {
        OPERATORS[self as usize].1
    }

    pub fn class(self) -> Class {
        match self {
            Self::Each | Self::Commute | Self::Key => Class::MonadicOperator,
            Self::Reduce | Self::ReduceFirst | Self::Scan | Self::ScanFirst => Class::Hybrid,
            _ => Class::DyadicOperator,
        }
    }
}
