//! Answers questions about the program's text.

use std::ops::Range;
use std::sync::Arc;

use crate::apl::syntax::lexer::{Token, tokens};
use crate::apl::{Apl, help};
use crate::machine::{Files, Glyph, Role, Site, Sites, Syntax};
use crate::source::{SourceFile, Span};

impl Files for Apl {
    fn sources(&self) -> &[Arc<SourceFile>] {
        &self.program.sources
    }

    fn describe_file(&self, _: usize) -> Vec<String> {
        vec!["APL".to_owned(), format!("⎕IO {}", self.state.settings.origin)]
    }
}

impl Sites for Apl {
    fn span_of(&self, site: Site) -> Span {
        self.program.span_between((site.0, site.0))
    }

    fn site_from(&self, file: usize, offset: usize) -> Option<Site> {
        let tokens = &self.program.tokens;
        let first =
            tokens.partition_point(|token| (token.span.file, token.span.end) <= (file, offset));
        let later = tokens[first..]
            .iter()
            .take_while(|token| token.span.file == file)
            .position(|token| token.is_stop)?;
        Some(Site((first + later) as u32))
    }

    fn function_site(&self, name: &str) -> Option<Site> {
        let name = self.program.names.borrow().find(name)?;
        let entries = self.program.entries().filter(|&(own, _)| own == name);
        entries.map(|(_, site)| Site(site)).max()
    }

    fn function_names(&self, prefix: &str, limit: usize) -> Vec<String> {
        let names = self.program.names.borrow();
        let all = self.program.entries().map(|(name, _)| names.text(name));
        all.filter(|name| name.starts_with(prefix)).take(limit).map(str::to_owned).collect()
    }

    fn marked_sites(&self, _: usize) -> Vec<Site> {
        Vec::new()
    }

    fn partner(&self, site: Site) -> Option<Site> {
        self.program.dfns.iter().find_map(|body| match body.sites {
            (own, other) | (other, own) if own == site.0 => Some(Site(other)),
            _ => None,
        })
    }
}

impl Syntax for Apl {
    fn tokens(&self, file: usize, bytes: Range<usize>) -> Vec<(Span, Role)> {
        self.program
            .tokens_in(file, bytes)
            .filter_map(|(_, token)| Some((token.span, token.role?)))
            .collect()
    }

    fn highlight(&self, _: usize, line: &str) -> Vec<(Range<usize>, Role)> {
        tokens(line, true).filter_map(|(bytes, token)| Some((bytes, token.role()?))).collect()
    }

    /// Braces count in the low half, and `∇` and control structures in the high one.
    fn nesting(&self, before: usize, line: &str) -> usize {
        const BLOCK: usize = 1 << 16;
        let depth = match line.trim().strip_prefix('∇').filter(|_| before.is_multiple_of(BLOCK)) {
            Some("") => before.saturating_sub(BLOCK),
            Some(_) => return before + BLOCK,
            None => before,
        };
        tokens(line, before.is_multiple_of(BLOCK)).fold(depth, |depth, (_, token)| match token {
            Token::Mark('{') => depth + 1,
            Token::Mark('}') if !depth.is_multiple_of(BLOCK) => depth - 1,
            Token::Keyword(keyword) if keyword.opens() => depth + BLOCK,
            Token::Keyword(keyword) if keyword.closes() => depth.saturating_sub(BLOCK),
            _ => depth,
        })
    }

    fn glyphs(&self) -> Vec<Glyph> {
        help::glyphs()
    }
}
