//! What notes and the conventions of compilers do to commands.

use super::tests::check_file;

#[test]
fn words_spell_the_operators() {
    let script = "step 6
        print ptr = 1 and tape(0) ge 2 => 1
        print not cell or here(_1) ne 2 => 0
        print 7 div 2 plus minus 1 minus 5 => -3
        print 1 lt 2 and 2 le 2 and 3 gt 2 => 1
        print here[1 minus 2] => 2
        print 1 plus => error: expected a number or a name at column 7";
    check_file("a.b", "++>+++", script);
    check_file(
        "a.b",
        "{cells 0:not 1:here*2 3:and}++>+>+++",
        "c\nprint not plus here(1) => 5\nprint and and 1 => 0",
    );
}

#[test]
fn names_stand_for_numbers_arrays_and_texts() {
    let source = "{cells 0:low*2:le 0:high*2:be 2:row*3 5:line*4:text}+>++>>+++>>,>,<<<<<+";
    let script = r#"input hi
        watch low => low[0]..low[1]
        c => 0 → 1
        delete
        break if high = 259
        c => step 20
        print low => 769
        print row => [0, 3, 0]
        print line => "hi"
        print row(1) + line[0] => 107
        print row(3) => error: there is no row(3), only 0 to 2
        print row + 1 => error: `row` is 3 cells
        display line => line = "hi"
        set low = 65534 => tape[0] = 254; tape[1] = 255
        goto 0
        goto 20
        print high => 65279
        set row(2) = 9 => tape[4] = 9"#;
    check_file("a.b", source, script);
}

#[test]
fn an_assertion_is_a_fault_that_takes_no_step() {
    let script =
        "c => `n lt 3 or tape(1)` at a.b:2:2 fails: n = 3, tape(1) = 0: fault at a.b:2:28, step 5
        c => step 5\nset tape[1] = 1\nc => `ptr = 9` at a.b:3:1 fails: ptr = 0: fault at the end
        state => \"status\":\"fault\"";
    check_file("a.b", "+[+\n {assert n lt 3 or tape(1)}]{cells 0:n}\n{assert ptr = 9}", script);
}

#[test]
fn sections_and_regions_are_locations_and_lines() {
    let source = "{section first one}++\n++\n{section second}[-]\n#{push:f}>#{pop:f}>#{pop:f}";
    let script = "disable\nbt => first one\nline => 3:17, step 4\nreverse-line => step 0\nuntil f => 4:1\nbreak first one => 1:20";
    check_file("a.b", source, script);
    check_file("a.b", "+ one\n+\n> two\n", "line => 3:1\nline => finished\nreverse-line => 3:1");
    check_file(
        "a.bfx",
        "~ f\n+ g\n~\n| call\n+ end",
        "next-line => 5:1\nreverse-line => 2:1\nline\nreverse-next-line => 4:1",
    );
}

#[test]
fn a_count_is_a_step_for_each_but_a_long_move_is_one() {
    let script = "step 3 => 1:1\nbreak 1:3 => 1:1\nnext => 1:6, step 65\nstep => 1:14, step 66\nprint ptr => 65536
        c => `!2/seven`, that cell = 2, at a.bpk:1:15 fails: cell = 1";
    check_file("a.bpk", "+{41}>{10000}+!2/seven", script);
}

#[test]
fn ook_has_a_step_for_each_pair() {
    check_file(
        "a.ook",
        "Ook. Ook. Ook!\nOok? Ook! Ook! Ook? Ook!",
        "step => 1:11\nnext => finished at step 4",
    );
}
