//! Runs a shell command in a pseudo-terminal.

use std::io::{Read, Write};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::{BINARY, Folder, PATIENCE};

pub struct Pty {
    pub child: Box<dyn Child + Send + Sync>,
    master: Box<dyn MasterPty + Send>,
    writer: Box<dyn Write + Send>,
    chunks: Receiver<Vec<u8>>,
    parser: vt100::Parser,
    /// The line discipline before the command started.
    modes: String,
}

pub fn shell(folder: &Folder, script: &str) -> CommandBuilder {
    let mut command = CommandBuilder::new("sh");
    command.args(["-c", script]);
    command.env("RETAPE", BINARY);
    command.env("RETAPE_CONFIG_DIR", folder.path(""));
    command.env("RETAPE_STATE_DIR", folder.path("state"));
    command.env("TERM", "xterm-256color");
    command.cwd(folder.path(""));
    command
}

impl Pty {
    /// `$RETAPE` is the binary.
    pub fn start(folder: &Folder, script: &str) -> Self {
        let pair = native_pty_system().openpty(PtySize::default()).unwrap();
        let modes = format!("{:?}", pair.master.get_termios());
        let child = pair.slave.spawn_command(shell(folder, script)).unwrap();
        let mut reader = pair.master.try_clone_reader().unwrap();
        let (sender, chunks) = mpsc::channel();
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = reader.read(&mut buffer)
                && sender.send(buffer[..length].to_vec()).is_ok()
            {}
        });
        let (writer, parser) = (pair.master.take_writer().unwrap(), vt100::Parser::new(24, 80, 0));
        Self { child, master: pair.master, writer, chunks, parser, modes }
    }

    pub fn send(&mut self, keys: &str) -> &mut Self {
        self.writer.write_all(keys.as_bytes()).unwrap();
        self
    }

    #[track_caller]
    fn wait_until(&mut self, what: &str, holds: impl Fn(&Self) -> bool) -> &mut Self {
        let start = Instant::now();
        while !holds(self) {
            assert!(
                start.elapsed() < PATIENCE,
                "no {what} in\n{}",
                self.parser.screen().contents()
            );
            if let Ok(chunk) = self.chunks.recv_timeout(Duration::from_millis(20)) {
                self.parser.process(&chunk);
            }
        }
        self
    }

    #[track_caller]
    pub fn sees(&mut self, text: &str) -> &mut Self {
        self.wait_until(text, |pty| pty.parser.screen().contents().contains(text))
    }

    #[track_caller]
    pub fn is_restored(&mut self) -> &mut Self {
        self.wait_until("restored terminal", |pty| {
            let screen = pty.parser.screen();
            !(screen.alternate_screen() || screen.hide_cursor() || screen.bracketed_paste())
                && screen.mouse_protocol_mode() == vt100::MouseProtocolMode::None
                && format!("{:?}", pty.master.get_termios()) == pty.modes
        })
    }

    /// Once the drawing has stopped.
    pub fn settled(&mut self) -> &vt100::Screen {
        while let Ok(chunk) = self.chunks.recv_timeout(Duration::from_millis(300)) {
            self.parser.process(&chunk);
        }
        self.parser.screen()
    }

    pub fn resize(&mut self, rows: u16, cols: u16) -> &mut Self {
        self.master.resize(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        self.parser.set_size(rows, cols);
        self
    }

    pub fn signal(&mut self, name: &str) -> &mut Self {
        let script = format!("kill -{name} {}", self.child.process_id().unwrap());
        assert!(std::process::Command::new("sh").args(["-c", &script]).status().unwrap().success());
        self
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        let _ = self.child.kill();
    }
}
