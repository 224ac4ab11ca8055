//! Whole networks of real routers, in virtual time.
//!
//! `BMLRP_SEEDS=2000` runs that many cases of each property, and `BMLRP_SEEDS=17..18` runs one.

mod case;
mod checks;
mod engine;
#[path = "../figure2/mod.rs"]
mod figure2;
mod generate;
mod hubs;
mod paper;
mod properties;
mod tuned;
mod urban_xor;

use std::time::Duration;

use bmlrp::Config;
use bmlrp_sim::live::{still, Engine, Node};
use bmlrp_sim::network::{consecutive_ids, Network};

const SECOND: Duration = Duration::from_secs(1);

fn line(nodes: u32) -> Network {
    let ids = consecutive_ids(1).take(nodes as usize).collect();
    Network::new(ids, (1..nodes).map(|node| (node - 1, node)))
}

fn converge<N: Node>(engine: &mut Engine<N>) {
    still::converge(engine, &still::Plan::new(&Config::default(), 1), &drop).unwrap();
}
