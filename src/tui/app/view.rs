//! Draws the whole screen: the panes, and the lines above and below them.

use ratatui::buffer::Buffer;
use unicode_width::UnicodeWidthStr;

use super::App;
use super::layout::{Areas, Needs};
use crate::commands::describe;
use crate::debugger::{Hit, Reason};
use crate::machine::{Detail, Layout, View};
use crate::source::text::{abbreviated, grouped};
use crate::tui::layers::Layer;
use crate::tui::layers::editor::Editor;
use crate::tui::layers::menu::{Choice, Menu};
use crate::tui::layers::prompt::Prompt;
use crate::tui::look::colour::Depth;
use crate::tui::look::theme::Theme;
use crate::tui::panes::{PaneId, Scene, side_rows, tape, timeline};
use crate::tui::widgets::canvas::{Canvas, too_small};

impl App {
    pub(super) fn render(&mut self, buffer: &mut Buffer) {
        let previewed = match self.layers.get::<Menu>().and_then(Menu::selected) {
            Some(Choice::Theme(name)) => Theme::load(name, Depth::of_terminal()).ok(),
            _ => None,
        };
        let chosen = previewed.map(|theme| std::mem::replace(&mut self.look.theme, theme));
        self.draw_all(buffer);
        if let Some(theme) = chosen {
            self.look.theme = theme;
        }
    }

    fn draw_all(&mut self, buffer: &mut Buffer) {
        let theme = &self.look.theme;
        buffer.set_style(buffer.area, theme.text);
        self.panes.follow(&self.debugger);
        let Some(areas) = Areas::new(buffer.area, &self.needs(buffer.area.width)) else {
            return too_small(buffer, theme);
        };
        if self.focus != PaneId::Timeline && areas.panes.iter().all(|(pane, _)| *pane != self.focus)
        {
            self.focus = self.text_pane();
        }
        let shows_panes = !self.layers.has::<Editor>();
        for &(pane, area) in areas.panes.iter().filter(|_| shows_panes) {
            let (focused, hex) = (pane == self.focus, self.panes.hex);
            let scene =
                Scene { debugger: &self.debugger, theme, focused, zoomed: self.zoomed, hex };
            self.panes.get(pane, &self.debugger).draw(&mut Canvas::new(buffer, area), &scene);
        }
        self.draw_header(&mut Canvas::new(buffer, areas.header));
        timeline::draw(
            &mut Canvas::new(buffer, areas.timeline),
            &self.debugger,
            theme,
            self.focus == PaneId::Timeline,
        );
        if !self.layers.has::<Prompt>() {
            let mut footer = Canvas::new(buffer, areas.footer);
            self.draw_message(&mut footer);
            self.draw_hints(&mut footer);
        }
        for layer in self.layers.upwards() {
            match layer {
                Layer::Editor(editor) => {
                    let (document, view) = (&mut self.documents[editor.file], self.debugger.view());
                    let unsaved = if document.is_unsaved() { " · unsaved" } else { "" };
                    let title =
                        format!("Edit · {}{unsaved}", view.sources()[editor.file].short_name());
                    editor.draw(
                        &mut Canvas::new(buffer, areas.body),
                        &title,
                        document.draft(),
                        view,
                        theme,
                    );
                }
                Layer::Prompt(prompt) => prompt.draw(&mut Canvas::new(buffer, areas.footer), theme),
                Layer::Popup(popup) => popup.draw(buffer, areas.body, theme),
                Layer::Menu(menu) => menu.draw(buffer, areas.body, theme),
            }
        }
        self.areas = areas;
    }

    fn needs(&self, width: u16) -> Needs {
        const WIDTH_FOR_CALLS: u16 = 120;
        const OUTPUT_MEASURED: usize = 16 << 10;
        const MOST_ROWS: usize = 40;
        let (debugger, view, output) =
            (&self.debugger, self.debugger.view(), self.debugger.console().output());
        let tail = &output[output.len().saturating_sub(OUTPUT_MEASURED)..];
        let lines = tail
            .split_inclusive(|&byte| byte == b'\n')
            .map(|line| String::from_utf8_lossy(line.trim_ascii_end()).chars().count());
        let rows =
            |columns: usize| columns.div_ceil(usize::from(width).saturating_sub(4).max(1)).max(1);
        Needs {
            zoomed: self.zoomed.then_some(self.focus),
            texts: self.texts(),
            shows_calls: view.has_functions()
                && self.shows_calls.unwrap_or(width >= WIDTH_FOR_CALLS),
            frames: (view.has_functions()
                || (0..view.files().len()).any(|file| has_named_code(file, view)))
            .then(|| view.depth() + 1 + view.locals(debugger.frame(), MOST_ROWS).len()),
            stack: view.has_stack().then(|| view.stack_len() + side_rows(view).len()),
            points: debugger.points().listed().count() + debugger.displays().len(),
            output: lines.fold((0, 0), |(lines, widest), columns| {
                (lines + rows(columns), widest.max(columns))
            }),
            has_input: !debugger.console().input().0.is_empty(),
            has_labels: !debugger.labels().is_empty(),
            callers: tape::callers(debugger).take(5).count(),
            tall_data: debugger.memory().is_none_or(|memory| memory.layout != Layout::Tape),
            tall_output: self.is_conversing && output.len() > 100,
        }
    }

    /// Why it has stopped and what comes next. Without room for both, what the header says is left out.
    fn situation(&self, width: usize) -> String {
        let (debugger, stop) = (&self.debugger, describe::stop(&self.debugger));
        let Some(preview) = debugger.preview().filter(|_| self.text_pane() == PaneId::Source)
        else {
            return stop;
        };
        let is_plain = matches!(
            debugger.reason(),
            Reason::Arrived | Reason::Interrupted | Reason::Hit(Hit { detail: Detail::Plain, .. })
        );
        match describe::returned(debugger) {
            _ if stop.width() + preview.width() + 4 < width => format!("{stop} · {preview}"),
            _ if !is_plain => stop,
            Some(call) if call.width() + preview.width() + 4 < width => {
                format!("{call} · {preview}")
            }
            returned => returned.unwrap_or(preview),
        }
    }

    fn draw_header(&self, canvas: &mut Canvas) {
        let (theme, machine) = (&self.look.theme, self.debugger.view());
        let reason = self.debugger.reason();
        let (badge, style) = if self.player.is_playing() && *reason != Reason::Input {
            let arrow = if self.player.is_backwards { "◀" } else { "▶" };
            (
                format!("{arrow} playing {}/s", abbreviated(self.player.steps_per_second())),
                theme.good,
            )
        } else if let Some(progress) = self.debugger.search_progress() {
            (format!("◀ searching {:.0}%", progress * 100.0), theme.good)
        } else if self.debugger.is_moving() {
            let rate = self.rate.steps_per_second.map(|rate| format!(" {}/s", abbreviated(rate)));
            (format!("▶ running{}", rate.unwrap_or_default()), theme.good)
        } else {
            let (mark, style) = match reason {
                _ if reason.is_trouble() => ("✗", theme.error),
                Reason::Hit(_) => ("●", theme.mark),
                Reason::Finished => ("■", theme.good),
                _ => ("‖", theme.notice),
            };
            (format!("{mark} {}", describe::reason(reason)), style)
        };
        let step = format!("step {}", grouped(machine.step()));
        let x = canvas.put_right(canvas.width() - 1, 0, &step, theme.title);
        let end = canvas.put_right(x.saturating_sub(2), 0, &badge, style).saturating_sub(1);
        canvas.area.width = end as u16;
        let file = self.panes.source.file;
        let x = canvas.put(0, 0, " retape ", theme.brand) + 1;
        let mut x = canvas.put(x, 0, machine.sources()[file].short_name(), theme.title);
        let mut facts = machine.describe_file(file);
        if self.documents.get(file).is_some_and(|document| document.is_unsaved()) {
            facts.insert(0, "unsaved".to_owned());
        }
        // What is in brackets goes first when there is no room.
        if x + facts.iter().map(|fact| fact.width() + 3).sum::<usize>() > end {
            facts.iter_mut().for_each(|fact| fact.truncate(fact.find(" (").unwrap_or(fact.len())));
        }
        for fact in facts {
            if x + fact.width() + 3 <= end {
                x = canvas.put(x, 0, &format!(" · {fact}"), theme.dim);
            }
        }
    }

    fn draw_message(&self, canvas: &mut Canvas) {
        let (theme, debugger) = (&self.look.theme, &self.debugger);
        let is_marked = |id| debugger.points().get(id).is_some_and(|point| point.marked);
        let is_one_of_many_marks = |id| is_marked(id) && is_marked(2);
        let (text, style) = match (&self.message, debugger.reason()) {
            (Some(Ok(text)), _) => (text.clone(), theme.text),
            (Some(Err(problem)), _) => (format!("✗ {problem}"), theme.error),
            _ if let Some(editor) = self.layers.get::<Editor>() => match &editor.problem {
                Some(problem) => (format!("✗ {}", problem.brief()), theme.error),
                None => return,
            },
            _ if debugger.is_moving() || self.player.is_playing() => return,
            (None, reason) if reason.is_trouble() => {
                let guess = debugger
                    .view()
                    .guess(debugger.current_file())
                    .filter(|_| matches!(reason, Reason::Fault(_)));
                (
                    format!(
                        "✗ {}",
                        guess.map_or(describe::stop(debugger), |guess| format!(
                            "{} · {guess}",
                            describe::stop(debugger)
                        ))
                    ),
                    theme.error,
                )
            }
            (None, Reason::Start) => {
                let facts = debugger.view().describe_file(self.panes.source.file);
                (format!("paused before the first step · {}", facts.join(" · ")), theme.text)
            }
            (None, Reason::Hit(hit)) if is_one_of_many_marks(hit.id) => {
                (format!("{} · :disable passes every #", describe::stop(debugger)), theme.text)
            }
            (None, _) => (self.situation(canvas.width()), theme.text),
        };
        // The place is at the end, so a long message loses its middle.
        let tail = text
            .char_indices()
            .rev()
            .nth(canvas.width() / 5 * 2)
            .filter(|_| text.width() >= canvas.width());
        let end = tail.map_or(canvas.width(), |(at, _)| {
            canvas.put_right(canvas.width(), 0, &text[at..], style)
        });
        canvas.columns(0, end).put_clipped(1, 0, &text, style);
    }
}

fn has_named_code(file: usize, view: &dyn View) -> bool {
    !view.files()[file].companions().mapping.names.is_empty()
        || view.sections(file).is_some_and(|sections| sections.iter().next().is_some())
}
