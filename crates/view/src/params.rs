//! What a view asks of its parent.

use std::ops::BitOr;

use crate::units::{Axis, Dimension, Edges, Pair, Px};

/// The width or height that a view asks for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Size {
    /// All the room inside the parent's padding.
    MatchParent,
    /// As much as its content needs.
    WrapContent,
    /// This length.
    Exactly(Dimension),
}

impl Size {
    pub(crate) fn is_zero(self) -> bool {
        matches!(self, Self::Exactly(length) if length.is_zero())
    }
}

impl From<Dimension> for Size {
    fn from(length: Dimension) -> Self {
        Self::Exactly(length)
    }
}

/// A view's size and place in its parent: Android's `layout_*` attributes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LayoutParams {
    pub(crate) size: Pair<Size>,
    pub(crate) margins: Edges,
    pub(crate) weight: f32,
    pub(crate) gravity: Option<Gravity>,
}

impl LayoutParams {
    /// This width and height, with no margins.
    pub fn new(width: impl Into<Size>, height: impl Into<Size>) -> Self {
        let size = Pair { x: width.into(), y: height.into() };
        Self { size, margins: Edges::default(), weight: 0.0, gravity: None }
    }

    /// Keeps this much room around the view.
    pub fn with_margins(self, margins: Edges) -> Self {
        Self { margins, ..self }
    }

    /// Takes this share of the room that a `LinearLayout` has left over.
    pub fn with_weight(self, weight: f32) -> Self {
        Self { weight: if weight.is_finite() { weight.max(0.0) } else { 0.0 }, ..self }
    }

    /// Places the view within the room that its parent gives it.
    pub fn with_gravity(self, gravity: Gravity) -> Self {
        Self { gravity: Some(gravity), ..self }
    }
}

/// Where something sits in a larger space. Combine the two axes with `|`; the default is the top left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Gravity(u8);

// The values are Android's, so that combinations such as `center|left` come out the same.
impl Gravity {
    /// Centred from left to right.
    pub const CENTER_HORIZONTAL: Self = Self(0x01);
    /// At the left.
    pub const START: Self = Self(0x03);
    /// At the right.
    pub const END: Self = Self(0x05);
    /// Centred from top to bottom.
    pub const CENTER_VERTICAL: Self = Self(0x10);
    /// At the top.
    pub const TOP: Self = Self(0x30);
    /// At the bottom.
    pub const BOTTOM: Self = Self(0x50);
    /// Centred both ways.
    pub const CENTER: Self = Self(0x11);

    /// What it says about one axis, if it says anything.
    pub(crate) fn along(self, axis: Axis) -> Option<Align> {
        match if axis == Axis::Horizontal { self.0 & 0x0F } else { self.0 >> 4 } {
            0x1 => Some(Align::Center),
            0x3 => Some(Align::Start),
            0x5 => Some(Align::End),
            _ => None,
        }
    }

    /// How far from the start something sits, given the room that it leaves spare.
    pub(crate) fn offset(self, axis: Axis, spare: Px) -> Px {
        match self.along(axis) {
            None | Some(Align::Start) => 0,
            Some(Align::Center) => spare / 2,
            Some(Align::End) => spare,
        }
    }
}

impl BitOr for Gravity {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Align {
    Start,
    Center,
    End,
}
