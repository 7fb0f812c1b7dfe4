//! What lies over the panes, and takes the keys while it does.

pub mod editor;
pub mod menu;
pub mod popup;
pub mod prompt;
