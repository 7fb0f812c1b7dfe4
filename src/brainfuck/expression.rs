//! The debugger's expressions: C's operators on exact integers, and the machine's state.

use std::any::Any;
use std::rc::Rc;

use dashu_int::IBig;
use dashu_int::ops::BitTest;
use smallvec::SmallVec;

use super::cell::Cell;
use super::stepper::Stepper;
use super::terms::{self, KEYWORDS, Term};
use crate::machine::{Assignment, Datum, Failure, Label, Scope, Slot, Value, Verdict};

/// Larger products and shifts would take long enough to stall the screen.
const MOST_BITS: usize = 1 << 20;

/// For the owner of a name, besides main.
const FRAMES_SEARCHED: usize = 1000;

/// An error is a value, so that `&&` and `||` can drop the side that C would not evaluate.
type Outcome = Result<IBig, Failure>;

/// The tape's cells that are not zero, or the stack from its top.
#[derive(Debug, PartialEq)]
struct Items(Vec<(i64, Value)>);

struct Evaluation<'a, C> {
    stepper: &'a Stepper<C>,
    scope: Scope<'a>,
}

pub fn check(text: &str, scope: Scope) -> Result<(), String> {
    if Items::NAMES.contains(&text) {
        return Ok(());
    }
    terms::parse(text)?.iter().try_for_each(|term| match term {
        Term::Name(name) if !KEYWORDS.contains(&name.as_str()) => label(name, scope).map(drop),
        _ => Ok(()),
    })
}

pub fn evaluate<C: Cell>(text: &str, stepper: &Stepper<C>, scope: Scope) -> Result<Value, String> {
    let items = match text {
        "tape" => stepper.store.used_cells(stepper.window_of(scope.frame)),
        "stack" => (0..).zip(stepper.store.stack.iter().rev().map(C::value)).collect(),
        _ => {
            let number = Evaluation { stepper, scope }.value(&terms::parse(text)?)?;
            return Ok(Value::Number { number, bits: None });
        }
    };
    Ok(Value::Other(Rc::new(Items(items))))
}

/// In the innermost frame.
pub fn holds<C: Cell>(terms: &[Term], stepper: &Stepper<C>, labels: &[Label]) -> Verdict {
    let scope = Scope { frame: stepper.store.calls.len(), labels };
    Evaluation { stepper, scope }.evaluate(terms).map(|number| !number.is_zero())
}

pub fn locate<C: Cell>(text: &str, stepper: &Stepper<C>, scope: Scope) -> Result<Slot, String> {
    let (tape, index) = Evaluation { stepper, scope }.locate(&terms::parse(text)?)?;
    Ok(Slot { memory: stepper.store.window(tape).id, index })
}

pub fn assign<C: Cell>(
    text: &str,
    stepper: &mut Stepper<C>,
    scope: Scope,
) -> Result<Assignment, String> {
    let is_sign = |&(at, _): &(usize, &str)| {
        !text[..at].ends_with(['=', '!', '<', '>', '\'']) && !text[at + 1..].starts_with('=')
    };
    let (sign, _) = text.match_indices('=').find(is_sign).ok_or("expected `=` and a value")?;
    let (target, value) =
        (terms::parse(text[..sign].trim())?, terms::parse(text[sign + 1..].trim())?);
    let evaluation = Evaluation { stepper, scope };
    let value = evaluation.value(&value)?;
    let (tape, index, value) = match &*target {
        [Term::Name(name)] if name == "ptr" => (evaluation.tape(), evaluation.index(&value)?, None),
        _ => {
            let (tape, index) = evaluation.locate(&target)?;
            (tape, index, Some(C::from_number(&value)))
        }
    };
    let store = &mut stepper.store;
    let place = store.reach(tape, index).map_err(|fault| fault.0)?;
    let text = match value {
        Some(value) => {
            store.changes.add(place..place + 1);
            store.cells[place] = value;
            format!("tape[{index}] = {}", store.cells[place].to_number())
        }
        None => {
            store.window_mut(tape).pointer = place;
            format!("ptr = {index}")
        }
    };
    Ok(Assignment { frame: store.window(tape).frame, text })
}

impl Items {
    const NAMES: [&str; 2] = ["tape", "stack"];

    fn text(&self, most: usize) -> String {
        let items = self
            .0
            .iter()
            .take(most)
            .map(|(index, value)| format!("{index}: {}", value.brief(false)));
        let more = (self.0.len() > most).then(|| "…".to_owned());
        format!("{{{}}}", items.chain(more).collect::<Vec<_>>().join(", "))
    }
}

impl Datum for Items {
    fn brief(&self) -> String {
        self.text(8)
    }

    fn full(&self) -> String {
        self.text(1000)
    }

    fn is_same(&self, other: &dyn Datum) -> bool {
        (other as &dyn Any).downcast_ref() == Some(self)
    }

    fn child_count(&self) -> usize {
        self.0.len()
    }

    fn child(&self, number: usize) -> Option<(String, Value)> {
        self.0.get(number).map(|(index, value)| (index.to_string(), value.clone()))
    }
}

fn absent(message: String) -> Failure {
    Failure { message, is_absent: true }
}

fn is_cell(terms: &[Term]) -> bool {
    match terms.last() {
        Some(Term::Name(name)) => name == "cell" || !KEYWORDS.contains(&name.as_str()),
        last => last == Some(&Term::Tape),
    }
}

fn label<'a>(name: &str, scope: Scope<'a>) -> Result<&'a Label, String> {
    let found = scope.labels.iter().find(|label| label.name == name);
    found.ok_or_else(|| format!("no cell is named `{name}`"))
}

impl<C: Cell> Evaluation<'_, C> {
    fn tape(&self) -> usize {
        self.stepper.store.tape_of_frame(self.scope.frame)
    }

    fn pointer(&self) -> i64 {
        let window = self.stepper.window_of(self.scope.frame);
        self.stepper.store.index_of(window, window.pointer)
    }

    fn index(&self, number: &IBig) -> Result<i64, String> {
        let index = i64::try_from(number).map_err(|_| "that cell is beyond any tape")?;
        self.stepper.store.check_index(index).map_err(|fault| fault.0)
    }

    /// A tape and an index. What is not itself a cell is taken as an index.
    fn locate(&self, terms: &[Term]) -> Result<(usize, i64), String> {
        match terms {
            [Term::Name(name)] if is_cell(terms) => {
                self.named_cell(name).map_err(|failure| failure.message)
            }
            [.., Term::Stack] => Err("only a cell will do, and not the stack".into()),
            [Term::Name(name)] if name != "ptr" => Err(format!("`{name}` is not a cell")),
            [index @ .., Term::Tape] | index => Ok((self.tape(), self.index(&self.value(index)?)?)),
        }
    }

    fn named_cell(&self, name: &str) -> Result<(usize, i64), Failure> {
        if name == "cell" {
            return Ok((self.tape(), self.pointer()));
        }
        let Label { owner, .. } = label(name, self.scope)?;
        let (stepper, labels) = (self.stepper, self.scope.labels);
        let in_frame = |frame| {
            let owner = stepper.name_of(frame);
            let label = labels.iter().find(|label| label.name == name && label.owner == owner)?;
            Some((stepper.store.tape_of_frame(frame), label.index))
        };
        // A name that only main has spares a walk through a deep recursion.
        let nearest = if labels.iter().any(|label| label.name == name && label.owner != "main") {
            FRAMES_SEARCHED
        } else {
            0
        };
        let found = (0..=self.scope.frame).rev().take(nearest).chain([0]).find_map(in_frame);
        found.ok_or_else(|| absent(format!("`{name}` is a cell of {owner}, which is not running")))
    }

    fn read(&self, (tape, index): (usize, i64)) -> IBig {
        let store = &self.stepper.store;
        store.get(store.window(tape), index).to_number()
    }

    fn value(&self, terms: &[Term]) -> Result<IBig, String> {
        self.evaluate(terms).map_err(|failure| failure.message)
    }

    fn evaluate(&self, terms: &[Term]) -> Outcome {
        let mut values = SmallVec::<[Outcome; 4]>::new();
        for term in terms {
            let mut pop = || values.pop().unwrap_or(Ok(IBig::ZERO));
            let value = match term {
                Term::Number(number) => Ok(number.clone()),
                Term::Name(name) => self.name(name),
                Term::Tape => pop().and_then(|n| Ok(self.read((self.tape(), self.index(&n)?)))),
                Term::Stack => pop().and_then(|index| self.stack_item(&index)),
                Term::Prefix(sign) => pop().map(|value| prefix(*sign, value)),
                Term::Infix(symbol) => {
                    let right = pop();
                    pop().and_then(|left| infix(symbol, left, right))
                }
            };
            values.push(value);
        }
        values.pop().unwrap_or(Ok(IBig::ZERO))
    }

    fn name(&self, name: &str) -> Outcome {
        Ok(match name {
            "ptr" => self.pointer().into(),
            "depth" => self.scope.frame.into(),
            "step" => self.stepper.step.into(),
            terms::HEIGHT => self.stepper.store.stack.len().into(),
            _ => self.read(self.named_cell(name)?),
        })
    }

    fn stack_item(&self, index: &IBig) -> Outcome {
        let stack = &self.stepper.store.stack;
        let item = usize::try_from(index).ok().and_then(|index| stack.iter().nth_back(index));
        item.map(C::to_number).ok_or_else(|| {
            absent(format!("there is no stack[{index}]: the stack holds {}", stack.len()))
        })
    }
}

fn prefix(sign: char, value: IBig) -> IBig {
    match sign {
        '-' => -value,
        '!' => value.is_zero().into(),
        '~' => !value,
        _ => value,
    }
}

fn infix(symbol: &str, left: IBig, right: Outcome) -> Outcome {
    let right = match symbol {
        "&&" if left.is_zero() => return Ok(IBig::ZERO),
        "||" if !left.is_zero() => return Ok(IBig::ONE),
        _ => right?,
    };
    let shift = || usize::try_from(&right).map_err(|_| format!("cannot shift by {right}"));
    let too_large = || Err("the result is too large".to_owned().into());
    Ok(match symbol {
        "&&" | "||" => (!right.is_zero()).into(),
        "==" => (left == right).into(),
        "!=" => (left != right).into(),
        "<" => (left < right).into(),
        "<=" => (left <= right).into(),
        ">" => (left > right).into(),
        ">=" => (left >= right).into(),
        "|" => left | right,
        "^" => left ^ right,
        "&" => left & right,
        "+" => left + right,
        "-" => left - right,
        "*" if left.bit_len() + right.bit_len() > MOST_BITS => return too_large(),
        "*" => left * right,
        "<<" if left.bit_len().saturating_add(shift()?) > MOST_BITS => return too_large(),
        "<<" => left << shift()?,
        ">>" => left >> shift()?,
        _ if right.is_zero() => return Err("division by zero".to_owned().into()),
        "/" => left / right,
        _ => left % right,
    })
}
