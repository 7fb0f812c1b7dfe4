use std::io::Read;
use std::process::{Command, Stdio};

use crate::{BINARY, Folder};

#[test]
fn bad_input_names_its_cause_and_sets_the_status() {
    let folder = Folder::with(&[("open.b", "+[\n"), ("empty.b", ""), ("ok.b", "+")]);
    for (arguments, status, words) in [
        ("run missing.b", 2, "missing.b: there is no such file"),
        ("check .", 2, "it is a folder"),
        ("run empty.b", 0, "empty.b is empty"),
        ("check ok.b open.b", 1, "open.b:1:2"),
        ("ok.b", 2, "needs a terminal"),
        ("ok.b --theme plaid", 2, "neither a file nor a theme"),
        ("ok.b --batch -x jump", 1, "there is no command `jump`"),
        ("ok.b --batch -b 7", 1, "line 7 is past the end"),
        ("run ok.b --tape ring:0", 2, "at least one cell"),
        ("run ok.b --tape ring:9999999999", 1, "--max-memory"),
    ] {
        let ran = folder.run(&arguments.split(' ').collect::<Vec<_>>(), "");
        assert!(ran.status == status && ran.stderr.contains(words), "{arguments}: {ran:?}");
    }
}

#[test]
fn a_fault_keeps_the_output_and_lists_the_frames() {
    let ran = Folder::with(&[]).run(&["run", "--dialect", "stack", "-e", "~^~,.[-]|"], "x");
    assert_eq!((ran.status, ran.stdout.as_str()), (1, "x"));
    assert!(ran.stderr.contains("#0 fn 0 at -e:1:2") && ran.stderr.contains("#1 main at -e:1:9"));
}

#[test]
fn a_mark_dumps_in_the_stack_dialect_or_on_request() {
    let folder = Folder::with(&[("a.BFX", "~~+&<--&#"), ("a.b", "+#")]);
    let dump =
        "-1: -2\n0: 1\nPointer at -1\nStack size: 2\nStack: [1, -2]\nNumber of functions: 1\n";
    assert_eq!(folder.run(&["run", "a.BFX"], "").stderr, dump);
    assert_eq!(folder.run(&["run", "a.b"], "").stderr, "");
    assert!(folder.run(&["run", "a.b", "--dump"], "").stderr.starts_with("0: 1\n"));
}

#[test]
fn batch_reads_commands_from_standard_input() {
    let arguments = ["debug", "a.b", "--batch", "--input-text", "hi", "--no-hash", "--eof", "-1"];
    let ran = Folder::with(&[("a.b", ",+[-.#,+]")]).run(&arguments, "c\r\n\noutput\nquit\nstate\n");
    assert_eq!((ran.status, ran.stdout.as_str()), (0, "finished at step 15\nhi\n"));
}

#[test]
fn output_appears_during_a_run_and_a_closed_pipe_ends_it_quietly() {
    let spawn = |code| {
        let mut command = Command::new(BINARY);
        let piped = command.stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = piped.args(["run", "-e", code]).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        child
    };
    let mut silent = spawn("+.[]");
    silent.kill().and_then(|()| silent.wait()).unwrap();
    let ended = spawn("+[.]").wait_with_output().unwrap();
    assert_eq!((ended.status.code(), ended.stderr), (Some(0), Vec::new()));
}

#[test]
fn ir_shows_each_rewrite_beside_its_source() {
    let source =
        "+++--,>><<<[-]\n.[->+>--<<]\n,[<<<]\n[,]\n++!!--.,[[-].]\n,[->[->+>+<<]>>[-<<+>>]<<<]";
    let folder = Folder::with(&[("a.bfx", source)]);
    insta::assert_snapshot!(folder.run(&["ir", "a.bfx"], "").stdout);
    assert!(folder.run(&["ir", "a.bfx", "--parsed"], "").stdout.contains("  add -1\n"));
}

#[test]
fn every_engine_reports_the_same_steps() {
    let engines = ["auto", "step", "interp", if cfg!(feature = "jit") { "jit" } else { "auto" }];
    for engine in engines {
        let arguments = ["run", "--stats", "--engine", engine, "-e", "-[>-[>+++[-]<-]<-]"];
        assert!(
            Folder::with(&[]).run(&arguments, "").stderr.starts_with("steps: 911,882 "),
            "{engine}"
        );
    }
}

#[test]
fn the_profile_lists_loops_functions_and_chains_of_calls() {
    let folder = Folder::with(&[("a.bfx", "~>+++[>++[-]<-]<~\n~-|+~\n|+|>>++[-<<|>>].")]);
    let ran = folder.run(&["profile", "a.bfx", "--folded", "out"], "");
    insta::assert_snapshot!(ran.stdout + &std::fs::read_to_string(folder.path("out")).unwrap());
}

#[test]
fn text_input_means_the_same_however_it_was_saved() {
    let folder = Folder::with(&[("a.b", ",.,."), ("a.apl", "⎕+⎕")]);
    for (arguments, text, wanted) in [
        (&["run", "--io", "numbers", "a.b"][..], "12\n3\n", "12\n3\n"),
        (&["run", "a.apl"], "12\n¯3\n", "9\n"),
        (&["repl", "--lang", "apl"], "x←2\nx×3\n", "6\n"),
        (&["--batch", "a.b"], "p 1\np 2\n", "1\n2\n"),
    ] {
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let wide = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let others = [&marked, &text.replace('\n', "\r"), text.trim_end()]
            .map(|text| text.as_bytes().to_vec());
        for input in others.into_iter().chain([wide]) {
            assert_eq!(folder.run(arguments, &input).stdout, wanted, "{arguments:?} {input:?}");
        }
    }
    assert_eq!(folder.run(&["run", "-e", ",.,.,."], "\u{feff}").stdout, "\u{feff}");
}

#[test]
fn an_error_names_a_doubtful_encoding() {
    let folder = Folder::with(&[]);
    for (bytes, wanted) in
        [(&b"\xE2\x8D\xB33 \xE9"[..], "0xE9 is not UTF-8"), (b"s#3\0]\0", "UTF-16")]
    {
        std::fs::write(folder.path("a.apl"), bytes).unwrap();
        let ran = folder.run(&["run", "a.apl"], "");
        assert!(ran.stderr.contains(wanted), "{ran:?}");
    }
}

#[test]
fn a_file_of_commands_runs_in_place_and_its_mistakes_have_lines() {
    let folder = Folder::with(&[
        ("a.b", "+++"),
        ("one", "step\r\nsource two\r\nprint cell"),
        ("two", "# more\nstep\njump"),
        ("loop", "\nsource loop"),
    ]);
    let ran = folder
        .run(&["a.b", "--batch", "-x", "source one", "-x", "source loop", "-x", "print step"], "");
    assert!(ran.stdout.ends_with("step 2\n2\n2\n"), "{ran:?}");
    assert!(
        ran.stderr.contains("two:3: jump: there is no")
            && ran.stderr.contains("loop:2: loop leads back"),
        "{ran:?}"
    );
}

#[test]
fn json_gives_one_line_for_each_command() {
    let ran = Folder::with(&[("a.bfx", "+.^")])
        .run(&["a.bfx", "--batch", "--json"], "watch 0\nc\nc\noutput\njump\nbt\n");
    let lines: Vec<serde_json::Value> =
        ran.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!((lines.len(), ran.status, &*ran.stderr), (6, 1, ""));
    assert_eq!(
        [&lines[1]["new"], &lines[2]["reason"], &lines[3]["output"], &lines[4]["error"]]
            .map(ToString::to_string),
        ["1", "\"fault\"", "\"\\u0001\"", "\"usage\""]
    );
}
