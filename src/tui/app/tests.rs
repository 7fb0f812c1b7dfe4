use std::sync::Arc;

use crossterm::event::{
    Event, KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use insta::assert_snapshot;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Color;

use crate::debugger::{Debugger, Loader};
use crate::source::SourceFile;
use crate::testing::{assert_documented, file, load};
use crate::tui::look::colour::Depth;
use crate::tui::look::keymap::{self, Key, Keymap};
use crate::tui::look::theme::{self, Theme};
use crate::tui::terminal::Screen;
use crate::tui::welcome::Welcome;
use crate::tui::widgets::canvas::SMALLEST;
use crate::tui::*;

const FACTORIAL: &str = include_str!("../../../examples/factorial.bfx");

pub const PRESS: MouseEventKind = MouseEventKind::Down(MouseButton::Left);

/// Drives a screen as the event loop does.
pub struct Driver<S = App> {
    pub screen: S,
    pub size: (u16, u16),
}

pub fn look() -> Look {
    Look {
        theme: Theme::load("default", Depth::True).unwrap(),
        theme_name: "default".into(),
        ..Look::default()
    }
}

pub fn open(name: &str, text: &str) -> Driver {
    open_file(&file(name, text))
}

pub fn open_file(file: &Arc<SourceFile>) -> Driver {
    let loader: Loader = Box::new(|files| load(files, &Default::default()));
    let debugger = Debugger::new(loader(std::slice::from_ref(file)).unwrap(), Default::default());
    Driver { screen: App::new(debugger, look(), loader), size: (80, 24) }
}

impl<S: Screen> Driver<S> {
    pub fn send(&mut self, event: Event) -> &mut Self {
        self.buffer();
        self.screen.handle(event);
        // Enough for any program here that ends.
        for _ in 0..20 {
            self.screen.work();
        }
        self
    }

    /// Keys by name, with spaces between them.
    pub fn keys(&mut self, names: &str) -> &mut Self {
        for name in names.split(' ') {
            let key: Key = name.parse().unwrap();
            let modifiers = if key.control { KeyModifiers::CONTROL } else { KeyModifiers::NONE };
            self.send(Event::Key(KeyEvent::new(key.code, modifiers)));
        }
        self
    }

    pub fn types(&mut self, text: &str) -> &mut Self {
        for character in text.chars() {
            let code = if character == '\n' { KeyCode::Enter } else { KeyCode::Char(character) };
            self.send(Event::Key(code.into()));
        }
        self
    }

    pub fn mouse(&mut self, kind: MouseEventKind, column: u16, row: u16) -> &mut Self {
        self.send(Event::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE }))
    }

    pub fn play_out(&mut self) -> &mut Self {
        while let Some(wait) = self.screen.next_work() {
            std::thread::sleep(wait);
            self.screen.work();
        }
        self
    }

    pub fn buffer(&mut self) -> Buffer {
        let mut buffer = Buffer::empty(Rect::new(0, 0, self.size.0, self.size.1));
        self.screen.draw(&mut buffer);
        buffer
    }

    pub fn text(&mut self) -> String {
        let buffer = self.buffer();
        let row = |cells: &[ratatui::buffer::Cell]| {
            cells.iter().map(|cell| cell.symbol()).collect::<String>().trim_end().to_owned() + "\n"
        };
        buffer.content.chunks(self.size.0.into()).map(row).collect()
    }

    #[track_caller]
    pub fn shows(&mut self, wanted: &str) -> &mut Self {
        let text = self.text();
        assert!(text.contains(wanted), "no `{wanted}` in\n{text}");
        self
    }

    #[track_caller]
    pub fn lacks(&mut self, unwanted: &str) -> &mut Self {
        let text = self.text();
        assert!(!text.contains(unwanted), "`{unwanted}` in\n{text}");
        self
    }

    pub fn draw_at_every_size(&mut self) {
        let widths = (1..=60).chain([79, 80, 300]);
        for size in widths.flat_map(|width| (1..=26).chain([90]).map(move |height| (width, height)))
        {
            self.size = size;
            let is_small = size.0 < SMALLEST.0 || size.1 < SMALLEST.1;
            assert_eq!(self.text().contains("too small"), is_small && size.0 >= 9, "{size:?}");
        }
    }
}

#[test]
fn deep_in_a_recursion() {
    let mut driver = open("factorial.bfx", FACTORIAL);
    driver.types("c:name 1 n\n:display n * 2\nss");
    assert_snapshot!("recursion_80x24", driver.text());
    driver.size = (120, 40);
    assert_snapshot!("caller_120x40", driver.keys("f f n n n Tab Tab j").text());
}

#[test]
fn a_fault_shows_its_operator_and_frames() {
    assert_snapshot!(open("a.bfx", "~ +[ >^ ] ~\n|").keys("c").text());
}

#[test]
fn the_zoomed_tape_is_a_grid_with_a_chosen_width() {
    let mut driver = open("a.b", "++++[>++++++++++++++++>+++<<-]>+#.");
    assert_snapshot!(driver.keys("c Tab w z < < j").text());
}

#[test]
fn the_welcome_screen_offers_examples() {
    let (look, examples) = (look(), [("a.bf", "A: one"), ("b.bf", "B: two")]);
    let examples = examples.map(|(name, text)| Example { name, text });
    let mut driver = Driver { screen: Welcome::new(&look, &examples), size: (80, 24) };
    driver.keys("j").shows("▸ b.bf  two").draw_at_every_size();
    assert!(matches!(
        driver.keys("Enter").screen.choice,
        Some(Start::Example(Example { name: "b.bf", .. }))
    ));
    driver.keys("j Enter").types("q.fs").shows("▸ q.fs").draw_at_every_size();
    assert!(
        matches!(&driver.keys("Enter").screen.choice, Some(Start::File(path)) if path.ends_with("q.fs"))
    );
}

#[test]
fn no_size_panics() {
    for keys in ["c", "c Tab z", "c c Shift-Tab Shift-Tab z x", "?", ": Tab", "c a n Enter i"] {
        open("factorial.bfx", FACTORIAL).keys(keys).draw_at_every_size();
    }
}

#[test]
fn the_cursor_sets_breakpoints_and_is_run_to() {
    let mut driver = open("a.b", "+++[\n>+ note <-\n].");
    driver.keys("j l l l b").shows("breakpoint 1: a.b:2:9").keys("c").shows("●▸ 2");
    driver.keys("b").shows("deleted").types("Bcell == 3\nc").shows("step 16");
    driver.keys("End Left t").shows("paused at a.b:3:2");
}

#[test]
fn a_read_opens_a_prompt_that_stays_for_a_conversation() {
    let mut driver = open("cat.b", ",[.,]");
    driver.keys("c").shows("Ctrl-D end the input").types("quit\n").shows("│ quit ").shows("quit⏎");
    let alt_gr = KeyEvent::new(KeyCode::Char('@'), KeyModifiers::CONTROL | KeyModifiers::ALT);
    driver.send(Event::Key(alt_gr)).send(Event::Paste("a\r\nb".into())).keys("Ctrl-D Ctrl-D");
    assert_eq!(driver.shows("finished").screen.debugger.console().output(), b"quit\n@a\nb");
}

#[test]
fn nothing_sends_a_control_sequence() {
    let mut driver = open("\x1b[1m.b", "\x1b\u{9b}\u{202e} ,[.,]");
    driver.types(":input \\x1b[2J\\xff\nc").send(Event::Paste("\x1b]0;".into()));
    let text = driver.shows("\\x1b[2J\\xff").text();
    assert!(!text.chars().any(|c| c != '\n' && (c.is_control() || c == '\u{202e}')));
    driver.keys("Esc Shift-Tab Shift-Tab Shift-Tab x").shows("1b 5b 32 4a ff");
}

#[test]
fn the_command_line_completes_recalls_and_keeps_a_refused_line() {
    let mut driver = open("a.b", "+++++");
    driver.types(":pri").keys("Tab").types("6*7\n").shows(" 42");
    driver.keys(": Up").shows(":print 6*7").types("+\n").shows(":print 6*7+").shows("column 5");
}

#[test]
fn search_and_scrolling_work_on_one_huge_line() {
    let text = format!("{}needle{}", "+>".repeat(1 << 20), "-".repeat(999));
    let mut driver = open("a.b", &text);
    driver.types("/needle\n").shows("1:2097153").keys("PgUp k .").shows(" 1:1 ");
    driver.types("/thimble\n").shows("`thimble` is not in the source");
}

#[test]
fn an_endless_loop_is_interrupted_and_then_idle() {
    let mut driver = open("a.b", "+[]");
    driver.keys("c").shows("running").keys("Esc").shows("interrupted").lacks("running");
    assert_eq!(driver.screen.next_work(), None);
}

#[test]
fn playing_stops_at_a_breakpoint() {
    let mut driver = open("a.b", "+++#+[]");
    driver.keys("+ + + Space").shows("playing 100/s");
    driver.play_out().shows("breakpoint 1 at a.b:1:4");
}

#[test]
fn the_tape_marks_changes_and_its_selection_snaps_back() {
    let mut driver = open("a.b", "<-");
    driver.keys("s s").shows("[*255]").keys("x").shows("*ff]");
    driver.keys("Tab PgDn PgDn").lacks("ff").keys(".").shows("ff]");
}

#[test]
fn themes_load_and_the_mono_one_has_no_colour() {
    for (name, _) in theme::BUILT_IN {
        assert_ne!(Theme::load(name, Depth::Sixteen).unwrap().next, Theme::default().next);
    }
    let mut driver = open("factorial.bfx", FACTORIAL);
    driver.screen.look.theme = Theme::load("mono", Depth::True).unwrap();
    let cells = driver.keys("c").buffer().content;
    assert!(cells.iter().all(|cell| (cell.fg, cell.bg) == (Color::Reset, Color::Reset)));
}

#[test]
fn the_reference_lists_every_key() {
    let row = |b: &keymap::Binding| format!("| `{}` | {} | {} |", b.key_list(), b.name, b.help);
    assert_documented(
        include_str!("../../../docs/screen.md"),
        Keymap::default().bindings.iter().map(row),
    );
}

#[test]
fn keys_go_backwards_and_to_origins() {
    let mut driver = open("a.b", "++++++++[>++++++++<-]>+.+.>+");
    driver.keys("c S").shows("step 111").keys("N N").shows("step 109").keys("C").shows("step 0");
    driver
        .keys("c Tab h o")
        .shows("cell 1: 65 → 66, origin at a.b:1:25")
        .keys("O")
        .shows("▸ step 106");
    driver.keys("j Enter").shows("paused at a.b:1:9").types("mhere\nc").shows("◆");
    driver.keys("Tab h o").shows("output byte 0, origin at a.b:1:24");
    driver.keys("+ + + + + + P").shows("◀ playing").play_out().shows("step 0");
}

#[test]
fn the_timeline_is_dragged() {
    let mut driver = open("a.b", &"+".repeat(720));
    driver.keys("c").mouse(PRESS, 3, 21).shows("step 0\n").mouse(
        MouseEventKind::Drag(MouseButton::Left),
        79,
        5,
    );
    driver
        .shows("finished")
        .mouse(MouseEventKind::Drag(MouseButton::Left), 10, 21)
        .shows("step 71");
}

#[test]
fn the_mouse_selects_sets_breakpoints_and_scrolls() {
    let mut driver = open("a.bfx", &format!("~>+#~ note +++\n/\\{}", "\n+".repeat(40)));
    driver
        .mouse(PRESS, 13, 2)
        .lacks("breakpoint 2")
        .mouse(PRESS, 8, 2)
        .shows("breakpoint 2: a.bfx:1:3");
    driver.mouse(PRESS, 2, 2).shows("deleted breakpoint 2").mouse(PRESS, 2, 3).shows("a.bfx:2:1");
    driver.types(":set cell = -3\ncc").mouse(PRESS, 60, 3).shows("Tape · main");
    driver.mouse(PRESS, 4, 17).keys("w").shows("cell -2");
    driver
        .mouse(MouseEventKind::ScrollDown, 9, 5)
        .lacks("note")
        .mouse(MouseEventKind::ScrollUp, 9, 5)
        .shows("note");
}

#[test]
fn the_heat_map_counts_the_past_and_follows_moves() {
    let mut driver = open("a.b", "+++++\n[>++++++++++\n[>+<-]\n<-]\n[\nnever .\n]+");
    assert_snapshot!(driver.keys("c p Home j j l").text());
    driver.types(":goto 20\n").shows("3     1 [>+<-]").keys("p").lacks("never [");
}

#[test]
fn themes_are_previewed_and_chosen() {
    let mut driver = open("a.b", "+");
    let background = |driver: &mut Driver| driver.buffer()[(20, 5)].bg;
    assert_ne!(background(driver.types(":theme\nj")), Color::Reset);
    assert_eq!(background(driver.keys("Esc")), Color::Reset);
    assert_ne!(background(driver.types(":theme\njj\n").shows("\"light\"")), Color::Reset);
    driver.types(":theme plaid\n").shows("neither a file nor a theme");
}

#[test]
fn hints_and_help_follow_the_users_keys() {
    let mut driver = open("a.b", "+++");
    driver.screen.look.bind("step", &["n", "F7"]).unwrap();
    driver
        .shows("n step  c continue  F10 next")
        .keys("s n")
        .shows("step 1")
        .keys("?")
        .shows("n F7");
}

const LIFE: &str = include_str!("../../../examples/apl/life.apl");

#[test]
fn apl_shows_arguments_frames_and_pictures() {
    let mut driver = open("life.apl", LIFE);
    driver.types(":break life\n").keys("c s s");
    assert_snapshot!("apl_life", driver.text());
    driver.types(":until 9:12\n").keys("x");
    assert_snapshot!("apl_pictures", driver.text());
    driver.draw_at_every_size();
}

#[test]
fn an_apl_train_is_a_tree_and_an_error_keeps_its_arguments() {
    let mut driver = open("a.apl", "mean←+⌿÷≢\nx←mean 2 3 7\n1 2+⍳x");
    assert_snapshot!("apl_train", driver.keys("s s").text());
    assert_snapshot!("apl_error", driver.keys("c").text());
}

#[test]
fn a_huge_array_scrolls_and_backticks_type_glyphs() {
    let mut driver = open("a.apl", "+/1000 1000⍴⍳1e6");
    driver.keys("s s tab").shows("⍴ 1000 1000").keys("down down right").shows("2002");
    driver.types(":print `i3\n").shows("1 2 3");
}

#[test]
fn the_hottest_loop_is_a_key_away() {
    let mut driver = open("a.b", "++[-]\n+++++++[->+<]");
    driver.keys("H").shows("nothing has run").keys("c H").shows("loop in main  a.b:2:8");
    driver.keys("Enter").shows("1 run · 2:8");
}

#[test]
fn a_long_message_keeps_its_place() {
    open("my-first-program-of-all.apl", "1 2+1 2 3")
        .keys("c")
        .shows("LENGTH")
        .shows(".apl:1:4, step 0");
}

#[test]
fn logged_values_and_hits_are_found_from_the_screen() {
    let mut driver = open("a.b", "+++[>++<-]");
    driver
        .types("c:log 1:9 tape[1]\n")
        .shows("◆ 1 1:9 logs tape[1]")
        .types(":info log\n")
        .shows("▸ step 20  logpoint 1  tape[1] = 6");
    driver
        .keys("down enter")
        .shows("paused at a.b:1:9, step 14")
        .types(":count 1:9\n")
        .shows("hits up to step 14: 2");
}
