//! Gives a file that has just been parsed what its notes say.

use super::notes::{self, Meaning};
use super::program::Program;
use super::terms::KEYWORDS;
use crate::machine::Label;

/// A file with more has some other convention.
const MOST_WARNINGS: usize = 50;

impl Program {
    pub fn annotate(&mut self, file: usize) {
        let (source, mut labels, mut warnings) =
            (self.sources[file].clone(), Vec::new(), Vec::new());
        // The function that has been named, until its body starts.
        let mut named = None;
        for note in notes::find(source.text()) {
            let (start, at) = (note.bytes.start, self.op_from(file, note.bytes.start));
            named = named.filter(|&function: &usize| at < self.functions[function].start);
            warnings.extend(
                notes::operator_in(&source.text()[note.bytes], self.files[file].dialect)
                    .map(|(at, text)| (start + at, text)),
            );
            let outcome = note.meaning.and_then(|meaning| match meaning {
                Meaning::Function(name) => {
                    self.name_next_function(file, at, name).map(|function| named = Some(function))
                }
                Meaning::Cells(cells) => cells.into_iter().try_for_each(|(index, name, shape)| {
                    if name == "if" || KEYWORDS.contains(&name) {
                        return Err(format!("`{name}` already has a meaning in expressions"));
                    }
                    let owner = self.function_name(self.function_of(at).or(named));
                    labels.push(Label {
                        name: name.to_owned(),
                        owner,
                        index,
                        shape,
                        is_noted: true,
                    });
                    Ok(())
                }),
            });
            warnings.extend(outcome.err().map(|problem| (start, problem)));
            warnings.truncate(MOST_WARNINGS);
        }
        (self.files[file].labels, self.files[file].warnings) = (labels, warnings);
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
