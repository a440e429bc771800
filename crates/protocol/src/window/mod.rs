//! Windows: what they show, and the interfaces between the window manager, apps and the shell.

mod frame;
mod manager;

pub use frame::{Color, DrawOp, Font, Frame, Rect, Shape, ViewNode};
pub use manager::*;
