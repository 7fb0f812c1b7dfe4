//! Answers questions about the program's text.

use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use super::generated::Generated;
use crate::forth::Forth;
use crate::forth::parts::address::{BASE, Cell};
use crate::forth::parts::code::WordId;
use crate::forth::parts::sites::{NOWHERE, Place, loud};
use crate::forth::text::{Class, Outline, Token, scan};
use crate::forth::vm::comments::stack_comment;
use crate::forth::vm::dictionary::{Kind, same_name};
use crate::machine::{Files, Role, Site, Sites, Syntax};
use crate::source::{Diagnostic, Origin, SourceFile, Span};

/// In the answer of [`Code::nesting`]. The rest counts open `[if]`s.
const IN_DEFINITION: usize = 1;
const CONDITIONAL: usize = 2;

impl Forth {
    fn generated(&self) -> &Generated {
        self.moment().generated.get_or_init(|| Generated::of(&self.vm))
    }

    pub(super) fn outline(&self, file: usize) -> Rc<Outline> {
        let source = self.files().get(file).unwrap_or_else(|| &self.sources()[file]);
        let mut outlines = self.caches.outlines.borrow_mut();
        if !outlines.get(&file).is_some_and(|(known, _)| Arc::ptr_eq(known, source)) {
            outlines.insert(file, (Arc::clone(source), Rc::new(Outline::of(source.text()))));
        }
        Rc::clone(&outlines[&file].1)
    }

    /// Each word of the files with this name.
    pub(super) fn occurrences(&self, name: &str) -> Vec<(Site, Class)> {
        let mut found = Vec::new();
        for (file, source) in self.files().iter().enumerate() {
            let is_it = |token: &&Token| {
                same_name(source.text()[token.bytes()].as_bytes(), name.as_bytes())
            };
            let outline = self.outline(file);
            found.extend(
                outline
                    .tokens
                    .iter()
                    .filter(is_it)
                    .map(|token| (self.site_of(file, token), token.class)),
            );
        }
        found
    }

    /// Whether some definition's stack comment has it.
    pub(super) fn names_an_argument(&self, name: &str) -> bool {
        self.files().iter().enumerate().any(|(file, source)| {
            let comment =
                |heading: &Token| stack_comment(&source.text().as_bytes()[heading.bytes().start..]);
            self.outline(file).headings().filter_map(comment).any(|[names, _]| {
                names.iter().any(|own| same_name(own.as_bytes(), name.as_bytes()))
            })
        })
    }

    fn site_of(&self, file: usize, token: &Token) -> Site {
        Place::Text(self.vm.library.start(file) + token.bytes().start).site()
    }

    fn site_of_word(&self, id: WordId) -> Option<Site> {
        let dictionary = &self.vm.dictionary;
        match dictionary.word(id).kind {
            Kind::Colon(start) => {
                let body = dictionary.body_at(start)?;
                let [first, entry] = dictionary.sites_at(dictionary.entry_of(body));
                Some(if entry == NOWHERE { first } else { entry })
            }
            Kind::Does(start) => Some(dictionary.code.get(start as usize)?.site),
            _ => None,
        }
    }
}

fn word_at(source: &SourceFile, file: usize, offset: usize) -> Span {
    let start = source.text().floor_char_boundary(offset);
    let rest = &source.text()[start..];
    Span { file, start, end: start + rest.find(|c: char| c <= ' ').unwrap_or(rest.len()) }
}

impl Files for Forth {
    fn sources(&self) -> &[Arc<SourceFile>] {
        &self.generated().sources
    }

    fn files(&self) -> &[Arc<SourceFile>] {
        &self.vm.library.files
    }

    fn describe_file(&self, file: usize) -> Vec<String> {
        let origin = self.sources()[file].origin();
        let base: Cell = self.vm.variable(BASE);
        let facts = [
            Some("Forth".to_owned()),
            (origin == Origin::Included).then(|| "included".to_owned()),
            (origin == Origin::Generated).then(|| "made by the program".to_owned()),
            (base != 10).then(|| format!("base {base}")),
        ];
        facts.into_iter().flatten().collect()
    }
}

impl Sites for Forth {
    fn span_of(&self, site: Site) -> Span {
        let (listing, start) = (self.files().len(), Span { file: 0, start: 0, end: 0 });
        match Place::of(site) {
            Place::Text(offset) => {
                let (file, offset) = self.vm.library.locate(offset);
                word_at(&self.files()[file], file, offset)
            }
            Place::Evaluated(offset) if offset < self.generated().evaluated => {
                word_at(&self.sources()[listing], listing, offset)
            }
            Place::Evaluated(_) => start,
            Place::Generated(ip) => {
                match (self.generated().places.get(&ip), self.vm.dictionary.body_at(ip)) {
                    (Some(place), _) => Span { file: listing, start: place.start, end: place.end },
                    (_, Some(body)) if self.is_in_a_file(body.origin) => self.span_of(body.origin),
                    _ => start,
                }
            }
        }
    }

    fn is_in_a_file(&self, site: Site) -> bool {
        matches!(Place::of(site), Place::Text(_))
    }

    fn site_from(&self, file: usize, offset: usize) -> Option<Site> {
        let outline = self.outline(file);
        let stop = outline.stop_from(offset);
        if file < self.files().len() {
            return Some(self.site_of(file, stop?));
        }
        let generated = self.generated();
        match stop.map(|token| token.bytes().start).filter(|&start| start < generated.evaluated) {
            Some(start) => Some(Place::Evaluated(start).site()),
            None => {
                let (ip, _) = generated.places.iter().find(|(_, place)| place.end > offset)?;
                Some(Place::Generated(*ip).site())
            }
        }
    }

    /// The word as the dictionary has it now, or else as the text will define it.
    fn function_site(&self, name: &str) -> Option<Site> {
        let dictionary = &self.vm.dictionary;
        let mut all = (0..dictionary.words.len() as u32).rev().map(WordId);
        let in_any_list =
            || all.find(|&id| same_name(dictionary.name_of(id).as_bytes(), name.as_bytes()));
        let defined = self.vm.find(name.as_bytes()).or_else(in_any_list);
        defined.and_then(|id| self.site_of_word(id)).map(loud).or_else(|| {
            let uses = self.occurrences(name);
            let heading = uses.iter().rfind(|(_, class)| *class == Class::Heading);
            // A defining word of the program's own takes the name where it first appears.
            let first =
                uses.first().filter(|(_, class)| *class == Class::Other && defined.is_none());
            heading.or(first).map(|(site, _)| *site)
        })
    }

    /// Each of its colon definitions. Any other word has no code of its own, so it stops where it is used.
    fn sites_named(&self, name: &str) -> Vec<Site> {
        let uses = self.occurrences(name);
        let of_class = |is_wanted: fn(Class) -> bool| {
            Vec::from_iter(
                uses.iter().filter(|(_, class)| is_wanted(*class)).map(|(site, _)| *site),
            )
        };
        let mut sites = of_class(|class| class == Class::Heading);
        let defined = self
            .vm
            .dictionary
            .find_anywhere(name.as_bytes())
            .map(|id| (id, self.vm.dictionary.word(id).kind));
        match defined {
            Some((id, Kind::Colon(_))) => {
                sites.extend(self.site_of_word(id).map(loud).filter(|site| !sites.contains(site)))
            }
            _ if sites.is_empty() || uses.iter().any(|(_, class)| *class == Class::Declared) => {
                sites.extend(of_class(|class| matches!(class, Class::Other | Class::Builtin(_))))
            }
            _ => {}
        }
        if sites.is_empty() { self.function_site(name).into_iter().collect() } else { sites }
    }

    fn function_names(&self, prefix: &str, limit: usize) -> Vec<String> {
        let mut names = BTreeSet::new();
        for (file, source) in self.files().iter().enumerate() {
            let outline = self.outline(file);
            let headings = outline.headings().map(|token| &source.text()[token.bytes()]);
            names.extend(headings.filter(|name| name.starts_with(prefix)));
        }
        names.into_iter().take(limit).map(str::to_owned).collect()
    }

    fn marked_sites(&self, _: usize) -> Vec<Site> {
        Vec::new()
    }

    fn partner(&self, site: Site) -> Option<Site> {
        let Span { file, start, .. } = self.is_in_a_file(site).then(|| self.span_of(site))?;
        self.outline(file).partner(start).map(|token| self.site_of(file, token))
    }
}

impl Syntax for Forth {
    fn first_mistake(&self) -> Option<Diagnostic> {
        crate::forth::check(self.files()).into_iter().find_map(Result::err)
    }

    fn knows(&self, word: &str) -> bool {
        self.vm.find(word.as_bytes()).is_some()
    }

    fn tokens(&self, file: usize, bytes: Range<usize>) -> Vec<(Span, Role)> {
        let placed = |token: &Token| {
            (Span { file, start: token.bytes().start, end: token.bytes().end }, token.role())
        };
        self.outline(file).within(bytes).iter().map(placed).collect()
    }

    fn highlight(&self, _: usize, line: &str) -> Vec<(Range<usize>, Role)> {
        scan(line).iter().map(|token| (token.bytes(), token.role())).collect()
    }

    fn nesting(&self, before: usize, line: &str) -> usize {
        let resumed =
            if before & IN_DEFINITION == 0 { line.to_owned() } else { format!(":noname {line}") };
        scan(&resumed).iter().fold(before, |nesting, token| match token.builtin() {
            ":" | ":noname" => nesting | IN_DEFINITION,
            ";" => nesting & !IN_DEFINITION,
            "[if]" | "[ifdef]" | "[ifundef]" => nesting + CONDITIONAL,
            "[then]" | "[endif]" => nesting.checked_sub(CONDITIONAL).unwrap_or(nesting),
            _ => nesting,
        })
    }
}
