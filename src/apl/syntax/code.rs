//! Code, first as a tree of brackets and then as operations on a stack, in APL's order of evaluation.

use std::cell::RefCell;
use std::rc::Rc;

use super::lexer::{System, Token};
use super::names::{Class, Fact, Subject};
use super::operators::Builtin;
use super::{Name, Site};
use crate::apl::array::Value;
use crate::apl::primitives::selective::Selector;
use crate::apl::primitives::{Primitive, Scalar};

/// A file, a function, or a text for `⍎`.
#[derive(Debug)]
pub struct Body {
    pub lines: Vec<Line>,
    /// What it is as a dfn.
    pub class: Class,
    /// The name that its definition gives it, and where.
    pub name: Option<(Name, Site)>,
    pub sites: (Site, Site),
    /// The line that each [`Mark`] stands for.
    pub marks: Vec<usize>,
    /// Only a traditional function has one.
    pub header: Option<Box<Header>>,
}

/// Where a jump goes: an index into [`Body::marks`].
pub type Mark = u32;

#[derive(Debug, Default)]
pub struct Header {
    pub left: Vec<Name>,
    pub right: Vec<Name>,
    pub operands: [Option<Name>; 2],
    /// All the names that it makes its own, these and its labels among them.
    pub locals: Vec<Name>,
    /// Whether any system variable is among them.
    pub has_own_settings: bool,
    /// Each with the number of its line.
    pub labels: Vec<(Name, usize)>,
    /// Where each numbered line starts. Number 0 is the way out.
    pub starts: Vec<usize>,
}

/// What a line of a control structure does with its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    Jump(Mark),
    /// Jumps if the value is this.
    Test(bool, Mark),
    /// `→`
    Branch,
    /// Holds the value as far as the mark.
    Begin(BlockKind, Mark),
    /// Assigns a loop's next item, or jumps if there is none.
    Turn(Mark),
    Case {
        is_list: bool,
        otherwise: Mark,
    },
    /// The last line of a traditional function, which is not written.
    Result {
        is_shy: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockKind {
    For,
    ForEach,
    Select,
    /// With where an error goes.
    Trap(Mark),
    /// A trap that has taken an error.
    Handler,
    With,
}

/// Array notation.
#[derive(Clone, Debug)]
pub enum Notation {
    Vector,
    Cells,
    Namespace(Rc<[Name]>),
}

/// The end of a part whose class is known only once it has run: `a.b` or `(⍎text)`.
#[derive(Clone, Copy, Debug)]
pub struct Late {
    /// The address of its node.
    pub node: usize,
    /// What it was parsed as.
    pub class: Class,
    /// Its operations before this one.
    pub length: usize,
    pub site: Site,
}

/// How to go on with a statement after a late part has turned out to be of another class.
#[derive(Clone, Debug)]
pub struct Resumption {
    pub code: Rc<Code>,
    pub at: usize,
    /// Items on the stack that the new code will make again.
    pub dropped: usize,
    /// The statement's other items. The late part waits under them.
    pub kept: usize,
}

/// A statement, or one side of a guard.
#[derive(Debug)]
pub struct Line {
    pub role: Role,
    /// There is at least one.
    pub nodes: Vec<Node>,
    /// That of its keyword, which is a step.
    pub keyword: Option<Site>,
    /// Its code, for each mix of its names' classes that it has met.
    pub parsed: RefCell<Vec<Rc<Code>>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Statement,
    Condition,
    ErrorNumbers,
    Guarded,
    Control(Control),
}

#[derive(Clone, Debug)]
pub struct Node {
    pub tree: Tree,
    /// Its first and last token.
    pub sites: (Site, Site),
}

#[derive(Clone, Debug)]
pub enum Tree {
    Token(Token),
    Subject(Subject),
    /// Numbers side by side, which brackets index as one.
    Numbers(Vec<Value>),
    Command(String),
    /// The result of a guard that has none.
    Nothing,
    /// The next item of the innermost `:For`.
    Turn,
    /// The namespace of this name, which is made if need be.
    Space(Option<Name>),
    Notation(Notation, Vec<Vec<Node>>),
    Parentheses(Vec<Node>),
    Brackets(Vec<Vec<Node>>),
    Dfn(Rc<Body>),
}

#[derive(Clone, Debug)]
pub struct Code {
    /// The last is `End`.
    pub ops: Vec<Op>,
    /// It holds while these have these classes.
    pub classes: Vec<(Subject, Class)>,
    pub facts: Vec<(Subject, Fact)>,
    /// The late parts that have run, with their classes.
    pub settled: Vec<(usize, Class)>,

    /// By the operation that ends a late part, and its class.
    pub resumptions: RefCell<Vec<(usize, Class, Resumption)>>,
    pub is_assignment: bool,
    /// Whether it is `⍺←`, a turn of `:For` or a result, none of which runs every time.
    pub may_be_skipped: bool,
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
    Turn,
    Space(Option<Name>, Site),
    /// Its items are on the stack with the last on top.
    Notation(Notation, usize, Site),
    /// Looks in the namespace on the stack.
    Member(Name, Site),
    /// Runs in the namespace on the stack.
    Within(Rc<Body>, Site),
    Late(Late),
    /// Brings up a late part from under so many items.
    Settled(usize),
    /// The step of a keyword.
    Control(Site),
    Command(Rc<str>, Site),
    Write(Rc<str>, Site),
    End,
}

#[derive(Debug)]
pub enum Target {
    Pattern(Pattern),
    Indexed(Name, Rc<[bool]>),
    Selected(Rc<Selector>),
    /// In the namespace on top of its indexes.
    Member(Box<Target>),
}

fn count(given: &[bool]) -> usize {
    given.iter().filter(|is_given| **is_given).count()
}

impl Op {
    /// The items that it takes from the stack. All but `Write` leave one.
    pub fn takes(&self) -> usize {
        match self {
            Self::Strand(items, _) | Self::Notation(_, items, _) => *items,
            Self::Index(indexes, _) => 1 + count(indexes),
            Self::AsFunction(_)
            | Self::Member(..)
            | Self::Within(..)
            | Self::Late(_)
            | Self::Control(_)
            | Self::End => 1,
            Self::Places(selector, _) => selector.is_member.into(),
            Self::Axis(_) | Self::Atop(_) | Self::Scalar(..) => 2,
            Self::Derive(sides, _) => 1 + count(sides),
            Self::Fork(_) => 3,
            Self::Apply([left, _]) => 2 + usize::from(left.is_some()),
            Self::Assign(target, modifies, _) => target.indexes() + usize::from(*modifies) + 1,
            _ => 0,
        }
    }

    /// Whether doing it a second time would do no harm.
    pub fn is_pure(&self) -> bool {
        matches!(
            self,
            Self::Push(_)
                | Self::Primitive(..)
                | Self::Operator(_)
                | Self::Load(..)
                | Self::Dfn(_)
                | Self::Strand(..)
                | Self::Axis(_)
                | Self::AsFunction(_)
                | Self::Derive(..)
                | Self::Atop(_)
                | Self::Fork(_)
        )
    }
}

/// The items that these leave on the stack. `None` if they take any that they did not put there.
pub fn height(ops: &[Op]) -> Option<usize> {
    ops.iter().try_fold(0_usize, |height, op| {
        Some(height.checked_sub(op.takes())? + usize::from(!matches!(op, Op::Write(..))))
    })
}

impl Target {
    pub fn for_subjects(&self, visit: &mut dyn FnMut(Subject)) {
        match self {
            Self::Pattern(pattern) => pattern.for_parts(&mut |part| match *part {
                Pattern::Name(name) | Pattern::Outer(name) | Pattern::Member(_, _, name) => {
                    visit(Subject::Name(name))
                }
                Pattern::Left => visit(Subject::Left),
                _ => {}
            }),
            Self::Indexed(name, _) => visit(Subject::Name(*name)),
            Self::Selected(selector) => visit(Subject::Name(selector.name)),
            Self::Member(target) => target.for_subjects(visit),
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
        match self {
            Self::Pattern(_) => 0,
            Self::Indexed(_, given) => count(given),
            Self::Selected(selector) => count(&selector.given()),
            Self::Member(target) => target.indexes() + 1,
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
    /// `a.b.c` among other names: the first, those between, and the last.
    Member(Subject, Vec<Name>, Name),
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

impl Body {
    pub fn defines_traditionally(&self) -> bool {
        let is_one = |node: &Node| matches!(&node.tree, Tree::Dfn(body) if body.header.is_some());
        self.lines.iter().any(|line| line.nodes.iter().any(is_one))
    }

    pub fn new(lines: Vec<Line>, sites: (Site, Site)) -> Self {
        Self { lines, class: Class::Function, name: None, sites, marks: Vec::new(), header: None }
    }
}

impl Line {
    pub fn new(role: Role, nodes: Vec<Node>, keyword: Option<Site>) -> Self {
        Self { role, nodes, keyword, parsed: RefCell::default() }
    }
}

impl Node {
    pub fn at(site: Site, tree: Tree) -> Self {
        Self { tree, sites: (site, site) }
    }

    pub fn arrow(site: Site) -> Self {
        Self::at(site, Tree::Token(Token::Mark('←')))
    }

    pub fn is_arrow(&self) -> bool {
        matches!(self.tree, Tree::Token(Token::Mark('←')))
    }

    pub fn is_dot(&self) -> bool {
        matches!(self.tree, Tree::Token(Token::Operator(Builtin::Inner)))
    }

    pub fn name(&self) -> Option<Name> {
        if let Tree::Subject(Subject::Name(name)) = self.tree { Some(name) } else { None }
    }
}
