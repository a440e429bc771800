//! The device side of adb, with Debian's client and with adbutils.

/// Ends the test, saying so, if this machine lacks one of the tools.
macro_rules! needs {
    ($($tool:expr),+) => {
        if ![$($tool),+].into_iter().all(crate::adb::host::Tool::is_here) {
            return;
        }
    };
}

mod bad_hosts;
mod files;
mod host;
mod keys;
mod library;
mod lifetime;
mod shell;
mod tools;
