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
use crate::tui::widgets::folded::Folded;
use crate::tui::widgets::scroll::TextScroll;
use crate::tui::widgets::wrap::{Mode, Row, Wrapped};

pub const COUNT_COLUMNS: usize = 6;

#[derive(Default)]
pub struct SourcePane {
    pub file: usize,
    /// In the text as it is shown.
    scroll: TextScroll,
    /// In the file. It may be within a fold.
    cursor: usize,
    pub folds_runs: bool,
    folded: Folded,
    /// The size of the text, as last drawn.
    size: (usize, usize),
    gutter: usize,
    sought: String,
    shows_matches: bool,
}

/// What is to be marked in the visible bytes.
struct Marks<'a> {
    folded: &'a Folded,
    /// In the text as it is shown. All other offsets are in the file.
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
        self.jump(machine.frame(debugger.frame()).span.map_or(end, |span| span.start));
    }

    fn jump(&mut self, offset: usize) {
        self.cursor = offset;
        self.scroll.jump(self.folded.shown(offset).start);
    }

    /// Catches up with the file that is shown, and with whether runs are to be folded.
    fn fold(&mut self, machine: &dyn View) {
        let source = &machine.sources()[self.file];
        if !self.folded.is_of(self.folds_runs.then_some(source)) {
            self.folded = if self.folds_runs { Folded::new(source) } else { Folded::default() };
            self.jump(self.cursor);
        }
    }

    /// After the user has moved the cursor in what is shown.
    fn take_cursor(&mut self) {
        if self.folded.shown(self.cursor).start != self.scroll.cursor {
            self.cursor = self.folded.real(self.scroll.cursor);
        }
    }

    pub fn show(&mut self, span: Span) {
        self.file = span.file;
        self.jump(span.start);
    }

    pub fn cursor(&self) -> usize {
        self.cursor
    }

    pub fn site(&self, machine: &dyn View) -> Option<Site> {
        machine.site_from(self.file, self.cursor)
    }

    pub fn name_at_cursor(&self, machine: &dyn View) -> Option<String> {
        const LONGEST_NAME: usize = 256;
        let cursor = self.cursor;
        let (span, role) =
            machine.tokens(self.file, cursor.saturating_sub(LONGEST_NAME)..cursor + 1).pop()?;
        let text = &machine.sources()[self.file].text()[span.start..span.end];
        (role == Role::Name && cursor < span.end).then(|| text.to_owned())
    }

    pub fn next_file(&mut self, machine: &dyn View) {
        self.file = (self.file + 1) % machine.sources().len();
        self.jump(0);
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
            let from = if turn == 0 { self.cursor + 1 } else { 0 };
            let bytes = sources[file].text().as_bytes().get(from..)?;
            Some((file, from + memmem::find(bytes, self.sought.as_bytes())?))
        });
        let (file, offset) =
            found.ok_or_else(|| format!("`{}` is not in the source", self.sought))?;
        (self.file, self.shows_matches) = (file, true);
        self.jump(offset);
        Ok(())
    }

    fn marks(&self, shown: Range<usize>, scene: &Scene) -> Marks<'_> {
        let (theme, debugger) = (scene.theme, scene.debugger);
        let machine = debugger.view();
        let (first, styles, folded) =
            (shown.start, vec![theme.comment; shown.len() + 1], &self.folded);
        let visible = folded.real(shown.start)..folded.real(shown.end);
        let pieces = folded.pieces(visible.clone());
        let next = machine.frame(debugger.frame()).span.filter(|span| span.file == self.file);
        let mut marks =
            Marks { folded, first, styles, breakpoints: Vec::new(), next, hits: Vec::new() };
        for (span, role) in pieces.iter().flat_map(|piece| machine.tokens(self.file, piece.clone()))
        {
            marks.change(span.start..span.end, |_| theme.of_role(role));
        }
        for (span, hits) in pieces.iter().flat_map(|piece| machine.hits(self.file, piece.clone())) {
            marks.change(span.start..span.end, |_| heat(hits, scene));
            marks.hits.push((span, hits));
        }
        if self.shows_matches {
            let bytes = &machine.sources()[self.file].text().as_bytes()[visible.clone()];
            for start in memmem::find_iter(bytes, &self.sought).map(|at| visible.start + at) {
                marks.change(start..start + self.sought.len(), |style| style.patch(theme.match_));
            }
        }
        let at_cursor = self.site(machine).filter(|&s| machine.span_of(s).start == self.cursor);
        let running = next.and_then(|span| machine.site_from(span.file, span.start));
        for partner in [at_cursor, running].into_iter().flatten().filter_map(|s| machine.partner(s))
        {
            let span = machine.span_of(partner);
            marks.change(span.start..span.end, |style| style.patch(theme.partner));
        }
        let points =
            machine.site_from(self.file, visible.start).map(|site| debugger.points().from(site));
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
        if scene.focused && next.is_none_or(|span| span.start != self.cursor) {
            marks.change(self.cursor..self.cursor + 1, |s| s.patch(theme.selection));
        }
        marks
    }
}

/// On a scale of powers, from once up to every step so far.
pub fn heat(hits: u64, scene: &Scene) -> Style {
    let theme = scene.theme;
    match (hits as f64).ln() / (scene.debugger.step().max(2) as f64).ln() {
        _ if hits == 0 => theme.never,
        ..0.2 => theme.cold,
        ..0.45 => theme.cool,
        ..0.68 => theme.warm,
        _ => theme.hot,
    }
}

/// For the gutter.
pub fn count(hits: u64, scene: &Scene) -> (String, Style) {
    if hits == 0 {
        ("never".to_owned(), scene.theme.dim)
    } else {
        (abbreviated(hits), heat(hits, scene))
    }
}

impl Marks<'_> {
    fn change(&mut self, bytes: Range<usize>, change: impl Fn(Style) -> Style) {
        let last = bytes.end.checked_sub(1).filter(|_| !bytes.is_empty());
        let bytes = self.folded.shown(bytes.start).start
            ..last.map_or(0, |last| self.folded.shown(last).end);
        let end = bytes.end.saturating_sub(self.first).min(self.styles.len());
        let start = bytes.start.saturating_sub(self.first).min(end);
        self.styles[start..end].iter_mut().for_each(|style| *style = change(*style));
    }

    fn bytes_of(&self, row: &Row) -> Range<usize> {
        self.folded.real(row.start)..row.next.map_or(usize::MAX, |next| self.folded.real(next))
    }

    fn draw_gutter(&self, canvas: &mut Canvas, y: usize, row: &Row, scene: &Scene) -> bool {
        let bytes = self.bytes_of(row);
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
        self.fold(machine);
        let source = &machine.sources()[self.file];
        let digits = source.line_count().to_string().len().max(2);
        let counts = if scene.debugger.is_counting() { COUNT_COLUMNS } else { 0 };
        let gutter = digits + 3 + counts;
        self.gutter = gutter;
        self.size = (canvas.width().saturating_sub(gutter + 3), canvas.height().saturating_sub(2));
        let text = wrapped(self.folded.text(source), self.size.0);
        self.cursor = self.cursor.min(self.folded.real(text.bytes.len()));
        let rows = self.scroll.rows(text, self.size.1);
        let title = match machine.sources().len() {
            1 if scene.debugger.has_source_map() => format!("Generated · {}", source.short_name()),
            1 => "Source".to_owned(),
            files => format!("Source · {} ({}/{files})", source.short_name(), self.file + 1),
        };
        let under_cursor = machine.hits(self.file, self.cursor..self.cursor + 1);
        let runs = under_cursor.first().map(|(_, hits)| format!("{} · ", counted(*hits, "run")));
        let within = self
            .folded
            .run_at(self.cursor)
            .map(|run| format!("{} of {} · ", self.cursor - run.start + 1, run.len()));
        let note = format!(
            "{}{}{}",
            runs.unwrap_or_default(),
            within.unwrap_or_default(),
            source.position(self.cursor)
        );
        let mut canvas = scene.frame(canvas, &title, &note);
        let end = rows.last().map_or(self.scroll.top, |row| row.end().min(text.bytes.len()));
        let marks = self.marks(self.scroll.top..end, scene);
        for (y, row) in rows.iter().enumerate() {
            let is_next = marks.draw_gutter(&mut canvas, y, row, scene);
            let position = source.position(self.folded.real(row.start));
            let number =
                if position.column == 1 { position.line.to_string() } else { "┆".to_owned() };
            canvas.put_right(
                gutter - 1 - counts,
                y,
                &number,
                if is_next { theme.pointer } else { theme.dim },
            );
            let in_row =
                marks.hits.iter().filter(|(span, _)| marks.bytes_of(row).contains(&span.start));
            if let Some(most) = in_row.map(|(_, hits)| *hits).max() {
                let (text, style) = count(most, scene);
                canvas.put_right(gutter - 1, y, &text, style);
            }
            for glyph in &row.glyphs {
                let style = marks.styles[glyph.offset - marks.first];
                canvas.put(gutter + glyph.column, y, &glyph.text(), style);
            }
        }
    }

    fn go(&mut self, direction: Move, debugger: &mut Debugger) {
        self.fold(debugger.view());
        let text = wrapped(self.folded.text(&debugger.view().sources()[self.file]), self.size.0);
        self.scroll.go(direction, text, self.size.1);
        self.take_cursor();
    }

    fn click(&mut self, x: usize, y: usize, debugger: &mut Debugger) -> Option<Action> {
        let (machine, column) = (debugger.view(), x.checked_sub(self.gutter));
        let row = self.scroll.click(
            wrapped(self.folded.text(&machine.sources()[self.file]), self.size.0),
            column.unwrap_or(0),
            y,
        )?;
        self.take_cursor();
        let (file, end) = (self.file, row.next.map_or(usize::MAX, |next| self.folded.real(next)));
        let in_row = |site: &Site| {
            let span = machine.span_of(*site);
            span.file == file && span.start < end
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
            self.jump(machine.span_of(site).start);
        }
        let is_on_it =
            column.is_none_or(|column| row.glyphs.last().is_some_and(|last| column <= last.column));
        (is_on_it && machine.span_of(site).start <= self.cursor).then_some(Action::Breakpoint)
    }

    fn wheel(&mut self, direction: Move, rows: usize, debugger: &mut Debugger) {
        self.scroll.wheel(
            direction,
            rows,
            wrapped(self.folded.text(&debugger.view().sources()[self.file]), self.size.0),
        );
        self.take_cursor();
    }
}

/// Without a last line end, which would make an empty row.
pub fn wrapped(text: &str, width: usize) -> Wrapped<'_> {
    Wrapped { bytes: text.strip_suffix('\n').unwrap_or(text).as_bytes(), width, mode: Mode::Source }
}
