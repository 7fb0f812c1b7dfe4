//! Parses the target of a selective assignment.

use std::rc::Rc;

use super::lexer::Token;
use super::parser::{Parsed, Parser, Statement, mistake};
use super::{Builtin, Class, Fact, Node, Op, Site, Subject, Target, Tree};
use crate::apl::primitives::selective::{Part, Selector};

/// The functions that only move items, as the numbers that stand in for those need.
const SELECTING: &str = "↑↓,⍪⌽⊖⍴⊃⍉⌷∊⊢⊣⊂⊆";

/// The primitive that it is, or that these say it names.
fn glyph(node: &Node, facts: &[(Subject, Fact)]) -> Option<&'static str> {
    match node.tree {
        Tree::Token(Token::Function(primitive)) => Some(primitive.glyph),
        Tree::Subject(subject)
            if let Some((_, Fact::Primitive(glyph))) =
                facts.iter().find(|own| own.0 == subject) =>
        {
            Some(glyph)
        }
        _ => None,
    }
}

fn is_brackets(node: &Node) -> bool {
    matches!(node.tree, Tree::Brackets(_))
}

/// What is applied to the rightmost name, from the left, and the name last.
fn spine(nodes: &[Node]) -> Vec<&Node> {
    let mut spine: Vec<&Node> = nodes.iter().filter(|node| !is_brackets(node)).collect();
    if let Some(Node { tree: Tree::Parentheses(inner), .. }) = spine.last() {
        spine.pop();
        spine.extend(self::spine(inner));
    }
    spine
}

/// How many levels of nesting these functions look into.
fn levels(functions: &[&Node], facts: &[(Subject, Fact)]) -> usize {
    let (mut deepest, mut disclosed, mut eaches) = (1, 0, 0);
    for (at, node) in functions.iter().enumerate().rev() {
        let steps = match (glyph(node, facts), at.checked_sub(1).map(|left| &functions[left].tree))
        {
            (Some("∊"), _) => return usize::MAX,
            (Some("⊃"), Some(Tree::Numbers(path))) => path.len(),
            (Some("⊃"), _) => 1,
            _ => 0,
        };
        match node.tree {
            Tree::Token(Token::Operator(Builtin::Each)) => eaches += 1,
            Tree::Token(Token::Operator(Builtin::Commute)) => {}
            _ => {
                deepest = deepest.max(disclosed + eaches + steps.max(1));
                (disclosed, eaches) = (disclosed + steps, 0);
            }
        }
    }
    deepest
}

/// Whether the last function to be applied is `⊃`.
fn discloses(functions: &[&Node], facts: &[(Subject, Fact)]) -> bool {
    let is_function = |node: &&&Node| {
        glyph(node, facts).is_some() || matches!(node.tree, Tree::Token(Token::Operator(_)))
    };
    let mut glyphs = functions.iter().filter(is_function);
    glyphs.next().is_some_and(|last| glyph(last, facts) == Some("⊃"))
        && !glyphs
            .next()
            .is_some_and(|next| matches!(next.tree, Tree::Token(Token::Operator(Builtin::Each))))
}

impl Statement<'_> {
    /// `nodes` is what is in the parentheses, and `brackets` is any indexes after them.
    pub fn selection(
        &mut self,
        nodes: &[Node],
        brackets: Option<(&[Vec<Node>], Site)>,
        ops: &mut Vec<Op>,
        arrow: Site,
    ) -> Parsed<Target> {
        let Some(name) = nodes
            .iter()
            .rposition(|node| !is_brackets(node))
            .filter(|&at| self.ends_in_member(&nodes[..=at]))
        else {
            return self.selection_in(nodes, Vec::new(), brackets, ops, arrow);
        };
        let mut parser = Parser::new(self, &nodes[..name]);
        let space = parser.space()?.ops;
        let nodes = [parser.nodes, &nodes[name..]].concat();
        let target = self.selection_in(&nodes, space.clone(), brackets, ops, arrow)?;
        ops.extend(space);
        Ok(Target::Member(target.into()))
    }

    /// `space` gives the namespace of the variable, if it is in one.
    fn selection_in(
        &mut self,
        nodes: &[Node],
        space: Vec<Op>,
        brackets: Option<(&[Vec<Node>], Site)>,
        ops: &mut Vec<Op>,
        arrow: Site,
    ) -> Parsed<Target> {
        let mut functions = spine(nodes);
        for node in &functions {
            if let Tree::Subject(subject) = node.tree
                && self.class(subject) == Class::Function
            {
                self.fact(subject);
            }
        }
        let Some(mut stand_in @ &Node { tree: Tree::Subject(Subject::Name(name)), sites }) =
            functions.pop()
        else {
            return mistake("this cannot be assigned to", arrow);
        };
        let (mut nodes, mut picks) = (nodes, Vec::new());
        if nodes.last().is_some_and(|last| std::ptr::eq(last, stand_in)) {
            let rest = self.picks(&nodes[..nodes.len() - 1], &mut picks, ops)?;
            functions = rest.iter().filter(|node| !is_brackets(node)).collect();
            (stand_in, nodes) = (&nodes[rest.len()], &nodes[..=rest.len()]);
        }
        let is_other = |node: &&&Node| {
            glyph(node, &self.facts).is_some_and(|glyph| !SELECTING.contains(glyph))
        };
        if let Some(other) = functions.iter().find(is_other) {
            return mistake("this function does not select items to assign to", other.sites.0);
        }
        let (rest, is_picked) =
            (&nodes[..nodes.len() - 1], std::ptr::eq(&nodes[nodes.len() - 1], stand_in));
        let lookup = brackets.map(|(indexes, site)| Ok((self.indexes(indexes, site)?, site)));
        let lookup = lookup.transpose()?;
        let target = |part| Rc::new(Selector { name, is_member: !space.is_empty(), picks, part });
        // Numbering takes as long as the item is large, so plain indexing does without it.
        Ok(Target::Selected(match lookup {
            None if is_picked && rest.is_empty() => target(Part::Whole),
            Some(((indexes, given), _)) if is_picked && rest.is_empty() => {
                ops.extend(indexes);
                target(Part::Brackets(given))
            }
            None if is_picked && let Some(([], index @ [_, ..])) = self.argument_of("⌷", rest) => {
                ops.extend(self.array(index, sites.0)?);
                target(Part::Squad)
            }
            lookup => {
                let given = lookup.iter().flat_map(|((_, given), _)| given.iter());
                let selector = target(Part::Numbered {
                    covering: given.filter(|is_given| **is_given).count(),
                    levels: levels(&functions, &self.facts),
                    discloses: lookup.is_none() && discloses(&functions, &self.facts),
                });
                let (indexes, index) = lookup
                    .map(|((indexes, given), site)| (indexes, Op::Index(given, site)))
                    .unzip();
                self.selecting = Some((
                    stand_in,
                    [&space[..], &[Op::Places(Rc::clone(&selector), sites.0)]].concat(),
                ));
                ops.extend(
                    indexes.into_iter().flatten().chain(self.array(nodes, sites.0)?).chain(index),
                );
                selector
            }
        }))
    }

    /// If the nodes end in this function: those before any left argument of it, and that argument.
    fn argument_of<'a>(
        &mut self,
        function: &str,
        nodes: &'a [Node],
    ) -> Option<(&'a [Node], &'a [Node])> {
        let (_, before) =
            nodes.split_last().filter(|(last, _)| glyph(last, &self.facts) == Some(function))?;
        let end = before.iter().rposition(|node| match &node.tree {
            Tree::Token(token) => !matches!(token, Token::Text(_) | Token::System(_)),
            Tree::Subject(subject) => self.class(*subject) != Class::Array,
            tree => matches!(tree, Tree::Dfn(_)),
        });
        let start = end.map_or(0, |end| end + 1);
        let axes = before[start..].iter().take_while(|node| is_brackets(node)).count();
        Some(before.split_at(start + axes)).filter(|(rest, _)| !self.ends_in_dyadic_operator(rest))
    }

    /// Takes each `⊃` from the right, with any path, and returns what is left.
    fn picks<'a>(
        &mut self,
        mut nodes: &'a [Node],
        picks: &mut Vec<bool>,
        ops: &mut Vec<Op>,
    ) -> Parsed<&'a [Node]> {
        while let Some((rest, path)) = self.argument_of("⊃", nodes) {
            if let Some(first) = path.first() {
                ops.extend(self.array(path, first.sites.0)?);
            }
            picks.push(!path.is_empty());
            nodes = rest;
        }
        Ok(nodes)
    }
}
