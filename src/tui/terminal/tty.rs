//! Reads a Unix terminal. Crossterm's own reader would wait, without a limit, for the rest of
//! anything that could begin an escape sequence.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::os::fd::{AsFd, AsRawFd};
use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use filedescriptor::{POLLIN, poll, pollfd};

use crate::system::signals::Signal;

const ESCAPE: u8 = 0x1b;
const PASTE_START: &[u8] = b"\x1b[200~";
const PASTE_END: &[u8] = b"\x1b[201~";

/// A terminal sends a sequence at once. After this, its first bytes were a key of their own.
const SEQUENCE_PATIENCE: Duration = Duration::from_millis(50);

/// A long paste may come over a slow link, and the rest of it must not run as keys.
const PASTE_PATIENCE: Duration = Duration::from_secs(5);

pub struct Keyboard {
    file: File,
    decoder: Decoder,
    last_read: Instant,
}

#[derive(Default)]
struct Decoder {
    /// The start of an event.
    bytes: Vec<u8>,
}

impl Keyboard {
    pub fn open() -> io::Result<Self> {
        let file = match io::stdin() {
            stdin if stdin.is_terminal() => stdin.as_fd().try_clone_to_owned()?.into(),
            _ => File::open("/dev/tty")?,
        };
        Ok(Self { file, decoder: Decoder::default(), last_read: Instant::now() })
    }

    /// A signal ends the wait too. A hang-up is an error, since SIGHUP may be ignored or never sent.
    pub fn read(&mut self, within: Duration) -> io::Result<Vec<Event>> {
        let patience = self.decoder.patience();
        let mut watched = [pollfd { fd: self.file.as_raw_fd(), events: POLLIN, revents: 0 }];
        let mut events =
            match poll(&mut watched, Some(patience.map_or(within, |it| it.min(within)))) {
                Ok(0) if patience.is_some_and(|patience| self.last_read.elapsed() >= patience) => {
                    self.decoder.give_up().into_iter().collect()
                }
                Ok(0) => Vec::new(),
                Ok(_) => {
                    let mut buffer = [0; 4096];
                    let length @ 1.. = self.file.read(&mut buffer)? else {
                        return Err(io::Error::other("the terminal has hung up"));
                    };
                    self.last_read = Instant::now();
                    self.decoder.take(&buffer[..length])
                }
                Err(filedescriptor::Error::Poll(error) | filedescriptor::Error::Io(error))
                    if error.kind() == io::ErrorKind::Interrupted =>
                {
                    Vec::new()
                }
                Err(error) => return Err(io::Error::other(error)),
            };
        if Signal::Resize.take() {
            let (columns, rows) = crossterm::terminal::size()?;
            events.push(Event::Resize(columns, rows));
        }
        Ok(events)
    }
}

impl Decoder {
    fn patience(&self) -> Option<Duration> {
        let is_paste = self.bytes.starts_with(PASTE_START);
        (!self.bytes.is_empty()).then_some(if is_paste {
            PASTE_PATIENCE
        } else {
            SEQUENCE_PATIENCE
        })
    }

    fn take(&mut self, bytes: &[u8]) -> Vec<Event> {
        let mut events = Vec::new();
        for (at, &byte) in bytes.iter().enumerate() {
            let is_paste = self.bytes.starts_with(PASTE_START);
            // No sequence has a control character in it, so that is the next key.
            if byte < b' ' && !is_paste && (self.bytes.len() > 1 || byte == ESCAPE) {
                events.extend(self.give_up());
            }
            self.bytes.push(byte);
            if is_paste {
                if self.bytes.ends_with(PASTE_END) {
                    self.bytes.truncate(self.bytes.len() - PASTE_END.len());
                    events.extend(self.give_up());
                }
            } else if self.bytes != [ESCAPE] || (at + 1 == bytes.len() && at == 0) {
                let outcome = terminput::Event::parse_from(&self.bytes);
                if !matches!(outcome, Ok(None)) {
                    self.bytes.clear();
                }
                let event = outcome.ok().flatten();
                events
                    .extend(event.and_then(|event| terminput_crossterm::to_crossterm(event).ok()));
            }
        }
        events
    }

    /// What the bytes so far mean, if no more are coming.
    fn give_up(&mut self) -> Option<Event> {
        let bytes = std::mem::take(&mut self.bytes);
        Some(match bytes[..] {
            [ESCAPE] => Event::Key(KeyCode::Esc.into()),
            [ESCAPE, key @ ..0x80] => {
                Event::Key(KeyEvent::new(KeyCode::Char(key.into()), KeyModifiers::ALT))
            }
            _ => Event::Paste(String::from_utf8_lossy(bytes.strip_prefix(PASTE_START)?).into()),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tui::look::keymap::Key;

    /// After each piece comes a pause, if `is_slow`.
    fn decoded(pieces: &[&[u8]], is_slow: bool) -> String {
        let (mut decoder, mut events) = (Decoder::default(), Vec::new());
        for piece in pieces {
            events.extend(decoder.take(piece));
            events.extend(is_slow.then(|| decoder.give_up()).flatten());
        }
        let describe = |event| match event {
            Event::Key(key) => Key::from(key).to_string(),
            other => format!("{other:?}"),
        };
        events.into_iter().map(describe).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn an_unfinished_sequence_costs_no_later_key() {
        assert_eq!(decoded(&[b"\x1b[", b"q", b"\x1b[E", b"\x1b[?", b"s"], true), "Alt-[ q s");
        assert_eq!(
            decoded(&[b"\x1b[\x03\x1b\x1b[A\x1b[Z"], false),
            "Alt-[ Ctrl-C Esc Up Shift-Tab"
        );
    }

    #[test]
    fn events_are_whole_wherever_they_are_cut() {
        let bytes = "s\x1b[15~⍵\x1b[200~q\x1b\r\x1b[201~\r".as_bytes();
        for cut in 1..bytes.len() {
            let wanted = r#"s F5 ⍵ Paste("q\u{1b}\r") Enter"#;
            assert_eq!(decoded(&[&bytes[..cut], &bytes[cut..]], false), wanted, "{cut}");
        }
    }
}
