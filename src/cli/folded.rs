//! The steps of each chain of calls, in the folded form that flame-graph tools read.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::run::Follower;
use crate::machine::{Armed, Crossing, Machine, Probes, Trigger, Until};
use crate::source::text::printable;
use crate::system::files::Kind;

pub const KIND: Kind =
    Kind { name: "a file of folded stacks", is_one: is_folded, may_stream: true };

/// Deeper calls count towards their caller, or the text would grow with the square of the depth.
const DEEPEST: usize = 256;

/// They stay in the processor's cache.
const CROSSINGS_AT_A_TIME: usize = 1 << 13;

pub struct Chains {
    /// The first is main's.
    nodes: Vec<Node>,
    /// That of the innermost call that is not too deep.
    node: usize,
    depth: usize,
    step: u64,
    /// By the numbers that the machine logs or, if it logs none, as they are met.
    names: Vec<String>,
    numbers: FxHashMap<String, usize>,
    armed: Armed,
}

#[derive(Default)]
struct Node {
    steps: u64,
    caller: usize,
    /// The number of a name, and its node.
    callees: SmallVec<[(usize, usize); 2]>,
}

impl Chains {
    pub fn new(machine: &dyn Machine) -> Self {
        let (names, mut armed) = (machine.logged_functions(), Armed::default());
        if names.is_some() {
            armed.crossings.reserve_exact(CROSSINGS_AT_A_TIME);
        } else {
            armed = Armed::new(&Probes::new(vec![Trigger::Entry.into()], &[]), 0);
            armed.gauges[0].deepest = DEEPEST as u64;
        }
        Self {
            nodes: vec![Node::default()],
            node: 0,
            depth: 0,
            step: 0,
            names: names.unwrap_or_default(),
            numbers: FxHashMap::default(),
            armed,
        }
    }

    fn has_a_log(&self) -> bool {
        self.armed.probes.is_empty()
    }

    #[inline]
    fn spend_up_to(&mut self, step: u64) {
        self.nodes[self.node].steps += step - std::mem::replace(&mut self.step, step);
    }

    #[inline]
    fn enter(&mut self, name: usize) {
        self.depth += 1;
        if self.depth <= DEEPEST {
            let (caller, fresh) = (self.node, self.nodes.len());
            self.node = self.nodes[caller]
                .callees
                .iter()
                .find(|callee| callee.0 == name)
                .map_or(fresh, |callee| callee.1);
            if self.node == fresh {
                self.nodes[caller].callees.push((name, fresh));
                self.nodes.push(Node { caller, ..Node::default() });
            }
        }
    }

    #[inline]
    fn leave(&mut self) {
        self.node = if self.depth <= DEEPEST { self.nodes[self.node].caller } else { self.node };
        self.depth -= 1;
    }

    pub fn folded(&self) -> String {
        let (mut text, mut waiting) = (String::new(), vec![("main".to_owned(), 0)]);
        while let Some((chain, node)) = waiting.pop() {
            let Node { steps, callees, .. } = &self.nodes[node];
            if *steps > 0 {
                text += &format!("{chain} {steps}\n");
            }
            let name = |number: usize| printable(&self.names[number]).replace(';', "；");
            let mut chains = Vec::from_iter(
                callees.iter().map(|&(number, node)| (format!("{chain};{}", name(number)), node)),
            );
            chains.sort();
            waiting.extend(chains.into_iter().rev());
        }
        text
    }
}

impl Follower for Chains {
    fn plan(&mut self) -> (Until, &mut Armed) {
        (
            Until {
                depth_below: if self.has_a_log() { 0 } else { self.depth },
                ..Until::default()
            },
            &mut self.armed,
        )
    }

    fn follow(&mut self, machine: &dyn Machine) -> anyhow::Result<()> {
        let mut crossings = std::mem::take(&mut self.armed.crossings);
        for Crossing { step, callee } in crossings.drain(..) {
            self.spend_up_to(step);
            if callee == Crossing::RETURN { self.leave() } else { self.enter(callee as usize) }
        }
        self.armed.crossings = crossings;
        self.spend_up_to(machine.step());
        if !self.has_a_log() {
            // A tail call takes its caller's frame.
            let (depth, has_entered) =
                (machine.depth().min(DEEPEST), self.armed.events.drain(..).count() > 0);
            (depth.saturating_sub(has_entered.into())..self.depth).for_each(|_| self.leave());
            while self.depth < depth {
                let name = machine.frame(self.depth + 1).name;
                let number = *self.numbers.entry(name.clone()).or_insert(self.names.len());
                self.names.extend((number == self.names.len()).then_some(name));
                self.enter(number);
            }
        }
        Ok(())
    }
}

/// The last line may be cut short.
fn is_folded(head: &str) -> bool {
    let is_stack = |line: &str| {
        line.rsplit_once(' ').is_some_and(|(chain, steps)| {
            chain.split(';').next() == Some("main") && steps.parse::<u64>().is_ok()
        })
    };
    head.rsplit_once('\n').is_some_and(|(whole, rest)| {
        whole.lines().all(is_stack) && (rest.starts_with("main") || "main".starts_with(rest))
    })
}
