//! Paces a program that is playing, and measures one that is running.

use std::time::{Duration, Instant};

/// Steps a second go 1, 2, 5, 10, 20 and so on, up to a billion.
const FASTEST: u32 = 27;
const USUAL: u32 = 3;

/// At high speeds, steps are taken in batches this far apart.
const TICK: Duration = Duration::from_millis(30);

pub struct Player {
    pub is_backwards: bool,
    speed: u32,
    /// While playing, the time up to which steps have been taken.
    paid_until: Option<Instant>,
}

#[derive(Default)]
pub struct RateMeter {
    since: Option<(Instant, u64)>,
    pub steps_per_second: Option<u64>,
}

impl Default for Player {
    fn default() -> Self {
        Self { is_backwards: false, speed: USUAL, paid_until: None }
    }
}

impl Player {
    pub fn is_playing(&self) -> bool {
        self.paid_until.is_some()
    }

    pub fn steps_per_second(&self) -> u64 {
        [1, 2, 5][self.speed as usize % 3] * 10u64.pow(self.speed / 3)
    }

    pub fn change_speed(&mut self, change: i32) {
        self.speed = self.speed.saturating_add_signed(change).min(FASTEST);
    }

    pub fn start(&mut self) {
        self.paid_until = Some(Instant::now());
    }

    pub fn stop(&mut self) {
        self.paid_until = None;
    }

    fn interval(&self) -> Duration {
        Duration::from_secs_f64(1.0 / self.steps_per_second() as f64).max(TICK)
    }

    pub fn wait(&self) -> Option<Duration> {
        Some(self.interval().saturating_sub(self.paid_until?.elapsed()))
    }

    /// The steps that are due. Time lost to a slow machine is not made up.
    pub fn take_steps(&mut self) -> Option<u64> {
        let elapsed = self.paid_until?.elapsed();
        (elapsed >= self.interval()).then(|| {
            self.start();
            let seconds = elapsed.min(self.interval().mul_f64(1.4)).as_secs_f64();
            ((seconds * self.steps_per_second() as f64).round() as u64).max(1)
        })
    }
}

impl RateMeter {
    const PERIOD: Duration = Duration::from_millis(300);

    pub fn record(&mut self, step: u64) {
        let (start, first) = *self.since.get_or_insert((Instant::now(), step));
        if start.elapsed() >= Self::PERIOD {
            let steps = step.abs_diff(first) as f64;
            self.steps_per_second = Some((steps / start.elapsed().as_secs_f64()) as u64);
            self.since = Some((Instant::now(), step));
        }
    }
}
