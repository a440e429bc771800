//! The virtual user ids that the system gives to apps.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A virtual uid. It is displayed as Android's logs do: `1000`, `u0a123`, `u0i5`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Uid(pub u32);

impl Uid {
    /// init and the zygote.
    pub const ROOT: Self = Self(0);
    /// system_server.
    pub const SYSTEM: Self = Self(1000);
    /// The command line, and any other process that is not part of the device.
    pub const SHELL: Self = Self(2000);
    /// The lowest uid of a package.
    pub const FIRST_APP: Self = Self(10_000);
    /// The highest uid of a package.
    pub const LAST_APP: Self = Self(19_999);
    /// The lowest uid of an isolated process.
    pub const FIRST_ISOLATED: Self = Self(99_000);
    /// The highest uid of an isolated process.
    pub const LAST_ISOLATED: Self = Self(99_999);

    /// Whether this is the uid of a package.
    pub fn is_app(self) -> bool {
        (Self::FIRST_APP..=Self::LAST_APP).contains(&self)
    }

    /// Whether this is the uid of an isolated process.
    pub fn is_isolated(self) -> bool {
        (Self::FIRST_ISOLATED..=Self::LAST_ISOLATED).contains(&self)
    }

    /// Whether this is root, the system or the shell, which hold every permission.
    pub fn is_privileged(self) -> bool {
        matches!(self, Self::ROOT | Self::SYSTEM | Self::SHELL)
    }
}

impl fmt::Display for Uid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_app() {
            f.pad(&format!("u0a{}", self.0 - Self::FIRST_APP.0))
        } else if self.is_isolated() {
            f.pad(&format!("u0i{}", self.0 - Self::FIRST_ISOLATED.0))
        } else {
            self.0.fmt(f)
        }
    }
}
