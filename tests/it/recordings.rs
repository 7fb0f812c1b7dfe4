use crate::Folder;

const VERSION_1: &str = include_str!("../fixtures/version-1.retape");
const QUESTIONS: &str =
    "state\ninfo b\ninfo names\ninfo bookmarks\ndisplay\ngoto 0\nstate\ngoto end\nstate\n";

#[test]
fn a_recording_reopens_its_moment_without_its_sources() {
    let folder = Folder::with(&[("a.bfx", "~>+#~>,</\\.>,^"), ("old", "retape recording 1")]);
    let script = "input \\xff\\n\"\nname 1 n\ndisplay n\nwatch 0 if n\nstep 2\nset n = 7\nbookmark b\ngoto end\nsave old\n";
    let first = folder.run(&["a.bfx", "--batch", "--cells", "16"], format!("{script}{QUESTIONS}"));
    std::fs::remove_file(folder.path("a.bfx")).unwrap();
    let second = folder.run(&["debug", "--recording", "old", "--batch"], QUESTIONS);
    assert!(second.stdout.starts_with(r#"{"status":"fault","step":11,"#), "{second:?}");
    assert_eq!(first.stdout.split_once("opens it\n").unwrap().1, second.stdout);
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 1);
}

#[test]
fn the_first_format_opens_however_it_travelled() {
    for text in [VERSION_1.to_owned(), format!("\u{feff}{}", VERSION_1.replace('\n', "\r\n"))] {
        let ran =
            Folder::with(&[("old", &text)]).run(&["--recording", "old", "--batch"], QUESTIONS);
        insta::allow_duplicates! { insta::assert_snapshot!(ran.stdout) }
    }
}

#[test]
fn the_second_format_keeps_every_kind_of_point() {
    let folder = Folder::with(&[("old", include_str!("../fixtures/version-2.retape"))]);
    insta::assert_snapshot!(
        folder.run(&["old", "--batch"], "info b\ninfo log\ncontinue\nstate\n").stdout
    );
}

#[test]
fn a_damaged_or_newer_recording_is_named_as_such() {
    for (text, words) in [
        (&VERSION_1[..200], "old is damaged: it was cut short"),
        (&VERSION_1.replace('+', "-"), "old is damaged"),
        (&VERSION_1.replace("recording 1", "recording 99"), "old is from a newer retape"),
        ("+++", "old is not a retape recording"),
    ] {
        let ran = Folder::with(&[("old", text)]).run(&["--recording", "old", "--batch"], "");
        assert!(ran.status == 2 && ran.stderr.contains(words), "{ran:?}");
    }
}

#[test]
fn saving_replaces_nothing_but_a_recording() {
    let folder = Folder::with(&[("a.b", "+")]);
    let ran = folder.run(&["a.b", "--batch"], "save a.b\nsave nowhere/x\n");
    assert!(
        ran.stderr.contains("left alone") && ran.stderr.contains("cannot write nowhere/x: no such"),
        "{ran:?}"
    );
    assert_eq!(std::fs::read(folder.path("a.b")).unwrap(), b"+");
}

#[test]
fn a_recording_is_never_taken_for_a_program() {
    let folder = Folder::with(&[("a.b", "+++")]);
    folder.run(&["--batch", "a.b"], "step 2\nsave kept\n");
    assert_eq!(folder.run(&["--batch", "kept"], "print cell").stdout, "2\n");
    assert!(folder.run(&["run", "kept"], "").stderr.contains("is a recording"));
}
