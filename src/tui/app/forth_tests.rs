use insta::assert_snapshot;

use super::tests::{Driver, look};
use crate::debugger::{Debugger, Loader};
use crate::forth;
use crate::testing::file;
use crate::tui::App;

const BUGGY: &str = include_str!("../../../examples/forth/buggy.fs");

const CLOSURE: &str = "variable total  create greeting ,\" hello\"
: curry { n xt -- xt' }  :noname n postpone literal xt compile, postpone ; ;
: add  total +! ;
: thrice { xt -- }  3 0 do  xt execute  loop ;
' add  5 over curry  thrice
";

fn open(text: &str) -> Driver {
    let loader: Loader = Box::new(|files| forth::load(files, &Default::default()));
    let debugger = Debugger::new(loader(&[file("a.fs", text)]).unwrap(), Default::default());
    Driver { screen: App::new(debugger, look(), loader), size: (100, 32) }
}

#[test]
fn the_store_that_overwrote_a_variable() {
    assert_snapshot!(open(BUGGY).types("c:origin record\n").text());
}

#[test]
fn generated_code() {
    let mut screen = open(CLOSURE);
    screen.types(":break add\ncc:reverse-finish\n");
    assert_snapshot!(screen.text());
    screen.keys("e").shows("no file to edit").types(":delete\nf").shows("i 1");
}

#[test]
fn memory_is_walked_by_variable_and_watched() {
    let mut screen = open(BUGGY);
    screen.types(":until 33\n").keys("tab home w").shows("watchpoint 1: record");
    screen.keys("c").shows("record: 40 → 3").shows("*3");
}

#[test]
fn an_edit_keeps_a_breakpoint_on_its_word() {
    let mut screen = open(CLOSURE);
    screen.types(":break add\ne\\ new\n").keys("esc c").shows("breakpoint 1 at a.fs:4:8");
}

#[test]
fn a_cramped_stack_pane_still_shows_the_top_float() {
    let text = ": a 1 2 3e 4.5e fdrop ; : b a ; : c b ; c";
    let mut driver = Driver { size: (80, 24), ..open(text) };
    let screen = driver.types(":break fdrop\n").types("c").text();
    assert!(screen.contains("Floats 4.5e"), "{screen}");
}
