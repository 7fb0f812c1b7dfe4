//! Judges probes as the evaluator goes. An event takes away its credit, so it pauses at that moment.
//!
//! Nothing that a condition can see changes between two steps. So each site is judged as soon as it
//! is passed on the way to the next step.

use std::ops::Range;

use smallvec::SmallVec;

use super::place::{self, AFTER};
use super::probing::{Probing, Watching};
use super::slots::{Index, space_of};
use super::{Evaluator, Next};
use crate::apl::array::{SpaceId, Value};
use crate::apl::function::{Function, Item, Kind};
use crate::apl::primitives::Selection;
use crate::apl::program::Program;
use crate::apl::settings::Settings;
use crate::apl::syntax::{Op, Site, Subject, Target};
use crate::machine::{self, Armed, Detail, Happening, Slot, Trigger};

pub struct Scout<'a> {
    pub probing: &'a Probing,
    pub armed: &'a mut Armed,
    /// The others are for the caller to judge.
    pub moments: Range<u64>,
    pub depth_below: usize,
    /// How the debugger takes an item.
    pub shown: fn(Item, &Settings, &Program) -> machine::Value,
    /// Whether each turn saw only global arrays at its last look.
    pub is_global: SmallVec<[bool; 4]>,
}

/// The part of a scout that the evaluator looks at all the time. Without one, it is empty.
#[derive(Clone, Copy, Default)]
pub struct Sentry<'a> {
    marks: &'a [u32],
    reads: &'a [Watching],
    minds_calls: bool,
    has_turns: bool,
    depth_below: usize,
}

/// A watched variable before a step.
pub struct Earlier {
    probe: usize,
    slot: Slot,
    subject: Subject,
    item: Item,
    /// Then the item is only that part. Holding the whole would make each write copy it.
    part: Option<Selection>,
    /// That of the target, if it is dotted.
    space: Option<SpaceId>,
}

pub type Before = SmallVec<[Earlier; 1]>;

impl<'a> Evaluator<'a> {
    pub fn take_along(&mut self, scout: Scout<'a>) {
        let Scout { probing, depth_below, .. } = scout;
        let (minds_calls, has_turns) = (probing.minds_calls, !probing.turns.is_empty());
        self.sentry = Sentry {
            marks: &probing.marks,
            reads: &probing.reads.0,
            minds_calls,
            has_turns,
            depth_below,
        };
        self.scout = Some(scout);
    }

    #[inline(always)]
    fn fire(&mut self, probe: usize, detail: impl FnOnce() -> Detail) {
        let Some(Scout { probing, armed, .. }) = &mut self.scout else { return };
        let (moment, condition) =
            ((self.state.step, self.state.frames.len()), probing.conditions[probe].as_ref());
        if condition.is_some_and(|condition| condition.is_plainly_false(self.state)) {
            return;
        }
        let verdict = || {
            condition
                .map_or(Ok(true), |it| it.verdict(false, self.state, self.program, self.limits))
        };
        armed.fire(probe, moment, verdict, detail);
        if !armed.events.is_empty() {
            self.credit = 0;
        }
    }

    /// The probes, if this moment is the evaluator's to judge.
    #[inline(always)]
    fn probing_now(&self) -> Option<&'a Probing> {
        self.scout
            .as_ref()
            .filter(|scout| scout.moments.contains(&self.state.step))
            .map(|scout| scout.probing)
    }

    #[inline(always)]
    pub(super) fn is_marked(&self, site: Site) -> bool {
        self.sentry.marks.get((site & !AFTER) as usize).is_some_and(|&mark| mark != 0)
    }

    #[inline(always)]
    pub(super) fn touch(&mut self, site: Site) {
        if self.is_marked(site) {
            self.touch_marked(site);
        }
    }

    #[inline(never)]
    fn touch_marked(&mut self, site: Site) {
        let Some(probing) = self.probing_now() else { return };
        for &(_, probe) in probing.groups[self.sentry.marks[(site & !AFTER) as usize] as usize - 1]
            .iter()
            .filter(|own| own.0 == site)
        {
            self.fire(probe, || Detail::Plain);
        }
    }

    #[inline(never)]
    pub(super) fn happen(&mut self, trigger: Trigger) {
        for probe in self.probing_now().into_iter().flat_map(|probing| probing.probes.with(trigger))
        {
            self.fire(probe, || Detail::Plain);
        }
    }

    #[inline(always)]
    pub(super) fn minds_calls(&self) -> bool {
        self.sentry.minds_calls
    }

    #[inline(always)]
    pub(super) fn load_watched(&mut self, subject: Subject) {
        if !self.sentry.reads.is_empty()
            && subject
                .number()
                .and_then(|number| self.sentry.reads.get(number as usize))
                .is_some_and(|on_it| !on_it.is_empty())
        {
            self.load_marked(subject);
        }
    }

    #[inline(never)]
    fn load_marked(&mut self, subject: Subject) {
        let Some(probing) = self.probing_now().filter(|_| !self.state.viewpoint.is_dotted) else {
            return;
        };
        for &(probe, slot) in probing.reads.on(subject) {
            if self.state.means(subject, slot) {
                self.fire(probe, || Detail::Read(slot));
            }
        }
    }

    pub(super) fn before_call(&mut self, function: &Function) {
        if !self.sentry.marks.is_empty() {
            place::for_sites_of(function, &mut |site| self.touch(site));
            function.kind.is_one_step.then(|| self.touch(function.site));
        }
        if self.minds_calls() && matches!(function.kind(), Kind::Dfn(..)) {
            self.happen(Trigger::Catch(Happening::Call));
        }
    }

    #[inline(always)]
    pub(super) fn after_entering(&mut self, brace: Site, name: Option<Site>) {
        // Without a name, it was called by its brace, which has been passed.
        if let Some(name) = name {
            self.touch(brace);
            self.touch(name);
        }
        if self.minds_calls() {
            self.happen(Trigger::Entry);
        }
        self.after_changing_frames();
    }

    #[inline(always)]
    pub(super) fn before_leaving(&mut self, brace: Site) {
        self.touch(brace);
        if self.minds_calls() {
            self.happen(Trigger::Catch(Happening::Return));
        }
    }

    #[inline(always)]
    pub(super) fn after_changing_frames(&mut self) {
        if self.sentry.has_turns {
            self.look_at_turns(|_| false);
        }
    }

    /// Whether a return from this frame must be the last step.
    #[inline(always)]
    pub(super) fn is_at_the_floor(&self) -> bool {
        self.state.frames.len() <= self.sentry.depth_below
    }

    /// Before a step that is an operation of a statement, or a store that ends one.
    pub(super) fn before_operation(&mut self, op: &Op, site: Site, is_store: bool) {
        // A keyword has been passed already, as the start of its statement.
        if !matches!(op, Op::Control(_)) {
            self.touch(site);
        }
        if let Op::Assign(target, true, _) = op
            && let Some(Item::Function(function)) =
                self.state.stack.iter().nth_back(target.indexes()).filter(|_| !is_store).cloned()
        {
            place::for_sites_of(&function, &mut |site| self.touch(site));
        }
        op.happening().into_iter().for_each(|happening| self.happen(Trigger::Catch(happening)));
    }

    /// Also at a run's first moment: only trying a step shows that it fails.
    pub fn throw(&mut self) {
        let Some(scout) = self.scout.as_ref().filter(|scout| self.state.step < scout.moments.end)
        else {
            return;
        };
        scout
            .probing
            .probes
            .with(Trigger::Catch(Happening::Throw))
            .for_each(|probe| self.fire(probe, || Detail::Plain));
    }

    /// Without a target, any variable may be about to change.
    pub(super) fn before_writing(&self, target: Option<&Target>) -> Before {
        let (Some(Scout { probing, .. }), mut before) = (&self.scout, Before::new()) else {
            return Before::new();
        };
        let mut note = |subject| {
            for &(probe, slot) in probing.writes.on(subject) {
                let Some(item) = self.state.variable_of(slot, Some(subject)) else {
                    continue;
                };
                let (item, part) = match target
                    .filter(|_| Index::of(slot).is_none())
                    .and_then(|target| self.part_of(&item, target))
                {
                    Some((old, part)) => (old.into(), Some(part)),
                    None => (item, None),
                };
                let space = self
                    .state
                    .stack
                    .last()
                    .filter(|_| matches!(target, Some(Target::Member(_))))
                    .and_then(|space| space.value()?.space().ok());
                before.push(Earlier { probe, slot, subject, item, part, space });
            }
        };
        match target {
            Some(target) => target.for_subjects(&mut note),
            None => probing.writes.subjects().for_each(note),
        }
        before
    }

    /// What an indexed assignment is about to replace. Its indexes are on top of the stack.
    fn part_of(&self, item: &Item, target: &Target) -> Option<(Value, Selection)> {
        let (Target::Indexed(_, given), mut stack) = (target, self.state.stack.iter().rev()) else {
            return None;
        };
        let indexes: Vec<_> = given
            .iter()
            .map(|&is_given| is_given.then(|| stack.next()?.value().cloned()).flatten())
            .collect();
        let part = Selection::new(item.value()?, &indexes, self.state.settings.origin).ok()?;
        Some((part.read(item.value()?).ok()?, part))
    }

    /// After that step, if it was taken.
    pub(super) fn after_writing(&mut self, target: Option<&Target>, before: Before) {
        let Some(Scout { shown, probing, .. }) = self.scout else { return };
        let (program, settings) = (self.program, self.state.settings);
        for Earlier { probe, slot, subject, item, part, space } in before {
            let Some(new) = self.state.variable_of(slot, Some(subject)) else { continue };
            let part = part.zip(new.value().cloned());
            let now = part.as_ref().and_then(|(part, whole)| part.read(whole).ok()).map(Item::from);
            let is_stored = matches!(probing.probes.list()[probe].trigger, Trigger::Store(_))
                && target.is_some_and(|target| {
                    matches!(target, Target::Pattern(_)) || Index::of(slot).is_none()
                })
                && space.map_or_else(
                    || self.state.means(subject, slot),
                    |space| (0, space) == (slot.memory, space_of(slot)),
                );
            let is_same = !is_stored
                && match (&item, now.as_ref().unwrap_or(&new)) {
                    (Item::Value(Value::Number(old)), Item::Value(Value::Number(new))) => {
                        old == new
                    }
                    (old, new) => {
                        old.is_identical(new)
                            || shown(old.clone(), &settings, program)
                                == shown(new.clone(), &settings, program)
                    }
                };
            let detail = || {
                let undone = part.and_then(|(part, mut whole)| {
                    part.write(&mut whole, item.value()?).ok().map(|()| whole.into())
                });
                Detail::Write {
                    slot,
                    old: shown(undone.unwrap_or(item), &settings, program),
                    new: shown(new, &settings, program),
                }
            };
            if !is_same {
                self.fire(probe, detail);
            }
        }
        if self.sentry.has_turns {
            self.look_at_turns(|subjects| target.is_none_or(|target| target.may_change(subjects)));
        }
    }

    /// Passes over those whose global arrays have not changed.
    #[inline(never)]
    fn look_at_turns(&mut self, has_changed: impl Fn(&[Subject]) -> bool) {
        let (Some(scout), state) = (&mut self.scout, &mut *self.state) else { return };

        for (&probe, was_global) in scout.probing.turns.iter().zip(&mut scout.is_global) {
            let Some(condition) = &scout.probing.conditions[probe] else { continue };
            if !scout.armed.gauges[probe].holds && condition.is_plainly_false(state) {
                *was_global = false;
                continue;
            }
            let is_global = |subjects: &&[Subject]| {
                subjects.iter().all(|&subject| state.is_global_array(subject))
            };
            let globals = condition.subjects.as_deref().filter(is_global);
            if !std::mem::replace(was_global, globals.is_some()) || globals.is_none_or(&has_changed)
            {
                let verdict = condition.verdict(true, state, self.program, self.limits);
                scout.armed.turn(probe, (state.step, state.frames.len()), verdict);
            }
        }
        if !scout.armed.events.is_empty() {
            self.credit = 0;
        }
    }

    /// If so, it may be made at any step, and the probes must then be laid out again.
    pub fn waits_for_a_name(&self) -> bool {
        self.scout.as_ref().is_some_and(|scout| scout.probing.waits_for_a_name.is_some())
    }

    /// Notes which turns hold already.
    pub fn begin_turns(&mut self) {
        let Some(Scout { probing, armed, is_global, .. }) = &mut self.scout else { return };
        *is_global = probing.turns.iter().map(|_| false).collect();
        for &probe in &probing.turns {
            let verdict = probing.conditions[probe]
                .as_ref()
                .map(|it| it.verdict(true, self.state, self.program, self.limits));
            armed.gauges[probe].holds = verdict == Some(Ok(true));
        }
    }

    /// At a pause, fires the probes that are about the next step. This is what they mean.
    pub fn judge(&mut self) {
        let has_failed = matches!(self.state.next, Next::Fault(_));
        let sites: Vec<Site> = self.state.sites().skip(has_failed.into()).collect();
        sites.into_iter().for_each(|site| self.touch(site));
        let own = self.state.viewpoint;
        self.state.look_from(self.state.undotted(self.state.frames.len()));
        Vec::from_iter(self.state.loaded())
            .into_iter()
            .for_each(|subject| self.load_watched(subject));
        self.state.look_from(own);
        let entry = self.state.just_entered().map(|_| Trigger::Entry);
        self.state
            .happening()
            .map(Trigger::Catch)
            .into_iter()
            .chain(entry)
            .for_each(|trigger| self.happen(trigger));
    }
}
