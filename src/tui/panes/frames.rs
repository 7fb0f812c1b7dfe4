//! The calls in progress, innermost first, and the loops and locals of the selected one.

use unicode_width::UnicodeWidthStr;

use super::{Pane, Scene, more};
use crate::debugger::Debugger;
use crate::source::text::grouped;
use crate::tui::look::keymap::{Action, Move};
use crate::tui::widgets::canvas::Canvas;
use crate::tui::widgets::scroll::ListScroll;

#[derive(Default)]
pub struct FramesPane {
    list: ListScroll,
    height: usize,
    /// The frame that each row is about.
    rows: Vec<usize>,
}

impl Pane for FramesPane {
    fn draw(&mut self, canvas: &mut Canvas, scene: &Scene) {
        let (machine, theme) = (scene.debugger.view(), scene.theme);
        let (depth, selected) = (machine.depth(), scene.debugger.frame());
        self.height = canvas.height().saturating_sub(2);
        // Locals come before all but the nearest callers, and callers before loops.
        let for_loops = self.height.saturating_sub(depth + 1);
        let for_locals = self.height.saturating_sub(1 + depth.min(self.height / 3)).max(for_loops);
        let mut locals = machine.locals(selected, for_locals + 1);
        let has_more_locals = locals.len() > for_locals;
        locals.truncate(for_locals);
        // Generated loops are no part of the original.
        let for_loops = if scene.debugger.has_source_map() {
            0
        } else {
            for_loops.saturating_sub(locals.len())
        };
        let loops = machine.loops(selected, for_loops);
        self.list.selected = depth - selected;
        let shown = self.list.window(depth + 1, self.height - loops.len() - locals.len());
        let note = more(shown.start > 0, shown.end <= depth || has_more_locals);
        let mut canvas =
            scene.frame(canvas, &format!("Frames ({})", grouped(depth as u64 + 1)), note);
        let position = |file: usize, offset| {
            let source = &machine.sources()[file];
            source
                .original_at(offset)
                .map_or(source.position(offset), |(_, position)| position)
                .to_string()
        };
        let mut y = 0;
        self.rows.clear();
        for number in shown {
            let frame = machine.frame(depth - number);
            let function =
                frame.span.and_then(|span| machine.sources()[span.file].function_at(span.start));
            let (heading, is_selected) = (
                function.map_or_else(|| scene.debugger.heading(depth - number), str::to_owned),
                number == self.list.selected,
            );
            canvas.put(0, y, if is_selected { "▸" } else { " " }, theme.pointer);
            let x = canvas.put(
                1,
                y,
                &heading,
                if is_selected { theme.pointer } else { theme.function },
            );
            let place = frame.span.map_or("end".to_owned(), |span| position(span.file, span.start));
            let has_room = |text: &str| x + text.width() + 1 < canvas.width();
            let both =
                format!("{}  {place}", if frame.detail == heading { "" } else { &frame.detail });
            let rest =
                [both.as_str(), &place].into_iter().find(|text| has_room(text)).unwrap_or_default();
            canvas.put_right(canvas.width().saturating_sub(1), y, rest, theme.dim);
            if x >= canvas.width() {
                canvas.put_clipped(
                    1,
                    y,
                    &heading,
                    if is_selected { theme.pointer } else { theme.function },
                );
            }
            y += 1;
            for (name, value) in locals.iter().filter(|_| is_selected) {
                let x = canvas.put(2, y, name, theme.label);
                canvas.put_clipped(x + 1, y, &value.brief(scene.hex), theme.text);
                y += 1;
            }
            for span in loops.iter().filter(|_| is_selected) {
                let (start, end) =
                    (position(span.file, span.start), position(span.file, span.end - 1));
                let x = canvas.put(2, y, "↻ ", theme.loop_);
                canvas.put_clipped(x, y, &format!("{start} to {end}"), theme.dim);
                y += 1;
            }
            self.rows.resize(y, depth - number);
        }
    }

    fn go(&mut self, direction: Move, debugger: &mut Debugger) {
        let depth = debugger.view().depth();
        self.list.selected = depth - debugger.frame();
        self.list.go(direction, depth + 1, self.height);
        debugger.select_frame(depth - self.list.selected);
    }

    fn click(&mut self, _: usize, y: usize, debugger: &mut Debugger) -> Option<Action> {
        debugger.select_frame(*self.rows.get(y)?);
        None
    }

    fn wheel(&mut self, direction: Move, _: usize, debugger: &mut Debugger) {
        self.go(direction, debugger);
    }
}
