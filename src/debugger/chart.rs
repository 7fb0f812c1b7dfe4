//! A flame chart: what is in progress at evenly spaced steps.

use std::ops::Range;

use super::search::Traveller;
use crate::machine::{Call, View};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Chart {
    pub steps: Range<u64>,
    pub columns: usize,
    pub rows: usize,
    pub bars: Vec<Bar>,
}

/// Like calls from one place with nothing seen between them are one bar.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bar {
    pub row: usize,
    pub columns: Range<usize>,
    pub text: String,
    /// The function's name, or the loop's place.
    pub name: String,
}

/// A bar's name and text, and what tells it from its neighbours.
type Sample = (String, String, Option<usize>);

impl Chart {
    /// The moment that a column shows.
    pub fn step_of(&self, column: usize) -> u64 {
        let length = u128::from(self.steps.end - self.steps.start);
        self.steps.start
            + (length * (2 * column as u128 + 1) / (2 * self.columns.max(1) as u128)) as u64
    }

    pub fn column_of(&self, step: u64) -> Option<usize> {
        let (offset, length) =
            (step.checked_sub(self.steps.start)?, (self.steps.end - self.steps.start).max(1));
        (offset <= length).then(|| {
            ((u128::from(offset) * self.columns as u128 / u128::from(length)) as usize)
                .min(self.columns.saturating_sub(1))
        })
    }
}

/// It costs a jump for each column, and at most a replay of the steps.
pub async fn sample(
    traveller: &mut Traveller,
    steps: Range<u64>,
    columns: usize,
    rows: usize,
) -> Chart {
    let (mut chart, mut open) =
        (Chart { steps, columns, rows, bars: Vec::new() }, Vec::<(Sample, usize)>::new());
    for column in 0..columns {
        traveller.visit(chart.step_of(column)).await;
        traveller.report(column as u64, columns as u64);
        let samples = in_progress(&*traveller.machine, rows);
        open.truncate(open.iter().zip(&samples).take_while(|((old, _), new)| old == *new).count());
        for (row, sample) in samples.into_iter().enumerate().skip(open.len()) {
            chart.bars.push(Bar {
                row,
                columns: column..column,
                name: sample.0.clone(),
                text: sample.1.clone(),
            });
            open.push((sample, chart.bars.len() - 1));
        }
        open.iter().for_each(|&(_, bar)| chart.bars[bar].columns.end = column + 1);
    }
    chart
}

/// The calls or, in a program without functions, the loops. The outermost comes first.
fn in_progress(view: &dyn View, most: usize) -> Vec<Sample> {
    if view.has_functions() {
        let call = |frame: usize| {
            let (call, from) = (
                Call::of(view, frame, 0),
                frame.checked_sub(1).and_then(|caller| view.frame(caller).span),
            );
            (call.name.clone(), call.heading(view.notation()), from.map(|span| span.start))
        };
        return (0..=view.depth()).take(most).map(call).collect();
    }
    let loops = view
        .loops(0, 1 << 12)
        .into_iter()
        .rev()
        .map(|span| view.sources()[span.file].position(span.start).to_string());
    let loops = loops.map(|place| (place.clone(), format!("↻ {place}"), None));
    [("main".to_owned(), "main".to_owned(), None)].into_iter().chain(loops).take(most).collect()
}
