//! Draws the pictures in `docs/` from the real screen: `cargo test --test it -- --ignored`.

use std::fmt::Write;

use vt100::{Cell, Color, Screen};

use crate::pty::Pty;
use crate::{Folder, example};

const CELL: (usize, usize) = (9, 18);
const BACKGROUND: &str = "#14161a";
const FOREGROUND: &str = "#d8d8d8";
const SECONDS_A_FRAME: usize = 2;

#[test]
#[ignore = "rewrites the pictures in docs/"]
fn draw_the_pictures() {
    let factorial = [
        ("c", "breakpoint 1 at"),
        ("ff", "factorial(2) → 2"),
        ("v", "→ 3628800"),
        ("cc", "finished"),
        (":why 1\r", "Why"),
        ("\x1b", "finished"),
        ("T", "steps 0 to"),
    ];
    draw("screen.svg", "factorial.bfx", &factorial);
    draw("life.svg", "apl/life.apl", &[(":until 7:12\r", "works out +/")]);
}

/// Each frame is the screen after some keys, once it shows some text.
fn draw(name: &str, program: &str, frames: &[(&str, &str)]) {
    let script = format!("unset NO_COLOR; COLORTERM=truecolor exec $RETAPE '{}'", example(program));
    let folder = Folder::with(&[]);
    let mut pty = Pty::start(&folder, &script);
    pty.sees("step 0");
    let (width, height, count) = (80 * CELL.0, 24 * CELL.1, frames.len());
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='-8 -8 {0} {1}' width='{0}' font-size='14.95' \
         font-family='DejaVu Sans Mono,Menlo,Consolas,monospace'>\n\
         <style>text{{white-space:pre}} g{{animation:play {2}s steps({count}) infinite}} \
         @keyframes play{{to{{transform:translateX(-{3}px)}}}}</style>\n\
         <rect x='-8' y='-8' width='{0}' height='{1}' rx='6' fill='{BACKGROUND}'/>\n<g>\n",
        width + 16,
        height + 16,
        count * SECONDS_A_FRAME,
        count * (width + 16),
    );
    for (number, (keys, text)) in frames.iter().enumerate() {
        paint(pty.send(keys).sees(text).settled(), number * (width + 16), &mut svg).unwrap();
    }
    std::fs::write(format!("{}/docs/{name}", env!("CARGO_MANIFEST_DIR")), svg + "</g></svg>\n")
        .unwrap();
}

fn colours(cell: &Cell) -> (String, String, bool) {
    let colour = |colour, usual: &str| match colour {
        Color::Rgb(red, green, blue) => format!("#{red:02x}{green:02x}{blue:02x}"),
        _ => usual.to_owned(),
    };
    let (front, back) = (colour(cell.fgcolor(), FOREGROUND), colour(cell.bgcolor(), BACKGROUND));
    if cell.inverse() { (back, front, cell.bold()) } else { (front, back, cell.bold()) }
}

fn paint(screen: &Screen, left: usize, svg: &mut String) -> std::fmt::Result {
    for row in 0..24 {
        let cells: Vec<&Cell> = (0..80).filter_map(|column| screen.cell(row, column)).collect();
        let (mut x, y) = (left, usize::from(row) * CELL.1);
        for run in cells.chunk_by(|a, b| colours(a) == colours(b)) {
            let ((front, back, is_bold), width) = (colours(run[0]), run.len() * CELL.0);
            let text: String = run.iter().map(|cell| format!("{:1}", cell.contents())).collect();
            if back != BACKGROUND {
                write!(
                    svg,
                    "<rect x='{x}' y='{y}' width='{width}' height='{}' fill='{back}'/>",
                    CELL.1
                )?;
            }
            if !text.trim().is_empty() {
                let weight = if is_bold && text.is_ascii() { " font-weight='bold'" } else { "" };
                let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
                write!(
                    svg,
                    "<text x='{x}' y='{}' textLength='{width}' fill='{front}'{weight} xml:space='preserve'>{text}</text>",
                    y + 14
                )?;
            }
            x += width;
        }
        writeln!(svg)?;
    }
    Ok(())
}
