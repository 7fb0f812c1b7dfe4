//! The terminal's events, in order, including those that were read while a long step ran.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io;
use std::rc::Rc;
use std::time::Duration;

use crossterm::event::{Event, KeyEventKind, MouseEventKind};

#[cfg(not(unix))]
use super::console::Keyboard;
#[cfg(unix)]
use super::tty::Keyboard;
use crate::tui::look::keymap::Key;

/// Its clones share one queue.
#[derive(Clone)]
pub struct Events {
    waiting: Rc<RefCell<VecDeque<Event>>>,
    keyboard: Rc<RefCell<Keyboard>>,
}

impl Events {
    pub fn open() -> io::Result<Self> {
        Ok(Self { waiting: Rc::default(), keyboard: Rc::new(RefCell::new(Keyboard::open()?)) })
    }

    pub fn has_one(&self, within: Duration) -> io::Result<bool> {
        if self.waiting.borrow().is_empty() {
            self.read(within)?;
        }
        Ok(!self.waiting.borrow().is_empty())
    }

    pub fn next(&self, within: Duration) -> io::Result<Option<Event>> {
        Ok(if self.has_one(within)? { self.waiting.borrow_mut().pop_front() } else { None })
    }

    /// Whether one of these keys is among the events that are waiting.
    pub fn include(&self, keys: &[Key]) -> io::Result<bool> {
        self.read(Duration::ZERO)?;
        let is_one =
            |event: &Event| matches!(event, Event::Key(key) if keys.contains(&(*key).into()));
        Ok(self.waiting.borrow().iter().any(is_one))
    }

    fn read(&self, within: Duration) -> io::Result<()> {
        let is_of_interest = |event: &Event| match event {
            Event::Key(key) => key.kind != KeyEventKind::Release,
            Event::Mouse(mouse) => mouse.kind != MouseEventKind::Moved,
            _ => true,
        };
        let events = self.keyboard.borrow_mut().read(within)?;
        self.waiting.borrow_mut().extend(events.into_iter().filter(is_of_interest));
        Ok(())
    }
}
