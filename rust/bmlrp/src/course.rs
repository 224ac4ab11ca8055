//! The routing state that travels with a packet or a message.

use std::time::Duration;

use smallvec::SmallVec;

use crate::id::{Cost, Level, NodeId};
use crate::limits;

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

    pub fn on_level(node: NodeId, level: Level) -> Self {
        Self {
            node,
            leg: level.0.into(),
        }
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

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Course {
    pub waypoints: Waypoints,
    /// Nodes that could not keep a promise, oldest first. Routes through them are not taken.
    pub avoid: SmallVec<[NodeId; 4]>,
    /// How often steering around nodes has failed; for a message, also whether it was resent.
    pub restarts: u8,
    /// The relays so far, each with the cost of the link it chose; empty unless recording.
    /// Read as a stack, it is the way back.
    pub trail: Vec<Waypoint>,
    /// When a packet that has waited in this host must stop waiting, with whichever of its
    /// identities. Not on the wire.
    pub expires: Option<Duration>,
}

impl Course {
    pub fn along(waypoints: &[Waypoint]) -> Self {
        Self {
            waypoints: waypoints.into(),
            ..Self::default()
        }
    }

    pub fn shun(&mut self, node: NodeId) {
        if !self.avoid.contains(&node) {
            if self.avoid.len() == limits::AVOIDED {
                self.avoid.remove(0);
            }
            self.avoid.push(node);
        }
    }

    /// Adds `relay` to the trail, cutting out the loop if it was there before.
    pub fn record(&mut self, relay: Waypoint) {
        if let Some(at) = self.trail.iter().position(|w| w.node == relay.node) {
            self.trail.truncate(at);
        }
        self.trail.push(relay);
        if self.trail.len() > limits::WAYPOINTS {
            self.trail.clear();
        }
    }
}
