//! What the unit tests share.

use std::sync::Arc;

use proptest::test_runner::{Config, RngSeed};

use crate::brainfuck::Options;
use crate::debugger::{Debugger, Settings};
use crate::languages::{Language, Setup};
use crate::machine::Machine;
use crate::source::{Diagnostic, SourceFile};

/// The same cases on every run. `RETAPE_TEST_SEED` and `PROPTEST_CASES` choose others.
pub fn seeded(cases: u32) -> Config {
    let number = |name| std::env::var(name).ok().and_then(|text| text.parse::<u32>().ok());
    Config {
        cases: number("PROPTEST_CASES").unwrap_or(cases),
        rng_seed: RngSeed::Fixed(number("RETAPE_TEST_SEED").unwrap_or(1).into()),
        failure_persistence: None,
        ..Config::default()
    }
}

pub fn file(name: &str, text: &str) -> Arc<SourceFile> {
    Arc::new(SourceFile::new(name, text))
}

/// In the language of the first file's extension.
pub fn load(files: &[Arc<SourceFile>], options: &Options) -> Result<Box<dyn Machine>, Diagnostic> {
    let language = Language::of(files[0].name().as_ref()).unwrap_or_default();
    Setup { language, options: *options, ..Setup::default() }.load(files)
}

pub fn debugger(name: &str, text: &str) -> Debugger {
    Debugger::new(load(&[file(name, text)], &Options::default()).unwrap(), Settings::default())
}

/// Fails unless the page has exactly this table.
pub fn assert_documented(page: &str, rows: impl Iterator<Item = String>) {
    let table = rows.map(|row| row + "\n").collect::<String>();
    let page = page.replace("\r\n", "\n");
    assert!(page.contains(&format!("--- |\n{table}\n")), "the page should have:\n{table}");
}
