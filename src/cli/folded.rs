//! The steps of each chain of calls, in the folded form that flame-graph tools read.

use std::collections::BTreeMap;

use crate::machine::{Armed, Machine, Probes, Trigger, Until};
use crate::source::text::printable;
use crate::system::files::Kind;

pub const KIND: Kind =
    Kind { name: "a file of folded stacks", is_one: is_folded, may_stream: true };

/// Deeper calls count towards their caller, or the text would grow with the square of the depth.
const DEEPEST: usize = 256;

pub struct CallTree {
    nodes: Vec<Node>,
    /// The node of each frame.
    path: Vec<usize>,
    step: u64,
}

#[derive(Default)]
struct Node {
    steps: u64,
    callees: BTreeMap<String, usize>,
}

impl CallTree {
    pub fn new() -> Self {
        Self { nodes: vec![Node::default()], path: vec![0], step: 0 }
    }

    /// What makes the machine pause at each call.
    pub fn probes() -> Armed {
        let mut armed = Armed::new(&Probes::new(vec![Trigger::Entry.into()], &[]), 0);
        armed.gauges[0].deepest = DEEPEST as u64;
        armed
    }

    /// Takes in a pause. Returns where the next must be: at the next return.
    pub fn follow(&mut self, machine: &dyn Machine) -> Until {
        let depth = machine.depth().min(DEEPEST);
        self.nodes[self.path[self.path.len() - 1]].steps += machine.step() - self.step;
        self.step = machine.step();
        self.path.truncate(depth + 1);
        while self.path.len() <= depth {
            let (caller, fresh) = (self.path[self.path.len() - 1], self.nodes.len());
            let name = printable(&machine.frame(self.path.len()).name).replace(';', "；");
            self.path.push(*self.nodes[caller].callees.entry(name).or_insert(fresh));
            if self.path.last() == Some(&fresh) {
                self.nodes.push(Node::default());
            }
        }
        Until { depth_below: depth, ..Until::default() }
    }

    pub fn folded(&self) -> String {
        let (mut text, mut waiting) = (String::new(), vec![("main".to_owned(), 0)]);
        while let Some((chain, node)) = waiting.pop() {
            let Node { steps, callees } = &self.nodes[node];
            if *steps > 0 {
                text += &format!("{chain} {steps}\n");
            }
            waiting.extend(
                callees.iter().rev().map(|(name, &node)| (format!("{chain};{name}"), node)),
            );
        }
        text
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
