//! A statement's syntax tree, for `--tree`. It is read back from the statement's code.

use super::trees::{Painter, Tree};
use crate::apl::error::Result;
use crate::apl::format::Picture;
use crate::apl::function::{Item, Operator};
use crate::apl::syntax::{Code, Op, Pattern, Target};

pub fn tree(code: &Code, painter: &Painter) -> Result<Picture> {
    let (mut stack, program) = (Vec::<Tree>::new(), painter.program);
    let token = |site| program.text_between((site, site)).to_owned();
    let given = |given: &[bool]| given.iter().filter(|is_given| **is_given).count();
    for op in &code.ops {
        let (label, count) = match op {
            Op::Push(_) | Op::Nothing | Op::Primitive(..) | Op::Operator(_) => {
                stack.push(painter.item(&match *op {
                    Op::Push(ref value) => value.clone().into(),
                    Op::Primitive(primitive, site) => program.primitive(primitive, site).into(),
                    Op::Operator(operator) => Item::Operator(Operator::Builtin(operator)),
                    _ => Item::Nothing,
                })?);
                continue;
            }
            Op::End | Op::AsFunction(_) | Op::Write(..) => continue,
            Op::Load(_, site)
            | Op::System(_, site)
            | Op::Places(_, site)
            | Op::Command(_, site) => (token(*site), 0),
            Op::Dfn(body) => (painter.dfn(body), 0),
            Op::Strand(count, _) => ("strand".to_owned(), *count),
            Op::Index(indexes, _) => ("[]".to_owned(), 1 + given(indexes)),
            Op::Axis(_) => ("axis".to_owned(), 2),
            Op::Derive(sides, _) => ("derive".to_owned(), 1 + given(sides)),
            Op::Atop(_) => ("atop".to_owned(), 2),
            Op::Fork(_) => ("fork".to_owned(), 3),
            Op::Apply([left, _]) => ("apply".to_owned(), 2 + usize::from(left.is_some())),
            Op::Scalar(_, primitive, ..) => {
                stack.insert(stack.len() - 1, Tree::leaf(Picture::line(primitive.glyph)));
                ("apply".to_owned(), 3)
            }
            Op::Assign(target, is_modified, _) => {
                let name = match &**target {
                    Target::Pattern(pattern) => describe(pattern, painter),
                    Target::Indexed(name, _) => describe(&Pattern::Name(*name), painter) + "[]",
                    Target::Selected(selector) if selector.picks.is_empty() => String::new(),
                    Target::Selected(selector) => {
                        format!("(⊃{})", describe(&Pattern::Name(selector.name), painter))
                    }
                };
                (format!("{name}←"), 1 + target.indexes() + usize::from(*is_modified))
            }
        };
        let children = stack.drain(stack.len() - count..).rev().collect();
        stack.push(Tree::node(&label, children)?);
    }
    Ok(stack.pop().map(|tree| tree.picture).unwrap_or_default())
}

fn describe(pattern: &Pattern, painter: &Painter) -> String {
    match pattern {
        Pattern::Name(name) => painter.program.names.borrow().text(*name).to_owned(),
        Pattern::Outer(name) => describe(&Pattern::Name(*name), painter) + "∘",
        Pattern::Left => "⍺".to_owned(),
        Pattern::System(_) => "⎕".to_owned(),
        Pattern::Strand(patterns) => format!(
            "({})",
            patterns.iter().map(|pattern| describe(pattern, painter)).collect::<Vec<_>>().join(" ")
        ),
    }
}
