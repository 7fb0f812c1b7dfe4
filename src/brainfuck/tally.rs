//! Exact counts for every operator, from a count of each `]` and each return.
//!
//! An operator has run once for each time that the body around it was finished, and once for
//! each unfinished run of that body which has passed it.

use std::ops::Range;

use super::program::{Kind, Program};
use crate::machine::{Region, RegionKind};
use crate::source::Span;

#[derive(Clone, Debug, Default)]
pub struct Tallies {
    pub loops: Vec<u64>,
    pub returns: Vec<u64>,
    /// The position of each run that was given up.
    pub abandoned: Vec<u32>,
}

pub struct Counts<'a> {
    pub program: &'a Program,
    pub tallies: &'a Tallies,
    /// The position of each unfinished run, sorted.
    pub unfinished: Vec<u32>,
    /// That of the outermost frame.
    pub main: usize,
}

impl Tallies {
    pub fn fit(&mut self, program: &Program) {
        self.loops.resize(program.loops.len(), 0);
        self.returns.resize(program.functions.len(), 0);
    }

    /// For an operator that has just run.
    pub fn count(&mut self, program: &Program, at: usize) {
        match program.ops[at].kind() {
            Kind::Close => self.loops[program.loop_index(at)] += 1,
            Kind::Return => self.returns[program.function_of(at).unwrap_or_default()] += 1,
            _ => {}
        }
    }
}

impl Counts<'_> {
    fn hits(&self, at: usize) -> u64 {
        let program = self.program;
        let within = |first: usize, last: usize| {
            let start = self.unfinished.partition_point(|&position| position as usize <= first * 2);
            &self.unfinished[start
                ..start.max(
                    self.unfinished.partition_point(|&position| position as usize <= last * 2),
                )]
        };
        if let Some(open) = program.loops_around(at).next() {
            let close = program.ops[open].argument();
            self.tallies.loops[program.loop_index(close)] + within(at, close).len() as u64
        } else if let Some(number) = program.function_of(at) {
            self.tallies.returns[number]
                + within(at, program.functions[number].end - 1).len() as u64
        } else {
            // Main runs once, up to where it is or was given up.
            let file = &program.files[program.file_of(at)].ops;
            let is_skipped = |&position: &u32| {
                let stopped = position as usize / 2;
                stopped < file.end
                    && (file.start * 2..=at * 2).contains(&(position as usize))
                    && program.function_of(stopped).is_none()
            };
            u64::from(at * 2 < self.main && !self.tallies.abandoned.iter().any(is_skipped))
        }
    }

    pub fn of(&self, ops: Range<usize>) -> impl Iterator<Item = (usize, u64)> {
        let mut last = None;
        ops.filter_map(move |at| {
            let kind = self.program.ops[at].kind();
            let is_plain = |kind| {
                !matches!(
                    kind,
                    Kind::Open | Kind::Close | Kind::Declare | Kind::Return | Kind::FileEnd
                )
            };
            // Along plain operators the count changes only where a run is unfinished.
            let is_stop =
                |position: usize| self.unfinished.binary_search(&(position as u32)).is_ok();
            let known = last.filter(|_| !is_stop(at * 2) && !is_stop(at * 2 - 1));
            let hits = known.unwrap_or_else(|| self.hits(at));
            last = is_plain(kind).then_some(hits);
            (!matches!(kind, Kind::Declare | Kind::FileEnd)).then_some((at, hits))
        })
    }

    pub fn regions(&self) -> Vec<Region> {
        let program = self.program;
        let region = |kind, name: String, first: usize, last: usize, runs| {
            let span = Span { end: program.span_of(last).end, ..program.span_of(first) };
            Region { kind, name, span, runs, own_steps: 0, steps: 0 }
        };
        let mut regions = vec![region(RegionKind::Function, "main".into(), 0, 0, 1)];
        let (mut function, mut loops) = (0, Vec::new());
        for (at, hits) in self.of(0..program.ops.len()) {
            let op = program.ops[at];
            if let Some(number) = program.function_of(at).filter(|_| function == 0) {
                function = regions.len();
                regions.push(region(
                    RegionKind::Function,
                    self.program.function_name(Some(number)),
                    at - 1,
                    program.functions[number].end - 1,
                    hits,
                ));
            }
            if op.kind() == Kind::Open {
                loops.push(regions.len());
                let turns = self.hits(at + 1);
                regions.push(region(
                    RegionKind::Loop,
                    regions[function].name.clone(),
                    at,
                    op.argument(),
                    turns,
                ));
            }
            for &index in loops.last().into_iter().chain([&function]) {
                regions[index].own_steps += hits;
                regions[index].steps += hits;
            }
            if op.kind() == Kind::Return {
                function = 0;
            } else if op.kind() == Kind::Close
                && let (Some(inner), Some(&outer)) = (loops.pop(), loops.last())
            {
                regions[outer].steps += regions[inner].steps;
            }
        }
        regions
    }
}
