//! Drives `retape dap` as an editor does. Each message must also read as the protocol's own type.

use serde_json::{Value, json};

use crate::editor::Editor;
use crate::example;

#[test]
fn a_recursion_is_walked_both_ways_and_writes_once() {
    let text = std::fs::read_to_string(example("factorial.bfx")).unwrap();
    let mut editor = Editor::launch("a.bfx", &text, json!({ "options": ["--no-hash"] }));
    let set = editor.ask("setFunctionBreakpoints", json!({ "breakpoints": [{ "name": "factorial", "hitCondition": "== 3" }, { "name": "nothing" }] }));
    assert_eq!([0, 1].map(|at| set["breakpoints"][at]["verified"].clone()), [true, false]);
    let stop = editor.go("configurationDone");
    assert_eq!(
        (&stop["reason"], &stop["hitBreakpointIds"][0]),
        (&json!("function breakpoint"), &set["breakpoints"][0]["id"])
    );
    let (entry, trace) =
        (editor.value("step"), editor.ask("stackTrace", json!({ "startFrame": 1, "levels": 2 })));
    assert_eq!(
        (&trace["totalFrames"], &trace["stackFrames"][1]["name"]),
        (&json!(4), &json!("factorial(10)"))
    );
    for command in ["next", "next", "stepIn", "stepBack", "stepBack", "stepBack"] {
        assert_eq!(editor.go(command)["reason"], "step");
    }
    assert_eq!(editor.value("step"), entry);
    editor.go("stepOut");
    assert!(
        editor.text("console").contains("factorial(8) → 40320")
            && editor.place().starts_with("factorial(9)")
    );
    editor.ask("restartFrame", json!({ "frameId": 2 }));
    editor.event("stopped");
    assert_eq!(editor.value("depth"), "1");
    for (command, description) in [
        ("continue", json!("finished")),
        ("reverseContinue", Value::Null),
        ("continue", json!("finished")),
    ] {
        assert_eq!(editor.go(command)["description"], description);
    }
    assert_eq!(editor.text("stdout"), "3628800\n");
    editor.ask("continue", json!({}));
    assert_eq!(editor.event("exited")["exitCode"], 0);
    editor.event("terminated");
}

#[test]
fn breakpoints_may_come_before_the_launch_and_count_as_the_client_does() {
    let mut editor = Editor::with(
        &[("a.b", "😀+++ é>>.\n")],
        json!({ "linesStartAt1": false, "columnsStartAt1": false }),
    );
    assert_eq!(
        editor.break_at("a.b", json!([{ "line": 0 }, { "line": 0, "column": 8 }, { "line": 7 }]))
            [0]["verified"],
        false
    );
    editor.ask("configurationDone", json!({}));
    editor.ask("launch", json!({ "program": [editor.folder.path("a.b")] }));
    let changes = [(); 3].map(|()| editor.event("breakpoint")["breakpoint"].clone());
    assert_eq!(
        changes.map(|it| (it["verified"] == true, it["column"].as_u64())),
        [(true, Some(2)), (true, Some(8)), (false, None)]
    );
    assert_eq!(
        (editor.event("stopped")["reason"].clone(), editor.value("step")),
        (json!("breakpoint"), "0".to_owned())
    );
    editor.go("continue");
    assert_eq!((editor.place(), editor.value("step")), ("main a.b:0:8".to_owned(), "4".to_owned()));
    let locations = editor.ask(
        "breakpointLocations",
        json!({ "source": { "path": editor.folder.path("a.b") }, "line": 0 }),
    );
    assert_eq!(
        locations["breakpoints"],
        json!([2, 7, 9].map(|column| json!({ "line": 0, "column": column })))
    );
}

#[test]
fn a_mark_at_the_start_stops_but_a_comment_does_not() {
    for (text, reason) in [("#+", "breakpoint"), ("# prose\n+", "pause")] {
        assert_eq!(
            Editor::launch("a.b", text, json!({})).go("configurationDone")["reason"],
            reason
        );
    }
}

#[test]
fn conditions_hit_conditions_and_messages_work_in_each_language() {
    for (name, text, counter, condition) in [
        ("a.b", "++++++[>+\n<-]", "tape[1]", "tape[1] > 1"),
        ("a.fs", ": go 7 1 do\n1 drop loop ; go", "i", "i 1 >"),
        ("a.apl", "f←{\n⍵+1}\nr←f¨⍳6", "⍵", "{⍵>1}⍵"),
    ] {
        let mut editor = Editor::launch(name, text, json!({}));
        let message = json!({ "line": 2, "logMessage": format!("at {{{counter}}}!") });
        let set = editor.break_at(name, json!([message, { "line": 2, "condition": condition, "hitCondition": "%2" }, { "line": 2, "hitCondition": "often" }]));
        assert!(set[2]["message"].as_str().unwrap().contains("hit condition"));
        for (command, value) in [("configurationDone", "3"), ("continue", "5")] {
            editor.go(command);
            assert_eq!(editor.value(counter), value, "{name}");
        }
        editor.go("continue");
        assert!(
            editor.text("console").starts_with("at 1!\nat 2!\nat 3!\nat 4!\nat 5!\nat 6!\n"),
            "{name}: {:?}",
            editor.written
        );
    }
}

#[test]
fn a_tape_is_paged_set_watched_and_read() {
    let mut editor = Editor::launch(
        "a.bpk",
        "{cells 1:pair*2}<+>>-#>{f4240}+<{f4240}[-]",
        json!({ "options": "--cells 16" }),
    );
    editor.go("configurationDone");
    let (tape, locals) = (editor.scope("Tape"), editor.scope("Locals"));
    assert_eq!(editor.listing(&tape, json!({})), "ptr=1 [-1]=1 [0]=0 [1] pair[0]=65535");
    let cell =
        editor.children(&tape, json!({ "filter": "indexed", "start": 2, "count": 1 }))[0].clone();
    assert_eq!(
        editor.ask(
            "readMemory",
            json!({ "memoryReference": cell["memoryReference"], "offset": -4, "count": 6 })
        )["data"],
        "AQAAAP//"
    );
    let pair = editor.children(&locals, json!({}))[0].clone();
    assert_eq!(
        (editor.set(&pair, "[1]", "'a'"), editor.set(&tape, "[1] pair[0]", "2")),
        (json!("97"), json!("2"))
    );
    let info = editor.ask(
        "dataBreakpointInfo",
        json!({ "variablesReference": tape["variablesReference"], "name": cell["name"] }),
    );
    for (access, step) in [("read", "9"), ("write", "11")] {
        editor.ask(
            "setDataBreakpoints",
            json!({ "breakpoints": [{ "dataId": info["dataId"], "accessType": access }] }),
        );
        assert_eq!(
            (editor.go("continue")["reason"].clone(), editor.value("step")),
            (json!("data breakpoint"), step.to_owned())
        );
    }
    editor.is_refused(
        "variables",
        json!({ "variablesReference": tape["variablesReference"] }),
        "another stop",
    );
    let tape = editor.scope("Tape");
    assert_eq!(tape["indexedVariables"], 1_000_003);
    assert_eq!(
        editor.listing(&tape, json!({ "start": 1_000_001, "count": 9 })),
        "[1000000]=0 [1000001]=1"
    );
}

#[test]
fn arrays_unfold_and_forth_has_a_stack_and_variables() {
    let mut editor = Editor::launch("a.apl", "m←2 3⍴⍳6\nv←⍳1e6", json!({}));
    editor.go("configurationDone");
    let locals = editor.scope("Locals");
    let [matrix, vector] = editor.children(&locals, json!({})).try_into().unwrap();
    assert_eq!(
        editor.listing(&vector, json!({ "filter": "indexed", "start": 999_999, "count": 5 })),
        "[1000000]=1000000"
    );
    assert_eq!(
        (editor.set(&matrix, "[2;]", "7"), editor.value("+/,m")),
        (json!("7 7 7"), "27".to_owned())
    );

    let mut editor = Editor::launch("a.fs", "variable total 5 total ! 1 2", json!({}));
    editor.go("configurationDone");
    let (stack, variables) = (editor.scope("Stack"), editor.scope("Variables"));
    assert_eq!(
        (editor.set(&stack, "[1]", "3 3 *"), editor.listing(&stack, json!({}))),
        (json!("9"), "[0]=2 [1]=9".to_owned())
    );
    let total = editor
        .children(&variables, json!({}))
        .into_iter()
        .find(|it| it["name"] == "total")
        .unwrap();
    assert_eq!(
        editor
            .ask("readMemory", json!({ "memoryReference": total["memoryReference"], "count": 3 }))
            ["data"],
        "BQAA"
    );
    assert_eq!(
        editor.ask("evaluate", json!({ "expression": "total", "context": "hover" }))["result"],
        "5"
    );
    assert_eq!(
        editor.ask("completions", json!({ "text": "1 tot", "column": 6 }))["targets"],
        json!([{ "label": "total", "length": 3 }])
    );
    assert_eq!(
        editor.ask("completions", json!({ "text": ":reverse-c", "column": 11 }))["targets"][0]["label"],
        "reverse-continue"
    );
}

#[test]
fn the_console_gives_input_asks_why_and_is_followed() {
    let mut editor = Editor::launch("a.b", ",.,.\n>+", json!({}));
    assert!(editor.go("configurationDone")["description"].as_str().unwrap().contains(":input"));
    assert_eq!(editor.value(":input é"), "queued 2 bytes");
    editor.go("continue");
    assert!(editor.value(":why 0").contains("input byte 1") && editor.events.is_empty());
    assert!(editor.value(":origin 0").contains("step 2"));
    assert_eq!(
        (editor.event("stopped")["reason"].clone(), editor.place()),
        (json!("goto"), "main a.b:1:3".to_owned())
    );
    editor.is_refused(
        "evaluate",
        json!({ "expression": ":gotto 1", "context": "repl" }),
        "did you mean `goto`",
    );
    editor.is_refused(
        "evaluate",
        json!({ "expression": ":goto 1", "context": "watch" }),
        "expected",
    );
    editor.value(":save r");
    assert_eq!(editor.text("stdout"), "é");
    editor
        .ask("restart", json!({ "arguments": { "program": "r", "cwd": editor.folder.path("") } }));
    editor.event("stopped");
    let source = editor.top()["source"].clone();
    assert_eq!(
        (editor.value("step"), editor.ask("source", source)["content"].clone()),
        ("2".to_owned(), json!(",.,.\n>+"))
    );
}

#[test]
fn a_fault_and_a_caught_event_are_exceptions() {
    let mut editor = Editor::launch("a.bfx", ",.^", json!({ "input": "A" }));
    editor.ask("setExceptionBreakpoints", json!({ "filters": ["output"], "filterOptions": [{ "filterId": "input", "condition": "cell" }] }));
    for (command, id, words) in [
        ("configurationDone", "output", "output comes next"),
        ("continue", "fault", "the stack is empty"),
    ] {
        assert_eq!(editor.go(command)["reason"], "exception");
        let info = editor.ask("exceptionInfo", json!({}));
        assert!(
            info["exceptionId"] == id && info["description"].as_str().unwrap().contains(words),
            "{info}"
        );
    }
    editor.ask("continue", json!({}));
    assert_eq!(editor.event("exited")["exitCode"], 1);
}

#[test]
fn with_a_map_it_shows_and_steps_the_original() {
    let mut editor = Editor::with(&[], json!({}));
    editor.ask(
        "launch",
        json!({ "program": example("toy/triangle.bf"), "inputFile": example("toy/triangle.in") }),
    );
    editor.ask("setBreakpoints", json!({ "source": { "path": example("toy/triangle.toy") }, "breakpoints": [{ "line": 8 }] }));
    for (command, place) in
        [("configurationDone", "8:3"), ("next", "9:3"), ("stepBack", "8:3"), ("stepBack", "7:3")]
    {
        editor.go(command);
        assert_eq!(editor.place(), format!("main triangle.toy:{place}"));
    }
    editor.ask("stepIn", json!({ "granularity": "instruction" }));
    editor.event("stopped");
    let source = editor.top()["source"].clone();
    assert_eq!(editor.place(), "main triangle.bf:8:2");
    assert!(editor.ask("source", source)["content"].as_str().unwrap().starts_with("{cells"));
}

#[test]
fn a_restart_reads_the_file_again_and_keeps_the_breakpoints() {
    let mut editor = Editor::at_entry("a.b", "+\n+");
    editor.break_at("a.b", json!([{ "line": 2 }]));
    std::fs::write(editor.folder.path("a.b"), "[").unwrap();
    editor.is_refused("restart", json!({}), "a.b:1:1: this `[` has no matching");
    std::fs::write(editor.folder.path("a.b"), "+++\n+").unwrap();
    assert_eq!(editor.go("restart")["reason"], "entry");
    editor.go("continue");
    assert_eq!(editor.value("cell"), "3");
}

#[test]
fn any_run_can_be_paused_and_the_adapter_ends_with_its_client() {
    for (name, text) in
        [("a.b", "+[.]"), ("a.fs", ": go begin again ; go"), ("a.apl", "+/{1e5|⍵×⍵}⍣{0}⍳1e6")]
    {
        let mut editor = Editor::at_entry(name, text);
        editor.ask("continue", json!({}));
        editor.is_refused("stackTrace", json!({}), "running");
        assert_eq!(editor.go("pause")["reason"], "pause");
        editor.top();
        editor.send("evaluate", json!({ "expression": ":continue", "context": "repl" }));
        editor.event("continued");
        editor.requests = None;
        assert!(editor.adapter.wait().unwrap().success());
    }
}

#[test]
fn what_is_malformed_is_refused_and_it_goes_on() {
    let mut editor = Editor::with(&[], json!({}));
    for (text, words) in [
        ("Content-Length: 3\r\n\r\n{x}", "not JSON"),
        ("Content-Length: 2\r\n\r\n[]", "needs `type`"),
        ("Length: 2\r\n\r\n{}", "no valid Content-Length"),
        ("Content-Length: 99999999999\r\n\r\n{}", "at most 16 MiB"),
    ] {
        editor.write(text);
        assert!(editor.response()["message"].as_str().unwrap().contains(words), "{text}");
    }
    editor.is_refused("dance", json!({}), "no request `dance`");
    editor.is_refused("next", json!({}), "no program");
    editor.is_refused("launch", json!({ "program": 5 }), "a string or a list");
    editor.is_refused("launch", json!({ "program": "-" }), "not a regular file");
    editor.is_refused("launch", json!({ "program": "nowhere.b" }), "no such file");
    editor.is_refused(
        "launch",
        json!({ "program": "a.b", "options": ["--cells", "7"] }),
        "invalid value '7'",
    );
    editor.ask("disconnect", json!({}));
    assert!(editor.adapter.wait().unwrap().success());
}
