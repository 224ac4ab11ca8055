//! The Binary Multi-Level Routing Protocol as a state machine: no I/O, no clock, no globals.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod config;
mod id;
mod io;
mod report;

pub use config::{Config, ConfigError, Mechanism, Profile};
pub use id::{Cost, Level, NodeId};
pub use io::{DropReason, Hop, InterfaceId, Output, Packet, PacketId, Undelivered};
pub use report::{LevelReport, RouteReport, Stats};
