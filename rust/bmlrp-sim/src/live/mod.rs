//! The live engine: real state machines and wire bytes, over abstract links in virtual time.

mod agenda;
mod engine;
pub mod gateways;
mod host;
mod measure;
mod medium;
mod mobility;
pub mod moving;
mod node;
mod packet;
mod paths;
mod radio;
mod scenario;
pub mod script;
mod shard;
mod shards;
pub mod still;
mod survey;
mod thread_budget;
mod traffic;
pub mod urban_xor;
mod worker;

use std::time::Duration;

pub use engine::Engine;
pub use measure::Account;
pub use medium::{Channel, Interface, Port, TICK};
pub use node::{Counters, Explanation, Node};
pub use packet::{End, Fate, Step, DATA_PACKET, IP_HEADER};
pub use paths::Paths;
pub use radio::Rate;
pub use survey::Shape;
pub use traffic::Traffic;

/// How many hello intervals without a change make a network quiet.
///
/// Resting nodes may not miss a silent neighbour within it, so after a link has gone, wait for
/// [`RECOVERY_HELLOS`] first.
pub const CALM_HELLOS: u32 = 8;

/// How many hello intervals it takes for lost hellos to stop counting against a link.
pub const RECOVERY_HELLOS: u32 = 40;

/// Why a run could not be finished.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// A node refused its settings.
    #[error(transparent)]
    Config(#[from] bmlrp::ConfigError),
    /// The time allowed for convergence ran out.
    #[error(
        "the network is not quiet after {:.0} s of virtual time: a table last changed at {:.1} s, \
         and {busy} nodes have work pending",
        after.as_secs_f64(),
        last_change.as_secs_f64()
    )]
    NeverQuiet {
        /// When the run was given up.
        after: Duration,
        /// When a table last changed.
        last_change: Duration,
        /// How many nodes were not settled.
        busy: usize,
    },
    /// A node did something that its interface rules out, which is a fault in the protocol.
    #[error("at {:.3} s the node with index {node} {what}", at.as_secs_f64())]
    Breach {
        /// The node's index.
        node: u32,
        /// When.
        at: Duration,
        /// What it did.
        what: &'static str,
    },
}
