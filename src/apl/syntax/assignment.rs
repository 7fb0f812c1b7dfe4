//! Parses what stands to the left of an arrow.

use std::rc::Rc;

use super::lexer::{System, Token};
use super::parser::{Parsed, Parser, Statement, mistake};
use super::phrase::Phrase;
use super::{Builtin, Class, Fact, Node, Op, Pattern, Site, Subject, Target, Tree};

fn pattern(node: &Node) -> Option<Pattern> {
    match &node.tree {
        Tree::Subject(Subject::Name(name)) => Some(Pattern::Name(*name)),
        Tree::Subject(Subject::Left) => Some(Pattern::Left),
        Tree::Token(Token::System(
            system @ (System::Variable(_) | System::Quad | System::QuoteQuad),
        )) => Some(Pattern::System(*system)),

        Tree::Parentheses(nodes) if !nodes.is_empty() => {
            let groups = nodes.chunk_by(|left, right| left.is_dot() || right.is_dot());
            let mut parts = groups.map(dotted).collect::<Option<Vec<_>>>()?;
            if parts.len() == 1 { parts.pop() } else { Some(Pattern::Strand(parts)) }
        }
        _ => None,
    }
}

fn dotted(nodes: &[Node]) -> Option<Pattern> {
    match nodes {
        [only] => pattern(only),
        [Node { tree: Tree::Subject(first), .. }, between @ .., last] => {
            let between =
                between.iter().skip(1).step_by(2).map(Node::name).collect::<Option<_>>()?;
            Some(Pattern::Member(*first, between, last.name()?))
        }
        _ => None,
    }
}

/// The names in a name or in parentheses that hold nothing else.
fn names_in(node: &Node, names: &mut Vec<Subject>) -> bool {
    match &node.tree {
        Tree::Subject(subject @ Subject::Name(_)) => {
            names.push(*subject);
            true
        }
        Tree::Parentheses(nodes) => nodes.iter().all(|node| names_in(node, names)),
        _ => false,
    }
}

impl Statement<'_> {
    pub fn ends_in_dyadic_operator(&mut self, nodes: &[Node]) -> bool {
        Class::DyadicOperator
            == match nodes.last().map(|node| &node.tree) {
                Some(Tree::Token(Token::Operator(operator))) => operator.class(),
                Some(Tree::Subject(subject)) => self.class(*subject),
                Some(Tree::Dfn(body)) => body.class,
                _ => Class::Array,
            }
    }
}

impl Parser<'_, '_> {
    /// The arrow has been taken.
    pub fn assignment(&mut self, value: &mut Phrase, arrow: Site) -> Parsed<()> {
        if let [rest @ .., Node { tree: Tree::Subject(Subject::Name(name)), sites }, jot] =
            self.nodes
            && matches!(jot.tree, Tree::Token(Token::Operator(Builtin::Compose)))
        {
            (self.nodes, value.sites.0) = (rest, sites.0);
            value.ops.push(Op::Assign(
                Rc::new(Target::Pattern(Pattern::Outer(*name))),
                false,
                arrow,
            ));
            return Ok(());
        }
        if let [rest @ .., Node { tree: Tree::Token(Token::System(_)), .. }, jot] = self.nodes
            && matches!(jot.tree, Tree::Token(Token::Operator(Builtin::Compose)))
        {
            self.nodes = &self.nodes[..=rest.len()];
        }
        let modifier = self.modifier_start().filter(|_| value.class == Class::Array);
        if let Some(start) = modifier {
            value.ops.extend(self.function_before(start, arrow)?);
        }
        let is_indexed = matches!(self.nodes.last(), Some(Node { tree: Tree::Brackets(_), .. }));
        let is_member = self
            .statement
            .ends_in_member(&self.nodes[..self.nodes.len() - usize::from(is_indexed)]);
        let Some((last, rest)) = self.nodes.split_last() else {
            return mistake("this arrow has no name before it", arrow);
        };
        (self.nodes, value.sites.0) = (rest, last.sites.0);
        let mut target = match (&last.tree, pattern(last), rest.split_last()) {
            (_, Some(pattern), _) if value.class != Class::Array => match pattern {
                Pattern::Strand(_) | Pattern::System(System::Variable(_)) => {
                    return mistake("only an array can be assigned to this", arrow);
                }
                single => Target::Pattern(single),
            },
            (_, Some(pattern), _) if is_member => Target::Pattern(pattern),
            (_, Some(pattern), _) => Target::Pattern(self.strand_of(pattern, value)),
            (
                Tree::Brackets(indexes),
                _,
                Some((Node { tree: Tree::Subject(Subject::Name(name)), sites }, rest)),
            ) if value.class == Class::Array => {
                let (ops, given) = self.statement.indexes(indexes, last.sites.0)?;
                (self.nodes, value.sites.0) = (rest, sites.0);
                value.ops.extend(ops);
                Target::Indexed(*name, given)
            }
            (
                Tree::Brackets(indexes),
                _,
                Some((Node { tree: Tree::Parentheses(nodes), sites }, rest)),
            ) if value.class == Class::Array => {
                (self.nodes, value.sites.0) = (rest, sites.0);
                self.statement.selection(
                    nodes,
                    Some((indexes, last.sites.0)),
                    &mut value.ops,
                    arrow,
                )?
            }
            (Tree::Parentheses(nodes), ..) if value.class == Class::Array => {
                self.statement.selection(nodes, None, &mut value.ops, arrow)?
            }
            _ => return mistake("this cannot be assigned to", last.sites.0),
        };
        if is_member {
            let space = self.space()?;
            (target, value.sites.0) = (Target::Member(target.into()), space.sites.0);
            value.ops.extend(space.ops);
        } else if let (Target::Pattern(pattern), None) = (&target, modifier) {
            self.note(pattern, value.class);
        }
        value.ops.push(Op::Assign(Rc::new(target), modifier.is_some(), arrow));
        Ok(())
    }

    fn note(&mut self, pattern: &Pattern, class: Class) {
        match pattern {
            Pattern::Name(name) => {
                self.statement.assigned.push(Subject::Name(*name));
                self.statement.known.insert(Subject::Name(*name), class);
            }
            Pattern::Left => _ = self.statement.known.insert(Subject::Left, class),
            Pattern::Strand(patterns) => {
                patterns.iter().for_each(|pattern| self.note(pattern, class))
            }
            Pattern::Outer(_) | Pattern::System(_) | Pattern::Member(..) => {}
        }
    }

    fn is_array_name(&mut self, node: &Node) -> bool {
        match &node.tree {
            Tree::Subject(subject @ Subject::Name(_)) => {
                self.statement.class(*subject) == Class::Array
            }
            Tree::Token(Token::System(System::Variable(_))) => true,
            Tree::Parentheses(nodes) => {
                !nodes.is_empty() && nodes.iter().all(|node| self.is_array_name(node))
            }
            _ => false,
        }
    }

    /// How many of the last nodes a dfn assigns to, though they have the names of functions in
    /// them: all from the leftmost name that has no value, and so could be no argument.
    fn shadowing(&mut self) -> usize {
        let (mut count, mut has_function) = (0, false);
        for (node, taken) in self
            .nodes
            .iter()
            .rev()
            .zip(1..)
            .filter(|_| self.statement.is_in_dfn)
            .collect::<Vec<_>>()
        {
            let mut names = Vec::new();
            if !names_in(node, &mut names)
                || self.nodes[..self.nodes.len() - taken].last().is_some_and(Node::is_dot)
            {
                break;
            }
            has_function |= names.iter().any(|&name| self.statement.class(name) != Class::Array);
            if has_function
                && names.iter().any(|&name| self.statement.fact(name) == Fact::Undefined)
            {
                count = taken;
            }
        }
        count
    }

    fn strand_of(&mut self, last: Pattern, value: &mut Phrase) -> Pattern {
        if matches!(last, Pattern::System(System::Quad | System::QuoteQuad)) {
            return last;
        }
        let (mut patterns, shadowing) = (vec![last], self.shadowing());
        while let Some((node, rest)) = self.nodes.split_last()
            && (patterns.len() <= shadowing
                || self.is_array_name(node) && !self.statement.ends_in_dyadic_operator(rest))
        {
            patterns.extend(pattern(node));
            (self.nodes, value.sites.0) = (rest, node.sites.0);
        }
        patterns.reverse();
        if patterns.len() == 1 { patterns.swap_remove(0) } else { Pattern::Strand(patterns) }
    }

    fn ends_in_array(&mut self, nodes: &[Node]) -> bool {
        let Some(at) = nodes.iter().rposition(|node| !matches!(node.tree, Tree::Brackets(_)))
        else {
            return false;
        };
        match &nodes[at].tree {
            _ if self.statement.ends_in_member(&nodes[..=at]) => true,
            _ if self.statement.ends_in_dyadic_operator(&nodes[..at]) => false,
            Tree::Subject(subject) => self.statement.class(*subject) == Class::Array,
            Tree::Parentheses(inner) => self.ends_in_array(inner),
            Tree::Token(Token::System(_)) => true,
            _ => false,
        }
    }

    /// Where the function of a modified assignment starts, if this is one.
    /// As in Dyalog, a name alone is not such a function in a dfn, so that `a b←⍵` always works.
    fn modifier_start(&mut self) -> Option<usize> {
        let nodes = self.nodes;
        let (last, before) = nodes.split_last()?;
        let is_name = matches!(last.tree, Tree::Subject(Subject::Name(_) | Subject::Left))
            && !self.statement.ends_in_dyadic_operator(before);
        let after_arrow = nodes.iter().rposition(Node::is_arrow).map_or(0, |arrow| arrow + 1);
        let first = if is_name { nodes.len() - 1 } else { after_arrow + 1 };
        let is_group = matches!(last.tree, Tree::Parentheses(_)) && self.shadowing() > 0;
        if (is_name && self.statement.is_in_dfn) || is_group || self.ends_in_array(nodes) {
            return None;
        }
        (first.max(1)..nodes.len()).rfind(|&start| {
            !matches!(nodes[start].tree, Tree::Brackets(_)) && self.ends_in_array(&nodes[..start])
        })
    }
}
