use std::sync::Arc;

use proptest::prelude::*;

use super::Forth;
use super::parts::address::FIRST_HERE;
use super::testing::{PRELUDE, any_program, any_words};
use super::vm::Vm;
use crate::machine::{
    Alarm, Armed, Cells, Console, Counts, Data, Edit, Expressions, Files, Limits, Memories, Probe,
    Probes, Progress, Run, Scope, Sites, Slot, Stop, Trigger, Until, fault_report,
};
use crate::source::SourceFile;
use crate::source::text::Size;
use crate::testing::{file, seeded};

fn open(text: &str, memory: u64) -> (Forth, Console) {
    let mut forth = Forth::new(&super::Options {
        limits: Limits { depth: 40, memory: Size(memory), steps: Some(20_000) },
        ..Default::default()
    });
    forth.append(&file("a.fs", text)).unwrap();
    let mut console = Console::default();
    console.queue_input(b"some\ninput");
    console.close_input();
    (forth, console)
}

fn state(vm: &Vm) -> impl PartialEq + std::fmt::Debug + use<> {
    // Locals that are out of sight need not be kept, and any NaN is as good as another.
    let locals = (0..=vm.calls.height)
        .flat_map(|frame| vm.locals_of(frame))
        .map(|(_, at)| vm.locals[at])
        .chain([vm.locals.height as i64]);
    let floats =
        vm.floats.iter().map(|&bits| if f64::from_bits(bits as u64).is_nan() { -1 } else { bits });
    let stacks = [vm.stack.to_vec(), vm.returns.to_vec(), locals.collect(), floats.collect()];
    let memory = [&vm.data[..], &vm.heap.bytes].map(|bytes| {
        // One may have more zeros at its end than the other.
        const ZEROS: [u8; 4096] = [0; _];
        let pages = bytes.chunks(ZEROS.len()).enumerate();
        let used = pages.filter(|(_, page)| **page != ZEROS[..page.len()]);
        let trimmed = |page: &[u8]| {
            page.iter().rposition(|&byte| byte != 0).map(|last| crc32fast::hash(&page[..=last]))
        };
        used.map(|(number, page)| (number, trimmed(page))).collect::<Vec<_>>()
    });
    let counts = vm.tally.as_ref().map(|tally| tally.totals(&vm.dictionary).hits);
    (
        vm.registers,
        stacks,
        counts,
        vm.calls.to_vec(),
        vm.handlers.to_vec(),
        memory,
        vm.outer.clone(),
    )
}

/// Asks for all that the screen would.
fn look_at(forth: &Forth) {
    for frame in 0..=forth.depth() {
        let spans = forth.frame(frame).span.into_iter().chain(forth.loops(frame, 9));
        for span in spans {
            assert!(forth.sources()[span.file].text().get(span.start..span.end).is_some());
            forth.site_from(span.file, span.start).and_then(|site| forth.partner(site));
            forth.hits(span.file, 0..span.end);
        }
        forth.locals(frame, 9);
        let _ = forth.evaluate("x @ i", Scope { frame, labels: &[] });
    }
    (0..9).filter_map(|index| forth.stack_item(index)).for_each(|item| drop(forth.explain(&item)));
    forth.name_of(Slot { memory: 0, index: forth.memory(0).unwrap().pointer });
    forth.regions();
    forth.loop_exit();
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn the_fast_loop_pauses_in_time_and_in_the_steppers_state(
        text in any_program(),
        legs in prop::collection::vec((1..1500_u64, prop::option::weighted(0.3, 200..600_usize), any::<bool>(), 0..4_usize), 1..6),
        memory in prop::sample::select(&[12_000, 1 << 20, 1 << 20][..]), is_native in prop::bool::weighted(0.3), counts in prop::bool::weighted(0.3),
    ) {
        let ((mut fast, mut console), (mut plain, mut plain_console)) = (open(&text, memory), open(&text, memory));
                fast.count(counts);
        plain.count(counts);
        fast.fast = fast.fast.eager_if(is_native);
        for &(steps, offset, watches, depth_below) in legs.iter().cycle() {
            let site = offset.and_then(|offset| fast.site_from(0, offset));
            let watch = watches.then_some(Trigger::Write(Cells::of(Slot { memory: 0, index: FIRST_HERE })));
            let mut armed = Armed::new(&Probes::new(site.map(Trigger::Site).into_iter().chain(watch).map(Probe::from).collect(), &[]), 0);
            let written = console.output().len() + 1 + steps as usize % 9;
            let until = Until { step: fast.step() + steps, depth_below, written, clock: true };
            let (stop, watched) = (fast.run_armed(&until, &mut armed, &mut console, &Alarm::default()), plain.vm.cell_or_zero(FIRST_HERE));
            while plain.step() < fast.step() {
                prop_assert_eq!(plain.vm.step(&mut plain_console), Ok(()));
                let must_pause = plain.step() >= until.step
                    || plain_console.output().len() >= written
                    || plain.depth() < depth_below
                    || site.is_some_and(|site| plain.sites().contains(&site))
                    || watches && plain.vm.cell_or_zero(FIRST_HERE) != watched;
                prop_assert!(!must_pause || plain.step() == fast.step(), "it passed step {}", plain.step());
            }
            prop_assert_eq!(state(&fast.vm), state(&plain.vm));
            prop_assert_eq!(console.output(), plain_console.output());
            if stop != Stop::Paused {
                break;
            }
        }
    }

    /// As at the REPL, the program goes on after each fault.
    #[test]
    fn no_words_panic_and_a_fault_changes_nothing(
        entries in prop::collection::vec((any_words(), 0..3), 1..40),
        counts in any::<bool>(),
    ) {
        let (mut forth, mut console) = open(PRELUDE, 1 << 18);
        forth.count(counts);
        for (words, wrapping) in entries {
            let words = words.join(" ");
            let text = match wrapping {
                0 => format!("1 2 3 {words}"),
                1 => format!(": w {words} ; 1 2 3 w"),
                _ => format!(": w {words} ; immediate : y [ 1 2 3 ] w ; ' y catch"),
            };
            let entry = Arc::new(SourceFile::typed("entry", text));
            super::check(std::slice::from_ref(&entry));
            forth.append(&entry).unwrap();
            for _ in 0..3 {
                forth.run(&Until { step: forth.step() + 5, ..Until::default() }, &mut console, &Alarm::default());
                look_at(&forth);
            }
            let rest = Until { step: forth.step() + 400, ..Until::default() };
            if let Stop::Fault(fault) = forth.run(&rest, &mut console, &Alarm::default()) {
                let before = state(&forth.vm);
                fault_report(&forth, &fault);
                prop_assert_eq!(forth.run(&rest, &mut console, &Alarm::default()), Stop::Fault(fault));
                prop_assert_eq!(state(&forth.vm), before);
            }
            look_at(&forth);
            forth.abandon(forth.files().len() - 1);
        }
    }
}

/// Otherwise the test above could pass with no native code at all.
#[cfg(feature = "jit")]
#[test]
fn native_code_takes_nearly_every_step() {
    for body in [
        "i x +! 3 row + c@ drop",
        "five hook leaf drop",
        "4 fib drop",
        "i ['] leaf execute ['] five execute 2drop",
        "i s>f fv f* fsqrt fsin to fv",
        "i { a } a 2 > if a 1 { b c } then",
        "row 9 far 9 compare drop 8 allocate throw free throw",
        "i ?dup if . then",
        "i ['] leaf catch 2drop",
        "i -7 mod base @ + drop",
    ] {
        let (mut forth, mut console) = open(
            &format!(
                "{PRELUDE}: fib dup 1 > if dup 1- recurse swap 2 - recurse + then ; : t 0 do {body} loop ; 999999 t"
            ),
            1 << 20,
        );
        forth.vm.limits.steps = None;
        forth.fast = forth.fast.eager_if(true);
        forth.run(&Until { step: 200_000, ..Until::default() }, &mut console, &Alarm::default());
        assert!(forth.fast.native_steps() > 180_000, "{body}: {}", forth.fast.native_steps());
    }
}
