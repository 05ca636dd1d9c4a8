//! The `epilag` program.
fn main() {}
