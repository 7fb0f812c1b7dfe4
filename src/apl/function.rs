//! Functions and operators as values.

use std::rc::Rc;

use super::array::{SpaceId, Value};
use super::error::{Result, require};
use super::primitives::Primitive;
use super::syntax::{Body, Builtin, Class, Site};

/// Dropping, drawing and inverting a function recurse on it.
const DEEPEST: u32 = 500;

/// Whatever a name or an expression can stand for.
#[derive(Clone, Debug, Default)]
pub enum Item {
    /// What a function with no result gives.
    #[default]
    Nothing,
    Value(Value),
    Function(Function),
    Operator(Operator),
    /// A function with no argument, which is called where its name is read.
    Niladic(Function),
}

#[derive(Clone, Debug)]
pub struct Function {
    /// Its glyph, or the name that it was called by.
    pub site: Site,
    pub kind: Rc<Definition>,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub kind: Kind,
    /// The innermost frame whose names it can see.
    pub home: usize,
    /// Whether it has only primitives and arrays in it, and no train.
    pub is_one_step: bool,
    /// The names in the tacit definitions that it has been through, which its calls count as passing.
    named_at: Vec<Site>,
    written_at: Site,
    depth: u32,
    /// The functions and the items of the arrays in it, counting each as often as it is used.
    size: usize,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Primitive(&'static Primitive),
    Axis(Function, Value),
    /// An operator and its operands. One that it lacks is `Nothing`.
    Derived(Builtin, Item, Item),
    Dfn(Closure, Item, Item),
    Atop(Function, Function),
    Fork(Item, Function, Function),
    /// Runs in this namespace.
    Within(Function, Value),
}

/// A dfn cannot outlive the frame that it was written in, so a number is enough.
#[derive(Clone, Debug)]
pub struct Closure {
    pub body: Rc<Body>,
    pub frame: usize,
    pub space: SpaceId,
}

#[derive(Clone, Debug)]
pub enum Operator {
    Builtin(Builtin),
    Dop(Closure),
    /// A dyadic operator with its right operand.
    Bound(Rc<(Operator, Item)>),
}

impl From<Value> for Item {
    fn from(value: Value) -> Self {
        Self::Value(value)
    }
}

impl From<Function> for Item {
    fn from(function: Function) -> Self {
        Self::Function(function)
    }
}

impl Item {
    /// What has no value yet parses as an array, and is then a VALUE ERROR.
    pub fn class(&self) -> Class {
        match self {
            Self::Nothing | Self::Value(_) | Self::Niladic(_) => Class::Array,
            Self::Function(_) => Class::Function,
            Self::Operator(Operator::Builtin(operator)) => operator.class(),
            Self::Operator(Operator::Dop(closure)) => closure.body.class,
            Self::Operator(Operator::Bound(_)) => Class::MonadicOperator,
        }
    }

    /// Operators never are, as nothing needs to know.
    pub fn is_identical(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Nothing, Self::Nothing) => true,
            (Self::Value(own), Self::Value(other)) => own.is_identical(other),
            (Self::Function(own), Self::Function(other)) => Rc::ptr_eq(&own.kind, &other.kind),
            _ => false,
        }
    }

    /// For keeping in this frame: it no longer sees the names of any deeper one.
    pub fn detached(self, frame: usize) -> Result<Self> {
        Ok(match self {
            Self::Function(function) => function.detached(frame)?.into(),
            Self::Operator(Operator::Dop(own)) => {
                Self::Operator(Operator::Dop(Closure { frame: own.frame.min(frame), ..own }))
            }
            Self::Operator(Operator::Bound(bound)) => {
                let Self::Operator(operator) = Self::Operator(bound.0.clone()).detached(frame)?
                else {
                    return Ok(Self::Nothing);
                };
                Self::Operator(Operator::Bound(Rc::new((
                    operator,
                    bound.1.clone().detached(frame)?,
                ))))
            }
            other => other,
        })
    }

    /// For a copy in another namespace, whose names it then sees.
    pub fn moved_to(self, space: SpaceId) -> Result<Self> {
        let moved = |function: Function| match function.kind().clone() {
            Kind::Dfn(own, left, right) => {
                Function::new(Kind::Dfn(Closure { space, ..own }, left, right), function.site)
            }
            _ => Ok(function),
        };
        Ok(match self {
            Self::Function(function) => Self::Function(moved(function)?),
            Self::Niladic(function) => Self::Niladic(moved(function)?),
            Self::Operator(Operator::Dop(own)) => {
                Self::Operator(Operator::Dop(Closure { space, ..own }))
            }
            other => other,
        })
    }

    pub fn function(&self) -> Option<&Function> {
        if let Self::Function(function) = self { Some(function) } else { None }
    }

    pub fn value(&self) -> Option<&Value> {
        if let Self::Value(value) = self { Some(value) } else { None }
    }
}

impl Kind {
    /// What it is made of, from the left.
    pub fn parts(&self) -> Vec<Item> {
        let mut parts = match self {
            Self::Primitive(_) => vec![],
            Self::Within(function, space) => vec![space.clone().into(), function.clone().into()],
            Self::Axis(function, axis) => vec![function.clone().into(), axis.clone().into()],
            Self::Derived(_, left, right) | Self::Dfn(_, left, right) => {
                vec![left.clone(), right.clone()]
            }
            Self::Atop(left, right) => vec![left.clone().into(), right.clone().into()],
            Self::Fork(left, middle, right) => {
                vec![left.clone(), middle.clone().into(), right.clone().into()]
            }
        };
        parts.retain(|part| !matches!(part, Item::Nothing));
        parts
    }
}

impl Function {
    pub fn primitive(primitive: &'static Primitive, site: Site) -> Self {
        let is_one_step = !primitive.is_special();
        Self {
            site,
            kind: Rc::new(Definition {
                kind: Kind::Primitive(primitive),
                home: 0,
                is_one_step,
                named_at: Vec::new(),
                written_at: site,
                depth: 1,
                size: 1,
            }),
        }
    }

    pub fn new(kind: Kind, site: Site) -> Result<Self> {
        let parts = kind.parts();
        let size_of = |part: &Item| {
            part.function()
                .map_or_else(|| part.value().map_or(1, Value::len), |part| part.kind.size)
        };
        let size = parts.iter().map(size_of).fold(1, usize::saturating_add);
        let parts = || parts.iter().filter_map(Item::function).map(|part| &part.kind);
        let own = if let Kind::Dfn(closure, ..) = &kind { closure.frame } else { 0 };
        let is_one_step = matches!(kind, Kind::Axis(..) | Kind::Derived(..))
            && parts().all(|part| part.is_one_step);
        let (home, depth) = (
            parts().map(|part| part.home).fold(own, usize::max),
            parts().map(|part| part.depth).max().unwrap_or(0) + 1,
        );
        require!(depth <= DEEPEST, limit, "a function can be nested at most {DEEPEST} deep");
        let definition = Definition {
            kind,
            home,
            is_one_step,
            named_at: Vec::new(),
            written_at: site,
            depth,
            size,
        };
        Ok(Self { site, kind: Rc::new(definition) })
    }

    pub fn name_at(&mut self, site: Site) {
        if !self.kind.named_at.contains(&site) {
            Rc::make_mut(&mut self.kind).named_at.push(site);
        }
    }

    /// What a call of it passes: where it is called, where it is written, and its names.
    pub fn entry_sites(&self) -> impl Iterator<Item = Site> {
        let Definition { kind, written_at, named_at, .. } = &*self.kind;
        let is_elsewhere = self.site != *written_at;
        let (called, written) = match kind {
            // A train has no token of its own, and a dfn's brace is passed on entering it.
            Kind::Atop(..) | Kind::Fork(..) | Kind::Within(..) => (is_elsewhere, false),
            Kind::Dfn(closure, ..) => (true, closure.body.sites.0 != *written_at),
            _ => (true, is_elsewhere),
        };
        let own = [called.then_some(self.site), written.then_some(*written_at)];
        own.into_iter().flatten().chain(named_at.iter().copied())
    }

    /// Whether any of those is wanted, told quickly for a plain dfn.
    #[inline(always)]
    pub fn may_pass(&self, is_wanted: impl Fn(Site) -> bool) -> bool {
        match &*self.kind {
            Definition { kind: Kind::Dfn(closure, ..), written_at, named_at, .. }
                if closure.body.sites.0 == *written_at && named_at.is_empty() =>
            {
                is_wanted(self.site)
            }
            _ => self.entry_sites().any(is_wanted),
        }
    }

    pub fn derive(operator: Operator, left: Item, right: Item, site: Site) -> Result<Self> {
        let operator = match operator {
            Operator::Dop(closure) => return Self::new(Kind::Dfn(closure, left, right), site),
            Operator::Bound(bound) => {
                return Self::derive(bound.0.clone(), left, bound.1.clone(), site);
            }
            Operator::Builtin(operator) => operator,
        };
        let (has_left, has_right) = (left.function().is_some(), right.function().is_some());

        let fits = match operator {
            Builtin::Commute | Builtin::At => true,
            Builtin::Search | Builtin::Replace => !has_left,
            Builtin::Compose => has_left || has_right,
            Builtin::Outer => has_right,
            Builtin::Inner | Builtin::Over | Builtin::Behind => has_left && has_right,
            Builtin::Stencil | Builtin::Variant => has_left && !has_right,
            _ => has_left,
        };
        require!(fits, syntax, "{} cannot take these operands", operator.glyph());
        Self::new(Kind::Derived(operator, left, right), site)
    }

    pub fn kind(&self) -> &Kind {
        &self.kind.kind
    }

    /// What is under any `⍠`, and their options from the outermost in.
    pub fn without_variants(&self) -> (&Self, Vec<&Value>) {
        let (mut core, mut options) = (self, Vec::new());
        while let Kind::Derived(Builtin::Variant, Item::Function(inner), Item::Value(own)) =
            core.kind()
        {
            core = inner;
            options.push(own);
        }
        (core, options)
    }

    fn detached(&self, frame: usize) -> Result<Self> {
        if self.kind.home <= frame {
            return Ok(self.clone());
        }
        require!(self.is_small(), limit, "this function is too large to leave its dfn");
        let kind = match self.kind().clone() {
            Kind::Axis(inner, axis) => Kind::Axis(inner.detached(frame)?, axis),
            Kind::Within(inner, space) => Kind::Within(inner.detached(frame)?, space),
            Kind::Derived(operator, left, right) => {
                Kind::Derived(operator, left.detached(frame)?, right.detached(frame)?)
            }
            Kind::Dfn(own, left, right) => Kind::Dfn(
                Closure { frame: own.frame.min(frame), ..own },
                left.detached(frame)?,
                right.detached(frame)?,
            ),
            Kind::Atop(left, right) => Kind::Atop(left.detached(frame)?, right.detached(frame)?),
            Kind::Fork(left, middle, right) => {
                Kind::Fork(left.detached(frame)?, middle.detached(frame)?, right.detached(frame)?)
            }
            primitive @ Kind::Primitive(_) => primitive,
        };
        Self::new(kind, self.site)
    }

    /// Whether it can be drawn at once.
    pub fn is_small(&self) -> bool {
        self.kind.size <= 500
    }

    pub fn as_primitive(&self) -> Option<&'static Primitive> {
        if let Kind::Primitive(primitive) = self.kind() { Some(primitive) } else { None }
    }
}
