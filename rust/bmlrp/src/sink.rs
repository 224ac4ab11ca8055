//! Where a node's effects go.

use std::collections::VecDeque;

use crate::id::NodeId;
use crate::io::{Hop, InterfaceId, Output, PacketId};
use crate::report::Stats;
use crate::wire::header::Header;

/// Joins the identities of one host. Nothing sent on it leaves the router.
pub const INTERNAL: InterfaceId = InterfaceId(u32::MAX);

#[derive(Debug, Default)]
pub struct Sink {
    pub outputs: VecDeque<Output>,
    pub crossings: VecDeque<Crossing>,
    pub stats: Stats,
}

impl Sink {
    pub fn link_changed(&mut self, hop: Hop, up: bool) {
        if hop.interface != INTERNAL {
            self.outputs.push_back(if up {
                Output::LinkUp(hop)
            } else {
                Output::LinkDown(hop)
            });
        }
    }
}

/// Something sent on the [`INTERNAL`] interface.
#[derive(Debug)]
pub enum Crossing {
    Frame {
        from: NodeId,
        to: Option<NodeId>,
        bytes: Vec<u8>,
    },
    Packet {
        to: NodeId,
        id: PacketId,
        destination: NodeId,
        header: Box<Header>,
    },
}
