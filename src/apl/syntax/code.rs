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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    /// Loads the numbers of a variable's items, or if true of its simple scalars, to select from.
    Places(Name, bool, Site),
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
    /// `is_whole` is for a selection that discloses: the item is replaced, not its items.
    Selected {
        name: Name,
        is_deep: bool,
        is_whole: bool,
    },
}

#[derive(Debug)]
pub enum Pattern {
    Name(Name),
    Left,
    System(System),
    Strand(Vec<Pattern>),
}
