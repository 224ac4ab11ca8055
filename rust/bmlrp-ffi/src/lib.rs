//! BMLRP as a static library. No panic leaves it: each comes back as an error.

mod bridge;
mod capi;
mod guard;
mod host;

pub use guard::{guard, Panic};
