//! Draws derived functions, and the syntax of statements, as trees.

use std::ops::Range;

use crate::apl::error::Result;
use crate::apl::format::{Picture, arrays};
use crate::apl::function::{Function, Item, Kind, Operator};
use crate::apl::program::Program;
use crate::apl::settings::Settings;
use crate::apl::syntax::{Body, Site};

pub struct Tree {
    pub picture: Picture,
    /// The columns that each line takes.
    rows: Vec<Range<usize>>,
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
        Self {
            rows: vec![0..picture.width.max(1); picture.height.max(1)],
            picture,
            stem: 0,
            mark: None,
        }
    }

    /// Where each goes, as near to those before it as their outlines allow. A middle one is centred.
    fn packed(children: &[Self]) -> Vec<usize> {
        let (mut ends, mut lefts) = (Vec::<usize>::new(), Vec::new());
        // Each may reach further left than the first, so all start well to the right.
        let margin = children.iter().map(|child| child.picture.width).max().unwrap_or(0);
        for child in children {
            let clear =
                ends.iter().zip(&child.rows).map(|(end, row)| (end + 1).saturating_sub(row.start));
            let left = clear.max().unwrap_or(margin);
            ends.resize(ends.len().max(child.rows.len()), 0);
            ends.iter_mut().zip(&child.rows).for_each(|(end, row)| *end = left + row.end);
            lefts.push(left);
        }
        if let ([first, middle, last], [left, own, right]) = (children, &mut lefts[..]) {
            let spare = middle.rows.iter().zip(&last.rows);
            let spare = spare.map(|(row, next)| *right + next.start - (*own + row.end + 1)).min();
            let centre = (*left + first.stem + *right + last.stem).div_ceil(2);
            *own += centre.saturating_sub(*own + middle.stem).min(spare.unwrap_or(0));
        }
        let least = lefts.iter().copied().min().unwrap_or(0);
        lefts.into_iter().map(|left| left - least).collect()
    }

    /// One child hangs to the left of the label, and others on both sides of it.
    pub fn node(label: &str, children: Vec<Self>) -> Result<Self> {
        let (label, lefts) = (Picture::line(label), Self::packed(&children));
        let placed = || children.iter().zip(lefts.iter().copied());
        let stems: Vec<usize> = placed().map(|(child, left)| left + child.stem).collect();
        let (first, last, stem) = match stems[..] {
            [] => return Ok(Self::leaf(label)),
            [only] => (only, only + 2, only + 2),
            [first, middle, last] => (first, last, middle),
            [first, .., last] => (first, last, first.midpoint(last)),
        };
        let top = usize::from(label.width > 0);
        let mut rows = vec![stem..stem + label.width; top];
        rows.push(first..last + 1);
        for (child, left) in placed() {
            for (y, row) in (top + 1..).zip(&child.rows) {
                match rows.get_mut(y) {
                    Some(wider) => wider.end = left + row.end,
                    None => rows.push(left + row.start..left + row.end),
                }
            }
        }
        let width = rows.iter().map(|row| row.end).max().unwrap_or(0);
        let mut picture = Picture::blank(width, rows.len())?;
        picture.paste(stem, 0, &label);
        (first..=last).for_each(|x| picture.set(x, top, '─'));
        stems.iter().for_each(|&x| picture.set(x, top, '┬'));
        picture.set(first, top, '┌');
        picture.set(last, top, '┐');
        let joint = if stems.contains(&stem) { '┼' } else { '┴' };
        picture.set(stem, top, if stem == last { '┘' } else { joint });
        for (child, left) in placed() {
            for (y, row) in child.rows.iter().enumerate().take(child.picture.height) {
                let cells = child.picture.row(y).iter().enumerate().take(row.end).skip(row.start);
                cells.for_each(|(x, &cell)| picture.set(left + x, top + 1 + y, cell));
            }
        }
        let mark = placed().find_map(|(child, left)| {
            child.mark.map(|(x, y, width)| (left + x, top + 1 + y, width))
        });
        Ok(Self { picture, rows, stem, mark })
    }
}

impl Painter<'_> {
    pub fn item(&self, item: &Item) -> Result<Tree> {
        match item {
            Item::Nothing => Ok(Tree::leaf(Picture::default())),
            Item::Value(value) => arrays::picture(value, self.settings).map(Tree::leaf),
            Item::Function(function) | Item::Niladic(function) => self.function(function),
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
            Kind::Within(..) => ".".to_owned(),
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
        let on_the_right = |part: &Item| match part.function() {
            Some(function) if !function.kind().parts().is_empty() => {
                Ok(format!("({})", self.linear(part)?))
            }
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
                format!("{}{}{}", wrapped(left)?, operator.glyph(), on_the_right(right)?)
            }
            Kind::Dfn(closure, left, right) => {
                format!("{}{}{}", wrapped(left)?, self.dfn(&closure.body), on_the_right(right)?)
            }
            train => train.parts().iter().map(wrapped).collect::<Result<Vec<_>>>()?.join(" "),
        };
        crate::apl::array::memory::note(text.len()).map(|()| text)
    }
}
