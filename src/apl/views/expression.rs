//! The user's APL in `print`, `set` and conditions, and the names in `watch`.

use std::time::{Duration, Instant};

use crate::apl::evaluator::{Evaluator, Halt, Home, Next};
use crate::apl::function::Item;
use crate::apl::runner::Apl;
use crate::apl::syntax::lexer::{Token, tokens};
use crate::apl::syntax::{Body, Name, Node, Subject, Tree};
use crate::machine::long_step::Lookout;
use crate::machine::{Alarm, Console, Slot};

/// The screen waits for an expression, so it cannot have long.
const LONGEST: Duration = Duration::from_secs(1);
const STEPS_BETWEEN_LOOKS: u64 = 4096;

/// A slot's index is one of these, or a name's key.
const LEFT: i64 = -1;
const RIGHT: i64 = -2;

/// Works on a copy of the state, so it changes nothing.
pub fn evaluate(apl: &Apl, text: &str, frame: usize) -> Result<Item, String> {
    // Only this way can it be a function.
    if let Ok(slot) = locate(apl, text, frame)
        && let Some(item @ (Item::Value(_) | Item::Function(_) | Item::Operator(_))) =
            apl.item_in(slot)
    {
        return Ok(item);
    }
    let (mut state, mut console, alarm) =
        (apl.state.stand_in(frame), Console::default(), Alarm::default());
    console.close_input();
    // With its alarm ringing, the evaluator comes back after each primitive.
    alarm.ring();
    let mut evaluator = Evaluator {
        state: &mut state,
        program: &apl.program,
        console: &mut console,
        alarm: &alarm,
        limits: apl.limits,
        credit: 0,
        last_step: u64::MAX,
    };
    evaluator.execute(text, 0).map_err(|error| error.to_string())?;
    let start = Instant::now();
    let _lookout = Lookout::post(move || start.elapsed() >= LONGEST);
    while start.elapsed() < LONGEST {
        evaluator.credit = STEPS_BETWEEN_LOOKS;
        evaluator.console.forget_past();
        match (evaluator.run(), &evaluator.state.next) {
            (Halt::Fault, Next::Fault(fault)) => return Err(fault.0.to_string()),
            (Halt::Paused, _) => {}
            _ => {
                return state
                    .stack
                    .pop()
                    .filter(|item| item.value().is_some())
                    .ok_or_else(|| "that has no result".to_owned());
            }
        }
    }
    Err("that takes more than a second to work out".to_owned())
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
    let (owner, name) =
        (apl.frame_born_at(slot.memory), apl.program.names.borrow().find(name.trim()));
    match (slot.index, owner, name, new) {
        (LEFT, Some(owner @ 1..), _, new @ Item::Value(_)) => {
            apl.state.frames[owner - 1].left = new
        }
        (RIGHT, Some(owner @ 1..), _, Item::Value(new)) => apl.state.frames[owner - 1].right = new,
        (_, _, Some(name), new @ Item::Value(_))
            if apl
                .state
                .at(apl.state.home(name, frame))
                .is_some_and(|old| old.value().is_some()) =>
        {
            *apl.state.at_mut(apl.state.home(name, frame)) = new;
        }
        _ => return Err("`set` gives a new array to a name that has one".to_owned()),
    }
    Ok(format!("{target}←{value}"))
}

pub fn locate(apl: &Apl, text: &str, frame: usize) -> Result<Slot, String> {
    let (state, text) = (&apl.state, text.trim());
    let birth = |frame: usize| frame.checked_sub(1).map_or(0, |index| state.frames[index].birth);
    match &tokens(text, false).take(2).collect::<Vec<_>>()[..] {
        [(_, Token::Special(Subject::Left))] if frame > 0 => {
            Ok(Slot { memory: birth(frame), index: LEFT })
        }
        [(_, Token::Special(Subject::Right))] if frame > 0 => {
            Ok(Slot { memory: birth(frame), index: RIGHT })
        }
        [(_, Token::Name)] => {
            let names = apl.program.names.borrow();
            let name =
                names.find(text).ok_or_else(|| format!("the program has no name `{text}`"))?;
            let owner = match state.home(name, frame) {
                Home::Local(_, owner) => owner,
                home if state.at(home).is_none_or(|item| matches!(item, Item::Nothing))
                    && frame > 0
                    && state.frames[frame - 1]
                        .body()
                        .is_some_and(|body| will_define(body, name)) =>
                {
                    frame
                }
                Home::Global(_) => 0,
            };
            Ok(Slot { memory: birth(owner), index: names.key(name).into() })
        }
        _ => Err(format!("`{text}` is not the name of a variable")),
    }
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
    let names = apl.program.names.borrow();
    Some(match slot.index {
        LEFT => "⍺".to_owned(),
        RIGHT => "⍵".to_owned(),
        key => names.text(names.with_key(key.try_into().ok()?)?).to_owned(),
    })
}

impl Apl {
    fn frame_born_at(&self, step: u64) -> Option<usize> {
        let found = self.state.frames.binary_search_by_key(&step, |frame| frame.birth);
        if step == 0 { Some(0) } else { found.ok().map(|index| index + 1) }
    }

    /// `None` if its frame is gone, and `Nothing` if it has no value yet.
    pub fn item_in(&self, slot: Slot) -> Option<Item> {
        let (state, frame) = (&self.state, self.frame_born_at(slot.memory)?);
        let item = match slot.index {
            LEFT => Some(&state.frames.get(frame.checked_sub(1)?)?.left),
            RIGHT => return Some(state.frames.get(frame.checked_sub(1)?)?.right.clone().into()),
            key => match self.program.names.borrow().with_key(key.try_into().ok()?) {
                Some(name) if frame == 0 => state.at(Home::Global(name)),
                name => state.locals[state.locals_of(frame)]
                    .iter()
                    .find(|local| Some(local.0) == name)
                    .map(|local| &local.1),
            },
        };
        Some(item.cloned().unwrap_or_default())
    }
}
