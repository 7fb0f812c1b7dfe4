//! A compiler from a toy language to Brainfuck, with notes and a source map.
//!
//! `cargo run --example toy examples/toy/triangle.toy` writes `triangle.bf` and `triangle.bf.map`
//! beside it. `docs/compilers.md` is the guide.

use std::fs::{self, File};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use sourcemap::SourceMapBuilder;

/// It is zero between statements. The variables follow it.
const SCRATCH: usize = 0;

#[derive(Default)]
struct Compiler {
    code: String,
    pointer: usize,
    variables: Vec<String>,
    /// The cell that each open `while` tests.
    loops: Vec<usize>,
}

fn main() -> Result<()> {
    compile(Path::new(&std::env::args_os().nth(1).context("usage: toy FILE")?))
}

pub fn compile(path: &Path) -> Result<()> {
    let (text, name) =
        (fs::read_to_string(path)?, path.file_name().unwrap_or_default().to_string_lossy());
    let (mut compiler, mut map) = (Compiler::default(), SourceMapBuilder::new(None));
    for (line, number) in text.lines().zip(0..) {
        // Each line makes one line of code, after the one that names the cells.
        map.add(
            number + 1,
            0,
            number,
            (line.len() - line.trim_start().len()) as u32,
            Some(&name),
            None,
            false,
        );
        let words: Vec<&str> =
            line.split_whitespace().take_while(|word| !word.starts_with('#')).collect();
        compiler.statement(&words).with_context(|| format!("{name}:{}", number + 1))?;
        compiler.code.push('\n');
    }
    ensure!(compiler.loops.is_empty(), "{name}: a `while` has no `end`");
    let cells: String =
        compiler.variables.iter().zip(1..).map(|(name, cell)| format!(" {cell}:{name}")).collect();
    fs::write(
        path.with_extension("bf"),
        format!("{{cells {SCRATCH}:scratch{cells}}}\n{}", compiler.code),
    )?;
    Ok(map.into_sourcemap().to_writer(File::create(path.with_extension("bf.map"))?)?)
}

impl Compiler {
    fn statement(&mut self, words: &[&str]) -> Result<()> {
        match *words {
            [] => return Ok(()),
            ["assert", ..] => self.code += &format!("{{{}}}", words.join(" ")),
            ["read", name] => self.on(name, ","),
            ["write", name] => self.on(name, "."),
            ["while", name] => {
                self.on(name, "[");
                self.loops.push(self.pointer);
            }
            ["end"] => {
                let cell = self.loops.pop().context("this `end` has no `while`")?;
                self.at(cell, "]");
            }
            [name, _, value] if name == value => bail!("`{name}` is on both sides"),
            [name, "=", value] => {
                self.on(name, "[-]");
                self.add(name, "+", value);
            }
            [name, "+=", value] => self.add(name, "+", value),
            [name, "-=", value] => self.add(name, "-", value),
            _ => bail!("this is not a statement"),
        }
        // What the compiler believes, so that its own mistakes are caught where they happen.
        self.code += &format!(" {{assert ptr = {} and scratch = 0}}", self.pointer);
        Ok(())
    }

    fn add(&mut self, name: &str, sign: &str, value: &str) {
        if let Ok(number) = value.parse::<u8>() {
            return self.on(name, &sign.repeat(number.into()));
        }
        self.on(value, "[-");
        self.on(name, sign);
        self.at(SCRATCH, "+");
        self.on(value, "]");
        self.at(SCRATCH, "[-");
        self.on(value, "+");
        self.at(SCRATCH, "]");
    }

    /// A variable gets the next cell when it is first used.
    fn on(&mut self, name: &str, code: &str) {
        let known = self.variables.iter().take_while(|own| *own != name).count();
        if known == self.variables.len() {
            self.variables.push(name.to_owned());
        }
        self.at(known + 1, code);
    }

    fn at(&mut self, cell: usize, code: &str) {
        self.code +=
            &if cell < self.pointer { "<" } else { ">" }.repeat(cell.abs_diff(self.pointer));
        self.code += code;
        self.pointer = cell;
    }
}
