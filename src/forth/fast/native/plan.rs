//! All that decides a unit's code. Equal plans share that code, so it outlasts going back in time.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::forth::fast::form::Form;
use crate::forth::fast::step::Step;
use crate::forth::parts::address::{CELL, Cell, DATA};
use crate::forth::parts::code::{Ip, Op};
use crate::forth::probing::Probing;
use crate::forth::vm::Vm;

/// What one frame may hold in registers.
pub const MOST_RETURNS: usize = 16;
pub const MOST_LOCALS: usize = 40;

pub const MOST_INLINED_DEPTH: usize = 6;

/// Of a unit's own definition. The rest of a longer one is left to the fast loop.
const MOST_INSTRUCTIONS: Ip = 1500;

/// The longest word that is inlined, and the size of the unit up to which that goes on.
const INLINED: (Ip, usize) = (24, 200);
const INLINED_IN_A_LOOP: (Ip, usize) = (90, 400);
const TINY: (Ip, usize) = (8, 900);

#[derive(PartialEq, Eq, Hash)]
pub struct Plan {
    pub nodes: Vec<Node>,
    /// What its frame holds at the start, unless that is the start of a call.
    pub shape: Option<Shape>,
    pub has_locals: bool,
    pub inlined_depth: usize,
    /// Any address from the start of the data space up to this one is there.
    pub data_end: Cell,
    pub counts: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Shape {
    pub returns: usize,
    pub locals: usize,
}

#[derive(PartialEq, Eq, Hash)]
pub struct Node {
    pub ip: Ip,
    /// `None` is an exit.
    pub step: Option<Step>,
    /// The node that it jumps to, or returns to from an inlined word.
    pub target: Option<usize>,
    /// For a call whose word's nodes follow, whether that has locals.
    pub inlines: Option<bool>,
    /// Those in sight.
    pub locals: usize,
    pub caution: Caution,
}

/// How little is assumed of an instruction. It rises each time that it has failed often.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Caution {
    #[default]
    Bold,
    /// Its address may be on the heap, though it does not look so.
    AnyArea,
    /// The word itself is called.
    Helper,
}

pub struct Planner<'a> {
    pub vm: &'a Vm,
    pub probing: &'a mut Probing,
    pub suspects: &'a FxHashSet<Ip>,
    pub cautions: &'a FxHashMap<Ip, Caution>,
}

impl Plan {
    pub fn start(&self) -> Ip {
        self.nodes[0].ip
    }

    /// Those that are not inlined.
    pub fn callees(&self) -> impl Iterator<Item = Ip> {
        self.nodes
            .iter()
            .filter(|node| node.inlines.is_none())
            .filter_map(|node| callee(node.step.as_ref()?))
    }
}

fn callee(step: &Step) -> Option<Ip> {
    if let Form::Call(to) | Form::Does(to, _) = step.form { Some(to) } else { None }
}

pub fn locals_in_sight(vm: &Vm, ip: Ip) -> usize {
    vm.dictionary
        .locals_in(vm.dictionary.code[ip as usize].scope)
        .next()
        .map_or(0, |(_, newest)| usize::from(newest.slot) + 1)
}

impl Planner<'_> {
    pub fn plan(&mut self, start: Ip, shape: Option<Shape>) -> Option<Plan> {
        let end = self.vm.dictionary.body_at(start)?.end.min(start + MOST_INSTRUCTIONS);
        let mut plan = Plan {
            nodes: Vec::new(),
            shape,
            has_locals: self.has_locals(start),
            inlined_depth: 0,
            data_end: 0,
            counts: self.vm.tally.is_some(),
        };
        self.expand(&mut plan, start..end, &mut vec![start], false);
        plan.nodes.push(Node {
            ip: end,
            step: None,
            target: None,
            inlines: None,
            locals: 0,
            caution: Caution::Bold,
        });
        let ends = plan.nodes.iter().filter_map(|node| match node.step.as_ref()?.form {
            Form::Push(at)
            | Form::Does(_, at)
            | Form::Value(at)
            | Form::To(at)
            | Form::FloatValue(at)
            | Form::ToFloat(at)
            | Form::Deferred(at) => at.checked_add(2 * CELL),
            _ => None,
        });
        plan.data_end = ends
            .filter(|&end| {
                end <= self.vm.registers.here + 2 * CELL && end <= DATA + self.vm.data.len() as Cell
            })
            .max()
            .unwrap_or(0);
        Some(plan)
    }

    fn has_locals(&self, ip: Ip) -> bool {
        let dictionary = &self.vm.dictionary;
        dictionary.body_at(ip).is_some_and(|body| {
            dictionary
                .code_of(body)
                .iter()
                .any(|instruction| matches!(instruction.op, Op::Bind { .. }))
        })
    }

    /// `callers` has the start of each word from the unit's own to this one.
    fn expand(
        &mut self,
        plan: &mut Plan,
        code: std::ops::Range<Ip>,
        callers: &mut Vec<Ip>,
        is_in_a_loop: bool,
    ) {
        let (vm, mut places) = (self.vm, Vec::new());
        let loops = Vec::from_iter(
            vm.dictionary
                .body_at(code.start)
                .into_iter()
                .flat_map(|body| vm.dictionary.loops_in(body))
                .filter(|own| own.start() + 1 >= code.start),
        );
        plan.inlined_depth = plan.inlined_depth.max(callers.len() - 1);
        for ip in code.clone() {
            let step = Step::at(vm, ip, self.probing, self.suspects.contains(&ip));
            let is_in_a_loop = is_in_a_loop || loops.iter().any(|own| own.contains(&ip));
            let inlined = step.as_ref().and_then(callee).and_then(|start| {
                let (end, size) = (vm.dictionary.body_at(start)?.end, plan.nodes.len());
                let fits = [TINY, if is_in_a_loop { INLINED_IN_A_LOOP } else { INLINED }]
                    .iter()
                    .any(|most| end - start <= most.0 && size <= most.1);
                (fits
                    && callers.len() <= MOST_INLINED_DEPTH
                    && callers.iter().filter(|&&own| own == start).count() < 2)
                    .then_some(start..end)
            });
            places.push(plan.nodes.len());
            let (inlines, caution) = (
                inlined.as_ref().map(|own| self.has_locals(own.start)),
                self.cautions.get(&ip).copied().unwrap_or_default(),
            );
            plan.nodes.push(Node {
                ip,
                step,
                target: None,
                inlines,
                locals: locals_in_sight(vm, ip),
                caution,
            });
            if let Some(inlined) = inlined {
                callers.push(inlined.start);
                self.expand(plan, inlined, callers, is_in_a_loop);
                callers.pop();
            }
        }
        let after = plan.nodes.len();
        for &place in &places {
            let node = &mut plan.nodes[place];
            node.target = match node.step {
                Some(Step { op: Op::Jump(_, distance), .. }) => node
                    .ip
                    .wrapping_add_signed(distance)
                    .checked_sub(code.start)
                    .and_then(|at| places.get(at as usize))
                    .copied(),
                Some(Step { form: Form::Exit, .. }) if callers.len() > 1 => Some(after),
                _ => None,
            };
        }
    }
}
