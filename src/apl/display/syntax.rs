//! A statement's syntax tree, for `--tree`. It is read back from the statement's code.

use super::trees::{Painter, Tree};
use crate::apl::error::Result;
use crate::apl::format::Picture;
use crate::apl::function::{Item, Operator};
use crate::apl::syntax::{Code, Op, Pattern, Target};

pub fn tree(code: &Code, painter: &Painter) -> Result<Picture> {
    let (mut stack, program) = (Vec::<Tree>::new(), painter.program);
    let token = |site| program.text_between((site, site)).to_owned();

    for op in &code.ops {
        let label = match op {
            Op::Push(_) | Op::Nothing | Op::Primitive(..) | Op::Operator(_) => {
                stack.push(painter.item(&match *op {
                    Op::Push(ref value) => value.clone().into(),
                    Op::Primitive(primitive, site) => program.primitive(primitive, site).into(),
                    Op::Operator(operator) => Item::Operator(Operator::Builtin(operator)),
                    _ => Item::Nothing,
                })?);
                continue;
            }
            Op::End | Op::AsFunction(_) | Op::Write(..) | Op::Late(_) | Op::Settled(_) => continue,
            Op::Load(_, site)
            | Op::System(_, site)
            | Op::Places(_, site)
            | Op::Command(_, site)
            | Op::Space(_, site)
            | Op::Control(site) => token(*site),
            Op::Dfn(body) => painter.dfn(body),
            Op::Member(_, site) => format!(".{}", token(*site)),
            Op::Within(body, _) => format!(".{}", program.text_between(body.sites)),
            Op::Turn => ":In".to_owned(),
            Op::Strand(..) => "strand".to_owned(),
            Op::Notation(_, count, _) => {
                let first = stack.len() - count;
                stack[first..].reverse();
                "⋄".to_owned()
            }
            Op::Index(..) => "[]".to_owned(),
            Op::Axis(_) => "axis".to_owned(),
            Op::Derive(..) => "derive".to_owned(),
            Op::Atop(_) => "atop".to_owned(),
            Op::Fork(_) => "fork".to_owned(),
            Op::Apply(_) => "apply".to_owned(),
            Op::Scalar(_, primitive, ..) => {
                stack.insert(stack.len() - 1, Tree::leaf(Picture::line(primitive.glyph)));
                "apply".to_owned()
            }
            Op::Assign(target, ..) => describe_target(target, painter) + "←",
        };
        let count = op.takes() + usize::from(matches!(op, Op::Scalar(..)));
        let children = stack.drain(stack.len() - count..).rev().collect();
        stack.push(Tree::node(&label, children)?);
    }
    Ok(stack.pop().map(|tree| tree.picture).unwrap_or_default())
}

fn describe(pattern: &Pattern, painter: &Painter) -> String {
    match pattern {
        Pattern::Name(name) => painter.program.names.borrow().text(*name).to_owned(),
        Pattern::Outer(name) => describe(&Pattern::Name(*name), painter) + "∘",
        Pattern::Member(_, _, name) => ".".to_owned() + &describe(&Pattern::Name(*name), painter),
        Pattern::Left => "⍺".to_owned(),
        Pattern::System(_) => "⎕".to_owned(),
        Pattern::Strand(patterns) => format!(
            "({})",
            patterns.iter().map(|pattern| describe(pattern, painter)).collect::<Vec<_>>().join(" ")
        ),
    }
}

fn describe_target(target: &Target, painter: &Painter) -> String {
    match target {
        Target::Pattern(pattern) => describe(pattern, painter),
        Target::Indexed(name, _) => describe(&Pattern::Name(*name), painter) + "[]",
        Target::Selected(selector) if selector.picks.is_empty() => String::new(),
        Target::Selected(selector) => {
            format!("(⊃{})", describe(&Pattern::Name(selector.name), painter))
        }
        Target::Member(target) => ".".to_owned() + &describe_target(target, painter),
    }
}
