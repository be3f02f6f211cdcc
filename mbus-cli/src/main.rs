//! The `mbus` tool.

fn main() {}
