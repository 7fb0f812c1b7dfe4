//! `docs/apl.md` says what the code does.

use crate::apl::help::key;
use crate::apl::primitives::PRIMITIVES;
use crate::apl::syntax::OPERATORS;
use crate::testing::assert_documented;

const PAGE: &str = include_str!("../../../docs/apl.md");

fn row(glyph: &str, help: &[&str]) -> String {
    let key = key(glyph).filter(|_| !glyph.is_ascii()).map(|key| format!("`{key}`"));
    let cells = [format!("`{glyph}`"), key.unwrap_or_default()].into_iter();
    let cells = cells.map(|cell| cell.replace('|', "\\|"));
    let help = help.iter().map(|help| help.replace('\\', "\\\\"));
    format!("| {} |", cells.chain(help).collect::<Vec<_>>().join(" | "))
}

#[test]
fn every_function_is_listed() {
    assert_documented(
        PAGE,
        PRIMITIVES.iter().map(|primitive| row(primitive.glyph, &primitive.help)),
    );
}

#[test]
fn every_operator_is_listed() {
    assert_documented(PAGE, OPERATORS.iter().map(|(_, glyph, help)| row(glyph, &[help])));
}
