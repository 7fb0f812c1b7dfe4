//! The source, with the next operator, the breakpoints and a cursor.

use std::ops::Range;

use memchr::memmem;
use ratatui::style::Style;

use super::{Pane, Scene};
use crate::debugger::Debugger;
use crate::machine::{Role, Site, View};
use crate::source::Span;
use crate::source::text::{abbreviated, counted};
use crate::tui::look::keymap::{Action, Move};
use crate::tui::widgets::canvas::Canvas;
use crate::tui::widgets::scroll::TextScroll;
use crate::tui::widgets::wrap::{Mode, Row, Wrapped};

const COUNT_COLUMNS: usize = 6;

#[derive(Default)]
pub struct SourcePane {
    pub file: usize,
    scroll: TextScroll,
    /// The size of the text, as last drawn.
    size: (usize, usize),
    gutter: usize,
    sought: String,
    shows_matches: bool,
}

/// What is to be marked in the visible bytes.
struct Marks {
    first: usize,
    styles: Vec<Style>,
    /// Offsets, each with whether its breakpoint is enabled.
    breakpoints: Vec<(usize, bool)>,
    next: Option<Span>,
    hits: Vec<(Span, u64)>,
}

impl SourcePane {
    pub fn follow(&mut self, debugger: &Debugger) {
        let machine = debugger.view();
        self.file = debugger.current_file();
        let end = machine.sources()[self.file].text().len();
        self.scroll.jump(machine.frame(debugger.frame()).span.map_or(end, |span| span.start));
    }

    pub fn show(&mut self, span: Span) {
        self.file = span.file;
        self.scroll.jump(span.start);
    }

    pub fn cursor(&self) -> usize {
        self.scroll.cursor
    }

    pub fn site(&self, machine: &dyn View) -> Option<Site> {
        machine.site_from(self.file, self.scroll.cursor)
    }

    pub fn name_at_cursor(&self, machine: &dyn View) -> Option<String> {
        const LONGEST_NAME: usize = 256;
        let cursor = self.scroll.cursor;
        let (span, role) =
            machine.tokens(self.file, cursor.saturating_sub(LONGEST_NAME)..cursor + 1).pop()?;
        let text = &machine.sources()[self.file].text()[span.start..span.end];
        (role == Role::Name && cursor < span.end).then(|| text.to_owned())
    }

    pub fn next_file(&mut self, machine: &dyn View) {
        self.file = (self.file + 1) % machine.sources().len();
        self.scroll.jump(0);
    }

    pub fn hide_matches(&mut self) {
        self.shows_matches = false;
    }

    /// From the cursor on, through the other files, and round again.
    pub fn search(&mut self, text: &str, machine: &dyn View) -> Result<(), String> {
        if !text.is_empty() {
            text.clone_into(&mut self.sought);
        } else if self.sought.is_empty() {
            return Err("type the text to find".to_owned());
        }
        let sources = machine.sources();
        let found = (0..=sources.len()).find_map(|turn| {
            let file = (self.file + turn) % sources.len();
            let from = if turn == 0 { self.scroll.cursor + 1 } else { 0 };
            let bytes = sources[file].text().as_bytes().get(from..)?;
            Some((file, from + memmem::find(bytes, self.sought.as_bytes())?))
        });
        let (file, offset) =
            found.ok_or_else(|| format!("`{}` is not in the source", self.sought))?;
        (self.file, self.shows_matches) = (file, true);
        self.scroll.jump(offset);
        Ok(())
    }

    fn text<'a>(&self, machine: &'a dyn View) -> Wrapped<'a> {
        let text = machine.sources()[self.file].text();
        let bytes = text.strip_suffix('\n').unwrap_or(text).as_bytes();
        Wrapped { bytes, width: self.size.0, mode: Mode::Source }
    }

    fn marks(&self, visible: Range<usize>, scene: &Scene) -> Marks {
        let (theme, debugger) = (scene.theme, scene.debugger);
        let machine = debugger.view();
        let (first, styles) = (visible.start, vec![theme.comment; visible.len() + 1]);
        let next = machine.frame(debugger.frame()).span.filter(|span| span.file == self.file);
        let mut marks = Marks { first, styles, breakpoints: Vec::new(), next, hits: Vec::new() };
        for (span, role) in machine.tokens(self.file, visible.clone()) {
            marks.change(span.start..span.end, |_| theme.of_role(role));
        }
        for (span, hits) in machine.hits(self.file, visible.clone()) {
            marks.change(span.start..span.end, |_| heat(hits, scene));
            marks.hits.push((span, hits));
        }
        if self.shows_matches {
            let bytes = &self.text(machine).bytes[visible.clone()];
            for start in memmem::find_iter(bytes, &self.sought).map(|at| first + at) {
                marks.change(start..start + self.sought.len(), |style| style.patch(theme.match_));
            }
        }
        let at_cursor =
            self.site(machine).filter(|&s| machine.span_of(s).start == self.scroll.cursor);
        let running = next.and_then(|span| machine.site_from(span.file, span.start));
        for partner in [at_cursor, running].into_iter().flatten().filter_map(|s| machine.partner(s))
        {
            let span = machine.span_of(partner);
            marks.change(span.start..span.end, |style| style.patch(theme.partner));
        }
        let points = machine.site_from(self.file, first).map(|site| debugger.points().from(site));
        for (site, point) in points.into_iter().flatten() {
            let span = machine.span_of(site);
            if span.file != self.file || span.start >= visible.end {
                break;
            }
            marks.breakpoints.push((span.start, point.enabled));
            let style =
                if point.enabled { theme.breakpoint } else { theme.dim.patch(theme.partner) };
            marks.change(span.start..span.start + 1, |old| old.patch(style));
        }
        if debugger.frame() == machine.depth() {
            for span in machine.extents().into_iter().filter(|span| span.file == self.file) {
                marks.change(span.start..span.end, |style| style.patch(theme.partner));
            }
        }
        if let Some(span) = next {
            marks.change(span.start..span.end, |_| theme.next);
        }
        if scene.focused && next.is_none_or(|span| span.start != self.scroll.cursor) {
            marks.change(self.scroll.cursor..self.scroll.cursor + 1, |s| s.patch(theme.selection));
        }
        marks
    }
}

/// On a scale of powers, from once up to every step so far.
fn heat(hits: u64, scene: &Scene) -> Style {
    let theme = scene.theme;
    match (hits as f64).ln() / (scene.debugger.step().max(2) as f64).ln() {
        _ if hits == 0 => theme.never,
        ..0.2 => theme.cold,
        ..0.45 => theme.cool,
        ..0.68 => theme.warm,
        _ => theme.hot,
    }
}

impl Marks {
    fn change(&mut self, bytes: Range<usize>, change: impl Fn(Style) -> Style) {
        let end = bytes.end.saturating_sub(self.first).min(self.styles.len());
        let start = bytes.start.saturating_sub(self.first).min(end);
        self.styles[start..end].iter_mut().for_each(|style| *style = change(*style));
    }

    fn draw_gutter(&self, canvas: &mut Canvas, y: usize, row: &Row, scene: &Scene) -> bool {
        let bytes = row.start..row.end();
        let here = self.breakpoints.iter().filter(|(offset, _)| bytes.contains(offset));
        match here.map(|(_, enabled)| *enabled).max() {
            Some(true) => canvas.put(0, y, "●", scene.theme.mark),
            Some(false) => canvas.put(0, y, "○", scene.theme.dim),
            None => 0,
        };
        let is_next = self.next.is_some_and(|span| bytes.contains(&span.start));
        if is_next {
            let is_caller = scene.debugger.frame() < scene.debugger.view().depth();
            canvas.put(1, y, if is_caller { "▹" } else { "▸" }, scene.theme.pointer);
        }
        is_next
    }
}

impl Pane for SourcePane {
    fn draw(&mut self, canvas: &mut Canvas, scene: &Scene) {
        let (machine, theme) = (scene.debugger.view(), scene.theme);
        let source = &machine.sources()[self.file];
        let digits = source.line_count().to_string().len().max(2);
        let counts = if scene.debugger.is_counting() { COUNT_COLUMNS } else { 0 };
        let gutter = digits + 3 + counts;
        self.gutter = gutter;
        self.size = (canvas.width().saturating_sub(gutter + 3), canvas.height().saturating_sub(2));
        let text = self.text(machine);
        let rows = self.scroll.rows(text, self.size.1);
        let title = match machine.sources().len() {
            1 => "Source".to_owned(),
            files => format!("Source · {} ({}/{files})", source.short_name(), self.file + 1),
        };
        let under_cursor = machine.hits(self.file, self.scroll.cursor..self.scroll.cursor + 1);
        let runs = under_cursor.first().map(|(_, hits)| format!("{} · ", counted(*hits, "run")));
        let note = format!("{}{}", runs.unwrap_or_default(), source.position(self.scroll.cursor));
        let mut canvas = scene.frame(canvas, &title, &note);
        let end = rows.last().map_or(self.scroll.top, |row| row.end().min(text.bytes.len()));
        let marks = self.marks(self.scroll.top..end, scene);
        for (y, row) in rows.iter().enumerate() {
            let is_next = marks.draw_gutter(&mut canvas, y, row, scene);
            let position = source.position(row.start);
            let number =
                if position.column == 1 { position.line.to_string() } else { "┆".to_owned() };
            canvas.put_right(
                gutter - 1 - counts,
                y,
                &number,
                if is_next { theme.pointer } else { theme.dim },
            );
            let in_row =
                marks.hits.iter().filter(|(span, _)| (row.start..row.end()).contains(&span.start));
            if let Some(most) = in_row.map(|(_, hits)| *hits).max() {
                let (text, style) = if most == 0 {
                    ("never".to_owned(), theme.dim)
                } else {
                    (abbreviated(most), heat(most, scene))
                };
                canvas.put_right(gutter - 1, y, &text, style);
            }
            for glyph in &row.glyphs {
                let style = marks.styles[glyph.offset - marks.first];
                canvas.put(gutter + glyph.column, y, &glyph.text(), style);
            }
        }
    }

    fn go(&mut self, direction: Move, debugger: &mut Debugger) {
        self.scroll.go(direction, self.text(debugger.view()), self.size.1);
    }

    fn click(&mut self, x: usize, y: usize, debugger: &mut Debugger) -> Option<Action> {
        let (machine, column) = (debugger.view(), x.checked_sub(self.gutter));
        let row = self.scroll.click(self.text(machine), column.unwrap_or(0), y)?;
        let in_row = |site: &Site| {
            let span = machine.span_of(*site);
            span.file == self.file && span.start < row.end()
        };
        let mut site = self.site(machine).filter(in_row)?;
        if column.is_none() {
            // The gutter's mark stands for any breakpoint in the row.
            site = debugger
                .points()
                .from(site)
                .map(|(site, _)| site)
                .next()
                .filter(in_row)
                .unwrap_or(site);
            self.scroll.jump(machine.span_of(site).start);
        }
        let is_on_it =
            column.is_none_or(|column| row.glyphs.last().is_some_and(|last| column <= last.column));
        (is_on_it && machine.span_of(site).start <= self.scroll.cursor)
            .then_some(Action::Breakpoint)
    }

    fn wheel(&mut self, direction: Move, rows: usize, debugger: &mut Debugger) {
        self.scroll.wheel(direction, rows, self.text(debugger.view()));
    }
}
