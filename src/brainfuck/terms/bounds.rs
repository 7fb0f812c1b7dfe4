//! What can be said of a condition without the state, by arithmetic on ranges.

use super::Term;
use crate::machine::Label;

/// The least and the greatest value.
pub type Bounds = (i128, i128);

/// What is known of the state.
#[derive(Clone, Copy)]
pub struct Possible<'a> {
    /// Nothing is known of a big cell.
    pub cell: Option<Bounds>,
    pub pointer: Bounds,
    /// The indexes that can be read.
    pub tape: Bounds,
    pub labels: &'a [Label],
}

impl Possible<'_> {
    /// `None` if the condition may go either way, or fail.
    pub fn truth(&self, terms: &[Term]) -> Option<bool> {
        let mut values: Vec<Option<Bounds>> = Vec::new();
        for term in terms {
            let mut pop = || values.pop().flatten();
            let value = match term {
                Term::Number(number) => i128::try_from(number).ok().map(|number| (number, number)),
                Term::Name(name) => self.name(name),
                Term::Tape => {
                    pop().filter(|at| self.tape.0 <= at.0 && at.1 <= self.tape.1).and(self.cell)
                }
                Term::Stack | Term::Element(_) => pop().and(None),
                Term::Prefix(sign) => pop().and_then(|value| prefix(*sign, value)),
                Term::Infix(symbol) => {
                    let right = pop();
                    pop().and_then(|left| infix(symbol, left, right))
                }
            };
            values.push(value);
        }
        truth(values.pop()??)
    }

    fn name(&self, name: &str) -> Option<Bounds> {
        let is_always_there = |label: &Label| label.name == name && label.owner == "main";
        match name {
            "ptr" => Some(self.pointer),
            "depth" | "step" => Some((0, u64::MAX.into())),
            _ if self.labels.iter().any(|label| label.name == name && !label.shape.is_a_cell()) => {
                None
            }
            _ => self.cell.filter(|_| name == "cell" || self.labels.iter().any(is_always_there)),
        }
    }
}

fn truth((low, high): Bounds) -> Option<bool> {
    if (low, high) == (0, 0) { Some(false) } else { (low > 0 || high < 0).then_some(true) }
}

fn flag(truth: Option<bool>) -> Bounds {
    truth.map_or((0, 1), |truth| (truth.into(), truth.into()))
}

fn prefix(sign: char, (low, high): Bounds) -> Option<Bounds> {
    Some(match sign {
        '-' => (high.checked_neg()?, low.checked_neg()?),
        '!' => flag(truth((low, high)).map(|truth| !truth)),
        '~' => (!high, !low),
        _ => (low, high),
    })
}

fn infix(symbol: &str, left: Bounds, right: Option<Bounds>) -> Option<Bounds> {
    if let "&&" | "||" = symbol {
        let decisive = Some(symbol == "||");
        let both = [truth(left), if truth(left) == decisive { decisive } else { truth(right?) }];
        return Some(flag(if both.contains(&decisive) { decisive } else { both[0].and(both[1]) }));
    }
    let right = right?;
    let difference = (left.0.checked_sub(right.1)?, left.1.checked_sub(right.0)?);
    let test = |holds: fn(i128) -> bool| {
        flag(Some(holds(difference.0)).filter(|&first| first == holds(difference.1)))
    };
    Some(match symbol {
        "==" => prefix('!', difference)?,
        "!=" => flag(truth(difference)),
        "<" => test(|difference| difference < 0),
        "<=" => test(|difference| difference <= 0),
        ">" => test(|difference| difference > 0),
        ">=" => test(|difference| difference >= 0),
        "-" => difference,
        "+" => (left.0.checked_add(right.0)?, left.1.checked_add(right.1)?),
        "*" => {
            let corners =
                [(left.0, right.0), (left.0, right.1), (left.1, right.0), (left.1, right.1)];
            corners.into_iter().try_fold((i128::MAX, i128::MIN), |(low, high), (a, b)| {
                a.checked_mul(b).map(|product| (low.min(product), high.max(product)))
            })?
        }
        "%" if right.0 > 0 => (left.0.clamp(1 - right.1, 0), left.1.clamp(0, right.1 - 1)),
        "&" if right.0 >= 0 => (0, right.1),
        _ => return None,
    })
}
