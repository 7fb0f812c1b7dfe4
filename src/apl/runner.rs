//! APL as a [`Machine`].

use std::sync::Arc;

use super::Options;
use super::evaluator::{AFTER, Evaluator, Halt, Next, State};
use super::function::{Item, Kind};
use super::program::Program;
use super::settings::Settings;
use super::tally::Tally;
use super::{snapshot, views};
use crate::machine::{
    Alarm, Assignment, Budget, Console, Fault, Goal, Limits, Machine, Scope, Site, Snapshot, Stop,
    Until,
};
use crate::source::{Diagnostic, SourceFile};

/// Steps on single numbers do not look at the alarm, so they come in batches of this many.
const BATCH: u64 = 1 << 14;

pub struct Apl {
    pub program: Program,
    pub state: State,
    pub limits: Limits,
    pub tally: Option<Tally>,
}

impl Apl {
    pub fn new(options: &Options) -> Self {
        let state = State::new(Settings::new(options.seed));
        Self {
            program: Program::new(options.shows_trees),
            state,
            limits: options.limits,
            tally: None,
        }
    }

    fn take_steps(&mut self, steps: u64, console: &mut Console, alarm: &Alarm) -> Halt {
        Evaluator {
            credit: steps.min(BATCH),
            last_step: self.state.step + steps,
            state: &mut self.state,
            program: &self.program,
            console,
            alarm,
            limits: self.limits,
        }
        .run()
    }

    /// Goes up to the next step, so that there is one to show.
    fn settle(&mut self) {
        self.take_steps(0, &mut Console::default(), &Alarm::default());
    }

    /// For when something must be looked at after each step.
    fn take_one_step(&mut self, console: &mut Console, alarm: &Alarm) -> Halt {
        let (step, own) = (self.state.step, self.tally.as_ref().and_then(|_| self.state.site()));
        let counted = own.map(|own| (own, self.state.sites().collect::<Vec<_>>()));
        let halt = self.take_steps(1, console, alarm);
        if let Some((tally, (own, sites))) =
            self.tally.as_mut().zip(counted).filter(|_| self.state.step > step)
        {
            tally.count(own, &sites, self.state.just_entered().map(|body| body.sites.0));
        }
        halt
    }

    fn after(&self, site: u32) -> Goal {
        Goal::Arrive { site: Site(site | AFTER), depth: self.state.frames.len() }
    }
}

impl Machine for Apl {
    fn run(&mut self, until: &Until, console: &mut Console, alarm: &Alarm) -> Stop {
        let is_careful = !until.traps.is_empty() || until.depth_below > 0 || self.tally.is_some();
        let watched = |apl: &Self| {
            until.traps.slots.iter().map(|&slot| apl.item_in(slot)).collect::<Vec<_>>()
        };
        let (before, last) = (watched(self), until.step.min(self.limits.last_step()));
        loop {
            let step = self.state.step;
            let halt = match last.saturating_sub(step) {
                _ if self.state.site().is_none() => Halt::Finished,
                0 if step < until.step => return self.limits.out_of_steps().into(),
                0 => return Stop::Paused,
                _ if is_careful => self.take_one_step(console, alarm),
                steps => self.take_steps(steps, console, alarm),
            };
            match (halt, &self.state.next) {
                (Halt::Fault, Next::Fault(fault)) => return Fault(fault.0.to_string()).into(),
                (Halt::Input, _) => return Stop::Input,
                (Halt::Finished, _) => return Stop::Finished,
                _ => {}
            }
            let has_changed = |(old, new): (&Option<Item>, Option<Item>)| match (old, new) {
                (Some(old), Some(new)) => !old.is_identical(&new),
                (old, new) => old.is_some() != new.is_some(),
            };
            let is_trapped = || {
                self.state.frames.len() < until.depth_below
                    || self.state.sites().any(|site| until.traps.sites.contains(&Site(site)))
                    || before.iter().zip(watched(self)).any(has_changed)
            };
            if alarm.has_rung()
                || console.needs_attention(until.written)
                || (is_careful && is_trapped())
            {
                return Stop::Paused;
            }
        }
    }

    fn step_over(&self) -> Goal {
        let (state, depth) = (&self.state, self.state.frames.len());
        match state.call().filter(|call| matches!(call.function.kind(), Kind::Dfn(..))) {
            None => Goal::Step(state.step + 1),
            Some(call) if state.is_tail_call(&call.function) => Goal::DepthBelow(depth),
            Some(_) => match state.compounds().next_back() {
                Some(operator) if matches!(operator.kind(), Kind::Derived(..) | Kind::Axis(..)) => {
                    self.after(operator.site)
                }
                _ => Goal::DepthBelow(depth + 1),
            },
        }
    }

    fn step_back_over(&self) -> Goal {
        match (&self.state.next, self.state.frames.last()) {
            (Next::Leave(_), Some(frame)) => {
                Goal::Arrive { site: Site(frame.called_at), depth: self.state.frames.len() - 1 }
            }
            _ => Goal::Step(self.state.step),
        }
    }

    fn loop_exit(&self) -> Option<Goal> {
        let (function, depth) = self.state.innermost_compound()?;
        Some(Goal::Arrive { site: Site(function.site | AFTER), depth })
    }

    fn assign(&mut self, text: &str, scope: Scope) -> Result<Assignment, String> {
        views::assign(self, text, scope.frame).map(|text| Assignment { frame: scope.frame, text })
    }

    fn append(&mut self, file: &Arc<SourceFile>) -> Result<(), Diagnostic> {
        self.program.append(file)?;
        self.settle();
        Ok(())
    }

    fn truncate(&mut self, files: usize) {
        self.program.truncate(files);
    }

    fn count(&mut self, is_on: bool) {
        self.tally = is_on.then(Tally::default);
    }

    fn abandon(&mut self, file: usize) {
        self.state.abandon(file.saturating_add(1));
        self.settle();
    }

    fn snapshot(&mut self, budget: &Budget, near: Option<&Snapshot>) -> Option<Snapshot> {
        snapshot::take(self, budget, near)
    }

    fn restore(&mut self, snapshot: &Snapshot) {
        snapshot::restore(self, snapshot);
        self.settle();
    }
}
