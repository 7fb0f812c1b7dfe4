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

/// Which texts are on show.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Texts {
    Original,
    Both,
    Source,
}

/// What the panes would like room for, in rows unless it says otherwise.
pub struct Needs {
    pub zoomed: Option<PaneId>,
    pub texts: Texts,
    pub shows_calls: bool,
    /// `None` where the language has no such thing.
    pub frames: Option<usize>,
    pub stack: Option<usize>,
    pub points: usize,
    /// Its lines, and the columns of the longest.
    pub output: (usize, usize),
    pub has_input: bool,
    pub has_labels: bool,
    pub callers: usize,
    /// What stands in the tape's place is more than a strip.
    pub tall_data: bool,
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

/// A pane that is no higher than this is only its title.
const TITLE: u16 = 1;
const BORDERS: u16 = 2;
/// So many frames come before the stack and the points.
const FRAMES_FIRST: u16 = 6;

fn framed(rows: usize) -> u16 {
    if rows == 0 { TITLE } else { rows.min(1000) as u16 + BORDERS }
}

/// A later pane may lie on the border of an earlier one.
fn arrange(body: Rect, needs: &Needs) -> Vec<(PaneId, Rect)> {
    let side = (body.width / 4).clamp(26, 44).min(body.width / 5 * 2);
    let (lines, columns) = needs.output;
    let has_streams = lines > 0 || needs.has_input;
    let [top, data, streams] = if needs.tall_data
        && !needs.tall_output
        && has_streams
        && columns + 4 <= usize::from(body.width / 2)
    {
        let [top, bottom] = Layout::vertical([Fill(6), Fill(5)]).areas(body);
        let [data, streams] =
            Layout::horizontal([Fill(1), Length((columns as u16 + 4).max(body.width / 3))])
                .areas(bottom);
        [top, data, streams]
    } else {
        let strip = 5
            + u16::from(needs.has_labels && body.height > 14)
            + (needs.callers as u16).min(body.height.saturating_sub(22) / 3);
        let data = if needs.tall_data && !needs.tall_output { body.height / 5 * 2 } else { strip };
        let rest = body.height - data;
        let most = if needs.tall_output {
            rest / 5 * 3
        } else if needs.frames.is_some() {
            rest / 3
        } else {
            rest / 2
        };
        let streams = if has_streams { framed(lines.max(1)).min(most).max(3) } else { TITLE };
        Layout::vertical([Fill(1), Length(data), Length(streams)]).areas(body)
    };
    let [output, input] = share_streams(streams, side, needs);
    let has_side = needs.frames.is_some() || needs.stack.is_some() || needs.points > 0;
    let calls = if needs.shows_calls { (body.width / 4).max(26).min(body.width / 3) } else { 0 };
    // Calls tells what Frames does, so where there is no room for both it takes that place.
    let (is_narrow, side) =
        (needs.shows_calls && body.width < 110, if has_side { side } else { 0 });
    let widths = if is_narrow {
        [Fill(1), Length(body.width / 5 * 2), Length(0)]
    } else {
        [Fill(1), Length(calls), Length(side)]
    };
    let [source, calls, side] = Layout::horizontal(widths).areas(top);
    let shares = match needs.texts {
        Texts::Original => [Fill(1), Length(0)],
        Texts::Both => [Fill(1), Fill(1)],
        Texts::Source => [Length(0), Fill(1)],
    };
    let [original, source] = Layout::horizontal(shares).areas(source);
    let [frames, stack, points] = share_side(side, needs);
    use PaneId::{Calls, Data, Frames, Input, Original, Output, Points, Source, Stack};
    let panes = [Original, Source, Data, Calls, Frames, Stack, Points, Output, Input]
        .into_iter()
        .zip([original, source, data, calls, frames, stack, points, output, input]);
    panes.filter(|(_, area)| !area.is_empty()).collect()
}

fn share_streams(area: Rect, side: u16, needs: &Needs) -> [Rect; 2] {
    const TITLE_WIDTH: u16 = 11;
    let is_beside =
        needs.output.1 + 4 + usize::from(side) <= area.width.into() && area.width >= 2 * side;
    match needs.has_input {
        _ if area.height == TITLE => Layout::horizontal([Fill(1), Length(side)]).areas(area),
        true if is_beside || area.height < 6 => {
            Layout::horizontal([Fill(1), Length(side.min(area.width / 2))]).areas(area)
        }
        true => Layout::vertical([Fill(1), Length(3)]).areas(area),
        false => {
            [area, Rect::new(area.right() - TITLE_WIDTH - 1, area.bottom() - 1, TITLE_WIDTH, TITLE)]
        }
    }
}

fn share_side(area: Rect, needs: &Needs) -> [Rect; 3] {
    let wanted = [
        needs.frames.map_or(0, framed),
        needs.stack.map_or(0, framed),
        if needs.points == 0 { 0 } else { framed(needs.points) },
    ];
    let mut heights = wanted.map(|height| height.min(TITLE));
    let rounds = [
        [4, 3, 0],
        [FRAMES_FIRST + BORDERS, 3, 3],
        [area.height / 2, area.height / 3, area.height / 4],
        wanted,
    ];
    for (pane, most) in rounds.into_iter().flat_map(|round| round.into_iter().enumerate()) {
        let height = wanted[pane]
            .min(most)
            .min(heights[pane] + area.height.saturating_sub(heights.iter().sum()));
        heights[pane] = if height > BORDERS { height.max(heights[pane]) } else { heights[pane] };
    }
    heights[wanted.iter().position(|&height| height > 0).unwrap_or(0)] +=
        area.height.saturating_sub(heights.iter().sum());
    Layout::vertical(heights.map(Length)).areas(area)
}
