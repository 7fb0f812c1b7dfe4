//! Nests tokens by their brackets, and splits them into statements.

use std::cell::RefCell;
use std::ops::{ControlFlow, Range};
use std::rc::Rc;

use super::lexer::{Token, tokens};
use super::{Body, Class, DEEPEST, Line, Name, Names, Node, Role, Site, Subject, Tree};

/// A message, and the offset in the text that it is about.
pub type Mistake = (String, usize);

#[derive(Default)]
struct Open {
    /// The bracket, its offset and its site. The outermost has none.
    bracket: Option<(char, usize, Site)>,
    nodes: Vec<Node>,
    indexes: Vec<Vec<Node>>,
    lines: Vec<Line>,
    operands: [bool; 2],
}

/// `site` numbers each token, given its bytes.
pub fn build(
    text: &str,
    names: &mut Names,
    mut site: impl FnMut(Range<usize>, &Token) -> Site,
) -> Result<Body, Mistake> {
    let (mut outer, mut open) = (Vec::<Open>::new(), Open::default());
    for (bytes, token) in tokens(text, true) {
        let (here, offset) = (site(bytes.clone(), &token), bytes.start);
        let (fail, inside) = (
            |message: &str| Err((message.to_owned(), offset)),
            open.bracket.map(|bracket| bracket.0),
        );
        let tree = match token {
            Token::Bad(message) => return fail(&message),
            Token::Mark(bracket @ ('(' | '[' | '{')) if outer.len() < DEEPEST => {
                outer.push(std::mem::replace(
                    &mut open,
                    Open { bracket: Some((bracket, offset, here)), ..Open::default() },
                ));
                continue;
            }
            Token::Mark('(' | '[' | '{') => {
                return fail(&format!("brackets are nested more than {DEEPEST} deep"));
            }
            Token::Mark(bracket @ (')' | ']' | '}')) => {
                let Some(parent) = outer.pop().filter(|_| {
                    matches!(
                        (inside, bracket),
                        (Some('('), ')') | (Some('['), ']') | (Some('{'), '}')
                    )
                }) else {
                    return open.unclosed().and(fail(&format!("this `{bracket}` closes nothing")));
                };
                let node = std::mem::replace(&mut open, parent).close(here, &open.nodes);
                open.nodes.push(node);
                continue;
            }
            Token::Mark(';') if inside == Some('[') => {
                open.indexes.push(std::mem::take(&mut open.nodes));
                continue;
            }
            Token::Mark(';') => return fail("a `;` belongs between indexes"),
            Token::Mark(':' | '∷') if open.nodes.is_empty() => {
                return fail(
                    "a guard needs a condition; retape has no `:If`, `:Namespace` or the like",
                );
            }
            Token::Mark(':' | '∷') if inside != Some('{') || open.awaits_result() => {
                return fail("a guard belongs at the start of a statement in a dfn");
            }
            Token::Mark(mark @ (':' | '∷')) => {
                open.end_line(if mark == ':' { Role::Condition } else { Role::ErrorNumbers });
                continue;
            }
            // A guard's result may be on the next line.
            Token::Mark('\n') if open.awaits_result() && open.nodes.is_empty() => continue,
            Token::Mark('\n' | '⋄') => {
                if matches!(inside, Some('(' | '[')) {
                    let hint = " in its statement; retape has no array notation";
                    let is_notation = matches!(token, Token::Mark('⋄'));
                    open.unclosed().map_err(|(message, offset)| {
                        (message + if is_notation { hint } else { "" }, offset)
                    })?;
                }
                open.end_statement(here);
                continue;
            }
            Token::Special(Subject::OwnFunction) if inside.is_none() && open.nodes.is_empty() => {
                return fail(
                    "retape does not have traditional functions; write a dfn, as in f←{⍵+1}",
                );
            }
            Token::Special(subject) => {
                let dfn = std::iter::once(&mut open)
                    .chain(outer.iter_mut().rev())
                    .find(|open| matches!(open.bracket, Some(('{', ..))));
                if let Some(dfn) = dfn {
                    dfn.operands[0] |= subject == Subject::LeftOperand;
                    dfn.operands[1] |= subject == Subject::RightOperand;
                }
                Tree::Subject(subject)
            }
            Token::Number(number) => match open.nodes.last_mut() {
                Some(Node { tree: Tree::Numbers(numbers), sites }) => {
                    numbers.push(number);
                    sites.1 = here;
                    continue;
                }
                _ => Tree::Numbers(vec![number]),
            },
            Token::Name => Tree::Subject(Subject::Name(names.number(&text[bytes]))),
            Token::Command => Tree::Command(text[bytes].trim_end().to_owned()),
            token => Tree::Token(token),
        };
        open.nodes.push(Node { tree, sites: (here, here) });
    }
    open.unclosed()?;
    open.end_statement(0);
    Ok(Body { lines: open.lines, class: Class::Function, name: None, sites: (0, 0) })
}

impl Open {
    fn unclosed(&self) -> Result<(), Mistake> {
        self.bracket.map_or(Ok(()), |(bracket, offset, _)| {
            Err((format!("this `{bracket}` is not closed"), offset))
        })
    }

    fn awaits_result(&self) -> bool {
        self.lines
            .last()
            .is_some_and(|line| matches!(line.role, Role::Condition | Role::ErrorNumbers))
    }

    fn end_line(&mut self, role: Role) {
        self.lines.push(Line {
            role,
            nodes: std::mem::take(&mut self.nodes),
            parsed: RefCell::default(),
        });
    }

    fn end_statement(&mut self, end: Site) {
        match (self.awaits_result(), self.nodes.is_empty()) {
            (true, true) => {
                self.nodes.push(Node { tree: Tree::Nothing, sites: (end, end) });
                self.end_line(Role::Guarded)
            }
            (true, false) => self.end_line(Role::Guarded),
            (false, false) => self.end_line(Role::Statement),
            (false, true) => {}
        }
    }

    /// `before` is what stands to its left.
    fn close(mut self, last: Site, before: &[Node]) -> Node {
        let (bracket, _, first) = self.bracket.unwrap_or_default();
        let tree = match bracket {
            '(' => Tree::Parentheses(self.nodes),
            '[' => Tree::Brackets(self.indexes.into_iter().chain([self.nodes]).collect()),
            _ => {
                self.end_statement(last);
                let name = match before {
                    [.., Node { tree: Tree::Subject(Subject::Name(name)), sites }, arrow]
                        if arrow.is_arrow() =>
                    {
                        Some((*name, sites.0))
                    }
                    _ => None,
                };
                let class = match self.operands {
                    [_, true] => Class::DyadicOperator,
                    [true, _] => Class::MonadicOperator,
                    _ => Class::Function,
                };
                Tree::Dfn(Rc::new(Body { lines: self.lines, class, name, sites: (first, last) }))
            }
        };
        Node { tree, sites: (first, last) }
    }
}

impl Node {
    pub fn is_arrow(&self) -> bool {
        matches!(self.tree, Tree::Token(Token::Mark('←')))
    }
}

impl Line {
    /// The rightmost such name that is surely read before anything is assigned.
    pub fn first_use(&self, is_wanted: &dyn Fn(Name) -> bool) -> Option<(Name, Site)> {
        type Found = ControlFlow<Option<(Name, Site)>>;
        fn search(nodes: &[Node], is_wanted: &dyn Fn(Name) -> bool) -> Found {
            nodes.iter().rev().try_for_each(|node| match &node.tree {
                _ if node.is_arrow() => ControlFlow::Break(None),
                &Tree::Subject(Subject::Name(name)) if is_wanted(name) => {
                    ControlFlow::Break(Some((name, node.sites.0)))
                }
                Tree::Parentheses(nodes) => search(nodes, is_wanted),
                _ => ControlFlow::Continue(()),
            })
        }
        search(&self.nodes, is_wanted).break_value().flatten()
    }

    pub fn site(&self) -> Site {
        self.nodes[0].sites.0
    }
}
