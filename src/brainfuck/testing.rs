//! Generates programs and options for property tests.

use proptest::prelude::*;
use proptest::sample::select;

use super::{CellSize, Dialect, EndOfInput, IoMode, Options, TapeShape};
use crate::machine::Limits;
use crate::source::text::Size;

/// Random operators would seldom make what the optimiser looks for, so these are mixed in.
#[rustfmt::skip]
const IDIOMS: &[&str] = &[
    "[-]", "[+]", "[-]+", "[->+<]", "[-<+>]", "[->>+++<-<]", "[--->+<]", "[->+>+<<]>>[-<<+>>]<<",
    "[>]", "[<]", "[>>]", "[<<<]", "[><<]", "[>>>>>>>>>]", "[-<+]", "[+>>-]", "[->]", "[+-]",
    "[>[-]<-]", "[>[->+>+<<]>>[-<<+>>]<<<-]", "[->-[>+>>]>[+[-<+>]>+>>]<<<<<]", "[[-]>+<]",
    "[->+<[->+<[->+<[->+<[-]]]]]", "[-[-[-[->+<]]]]", "[->>+<<]>[-<+>]>[-<+>]<<",
    "+++++[[->+<]+>-]", "++++++[->++++++++<]>[[->+<]+>-]<", "+>+>+>+>+>+<<<", "[-<+>>+<]<<",
    "[-]+++[>[-]++++[>[-]+++++[->+<]<-]<-]",
];

fn moves(by: i32) -> String {
    if by < 0 { "<" } else { ">" }.repeat(by.unsigned_abs() as usize)
}

/// Tests in a row, each of which counts down and runs its case at zero, in several idioms.
fn switch() -> impl Strategy<Value = String> {
    let idiom =
        select(&[(">>-<<[>]>+[-", ">+]<<-"), ("<<->>[<]<+[-", "<+]>>-"), ("-[", "[-]]")][..]);
    let cases = prop::collection::vec(select(&["", "", ">>>+<<<", ".", "<+>"][..]), 7..11);
    (idiom, cases, 0..12usize).prop_map(|((before, after), cases, chosen)| {
        let cases: String = cases.iter().map(|case| format!("{before}{case}{after}")).collect();
        format!("<<[-]>[-]>[-]>[-]>[-]<<{}{cases}", "+".repeat(chosen))
    })
}

fn code(has_stack: bool) -> impl Strategy<Value = String> {
    let extras: &[&str] = match has_stack {
        true => &[
            "&",
            "&@",
            "&>^",
            "^",
            "!",
            "!!",
            "!-|",
            "[-]|",
            "[-]+/\\",
            "!!/\\\\",
            "!-/",
            "|",
            "[-!!/\\[-]]",
        ],
        false => &["#"],
    };
    let leaf = prop_oneof![
        8 => "[-+]{1,3}|\\+{1,9}|[<>]{1,3}",
        1 => "[.,#]",
        5 => select(IDIOMS).prop_map(str::to_owned),
        1 => switch(),
        2 => select(extras).prop_map(str::to_owned),
    ];
    let piece = leaf.prop_recursive(4, 40, 5, |inner| {
        let body = prop::collection::vec(inner, 1..5).prop_map(|pieces| pieces.concat());
        (body, -2..3i32, 0..6).prop_map(|(body, by, shape)| {
            let drift = body.matches('>').count() as i32 - body.matches('<').count() as i32;
            let (out, back) = (moves(by), moves(-by - drift));
            match shape {
                0 => format!("[{body}]"),
                1 => format!("[{body}[-]]"),
                2 => format!("[{out}{body}{back}-]"),
                _ => format!("+++[-{out}{body}{back}]"),
            }
        })
    });
    prop::collection::vec(piece, 1..8).prop_map(|pieces| pieces.concat())
}

/// In the stack dialect, which may go unused.
pub fn any_program() -> impl Strategy<Value = String> {
    let start = "(\\+{0,9}>){0,5}<{0,4}";
    let functions = prop::collection::vec(code(true), 1..4);
    prop_oneof![
        (start, code(false)).prop_map(|(start, main)| start + &main),
        (start, functions, code(true))
            .prop_map(|(start, bodies, main)| format!("{start}~{}~{main}", bodies.join("~~"))),
    ]
}

pub fn any_options() -> impl Strategy<Value = Options> {
    use CellSize::*;
    let cells = select(&[Bits8, Bits8, Bits8, Bits16, Bits32, Bits64, Big][..]);
    let tape = prop_oneof![
        4 => Just(TapeShape::Infinite),
        1 => (1..40usize).prop_map(TapeShape::Bounded),
        1 => (1..40usize).prop_map(TapeShape::Ring),
    ];
    let eof = select(&[EndOfInput::Zero, EndOfInput::MinusOne, EndOfInput::Unchanged][..]);
    let io = select(&[IoMode::Bytes, IoMode::Bytes, IoMode::Utf8, IoMode::Numbers][..]);
    let memory = prop_oneof![4 => Just(1 << 20), 1 => 100..3000u64];
    (cells, tape, eof, io, memory).prop_map(|(cells, tape, eof, io, memory)| {
        let limits = Limits { depth: 40, memory: Size(memory), steps: None };
        Options { cells: Some(cells), tape, eof, io, limits, ..Options::default() }
    })
}

/// Puts each piece before some character, taken round what there is.
fn sprinkled(
    text: impl Strategy<Value = String>,
    pieces: &'static [&'static str],
    most: usize,
) -> impl Strategy<Value = String> {
    (text, prop::collection::vec((any::<usize>(), select(pieces)), 1..most)).prop_map(
        |(mut text, mut pieces)| {
            pieces.iter_mut().for_each(|piece| piece.0 %= text.len() + 1);
            pieces.sort_unstable();
            pieces.into_iter().rev().for_each(|(at, piece)| text.insert_str(at, piece));
            text
        },
    )
}

/// With assertions, most of which hold for a while, and in the dialects of other tools.
pub fn any_compiled_program() -> impl Strategy<Value = (Dialect, String)> {
    #[rustfmt::skip]
    const ASSERTIONS: &[&str] = &[
        "{assert cell ne 77}", "{assert ptr lt 9}", "{assert step ne 900}", "{assert here(_1) le 200 or not tape(2)}",
        "{assert wide lt 3000}", "{assert row(ptr * ptr % 3) ne 5}", "[-]{assert cell = 0}", "{assert cell = 0}", "{assert ptr = 1}",
    ];
    const IBF: &[&str] = &[
        "[-]!0 ",
        "[-]+{c8}!c8/tag ",
        "!0 ",
        "@2 ",
        "-{3}",
        ">{2}",
        ">{1000}+<{1000}",
        "<{1001}",
        "[->{1000}+<{1000}]",
        ">{3000000}<{3000000}",
        ".{2}",
        "+{0}",
    ];
    let classic =
        || ("(\\+{0,9}>){0,5}<{0,4}", code(false)).prop_map(|(start, main)| start + &main);
    let calling = || sprinkled(code(false), &[":", "[-]:", "[-]+:"], 4);
    prop_oneof![
        3 => sprinkled(any_program(), ASSERTIONS, 5).prop_map(|text| (Dialect::Stack, format!("{{cells 0:wide*2:be 2:row*3}}{text}"))),
        2 => sprinkled(classic(), IBF, 6).prop_map(|text| (Dialect::Ibf, text)),
        1 => (code(false), calling(), calling()).prop_map(|(first, second, main)| (Dialect::Pbrain, format!("({first})+({second}){main}"))),
    ]
}
