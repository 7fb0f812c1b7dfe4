//! Where a paused run is.

use super::{Next, State, Task};
use crate::apl::function::{Function, Item, Kind};
use crate::apl::operators::Call;
use crate::apl::syntax::{Body, Op, Site, Subject};
use crate::machine::Happening;

/// With this bit, a site stands for the moment just after the train or operator there has ended.
pub const AFTER: Site = 1 << 31;

/// With this one, what was passed is no site, but the number of a variable that was read.
pub const LOADED: Site = 1 << 30;

impl State {
    /// The call that is the next step, or that has failed.
    pub fn call(&self) -> Option<&Call> {
        match &self.next {
            Next::Fault(fault) => fault.2.as_ref(),
            _ if self.busy.is_some() => self.busy.as_ref(),
            Next::Call(call) => Some(call),
            _ => None,
        }
    }

    /// The next step, if it is an operation of a statement.
    pub fn operation(&self) -> Option<&Op> {
        match (&self.next, &self.tasks[..]) {
            (Next::Task, [.., Task::Code(_, code, at)]) => code.ops.get(*at),
            (Next::Task, [.., Task::Code(_, code, at), Task::Store]) => code.ops.get(at - 1),
            _ => None,
        }
    }

    /// That of the next step.
    pub fn site(&self) -> Option<Site> {
        match &self.next {
            Next::Fault(fault) => Some(fault.1),
            _ if let Some(call) = self.call() => Some(call.function.site),
            Next::Leave(_) => Some(self.frames.last()?.body()?.sites.1),
            Next::Show(_, site) => Some(*site),
            _ => self.operation()?.step_site(),
        }
    }

    pub fn just_entered(&self) -> Option<&Body> {
        self.frames.last().filter(|frame| frame.birth == self.step)?.body().map(|body| &**body)
    }

    /// That of the next step, then those of its operands and of all that has begun since the last.
    pub fn sites(&self) -> impl Iterator<Item = Site> {
        let entry = self.just_entered().and_then(|body| Some([body.sites.0, body.name?.1]));
        let modifier = match self.operation() {
            Some(Op::Assign(target, true, _))
                if matches!(self.tasks.last(), Some(Task::Code(..))) =>
            {
                self.stack.iter().nth_back(target.indexes()).and_then(Item::function)
            }
            _ => None,
        };
        let mut operands = Vec::new();
        if let Some(function) = self.call().map(|call| &call.function).or(modifier) {
            for_sites_of(function, &mut |site| operands.push(site));
        }
        // These are at the start of their statement, which has been passed already.
        let own = self.site().filter(|_| {
            !matches!(self.next, Next::Show(..))
                && !matches!(self.operation(), Some(Op::Control(_)))
        });
        own.into_iter()
            .chain(operands)
            .chain(entry.into_iter().flatten())
            .chain(self.passed.iter().copied().filter(|site| site & LOADED == 0))
    }

    /// The variables that were read on the way to the next step.
    pub fn loaded(&self) -> impl Iterator<Item = Subject> {
        self.passed
            .iter()
            .filter(|&site| site & LOADED != 0)
            .map(|number| Subject::numbered(number & !LOADED))
    }

    /// What the next step does.
    pub fn happening(&self) -> Option<Happening> {
        match &self.next {
            Next::Call(call) => {
                matches!(call.function.kind(), Kind::Dfn(..)).then_some(Happening::Call)
            }
            Next::Leave(_) => Some(Happening::Return),
            Next::Show(..) => Some(Happening::Output),
            Next::Fault(_) => Some(Happening::Throw),
            Next::Task => self.operation()?.happening(),
        }
    }

    /// The tasks of the innermost frame, outermost first.
    pub fn own_tasks(&self) -> &[Task] {
        &self.tasks[self.frames.last().map_or(0, |frame| frame.tasks).min(self.tasks.len())..]
    }

    /// The innermost train or derived function in progress, and the frame that it is in.
    pub fn innermost_compound(&self) -> Option<(&Function, usize)> {
        self.tasks.iter().enumerate().rev().find_map(|(at, task)| {
            let Task::Compound(function) = task else { return None };
            Some((function, self.frames.partition_point(|frame| frame.tasks <= at)))
        })
    }

    /// The trains and derived functions in progress in the innermost frame, outermost first.
    pub fn compounds(&self) -> impl DoubleEndedIterator<Item = &Function> {
        self.own_tasks().iter().filter_map(|task| {
            if let Task::Compound(function) = task { Some(function) } else { None }
        })
    }
}

/// What a call of it passes, with the operands that have no step of their own.
pub fn for_sites_of(function: &Function, visit: &mut impl FnMut(Site)) {
    function.entry_sites().for_each(&mut *visit);
    if function.kind.is_one_step {
        for_operands(function, &mut 32, visit);
    }
}

/// A function can hold the same operand many times over, so only the first few count.
fn for_operands(function: &Function, left: &mut usize, visit: &mut impl FnMut(Site)) {
    if !matches!(function.kind(), Kind::Primitive(_)) && *left > 0 {
        for operand in function.kind().parts().iter().filter_map(Item::function) {
            *left = left.saturating_sub(1);
            operand.entry_sites().for_each(&mut *visit);
            for_operands(operand, left, visit);
        }
    }
}
