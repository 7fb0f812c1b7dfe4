//! Calls off a step that takes too long to wait for.
//!
//! An [`Alarm`](super::Alarm) pauses a machine between steps, but one step may take minutes. Such a
//! step is made an [`attempt`], and tells what it [`spend`]s. If the [`Lookout`] wants out, the
//! attempt unwinds, and the machine pauses before the step, to begin it afresh if it goes on.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::{Duration, Instant};

/// A key seems to act at once within this, and a shorter step is never thrown away.
const BETWEEN_LOOKS: Duration = Duration::from_millis(25);

/// A unit is a few nanoseconds, so reading the clock this seldom costs nothing.
const UNITS_BETWEEN_CLOCKS: usize = 1 << 16;

type WantsOut = Box<dyn FnMut() -> bool>;

thread_local! {
    static WANTS_OUT: RefCell<Option<WantsOut>> = const { RefCell::new(None) };
    static PHASE: Cell<Phase> = const { Cell::new(Phase::Outside) };
    static UNITS_LEFT: Cell<usize> = const { Cell::new(UNITS_BETWEEN_CLOCKS) };
}

#[derive(Clone, Copy)]
enum Phase {
    Outside,
    /// Most attempts are over before the clock is first read.
    Begun,
    LookAt(Instant),
}

struct CalledOff;

/// While it exists, long steps on this thread ask it, and not any older one, whether to give up.
#[must_use]
pub struct Lookout(Option<WantsOut>);

impl Lookout {
    pub fn post(wants_out: impl FnMut() -> bool + 'static) -> Self {
        Self(WANTS_OUT.replace(Some(Box::new(wants_out))))
    }
}

impl Drop for Lookout {
    fn drop(&mut self) {
        WANTS_OUT.set(self.0.take());
    }
}

/// `None` if it was called off. The work must change nothing before its last [`spend`].
#[inline]
pub fn attempt<T>(work: impl FnOnce() -> T) -> Option<T> {
    PHASE.set(Phase::Begun);
    let outcome = catch_unwind(AssertUnwindSafe(work));
    PHASE.set(Phase::Outside);
    match outcome {
        Ok(result) => Some(result),
        Err(cause) if cause.is::<CalledOff>() => None,
        Err(panic) => resume_unwind(panic),
    }
}

/// A unit is about what handling one item takes. Within an attempt, this may not return.
#[inline]
pub fn spend(units: usize) {
    match UNITS_LEFT.get().checked_sub(units) {
        Some(left) => UNITS_LEFT.set(left),
        None => look(),
    }
}

#[cold]
fn look() {
    UNITS_LEFT.set(UNITS_BETWEEN_CLOCKS);
    match PHASE.get() {
        Phase::Outside => return,
        Phase::LookAt(due) if Instant::now() < due => return,
        Phase::Begun => {}
        Phase::LookAt(_) => {
            let wants_out = WANTS_OUT.with_borrow_mut(|ask| ask.as_mut().is_some_and(|ask| ask()));
            if wants_out && cfg!(panic = "unwind") {
                // Unlike a panic, this runs no hook and prints nothing.
                resume_unwind(Box::new(CalledOff));
            }
        }
    }
    PHASE.set(Phase::LookAt(Instant::now() + BETWEEN_LOOKS));
}
