use std::time::Duration;

use proptest::prelude::*;
use proptest::sample::select;

use super::*;
use crate::brainfuck::{self, Engine, Options};
use crate::commands::execute;
use crate::commands::tests::{ask, check};
use crate::machine::{Alarm, Limits, Scope, Site, Slot, Stop, Trigger, Until, Value};
use crate::testing::{debugger, file, load, seeded};

const MOST_STEPS: u64 = 2500;

/// What differs between the languages.
struct Language {
    file: &'static str,
    /// The cell or variable that is asked about.
    place: &'static str,
    /// Those that only this language takes.
    commands: &'static [&'static str],
}

const BRAINFUCK: Language = Language {
    file: "a.bfx",
    place: "1",
    commands: &["input ab", "set tape[1] = 7", "set cell = 0", "set ptr = 2"],
};

const APL: Language = Language {
    file: "a.apl",
    place: "v",
    commands: &["input 5", "set v = 7 8 9", "set w = ⍳4", "break f", "print v←?9"],
};

const FORTH: Language = Language {
    file: "a.fs",
    place: "x",
    commands: &[
        "input ab",
        "set x = 7",
        "set v = x @ 1+",
        "set stack[0] = 1",
        "break middle",
        "print 5 x ! first",
    ],
};

/// What the model remembers of a moment.
struct Moment {
    sites: Vec<Site>,
    depth: usize,
    written: usize,
    /// The cell that is asked about, and its value before the user's edits of this step.
    cell: Option<Value>,
    unedited: Option<Value>,
}

fn open(language: &Language, text: &str, engine: Engine, history: u64) -> Debugger {
    let limits = Limits { steps: Some(MOST_STEPS), depth: 30, ..Limits::default() };
    let machine =
        load(&[file(language.file, text)], &Options { engine, limits, ..Options::default() });
    Debugger::new(machine.unwrap(), Settings { history: Size(history), ..Settings::default() })
}

/// Steps a new machine from 0, with the same input and edits, and never uses a checkpoint.
fn replay(
    language: &Language,
    text: &str,
    like: &Debugger,
    edits: &[(u64, String)],
    slot: Slot,
) -> (Debugger, Vec<Moment>) {
    let (mut model, mut moments) = (open(language, text, Engine::Step, 0), Vec::new());
    model.timeline.console.queue_input(like.timeline.console.input().0);
    for step in 0..=like.timeline.machine.step() {
        let timeline = &mut *model.timeline;
        let stop = timeline.machine.run(
            &Until { step, ..Until::default() },
            &mut timeline.console,
            &Alarm::default(),
        );
        assert!(matches!(stop, Stop::Paused | Stop::Finished));
        let (machine, written) = (&mut timeline.machine, timeline.console.output().len());
        let unedited = machine.read(slot);
        for (_, text) in edits.iter().filter(|edit| edit.0 == step) {
            machine.assign(text, Scope { frame: machine.depth(), labels: &[] }).unwrap();
        }
        moments.push(Moment {
            sites: machine.sites(),
            depth: machine.depth(),
            written,
            cell: machine.read(slot),
            unedited,
        });
    }
    (model, moments)
}

/// Where a move backwards must end, if the model can say.
fn expected(line: &str, moments: &[Moment], marks: &[Site]) -> Option<usize> {
    let now = moments.len() - 1;
    let is_marked = |step: usize| moments[step].sites.iter().any(|site| marks.contains(site));
    let last = |holds: &dyn Fn(usize) -> bool| (0..now).rfind(|&step| holds(step));
    let differ =
        |old: &Option<Value>, new: &Option<Value>| old.is_some() && new.is_some() && old != new;
    match line {
        "reverse-continue" => last(&is_marked).or(Some(0)),
        "reverse-finish" => {
            last(&|step| is_marked(step) || moments[step].depth < moments[now].depth).or(Some(0))
        }
        "origin output 1" => last(&|step| moments[step].written == 1 && moments[now].written > 1),
        _ if line.starts_with("origin") => {
            let edited =
                (1..=now).rfind(|&step| differ(&moments[step].unedited, &moments[step].cell));
            last(&|step| differ(&moments[step].cell, &moments[step + 1].unedited)).max(edited)
        }
        _ => None,
    }
}

fn any_commands(language: &Language) -> impl Strategy<Value = Vec<String>> + use<> {
    #[rustfmt::skip]
    let common = [
        "continue", "continue", "next", "finish", "goto end", "reverse-continue", "reverse-next", "reverse-finish",
        "origin PLACE", "origin output 1", "changes PLACE", "info breakpoints", "info breakpoints",
    ];
    let fixed =
        common.iter().chain(language.commands).map(|line| line.replace("PLACE", language.place));
    let command = prop_oneof![
        3 => select(fixed.collect::<Vec<_>>()),
        1 => "(step|reverse-step|goto) [1-9][0-9]{0,2}",
    ];
    prop::collection::vec(command, 1..25)
}

fn any_budget() -> impl Strategy<Value = u64> {
    select(&[0, 20_000, 60_000, 1 << 20][..])
}

/// After each command, all that can be seen is as in a machine that only went forwards.
fn travel(
    language: &Language,
    text: &str,
    lines: &[String],
    history: u64,
    engine: Engine,
) -> std::result::Result<(), TestCaseError> {
    let (mut real, mut edits) = (open(language, text, engine, history), Vec::new());
    let mut marks = real.timeline.machine.marked_sites(0);
    for line in lines {
        let step = real.timeline.machine.step();
        let slot = real.locate(language.place).unwrap();
        let wanted = expected(line, &replay(language, text, &real, &edits, slot).1, &marks);
        let is_done = execute(&mut real, line).is_ok();
        if let Some(edit) = line.strip_prefix("set ").filter(|_| is_done) {
            edits.retain(|old| old.0 <= step);
            edits.push((step, edit.to_owned()));
        } else if let Some(name) = line.strip_prefix("break ") {
            marks.extend(real.timeline.machine.function_site(name));
        }
        while real.is_moving() {
            real.advance(Duration::ZERO);
            real.timeline.history.want_checkpoint();
        }
        prop_assert!(
            wanted.is_none_or(|step| step as u64 == real.timeline.machine.step()),
            "{line}: {wanted:?}"
        );
        let (mut model, moments) = replay(language, text, &real, &edits, slot);
        for (_, point) in real.points.iter() {
            let is_hit = |moment: &&Moment| {
                moment.sites.iter().any(|&site| point.probe.trigger == Trigger::Site(site))
            };
            let hits = point.hits_at(real.step());
            prop_assert!(hits.map_or(!line.starts_with("info"), |hits| hits
                == moments.iter().filter(is_hit).count() as u64));
        }
        model.reason = real.reason.clone();
        prop_assert_eq!(ask(&mut real, "state"), ask(&mut model, "state"));
        prop_assert_eq!(real.timeline.machine.read(slot), model.timeline.machine.read(slot));
        prop_assert_eq!(real.timeline.console.input(), model.timeline.console.input());
        prop_assert!(real.timeline.history.budget.used() as u64 <= history);
    }
    Ok(())
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn every_brainfuck_moment_is_the_steppers(
        text in brainfuck::testing::any_program(),
        lines in any_commands(&BRAINFUCK),
        history in any_budget(),
        engine in select(&[Engine::EagerInterp, Engine::EagerInterp, Engine::EagerJit][..]),
    ) {
        travel(&BRAINFUCK, &text, &lines, history, engine)?;
    }

    #[test]
    fn every_apl_moment_is_the_steppers(
        text in crate::apl::testing::any_program(),
        lines in any_commands(&APL),
        history in any_budget(),
    ) {
        travel(&APL, &text, &lines, history, Engine::Auto)?;
    }

    #[test]
    fn every_forth_moment_is_the_steppers(
        text in crate::forth::testing::any_program(),
        lines in any_commands(&FORTH),
        engine in select(&[Engine::Auto, Engine::Auto, Engine::EagerJit][..]),
        history in select(&[0, 150_000, 300_000, 1 << 20][..]),
    ) {
        travel(&FORTH, &text, &lines, history, engine)?;
    }
}

#[test]
fn reverse_next_undoes_next() {
    let script = "goto end\nrn => 1:13, step 15\nrn => 1:12, step 10\nrn => 1:9, step 3\nrn => step 0\nrn => step 0";
    check("~+++~+++[-]|.", script);
}

#[test]
fn watchpoints_conditions_and_counts_work_backwards() {
    check(
        "+++++[>++<-]",
        "goto end\nwatch 1 if tape[1] == 4\nrc => cell 1: 3 → 4\np tape[1] => 3\ndelete
         goto end\nbreak 1:11\nignore 2 2\nrc => breakpoint 2\np cell => 3",
    );
}

#[test]
fn origin_follows_results_arguments_and_edits() {
    check(
        "~>+~>+++</\\.",
        "goto end\norigin output 0 => output byte 0, origin at a.bfx:1:12
         origin 0 => cell 0: 0 → 4, origin at a.bfx:1:4\np tape[1] => 4
         origin 1 => 3 → 4\norigin 1 => is an argument of this call, origin at a.bfx:1:10
         origin stack[0] => error: there is no stack[0]\nwatch step => error: not a cell
         origin 5 => never changed\nset tape[1] = 9\nstep 4\norigin 1 => 3 → 9 by `set`
         origin output 0 => error: the output has 0 bytes",
    );
}

#[test]
fn changes_are_listed_newest_first_and_nothing_moves() {
    let mut debugger = debugger("a.b", "+>+<\n-[-]>");
    ask(&mut debugger, "goto end");
    assert_eq!(ask(&mut debugger, "changes 0"), "step 4  a.b:2:1  1 → 0\nstep 0  a.b:1:1  0 → 1");
    assert_eq!(debugger.timeline.machine.step(), 7);
}

#[test]
fn input_is_read_again_and_a_fault_can_be_left() {
    check(
        ",.,.^",
        "input a\nstep 2\nbookmark read it\neof\nc => the stack is empty\nrs => paused\ngoto 0\noutput
         goto read it => step 2\noutput => a\ninput b\nc\noutput => ab\ngoto 1\nset cell = 'z'
         info bookmarks => no bookmarks\nc\noutput => zb\ngoto 0\nc\noutput => zb",
    );
}

#[test]
fn an_interrupted_search_leaves_the_position() {
    let mut debugger = debugger("a.b", "+>+[]");
    ask(&mut debugger, "step 5000000");
    execute(&mut debugger, "origin 0").unwrap();
    debugger.advance(Duration::ZERO);
    assert!(debugger.search_progress().is_some() && execute(&mut debugger, "step").is_err());
    debugger.interrupt();
    debugger.finish_move();
    assert_eq!(
        (debugger.timeline.machine.step(), debugger.reason()),
        (5_000_000, &Reason::Interrupted)
    );
}

#[test]
fn a_tape_larger_than_the_history_has_checkpoints_and_is_restored_in_slices() {
    for (text, way) in [("+[>+]", 1), ("+[<+]", -1)] {
        let limits = Limits { memory: Size(24 << 20), ..Limits::default() };
        let machine = load(&[file("a.b", text)], &Options { limits, ..Options::default() });
        let mut debugger = Debugger::new(
            machine.unwrap(),
            Settings { history: Size(1 << 20), ..Settings::default() },
        );
        assert!(ask(&mut debugger, "continue").contains("--max-memory"));
        let end = debugger.timeline.machine.step();
        for step in [end - 1, 5, end / 2, end / 3, end - 2] {
            debugger.go_to(step);
            while debugger.is_moving() {
                debugger.advance(Duration::ZERO);
                // Calling off a restore must not leave half of one.
                if step == end / 2 && debugger.timeline.history.restoring().is_some() {
                    debugger.interrupt();
                }
            }
            debugger.timeline.history.want_checkpoint();
            let last = way * (debugger.timeline.machine.step() as i64 - 1).div_euclid(3);
            let cell = |index| {
                debugger.timeline.machine.read(Slot { memory: 0, index }).unwrap().to_string()
            };
            assert_eq!(
                [0, last / 2, last, last + way].map(cell),
                ["1", "1", "1", "0"],
                "{text} at {step}"
            );
        }
        assert!(debugger.timeline.history.checkpoint_before(end) > end / 2);
    }
}
