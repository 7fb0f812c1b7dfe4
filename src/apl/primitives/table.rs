//! Every primitive function. `]help` and a test of `docs/apl.md` read this.

use super::Form::{self, Missing, Plain, Scalar, Special, WithAxis};
use super::Scalar::*;
use super::{
    Arguments, Primitive, dates, indexing, matches, nesting, numeric, order, search, structure,
    system,
};
use crate::apl::array::Value;
use crate::apl::error::Result;

const fn primitive(
    glyph: &'static str,
    monadic: Form<fn(Arguments) -> Result<Value>>,
    dyadic: Form<fn(&mut Value, Arguments) -> Result<Value>>,
    help: [&'static str; 2],
) -> Primitive {
    Primitive { glyph, monadic, dyadic, help }
}

fn same(of: Arguments) -> Result<Value> {
    Ok(std::mem::take(of.right))
}

pub static INVERSE_DECODE: Primitive =
    primitive("⊥⍣¯1", Missing, Plain(numeric::inverse_decode), ["", ""]);
pub static INVERSE_WHERE: Primitive =
    primitive("⍸⍣¯1", Plain(indexing::inverse_where), Missing, ["", ""]);
/// For what is at the front and at the back, each along the last axis and the first.
pub static INVERSE_CATENATE: [[Primitive; 2]; 2] = {
    const fn undo<const IS_AT_THE_BACK: bool, const LEADS: bool>(glyph: &'static str) -> Primitive {
        primitive(glyph, Missing, Plain(structure::uncatenate::<IS_AT_THE_BACK, LEADS>), ["", ""])
    }
    [
        [undo::<false, false>(",⍣¯1"), undo::<false, true>("⍪⍣¯1")],
        [undo::<true, false>(",⍨⍣¯1"), undo::<true, true>("⍪⍨⍣¯1")],
    ]
};

pub static FIRST_CELL: Primitive =
    primitive("∘.⊢⍣¯1", Missing, Plain(indexing::first_cell), ["", ""]);

#[rustfmt::skip]
pub static PRIMITIVES: &[Primitive] = &[
    primitive("+", Scalar(Plus), Scalar(Plus),
        ["conjugate: the sign of the imaginary part changed", "plus: the sum"]),
    primitive("-", Scalar(Minus), Scalar(Minus),
        ["negate: the opposite number", "minus: the difference"]),
    primitive("×", Scalar(Times), Scalar(Times),
        ["direction: the sign", "times: the product"]),
    primitive("÷", Scalar(Divide), Scalar(Divide),
        ["reciprocal: 1÷⍵", "divide: the quotient; 0÷0 is 1"]),
    primitive("*", Scalar(Power), Scalar(Power),
        ["exponential: e to the power ⍵", "power: ⍺ to the power ⍵"]),
    primitive("⍟", Scalar(Logarithm), Scalar(Logarithm),
        ["logarithm: to base e", "logarithm: to base ⍺"]),
    primitive("⌈", Scalar(Maximum), Scalar(Maximum),
        ["ceiling: rounded up", "maximum: the greater"]),
    primitive("⌊", Scalar(Minimum), Scalar(Minimum),
        ["floor: rounded down", "minimum: the lesser"]),
    primitive("|", Scalar(Residue), Scalar(Residue),
        ["magnitude: the distance from 0", "residue: what is left of ⍵ after dividing by ⍺"]),
    primitive("○", Scalar(Circle), Scalar(Circle),
        ["pi: ⍵ times pi", "circle: 1 sine, 2 cosine, 3 tangent and so on to 12; negatives invert"]),
    primitive("!", Scalar(Binomial), Scalar(Binomial),
        ["factorial: 1×2×…×⍵", "binomial: the ways to choose ⍺ from ⍵"]),
    primitive("?", Scalar(Roll), Plain(numeric::deal),
        ["roll: a random one of ⍳⍵, or for 0 a fraction", "deal: ⍺ different random ones of ⍳⍵"]),
    primitive("~", Scalar(Not), Plain(search::without),
        ["not: 0 for 1, and 1 for 0", "without: the items of ⍺ that are not in ⍵"]),
    primitive("∧", Missing, Scalar(And),
        ["", "and: or the least common multiple"]),
    primitive("∨", Missing, Scalar(Or),
        ["", "or: or the greatest common divisor"]),
    primitive("⍲", Missing, Scalar(Nand),
        ["", "nand: not both"]),
    primitive("⍱", Missing, Scalar(Nor),
        ["", "nor: neither"]),
    primitive("<", Missing, Scalar(Less),
        ["", "less: 1 if ⍺ is less"]),
    primitive("≤", Missing, Scalar(LessOrEqual),
        ["", "at-most: 1 if ⍺ is not greater"]),
    primitive("=", Missing, Scalar(Equal),
        ["", "equal: 1 if they are equal, within ⎕CT"]),
    primitive("≥", Missing, Scalar(GreaterOrEqual),
        ["", "at-least: 1 if ⍺ is not less"]),
    primitive(">", Missing, Scalar(Greater),
        ["", "greater: 1 if ⍺ is greater"]),
    primitive("≠", Plain(search::unique_mask), Scalar(Unequal),
        ["unique-mask: 1 for the first of each major cell", "unequal: 1 if they differ"]),
    primitive("≡", Plain(nesting::depth), Plain(|left, of| Ok(matches(left, of.right, of.settings.tolerance).into())),
        ["depth: the levels of nesting, negative if uneven", "match: 1 if the whole arrays are the same"]),
    primitive("≢", Plain(|of| Ok(of.right.tally().into())), Plain(|left, of| Ok((!matches(left, of.right, of.settings.tolerance)).into())),
        ["tally: the length of the first axis", "mismatch: 1 if the whole arrays differ"]),
    primitive("⍴", Plain(structure::shape), Plain(structure::reshape),
        ["shape: the length of each axis", "reshape: the items of ⍵, repeated to fill the shape ⍺"]),
    primitive(",", WithAxis(structure::ravel), WithAxis(structure::catenate),
        ["ravel: all the items as a vector", "catenate: joined along the last axis"]),
    primitive("⍪", Plain(structure::table), WithAxis(structure::catenate),
        ["table: a matrix with a row for each major cell", "catenate-first: joined along the first axis"]),
    primitive("⌽", WithAxis(structure::reverse), WithAxis(structure::rotate),
        ["reverse: along the last axis", "rotate: by ⍺ along the last axis"]),
    primitive("⊖", WithAxis(structure::reverse), WithAxis(structure::rotate),
        ["reverse-first: along the first axis", "rotate-first: by ⍺ along the first axis"]),
    primitive("⍉", Plain(structure::transpose), Plain(structure::reorder_axes),
        ["transpose: the axes in reverse order", "transpose: each axis moved to where ⍺ says"]),
    primitive("↑", WithAxis(nesting::mix), WithAxis(structure::take),
        ["mix: the items as cells of one array", "take: the first ⍺ items, or the last if negative"]),
    primitive("↓", WithAxis(nesting::split), WithAxis(structure::drop),
        ["split: the rows as items", "drop: all but the first ⍺ items, or the last if negative"]),
    primitive("⊂", WithAxis(nesting::enclose), WithAxis(nesting::partitioned_enclose),
        ["enclose: a scalar that holds ⍵", "partitioned-enclose: pieces that start at the 1s of ⍺"]),
    primitive("⊃", Plain(|of| Ok(of.right.first())), Plain(indexing::pick),
        ["first: the first item", "pick: the item at the path ⍺"]),
    primitive("⊆", Plain(nesting::nest), WithAxis(nesting::partition),
        ["nest: enclosed, unless it is nested", "partition: pieces that start where ⍺ rises, less its 0s"]),
    primitive("⌷", Plain(same), WithAxis(indexing::index),
        ["materialise: ⍵", "index: as brackets, with an item of ⍺ for each axis"]),
    primitive("⍳", Plain(indexing::indexes), Plain(search::index_of),
        ["iota: the indexes of an array of shape ⍵", "index-of: where each of ⍵ first is in ⍺"]),
    primitive("⍸", Plain(indexing::where_), Plain(order::interval_index),
        ["where: the indexes of the 1s", "interval-index: after which of the sorted ⍺ each of ⍵ falls"]),
    primitive("∊", Plain(nesting::enlist), Plain(search::member),
        ["enlist: all the simple scalars as a vector", "member: 1 for each item of ⍺ that is in ⍵"]),
    primitive("⍷", Missing, Plain(search::find),
        ["", "find: 1 wherever ⍺ starts in ⍵"]),
    primitive("∪", Plain(search::unique), Plain(search::union),
        ["unique: each major cell once", "union: ⍺, then the items of ⍵ that it lacks"]),
    primitive("∩", Missing, Plain(search::intersection),
        ["", "intersection: the items of ⍺ that are in ⍵"]),
    primitive("⍋", Plain(order::grade::<false>), Plain(order::grade_by::<false>),
        ["grade-up: the indexes that would sort it", "grade-up: by the alphabet ⍺"]),
    primitive("⍒", Plain(order::grade::<true>), Plain(order::grade_by::<true>),
        ["grade-down: the indexes that would sort it, greatest first", "grade-down: by the alphabet ⍺"]),
    primitive("⊤", Missing, Plain(numeric::encode),
        ["", "encode: the digits of ⍵ in the bases ⍺"]),
    primitive("⊥", Missing, Plain(numeric::decode),
        ["", "decode: the number with the digits ⍵ in the bases ⍺"]),
    primitive("/", Missing, WithAxis(structure::replicate),
        ["", "replicate: ⍺ copies of each item along the last axis"]),
    primitive("⌿", Missing, WithAxis(structure::replicate),
        ["", "replicate-first: the same along the first axis"]),
    primitive("\\", Missing, WithAxis(structure::expand),
        ["", "expand: fills put in at the 0s of ⍺, along the last axis"]),
    primitive("⍀", Missing, WithAxis(structure::expand),
        ["", "expand-first: the same along the first axis"]),
    primitive("⊢", Plain(same), Plain(|_, of| same(of)),
        ["same: ⍵", "right: ⍵"]),
    primitive("⊣", Plain(same), Plain(|left, _| Ok(std::mem::take(left))),
        ["same: ⍵", "left: ⍺"]),
    primitive("⍎", Special, Missing,
        ["execute: the result of the text as APL", "execute: the same in the namespace ⍺"]),
    primitive("⍕", Plain(system::format), Plain(system::format_by),
        ["format: as text", "format: as text, with a width and decimals for each column"]),
    primitive("⌹", Plain(numeric::matrix_inverse), Plain(numeric::matrix_divide),
        ["matrix-inverse: or the left inverse of a tall one", "matrix-divide: the least-squares solution of ⍺≡⍵+.×result"]),
    primitive("⎕UCS", Plain(system::unicode), Plain(system::encode_text),
        ["unicode: characters to codes, or back", "encoding: the same for 'UTF-8', 'UTF-16' or 'UTF-32'"]),
    primitive("⎕C", Plain(|of| system::change_case(&mut Value::Number(-3.0), of)), Plain(system::change_case),
        ["fold: text in one case, for comparing", "case: upper for 1, lower for ¯1, folded for ¯3"]),
    primitive("⎕VFI", Plain(|of| system::read_numbers(&mut ' '.into(), of)), Plain(system::read_numbers),
        ["numbers: which words of the text are numbers, and their values", "numbers: the same for fields between any of ⍺"]),
    primitive("⎕SIGNAL", Special, Special,
        ["signal: raises the error numbered ⍵", "signal: with the message ⍺"]),
    primitive("⎕DR", Plain(system::representation), Missing, ["representation: 11 for bits, 83, 163 or 323 for integers, 645 for reals, 80, 160 or 320 for text, 326 if nested", ""]),
    primitive("⎕DT", Missing, Plain(dates::convert), ["", "date: converted between the codes ⍺: ¯1 as ⎕TS, 1 days, 12 milliseconds and 20 seconds of Unix, 50 Julian"]),
    primitive("⎕FMT", Plain(system::format_as_matrix), Plain(system::format_by_phrases), ["report: as a matrix of text", "report: in columns, by the phrases A E F I X and ⊂text⊃, with B C L Z"]),
    primitive("⎕NGET", Special, Special,
        ["read: the text, encoding and line end of the file ⍵; with ⍵ 1, the text as lines", "read: in the encoding ⍺, unless the file says"]),
    primitive("⎕NPUT", Special, Special, ["", "write: the text ⊃⍺ to the new file ⍵; ⍵ 1 replaces one, and ⍵ 2 adds to it"]),
    primitive("⎕NEXISTS", Special, Missing, ["exists: 1 if there is such a file", ""]),
    primitive("⎕CSV", Special, Special, ["csv: a matrix from a file, or from text; ⍵ may go on with column types and a header flag", "csv: the matrix ⍺ to the file ⍵, or as text for ''"]),
    primitive("⎕JSON", Special, Special, ["json: arrays and namespaces from text, or back", "json: from text for 0, and to text for 1"]),
    primitive("⎕NS", Special, Special, ["namespace: a new one, with copies of the names ⍵", "namespace: the same into ⍺, or under the name ⍺"]),
    primitive("⎕NC", Special, Missing, ["name-class: 0 free, 2 array, 3 function, 4 operator, 9 namespace", ""]),
    primitive("⎕NL", Special, Special, ["name-list: those of the classes ⍵, as a vector if one is negative", "name-list: those that start with one of ⍺"]),
    primitive("⎕EX", Special, Missing, ["expunge: takes away the names' values", ""]),
    primitive("⎕FX", Special, Missing, ["fix: defines the function with these lines", ""]),
    primitive("⎕FIX", Special, Special, ["script: runs the lines, or the file of 'file://name', for what they define", "script: the same"]),
    primitive("⎕DL", Special, Missing, ["delay: waits ⍵ seconds", ""]),
];
