//! The dfns that are usually given to `⌸` and `⌺`, whose results can be had all at once.

use super::groups::Groups;
use super::whole;
use crate::apl::array::{Axis, Kind as Storage, Shape, Value};
use crate::apl::function::{Function, Item, Kind};
use crate::apl::primitives::Primitive;
use crate::apl::syntax::lexer::Token;
use crate::apl::syntax::{Builtin, Role, Subject, Tree};

/// What the calls of an operand will give.
#[derive(Clone, Debug)]
pub struct Foreseen {
    /// With a cell for each call.
    pub results: Value,
    /// Of each call: in, one for each function, and out.
    pub steps: u64,
}

/// The glyphs of a dfn that is one statement with no names, numbers or brackets.
fn spelling(function: &Function) -> Option<String> {
    let Kind::Dfn(closure, Item::Nothing, Item::Nothing) = function.kind() else { return None };
    let [line] = &closure.body.lines[..] else { return None };
    (line.role == Role::Statement && closure.body.header.is_none()).then_some(())?;
    let glyphs = line.nodes.iter().map(|node| match node.tree {
        Tree::Token(Token::Function(primitive)) => Some(primitive.glyph),
        Tree::Token(Token::Operator(Builtin::Reduce)) => Some("/"),
        Tree::Subject(Subject::Left) => Some("⍺"),
        Tree::Subject(Subject::Right) => Some("⍵"),
        _ => None,
    });
    glyphs.collect()
}

/// `{≢⍵}` and `{+/⍵}`, and each after `⍺,`.
pub fn key(function: &Function, groups: &Groups) -> Option<Foreseen> {
    let spelling = spelling(function)?;
    let rest = spelling.strip_prefix("⍺,").filter(|_| groups.keys.rank() == 1);
    let totals = match rest.unwrap_or(&spelling) {
        "≢⍵" => groups.sizes().ok()?,
        "+/⍵" => groups.sums()?,
        _ => return None,
    };
    if rest.is_none() {
        return Some(Foreseen { results: totals, steps: 3 });
    }
    let row = |group| Some([groups.key(group).ok()?.first(), totals.item(group)]);
    let rows = (0..groups.count()).map(row).collect::<Option<Vec<_>>>()?;
    Some(Foreseen { results: Value::of(&[rows.len(), 2], rows.into_flattened()).ok()?, steps: 4 })
}

/// `{+/,⍵}`, and the same with `⌈ ⌊ ∨ ∧`, as a windowed reduction along each axis.
pub fn stencil(
    function: &Function,
    array: &Value,
    windows: &[(usize, usize)],
    frame: &[usize],
) -> Option<Foreseen> {
    let spelling = spelling(function)?;
    let glyph = spelling.strip_suffix("/,⍵")?;
    let is_in_any_order = match glyph {
        "+" => array.kind() <= Storage::Ints,
        "⌈" | "⌊" => array.kind().is_real(),
        "∨" | "∧" => array.is_boolean(),
        _ => false,
    };
    (is_in_any_order
        && windows.len() == array.rank()
        && windows.iter().all(|window| window.1 == 1))
    .then_some(())?;
    let fold = Function::primitive(Primitive::named(glyph)?, function.site);
    let padded: Shape =
        frame.iter().zip(windows).map(|(count, window)| count + window.0 - 1).collect();
    let corner = Vec::from_iter(windows.iter().map(|window| (1 - window.0 as i64) / 2));
    let mut results = array.window(&padded, &corner).ok()?;
    for (index, &(size, _)) in windows.iter().enumerate() {
        let axis = Axis::of(results.shape(), index);
        let shape = axis.resized(results.shape(), frame[index]);
        results = whole::reduce(&fold, &results, axis, (size, false), 0.0)
            .ok()??
            .with_shape(&shape)
            .ok()?;
    }
    Some(Foreseen { results, steps: 4 })
}
