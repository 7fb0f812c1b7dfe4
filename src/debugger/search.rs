//! Work on the past that takes many slices of time.
//!
//! A search is a future, so that it reads as straight code. It has the timeline only while it is
//! polled. Dropping it calls it off.

use std::cell::Cell;
use std::ops::{Deref, DerefMut, RangeInclusive};
use std::pin::Pin;
use std::rc::Rc;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};

use super::timeline::{OutOfTime, Timeline};
use crate::machine::{Armed, Event, Probes, Stop, Until};

/// Most searches end close by.
const FIRST_WINDOW: u64 = 1024;
const WINDOW_GROWTH: u64 = 8;

/// The timeline, which is away only during a poll.
#[derive(Default)]
pub struct Lent(Option<Box<Timeline>>);

pub struct Search<T> {
    work: Pin<Box<dyn Future<Output = T>>>,
    shared: Rc<Shared>,
}

#[derive(Default)]
struct Shared {
    timeline: Cell<Lent>,
    progress: Cell<f64>,
}

/// The timeline, as a search has it.
pub struct Traveller {
    timeline: Lent,
    shared: Rc<Shared>,
    /// Where the search began.
    pub start: u64,
}

/// Some steps of the past: those from one moment to another, and the moments that they lead to.
#[derive(Clone, Copy)]
pub struct Window {
    pub from: u64,
    pub to: u64,
    /// Whether the first moment itself is in it, and whether the last is.
    pub has_ends: (bool, bool),
}

/// Cuts some moments into windows, from the newest back, each longer than the one before.
pub struct Windows {
    moments: RangeInclusive<u64>,
    searched: Option<u64>,
    length: u64,
    has_the_last: bool,
}

impl Lent {
    pub fn new(timeline: Timeline) -> Self {
        Self(Some(Box::new(timeline)))
    }
}

impl Deref for Lent {
    type Target = Timeline;

    fn deref(&self) -> &Timeline {
        self.0.as_ref().expect("a search gives it back before it waits")
    }
}

impl DerefMut for Lent {
    fn deref_mut(&mut self) -> &mut Timeline {
        self.0.as_mut().expect("a search gives it back before it waits")
    }
}

impl<T: 'static> Search<T> {
    pub fn new(start: u64, work: impl AsyncFnOnce(&mut Traveller) -> T + 'static) -> Self {
        let shared = Rc::<Shared>::default();
        let mut traveller =
            Traveller { timeline: Lent::default(), shared: Rc::clone(&shared), start };
        let work = async move {
            traveller.timeline = traveller.shared.timeline.take();
            let result = work(&mut traveller).await;
            traveller.shared.timeline.set(traveller.timeline);
            result
        };
        Self { work: Box::pin(work), shared }
    }

    pub fn advance(&mut self, timeline: &mut Lent) -> Result<T, OutOfTime> {
        self.shared.timeline.set(std::mem::take(timeline));
        let poll = self.work.as_mut().poll(&mut Context::from_waker(Waker::noop()));
        *timeline = self.shared.timeline.take();
        if let Poll::Ready(result) = poll { Ok(result) } else { Err(OutOfTime) }
    }

    /// From 0 to 1, if it goes the whole way.
    pub fn progress(&self) -> f64 {
        self.shared.progress.get()
    }
}

impl Deref for Traveller {
    type Target = Timeline;

    fn deref(&self) -> &Timeline {
        &self.timeline
    }
}

impl DerefMut for Traveller {
    fn deref_mut(&mut self) -> &mut Timeline {
        &mut self.timeline
    }
}

impl Traveller {
    /// Tries again in each slice of time, until the work is done.
    pub async fn insist<T>(
        &mut self,
        mut work: impl FnMut(&mut Timeline) -> Result<T, OutOfTime>,
    ) -> T {
        loop {
            if let Ok(result) = work(&mut self.timeline) {
                return result;
            }
            self.shared.timeline.set(std::mem::take(&mut self.timeline));
            let mut polls = [Poll::Pending, Poll::Ready(())].into_iter();
            std::future::poll_fn(|_| polls.next().unwrap_or(Poll::Ready(()))).await;
            self.timeline = self.shared.timeline.take();
        }
    }

    pub fn report(&self, done: u64, of: u64) {
        self.shared.progress.set(done as f64 / of.max(done).max(1) as f64);
    }

    pub async fn visit(&mut self, step: u64) {
        self.insist(|timeline| timeline.seek(step)).await
    }

    /// The same, for a search that does nothing else.
    pub async fn land(&mut self, step: u64) {
        let shared = Rc::clone(&self.shared);
        let report = |timeline: &Timeline| {
            shared.progress.set(timeline.step() as f64 / step.max(timeline.step()).max(1) as f64)
        };
        self.insist(|timeline| timeline.seek(step).inspect_err(|_| report(timeline))).await
    }

    /// Replays a window, and hands over each event at its moment. It ends early if that says to.
    pub async fn survey(
        &mut self,
        window: Window,
        armed: &mut Armed,
        mut goes_on: impl FnMut(&Traveller, Event) -> bool,
    ) {
        self.visit(window.from).await;
        if window.has_ends.0 && (window.from < window.to || window.has_ends.1) {
            self.judge(armed);
        }
        armed.skip(window.from);
        let (until, mut is_over) =
            (Until { step: window.to, ..Until::default() }, window.from >= window.to);
        while armed.events.drain(..).all(|event| goes_on(self, event)) && !is_over {
            let stop = self.insist(|timeline| timeline.leg(&until, armed)).await;
            if self.step() == window.to && window.has_ends.1 {
                self.judge(armed);
            }
            is_over = self.step() >= window.to || stop != Stop::Paused && armed.events.is_empty();
            if window.from == 0 && window.to == self.start {
                self.report(self.step(), window.to);
            }
        }
    }

    /// The hits of each probe, which cost no pause. Only a condition that fails is an event.
    pub async fn tally(
        &mut self,
        window: Window,
        probes: &Arc<Probes>,
        on_failure: impl FnMut(&Traveller, Event) -> bool,
    ) -> Armed {
        let mut armed = Armed::new(probes, u64::MAX);
        self.survey(window, &mut armed, on_failure).await;
        armed
    }
}

impl Window {
    /// The moments after one, up to and including another.
    pub fn after(from: u64, to: u64) -> Self {
        Self { from, to, has_ends: (false, true) }
    }

    pub fn up_to(to: u64) -> Self {
        Self { from: 0, to, has_ends: (true, true) }
    }
}

impl Windows {
    pub fn new(moments: RangeInclusive<u64>, has_the_last: bool) -> Self {
        Self { searched: Some(*moments.end()), moments, length: FIRST_WINDOW, has_the_last }
    }

    pub fn next(&mut self, traveller: &Traveller) -> Option<Window> {
        let (first, last, to) = (*self.moments.start(), *self.moments.end(), self.searched?);
        let from = to
            .saturating_sub(self.length)
            .max(traveller.history.checkpoint_before(to.saturating_sub(1)))
            .max(first)
            .min(to);
        traveller.report(last - to, last.saturating_sub(first));
        (self.searched, self.length) =
            ((from > first).then_some(from), self.length.saturating_mul(WINDOW_GROWTH));
        Some(Window { from, to, has_ends: (from <= first, to < last || self.has_the_last) })
    }
}
