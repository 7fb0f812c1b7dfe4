//! What the program has written, as text or in hex.

use super::{Pane, Scene};
use crate::debugger::Debugger;
use crate::source::text::{counted, grouped};
use crate::tui::look::keymap::{Action, Move};
use crate::tui::widgets::canvas::Canvas;
use crate::tui::widgets::scroll::TextScroll;
use crate::tui::widgets::wrap::{Mode, Row, Wrapped};

/// The room for an offset, in the hex view.
const HEX_GUTTER: usize = 10;
/// Counting the lines of more would slow each frame.
const MOST_BYTES_COUNTED: usize = 8 << 20;

#[derive(Default)]
pub struct OutputPane {
    pub hex: bool,
    scroll: TextScroll,
    /// Otherwise the cursor stays on the last byte.
    has_wandered: bool,
    size: (usize, usize),
}

impl OutputPane {
    pub fn snap_back(&mut self) {
        self.has_wandered = false;
    }

    /// The byte under the cursor.
    pub fn selected(&self) -> usize {
        self.scroll.cursor
    }

    fn text<'a>(&mut self, debugger: &'a Debugger) -> Wrapped<'a> {
        let output = debugger.console().output();
        let last = output.len().saturating_sub(1);
        self.has_wandered &= self.scroll.cursor < last;
        if !self.has_wandered {
            self.scroll.jump(last);
        }
        if self.hex {
            let bytes_in_a_row = (self.size.0.saturating_sub(HEX_GUTTER) / 16 * 4).clamp(4, 32);
            return Wrapped { bytes: output, width: bytes_in_a_row * 3, mode: Mode::Hex };
        }
        // A last line end would waste a row on nothing.
        let bytes = output.strip_suffix(b"\n").unwrap_or(output);
        Wrapped { bytes, width: self.size.0, mode: Mode::Stream }
    }
}

/// What is above and below these rows.
fn hidden(bytes: &[u8], rows: &[Row]) -> String {
    let (Some(first), Some(last)) = (rows.first(), rows.last()) else { return String::new() };
    let mark = |arrow: &str, part: &[u8]| match part.len() {
        0 => String::new(),
        MOST_BYTES_COUNTED.. => format!("{arrow} more · "),
        length => format!(
            "{arrow} {} · ",
            counted(memchr::memchr_iter(b'\n', &part[..length - 1]).count() as u64 + 1, "line")
        ),
    };
    mark("↑", &bytes[..first.start]) + &mark("↓", &bytes[last.end().min(bytes.len())..])
}

impl Pane for OutputPane {
    fn draw(&mut self, canvas: &mut Canvas, scene: &Scene) {
        let theme = scene.theme;
        self.size = (canvas.width().saturating_sub(4), canvas.height().saturating_sub(2));
        let text = self.text(scene.debugger);
        let rows = self.scroll.rows(text, self.size.1);
        let length = scene.debugger.console().output().len() as u64;
        let note = match length {
            0 => String::new(),
            _ if scene.focused => {
                format!("byte {} of {}", grouped(self.scroll.cursor as u64), grouped(length))
            }
            _ => counted(length, "byte"),
        };
        let note = format!("{}{note}", hidden(text.bytes, &rows));
        let mut canvas =
            scene.frame(canvas, if self.hex { "Output · hex" } else { "Output" }, &note);
        let left = if self.hex { HEX_GUTTER } else { 1 };
        for (y, row) in rows.iter().enumerate().filter(|_| length > 0) {
            if self.hex {
                canvas.put(1, y, &format!("{:08x}", row.start), theme.dim);
                let bytes = &text.bytes[row.start..row.end().min(text.bytes.len())];
                let plain =
                    |&byte: &u8| if matches!(byte, b' '..=b'~') { byte.into() } else { '·' };
                canvas.put(
                    left + text.width,
                    y,
                    &bytes.iter().map(plain).collect::<String>(),
                    theme.dim,
                );
            }
            for glyph in row.glyphs.iter().filter(|g| !self.hex || g.offset < text.bytes.len()) {
                let style = if glyph.is_escape() { theme.escape } else { theme.text };
                canvas.put(left + glyph.column, y, &glyph.text(), style);
            }
            if let Some(glyph) = row.glyph_of(self.scroll.cursor).filter(|_| scene.focused) {
                let width = if self.hex { 2 } else { glyph.width };
                canvas.paint(left + glyph.column, y, width, theme.selection);
            }
        }
    }

    fn go(&mut self, direction: Move, debugger: &mut Debugger) {
        let text = self.text(debugger);
        self.scroll.go(direction, text, self.size.1);
        self.has_wandered = true;
    }

    fn click(&mut self, x: usize, y: usize, debugger: &mut Debugger) -> Option<Action> {
        let text = self.text(debugger);
        self.scroll.click(text, x.saturating_sub(if self.hex { HEX_GUTTER } else { 1 }), y);
        self.has_wandered = true;
        None
    }

    fn wheel(&mut self, direction: Move, rows: usize, debugger: &mut Debugger) {
        let text = self.text(debugger);
        self.scroll.wheel(direction, rows, text);
        self.has_wandered = true;
    }
}
