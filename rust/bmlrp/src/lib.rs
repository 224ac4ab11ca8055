//! The Binary Multi-Level Routing Protocol as a state machine: no I/O, no clock, no globals.
//!
//! A host owns one [`Router`], gives it frames, packets and the time, and does what its
//! [`Output`]s say. The paper's three rules are in `paper/`.
//!
//! ```
//! use std::{net::Ipv4Addr, time::Duration};
//! use bmlrp::{Config, Hop, InterfaceId, Output, Router};
//!
//! let (radio, addresses) = (InterfaceId(1), [Ipv4Addr::new(10, 0, 0, 1), Ipv4Addr::new(10, 0, 0, 2)]);
//! let mut routers = [Router::new(&Config::default(), 1)?, Router::new(&Config::default(), 2)?];
//! for (router, address) in routers.iter_mut().zip(addresses) {
//!     router.set_interface(Duration::ZERO, radio, &[address], 1500)?;
//! }
//! for now in (0..2000).map(Duration::from_millis) {
//!     for (me, other) in [(0, 1), (1, 0)] {
//!         routers[me].handle_timeout(now);
//!         while let Some(output) = routers[me].poll_output() {
//!             if let Output::Frame { bytes, .. } = output {
//!                 let from = Hop { interface: radio, address: addresses[me] };
//!                 routers[other].handle_frame(now, from, &bytes)?;
//!             }
//!         }
//!     }
//! }
//! assert_eq!(routers[0].tables()[0].links, [addresses[1].into()]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

// The layers, lowest first. Each uses only those before it, which `tests/layers.rs` holds.
mod base;

mod advert;

pub mod wire;

mod paper;

mod context;

mod link;

mod levels;

mod forward;

mod host;

#[cfg(test)]
mod testing;

pub use base::config::{Config, ConfigError, Mechanism, Profile};
pub use base::event::Event;
pub use base::id::{Cost, Level, NodeId};
pub use base::io::{
    DropReason, Hop, InterfaceId, Label, Location, Output, Packet, PacketId, Undelivered,
};
pub use base::prefix::Prefix;
pub use base::report::{LevelReport, NetworkReport, RouteReport, Stats};
pub use host::Router;
