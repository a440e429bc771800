//! Boot and drive a hostdroid device from a Rust test.
