//! The options that say what a program means, and the loading of its files.

use std::ffi::OsString;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, bail, ensure};
use clap::{Args, ValueEnum};

use crate::brainfuck::{CellSize, Dialect, EndOfInput, Engine, IoMode, Options, TapeShape};
use crate::debugger::{Loader, Recording};
use crate::languages::{Language, Setup};
use crate::machine::{Limits, Machine, View, empty_files, warnings};
use crate::source::paths::for_a_shell;
use crate::source::text::{Size, parse_count};
use crate::source::{Diagnostic, MAX_SOURCE_BYTES, SourceFile, Unmarked};
use crate::system::streams::complain;

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Language")]
pub struct LanguageArguments {
    /// The language [default: by the file's extension, else brainfuck]
    #[arg(long)]
    lang: Option<Language>,
    /// The dialect [default: chosen for each file]
    #[arg(long)]
    dialect: Option<Dialect>,
    /// The size of a cell [default: 32 with a stack-dialect file, else 8]
    #[arg(long, value_name = "BITS")]
    cells: Option<CellSize>,
    /// `infinite`, N for cells 0 to N-1, or `ring:N` [default: infinite]
    #[arg(long, value_name = "SHAPE")]
    tape: Option<TapeShape>,
    /// What `,` stores at the end of input [default: 0]
    #[arg(long, value_name = "VALUE", allow_negative_numbers = true)]
    eof: Option<EndOfInput>,
    /// What `,` and `.` carry [default: bytes]
    #[arg(long, value_name = "MODE")]
    io: Option<IoMode>,
    /// Load the standard library first, as functions 0 to 9
    #[arg(long)]
    std: bool,
    /// Let `#` in a classic file write the state to standard error
    #[arg(long)]
    dump: bool,
    /// Take what follows the first `!` outside any loop as the input
    #[arg(long)]
    bang: bool,

    /// Ignore the assertions
    #[arg(long)]
    no_assert: bool,

    /// The source map of the last file [default: FILE.map, if there is one]
    #[arg(long, value_name = "MAP")]
    source_map: Option<PathBuf>,

    /// See [`Recording::AS_VERSION_1`]
    #[arg(long, hide = true)]
    as_version_1: bool,

    /// What runs Brainfuck [default: auto]
    #[arg(long)]
    engine: Option<Engine>,
    /// Where APL's random numbers start [default: a new place each time]
    #[arg(long, value_name = "N", value_parser = parse_count)]
    seed: Option<u64>,
    /// Print the syntax of each APL statement before its result
    #[arg(long)]
    tree: bool,
    /// Refuse the program every file operation
    #[arg(long)]
    no_files: bool,

    /// An argument for a Forth program, as each word after `--` is
    #[arg(long = "argument", value_name = "TEXT", allow_hyphen_values = true)]
    arguments: Vec<String>,
    /// The most calls in progress [default: 1000000]
    #[arg(long, value_name = "N", value_parser = parse_count)]
    max_depth: Option<u64>,
    /// The most memory for the program [default: 1G]
    #[arg(long, value_name = "SIZE")]
    max_memory: Option<Size>,
    /// The most steps [default: no limit]
    #[arg(long, value_name = "N", value_parser = parse_count)]
    max_steps: Option<u64>,
}

impl LanguageArguments {
    /// Fills in what the files' names decide, then the config, then chance.
    pub fn completed(mut self, paths: &[PathBuf], config: Self) -> anyhow::Result<Self> {
        let mut known = paths.iter().filter_map(|path| Some((path, Language::of(path)?)));
        if let Some((first, language)) = known.next().filter(|_| self.lang.is_none()) {
            if let Some((other, _)) = known.find(|(_, other)| *other != language) {
                bail!(
                    "{} and {} are in different languages; --lang chooses one",
                    first.display(),
                    other.display()
                );
            }
            self.lang = Some(language);
        }
        self = self.or(config);
        if self.lang == Some(Language::Apl) {
            self.seed.get_or_insert_with(|| RandomState::new().hash_one(()) >> 32);
        }
        Ok(self)
    }

    pub fn is_brainfuck(&self) -> bool {
        self.lang.is_none_or(|language| language == Language::Brainfuck)
    }

    pub fn is_forth(&self) -> bool {
        self.lang == Some(Language::Forth)
    }

    /// Only Brainfuck's raw bytes keep a byte-order mark.
    pub fn decoded<'a>(&self, input: impl BufRead + Send + 'a) -> Box<dyn BufRead + Send + 'a> {
        if self.is_brainfuck() && self.options().io == IoMode::Bytes {
            Box::new(input)
        } else {
            Box::new(Unmarked::new(input))
        }
    }

    pub fn standard_input(&self) -> Box<dyn BufRead + Send> {
        self.decoded(BufReader::with_capacity(64 << 10, io::stdin()))
    }

    /// Where the REPL keeps what was typed, in the config folder.
    pub fn history_name(&self) -> &'static str {
        match self.lang {
            Some(Language::Apl) => "history-apl",
            Some(Language::Forth) => "history-forth",
            _ => "history",
        }
    }

    pub fn options(&self) -> Options {
        let usual = Limits::default();
        let depth = self.max_depth.map(|depth| usize::try_from(depth).unwrap_or(usize::MAX));
        Options {
            dialect: self.dialect,
            cells: self.cells,
            tape: self.tape.unwrap_or_default(),
            eof: self.eof.unwrap_or_default(),
            io: self.io.unwrap_or_default(),
            dump: self.dump,
            bang: self.bang,
            ignores_assertions: self.no_assert,
            is_version_1: self.as_version_1,
            engine: self.engine.unwrap_or_default(),
            limits: Limits {
                depth: depth.unwrap_or(usual.depth),
                memory: self.max_memory.unwrap_or(usual.memory),
                steps: self.max_steps,
            },
        }
    }

    /// The options again as words. The engine is left out, as it changes no result.
    pub fn words(&self) -> Vec<String> {
        fn name(value: Option<impl ValueEnum>) -> Option<String> {
            Some(value?.to_possible_value()?.get_name().to_owned())
        }
        let flags = [
            ("--tree", self.tree),
            ("--no-files", self.no_files),
            ("--bang", self.bang),
            ("--no-assert", self.no_assert),
            (Recording::AS_VERSION_1, self.as_version_1),
        ];
        let values = [
            ("lang", name(self.lang)),
            ("dialect", name(self.dialect)),
            ("cells", name(self.cells)),
            ("tape", self.tape.map(|tape| tape.to_string())),
            ("eof", name(self.eof)),
            ("io", name(self.io)),
            ("seed", self.seed.map(|seed| seed.to_string())),
            ("max-depth", self.max_depth.map(|depth| depth.to_string())),
            ("max-memory", self.max_memory.map(|size| size.0.to_string())),
            ("max-steps", self.max_steps.map(|steps| steps.to_string())),
        ];
        values
            .into_iter()
            .filter_map(|(option, value)| Some(format!("--{option}={}", value?)))
            .chain(flags.into_iter().filter(|flag| flag.1).map(|flag| flag.0.to_owned()))
            .chain(self.arguments.iter().map(|text| format!("--argument={text}")))
            .collect()
    }

    /// For the user to type, with files whose names say what they are.
    pub fn words_to_repeat(&self, path: &Path) -> impl Iterator<Item = String> {
        let is_named = Language::of(path) == self.lang;
        let words =
            self.words().into_iter().filter(move |word| !is_named || !word.starts_with("--lang="));
        let words = words.map(|word| match word.strip_prefix("--argument=") {
            Some(text) => format!("--argument={}", for_a_shell(Path::new(text))),
            None => word,
        });
        let map =
            self.source_map.as_deref().map(|map| format!("--source-map {}", for_a_shell(map)));
        words.chain(self.std.then(|| "--std".to_owned())).chain(map)
    }

    /// Each option as given here, or else as there.
    pub fn or(self, other: Self) -> Self {
        Self {
            lang: self.lang.or(other.lang),
            dialect: self.dialect.or(other.dialect),
            cells: self.cells.or(other.cells),
            tape: self.tape.or(other.tape),
            eof: self.eof.or(other.eof),
            io: self.io.or(other.io),
            std: self.std || other.std,
            dump: self.dump || other.dump,
            bang: self.bang || other.bang,
            no_assert: self.no_assert || other.no_assert,
            source_map: self.source_map.or(other.source_map),
            as_version_1: self.as_version_1,
            engine: self.engine.or(other.engine),
            seed: self.seed.or(other.seed),
            tree: self.tree || other.tree,
            no_files: self.no_files || other.no_files,
            arguments: if self.arguments.is_empty() { other.arguments } else { self.arguments },
            max_depth: self.max_depth.or(other.max_depth),
            max_memory: self.max_memory.or(other.max_memory),
            max_steps: self.max_steps.or(other.max_steps),
        }
    }

    /// After the standard library, if that was asked for, and before any that they include.
    pub fn read(&self, paths: &[PathBuf]) -> anyhow::Result<Vec<Arc<SourceFile>>> {
        let files = self.read_each(paths).collect::<Result<_, _>>()?;
        Ok(self.setup().with_libraries(files, self.std))
    }

    pub fn read_each(
        &self,
        paths: &[PathBuf],
    ) -> impl Iterator<Item = anyhow::Result<Arc<SourceFile>>> {
        paths.iter().zip(1..).map(|(path, number)| {
            read_program(path, self.source_map.as_deref().filter(|_| number == paths.len()))
        })
    }

    pub fn loader(&self) -> Loader {
        let language = self.clone();
        Box::new(move |files| language.load(files))
    }

    pub fn load(&self, files: &[Arc<SourceFile>]) -> Result<Box<dyn Machine>, Diagnostic> {
        self.setup().load(files)
    }

    fn setup(&self) -> Setup {
        Setup {
            language: self.lang.unwrap_or_default(),
            options: self.options(),
            seed: self.seed.unwrap_or_default(),
            shows_trees: self.tree,
            refuses_files: self.no_files,
            arguments: self.arguments.clone(),
        }
    }
}

/// After a Forth program, what follows `--` is its arguments. In the other languages it is more files.
pub fn with_arguments_named(words: impl IntoIterator<Item = OsString>) -> Vec<OsString> {
    let mut words = Vec::from_iter(words);
    let Some(dashes) = words.iter().position(|word| word == "--") else { return words };
    let own = &words[..dashes];
    let has = |word: &str| own.iter().any(|own| own == word);
    let is_named = has("--lang=forth") || own.windows(2).any(|pair| pair == ["--lang", "forth"]);
    let has_program =
        has("-e") || has("--eval") || own.iter().skip(1).any(|word| Path::new(word).is_file());
    if is_named && has_program
        || own.iter().any(|word| Language::of(Path::new(word)) == Some(Language::Forth))
    {
        let arguments = words.split_off(dashes).into_iter().skip(1);
        words.extend(arguments.flat_map(|argument| ["--argument".into(), argument]));
    }
    words
}

pub fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn read_program(path: &Path, map: Option<&Path>) -> anyhow::Result<Arc<SourceFile>> {
    let (file, name) = (
        if is_standard_input(path) { read_standard_input()? } else { SourceFile::read(path)? },
        path.display(),
    );
    if Recording::is_in(file.text()) {
        bail!("{name} is a recording, not a program; `retape --recording {name}` opens it");
    }
    Ok(Arc::new(file.with_companions_from_disk(map)))
}

fn read_standard_input() -> anyhow::Result<SourceFile> {
    let mut bytes = Vec::new();
    io::stdin()
        .take(MAX_SOURCE_BYTES + 1)
        .read_to_end(&mut bytes)
        .context("cannot read the program")?;
    ensure!(
        bytes.len() as u64 <= MAX_SOURCE_BYTES,
        "the program is larger than the limit of {}",
        Size(MAX_SOURCE_BYTES)
    );
    Ok(SourceFile::from_bytes("stdin".to_owned(), bytes))
}

pub fn warn_of_doubts(machine: &dyn View) {
    for warning in empty_files(machine).chain(warnings(machine)) {
        complain(format_args!("warning: {warning}"));
    }
}
