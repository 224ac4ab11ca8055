//! The network in a topology file, with identifiers for its nodes.

use std::path::Path;

use bmlrp::NodeId;
pub use bmlrp_files::topology::MAX_FILE_BYTES;
use bmlrp_files::topology::{self, Topology};
use rustc_hash::FxHashSet;

use crate::network::{consecutive_ids, Network};

/// Reads a file. Nodes whose `bits` it does not fix get consecutive addresses, which `seed` chooses.
pub fn read(path: &Path, seed: u64) -> Result<Network, String> {
    Ok(network(topology::read(path)?, seed))
}

/// Like [`read`], for a file named `path` that holds `bytes`.
pub fn parse(path: &Path, bytes: Vec<u8>, seed: u64) -> Result<Network, String> {
    Ok(network(topology::parse(path, bytes)?, seed))
}

fn network(Topology { nodes, links }: Topology, seed: u64) -> Network {
    let fixed = FxHashSet::from_iter(nodes.iter().filter_map(|node| node.1));
    let mut unused = consecutive_ids(seed).filter(|id| !fixed.contains(&id.bits()));
    let id = |bits: Option<u32>| bits.map(NodeId::from_bits).or_else(|| unused.next());
    let ids = nodes.iter().map(|node| node.1).filter_map(id).collect();
    let mut network = Network::new(ids, links);
    network.labels = nodes.into_iter().map(|node| node.0).collect();
    network
}
