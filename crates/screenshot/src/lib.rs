//! Turns recorded frames into pixels, PNG and `uiautomator`'s XML.
//!
//! This runs only in the process that asks, so neither apps nor system_server carry a font or a bitmap.
//! Frames come from apps, and may hold any numbers.
//!
//! This crate is internal.

mod canvas;
mod hierarchy;
mod starting_window;

pub use canvas::{Canvas, TooComplex};
pub use hierarchy::hierarchy_xml;
pub use starting_window::starting_window;
