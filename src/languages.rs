//! The only place that picks a language and loads it.

use std::path::Path;
use std::sync::Arc;

use crate::machine::Machine;
use crate::source::{Diagnostic, SourceFile};
use crate::{apl, brainfuck, forth};

/// What a program is written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// In any of its dialects.
    #[default]
    Brainfuck,
    /// As Dyalog has it.
    Apl,
    /// Forth 2012.
    Forth,
}

impl Language {
    pub(crate) fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "b" | "bf" | "bfx" | "bpk" | "ook" => Some(Self::Brainfuck),
            "apl" | "apls" | "aplf" | "aplo" | "apln" | "dyalog" => Some(Self::Apl),
            "fs" | "fth" | "4th" | "fr" | "f" => Some(Self::Forth),
            _ => None,
        }
    }
}

/// All that decides what some files mean.
#[derive(Clone, Debug, Default)]
pub struct Setup {
    pub language: Language,
    /// The limits among them hold in every language.
    pub options: brainfuck::Options,
    /// Where APL's random numbers start.
    pub seed: u64,
    /// Whether APL prints each statement's syntax.
    pub shows_trees: bool,
    pub refuses_files: bool,
    /// What a Forth program finds in `argv`.
    pub arguments: Vec<String>,
}

impl Setup {
    /// After the standard library, if that is wanted, and before any that they include.
    pub fn with_libraries(
        &self,
        files: Vec<Arc<SourceFile>>,
        wants_std: bool,
    ) -> Vec<Arc<SourceFile>> {
        match self.language {
            Language::Brainfuck => {
                wants_std.then(brainfuck::standard_library).into_iter().chain(files).collect()
            }
            Language::Forth if !self.refuses_files => forth::with_includes(files),
            Language::Forth | Language::Apl => files,
        }
    }

    pub fn load(&self, files: &[Arc<SourceFile>]) -> Result<Box<dyn Machine>, Diagnostic> {
        let Self { language, ref options, seed, shows_trees, refuses_files, ref arguments } = *self;
        match language {
            Language::Brainfuck => brainfuck::load(files, options),
            Language::Forth => forth::load(
                files,
                &forth::Options {
                    limits: options.limits,
                    refuses_files,
                    is_version_1: options.is_version_1,
                    arguments: arguments.clone(),
                    #[cfg(test)]
                    is_eager: options.engine == brainfuck::Engine::EagerJit,
                },
            ),
            Language::Apl => apl::load(
                files,
                &apl::Options {
                    limits: options.limits,
                    seed,
                    shows_trees,
                    refuses_files,
                    is_version_1: options.is_version_1,
                },
            ),
        }
    }
}
