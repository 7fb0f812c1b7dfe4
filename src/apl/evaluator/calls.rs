//! Applies functions: primitives at once, dfns by a new frame, and the rest through their operator.

use std::rc::Rc;

use super::special::{special_under, uses_the_world};
use super::{
    Activation, BodyKind, Cursor, Evaluator, Flow, Halt, Next, Rare, State, Task, Viewpoint,
};
use crate::apl::error::{self, Result};
use crate::apl::function::{Closure, Function, Item, Kind};
use crate::apl::operators::{self, Call, Progress};
use crate::apl::primitives::Primitive;
use crate::apl::syntax::{Body, Builtin, Header, Op, Site};

/// A function of this many may take long enough for earlier output to be missed.
const MANY_ITEMS: usize = 1 << 16;

impl Activation {
    pub fn body(&self) -> Option<&Rc<Body>> {
        if let Kind::Dfn(closure, ..) = self.function.kind() { Some(&closure.body) } else { None }
    }

    pub fn header(&self) -> Option<&Header> {
        self.body()?.header.as_deref()
    }

    pub fn is_guarded(&self) -> bool {
        self.rare.as_ref().is_some_and(|rare| !rare.guards.is_empty())
    }
}

impl State {
    #[inline]
    pub fn pop_frame(&mut self) {
        if let Some(frame) = self.frames.pop() {
            if let Some(rare) = frame.rare {
                self.put_back(*rare, frame.locals);
            }
            self.locals.truncate(frame.locals);
            self.tasks.truncate(frame.tasks);
            while self.blocks.pop_if(|block| block.frames > self.frames.len()).is_some() {}
            self.stack.truncate(frame.stack);
        }
    }

    /// Undoes what a frame that has just gone did to the rest.
    fn put_back(&mut self, rare: Rare, locals: usize) {
        if let Some(space) = rare.shadowed {
            self.unshadow(space, locals);
        }
        rare.settings.into_iter().for_each(|settings| self.settings.take_up(settings));
        rare.viewpoint.into_iter().for_each(|viewpoint| self.look_from(viewpoint));
    }

    /// Whether calling this is the last thing that the running dfn does, and can take its frame.
    #[inline]
    pub fn is_tail_call(&self, function: &Function) -> bool {
        let Some(frame) = self.frames.last().filter(|_| function.kind.home < self.frames.len())
        else {
            return false;
        };
        let [Task::Code(cursor, code, at), rest @ ..] = self.own_tasks() else { return false };
        matches!(code.ops[*at], Op::End)
            && cursor.can_end_dfn()
            && rest.iter().all(|task| matches!(task, Task::Compound(_)))
            && !frame.is_guarded()
            && !matches!(function.kind(), Kind::Dfn(closure, ..) if !self.viewpoint.is_home_of(closure))
    }
}

impl Evaluator<'_> {
    #[inline]
    pub(super) fn call(&mut self, call: Call) -> Flow {
        let (definition, is_busy) = (Rc::clone(&call.function.kind), self.state.busy.is_some());
        let is_step = definition.is_one_step
            || matches!(definition.kind, Kind::Dfn(..) | Kind::Primitive(_))
            || special_under(&call.function).is_some();
        if self.scout.is_some() && !is_busy {
            self.before_call(&call.function);
        }
        let must_wait = match self.credit {
            0 => is_step || is_busy,
            _ => call.right.len() >= MANY_ITEMS && self.console.ask_to_be_shown(),
        };
        if must_wait {
            return self.pause_before(Next::Call(call));
        }
        if self.scout.is_some() && (is_step || is_busy) {
            self.state.last_result = None;
        }
        match &definition.kind {
            Kind::Dfn(closure, ..) => return self.enter(call, closure),
            Kind::Within(function, space) => {
                let function = function.clone();
                self.state.passed.extend(call.function.entry_sites());
                match space.space().and_then(|space| self.go_into(space)) {
                    Ok(()) => self.state.next = Next::Call(Call { function, ..call }),
                    Err(error) => self.fail(error, function.site, Some(call)),
                }
            }
            _ if let Some(primitive) = special_under(&call.function) => {
                self.apply(primitive, None, call)?
            }
            Kind::Primitive(primitive) => self.apply(primitive, None, call)?,
            Kind::Axis(function, axis) if let Some(primitive) = function.as_primitive() => {
                self.apply(primitive, Some(axis), call)?
            }
            _ => {
                let site = call.function.site;
                let Some(progress) = self.attempt(|settings| operators::start(&call, settings))
                else {
                    return self.pause_before(Next::Call(call));
                };
                if definition.is_one_step && !is_busy {
                    self.state.busy = Some(call);
                    self.state.tasks.push(Task::Step);
                } else if !is_busy {
                    self.state.passed.extend(call.function.entry_sites());
                    self.state.tasks.push(Task::Compound(call.function));
                }
                self.follow(progress, site);
            }
        }
        // A derived function can be one endless step, so it may be left in the middle.
        if is_busy && self.alarm.has_rung() && matches!(self.state.next, Next::Task) {
            Err(Halt::Paused)
        } else {
            Ok(())
        }
    }

    pub(super) fn follow(&mut self, progress: Result<Progress>, site: Site) {
        let state = &mut *self.state;
        match progress {
            Ok(Progress::Done(result)) => {
                state.stack.push(result);
                self.check_memory(site);
            }
            Ok(Progress::EachRecord(function, records, waiting)) => {
                let progress = self.records(records).and_then(|right| {
                    let function = Function::new(
                        Kind::Derived(Builtin::Each, function.into(), Item::Nothing),
                        site,
                    )?;
                    Ok(Progress::Then(Call { function, left: None, right }, waiting))
                });
                self.follow(progress, site);
            }
            Ok(Progress::Foreseen(map)) => {
                let progress = self.skip(map);
                self.follow(progress, site);
            }
            Ok(Progress::Last(call)) => state.next = Next::Call(call),
            Ok(Progress::Then(call, waiting)) => {
                state.tasks.push(Task::Operator(waiting, site));
                state.next = Next::Call(call);
            }
            Err(error) => {
                let call = state.busy.clone();
                self.fail(error, site, call);
            }
        }
    }

    fn apply(
        &mut self,
        primitive: &Primitive,
        axis: Option<&crate::apl::array::Value>,
        mut call: Call,
    ) -> Flow {
        let holder = self.state.last_holder(&call).filter(|holder| !self.is_probed_before(holder));
        if let Some(holder) = &holder {
            if self.should_wait_for_credit(holder) {
                return self.pause_before(Next::Call(call));
            } else if self.add_in_place(&mut call, holder) {
                return Ok(());
            }
        }
        let (site, Call { left, right, .. }) = (call.function.site, &mut call);
        let outcome = if !primitive.is_special() {
            self.attempt(|settings| primitive.apply(left.as_mut(), right, axis, settings))
                .map(|result| result.map(|result| self.state.stack.push(result.into())))
        } else if uses_the_world(primitive) && !self.console.world.can_answer(self.state.step) {
            self.state.next = Next::Call(call);
            return Err(Halt::Input);
        } else {
            self.apply_special(primitive, &call)
        };
        let Some(outcome) = outcome else { return self.pause_before(Next::Call(call)) };
        if let Err(error) = outcome {
            return self.failed(error, site, Some(call));
        }
        drop(call);
        self.state.is_shy &= primitive.is_special();
        if self.state.busy.is_none() {
            self.stepped();
        }
        self.check_memory(site);
        // The old array was counted beside its copy, and is about to go.
        self.state.headroom += holder.map_or(0, |holder| holder.bytes);
        Ok(())
    }

    /// Its steps are all at this site.
    pub fn execute(&mut self, text: &str, site: Site) -> Result<()> {
        self.begin_text(self.program.text(text, site)?)
    }

    pub(super) fn begin_text(&mut self, body: Rc<Body>) -> Result<()> {
        if self.state.tasks.len() / 4 > self.limits.depth {
            return Err(error::workspace_full(self.limits.too_deep().0));
        }
        self.state.tasks.push(Task::Lines(Cursor { body, line: 0, kind: BodyKind::Text }));
        Ok(())
    }

    #[inline]
    fn enter(&mut self, call: Call, closure: &Closure) -> Flow {
        let (body, parent) = (&closure.body, closure.frame);
        if let Some(Err(error)) =
            body.header.as_ref().map(|header| super::traditional::check_arguments(header, &call))
        {
            return self.failed(error, call.function.site, Some(call));
        }

        let (state, mut rare, mut called_at) =
            (&mut *self.state, None::<Box<Rare>>, call.function.site);
        if state.is_tail_call(&call.function) {
            if let Some(frame) = state.frames.last_mut() {
                (rare, called_at) = (frame.rare.take(), frame.called_at);
                rare.iter_mut().for_each(|rare| rare.places.clear());
            }
            state.pop_frame();
        } else if state.frames.len() >= self.limits.depth {
            return self.failed(
                error::workspace_full(self.limits.too_deep().0),
                call.function.site,
                Some(call),
            );
        }
        let viewpoint = Viewpoint { space: closure.space, is_dotted: false };
        if viewpoint != state.viewpoint {
            rare.get_or_insert_default().viewpoint = Some(state.viewpoint);
            state.look_from(viewpoint);
        }
        let Call { function, left, right } = call;
        let (locals, tasks, stack) = (state.locals.len(), state.tasks.len(), state.stack.len());
        state.frames.push(Activation {
            function,
            left: left.map(Item::from).unwrap_or_default(),
            right,
            parent,
            birth: state.step + 1,
            called_at,
            locals,
            tasks,
            stack,
            rare,
        });
        body.header.iter().for_each(|header| state.shadow(header));
        self.stepped();
        if self.scout.is_some() {
            self.after_entering(body.sites.0, body.name.map(|name| name.1));
        }
        let kind = if body.header.is_some() { BodyKind::Traditional } else { BodyKind::Dfn };
        self.begin_line(Cursor { body: Rc::clone(body), line: 0, kind })
    }

    #[inline]
    pub(super) fn leave(&mut self, result: Item) -> Flow {
        if self.is_at_the_floor() {
            self.credit = 1;
        }
        self.state.pop_frame();
        self.state.stack.push(result);
        self.stepped();
        self.state.returned_at = self.state.step;
        self.after_changing_frames();
        Ok(())
    }
}
