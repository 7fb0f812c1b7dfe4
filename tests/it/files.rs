//! Nothing is lost, and users' text stays text.

use crate::Folder;

const RECORDING: &str = include_str!("../fixtures/version-1.retape");

#[test]
fn an_output_replaces_only_its_own_kind() {
    let folder =
        Folder::with(&[("a.b", "main 3\n"), ("b.b", "+"), ("old", "main;fn 0 5\nmain 2\n")]);
    for arguments in [["a.b", "a.b"], ["b.b", "a.b"], ["no/where", "b.b"]] {
        let ran = folder.run(&[&["profile", "--folded"], &arguments[..]].concat(), "");
        assert!(ran.status == 2 && ran.stdout.is_empty(), "{ran:?}");
    }
    assert_eq!(folder.run(&["profile", "--folded", "old", "b.b"], "").status, 0);
    let texts =
        ["a.b", "b.b", "old"].map(|name| std::fs::read_to_string(folder.path(name)).unwrap());
    assert_eq!(texts, ["main 3\n", "+", "main 1\n"]);
}

#[cfg(unix)]
#[test]
fn folded_stacks_go_to_standard_output_whatever_that_is() {
    let folder = Folder::with(&[("a.b", "+")]);
    let script = "$RETAPE profile --folded /dev/stdout a.b | cat; $RETAPE profile --folded /dev/stdout a.b >out";
    crate::pty::Pty::start(&folder, script).sees("main 1\n1 step").child.wait().unwrap();
    assert!(std::fs::read_to_string(folder.path("out")).unwrap().starts_with("main 1\n1 step"));
}

#[test]
fn a_name_may_be_quoted() {
    let folder = Folder::with(&[("a.b", "+")]);
    folder.run(&["--batch", "a.b"], "save \"my run\"\n");
    assert!(folder.path("my run").exists());
}

#[test]
fn a_recording_is_one_in_any_encoding() {
    let units = |mark| format!("{mark}{RECORDING}").encode_utf16().collect::<Vec<_>>();
    let folder = Folder::with(&[("plain", RECORDING)]);
    let wanted = folder.run(&["plain", "--batch"], "state").stdout;
    for bytes in [
        format!("\u{feff}\n{RECORDING}").into_bytes(),
        units("\u{feff}").into_iter().flat_map(u16::to_le_bytes).collect(),
        units("").into_iter().flat_map(u16::to_le_bytes).collect(),
        units("").into_iter().flat_map(u16::to_be_bytes).collect(),
    ] {
        std::fs::write(folder.path("x"), bytes).unwrap();
        assert_eq!(folder.run(&["x", "--batch"], "state").stdout, wanted);
        assert!(folder.run(&["run", "x"], "").stderr.contains("is a recording"));
        assert!(folder.run(&["repl"], ":load x").stderr.contains("is a recording"));
    }
    let ran = folder.run(&["plain", "--batch", "--input-text", "a"], "");
    assert!(ran.stderr.starts_with("error: --input-text cannot be used"), "{ran:?}");
}

#[test]
fn odd_bytes_and_characters_are_named() {
    let folder = Folder::with(&[("b.fs", "1\u{a0}2 +")]);
    std::fs::write(folder.path("a.fs"), b".( caf\xC3\xA9)\n\\ na\xEFve").unwrap();
    assert_eq!(folder.run(&["run", "a.fs"], "").stdout, "café");
    assert!(folder.run(&["check", "a.fs"], "").stderr.contains("a.fs:2:5: the byte 0xEF"));
    for command in ["run", "check"] {
        assert!(folder.run(&[command, "b.fs"], "").stderr.contains("U+00A0 is a no-break space"));
    }
}

#[cfg(unix)]
#[test]
fn no_escape_sequence_gets_out() {
    let (odd, other) = ("\x1b[2J\u{9b}.b", "\x1b[2J\u{9b}.fs");
    let folder = Folder::with(&[
        (odd, "+"),
        (other, ": \u{9b}x 1 ; \u{9b}x"),
        ("t.toml", "inherits = \"\\u001b\\u009b\""),
        ("a.apl", "x←'\x1b\u{9b}'"),
    ]);
    for arguments in [
        &["--theme", "t.toml", "a.apl"][..],
        &["run", odd, other],
        &["run", "--cells", odd, odd],
        &["--batch", "-x", "state", odd],
        &["profile", "--folded", "/dev/stdout", other],
        &["run", "--tree", "a.apl"],
        &["ir", odd],
    ] {
        let ran = folder.run(arguments, "");
        let all = ran.stdout + &ran.stderr;
        assert!(!all.is_empty() && !all.contains(['\x1b', '\u{9b}']), "{arguments:?}: {all:?}");
    }
    let state = folder.run(&["--batch", "-x", "state", odd], "").stdout;
    assert_eq!(serde_json::from_str::<serde_json::Value>(&state).unwrap()["file"], odd);
}

#[cfg(unix)]
#[test]
fn a_small_main_stack_is_enough() {
    let script = "ulimit -s 200; $RETAPE run --lang apl -e '≢⍕-⊂⍣498⊢1 2'; echo status $?";
    crate::pty::Pty::start(&Folder::with(&[]), script).sees("status 0");
}

#[test]
fn too_large_an_array_is_refused_before_it_is_made() {
    use wait4::Wait4;
    for code in ["{⍵,⍵}⍣40⊢1", "≢⍕⍳2e6", "a←1e7⍴1 ⋄ b←a+0.5", "a←4e7⍴1 ⋄ b←⌽a"]
    {
        let mut command = std::process::Command::new(crate::BINARY);
        command.args(["run", "--lang=apl", "--max-memory=64M", "-e", code]);
        let usage = command.stderr(std::process::Stdio::null()).spawn().unwrap().wait4().unwrap();
        assert!(
            usage.status.code() == Some(1) && usage.rusage.maxrss < 80 << 20,
            "{code}: {usage:?}"
        );
    }
}
