//! What a compiler's test suite can do with retape: check the state at each line of the original,
//! and say where a wrong value or a wrong byte is from.
//!
//! `cargo run --example compiler_test`

use anyhow::{Result, bail, ensure};
use retape::{Program, Stop};

const COMPILED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/toy/triangle.bf");

pub fn main() -> Result<()> {
    let program = Program::from_file(COMPILED)?.max_steps(1_000_000);
    (0..=9).try_for_each(|rows| check(&program, rows))?;
    println!("all ten triangles are right");
    Ok(())
}

fn check(program: &Program, rows: i64) -> Result<()> {
    let mut debugger = program.debug(rows.to_string().as_bytes())?;
    let triangle: String = (1..=rows as usize).map(|width| "*".repeat(width) + "\n").collect();
    debugger.expect_output(triangle.as_bytes());
    let row_is_done = debugger.break_at("triangle.toy:13", None)?;
    for row in 1.. {
        match debugger.resume() {
            Stop::Point(point) if point == row_is_done => {}
            Stop::Finished => break,
            // A failed assertion or a wrong byte, with its original line.
            Stop::Fault(error) => bail!("{error}\n{}", debugger.why("cell")?),
            other => bail!("it stopped with {other:?}"),
        }
        for (name, wanted) in [("width", row), ("rows", rows + 1 - row), ("left", 0)] {
            let found = debugger.evaluate(name)?;
            ensure!(
                found.as_i64() == Some(wanted),
                "in row {row}, {name} is {found} and not {wanted}:\n{}",
                debugger.why(name)?
            );
        }
    }
    // Steps are exact, so a test of the code's cost is never flaky.
    ensure!(debugger.count("triangle.toy:10", None)? as i64 == rows * (rows + 1) / 2);
    ensure!(debugger.steps() < 2000, "{rows} rows now take {} steps", debugger.steps());
    Ok(())
}
