//! Source maps, expected output, and the conventions of other tools.

use crate::{Folder, example};

const LETTER_A: &str = "++++++++[>++++++++<-]>+";

fn map(fields: &str) -> String {
    format!(r#"{{"version": 3, "sources": ["a.toy"], "names": ["f"], {fields}}}"#)
}

#[test]
fn the_toy_s_output_is_what_it_makes_now_and_passes_its_test() {
    let source = std::fs::read_to_string(example("toy/triangle.toy")).unwrap();
    let folder = Folder::with(&[("triangle.toy", &source)]);
    crate::toy::compile(&folder.path("triangle.toy")).unwrap();
    for name in ["triangle.bf", "triangle.bf.map"] {
        assert_eq!(
            std::fs::read(folder.path(name)).unwrap(),
            std::fs::read(example(&format!("toy/{name}"))).unwrap()
        );
    }
    assert!(folder.run(&["test", &example("toy")], "").stdout.ends_with("1 passed, 0 failed\n"));
}

#[test]
fn columns_are_utf_16_and_an_index_map_is_joined() {
    let part = |name: &str| {
        format!(
            r#"{{"version": 3, "sourceRoot": "src", "sources": ["{name}"], "sourcesContent": ["x\n😀y"], "mappings": "AAAA,CACE,C"}}"#
        )
    };
    let sections = [(0, 2, "my%20a.toy"), (1, 0, "b.toy")].map(|(line, column, name)| {
        format!(r#"{{"offset": {{"line": {line}, "column": {column}}}, "map": {}}}"#, part(name))
    });
    let folder = Folder::with(&[
        ("a.b", "😀+++\r\n>>>"),
        ("other", &format!(r#"{{"version": 3, "sections": [{}]}}"#, sections.join(","))),
    ]);
    let ran = folder.run(
        &["a.b", "--source-map", "other", "--batch"],
        "line\nstep\nstate\nline\nbreak b.toy:2\nsave r\n",
    );
    assert!(
        ran.stdout.contains("my a.toy:2:2 (a.b:1:3), step 1")
            && ran.stdout.contains(r#""original":null"#),
        "{ran:?}"
    );
    std::fs::remove_file(folder.path("other")).unwrap();
    let ran = folder.run(&["r", "--batch"], "continue\nstate\n");
    assert!(
        ran.stdout
            .replace("\\\\", "/")
            .contains(r#""original":{"file":"src/b.toy","line":2,"column":2}"#),
        "{ran:?}"
    );
}

#[test]
fn a_line_stands_for_each_place_that_has_its_code() {
    let folder = Folder::with(&[
        ("a.b", "++\n[>+\n<-]\n>."),
        ("a.toy", "one\n\nthree\nfour\n"),
        ("a.b.map", &map(r#""mappings": "AAAA;AAEAA;AACAA;AADA""#)),
    ]);
    let ran = folder.run(
        &["a.b", "--batch"],
        "break a.toy:2\nc\nc\nc\nc\ncount a.toy:3\nbreak f\nbreak a.toy:5\n",
    );
    insta::assert_snapshot!(ran.stdout + &ran.stderr + &folder.run(&["profile", "a.b"], "").stdout);
}

#[test]
fn a_bad_map_is_a_warning_and_the_program_runs() {
    let too_deep =
        r#"{"version": 3, "sections": [{"offset": {"line": 0, "column": 0}, "map": "#.repeat(5000);
    for (text, words) in [
        (map(r#""mappings": "AA!A""#), "not valid VLQ"),
        (map(r#""mappings": "AAAg""#), "not valid VLQ"),
        (map(r#""mappings": "gggggggggggggggggA""#), "not valid VLQ"),
        (map(r#""mappings": "AA""#), "a segment has 2 fields"),
        (map(r#""mappings": "ACAA""#), "index 1 is out of range for its `sources`"),
        (map(r#""mappings": "AAAAD""#), "index -1 is out of range for its `names`"),
        (map(r#""mappings": "AADA""#), "negative"),
        (map(r#""mappings": ";;;AAAA""#), "does not fit"),
        (map(r#""mappings": "gQAAA""#), "no line 1 with a column 257"),
        (map(r#""mappings": "AAAA""#), "an original is missing: cannot read a.toy"),
        (map(r#""mappings": "AAAA""#).replace("a.toy", "folder"), "not a regular file"),
        (
            map(r#""mappings": "AASA", "sourcesContent": ["x"]"#),
            "names line 10 of a.toy, which has 1 line",
        ),
        (map(r#""mappings": "AAAA""#).replace('3', "2"), "`version` is not 3"),
        (too_deep, "is not used"),
        ("{".to_owned(), "not a map in JSON"),
    ] {
        let folder = Folder::with(&[("a.b", &format!("{LETTER_A}.")), ("a.b.map", &text)]);
        std::fs::create_dir(folder.path("folder")).unwrap();
        let ran = folder.run(&["run", "a.b"], "");
        assert!(
            ran.status == 0 && ran.stdout == "A" && ran.stderr.contains(words),
            "{words}: {ran:?}"
        );
    }
}

#[test]
fn a_wrong_byte_is_a_fault_at_what_would_write_it() {
    for (name, text, place) in [
        ("a.b", &*format!("{LETTER_A}.\n[+.]"), "a.b:2:3"),
        ("a.fs", "65 emit\n: go 66 begin dup emit 1+ again ; go", "a.fs:2:19"),
        ("a.apl", "⍞←'AB'\n⍞←'C'\n{∇⍵}0", "a.apl:2:"),
    ] {
        let folder = Folder::with(&[(name, text), ("want", "ABD")]);
        let ran = folder.run(&["run", name, "--expect", "want"], "");
        assert!(ran.status == 1 && ran.stdout == "AB" && ran.stderr.contains(place), "{ran:?}");
        assert!(
            ran.stderr
                .contains(r#"would write "C" where want has "D", at byte 2 (line 1, after "AB")"#),
            "{ran:?}"
        );
        let ran = folder
            .run(&[name, "--expect", "want", "--batch"], "c\nstep 99\nrs\nc\noutput\nsave r\n");
        let stops: Vec<&str> = ran.stdout.lines().collect();
        assert!(stops[0] == stops[1] && stops[0] == stops[3] && stops[4] == "AB", "{ran:?}");
        assert!(folder.run(&["r", "--batch"], "state\n").stdout.contains(r#""status":"fault""#));
    }
}

#[test]
fn a_mended_value_gets_past_the_wrong_byte() {
    let folder = Folder::with(&[("a.b", &format!("{LETTER_A}.+.")), ("want", "CDE")]);
    let ran = folder.run(&["a.b", "--expect", "want", "--batch"], "c\nset cell = 'C'\nc\n");
    assert!(ran.stdout.contains(r#"ends 1 byte short of want, which goes on with "E""#), "{ran:?}");
}

#[test]
fn test_reports_each_failure_with_a_command_that_goes_there() {
    let folder = Folder::with(&[
        ("good.fs", "key 1+ emit"),
        ("good.in", "A"),
        ("good.out", "B"),
        ("bad one.b", "#,+."),
        ("bad one.in", "A"),
        ("bad one.out", "C"),
        ("slow.b", "+[]"),
        ("slow.out", ""),
        ("broken.b", "["),
        ("broken.out", ""),
        ("untested.b", "["),
    ]);
    let ran = folder.run(&["test", ".", "--timeout", "1"], "");
    let report = ran.stdout.replace(".\\", "").replace("./", "");
    for words in [
        "[4/4]",
        "1 passed, 3 failed",
        "did not end within 1 second",
        "no matching",
        "retape 'bad one.b' --input 'bad one.in' --expect 'bad one.out' -x 'goto end'",
    ] {
        assert!(ran.status == 1 && report.contains(words), "{words}: {ran:?}");
    }
    let there = folder.run(
        &[
            "bad one.b",
            "--input",
            "bad one.in",
            "--expect",
            "bad one.out",
            "-x",
            "goto end",
            "--batch",
        ],
        "",
    );
    assert!(there.stdout.contains("fault at bad one.b:1:4"), "{there:?}");
    assert!(
        folder.run(&["test", "slow.b", "--max-steps", "50"], "").stdout.contains("within 50 steps")
    );
    assert_eq!(folder.run(&["test", "untested.b"], "").status, 1);
}

#[test]
fn a_convention_is_suggested_and_its_option_reads_it() {
    let ook = "Ook. Ook. ".repeat(65) + "Ook! Ook.";
    for (text, option) in [
        ("+{41}.", "--dialect ibf"),
        (&*format!("(>{LETTER_A}.):"), "--dialect pbrain"),
        (&ook, "--dialect ook"),
        ("[!],.!A", "--bang"),
    ] {
        let folder = Folder::with(&[("a.b", text)]);
        assert!(folder.run(&["check", "a.b"], "").stdout.contains(option), "{option}");
        let arguments = Vec::from_iter(["run", "a.b"].into_iter().chain(option.split(' ')));
        assert_eq!(folder.run(&arguments, "").stdout, "A", "{option}");
    }
    let prose = Folder::with(&[(
        "a.b",
        "Read it (all of it): then ,[.,] and smile :-) Done! {3} +{ of them",
    )]);
    assert!(!prose.run(&["check", "a.b"], "").stdout.contains("--"));
    assert_eq!(prose.run(&["run", "-", "--bang"], ",[.,]!hi").stdout, "hi");
}

#[test]
fn an_addr_file_names_cells() {
    let folder =
        Folder::with(&[("a.bpk", ">{b}+{f}"), ("a.bpk.addr", "aa[3] row\r\nab one\nnonsense\n")]);
    let ran = folder.run(&["a.bpk", "--batch"], "c\nprint row\nprint one\n");
    assert!(
        ran.stdout.ends_with("[0, 15, 0]\n15\n") && ran.stderr.contains("line 3 of the .addr file"),
        "{ran:?}"
    );
}

#[test]
fn a_first_format_recording_is_read_as_it_was_then() {
    let folder = Folder::with(&[("old", include_str!("../fixtures/version-1-rules.retape"))]);
    for _ in 0..2 {
        let ran = folder.run(&["old", "--batch"], "state\nsave old\n");
        assert!(ran.stdout.starts_with(r#"{"status":"finished","step":2,"#), "{ran:?}");
    }
}
