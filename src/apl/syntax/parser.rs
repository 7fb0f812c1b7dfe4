//! Parses a statement from right to left, given the class of each name.

use std::rc::Rc;

use super::lexer::Token;
use super::structure::Node;
use super::{Class, Code, DEEPEST, Line, Name, Op, Site, Subject, Tree};
use crate::apl::array::Value;
use crate::apl::error::{self, Error};
use crate::apl::function::{Builtin, Function, Item, Kind, Operator};

pub type Parsed<T> = Result<T, (Error, Site)>;

/// What the whole statement shares.
pub struct Context<'a> {
    class_of: &'a dyn Fn(Subject) -> Class,
    asked: Vec<(Subject, Class)>,
    /// The names that the part already parsed has assigned.
    pub assigned: Vec<(Subject, Class)>,
    /// In a selective assignment's target: the name there, its site, and whether to go deep.
    pub selecting: Option<(Name, Site, bool)>,
    pub is_in_dfn: bool,
    depth: usize,
}

/// The nodes between two parentheses.
pub struct Parser<'a, 'b> {
    pub context: &'a mut Context<'b>,
    pub nodes: &'a [Node],
    /// Parsed too soon, while looking to the left.
    unit: Option<Phrase>,
    phrase: Option<Phrase>,
}

pub struct Phrase {
    pub class: Class,
    pub ops: Vec<Op>,
    pub sites: (Site, Site),
    /// Whether it is a run of numbers that joins a strand item by item.
    spreads: bool,
    /// The axis of an operator, which goes to the function that it derives.
    axis: Option<(Vec<Op>, Site)>,
}

pub fn parse(line: &Line, is_in_dfn: bool, class_of: &dyn Fn(Subject) -> Class) -> Parsed<Code> {
    let mut context = Context {
        class_of,
        asked: Vec::new(),
        assigned: Vec::new(),
        selecting: None,
        is_in_dfn,
        depth: 0,
    };
    let mut ops = context.expression(&line.nodes, line.site())?.ops;
    let is_wrapped = matches!(line.nodes[..], [Node { tree: Tree::Parentheses(_), .. }]);
    let is_assignment = matches!(ops.last(), Some(Op::Assign(..) | Op::Command(..))) && !is_wrapped;
    let is_default = matches!(&line.nodes[..], [Node { tree: Tree::Subject(Subject::Left), .. }, arrow, ..] if arrow.is_arrow());
    ops.push(Op::End);
    Ok(Code { ops, classes: context.asked, is_assignment, is_default, site: line.site() })
}

pub fn mistake<T>(message: &str, site: Site) -> Parsed<T> {
    Err((error::syntax(message), site))
}

impl Context<'_> {
    pub fn class(&mut self, subject: Subject) -> Class {
        let known =
            self.assigned.iter().rev().chain(&self.asked).find(|(known, _)| *known == subject);
        match (subject, known) {
            (Subject::Right, _) => Class::Array,
            (Subject::OwnFunction, _) => Class::Function,
            (_, Some(&(_, class))) => class,
            _ => {
                self.asked.push((subject, (self.class_of)(subject)));
                (self.class_of)(subject)
            }
        }
    }

    pub fn expression(&mut self, nodes: &[Node], site: Site) -> Parsed<Phrase> {
        Parser { context: self, nodes, unit: None, phrase: None }.expression(site)
    }

    pub fn array(&mut self, nodes: &[Node], site: Site) -> Parsed<Vec<Op>> {
        let phrase = self.expression(nodes, site)?;
        if phrase.class == Class::Array {
            Ok(phrase.ops)
        } else {
            mistake("expected an array", phrase.sites.0)
        }
    }

    /// The code for the indexes that are given, and which they are.
    pub fn indexes(&mut self, indexes: &[Vec<Node>], site: Site) -> Parsed<(Vec<Op>, Rc<[bool]>)> {
        let mut ops = Vec::new();
        for index in indexes.iter().rev().filter(|index| !index.is_empty()) {
            ops.extend(self.array(index, site)?);
        }
        Ok((ops, indexes.iter().map(|index| !index.is_empty()).collect()))
    }
}

impl Phrase {
    fn new(class: Class, ops: Vec<Op>, sites: (Site, Site)) -> Self {
        Self { class, ops, sites, spreads: false, axis: None }
    }

    /// Takes in what stands to its left.
    fn join(&mut self, left: Self) {
        self.ops.extend(left.ops);
        self.sites.0 = left.sites.0;
    }

    fn into_function(mut self) -> Self {
        if self.class == Class::Hybrid {
            self.ops.push(Op::AsFunction(self.sites.0));
            self.class = Class::Function;
        }
        if let Some((axis, site)) = self.axis.take() {
            self.ops = axis.into_iter().chain(self.ops).chain([Op::Axis(site)]).collect();
        }
        self
    }
}

impl Parser<'_, '_> {
    fn expression(&mut self, site: Site) -> Parsed<Phrase> {
        let Some(mut result) = self.phrase()? else {
            return mistake(
                "something is missing here",
                self.nodes.last().map_or(site, |node| node.sites.0),
            );
        };
        loop {
            let Some(next) = self.phrase()? else {
                let Some((arrow, rest)) = self.nodes.split_last() else { return Ok(result) };
                self.nodes = rest;
                self.assignment(&mut result, arrow.sites.0)?;
                continue;
            };
            match (next.class, result.class) {
                (Class::Function, Class::Array) => self.application(next, &mut result)?,
                (Class::Function, Class::Function) => {
                    let (site, left) = (next.sites.0, self.phrase()?);
                    result.join(next);
                    let op = if left.is_some() { Op::Fork(site) } else { Op::Atop(site) };
                    left.into_iter().for_each(|left| result.join(left));
                    result.ops.push(op);
                }
                (Class::Array, Class::Function) => {
                    return mistake("this function has no right argument", result.sites.0);
                }
                (Class::Array, Class::Array) => {
                    return mistake("these arrays need a function between them", result.sites.0);
                }
                _ => return mistake("this operator has no left operand", next.sites.0),
            }
        }
    }

    fn application(&mut self, function: Phrase, right: &mut Phrase) -> Parsed<()> {
        self.phrase = self.phrase()?;
        let left = self.phrase.take_if(|phrase| phrase.class == Class::Array);
        let extent = [left.as_ref().map(|left| left.sites), Some(right.sites)];
        let op = match &function.ops[..] {
            [Op::Push(Item::Function(Function { site, kind }))]
                if let (Kind::Primitive(primitive), true) = (&kind.kind, left.is_some())
                    && let Some(scalar) = primitive.scalar() =>
            {
                Op::Scalar(scalar, primitive, *site, extent)
            }
            _ => {
                right.join(function);
                Op::Apply(extent)
            }
        };
        left.into_iter().for_each(|left| right.join(left));
        right.ops.push(op);
        Ok(())
    }

    /// A strand, or a function with all its operators. `None` at the start or at an arrow.
    pub fn phrase(&mut self) -> Parsed<Option<Phrase>> {
        if let Some(phrase) = self.phrase.take() {
            return Ok(Some(phrase));
        }
        let Some(mut right) = self.unit()? else { return Ok(None) };
        self.context.depth += 1;
        if self.context.depth > 2 * DEEPEST {
            return Err((error::limit("there are too many operators in a row"), right.sites.0));
        }
        if right.class == Class::Array {
            right = self.strand(right)?;
        }
        self.unit = self.unit()?;
        let takes_operand = matches!(right.class, Class::Array | Class::Function | Class::Hybrid);
        let phrase =
            match self.unit.take_if(|unit| unit.class == Class::DyadicOperator && takes_operand) {
                Some(operator) => self.with_right_operand(operator, right.into_function())?,
                None if matches!(right.class, Class::MonadicOperator | Class::Hybrid) => {
                    self.with_left_operand(right)?
                }
                None => right,
            };
        self.context.depth -= 1;
        Ok(Some(phrase))
    }

    fn with_right_operand(&mut self, operator: Phrase, mut right: Phrase) -> Parsed<Phrase> {
        let is_outer = matches!(
            operator.ops[..],
            [Op::Push(Item::Operator(Operator::Builtin(Builtin::Outer)))]
        );
        let (site, left) = (operator.sites.0, if is_outer { None } else { self.phrase()? });
        right.class =
            if is_outer || left.is_some() { Class::Function } else { Class::MonadicOperator };
        right.join(operator);
        let op = Op::Derive([left.is_some(), true], site);
        left.into_iter().for_each(|left| right.join(left));
        right.ops.push(op);
        Ok(right)
    }

    fn with_left_operand(&mut self, mut operator: Phrase) -> Parsed<Phrase> {
        let site = operator.sites.0;
        match self.phrase()? {
            Some(left) if left.class == Class::Function || operator.class != Class::Hybrid => {
                operator.join(left);
                operator.ops.push(Op::Derive([true, false], site));
                operator.class = Class::Function;
            }
            None if operator.class != Class::Hybrid => return Ok(operator),
            left => self.phrase = left,
        }
        Ok(operator.into_function())
    }

    fn strand(&mut self, last: Phrase) -> Parsed<Phrase> {
        let mut items = vec![last];
        loop {
            self.unit = self.unit()?;
            let Some(item) = self.unit.take_if(|unit| unit.class == Class::Array) else { break };
            items.push(item);
        }
        if items.len() == 1 {
            return Ok(items.swap_remove(0));
        }
        let (mut strand, mut count) = (Phrase::new(Class::Array, Vec::new(), items[0].sites), 0);
        for mut item in items {
            if let ([Op::Push(Item::Value(numbers))], true) = (&item.ops[..], item.spreads) {
                item.ops = numbers.items().rev().map(|number| Op::Push(number.into())).collect();
                count += item.ops.len() - 1;
            }
            count += 1;
            strand.join(item);
        }
        strand.ops.push(Op::Strand(count, strand.sites.0));
        Ok(strand)
    }

    /// One node, with any brackets after it.
    fn unit(&mut self) -> Parsed<Option<Phrase>> {
        if let Some(unit) = self.unit.take() {
            return Ok(Some(unit));
        }
        let mut brackets = Vec::new();
        while let Some((Node { tree: Tree::Brackets(indexes), sites }, rest)) =
            self.nodes.split_last()
        {
            brackets.push((self.context.indexes(indexes, sites.0)?, *sites));
            self.nodes = rest;
        }
        let Some((node, rest)) = self.nodes.split_last().filter(|(node, _)| !node.is_arrow())
        else {
            return brackets
                .last()
                .map_or(Ok(None), |(_, sites)| mistake("these brackets follow nothing", sites.0));
        };
        self.nodes = rest;
        let mut unit = self.node(node)?;
        for ((indexes, given), (site, last)) in brackets.into_iter().rev() {
            (unit.spreads, unit.sites.1) = (false, last);
            match unit.class {
                Class::Array => {
                    unit.ops = indexes
                        .into_iter()
                        .chain(unit.ops)
                        .chain([Op::Index(given, site)])
                        .collect()
                }
                _ if *given != [true] || unit.axis.is_some() => {
                    return mistake("an axis is one array", site);
                }
                Class::Function => {
                    unit = Phrase { axis: Some((indexes, site)), ..unit }.into_function()
                }
                Class::Hybrid => unit.axis = Some((indexes, site)),
                _ => return mistake("this operator takes no axis", site),
            }
        }
        Ok(Some(unit))
    }

    fn node(&mut self, node: &Node) -> Parsed<Phrase> {
        let site = node.sites.0;
        let constant = |value: error::Result<Value>| {
            value.map(|value| (Class::Array, Op::Push(value.into()))).map_err(|error| (error, site))
        };
        let (class, op) = match &node.tree {
            Tree::Parentheses(nodes) => {
                let inner = self.context.expression(nodes, site)?;
                return Ok(Phrase::new(inner.class, inner.ops, node.sites));
            }
            Tree::Numbers(numbers) if numbers.len() == 1 => constant(Ok(numbers[0].clone()))?,
            Tree::Numbers(numbers) => constant(Value::vector(numbers.clone()))?,
            Tree::Token(Token::Text(text)) => constant(
                text.parse::<char>().map_or_else(|_| Value::text(text), |only| Ok(only.into())),
            )?,
            Tree::Subject(_)
                if let Some((name, _, is_deep)) =
                    self.context.selecting.filter(|selecting| selecting.1 == site) =>
            {
                self.context.selecting = None;
                (Class::Array, Op::Places(name, is_deep, site))
            }
            Tree::Subject(subject) => (self.context.class(*subject), Op::Load(*subject, site)),
            Tree::Token(Token::System(system)) => (Class::Array, Op::System(*system, site)),
            Tree::Token(Token::Function(primitive)) => {
                (Class::Function, Op::Push(Function::primitive(primitive, site).into()))
            }
            Tree::Token(Token::Operator(operator)) => {
                (operator.class(), Op::Push(Item::Operator(Operator::Builtin(*operator))))
            }
            Tree::Dfn(body) => (body.class, Op::Dfn(Rc::clone(body))),
            Tree::Command(text) => (Class::Array, Op::Command(text.as_str().into(), site)),
            _ => return mistake("this has no meaning here", site),
        };
        Ok(Phrase {
            spreads: matches!(node.tree, Tree::Numbers(_)),
            ..Phrase::new(class, vec![op], node.sites)
        })
    }

    /// For a function that modifies a target, which must not be parsed as its left argument.
    pub fn function_before(&mut self, start: usize, site: Site) -> Parsed<Vec<Op>> {
        let (rest, nodes) = self.nodes.split_at(start);
        self.nodes = rest;
        let function = self.context.expression(nodes, site)?;
        if function.class == Class::Function {
            Ok(function.ops)
        } else {
            mistake("this cannot be assigned to", site)
        }
    }
}
