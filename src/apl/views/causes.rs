//! Where the values of a statement come from, told from its operations.

use crate::apl::Apl;
use crate::apl::evaluator::slots::{LEFT, member_slot};
use crate::apl::evaluator::{Next, Task};
use crate::apl::function::{Item, Kind};
use crate::apl::operators::Call;
use crate::apl::syntax::lexer::System;
use crate::apl::syntax::{Op, Subject, Target as Assigned};
use crate::machine::{
    Cause, Causes, Deed, Feed, Happening, Label, Pending, Site, Slot, Source, Target,
};

/// What some operations leave on the stack, each item as the operation that made it.
struct Makers<'a> {
    ops: &'a [Op],
    /// By operation, those that made what it took, from the top of the stack down.
    parts: Vec<Vec<usize>>,
    stack: Vec<usize>,
}

impl<'a> Makers<'a> {
    fn of(ops: &'a [Op]) -> Self {
        let mut makers = Self { ops, parts: Vec::new(), stack: Vec::new() };
        for (at, op) in ops.iter().enumerate() {
            let taken = op.takes();
            makers.parts.push(
                makers.stack.drain(makers.stack.len().saturating_sub(taken)..).rev().collect(),
            );
            makers.stack.extend((!matches!(op, Op::Write(..))).then_some(at));
        }
        makers
    }

    fn last_parts(&self) -> &[usize] {
        self.parts.last().map_or(&[], |parts| parts)
    }

    /// One that each use of the function passes.
    fn site_of_function(&self, at: usize) -> Option<u32> {
        match &self.ops[at] {
            Op::Primitive(_, site)
            | Op::Load(_, site)
            | Op::Derive(_, site)
            | Op::AsFunction(site) => Some(*site),
            Op::Dfn(body) => Some(body.sites.0),
            Op::Member(_, site) => Some(*site),
            Op::Axis(_) | Op::Late(_) => self.site_of_function(*self.parts[at].first()?),
            _ => None,
        }
    }
}

impl Apl {
    /// The operations of the running statement, up to the one that is the next step or under way.
    fn operations(&self) -> &[Op] {
        let own = self.state.own_tasks().iter().rev().find_map(|task| {
            if let Task::Code(_, code, at) = task { Some((code, *at)) } else { None }
        });
        match (&self.state.next, own) {
            (Next::Leave(_) | Next::Show(..), _) => {
                self.state.ended.as_ref().map_or(&[], |code| &code.ops)
            }
            (Next::Task, Some((code, at)))
                if matches!(self.state.tasks.last(), Some(Task::Code(..))) =>
            {
                &code.ops[..=at]
            }
            (_, own) => own.map_or(&[], |(code, at)| &code.ops[..at]),
        }
    }

    /// Constants are left out.
    fn feeds(&self, makers: &Makers, roots: &[usize]) -> Vec<Feed> {
        let (state, mut feeds, mut waiting) =
            (&self.state, Vec::new(), Vec::from_iter(roots.iter().rev().copied()));
        let result = |site| Source::Result { site: Site(site), depth: state.frames.len() };
        while let Some(at) = waiting.pop() {
            let parts = &makers.parts[at];
            let source = match makers.ops[at] {
                Op::Load(subject, _) if state.look_up(subject).value().is_some() => {
                    self.slot_of(subject).map(Source::Place)
                }
                Op::Scalar(_, _, site, _)
                | Op::Index(_, site)
                | Op::System(System::Quad | System::QuoteQuad, site) => Some(result(site)),
                Op::Member(name, _)
                    if let Op::Load(space, _) = makers.ops[parts[0]]
                        && let Some(Ok(space)) =
                            state.look_up(space).value().map(|own| own.space()) =>
                {
                    Some(Source::Place(member_slot(space, self.program.names.borrow().key(name))))
                }
                Op::Apply(_) => parts
                    .iter()
                    .nth_back(1)
                    .and_then(|&function| makers.site_of_function(function))
                    .map(result),
                _ => None,
            };
            match (source, &makers.ops[at]) {
                (Some(source), _) if feeds.iter().all(|feed: &Feed| feed.source != source) => {
                    feeds.push(Feed { source, value: None })
                }
                (Some(_), _) => {}
                (_, Op::Assign(..)) => waiting.extend(parts.last()),
                _ => waiting.extend(parts.iter().rev()),
            }
        }
        feeds
    }

    /// The same for one value that is known.
    fn feeds_of(&self, makers: &Makers, root: Option<&usize>, item: Item) -> Vec<Feed> {
        let mut feeds = self.feeds(makers, root.map_or(&[], std::slice::from_ref));
        if let ([feed], false) =
            (&mut feeds[..], root.is_some_and(|&root| matches!(makers.ops[root], Op::Strand(..))))
        {
            feed.value = item.value().is_some().then(|| self.value_of(item));
        }
        feeds
    }

    fn slot_of(&self, subject: Subject) -> Option<Slot> {
        self.state.slot_of(subject, self.state.frames.len(), &self.program.names.borrow())
    }

    /// Whether this is the name that a call gives its left argument.
    fn is_left_of(&self, call: &Call, slot: Slot) -> bool {
        let header = if let Kind::Dfn(closure, ..) = call.function.kind() {
            closure.body.header.as_ref()
        } else {
            None
        };
        let mut names = header.iter().flat_map(|header| &header.left);
        slot.index == LEFT
            || names.any(|&name| slot.index == i64::from(self.program.names.borrow().key(name)))
    }

    fn formula(&self, call: &Call) -> String {
        let brief =
            |value: &crate::apl::array::Value| self.value_of(value.clone().into()).brief(false);
        let name = match call.function.kind() {
            Kind::Dfn(closure, ..) => self.program.name_of(&closure.body),
            _ => self.value_of(call.function.clone().into()).brief(false),
        };
        Vec::from_iter(call.left.iter().map(brief).chain([name, brief(&call.right)])).join(" ")
    }
}

impl Causes for Apl {
    fn cause(&self, target: Target) -> Cause {
        let (state, makers) = (&self.state, Makers::of(self.operations()));
        let (parts, is_direct) = (makers.last_parts(), state.compounds().next().is_none());
        let argument = |call: &Call, is_left: bool| {
            let (part, value) = if is_left {
                (parts.first(), call.left.clone())
            } else {
                (parts.last(), Some(call.right.clone()))
            };
            let part = part
                .filter(|_| {
                    !is_left || matches!(makers.ops.last().and_then(Op::extent), Some([Some(_), _]))
                })
                .or(parts.last());
            self.feeds_of(
                &makers,
                part,
                value.filter(|_| is_direct).map(Item::from).unwrap_or_default(),
            )
        };
        let top = |depth| state.stack.iter().nth_back(depth).cloned().unwrap_or_default();
        match (&state.next, target, makers.ops.last()) {
            (Next::Leave(item), ..) => {
                Cause::new(Deed::Returned, self.feeds_of(&makers, parts.last(), item.clone()))
            }
            (Next::Show(item, _), ..) => {
                Cause::new(Deed::Written, self.feeds_of(&makers, parts.last(), item.clone()))
            }
            (Next::Call(call), Target::Place(slot), _) => {
                Cause::new(Deed::Passed, argument(call, self.is_left_of(call, slot)))
            }
            (Next::Call(call), ..)
                if is_direct && matches!(call.function.kind(), Kind::Dfn(..)) =>
            {
                Cause { formula: Some(self.formula(call)), ..Cause::alone(Deed::Called) }
            }
            (Next::Call(call), ..) if is_direct => {
                let function = parts
                    .get(1..parts.len().saturating_sub(1))
                    .filter(|_| call.left.is_some())
                    .or(parts.get(..1).filter(|_| call.left.is_none()));
                let left = call.left.iter().flat_map(|_| argument(call, true));
                let feeds = left
                    .chain(self.feeds(&makers, function.unwrap_or_default()))
                    .chain(argument(call, false));
                Cause { formula: Some(self.formula(call)), ..Cause::new(Deed::Computed, feeds) }
            }
            (_, _, Some(Op::System(System::Quad | System::QuoteQuad, _))) => {
                Cause::alone(Deed::Read)
            }
            (_, _, Some(Op::Assign(assigned, modifies, _))) => {
                let own = if let Assigned::Member(own) = &**assigned { own } else { &**assigned };
                let is_partial = *modifies || !matches!(own, Assigned::Pattern(_));
                let deed =
                    if matches!(target, Target::Output(_)) { Deed::Written } else { Deed::Stored };
                Cause {
                    adds: is_partial,
                    ..Cause::new(
                        deed,
                        self.feeds_of(&makers, parts.last(), top(parts.len().saturating_sub(1))),
                    )
                }
            }
            _ => Cause::new(Deed::Computed, self.feeds(&makers, parts)),
        }
    }

    /// The items under the arguments of the next step are what the statement has made so far.
    fn source_of(&self, slot: Slot) -> Option<Vec<Feed>> {
        let makers = (slot.memory == Slot::STACK).then(|| Makers::of(self.operations()))?;
        let mut made = makers.stack[..makers.stack.len().saturating_sub(1)].to_vec();
        made.extend(
            makers.last_parts().iter().rev().filter(|_| matches!(self.state.next, Next::Task)),
        );
        let root = self
            .state
            .stack
            .len()
            .checked_sub(slot.index as usize + 1)
            .and_then(|depth| made.iter().nth_back(depth));
        Some(self.feeds_of(
            &makers,
            root,
            self.state.stack.get(slot.index as usize).cloned().unwrap_or_default(),
        ))
    }

    fn preview(&self, _: &[Label], input: Pending) -> Option<String> {
        let brief = |item: &Item| self.value_of(item.clone()).brief(false);
        Some(match (&self.state.next, self.state.operation()) {
            (Next::Call(call), _) if self.state.happening() == Some(Happening::Call) => {
                format!("calls {}", self.formula(call))
            }
            (Next::Call(call), _) => format!("works out {}", self.formula(call)),
            (Next::Leave(item), _) => format!("returns {}", brief(item)),
            (Next::Show(item, _), _) => format!("shows {}", brief(item)),
            (_, Some(Op::System(System::Quad | System::QuoteQuad, _)))
                if input.bytes.is_empty() =>
            {
                if input.ends { "end of input: this will fail" } else { "will wait for input" }
                    .to_owned()
            }
            (_, Some(Op::Assign(target, false, _))) if let Assigned::Pattern(_) = **target => {
                let mut names = Vec::new();
                target.for_subjects(&mut |subject| {
                    names.extend(
                        self.slot_of(subject)
                            .and_then(|slot| super::expression::name_of(self, slot)),
                    )
                });
                Some(format!("{} ← {}", names.join(" "), brief(self.state.stack.last()?)))
                    .filter(|_| !names.is_empty())?
            }
            _ => return None,
        })
    }
}
