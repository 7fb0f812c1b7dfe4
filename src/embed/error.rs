//! The library's one error.

use crate::machine::{Fault, View, fault_report};

/// A syntax error or a fault, which displays with its position and source line; or a file,
/// a location or an expression that cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{report}")]
pub struct Error {
    report: String,
    output: Vec<u8>,
}

impl Error {
    pub(super) fn new(problem: impl ToString) -> Self {
        Self { report: problem.to_string(), output: Vec::new() }
    }

    pub(super) fn of_fault(fault: &Fault, view: &dyn View, output: &[u8]) -> Self {
        Self { report: fault_report(view, fault), output: output.to_vec() }
    }

    /// What the program wrote before it failed.
    pub fn output(&self) -> &[u8] {
        &self.output
    }
}
