use super::commands::COMMANDS;
use super::*;
use crate::testing::{assert_documented, debugger};

pub fn ask(debugger: &mut Debugger, line: &str) -> String {
    match debugger.execute(line) {
        Ok(Reply::Lines(lines)) => lines.join("\n"),
        Ok(Reply::Verbatim(bytes)) => String::from_utf8_lossy(&bytes).into_owned(),
        Ok(Reply::Moved) => {
            debugger.finish_move();
            debugger.report().join("\n")
        }
        Ok(other) => format!("{other:?}"),
        Err(problem) => format!("error: {problem}"),
    }
}

/// Each line of the script is a command, then perhaps ` => ` and a part of its answer.
#[track_caller]
pub fn check(source: &str, script: &str) {
    check_file("a.bfx", source, script);
}

#[track_caller]
pub fn check_file(name: &str, source: &str, script: &str) {
    let mut debugger = debugger(name, source);
    for line in script.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (command, wanted) = line.split_once(" => ").unwrap_or((line, ""));
        let answer = ask(&mut debugger, command);
        let failed = answer.starts_with("error") != wanted.starts_with("error");
        let has = answer.contains(wanted.trim_start_matches("error: "));
        assert!(has && !failed, "`{line}` answered: {answer}");
    }
}

#[test]
fn next_steps_over_runs_loops_and_calls() {
    let script = "next => 1:9, step 3\nn => 1:12, step 10\nn => 1:13, step 15\nn => finished";
    check("~+++~+++[-]|.", script);
}

#[test]
fn next_over_a_loop_ignores_deeper_frames() {
    check("~>[-</\\>]<~>++</\\", "step 6 => 1:3\nnext => 1:10\nprint depth => 1");
}

#[test]
fn finish_leave_and_until() {
    let script = "until 1:5 => 1:5, step 4\nleave => 1:7\nleave => error: not in a loop
        finish => 1:10\nfinish => finished";
    check("~++[>]-~|+", script);
}

#[test]
fn conditions_counts_and_temporary_breakpoints() {
    check(
        "+++++[\n count >+<-]#",
        "break 2 if tape[1] >= 1 => breakpoint 2: a.bfx:2:8 if
         ignore 2 1\nc => breakpoint 2\nprint tape[1] => 2
         disable 2\ntbreak 2:11\nc => breakpoint 3\nc => breakpoint 1
         info b => 2: a.bfx:2:8 if tape[1] >= 1, disabled, 2 hits
         delete 3 => error: no breakpoint 3
         restart\nb 2 if stack[0]\nc => its condition fails, there is no stack[0]",
    );
}

#[test]
fn a_watchpoint_stays_on_its_tape_and_step_passes_it() {
    let script = "watch 0\nc => cell 0: 0 → 2, watchpoint 1 at a.bfx:1:6\nstep 2 => paused
        watch cell if cell == 6\ndelete 1\nc => 5 → 6";
    check("~++~/++++-", script);
}

#[test]
fn expressions_follow_c() {
    check(
        "+++&>--&",
        r"step 8
         p 1 + 2 * 3 - -7 / 2 => 10
         p (1 << 70) % 1000 | 0x3 => 427
         p 'A' + '\n' == 75 && !ptr == 0 => 1
         p 0 && 1 / 0 => 0
         p stack[1] * tape[ptr - 1] + cell + step => 15
         p 1 / 0 => error: division by zero
         p 1 << 9999999999 => error: too large
         p (1 + => error: column 5
         p cell = 1 => error: `==`
         p total => error: no cell is named `total`",
    );
    check("+", &format!("p {}1{} => 1", "(".repeat(100_000), ")".repeat(100_000)));
}

#[test]
fn names_edits_and_frames() {
    check(
        "~>#~>+++</\\.",
        r#"name 1 count
         c
         name cell n => n is cell 1 of fn 0
         set n = count * 2 => tape[1] = 6
         bt => #1 main at a.bfx:1:10
         frame 1 => tape from 0: [0] 3
         set tape[-9000] = 5
         set ptr = 1
         frame 2 => error: only 0 to 1
         frame 0
         p n => 6
         name 0 step => error: already has a meaning
         c
         state => "pointer":1,"cells":{"-9000":5,"1":6}
         p n => error: fn 0, which is not running"#,
    );
}

#[test]
fn a_read_waits_for_input_and_restart_forgets_it() {
    check(
        ",[.,]",
        "c => waiting for input\nstate => \"status\":\"input\"\ninput a \\x42\nc\noutput => a B
         eof\nc => finished\ninput c => error: already read the end
         restart\nc => waiting for input\ninput \\q => error: column 1",
    );
}

#[test]
fn a_fault_leaves_everything_open() {
    let state = r#"{"status":"fault","step":2,"file":"a.bfx","line":1,"column":3,"pointer":0,"cells":{"0":1},"stack":[],"frames":[{"name":"main","line":1,"column":5},{"name":"fn 0","line":1,"column":3}],"output":""}"#;
    check("~+^~|", &format!("c => the stack is empty\nstep => step 2\nstate => {state}"));
}

#[test]
fn mistakes_are_explained() {
    check(
        "+\nend",
        "contineu => error: did you mean `continue`\ndis => error: disable, display
         break 9 => error: line 9 is past the end: a.bfx has 2 lines
         break 2 => error: past the end of the code\nbreak b.b:1 => error: no file `b.b`
         break fn 0 => error: functions\nbreak => error: usage: break LOCATION
         step x => error: not a whole number\nnext 2 => error: usage",
    );
}

#[test]
fn completion_knows_commands_functions_and_names() {
    let mut debugger = debugger("a.bfx", "~~~~+");
    ask(&mut debugger, "name 0 total");
    assert_eq!(debugger.complete("cont"), ["continue"]);
    assert_eq!(debugger.complete("b fn"), ["b fn 0", "b fn 1"]);
    assert_eq!(debugger.complete("b 1 if 2*t"), ["b 1 if 2*total", "b 1 if 2*tape"]);
}

#[test]
fn the_reference_lists_every_command() {
    let row = |command: &commands::Command| {
        format!("| `{}` | {} | {} |", command.usage(), command.aliases.join(" "), command.help)
    };
    assert_documented(include_str!("../../docs/commands.md"), COMMANDS.iter().map(row));
}
