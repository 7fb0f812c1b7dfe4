//! What scalar code spends its time on: numbers, guards, and going in and out of dfns.
//!
//! It does what the rest of the evaluator does, but builds each item in its place. Reading back an
//! item that was just written in parts stalls the processor for longer than the work takes.
//! It never takes a run's last step, so stepping singly checks it.

use std::mem::{forget, replace, take};
use std::rc::Rc;

use super::{Activation, BodyKind, Cursor, Evaluator, Next, State, Task};
use crate::apl::array::Value::{self, Number};
use crate::apl::function::{Function, Item, Kind};
use crate::apl::syntax::{Code, Op, Role, Site, Subject};

/// Makes room first, so that the item need not wait anywhere else.
#[inline(always)]
fn put<T>(items: &mut Vec<T>, make: impl FnOnce() -> T) {
    items.reserve(1);
    items.spare_capacity_mut()[0].write(make());
    // SAFETY: the item after the last was just written. `extend` would do, but is not inlined.
    unsafe { items.set_len(items.len() + 1) }
}

#[inline(always)]
fn take_value(value: &mut Value) -> Value {
    if let Number(number) = *value { Number(number) } else { take(value) }
}

#[inline(always)]
fn take_left(left: &mut [Item]) -> Item {
    if let [Item::Value(left)] = left { Item::Value(take_value(left)) } else { Item::Nothing }
}

impl State {
    /// The number that this operation would push.
    #[inline(always)]
    pub(super) fn number_of(&self, op: &Op) -> Option<f64> {
        let item = match *op {
            Op::Push(Number(number)) => return Some(number),
            Op::Load(Subject::Right, _) if let Number(number) = self.frames.last()?.right => {
                return Some(number);
            }
            Op::Load(Subject::Left, _) => &self.frames.last()?.left,
            Op::Load(Subject::Name(name), _) => self.at(self.home(name, self.frames.len()))?,
            _ => return None,
        };
        if let Item::Value(Number(number)) = *item { Some(number) } else { None }
    }

    #[inline(always)]
    pub(super) fn function_of(&self, subject: Subject) -> Option<&Function> {
        match subject {
            Subject::OwnFunction => Some(&self.frames.last()?.function),
            Subject::Name(name) => self.at(self.home(name, self.frames.len()))?.function(),
            _ => None,
        }
    }
}

impl Evaluator<'_> {
    /// Returns the first operation that it cannot do, or `None` if it has left the rest to a task.
    pub(super) fn sprint<const IS_PROBED: bool>(
        &mut self,
        cursor: &mut Cursor,
        code: &mut Rc<Code>,
        mut at: usize,
    ) -> Option<usize> {
        while self.credit > 1 {
            match &code.ops[at] {
                op @ (Op::Push(_) | Op::Load(..)) => {
                    if IS_PROBED && !self.probe_load(op) {
                        break;
                    }
                    let state = &mut *self.state;
                    if let Some(mut number) = state.number_of(op) {
                        // A chain of scalar functions never touches the stack.
                        while let [load, Op::Scalar(function, _, site, _), ..] = &code.ops[at + 1..]
                            && let Some(left) = self.state.number_of(load)
                            && self.credit > 1
                            && (!IS_PROBED || self.probe_load(load) && self.probe_site(*site))
                            && let Some(result) =
                                function.on_reals(left, number, self.state.settings.tolerance)
                        {
                            (number, at) = (result, at + 2);
                            self.computed::<IS_PROBED>(result);
                        }
                        put(&mut self.state.stack, || Item::Value(Number(number)));
                    } else if let Op::Load(subject, site) = *op
                        && let Some(kind) =
                            state.function_of(subject).map(|function| Rc::clone(&function.kind))
                    {
                        put(&mut state.stack, || Item::Function(Function { site, kind }));
                    } else {
                        break;
                    }
                }
                Op::Scalar(function, _, site, _) => {
                    let has_numbers = matches!(
                        self.state.stack[..],
                        [.., Item::Value(Number(_)), Item::Value(Number(_))]
                    );
                    if IS_PROBED && has_numbers && !self.probe_site(*site) {
                        break;
                    }
                    let state = &mut *self.state;
                    let [.., Item::Value(Number(right)), Item::Value(Number(left))] =
                        &mut state.stack[..]
                    else {
                        break;
                    };
                    let Some(result) = function.on_reals(*left, *right, state.settings.tolerance)
                    else {
                        break;
                    };
                    *right = result;
                    forget(state.stack.pop());
                    self.computed::<IS_PROBED>(result);
                }
                Op::Apply([left, _]) => {
                    if IS_PROBED && !self.probe_call(left.is_some())
                        || !self.enter_quickly(left.is_some(), cursor, code, at + 1)
                    {
                        break;
                    } else if IS_PROBED {
                        self.after_entering(
                            cursor.body.sites.0,
                            cursor.body.name.map(|name| name.1),
                        );
                    }
                    (*code, at) = (self.next_code::<IS_PROBED>(cursor)?, 0);
                    continue;
                }
                Op::End if cursor.kind == BodyKind::Dfn && !code.is_assignment => {
                    let state = &mut *self.state;
                    let [.., Item::Value(result)] = &mut state.stack[..] else { break };
                    let is_shy = state.is_shy
                        && at > 0
                        && matches!(code.ops[at - 1], Op::Apply(_) | Op::Late(_));
                    match (cursor.body.lines[cursor.line].role, result) {
                        (Role::Condition, &mut Number(truth @ (0.0 | 1.0))) => {
                            forget(state.stack.pop());
                            state.is_shy = is_shy;
                            cursor.line += if truth == 1.0 { 1 } else { 2 };
                            (*code, at) = (self.next_code::<IS_PROBED>(cursor)?, 0);
                        }
                        (Role::Statement | Role::Guarded, _) => {
                            if IS_PROBED && !self.probe_return(cursor) {
                                break;
                            }
                            self.state.is_shy = is_shy;
                            at = self.leave_quickly::<IS_PROBED>(cursor, code)?;
                        }
                        _ => break,
                    }
                    continue;
                }
                _ => break,
            }
            at += 1;
        }
        Some(at)
    }

    #[inline(always)]
    fn computed<const IS_PROBED: bool>(&mut self, result: f64) {
        self.tick();
        if IS_PROBED {
            self.last_number = (self.state.step, result);
        }
    }

    /// Judges what the next step passes, here and below. Returns whether the sprint may go on.
    #[inline(always)]
    fn probe_load(&mut self, op: &Op) -> bool {
        if let Op::Load(subject, _) = *op {
            self.load_watched(subject);
        }
        self.credit > 1
    }

    #[inline(always)]
    fn probe_site(&mut self, site: Site) -> bool {
        self.touch(site);
        self.credit > 1
    }

    #[inline(always)]
    fn probe_call(&mut self, is_dyadic: bool) -> bool {
        if let (true, [.., Item::Value(_), Item::Function(function), Item::Value(_)])
        | (false, [.., Item::Value(_), Item::Function(function)]) =
            (is_dyadic, &self.state.stack[..])
            && (self.minds_calls() || function.may_pass(|site| self.is_marked(site)))
        {
            self.before_call(&function.clone());
        }
        self.credit > 1
    }

    #[inline(always)]
    fn probe_return(&mut self, cursor: &Cursor) -> bool {
        self.before_leaving(cursor.body.sites.1);
        self.credit > 1 && !self.is_at_the_floor()
    }

    /// If the stack has a dfn and its arguments, calls it and moves the cursor to its start.
    #[inline(always)]
    fn enter_quickly(
        &mut self,
        is_dyadic: bool,
        cursor: &mut Cursor,
        code: &Rc<Code>,
        then: usize,
    ) -> bool {
        let state = &mut *self.state;
        let viewpoint = state.viewpoint;
        let (depth, stack) =
            (state.frames.len(), state.stack.len().saturating_sub(2 + usize::from(is_dyadic)));
        let [Item::Value(right), Item::Function(function), left @ ..] = &mut state.stack[stack..]
        else {
            return false;
        };
        let (Kind::Dfn(closure, ..), [] | [Item::Value(_)]) = (&function.kind.kind, &*left) else {
            return false;
        };
        let may_be_last =
            matches!(code.ops[then], Op::End) && cursor.can_end_dfn() && function.kind.home < depth;
        let (parent, site, birth) = (closure.frame, function.site, state.step + 1);
        let own = state.frames.last_mut().filter(|_| may_be_last);
        if depth >= self.limits.depth
            || !viewpoint.is_home_of(closure)
            || own.as_ref().is_some_and(|own| {
                own.rare.is_some() || own.tasks != state.tasks.len() || own.stack != stack
            })
        {
            return false;
        }
        let (body, line, kind) = (
            replace(&mut cursor.body, Rc::clone(&closure.body)),
            replace(&mut cursor.line, 0),
            replace(&mut cursor.kind, BodyKind::Dfn),
        );
        if let Some(own) = own {
            state.locals.truncate(own.locals);
            (own.left, own.right) = (take_left(left), take_value(right));
            (own.function, own.parent, own.birth) = (function.clone(), parent, birth);
        } else {
            put(
                &mut state.tasks,
                #[inline(always)]
                || Task::Code(Cursor { body, line, kind }, Rc::clone(code), then),
            );
            let (locals, tasks) = (state.locals.len(), state.tasks.len());
            put(
                &mut state.frames,
                #[inline(always)]
                || Activation {
                    function: function.clone(),
                    left: take_left(left),
                    right: take_value(right),
                    parent,
                    birth,
                    called_at: site,
                    locals,
                    tasks,
                    stack,
                    rare: None,
                },
            );
        }
        state.stack.truncate(stack);
        self.tick();
        true
    }

    /// Returns the top of the stack from the dfn, and goes on with its caller if that is a statement.
    #[inline(always)]
    fn leave_quickly<const IS_PROBED: bool>(
        &mut self,
        cursor: &mut Cursor,
        code: &mut Rc<Code>,
    ) -> Option<usize> {
        let state = &mut *self.state;
        let is_plain = |own: &&Activation| {
            own.rare.is_none()
                && own.tasks == state.tasks.len()
                && own.stack + 1 == state.stack.len()
        };
        let Some(own) = state.frames.last().filter(is_plain) else {
            (state.next, state.ended) =
                (Next::Leave(state.stack.pop().unwrap_or_default()), Some(Rc::clone(code)));
            return None;
        };
        state.locals.truncate(own.locals);
        state.frames.truncate(state.frames.len() - 1);
        self.tick();
        if IS_PROBED {
            self.state.returned_at = self.state.step;
            match self.state.stack.last() {
                Some(&Item::Value(Number(number))) => self.last_number = (self.state.step, number),
                _ => self.keep_result(),
            }
            self.after_changing_frames();
        }
        let tasks = &mut self.state.tasks;
        let Task::Code(caller, its_code, at) = tasks.last_mut()? else { return None };
        let at = *at;
        std::mem::swap(&mut cursor.body, &mut caller.body);
        std::mem::swap(code, its_code);
        (cursor.line, cursor.kind) = (caller.line, caller.kind);
        tasks.truncate(tasks.len() - 1);
        Some(at)
    }
}
