//! Views: inflated from Android's layout XML or built in code, then measured, laid out and drawn.
//!
//! Drawing only records a display list. No font is parsed and no pixel is made here; that is the job of
//! `hostdroid-screenshot`, in the process that asks for a picture.
//!
//! This crate is internal. `hostdroid-app` exports [`api`] as its `view` module.

mod decor;
mod draw;
mod group;
mod inflate;
mod layout;
mod params;
mod placeholder;
#[cfg(test)]
mod testing;
mod text;
mod text_view;
mod theme;
mod units;
mod view;

pub use decor::Decor;
pub use inflate::{Inflated, LayoutInflater};
pub use text::{MAX_FONT_SIZE, UNITS_PER_EM, advance};

/// What apps use.
pub mod api {
    pub use hostdroid_protocol::window::{Color, Rect};

    pub use crate::group::{FrameLayout, LinearLayout, ViewGroup};
    pub use crate::inflate::InflateError;
    pub use crate::params::{Gravity, LayoutParams, Size};
    pub use crate::text_view::{Button, TextView};
    pub use crate::theme::Theme;
    pub use crate::units::{Axis, Dimension, Edges, dp, sp};
    pub use crate::view::{View, Visibility};
}
