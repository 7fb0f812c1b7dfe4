//! Checks the assertions on the stepper's state. This is what they mean: fast code only saves it calls.

use super::cell::Cell;
use super::claim::Claim;
use super::expression;
use super::program::Assertion;
use super::stepper::Stepper;
use crate::machine::Fault;

impl<C: Cell> Stepper<C> {
    /// The first that does not hold before the next operator.
    #[inline]
    pub fn failed_assertion(&self) -> Option<&Assertion> {
        self.program
            .assertions_at(self.at)
            .iter()
            .find(|assertion| !self.bears_out(&assertion.claim))
    }

    fn bears_out(&self, claim: &Claim) -> bool {
        let store = &self.store;
        match claim {
            Claim::Cell(value) => store.cell().to_u64() == Some((*value).into()),
            Claim::Pointer(index) => {
                store.index_of(&store.tape, store.tape.pointer) == i64::from(*index)
            }
            Claim::Terms(terms) => expression::holds(terms, self, &self.program.labels) == Ok(true),
        }
    }

    pub fn fault_of(&self, Assertion { span, claim, .. }: &Assertion) -> Fault {
        let source = &self.program.sources[span.file];
        let written = &source.text()[span.start..span.end];
        let text = match (written.strip_prefix("{assert"), claim) {
            (Some(rest), _) => format!("`{}`", rest.trim_end_matches('}').trim()),
            (_, Claim::Cell(value)) => format!("`{written}`, that cell = {value},"),
            (_, Claim::Pointer(index)) => format!("`{written}`, that ptr = {index},"),
            _ => format!("`{written}`"),
        };
        let values = expression::explain(&claim.terms(), self, &self.program.labels);
        let colon = if values.is_empty() { "" } else { ": " };
        Fault(format!(
            "the assertion {text} at {} fails{colon}{values}",
            source.describe(span.start)
        ))
    }
}
