//! Chooses the values that explain the next step.

use super::grids;
use super::grids::Whole;
use crate::apl::Apl;
use crate::apl::array::memory;
use crate::apl::display::Painter;
use crate::apl::evaluator::{Next, Task};
use crate::apl::function::Item;
use crate::apl::primitives::pervade;
use crate::apl::syntax::Op;
use crate::machine::ValuePanel;

/// Where there is no step to explain, a frame shows this many of its arrays.
const MOST_VARIABLES: usize = 4;

pub fn of(apl: &Apl, frame: usize) -> Vec<ValuePanel> {
    let state = &apl.state;
    let mut shown = if frame == state.frames.len() { of_the_next_step(apl) } else { Vec::new() };
    if shown.is_empty() {
        shown.extend(apl.arguments(frame).map(|(name, item)| (name.to_owned(), item)));
        let arrays = apl.names_in(frame).filter(|(_, item)| item.value().is_some());
        shown.extend(
            arrays.take(MOST_VARIABLES - shown.len()).map(|(name, item)| (name, item.clone())),
        );
    } else if let Some(last) = state.last_result.clone().map(Item::from) {
        match shown.iter_mut().rfind(|(_, item)| item.is_identical(&last)) {
            Some((title, _)) => *title += " (last result)",
            None => shown.push(("last result".to_owned(), last)),
        }
    }
    shown.into_iter().filter_map(|(title, item)| panel(apl, title, &item)).collect()
}

fn of_the_next_step(apl: &Apl) -> Vec<(String, Item)> {
    let state = &apl.state;
    let from_top = |depth: usize| state.stack.iter().nth_back(depth).cloned();
    let shown = match (state.call(), &state.next, state.operation()) {
        (Some(call), ..) => vec![
            ("function", state.compounds().next().map(|function| function.clone().into())),
            ("left", call.left.clone().map(Item::from)),
            ("right", Some(call.right.clone().into())),
        ],
        (_, Next::Leave(item) | Next::Show(item, _), _) => vec![("result", Some(item.clone()))],
        (_, _, Some(Op::Index(given, _))) => {
            vec![("array", from_top(0)), ("index", from_top(1).filter(|_| given.contains(&true)))]
        }
        (_, _, Some(_)) if matches!(state.tasks.last(), Some(Task::Store)) => {
            vec![("value", from_top(0))]
        }
        (_, _, Some(Op::Assign(target, is_modified, _))) => {
            let indexes = target.indexes();
            vec![
                ("index", from_top(0).filter(|_| indexes > 0)),
                ("value", from_top(indexes + usize::from(*is_modified))),
            ]
        }
        _ => Vec::new(),
    };
    shown.into_iter().filter_map(|(title, item)| Some((title.to_owned(), item?))).collect()
}

fn panel(apl: &Apl, title: String, item: &Item) -> Option<ValuePanel> {
    let settings = &apl.state.settings;
    Some(match item {
        Item::Nothing => return None,
        Item::Value(value) => {
            let note = if value.rank() == 0 {
                "scalar".to_owned()
            } else {
                format!("⍴ {}", pervade::describe(value.shape()))
            };
            ValuePanel {
                title,
                note,
                grid: grids::of(value, settings),
                picture: grids::picture(value),
            }
        }
        Item::Function(function) if !function.is_small() => return None,
        _ => {
            let painter = Painter { settings, program: &apl.program, marked: apl.state.site() };
            let tree = memory::uncounted(|| painter.item(item)).ok()?;
            ValuePanel {
                title,
                note: String::new(),
                grid: Box::new(Whole(tree.picture, tree.mark)),
                picture: None,
            }
        }
    })
}
