//! Parses the parts of a statement whose class is known only once they have run.

use std::rc::Rc;

use super::lexer::Token;
use super::parser::{Parsed, Parser, Statement, mistake};
use super::phrase::Phrase;
use super::{Body, Class, DEEPEST, Late, Line, Node, Op, Role, Tree};

impl Statement<'_> {
    /// Whether the last node follows a namespace and a dot, and is not part of an inner product.
    pub fn ends_in_member(&mut self, nodes: &[Node]) -> bool {
        let [before @ .., dot, last] = nodes else { return false };
        let is_glyph =
            matches!(last.tree, Tree::Token(Token::Function(own)) if own.scalar().is_some());
        dot.is_dot() && !is_glyph && self.ends_in_space(before)
    }

    fn ends_in_space(&mut self, nodes: &[Node]) -> bool {
        let Some(at) = nodes.iter().rposition(|node| !matches!(node.tree, Tree::Brackets(_)))
        else {
            return false;
        };
        match &nodes[at].tree {
            Tree::Subject(_) | Tree::Parentheses(_)
                if nodes[..at].last().is_some_and(Node::is_dot) =>
            {
                true
            }
            Tree::Subject(subject) => self.class(*subject) == Class::Array,
            Tree::Parentheses(inner) => {
                let is_operand = |own: &mut Self| {
                    !own.ends_in_member(inner)
                        && own.ends_in_dyadic_operator(&inner[..inner.len().saturating_sub(1)])
                };
                self.ends_in_space(inner) && !is_operand(self)
            }
            Tree::Token(token) => matches!(token, Token::System(_) | Token::Text(_)),
            tree => matches!(tree, Tree::Numbers(_) | Tree::Notation(..)),
        }
    }

    /// The operations are left out if the part has run already.
    pub fn late(&self, node: &Node, mut phrase: Phrase) -> Phrase {
        let (node, site) = (std::ptr::from_ref(node).addr(), node.sites.0);
        match self.settled.iter().find(|own| own.0 == node) {
            Some(&(_, class)) => Phrase::new(class, vec![Op::Settled(0)], phrase.sites),
            None => {
                phrase.ops.push(Op::Late(Late {
                    node,
                    class: self.guess,
                    length: phrase.ops.len(),
                    site,
                }));
                Phrase::new(self.guess, phrase.ops, phrase.sites)
            }
        }
    }
}

impl Parser<'_, '_> {
    /// Takes a dot, and the namespace before it.
    pub fn space(&mut self) -> Parsed<Phrase> {
        let Some((dot, rest)) = self.nodes.split_last() else {
            return mistake("something is missing here", 0);
        };
        self.nodes = rest;
        self.statement.depth += 1;
        let space =
            if self.statement.depth <= 2 * DEEPEST { self.node_with_brackets(true)? } else { None };
        self.statement.depth -= 1;
        match space {
            Some(space) => Ok(space.with_its_brackets()),
            None => mistake("there are too many dots in a row", dot.sites.0),
        }
    }

    /// The node has been taken, and follows a dot.
    pub fn member(&mut self, node: &Node) -> Parsed<Phrase> {
        let (mut space, site) = (self.space()?, node.sites.0);
        space.sites.1 = node.sites.1;
        space.ops.push(match node.name() {
            Some(name) => Op::Member(name, site),
            None => {
                let nodes = if let Tree::Parentheses(nodes) = &node.tree {
                    nodes.clone()
                } else {
                    vec![node.clone()]
                };
                Op::Within(
                    Rc::new(Body::new(vec![Line::new(Role::Statement, nodes, None)], node.sites)),
                    site,
                )
            }
        });
        Ok(space)
    }
}
