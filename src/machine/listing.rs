//! Questions about the program's text.

use std::ops::Range;
use std::sync::Arc;

use super::{Glyph, Label, Role, Sections, Site};
use crate::source::{Diagnostic, Origin, SourceFile, Span};

/// The program's texts.
pub trait Files {
    /// The files and then, for as long as it runs, any code that the program has generated.
    fn sources(&self) -> &[Arc<SourceFile>];

    /// A run may add to them, but never takes one away.
    fn files(&self) -> &[Arc<SourceFile>] {
        self.sources()
    }

    fn all_suggestions(&self) -> Vec<String> {
        (0..self.files().len()).flat_map(|file| self.suggestions(file)).collect()
    }

    fn has_source_map(&self) -> bool {
        self.files().iter().any(|file| !file.companions().originals.is_empty())
    }

    /// The one that the program ends in.
    fn last_file(&self) -> usize {
        self.files().iter().rposition(|file| file.origin() != Origin::Included).unwrap_or(0)
    }

    /// How a file was understood, the most important fact first.
    fn describe_file(&self, file: usize) -> Vec<String>;

    /// The names that it gives to cells.
    fn labels(&self, _file: usize) -> Vec<Label> {
        Vec::new()
    }

    /// What in it is likely a mistake, each with its position.
    fn warnings(&self, _file: usize) -> Vec<String> {
        Vec::new()
    }

    /// The options that it looks as if it were written for.
    fn suggestions(&self, _file: usize) -> Vec<String> {
        Vec::new()
    }

    /// What was guessed about it that could explain a fault, and the option that overrides that.
    fn guess(&self, _file: usize) -> Option<String> {
        None
    }

    fn sections(&self, _file: usize) -> Option<&Sections> {
        None
    }

    /// Where each stretch starts that `line` takes at once, if there is no source map.
    fn line_starts(&self, file: usize) -> Vec<usize> {
        self.sources()[file].line_starts().collect()
    }

    /// All the input, if the program's text holds it.
    fn own_input(&self) -> Option<&[u8]> {
        None
    }
}

/// The places where a program can pause.
pub trait Sites {
    fn span_of(&self, site: Site) -> Span;

    /// If not, its span holds only for the present moment.
    fn is_in_a_file(&self, _: Site) -> bool {
        true
    }

    /// The first site that covers this offset or comes after it in the same file.
    fn site_from(&self, file: usize, offset: usize) -> Option<Site>;

    /// The first site of the function with this name.
    fn function_site(&self, name: &str) -> Option<Site>;

    /// All the sites at which a breakpoint on this name stops.
    fn sites_named(&self, name: &str) -> Vec<Site> {
        self.function_site(name).into_iter().collect()
    }

    /// The names that start with `prefix`, at most `limit` of them.
    fn function_names(&self, prefix: &str, limit: usize) -> Vec<String>;

    /// The breakpoints written in a file, in order.
    fn marked_sites(&self, file: usize) -> Vec<Site>;

    /// Whether one of those is plainly the start of a comment.
    fn is_a_comment(&self, _: Site) -> bool {
        false
    }

    /// The sites at which the code in these bytes counts as entered.
    fn ways_in(&self, file: usize, bytes: Range<usize>) -> Vec<Site> {
        let (mut sites, mut offset) = (Vec::new(), bytes.start);
        while let Some(site) =
            self.site_from(file, offset).filter(|&site| self.span_of(site).start < bytes.end)
        {
            sites.push(site);
            offset = self.span_of(site).end.max(offset + 1);
            if offset >= bytes.end {
                break;
            }
        }
        sites
    }

    /// The other half of a bracket.
    fn partner(&self, site: Site) -> Option<Site>;
}

/// For showing code, and for typing it.
pub trait Syntax {
    /// Whether a word that looks like one of the REPL's commands is code.
    fn knows(&self, _word: &str) -> bool {
        false
    }

    /// The tokens that start in this range of bytes, in order. The rest is comment.
    fn tokens(&self, file: usize, bytes: Range<usize>) -> Vec<(Span, Role)>;

    /// The same for a line that is being typed into a file.
    fn highlight(&self, file: usize, line: &str) -> Vec<(Range<usize>, Role)>;

    /// Reads one more line of a typed entry, given its answer for the last, or 0 at the start.
    /// It answers 0 once the entry needs no more lines.
    fn nesting(&self, before: usize, line: &str) -> usize;

    /// A mistake that does not keep the program from loading, but that a run would meet.
    fn first_mistake(&self) -> Option<Diagnostic> {
        None
    }

    fn glyphs(&self) -> Vec<Glyph> {
        Vec::new()
    }
}
