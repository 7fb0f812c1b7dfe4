//! Signals as flags, for as long as someone is there to look at them.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

pub use platform::{Catcher, can_suspend, request_suspension};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    Interrupt,
    Terminate,
    Quit,
    Suspend,
    Resize,
}

static HAS_COME: [AtomicBool; Signal::ALL.len()] = [const { AtomicBool::new(false) }; _];

impl Signal {
    pub const ALL: [Self; 5] =
        [Self::Interrupt, Self::Terminate, Self::Quit, Self::Suspend, Self::Resize];

    pub fn has_come(self) -> bool {
        HAS_COME[self as usize].load(SeqCst)
    }

    /// Whether it has come since the last time.
    pub fn take(self) -> bool {
        HAS_COME[self as usize].swap(false, SeqCst)
    }

    fn note(self) {
        HAS_COME[self as usize].store(true, SeqCst);
    }
}

#[cfg(unix)]
mod platform {
    use std::io;

    use nix::sys::signal::{self as system, SaFlags, SigAction, SigHandler, SigSet};
    use rustix::process;

    use super::Signal;

    /// While it exists, its signals only set their flags. It holds what they did before.
    pub struct Catcher(Vec<(system::Signal, SigAction)>);

    extern "C" fn note(number: i32) {
        let signal = Signal::ALL.into_iter().find(|signal| signal.number() as i32 == number);
        signal.into_iter().for_each(Signal::note);
    }

    impl Signal {
        fn number(self) -> system::Signal {
            use system::Signal::*;
            [SIGINT, SIGTERM, SIGQUIT, SIGTSTP, SIGWINCH][self as usize]
        }

        /// Does what it would have done uncaught. So the system decides whether to suspend, and
        /// does not if nobody could resume the process.
        pub fn obey(self) -> io::Result<()> {
            let _usual = Catcher::with(SigHandler::SigDfl, &[self])?;
            Ok(system::raise(self.number())?)
        }
    }

    impl Catcher {
        pub fn of(signals: &[Signal]) -> io::Result<Self> {
            signals.iter().for_each(|signal| _ = signal.take());
            Self::with(SigHandler::Handler(note), signals)
        }

        fn with(handler: SigHandler, signals: &[Signal]) -> io::Result<Self> {
            let action = SigAction::new(handler, SaFlags::SA_RESTART, SigSet::empty());
            let mut catcher = Self(Vec::new());
            for number in signals.iter().map(|signal| signal.number()) {
                // SAFETY: the handler only stores to an atomic.
                catcher.0.push((number, unsafe { system::sigaction(number, &action) }?));
            }
            Ok(catcher)
        }
    }

    impl Drop for Catcher {
        fn drop(&mut self) {
            for (number, earlier) in &self.0 {
                // SAFETY: this is what the system had.
                let _ = unsafe { system::sigaction(*number, earlier) };
            }
        }
    }

    /// A session's first job has no shell to resume it.
    pub fn can_suspend() -> bool {
        process::getsid(None).is_ok_and(|session| session != process::getpgrp())
    }

    /// Signals the whole job, as the terminal would outside raw mode.
    pub fn request_suspension() {
        let _ = process::kill_current_process_group(process::Signal::Tstp);
    }
}

/// Other systems have only Ctrl-C.
#[cfg(not(unix))]
mod platform {
    use std::io;

    use signal_hook::consts::SIGINT;
    use signal_hook::{SigId, low_level};

    use super::Signal;

    pub struct Catcher(SigId);

    impl Signal {
        pub fn obey(self) -> io::Result<()> {
            low_level::emulate_default_handler(SIGINT)
        }
    }

    impl Catcher {
        pub fn of(_: &[Signal]) -> io::Result<Self> {
            Signal::Interrupt.take();
            // SAFETY: the handler only stores to an atomic.
            unsafe { low_level::register(SIGINT, || Signal::Interrupt.note()) }.map(Self)
        }
    }

    impl Drop for Catcher {
        fn drop(&mut self) {
            low_level::unregister(self.0);
        }
    }

    pub fn can_suspend() -> bool {
        false
    }

    pub fn request_suspension() {}
}
