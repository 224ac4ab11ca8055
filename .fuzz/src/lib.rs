//! The harness, which lives with the short version of these targets.

#[path = "../../rust/bmlrp/tests/hostile/mod.rs"]
pub mod hostile;
