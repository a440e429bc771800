//! Write Android-style apps in Rust for hostdroid.
