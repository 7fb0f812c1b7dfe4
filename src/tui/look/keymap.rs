//! Keys, named by what they do. The hints and the help come from here.

use std::fmt;
use std::str::FromStr;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// A line for the debugger's command table.
    Command(&'static str),
    Move(Move),
    Play,
    PlayBackwards,
    Origin,
    Changes,
    Why,
    Calls,
    Chart,
    Choose,
    GoToReturn,
    GoToCell,
    Bookmark,
    Edit,
    Heat,
    Hottest,
    Faster,
    Slower,
    Interrupt,
    Breakpoint,
    ConditionalBreakpoint,
    RunToCursor,
    Watch,
    Name,
    Input,
    CommandLine,
    Search,
    Help,
    NextPane,
    PreviousPane,
    NextFile,
    Generated,
    Fold,
    Zoom,
    Hex,
    SnapBack,
    Wider,
    Narrower,
    Suspend,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    Up,
    Down,
    Left,
    Right,
    PageUp,
    PageDown,
    Home,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key {
    pub code: KeyCode,
    pub control: bool,
    pub alt: bool,
}

#[derive(Clone, Debug)]
pub struct Binding {
    pub name: &'static str,
    pub action: Action,
    pub keys: Vec<Key>,
    pub help: &'static str,
}

#[derive(Clone, Debug)]
pub struct Keymap {
    pub bindings: Vec<Binding>,
}

#[rustfmt::skip]
const DEFAULTS: &[(&str, Action, &str, &str)] = &[
    ("step", Action::Command("step"), "s F11", "Take one step, or in an original, one line"),
    ("next", Action::Command("next"), "n F10", "Step over a call, a loop or a run of one operator"),
    ("finish", Action::Command("finish"), "f", "Run until the selected frame has returned"),
    ("leave", Action::Command("leave"), "u", "Run until after the innermost loop"),
    ("continue", Action::Command("continue"), "c F5", "Run until something stops the program"),
    ("run-to-cursor", Action::RunToCursor, "t", "Run to the cursor"),
    ("play", Action::Play, "Space", "Play or pause"),
    ("faster", Action::Faster, "+ =", "Play faster"),
    ("slower", Action::Slower, "-", "Play slower"),
    ("interrupt", Action::Interrupt, "Esc Ctrl-C", "Interrupt the program, or close what is open"),
    ("reverse-step", Action::Command("reverse-step"), "S", "Take one step back"),
    ("reverse-next", Action::Command("reverse-next"), "N", "Step back over a call, a loop or a run"),
    ("reverse-finish", Action::Command("reverse-finish"), "F", "Go back to the call of the selected frame"),
    ("reverse-continue", Action::Command("reverse-continue"), "C", "Run backwards until something stops the program"),
    ("play-backwards", Action::PlayBackwards, "P", "Play backwards or pause"),
    ("restart", Action::Command("restart"), "r", "Restart"),
    ("undo", Action::Command("undo"), "U", "Take back the last restart"),
    ("bookmark", Action::Bookmark, "m", "Name this moment"),
    ("why", Action::Why, "y", "Follow the selected value back to constants and input"),
    ("origin", Action::Origin, "o", "Go to what last changed the selected cell, or wrote the selected byte"),
    ("changes", Action::Changes, "O", "List the selected cell's changes, to jump to one"),
    ("calls", Action::Calls, "v", "Show or hide the tree of calls"),
    ("choose", Action::Choose, "Enter", "Go to the start of the selected call, or to the place in the chart"),
    ("go-to-return", Action::GoToReturn, "R", "Go to the return of the selected call"),
    ("chart", Action::Chart, "T", "Show or hide the flame chart"),
    ("heat", Action::Heat, "p", "Colour the source by how often it has run"),
    ("hottest", Action::Hottest, "H", "List the hottest loops and functions, to jump to one"),
    ("breakpoint", Action::Breakpoint, "b F9", "Set or remove a breakpoint at the cursor"),
    ("condition", Action::ConditionalBreakpoint, "B", "Set a breakpoint with a condition"),
    ("watch", Action::Watch, "w", "Watch the selected cell, or stop watching it"),
    ("name", Action::Name, "a", "Name the selected cell"),
    ("edit", Action::Edit, "e", "Edit the source"),
    ("input", Action::Input, "i", "Type input"),
    ("command", Action::CommandLine, ":", "Type a command"),
    ("next-pane", Action::NextPane, "Tab", "Focus the next pane"),
    ("previous-pane", Action::PreviousPane, "Shift-Tab", "Focus the previous pane"),
    ("zoom", Action::Zoom, "z", "Zoom the focused pane in or out"),
    ("search", Action::Search, "/", "Search the source"),
    ("go-to-cell", Action::GoToCell, "g", "Select a cell by its index or its name"),
    ("next-file", Action::NextFile, "]", "Show the next file"),
    ("generated", Action::Generated, "d", "With a source map, show the generated code beside the original, in its place, or not"),
    ("fold", Action::Fold, "Z", "Fold long runs of one operator, or unfold them"),
    ("hex", Action::Hex, "x", "Show numbers or the focused output in hex, and Boolean matrices as pictures"),
    ("snap-back", Action::SnapBack, ".", "Go back to the next operator and the pointer"),
    ("wider", Action::Wider, ">", "Put more cells in a row of the zoomed tape, or zoom the chart in"),
    ("narrower", Action::Narrower, "<", "Put fewer cells in a row, or zoom the chart out"),
    ("up", Action::Move(Move::Up), "Up k", "Move up in the focused pane"),
    ("down", Action::Move(Move::Down), "Down j", "Move down"),
    ("left", Action::Move(Move::Left), "Left h", "Move left"),
    ("right", Action::Move(Move::Right), "Right l", "Move right"),
    ("page-up", Action::Move(Move::PageUp), "PgUp", "Move up a page"),
    ("page-down", Action::Move(Move::PageDown), "PgDn", "Move down a page"),
    ("home", Action::Move(Move::Home), "Home", "Move to the start"),
    ("end", Action::Move(Move::End), "End", "Move to the end"),
    ("help", Action::Help, "? F1", "Show the keys and the commands"),
    ("suspend", Action::Suspend, "Ctrl-Z", "Suspend to the shell"),
    ("quit", Action::Command("quit"), "q", "Quit"),
];

/// The headings of the help, each with the first action under it.
#[rustfmt::skip]
const GROUPS: [(&str, &str); 6] = [
    ("step", "Forwards"), ("reverse-step", "Backwards"), ("why", "Questions"),
    ("breakpoint", "Points and changes"), ("next-pane", "Panes"), ("help", "The rest"),
];

#[rustfmt::skip]
const KEY_NAMES: [(&str, KeyCode); 16] = [
    ("Space", KeyCode::Char(' ')), ("Enter", KeyCode::Enter), ("Esc", KeyCode::Esc),
    ("Tab", KeyCode::Tab), ("Shift-Tab", KeyCode::BackTab), ("Backspace", KeyCode::Backspace),
    ("Delete", KeyCode::Delete), ("Insert", KeyCode::Insert),
    ("Up", KeyCode::Up), ("Down", KeyCode::Down), ("Left", KeyCode::Left), ("Right", KeyCode::Right),
    ("PgUp", KeyCode::PageUp), ("PgDn", KeyCode::PageDown), ("Home", KeyCode::Home), ("End", KeyCode::End),
];

impl Default for Keymap {
    fn default() -> Self {
        let binding = |&(name, action, keys, help): &(_, _, &str, _)| {
            let keys = keys.split(' ').filter_map(|key| key.parse().ok()).collect();
            Binding { name, action, keys, help }
        };
        Self { bindings: DEFAULTS.iter().map(binding).collect() }
    }
}

impl Keymap {
    pub fn action(&self, key: Key) -> Option<Action> {
        self.bindings.iter().find(|binding| binding.keys.contains(&key)).map(|found| found.action)
    }

    /// The first key of the action with this name.
    pub fn key(&self, name: &str) -> Option<Key> {
        self.bindings.iter().find(|binding| binding.name == name)?.keys.first().copied()
    }

    pub fn help(&self) -> Vec<String> {
        let lines = |binding: &Binding| {
            let heading = GROUPS
                .iter()
                .find(|(first, _)| *first == binding.name)
                .map(|(_, heading)| format!("{heading}:"));
            let line = format!("{:10}  {}", binding.key_list(), binding.help);
            heading.into_iter().chain((!binding.keys.is_empty()).then_some(line))
        };
        self.bindings.iter().flat_map(lines).collect()
    }
}

impl Binding {
    pub fn key_list(&self) -> String {
        self.keys.iter().map(Key::to_string).collect::<Vec<_>>().join(" ")
    }
}

impl Key {
    pub fn is_control(self, letter: char) -> bool {
        self.control && self.code == KeyCode::Char(letter)
    }
}

impl From<KeyEvent> for Key {
    fn from(event: KeyEvent) -> Self {
        let control = event.modifiers.contains(KeyModifiers::CONTROL);
        let alt = event.modifiers.contains(KeyModifiers::ALT);
        // Windows reports AltGr as both.
        let is_alt_gr = control && alt && matches!(event.code, KeyCode::Char(_));
        Self { code: event.code, control: control && !is_alt_gr, alt: alt && !is_alt_gr }
    }
}

impl FromStr for Key {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut rest = text;
        let [control, alt] = ["ctrl-", "alt-"].map(|prefix| {
            let found =
                rest.get(..prefix.len()).is_some_and(|head| head.eq_ignore_ascii_case(prefix));
            rest = &rest[if found { prefix.len() } else { 0 }..];
            found
        });
        let named = KEY_NAMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(rest));
        let function = rest.strip_prefix(['F', 'f']).and_then(|number| number.parse().ok());
        let code = match (rest.parse::<char>(), named, function) {
            (Ok(letter), ..) if control => KeyCode::Char(letter.to_ascii_lowercase()),
            (Ok(character), ..) => KeyCode::Char(character),
            (_, Some((_, code)), _) => *code,
            (.., Some(number @ 1..=24)) => KeyCode::F(number),
            _ => return Err(format!("`{text}` is not a key such as s, F5, Space or Ctrl-N")),
        };
        Ok(Self { code, control, alt })
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.control { "Ctrl-" } else { "" })?;
        f.write_str(if self.alt { "Alt-" } else { "" })?;
        match (KEY_NAMES.iter().find(|(_, code)| *code == self.code), self.code) {
            (Some((name, _)), _) => f.write_str(name),
            (_, KeyCode::Char(letter)) if self.control => letter.to_ascii_uppercase().fmt(f),
            (_, code) => code.fmt(f),
        }
    }
}
