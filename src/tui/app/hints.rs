//! The last line: the keys that are of most use at this moment.

use super::{App, editing};
use crate::debugger::Reason;
use crate::tui::layers::editor::Editor;
use crate::tui::layers::menu::{Choice, Menu};
use crate::tui::layers::popup::Popup;
use crate::tui::panes::PaneId;
use crate::tui::widgets::canvas::Canvas;

/// An action, and a word for it.
type Hint = (&'static str, &'static str);

const ALWAYS: [Hint; 4] =
    [("next-pane", "pane"), ("command", "cmd"), ("quit", "quit"), ("help", "help")];

#[rustfmt::skip]
const WITH_ROOM: [Hint; 11] = [
    ("next", "next"), ("breakpoint", "break"), ("why", "why"), ("calls", "calls"), ("chart", "chart"),
    ("play", "play"), ("edit", "edit"), ("zoom", "zoom"), ("run-to-cursor", "to cursor"),
    ("heat", "heat"), ("restart", "restart"),
];

impl App {
    pub(super) fn draw_hints(&self, canvas: &mut Canvas) {
        let theme = &self.look.theme;
        if let Some(menu) = self.layers.get::<Menu>() {
            let unfold = matches!(menu.selected(), Some(Choice::Cause { .. }))
                .then_some(("→", "unfold a …"));
            let enter = ("Enter", if unfold.is_some() { "go there" } else { "choose" });
            canvas.hints(
                1,
                theme,
                &Vec::from_iter(
                    [("↑↓", "select")].into_iter().chain(unfold).chain([enter, ("Esc", "close")]),
                ),
            );
        } else if self.layers.has::<Popup>() {
            let hints = [
                ("down", "scroll"),
                ("page-down", "page"),
                ("search", "search"),
                ("interrupt", "close"),
            ];
            canvas.hints(1, theme, &self.with_keys(&hints));
        } else if self.layers.has::<Editor>() {
            let mut hints = editing::HINTS.to_vec();
            if !self.debugger.view().glyphs().is_empty() {
                hints.insert(2, ("F1", "glyphs"));
            }
            canvas.hints(1, theme, &hints);
        } else {
            let mut hints = Vec::<Hint>::new();
            for hint in [self.hints_of_the_pane(), &self.hints_of_the_moment(), &WITH_ROOM, &ALWAYS]
                .concat()
            {
                let is_of_use = hint.0 != "calls" || self.debugger.view().has_functions();
                hints.extend(
                    (is_of_use && hints.iter().all(|known| known.0 != hint.0)).then_some(hint),
                );
            }
            canvas.hints_keeping(ALWAYS.len(), 1, theme, &self.with_keys(&hints));
        }
    }

    fn with_keys(&self, hints: &[Hint]) -> Vec<(String, &'static str)> {
        hints
            .iter()
            .filter_map(|(name, what)| Some((self.look.keymap.key(name)?.to_string(), *what)))
            .collect()
    }

    fn hints_of_the_moment(&self) -> Vec<Hint> {
        let (debugger, view) = (&self.debugger, self.debugger.view());
        match debugger.reason() {
            _ if debugger.is_moving() || self.player.is_playing() => Vec::new(),
            Reason::Finished | Reason::Fault(_) => vec![
                ("why", "why"),
                ("restart", "restart"),
                ("reverse-step", "back"),
                ("calls", "calls"),
                ("chart", "chart"),
            ],
            _ => [
                (("step", "step"), true),
                (("undo", "undo"), debugger.step() == 0 && debugger.can_undo_restart()),
                (("reverse-step", "back"), debugger.step() > 0),
                (("continue", "continue"), true),
                (("finish", "finish"), debugger.frame() > 0),
                (("leave", "leave"), !view.loops(view.depth(), 1).is_empty()),
            ]
            .into_iter()
            .filter_map(|(hint, applies)| applies.then_some(hint))
            .collect(),
        }
    }

    fn hints_of_the_pane(&self) -> &'static [Hint] {
        match self.focus {
            _ if self.player.is_playing() => {
                &[("play", "pause"), ("faster", "faster"), ("slower", "slower")]
            }
            _ if self.debugger.is_moving() => &[("interrupt", "interrupt")],
            PaneId::Source | PaneId::Original if self.debugger.is_counting() => {
                &[("hottest", "hottest"), ("interrupt", "no heat")]
            }
            PaneId::Original => &[("generated", "generated")],
            PaneId::Source if self.debugger.has_source_map() => {
                &[("generated", "original"), ("fold", "fold")]
            }
            PaneId::Source => &[],
            PaneId::Data if self.debugger.memory().is_none() => {
                &[("why", "why"), ("hex", "picture"), ("down", "scroll"), ("end", "next value")]
            }
            PaneId::Data if self.zoomed && self.debugger.view().areas().is_empty() => &[
                ("watch", "watch"),
                ("narrower", "narrower"),
                ("wider", "wider"),
                ("go-to-cell", "go to"),
            ],
            PaneId::Data => &[
                ("why", "why"),
                ("origin", "origin"),
                ("watch", "watch"),
                ("go-to-cell", "go to"),
                ("name", "name"),
                ("changes", "changes"),
                ("hex", "hex"),
                ("snap-back", "pointer"),
            ],
            PaneId::Calls => &[
                ("right", "unfold"),
                ("choose", "start"),
                ("go-to-return", "return"),
                ("calls", "hide"),
            ],
            PaneId::Frames => &[("down", "select")],
            PaneId::Stack => &[("why", "why"), ("origin", "origin"), ("hex", "hex")],
            PaneId::Points => &[("breakpoint", "delete")],
            PaneId::Output => {
                &[("why", "why"), ("origin", "origin"), ("hex", "hex"), ("end", "follow")]
            }
            PaneId::Input => &[("input", "type")],
            PaneId::Timeline if self.zoomed => &[
                ("faster", "in"),
                ("slower", "out"),
                ("choose", "go there"),
                ("interrupt", "close"),
            ],
            PaneId::Timeline => &[("zoom", "flame chart"), ("left", "earlier"), ("right", "later")],
        }
    }
}
