//! A set of probes compiled for one program: what fast code must look out for, and where.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::program::{Kind, Program};
use super::terms::{self, Possible, Term};
use super::{Options, TapeShape};
use crate::machine::{Cells, Happening, Probes, Site, Trigger};

/// A condition on a name for more cells is looked at after each change of any cell.
const MOST_CELLS_WATCHED: u32 = 8;

#[derive(Debug, Default)]
pub struct Probing {
    pub probes: Arc<Probes>,
    /// By probe. No terms stand for no condition.
    pub conditions: Vec<Result<Vec<Term>, String>>,
    /// The operators that get a node for judging before them.
    pub judged: BTreeSet<usize>,
    /// Those, and the ones that have assertions.
    pub sites: BTreeSet<usize>,
    /// Whether an assertion looks at the step count.
    pub needs_the_clock: bool,
    after_pushes: BTreeSet<usize>,
    pub reads: Vec<(usize, Cells)>,
    /// Also the cells of each turn that looks at nothing else.
    pub writes: Vec<(usize, Cells)>,
    /// The turns that keep fast code to cells where the pointer cannot change them.
    pub fenced: Vec<usize>,
    /// The other turns, which are looked at after each operator that is sensitive.
    pub polled: Vec<usize>,
    sensitive: Vec<Kind>,
    pub overflows: Vec<usize>,
    bits: Option<u32>,
    shape: TapeShape,
}

/// What a condition looks at.
#[derive(Default)]
struct Needs {
    /// Of main's tape.
    indexes: Vec<i64>,
    pointer: bool,
    any_cell: bool,
    stack: bool,
    step: bool,
    /// Whether a call changes it, as it changes the tape.
    calls: bool,
}

/// Each is compiled once, so it is the same as only itself.
impl PartialEq for Probing {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Probing {}

impl Probing {
    pub fn new(
        probes: &Arc<Probes>,
        program: &Program,
        options: &Options,
        bits: Option<u32>,
        may_fence: bool,
    ) -> Self {
        let parse = |text: &Option<String>| {
            text.as_deref().map_or(Ok(Vec::new()), |text| terms::parse(text, &probes.labels))
        };
        let conditions = probes.list().iter().map(|probe| parse(&probe.condition)).collect();
        let mut probing = Self {
            probes: Arc::clone(probes),
            conditions,
            bits,
            shape: options.tape,
            ..Self::default()
        };
        let has_calls = !program.functions.is_empty();
        let may_fence = may_fence && !has_calls && !matches!(options.tape, TapeShape::Ring(_));
        for (number, probe) in probes.list().iter().enumerate() {
            match probe.trigger {
                _ if probing.truth_within(number, probing.indexes()) == Some(false) => {}
                Trigger::Site(_) => {
                    probing.judged.extend(probe.sites().map(|site| site.0 as usize))
                }
                Trigger::Read(cells) => probing.reads.push((number, cells)),
                Trigger::Write(cells) => probing.writes.push((number, cells)),
                Trigger::Store(slot) if slot.is_a_cell() => {
                    probing.writes.push((number, Cells::of(slot)))
                }
                Trigger::Store(slot) => {
                    probing.conditions[number] = Ok(vec![
                        Term::Name(terms::HEIGHT.to_owned()),
                        Term::Number((slot.index + 1).into()),
                        Term::Infix("=="),
                    ]);
                    let pushes =
                        (0..program.ops.len()).filter(|&at| program.ops[at].kind() == Kind::Push);
                    probing.after_pushes.extend(pushes.map(|at| program.next_step_from(at + 1)));
                    probing.judged.extend(&probing.after_pushes);
                }
                Trigger::Turn => probing.add_turn(number, has_calls, may_fence),
                Trigger::Entry => {
                    probing.judged.extend(program.functions.iter().map(|body| body.start))
                }
                Trigger::Catch(Happening::Overflow) => {
                    probing.overflows.extend(bits.map(|_| number))
                }
                Trigger::Catch(happening) => {
                    let ops = program.ops.iter().enumerate();
                    probing
                        .judged
                        .extend(ops.filter(|(_, op)| does(op.kind(), happening)).map(|(at, _)| at));
                }
            }
        }
        if !probing.polled.is_empty() || !probing.overflows.is_empty() {
            let is_in_blocks =
                |kind| matches!(kind, Kind::Plus | Kind::Minus | Kind::Left | Kind::Right);
            let needs_node = |&at: &usize| {
                probing.polls_at(program, at) && !is_in_blocks(program.ops[at - 1].kind())
                    || !probing.overflows.is_empty()
                        && matches!(program.ops[at].kind(), Kind::Peek | Kind::Pop)
            };
            let more: Vec<usize> = (0..program.ops.len()).filter(needs_node).collect();
            probing.judged.extend(more);
        }
        probing.sites = probing
            .judged
            .iter()
            .copied()
            .chain(program.assertions.iter().map(|assertion| assertion.at))
            .collect();
        probing.needs_the_clock =
            program.assertions.iter().any(|assertion| assertion.claim.needs_the_clock());
        probing
    }

    fn add_turn(&mut self, probe: usize, has_calls: bool, may_fence: bool) {
        use Kind::*;
        let needs = self.needs(self.conditions[probe].as_deref().unwrap_or_default());
        let needs_the_tape = needs.pointer || needs.any_cell;
        if !(needs_the_tape || needs.stack || needs.step || needs.calls && has_calls) {
            let cells = |&index| (probe, Cells { memory: 0, first: index, last: index });
            return self.writes.extend(needs.indexes.iter().map(cells));
        } else if may_fence && needs.pointer {
            return self.fenced.push(probe);
        }
        self.polled.push(probe);
        let groups: [(bool, &[Kind]); 5] = [
            (true, &[Declare, Call, CallOnNewTape]),
            (needs.pointer || needs.step, &[Left, Right, LongLeft, LongRight]),
            (
                needs.any_cell || !needs.indexes.is_empty() || needs.step,
                &[Plus, Minus, Read, Peek, Pop, CountLoaded, CountSoFar],
            ),
            (needs.stack || needs.step, &[Push, Pop]),
            (needs.step, &[Open, Close, Write, Mark, Define]),
        ];
        self.sensitive.extend(groups.into_iter().filter(|group| group.0).flat_map(|group| group.1));
    }

    fn needs(&self, terms: &[Term]) -> Needs {
        let mut needs = Needs::default();
        for (at, term) in terms.iter().enumerate() {
            match term {
                Term::Name(name) | Term::Element(name) => match (
                    name.as_str(),
                    self.probes.labels.iter().find(|label| label.name == *name),
                ) {
                    ("ptr", _) => needs.pointer = true,
                    ("cell", _) => (needs.pointer, needs.any_cell) = (true, true),
                    ("step", _) => needs.step = true,
                    ("depth", _) => needs.calls = true,
                    (_, Some(label))
                        if label.shape.cells() <= MOST_CELLS_WATCHED
                            && self
                                .probes
                                .labels
                                .iter()
                                .all(|other| other.name != *name || other.owner == "main") =>
                    {
                        needs.indexes.extend((label.index..).take(label.shape.cells() as usize))
                    }
                    _ => needs.any_cell = true,
                },
                Term::Tape => {
                    let index = match &terms[..at] {
                        [.., Term::Number(index)] => i64::try_from(index).ok(),
                        [.., Term::Number(index), Term::Prefix('-')] => i64::try_from(-index).ok(),
                        _ => None,
                    };
                    let index = index
                        .filter(|&index| (self.indexes().0..=self.indexes().1).contains(&index));
                    needs.indexes.extend(index);
                    (needs.calls, needs.any_cell) = (true, needs.any_cell || index.is_none());
                }
                Term::Stack => needs.stack = true,
                _ => {}
            }
        }
        needs
    }

    /// The first and the last.
    pub fn indexes(&self) -> (i64, i64) {
        self.shape.indexes().into_inner()
    }

    /// What a probe's condition comes to wherever the pointer is among these, if that is settled.
    pub fn truth_within(&self, probe: usize, (low, high): (i64, i64)) -> Option<bool> {
        let cell = self.bits.map(|bits| match bits {
            ..32 => (0, (1 << bits) - 1),
            _ => (-(1 << (bits - 1)), (1 << (bits - 1)) - 1),
        });
        let (first, last) = self.indexes();
        let (pointer, tape) = ((low.into(), high.into()), (first.into(), last.into()));
        Possible { cell, pointer, tape, labels: &self.probes.labels }
            .truth(self.conditions[probe].as_ref().ok()?)
    }

    /// The indexes around this one at which none of these turns can change. There may be none.
    pub fn settled_around(&self, index: i64, turns: &[usize]) -> RangeInclusive<i64> {
        let is_settled =
            |range| turns.iter().all(|&probe| self.truth_within(probe, range).is_some());
        let (mut low, mut high) = (index, index);
        if !is_settled((low, high)) {
            return index + 1..=index;
        }
        let (first, last) = self.indexes();
        for stride in (0..=(last - first + 1).ilog2()).rev().map(|power| 1 << power) {
            low -= if is_settled((low - stride, high)) { stride } else { 0 };
            high += if is_settled((low, high + stride)) { stride } else { 0 };
        }
        low..=high
    }

    /// Unless the pointer has been at or between these indexes, no polled turn has changed, and
    /// nothing else needs a block to be taken apart. The first is past the last at a plain boundary.
    #[cfg(feature = "jit")]
    pub fn restless_indexes(&self) -> Option<(i64, i64)> {
        let [low, high] =
            <[i64; 2]>::from(self.indexes()).map(|end| self.settled_around(end, &self.polled));
        let is_known = self.overflows.is_empty()
            && !matches!(self.shape, TapeShape::Ring(_))
            && !low.is_empty()
            && !high.is_empty();
        is_known.then(|| (low.end() + 1, high.start() - 1))
    }

    pub fn watches(&self) -> bool {
        !self.reads.is_empty() || !self.writes.is_empty()
    }

    /// Whether no block may be taken at once, since each of its operators is to be looked at.
    pub fn spells_out(&self) -> bool {
        !self.overflows.is_empty()
            || self.sensitive.contains(&Kind::Plus)
            || self.sensitive.contains(&Kind::Left)
    }

    /// Whether the step that leads to this operator may have changed a polled turn.
    pub fn polls_at(&self, program: &Program, at: usize) -> bool {
        at.checked_sub(1).is_some_and(|before| self.sensitive.contains(&program.ops[before].kind()))
    }

    /// The probes that fire before an operator, whatever the state.
    pub fn before<'a>(&'a self, program: &'a Program, at: usize) -> impl Iterator<Item = usize> {
        let fires = move |(_, trigger): &(usize, Trigger)| match *trigger {
            Trigger::Catch(happening) => does(program.ops[at].kind(), happening),
            Trigger::Store(slot) => !slot.is_a_cell() && self.after_pushes.contains(&at),
            Trigger::Entry => at > 0 && program.ops[at - 1].kind() == Kind::Declare,
            _ => false,
        };
        let others = self.probes.others().filter(fires).map(|(number, _)| number);
        self.probes.at(Site(at as u32)).iter().copied().chain(others)
    }
}

fn does(kind: Kind, happening: Happening) -> bool {
    match happening {
        Happening::Input => kind == Kind::Read,
        Happening::Output => kind == Kind::Write,
        Happening::Call => matches!(kind, Kind::Call | Kind::CallOnNewTape),
        Happening::Return => kind == Kind::Return,
        Happening::Overflow | Happening::Throw => false,
    }
}
