//! A text with each long run of one operator written once, as `<×96`, and the way between the two.

use std::ops::Range;
use std::sync::Arc;

use crate::source::SourceFile;

/// A shorter run is no wider than its fold.
const SHORTEST_RUN: usize = 6;

/// The default folds nothing.
#[derive(Default)]
pub struct Folded {
    of: Option<Arc<SourceFile>>,
    text: String,
    runs: Vec<Run>,
}

struct Run {
    real: Range<u32>,
    shown: Range<u32>,
}

impl Folded {
    pub fn new(source: &Arc<SourceFile>) -> Self {
        let (mut text, mut runs, mut copied, mut offset) = (String::new(), Vec::new(), 0, 0);
        for run in source.text().as_bytes().chunk_by(|a, b| a == b) {
            if run.len() >= SHORTEST_RUN && b"+-<>".contains(&run[0]) {
                text += &source.text()[copied..offset];
                let start = text.len() as u32;
                text += &format!("{}×{}", char::from(run[0]), run.len());
                copied = offset + run.len();
                runs.push(Run {
                    real: offset as u32..copied as u32,
                    shown: start..text.len() as u32,
                });
            }
            offset += run.len();
        }
        Self { text: text + &source.text()[copied..], runs, of: Some(Arc::clone(source)) }
    }

    pub fn is_of(&self, source: Option<&Arc<SourceFile>>) -> bool {
        self.of.as_ref().map(Arc::as_ptr) == source.map(Arc::as_ptr)
    }

    pub fn text<'a>(&'a self, source: &'a SourceFile) -> &'a str {
        if self.of.is_some() { &self.text } else { source.text() }
    }

    /// Where the character at this offset is shown, which may be all of a fold.
    pub fn shown(&self, real: usize) -> Range<usize> {
        match self.runs[..self.runs.partition_point(|run| run.real.start as usize <= real)].last() {
            Some(run) if real < run.real.end as usize => {
                run.shown.start as usize..run.shown.end as usize
            }
            last => {
                let start =
                    last.map_or(real, |run| run.shown.end as usize + real - run.real.end as usize);
                start..start + 1
            }
        }
    }

    /// All of a fold stands for its first character.
    pub fn real(&self, shown: usize) -> usize {
        match self.runs[..self.runs.partition_point(|run| run.shown.start as usize <= shown)].last()
        {
            Some(run) if shown < run.shown.end as usize => run.real.start as usize,
            last => {
                last.map_or(shown, |run| run.real.end as usize + shown - run.shown.end as usize)
            }
        }
    }

    /// The run that has this offset.
    pub fn run_at(&self, real: usize) -> Option<Range<usize>> {
        let run = self.runs.get(self.runs.partition_point(|run| run.real.end as usize <= real))?;
        (run.real.start as usize <= real).then_some(run.real.start as usize..run.real.end as usize)
    }

    /// These real bytes, without all but the first character of each run.
    pub fn pieces(&self, real: Range<usize>) -> Vec<Range<usize>> {
        let later =
            &self.runs[self.runs.partition_point(|run| (run.real.start as usize) < real.start)..];
        let (mut pieces, mut start) = (Vec::new(), real.start);
        for run in later.iter().take_while(|run| (run.real.start as usize) < real.end) {
            pieces.push(start..run.real.start as usize + 1);
            start = real.end.min(run.real.end as usize);
        }
        pieces.push(start..real.end);
        pieces
    }
}

#[test]
fn offsets_go_both_ways() {
    let source = Arc::new(SourceFile::new("a.b", "é++>>>>>>>>>>>>.------"));
    let folded = Folded::new(&source);
    assert_eq!(folded.text(&source), "é++>×12.-×6");
    assert_eq!(
        [3, 4, 15, 16, 22, 23].map(|real| folded.shown(real)),
        [3..4, 4..9, 4..9, 9..10, 10..14, 14..15]
    );
    assert_eq!([3, 4, 8, 9, 13, 14].map(|shown| folded.real(shown)), [3, 4, 4, 16, 17, 23]);
    assert_eq!(folded.pieces(2..23), [2..5, 16..18, 23..23]);
}
