//! Calls and stores as fast code reports them, against a run that is looked at after every step.

use proptest::prelude::*;
use proptest::sample::select;

use crate::brainfuck::testing::any_options;
use crate::brainfuck::{Engine, Options};
use crate::machine::{
    Alarm, Armed, Call, Console, Crossing, Limits, Machine, Probes, Scope, Slot, Stop, Tracer,
    Trigger, Until,
};
use crate::testing::{file, load, seeded};

const MOST_STEPS: u64 = 4000;

struct Trial {
    machine: Box<dyn Machine>,
    console: Console,
    stride: u64,
}

impl Trial {
    /// Returns whether it can go on.
    fn leg(&mut self, depth_below: usize, armed: &mut Armed) -> bool {
        let until =
            Until { step: self.machine.step() + self.stride, depth_below, ..Until::default() };
        let stop = self.machine.run_armed(&until, armed, &mut self.console, &Alarm::default());
        if self.machine.step() == until.step {
            self.machine.judge(armed);
        }
        stop == Stop::Paused
    }

    fn calls(mut self, deepest: usize) -> Vec<Call> {
        let (mut tracer, mut calls, mut goes_on) =
            (Tracer::new(Trigger::Entry.into(), &[], deepest, u64::MAX, true), Vec::new(), true);
        while goes_on {
            goes_on = self.leg(tracer.depth_below(), &mut tracer.armed);
            tracer.follow(&*self.machine, |call| calls.push(call));
        }
        // What a step that fails has read is no part of the run.
        calls.extend(tracer.unfinished().map(|call| Call { takes: Vec::new(), ..call }));
        calls
    }

    fn stores(mut self, place: &str) -> Option<(u64, u64)> {
        let slot = place
            .parse()
            .map(Slot::on_stack)
            .or_else(|_| self.machine.locate(place, Scope { frame: 0, labels: &[] }))
            .ok()?;
        let mut armed = Armed::new(&Probes::new(vec![Trigger::Store(slot).into()], &[]), u64::MAX);
        while self.leg(0, &mut armed) {}
        Some((armed.gauges[0].hits, armed.gauges[0].last))
    }

    /// Each change of depth: its step, and whether it is a return.
    fn crossings(mut self) -> Vec<(u64, bool)> {
        let (mut armed, mut found, mut goes_on) = (Armed::default(), Vec::new(), true);
        armed.crossings.reserve_exact(if self.stride == 1 { 0 } else { 16 });
        while goes_on {
            let depth = self.machine.depth();
            goes_on = self.leg(0, &mut armed);
            found.extend(
                armed.crossings.drain(..).map(|it| (it.step, it.callee == Crossing::RETURN)),
            );
            found.extend(
                (self.stride == 1 && self.machine.depth() != depth)
                    .then(|| (self.machine.step(), self.machine.depth() < depth)),
            );
        }
        found
    }
}

fn compare(
    name: &str,
    text: &str,
    options: Options,
    deepest: usize,
    place: &str,
) -> Result<(), TestCaseError> {
    let limits = Limits { steps: Some(MOST_STEPS), depth: 30, ..Limits::default() };
    let open = |engine, stride| {
        let mut console = Console::default();
        console.queue_input(b"3\n1\n4\n15\n");
        console.close_input();
        Some(Trial {
            machine: load(&[file(name, text)], &Options { engine, limits, ..options }).ok()?,
            console,
            stride,
        })
    };
    let (slow, fast) = (|| open(Engine::Step, 1), || open(options.engine, 2 * MOST_STEPS));
    prop_assert_eq!(fast().map(|it| it.calls(deepest)), slow().map(|it| it.calls(deepest)));
    prop_assert_eq!(fast().map(|it| it.stores(place)), slow().map(|it| it.stores(place)));
    if fast().is_some_and(|it| it.machine.logged_functions().is_some()) {
        prop_assert_eq!(fast().map(Trial::crossings), slow().map(Trial::crossings));
    }
    Ok(())
}

fn any_depth() -> impl Strategy<Value = usize> {
    select(&[1, 2, usize::MAX][..])
}

proptest! {
    #![proptest_config(seeded(80))]

    #[test]
    fn brainfuck_has_the_steppers_calls(
        text in crate::brainfuck::testing::any_program(),
        options in any_options(),
        engine in select(&[Engine::EagerInterp, Engine::EagerJit][..]),
        deepest in any_depth(),
        place in select(&["tape[0]", "tape[1]", "tape[2]", "0", "1"][..]),
    ) {
        compare("a.bfx", &text, Options { engine, ..options }, deepest, place)?;
    }

    #[test]
    fn apl_has_the_steppers_calls(text in crate::apl::testing::any_program(), deepest in any_depth(), place in select(&["v", "w"][..])) {
        compare("a.apl", &text, Options::default(), deepest, place)?;
    }

    #[test]
    fn forth_has_the_steppers_calls(text in crate::forth::testing::any_program(), engine in select(&[Engine::Auto, Engine::Auto, Engine::EagerJit][..]), deepest in any_depth(), place in select(&["x", "v", "row", "0", "3"][..])) {
        compare("a.fs", &text, Options { engine, ..Options::default() }, deepest, place)?;
    }
}
