//! Source text: decoding, positions and diagnostics. Knows no language.

mod companions;
mod diagnostic;
mod encoding;
mod file;
mod mapping;
pub mod paths;
mod stream;
pub mod text;
mod tracker;

pub use diagnostic::Diagnostic;
pub use encoding::decode;
pub use file::{Companions, MAX_SOURCE_BYTES, Origin, Position, SourceFile, read_limited};
pub use mapping::{Mapping, Segment};
pub use stream::Unmarked;
pub use tracker::Tracker;

/// A range of bytes in one of a machine's source files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    /// An index into the machine's sources.
    pub file: usize,
    pub start: usize,
    pub end: usize,
}
