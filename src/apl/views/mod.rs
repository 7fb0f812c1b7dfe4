//! What the APL machine shows of itself.

mod causes;
mod datum;
mod expression;
mod grids;
mod listing;
mod panels;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub use datum::shown;
pub use expression::assign;

use super::Apl;
use super::evaluator::Task;
use super::function::Item;
use super::operators::Waiting;
use crate::machine::{
    Callee, Calls, Counts, Data, Expressions, Frame, Memories, Notation, Progress, Region, Scope,
    Site, Slot, Value, ValuePanel,
};
use crate::source::Span;

const MOST_MEMBERS: usize = 100;

impl Apl {
    fn value_of(&self, item: Item) -> Value {
        shown(item, &self.state.settings, &self.program)
    }

    /// The results in a train that wait for the other side, latest first.
    fn held_by_trains(&self) -> impl Iterator<Item = Item> {
        self.state.own_tasks().iter().rev().filter_map(|task| match task {
            Task::Operator(Waiting::ApplyTo(_, value), _) => Some(value.clone().into()),
            _ => None,
        })
    }

    fn arguments(&self, frame: usize) -> impl Iterator<Item = (&'static str, Item)> {
        let own = frame.checked_sub(1).map(|index| &self.state.frames[index]);
        let both = own
            .filter(|own| own.header().is_none_or(|header| !header.right.is_empty()))
            .into_iter()
            .flat_map(|own| [("⍺", own.left.clone()), ("⍵", own.right.clone().into())]);
        both.filter(|(_, item)| !matches!(item, Item::Nothing))
    }

    /// Those that have a value.
    fn names_in(&self, frame: usize) -> impl Iterator<Item = (String, &Item)> {
        let state = &self.state;
        let globals = (0..).zip(&state.globals).take(if frame == 0 { usize::MAX } else { 0 });
        let locals = state.locals[state.locals_of(frame)].iter().map(|(name, item)| (*name, item));
        let header = frame.checked_sub(1).and_then(|index| state.frames[index].header());
        let locals = locals.filter(move |local| {
            header.is_none_or(|header| header.labels.iter().all(|label| label.0 != local.0))
        });
        let defined = globals.chain(locals).filter(|(_, item)| !matches!(item, Item::Nothing));
        let named =
            defined.map(|(name, item)| (self.program.names.borrow().text(name).to_owned(), item));
        // A namespace shows its own names, one level down.
        named.flat_map(|(name, item)| {
            let space =
                item.value().and_then(|value| value.space().ok()).filter(|&space| space != 0);
            let members =
                space.into_iter().flat_map(|space| state.members(space)).take(MOST_MEMBERS);
            let members = Vec::from_iter(members.map(|(own, item)| {
                (format!("{name}.{}", self.program.names.borrow().text(own)), item)
            }));
            std::iter::once((name, item)).chain(members)
        })
    }
}

impl Progress for Apl {
    fn step(&self) -> u64 {
        self.state.step
    }

    fn site(&self) -> Option<Site> {
        self.state.site().map(Site)
    }

    #[cfg(test)]
    fn sites(&self) -> Vec<Site> {
        let mut sites: Vec<Site> = self.state.sites().map(Site).collect();
        sites.sort();
        sites.dedup();
        sites
    }

    fn extents(&self) -> Vec<Span> {
        let extent = self.state.own_tasks().iter().find_map(|task| match task {
            Task::Code(_, code, at) if self.state.call().is_some() => {
                code.ops[at.checked_sub(1)?].extent()
            }
            _ => None,
        });
        extent
            .into_iter()
            .flatten()
            .flatten()
            .map(|sites| self.program.span_between(sites))
            .collect()
    }

    fn depth(&self) -> usize {
        self.state.frames.len()
    }

    fn frame(&self, frame: usize) -> Frame {
        let site =
            self.state.frames.get(frame).map_or(self.state.site(), |callee| Some(callee.called_at));
        let body = frame.checked_sub(1).and_then(|index| self.state.frames[index].body());
        Frame {
            name: body.map_or("main".to_owned(), |body| self.program.name_of(body)),
            span: site.map(|site| self.program.span_between((site, site))),
            site: site.map(Site),
            detail: String::new(),
        }
    }

    fn loops(&self, _: usize, _: usize) -> Vec<Span> {
        Vec::new()
    }
}

impl Calls for Apl {
    fn notation(&self) -> Notation {
        Notation::Infix
    }

    fn has_functions(&self) -> bool {
        !self.program.dfns.is_empty()
    }

    fn callee(&self, frame: usize) -> Callee {
        Callee {
            arguments: self.arguments(frame).map(|(_, item)| self.value_of(item)).collect(),
            has_result: true,
            ..Callee::default()
        }
    }

    fn may_have_returned(&self) -> bool {
        self.state.returned_at == self.state.step
    }

    fn result(&self) -> Option<Value> {
        self.state
            .last_result
            .clone()
            .filter(|_| self.may_have_returned())
            .map(|value| self.value_of(value.into()))
    }
}

impl Data for Apl {
    fn has_stack(&self) -> bool {
        true
    }

    fn locals(&self, frame: usize, limit: usize) -> Vec<(String, Value)> {
        let is_dfn = frame > 0 && self.state.frames[frame - 1].header().is_none();
        let arguments =
            self.arguments(frame).filter(|_| is_dfn).map(|(name, item)| (name.to_owned(), item));
        let [arrays, functions] = [true, false].map(|wanted| {
            self.names_in(frame).filter(move |(_, item)| item.value().is_some() == wanted)
        });
        let named = arrays.chain(functions).map(|(name, item)| (name, item.clone()));
        arguments.chain(named).take(limit).map(|(name, item)| (name, self.value_of(item))).collect()
    }

    fn panels(&self, frame: usize) -> Vec<ValuePanel> {
        panels::of(self, frame)
    }

    fn name_of(&self, slot: Slot) -> Option<String> {
        expression::name_of(self, slot)
    }

    fn read(&self, slot: Slot) -> Option<Value> {
        match slot.memory {
            Slot::STACK => self.stack_item(self.stack_len().checked_sub(slot.index as usize + 1)?),
            _ => self.item_in(slot).map(|item| self.value_of(item)),
        }
    }

    fn stack_len(&self) -> usize {
        self.held_by_trains().count() + self.state.stack.len()
    }

    fn stack_item(&self, index: usize) -> Option<Value> {
        let item = match index.checked_sub(self.held_by_trains().count()) {
            Some(index) => self.state.stack.iter().nth_back(index).cloned(),
            None => self.held_by_trains().nth(index),
        };
        item.map(|item| self.value_of(item))
    }
}

impl Memories for Apl {}

impl Counts for Apl {
    fn hits(&self, file: usize, bytes: Range<usize>) -> Vec<(Span, u64)> {
        let Some(tally) = &self.tally else { return Vec::new() };
        let stops = self.program.tokens_in(file, bytes).filter(|(_, token)| token.is_stop);
        stops.map(|(site, token)| (token.span, tally.hits(site))).collect()
    }

    fn regions(&self) -> Vec<Region> {
        self.tally.as_ref().map(|tally| tally.regions(&self.program)).unwrap_or_default()
    }
}

impl Expressions for Apl {
    fn check_expression(&self, text: &str, _: Scope) -> Result<(), String> {
        self.program.text(text, 0).map(drop).map_err(|error| error.to_string())
    }

    fn evaluate(&self, text: &str, scope: Scope) -> Result<Value, String> {
        expression::evaluate(self, text, scope.frame).map(|item| self.value_of(item))
    }

    fn locate(&self, text: &str, scope: Scope) -> Result<Slot, String> {
        expression::locate(self, text, scope.frame)
    }

    fn terms(&self) -> [&'static str; 2] {
        [
            "is a variable's name, an item such as m[2;3], ⍺ or ⍵",
            "is APL, run in the selected frame; a condition gives 0 or 1",
        ]
    }
}
