//! Joins the brackets, and finds the entries and each routine's margin.

use rustc_hash::FxHashMap;

use crate::brainfuck::ir::{Action, Call, Case, Ir, LoopKind, Node, Reach, Routine, Variant};
use crate::brainfuck::program::{Kind, Program};

pub fn link(mut nodes: Vec<Node>, program: &Program, variant: Variant) -> Ir {
    let mut entries = FxHashMap::default();
    let mut routines: Vec<Routine> = Vec::new();
    let (mut opens, mut cases) = (Vec::new(), Vec::new());
    for index in 0..nodes.len() {
        let at = nodes[index].at as usize;
        match &mut nodes[index].action {
            Action::Open { kind, .. } => {
                opens.push(index);
                if *kind != LoopKind::Once {
                    entries.insert(at as u32 + 1, index as u32 + 1);
                }
            }
            Action::Close { open, kind, .. } => {
                let (first, kind) = (opens.pop().unwrap_or_default(), *kind);
                *open = first as u32;
                nodes[first].action = Action::Open { close: index as u32, kind };
            }
            Action::Enter => {
                entries.insert(at as u32, index as u32);
                let follows = at.checked_sub(1).map(|before| program.ops[before].kind());
                if matches!(follows, None | Some(Kind::Declare | Kind::Return | Kind::FileEnd)) {
                    routines.push(Routine {
                        first: index as u32,
                        margin: Reach::at(0),
                        roams: false,
                    });
                }
            }
            &mut Action::Case(number) => {
                cases.push((number, Case { node: index as u32, pointer: nodes[index].pointer }))
            }
            _ => {}
        }
        if let Some(routine) = routines.last_mut() {
            routine.margin = routine.margin.join(nodes[index].reach());
            routine.roams |= matches!(
                nodes[index].action,
                Action::Move(_)
                    | Action::Scan(_)
                    | Action::Case(_)
                    | Action::Call(Call { arguments: None, .. })
            );
        }
    }
    let functions = program.functions.iter().map(|body| entries[&(body.start as u32)]).collect();
    cases.sort_unstable_by_key(|(number, _)| *number);
    let cases = cases.into_iter().map(|(_, case)| case).collect();
    Ir { variant, nodes, routines, entries, cases, functions }
}
