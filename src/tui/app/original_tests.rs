//! The screen for a compiler's output.

use std::path::Path;
use std::sync::Arc;

use insta::assert_snapshot;

use super::tests::{Driver, open, open_file};
use crate::source::SourceFile;

fn triangle() -> Driver {
    let file = SourceFile::read(Path::new("examples/toy/triangle.bf")).unwrap();
    let mut driver = open_file(&Arc::new(file.with_companions_from_disk(None)));
    driver.types(":input 4\n");
    driver
}

#[test]
fn keys_go_by_lines_in_the_original_and_by_operators_beside_it() {
    let mut driver = triangle();
    assert_snapshot!(driver.keys("s s n j j j j j b c p").text());
    let step = driver.screen.debugger.step();
    assert!(driver.keys("S").text().contains("triangle.toy:9:3"));
    assert_eq!(driver.keys("s").screen.debugger.step(), step);
    assert_eq!(driver.keys("d Tab s").screen.debugger.step(), step + 1);
}

#[test]
fn a_folded_run_keeps_exact_steps_and_breakpoints() {
    let mut driver = open("a.b", &format!("+{}+.", ">".repeat(96)));
    let text = driver.keys("Z").types(":step 38\n").keys("b").text();
    assert!(
        text.contains("+>×96+.") && text.contains("38 of 96") && text.contains("1:39"),
        "{text}"
    );
    assert_eq!(driver.keys("r c").screen.debugger.step(), 38);
    assert_eq!(driver.keys("l l l l t").screen.debugger.step(), 97);
}

#[test]
fn the_tape_braces_the_cells_that_have_one_name() {
    let mut driver = open("a.b", "{cells 0:total*2:le 2:word*3:text 5:row*30}+>++>,>,");
    assert_snapshot!(driver.types(":input hi\n").keys("c").text());
}
