//! How urgently an app is asked to give memory back.

use serde::{Deserialize, Serialize};

/// The argument of `onTrimMemory`. A higher level is more urgent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct TrimLevel(pub i32);

impl TrimLevel {
    /// The process is running, and memory is getting short.
    pub const RUNNING_MODERATE: Self = Self(5);
    /// The process is running, and memory is short.
    pub const RUNNING_LOW: Self = Self(10);
    /// The process is running, and background processes are being killed.
    pub const RUNNING_CRITICAL: Self = Self(15);
    /// The process no longer shows any activity.
    pub const UI_HIDDEN: Self = Self(20);
    /// The process is cached.
    pub const BACKGROUND: Self = Self(40);
    /// The process is in the middle of the cached list.
    pub const MODERATE: Self = Self(60);
    /// The process is among the next to be killed.
    pub const COMPLETE: Self = Self(80);
}
