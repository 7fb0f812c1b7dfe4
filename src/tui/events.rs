//! The terminal's events, in order, including those that were read while a long step ran.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io;
use std::rc::Rc;
use std::time::Duration;

use crossterm::event::{self, Event, KeyEventKind, MouseEventKind};

use super::keymap::Key;

/// Its clones share one queue.
#[derive(Clone, Default)]
pub struct Events(Rc<RefCell<VecDeque<Event>>>);

impl Events {
    pub fn has_one(&self, within: Duration) -> io::Result<bool> {
        if self.0.borrow().is_empty() {
            self.read(within)?;
        }
        Ok(!self.0.borrow().is_empty())
    }

    pub fn next(&self, within: Duration) -> io::Result<Option<Event>> {
        Ok(if self.has_one(within)? { self.0.borrow_mut().pop_front() } else { None })
    }

    /// Whether one of these keys is among the events that are waiting.
    pub fn include(&self, keys: &[Key]) -> io::Result<bool> {
        while self.read(Duration::ZERO)? {}
        let is_one =
            |event: &Event| matches!(event, Event::Key(key) if keys.contains(&(*key).into()));
        Ok(self.0.borrow().iter().any(is_one))
    }

    /// Returns whether there was anything, even of no interest.
    fn read(&self, within: Duration) -> io::Result<bool> {
        // Given no time at all, crossterm does not look at the terminal.
        let is_there = event::poll(within.max(Duration::from_micros(50)))?;
        if is_there {
            match event::read()? {
                Event::Key(key) if key.kind == KeyEventKind::Release => {}
                Event::Mouse(mouse) if mouse.kind == MouseEventKind::Moved => {}
                event => self.0.borrow_mut().push_back(event),
            }
        }
        Ok(is_there)
    }
}
