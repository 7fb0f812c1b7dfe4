//! What the machine is made of. None of it knows the machine.

pub mod address;
pub mod code;
pub mod float;
pub mod heap;
pub mod library;
pub mod number;
pub mod outside;
pub mod range;
pub mod shown;
pub mod sites;
pub mod stack;
pub mod throw;
