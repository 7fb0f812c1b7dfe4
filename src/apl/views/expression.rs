//! The user's APL in `print`, `set` and conditions, and the names in `watch`.

use crate::apl::Apl;
use crate::apl::evaluator::Next;
use crate::apl::evaluator::slots::{Index, LEFT, RIGHT, member_slot, space_of, subject_of};
use crate::apl::function::Item;
use crate::apl::syntax::lexer::{Token, is_name, tokens};
use crate::apl::syntax::{Body, Name, Node, Subject, Tree};
use crate::machine::Slot;

/// Works on a copy of the state, so it changes nothing.
pub fn evaluate(apl: &Apl, text: &str, frame: usize) -> Result<Item, String> {
    // Only this way can it be a function.
    if !text.contains('[')
        && let Ok(slot) = locate(apl, text, frame)
        && let Some(item @ (Item::Value(_) | Item::Function(_) | Item::Operator(_))) =
            apl.item_in(slot)
    {
        return Ok(item);
    } else if let [(_, Token::Special(subject))] =
        tokens(text, false).take(2).collect::<Vec<_>>()[..]
        && let item @ (Item::Function(_) | Item::Operator(_)) =
            apl.state.stand_in(frame).look_up(subject)
    {
        return Ok(item);
    }
    apl.state.evaluate(text, frame, &apl.program, apl.limits).map_err(|failure| failure.message)
}

/// Takes `NAME = VALUE`, `NAME[INDEXES] = VALUE`, or either with an arrow.
pub fn assign(apl: &mut Apl, text: &str, frame: usize) -> Result<String, String> {
    if apl.state.busy.is_some() || matches!(apl.state.next, Next::Fault(_)) {
        return Err("this step has been begun; go back a step first".to_owned());
    }
    let mut depth = 0;
    let divides = |(_, token): &(_, Token)| {
        depth += i32::from(matches!(token, Token::Mark('[')))
            - i32::from(matches!(token, Token::Mark(']')));
        depth == 0
            && (matches!(token, Token::Mark('←'))
                || matches!(token, Token::Function(function) if function.glyph == "="))
    };
    let (sign, _) = tokens(text, false)
        .find(divides)
        .ok_or("usage: set NAME = VALUE, or set NAME[INDEX] = VALUE")?;
    let (target, value) = (text[..sign.start].trim(), text[sign.end..].trim());
    let (name, indexes) = target.split_at(target.find('[').unwrap_or(target.len()));
    let slot = locate(apl, name, frame)?;
    let new = evaluate(
        apl,
        &if indexes.is_empty() {
            value.to_owned()
        } else {
            format!("{name}{{∆←⍺ ⋄ ∆{indexes}←⍵ ⋄ ∆}}{value}")
        },
        frame,
    )?;
    let (owner, subject) =
        (apl.state.frame_born_at(slot.memory), subject_of(slot, &apl.program.names.borrow()));
    let home = subject.and_then(|subject| apl.state.home_in(slot, subject));
    match (slot.index, owner, home, new) {
        (LEFT, Some(owner @ 1..), _, new @ Item::Value(_)) => {
            apl.state.frames[owner - 1].left = new
        }
        (RIGHT, Some(owner @ 1..), _, Item::Value(new)) => apl.state.frames[owner - 1].right = new,
        (_, _, Some(home), new @ Item::Value(_))
            if apl.state.at(home).is_some_and(|old| old.value().is_some()) =>
        {
            *apl.state.at_mut(home) = new
        }
        _ => return Err("`set` gives a new array to a name that has one".to_owned()),
    }
    if !apl.is_version_1 {
        apl.state.read_again();
        apl.settle();
    }
    Ok(format!("{target}←{value}"))
}

pub fn locate(apl: &Apl, text: &str, frame: usize) -> Result<Slot, String> {
    let (state, text) = (&apl.state, text.trim());

    match &tokens(text, false).take(2).collect::<Vec<_>>()[..] {
        [(_, Token::Special(Subject::Left))] if frame > 0 => {
            Ok(Slot { memory: state.birth_of(frame), index: LEFT })
        }
        [(_, Token::Special(Subject::Right))] if frame > 0 => {
            Ok(Slot { memory: state.birth_of(frame), index: RIGHT })
        }
        [(_, Token::Name)] => {
            let names = apl.program.names.borrow();
            let name =
                names.find(text).ok_or_else(|| format!("the program has no name `{text}`"))?;
            let is_unset =
                state.at(state.home(name, frame)).is_none_or(|item| matches!(item, Item::Nothing));
            let body = frame.checked_sub(1).and_then(|index| state.frames[index].body());
            if is_unset && body.is_some_and(|body| body.header.is_none() && will_define(body, name))
            {
                return Ok(Slot { memory: state.birth_of(frame), index: names.key(name).into() });
            }
            state.slot_of(Subject::Name(name), frame, &names).ok_or_else(String::new)
        }
        _ if let Some((name, indexes)) =
            text.strip_suffix(']').and_then(|text| text.split_once('['))
            && is_name(name.trim()) =>
        {
            locate_item(apl, locate(apl, name, frame)?, indexes, frame)
        }
        _ if let Some((space, member)) = text.rsplit_once('.')
            && is_name(member)
            && !space.contains(['←', ' ']) =>
        {
            let space = state
                .evaluate(space, frame, &apl.program, apl.limits)
                .map_err(|failure| failure.message)?;
            let space = space
                .value()
                .and_then(|space| space.space().ok())
                .ok_or("only a namespace has names in it")?;
            let names = apl.program.names.borrow();
            let name =
                names.find(member).ok_or_else(|| format!("the program has no name `{member}`"))?;
            Ok(member_slot(space, names.key(name)))
        }
        _ => Err(format!("`{text}` is not the name of a variable")),
    }
}

/// The indexes are worked out once, now.
fn locate_item(apl: &Apl, variable: Slot, indexes: &str, frame: usize) -> Result<Slot, String> {
    let origin = apl.state.stand_in(frame).settings.origin;
    let place = |text| {
        let index = evaluate(apl, text, frame)?.value().and_then(|index| index.integer().ok());
        index
            .and_then(|index| usize::try_from(index).ok()?.checked_sub(origin))
            .ok_or_else(|| format!("each index must be one whole number, from {origin} up"))
    };
    let index = Index { places: indexes.split(';').map(place).collect::<Result<_, _>>()?, origin };
    index
        .within(variable)
        .ok_or_else(|| "that item cannot be watched alone; name the whole variable".to_owned())
}

/// Whether the name is among those before an arrow, so that the dfn will make it local.
fn will_define(dfn: &Body, name: Name) -> bool {
    fn among(nodes: &[Node], name: Name, mut is_target: bool) -> bool {
        nodes.iter().rev().any(|node| match &node.tree {
            Tree::Subject(subject) => is_target && *subject == Subject::Name(name),
            Tree::Parentheses(nodes) => among(nodes, name, is_target),
            other => {
                is_target = matches!(other, Tree::Token(Token::Mark('←')));
                false
            }
        })
    }
    dfn.lines.iter().any(|line| among(&line.nodes, name, false))
}

pub fn name_of(apl: &Apl, slot: Slot) -> Option<String> {
    let names = Some(apl.program.names.borrow()).filter(|_| slot.is_a_cell())?;
    Some(match slot.index {
        LEFT => "⍺".to_owned(),
        RIGHT => "⍵".to_owned(),
        key if let Some(Index { places, origin }) = Index::of(slot) => {
            let indexes = Vec::from_iter(places.iter().map(|place| (place + origin).to_string()));
            format!("{}[{}]", names.text(names.with_key(key as u32)?), indexes.join(";"))
        }
        key if space_of(slot) == 0 => names.text(names.with_key(key as u32)?).to_owned(),
        key => format!(
            "{}.{}",
            apl.state.name_of_space(space_of(slot), &names)?,
            names.text(names.with_key(key as u32)?)
        ),
    })
}

impl Apl {
    /// `None` if its frame is gone, and `Nothing` if it has no value yet.
    pub fn item_in(&self, slot: Slot) -> Option<Item> {
        self.state.variable_of(slot, subject_of(slot, &self.program.names.borrow()))
    }
}
