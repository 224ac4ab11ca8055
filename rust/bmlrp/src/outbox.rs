//! The sending side of the interfaces: bundling messages by next hop, and splitting to the MTU.

use std::collections::VecDeque;
use std::net::Ipv4Addr;
use std::time::Duration;

use crate::id::NodeId;
use crate::io::{Hop, InterfaceId, Output, PacketId};
use crate::params::bundle_delay;
use crate::report::Stats;
use crate::wire::frame::{self, Piece, PIECE_OVERHEAD};
use crate::wire::header::Header;
use crate::wire::message::{Message, Topic};

const IP_HEADER: usize = 20;

/// Joins the identities of one host. Nothing sent on it leaves the router.
pub const INTERNAL: InterfaceId = InterfaceId(u32::MAX);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interface {
    pub id: InterfaceId,
    /// The IP source of its frames.
    pub address: NodeId,
    pub mtu: usize,
}

/// Where a node's effects go.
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

#[derive(Debug)]
pub struct Outbox {
    pub interfaces: Vec<Interface>,
    bundles: Vec<(Hop, Vec<u8>)>,
    flush_at: Option<Duration>,
    /// Numbers the frames that are split.
    split: u16,
}

impl Outbox {
    pub fn new(split: u16) -> Self {
        Self {
            interfaces: Vec::new(),
            bundles: Vec::new(),
            flush_at: None,
            split,
        }
    }

    pub fn interface(&self, id: InterfaceId) -> Option<Interface> {
        self.interfaces
            .iter()
            .find(|interface| interface.id == id)
            .copied()
    }

    pub fn deadline(&self) -> Option<Duration> {
        self.flush_at
    }

    /// Sends a frame at once.
    pub fn send(&mut self, on: Interface, to: Option<Ipv4Addr>, bytes: Vec<u8>, sink: &mut Sink) {
        let interface = on.id;
        if interface == INTERNAL {
            return sink.crossings.push_back(Crossing::Frame {
                from: on.address,
                to: to.map(NodeId::from),
                bytes,
            });
        }
        let room = on.mtu - IP_HEADER;
        if bytes.len() <= room {
            return sink.outputs.push_back(Output::Frame {
                interface,
                to,
                bytes,
            });
        }
        self.split = self.split.wrapping_add(1);
        let pieces = bytes.chunks(room - PIECE_OVERHEAD);
        let count = pieces.len();
        for (index, bytes) in pieces.enumerate() {
            let bytes = Piece {
                frame: self.split,
                index,
                count,
                bytes,
            }
            .encode();
            sink.outputs.push_back(Output::Frame {
                interface,
                to,
                bytes,
            });
        }
    }

    /// Adds a message to the bundle for `hop`.
    pub fn post(&mut self, now: Duration, hop: Hop, message: &Message<'_>, sink: &mut Sink) {
        let Some(interface) = self.interface(hop.interface) else {
            return;
        };
        let at = self
            .bundles
            .iter()
            .position(|(to, _)| *to == hop)
            .unwrap_or_else(|| {
                self.bundles.push((hop, frame::empty_bundle()));
                self.bundles.len() - 1
            });
        let bundle = &mut self.bundles[at].1;
        let before = bundle.len();
        message.encode(bundle, interface.address);
        if interface.id != INTERNAL {
            sink.stats.routed_messages += 1;
            *match message.topic {
                Topic::Report => &mut sink.stats.flow_bytes,
                Topic::Update(level) => &mut sink.stats.update_bytes[level.index()],
            } += (bundle.len() - before) as u64;
        }
        if before > 1 && bundle.len() > interface.mtu - IP_HEADER {
            let mut next = frame::empty_bundle();
            next.extend(bundle.drain(before..));
            let full = std::mem::replace(bundle, next);
            self.send(interface, Some(hop.address), full, sink);
        }
        self.flush_at.get_or_insert(now + bundle_delay());
    }

    pub fn discard(&mut self, gone: impl Fn(Hop) -> bool) {
        self.bundles.retain(|(hop, _)| !gone(*hop));
    }

    pub fn flush(&mut self, sink: &mut Sink) {
        self.flush_at = None;
        while let Some((hop, bytes)) = self.bundles.pop() {
            if let Some(interface) = self.interface(hop.interface) {
                self.send(interface, Some(hop.address), bytes, sink);
            }
        }
    }
}
