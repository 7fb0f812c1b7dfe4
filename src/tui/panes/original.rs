//! The text that a source map says the program was made from, line by line.

use std::sync::Arc;

use memchr::memmem;

use super::source::{COUNT_COLUMNS, count, heat, wrapped};
use super::{Pane, Scene};
use crate::debugger::{Debugger, Line, Location, runs_of};
use crate::source::{Position, SourceFile, Span};
use crate::tui::look::keymap::{Action, Move};
use crate::tui::widgets::canvas::Canvas;
use crate::tui::widgets::scroll::TextScroll;

/// Of the stretches of one line, only so many are looked at for each frame of the screen.
const MOST_SITES: usize = 64;

#[derive(Default)]
pub struct OriginalPane {
    /// An index into the outline's originals.
    file: usize,
    scroll: TextScroll,
    /// The size of the text, as last drawn.
    size: (usize, usize),
    gutter: usize,
    sought: String,
}

impl OriginalPane {
    /// In code that is from no line, it stays where it was.
    pub fn follow(&mut self, debugger: &Debugger) {
        debugger
            .view()
            .frame(debugger.frame())
            .span
            .into_iter()
            .for_each(|span| self.show(span, debugger));
    }

    /// Given a place in the generated code.
    pub fn show(&mut self, span: Span, debugger: &Debugger) {
        if let Some((line, position)) = origin_of(span, debugger) {
            self.file = line.file;
            self.scroll.jump(self.source(debugger).offset(position).unwrap_or(0));
        }
    }

    fn source<'a>(&self, debugger: &'a Debugger) -> &'a Arc<SourceFile> {
        let originals = &debugger.outline().originals;
        &originals[self.file.min(originals.len() - 1)]
    }

    /// That of the first line with code, from the cursor on.
    pub fn location(&self, debugger: &Debugger) -> Option<Location> {
        let source = self.source(debugger);
        let number = source.position(self.scroll.cursor.min(source.text().len())).line;
        Location::of_line(Line { file: self.file, number }, debugger.outline())
    }

    pub fn next_file(&mut self, debugger: &Debugger) {
        self.file = (self.file + 1) % debugger.outline().originals.len();
        self.scroll.jump(0);
    }

    /// From the cursor on, and round again.
    pub fn search(&mut self, text: &str, debugger: &Debugger) -> Result<(), String> {
        if !text.is_empty() {
            text.clone_into(&mut self.sought);
        }
        let (source, sought) = (self.source(debugger), self.sought.as_bytes());
        let find = |from: usize| {
            Some(from + memmem::find(source.text().as_bytes().get(from..)?, sought)?)
                .filter(|_| !sought.is_empty())
        };
        let found = find(self.scroll.cursor + 1).or_else(|| find(0));
        self.scroll.jump(
            found.ok_or_else(|| format!("`{}` is not in {}", self.sought, source.short_name()))?,
        );
        Ok(())
    }

    fn draw_gutter(&self, canvas: &mut Canvas, y: usize, line: Line, scene: &Scene) {
        let (debugger, theme) = (scene.debugger, scene.theme);
        let points = debugger
            .outline()
            .sites_of(line)
            .take(MOST_SITES)
            .flat_map(|site| debugger.points().at(site));
        match points
            .filter(|(_, point)| point.enabled || !point.marked)
            .map(|(_, point)| point.enabled)
            .max()
        {
            Some(true) => canvas.put(0, y, "●", theme.mark),
            Some(false) => canvas.put(0, y, "○", theme.dim),
            None => 0,
        };
        if let Some(runs) = runs(line, debugger) {
            let (text, style) = count(runs, scene);
            canvas.put_right(self.gutter - 1, y, &text, style);
        }
    }
}

fn origin_of(span: Span, debugger: &Debugger) -> Option<(Line, Position)> {
    let (_, position) = debugger.view().sources()[span.file].original_at(span.start)?;
    Some((debugger.outline().line_at(span)?, position))
}

/// If it has code, and that is being counted.
fn runs(line: Line, debugger: &Debugger) -> Option<u64> {
    let sites =
        debugger.outline().sites_of(line).take(if debugger.is_counting() { MOST_SITES } else { 0 });
    sites.map(|site| runs_of(site, debugger.view())).max()
}

impl Pane for OriginalPane {
    fn draw(&mut self, canvas: &mut Canvas, scene: &Scene) {
        let (debugger, theme) = (scene.debugger, scene.theme);
        let (source, outline, span) = (
            self.source(debugger),
            debugger.outline(),
            debugger.view().frame(debugger.frame()).span,
        );
        let counts = if debugger.is_counting() { COUNT_COLUMNS } else { 0 };
        self.gutter = source.line_count().to_string().len().max(2) + 3 + counts;
        self.size =
            (canvas.width().saturating_sub(self.gutter + 3), canvas.height().saturating_sub(2));
        let rows = self.scroll.rows(wrapped(source.text(), self.size.0), self.size.1);
        let next = span.and_then(|span| origin_of(span, debugger));
        let title = match outline.originals.len() {
            1 => format!("Source · {}", source.short_name()),
            files => format!("Source · {} ({}/{files})", source.short_name(), self.file + 1),
        };
        let note = match next {
            None if span.is_some() => "in code that is from no line".to_owned(),
            Some((_, position)) if source.text().is_empty() => format!("missing · {position}"),
            _ => source.position(self.scroll.cursor).to_string(),
        };
        let mut canvas = scene.frame(canvas, &title, &note);
        let next = next
            .filter(|(line, _)| line.file == self.file)
            .and_then(|(line, position)| Some((line, source.offset(position)?)));
        for (y, row) in rows.iter().enumerate() {
            let position = source.position(row.start);
            let line = Line { file: self.file, number: position.line };
            let next = next.filter(|next| next.0 == line).map(|next| next.1);
            if position.column == 1 {
                self.draw_gutter(&mut canvas, y, line, scene);
                let arrow = if debugger.frame() < debugger.view().depth() { "▹" } else { "▸" };
                canvas.put(1, y, if next.is_some() { arrow } else { "" }, theme.pointer);
            }
            let number =
                if position.column == 1 { position.line.to_string() } else { "┆".to_owned() };
            canvas.put_right(
                self.gutter - 1 - counts,
                y,
                &number,
                if next.is_some() { theme.pointer } else { theme.dim },
            );
            let plain =
                if outline.sites_of(line).next().is_some() { theme.text } else { theme.comment };
            let plain = runs(line, debugger).map_or(plain, |runs| heat(runs, scene));
            let indent =
                row.glyphs.iter().find(|glyph| glyph.text() != " ").map_or(0, |glyph| glyph.offset);
            for glyph in &row.glyphs {
                let style = match next {
                    Some(start) if glyph.offset >= start.max(indent) && !glyph.is_line_end() => {
                        theme.next
                    }
                    _ if scene.focused && glyph.offset == self.scroll.cursor => {
                        plain.patch(theme.selection)
                    }
                    _ => plain,
                };
                canvas.put(self.gutter + glyph.column, y, &glyph.text(), style);
            }
        }
    }

    fn go(&mut self, direction: Move, debugger: &mut Debugger) {
        self.scroll.go(direction, wrapped(self.source(debugger).text(), self.size.0), self.size.1);
    }

    fn click(&mut self, x: usize, y: usize, debugger: &mut Debugger) -> Option<Action> {
        self.scroll.click(
            wrapped(self.source(debugger).text(), self.size.0),
            x.saturating_sub(self.gutter),
            y,
        )?;
        (x < self.gutter).then_some(Action::Breakpoint)
    }

    fn wheel(&mut self, direction: Move, rows: usize, debugger: &mut Debugger) {
        self.scroll.wheel(direction, rows, wrapped(self.source(debugger).text(), self.size.0));
    }
}
