//! What the operating system offers: writing files, the standard streams, signals and a deep stack.

pub mod files;
pub mod signals;
pub mod streams;

/// The deepest APL array takes 700 KB of it, and an unoptimised chain of Forth's handlers 820 KB.
pub const STACK_BYTES: usize = 8 << 20;

/// Does the work on this thread if its stack is deep enough, since signals interrupt only this one.
pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> std::io::Result<T> {
    #[cfg(unix)]
    {
        let most = rustix::process::getrlimit(rustix::process::Resource::Stack).current;
        if most.is_none_or(|bytes| bytes >= STACK_BYTES as u64 / 2) {
            return Ok(work());
        }
    }
    std::thread::scope(|scope| {
        let worker =
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work)?;
        Ok(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
