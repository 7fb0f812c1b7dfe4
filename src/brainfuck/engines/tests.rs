//! Every engine must agree with the stepper, wherever it is stopped.

use proptest::prelude::*;

use super::*;
use crate::brainfuck::handover::Compiling;
use crate::brainfuck::ir::MOST_FUEL;
use crate::brainfuck::program::Program;
use crate::brainfuck::testing::{any_compiled_program, any_options, any_program};
use crate::brainfuck::{CellSize, Engine, Options};
use crate::machine::{Event, Limits, Probe, Probes, Site, Slot, Trigger, Value};
use crate::testing::{file, seeded};

const MOST_STEPS: u64 = 30_000;

thread_local! {
    /// How often the stepper has had the state: a step, a shortcut or a stay in fast code each.
    pub static WORK: std::cell::Cell<u64> = const { std::cell::Cell::new(0) };
}

/// Where to stop next. The numbers are taken round what there is.
#[derive(Clone, Debug)]
struct Leg {
    steps: u64,
    sites: Vec<u32>,
    watch: Option<i64>,
    reads: bool,
    /// For each of those, or alone as a turn.
    condition: Option<&'static str>,
    passes: u64,
    returns: bool,
    writes: usize,
    /// Added to the cell afterwards, as by `set`.
    edit: i64,
    /// That of the first leg holds for all.
    counts: bool,
}

struct Runner<C> {
    engines: Engines,
    stepper: Stepper<C>,
    console: Console,
}

type Cells = Vec<(i64, Value)>;

#[derive(Debug, PartialEq)]
struct Picture {
    stop: Stop,
    at: usize,
    /// The step, and the steps at which the tapes were made.
    clock: Vec<u64>,
    tapes: Vec<(usize, i64, Cells)>,
    stack: Vec<Value>,
    calls: Vec<u32>,
    output: Vec<u8>,
    read: usize,
    hits: Vec<u64>,
    probed: (Vec<u64>, Vec<Event>),
}

fn any_leg() -> impl Strategy<Value = Leg> {
    let steps = prop_oneof![1..60u64, 1..5000u64, Just(MOST_STEPS)];
    let sites = prop_oneof![2 => Just(vec![]), 1 => prop::collection::vec(0..999u32, 1..3)];
    let watch = prop::option::weighted(0.25, -3..7i64);
    let writes = prop_oneof![3 => Just(1 << 30), 1 => 1..9usize];
    let edit = prop_oneof![3 => Just(0), 1 => -2..3i64];
    let conditions = &[
        "cell == 2",
        "ptr > 2",
        "tape[1] > 3",
        "ptr == 1 && cell < 2",
        "cell * cell > 5",
        "stack[0]",
    ][..];
    let probing = (
        any::<bool>(),
        prop::option::weighted(0.15, prop::sample::select(conditions)),
        prop::sample::select(&[0, 0, 5, u64::MAX][..]),
    );
    (
        steps,
        sites,
        watch,
        probing,
        prop::bool::weighted(0.2),
        writes,
        edit,
        prop::bool::weighted(0.25),
    )
        .prop_map(
            |(steps, sites, watch, (reads, condition, passes), returns, writes, edit, counts)| {
                Leg { steps, sites, watch, reads, condition, passes, returns, writes, edit, counts }
            },
        )
}

fn any_tuning() -> impl Strategy<Value = Tuning> {
    #[cfg(feature = "jit")]
    let compiling = prop_oneof![2 => Just(Compiling::Never), 2 => Just(Compiling::AtOnce), 1 => Just(Compiling::WhenHot(5))];
    #[cfg(not(feature = "jit"))]
    let compiling = Just(Compiling::Never);
    (
        compiling,
        prop_oneof![4..40u64, Just(3000)],
        prop_oneof![1..200u64, Just(MOST_FUEL)],
        prop_oneof![1..40usize, Just(1 << 17)],
        prop_oneof![3 => Just(0), 1 => 1..9u64],
    )
        .prop_map(|(compiling, slack, most_fuel, fence, warm_up)| Tuning {
            warm_up: Some(warm_up),
            compiling,
            slack,
            most_fuel,
            fence,
        })
}

impl<C: Cell> Runner<C> {
    fn new(text: &str, options: &Options, tuning: Tuning) -> Option<Self> {
        let program = Program::of(&[file("a.bfx", text)], options).unwrap();
        let mut console = Console::default();
        console.queue_input(b"3 1 4\n15 92 6 5 35 ");
        console.close_input();
        Some(Self {
            engines: Engines::new(tuning),
            stepper: Stepper::new(program, options).ok()?,
            console,
        })
    }

    fn run(&mut self, until: &Until) -> Picture {
        self.run_armed(until, Armed::default())
    }

    fn run_armed(&mut self, until: &Until, mut armed: Armed) -> Picture {
        self.stepper.store.changes.take();
        let before = self.stepper.store.cells.clone();
        let stop = self.engines.run(
            &mut self.stepper,
            until,
            &mut armed,
            &mut self.console,
            &Alarm::default(),
        );
        let changed = self.stepper.store.changes.take();
        let mut pairs = before.iter().zip(&self.stepper.store.cells).enumerate();
        assert!(pairs.all(|(place, (old, new))| old == new || changed.contains(&place)));
        let Stepper { store, at, step, .. } = &self.stepper;
        let windows = || store.outer_tapes.iter().chain([&store.tape]);
        Picture {
            stop,
            at: *at,
            clock: windows().map(|tape| tape.id).chain([*step]).filter(|_| until.clock).collect(),
            tapes: windows()
                .map(|tape| {
                    (tape.frame, store.index_of(tape, tape.pointer), store.used_cells(tape))
                })
                .collect(),
            stack: store.stack.iter().map(C::value).collect(),
            calls: store.calls.clone(),
            output: self.console.output().to_vec(),
            read: self.console.input().1,
            hits: self.hits(),
            probed: (armed.gauges.iter().map(|gauge| gauge.hits).collect(), armed.events),
        }
    }

    fn hits(&self) -> Vec<u64> {
        let (counts, ops) = (self.stepper.counts(), self.stepper.program.ops.len());
        let hits: Vec<u64> =
            counts.iter().flat_map(|counts| counts.of(0..ops)).map(|(_, hits)| hits).collect();
        assert!(counts.is_none() || hits.iter().sum::<u64>() == self.stepper.step);
        hits
    }

    fn plan(&self, leg: &Leg) -> (Until, Armed) {
        let Stepper { program, store, step, .. } = &self.stepper;
        let cells = |index| {
            Some(crate::machine::Cells::of(Slot {
                memory: store.tape.id,
                index: store.check_index(index).ok()?,
            }))
        };
        let watch =
            leg.watch.and_then(cells).map(if leg.reads { Trigger::Read } else { Trigger::Write });
        let mut triggers: Vec<_> = leg
            .sites
            .iter()
            .map(|site| Trigger::Site(Site(site % program.ops.len() as u32)))
            .chain(watch)
            .collect();
        triggers.extend((triggers.is_empty() && leg.condition.is_some()).then_some(Trigger::Turn));
        let probe = |trigger| Probe::new(trigger, leg.condition.map(str::to_owned));
        let mut armed =
            Armed::new(&Probes::new(triggers.into_iter().map(probe).collect(), &[]), leg.passes);
        armed.skip(*step);
        let depth_below = if leg.returns { store.calls.len() } else { 0 };
        (
            Until {
                step: step + leg.steps,
                written: self.console.output().len() + leg.writes,
                depth_below,
                clock: true,
            },
            armed,
        )
    }
}

fn compare<C: Cell>(text: &str, options: &Options, tuning: Tuning, legs: &[Leg]) {
    let pair = || {
        Runner::<C>::new(text, options, Tuning::of(Engine::Step))
            .zip(Runner::<C>::new(text, options, tuning))
    };
    let Some((mut slow, mut fast)) = pair() else { return };
    if legs[0].counts {
        for stepper in [&mut slow.stepper, &mut fast.stepper] {
            stepper.tallies.insert(Default::default()).fit(&stepper.program);
        }
    }
    for leg in legs {
        let (until, armed) = slow.plan(leg);
        assert_eq!(fast.run_armed(&until, armed.clone()), slow.run_armed(&until, armed));
        for runner in [&mut slow, &mut fast] {
            runner.stepper.store.cell_mut().add(&C::from_i64(leg.edit));
        }
    }
    let Some((mut slow, mut fast)) = pair() else { return };
    let mut wanted = slow.run(&Until { step: MOST_STEPS, ..Until::default() });
    if wanted.stop != Stop::Paused {
        wanted.clock.clear();
        assert_eq!(fast.run(&Until { clock: false, ..Until::default() }), wanted);
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn all_engines_agree(
        text in any_program(),
        options in any_options(),
        tuning in any_tuning(),
        legs in prop::collection::vec(any_leg(), 1..7),
    ) {
        compare_at_its_width(&text, &options, tuning, &legs);
    }

    #[test]
    fn they_agree_on_assertions_and_on_the_dialects_of_other_tools(
        (dialect, text) in any_compiled_program(),
        options in any_options(),
        tuning in any_tuning(),
        legs in prop::collection::vec(any_leg(), 1..4),
    ) {
        compare_at_its_width(&text, &Options { dialect: Some(dialect), ..options }, tuning, &legs);
    }
}

fn compare_at_its_width(text: &str, options: &Options, tuning: Tuning, legs: &[Leg]) {
    let compare = match options.cells {
        Some(CellSize::Bits16) => compare::<u16>,
        Some(CellSize::Bits32) => compare::<u32>,
        Some(CellSize::Bits64) => compare::<u64>,
        Some(CellSize::Big) => compare::<dashu_int::IBig>,
        _ => compare::<u8>,
    };
    compare(text, options, tuning, legs);
}

#[test]
fn a_loop_that_does_not_end_still_does_not() {
    let options = Options {
        limits: Limits { steps: Some(300_000), ..Limits::default() },
        ..Options::default()
    };
    for text in ["+[]", "-[-]", "+[+]", "+[--]", "-[->+<]", "+[>-[-]<-]"] {
        let mut runner =
            Runner::<dashu_int::IBig>::new(text, &options, Tuning::of(Engine::Interp)).unwrap();
        let picture = runner.run(&Until::default());
        assert_eq!(picture.stop, Stop::Fault(options.limits.out_of_steps()), "{text}");
    }
}

#[test]
fn a_target_billions_of_steps_inside_one_loop_is_met() {
    let mut runner =
        Runner::<u64>::new("-[->++<]", &Options::default(), Tuning::of(Engine::Auto)).unwrap();
    let picture = runner.run(&Until { step: 2 + 6 * 1_000_000_000_000, ..Until::default() });
    assert_eq!(picture.tapes[0].2[1].1.to_string(), "2000000000000");
}

/// The state at a step, and the work of getting there from the last one.
fn work_to<C: Cell>(runner: &mut Runner<C>, step: u64) -> (Picture, u64) {
    WORK.set(0);
    (runner.run(&Until { step, ..Until::default() }), WORK.get())
}

/// Four deep, with a long run in the innermost loop.
fn nest() -> String {
    format!("-[>[-]-[>[-]-[>[-]-[-{}+{}]<-]<-]<-]", ">".repeat(500), "<".repeat(500))
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn any_moment_of_a_nest_is_reached_and_left_with_little_work(
        steps in prop::collection::btree_set((0..42u32, any::<u64>()).prop_map(|(bits, step)| step >> (63 - bits)), 1..5),
        engine in prop::sample::select(&[Engine::Auto, Engine::Interp, Engine::EagerJit][..]),
    ) {
        let new = || Runner::<u8>::new(&nest(), &Options::default(), Tuning::of(engine)).unwrap();
        let mut runner = new();
        for step in steps.into_iter().chain([u64::MAX]) {
            let (picture, work) = work_to(&mut runner, step);
            prop_assert!(work < 3 * nest().len() as u64, "{work} to step {step}");
            prop_assert_eq!(picture, work_to(&mut new(), step).0);
        }
        // Each loop turns 255 times.
        let turns = |body: u64| 1 + 255 * (body + 1);
        let around = |inner: u64, cleared: u64| turns(1 + cleared + 1 + inner + 2);
        prop_assert_eq!(runner.stepper.step, 1 + around(around(around(turns(1002), 1), 1), 1));
    }

    /// With the warm-up's own steps, whatever the program.
    #[test]
    fn the_default_engine_leaves_the_stepper_little_more_than_a_forced_one_does(
        text in any_program(),
        wide in any::<bool>(),
    ) {
        fn work<C: Cell>(text: &str, engine: Engine) -> u64 {
            let mut runner = Runner::<C>::new(text, &Options::default(), Tuning::of(engine)).unwrap();
            work_to(&mut runner, 200_000).1
        }
        let work = if wide { work::<u32> } else { work::<u8> };
        prop_assert!(work(&text, Engine::Auto) <= work(&text, Engine::Interp) + 8 * text.len() as u64);
    }
}

#[test]
fn a_pause_inside_a_scan_is_left_with_little_work() {
    let text = "-[[->+<]+>-]<[<]";
    let mut runner =
        Runner::<u16>::new(text, &Options::default(), Tuning::of(Engine::Auto)).unwrap();
    let end = work_to(&mut runner, u64::MAX).0.clock[1];
    let mut runner =
        Runner::<u16>::new(text, &Options::default(), Tuning::of(Engine::Auto)).unwrap();
    work_to(&mut runner, end - 130_000);
    let (picture, work) = work_to(&mut runner, u64::MAX);
    assert!(work < 10 && picture.clock[1] == end, "{work}");
}

#[test]
fn a_ring_s_seam_settles_where_the_program_does_not_go() {
    let options = Options { tape: TapeShape::Ring(400), ..Options::default() };
    let text = format!("{}[<]<+[>>[>]<[<]<]", ">+".repeat(390));
    let mut runner = Runner::<u8>::new(&text, &options, Tuning::of(Engine::Interp)).unwrap();
    work_to(&mut runner, 200_000);
    let (settled, fixed) = (work_to(&mut runner, 20_000_000).1, work_to(&mut runner, 20_400_000).1);
    assert!(settled < 2 * fixed, "{settled} against {fixed}");
}
