//! Memory with addresses: a cell in each row, with its name, its value and its bytes.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use super::{Pane, Scene};
use crate::debugger::Debugger;
use crate::machine::{Layout, Memory, Slot, Value};
use crate::tui::look::keymap::{Action, Move};
use crate::tui::widgets::canvas::Canvas;

const NAME_COLUMNS: RangeInclusive<usize> = 14..=22;
/// Fits any address, and the mark of a change.
const VALUE_COLUMNS: usize = 12;

/// With less room than this, the bytes are left out.
const WIDE: usize = 64;

#[derive(Default)]
pub struct MemoryPane {
    /// An address.
    pub selected: i64,
    /// The selection stays where the user put it, until it is snapped back.
    has_wandered: bool,
    /// The first row drawn, and how many there were.
    top: i64,
    height: i64,
    value_columns: usize,
    /// What was on show, and what was on show before the last move.
    shown: HashMap<i64, Value>,
    shown_before: HashMap<i64, Value>,
}

/// Numbers the cells of all the areas, without the gaps between them.
struct Rows {
    areas: Vec<RangeInclusive<i64>>,
    cell_bytes: i64,
    pointer: i64,
}

impl Rows {
    fn of(debugger: &Debugger) -> Option<Self> {
        let Memory { pointer, layout: Layout::Addresses { cell_bytes }, .. } = debugger.memory()?
        else {
            return None;
        };
        Some(Self { areas: debugger.view().areas(), cell_bytes: cell_bytes.into(), pointer })
    }

    /// The row that has this address, or else the last one before it.
    fn row(&self, address: i64) -> i64 {
        let begun = self.areas.iter().filter(|area| *area.start() <= address);
        let rows =
            begun.map(|area| (address.min(*area.end()) - area.start()) / self.cell_bytes + 1);
        (rows.sum::<i64>() - 1).max(0)
    }

    fn address(&self, row: i64) -> Option<i64> {
        let area = self.areas.iter().find(|area| row <= self.row(*area.end()))?;
        Some(area.start() + (row - self.row(*area.start())) * self.cell_bytes)
    }

    fn last(&self) -> i64 {
        self.row(i64::MAX)
    }
}

impl MemoryPane {
    pub fn follow(&mut self, debugger: &Debugger) {
        self.shown_before = std::mem::take(&mut self.shown);
        if !self.has_wandered {
            self.snap_back(debugger);
        }
    }

    pub fn snap_back(&mut self, debugger: &Debugger) {
        if let Some(rows) = Rows::of(debugger) {
            self.select(rows.row(rows.pointer), &rows);
        }
    }

    pub fn hold(&mut self, address: i64, debugger: &Debugger) {
        if let Some(rows) = Rows::of(debugger) {
            self.select(rows.row(address), &rows);
            self.has_wandered = true;
        }
    }

    fn select(&mut self, row: i64, rows: &Rows) {
        let row = row.clamp(0, rows.last());
        self.selected = rows.address(row).unwrap_or(self.selected);
        self.has_wandered = row != rows.row(rows.pointer);
    }

    fn draw_row(
        &mut self,
        canvas: &mut Canvas,
        y: usize,
        address: i64,
        rows: &Rows,
        scene: &Scene,
    ) {
        let (debugger, machine, theme) = (scene.debugger, scene.debugger.view(), scene.theme);
        let slot = Slot { memory: 0, index: address };
        let Some(value) = machine.read(slot) else { return };
        let is_here = |index: i64| (address..address + rows.cell_bytes).contains(&index);
        let is_current = is_here(rows.pointer);
        if debugger
            .points()
            .watched()
            .any(|cells| cells.first < address + rows.cell_bytes && address <= cells.last)
        {
            canvas.put(0, y, "◉", theme.watched);
        }
        canvas.put(1, y, if is_current { "▸" } else { "" }, theme.pointer);
        let start = canvas.put(
            2,
            y,
            &address.to_string(),
            if is_current { theme.pointer } else { theme.dim },
        ) + 2;
        let label = debugger.labels().iter().find(|label| is_here(label.index));
        let name = label.map(|label| label.name.clone()).or_else(|| machine.name_of(slot));
        let width = (canvas.width() / 5).clamp(*NAME_COLUMNS.start(), *NAME_COLUMNS.end());
        canvas.columns(start, width).put_clipped(0, y, &name.unwrap_or_default(), theme.label);

        let has_changed = self.shown_before.get(&address).is_some_and(|old| *old != value);
        let style = match () {
            () if has_changed => theme.changed,
            () if is_current => theme.pointer,
            () if !value.is_zero() => theme.title,
            () => theme.dim,
        };
        let text = format!("{}{}", if has_changed { "*" } else { "" }, value.brief(scene.hex));
        let start = start + width + 1;
        let columns = self.value_columns.min(canvas.width().saturating_sub(start + 1));
        canvas.put_clipped(start, y, &format!("{text:>columns$}"), style);
        let end = start + columns.max(text.len());
        let mut right = canvas.width();
        if canvas.width() >= WIDE {
            right = canvas.put_right(right - 1, y, &bytes_of(&value, rows.cell_bytes), theme.dim);
        }
        let meaning = machine.explain(&value).unwrap_or_default();
        canvas.columns(0, right.saturating_sub(1)).put_clipped(end + 2, y, &meaning, theme.dim);
        if address == self.selected && (scene.focused || self.has_wandered) {
            canvas.paint(2, y, end.saturating_sub(2), theme.selection);
        }
        self.shown.insert(address, value);
    }
}

/// As characters, in the order of their addresses.
fn bytes_of(value: &Value, count: i64) -> String {
    let Value::Number { number, .. } = value else { return String::new() };
    let bytes = i128::try_from(number).unwrap_or(0).to_le_bytes().into_iter().take(count as usize);
    bytes.map(|byte| if matches!(byte, b' '..=b'~') { byte.into() } else { '·' }).collect()
}

impl Pane for MemoryPane {
    fn draw(&mut self, canvas: &mut Canvas, scene: &Scene) {
        let Some(rows) = Rows::of(scene.debugger) else { return };
        let note = format!("{}last used {}", if scene.hex { "hex · " } else { "" }, rows.pointer);
        let mut canvas = scene.frame(canvas, "Memory", &note);
        let (height, selected) = (canvas.height().max(1) as i64, rows.row(self.selected));
        let margin = (height / 4).min(2);
        let top = match self.top {
            top if (top - 1..=top + height).contains(&selected) => {
                top.clamp(selected + margin + 1 - height, selected - margin)
            }
            _ => selected - height / 2,
        };
        (self.top, self.height) = (top.min(rows.last() + 1 - height).max(0), height);
        let addresses: Vec<i64> =
            (self.top..self.top + height).map_while(|row| rows.address(row)).collect();
        let values = addresses
            .iter()
            .filter_map(|&index| scene.debugger.view().read(Slot { memory: 0, index }));
        self.value_columns =
            values.map(|value| value.brief(scene.hex).len() + 1).fold(VALUE_COLUMNS, usize::max);
        for (y, address) in addresses.into_iter().enumerate() {
            self.draw_row(&mut canvas, y, address, &rows, scene);
        }
    }

    fn go(&mut self, direction: Move, debugger: &mut Debugger) {
        let Some(rows) = Rows::of(debugger) else { return };
        let (machine, row) = (debugger.view(), rows.row(self.selected));
        let named =
            || machine.cell_names().into_iter().filter_map(|name| debugger.locate(&name).ok());
        let starts = || {
            named()
                .map(|slot| rows.row(slot.index))
                .chain(rows.areas.iter().map(|area| rows.row(*area.start())))
        };
        let row = match direction {
            Move::Up => row - 1,
            Move::Down => row + 1,
            Move::PageUp => row - self.height,
            Move::PageDown => row + self.height,
            Move::Left => starts().filter(|&start| start < row).max().unwrap_or(row),
            Move::Right => starts().filter(|&start| start > row).min().unwrap_or(row),
            Move::Home => named().next().map_or(0, |slot| rows.row(slot.index)),
            Move::End => rows.row(rows.pointer),
        };
        self.select(row, &rows);
    }

    fn click(&mut self, _: usize, y: usize, debugger: &mut Debugger) -> Option<Action> {
        self.select(self.top + y as i64, &Rows::of(debugger)?);
        None
    }
}
