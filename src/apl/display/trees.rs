//! Draws derived functions, and the syntax of statements, as trees.

use super::arrays;
use super::picture::Picture;
use crate::apl::error::Result;
use crate::apl::function::{Function, Item, Kind, Operator};
use crate::apl::program::Program;
use crate::apl::settings::Settings;
use crate::apl::syntax::{Body, Site};

pub struct Tree {
    pub picture: Picture,
    /// The column from which it hangs.
    stem: usize,
    /// Where the marked function is, and its width.
    pub mark: Option<(usize, usize, usize)>,
}

pub struct Painter<'a> {
    pub settings: &'a Settings,
    pub program: &'a Program,
    /// The function at this site is marked.
    pub marked: Option<Site>,
}

impl Tree {
    pub fn leaf(picture: Picture) -> Self {
        Self { picture, stem: 0, mark: None }
    }

    /// One child hangs to the left of the label, and others on both sides of it.
    pub fn node(label: &str, children: Vec<Self>) -> Result<Self> {
        let (label, mut lefts, mut right) = (Picture::line(label), Vec::new(), 0);
        for child in &children {
            lefts.push(right);
            right += child.picture.width.max(1) + 1;
        }
        let stems: Vec<usize> =
            children.iter().zip(&lefts).map(|(child, left)| left + child.stem).collect();
        let (first, last, stem) = match stems[..] {
            [] => return Ok(Self::leaf(label)),
            [only] => (only, right, right),
            [first, middle, last] => (first, last, middle),
            [first, .., last] => (first, last, first.midpoint(last)),
        };
        let top = usize::from(label.width > 0);
        let height = top + 1 + children.iter().map(|child| child.picture.height).max().unwrap_or(0);
        let mut picture = Picture::blank((right - 1).max(stem + label.width.max(1)), height)?;
        picture.paste(stem, 0, &label);
        (first..=last)
            .for_each(|x| picture.set(x, top, if stems.contains(&x) { '┬' } else { '─' }));
        picture.set(first, top, '┌');
        picture.set(last, top, '┐');
        picture.set(
            stem,
            top,
            if stem == last {
                '┘'
            } else if stems.contains(&stem) {
                '┼'
            } else {
                '┴'
            },
        );
        children
            .iter()
            .zip(&lefts)
            .for_each(|(child, &x)| picture.paste(x, top + 1, &child.picture));
        let mark = children.iter().zip(&lefts).find_map(|(child, left)| {
            child.mark.map(|(x, y, width)| (left + x, top + 1 + y, width))
        });
        Ok(Self { picture, stem, mark })
    }
}

impl Painter<'_> {
    pub fn item(&self, item: &Item) -> Result<Tree> {
        match item {
            Item::Nothing => Ok(Tree::leaf(Picture::default())),
            Item::Value(value) => arrays::picture(value, self.settings).map(Tree::leaf),
            Item::Function(function) => self.function(function),
            Item::Operator(Operator::Bound(bound)) => Tree::node(
                &self.operator(&bound.0),
                vec![self.item(&Item::Nothing)?, self.item(&bound.1)?],
            ),
            Item::Operator(operator) => Tree::node(&self.operator(operator), Vec::new()),
        }
    }

    fn operator(&self, operator: &Operator) -> String {
        match operator {
            Operator::Builtin(operator) => operator.glyph().to_owned(),
            Operator::Dop(closure) => self.dfn(&closure.body),
            Operator::Bound(bound) => self.operator(&bound.0),
        }
    }

    /// Its text on one line, or its name if that would be long.
    pub fn dfn(&self, body: &Body) -> String {
        match self.program.text_between(body.sites) {
            text if text.starts_with('{')
                && !text.contains('\n')
                && (self.marked.is_none() || text.chars().count() <= 16) =>
            {
                text.to_owned()
            }
            _ => self.program.name_of(body),
        }
    }

    fn function(&self, function: &Function) -> Result<Tree> {
        let label = match function.kind() {
            Kind::Primitive(primitive) => primitive.glyph.to_owned(),
            Kind::Axis(..) => "[]".to_owned(),
            Kind::Derived(operator, ..) => operator.glyph().to_owned(),
            Kind::Dfn(closure, ..) => self.dfn(&closure.body),
            Kind::Atop(..) | Kind::Fork(..) => String::new(),
        };
        let parts = function.kind().parts();
        let mut tree =
            Tree::node(&label, parts.iter().map(|part| self.item(part)).collect::<Result<_>>()?)?;
        if self.marked == Some(function.site) && !label.is_empty() {
            tree.mark = Some((tree.stem, 0, label.chars().count()));
        }
        Ok(tree)
    }

    /// As it would be written, for `]box off`.
    pub fn linear(&self, item: &Item) -> Result<String> {
        let Item::Function(function) = item else {
            return Ok(self.item(item)?.picture.lines().collect::<Vec<_>>().join(" "));
        };
        let wrapped = |part: &Item| match part.function().map(Function::kind) {
            Some(Kind::Atop(..) | Kind::Fork(..)) => Ok(format!("({})", self.linear(part)?)),
            _ => self.linear(part),
        };
        let text = match function.kind() {
            Kind::Primitive(primitive) => primitive.glyph.to_owned(),
            Kind::Axis(inner, axis) => format!(
                "{}[{}]",
                self.linear(&inner.clone().into())?,
                self.linear(&axis.clone().into())?
            ),
            Kind::Derived(operator, left, right) => {
                format!("{}{}{}", wrapped(left)?, operator.glyph(), wrapped(right)?)
            }
            Kind::Dfn(closure, left, right) => {
                format!("{}{}{}", wrapped(left)?, self.dfn(&closure.body), wrapped(right)?)
            }
            train => train.parts().iter().map(wrapped).collect::<Result<Vec<_>>>()?.join(" "),
        };
        crate::apl::array::memory::note(text.len()).map(|()| text)
    }
}
