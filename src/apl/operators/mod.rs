//! The primitive operators. None calls its operands itself: it asks the evaluator to, and is
//! resumed with the result. So a dfn can pause inside any of them.

mod at;
mod fold;
mod groups;
mod inverse;
mod map;
mod usual;
mod whole;
mod windows;

use super::array::Value;
use super::error::{self, Result, require};
use super::function::{Function, Item, Kind};
use super::primitives::Selection;
use super::settings::Settings;
use super::syntax::Builtin;
use super::system::options::Options;
use super::system::transformation::Found;
pub use super::system::transformation::Record;
use fold::Fold;
pub use map::Map;

#[derive(Clone, Debug)]
pub struct Call {
    pub function: Function,
    pub left: Option<Value>,
    pub right: Value,
}

pub enum Progress {
    Done(Item),
    /// Its result is the result.
    Last(Call),
    Then(Call, Waiting),
    /// The evaluator may pass over the calls that nobody is looking at.
    Foreseen(Box<Map>),
    /// The function is applied to a new namespace for each record.
    EachRecord(Function, Vec<Record>, Waiting),
}

/// What is left to do once a call has its result.
#[derive(Clone, Debug)]
pub enum Waiting {
    /// The result is the right argument of this.
    Apply(Function, Option<Value>),
    /// The result is the left argument of this.
    ApplyTo(Function, Value),
    /// The result is the right argument of the function, and this call gives its left one.
    Other(Function, Box<Call>),
    Map(Box<Map>),
    Fold(Box<Fold>),
    Repeat(Function, Option<Value>, u64),
    /// The result is the next value of `f⍣g`, whose last call this was.
    Next(Box<Call>, Function),
    /// The result says whether to stop, or else make this call.
    Verdict(Box<Call>, Function),
    /// The result is the mask for this call of `@`.
    Mask(Box<Call>),
    Put(Value, Box<Selection>),
    /// The result has an item for each match.
    Matches(Box<Found>),
}

fn call(function: &Function, left: Option<Value>, right: Value) -> Call {
    Call { function: function.clone(), left, right }
}

fn done(value: Result<Value>) -> Result<Progress> {
    value.map(|value| Progress::Done(value.into()))
}

pub fn no_result() -> error::Error {
    error::value("a function gave no result where one is needed")
}

/// Begins a train, or a function that a primitive operator has derived.
pub fn start(whole: &Call, settings: &mut Settings) -> Result<Progress> {
    let Call { function, left, right } = whole.clone();
    let (core, options) = function.without_variants();
    if let Kind::Derived(
        operator @ (Builtin::Search | Builtin::Replace),
        Item::Value(patterns),
        by,
    ) = core.kind()
    {
        require!(left.is_none(), nonce, "retape's {} takes no left argument", operator.glyph());
        let found =
            Found::new(patterns, &right, *operator == Builtin::Replace, &Options::new(&options)?)?;
        return match by {
            Item::Function(by)
                if let records = found.records()?
                    && !records.is_empty() =>
            {
                Ok(Progress::EachRecord(by.clone(), records, Waiting::Matches(found.into())))
            }
            Item::Value(by) => done(found.transform(by)),
            _ => done(found.finish(None)),
        };
    }
    require!(options.is_empty(), domain, "this function has no options");
    let (kind, axis) = match function.kind() {
        Kind::Axis(inner, axis) => (inner.kind(), Some(axis)),
        kind => (kind, None),
    };
    let takes_axis = matches!(kind, Kind::Derived(operator, ..) if operator.class() == super::syntax::Class::Hybrid);
    require!(axis.is_none() || takes_axis, syntax, "this function takes no axis");
    let (operator, first, second) = match kind {
        Kind::Atop(f, g) => {
            return Ok(Progress::Then(call(g, left, right), Waiting::Apply(f.clone(), None)));
        }
        Kind::Fork(Item::Function(f), g, h) => {
            let other = Waiting::Other(g.clone(), Box::new(call(f, left.clone(), right.clone())));
            return Ok(Progress::Then(call(h, left, right), other));
        }
        Kind::Fork(constant, g, h) => {
            return Ok(Progress::Then(
                call(h, left, right),
                Waiting::Apply(g.clone(), constant.value().cloned()),
            ));
        }
        Kind::Derived(operator, first, second) => (*operator, first, second),
        _ => return Ok(Progress::Last(call(&function, left, right))),
    };
    let glyph = operator.glyph();
    let needs_left =
        || error::syntax(format!("a function made with {glyph} needs a left argument"));
    use Builtin::*;
    use Item::{Function as F, Value as A};
    Ok(match (operator, first, second, left) {
        (Commute, A(constant), ..) => Progress::Done(constant.clone().into()),
        (Commute, F(f), _, left) => {
            Progress::Last(call(f, Some(right.clone()), left.unwrap_or(right)))
        }
        (Compose, F(f), F(g), left) => {
            Progress::Then(call(g, None, right), Waiting::Apply(f.clone(), left))
        }
        (Compose, A(fixed), F(f), None) => Progress::Last(call(f, Some(fixed.clone()), right)),
        (Compose, F(f), A(fixed), None) => Progress::Last(call(f, Some(right), fixed.clone())),
        (Rank, F(f), F(g), left) | (Over, F(f), F(g), left @ None) => {
            Progress::Then(call(g, left, right), Waiting::Apply(f.clone(), None))
        }
        (Over, F(f), F(g), Some(left)) => Progress::Then(
            call(g, None, right),
            Waiting::Other(f.clone(), Box::new(call(g, None, left))),
        ),
        (Behind, F(f), F(g), left) => Progress::Then(
            call(f, None, left.unwrap_or_else(|| right.clone())),
            Waiting::ApplyTo(g.clone(), right),
        ),
        (Power, F(f), F(g), left) => Progress::Then(
            call(f, left.clone(), right.clone()),
            Waiting::Next(Box::new(call(f, left, right)), g.clone()),
        ),
        (Power, F(f), A(count), left) => match count.integer()? {
            count @ 0.. => repeat(f.clone(), left, count as u64, right),
            count => repeat(inverse::of(f, left.is_some())?, left, count.unsigned_abs(), right),
        },
        (At, _, F(g), left) => Progress::Then(
            call(g, None, right.clone()),
            Waiting::Mask(Box::new(call(&function, left, right))),
        ),
        (At, new, A(index), left) => {
            at::apply(new, left, at::by_index(&right, index, settings.origin)?, right)?
        }
        (Reduce | ReduceFirst, F(f), _, window) => fold::reduce(
            f,
            window,
            &right,
            fold::axis(&right, axis, operator, settings)?,
            settings,
        )?,
        (Scan | ScanFirst, F(f), _, None) => {
            fold::scan(f, &right, fold::axis(&right, axis, operator, settings)?, settings)?
        }
        (Each, F(f), _, left) => map::each(f, left, right, settings)?,
        (Rank, F(f), A(ranks), left) => map::rank(f, ranks, left, &right, settings)?,
        (Key, F(f), _, left) => map::key(f, left, right, settings)?,
        (Stencil, F(f), A(windows), None) => map::stencil(f, windows, right, settings)?,
        (Outer, _, F(f), left) => map::outer(f, left.ok_or_else(needs_left)?, right, settings)?,
        (Inner, F(f), F(g), left) => {
            map::inner(f, g, &left.ok_or_else(needs_left)?, &right, settings)?
        }
        _ => {
            return Err(error::syntax(format!(
                "this function made with {glyph} takes no left argument"
            )));
        }
    })
}

fn repeat(function: Function, left: Option<Value>, count: u64, right: Value) -> Progress {
    match count {
        0 => Progress::Done(right.into()),
        1 => Progress::Last(Call { function, left, right }),
        _ => Progress::Then(
            call(&function, left.clone(), right),
            Waiting::Repeat(function, left, count - 1),
        ),
    }
}

impl Waiting {
    pub fn resume(self, result: Item) -> Result<Progress> {
        let Item::Value(result) = result else {
            return match self {
                Self::Map(map) => map.resume(None),
                Self::Matches(found) => done(found.finish(None)),
                _ => Err(no_result()),
            };
        };
        Ok(match (result, self) {
            (right, Self::Apply(function, left)) => Progress::Last(Call { function, left, right }),
            (left, Self::ApplyTo(function, right)) => {
                Progress::Last(Call { function, left: Some(left), right })
            }
            (right, Self::Other(function, other)) => {
                Progress::Then(*other, Self::ApplyTo(function, right))
            }
            (result, Self::Map(map)) => map.resume(Some(result))?,
            (result, Self::Fold(fold)) => fold.resume(result)?,
            (right, Self::Repeat(function, left, count)) => repeat(function, left, count, right),
            (new, Self::Next(mut last, test)) => {
                let old = std::mem::replace(&mut last.right, new.clone());
                Progress::Then(call(&test, Some(new), old), Self::Verdict(last, test))
            }
            (verdict, Self::Verdict(next, _)) if verdict.truth()? => {
                Progress::Done(next.right.into())
            }
            (_, Self::Verdict(next, test)) => {
                Progress::Then((*next).clone(), Self::Next(next, test))
            }
            (mask, Self::Mask(whole)) => {
                let Call { function, left, right } = *whole;
                at::apply(&function.kind().parts()[0], left, at::by_mask(&right, &mask)?, right)?
            }
            (results, Self::Matches(found)) => done(found.finish(Some(results)))?,
            (new, Self::Put(array, selection)) => done(at::put(array, &selection, &new))?,
        })
    }

    /// The arrays that it holds.
    pub fn values(&self) -> Vec<&Value> {
        match self {
            Self::Apply(_, left) | Self::Repeat(_, left, _) => left.iter().collect(),
            Self::ApplyTo(_, value) | Self::Put(value, _) => vec![value],
            Self::Other(_, call)
            | Self::Next(call, _)
            | Self::Verdict(call, _)
            | Self::Mask(call) => call.left.iter().chain([&call.right]).collect(),
            Self::Map(map) => map.values(),
            Self::Fold(fold) => fold.values(),
            Self::Matches(_) => Vec::new(),
        }
    }
}
