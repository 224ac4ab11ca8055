//! The routing state that travels with a packet or a message.

use smallvec::SmallVec;

use crate::base::id::{Cost, Level, NodeId};
use crate::base::limits;

/// A node to pass, and the best way to it that the packet has met.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Waypoint {
    pub node: NodeId,
    /// The level of that way. Until there is one, that of the link which ends at `node`.
    pub level: Level,
    /// The cost of that way; `Tuned` only.
    pub cost: Option<Cost>,
    /// The relay that knew that way, and those since that knew no better; `Tuned` only.
    pub tried: SmallVec<[NodeId; 4]>,
}

impl Waypoint {
    pub fn new(node: NodeId, level: Level) -> Self {
        Self {
            node,
            level,
            cost: None,
            tried: SmallVec::new(),
        }
    }
}

/// A relay that a packet has passed, and the cost of the link that it chose.
pub type Relay = (NodeId, Cost);

/// A loose source route, with a record route as in RFC 791.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SourceRoute {
    /// A stack: the next waypoint is the last.
    pub waypoints: Vec<Waypoint>,
    /// How often the packet failed or had to wait; for a message, whether it was resent.
    pub salvages: u8,
    /// Empty unless recording. Read as a stack, it is the way back.
    pub recorded: Vec<Relay>,
}

impl SourceRoute {
    /// A route by `nodes`, the furthest first, which are joined by links of `level`.
    pub fn along(nodes: impl IntoIterator<Item = NodeId>, level: Level) -> Self {
        let waypoint = |node| Waypoint::new(node, level);
        Self {
            waypoints: nodes.into_iter().map(waypoint).collect(),
            ..Self::default()
        }
    }

    /// Adds `relay` to the record, cutting out the loop if it was there before.
    pub fn record(&mut self, relay: Relay) {
        if let Some(at) = self.recorded.iter().position(|old| old.0 == relay.0) {
            self.recorded.truncate(at);
        }
        self.recorded.push(relay);
        if self.recorded.len() > limits::WAYPOINTS {
            self.recorded.clear();
        }
    }
}
