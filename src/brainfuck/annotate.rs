//! Gives a file that has just been parsed what its notes say.

use std::sync::Arc;

use super::claim::Claim;
use super::dialect::Dialect;
use super::notes::{self, Meaning};
use super::program::{Assertion, Program};
use super::spelling::ibf_address;
use super::terms::{self, KEYWORDS};
use crate::machine::{Label, Section, Shape};
use crate::source::Span;
use crate::source::text::quoted;

/// A file with more has some other convention.
const MOST_WARNINGS: usize = 50;

impl Program {
    pub fn annotate(&mut self, file: usize) {
        let (source, first_label) = (Arc::clone(&self.sources[file]), self.labels.len());
        let (text, dialect) =
            (&source.text()[..self.files[file].code_end], self.files[file].dialect);
        if let (Some(addresses), Dialect::Ibf) = (&source.companions().addresses, dialect) {
            self.add_addresses(file, addresses);
        }
        // The function that has been named, until its body starts.
        let (mut named, mut assertions) = (None, Vec::new());
        for note in notes::find(text) {
            let (start, at) = (note.bytes.start, self.op_from(file, note.bytes.start));
            named = named.filter(|&function: &usize| at < self.functions[function].start);
            if let Some((at, advice)) = notes::operator_in(&text[note.bytes.clone()], dialect) {
                self.warn(file, start + at, advice);
            }
            let outcome = note.meaning.and_then(|meaning| {
                match meaning {
                    Meaning::Function(name) => {
                        named = Some(self.name_next_function(file, at, name)?)
                    }
                    Meaning::Cells(cells) => {
                        let owner = self.function_of(at).or(named);
                        cells.into_iter().try_for_each(|cell| self.add_label(owner, cell))?;
                    }
                    Meaning::Section(name) => self.add_section(file, name, start),
                    Meaning::Assertion(claim) => {
                        assertions.push((at, Span { file, start, end: note.bytes.end }, claim))
                    }
                }
                Ok(())
            });
            outcome.unwrap_or_else(|problem| self.warn(file, start, problem));
        }
        self.files[file].labels = first_label..self.labels.len();
        self.files[file].sections.bracketed = notes::regions(text);
        // They may use names that are given further on.
        for (at, span, claim) in assertions {
            match terms::parse(claim, &self.labels)
                .and_then(|terms| terms::check_names(&terms, &self.labels).map(|()| terms))
            {
                Ok(terms) => self.assertions.push(Assertion { at, span, claim: Claim::new(terms) }),
                Err(problem) => self.warn(file, span.start, problem),
            }
        }
        self.place_assertions(file);
        self.files[file].warnings.sort();
    }

    fn warn(&mut self, file: usize, offset: usize, problem: String) {
        self.files[file].warnings.push((offset, problem));
        self.files[file].warnings.truncate(MOST_WARNINGS);
    }

    /// Moves each on to the next operator that takes a step. One that ends a typed entry has had its turn.
    fn place_assertions(&mut self, file: usize) {
        let mut assertions = std::mem::take(&mut self.assertions);
        assertions
            .retain(|it| !self.sources[file].is_typed() || it.at + 1 != self.files[file].ops.start);
        assertions
            .iter_mut()
            .for_each(|assertion| assertion.at = self.next_step_from(assertion.at));
        self.assertions = assertions;
        self.index_assertions();
    }

    fn add_label(
        &mut self,
        owner: Option<usize>,
        (index, name, shape): (i64, &str, Shape),
    ) -> Result<(), String> {
        if name == "if" || KEYWORDS.contains(&name) {
            return Err(format!("`{name}` already has a meaning in expressions"));
        }
        self.labels.push(Label {
            name: name.to_owned(),
            owner: self.function_name(owner),
            index,
            shape,
            is_noted: true,
        });
        Ok(())
    }

    fn add_addresses(&mut self, file: usize, addresses: &str) {
        for (line, number) in addresses.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty())
        {
            let read = || {
                let (first, cells, name) = ibf_address(line)?;
                let cells =
                    u32::try_from(cells).ok().filter(|&cells| cells > 0)?.min(notes::MOST_CELLS);
                Some((
                    u32::try_from(first).ok()?.into(),
                    notes::name(name).ok()?,
                    if cells == 1 { Shape::Cell } else { Shape::Array(cells) },
                ))
            };
            let cells = read()
                .ok_or_else(|| format!("{} is not aINDEX[LENGTH] NAME, in hex", quoted(line)));
            if let Err(problem) = cells.and_then(|cells| self.add_label(None, cells)) {
                self.warn(file, 0, format!("line {number} of the .addr file: {problem}"));
            }
        }
    }

    fn add_section(&mut self, file: usize, name: &str, start: usize) {
        let (end, sections) = (self.files[file].code_end, &mut self.files[file].sections.noted);
        sections.last_mut().into_iter().for_each(|last| last.bytes.end = start);
        sections.push(Section { name: name.to_owned(), bytes: start..end });
    }

    fn name_next_function(&mut self, file: usize, at: usize, name: &str) -> Result<usize, String> {
        let function = self.functions.partition_point(|body| body.start <= at);
        if !self.files[file].functions.contains(&function) {
            return Err("no function is declared after this note".to_owned());
        } else if self.names.contains_key(&function) {
            return Err("the next function has a name already".to_owned());
        } else if name == "main"
            || self
                .function_named(name)
                .is_some_and(|other| self.files[file].functions.contains(&other))
        {
            return Err(format!("another function is named `{name}`"));
        }
        self.names.insert(function, name.to_owned());
        Ok(function)
    }
}
