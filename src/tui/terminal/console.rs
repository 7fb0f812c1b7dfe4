//! Reads Windows' console, which has no bracketed paste, and reports an Alt code only as a release.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

/// Nobody types so many between two looks at the keyboard.
const SHORTEST_PASTE: usize = 4;

#[derive(Default)]
pub struct Keyboard {
    held: Vec<KeyCode>,
}

#[cfg(not(unix))]
impl Keyboard {
    pub fn open() -> std::io::Result<Self> {
        Ok(Self::default())
    }

    pub fn read(&mut self, mut within: std::time::Duration) -> std::io::Result<Vec<Event>> {
        let mut events = Vec::new();
        while crossterm::event::poll(within)? {
            events.push(crossterm::event::read()?);
            // A paste comes in pieces.
            within = std::time::Duration::from_millis(if events.len() > 2 { 5 } else { 0 });
        }
        Ok(self.understand(events))
    }
}

impl Keyboard {
    /// Given events that came all at once.
    fn understand(&mut self, events: Vec<Event>) -> Vec<Event> {
        let events: Vec<Event> = events.into_iter().filter_map(|event| self.press(event)).collect();
        match events.iter().map(character).collect::<Option<Vec<char>>>() {
            // One key over and over is being held down.
            Some(text) if text.len() >= SHORTEST_PASTE && text.iter().any(|&c| c != text[0]) => {
                vec![Event::Paste(text.into_iter().collect())]
            }
            _ => events,
        }
    }

    fn press(&mut self, event: Event) -> Option<Event> {
        let Event::Key(key) = event else { return Some(event) };
        let place = self.held.iter().position(|held| *held == key.code);
        if key.kind != KeyEventKind::Release {
            self.held.extend(place.is_none().then_some(key.code));
            Some(event)
        } else if self.held.is_empty() {
            matches!(key.code, KeyCode::Char(_)).then(|| Event::Key(key.code.into()))
        } else {
            // If Shift went up first, the key is released as another character.
            self.held.remove(place.unwrap_or(0));
            None
        }
    }
}

fn character(event: &Event) -> Option<char> {
    let Event::Key(KeyEvent { code, modifiers, .. }) = *event else { return None };
    // Both together are AltGr.
    let is_text =
        modifiers.contains(KeyModifiers::CONTROL) == modifiers.contains(KeyModifiers::ALT);
    match code {
        KeyCode::Char(character) if is_text => Some(character),
        KeyCode::Enter => Some('\n'),
        KeyCode::Tab => Some('\t'),
        _ => None,
    }
}

#[test]
fn a_burst_is_a_paste_and_a_lone_release_is_an_alt_code() {
    let key =
        |c, kind| Event::Key(KeyEvent::new_with_kind(KeyCode::Char(c), KeyModifiers::NONE, kind));
    let (down, up) = (|c| key(c, KeyEventKind::Press), |c| key(c, KeyEventKind::Release));
    let typed = |text: &str| text.chars().flat_map(|c| [down(c), up(c)]).collect();
    let mut keyboard = Keyboard::default();
    assert_eq!(keyboard.understand(typed("quit")), [Event::Paste("quit".into())]);
    assert_eq!(keyboard.understand(typed("sssss")).len(), 5);
    assert_eq!(
        keyboard.understand(vec![down('!'), down('!'), up('1'), up('~')]),
        ['!', '!', '~'].map(down)
    );
}
