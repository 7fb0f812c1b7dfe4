//! Moves by lines must end where taking one step at a time would.

use std::sync::Arc;

use proptest::prelude::*;

use super::{Debugger, Line, Marks, Settings};
use crate::brainfuck::testing::any_program;
use crate::brainfuck::{Engine, Options};
use crate::machine::Limits;
use crate::source::{Companions, Mapping, Segment, SourceFile};
use crate::testing::{load, seeded};

const MOST_STEPS: u64 = 1500;

/// Each cut starts the code of one of four lines, or of none.
fn mapped(name: &str, text: &str, cuts: &[(usize, u32)]) -> Debugger {
    let segment = |&(at, line): &(usize, u32)| {
        Segment(
            text.floor_char_boundary(at % text.len()) as u32,
            (line > 0).then(|| (0, line, 1, None).into()),
        )
    };
    let mut segments = Vec::from_iter(cuts.iter().map(segment));
    segments.sort_by_key(|segment| segment.0);
    let originals = vec![Arc::new(SourceFile::new("a.toy", "a\nb\nc\nd\n"))];
    let companions = Companions {
        mapping: Mapping { names: Vec::new(), segments },
        originals,
        ..Companions::default()
    };
    let options = Options {
        engine: Engine::EagerInterp,
        limits: Limits { steps: Some(MOST_STEPS), ..Limits::default() },
        ..Options::default()
    };
    let machine =
        load(&[Arc::new(SourceFile::new(name, text).with_companions(companions))], &options)
            .unwrap();
    let mut debugger =
        Debugger::new(machine, Settings { marks: Marks::None, ..Settings::default() });
    debugger.give_input(b"ab", true);
    debugger
}

fn compare(mut debugger: Debugger, starts: &[usize]) {
    let (mut lines, mut present) = (Vec::<Option<Line>>::new(), Vec::new());
    while debugger.step() == lines.len() as u64 {
        let view = debugger.view();
        let entries = Vec::from_iter(
            debugger.outline().ways_in(view).into_iter().flat_map(|probe| probe.sites()),
        );
        let can_stop = view.sites().iter().any(|site| entries.contains(site));
        present.push(debugger.outline().present_line(view));
        lines.push(debugger.outline().present_line(view).filter(|_| can_stop));
        debugger.go_to(lines.len() as u64);
        debugger.finish_move();
    }
    for start in starts.iter().map(|start| start % lines.len()) {
        let is_other = |&step: &usize| lines[step].is_some() && lines[step] != present[start];
        let next = (start + 1..lines.len()).find(is_other).unwrap_or(lines.len() - 1);
        let last = (0..start).rfind(is_other).map_or(0, |last| {
            let same = (0..=last)
                .rev()
                .take_while(|&step| lines[step].is_none() || lines[step] == lines[last]);
            same.filter(|&step| lines[step].is_some()).last().unwrap()
        });
        for (go, wanted) in [
            (Debugger::go_to_next_line as fn(&mut Debugger, bool), next),
            (Debugger::go_to_last_line, last),
        ] {
            debugger.go_to(start as u64);
            debugger.finish_move();
            go(&mut debugger, false);
            debugger.finish_move();
            assert_eq!(debugger.step(), wanted as u64, "from step {start}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn in_brainfuck_with_any_map(
        text in any_program(),
        cuts in prop::collection::vec((any::<usize>(), 0..5u32), 1..12),
        starts in prop::collection::vec(any::<usize>(), 6),
    ) {
        compare(mapped("a.bfx", &text, &cuts), &starts);
    }

    #[test]
    fn in_forth_and_apl(
        (name, text) in prop::sample::select(&[
            ("a.fs", ": twice dup + ;\n: sum 0 swap 0 do\n  i twice + loop ;\n5 sum drop\n3 sum ."),
            ("a.apl", "twice←{⍵+⍵}\nsum←{⍵=0:0\n  (twice ⍵)+∇ ⍵-1}\na←sum 4\nb←+/twice¨⍳3"),
        ][..]),
        line_of in prop::collection::vec(0..5u32, 5),
        starts in prop::collection::vec(any::<usize>(), 6),
    ) {
        compare(mapped(name, text, &Vec::from_iter(SourceFile::new(name, text).line_starts().zip(line_of))), &starts);
    }
}
