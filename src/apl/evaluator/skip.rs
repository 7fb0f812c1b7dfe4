//! Passes over calls whose results are foreseen, and counts their steps all the same.

use super::Evaluator;
use crate::apl::error::Result;
use crate::apl::function::{Function, Kind};
use crate::apl::operators::{Map, Progress};

impl Evaluator<'_> {
    pub(super) fn skip(&mut self, map: Box<Map>) -> Result<Progress> {
        let (left, steps) = map.calls_left();
        // The last step of a run is always taken in earnest.
        let fitting = self.last_step.saturating_sub(self.state.step + 1) / steps;
        let may_skip = self.credit > 1
            && self.state.frames.len() < self.limits.depth
            && !self.is_observed(map.function());
        let calls = if may_skip { left.min(fitting) } else { 0 };
        if calls > 0 {
            let state = &mut *self.state;
            state.step += calls * steps;
            state.passed.clear();
            (state.returned_at, state.is_shy) = (state.step, false);
            (state.last_result, self.kept_at) = (map.foreseen_result(calls as usize), state.step);
            self.credit = self.credit.min(self.last_step - state.step);
        }
        map.skip(calls as usize)
    }

    fn is_observed(&self, function: &Function) -> bool {
        let (Some(scout), Kind::Dfn(closure, ..)) = (&self.scout, function.kind()) else {
            return false;
        };
        let (probing, body) = (scout.probing, &closure.body);
        let mut sites = function
            .entry_sites()
            .chain(body.sites.0..=body.sites.1)
            .chain(body.name.map(|name| name.1));
        probing.minds_calls
            || !probing.turns.is_empty()
            || !probing.reads.0.is_empty()
            || self.state.frames.len() < scout.depth_below
            || sites.any(|site| self.is_marked(site))
    }
}
