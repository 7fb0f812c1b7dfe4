//! What `⎕S` and `⎕R` make of their matches.

use super::options::Options;
use super::patterns::{Match, Patterns};
use crate::apl::array::{Kind, Value, memory};
use crate::apl::error::{self, Result, require};

/// The names and values of a namespace that is to be made.
pub type Record = Vec<(&'static str, Value)>;

const OPTIONS: &[&str] =
    &["IC", "Mode", "DotAll", "ML", "Greedy", "UCP", "OM", "Regex", "ResultText", "EOL", "NEOL"];

/// A text in lines or whole, and its matches.
#[derive(Clone, Debug)]
pub struct Found {
    /// Each with its line end, and its matches.
    blocks: Vec<(String, &'static str, Vec<Match>)>,
    /// For each pattern: its text, and the names of its groups.
    patterns: Vec<(String, Vec<String>)>,
    replaces: bool,
    is_literal: bool,
    gives_lines: bool,
}

fn lines(mut text: &str) -> Vec<(String, &'static str)> {
    let mut lines = Vec::new();
    while let Some(at) = text.find(['\r', '\n']) {
        let end = ["\r\n", "\r", "\n"]
            .into_iter()
            .find(|end| text[at..].starts_with(end))
            .unwrap_or("\n");
        lines.push((text[..at].to_owned(), end));
        text = &text[at + end.len()..];
    }
    lines.extend((!text.is_empty() || lines.is_empty()).then(|| (text.to_owned(), "")));
    lines
}

/// Counts the characters before each of a rising series of bytes.
#[derive(Default)]
struct Ruler(usize, usize);

impl Ruler {
    fn offset(&mut self, text: &str, byte: usize) -> usize {
        match text.get(self.0..byte) {
            Some(between) => *self = Self(byte, self.1 + between.chars().count()),
            None => *self = Self(byte, self.1 - text[byte..self.0].chars().count()),
        }
        self.1
    }
}

impl Found {
    pub fn new(patterns: &Value, text: &Value, replaces: bool, options: &Options) -> Result<Self> {
        let (texts, options) = (patterns.strings()?, options.among(OPTIONS)?);
        require!(text.rank() <= 1, rank, "the text must be a vector, or a vector of them");
        let (patterns, parts) = (Patterns::new(&texts, &options)?, text.strings()?);
        let blocks = match options.text("Mode")?.as_deref() {
            Some("D" | "M") => vec![(parts.join("\n"), "")],
            Some("L") | None if text.is_nested() => {
                parts.iter().flat_map(|part| lines(part)).map(|(line, _)| (line, "\n")).collect()
            }
            Some("L") | None => lines(&parts.concat()),
            _ => return Err(error::domain("Mode is 'L', 'D' or 'M'")),
        };
        let names = patterns.regexes.iter().map(|regex| {
            regex.capture_names().map(|name| name.unwrap_or_default().to_owned()).collect()
        });
        Ok(Self {
            blocks: blocks
                .into_iter()
                .map(|(block, end)| patterns.find(&block).map(|matches| (block, end, matches)))
                .collect::<Result<_>>()?,
            patterns: texts.into_iter().zip(names).collect(),
            replaces,
            is_literal: !options.flag("Regex", true)?,
            gives_lines: options
                .text("ResultText")?
                .filter(|form| form != "Implied")
                .map_or(text.is_nested(), |form| form == "Nested"),
        })
    }

    /// `make` is given the number of the block, its text, the match, and a ruler for that text.
    fn each<T>(
        &self,
        mut make: impl FnMut(usize, &str, &Match, &mut Ruler) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut all = Vec::new();
        for (number, (block, _, matches)) in self.blocks.iter().enumerate() {
            let mut ruler = Ruler::default();
            for found in matches {
                all.push(make(number, block, found, &mut ruler)?);
            }
        }
        Ok(all)
    }

    /// The argument of a function, for each match.
    pub fn records(&self) -> Result<Vec<Record>> {
        let mut shared = (usize::MAX, Value::default());
        self.each(|number, block, found, ruler| {
            if shared.0 != number {
                shared = (number, Value::text(block)?);
            }
            let (pattern, names) = &self.patterns[found.pattern];
            let groups =
                &found.groups[..=found.groups.iter().rposition(Option::is_some).unwrap_or(0)];
            let offsets = groups.iter().map(|group| {
                group.as_ref().map_or(-1, |group| ruler.offset(block, group.start) as i32)
            });
            let lengths = groups
                .iter()
                .map(|group| group.clone().map_or(-1, |group| block[group].chars().count() as i32));
            Ok(vec![
                ("Block", shared.1.clone()),
                ("BlockNum", number.into()),
                ("Pattern", Value::text(pattern)?),
                ("PatternNum", found.pattern.into()),
                ("Match", Value::text(&block[found.whole()])?),
                ("Offsets", Value::vector(offsets.collect())?),
                ("Lengths", Value::vector(lengths.collect())?),
                ("Names", Value::texts(&names[..groups.len()])?),
                ("ReplaceMode", self.replaces.into()),
                ("TextOnly", self.replaces.into()),
            ])
        })
    }

    fn expanded(&self, template: &str, block: &str, found: &Match) -> Result<String> {
        let malformed = || error::domain(format!("the transformation `{template}` is malformed"));
        let group = |number: usize| {
            found.groups.get(number).cloned().flatten().map_or("", |group| &block[group])
        };
        let (mut text, mut rest) = (String::new(), template);
        while let Some(at) = rest.find(['&', '%', '\\']).filter(|_| !self.is_literal) {
            text += &rest[..at];
            let mut characters = rest[at..].chars();
            let (mut code, mut case) = (characters.next(), None);
            let is_escape = code == Some('\\');
            if is_escape {
                code = characters.next();
                if let Some('u' | 'l' | 'f') = code {
                    (case, code) = (code, characters.next());
                }
            }
            rest = characters.as_str();
            let mut up_to = |end| {
                rest.split_once(end)
                    .map(|(inner, after)| (rest = after, inner).1)
                    .ok_or_else(malformed)
            };
            let part = match (code.ok_or_else(malformed)?, is_escape && case.is_none()) {
                ('&', false) => group(0).to_owned(),
                ('%', false) => block.to_owned(),
                (digit @ '0'..='9', _) => group(digit as usize - '0' as usize).to_owned(),
                ('(', _) => group(up_to(')')?.parse().map_err(|_| malformed())?).to_owned(),
                ('<', _) => {
                    let name = up_to('>')?;
                    self.patterns[found.pattern]
                        .1
                        .iter()
                        .position(|own| own == name)
                        .map_or("", group)
                        .to_owned()
                }
                ('x', _) => u32::from_str_radix(up_to('}')?.trim_start_matches('{'), 16)
                    .ok()
                    .and_then(char::from_u32)
                    .ok_or_else(malformed)?
                    .into(),
                ('n', _) => "\n".to_owned(),
                ('r', _) => "\r".to_owned(),
                (literal, _) => literal.into(),
            };
            memory::note(part.len())?;
            text += &match case {
                Some('u') => part.to_uppercase(),
                Some(_) => part.to_lowercase(),
                None => part,
            };
        }
        Ok(text + rest)
    }

    /// By texts, one for all patterns or one for each, or else by codes.
    pub fn transform(&self, by: &Value) -> Result<Value> {
        if by.kind().is_real() && !by.is_empty() {
            require!(!self.replaces, domain, "⎕R takes text or a function");
            let results = self.each(|number, block, found, ruler| {
                by.map(|code| match code.integer()? {
                    0 => Ok(ruler.offset(block, found.whole().start).into()),
                    1 => Ok(block[found.whole()].chars().count().into()),
                    2 => Ok(number.into()),
                    3 => Ok(found.pattern.into()),
                    _ => Err(error::domain("the codes are 0, 1, 2 and 3")),
                })
            })?;
            return Value::or_empty(&[results.len()], results, || Ok(by.clone()));
        }
        let templates = by.strings()?;
        require!(
            templates.len() == 1 || templates.len() == self.patterns.len(),
            length,
            "give one transformation, or one for each pattern"
        );
        let texts = self.each(|_, block, found, _| {
            self.expanded(&templates[found.pattern % templates.len()], block, found)
        })?;
        if self.replaces { self.replaced(texts) } else { Value::texts(texts) }
    }

    /// Given a function's result for each match, if it has any.
    pub fn finish(&self, results: Option<Value>) -> Result<Value> {
        match results {
            Some(results) if !self.replaces => Ok(results),
            None if !self.replaces => Value::texts::<&str>([]),
            results => {
                let text = |result: Value| {
                    if result.kind() == Kind::Items {
                        Ok(result.strings()?.join("\n"))
                    } else {
                        result.string()
                    }
                };
                self.replaced(
                    results.iter().flat_map(Value::items).map(text).collect::<Result<_>>()?,
                )
            }
        }
    }

    fn replaced(&self, texts: Vec<String>) -> Result<Value> {
        let (mut whole, mut texts) = (String::new(), texts.into_iter());
        for (block, end, matches) in &self.blocks {
            let mut done = 0;
            for (found, text) in matches.iter().zip(&mut texts) {
                whole.extend([block.get(done..found.whole().start).unwrap_or_default(), &text]);
                done = found.whole().end.max(done);
            }
            whole.extend([&block[done..], end]);
        }
        match self.gives_lines {
            true => Value::texts(
                lines(&whole).into_iter().map(|line| line.0).take(if self.blocks.is_empty() {
                    0
                } else {
                    usize::MAX
                }),
            ),
            false => Value::text(&whole),
        }
    }
}
