//! The debugger's expressions: C's operators on exact integers, and the machine's state.

use std::rc::Rc;

use dashu_int::IBig;
use dashu_int::ops::BitTest;
use smallvec::SmallVec;

use super::cell::Cell;
use super::rows::{Items, Row};
use super::stepper::Stepper;
use super::terms::{self, KEYWORDS, Term};
use crate::machine::{Assignment, Failure, Label, Scope, Shape, Slot, Value, Verdict};

/// Larger products and shifts would take long enough to stall the screen.
const MOST_BITS: usize = 1 << 20;

/// For the owner of a name, besides main.
const FRAMES_SEARCHED: usize = 1000;

/// An error is a value, so that `&&` and `||` can drop the side that C would not evaluate.
type Outcome = Result<IBig, Failure>;

struct Evaluation<'a, C> {
    stepper: &'a Stepper<C>,
    scope: Scope<'a>,
}

pub fn check(text: &str, scope: Scope) -> Result<(), String> {
    if ["tape", "stack"].contains(&text) || terms::label(text, scope.labels).is_ok() {
        return Ok(());
    }
    terms::check_names(&terms::parse(text, scope.labels)?, scope.labels)
}

pub fn evaluate<C: Cell>(text: &str, stepper: &Stepper<C>, scope: Scope) -> Result<Value, String> {
    let evaluation = Evaluation { stepper, scope };
    let items = match (text, evaluation.labelled(text)) {
        ("tape", _) => stepper.store.used_cells(stepper.window_of(scope.frame)),
        ("stack", _) => (0..).zip(stepper.store.stack.iter().rev().map(C::value)).collect(),
        (_, Ok((tape, label))) if terms::check_is_a_number(label).is_err() => {
            return Ok(Value::Other(Rc::new(evaluation.row(tape, label))));
        }
        _ => {
            return Ok(Value::Number {
                number: evaluation.value(&terms::parse(text, scope.labels)?)?,
                bits: None,
            });
        }
    };
    Ok(Value::Other(Rc::new(Items(items))))
}

/// The value of each name and each indexed cell in it, in the innermost frame, and why it has none.
pub fn explain<C: Cell>(terms: &[Term], stepper: &Stepper<C>, labels: &[Label]) -> String {
    let (scope, mut facts) = (Scope { frame: stepper.store.calls.len(), labels }, Vec::new());
    let outcome = Evaluation { stepper, scope }.trace(terms, |term, index, value| {
        let index = index.map(|index| format!("({index})")).unwrap_or_default();
        let fact = match term {
            Term::Name(name) | Term::Element(name) => format!("{name}{index} = {value}"),
            Term::Tape => format!("tape{index} = {value}"),
            _ => format!("stack{index} = {value}"),
        };
        facts.extend((!facts.contains(&fact)).then_some(fact));
    });
    facts.extend(outcome.err().map(|failure| failure.message));
    facts.join(", ")
}

/// In the innermost frame.
pub fn holds<C: Cell>(terms: &[Term], stepper: &Stepper<C>, labels: &[Label]) -> Verdict {
    let scope = Scope { frame: stepper.store.calls.len(), labels };
    Evaluation { stepper, scope }.evaluate(terms).map(|number| !number.is_zero())
}

pub fn locate<C: Cell>(text: &str, stepper: &Stepper<C>, scope: Scope) -> Result<Slot, String> {
    let (tape, index) = Evaluation { stepper, scope }.locate(&terms::parse(text, scope.labels)?)?;
    Ok(Slot { memory: stepper.store.window(tape).id, index })
}

/// Takes several, parted by `;`, which is how a number over several cells is written out.
pub fn assign<C: Cell>(
    text: &str,
    stepper: &mut Stepper<C>,
    scope: Scope,
) -> Result<Assignment, String> {
    let evaluation = Evaluation { stepper, scope };
    let parts = if text.contains('\'') { vec![text] } else { text.split(';').collect() };
    let changes = parts
        .into_iter()
        .map(|part| evaluation.changes(part))
        .collect::<Result<Vec<_>, _>>()?
        .concat();
    let (store, mut texts) = (&mut stepper.store, Vec::new());
    let tape = changes[0].0;
    if changes.iter().any(|change| change.0 != tape) {
        return Err("these cells are on different tapes".to_owned());
    }
    changes
        .iter()
        .try_for_each(|change| store.reach(tape, change.1).map(drop))
        .map_err(|fault| fault.0)?;
    for (_, index, value) in changes {
        let place = store.reach(tape, index).map_err(|fault| fault.0)?;
        texts.push(match value {
            Some(value) => {
                store.changes.add(place..place + 1);
                store.cells[place] = value;
                format!("tape[{index}] = {}", store.cells[place].to_number())
            }
            None => {
                store.window_mut(tape).pointer = place;
                format!("ptr = {index}")
            }
        });
    }
    Ok(Assignment { frame: store.window(tape).frame, text: texts.join("; ") })
}

/// A tape, an index, and the cell's new value or, for the pointer, none.
type Change<C> = (usize, i64, Option<C>);

/// The indexes of a number's cells, from the lowest digit up.
pub fn digits_of(label: &Label) -> impl DoubleEndedIterator<Item = i64> {
    let (last, is_big_endian) = (
        i64::from(label.shape.cells()) - 1,
        matches!(label.shape, Shape::Number { is_big_endian: true, .. }),
    );
    (0..=last).map(move |digit| label.index + if is_big_endian { last - digit } else { digit })
}

/// A big cell holds a byte of such a number.
fn digit_bits<C: Cell>() -> usize {
    C::BITS.unwrap_or(8) as usize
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

impl<'a, C: Cell> Evaluation<'a, C> {
    fn changes(&self, text: &str) -> Result<Vec<Change<C>>, String> {
        let is_sign = |&(at, _): &(usize, &str)| {
            !text[..at].ends_with(['=', '!', '<', '>', '\'']) && !text[at + 1..].starts_with('=')
        };
        let (sign, _) = text.match_indices('=').find(is_sign).ok_or("expected `=` and a value")?;
        let (name, labels) = (text[..sign].trim(), self.scope.labels);
        let (target, value) = (
            terms::parse(name, labels)?,
            self.value(&terms::parse(text[sign + 1..].trim(), labels)?)?,
        );
        match self.labelled(name) {
            _ if name == "ptr" => Ok(vec![(self.tape(), self.index(&value)?, None)]),
            Ok((tape, label)) if !label.shape.is_a_cell() => {
                terms::check_is_a_number(label)?;
                let (bits, mask) = (digit_bits::<C>(), (IBig::ONE << digit_bits::<C>()) - 1);
                let digit = |(number, index): (usize, i64)| {
                    (tape, index, Some(C::from_number(&(&value >> (number * bits) & &mask))))
                };
                Ok(digits_of(label).enumerate().map(digit).collect())
            }
            _ => self
                .locate(&target)
                .map(|(tape, index)| vec![(tape, index, Some(C::from_number(&value)))]),
        }
    }

    fn row(&self, tape: usize, label: &Label) -> Row {
        let (store, length) = (&self.stepper.store, label.shape.cells() as usize);
        let cell = |offset: usize| store.get(store.window(tape), label.index + offset as i64);
        let used = (0..length).rfind(|&offset| !cell(offset).is_zero()).map_or(0, |last| last + 1);
        Row {
            values: (0..used).map(|offset| cell(offset).value()).collect(),
            length,
            is_text: matches!(label.shape, Shape::Text(_)),
        }
    }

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
            [index @ .., Term::Element(name)] => {
                self.element(name, &self.value(index)?).map_err(|failure| failure.message)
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
        self.labelled(name).map(|(tape, label)| (tape, label.index))
    }

    fn element(&self, name: &str, index: &IBig) -> Result<(usize, i64), Failure> {
        let (tape, label) = self.labelled(name)?;
        let cells = label.shape.cells();
        let offset = u32::try_from(index).ok().filter(|&offset| offset < cells);
        let offset = offset
            .ok_or_else(|| format!("there is no {name}({index}), only 0 to {}", cells - 1))?;
        Ok((tape, label.index + i64::from(offset)))
    }

    /// With its tape.
    fn labelled(&self, name: &str) -> Result<(usize, &'a Label), Failure> {
        let Label { owner, .. } = terms::label(name, self.scope.labels)?;
        let (stepper, labels) = (self.stepper, self.scope.labels);
        let in_frame = |frame| {
            let owner = stepper.name_of(frame);
            let label = labels.iter().find(|label| label.name == name && label.owner == owner)?;
            Some((stepper.store.tape_of_frame(frame), label))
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
        self.trace(terms, |_, _, _| {})
    }

    /// Tells of each term that reads the state, with its index and its value.
    fn trace(&self, terms: &[Term], mut note: impl FnMut(&Term, Option<&IBig>, &IBig)) -> Outcome {
        let mut values = SmallVec::<[Outcome; 4]>::new();
        for term in terms {
            let mut pop = || values.pop().unwrap_or(Ok(IBig::ZERO));
            let value = match term {
                Term::Number(number) => Ok(number.clone()),
                Term::Name(name) => self.name(name).inspect(|value| note(term, None, value)),
                Term::Tape | Term::Stack | Term::Element(_) => pop().and_then(|index| {
                    self.indexed(term, &index).inspect(|value| note(term, Some(&index), value))
                }),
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

    fn indexed(&self, term: &Term, index: &IBig) -> Outcome {
        match term {
            Term::Stack => self.stack_item(index),
            Term::Element(name) => Ok(self.read(self.element(name, index)?)),
            _ => Ok(self.read((self.tape(), self.index(index)?))),
        }
    }

    fn number(&self, (tape, label): (usize, &Label)) -> Outcome {
        terms::check_is_a_number(label)?;
        if label.shape.is_a_cell() {
            return Ok(self.read((tape, label.index)));
        }
        let store = &self.stepper.store;
        let digit = |index| store.get(store.window(tape), index);
        let unsigned = |cell: C| cell.to_u64().map_or_else(|| cell.to_number(), IBig::from);
        Ok(digits_of(label).rfold(IBig::ZERO, |higher, index| {
            (higher << digit_bits::<C>()) + unsigned(digit(index))
        }))
    }

    fn name(&self, name: &str) -> Outcome {
        Ok(match name {
            "ptr" => self.pointer().into(),
            "depth" => self.scope.frame.into(),
            "step" => self.stepper.step.into(),
            terms::HEIGHT => self.stepper.store.stack.len().into(),
            "cell" => self.read(self.named_cell(name)?),
            _ => self.number(self.labelled(name)?)?,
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
