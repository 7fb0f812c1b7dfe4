use super::table::{COMMANDS, Command};
use super::*;
use crate::debugger::Debugger;
use crate::testing::{assert_documented, debugger};

fn answer(debugger: &mut Debugger, line: &str) -> Result<Answer, Refusal> {
    match execute(debugger, line)? {
        Reply::Answer(answer) => Ok(answer),
        Reply::Moved => {
            debugger.finish_move();
            report(debugger)
        }
        other => Ok(Answer::line("done", format!("{other:?}"))),
    }
}

pub fn ask(debugger: &mut Debugger, line: &str) -> String {
    match answer(debugger, line).map(|answer| answer.text) {
        Ok(Text::Lines(lines)) => lines.join("\n"),
        Ok(Text::Output(bytes)) => String::from_utf8_lossy(&bytes).into_owned(),
        Ok(Text::Json(json)) => json,
        Err(refusal) => format!("error: {refusal}"),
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
         info b => 2: a.bfx:2:8 if tape[1] >= 1, 2 hits\ndisable 2\ntbreak 2:11\nc => breakpoint 3\nc => breakpoint 1
         info b => 2: a.bfx:2:8 if tape[1] >= 1, disabled
         delete 3 => error: no breakpoint 3
         restart\nb 2 if stack[0]\nc => its condition fails, there is no stack[0]",
    );
}

#[test]
fn a_watchpoint_stays_on_its_tape_and_step_passes_it() {
    let script = "watch 0\nc => cell 0: 0 → 2 by `~` at a.bfx:1:4, watchpoint 1\nstep 2 => paused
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
         p cell ? 1 => error: an operator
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
    let state = r#"{"status":"fault","step":2,"file":"a.bfx","line":1,"column":3,"original":null,"pointer":0,"cells":{"0":1},"stack":[],"frames":[{"name":"main","line":1,"column":5},{"name":"fn 0","line":1,"column":3}],"output":""}"#;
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
    assert_eq!(complete(&debugger, "cont"), ["continue"]);
    assert_eq!(complete(&debugger, "b fn"), ["b fn 0", "b fn 1"]);
    assert_eq!(complete(&debugger, "b 1 if 2*t"), ["b 1 if 2*total", "b 1 if 2*tape"]);
}

#[test]
fn the_reference_lists_every_command() {
    let row = |command: &Command| {
        format!("| `{}` | {} | {} |", command.usage(), command.aliases.join(" "), command.help)
    };
    assert_documented(include_str!("../../docs/commands.md"), COMMANDS.iter().map(row));
}

#[test]
fn a_prefix_goes_on_naming_its_command() {
    let first = "step next finish leave continue until reverse-step reverse-next reverse-finish reverse-continue goto origin
        changes bookmark unbookmark break tbreak watch delete enable disable ignore info print display undisplay name unname set
        input eof backtrace frame output state save restart theme help quit";
    let is_alias = |prefix| COMMANDS.iter().any(|command| command.aliases.contains(&prefix));
    for name in first.split_whitespace() {
        for prefix in (1..=name.len()).map(|end| &name[..end]).filter(|prefix| !is_alias(prefix)) {
            if first.split_whitespace().filter(|other| other.starts_with(prefix)).count() == 1 {
                assert_eq!(Command::find(prefix).unwrap().name, name);
            }
        }
    }
    assert_eq!(
        ["cat", "cou", "lo", "rw", "so"].map(|prefix| Command::find(prefix).unwrap().name),
        ["catch", "count", "log", "rwatch", "source"]
    );
}

#[test]
fn hits_follow_the_present() {
    check(
        "+++++[-]",
        "goto end\nbreak 1:7\ninfo b => 5 hits\nrc\nrc\ninfo b => 4 hits\nc\ninfo b => 5 hits\ngoto 6\ninfo b => 1 hit
         set cell = 9\ngoto end\ninfo b => 9 hits\ncount 1:7 if cell > 6 => : 3\ncount 1:1 => : 1
         count 1:7 if 1 / (cell - 2) => error: the condition fails at step 20: division by zero",
    );
}

#[test]
fn a_turn_stops_after_its_step_and_backwards_before_it() {
    check(
        "+>+>+<<[>]",
        "break if ptr == 2\nc => step 4\nc => step 11\nrc => step 10\nrc => step 3\nbreak if => error: needs a condition",
    );
    check_file(
        "a.fs",
        "variable n\n: up 9 0 do i n +! loop ; up",
        "break if n @ 9 >\nc\np n @ => 10\nrc\np n @ => 6",
    );
    check_file("a.apl", "f←{⍵=0:0 ⋄ 1+∇⍵-1}\nf 5", "break if ⍵=2\nc\np ⍵ => 2\nrc\np ⍵ => 3");
}

#[test]
fn reads_ranges_and_catches_work_both_ways() {
    check_file("a.b", "+>++[<.>-]<--",
        "rwatch 0\nc => the next step reads cell 0 = 1, watchpoint 1 at a.b:1:7\nc => step 11\nrc => step 6\ndelete
         watch 1..3 if cell == 0 => cells 1..3\nc => 1 → 0\ndelete\nwatch 3..1 => error: a range
         catch over\nc => overflow comes next, catchpoint 3 at a.b:1:13\ncatch output\nrc => output comes next
         catch throw => does not have\ncatch it => error: not one of",
    );
    check_file(
        "a.fs",
        "create row 3 cells allot\n: bad row 2 cells + @ 1+ throw ; ' bad catch . 4 row cell+ !",
        "rwatch row..row 2 cells +\ncatch throw\nc => reads row+16\nc => 2:26\nwatch row..row 2 cells +\nc => row+8: 0 → 4\nrc\nrc => 2:26",
    );
    check_file(
        "a.apl",
        "v←⍳3 ⋄ f←{0::0 ⋄ ÷⍵}\nv[2]←0\nw←1\nf v",
        "watch v\nc\nc => 1 2 3 → 1 0 3\nrwatch v\ncatch throw\nc => reads v\nc => throw comes next\nc => finished\nrc => throw\nwatch v..f => error: a range",
    );
}

#[test]
fn a_logpoint_lists_the_past_and_never_stops() {
    check(
        "~>+<~++++[>|<-]",
        "info log => no logpoints\ngoto end\nlog fn 0 tape[0] if tape[0] != 2\nlog 1:15 tape[2]\nlog 1:15 => error: usage
         info log 1 => logpoint 2  tape[2] = 4\nrc => step 0\ninfo log => nothing has been logged\nc => finished\ninfo b => logs tape[2], 4 hits",
    );
}

#[test]
fn the_last_of_very_many_values_are_listed() {
    let mut debugger = debugger("a.b", "-[>-[>-[-]<-]<-]");
    ask(&mut debugger, "goto end");
    ask(&mut debugger, "log 1:9 cell");
    let log = ask(&mut debugger, "info log 3");
    assert_eq!(
        Vec::from_iter(log.lines().filter_map(|line| line.rsplit(' ').next())),
        ["3", "2", "1"]
    );
    assert!(ask(&mut debugger, "count 1:9").ends_with(&format!(" {}", 255 * 255 * 255)));
}

#[test]
fn answers_and_errors_are_json() {
    let mut debugger = debugger("a.apl", "m←2 2⍴⍳4");
    let mut json = |line| {
        let text = answer(&mut debugger, line)
            .map_or_else(|refusal| refusal.json(line), |answer| answer.json(line));
        serde_json::from_str::<serde_json::Value>(&text).unwrap()
    };
    assert_eq!(json("step")["place"]["column"], 6);
    assert_eq!(json("continue")["reason"], "finished");
    assert_eq!(
        json("print m")["children"][1],
        serde_json::json!({ "name": "[2;]", "value": "3 4" })
    );
    assert_eq!(json("state")["step"], 3);
    assert_eq!(json("break 7")["error"], "location");
}
