//! What the system functions make of text: patterns, JSON, CSV and encodings.

pub mod json;
pub mod options;
pub mod patterns;
pub mod tables;
pub mod text_files;
pub mod transformation;
