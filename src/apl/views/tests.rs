//! APL under the debugger's commands.

use crate::commands::tests::check_file;

#[track_caller]
fn check(source: &str, script: &str) {
    check_file("a.apl", source, script);
}

#[test]
fn a_step_is_a_primitive_an_assignment_or_a_dfns_entry_or_exit() {
    check(
        "x←{⍵×2}1++/⍳3",
        "s => 1:11\ns => 1:9\ns => 1:3\ns => 1:5\ns => 1:7\ns => 1:2\ns => finished",
    );
}

#[test]
fn step_goes_into_dfns_in_operators_and_trains_and_next_goes_over() {
    let source = "f←{⍵+1}\nx←f¨1 2\ny←(f×⊢)x";
    check(source, "s 2 => 1:5\nbt => #1 main\ngoto 1\nn => 2:2\nn\nn => 3:4\nn => 3:5\nrn => 3:4");
}

#[test]
fn leave_ends_the_operator_that_called_this_dfn() {
    check("f←{⍵+1}\nx←f⍣5⊢0", "tbreak f\nc\nleave => 2:2\ns\np x => 5");
}

#[test]
fn conditions_and_print_see_the_selected_frame_and_change_nothing() {
    check(
        "k←10\nfact←{⍵≤1:1 ⋄ n←⍵-1 ⋄ ⍵×∇n}\nfact 5",
        "break fact if ⍵=2\nc\np ⍵ => 2\nframe 2\np n×k => 30\np k+←1\np n←0\np n k => 3 10
         p 1÷0 => error: DOMAIN ERROR\nbreak 2:23 if 1 1\nc => one 0 or 1",
    );
    check("f←{a←⍵ ⋄ g←{a+⍵} ⋄ 1+g 2}\n1+f 5", "break g\nc\np a,⍵ => 5 2\nframe 1\np g 10 => 15");
}

#[test]
fn a_name_without_a_value_is_local_only_where_the_dfn_assigns_it() {
    let source = "f←{t←⍵+1 ⋄ t}\nx←f 1\nx+←1";
    check(
        source,
        "s 2\norigin t => t has never changed\nwatch x\nwatch t\nc => t: no value → 2\nc => x: no value → 2\nc => x: 2 → 3\norigin x => 3:3",
    );
}

#[test]
fn an_error_stops_on_its_primitive_and_random_numbers_replay() {
    check("x←?1e9\nx+1 2+1 2 3", "c => LENGTH ERROR\nbt => 2:6\nrs\nrs => 1:3");
    let mut debugger = crate::testing::debugger("a.apl", "?9⍴1e9");
    let mut run =
        || ["goto 0", "c", "output"].map(|line| crate::commands::tests::ask(&mut debugger, line));
    assert_eq!(run(), run());
}

#[test]
fn a_train_or_a_derived_function_has_an_entry() {
    let source = "avg←+/÷≢\nsq←{⍵×⍵}¨\ninc←+∘1\nmean←avg\ny←1+avg 1 2\nsq inc¨mean y\n1+{⍵}¨y";
    let stops = |place: &str, stops: &[&str]| {
        let moves: String = stops.iter().map(|stop| format!("c => {stop}\n")).collect();
        check(
            source,
            &format!("break {place}\n{moves}c => finished\nrc => {}", stops[stops.len() - 1]),
        );
    };
    stops("avg", &["1:8", "1:8"]);
    stops("mean", &["1:8"]);
    stops("sq", &["2:6"]);
    // The start of its line, and then the call.
    stops("6:1", &["1:8", "2:4"]);
    stops("inc", &["6:7"]);
    stops("5:5", &["1:8"]);
    stops("7:6", &["7:3"]);
}

#[test]
fn a_line_that_prints_stops_once() {
    check("x←2\n1+x\nx", "break 2\nbreak 3\nc => 2:2\nc => 3:1\nc => finished");
}

#[test]
fn a_function_stops_where_it_is_written_whatever_name_calls_it() {
    let source = "twice←{⍺⍺ ⍺⍺ ⍵}\nm←-twice⍳3\nm[1]+←1\nm←⌽[1]1+m";
    check(source, "break 2:3\nc => 1:11\nc => 1:8\nc => finished");
    check(source, "break 3:2 => 3:5\nbreak 4:4 => 4:8\nc => 3:6\nc => 4:8");
}
