//! BMLRP on graphs, without ns-3: the library behind the `bmlrp` command.
//!
//! The command is the stable interface. This library may change with any release.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

pub mod live;
pub mod network;
pub mod samples;
pub mod snapshot;
pub mod topology;
