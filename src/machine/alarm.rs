//! Stops a running machine from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

/// A request to pause soon.
#[derive(Debug, Default)]
pub struct Alarm {
    /// Zero, or the greatest number once it has rung.
    floor: AtomicI64,
}

/// Rings an alarm after a delay. Steps cannot stand in for time: one may cost nothing or a lot.
pub struct Timer {
    alarm: Arc<Alarm>,
    delays: Sender<Duration>,
}

impl Alarm {
    pub fn ring(&self) {
        self.floor.store(i64::MAX, Ordering::SeqCst);
    }

    pub fn has_rung(&self) -> bool {
        self.floor() != 0
    }

    /// An engine that stops when its fuel is below this obeys the alarm with no test of its own.
    #[inline]
    pub fn floor(&self) -> i64 {
        self.floor.load(Ordering::Relaxed)
    }

    /// For native code.
    #[cfg(feature = "jit")]
    pub fn floor_address(&self) -> usize {
        self.floor.as_ptr().expose_provenance()
    }
}

impl Timer {
    pub fn new() -> Self {
        let alarm = Arc::new(Alarm::default());
        let (delays, requests) = mpsc::channel();
        let bell = Arc::clone(&alarm);
        thread::spawn(move || {
            while let Ok(mut delay) = requests.recv() {
                loop {
                    match requests.recv_timeout(delay) {
                        Ok(newer) => delay = newer,
                        Err(RecvTimeoutError::Timeout) => break bell.ring(),
                        Err(RecvTimeoutError::Disconnected) => return,
                    }
                }
            }
        });
        Self { alarm, delays }
    }

    pub fn alarm(&self) -> &Alarm {
        &self.alarm
    }

    /// Silences the alarm and sets it again.
    pub fn start(&self, delay: Duration) -> &Alarm {
        self.alarm.floor.store(0, Ordering::SeqCst);
        // The thread outlives the sender, so this cannot fail.
        let _ = self.delays.send(delay);
        &self.alarm
    }
}
