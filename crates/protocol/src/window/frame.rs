//! What a window shows, recorded rather than painted.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A rectangle of pixels. The right and bottom edges lie just outside it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rect {
    /// The first column.
    pub left: i32,
    /// The first row.
    pub top: i32,
    /// One past the last column.
    pub right: i32,
    /// One past the last row.
    pub bottom: i32,
}

impl Rect {
    /// The rectangle with these edges.
    pub const fn new(left: i32, top: i32, right: i32, bottom: i32) -> Self {
        Self { left, top, right, bottom }
    }

    /// Whether it covers no pixel.
    pub fn is_empty(self) -> bool {
        self.left >= self.right || self.top >= self.bottom
    }

    /// Whether it covers this pixel.
    pub fn contains(self, x: i32, y: i32) -> bool {
        (self.left..self.right).contains(&x) && (self.top..self.bottom).contains(&y)
    }

    /// The part that both cover, which may be empty.
    pub fn intersect(self, other: Self) -> Self {
        Self {
            left: self.left.max(other.left),
            top: self.top.max(other.top),
            right: self.right.min(other.right),
            bottom: self.bottom.min(other.bottom),
        }
    }
}

/// `[left,top][right,bottom]`, as Android's dumps have it.
impl fmt::Display for Rect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{},{}][{},{}]", self.left, self.top, self.right, self.bottom)
    }
}

/// A colour as `0xAARRGGBB`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Color(pub u32);

impl Color {
    /// Draws nothing.
    pub const TRANSPARENT: Self = Self(0);
    /// Opaque black.
    pub const BLACK: Self = Self::rgb(0);
    /// Opaque white.
    pub const WHITE: Self = Self::rgb(0xFF_FFFF);

    /// The opaque colour `0xRRGGBB`.
    pub const fn rgb(rgb: u32) -> Self {
        Self(rgb).with_alpha(0xFF)
    }

    /// The same colour with another opacity.
    pub const fn with_alpha(self, alpha: u8) -> Self {
        Self(self.0 & 0xFF_FFFF | (alpha as u32) << 24)
    }

    /// The opacity, from 0 to 255.
    pub const fn alpha(self) -> u8 {
        self.0.to_be_bytes()[0]
    }
}

/// One of the device's two faces, at a size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Font {
    /// The height of an em, in pixels.
    pub size: u16,
    /// Whether it is the heavier face.
    pub bold: bool,
}

/// One step of a display list.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DrawOp {
    /// What is drawn.
    pub shape: Shape,
    /// Its colour.
    pub color: Color,
    /// Nothing is drawn outside this.
    pub clip: Rect,
}

/// What a [`DrawOp`] draws.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Shape {
    /// A filled rectangle.
    Rect {
        /// Its edges.
        bounds: Rect,
        /// The radius of its corners.
        radius: u16,
    },
    /// One line of text.
    Text {
        /// Where the line starts.
        x: i32,
        /// The row on which the letters stand.
        baseline: i32,
        /// Its face and size.
        font: Font,
        /// The characters.
        text: String,
    },
}

/// A view that is on the screen, as `uiautomator` describes it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ViewNode {
    /// How many ancestors it has.
    pub depth: u16,
    /// Its Android class.
    pub class: String,
    /// `package:id/name`, or nothing.
    pub resource_id: String,
    /// Its text.
    pub text: String,
    /// Its content description.
    pub description: String,
    /// Whether it takes taps.
    pub clickable: bool,
    /// Whether it acts on them.
    pub enabled: bool,
    /// The part of it that shows.
    pub bounds: Rect,
}

/// The result of one traversal. It is flat, so no depth of views can exhaust a reader's stack.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Frame {
    /// The display list, back to front.
    pub ops: Vec<DrawOp>,
    /// The views, each before its children.
    pub nodes: Vec<ViewNode>,
}

/// More than the numbers of an op or a node take in a transaction.
const ENTRY_BYTES: usize = 64;

impl Frame {
    /// The most that the window manager keeps for a window, as [`bytes`](Self::bytes) counts.
    pub const MAX_BYTES: usize = 256 * 1024;

    /// An upper bound on its size in a transaction.
    pub fn bytes(&self) -> usize {
        self.ops.iter().map(DrawOp::bytes).chain(self.nodes.iter().map(ViewNode::bytes)).sum()
    }
}

impl DrawOp {
    /// Its share of [`Frame::bytes`].
    pub fn bytes(&self) -> usize {
        match &self.shape {
            Shape::Rect { .. } => ENTRY_BYTES,
            Shape::Text { text, .. } => ENTRY_BYTES + text.len(),
        }
    }
}

impl ViewNode {
    /// Its share of [`Frame::bytes`].
    pub fn bytes(&self) -> usize {
        ENTRY_BYTES + self.class.len() + self.resource_id.len() + self.text.len() + self.description.len()
    }
}
