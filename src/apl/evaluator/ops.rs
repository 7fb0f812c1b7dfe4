//! Runs a statement's operations.

use std::rc::Rc;

use super::place::LOADED;
use super::{Cursor, Evaluator, Flow, Halt, Next, Task};
use crate::apl::array::{Value, memory};
use crate::apl::error::{self, Result};
use crate::apl::function::{Closure, Function, Item, Kind, Operator};
use crate::apl::operators::{Call, no_result};
use crate::apl::primitives::{Primitive, Selection};
use crate::apl::syntax::lexer::System;
use crate::apl::syntax::{Builtin, Class, Code, Extent, Op, Site, Subject};
use crate::machine::Happening;

impl Op {
    /// Where it is, if it is a step.
    pub fn step_site(&self) -> Option<Site> {
        match self {
            Self::Scalar(_, _, site, _)
            | Self::Index(_, site)
            | Self::Assign(_, _, site)
            | Self::Command(_, site)
            | Self::Control(site)
            | Self::Write(_, site) => Some(*site),
            Self::System(
                System::Quad | System::QuoteQuad | System::Time | System::Account | System::Off,
                site,
            ) => Some(*site),
            _ => None,
        }
    }

    pub fn happening(&self) -> Option<Happening> {
        let is_console = |system| matches!(system, System::Quad | System::QuoteQuad);
        match self {
            Self::System(system, _) => is_console(*system).then_some(Happening::Input),
            Self::Assign(target, ..) => {
                target.has_system_name(is_console).then_some(Happening::Output)
            }
            Self::Write(..) => Some(Happening::Output),
            _ => None,
        }
    }

    pub fn extent(&self) -> Option<Extent> {
        if let Self::Apply(extent) | Self::Scalar(.., extent) = self { Some(*extent) } else { None }
    }
}

impl Evaluator<'_> {
    pub(super) fn run_code(
        &mut self,
        mut cursor: Cursor,
        mut code: Rc<Code>,
        mut at: usize,
    ) -> Flow {
        loop {
            let first = match self.scout {
                Some(_) => self.sprint::<true>(&mut cursor, &mut code, at),
                None => self.sprint::<false>(&mut cursor, &mut code, at),
            };
            let Some(first) = first else { return Ok(()) };
            if let Op::Load(subject, _) = code.ops[first] {
                self.load_watched(subject);
                self.state.passed.extend(
                    subject
                        .number()
                        .filter(|_| self.credit == 0 && !self.state.viewpoint.is_dotted)
                        .map(|number| number | LOADED),
                );
            }
            let (op, state) = (&code.ops[first], &mut *self.state);
            at = first + 1;
            match op {
                Op::Push(value) => state.stack.push(value.clone().into()),
                Op::Primitive(primitive, site) => {
                    state.stack.push(self.program.primitive(primitive, *site).into())
                }
                Op::Operator(operator) => {
                    state.stack.push(Item::Operator(Operator::Builtin(*operator)))
                }
                Op::Load(subject, site) => match state.look_up(*subject) {
                    Item::Nothing => return self.failed(self.undefined(*subject), *site, None),
                    Item::Niladic(function) => {
                        state.next = Next::Call(Call {
                            function: Function { site: *site, ..function },
                            left: None,
                            right: Value::default(),
                        });
                        state.tasks.push(Task::Code(cursor, code, at));
                        return Ok(());
                    }
                    Item::Function(function) => {
                        state.stack.push(Function { site: *site, ..function }.into())
                    }
                    item => state.stack.push(item),
                },
                Op::Apply(extent) | Op::Scalar(.., extent) => {
                    match self.pop_call(op, extent) {
                        Ok(call) => {
                            self.state.tasks.push(Task::Code(cursor, code, at));
                            self.state.next = Next::Call(call);
                        }
                        Err(site) => self.fail(no_result(), site, None),
                    }
                    return Ok(());
                }
                &Op::Late(late) => match state.stack.last().map(Item::class) {
                    Some(class) if class != late.class => {
                        match self.resume(&cursor, &code, at, class) {
                            Ok(resumed) => (code, at) = resumed,
                            Err((error, site)) => return self.failed(error, site, None),
                        }
                    }
                    _ => {}
                },
                Op::Member(_, site) | Op::Within(_, site) => {
                    let (site, op) = (*site, op.clone());
                    state.tasks.push(Task::Code(cursor, code, at));
                    return self.look_into(&op).or_else(|error| self.failed(error, site, None));
                }
                Op::End => {
                    state.is_shy &= match at.checked_sub(2).map(|last| &code.ops[last]) {
                        Some(&Op::Load(subject, _)) => {
                            state.is_shy && matches!(state.look_up(subject), Item::Niladic(_))
                        }
                        last => matches!(last, Some(Op::Apply(_) | Op::Late(_))),
                    };
                    match self.end_line(&mut cursor, &code) {
                        Ok(true) if let Some(next) = self.next_code::<true>(&mut cursor) => {
                            (code, at) = (next, 0)
                        }
                        Ok(_) => return Ok(()),
                        Err(error) => return self.failed(error, code.site, None),
                    }
                }
                _ if let Some(site) = op.step_site() => {
                    let op = op.clone();
                    if self.scout.is_some() {
                        self.before_operation(&op, site, false);
                    }
                    let is_ready = self.credit > 0 && !self.lacks_input(&op);
                    self.state.tasks.push(Task::Code(cursor, code, at - usize::from(!is_ready)));
                    if !is_ready {
                        return Err(if self.credit == 0 { Halt::Paused } else { Halt::Input });
                    }
                    match self.take_watched_step(&op) {
                        Ok(()) => self.check_memory(site),
                        Err(error) => self.fail(error, site, None),
                    }
                    return Ok(());
                }
                _ => match self.make(op) {
                    Ok(item) => self.state.stack.push(item),
                    Err((error, site)) => return self.failed(error, site, None),
                },
            }
        }
    }

    #[cold]
    pub(super) fn undefined(&self, subject: Subject) -> error::Error {
        error::value(match subject {
            Subject::Name(name) => {
                format!("{} has no value", self.program.names.borrow().text(name))
            }
            _ if self.state.frames.is_empty() => "this has a value only in a dfn".to_owned(),
            Subject::Left => "there is no left argument".to_owned(),
            _ => "this has a value only in an operator".to_owned(),
        })
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Item {
        self.state.stack.pop().unwrap_or_default()
    }

    #[inline]
    pub(super) fn pop_value(&mut self) -> Result<Value> {
        if let Item::Value(value) = self.pop() { Ok(value) } else { Err(no_result()) }
    }

    pub(super) fn pop_function(&mut self) -> Result<Function> {
        if let Item::Function(function) = self.pop() {
            Ok(function)
        } else {
            Err(error::syntax("expected a function"))
        }
    }

    /// Fails with the function's site.
    #[inline]
    fn pop_call(&mut self, op: &Op, extent: &Extent) -> std::result::Result<Call, Site> {
        let left = extent[0].map(|_| self.pop_value());
        let function = match op {
            Op::Scalar(_, primitive, site, _) => self.program.primitive(primitive, *site),
            _ => self.pop_function().map_err(|_| extent[1].unwrap_or_default().0)?,
        };
        match (left.transpose(), self.pop_value()) {
            (Ok(left), Ok(right)) => Ok(Call { function, left, right }),
            _ => Err(function.site),
        }
    }

    pub(super) fn pop_indexes(&mut self, given: &[bool]) -> Result<Vec<Option<Value>>> {
        given.iter().map(|&is_given| is_given.then(|| self.pop_value()).transpose()).collect()
    }

    #[inline]
    fn take_watched_step(&mut self, op: &Op) -> Result<()> {
        let (Some(_), Op::Assign(target, ..)) = (&self.scout, op) else {
            return self.take_step(op);
        };
        self.state.last_result = None;
        let (before, step) = (self.before_writing(Some(target)), self.state.step);
        self.take_step(op)?;
        if self.state.step > step {
            self.after_writing(Some(target), before);
        }
        Ok(())
    }

    fn take_step(&mut self, op: &Op) -> Result<()> {
        match op {
            Op::Index(given, _) => {
                let (array, indexes) = (self.pop_value()?, self.pop_indexes(given)?);
                let items =
                    Selection::new(&array, &indexes, self.state.settings.origin)?.read(&array)?;
                self.state.stack.push(items.into());
            }
            Op::Assign(target, true, _) => return self.modify(target),
            Op::Assign(target, false, arrow) => {
                if let Some(Item::Function(function)) = self.state.stack.last_mut()
                    && let Some(name) = arrow.checked_sub(1)
                    && self.program.tacit.get(&name).is_some_and(|tacit| !tacit.starts_with_dfn)
                {
                    function.name_at(name);
                }
                self.assign(target)?
            }
            Op::Command(text, site) => self.command(text, *site)?,
            Op::System(System::Time, _) => self.tell_the_time()?,
            Op::System(System::Account, _) => self.account()?,
            Op::System(System::Off, _) => {
                let files = self.program.sources.iter().take_while(|file| !file.is_typed()).count();
                self.state.abandon(self.state.file.max(files));
            }
            Op::Write(text, _) => self.write_text(text),
            Op::System(system, site) => self.read(*system, *site)?,
            _ => {}
        }
        self.stepped();
        Ok(())
    }

    /// Carries out an operation that only puts parts together.
    fn make(&mut self, op: &Op) -> std::result::Result<Item, (error::Error, Site)> {
        let frame = if self.state.is_in_dfn() { self.state.frames.len() } else { 0 };
        let (made, site) = match *op {
            Op::Dfn(ref body) => {
                let closure = Closure {
                    body: Rc::clone(body),
                    frame: if body.header.is_some() { 0 } else { frame },
                    space: self.state.viewpoint.space,
                };
                match body.class {
                    Class::Function | Class::Array => (
                        Function::new(
                            Kind::Dfn(closure, Item::Nothing, Item::Nothing),
                            body.sites.0,
                        )
                        .map(if body.class == Class::Array {
                            Item::Niladic
                        } else {
                            Item::Function
                        }),
                        body.sites.0,
                    ),
                    _ => return Ok(Item::Operator(Operator::Dop(closure))),
                }
            }
            Op::System(system, site) => (self.system_value(system).map(Item::from), site),
            Op::Strand(count, site) => (
                memory::try_collect(count, (0..count).map(|_| self.pop_value()))
                    .and_then(Value::vector)
                    .map(Item::from),
                site,
            ),
            Op::Places(ref selector, site) => (self.places(selector).map(Item::from), site),
            Op::Notation(ref notation, count, site) => {
                (self.notation(notation, count).map(Item::from), site)
            }
            Op::Space(name, site) => (self.named_space(name).map(Item::from), site),
            Op::Turn => return Ok(self.state.take_turn()),
            Op::Settled(depth) => {
                let stack = &mut self.state.stack;
                return Ok(stack
                    .len()
                    .checked_sub(depth + 1)
                    .map(|at| stack.remove(at))
                    .unwrap_or_default());
            }
            Op::Derive(sides, site) => (self.derive(sides, site), site),
            Op::Axis(site) | Op::Atop(site) | Op::Fork(site) | Op::AsFunction(site) => {
                (self.combine(op, site).map(Item::from), site)
            }
            _ => return Ok(Item::Nothing),
        };
        made.map_err(|error| (error, site))
    }

    fn combine(&mut self, op: &Op, site: Site) -> Result<Function> {
        match op {
            Op::Axis(_) => {
                let function = self.pop_function()?;
                let site = function.site;
                Function::new(Kind::Axis(function, self.pop_value()?), site)
            }
            Op::Atop(_) => {
                Function::new(Kind::Atop(self.pop_function()?, self.pop_function()?), site)
            }
            Op::Fork(_) => match self.pop() {
                left @ (Item::Value(_) | Item::Function(_)) => Function::new(
                    Kind::Fork(left, self.pop_function()?, self.pop_function()?),
                    site,
                ),
                _ => Err(error::syntax("a fork starts with a function or an array")),
            },
            _ => {
                let primitive = if let Item::Operator(Operator::Builtin(hybrid)) = self.pop() {
                    Primitive::named(hybrid.glyph())
                } else {
                    None
                };
                Ok(Function::primitive(
                    primitive.ok_or_else(|| error::syntax("expected a function"))?,
                    site,
                ))
            }
        }
    }

    fn derive(&mut self, [has_left, has_right]: [bool; 2], site: Site) -> Result<Item> {
        let (left, operator, right) =
            (has_left.then(|| self.pop()), self.pop(), has_right.then(|| self.pop()));
        let is_operand = |operand: &Option<Item>| {
            matches!(operand, None | Some(Item::Value(_) | Item::Function(_)))
        };
        match (operator, right.clone().unwrap_or_default()) {
            _ if !is_operand(&left) || !is_operand(&right) => {
                Err(error::syntax("an operand must be a function or an array"))
            }
            (Item::Operator(operator), right)
                if has_left || matches!(operator, Operator::Builtin(Builtin::Outer)) =>
            {
                Function::derive(operator, left.unwrap_or_default(), right, site).map(Item::from)
            }
            (Item::Operator(operator), right) => {
                Ok(Item::Operator(Operator::Bound(Rc::new((operator, right)))))
            }
            _ => Err(error::syntax("expected an operator")),
        }
    }
}
