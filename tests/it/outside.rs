//! Files and clocks, and the debugger on the programs that use them.

use std::fs;

use crate::{Folder, Ran};

const APPENDS: &str = "n←1\n(⊂⍕n)⎕NPUT'log' 2\n≢⊃⎕NGET'log' 1\n";

fn debug(folder: &Folder, file: &str, commands: &[&str]) -> Ran {
    let commands = commands.iter().flat_map(|command| ["-x", command]);
    folder.run(&Vec::from_iter([file, "--batch"].into_iter().chain(commands)), "")
}

#[test]
fn an_effect_happens_once_and_only_when_asked_for() {
    let folder = Folder::with(&[("a.apl", APPENDS)]);
    let log = || fs::read_to_string(folder.path("log")).unwrap_or_default();
    debug(&folder, "a.apl", &["callees", "print 'x'⎕NPUT'log'"]);
    assert_eq!(log(), "");
    debug(&folder, "a.apl", &["continue", "goto 0", "continue", "reverse-continue", "continue"]);
    assert_eq!(log(), "1\n");
    let ran = debug(&folder, "a.apl", &["continue", "goto 1", "set n = 5", "continue"]);
    assert_eq!((&log()[..], ran.stdout.matches("used again").count()), ("1\n1\n5\n", 1), "{ran:?}");
}

#[test]
fn a_recording_has_the_answers_and_touches_no_file() {
    let folder = Folder::with(&[("a.apl", &format!("{APPENDS}⎕TS\n"))]);
    let saved = debug(&folder, "a.apl", &["continue", "save a.retape", "output"]);
    fs::remove_file(folder.path("log")).unwrap();
    let opened = debug(&folder, "a.retape", &["goto 0", "continue", "output"]);
    assert_eq!(opened.stdout.lines().last(), saved.stdout.lines().last());
    assert!(opened.status == 0 && !folder.path("log").exists(), "{opened:?}");
}

#[test]
fn files_can_be_refused() {
    let folder = Folder::with(&[("a.apl", APPENDS), ("a.fs", "include b.fs"), ("b.fs", "1 .")]);
    let ran = folder.run(&["run", "--no-files", "a.apl"], "");
    assert!(ran.stderr.contains("--no-files") && !folder.path("log").exists(), "{ran:?}");
    assert_eq!(folder.run(&["run", "--no-files", "a.fs"], "").status, 1);
}

#[test]
fn text_keeps_its_encoding_and_line_ends() {
    let folder = Folder::with(&[("a.apl", "t←⎕NGET'in' 1\n⌽¨⊃t\nt ⎕NPUT'out'\nt ⎕NPUT'out'")]);
    let bytes = Vec::from_iter("\u{feff}é⍴\r\n".encode_utf16().flat_map(u16::to_le_bytes));
    fs::write(folder.path("in"), &bytes).unwrap();
    let ran = folder.run(&["run", "a.apl"], "");
    assert!(ran.stdout.contains("⍴é") && ran.stderr.contains("out exists already"), "{ran:?}");
    assert_eq!(fs::read(folder.path("out")).unwrap(), bytes);
}

#[test]
fn a_folder_becomes_a_namespace() {
    let folder = Folder::with(&[("a.apl", "]link.create s src\ns.inner.twice 4")]);
    fs::create_dir_all(folder.path("src/inner")).unwrap();
    fs::write(folder.path("src/inner/twice.aplf"), " r←twice n\n r←##.two×n\n").unwrap();
    fs::write(folder.path("src/two.apla"), "2\n").unwrap();
    assert_eq!(folder.run(&["run", "a.apl"], "").stdout, "8\n");
}

#[test]
fn check_lists_all_that_is_missing() {
    let folder = Folder::with(&[("a.apl", "f←{⎕XML ⍵}\ng←{⎕SH ⍵}\n1")]);
    let ran = folder.run(&["check", "a.apl"], "");
    assert!(
        ran.status == 1 && ran.stderr.contains("have ⎕XML") && ran.stderr.contains("have ⎕SH"),
        "{ran:?}"
    );
    assert_eq!(folder.run(&["run", "a.apl"], "").stdout, "1\n");
}

#[test]
fn members_and_locals_are_watched_set_and_rewound() {
    let source = "s←⎕NS⍬ ⋄ s.k←0\n∇r←add n\n s.k+←n\n r←n+s.k\n∇\nadd¨1 2";
    let folder = Folder::with(&[("a.apl", source)]);
    let commands = [
        "break add",
        "continue",
        "delete 1",
        "watch s.k",
        "continue",
        "continue",
        "reverse-continue",
        "set s.k = 10",
        "set n = 7",
        "delete 2",
        "continue",
        "output",
    ];
    let ran = debug(&folder, "a.apl", &commands);
    assert!(
        ran.stdout.contains("s.k: 1 → 3") && ran.stdout.trim_end().ends_with("2 24"),
        "{ran:?}"
    );
}

#[test]
fn a_keyword_stops_once_and_why_follows_a_dot() {
    let folder = Folder::with(&[("a.apl", "s←(k:1)\n:If 2>1\ns.k←5\n:End\ns.k")]);
    let ran = debug(&folder, "a.apl", &["break 2", "continue", "continue", "why output 0"]);
    assert_eq!(ran.stdout.matches("breakpoint 1 at").count(), 1, "{ran:?}");
    assert!(ran.stdout.contains("s.k = 5, stored at 3:4"), "{ran:?}");
}

const WRITES: &str = r#"s" log" w/o create-file throw value log
: line ( n -- ) 0 <# #s #> log write-line throw ;
: lines 3 0 do i line loop ; lines
s" log" slurp-file nip . utime d."#;

#[test]
fn forth_writes_once_and_its_recording_touches_no_file() {
    let folder = Folder::with(&[("a.fs", WRITES)]);
    let log = || fs::read_to_string(folder.path("log")).unwrap_or_default();
    debug(&folder, "a.fs", &["callees", r#"print s" log" w/o create-file"#]);
    assert!(!folder.path("log").exists());
    debug(&folder, "a.fs", &["break line if n 2 =", "continue"]);
    assert_eq!(log(), "0\n1\n");
    debug(&folder, "a.fs", &["break line if n 2 =", "continue", "set stack[0] = 7", "continue"]);
    assert_eq!(log(), "0\n1\n7\n");
    let saved = debug(&folder, "a.fs", &["continue", "save a.retape", "output"]);
    fs::remove_file(folder.path("log")).unwrap();
    let opened = debug(&folder, "a.retape", &["goto 0", "continue", "output"]);
    assert_eq!(opened.stdout.lines().last(), saved.stdout.lines().last());
    assert!(opened.stdout.contains("\n6 ") && !folder.path("log").exists(), "{opened:?}");
    let refused = folder.run(&["run", "--no-files", "a.fs"], "");
    assert!(refused.stderr.contains("--no-files") && !folder.path("log").exists(), "{refused:?}");
}

#[test]
fn forth_has_arguments_and_blocks() {
    let text = r#"next-arg 1 block swap move update flush  1 load  next-arg type argc ?"#;
    let folder = Folder::with(&[("a.fs", text), ("a.b", "+"), ("b.b", ".")]);
    assert_eq!(folder.run(&["run", "a.fs", "--", "6 7 * .", "-x"], "").stdout, "42 -x1 ");
    assert_eq!(fs::read(folder.path("blocks.fb")).unwrap().len(), 2048);
    folder.run(
        &["a.fs", "--batch", "-x", "continue", "-x", "save a.retape", "--", "2 3 * .", "b"],
        "",
    );
    assert!(debug(&folder, "a.retape", &["output"]).stdout.contains("6 b1"));
    assert_eq!(folder.run(&["run", "a.b", "--", "b.b"], "").stdout, "\u{1}");
}

#[test]
fn one_item_of_an_apl_array_can_be_watched() {
    let folder = Folder::with(&[("a.apl", "m←2 2⍴⍳4\nm[1;1]←7\nm[2;1]←9\nm←m+1")]);
    let ran = debug(&folder, "a.apl", &["until 2", "watch m[2;1]", "continue", "continue"]);
    assert!(ran.stdout.contains("m[2;1]: 3 → 9") && ran.stdout.contains("9 → 10"), "{ran:?}");
}
