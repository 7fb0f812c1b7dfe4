//! Takes over the terminal, runs the event loop, and gives the terminal back.

use std::cell::Cell;
use std::io::{self, BufWriter, Stdout};
use std::rc::Rc;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture, Event,
};
use crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute};
use ratatui::backend::CrosstermBackend;
use ratatui::buffer::Buffer;

use super::events::Events;
use super::keymap::Key;
use super::signals::{self, Signals};
use crate::machine::long_step::Lookout;

/// Thirty frames a second, while something is going on.
const FRAME: Duration = Duration::from_millis(33);

/// How late a signal may be noticed.
const LONGEST_SLEEP: Duration = Duration::from_millis(250);

static IS_TAKEN: AtomicBool = AtomicBool::new(false);

pub trait Screen {
    fn draw(&mut self, buffer: &mut Buffer);

    fn handle(&mut self, event: Event);

    /// Does a short piece of pending work. Returns whether there is something new to draw.
    fn work(&mut self) -> bool {
        false
    }

    /// How soon there will be work, if ever.
    fn next_work(&self) -> Option<Duration> {
        None
    }

    /// Whether it would be drawn as running.
    fn is_working(&self) -> bool {
        false
    }

    /// The keys that must act even in the middle of a long step.
    fn urgent_keys(&self) -> Vec<Key> {
        Vec::new()
    }

    fn is_done(&self) -> bool;
}

pub struct Terminal {
    inner: ratatui::Terminal<CrosstermBackend<BufWriter<Stdout>>>,
    signals: Signals,
    events: Events,
}

impl Terminal {
    pub fn enter() -> io::Result<Self> {
        static HOOK: Once = Once::new();
        HOOK.call_once(|| {
            let report = std::panic::take_hook();
            std::panic::set_hook(Box::new(move |panic| {
                give_back();
                report(panic);
            }));
        });
        let inner = ratatui::Terminal::new(CrosstermBackend::new(BufWriter::new(io::stdout())))?;
        let terminal = Self { inner, signals: Signals::catch()?, events: Events::default() };
        take()?;
        Ok(terminal)
    }

    pub fn show(&mut self, screen: &mut dyn Screen) -> io::Result<()> {
        let mut is_stale = true;
        let mut next_frame = Instant::now();
        let shows_work = Rc::new(Cell::new(false));
        let _lookout = self.look_out(screen.urgent_keys(), Rc::clone(&shows_work));
        while !screen.is_done() {
            self.signals.obey_fatal(give_back)?;
            if self.signals.wants_suspension() {
                give_back();
                signals::suspend()?;
                take()?;
                self.inner.clear()?;
                is_stale = true;
            }
            is_stale |= screen.work();
            let sleep = screen.next_work().map_or(LONGEST_SLEEP, |soon| soon.min(LONGEST_SLEEP));
            let is_busy = sleep.is_zero() || self.events.has_one(Duration::ZERO)?;
            if is_stale && (!is_busy || Instant::now() >= next_frame) {
                self.inner.draw(|frame| screen.draw(frame.buffer_mut()))?;
                (is_stale, next_frame) = (false, Instant::now() + FRAME);
                shows_work.set(screen.is_working());
            }
            if !screen.is_done()
                && let Some(event) = self.events.next(sleep)?
            {
                screen.handle(event);
                is_stale = true;
                // A key's effect shows at once, but a flood of keys is drawn once a frame.
                if !self.events.has_one(Duration::ZERO)? {
                    next_frame = Instant::now();
                }
            }
        }
        Ok(())
    }

    /// A long step also gives way once, so that the screen can say how to interrupt it.
    fn look_out(&self, urgent: Vec<Key>, shows_work: Rc<Cell<bool>>) -> Lookout {
        let (events, has_signal) = (self.events.clone(), self.signals.probe());
        Lookout::post(move || {
            !shows_work.get() || has_signal() || events.include(&urgent).unwrap_or(true)
        })
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        // Otherwise ratatui shows the cursor again, after the terminal was given back.
        let _ = self.inner.show_cursor();
        give_back();
    }
}

fn take() -> io::Result<()> {
    terminal::enable_raw_mode()?;
    IS_TAKEN.store(true, Ordering::SeqCst);
    execute!(io::stdout(), EnterAlternateScreen, cursor::Hide)?;
    // Old Windows consoles have no bracketed paste, and do without.
    let _ = execute!(io::stdout(), EnableBracketedPaste);
    let _ = execute!(io::stdout(), EnableMouseCapture);
    Ok(())
}

/// Errors are dropped: the terminal may be gone, and each part is worth trying.
fn give_back() {
    if IS_TAKEN.swap(false, Ordering::SeqCst) {
        let _ = execute!(io::stdout(), DisableMouseCapture);
        let _ = execute!(io::stdout(), DisableBracketedPaste);
        let _ = execute!(io::stdout(), LeaveAlternateScreen, cursor::Show);
        let _ = terminal::disable_raw_mode();
    }
}
