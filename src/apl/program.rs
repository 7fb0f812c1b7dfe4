//! The loaded files, and where each of their tokens is.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::error::{self, Result};
use super::function::Function;
use super::primitives::Primitive;
use super::syntax::lexer::Token;
use super::syntax::{Body, Class, Form, Name, Names, Node, Site, Subject, Tree, build};
use crate::machine::Role;
use crate::source::{Diagnostic, SourceFile, Span};

#[derive(Default)]
pub struct Program {
    pub sources: Vec<Arc<SourceFile>>,
    pub bodies: Vec<Rc<Body>>,
    /// By site.
    pub tokens: Vec<Placed>,
    /// In the order of their `}`.
    pub dfns: Vec<Rc<Body>>,
    pub names: RefCell<Names>,
    /// Those that a statement in the source gives a function.
    function_names: FxHashSet<Name>,
    /// By the site of the name.
    pub tacit: BTreeMap<Site, Tacit>,
    /// Whether to show each statement's syntax.
    pub shows_trees: bool,
    pub refuses_files: bool,
    /// By site. Each is made when it is first used.
    primitives: RefCell<Vec<Option<Function>>>,
}

/// The definition of a function that is more than a dfn, or has none.
pub struct Tacit {
    name: Name,
    /// That dfn takes the name, so it is what passes the name's site.
    pub starts_with_dfn: bool,
}

pub struct Placed {
    pub span: Span,
    pub role: Option<Role>,
    /// Whether a breakpoint here can be hit.
    pub is_stop: bool,
}

impl Program {
    pub fn new(shows_trees: bool, refuses_files: bool) -> Self {
        Self { shows_trees, refuses_files, ..Self::default() }
    }

    /// On an error the program stays as it was.
    pub fn append(&mut self, source: &Arc<SourceFile>) -> std::result::Result<(), Diagnostic> {
        let file = self.sources.len();
        let site = |bytes: Range<usize>, token: &Token| {
            let is_stop = matches!(
                token,
                Token::Function(_)
                    | Token::Operator(_)
                    | Token::Mark('←' | '[' | '}')
                    | Token::Special(Subject::OwnFunction)
            );
            self.tokens.push(Placed {
                span: Span { file, start: bytes.start, end: bytes.end },
                role: token.role(),
                is_stop,
            });
            self.tokens.len() as Site - 1
        };
        let body = build(source.text(), Form::of_file(source.name()), self.names.get_mut(), site)
            .map_err(|(message, offset)| {
            self.truncate(file);
            Diagnostic::new(error::syntax(message).to_string(), source, offset)
        })?;
        // Twice, since a function may be used above its definition.
        (0..2).for_each(|pass| self.survey_body(&body, pass == 1));
        self.sources.push(Arc::clone(source));
        self.bodies.push(Rc::new(body));
        Ok(())
    }

    fn survey_body(&mut self, body: &Body, lists_dfns: bool) {
        for line in &body.lines {
            self.tokens[line.site() as usize].is_stop = true;
            self.survey(&line.nodes, lists_dfns);
        }
    }

    fn survey(&mut self, nodes: &[Node], lists_dfns: bool) {
        if let [Node { tree: Tree::Subject(Subject::Name(name)), sites }, arrow, value @ ..] = nodes
            && arrow.is_arrow()
            && self.ends_in_function(nodes)
        {
            self.function_names.insert(*name);
            let starts_with_dfn = matches!(value, [Node { tree: Tree::Dfn(_), .. }, ..]);
            if !starts_with_dfn || value.len() > 1 {
                self.tacit.insert(sites.0, Tacit { name: *name, starts_with_dfn });
            }
        }
        for (at, node) in nodes.iter().enumerate() {
            match &node.tree {
                Tree::Subject(Subject::Name(name)) => {
                    self.tokens[node.sites.0 as usize].is_stop |= self.function_names.contains(name)
                }
                Tree::Parentheses(nodes) => self.survey(nodes, lists_dfns),
                Tree::Notation(_, items) => {
                    items.iter().for_each(|nodes| self.survey(nodes, lists_dfns))
                }
                Tree::Brackets(indexes) => {
                    // An axis, or the indexes of an assignment, are part of another step.
                    let is_target = match &nodes[at + 1..] {
                        [Node { tree: Tree::Token(Token::Function(_)), .. }, next, ..]
                        | [next, ..] => next.is_arrow(),
                        [] => false,
                    };
                    self.tokens[node.sites.0 as usize].is_stop &=
                        !is_target && !self.ends_in_function(&nodes[..at]);
                    indexes.iter().for_each(|nodes| self.survey(nodes, lists_dfns))
                }
                Tree::Dfn(body) => {
                    self.tokens[body.sites.0 as usize].is_stop |=
                        body.name.is_some() || body.class == Class::Function;
                    self.tokens[body.sites.1 as usize].is_stop = true;
                    self.survey_body(body, lists_dfns);
                    self.dfns.extend(lists_dfns.then(|| Rc::clone(body)));
                }
                _ => {}
            }
        }
    }

    fn ends_in_function(&self, nodes: &[Node]) -> bool {
        let before_last = nodes.iter().nth_back(1).map(|node| &node.tree);
        match nodes.last().map(|node| &node.tree) {
            _ if matches!(before_last, Some(Tree::Token(Token::Operator(operator)))
                if operator.class() == Class::DyadicOperator) =>
            {
                true
            }
            Some(Tree::Dfn(_) | Tree::Token(Token::Function(_) | Token::Operator(_))) => true,
            Some(Tree::Subject(Subject::Name(name))) => self.function_names.contains(name),
            Some(Tree::Parentheses(nodes)) => self.ends_in_function(nodes),
            _ => false,
        }
    }

    pub fn truncate(&mut self, files: usize) {
        let sites = self.tokens.partition_point(|token| token.span.file < files);
        self.sources.truncate(files);
        self.bodies.truncate(files);
        self.tokens.truncate(sites);
        self.tacit.split_off(&(sites as Site));
        self.dfns.truncate(self.dfns.partition_point(|body| (body.sites.1 as usize) < sites));
    }

    /// Code that is in no file. All of it counts as being at one site.
    pub fn text(&self, text: &str, site: Site) -> Result<Rc<Body>> {
        self.text_as(Form::Statements, text, site)
    }

    pub fn text_as(&self, form: Form, text: &str, site: Site) -> Result<Rc<Body>> {
        let body = build(text, form, &mut self.names.borrow_mut(), |_, _| site);
        body.map(Rc::new).map_err(|(message, offset)| {
            error::syntax(format!(
                "{message}, at column {} of the text",
                text[..offset].chars().count() + 1
            ))
        })
    }

    /// Those that start in these bytes.
    pub fn tokens_in(
        &self,
        file: usize,
        bytes: Range<usize>,
    ) -> impl Iterator<Item = (Site, &Placed)> {
        let [first, end] = [bytes.start, bytes.end].map(|offset| {
            self.tokens
                .partition_point(|token| (token.span.file, token.span.start) < (file, offset))
        });
        (first as Site..).zip(&self.tokens[first..end.max(first)])
    }

    pub fn span_between(&self, (first, last): (Site, Site)) -> Span {
        let span = |site: Site| {
            self.tokens
                .get(site as usize)
                .map_or(Span { file: 0, start: 0, end: 0 }, |token| token.span)
        };
        Span { end: span(last).end.max(span(first).start), ..span(first) }
    }

    pub fn text_between(&self, sites: (Site, Site)) -> &str {
        let span = self.span_between(sites);
        self.sources[span.file].text().get(span.start..span.end).unwrap_or_default()
    }

    /// Each named function, and the site that its calls pass.
    pub fn entries(&self) -> impl Iterator<Item = (Name, Site)> {
        let dfns = self.dfns.iter().filter_map(|body| {
            let (name, site) = body.name?;
            (!self.tacit.contains_key(&site)).then_some((name, body.sites.0))
        });
        dfns.chain(self.tacit.iter().map(|(&site, tacit)| (tacit.name, site)))
    }

    #[inline]
    pub fn primitive(&self, primitive: &'static Primitive, site: Site) -> Function {
        let (mut made, at) = (self.primitives.borrow_mut(), site as usize);
        match made.get(at) {
            Some(Some(function))
                if function.as_primitive().is_some_and(|own| std::ptr::eq(own, primitive)) =>
            {
                function.clone()
            }
            _ => {
                let length = made.len().max(at + 1);
                made.resize(length, None);
                made[at].insert(Function::primitive(primitive, site)).clone()
            }
        }
    }

    pub fn name_of(&self, dfn: &Body) -> String {
        dfn.name
            .map_or_else(|| "{…}".to_owned(), |(name, _)| self.names.borrow().text(name).to_owned())
    }
}
