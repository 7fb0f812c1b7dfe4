//! Code, first as a tree of brackets and then as operations on a stack, in APL's order of evaluation.

use std::cell::RefCell;
use std::rc::Rc;

use super::lexer::{System, Token};
use super::names::{Class, Subject};
use super::operators::Builtin;
use super::{Name, Site};
use crate::apl::array::Value;
use crate::apl::primitives::selective::Selector;
use crate::apl::primitives::{Primitive, Scalar};

/// A file, a dfn, or a text for `⍎`.
#[derive(Debug)]
pub struct Body {
    pub lines: Vec<Line>,
    /// What it is as a dfn.
    pub class: Class,
    /// The name that its definition gives it, and where.
    pub name: Option<(Name, Site)>,
    pub sites: (Site, Site),
}

/// A statement, or one side of a guard.
#[derive(Debug)]
pub struct Line {
    pub role: Role,
    /// There is at least one.
    pub nodes: Vec<Node>,
    /// Its code, for each mix of its names' classes that it has met.
    pub parsed: RefCell<Vec<Rc<Code>>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Statement,
    Condition,
    ErrorNumbers,
    Guarded,
}

#[derive(Debug)]
pub struct Node {
    pub tree: Tree,
    /// Its first and last token.
    pub sites: (Site, Site),
}

#[derive(Debug)]
pub enum Tree {
    Token(Token),
    Subject(Subject),
    /// Numbers side by side, which brackets index as one.
    Numbers(Vec<Value>),
    Command(String),
    /// The result of a guard that has none.
    Nothing,
    Parentheses(Vec<Node>),
    Brackets(Vec<Vec<Node>>),
    Dfn(Rc<Body>),
}

#[derive(Debug)]
pub struct Code {
    /// The last is `End`.
    pub ops: Vec<Op>,
    /// It holds while these have these classes.
    pub classes: Vec<(Subject, Class)>,
    pub is_assignment: bool,
    /// Whether it is `⍺←`, which is skipped if there is a left argument.
    pub is_default: bool,
    pub is_function: bool,
    pub site: Site,
}

/// The first and last token of the left argument, and of the right.
pub type Extent = [Option<(Site, Site)>; 2];

/// What is further left in the source is nearer the top of the stack.
#[derive(Clone, Debug)]
pub enum Op {
    Push(Value),
    /// The result of a guard that has none.
    Nothing,
    Primitive(&'static Primitive, Site),
    Operator(Builtin),
    Load(Subject, Site),
    System(System, Site),
    Dfn(Rc<Body>),
    Strand(usize, Site),
    /// Says which of the indexes are given.
    Index(Rc<[bool]>, Site),
    Axis(Site),
    /// Makes a function of a hybrid.
    AsFunction(Site),
    /// With whether it has a left operand, and a right one.
    Derive([bool; 2], Site),
    Atop(Site),
    Fork(Site),
    Apply(Extent),
    /// A dyadic scalar primitive, which is not on the stack.
    Scalar(Scalar, &'static Primitive, Site, Extent),
    /// Loads the numbers of a variable's items, to select from.
    Places(Rc<Selector>, Site),
    /// With whether a function modifies the target.
    Assign(Rc<Target>, bool, Site),
    Command(Rc<str>, Site),
    Write(Rc<str>, Site),
    End,
}

#[derive(Debug)]
pub enum Target {
    Pattern(Pattern),
    Indexed(Name, Rc<[bool]>),
    Selected(Rc<Selector>),
}

impl Target {
    pub fn for_subjects(&self, visit: &mut impl FnMut(Subject)) {
        match self {
            Self::Pattern(pattern) => pattern.for_parts(&mut |part| match *part {
                Pattern::Name(name) | Pattern::Outer(name) => visit(Subject::Name(name)),
                Pattern::Left => visit(Subject::Left),
                _ => {}
            }),
            Self::Indexed(name, _) => visit(Subject::Name(*name)),
            Self::Selected(selector) => visit(Subject::Name(selector.name)),
        }
    }

    pub fn has_system_name(&self, is_wanted: impl Fn(System) -> bool) -> bool {
        let (Self::Pattern(pattern), mut has) = (self, false) else { return false };
        pattern.for_parts(&mut |part| {
            has |= matches!(*part, Pattern::System(system) if is_wanted(system))
        });
        has
    }

    /// Whether it may change what an expression of these gives.
    pub fn may_change(&self, subjects: &[Subject]) -> bool {
        let mut changes = self.has_system_name(|_| true);
        self.for_subjects(&mut |subject| changes |= subjects.contains(&subject));
        changes
    }

    /// The arrays on the stack that say which items are meant.
    pub fn indexes(&self) -> usize {
        let count = |given: &[bool]| given.iter().filter(|is_given| **is_given).count();
        match self {
            Self::Pattern(_) => 0,
            Self::Indexed(_, given) => count(given),
            Self::Selected(selector) => count(&selector.given()),
        }
    }
}

#[derive(Debug)]
pub enum Pattern {
    Name(Name),
    /// `name∘←`, which makes no local.
    Outer(Name),
    Left,
    System(System),
    Strand(Vec<Pattern>),
}

impl Pattern {
    fn for_parts(&self, visit: &mut impl FnMut(&Self)) {
        match self {
            Self::Strand(parts) => parts.iter().for_each(|part| part.for_parts(visit)),
            part => visit(part),
        }
    }
}
