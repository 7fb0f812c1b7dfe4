//! Follows a value back, one hop at a time: finds the last write, and asks the language what fed it.

use std::collections::VecDeque;

use super::backward::to_output;
use super::changes::{Trail, last_arrival};
use super::location::{Place, code_at, name_of};
use super::reason::{Subject, Why, WhyRow, Write};
use super::search::Traveller;
use crate::machine::{
    Armed, Cause, Deed, Feed, Label, Site, Slot, Source, Stop, Target, Until, Value,
};

/// Of one place, at one unfolding.
const MOST_WRITES: usize = 8;

/// Through steps that only move a value.
const MOST_HOPS: usize = 300;

pub fn of_place(traveller: &mut Traveller, slot: Slot, labels: &[Label]) -> Why {
    let (machine, step) = (&*traveller.machine, traveller.start);
    let feeds = machine.source_of(slot).unwrap_or_else(|| vec![slot.into()]);
    let (subject, pending) = (
        Subject::Place(slot, name_of(slot, labels, machine)),
        feeds.into_iter().map(|feed| (feed, step)).collect(),
    );
    Why {
        rows: vec![WhyRow {
            level: 0,
            step,
            subject,
            value: machine.read(slot),
            write: None,
            pending,
        }],
    }
}

/// Drops the question where its one answer says it again.
pub fn without_echo(mut why: Why) -> Why {
    if let [question, answer, rest @ ..] = &why.rows[..]
        && !question.is_folded()
        && answer.write.is_some()
        && (&question.subject, &question.value) == (&answer.subject, &answer.value)
        && rest.iter().all(|row| row.level > 1)
    {
        why.rows.remove(0);
        why.rows.iter_mut().for_each(|row| row.level -= 1);
    }
    why
}

pub async fn of_output(traveller: &mut Traveller, byte: usize) -> Why {
    to_output(traveller, byte).await;
    let cause = traveller
        .machine
        .cause(Target::Output(byte.saturating_sub(traveller.console.output().len())));
    let mut row = row_here(traveller, Subject::Output(byte), None, cause).await;
    row.value = traveller
        .console
        .output()
        .get(byte)
        .map(|&code| Value::Number { number: code.into(), bits: Some(8) });
    Why { rows: vec![row] }
}

/// Unfolds a row, and then those under it level by level, while this many more fit.
pub async fn unfold(
    traveller: &mut Traveller,
    why: &mut Why,
    row: usize,
    most: usize,
    labels: &[Label],
) {
    let (mut waiting, most) = (VecDeque::from([row]), why.rows.len() + most);
    while why.rows.len() < most
        && let Some(at) = waiting.pop_front()
    {
        // What stands for earlier writes gives way to them.
        let (stands_in, mut found) = (at > 0 && why.rows[at].write.is_none(), Vec::new());
        let (level, mut pending) = (
            why.rows[at].level + usize::from(!stands_in),
            VecDeque::from(std::mem::take(&mut why.rows[at].pending)),
        );
        while let Some(room @ 1..) = most.checked_sub(why.rows.len() + found.len())
            && let Some((feed, step)) = pending.pop_front()
        {
            found.extend(writes(traveller, feed, step, room.min(MOST_WRITES), labels).await);
        }
        why.rows[at].pending = pending.into();
        found.iter_mut().for_each(|row| row.level = level);
        let end = at
            + 1
            + why.rows[at + 1..].iter().take_while(|row| row.level >= level && !stands_in).count();
        let (start, count) = (end - usize::from(stands_in), found.len());
        waiting
            .iter_mut()
            .filter(|later| **later >= end)
            .for_each(|later| *later = *later + start + count - end);
        waiting.extend(
            (start..)
                .zip(&found)
                .filter(|(_, row)| row.is_folded() && row.write.is_some())
                .map(|(at, _)| at),
        );
        why.rows.splice(start..end, found);
    }
}

/// The rows for one value as it was at a step, newest first.
async fn writes(
    traveller: &mut Traveller,
    mut feed: Feed,
    mut step: u64,
    most: usize,
    labels: &[Label],
) -> Vec<WhyRow> {
    let mut rows = Vec::new();
    for _ in 0..MOST_HOPS {
        let slot = match feed.source {
            Source::Result { site, depth } => {
                return Vec::from_iter(result(traveller, (site, depth), step, feed.value).await);
            }
            Source::Place(slot) => slot,
        };
        let mut trail = Trail::of_stores(slot, step);
        loop {
            traveller.visit(step).await;
            let (subject, value) = (
                Subject::Place(slot, name_of(slot, labels, &*traveller.machine)),
                traveller.machine.read(slot),
            );
            let plain = |step, deed| {
                let write =
                    Some(Write { deed, place: None, code: String::new(), old: None, input: 0..0 });
                WhyRow {
                    level: 0,
                    step,
                    subject: subject.clone(),
                    value: value.clone(),
                    write,
                    pending: Vec::new(),
                }
            };
            if rows.len() + 1 >= most && !rows.is_empty() {
                rows.push(WhyRow {
                    write: None,
                    pending: vec![(slot.into(), step)],
                    ..plain(step, Deed::Initial)
                });
                return rows;
            }
            let old = match trail.next(traveller, true).await {
                Some(change) if change.place.is_none() => {
                    break rows.push(plain(change.step, Deed::Edited));
                }
                Some(change) => change.old,
                None if slot.birth() == 0
                    || value.as_ref().is_none_or(Value::is_zero) && slot.index >= 0 =>
                {
                    break rows.push(plain(slot.birth(), Deed::Initial));
                }
                None => {
                    traveller.visit(slot.birth() - 1).await;
                    None
                }
            };
            let cause = traveller.machine.cause(Target::Place(slot));
            step = traveller.step();
            if let (Deed::Moved, [from]) = (cause.deed, &cause.feeds[..]) {
                feed = from.clone();
                break;
            }
            let is_cleared =
                cause.deed == Deed::Looped && value.as_ref().is_some_and(Value::is_zero);
            let old = old.filter(|old| cause.adds && !old.is_zero() && !is_cleared);
            let (mut row, goes_on) =
                (row_here(traveller, subject, value, cause).await, old.is_some());
            row.write.iter_mut().for_each(|write| write.old = old.clone());
            rows.push(row);
            if !goes_on {
                return rows;
            }
        }
        if !rows.is_empty() {
            break;
        }
    }
    rows
}

/// For a function that has no steps of its own, its call. Otherwise its return.
async fn result(
    traveller: &mut Traveller,
    (site, depth): (Site, usize),
    step: u64,
    value: Option<Value>,
) -> Option<WhyRow> {
    let start = last_arrival(traveller, site, depth, step).await?;
    traveller.visit(start).await;
    let mut cause = traveller.machine.cause(Target::Result);
    if cause.deed == Deed::Called {
        traveller.visit(start + 1).await;
        let until = Until { step, depth_below: traveller.machine.depth(), ..Until::default() };
        while traveller.machine.depth() >= until.depth_below
            && traveller.step() < step
            && traveller.insist(|timeline| timeline.leg(&until, &mut Armed::default())).await
                == Stop::Paused
        {}
        traveller.visit(traveller.step() - 1).await;
        cause = Cause { formula: cause.formula, ..traveller.machine.cause(Target::Result) };
    }
    Some(row_here(traveller, Subject::Result, value, cause).await)
}

/// For the next step, which it then takes.
async fn row_here(
    traveller: &mut Traveller,
    subject: Subject,
    value: Option<Value>,
    cause: Cause,
) -> WhyRow {
    let (machine, step, read) =
        (&*traveller.machine, traveller.step(), traveller.console.input().1);
    let place = machine.site().map(|site| Place::of(site, machine));
    let code =
        cause.formula.or(machine.site().map(|site| code_at(site, machine))).unwrap_or_default();
    if matches!(cause.deed, Deed::Read | Deed::Written) {
        traveller.visit(step + 1).await;
    }
    let write = Some(Write {
        deed: cause.deed,
        place,
        code,
        old: None,
        input: read..traveller.console.input().1,
    });
    WhyRow {
        level: 0,
        step,
        subject,
        value,
        write,
        pending: cause.feeds.into_iter().map(|feed| (feed, step)).collect(),
    }
}
