//! The present and the bookmarks, on a line from step 0 to the furthest step reached.

use ratatui::layout::Rect;

use crate::debugger::Debugger;
use crate::source::text::grouped;
use crate::tui::look::theme::Theme;
use crate::tui::widgets::canvas::Canvas;

/// The column of step 0.
const START: usize = 3;

struct Scale {
    furthest: u64,
    /// From the first column to the last.
    columns: usize,
}

impl Scale {
    fn new(area: Rect, debugger: &Debugger) -> Self {
        let furthest = debugger.furthest();
        Self {
            furthest,
            columns: usize::from(area.width)
                .saturating_sub(START + grouped(furthest).len() + 3)
                .max(1),
        }
    }

    fn column(&self, step: u64) -> usize {
        let step = u128::from(step.min(self.furthest));
        (self.columns as u128 * step / u128::from(self.furthest.max(1))) as usize
    }
}

pub fn draw(canvas: &mut Canvas, debugger: &Debugger, theme: &Theme, focused: bool) {
    let scale = Scale::new(canvas.area, debugger);
    let present = scale.column(debugger.step());
    canvas.put(0, 0, if focused { "▸" } else { "" }, theme.focus);
    canvas.put(1, 0, "0", if focused { theme.focus } else { theme.dim });
    canvas.put(START, 0, &"━".repeat(present), theme.focus);
    canvas.put(START + present, 0, &"─".repeat(scale.columns + 1 - present), theme.border);
    canvas.put(START + scale.columns + 2, 0, &grouped(scale.furthest), theme.dim);
    for bookmark in debugger.bookmarks() {
        canvas.put(START + scale.column(bookmark.step), 0, "◆", theme.label);
    }
    canvas.put(START + present, 0, "●", theme.pointer);
}

/// For the keys: the step at this many columns from the present.
pub fn step_beside(area: Rect, columns: i16, debugger: &Debugger) -> u64 {
    let present = (START + Scale::new(area, debugger).column(debugger.step())) as u16;
    step_at(area, (area.x + present).saturating_add_signed(columns), debugger)
}

/// A bookmark's column gives its very step.
pub fn step_at(area: Rect, x: u16, debugger: &Debugger) -> u64 {
    let scale = Scale::new(area, debugger);
    let column = usize::from(x.saturating_sub(area.x)).saturating_sub(START).min(scale.columns);
    let mut marked = debugger.bookmarks().iter().map(|bookmark| bookmark.step);
    let step = (u128::from(scale.furthest) * column as u128).div_ceil(scale.columns as u128) as u64;
    marked.find(|&step| scale.column(step) == column).unwrap_or(step)
}
