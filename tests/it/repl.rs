use crate::Folder;

fn repl(folder: &Folder, files: &[&str], typed: &str) -> (String, String) {
    let ran = folder.run(&[&["repl", "--io", "numbers"], files].concat(), typed);
    assert_eq!(ran.status, 0, "{ran:?}");
    (ran.stdout.replace('\n', " "), ran.stderr)
}

#[test]
fn entries_share_one_machine_and_errors_change_nothing() {
    let folder = Folder::with(&[("a.bfx", "~>+++<~+&-"), ("bad.bfx", "+~"), ("b c.b", ">.<")]);
    let typed =
        "|\n~\n>[\n-]<~ +]\n!.[-]\n:l bad.bfx none \"b c.b\"\n^.^+.\n.\n:nonsense\n,.\n42\n[";
    let (output, errors) = repl(&folder, &["a.bfx", "bad.bfx"], typed);
    assert_eq!(output, "1 3 1 1 42 ");
    for words in [
        "entry 2:3:7",
        "bad.bfx:1:2",
        "none: there is no such",
        "stack is empty",
        "`:nonsense`",
        "no matching `]`",
    ] {
        assert!(errors.contains(words), "no {words} in {errors}");
    }
}

#[test]
fn undo_and_reset_take_back_cells_functions_and_faults() {
    let typed = "-.\n~~+++\n^\n++\n:undo\n:undo\n.\n:u\n:u\n.!.\n:reset\n.\n:undo\n:undo\n";
    let (output, errors) = repl(&Folder::with(&[]), &[], typed);
    assert_eq!(output, "-1 2 -1 0 0 ");
    assert!(errors.ends_with("there is nothing to undo\n"), "{errors}");
}

#[test]
fn entries_are_timed_recorded_and_saved() {
    let folder = Folder::with(&[("old", "mine")]);
    let (_, errors) =
        repl(&folder, &[], "+\n:s old\n:s new\n:t\n++[\n-]\n]\n>\n:undo\n.#\n:s\n-\n:q\n.\n");
    assert!(
        errors.contains("old is there already")
            && errors.contains(", 9 steps")
            && errors.contains("Pointer at 0"),
        "{errors}"
    );
    assert_eq!(std::fs::read_to_string(folder.path("new")).unwrap(), "++[\n-]\n.#\n");
}

#[test]
fn the_standard_library_is_there_on_request() {
    let ran = Folder::with(&[]).run(&["repl", "--std"], ">++++>+/>+/<</\\\\</\\\n123 45\n");
    assert_eq!(ran.stdout, "5535");
}
