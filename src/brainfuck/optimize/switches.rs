//! Compilers jump, and index arrays, with hundreds of tests in a row: count down, and if that gives
//! zero, run this case. A repeat before each test goes straight to the next case that will run.

use super::ladders::closes;
use super::repeat::failed_test;
use crate::brainfuck::ir::{Action, Node, Over, Repeat, Variant};

/// Fewer tests cost no more than a jump through a table.
const FEWEST_CASES: usize = 6;

/// The most blocks and scans before a case's `[`.
const LONGEST_TEST: usize = 4;

pub fn add_repeats(nodes: Vec<Node>, variant: &Variant) -> Vec<Node> {
    let closes = closes(&nodes);
    let (mut added, mut is_taken, mut cases) = (Vec::new(), vec![false; nodes.len()], 0);
    for first in 1..nodes.len() {
        // After these, nothing is owed to the clock.
        if is_taken[first]
            || !matches!(nodes[first - 1].action, Action::Close { .. } | Action::Scan(_))
        {
            continue;
        }
        let Some((repeat, starts)) = switch(&nodes, &closes, first, variant) else { continue };
        starts.iter().for_each(|&start| is_taken[start] = true);
        for (&start, left) in starts.iter().zip((0..starts.len() as u32).rev()) {
            let over = Over::Cases { next: cases, left };
            let repeat =
                (left > 0).then(|| Repeat { over, ..repeat.shifted(nodes[start].pointer) });
            added.extend(repeat.map(|repeat| (start, Action::Repeat(Box::new(repeat)))));
            added.push((start, Action::Case(cases)));
            cases += 1;
        }
    }
    if added.is_empty() {
        return nodes;
    }
    added.sort_by_key(|(before, _)| *before);
    let (mut added, mut merged) = (added.into_iter().peekable(), Vec::with_capacity(nodes.len()));
    for (at, node) in nodes.into_iter().enumerate() {
        while let Some((_, action)) = added.next_if(|(before, _)| *before == at) {
            merged.push(Node { action, ..node });
        }
        merged.push(node);
    }
    merged
}

/// The loop that the test from this node on is for.
fn case_after(nodes: &[Node], first: usize) -> Option<usize> {
    let is_test = |node: &&Node| match &node.action {
        Action::Scan(scan) => scan.bias == 0,
        action => matches!(action, Action::Block(_)),
    };
    let length = nodes[first..].iter().take(LONGEST_TEST).take_while(is_test).count();
    let is_case =
        matches!(nodes.get(first + length)?.action, Action::Open { .. } | Action::Scan(_));
    (length > 0 && is_case).then_some(first + length)
}

/// The repeat for the tests from here on that all do the same, with where each starts and where
/// the last case ends.
fn switch(
    nodes: &[Node],
    closes: &[usize],
    first: usize,
    variant: &Variant,
) -> Option<(Repeat, Vec<usize>)> {
    let tests = || {
        let test = |start| Some((start, case_after(nodes, start)?));
        std::iter::successors(test(first), move |&(_, case)| test(case.max(closes[case]) + 1))
    };
    // Most code is ruled out by the lengths, which costs little.
    let length = |(start, case): (usize, usize)| nodes[case].at - nodes[start].at;
    let usual = length(tests().next()?);
    let alike = tests().take(FEWEST_CASES).filter(|&test| length(test) == usual).count();
    (alike == FEWEST_CASES && variant.width.0.is_some()).then_some(())?;
    let repeat_of = |(start, case): (usize, usize)| {
        failed_test(&nodes[start..case], nodes[case].pointer, variant)
    };
    let repeat = repeat_of(tests().next()?)?;
    let same = tests().take_while(|&test| repeat_of(test).as_ref() == Some(&repeat));
    let ends = same.map(|(_, case)| case.max(closes[case]) + 1);
    let starts: Vec<usize> = [first].into_iter().chain(ends).collect();
    (starts.len() > FEWEST_CASES).then_some((repeat, starts))
}
