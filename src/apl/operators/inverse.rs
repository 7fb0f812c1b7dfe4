//! The functions that undo others, for `⍣` with a negative count.

use crate::apl::array::Value;
use crate::apl::error::{self, Result};
use crate::apl::function::{Function, Item, Kind};
use crate::apl::primitives::{
    FIRST_CELL, INVERSE_CATENATE, INVERSE_DECODE, INVERSE_WHERE, Primitive,
};
use crate::apl::syntax::{Builtin, Site};

/// Makes functions that are all at one place in the source.
#[derive(Clone, Copy)]
struct Maker(Site);

/// With a left argument, the inverse takes that same one.
pub fn of(function: &Function, has_left: bool) -> Result<Function> {
    Maker(function.site)
        .invert(function, has_left)
        .ok_or_else(|| error::domain("this function has no inverse that retape knows"))
}

impl Maker {
    fn glyph(self, glyph: &str) -> Option<Function> {
        Some(Function::primitive(Primitive::named(glyph)?, self.0))
    }

    fn derive(
        self,
        left: impl Into<Item>,
        operator: Builtin,
        right: impl Into<Item>,
    ) -> Option<Function> {
        Function::new(Kind::Derived(operator, left.into(), right.into()), self.0).ok()
    }

    fn commute(self, function: Function) -> Option<Function> {
        self.derive(function, Builtin::Commute, Item::Nothing)
    }

    fn compose(self, left: impl Into<Item>, right: impl Into<Item>) -> Option<Function> {
        self.derive(left, Builtin::Compose, right)
    }

    /// `(adjust ⍺) function ⍵`
    fn with_left(self, adjust: &str, function: Function) -> Option<Function> {
        self.commute(self.compose(self.commute(function)?, self.glyph(adjust)?)?)
    }

    fn invert(self, function: &Function, has_left: bool) -> Option<Function> {
        use Builtin::*;
        use Item::{Function as F, Value as A};
        match (function.kind(), has_left) {
            (Kind::Primitive(primitive), false) => self.monadic(primitive.glyph),
            (Kind::Primitive(primitive), true) => self.for_right(primitive.glyph),
            (Kind::Derived(Commute, F(f), _), true) => self.for_left(f),
            (Kind::Derived(Commute, F(f), _), false) => match f.as_primitive()?.glyph {
                "+" => self.compose(self.glyph("÷")?, Value::from(2.0)),
                "×" => self.compose(self.glyph("*")?, Value::from(0.5)),
                _ => None,
            },
            (Kind::Derived(Power, F(f), A(count)), _) => {
                self.derive(f.clone(), Power, Value::from(-count.integer().ok()? as f64))
            }
            (Kind::Derived(Compose, A(fixed), F(f)), false) => {
                self.compose(fixed.clone(), self.invert(f, true)?)
            }
            (Kind::Derived(Compose, F(f), A(fixed)), false) => {
                self.compose(fixed.clone(), self.for_left(f)?)
            }
            (Kind::Derived(Compose, F(f), F(g)), _) => {
                self.derive(self.invert(g, false)?, Rank, self.invert(f, has_left)?)
            }
            (Kind::Atop(f, g) | Kind::Derived(Rank, F(f), F(g)), _) => {
                self.compose(self.invert(g, has_left)?, self.invert(f, false)?)
            }
            (Kind::Fork(A(fixed), f, g), _) => self.compose(
                self.invert(g, has_left)?,
                self.compose(fixed.clone(), self.invert(f, true)?)?,
            ),
            (
                Kind::Derived(operator @ (Each | Rank), F(f), operand @ (A(_) | Item::Nothing)),
                _,
            ) => self.derive(self.invert(f, has_left)?, *operator, operand.clone()),
            (Kind::Derived(Over, F(f), F(g)), false) => {
                self.compose(self.invert(g, false)?, self.invert(f, false)?)
            }
            (Kind::Derived(Behind, F(f), F(g)), true) => {
                self.derive(f.clone(), Behind, self.invert(g, true)?)
            }
            (Kind::Derived(Outer, _, F(f)), true) => {
                let first = self.derive(
                    self.compose(self.glyph("⊂")?, self.glyph("⊃")?)?,
                    Rank,
                    self.glyph("⊣")?,
                )?;
                let each = self.derive(self.invert(f, true)?, Each, Item::Nothing)?;
                let cell = Function::primitive(&FIRST_CELL, self.0);
                Function::new(Kind::Fork(first.into(), each, cell), self.0).ok()
            }
            (Kind::Derived(Inner, F(f), F(g)), true)
                if (f.as_primitive()?.glyph, g.as_primitive()?.glyph) == ("+", "×") =>
            {
                self.commute(self.glyph("⌹")?)
            }
            (Kind::Derived(Scan | ScanFirst, ..), false) => self.unscan(function, None),
            (Kind::Axis(inner, axis), _) => {
                let along = |glyph| self.along(self.glyph(glyph)?, Some(axis));
                match (inner.as_primitive().map(|primitive| primitive.glyph), has_left) {
                    (None, false) => self.unscan(inner, Some(axis)),
                    (Some("⌽" | "⊖"), false) | (Some("-" | "÷" | "=" | "≠"), true) => {
                        Some(function.clone())
                    }
                    (Some("⌽" | "⊖"), true) => self.with_left("-", function.clone()),
                    (Some("↓" | "⊂"), false) => along("↑"),
                    (Some("+"), true) => self.commute(along("-")?),
                    (Some("×"), true) => self.commute(along("÷")?),
                    (Some("\\" | "⍀"), true) => along("/"),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    fn along(self, function: Function, axis: Option<&Value>) -> Option<Function> {
        let Some(axis) = axis else { return Some(function) };
        Function::new(Kind::Axis(function, axis.clone()), self.0).ok()
    }

    /// Undoes each pair of neighbours, with the identity before the first.
    fn unscan(self, scan: &Function, axis: Option<&Value>) -> Option<Function> {
        let (reduce, join, f) = match scan.kind() {
            Kind::Derived(Builtin::Scan, Item::Function(f), _) => (Builtin::Reduce, ",", f),
            Kind::Derived(Builtin::ScanFirst, Item::Function(f), _) => {
                (Builtin::ReduceFirst, "⍪", f)
            }
            _ => return None,
        };
        let primitive = f.as_primitive().filter(|primitive| "+×≠=".contains(primitive.glyph))?;
        let undo = self.along(self.derive(self.invert(f, true)?, reduce, Item::Nothing)?, axis)?;
        self.compose(
            self.compose(Value::from(2.0), undo)?,
            self.compose(primitive.identity()?, self.along(self.glyph(join)?, axis)?)?,
        )
    }

    fn monadic(self, glyph: &str) -> Option<Function> {
        const PAIRS: [[&str; 2]; 3] = [["*", "⍟"], ["⊂", "⊃"], ["↑", "↓"]];
        match glyph {
            "+" | "-" | "÷" | "~" | "⌽" | "⊖" | "⍉" | "⊢" | "⊣" | "⌹" | "⌷" | "⎕UCS" => {
                self.glyph(glyph)
            }
            "○" => self.compose(self.glyph("÷")?, Value::from(std::f64::consts::PI)),
            "⍳" => self.glyph("≢"),
            "⍸" => Some(Function::primitive(&INVERSE_WHERE, self.0)),
            _ => PAIRS
                .iter()
                .find(|pair| pair.contains(&glyph))
                .and_then(|pair| self.glyph(pair[usize::from(pair[0] == glyph)])),
        }
    }

    /// Given `⍺` and `⍺ glyph x`, finds `x`.
    fn for_right(self, glyph: &str) -> Option<Function> {
        match glyph {
            "-" | "÷" | "=" | "≠" | "⊢" | "⎕UCS" => self.glyph(glyph),
            "+" => self.commute(self.glyph("-")?),
            "×" => self.commute(self.glyph("÷")?),
            "*" => self.glyph("⍟"),
            "⍟" => self.glyph("*"),
            "⊤" => self.glyph("⊥"),
            "⊥" => Some(Function::primitive(&INVERSE_DECODE, self.0)),
            "○" | "⌽" | "⊖" => self.with_left("-", self.glyph(glyph)?),
            "⍉" => self.with_left("⍋", self.glyph(glyph)?),
            "\\" => self.glyph("/"),
            "⍀" => self.glyph("⌿"),
            "," | "⍪" => {
                Some(Function::primitive(&INVERSE_CATENATE[0][usize::from(glyph == "⍪")], self.0))
            }
            "/" => self.glyph("\\"),
            "⌿" => self.glyph("⍀"),
            _ => None,
        }
    }

    /// Given `⍺` and `x function ⍺`, finds `x`.
    fn for_left(self, function: &Function) -> Option<Function> {
        if let Kind::Derived(Builtin::Commute, Item::Function(inner), _) = function.kind() {
            return self.invert(inner, true);
        }
        match function.as_primitive()?.glyph {
            symmetric @ ("+" | "×" | "=" | "≠") => self.for_right(symmetric),
            "-" => self.glyph("+"),
            glyph @ ("," | "⍪") => {
                Some(Function::primitive(&INVERSE_CATENATE[1][usize::from(glyph == "⍪")], self.0))
            }
            "÷" => self.glyph("×"),
            "*" => self.with_left("÷", self.commute(self.glyph("*")?)?),
            "⍟" => self.compose(self.glyph("*")?, self.glyph("÷")?),
            _ => None,
        }
    }
}
