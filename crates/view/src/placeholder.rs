//! The shape of the labelled box that stands for an unknown view class.

use hostdroid_protocol::window::Font;

use crate::text;
use crate::units::{Axis, Density, Dimension, Insets, Px, dp, sp};

/// The room between the border and what is inside.
pub(crate) const GAP: Dimension = dp(4.0);

/// The class without its package.
pub(crate) fn label(class: &str) -> &str {
    class.rsplit('.').next().unwrap_or(class)
}

pub(crate) fn font(density: Density) -> Font {
    Font { size: density.px(sp(10.0)) as u16, bold: false }
}

pub(crate) fn min_width(class: &str, density: Density) -> Px {
    text::width(font(density), label(class)) + 2 * density.px(GAP)
}

/// Widens a view's padding, to keep its content clear of the border and the label.
pub(crate) fn make_room(padding: &mut Insets, density: Density) {
    for axis in Axis::BOTH {
        padding.start[axis] += density.px(GAP);
        padding.end[axis] += density.px(GAP);
    }
    padding.start.y += text::height(font(density), 1);
}
