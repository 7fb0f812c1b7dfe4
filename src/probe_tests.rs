//! Every machine's probes, at full speed, against a model that steps and looks.

use proptest::prelude::*;
use proptest::sample::select;

use crate::brainfuck::testing::any_options;
use crate::brainfuck::{Engine, Options};
use crate::machine::{
    Alarm, Armed, Cells, Console, Detail, Happening, Limits, Machine, Probe, Probes, Scope, Slot,
    Stop, Trigger, Until, Value,
};
use crate::testing::{file, load, seeded};

struct Language {
    file: &'static str,
    most_steps: u64,
    /// With how many more cells a range has.
    places: &'static [(&'static str, i64)],
    conditions: &'static [&'static str],
    /// These fail only where something is absent.
    turns: &'static [&'static str],
}

#[rustfmt::skip]
const BRAINFUCK: Language = Language {
    file: "a.bfx",
    most_steps: 6000,
    places: &[("0", 0), ("1", 0), ("2", 0), ("3", 0), ("1", 3), ("0", 1)],
    conditions: &["cell == 1", "cell > 2 && ptr != 1", "tape[1] % 3 == 0", "step & 4", "depth", "stack[0] < 2", "6 / cell", "tape[ptr + 1] << 3 > -cell", "0"],
    turns: &["ptr > 2", "ptr == 1 && cell == 2", "cell == 3", "tape[1] > tape[2]", "tape[0] == 0", "depth > 1", "stack[0] == 1", "step % 97 == 0", "ptr < 0 || ptr > 4"],
};

#[rustfmt::skip]
const APL: Language = Language {
    file: "a.apl",
    most_steps: 3000,
    places: &[("v", 0), ("w", 0), ("f", 0), ("deep", 0)],
    conditions: &["⍵=2", "(⍵>1)∧⍺<9", "3<≢v", "v[1]>1", "0=2|+/w", "1=deep 1", "⍵", "0"],
    turns: &["3<≢v", "2≡⍵", "2=⊃t", "9<+/v,w", "1=f⊃v", "v≡1 2 3"],
};

#[rustfmt::skip]
const FORTH: Language = Language {
    file: "a.fs",
    most_steps: 4000,
    places: &[("x", 0), ("v", 0), ("row", 24), ("row 3 +", 0), ("hook", 0), ("far", 8), ("x", 200)],
    conditions: &["dup 2 <", "x @ 1 and", "i 1 =", "2dup < depth 5 > and", "v 7 <>", "a", "row cell+ c@ 0=", "dup @", "dup leaf nip", "five 5 =", "0"],
    turns: &["x @ 1 >", "x @ v =", "depth 6 =", "dup 3 =", "i 2 =", "row @ x @ + 1 and", "a 0>", "row x @ 7 and + c@"],
};

/// A number, to be taken round what there is.
#[derive(Clone, Debug)]
struct Wish {
    kind: usize,
    place: usize,
    condition: Option<usize>,
    passes: u64,
}

/// A hit, or a condition that fails.
#[derive(Debug, PartialEq)]
struct Seen {
    step: u64,
    probe: usize,
    has_failed: bool,
    change: Option<(Value, Value)>,
}

fn any_wishes() -> impl Strategy<Value = Vec<Wish>> {
    let wish = (
        0..16_usize,
        any::<u16>(),
        prop::option::weighted(0.5, 0..99_usize),
        select(&[0, 3, u64::MAX, u64::MAX][..]),
    );
    prop::collection::vec(
        wish.prop_map(|(kind, place, condition, passes)| Wish {
            kind,
            place: place.into(),
            condition,
            passes,
        }),
        1..4,
    )
}

fn any_legs() -> impl Strategy<Value = Vec<u64>> {
    prop::collection::vec(prop_oneof![1..40_u64, 200..9000_u64], 1..4).prop_map(|mut legs| {
        legs.push(700);
        legs
    })
}

fn scope(machine: &dyn Machine) -> Scope<'static> {
    Scope { frame: machine.depth(), labels: &[] }
}

fn probe(wish: &Wish, language: &Language, machine: &dyn Machine) -> Option<Probe> {
    use Happening::*;
    let pick = |texts: &[&str], number: usize| texts[number % texts.len()].to_owned();
    let (place, more) = language.places[wish.place % language.places.len()];
    let cells = || {
        machine
            .locate(place, scope(machine))
            .ok()
            .map(|slot| Cells { last: slot.index + more, ..Cells::of(slot) })
    };
    let trigger = match wish.kind {
        0..5 => Trigger::Site(
            machine.site_from(0, wish.place % machine.files()[0].text().len().max(1))?,
        ),
        5..8 => Trigger::Write(cells()?),
        8..10 => Trigger::Read(cells()?),
        10..13 if machine.memory(0).is_some_and(|memory| *memory.indexes.end() < 2) => return None,
        10..13 => {
            return Some(Probe::new(Trigger::Turn, Some(pick(language.turns, wish.place))));
        }
        13 => Trigger::Entry,
        _ => Trigger::Catch([Overflow, Input, Output, Call, Return, Throw][wish.place % 6]),
    };
    Some(Probe::new(trigger, wish.condition.map(|number| pick(language.conditions, number))))
}

fn holds(probe: &Probe, machine: &dyn Machine) -> Option<bool> {
    let Some(text) = &probe.condition else { return Some(true) };
    let text = machine.evaluate(text, scope(machine)).ok()?.to_string();
    match machine.memory(0) {
        Some(_) => Some(text.rsplit(' ').next() != Some("0")),
        None => ["0", "1"].iter().position(|truth| *truth == text).map(|truth| truth == 1),
    }
}

fn watched(probe: &Probe, machine: &dyn Machine) -> Vec<Option<Value>> {
    let Trigger::Write(Cells { memory, first, last }) = probe.trigger else { return Vec::new() };
    let stride = if machine.areas().is_empty() { 1 } else { 8 };
    (first..=last).step_by(stride).map(|index| machine.read(Slot { memory, index })).collect()
}

/// Only what the next step will do is taken from the machine, and that is checked where it shows.
fn model(machine: &mut dyn Machine, console: &mut Console, list: &[Probe]) -> Vec<Seen> {
    let mut bare: Vec<Probe> = list.iter().map(|probe| probe.trigger.into()).collect();
    bare.extend([Happening::Output, Happening::Input].map(|it| Probe::from(Trigger::Catch(it))));
    let (bare, mut seen, mut expected) = (Probes::new(bare, &[]), Vec::new(), [true; 2]);
    loop {
        let before: Vec<_> = list
            .iter()
            .map(|probe| {
                (
                    watched(probe, machine),
                    probe.trigger == Trigger::Turn && holds(probe, machine) == Some(true),
                )
            })
            .collect();
        let (step, depth, streams) =
            (machine.step() + 1, machine.depth(), [console.output().len(), console.input().1]);
        machine.run(&Until { step, ..Until::default() }, console, &Alarm::default());
        if machine.step() < step {
            return seen;
        }
        let has_used = [console.output().len() > streams[0], console.input().1 > streams[1]];
        assert!(
            (0..2).all(|stream| expected[stream] || !has_used[stream]),
            "step {step} was not foreseen"
        );
        let mut armed = Armed::new(&bare, u64::MAX);
        machine.judge(&mut armed);
        expected = [0, 1].map(|stream| armed.gauges[list.len() + stream].hits > 0);
        for (number, (probe, (old, held))) in list.iter().zip(before).enumerate() {
            let change = old
                .into_iter()
                .zip(watched(probe, machine))
                .find_map(|(old, new)| old.zip(new).filter(|(old, new)| old != new));
            let fires = match probe.trigger {
                Trigger::Write(_) => change.is_some(),
                Trigger::Turn => !held && holds(probe, machine) == Some(true),
                Trigger::Entry if machine.depth() > depth => true,
                _ => armed.gauges[number].hits > 0,
            };
            if let Some(verdict) =
                fires.then(|| holds(probe, machine)).filter(|&verdict| verdict != Some(false))
            {
                seen.push(Seen {
                    step,
                    probe: number,
                    has_failed: verdict.is_none(),
                    change: change.filter(|_| verdict.is_some()),
                });
            }
        }
    }
}

fn compare(
    language: &Language,
    text: &str,
    options: Options,
    wishes: &[Wish],
    legs: &[u64],
) -> Result<(), TestCaseError> {
    let limits = Limits { steps: Some(language.most_steps), depth: 30, ..Limits::default() };
    let open = |engine| {
        let mut console = Console::default();
        console.queue_input(b"3\n1\n4\n15\n");
        console.close_input();
        load(&[file(language.file, text)], &Options { engine, limits, ..options })
            .ok()
            .zip(Some(console))
    };
    let Some(((mut slow, mut slow_console), (mut fast, mut console))) =
        open(Engine::Step).zip(open(options.engine))
    else {
        return Ok(());
    };
    let (list, passes): (Vec<_>, Vec<_>) = wishes
        .iter()
        .filter_map(|wish| Some((probe(wish, language, &*slow)?, wish.passes)))
        .unzip();
    let (mut wanted, mut armed) = (
        model(&mut *slow, &mut slow_console, &list),
        Armed::new(&Probes::new(list.clone(), &[]), 0),
    );
    armed.gauges.iter_mut().zip(&passes).for_each(|(gauge, &passes)| gauge.passes = passes);
    armed.skip(0);
    let mut events = Vec::new();
    for leg in legs.iter().cycle() {
        let until =
            Until { step: (fast.step() + leg).min(language.most_steps), ..Until::default() };
        let stop = fast.run_armed(&until, &mut armed, &mut console, &Alarm::default());
        if fast.step() == until.step {
            fast.judge(&mut armed);
        }
        events.extend(armed.events.drain(..).map(|event| {
            let has_failed = matches!(event.detail, Detail::Failure(_));
            let change = if let Detail::Write { old, new, .. } = event.detail {
                Some((old, new))
            } else {
                None
            };
            Seen { step: fast.step(), probe: event.probe, has_failed, change }
        }));
        if stop != Stop::Paused || fast.step() == language.most_steps {
            break;
        }
    }
    prop_assert_eq!((fast.step(), console.output()), (slow.step(), slow_console.output()));
    for (number, gauge) in armed.gauges.iter().enumerate() {
        let own = || wanted.iter().filter(|seen| seen.probe == number);
        let expected = (
            own().filter(|seen| !seen.has_failed).count() as u64,
            own().next_back().map_or(0, |seen| seen.step),
        );
        prop_assert_eq!((gauge.hits, gauge.last), expected, "{:?} of {:?}", list[number], list);
    }
    let mut hits = vec![0; list.len()];
    wanted.retain(|seen| {
        hits[seen.probe] += u64::from(!seen.has_failed);
        seen.has_failed || hits[seen.probe] > passes[seen.probe]
    });
    events.sort_by_key(|seen| (seen.step, seen.probe));
    prop_assert_eq!(events, wanted, "{:?}", list);
    Ok(())
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn brainfuck_has_the_models_hits(
        text in crate::brainfuck::testing::any_program(),
        options in any_options(),
        engine in select(&[Engine::EagerInterp, Engine::EagerJit, Engine::EagerJit, Engine::Auto][..]),
        wishes in any_wishes(),
        legs in any_legs(),
    ) {
        compare(&BRAINFUCK, &text, Options { engine, ..options }, &wishes, &legs)?;
    }

    #[test]
    fn apl_has_the_models_hits(text in crate::apl::testing::any_program(), wishes in any_wishes(), legs in any_legs()) {
        compare(&APL, &text, Options::default(), &wishes, &legs)?;
    }

    #[test]
    fn forth_has_the_models_hits(text in crate::forth::testing::any_program(), engine in select(&[Engine::Auto, Engine::Auto, Engine::EagerJit][..]), wishes in any_wishes(), legs in any_legs()) {
        compare(&FORTH, &text, Options { engine, ..Options::default() }, &wishes, &legs)?;
    }
}
