//! The `zygote` program.

fn main() {}
