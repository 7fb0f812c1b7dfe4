use std::fs;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use tempfile::TempDir;

use super::tests::{Driver, PRESS, open, open_file};
use crate::source::SourceFile;
use crate::tui::terminal::Screen;

fn on_disk(bytes: &[u8]) -> (TempDir, PathBuf, Driver) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("a.b");
    fs::write(&path, bytes).unwrap();
    let driver = open_file(&Arc::new(SourceFile::read(&path).unwrap()));
    (folder, path, driver)
}

#[test]
fn applying_restarts_and_breakpoints_keep_their_operators() {
    let mut driver = open("a.b", "+++\n>.#<");
    driver
        .types(":b 2:2\n:disable 1\nse")
        .keys("Home")
        .types("+++\n#")
        .keys("Down Home")
        .types("--");
    driver.keys("Esc").shows("restarted").shows("step 0").types(":info b\n");
    driver.shows("1: a.b:3:5 #, disabled").shows("2: a.b:3:4").shows("3: a.b:2:1 #");
}

#[test]
fn a_syntax_error_shows_at_once_and_leaves_the_program_alone() {
    let mut driver = open("a.b", "+++");
    driver.types("sse[");
    insta::assert_snapshot!(driver.text());
    driver.keys("Esc").shows("the old program stays").shows("step 2").lacks("++[+");
    driver.types("e]").shows("++[]+").lacks("✗");
}

#[test]
fn undo_selection_search_and_paste() {
    let mut driver = open("a.b", "one <+> two");
    let select = Event::Key(KeyEvent::new(KeyCode::End, KeyModifiers::SHIFT));
    driver
        .keys("e End Ctrl-F")
        .types("> t\n")
        .send(select)
        .keys("Ctrl-X Home Ctrl-V")
        .shows("> twoone <+ ");
    driver.send(Event::Paste("\x1bx\r\ny".into())).shows("two␛x ").shows("2 yone");
    driver.keys("Ctrl-Z Ctrl-Z Ctrl-Z").shows("one <+> two").keys("Ctrl-Y").lacks("two");
    driver
        .mouse(PRESS, 8, 2)
        .types("!")
        .shows("on!e")
        .keys("Ctrl-F")
        .types("zz\n")
        .shows("`zz` is not in");
    driver.draw_at_every_size();
}

#[test]
fn saving_keeps_the_encoding_and_the_line_ends() {
    for (old, new) in [
        (&b"\xFF\xFE+\0\r\0\n\0"[..], &b"\xFF\xFE\xE9\0\r\0\n\0+\0\r\0\n\0"[..]),
        (b"\xFE\xFF\0+", b"\xFE\xFF\0\xE9\0\n\0+"),
        (b"\xEF\xBB\xBF+\r", b"\xEF\xBB\xBF\xC3\xA9\r+\r"),
        (b"+\xDF\n", b"\xE9\n+\xDF\n"),
    ] {
        let (_folder, path, mut driver) = on_disk(old);
        driver.types("eé\n").shows("unsaved").keys("Ctrl-S").lacks("unsaved").keys("Esc q");
        assert!(fs::read(path).unwrap() == new && driver.screen.is_done());
    }
}

#[test]
fn a_failed_save_leaves_the_file_and_the_text_whole() {
    let (_folder, path, mut driver) = on_disk(b"+\xDF");
    driver
        .types("e語")
        .keys("Ctrl-S")
        .shows("Windows-1252 has no `語")
        .keys("Enter Backspace")
        .types("mine");
    let mut permissions = path.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    driver.keys("Ctrl-Q").shows("is not saved").keys("Enter").shows("read-only").shows("mine+ß");
    assert!(fs::read(&path).unwrap() == b"+\xDF" && !driver.screen.is_done());
    assert!(driver.keys("Ctrl-Q Down Enter").screen.is_done());
}

#[test]
fn a_change_on_disk_is_offered_and_never_overwritten_silently() {
    let (_folder, path, mut driver) = on_disk(b"+");
    let change = |driver: &mut Driver, text: &str| {
        fs::write(&path, text).unwrap();
        driver.screen.last_disk_check = Instant::now() - Duration::from_secs(1);
        driver.screen.work();
    };
    change(&mut driver, "++ second");
    driver.shows("has changed on disk").keys("Enter").shows("++ second").types("emine");
    change(&mut driver, "third");
    driver.keys("Enter Ctrl-S").shows("has other text").keys("Enter");
    assert_eq!(fs::read(&path).unwrap(), b"third");
    driver.keys("Ctrl-S Down Enter");
    assert_eq!(fs::read(&path).unwrap(), b"mine++ second");
}

#[test]
fn an_edit_keeps_the_input_that_was_typed() {
    let mut driver = open("a.b", ",.,.");
    driver.keys("c").types("h\n").keys("e Home").types(",").keys("Esc").shows("2 queued");
}

#[test]
fn the_editor_helps_with_glyphs_and_finds_forths_mistakes() {
    let mut driver = open("a.apl", "3");
    driver.keys("e").types("`").lacks("SYNTAX").types("i").shows("⍳3");
    driver.keys("F1").shows("A backtick and a key").keys("Esc").shows("F1 glyphs");
    open("a.fs", "1").keys("e").types(": t nosuch ; ").shows("unknown word");
}

#[test]
fn a_save_changes_only_what_was_edited_or_asks() {
    let (_folder, path, mut driver) = on_disk(b"\xEF\xBB\xBF+\xFF\r\n-\n.\r\n");
    driver.types("e>").keys("Ctrl-S").shows("saved").keys("Down").types("<").keys("Ctrl-S");
    assert_eq!(fs::read(&path).unwrap(), b"\xEF\xBB\xBF>+\xFF\r\n-<\n.\r\n");
    let (_folder, path, mut driver) = on_disk(b"+\xDF\r\n");
    driver.types("e語").keys("Ctrl-S").shows("Do not save").keys("Down Enter").shows("saved");
    assert_eq!(fs::read_to_string(&path).unwrap(), "語+ß\r\n");
}
