//! The routing state that travels with a packet or a message.

use smallvec::SmallVec;

use crate::base::id::{Cost, NodeId};
use crate::base::limits;

/// A node to pass, and what is known of the leg that ends there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Waypoint {
    pub node: NodeId,
    /// The leg's promised cost under `Tuned`; the level of its link under `Paper`.
    pub leg: u16,
}

impl Waypoint {
    pub fn at_cost(node: NodeId, cost: Cost) -> Self {
        Self { node, leg: cost.0 }
    }

    pub fn cost(self) -> Cost {
        Cost(self.leg)
    }
}

/// A stack: the next waypoint is the last.
pub type Waypoints = SmallVec<[Waypoint; 12]>;

pub fn length(waypoints: &[Waypoint]) -> Cost {
    waypoints
        .iter()
        .fold(Cost::ZERO, |sum, waypoint| sum + waypoint.cost())
}

/// A loose source route, with a record route as in RFC 791.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SourceRoute {
    pub waypoints: Waypoints,
    /// Nodes that could not keep a promise, oldest first. Routes through them are not taken.
    pub avoid: SmallVec<[NodeId; 4]>,
    /// How often the packet was planned anew; for a message, also whether it was resent.
    pub salvages: u8,
    /// The relays so far, each with the cost of the link it chose; empty unless recording.
    /// Read as a stack, it is the way back.
    pub recorded: Vec<Waypoint>,
}

impl SourceRoute {
    pub fn along(waypoints: &[Waypoint]) -> Self {
        Self {
            waypoints: waypoints.into(),
            ..Self::default()
        }
    }

    pub fn avoid(&mut self, node: NodeId) {
        if !self.avoid.contains(&node) {
            if self.avoid.len() == limits::AVOIDED {
                self.avoid.remove(0);
            }
            self.avoid.push(node);
        }
    }

    /// Adds `relay` to the record, cutting out the loop if it was there before.
    pub fn record(&mut self, relay: Waypoint) {
        if let Some(at) = self.recorded.iter().position(|w| w.node == relay.node) {
            self.recorded.truncate(at);
        }
        self.recorded.push(relay);
        if self.recorded.len() > limits::WAYPOINTS {
            self.recorded.clear();
        }
    }
}
