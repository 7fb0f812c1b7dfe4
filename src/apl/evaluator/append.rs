//! Grows an accumulator in place: `a←a,x`, `{x,⍵}` and `(⍺,x)∇⍵`.
//!
//! The name still holds the array, which would force a copy each time round. But if the name is
//! sure to lose it within the steps that follow, and no pause can come first, it may let go early.

use std::rc::Rc;

use super::{Activation, Evaluator, State, Task};
use crate::apl::array::{Array, End, Value};
use crate::apl::function::{Function, Item, Kind};
use crate::apl::operators::Call;
use crate::apl::syntax::{Builtin, Name, Op, Pattern, Subject, Target};

/// A shorter array is copied in less time than looking ahead takes.
const FEWEST_ITEMS: usize = 32;

/// Of the left argument of a tail call. Any fresh credit covers so many.
const MOST_OPERATIONS: usize = 16;

/// What holds the long argument of a catenation, besides the call.
pub struct Holder {
    subject: Subject,
    /// Where it grows.
    end: End,
    /// From the catenation to when it lets go, both included.
    steps: u64,
    /// Of the array's own buffer.
    pub bytes: usize,
    /// That of a tail call.
    callee: Option<Function>,
}

fn adds_major_cells(function: &Function, long: &Value) -> bool {
    function
        .as_primitive()
        .is_some_and(|own| own.glyph == "⍪" || own.glyph == "," && long.rank() == 1)
}

/// The most that a copy of so many bytes could take, with `more` added to it.
fn copy_bytes(bytes: usize, more: &Value) -> usize {
    Array::OWN_BYTES + bytes + more.len() * size_of::<Value>()
}

impl State {
    /// Only if it is the one other holder, and is about to let go.
    pub(super) fn last_holder(&self, call: &Call) -> Option<Holder> {
        let left = call.left.as_ref()?;
        let (end, long) = if call.right.len() > left.len() {
            (End::Front, &call.right)
        } else {
            (End::Back, left)
        };
        let Value::Array(array) = long else { return None };
        (adds_major_cells(&call.function, long)
            && long.len() >= FEWEST_ITEMS
            && Rc::strong_count(array) == 2
            && !self.frames.last().is_some_and(Activation::is_guarded))
        .then_some(())?;
        let Task::Code(cursor, code, at) = self.tasks.last()? else { return None };
        // Otherwise this is a function's own call, and not the statement's.
        let [earlier @ .., Op::Apply(_)] = &code.ops[..*at] else { return None };
        let subject = earlier.iter().rev().find_map(|op| match op {
            Op::Load(subject, _) if self.look_up(*subject).value()?.is_identical(long) => {
                Some(subject)
            }
            _ => None,
        })?;
        let is_own = match (*subject, self.frames.last()) {
            (_, None) => true,
            (Subject::Name(_), _) if !self.is_in_dfn() => true,
            (Subject::Name(name), _) => self.own_local(name).is_some(),
            (subject, _) => matches!(subject, Subject::Left | Subject::Right),
        };
        let mut callee = None;
        let steps = match &code.ops[*at..] {
            [Op::Assign(target, false, _), ..] => matches!(**target,
                Target::Pattern(Pattern::Name(name)) if Subject::Name(name) == *subject)
            .then_some(2)?,
            _ if !cursor.can_end_dfn() || code.is_assignment => return None,
            [Op::End] => 2,
            [between @ .., Op::Apply(extent), Op::End] => {
                let (function, steps) = self.steps_to_tail_call(between, extent[0].is_some())?;
                callee = Some(function.clone());
                2 + steps
            }
            _ => return None,
        };
        is_own.then_some(Holder {
            subject: *subject,
            end,
            steps,
            bytes: array.data.bytes(),
            callee,
        })
    }

    /// If these operations cannot fail, and leave a dfn ready to take the running one's frame.
    fn steps_to_tail_call(&self, ops: &[Op], is_dyadic: bool) -> Option<(&Function, u64)> {
        let (callee, steps) = match ops {
            [] if is_dyadic => {
                let [.., Item::Value(_), callee] = &self.stack[..] else { return None };
                (callee.function()?, 0)
            }
            [Op::Load(subject, _)] if !is_dyadic => (self.function_of(*subject)?, 0),
            [Op::Load(subject, _), first, chain @ ..]
                if is_dyadic && chain.len() <= MOST_OPERATIONS =>
            {
                let apply = |right, link: &[Op]| match link {
                    [left, Op::Scalar(function, ..)] => {
                        function.on_reals(self.number_of(left)?, right, self.settings.tolerance)
                    }
                    _ => None,
                };
                chain.chunks(2).try_fold(self.number_of(first)?, apply)?;
                (self.function_of(*subject)?, chain.len() as u64 / 2)
            }
            _ => return None,
        };
        let is_last = callee.kind.home < self.frames.len()
            && self.own_tasks().len() == 1
            && matches!(callee.kind(), Kind::Dfn(closure, ..) if self.viewpoint.is_home_of(closure));
        is_last.then_some((callee, steps))
    }

    fn held_by(&mut self, subject: Subject) -> Option<&mut Value> {
        let item = match subject {
            Subject::Name(name) => self.at_mut(self.home(name, self.frames.len())),
            Subject::Left => &mut self.frames.last_mut()?.left,
            _ => return Some(&mut self.frames.last_mut()?.right),
        };
        if let Item::Value(value) = item { Some(value) } else { None }
    }
}

impl Evaluator<'_> {
    /// Takes both steps of `a,⍨←x` at once, if nobody could see the moment between them.
    pub(super) fn prepend_in_place(
        &mut self,
        name: Name,
        function: &Function,
        more: &Value,
    ) -> bool {
        let Kind::Derived(Builtin::Commute, Item::Function(operand), _) = function.kind() else {
            return false;
        };
        let state = &mut *self.state;
        state.charge_for_arrays();
        let (headroom, home) = (state.headroom, state.home(name, state.frames.len()));
        let Item::Value(long) = state.at_mut(home) else { return false };
        let fits =
            long.array().is_some_and(|array| headroom >= copy_bytes(array.data.bytes(), more));
        let is_done = adds_major_cells(operand, long)
            && fits
            && self.credit > 2
            && self.scout.is_none()
            && long.try_add(End::Front, more);
        if is_done {
            self.tick();
            self.stepped();
        }
        is_done
    }

    /// Whether a probe could look at the holder after it has let go.
    pub(super) fn is_probed_before(&self, holder: &Holder) -> bool {
        let (Some(scout), Some(Task::Code(cursor, code, at))) =
            (&self.scout, self.state.tasks.last())
        else {
            return false;
        };
        let probing = scout.probing;
        let is_probed = |op: &Op| match *op {
            Op::Load(subject, site) => {
                self.is_marked(site) || !probing.reads.on(subject).is_empty()
            }
            Op::End => self.is_marked(cursor.body.sites.1),
            _ => op.step_site().is_some_and(|site| self.is_marked(site)),
        };
        probing.minds_calls
            || !probing.writes.on(holder.subject).is_empty()
            || code.ops[*at..].iter().any(is_probed)
            || holder.callee.iter().flat_map(Function::entry_sites).any(|site| self.is_marked(site))
    }

    /// A copy at the end of each batch of steps would still make the whole quadratic.
    pub(super) fn should_wait_for_credit(&self, holder: &Holder) -> bool {
        self.credit <= holder.steps && self.state.step + holder.steps < self.last_step
    }

    /// Returns whether it has taken the step. It does so only where a copy would have fitted too,
    /// so that a program runs out of memory at the same step however it is run.
    pub(super) fn add_in_place(&mut self, call: &mut Call, holder: &Holder) -> bool {
        let (state, Call { left: Some(left), right, .. }) = (&mut *self.state, call) else {
            return false;
        };
        let (long, more) = if holder.end == End::Back { (left, right) } else { (right, left) };
        state.charge_for_arrays();
        let copy = copy_bytes(holder.bytes, more);
        let has_credit = self.credit > holder.steps;
        if has_credit && state.headroom < copy {
            state.measure(self.limits);
            // The call holds this, and the state does not.
            let more = more.bytes(&mut Default::default());
            state.headroom = state.headroom.saturating_sub(more);
        }
        let is_safe = has_credit && state.headroom >= copy;
        let held = state.held_by(holder.subject).filter(|_| is_safe);
        let Some(held) = held else { return false };
        *held = Value::default();
        if !long.try_add(holder.end, more) {
            *held = long.clone();
            return false;
        }
        state.charge_for_arrays();
        state.stack.push(std::mem::take(long).into());
        state.is_shy = false;
        self.stepped();
        true
    }
}
