//! Lengths, and the display that turns them into pixels.

use hostdroid_protocol::content::Configuration;
use hostdroid_protocol::window::Rect;

/// A number of pixels. It is wide enough that no sum of lengths overflows.
pub(crate) type Px = i64;

/// The largest length. Android keeps a measured size in 24 bits.
pub(crate) const MAX_PX: Px = (1 << 24) - 1;

/// A length.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Dimension {
    /// Pixels.
    Px(f32),
    /// Density-independent pixels, of which 160 make an inch.
    Dp(f32),
    /// Scaled pixels, for text. The device's font scale is 1, so they equal dp.
    Sp(f32),
}

/// So many density-independent pixels.
pub const fn dp(value: f32) -> Dimension {
    Dimension::Dp(value)
}

/// So many scaled pixels.
pub const fn sp(value: f32) -> Dimension {
    Dimension::Sp(value)
}

impl Dimension {
    pub(crate) fn is_zero(self) -> bool {
        let (Self::Px(value) | Self::Dp(value) | Self::Sp(value)) = self;
        value == 0.0
    }
}

impl Default for Dimension {
    fn default() -> Self {
        Self::Px(0.0)
    }
}

/// A length for each side of a view: its padding or its margins.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Edges {
    /// The left side.
    pub left: Dimension,
    /// The top.
    pub top: Dimension,
    /// The right side.
    pub right: Dimension,
    /// The bottom.
    pub bottom: Dimension,
}

impl Edges {
    /// The same length on every side.
    pub const fn all(length: Dimension) -> Self {
        Self::symmetric(length, length)
    }

    /// One length at the left and right, and another at the top and bottom.
    pub const fn symmetric(horizontal: Dimension, vertical: Dimension) -> Self {
        Self { left: horizontal, top: vertical, right: horizontal, bottom: vertical }
    }
}

/// A direction on the screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    /// From left to right.
    Horizontal,
    /// From top to bottom.
    Vertical,
}

impl Axis {
    pub(crate) const BOTH: [Self; 2] = [Self::Horizontal, Self::Vertical];

    pub(crate) fn other(self) -> Self {
        match self {
            Self::Horizontal => Self::Vertical,
            Self::Vertical => Self::Horizontal,
        }
    }
}

/// One value for each axis, so that a rule is written once for both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Pair<T> {
    pub x: T,
    pub y: T,
}

impl<T> Pair<T> {
    pub fn from_fn(mut value: impl FnMut(Axis) -> T) -> Self {
        Self { x: value(Axis::Horizontal), y: value(Axis::Vertical) }
    }
}

impl<T> std::ops::Index<Axis> for Pair<T> {
    type Output = T;

    fn index(&self, axis: Axis) -> &T {
        if axis == Axis::Horizontal { &self.x } else { &self.y }
    }
}

impl<T> std::ops::IndexMut<Axis> for Pair<T> {
    fn index_mut(&mut self, axis: Axis) -> &mut T {
        if axis == Axis::Horizontal { &mut self.x } else { &mut self.y }
    }
}

/// [`Edges`] in pixels.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Insets {
    pub start: Pair<Px>,
    pub end: Pair<Px>,
}

impl Insets {
    pub fn total(&self, axis: Axis) -> Px {
        self.start[axis] + self.end[axis]
    }
}

/// A rectangle during layout, when it may lie far off the screen.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Area {
    pub origin: Pair<Px>,
    pub size: Pair<Px>,
}

impl Area {
    pub fn inset(self, insets: Insets) -> Self {
        Self {
            origin: Pair::from_fn(|axis| self.origin[axis] + insets.start[axis]),
            size: Pair::from_fn(|axis| self.size[axis] - insets.total(axis)),
        }
    }

    pub fn rect(self) -> Rect {
        let Self { origin, size } = self;
        Rect::new(narrow(origin.x), narrow(origin.y), narrow(origin.x + size.x), narrow(origin.y + size.y))
    }
}

pub(crate) fn narrow(coordinate: Px) -> i32 {
    coordinate.clamp(i32::MIN.into(), i32::MAX.into()) as i32
}

/// Pixels per dp.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Density(f32);

impl Density {
    pub fn of(configuration: &Configuration) -> Self {
        Self(configuration.density_dpi as f32 / 160.0)
    }

    /// Rounds as Android does for sizes: to the nearest pixel, but never a length down to nothing.
    pub fn px(self, length: Dimension) -> Px {
        let exact = match length {
            Dimension::Px(value) => value,
            Dimension::Dp(value) | Dimension::Sp(value) => value * self.0,
        };
        let rounded = if exact != 0.0 && exact.abs() < 1.0 { exact.signum() } else { exact.round() };
        (rounded as Px).clamp(-MAX_PX, MAX_PX)
    }

    pub fn insets(self, edges: Edges) -> Insets {
        Insets {
            start: Pair { x: self.px(edges.left), y: self.px(edges.top) },
            end: Pair { x: self.px(edges.right), y: self.px(edges.bottom) },
        }
    }
}
