//! A probe's condition, parsed once.
//!
//! Arithmetic on single numbers is done in registers, and primitives on arrays in place. What needs
//! a function's name or an operator, or goes wrong, runs as text on a copy of the state.

use smallvec::SmallVec;

use super::State;
use crate::apl::array::{Value, memory};
use crate::apl::format;
use crate::apl::function::Item;
use crate::apl::primitives::{Primitive, Selection};
use crate::apl::program::Program;
use crate::apl::syntax::{Class, Fact, Knowledge, Op, Subject, parse};
use crate::machine::{Limits, Verdict, long_step};

pub struct Condition {
    text: String,
    /// As if every name were an array. It lacks the last operation, and is empty if that is no help.
    ops: Vec<Op>,
    /// The names that it has, if it can depend on nothing else.
    pub subjects: Option<Vec<Subject>>,
}

/// Why the operations gave no array.
enum Miss {
    Absent,
    Other,
}

struct AllArrays;

impl Knowledge for AllArrays {
    fn class_of(&self, _: Subject) -> Class {
        Class::Array
    }

    fn fact_of(&self, _: Subject) -> Fact {
        Fact::Other
    }
}

impl Condition {
    pub fn new(text: &str, program: &Program) -> Self {
        let body = program.text(text, 0).ok().filter(|body| body.lines.len() == 1);
        let code = body.and_then(|body| parse(&body.lines[0], false, &AllArrays).ok());
        let is_simple = |op: &Op| {
            matches!(
                op,
                Op::Push(_)
                    | Op::Primitive(..)
                    | Op::Load(..)
                    | Op::Scalar(..)
                    | Op::Apply(_)
                    | Op::Index(..)
                    | Op::End
            )
        };
        let mut ops = code.map(|code| code.ops).unwrap_or_default();
        let is_closed = |op: &Op| {
            !matches!(op, Op::Dfn(_) | Op::System(..) | Op::Member(..) | Op::Within(..))
                && !matches!(op, Op::Primitive(primitive, _) if primitive.is_special())
        };
        let loaded = ops
            .iter()
            .filter_map(|op| if let Op::Load(subject, _) = op { Some(*subject) } else { None });
        let subjects = (!ops.is_empty() && ops.iter().all(is_closed)).then(|| loaded.collect());
        ops.truncate(if ops.iter().all(is_simple) { ops.len().saturating_sub(1) } else { 0 });
        Self { text: text.to_owned(), ops, subjects }
    }

    /// For a turn, what is absent is simply false.
    pub fn verdict(
        &self,
        is_turn: bool,
        state: &mut State,
        program: &Program,
        limits: Limits,
    ) -> Verdict {
        state.outside_dots(|state| match self.on_numbers(state) {
            Some(truth @ (0.0 | 1.0)) => Ok(truth == 1.0),
            _ => self.slow_verdict(is_turn, state, program, limits),
        })
    }

    /// The usual verdict, with no more said.
    #[inline(always)]
    pub fn is_plainly_false(&self, state: &State) -> bool {
        !state.viewpoint.is_dotted && self.on_numbers(state) == Some(0.0)
    }

    #[inline(always)]
    fn on_numbers(&self, state: &State) -> Option<f64> {
        let tolerance = state.settings.tolerance;
        if let [right, left, Op::Scalar(function, ..)] = &self.ops[..] {
            return function.on_reals(state.number_of(left)?, state.number_of(right)?, tolerance);
        }
        let (mut stack, mut height) = ([0.0; 6], 0_usize);
        for op in &self.ops {
            if let Op::Scalar(function, ..) = op {
                let [right, left] = stack.get_mut(..height)?.last_chunk_mut()?;
                (*right, height) = (function.on_reals(*left, *right, tolerance)?, height - 1);
            } else {
                (*stack.get_mut(height)?, height) = (state.number_of(op)?, height + 1);
            }
        }
        (height == 1).then_some(stack[0])
    }

    #[inline(never)]
    fn slow_verdict(
        &self,
        is_turn: bool,
        state: &mut State,
        program: &Program,
        limits: Limits,
    ) -> Verdict {
        state.charge_for_arrays();
        let value = match long_step::attempt(|| self.on_arrays(state, program)) {
            Some(Ok(value)) => Ok(value),
            Some(Err(Miss::Absent)) if is_turn => return Ok(false),
            _ => state
                .evaluate(&self.text, state.frames.len(), program, limits)
                .map(|item| item.value().cloned().unwrap_or_default()),
        };
        // What it has made is not the program's.
        memory::take_made();
        let value = value?;
        let unfit = |_| {
            format!(
                "a condition must give one 0 or 1, not {}",
                format::brief(&value, state.settings.precision)
            )
        };
        Ok(value.truth().map_err(unfit)?)
    }

    fn on_arrays(&self, state: &State, program: &Program) -> Result<Value, Miss> {
        let mut stack = SmallVec::<[Item; 4]>::new();
        for op in &self.ops {
            let item = match op {
                Op::Push(value) => value.clone().into(),
                Op::Primitive(primitive, site) => program.primitive(primitive, *site).into(),
                Op::Load(subject, _) => match state.look_up(*subject) {
                    Item::Nothing => return Err(Miss::Absent),
                    item => item.value().cloned().ok_or(Miss::Other)?.into(),
                },
                _ => apply(op, &mut stack, state).ok_or(Miss::Other)?.into(),
            };
            stack.push(item);
        }
        pop(&mut stack).ok_or(Miss::Other)
    }
}

fn primitive_of(item: &Item) -> Option<&'static Primitive> {
    item.function()?.as_primitive().filter(|primitive| !primitive.is_special())
}

fn pop(stack: &mut SmallVec<[Item; 4]>) -> Option<Value> {
    if let Item::Value(value) = stack.pop()? { Some(value) } else { None }
}

fn apply(op: &Op, stack: &mut SmallVec<[Item; 4]>, state: &State) -> Option<Value> {
    let mut left = match op.extent() {
        Some([None, _]) => None,
        _ => Some(pop(stack)?),
    };
    let primitive = match op {
        Op::Index(given, _) => {
            let index = |&is_given: &bool| if is_given { pop(stack).map(Some) } else { Some(None) };
            let (array, indexes) = (left?, given.iter().map(index).collect::<Option<Vec<_>>>()?);
            return Selection::new(&array, &indexes, state.settings.origin).ok()?.read(&array).ok();
        }
        Op::Scalar(_, primitive, ..) => primitive,
        _ => primitive_of(&stack.pop()?)?,
    };
    primitive.apply(left.as_mut(), &mut pop(stack)?, None, &mut { state.settings }).ok()
}
