use insta::assert_snapshot;

use super::tests::{Driver, PRESS, open};
use crate::debugger::Debugger;
use crate::testing::{file, load};
use crate::tui::App;

fn example(name: &str) -> Driver {
    open(
        name,
        &std::fs::read_to_string(format!("{}/examples/{name}", env!("CARGO_MANIFEST_DIR")))
            .unwrap(),
    )
}

#[test]
fn frames_read_as_calls_and_a_return_is_told() {
    let mut driver = example("factorial.bfx");
    driver
        .keys("c")
        .shows("▸factorial(1)")
        .shows(" factorial(6)")
        .shows("f finish")
        .shows("u leave");
    driver
        .keys("f f")
        .shows("factorial(2) → 2 · & pushes 2")
        .shows("Tape · factorial(3)")
        .shows("↩");
    driver.size = (140, 40);
    driver.keys(".").shows("factorial(4)        n 4");
}

#[test]
fn the_tree_of_calls_unfolds_and_leads_to_a_call() {
    let mut driver = open("a.apl", "fib←{⍵<2:⍵ ⋄ (∇⍵-1)+∇⍵-2}\nfib 4\nfib 2\n");
    driver.keys("v .").shows("fib 4 → 3").shows("fib 2 → 1").lacks("fib 3");
    assert_snapshot!(driver.keys("Home j l j j").text());
    driver.keys("R").shows(" fib 3 → 2, paused").keys("Enter s").shows("Values");
    assert_eq!(driver.screen.debugger.view().depth(), 2);
    driver.draw_at_every_size();
}

#[test]
fn the_chart_zooms_and_is_clicked() {
    let mut driver = example("fibonacci.bfx");
    driver.keys("T x").play_out().shows("steps 0 to 1,573,105").shows("▏fib(19)");
    driver.keys("End +").play_out().lacks("steps 0 to").mouse(PRESS, 40, 4).play_out();
    assert!(driver.screen.debugger.step() > 1_200_000);
    driver.keys("- -").play_out().shows("steps 0 to").draw_at_every_size();
    open("a.b", "++++[>++++[>+>+<<-]<-]").keys("T x").play_out().shows("↻ 1:5").shows("↻ 1:11");
}

#[test]
fn why_is_one_key_and_unfolds() {
    let mut driver = example("buggy.bfx");
    driver
        .keys("c")
        .shows("y why  r restart")
        .keys("y")
        .shows("output byte 4 = 57")
        .shows("pushed at 10:5 …");
    driver
        .keys("j j j j j j j j j j l")
        .lacks("pushed at 10:5 …")
        .keys("Enter")
        .shows("buggy.bfx:10:5");
    open("a.bfx", "+++&>++&").keys("c Tab Tab j y").shows("3, pushed at 1:4");
}

#[test]
fn origin_keeps_its_variable_and_takes_a_loop_whole() {
    let mut driver = example("forth/buggy.fs");
    driver
        .keys("c g")
        .types("record\n")
        .keys("o")
        .shows("record: 40 → 3")
        .keys("o")
        .shows("record: 0 → 40");
    open("a.b", "++++++[>++++++++<-]>").keys("c Tab o").shows("cell 1: 0 → 48");
}

#[test]
fn a_restart_is_taken_back() {
    let mut driver = open("a.b", ",.+");
    driver
        .keys("c")
        .types("x\n")
        .keys("Esc m")
        .types("here\n")
        .keys("r")
        .shows("U undo")
        .keys("U")
        .shows("finished at step 3");
    assert_eq!(
        (driver.screen.debugger.bookmarks().len(), driver.screen.debugger.console().output()),
        (1, &b"x"[..])
    );
}

#[test]
fn room_goes_to_what_has_content() {
    let mut driver = open("a.b", &format!("++++++++[>++++++<-]>{}>++++++++++...", ".".repeat(128)));
    driver.size = (140, 40);
    driver.lacks("Frames").lacks("Stack").shows("\n─ Output ─").keys("c").shows(&"0".repeat(128));
    open("a.b", "++++++++++>++++++++++++++++++++[<.>-]").keys("c").shows("↑ 15 lines");
}

#[test]
fn the_help_is_searched() {
    open("a.b", "+")
        .keys("?")
        .shows("Forwards:")
        .types("/flame")
        .shows("flame chart")
        .lacks("Take one step");
}

#[test]
fn a_syntax_error_opens_in_the_editor() {
    let (broken, loader) =
        ([file("a.b", "+\n+[-")], |files: &[_]| load(files, &Default::default()));
    let debugger = Debugger::new(loader(&[file("a.b", "")]).unwrap(), Default::default());
    let mut driver = Driver {
        screen: App::new(debugger, super::tests::look(), Box::new(loader)),
        size: (80, 24),
    };
    driver.screen.open_at_mistake(&broken, &loader(&broken).err().unwrap());
    driver.shows("2:2").keys("End").shows("✗").types("]").keys("Esc c").shows("finished at step 7");
}
