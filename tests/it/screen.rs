use std::io::Read;
use std::time::{Duration, Instant};

use portable_pty::{PtySize, native_pty_system};

use crate::pty::{Pty, shell};
use crate::{Folder, PATIENCE};

#[test]
fn a_whole_visit_leaves_the_terminal_as_it_was() {
    let folder = Folder::with(&[("a.b", "+++\n>,.\n+[]")]);
    let mut pty = Pty::start(&folder, "exec $RETAPE a.b");
    pty.sees("step 0").send("jb").sees("breakpoint 1: a.b:2:1").send("c").sees("step 3");
    pty.send("c").sees("end the input").send("Z\r").sees("running").sees("1 byte");
    pty.send("\x03").sees("interrupted").send("q").is_restored();
    assert!(pty.child.wait().unwrap().success());
}

#[test]
fn a_step_that_would_take_hours_can_be_interrupted() {
    let folder = Folder::with(&[("a.apl", "(1e6⍴1)⍷3e6⍴1")]);
    let mut pty = Pty::start(&folder, "exec $RETAPE a.apl -x 'step 2'");
    pty.sees("step 2").send("s").sees("running").send("\x03").sees("interrupted");
    pty.sees("step 2").send("c").sees("running").signal("TERM").is_restored();
    let mut pty = Pty::start(&folder, "exec $RETAPE repl --lang apl");
    pty.sees("> ").send("6×7 ⋄ (1e6⍴1)⍷3e6⍴1\r").sees("42");
    pty.send("\x03").sees("interrupted");
    Pty::start(&folder, "exec $RETAPE run --lang apl -e '6×7 ⋄ (1e6⍴1)⍷3e6⍴1'").sees("42");
}

#[test]
fn a_pipe_is_the_programs_input() {
    let folder = Folder::with(&[("cat.b", ",[.,]")]);
    let mut pty = Pty::start(&folder, "echo piped | $RETAPE cat.b -x continue");
    pty.sees("finished").sees("│ piped").send("q").is_restored();
}

#[test]
fn the_welcome_screen_opens_an_example() {
    let mut pty = Pty::start(&Folder::with(&[]), "exec $RETAPE");
    pty.sees("Examples").send("\r").sees("step 0").send("c").sees("Hello World!");
    // The last one requires another file.
    let mut pty = Pty::start(&Folder::with(&[]), "exec $RETAPE");
    pty.sees("Examples").send("\x1b[Fk\r").sees("life.fs ·").send("c").sees("finished at");
}

#[test]
fn suspension_and_termination_restore_the_terminal() {
    let folder = Folder::with(&[("a.b", "+[>+]")]);
    let mut pty = Pty::start(&folder, "set -m; $RETAPE a.b; echo suspended; read line; fg");
    pty.sees("step 0").send("\x1a").sees("suspended").is_restored();
    pty.send("\r").sees("step 0").send("q").is_restored();
    let mut pty = Pty::start(&folder, "exec $RETAPE a.b");
    pty.sees("step 0")
        .send("\x1a")
        .sees("no shell")
        .signal("TSTP")
        .resize(10, 30)
        .sees("too small");
    pty.resize(24, 80).send("c").sees("running").signal("TERM").is_restored();
    assert!(!pty.child.wait().unwrap().success());
}

#[test]
fn half_an_escape_sequence_stops_nothing() {
    let folder = Folder::with(&[("a.b", "+[]")]);
    for keys in ["\x1b[", "\x1bO", "\x1b[E", "\x1b[200~x"] {
        let mut pty = Pty::start(&folder, "exec $RETAPE a.b");
        pty.sees("step 0").send("c").sees("running").send(keys);
        std::thread::sleep(Duration::from_millis(100));
        pty.signal("TERM").is_restored();
    }
    let mut pty = Pty::start(&folder, "exec $RETAPE a.b");
    pty.sees("step 0").send("c").sees("running").send("\x1b[\x03").sees("interrupted");
}

#[test]
fn the_repl_keeps_its_line_and_its_prompts_to_itself() {
    let folder = Folder::with(&[]);
    let mut pty = Pty::start(&folder, "exec $RETAPE repl --io numbers");
    pty.sees("quits\n>").send("+.[]\r").sees("\n1").send("\x03").sees("[1]\n>");
    pty.send("+++").sees("> +++").resize(24, 70).settled();
    pty.send("+\r").sees("[5]");
    for term in ["xterm", "dumb"] {
        let mut pty = Pty::start(&folder, &format!("TERM={term} $RETAPE repl --io numbers >out"));
        pty.sees("quits\n>").send("++.\r").sees("[2]\n>").send(":q\r").child.wait().unwrap();
        assert_eq!(std::fs::read_to_string(folder.path("out")).unwrap(), "2\n");
    }
}

#[test]
fn it_ends_when_the_terminal_hangs_up_even_if_the_signal_is_ignored() {
    let folder = Folder::with(&[("a.b", "+")]);
    let pair = native_pty_system().openpty(PtySize::default()).unwrap();
    let mut child =
        pair.slave.spawn_command(shell(&folder, "trap '' HUP; exec $RETAPE a.b")).unwrap();
    // With the slave still open here, the read would outlast a child that died.
    drop(pair.slave);
    pair.master.try_clone_reader().unwrap().read_exact(&mut [0; 1000]).unwrap();
    drop(pair.master);
    let start = Instant::now();
    while child.try_wait().unwrap().is_none() {
        assert!(start.elapsed() < PATIENCE, "it is still running");
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[test]
fn a_new_file_is_written_saved_and_run() {
    let folder = Folder::with(&[]);
    let mut pty = Pty::start(&folder, "exec $RETAPE new.b");
    pty.sees("There is no new.b")
        .send("\r")
        .sees("Edit")
        .send("++++++++[>++++++++<-]>+.\x13")
        .sees("saved new.b");
    pty.send("\x1b")
        .sees("Tape")
        .send("c")
        .sees("│ A ")
        .send("e")
        .sees("Edit")
        .send("+.\x13")
        .sees("restarted");
    pty.send("\x1b").sees("Tape").send("c").sees("│ AB ").send("q").is_restored();
    assert_eq!(folder.run(&["run", "new.b"], "").stdout, "AB");
}

#[test]
fn the_repl_edits_lines_stops_a_runaway_and_opens_the_debugger() {
    let mut pty = Pty::start(&Folder::with(&[]), "exec $RETAPE repl");
    pty.sees(":h lists")
        .send("+++&\r")
        .sees("[3] · stack: 3")
        .send("\x1b[A\r")
        .sees("[6] · stack: 3 6");
    pty.send("[>\r").sees(". ").send("++<-],\r").sees("input>").send("A\r").sees("[65] 12");
    pty.send(":debug\r").sees("Tape").send("C").sees("step 0").send("q").sees("> :debug");
    pty.send("+.[]\r").sees("\nB").send("\x03").sees("interrupted").sees("[66]");
    pty.send(":undo\r--\r").sees("[63] 12").send(":q\r");
    assert!(pty.child.wait().unwrap().success());
}

#[test]
fn the_apl_repl_types_glyphs_and_can_be_interrupted_and_debugged() {
    let folder = Folder::with(&[]);
    let mut pty = Pty::start(&folder, "exec $RETAPE repl --lang apl");
    pty.sees("Tab\n>").send("+/`i100\r").sees("5050");
    pty.sees("5050\n>").send("{\r").sees("\n.").send("⍵×3}111\r").sees("333\n>");
    pty.send("⎕←7×6 ⋄ {∇⍵}0\r").sees("42").send("\x03").sees("back\n>");
    pty.send(":debug\r").sees("Values").send("q");
}
