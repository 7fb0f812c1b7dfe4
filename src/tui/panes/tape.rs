//! The cells around the pointer: a strip, or a grid when there is room.

use std::collections::HashMap;

use ratatui::style::Style;
use unicode_width::UnicodeWidthStr;

use super::{Pane, Scene};
use crate::debugger::Debugger;
use crate::machine::{Label, Memory, Shape, Slot, Value};
use crate::tui::look::keymap::{Action, Move};
use crate::tui::widgets::canvas::Canvas;

/// Fits any 64-bit value.
const WIDEST_VALUE: usize = 20;
/// Of a caller's tape, on each side of its pointer.
const CALLER_REACH: i64 = 6;

#[derive(Default)]
pub struct TapePane {
    pub selected: i64,
    /// The selection stays where the user put it, until it is snapped back.
    has_wandered: bool,
    memory: u64,
    /// The first cell drawn.
    first: Option<i64>,
    /// The cells in a row and the rows, as last drawn.
    shape: (i64, i64),
    /// The column and row of the first cell, and the width of each.
    grid: (usize, usize, usize),
    chosen_row_width: Option<i64>,
    /// What was on show, and what was on show before the last move.
    shown: HashMap<i64, Value>,
    shown_before: HashMap<i64, Value>,
}

impl TapePane {
    pub fn follow(&mut self, debugger: &Debugger) {
        let Some(Memory { id, pointer, .. }) = debugger.memory() else { return };
        self.shown_before = std::mem::take(&mut self.shown);
        if std::mem::replace(&mut self.memory, id) != id {
            self.shown_before.clear();
            (self.has_wandered, self.first) = (false, None);
        }
        if !self.has_wandered {
            self.selected = pointer;
        }
    }

    pub fn snap_back(&mut self, debugger: &Debugger) {
        self.selected = debugger.memory().map_or(0, |memory| memory.pointer);
        self.has_wandered = false;
    }

    pub fn change_row_width(&mut self, change: i64) {
        self.chosen_row_width = Some((self.shape.0 + change).max(1));
    }

    pub fn hold(&mut self, index: i64) {
        (self.selected, self.has_wandered) = (index, true);
    }

    fn select(&mut self, index: i64, debugger: &Debugger) {
        let Some(Memory { indexes, pointer, .. }) = debugger.memory() else { return };
        self.selected = index.clamp(*indexes.start(), *indexes.end());
        self.has_wandered = self.selected != pointer;
    }

    fn value(&self, index: i64, scene: &Scene) -> Option<Value> {
        scene.debugger.view().read(Slot { memory: self.memory, index })
    }

    /// Room for the widest value nearby, for the brackets, and for a mark.
    fn cell_width(&self, reach: i64, scene: &Scene) -> usize {
        let near = self.selected - reach..=self.selected + reach;
        let widths =
            near.filter_map(|index| Some(self.value(index, scene)?.brief(scene.hex).len()));
        widths.max().unwrap_or(0).clamp(3, WIDEST_VALUE) + 3
    }

    fn draw_strip(&mut self, canvas: &mut Canvas, memory: &Memory, scene: &Scene) {
        let theme = scene.theme;
        let index_width = (self.selected.abs() + 50).to_string().len() + 2;
        let mut width = self.cell_width(canvas.width() as i64 / 6, scene).max(index_width);
        let owners = owners(scene.debugger.frame(), memory, scene);
        let labels = scene.debugger.labels().iter().filter(|label| owners.contains(&label.owner));
        let has_received =
            scene.debugger.last_step().returned.as_ref().is_some_and(|call| {
                call.result.is_some() && call.depth == scene.debugger.frame() + 1
            });
        let (single, shaped): (Vec<_>, Vec<_>) = labels.partition(|label| label.shape.is_a_cell());
        width = single.iter().fold(width, |width, label| width.max(label.name.width().min(9) + 1));
        for label in shaped.iter().filter(|label| matches!(label.shape, Shape::Number { .. })) {
            // A byte takes up to two and a half digits.
            let cells = label.shape.cells() as usize;
            width = width
                .max((label.name.width().min(9) + 6 + (cells * 5).div_ceil(2)).div_ceil(cells));
        }
        let count = (canvas.width() / width).max(1) as i64;
        let margin = (count / 4).min(2);
        let first = self.first.unwrap_or(self.selected.min(0) - margin);
        let first = match first {
            _ if (first - 1..=first + count).contains(&self.selected) => {
                first.clamp(self.selected + margin + 1 - count, self.selected - margin)
            }
            _ => self.selected - count / 2,
        };
        let first = first.min(memory.indexes.end() + 1 - count).max(*memory.indexes.start());
        (self.first, self.shape) = (Some(first), (count, 1));
        self.grid = (0, 0, width);
        for (column, index) in (first..first + count).enumerate() {
            let Some(value) = self.value(index, scene) else {
                continue;
            };
            let end = (column + 1) * width - 1;
            let style = if index == memory.pointer { theme.pointer } else { theme.dim };
            let x = canvas.put_right(end, 0, &index.to_string(), style);
            if self.is_watched(index, scene) {
                canvas.put_right(x, 0, "◉", theme.watched);
            }
            if has_received && index == memory.pointer {
                canvas.put_right(end, 2, "↩", theme.changed);
            } else if let Some(character) = value.character() {
                canvas.put_right(end + 1, 2, &character, theme.dim);
            }
            if let Some(name) = single
                .iter()
                .any(|label| label.index == index)
                .then(|| label(index, &owners, scene))
                .flatten()
            {
                let name: String = name.chars().take(width - 1).collect();
                canvas.put_right(end, canvas.height().clamp(1, 4) - 1, &name, theme.label);
            }
            self.draw_value(canvas, (column * width, 1, width), index, value, memory, scene);
        }
        for label in shaped {
            let [start, end] = [0, label.shape.cells().into()]
                .map(|cells: i64| (label.index + cells - first).clamp(0, count) as usize * width);
            if start < end {
                let y = canvas.height().clamp(1, 4) - 1;
                draw_brace(
                    &mut canvas.columns(start + 1, end - start - 1),
                    y,
                    label,
                    (first - label.index).max(0),
                    scene,
                );
            }
        }
    }

    fn draw_grid(&mut self, canvas: &mut Canvas, memory: &Memory, scene: &Scene) {
        let theme = scene.theme;
        let rows = canvas.height() as i64 - 2;
        let width = self.cell_width(canvas.width() as i64 / 6 * rows, scene);
        let gutter = (self.selected.abs() + 5000).to_string().len() + 3;
        let fitting = (canvas.width().saturating_sub(gutter) / width).max(1) as i64;
        let round = [32, 20, 16, 10, 8].into_iter().find(|&count| count <= fitting);
        let count = self.chosen_row_width.or(round).unwrap_or(fitting).min(fitting);
        let row = self.selected.div_euclid(count);
        let top =
            self.first.map_or(row - 1, |first| first.div_euclid(count)).clamp(row + 1 - rows, row);
        let top = top.max(memory.indexes.start().div_euclid(count));
        (self.first, self.shape) = (Some(top * count), (count, rows));
        self.grid = (gutter, 1, width);
        for column in 0..count {
            canvas.put_right(
                gutter + (column as usize + 1) * width - 1,
                0,
                &format!("+{column}"),
                theme.dim,
            );
        }
        for index in top * count..(top + rows) * count {
            let Some(value) = self.value(index, scene) else {
                break;
            };
            let x = gutter + index.rem_euclid(count) as usize * width;
            let y = (index.div_euclid(count) - top) as usize + 1;
            if x == gutter {
                canvas.put_right(gutter - 1, y, &index.to_string(), theme.dim);
            }
            self.draw_value(canvas, (x, y, width), index, value, memory, scene);
            if self.is_watched(index, scene) {
                canvas.put(x, y, "◉", theme.watched);
            }
        }
        if let Some(value) = self.value(self.selected, scene) {
            let y = canvas.height() - 1;
            let character = value.character().unwrap_or_default();
            let text = format!("cell {} = {} {character}", self.selected, value.brief(false));
            let x = canvas.put(1, y, &text, theme.text);
            canvas.put(
                x + 1,
                y,
                &label(self.selected, &owners(scene.debugger.frame(), memory, scene), scene)
                    .unwrap_or_default(),
                theme.label,
            );
        }
    }

    fn draw_value(
        &mut self,
        canvas: &mut Canvas,
        (x, y, width): (usize, usize, usize),
        index: i64,
        value: Value,
        memory: &Memory,
        scene: &Scene,
    ) {
        let theme = scene.theme;
        let has_changed = self.shown_before.get(&index).is_some_and(|old| *old != value);
        let style: Style = match () {
            () if has_changed => theme.changed,
            () if index == memory.pointer => theme.pointer,
            () if !value.is_zero() => theme.title,
            () => theme.dim,
        };
        let mut text = value.brief(scene.hex);
        if text.len() > width - 3 {
            text = format!("{}…", &text[..width - 4]);
        }
        let start = canvas.put_right(x + width - 1, y, &text, style);
        if has_changed {
            canvas.put_right(start, y, "*", theme.changed);
        }
        if index == memory.pointer {
            let left = (x + 1).min(start - 1 - usize::from(has_changed));
            canvas.put(left, y, "[", theme.pointer);
            canvas.put(x + width - 1, y, "]", theme.pointer);
        }
        if index == self.selected && (scene.focused || self.has_wandered) {
            canvas.paint(x + 1, y, width - 1, theme.selection);
        }
        self.shown.insert(index, value);
    }

    fn is_watched(&self, index: i64, scene: &Scene) -> bool {
        let slot = Slot { memory: self.memory, index };
        scene.debugger.points().watched().any(|cells| cells.has(slot))
    }
}

/// Whose names hold in a frame, its own first.
fn owners(frame: usize, memory: &Memory, scene: &Scene) -> [String; 2] {
    [scene.debugger.view().frame(frame).name, memory.owner.clone()]
}

fn label(index: i64, owners: &[String], scene: &Scene) -> Option<String> {
    let labels = owners.iter().flat_map(|owner| {
        scene.debugger.labels().iter().filter(move |label| label.owner == *owner)
    });
    labels.into_iter().find_map(|label| label.name_for(index))
}

/// Under the cells that have one name, of which so many are out of sight before them.
fn draw_brace(canvas: &mut Canvas, y: usize, label: &Label, hidden: i64, scene: &Scene) {
    const MOST_CELLS_READ: u32 = 1 << 14;
    let (name, cells) = (&label.name, label.shape.cells());
    let is_read = !matches!(label.shape, Shape::Array(_)) && cells <= MOST_CELLS_READ;
    let text = match is_read.then(|| scene.debugger.evaluate(name).ok()).flatten() {
        Some(value) => format!("{name} = {}", value.brief(scene.hex)),
        None => format!("{name}[{hidden}..{}]", cells - 1),
    };
    canvas.put(
        0,
        y,
        &format!(
            "{}{}╯",
            if hidden > 0 { '─' } else { '╰' },
            "─".repeat(canvas.width().saturating_sub(2))
        ),
        scene.theme.dim,
    );
    canvas.put_clipped(1, y, &text, scene.theme.label);
}

/// The callers that have other tapes than the selected frame, nearest first.
pub fn callers(debugger: &Debugger) -> impl Iterator<Item = (usize, Memory)> {
    const FRAMES_SEARCHED: usize = 40;
    let mut last = debugger.memory().map(|memory| memory.id);
    let frames = (0..debugger.frame())
        .rev()
        .take(FRAMES_SEARCHED)
        .filter_map(|frame| Some((frame, debugger.view().memory(frame)?)));
    frames.filter(move |(_, memory)| last.replace(memory.id) != Some(memory.id))
}

fn draw_caller(canvas: &mut Canvas, y: usize, (frame, memory): (usize, Memory), scene: &Scene) {
    let (theme, owners) = (scene.theme, owners(frame, &memory, scene));
    let mut x = canvas.put(1, y, &format!("{:18}", scene.debugger.heading(frame)), theme.function);
    for index in memory.pointer - CALLER_REACH..=memory.pointer + CALLER_REACH {
        let (name, is_current) = (label(index, &owners, scene), index == memory.pointer);
        let value = scene.debugger.view().read(Slot { memory: memory.id, index });
        let Some(value) = value.filter(|value| is_current || name.is_some() || !value.is_zero())
        else {
            continue;
        };
        x = canvas.put(x + 2, y, &name.map_or(format!("{index}:"), |name| name + " "), theme.dim);
        let text = value.brief(scene.hex);
        x = if is_current {
            canvas.put(x, y, &format!("[{text}]"), theme.pointer)
        } else {
            canvas.put(x, y, &text, theme.text)
        };
    }
}

impl Pane for TapePane {
    fn draw(&mut self, canvas: &mut Canvas, scene: &Scene) {
        let Some(memory) = scene.debugger.memory() else { return };
        let note = format!("{}pointer {}", if scene.hex { "hex · " } else { "" }, memory.pointer);
        let [name, owner] = owners(scene.debugger.frame(), &memory, scene);
        let shared = if name == owner { String::new() } else { format!(", on that of {owner}") };
        let mut canvas = scene.frame(
            canvas,
            &format!("Tape · {}{shared}", scene.debugger.heading(scene.debugger.frame())),
            &note,
        );
        if scene.zoomed {
            self.draw_grid(&mut canvas, &memory, scene);
        } else {
            self.draw_strip(&mut canvas, &memory, scene);
            let rows = 3 + usize::from(!scene.debugger.labels().is_empty())..canvas.height();
            rows.zip(callers(scene.debugger))
                .for_each(|(y, caller)| draw_caller(&mut canvas, y, caller, scene));
        }
    }

    fn go(&mut self, direction: Move, debugger: &mut Debugger) {
        let (row, rows) = self.shape;
        let index = match direction {
            Move::Left => self.selected - 1,
            Move::Right => self.selected + 1,
            Move::Up => self.selected - row,
            Move::Down => self.selected + row,
            Move::PageUp => self.selected - row * rows,
            Move::PageDown => self.selected + row * rows,
            Move::Home => 0,
            Move::End => return self.snap_back(debugger),
        };
        self.select(index, debugger);
    }

    fn click(&mut self, x: usize, y: usize, debugger: &mut Debugger) -> Option<Action> {
        let ((left, top, width), (count, rows)) = (self.grid, self.shape);
        let column = (x.checked_sub(left)?.checked_div(width)? as i64).min(count - 1);
        let row = (y.checked_sub(top)? as i64).min(rows - 1);
        self.select(self.first? + row * count + column, debugger);
        None
    }

    fn wheel(&mut self, direction: Move, rows: usize, debugger: &mut Debugger) {
        let row = if self.shape.1 == 1 { 1 } else { self.shape.0 };
        let cells = row * rows as i64 * if direction == Move::Up { -1 } else { 1 };
        self.first = self.first.map(|first| first + cells);
        self.select(self.selected + cells, debugger);
    }
}
