//! Takes over the terminal, runs the event loop, and gives the terminal back.

#[cfg(any(test, not(unix)))]
mod console;
mod events;
#[cfg(unix)]
mod tty;

use std::cell::Cell;
use std::io::{self, BufWriter, Stdout};
use std::rc::Rc;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture, Event,
};
use crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute};
use ratatui::backend::CrosstermBackend;
use ratatui::buffer::Buffer;

use super::look::keymap::Key;
use crate::machine::long_step::Lookout;
use crate::system::signals::{Catcher, Signal};
use crate::system::streams::{self, screen};
use events::Events;

/// Thirty frames a second, while something is going on.
const FRAME: Duration = Duration::from_millis(33);

/// How late a signal may be noticed.
const LONGEST_SLEEP: Duration = Duration::from_millis(250);

/// The signals that wait for the terminal to be given back.
const OBEYED: [Signal; 4] = [Signal::Interrupt, Signal::Terminate, Signal::Quit, Signal::Suspend];

static HOLDER: Mutex<Option<Holder>> = Mutex::new(None);

/// The thread that has taken the terminal.
struct Holder {
    thread: ThreadId,
    /// Those of other threads, which the program survives. They are told once they can be read.
    panics: Vec<String>,
}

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
    _catcher: Catcher,
    events: Events,
}

impl Terminal {
    pub fn enter() -> io::Result<Self> {
        static HOOK: Once = Once::new();
        HOOK.call_once(|| {
            let report = std::panic::take_hook();
            std::panic::set_hook(Box::new(move |panic| {
                if !put_off(panic) {
                    give_back();
                    report(panic);
                }
            }));
        });
        let inner = ratatui::Terminal::new(CrosstermBackend::new(BufWriter::new(screen())))?;
        let terminal =
            Self { inner, _catcher: Catcher::of(&Signal::ALL)?, events: Events::open()? };
        take()?;
        Ok(terminal)
    }

    pub fn show(&mut self, screen: &mut dyn Screen) -> io::Result<()> {
        let mut is_stale = true;
        let mut next_frame = Instant::now();
        let shows_work = Rc::new(Cell::new(false));
        let _lookout = self.look_out(screen.urgent_keys(), Rc::clone(&shows_work));
        while !screen.is_done() {
            if let Some(signal) = OBEYED.into_iter().find(|signal| signal.take()) {
                give_back();
                signal.obey()?;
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
        let (events, has_signal) =
            (self.events.clone(), || OBEYED.into_iter().any(Signal::has_come));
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

fn holder() -> MutexGuard<'static, Option<Holder>> {
    HOLDER.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Returns whether the panic is on another thread than the screen's, and so has been kept for later.
fn put_off(panic: &impl ToString) -> bool {
    let mut holder = holder();
    let other = holder.as_mut().filter(|holder| holder.thread != thread::current().id());
    other.map(|holder| holder.panics.push(panic.to_string())).is_some()
}

fn take() -> io::Result<()> {
    terminal::enable_raw_mode()?;
    *holder() = Some(Holder { thread: thread::current().id(), panics: Vec::new() });
    execute!(screen(), EnterAlternateScreen, cursor::Hide)?;
    // Old Windows consoles have no bracketed paste, and do without.
    let _ = execute!(screen(), EnableBracketedPaste);
    let _ = execute!(screen(), EnableMouseCapture);
    Ok(())
}

/// Errors are dropped: the terminal may be gone, and each part is worth trying.
fn give_back() {
    let taken = holder().take();
    if let Some(Holder { panics, .. }) = taken {
        let _ = execute!(screen(), DisableMouseCapture);
        let _ = execute!(screen(), DisableBracketedPaste);
        let _ = execute!(screen(), LeaveAlternateScreen, cursor::Show);
        let _ = terminal::disable_raw_mode();
        panics.into_iter().for_each(streams::complain);
    }
}

#[test]
fn only_the_screens_own_thread_gives_the_terminal_back_for_a_panic() {
    *holder() = Some(Holder { thread: thread::current().id(), panics: Vec::new() });
    assert!(thread::spawn(|| put_off(&"compiling")).join().unwrap() && !put_off(&"drawing"));
    assert_eq!(holder().take().unwrap().panics, ["compiling"]);
}
