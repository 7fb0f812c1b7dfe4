//! APL as a [`Machine`].

use std::ops::Range;
use std::sync::Arc;

use super::evaluator::{AFTER, Evaluator, Halt, Next, Probing, Scout, State};
use super::function::Kind;
use super::program::Program;
use super::settings::Settings;
use super::tally::Tally;
use super::{Apl, Options, snapshot, views};
use crate::machine::{
    Alarm, Armed, Assignment, Budget, Console, Edit, Fault, Goal, Happening, Outside, Probes,
    Rewind, Run, Scope, Site, Snapshot, Stop, Trigger, Until,
};
use crate::source::{Diagnostic, SourceFile};

/// Steps on single numbers do not look at the alarm, so they come in batches of this many.
const BATCH: u64 = 1 << 14;

const THROW: Trigger = Trigger::Catch(Happening::Throw);

impl Apl {
    pub fn new(options: &Options) -> Self {
        let state = State::new(Settings::new(options.seed));
        Self {
            program: Program::new(options.shows_trees, options.refuses_files),
            is_version_1: options.is_version_1,
            state,
            limits: options.limits,
            tally: None,
            probing: Probing::default(),
        }
    }

    /// `moments` are those that it judges.
    fn evaluator<'a>(
        &'a mut self,
        armed: &'a mut Armed,
        moments: Range<u64>,
        depth_below: usize,
        console: &'a mut Console,
        alarm: &'a Alarm,
    ) -> Evaluator<'a> {
        let mut evaluator =
            Evaluator::new(&mut self.state, &self.program, console, alarm, self.limits);
        if !armed.probes.is_empty() || depth_below > 0 {
            self.probing.take_up(&armed.probes, &self.program);
            evaluator.take_along(Scout {
                probing: &self.probing,
                armed,
                moments,
                depth_below,
                shown: views::shown,
                is_global: Default::default(),
            });
        }
        evaluator
    }

    fn take_steps(
        &mut self,
        steps: u64,
        until: &Until,
        armed: &mut Armed,
        console: &mut Console,
        alarm: &Alarm,
    ) -> Halt {
        let (step, own) = (self.state.step, self.tally.as_ref().and_then(|_| self.state.site()));
        let counted = own.map(|own| (own, self.state.sites().collect::<Vec<_>>()));
        let mut evaluator =
            self.evaluator(armed, step + 1..until.step, until.depth_below, console, alarm);
        let steps = if counted.is_some() || evaluator.waits_for_a_name() { 1 } else { steps };
        (evaluator.credit, evaluator.last_step) = (steps.min(BATCH), step + steps);
        evaluator.begin_turns();
        let halt = evaluator.run();
        drop(evaluator);
        if let Some((tally, (own, sites))) =
            self.tally.as_mut().zip(counted).filter(|_| self.state.step > step)
        {
            tally.count(own, &sites, self.state.just_entered().map(|body| body.sites.0));
        }
        halt
    }

    /// Goes up to the next step, so that there is one to show.
    pub(super) fn settle(&mut self) {
        Evaluator::new(
            &mut self.state,
            &self.program,
            &mut Console::default(),
            &Alarm::default(),
            self.limits,
        )
        .run();
    }

    /// Tries the next step on a copy, to see whether it fails.
    fn is_about_to_throw(&mut self) -> bool {
        let (state, tally) = (self.state.clone(), self.tally.take());
        let mut armed = Armed::new(&Probes::new(vec![THROW.into()], &[]), 0);
        let until = Until { step: state.step + 1, ..Until::default() };
        self.take_steps(1, &until, &mut armed, &mut Console::default(), &Alarm::default());
        (self.state, self.tally) = (state, tally);
        !armed.events.is_empty()
    }

    fn judge_throw(&mut self, armed: &mut Armed) {
        let step = self.state.step;
        if armed.probes.has(THROW) && self.is_about_to_throw() {
            self.evaluator(armed, step..step + 1, 0, &mut Console::default(), &Alarm::default())
                .throw();
        }
    }

    fn after(&self, site: u32) -> Goal {
        Goal::Arrive { site: Site(site | AFTER), depth: self.state.frames.len() }
    }
}

impl Run for Apl {
    fn run_armed(
        &mut self,
        until: &Until,
        armed: &mut Armed,
        console: &mut Console,
        alarm: &Alarm,
    ) -> Stop {
        let last = until.step.min(self.limits.last_step());
        loop {
            let step = self.state.step;
            let halt = match last.saturating_sub(step) {
                _ if self.state.site().is_none() => Halt::Finished,
                0 if step < until.step => return self.limits.out_of_steps().into(),
                0 => return Stop::Paused,
                _ if self.state.frames.len() < until.depth_below => {
                    self.take_steps(1, until, armed, console, alarm)
                }
                steps => self.take_steps(steps, until, armed, console, alarm),
            };
            match (halt, &self.state.next) {
                (Halt::Fault, Next::Fault(fault)) => return Fault(fault.0.to_string()).into(),
                (Halt::Input, _) => return Stop::Input,
                (Halt::Finished, _) => return Stop::Finished,
                _ => {}
            }
            if !armed.events.is_empty() {
                // It may have paused before it could find that the next step fails.
                if self.state.step < until.step {
                    self.judge_throw(armed);
                }
                return Stop::Paused;
            } else if alarm.has_rung()
                || console.needs_attention(until.written)
                || self.state.frames.len() < until.depth_below
            {
                return Stop::Paused;
            }
        }
    }

    fn judge(&mut self, armed: &mut Armed) {
        let step = self.state.step;
        self.evaluator(armed, step..step + 1, 0, &mut Console::default(), &Alarm::default())
            .judge();
        self.judge_throw(armed);
    }

    fn knows_of(&self, happening: Happening) -> bool {
        happening != Happening::Overflow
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

    fn count(&mut self, is_on: bool) {
        self.tally = is_on.then(Tally::default);
    }
}

impl Edit for Apl {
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

    fn abandon(&mut self, file: usize) {
        self.state.abandon(file.saturating_add(1));
        self.settle();
    }
}

impl Rewind for Apl {
    fn snapshot(&mut self, budget: &Budget, near: Option<&Snapshot>) -> Option<Snapshot> {
        snapshot::take(self, budget, near)
    }

    fn restore(&mut self, snapshot: &Snapshot) {
        snapshot::restore(self, snapshot);
        self.settle();
    }
}

impl Outside for Apl {}
