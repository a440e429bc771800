//! The `hostdroid` program.

fn main() {}
