//! The arguments that choose a network, shared by every command.

use std::path::PathBuf;

use bmlrp_sim::network::{Network, MAX_NODES};
use bmlrp_sim::topology;
use clap::ArgGroup;

use crate::memory::Needs;

#[derive(clap::Args)]
#[command(group(ArgGroup::new("network").required(true).args(["topology", "nodes"])))]
pub struct NetworkArgs {
    /// Read the network from a node-link JSON, GraphML or edge-list file
    #[arg(long, value_name = "FILE")]
    pub topology: Option<PathBuf>,
    /// Place N nodes uniformly in a square, with a range of 2/sqrt(N)
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=MAX_NODES as i64))]
    pub nodes: Option<u32>,
    /// Add N*F/2 links between random pairs, so that about this share of the nodes has one
    #[arg(long, value_name = "F", default_value_t = 0.0, value_parser = share, conflicts_with = "topology", allow_negative_numbers = true)]
    pub long_links: f64,
    /// Decides positions, identifiers and every other random choice
    #[arg(long, value_name = "S", default_value_t = 1)]
    pub seed: u64,
}

impl NetworkArgs {
    /// Reads or generates the network, unless it is too large for what it `needs`.
    ///
    /// Says what a file held, but not beside a `trace`, which programs read line by line.
    pub fn load(&self, needs: Needs, trace: bool) -> anyhow::Result<Network> {
        let Some(path) = &self.topology else {
            let nodes = self.nodes.unwrap_or(0) as usize;
            needs.check_uniform(nodes, self.long_links)?;
            return Ok(Network::uniform(nodes, self.long_links, self.seed));
        };
        let network = topology::read(path, self.seed).map_err(anyhow::Error::msg)?;
        let (nodes, links) = (network.ids.len(), network.links.len());
        if !trace {
            eprintln!("{}: {nodes} nodes and {links} links", path.display());
        }
        needs.check_network(&network)?;
        Ok(network)
    }
}

/// Reads a number from 0 to 1.
pub fn share(text: &str) -> Result<f64, String> {
    match text.parse() {
        Ok(value) if (0.0..=1.0).contains(&value) => Ok(value),
        _ => Err("expected a number from 0 to 1, such as 0.05".to_owned()),
    }
}
