//! Signals, suspension and hang-ups, while the screen is up.

pub use platform::{Signals, request_suspension, suspend};

#[cfg(unix)]
mod platform {
    use std::io;
    use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
    use std::sync::{Arc, OnceLock};

    use rustix::event::{PollFd, PollFlags, poll};
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
    use signal_hook::{flag, low_level};

    /// While one of these exists, signals wait for the event loop to tidy the terminal.
    pub struct Signals(&'static Flags);

    #[derive(Default)]
    struct Flags {
        /// A handler cannot be taken back, so this makes them act as the defaults do.
        screen_is_down: Arc<AtomicBool>,
        fatal: Arc<AtomicUsize>,
        suspend: Arc<AtomicBool>,
    }

    impl Signals {
        pub fn catch() -> io::Result<Self> {
            static FLAGS: OnceLock<Flags> = OnceLock::new();
            let is_first = FLAGS.get().is_none();
            let flags = FLAGS.get_or_init(Flags::default);
            if is_first {
                for signal in [SIGTERM, SIGINT, SIGQUIT, SIGTSTP] {
                    // Only the REPL outlives the screen, and it has its own use for SIGINT.
                    if signal != SIGINT {
                        flag::register_conditional_default(
                            signal,
                            Arc::clone(&flags.screen_is_down),
                        )?;
                    }
                    match signal {
                        SIGTSTP => flag::register(signal, Arc::clone(&flags.suspend))?,
                        _ => {
                            flag::register_usize(signal, Arc::clone(&flags.fatal), signal as usize)?
                        }
                    };
                }
                std::thread::spawn(exit_on_hangup);
            }
            flags.screen_is_down.store(false, SeqCst);
            flags.fatal.store(0, SeqCst);
            flags.suspend.store(false, SeqCst);
            Ok(Self(flags))
        }

        /// If a fatal signal has come, tidies up and dies of it.
        pub fn obey_fatal(&self, tidy: fn()) -> io::Result<()> {
            match self.0.fatal.load(SeqCst) {
                0 => Ok(()),
                signal => {
                    tidy();
                    low_level::emulate_default_handler(signal as i32)
                }
            }
        }

        pub fn wants_suspension(&self) -> bool {
            self.0.suspend.swap(false, SeqCst)
        }

        /// Tells whether a signal is waiting to be obeyed.
        pub fn probe(&self) -> impl Fn() -> bool + use<> {
            let flags = self.0;
            || flags.fatal.load(SeqCst) != 0 || flags.suspend.load(SeqCst)
        }
    }

    impl Drop for Signals {
        fn drop(&mut self) {
            self.0.screen_is_down.store(true, SeqCst);
        }
    }

    /// SIGHUP may be ignored or never sent, and crossterm spins on a terminal that has gone.
    fn exit_on_hangup() {
        let stdout = io::stdout();
        loop {
            let mut watched = [PollFd::new(&stdout, PollFlags::empty())];
            match poll(&mut watched, -1) {
                Ok(_) if watched[0].revents().intersects(PollFlags::HUP | PollFlags::ERR) => {
                    low_level::exit(128 + SIGHUP)
                }
                Err(rustix::io::Errno::INTR) => {}
                _ => return,
            }
        }
    }

    /// Signals the whole job, as the terminal would outside raw mode.
    pub fn request_suspension() {
        let _ = rustix::process::kill_current_process_group(rustix::process::Signal::Tstp);
    }

    /// Returns when the shell resumes the process.
    pub fn suspend() -> io::Result<()> {
        low_level::emulate_default_handler(SIGTSTP)
    }
}

/// Other systems have no such signals.
#[cfg(not(unix))]
mod platform {
    use std::io;

    pub struct Signals;

    impl Signals {
        pub fn catch() -> io::Result<Self> {
            Ok(Self)
        }

        pub fn obey_fatal(&self, _: fn()) -> io::Result<()> {
            Ok(())
        }

        pub fn wants_suspension(&self) -> bool {
            false
        }

        pub fn probe(&self) -> impl Fn() -> bool + use<> {
            || false
        }
    }

    pub fn request_suspension() {}

    pub fn suspend() -> io::Result<()> {
        Ok(())
    }
}
