use crate::Folder;

fn answers(name: &str, text: &str, script: &str) -> String {
    let ran =
        Folder::with(&[(name, text)]).run(&[name, "--batch", "--input-text", "\u{2}\u{3}"], script);
    ran.stdout + &ran.stderr
}

#[test]
fn a_trace_has_each_call_as_it_returns() {
    let folder = Folder::with(&[(
        "a.fs",
        ": sq dup * ;\n: f sq swap sq + ;\n: stuck 1 0 / ;\n9 3 4 f stuck",
    )]);
    let ran = folder.run(&["trace", "a.fs"], "");
    let calls = Vec::from_iter(
        ran.stdout.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap()),
    );
    let facts = Vec::from_iter(
        calls.iter().map(|call| format!("{} {} {}", call["name"], call["takes"], call["leaves"])),
    );
    assert_eq!(
        facts,
        [r#""sq" [4] [16]"#, r#""sq" [3] [9]"#, r#""f" [3,4] [25]"#, r#""stuck" [] null"#]
    );
    assert_eq!(
        folder
            .run(&["trace", "--depth", "1", "--function", "f", "a.fs"], "")
            .stdout
            .lines()
            .count(),
        1
    );
    folder.run(&["trace", "--perfetto", "t.json", "a.fs"], "");
    let text = std::fs::read_to_string(folder.path("t.json")).unwrap();
    assert!(
        serde_json::from_str::<serde_json::Value>(&text).is_ok() && text.contains("\"sq\""),
        "{text}"
    );
}

#[test]
fn calls_are_listed_past_and_future() {
    insta::assert_snapshot!(answers(
        "a.apl",
        "fib←{⍵<2:⍵ ⋄ (∇⍵-1)+∇⍵-2}\nfib 9\n",
        "callees\nuntil fib\ncallees\ncalls fib if ⍵=6\nfinish\n"
    ));
}

#[test]
fn why_ends_at_input_and_constants() {
    insta::assert_snapshot!(
        [
            answers(
                "a.bfx",
                "{cells 0:a 1:b 2:total}\n,>,&<\n[->>++<<]\n>>^+++.",
                "continue\nwhy output 0\n"
            ),
            answers(
                "a.fs",
                "variable x\n: twice { n } n n + ;\nkey twice 4 swap - x !",
                "continue\nwhy x\n"
            ),
            answers("a.apl", "a←2\nf←{⍵×a}\nb←1+f 5", "continue\nwhy b\n"),
        ]
        .join("\n")
    );
}

#[test]
fn a_note_with_an_operator_or_a_mistake_is_warned_of() {
    let ran = Folder::with(&[("a.bfx", "{cells -1:a}\n{fn 2x}~+~\n{prose}")])
        .run(&["check", "a.bfx"], "");
    let text = ran.stdout + &ran.stderr;
    assert!(
        text.contains("a.bfx:1:8")
            && text.contains("`_`")
            && text.contains("a.bfx:2:1")
            && !text.contains("a.bfx:3"),
        "{text}"
    );
}

#[cfg(unix)]
#[test]
fn points_come_back_and_follow_edits() {
    use crate::pty::Pty;
    let folder = Folder::with(&[("a.b", "+++\n>++\n")]);
    Pty::start(&folder, "$RETAPE a.b -b 2:2 -x 'name 1 pair'; echo gone")
        .sees("● 1 2:2")
        .sees("pair")
        .send("q")
        .sees("gone");
    std::fs::write(folder.path("a.b"), "a new line\n+++\n>++\n").unwrap();
    Pty::start(&folder, "$RETAPE a.b; echo gone")
        .sees("● 1 3:2")
        .sees("pair")
        .send("q")
        .sees("gone");
    Pty::start(&folder, "$RETAPE a.b --fresh").sees("step 0").send("c").sees("finished");
    let kept = std::fs::read_dir(folder.path("state")).unwrap().next().unwrap().unwrap().path();
    std::fs::write(folder.path("a.b"), "+++\n>++\n").unwrap();
    std::fs::write(kept, include_str!("../fixtures/kept-version-1.json")).unwrap();
    Pty::start(&folder, "$RETAPE a.b")
        .sees("2:2 if ptr")
        .sees("pair = 0")
        .send(":goto two\r")
        .sees("step 2");
}
