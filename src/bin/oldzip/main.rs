//! The `oldzip` program.

fn main() {}
