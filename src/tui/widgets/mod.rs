//! Drawing, scrolling and typing, for any pane or layer.

pub mod canvas;
pub mod folded;
pub mod scroll;
pub mod textarea;
pub mod wrap;
