//! Stops a running machine from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

/// A request to pause soon.
#[derive(Debug, Default)]
pub struct Alarm {
    rung: AtomicBool,
}

/// Rings an alarm after a delay. Steps cannot stand in for time: one may cost nothing or a lot.
pub struct Timer {
    alarm: Arc<Alarm>,
    delays: Sender<Duration>,
}

impl Alarm {
    pub fn ring(&self) {
        self.rung.store(true, Ordering::SeqCst);
    }

    pub fn has_rung(&self) -> bool {
        self.rung.load(Ordering::Relaxed)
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
        self.alarm.rung.store(false, Ordering::SeqCst);
        // The thread outlives the sender, so this cannot fail.
        let _ = self.delays.send(delay);
        &self.alarm
    }
}
