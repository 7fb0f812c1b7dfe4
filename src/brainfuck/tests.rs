use super::*;
use crate::machine::{Alarm, Console, Limits, Stop, Until, fault_report};
use crate::source::text::Size;
use crate::testing::file;

/// The output as text, then any error.
fn run(files: &[(&str, &str)], options: Options, input: &[u8]) -> String {
    let files: Vec<_> = files.iter().map(|(name, text)| file(name, text)).collect();
    let mut machine = match load(&files, &options) {
        Ok(machine) => machine,
        Err(diagnostic) => return diagnostic.to_string(),
    };
    let mut console = Console::default();
    console.queue_input(input);
    console.close_input();
    let error = loop {
        match machine.run(&Until::default(), &mut console, &Alarm::default()) {
            Stop::Paused => {}
            Stop::Fault(fault) => break fault_report(&*machine, &fault),
            Stop::Finished | Stop::Input => break String::new(),
        }
    };
    String::from_utf8_lossy(console.output()).into_owned() + &error
}

fn numbers() -> Options {
    Options { io: IoMode::Numbers, ..Options::default() }
}

#[track_caller]
fn check(text: &str, options: Options, input: &str, wanted: &str) {
    let got = run(&[("a.bfx", text)], options, input.as_bytes());
    assert_eq!(got.split_whitespace().collect::<Vec<_>>().join(" "), wanted);
}

#[track_caller]
fn check_error(text: &str, options: Options, place: &str, words: &str) {
    let got = run(&[("a.bfx", text)], options, b"");
    assert!(got.contains(&format!("a.bfx:{place}\n")) && got.contains(words), "{got}");
}

#[test]
fn the_stack_adds_to_the_cell() {
    check("+++&>+@@.^.", numbers(), "", "7 10");
}

#[test]
fn a_call_on_a_new_tape_takes_arguments_and_returns_a_cell() {
    check("~>[->+<]>~ >++>+++<< / comment \\ \\ .>.>.", numbers(), "", "5 2 3");
    check("~>>>++~|.<<<.", numbers(), "", "2 0");
}

#[test]
fn a_new_tape_is_blank_even_after_a_call_that_dirtied_its_cells() {
    let far = ">".repeat(50);
    check(&format!("~<+.{far}+.[-]+>~ / /"), numbers(), "", "1 1 1 1");
}

#[test]
fn function_counts_follow_the_files() {
    let files = [("a.bfx", "~!.~ !. !!. ~! !.~ +[-]+|"), ("b.bfx", "~~ [-]|")];
    assert_eq!(run(&files, numbers(), b""), "2\n1\n1\n3\n");
    let files = [("a.bfx", "|"), ("b.bfx", "~~")];
    assert!(run(&files, numbers(), b"").contains("there is no function 0"));
}

#[test]
fn cells_wrap_and_show_by_size() {
    use CellSize::*;
    for (cells, wanted) in [
        (Bits8, "255 1"),
        (Bits16, "65535 1"),
        (Bits32, "-1 1"),
        (Bits64, "-1 1"),
        (Big, "-1 18446744073709551617"),
    ] {
        check("-.,+.", Options { cells: Some(cells), ..numbers() }, "18446744073709551616", wanted);
    }
}

#[test]
fn tapes_grow_wrap_or_end() {
    let tape = |tape| Options { tape, ..numbers() };
    let (left, right) = ("<".repeat(9000), ">".repeat(9000));
    check(&format!("+{left}++{right}{right}+++{left}.{left}."), numbers(), "", "1 2");
    check("+<++<<<<.>>>>>>>>>.", tape(TapeShape::Ring(5)), "", "1 2");
    check("~>.>.~>>+>++<<<<<</\\\\", tape(TapeShape::Ring(4)), "", "1 2");
    check_error(">>>", tape(TapeShape::Bounded(3)), "1:3", "cell 3 is off the tape");
    check_error("~~>/\\", tape(TapeShape::Bounded(2)), "1:4", "cell 2 is off the tape");
}

#[test]
fn input_modes() {
    let utf8 = Options { io: IoMode::Utf8, ..Options::default() };
    assert_eq!(run(&[("a.bfx", ",[+.,]")], utf8, "é😀".as_bytes()), "ê😁");
    assert_eq!(run(&[("a.bfx", ",[.,]")], utf8, b"a\xffb\xe2\x82"), "a\u{fffd}b\u{fffd}");
    check(",.,.,.", Options { eof: EndOfInput::MinusOne, ..numbers() }, " -12\n+7 ", "-12 7 -1");
    assert!(run(&[("a.b", ",")], numbers(), b"1_0").contains("`1_0`"));
}

#[test]
fn errors_name_their_place() {
    let usual = Options::default();
    check_error("[]\n\té[", usual, "2:3", "no matching `]`");
    check_error("[]]", usual, "1:3", "no matching `[`");
    check_error("~[~]", usual, "1:3", "inside a loop");
    check_error("/#\\", usual, "1:3", "does not follow a `/`");
    check_error("&^^", usual, "1:3", "the stack is empty");
    check_error(&"[".repeat(1_000_001), usual, "1:1000001", "nested more than 1,000,000");
}

#[test]
fn limits_are_faults() {
    let limit = |limits| Options { limits, ..Options::default() };
    let small = limit(Limits { memory: Size(4000), ..Limits::default() });
    check_error("~/~/", Options::default(), "1:2", "999,989 more frames");
    check_error("+[>+]", small, "1:3", "--max-memory");
    check_error("+[<+]", small, "1:3", "--max-memory");
    check_error("+[&]", small, "1:3", "--max-memory");
    check_error("~/~/", small, "1:2", "--max-memory");
    check_error("+[&@]", Options { cells: Some(CellSize::Big), ..small }, "1:3", "--max-memory");
    check_error("+[]", limit(Limits { steps: Some(9), ..Limits::default() }), "1:3", "9 steps");
}

#[test]
fn memory_that_is_no_longer_used_does_not_count() {
    let small = Limits { memory: Size(2400), ..Limits::default() };
    let (left, right) = ("<".repeat(500), ">".repeat(500));
    let text = format!("+{left}{right}{right}{left}{}.", "&".repeat(500));
    check(&text, Options { limits: small, ..numbers() }, "", "1");
}

#[test]
fn the_dialect_is_chosen_from_bare_words() {
    let chosen = |texts: &[&str]| {
        let files: Vec<_> = texts.iter().map(|text| file("a.b", text)).collect();
        super::check(&files, &Options::default()).pop().unwrap().unwrap()
    };
    for (texts, wanted) in [
        (&["double ~[->++<]>~ it"][..], "stack dialect (declares a function)"),
        (&["~~~~ title ~~~~\n+."], "classic dialect"),
        (&["~+~ about~5"], "classic dialect"),
        (&["+ & >\n"], "stack dialect (uses the stack)"),
        (&["save +& load >^"], "stack dialect (uses the stack)"),
        (&["this & that +."], "classic dialect (no stack code)"),
        (&["&\n a\\b"], "classic dialect (not valid stack code)"),
        (&["&", "call |"], "stack dialect (follows a stack file)"),
        (&["+\n +|"], "a.b:2:3: note: `|` is a comment here; if it is code, use --dialect stack"),
        (&["#!/bin/env & ^\ncell #3 +"], "classic dialect (no stack code), 1 operator"),
    ] {
        assert!(chosen(texts).contains(wanted), "{texts:?}: {}", chosen(texts));
    }
}

#[test]
fn the_standard_library_does_what_its_page_says() {
    let library = standard_library();
    let call = |code: &str, input: String, io, wanted: String| {
        for cells in [CellSize::Bits32, CellSize::Big] {
            let options = Options { cells: Some(cells), io, ..Options::default() };
            let got =
                run(&[("std.bfx", library.text()), ("a.bfx", code)], options, input.as_bytes());
            assert_eq!(got.replace('\n', " ").trim_end(), wanted, "{code} on {input}");
        }
    };
    for (a, b) in [(0i64, 0i64), (0, 3), (7, 7), (1234, 10), (9, 1), (5, 8)] {
        let (quotient, remainder) = (a.checked_div(b).unwrap_or(0), a.checked_rem(b).unwrap_or(a));
        for (number, wanted) in
            [(2, a + b), (3, a - b), (4, a * b), (5, quotient), (6, (a - b).signum())]
        {
            let code = format!("{}>,>,<</\\\\.", "+".repeat(number));
            call(&code, format!("{a} {b}"), IoMode::Numbers, wanted.to_string());
        }
        call("+++++>,>,<</\\\\>>>^.", format!("{a} {b}"), IoMode::Numbers, remainder.to_string());
        for end in ["", " 5", "\n", "/", ":"] {
            call(
                ">+/</\\",
                format!("{a}0{b}{end}"),
                IoMode::Bytes,
                (a * 10i64.pow(2 + b.max(1).ilog10()) + b).to_string(),
            );
        }
    }
    for (number, wanted) in [(7, "0 3 3 2"), (8, "0 2 3 1"), (9, "0 2 1 0")] {
        call(
            &format!("&+&+&+&>{}/.>^.>^.>^.", "+".repeat(number)),
            String::new(),
            IoMode::Numbers,
            wanted.into(),
        );
    }
}

#[test]
fn hits_are_those_of_counting_each_step() {
    let text = "~>[-<[-]/\\>>+<]#~ ++[>+++[>+<-]<-] >>[<]>>>++</\\ [never]+";
    let mut machine = load(&[file("a.bfx", text)], &Options::default()).unwrap();
    machine.count(true);
    let mut wanted = std::collections::HashMap::new();
    while let Some(site) = machine.site() {
        *wanted.entry(machine.span_of(site).start).or_insert(0) += 1;
        machine.run(
            &Until { step: machine.step() + 1, ..Until::default() },
            &mut Console::default(),
            &Alarm::default(),
        );
        for (span, hits) in machine.hits(0, 0..text.len()) {
            assert_eq!(
                hits,
                wanted.get(&span.start).copied().unwrap_or(0),
                "{span:?} at {}",
                machine.step()
            );
        }
    }
    assert!(machine.step() > 80);
}

#[test]
fn the_loops_around_an_operator_are_found_without_climbing() {
    let program = super::program::Program::of(
        &[crate::testing::file("a.b", "+[[[-]][+]>[[]]<]-")],
        &Options::default(),
    )
    .unwrap();
    let (mut open, mut wanted) = (Vec::new(), Vec::new());
    for (at, operator) in "+[[[-]][+]>[[]]<]-".bytes().enumerate() {
        wanted.push(open.iter().rev().copied().collect::<Vec<_>>());
        match operator {
            b'[' => open.push(at),
            b']' => drop(open.pop()),
            _ => {}
        }
    }
    assert!((0..wanted.len()).all(|at| program.loops_around(at).eq(wanted[at].iter().copied())));
}
