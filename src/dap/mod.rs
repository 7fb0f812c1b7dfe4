//! The Debug Adapter Protocol: a front end for editors, beside the screen.

mod adapter;
mod breakpoints;
mod console;
mod frames;
mod memory;
mod places;
mod session;
mod variables;
mod wire;

use std::io::{self, BufRead, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::TryRecvError;

use serde::Deserialize;

use crate::debugger::Debugger;
use crate::machine::long_step::Lookout;
use adapter::Adapter;

/// The arguments of `launch`.
#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Launch {
    pub program: OneOrMore,
    pub cwd: Option<PathBuf>,
    #[serde(default)]
    pub stop_on_entry: bool,
    #[serde(default)]
    pub no_debug: bool,
    pub input: Option<String>,
    pub input_file: Option<String>,
    pub options: Option<OneOrMore>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(untagged, expecting = "expected a string or a list of strings")]
pub enum OneOrMore {
    One(String),
    More(Vec<String>),
}

pub struct Launched {
    pub debugger: Debugger,
    /// To be run first.
    pub commands: Vec<String>,
    pub warnings: Vec<String>,
}

pub type Launcher = Box<dyn Fn(&Launch) -> Result<Launched, String>>;

/// What is wrong with a request, in words.
struct Problem(String);

type Outcome<T = ()> = Result<T, Problem>;

impl<T: ToString> From<T> for Problem {
    fn from(problem: T) -> Self {
        Self(problem.to_string())
    }
}

/// Until the client disconnects or ends.
pub fn serve(
    input: impl BufRead + Send + 'static,
    output: impl Write + 'static,
    launcher: Launcher,
) -> io::Result<()> {
    let urgent = Arc::new(AtomicUsize::new(0));
    let requests = wire::listen(input, Arc::clone(&urgent))?;
    let waiting = Arc::clone(&urgent);
    let _lookout = Lookout::post(move || waiting.load(Ordering::SeqCst) > 0);
    let mut adapter = Adapter::new(wire::Client::new(output), launcher);
    while !adapter.is_done {
        let next = match adapter.has_work() {
            true if adapter.is_just_starting() && urgent.load(Ordering::SeqCst) == 0 => {
                Err(TryRecvError::Empty)
            }
            true => requests.try_recv(),
            false => requests.recv().map_err(|_| TryRecvError::Disconnected),
        };
        match next {
            Ok(request) => {
                urgent.fetch_sub(request.is_urgent().into(), Ordering::SeqCst);
                adapter.handle(request);
            }
            Err(TryRecvError::Empty) => adapter.work(),
            Err(TryRecvError::Disconnected) => break,
        }
        adapter.client.flush()?;
    }
    Ok(())
}
