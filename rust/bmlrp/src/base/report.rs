//! A router's state, for people and tests.

use std::fmt;

use crate::base::id::{Cost, Level, NodeId};
use crate::base::prefix::Prefix;

/// One level of a router, as [`crate::Router::tables`] gives it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LevelReport {
    /// Which level.
    pub level: Level,
    /// The node's neighbours on this level, sorted.
    pub links: Vec<NodeId>,
    /// The paper's routing table `G`: every link the node knows, each a sorted pair, sorted.
    pub edges: Vec<(NodeId, NodeId)>,
    /// A route to every node known on this level, sorted by destination.
    pub routes: Vec<RouteReport>,
    /// Under `Tuned`, the nodes with which it exchanges its closest nodes on this level, sorted.
    /// These go on while nodes move; the `links` above level 0 are chosen only once they are quiet.
    pub peers: Vec<NodeId>,
}

/// A route within one level.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RouteReport {
    /// Where it leads.
    pub to: NodeId,
    /// Its length.
    pub cost: Cost,
    /// The waypoints before `to`, nearest first.
    pub via: Vec<NodeId>,
}

impl fmt::Display for LevelReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (links, known) = (self.links.len(), self.routes.len());
        writeln!(f, "Level {}: {links} links, {known} nodes", self.level)?;
        writeln!(f, "  {:<17}{:<6}Via", "Destination", "Cost")?;
        for route in &self.routes {
            write!(f, "  {:<17}{:<5}", route.to, route.cost)?;
            route.via.iter().try_for_each(|via| write!(f, " {via}"))?;
            if self.links.contains(&route.to) {
                f.write_str(" (link)")?;
            } else if self.peers.contains(&route.to) {
                f.write_str(" (peer)")?;
            } else if route.via.is_empty() {
                f.write_str(" (lower level)")?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}

/// An announced network, as [`crate::Router::networks`] gives it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NetworkReport {
    /// The network.
    pub prefix: Prefix,
    /// The nearest host that announces it.
    pub gateway: NodeId,
    /// The length of the way there; `None` while a new way is sought.
    pub cost: Option<Cost>,
}

impl fmt::Display for NetworkReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Network {} at {}, ", self.prefix, self.gateway)?;
        match self.cost {
            Some(cost) => writeln!(f, "cost {cost}"),
            None => writeln!(f, "seeking a way"),
        }
    }
}

/// Counters since the router was made. Bytes are those of messages, without IP and frame headers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Bytes of hellos sent, with the level-0 updates they carry.
    pub hello_bytes: u64,
    /// Bytes of virtual levels' updates sent or relayed, by level.
    pub update_bytes: [u64; 32],
    /// Bytes of flow route reports sent or relayed, and of routing headers sent ahead.
    pub flow_bytes: u64,
    /// Messages sent or relayed that were not hellos.
    pub routed_messages: u64,
    /// Routed messages given up for want of a way on.
    pub lost_messages: u64,
    /// Frames and routing headers that could not be read.
    pub malformed: u64,
    /// Well-formed input refused: past a limit, or from a node with another profile.
    pub refused: u64,
    /// How often a link, or the content of a neighbour's advertisement, changed.
    pub table_changes: u64,
    /// Data packets handed to a neighbour, each try counted.
    pub data_hops: u64,
    /// Those of them that were heading for a waypoint which a level above 0 had chosen.
    pub upper_level_hops: u64,
}
