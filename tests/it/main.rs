//! Tests of the real binary.

mod cli;
mod compilers;
mod config;
mod dap;
mod editor;
mod examples;
mod files;
mod forth;
mod layers;
mod library;
mod outside;
#[cfg(unix)]
mod pictures;
#[cfg(unix)]
mod pty;
mod questions;
mod recordings;
mod repl;
#[cfg(unix)]
mod screen;
#[path = "../../examples/toy.rs"]
#[expect(dead_code, reason = "its `main`")]
mod toy;

use std::path::PathBuf;
use std::time::Duration;

use tempfile::TempDir;

const BINARY: &str = env!("CARGO_BIN_EXE_retape");

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(30);

/// A folder of files, in which retape runs.
struct Folder(TempDir);

#[derive(Debug)]
struct Ran {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        for (name, text) in files {
            std::fs::write(folder.path(name), text).unwrap();
        }
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn run(&self, arguments: &[&str], stdin: impl AsRef<[u8]>) -> Ran {
        let mut command = assert_cmd::Command::new(BINARY);
        command.env("RETAPE_CONFIG_DIR", self.path("")).current_dir(&self.0).timeout(PATIENCE);
        let output = command.args(arguments).write_stdin(stdin.as_ref()).output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Ran {
            status: output.status.code().unwrap(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }
}

fn example(name: &str) -> String {
    format!("{}/examples/{name}", env!("CARGO_MANIFEST_DIR"))
}
