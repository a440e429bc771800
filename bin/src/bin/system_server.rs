//! The `system_server` program.

fn main() {}
