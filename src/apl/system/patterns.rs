//! Finds the matches of `⎕S` and `⎕R`.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use fancy_regex::{Regex, RegexBuilder};
use rustc_hash::FxHashMap;

use super::options::Options;
use crate::apl::array::memory;
use crate::apl::error::{self, Result};
use crate::machine::long_step::spend;

/// For one match. It takes about a tenth of a second.
const MOST_BACKTRACKS: usize = 3_000_000;
const MOST_KEPT: usize = 1024;

thread_local! {
    static COMPILED: RefCell<FxHashMap<String, Rc<Regex>>> = RefCell::default();
}

pub struct Patterns {
    pub regexes: Vec<Rc<Regex>>,
    /// In each block: so many at most, or if negative, only that one. 0 is all.
    limit: i64,
    overlaps: bool,
}

#[derive(Clone, Debug)]
pub struct Match {
    pub pattern: usize,
    /// The bytes of the whole, and of each group that took part.
    pub groups: Vec<Option<Range<usize>>>,
}

impl Match {
    pub fn whole(&self) -> Range<usize> {
        self.groups[0].clone().unwrap_or_default()
    }
}

/// From PCRE's syntax to the crate's.
fn translated(pattern: &str, is_unicode: bool) -> String {
    let (mut text, mut rest, mut class) = (String::new(), pattern, None::<usize>);
    while let Some(first) = rest.chars().next() {
        rest = &rest[first.len_utf8()..];
        let is_count = |rest: &str| {
            rest.split_once('}').is_some_and(|(inner, _)| {
                inner.starts_with(|c: char| c.is_ascii_digit())
                    && inner.chars().all(|c| c.is_ascii_digit() || c == ',')
            })
        };
        match first {
            '\\' if let Some(second) = rest.chars().next() => {
                rest = &rest[second.len_utf8()..];
                let set = match second.to_ascii_lowercase() {
                    'w' if !is_unicode => "0-9A-Za-z_",
                    'd' if !is_unicode => "0-9",
                    'h' => " \\t",
                    _ => "",
                };
                match second {
                    _ if !set.is_empty() => {
                        text += &format!("[{}{set}]", if second.is_uppercase() { "^" } else { "" })
                    }
                    'Q' => {
                        let quoted;
                        (quoted, rest) = rest.split_once("\\E").unwrap_or((rest, ""));
                        text += &fancy_regex::escape(quoted);
                    }
                    'N' => text += "[^\\n]",
                    'R' => text += "(?:\\r\\n|[\\n\\r])",
                    'p' | 'P' | 'x'
                        if let Some((braced, after)) =
                            rest.split_once('}').filter(|_| rest.starts_with('{')) =>
                    {
                        text += &format!("\\{second}{braced}}}");
                        rest = after;
                    }
                    _ if second.is_ascii_alphanumeric() || second == '-' => {
                        text.extend(['\\', second])
                    }
                    _ => text += &fancy_regex::escape(&second.to_string()),
                }
            }
            '[' if class.is_none() => {
                text += if rest.starts_with('^') { "[^" } else { "[" };
                rest = rest.strip_prefix('^').unwrap_or(rest);
                class = Some(text.len());
            }
            '[' if let Some((name, after)) =
                rest.split_once(":]").filter(|_| rest.starts_with(':')) =>
            {
                text += &format!("[{name}:]");
                rest = after;
            }
            ']' if class.is_some_and(|start| start < text.len()) => {
                text.push(first);
                class = None;
            }
            '[' | ']' | '&' | '~' if class.is_some() => text.extend(['\\', first]),
            '{' if class.is_none() && !is_count(rest) => text += "\\{",
            _ => text.push(first),
        }
    }
    text
}

fn compiled(pattern: String) -> Result<Rc<Regex>> {
    if let Some(known) = COMPILED.with_borrow(|known| known.get(&pattern).cloned()) {
        return Ok(known);
    }
    let regex = RegexBuilder::new(&pattern).backtrack_limit(MOST_BACKTRACKS).build();
    let regex = Rc::new(
        regex.map_err(|problem| error::domain(format!("this pattern is malformed: {problem}")))?,
    );
    COMPILED.with_borrow_mut(|known| {
        if known.len() >= MOST_KEPT {
            known.clear();
        }
        known.insert(pattern, Rc::clone(&regex));
    });
    Ok(regex)
}

impl Patterns {
    pub fn new(texts: &[String], options: &Options) -> Result<Self> {
        let is_mixed = options.text("Mode")?.as_deref() == Some("M");
        let flags = [
            ("(?i)", options.flag("IC", false)?),
            ("(?s)", options.flag("DotAll", false)?),
            ("(?U)", !options.flag("Greedy", true)?),
            ("(?m)", is_mixed),
        ];
        let flags = String::from_iter(flags.into_iter().filter(|flag| flag.1).map(|flag| flag.0));
        let (is_regex, is_unicode) = (options.flag("Regex", true)?, options.flag("UCP", false)?);
        let regex = |text: &String| {
            compiled(
                flags.clone()
                    + &if is_regex {
                        translated(text, is_unicode)
                    } else {
                        fancy_regex::escape(text).into_owned()
                    },
            )
        };
        Ok(Self {
            regexes: texts.iter().map(regex).collect::<Result<_>>()?,
            limit: options.number("ML", 0)?,
            overlaps: options.flag("OM", false)?,
        })
    }

    fn first_from(&self, pattern: usize, block: &str, start: usize) -> Result<Option<Match>> {
        let found = self.regexes[pattern].captures_from_pos(block, start);
        let found = found.map_err(|_| error::limit("this pattern backtracks too much"))?;
        Ok(found.map(|groups| Match {
            pattern,
            groups: groups.iter().map(|group| group.map(|group| group.range())).collect(),
        }))
    }

    /// Of two that start together, that of the earlier pattern wins.
    pub fn find(&self, block: &str) -> Result<Vec<Match>> {
        let mut next = (0..self.regexes.len())
            .map(|pattern| self.first_from(pattern, block, 0))
            .collect::<Result<Vec<_>>>()?;
        let (mut all, most) = (Vec::new(), self.limit.unsigned_abs() as usize);
        spend(block.len() + 1);
        while let Some(first) = next
            .iter()
            .flatten()
            .min_by_key(|own| own.whole().start)
            .filter(|_| most == 0 || all.len() < most)
            .cloned()
        {
            let whole = first.whole();
            let after_one =
                whole.start + block[whole.start..].chars().next().map_or(1, char::len_utf8);
            for own in &mut next {
                let Some(old) = own else { continue };
                let start = if self.overlaps || whole.is_empty() { after_one } else { whole.end };
                if old.pattern == first.pattern || !self.overlaps && old.whole().start < start {
                    *own = if start > block.len() {
                        None
                    } else {
                        self.first_from(old.pattern, block, start)?
                    };
                }
            }
            spend(100 + whole.len());
            memory::note(size_of::<Match>() + size_of_val(&first.groups[..]))?;
            all.push(first);
        }
        all.drain(..if self.limit < 0 { all.len().min(most - 1) } else { 0 });
        Ok(all)
    }
}
