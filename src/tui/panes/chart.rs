//! The timeline at full size: a flame chart of the calls or the loops, over steps.

use std::ops::Range;

use ratatui::style::Modifier;

use super::{Pane, Scene};
use crate::debugger::{Chart, Debugger};
use crate::source::text::grouped;
use crate::tui::look::keymap::{Action, Move};
use crate::tui::widgets::canvas::Canvas;

const ZOOM: u64 = 4;

#[derive(Default)]
pub struct ChartPane {
    /// `None` for the whole run.
    steps: Option<Range<u64>>,
    /// The columns and rows, as last drawn.
    size: (usize, usize),
    /// The selected moment and row. Without a moment, it follows the present.
    cursor: (Option<u64>, usize),
    /// A chart that was called off is not begun again until something changes.
    asked: Option<Request>,
}

/// The steps, the size, and what tells one run from another.
type Request = (Option<Range<u64>>, (usize, usize), (u64, usize));

impl ChartPane {
    fn request(&self, debugger: &Debugger) -> Request {
        let input =
            debugger.console().input().0.len() + usize::from(debugger.console().is_input_closed());
        (self.steps.clone(), self.size, (debugger.rewrites(), input))
    }

    pub fn is_stale(&self, debugger: &Debugger) -> bool {
        self.size.0 > 0 && self.asked != Some(self.request(debugger))
    }

    pub fn make(&mut self, debugger: &mut Debugger) {
        self.asked = Some(self.request(debugger));
        debugger.make_chart(self.steps.clone(), self.size.0, self.size.1);
    }

    pub fn snap_back(&mut self) {
        (self.steps, self.cursor.0, self.asked) = (None, None, None);
    }

    pub fn selected_step(&self, debugger: &Debugger) -> u64 {
        self.cursor.0.unwrap_or(debugger.step())
    }

    /// Around the selected moment.
    pub fn zoom(&mut self, goes_in: bool, debugger: &Debugger) {
        let Some(chart) = debugger.chart() else { return self.snap_back() };
        let length = chart.steps.end - chart.steps.start;
        let length = if goes_in {
            (length / ZOOM).max(length.min(chart.columns as u64 / 4))
        } else {
            length.max(1).saturating_mul(ZOOM)
        };
        self.show(self.selected_step(debugger).saturating_sub(length / 2), length, debugger);
    }

    fn show(&mut self, start: u64, length: u64, debugger: &Debugger) {
        let last_start = debugger.furthest().checked_sub(length).filter(|&last| last > 0);
        self.steps = last_start.map(|last| start.min(last)..start.min(last) + length);
    }

    fn column(&self, chart: &Chart, debugger: &Debugger) -> usize {
        chart
            .column_of(self.selected_step(debugger).clamp(chart.steps.start, chart.steps.end))
            .unwrap_or(0)
    }
}

impl Pane for ChartPane {
    fn draw(&mut self, canvas: &mut Canvas, scene: &Scene) {
        let (debugger, theme) = (scene.debugger, scene.theme);
        let note = debugger.chart().map(|chart| {
            format!("steps {} to {}", grouped(chart.steps.start), grouped(chart.steps.end))
        });
        let mut canvas = scene.frame(canvas, "Timeline", &note.unwrap_or_default());
        self.size = (canvas.width(), canvas.height().saturating_sub(2));
        let Some(chart) = debugger.chart() else {
            canvas.put(
                1,
                0,
                if debugger.is_moving() { "running the program to chart it" } else { "no chart" },
                theme.dim,
            );
            return;
        };
        let colours =
            [theme.function, theme.loop_, theme.io, theme.stack, theme.arithmetic, theme.movement];
        let (column, mut names) = (self.column(chart, debugger), Vec::new());
        let row = self.cursor.1.min(
            chart.bars.iter().filter(|bar| bar.columns.contains(&column)).count().saturating_sub(1),
        );
        let mut selected = "";
        for bar in chart.bars.iter().filter(|bar| bar.row < self.size.1) {
            let number = names.iter().position(|name| *name == &bar.name).unwrap_or_else(|| {
                names.push(&bar.name);
                names.len() - 1
            });
            let (style, width) = (
                colours[number % colours.len()].add_modifier(Modifier::REVERSED),
                bar.columns.len(),
            );
            let mut strip = canvas.columns(bar.columns.start, width);
            strip.put(
                0,
                bar.row + 1,
                &format!("▏{:width$}", if width > 3 { &bar.text } else { "" }),
                style,
            );
            if bar.row == row && bar.columns.contains(&column) {
                selected = &bar.text;
            }
        }
        canvas.put(column, 0, "▼", theme.focus);
        canvas.put(column, row + 1, "◆", theme.text.remove_modifier(Modifier::REVERSED));
        if let Some(present) =
            chart.column_of(debugger.step()).filter(|_| debugger.search_progress().is_none())
        {
            canvas.put(present, 0, "●", theme.pointer);
        }
        let last = canvas.height().saturating_sub(1);
        canvas.put_clipped(
            1,
            last,
            &format!("step {}  {selected}", grouped(self.selected_step(debugger))),
            theme.text,
        );
    }

    fn go(&mut self, direction: Move, debugger: &mut Debugger) {
        let Some(chart) = debugger.chart() else { return };
        let (column, last, length) = (
            self.column(chart, debugger),
            chart.columns.saturating_sub(1),
            chart.steps.end - chart.steps.start,
        );
        // A step may be wider than a column.
        let stride = chart.columns.div_ceil(length.max(1).try_into().unwrap_or(usize::MAX));
        let column = match direction {
            Move::Up => return self.cursor.1 = self.cursor.1.saturating_sub(1),
            Move::Down => return self.cursor.1 = (self.cursor.1 + 1).min(chart.rows),
            Move::Left if column == 0 => {
                return self.show(chart.steps.start.saturating_sub(length / 2), length, debugger);
            }
            Move::Right if column + stride > last => {
                return self.show(chart.steps.start + length / 2, length, debugger);
            }
            Move::Left => column.saturating_sub(stride),
            Move::Right => column + stride,
            Move::PageUp => column.saturating_sub(chart.columns / 8),
            Move::PageDown => column + chart.columns / 8,
            Move::Home => 0,
            Move::End => last,
        };
        self.cursor.0 = Some(chart.step_of(column.min(last)));
    }

    fn click(&mut self, x: usize, y: usize, debugger: &mut Debugger) -> Option<Action> {
        self.cursor = (Some(debugger.chart()?.step_of(x)), y.saturating_sub(1));
        Some(Action::Choose)
    }

    fn wheel(&mut self, direction: Move, _: usize, debugger: &mut Debugger) {
        self.zoom(direction == Move::Up, debugger);
    }
}
