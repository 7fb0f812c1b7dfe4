//! Draws the whole screen: the panes, and the lines above and below them.

use ratatui::buffer::Buffer;
use unicode_width::UnicodeWidthStr;

use super::layout::{Areas, Needs};
use super::{App, editing};
use crate::commands::describe;
use crate::debugger::Reason;
use crate::machine::Layout;
use crate::source::text::{abbreviated, grouped};
use crate::tui::layers::Layer;
use crate::tui::layers::editor::Editor;
use crate::tui::layers::menu::{Choice, Menu};
use crate::tui::layers::popup::Popup;
use crate::tui::layers::prompt::Prompt;
use crate::tui::look::colour::Depth;
use crate::tui::look::theme::Theme;
use crate::tui::panes::{PaneId, Scene, timeline};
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
        let Some(areas) = Areas::new(buffer.area, &self.needs()) else {
            return too_small(buffer, theme);
        };
        if areas.panes.iter().all(|(pane, _)| *pane != self.focus) {
            self.focus = PaneId::Source;
        }
        let shows_panes = !self.layers.has::<Editor>();
        for &(pane, area) in areas.panes.iter().filter(|_| shows_panes) {
            let (focused, hex) = (pane == self.focus, self.panes.hex);
            let scene = Scene { debugger: &self.debugger, theme, focused, hex };
            self.panes.get(pane, &self.debugger).draw(&mut Canvas::new(buffer, area), &scene);
        }
        self.draw_header(&mut Canvas::new(buffer, areas.header));
        timeline::draw(&mut Canvas::new(buffer, areas.timeline), &self.debugger, theme);
        if !self.layers.has::<Prompt>() {
            let mut footer = Canvas::new(buffer, areas.footer);
            self.draw_message(&mut footer);
            footer.hints(1, theme, &self.hints());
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

    fn needs(&self) -> Needs {
        let debugger = &self.debugger;
        Needs {
            zoomed: self.zoomed.then_some(self.focus),
            stack: debugger.view().stack_len(),
            has_output: !debugger.console().output().is_empty(),
            has_labels: !debugger.labels().is_empty(),
            tall_data: debugger.memory().is_none_or(|memory| memory.layout != Layout::Tape),
            points: debugger.points().len() + debugger.displays().len(),
            has_locals: debugger.displays().len() == 0
                && !debugger.view().locals(debugger.frame(), 1).is_empty(),
            tall_output: self.is_conversing && debugger.console().output().len() > 100,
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
                (format!("✗ {}", describe::stop(debugger)), theme.error)
            }
            (None, Reason::Start) => {
                let facts = debugger.view().describe_file(self.panes.source.file);
                (format!("paused before the first step · {}", facts.join(" · ")), theme.text)
            }
            (None, Reason::Hit(hit)) if is_one_of_many_marks(hit.id) => {
                (format!("{} · :disable passes every #", describe::stop(debugger)), theme.text)
            }
            (None, _) => (describe::stop(debugger), theme.text),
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

    fn hints(&self) -> Vec<(String, &'static str)> {
        const MOVES: [(&str, &str); 4] = [
            ("step", "step"),
            ("next", "next"),
            ("continue", "continue"),
            ("reverse-step", "back"),
        ];
        if self.layers.has::<Menu>() {
            return [("↑↓", "select"), ("Enter", "choose"), ("Esc", "close")]
                .map(|(key, what)| (key.to_owned(), what))
                .into();
        }
        if self.layers.has::<Editor>() && !self.layers.has::<Popup>() {
            let mut hints = editing::HINTS.to_vec();
            if !self.debugger.view().glyphs().is_empty() {
                hints.insert(2, ("F1", "glyphs"));
            }
            return hints.into_iter().map(|(key, what)| (key.to_owned(), what)).collect();
        }
        let own: &[(&str, &str)] = match self.focus {
            _ if self.layers.has::<Popup>() => {
                &[("down", "scroll"), ("page-down", "page"), ("interrupt", "close")]
            }
            _ if self.player.is_playing() => {
                &[("play", "pause"), ("faster", "faster"), ("slower", "slower")]
            }
            _ if self.debugger.is_moving() => &[("interrupt", "interrupt")],
            PaneId::Source if self.debugger.is_counting() => {
                &[("hottest", "hottest"), ("heat", "no heat")]
            }
            PaneId::Source => &[("breakpoint", "break"), ("play", "play"), ("edit", "edit")],
            PaneId::Data if self.debugger.memory().is_none() => {
                &[("hex", "picture"), ("down", "scroll"), ("end", "next value")]
            }
            PaneId::Data if self.zoomed && self.debugger.view().areas().is_empty() => {
                &[("watch", "watch"), ("narrower", "narrower"), ("wider", "wider")]
            }
            PaneId::Data => &[
                ("origin", "origin"),
                ("watch", "watch"),
                ("changes", "changes"),
                ("name", "name"),
                ("hex", "hex"),
                ("snap-back", "pointer"),
            ],
            PaneId::Frames => &[("down", "select"), ("finish", "finish")],
            PaneId::Stack => &[("down", "scroll"), ("hex", "hex")],
            PaneId::Points => &[("breakpoint", "delete")],
            PaneId::Output => &[("origin", "origin"), ("hex", "hex"), ("end", "follow")],
            PaneId::Input => &[("input", "type")],
        };
        let is_idle = !self.debugger.is_moving() && !self.player.is_playing();
        let moves = if is_idle { &MOVES[..] } else { &[] };
        let usual = [
            ("quit", "quit"),
            ("next-pane", "pane"),
            ("command", "command"),
            ("zoom", "zoom"),
            ("finish", "finish"),
            ("run-to-cursor", "to cursor"),
            ("heat", "heat"),
            ("restart", "restart"),
            ("search", "search"),
            ("help", "help"),
        ];
        let usual = usual.iter().filter(|hint| own.iter().all(|own| own.0 != hint.0));
        let hints: Vec<_> = match self.layers.get::<Popup>() {
            Some(_) => own.iter().collect(),
            None => moves.iter().chain(own).chain(usual).collect(),
        };
        let with_key =
            |(name, what): &(&str, _)| Some((self.look.keymap.key(name)?.to_string(), *what));
        hints.into_iter().filter_map(with_key).collect()
    }
}
