//! The Binary Multi-Level Routing Protocol as a state machine: no I/O, no clock, no globals.
//!
//! A host owns one [`Router`], gives it frames, packets and the time, and does what its
//! [`Output`]s say. The paper's parts are in `algorithm1.rs`, `algorithm2.rs` and `forwarding.rs`.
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

mod advert;
mod algorithm1;
mod algorithm2;
mod config;
mod course;
mod flows;
mod forwarding;
mod graph;
mod id;
mod io;
mod level;
mod limits;
mod load;
mod memory;
mod neighbours;
mod node;
mod outbox;
mod pace;
mod params;
mod peers;
mod quality;
mod reassembly;
mod report;
mod router;
mod session;
mod sharing;
mod sink;
mod steering;
mod sync;
mod table;
pub mod wire;

pub use config::{Config, ConfigError, Mechanism, Profile};
pub use id::{Cost, Level, NodeId};
pub use io::{DropReason, Hop, InterfaceId, Output, Packet, PacketId, Undelivered};
pub use report::{LevelReport, RouteReport, Stats};
pub use router::Router;
