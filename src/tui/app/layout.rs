//! Where each pane goes.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};

use crate::tui::panes::PaneId;
use crate::tui::widgets::canvas::SMALLEST;

#[derive(Clone, Debug, Default)]
pub struct Areas {
    pub header: Rect,
    pub body: Rect,
    pub panes: Vec<(PaneId, Rect)>,
    pub timeline: Rect,
    /// The message and the hints, or a prompt.
    pub footer: Rect,
}

/// What the panes would like room for.
pub struct Needs {
    pub zoomed: Option<PaneId>,
    pub stack: usize,
    pub has_output: bool,
    pub has_labels: bool,
    /// What stands in the tape's place is more than a strip.
    pub tall_data: bool,
    pub points: usize,
    /// They matter more than a list of breakpoints, unless that has displayed values in it.
    pub has_locals: bool,
    /// The program is holding a conversation, so its output matters most.
    pub tall_output: bool,
}

impl Areas {
    /// `None` if the screen is too small.
    pub fn new(screen: Rect, needs: &Needs) -> Option<Self> {
        if screen.width < SMALLEST.0 || screen.height < SMALLEST.1 {
            return None;
        }
        let rows = [Length(1), Fill(1), Length(1), Length(2)];
        let [header, body, timeline, footer] = Layout::vertical(rows).areas(screen);
        let panes = needs.zoomed.map_or_else(|| arrange(body, needs), |pane| vec![(pane, body)]);
        Some(Self { header, body, panes, timeline, footer })
    }
}

fn arrange(body: Rect, needs: &Needs) -> Vec<(PaneId, Rect)> {
    let side = (body.width / 4).clamp(24, 44).min(body.width / 5 * 2);
    let columns = Layout::horizontal([Fill(1), Length(side)]);
    let [top, data, output, input] = if needs.tall_data && !needs.tall_output {
        let [top, bottom] = Layout::vertical([Fill(1), Fill(1)]).areas(body);
        let [data, streams] =
            Layout::horizontal([Fill(1), Length(side.max(body.width / 3))]).areas(bottom);
        let [output, input] = Layout::vertical([Fill(1), Length(3)]).areas(streams);
        [top, data, output, input]
    } else {
        let tape = 5 + u16::from(needs.has_labels && body.height > 14);
        let rest = u32::from(body.height - tape);
        let tenths = if needs.tall_output { 6 } else { 2 + u32::from(needs.has_output) };
        let streams = (rest * tenths / 10).clamp(3, rest - 6) as u16;
        let [top, tape, streams] =
            Layout::vertical([Fill(1), Length(tape), Length(streams)]).areas(body);
        let [output, input] = columns.areas(streams);
        [top, tape, output, input]
    };
    let [source, side] = columns.areas(top);
    let points = match needs.points.min(usize::from(side.height / 3)) as u16 {
        0 => 0,
        _ if side.height < if needs.has_locals { 12 } else { 9 } => 0,
        lines => (lines + 2).min((side.height / 3).max(3)),
    };
    let stack = (needs.stack + 2).min(usize::from(side.height - points) / 2).max(3) as u16;
    let [frames, stack, points] =
        Layout::vertical([Fill(1), Length(stack), Length(points)]).areas(side);
    let panes = [
        (PaneId::Source, source),
        (PaneId::Data, data),
        (PaneId::Frames, frames),
        (PaneId::Stack, stack),
        (PaneId::Points, points),
        (PaneId::Output, output),
        (PaneId::Input, input),
    ];
    panes.into_iter().filter(|(_, area)| !area.is_empty()).collect()
}
