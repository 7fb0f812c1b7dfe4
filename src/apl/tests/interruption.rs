//! No step holds the debugger, however long it is.

use std::cell::Cell;
use std::rc::Rc;
use std::time::Duration;

use crate::commands::execute;
use crate::debugger::Reason;
use crate::machine::long_step::Lookout;
use crate::testing::debugger;

#[test]
fn an_endless_or_very_long_operator_pauses() {
    for source in ["-⍣≡1", "|\\64000⍴3"] {
        let mut debugger = debugger("a.apl", source);
        execute(&mut debugger, "continue").unwrap();
        (0..9).for_each(|_| debugger.advance(Duration::from_millis(1)));
        debugger.interrupt();
        assert_eq!(debugger.reason(), &Reason::Interrupted, "{source}");
    }
}

/// Each would take minutes, or for ever.
#[test]
fn a_long_primitive_is_called_off_and_leaves_its_arguments() {
    let sources = [
        "⌹?2000 2000⍴0",
        "m⌊.+m←4000 4000⍴0.5",
        "m←?2000 2000⍴0 ⋄ m⌹←m",
        "(⌹⍣1)?2000 2000⍴0",
        "(1e6⍴1)⍷2e6⍴1",
        "⍋{⍵ ⍵}⍣99¨1 1",
        "(2e3 2e3⍴1)⊥2e3 2e3⍴1",
    ];
    for source in sources {
        let (mut debugger, is_asked) = (debugger("a.apl", source), Rc::new(Cell::new(false)));
        let asked = Rc::clone(&is_asked);
        let _lookout = Lookout::post(move || {
            asked.set(true);
            true
        });
        execute(&mut debugger, "continue").unwrap();
        let mut call_off = || {
            while !is_asked.take() {
                assert!(debugger.is_moving(), "{source}");
                debugger.advance(Duration::ZERO);
            }
            (debugger.view().step(), debugger.view().sites())
        };
        assert_eq!(call_off(), call_off(), "{source}");
    }
}

#[test]
fn a_step_that_is_begun_afresh_draws_the_same_numbers() {
    let output = |is_impatient: bool| {
        let mut debugger = debugger("a.apl", "+/(⍳4e6)×4e6?4e6 ⋄ ?1e6");
        let mut is_first = is_impatient;
        let _lookout = Lookout::post(move || std::mem::take(&mut is_first));
        execute(&mut debugger, "continue").unwrap();
        debugger.finish_move();
        debugger.console().output().to_vec()
    };
    assert_eq!(output(true), output(false));
}

#[test]
fn print_gives_up_on_a_long_primitive() {
    let problem =
        execute(&mut debugger("a.apl", "1"), "print (1e6⍴1)⍷2e6⍴1").unwrap_err().to_string();
    assert!(problem.contains("more than a second"), "{problem}");
}
