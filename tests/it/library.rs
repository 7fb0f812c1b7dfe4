//! The crate's public API.

use retape::{Language, Program, Stop};

#[path = "../../examples/compiler_test.rs"]
mod compiler_test;

#[test]
fn the_example_passes() {
    compiler_test::main().unwrap();
}

#[test]
fn each_language_moves_both_ways_and_lists_its_calls() {
    for (language, source, variable, first) in [
        (Language::Brainfuck, "{fn f} ~>+~ {cells 2:n} ++++[->>+<<>/\\[-]<]", "n", "f(1) → 2"),
        (
            Language::Forth,
            "variable n : f 1+ ; : go 4 0 do 1 n +! n @ f drop loop ; go",
            "n",
            "f ( 1 -- 2 )",
        ),
        (Language::Apl, "f←{⍵+1}\nn←0\nr←{n+←1 ⋄ f n}¨⍳4", "n", "f 1 → 2"),
    ] {
        let mut debugger = Program::in_language(language, source).debug(b"").unwrap();
        assert_eq!(debugger.resume(), Stop::Finished);
        let end = debugger.steps();
        assert_eq!(debugger.count("f", None), Ok(4));
        let calls = Vec::from_iter(debugger.calls_of("f").unwrap());
        assert_eq!(
            (calls.len(), calls[0].to_string(), debugger.steps()),
            (4, first.to_owned(), end)
        );
        let point = debugger.watch(variable).unwrap();
        assert_eq!(debugger.reverse(), Stop::Point(point));
        let expression = if language == Language::Forth { "n @" } else { "n" };
        assert_eq!(debugger.evaluate(expression).unwrap().as_i64(), Some(3));
        debugger.go_to(calls[1].start + 1);
        assert_eq!(debugger.frames().next().unwrap().name, "f");
        assert!(debugger.break_at("99", None).unwrap_err().to_string().contains("past the end"));
    }
}

#[test]
fn calls_come_in_order_across_batches() {
    let mut debugger = Program::in_language(Language::Apl, "fib←{⍵<2:⍵ ⋄ (∇⍵-1)+∇⍵-2}\nfib 18")
        .debug(b"")
        .unwrap();
    let calls = Vec::from_iter(debugger.calls());
    assert_eq!(calls.len(), 8361);
    assert!(
        calls.is_sorted_by(|one, next| one.start < next.start)
            && calls.iter().all(|call| call.result.is_some())
    );
    assert_eq!(
        debugger
            .evaluate("2 2⍴⍳4")
            .unwrap()
            .items()
            .flat_map(|row| Vec::from_iter(row.items()))
            .filter_map(|item| item.as_i64())
            .sum::<i64>(),
        10
    );
}

#[test]
fn a_program_and_an_error_can_cross_threads() {
    fn is_shareable<T: Send + Sync + Clone + std::panic::UnwindSafe>(_: &T) {}
    let program = Program::new("+[").max_steps(1);
    is_shareable(&program);
    is_shareable(&program.run(b"").unwrap_err());
}
