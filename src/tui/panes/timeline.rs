//! The present, on a line from step 0 to the furthest step reached.

use crate::debugger::Debugger;
use crate::source::text::grouped;
use crate::tui::canvas::Canvas;
use crate::tui::theme::Theme;

pub fn draw(canvas: &mut Canvas, debugger: &Debugger, theme: &Theme) {
    let furthest = debugger.furthest();
    let start = canvas.put(1, 0, "0 ", theme.dim);
    let end =
        canvas.put_right(canvas.width() - 1, 0, &format!(" {}", grouped(furthest)), theme.dim);
    let last = end - start - 1;
    let present = (last as u128 * u128::from(debugger.machine().step())
        / u128::from(furthest.max(1))) as usize;
    canvas.put(start, 0, &"━".repeat(present), theme.focus);
    canvas.put(start + present, 0, "●", theme.pointer);
    canvas.put(start + present + 1, 0, &"─".repeat(last - present), theme.border);
}
