//! A parsed statement: operations on a stack, in the order in which APL evaluates them.

use std::rc::Rc;

use super::lexer::System;
use super::{Body, Name, Site};
use crate::apl::function::Item;
use crate::apl::primitives::{Primitive, Scalar};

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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Array,
    Function,
    MonadicOperator,
    DyadicOperator,
    /// `/ ⌿ \ ⍀`: a function after an array, and otherwise an operator.
    Hybrid,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    Name(Name),
    Left,
    Right,
    LeftOperand,
    RightOperand,
    OwnFunction,
    OwnOperator,
}

/// The first and last token of the left argument, and of the right.
pub type Extent = [Option<(Site, Site)>; 2];

/// What is further left in the source is nearer the top of the stack.
#[derive(Clone, Debug)]
pub enum Op {
    Push(Item),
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

/// The target of a selective assignment: an item that `⊃` picks, and then perhaps some of its own.
#[derive(Debug)]
pub struct Selector {
    pub name: Name,
    /// For each `⊃` next to the name, the rightmost first: whether it has a path on the stack.
    pub picks: Vec<bool>,
    pub part: Part,
}

/// What is selected of the picked item.
#[derive(Debug)]
pub enum Part {
    Whole,
    /// Says which of the indexes are given.
    Brackets(Rc<[bool]>),
    /// By `⌷`, with its left argument.
    Squad,
    /// By any functions, which are applied to numbers that stand in for the items.
    Numbered {
        /// The indexes that lie on top of the paths when the items are numbered.
        covering: usize,
        /// How far into the item the functions look.
        levels: usize,
        /// Whether the last takes out one item.
        discloses: bool,
    },
}

impl Subject {
    /// Only a variable has one.
    #[inline(always)]
    pub fn number(self) -> Option<u32> {
        match self {
            Self::Left => Some(0),
            Self::Right => Some(1),
            Self::Name(name) => Some(name + 2),
            _ => None,
        }
    }

    pub fn numbered(number: u32) -> Self {
        match number {
            0 => Self::Left,
            1 => Self::Right,
            _ => Self::Name(number - 2),
        }
    }
}

impl Selector {
    /// Which of its indexes are on the stack, from the top: those of the part, then the paths.
    pub fn given(&self) -> Vec<bool> {
        let part: &[bool] = match &self.part {
            Part::Whole => &[],
            Part::Brackets(given) => given,
            Part::Squad | Part::Numbered { .. } => &[true],
        };
        part.iter().copied().chain(std::iter::repeat_n(true, self.paths())).collect()
    }

    pub fn paths(&self) -> usize {
        self.picks.iter().filter(|has_path| **has_path).count()
    }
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
