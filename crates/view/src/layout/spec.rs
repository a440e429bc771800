//! What a parent allows a child.

use crate::params::Size;
use crate::units::{Density, MAX_PX, Px};

/// Android's `MeasureSpec` for one axis. Nothing scrolls, so no view is ever measured without a limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Spec {
    Exactly(Px),
    AtMost(Px),
}

impl Spec {
    pub fn exactly(length: Px) -> Self {
        Self::Exactly(length.clamp(0, MAX_PX))
    }

    pub fn limit(self) -> Px {
        let (Self::Exactly(limit) | Self::AtMost(limit)) = self;
        limit
    }

    pub fn is_exact(self) -> bool {
        matches!(self, Self::Exactly(_))
    }

    /// The length of a view that wants `wanted`.
    pub fn resolve(self, wanted: Px) -> Px {
        match self {
            Self::Exactly(length) => length,
            Self::AtMost(limit) => wanted.clamp(0, limit),
        }
    }

    /// The spec of a child that asks for `size`, when `used` of the parent's room is spoken for.
    pub fn for_child(self, used: Px, size: Size, density: Density) -> Self {
        let room = (self.limit() - used).clamp(0, MAX_PX);
        match size {
            Size::Exactly(length) => Self::exactly(density.px(length)),
            Size::MatchParent if self.is_exact() => Self::Exactly(room),
            Size::MatchParent | Size::WrapContent => Self::AtMost(room),
        }
    }
}
