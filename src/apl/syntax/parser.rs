//! Parses a statement from right to left, given the class of each name.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::lexer::Token;
use super::phrase::{Brackets, Phrase};
use super::{
    Class, Code, Control, DEEPEST, Fact, Knowledge, Line, Node, Op, Resumption, Role, Site,
    Subject, Tree, height,
};
use crate::apl::array::Value;
use crate::apl::error::{self, Error};

pub type Parsed<T> = Result<T, (Error, Site)>;

/// What the whole statement shares.
pub struct Statement<'a> {
    knowledge: &'a dyn Knowledge,
    pub facts: Vec<(Subject, Fact)>,
    pub assigned: Vec<Subject>,
    pub settled: &'a [(usize, Class)],
    pub guess: Class,
    asked: Vec<(Subject, Class)>,
    /// Those asked about, and those that the part already parsed has assigned.
    pub known: FxHashMap<Subject, Class>,
    /// In a selective assignment's target: the node that is selected from, and the code for it.
    pub selecting: Option<(*const Node, Vec<Op>)>,
    pub is_in_dfn: bool,
    pub depth: usize,
}

/// The nodes between two parentheses.
pub struct Parser<'a, 'b> {
    pub statement: &'a mut Statement<'b>,
    pub nodes: &'a [Node],
    /// Parsed too soon, while looking to the left.
    unit: Option<Phrase>,
    /// The same, with the leftmost first.
    phrases: Vec<Phrase>,
}

/// Its late parts are taken for arrays, or if that makes no sense, for functions.
pub fn parse(line: &Line, is_in_dfn: bool, knowledge: &dyn Knowledge) -> Parsed<Code> {
    parse_with(line, is_in_dfn, knowledge, &[])
}

fn parse_with(
    line: &Line,
    is_in_dfn: bool,
    knowledge: &dyn Knowledge,
    settled: &[(usize, Class)],
) -> Parsed<Code> {
    let attempt = |guess| {
        let (facts, assigned, asked, known) = Default::default();
        Statement {
            knowledge,
            facts,
            assigned,
            settled,
            guess,
            asked,
            known,
            selecting: None,
            is_in_dfn,
            depth: 0,
        }
        .code(line)
    };
    attempt(Class::Array).or_else(|mistake| attempt(Class::Function).map_err(|_| mistake))
}

/// The operation before `at` ends a late part, which has turned out to be of this class.
///
/// What has run so far must be the start of the new code too, but for some that can be done again.
pub fn reparse(
    line: &Line,
    is_in_dfn: bool,
    knowledge: &dyn Knowledge,
    (old, at): (&Code, usize),
    class: Class,
) -> Parsed<Resumption> {
    let Op::Late(late) = old.ops[at - 1] else {
        return mistake("this has no meaning here", old.site);
    };
    let code = parse_with(
        line,
        is_in_dfn,
        knowledge,
        &[&old.settled[..], &[(late.node, class)]].concat(),
    )?;
    let done = &old.ops[usize::from(matches!(old.ops[0], Op::Write(..)))..at - 1 - late.length];
    let is_alike = |(old, new): &(&Op, &Op)| match (old, new) {
        (Op::Push(old), Op::Push(new)) => old.shape() == new.shape(),
        (Op::Load(_, old), Op::Load(_, new)) | (Op::Primitive(_, old), Op::Primitive(_, new)) => {
            old == new
        }
        _ => {
            std::mem::discriminant(*old) == std::mem::discriminant(*new)
                && old.takes() == new.takes()
        }
    };
    let shared = done.iter().zip(&code.ops).take_while(is_alike).count();
    let redone = |at: usize| {
        Some((
            at,
            height(&done[at..]).filter(|_| done[at..].iter().all(Op::is_pure))?,
            height(&done[..at])?,
        ))
    };
    let (at, dropped, kept) = (0..=shared)
        .rev()
        .find_map(redone)
        .ok_or_else(|| (error::nonce("give this a name before using it here"), late.site))?;
    Ok(Resumption { code: Rc::new(code), at, dropped, kept })
}

pub fn mistake<T>(message: &str, site: Site) -> Parsed<T> {
    Err((error::syntax(message), site))
}

impl Statement<'_> {
    fn code(mut self, line: &Line) -> Parsed<Code> {
        let whole = self.expression(&line.nodes, line.site())?;
        let (is_function, mut ops) = (whole.class == Class::Function, whole.ops);
        let is_wrapped = matches!(line.nodes[..], [Node { tree: Tree::Parentheses(_), .. }]);
        let is_assignment =
            matches!(ops.last(), Some(Op::Assign(..) | Op::Command(..))) && !is_wrapped;
        let is_default = matches!(&line.nodes[..], [Node { tree: Tree::Subject(Subject::Left), .. }, arrow, ..] if arrow.is_arrow());
        ops.extend(line.keyword.map(Op::Control).into_iter().chain([Op::End]));
        for at in 0..ops.len() {
            if let Op::Settled(_) = ops[at] {
                ops[at] = Op::Settled(height(&ops[..at]).unwrap_or(0));
            }
        }
        Ok(Code {
            ops,
            classes: self.asked,
            facts: self.facts,
            settled: self.settled.to_vec(),
            resumptions: Default::default(),
            is_assignment,
            may_be_skipped: is_default
                || matches!(line.role, Role::Control(Control::Turn(_) | Control::Result { .. })),
            is_function,
            site: line.site(),
        })
    }

    pub fn fact(&mut self, subject: Subject) -> Fact {
        if self.assigned.contains(&subject) {
            return Fact::Other;
        }
        let fact = self.knowledge.fact_of(subject);
        self.facts.push((subject, fact));
        fact
    }

    pub fn class(&mut self, subject: Subject) -> Class {
        match subject {
            Subject::Right => Class::Array,
            Subject::OwnFunction => Class::Function,
            _ => *self.known.entry(subject).or_insert_with(|| {
                let class = self.knowledge.class_of(subject);
                self.asked.push((subject, class));
                class
            }),
        }
    }

    pub fn expression(&mut self, nodes: &[Node], site: Site) -> Parsed<Phrase> {
        Parser::new(self, nodes).expression(site)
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

impl<'a, 'b> Parser<'a, 'b> {
    pub fn new(statement: &'a mut Statement<'b>, nodes: &'a [Node]) -> Self {
        Self { statement, nodes, unit: None, phrases: Vec::new() }
    }

    fn expression(&mut self, site: Site) -> Parsed<Phrase> {
        let Some(mut result) = self.first_phrase()? else {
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
            result = result.into_function();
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

    /// A slash that stands alone may yet be an operator, under its name or in its parentheses.
    fn first_phrase(&mut self) -> Parsed<Option<Phrase>> {
        self.unit = self.unit()?;
        let is_alone = self.nodes.last().is_none_or(Node::is_arrow);
        match self.unit.take_if(|unit| is_alone && unit.class == Class::Hybrid) {
            Some(slash) if slash.axis.is_some() => Ok(Some(slash.into_function())),
            Some(slash) => Ok(Some(slash)),
            None => self.phrase(),
        }
    }

    /// Leaves a phrase of another class for later.
    fn phrase_if(&mut self, is_wanted: impl Fn(Class) -> bool) -> Parsed<Option<Phrase>> {
        let mut phrase = self.phrase()?;
        self.phrases.extend(phrase.take_if(|phrase| !is_wanted(phrase.class)));
        Ok(phrase)
    }

    fn application(&mut self, function: Phrase, right: &mut Phrase) -> Parsed<()> {
        let left = self.phrase_if(|class| class == Class::Array)?;
        let extent = [left.as_ref().map(|left| left.sites), Some(right.sites)];
        let op = match &function.ops[..] {
            [Op::Primitive(primitive, site)]
                if left.is_some()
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
    fn phrase(&mut self) -> Parsed<Option<Phrase>> {
        if let Some(phrase) = self.phrases.pop() {
            return Ok(Some(phrase));
        }
        let Some(mut right) = self.unit()? else { return Ok(None) };
        self.statement.depth += 1;
        if self.statement.depth > 2 * DEEPEST {
            return Err((error::limit("there are too many operators in a row"), right.sites.0));
        }
        if right.class == Class::Array {
            right = self.strand(right)?;
        }
        self.unit = self.unit()?;
        // An outer product has no left operand, so it can be the right operand of another.
        while matches!(right.class, Class::Function | Class::Hybrid)
            && let Some(outer) = self.unit.take_if(|unit| unit.is_outer_product())
        {
            right = right.into_function().derived(outer, None, Class::Function);
            self.unit = self.unit()?;
        }
        let takes_operand = matches!(right.class, Class::Array | Class::Function | Class::Hybrid);
        let phrase =
            match self.unit.take_if(|unit| unit.class == Class::DyadicOperator && takes_operand) {
                Some(operator) => self.with_right_operand(operator, right.into_function())?,
                None if matches!(right.class, Class::MonadicOperator | Class::Hybrid) => {
                    self.with_left_operand(right)?
                }
                None => right,
            };
        self.statement.depth -= 1;
        Ok(Some(phrase))
    }

    fn with_right_operand(&mut self, operator: Phrase, right: Phrase) -> Parsed<Phrase> {
        if operator.is_outer_product() {
            return mistake("an outer product needs a function", operator.sites.0);
        }
        let left = self.phrase()?;
        let class = if left.is_some() { Class::Function } else { Class::MonadicOperator };
        Ok(right.derived(operator, left, class))
    }

    fn with_left_operand(&mut self, mut operator: Phrase) -> Parsed<Phrase> {
        let (site, is_hybrid) = (operator.sites.0, operator.class == Class::Hybrid);
        if let Some(left) = self.phrase_if(|class| class == Class::Function || !is_hybrid)? {
            operator.join(left);
            operator.ops.push(Op::Derive([true, false], site));
            operator.class = Class::Function;
        }
        Ok(operator.into_function())
    }

    /// Brackets index all the strand before them, back to any other brackets.
    fn strand(&mut self, last: Phrase) -> Parsed<Phrase> {
        let mut runs = vec![vec![last]];
        loop {
            self.unit = self.unit()?;
            let Some(item) = self.unit.take_if(|unit| unit.class == Class::Array) else { break };
            match runs.last_mut() {
                Some(run) if item.brackets.is_empty() => run.push(item),
                _ => runs.push(vec![item]),
            }
        }
        let mut items = Vec::new();
        for mut run in runs {
            match std::mem::take(&mut run[0].brackets) {
                brackets if brackets.is_empty() => items.extend(run),
                brackets => items.push(Phrase::side_by_side(run).indexed(brackets)),
            }
        }
        Ok(Phrase::side_by_side(items))
    }

    /// One node, with any brackets after it.
    fn unit(&mut self) -> Parsed<Option<Phrase>> {
        self.unit.take().map_or_else(|| self.node_with_brackets(false), |unit| Ok(Some(unit)))
    }

    /// `is_space` says that a dot follows, so that it can only be an array.
    pub fn node_with_brackets(&mut self, is_space: bool) -> Parsed<Option<Phrase>> {
        let mut brackets = Vec::new();
        while let Some((Node { tree: Tree::Brackets(indexes), sites }, rest)) =
            self.nodes.split_last()
        {
            let (indexes, given) = self.statement.indexes(indexes, sites.0)?;
            brackets.push(Brackets { indexes, given, sites: *sites });
            self.nodes = rest;
        }
        let Some((node, rest)) = self.nodes.split_last().filter(|(node, _)| !node.is_arrow())
        else {
            return brackets
                .last()
                .map_or(Ok(None), |last| mistake("these brackets follow nothing", last.sites.0));
        };
        let is_member = self.statement.ends_in_member(self.nodes);
        self.nodes = rest;
        let (mut unit, is_late) = match self
            .statement
            .selecting
            .take_if(|own| std::ptr::eq(own.0, node))
        {
            Some((_, ops)) => (Phrase::new(Class::Array, ops, node.sites), false),
            None if is_member => (self.member(node)?, true),
            None => {
                let executes = |first: &Node| matches!(first.tree, Tree::Token(Token::Function(own)) if own.glyph == "⍎");
                let unit = self.node(node)?;
                let is_late = unit.class == Class::Array
                    && matches!(&node.tree, Tree::Parentheses(nodes) if nodes.first().is_some_and(executes));
                (unit, is_late)
            }
        };
        if is_late && !is_space {
            unit = self.statement.late(node, unit);
        }
        if unit.class == Class::Array {
            return Ok(Some(Phrase { brackets, ..unit }));
        }
        for Brackets { indexes, given, sites: (site, last) } in brackets.into_iter().rev() {
            unit.sites.1 = last;
            match unit.class {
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
            value.map(|value| (Class::Array, Op::Push(value))).map_err(|error| (error, site))
        };
        let (class, op) = match &node.tree {
            Tree::Notation(notation, items) => {
                let mut ops = Vec::new();
                for item in items {
                    ops.extend(self.statement.array(item, site)?);
                }
                ops.push(Op::Notation(notation.clone(), items.len(), site));
                return Ok(Phrase::new(Class::Array, ops, node.sites));
            }
            Tree::Turn => (Class::Array, Op::Turn),
            Tree::Space(name) => (Class::Array, Op::Space(*name, site)),
            Tree::Token(Token::Missing(message)) => return mistake(message, site),
            Tree::Parentheses(nodes) => {
                let inner = self.statement.expression(nodes, site)?;
                return Ok(Phrase::new(inner.class, inner.ops, node.sites));
            }
            Tree::Numbers(numbers) if numbers.len() == 1 => constant(Ok(numbers[0].clone()))?,
            Tree::Numbers(numbers) => constant(Value::vector(numbers.clone()))?,
            Tree::Token(Token::Text(text)) => constant(
                text.parse::<char>().map_or_else(|_| Value::text(text), |only| Ok(only.into())),
            )?,
            Tree::Nothing => (Class::Array, Op::Nothing),
            Tree::Subject(subject) => (self.statement.class(*subject), Op::Load(*subject, site)),
            Tree::Token(Token::System(system)) => (Class::Array, Op::System(*system, site)),
            Tree::Token(Token::Function(primitive)) => {
                (Class::Function, Op::Primitive(primitive, site))
            }
            Tree::Token(Token::Operator(operator)) => (operator.class(), Op::Operator(*operator)),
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
        let function = self.statement.expression(nodes, site)?.into_function();
        if function.class == Class::Function {
            Ok(function.ops)
        } else {
            mistake("this cannot be assigned to", site)
        }
    }
}
