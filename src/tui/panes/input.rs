//! The input: what was read, dimmed, then what is queued.

use super::{Pane, Scene};
use crate::debugger::Debugger;
use crate::source::text::grouped;
use crate::tui::look::keymap::Move;
use crate::tui::widgets::canvas::Canvas;
use crate::tui::widgets::scroll::TextScroll;
use crate::tui::widgets::wrap::{Mode, Wrapped};

#[derive(Default)]
pub struct InputPane {
    scroll: TextScroll,
    size: (usize, usize),
}

impl InputPane {
    pub fn follow(&mut self, debugger: &Debugger) {
        // The line that was just read says more than the empty one after it.
        let (bytes, read) = debugger.console().input();
        self.scroll.jump(read.min(bytes.len() - usize::from(bytes.ends_with(b"\n"))));
    }

    fn text<'a>(&self, debugger: &'a Debugger) -> Wrapped<'a> {
        Wrapped { bytes: debugger.console().input().0, width: self.size.0, mode: Mode::Stream }
    }
}

impl Pane for InputPane {
    fn draw(&mut self, canvas: &mut Canvas, scene: &Scene) {
        let (console, theme) = (scene.debugger.console(), scene.theme);
        let (bytes, read) = console.input();
        let note = match bytes.len() - read {
            0 => String::new(),
            queued => format!("{} queued", grouped(queued as u64)),
        };
        let mut canvas = scene.frame(canvas, "Input", &note);
        self.size = (canvas.width().saturating_sub(2), canvas.height());
        for (y, row) in self.scroll.rows(self.text(scene.debugger), self.size.1).iter().enumerate()
        {
            for glyph in &row.glyphs {
                let x = 1 + glyph.column;
                let style = match glyph.offset {
                    offset if offset < read => theme.dim,
                    offset if offset == bytes.len() => {
                        canvas.put(
                            x,
                            y,
                            if console.is_input_closed() { "∎ end" } else { "" },
                            theme.dim,
                        );
                        continue;
                    }
                    offset if offset == read => theme.pointer.patch(theme.partner),
                    _ if glyph.is_escape() => theme.escape,
                    _ => theme.text,
                };
                canvas.put(
                    x,
                    y,
                    &if glyph.is_line_end() { "⏎".into() } else { glyph.text() },
                    style,
                );
            }
        }
    }

    fn go(&mut self, direction: Move, debugger: &mut Debugger) {
        self.scroll.go(direction, self.text(debugger), self.size.1);
    }
}
