//! Nests tokens by their brackets, and splits them into statements.

use std::mem::{replace, take};
use std::ops::{ControlFlow, Range};
use std::rc::Rc;

use super::control::{Clause, EXIT, Flow};
use super::header::{Definition, Word};
use super::lexer::{Token, tokens};
use super::{
    Body, Class, Control, DEEPEST, Keyword, Line, Name, Names, Node, Notation, Role, Site, Subject,
    Tree,
};

/// A message, and the offset in the text that it is about.
pub type Mistake = (String, usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Statements,
    /// If it starts with a header, all of it is one traditional function, with no `∇` around it.
    Function,
}

impl Form {
    pub fn of_file(name: &str) -> Self {
        if name.ends_with(".aplf") || name.ends_with(".aplo") {
            Self::Function
        } else {
            Self::Statements
        }
    }
}

#[derive(Default)]
struct Open {
    /// The bracket or `∇`, its offset and its site. The outermost has none.
    bracket: Option<(char, usize, Site)>,
    nodes: Vec<Node>,
    /// The indexes so far, or the items of array notation.
    parts: Vec<Vec<Node>>,
    is_notation: bool,
    /// Of a namespace in array notation.
    keys: Vec<Name>,
    flow: Flow,
    clause: Option<Clause>,
    definition: Option<Definition>,
    operands: [bool; 2],
}

struct Builder<'a, F> {
    text: &'a str,
    names: &'a mut Names,
    site: F,
    outer: Vec<Open>,
    open: Open,
}

/// `site` numbers each token, given its bytes.
pub fn build(
    text: &str,
    form: Form,
    names: &mut Names,
    site: impl FnMut(Range<usize>, &Token) -> Site,
) -> Result<Body, Mistake> {
    let is_line_end = |(_, token): &(_, Token)| matches!(token, Token::Mark('\n'));
    let mut builder = Builder { text, names, site, outer: Vec::new(), open: Open::default() };
    let first_line =
        tokens(text, true).skip_while(is_line_end).take_while(|token| !is_line_end(token));
    let is_bare = form == Form::Function && text.trim().contains('\n') && {
        let words = first_line
            .map(|(_, token)| (token.clone(), matches!(token, Token::Name).then_some(0), 0));
        Definition::read(&words.collect::<Vec<_>>()).is_some()
    };
    let del = |at: usize| is_bare.then_some((at..at, Token::Special(Subject::OwnFunction)));
    let mut tokens = del(0)
        .into_iter()
        .chain(tokens(text, true).skip_while(|token| is_bare && is_line_end(token)))
        .chain(is_bare.then_some((text.len()..text.len(), Token::Mark('\n'))))
        .chain(del(text.len()))
        .peekable();
    while let Some((bytes, token)) = tokens.next() {
        builder.take(
            bytes,
            token,
            std::iter::from_fn(|| tokens.next_if(|token| !is_line_end(token))),
        )?;
    }
    let open = &mut builder.open;
    open.unclosed()?;
    open.end_statement(0)?;
    open.body((0, 0))
}

impl<F: FnMut(Range<usize>, &Token) -> Site> Builder<'_, F> {
    fn words(&mut self, line: impl Iterator<Item = (Range<usize>, Token)>) -> Vec<Word> {
        line.map(|(bytes, token)| {
            let name =
                matches!(token, Token::Name).then(|| self.names.number(&self.text[bytes.clone()]));
            let site = (self.site)(bytes, &token);
            (token, name, site)
        })
        .collect()
    }

    fn enter(&mut self, bracket: (char, usize, Site), definition: Option<Definition>) {
        self.outer.push(replace(
            &mut self.open,
            Open { bracket: Some(bracket), definition, ..Open::default() },
        ));
    }

    fn take(
        &mut self,
        bytes: Range<usize>,
        token: Token,
        rest_of_line: impl Iterator<Item = (Range<usize>, Token)>,
    ) -> Result<(), Mistake> {
        let (here, offset, open) =
            ((self.site)(bytes.clone(), &token), bytes.start, &mut self.open);
        let (fail, inside) = (
            |message: &str| Err((message.to_owned(), offset)),
            open.bracket.map(|bracket| bracket.0),
        );
        let is_at_start = open.nodes.is_empty() && open.clause.is_none();
        match token {
            Token::Bad(message) => return fail(&message),
            Token::Mark(bracket @ ('(' | '[' | '{')) if self.outer.len() < DEEPEST => {
                self.enter((bracket, offset, here), None)
            }
            Token::Mark('(' | '[' | '{') => {
                return fail(&format!("brackets are nested more than {DEEPEST} deep"));
            }
            Token::Mark(bracket @ (')' | ']' | '}')) => {
                let fits = matches!(
                    (inside, bracket),
                    (Some('('), ')') | (Some('['), ']') | (Some('{'), '}')
                );
                let Some(parent) = self.outer.pop().filter(|_| fits) else {
                    let open = &self.open;
                    return if inside == Some('∇') { Ok(()) } else { open.unclosed() }
                        .and(fail(&format!("this `{bracket}` closes nothing")));
                };
                let node = replace(open, parent).close(here, &open.nodes)?;
                open.nodes.push(node);
            }
            Token::Special(Subject::OwnFunction) if inside.is_none() && is_at_start => {
                let Some(definition) = Definition::read(&self.words(rest_of_line)) else {
                    return fail("a header looks like ∇r←a name b;local");
                };
                self.enter(('∇', offset, here), Some(definition));
            }
            Token::Special(Subject::OwnFunction) if inside == Some('∇') && is_at_start => {
                let line = replace(open, self.outer.pop().unwrap_or_default()).define(here)?;
                open.flow.lines.extend(line);
            }
            Token::Mark(';') if inside == Some('[') && !open.is_notation => {
                open.parts.push(take(&mut open.nodes))
            }
            Token::Mark(';')
                if inside == Some('∇') && is_at_start && open.flow.lines.is_empty() =>
            {
                let words = [vec![(token, None, here)], self.words(rest_of_line)].concat();
                if self.open.definition.as_mut().and_then(|own| own.add_locals(&words)).is_none() {
                    return fail("a name belongs after each `;`");
                }
            }
            Token::Mark(';') => return fail("a `;` belongs between indexes"),
            Token::Keyword(keyword @ (Keyword::In | Keyword::InEach)) => match &mut open.clause {
                Some(Clause { keyword: Keyword::For, names: names @ None, .. }) => {
                    *names = Some((take(&mut open.nodes), keyword == Keyword::InEach))
                }
                _ => return fail(":In belongs after :For and its names"),
            },
            Token::Keyword(keyword) if matches!(inside, None | Some('∇')) && is_at_start => {
                open.clause = Some(Clause { keyword, site: here, offset, names: None })
            }
            Token::Keyword(_) => {
                return fail("this belongs at the start of a statement, and not in a dfn");
            }
            Token::Mark(mark @ (':' | '∷')) => return open.colon(mark).or_else(fail),
            // A guard's result may be on the next line.
            Token::Mark('\n') if open.awaits_result() && open.nodes.is_empty() => {}
            Token::Mark('\n' | '⋄') if matches!(inside, Some('(' | '[')) => {
                if !open.is_notation && !open.parts.is_empty() {
                    return open.unclosed();
                }
                open.end_item();
            }
            Token::Mark(mark @ ('\n' | '⋄')) => {
                open.end_statement(here)?;
                if let Some(Definition { header, .. }) =
                    open.definition.as_mut().filter(|_| mark == '\n')
                {
                    header.starts.push(open.flow.lines.len());
                }
            }
            Token::Special(subject) => {
                let mut all = std::iter::once(&mut *open).chain(self.outer.iter_mut().rev());
                if let Some(dfn) = all.find(|open| matches!(open.bracket, Some(('{', ..)))) {
                    dfn.operands[0] |= subject == Subject::LeftOperand;
                    dfn.operands[1] |= subject == Subject::RightOperand;
                }
                open.nodes.push(Node::at(here, Tree::Subject(subject)));
            }
            Token::Number(number) => match open.nodes.last_mut() {
                Some(Node { tree: Tree::Numbers(numbers), sites }) => {
                    numbers.push(number);
                    sites.1 = here;
                }
                _ => open.nodes.push(Node::at(here, Tree::Numbers(vec![number]))),
            },
            Token::Name => open.nodes.push(Node::at(
                here,
                Tree::Subject(Subject::Name(self.names.number(&self.text[bytes]))),
            )),
            Token::Command => open
                .nodes
                .push(Node::at(here, Tree::Command(self.text[bytes].trim_end().to_owned()))),
            token => open.nodes.push(Node::at(here, Tree::Token(token))),
        }
        Ok(())
    }
}

impl Open {
    fn unclosed(&self) -> Result<(), Mistake> {
        self.bracket.map_or(Ok(()), |(bracket, offset, _)| {
            Err((format!("this `{bracket}` is not closed"), offset))
        })
    }

    fn awaits_result(&self) -> bool {
        self.flow
            .lines
            .last()
            .is_some_and(|line| matches!(line.role, Role::Condition | Role::ErrorNumbers))
    }

    /// It ends a guard, a label, or a name in array notation.
    fn colon(&mut self, mark: char) -> Result<(), &'static str> {
        let name = self
            .nodes
            .first()
            .and_then(Node::name)
            .filter(|_| self.nodes.len() == 1 && mark == ':');
        let awaits_result = self.awaits_result();
        match (self.bracket.map(|bracket| bracket.0), name, &mut self.definition) {
            (Some('{'), ..) if self.nodes.is_empty() => {
                return Err(
                    "a guard needs a condition; control structures are for traditional functions",
                );
            }
            _ if self.nodes.is_empty() => return Err("there is no such control word"),
            (Some('('), Some(name), _) if self.keys.len() == self.parts.len() => {
                self.keys.push(name)
            }
            (_, Some(name), Some(Definition { header, .. })) if self.clause.is_none() => {
                header.locals.push(name);
                header.labels.push((name, header.starts.len()));
            }
            (Some('{'), ..) if !awaits_result => {
                self.end_line(if mark == ':' { Role::Condition } else { Role::ErrorNumbers })
            }
            _ => return Err("a guard belongs at the start of a statement in a dfn"),
        }
        self.nodes.clear();
        Ok(())
    }

    fn end_item(&mut self) {
        self.is_notation = true;
        self.parts.extend(Some(take(&mut self.nodes)).filter(|nodes| !nodes.is_empty()));
    }

    fn end_line(&mut self, role: Role) {
        self.flow.lines.push(Line::new(role, take(&mut self.nodes), None));
    }

    fn end_statement(&mut self, end: Site) -> Result<(), Mistake> {
        if let Some(clause @ Clause { offset, .. }) = self.clause.take() {
            return self
                .flow
                .add(clause, take(&mut self.nodes))
                .map_err(|message| (message, offset));
        } else if self.awaits_result() {
            self.nodes.extend(self.nodes.is_empty().then(|| Node::at(end, Tree::Nothing)));
            self.end_line(Role::Guarded);
        } else if !self.nodes.is_empty() {
            self.end_line(Role::Statement);
        }
        Ok(())
    }

    fn body(&mut self, sites: (Site, Site)) -> Result<Body, Mistake> {
        self.flow.finish()?;
        Ok(Body {
            marks: take(&mut self.flow.marks),
            ..Body::new(take(&mut self.flow.lines), sites)
        })
    }

    /// The statement that gives a traditional function its name.
    fn define(mut self, last: Site) -> Result<Option<Line>, Mistake> {
        let (first, Some(definition)) =
            (self.bracket.unwrap_or_default().2, self.definition.take())
        else {
            return Ok(None);
        };
        let mut body = self.body((first, last))?;
        body.lines.push(Line::new(
            Role::Control(Control::Result { is_shy: definition.is_shy }),
            definition.result(last),
            None,
        ));
        let Definition { mut header, name, class, .. } = definition;
        header.starts.insert(0, body.marks[EXIT as usize]);
        let mut seen = rustc_hash::FxHashSet::default();
        header.locals.retain(|&name| seen.insert(name));
        let body = Body { class, name: Some(name), header: Some(header.into()), ..body };
        let function = Node { tree: Tree::Dfn(Rc::new(body)), sites: (first, last) };
        let nodes = vec![
            Node::at(name.1, Tree::Subject(Subject::Name(name.0))),
            Node::arrow(name.1),
            function,
        ];
        Ok(Some(Line::new(Role::Statement, nodes, None)))
    }

    /// `before` is what stands to its left.
    fn close(mut self, last: Site, before: &[Node]) -> Result<Node, Mistake> {
        let (bracket, offset, first) = self.bracket.unwrap_or_default();
        let tree = match bracket {
            '{' => {
                self.end_statement(last)?;
                let name = match before {
                    [.., node, arrow] if arrow.is_arrow() => {
                        node.name().map(|name| (name, node.sites.0))
                    }
                    _ => None,
                };
                let class = match self.operands {
                    [_, true] => Class::DyadicOperator,
                    [true, _] => Class::MonadicOperator,
                    _ => Class::Function,
                };
                Tree::Dfn(Rc::new(Body { class, name, ..self.body((first, last))? }))
            }
            '[' if !self.is_notation => {
                Tree::Brackets(self.parts.into_iter().chain([self.nodes]).collect())
            }
            '(' if !self.is_notation && self.keys.is_empty() && !self.nodes.is_empty() => {
                Tree::Parentheses(self.nodes)
            }
            _ => {
                self.end_item();
                let notation = match (bracket, self.keys.len(), self.parts.len()) {
                    ('[', _, 1..) => Notation::Cells,
                    ('(', 0, 1..) => Notation::Vector,
                    ('(', keys, values) if keys == values => Notation::Namespace(self.keys.into()),
                    _ => {
                        return Err((
                            "an item or its name is missing in these brackets".to_owned(),
                            offset,
                        ));
                    }
                };
                Tree::Notation(notation, self.parts)
            }
        };
        Ok(Node { tree, sites: (first, last) })
    }
}

impl Line {
    /// The rightmost such name that is surely read before anything is assigned.
    pub fn first_use(&self, is_wanted: &dyn Fn(Name) -> bool) -> Option<(Name, Site)> {
        type Found = ControlFlow<Option<(Name, Site)>>;
        fn search(nodes: &[Node], is_wanted: &dyn Fn(Name) -> bool) -> Found {
            nodes.iter().rev().try_for_each(|node| match &node.tree {
                _ if node.is_arrow() || node.is_dot() => ControlFlow::Break(None),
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
        self.keyword.unwrap_or(self.nodes[0].sites.0)
    }
}
