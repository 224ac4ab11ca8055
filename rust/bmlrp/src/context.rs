//! What a layer is handed with each call: the time, the settings, and where its effects go.

use std::collections::VecDeque;
use std::fmt;
use std::time::Duration;

use crate::base::event::{Event, Topic};
use crate::base::id::{Level, NodeId};
use crate::base::io::{DropReason, Hop, InterfaceId, Output, PacketId};
use crate::base::limits;
use crate::base::params::Params;
use crate::base::report::Stats;
use crate::wire::header::Header;

/// Joins the identities of one host. Nothing sent on it leaves the router.
pub const INTERNAL: InterfaceId = InterfaceId(u32::MAX);

pub struct Context<'a> {
    pub now: Duration,
    /// The identity that is running.
    pub me: NodeId,
    pub params: &'a Params,
    pub rng: &'a mut fastrand::Rng,
    pub out: &'a mut Effects,
}

/// Adds an [`Event`] of a [`Topic`], formatted as by `format!`. While tracing is off, the arguments
/// are not evaluated.
macro_rules! explain {
    ($cx:expr, $topic:ident, $($text:tt)*) => {
        if $cx.out.tracing {
            $cx.out.explain($crate::base::event::Topic::$topic, $cx.me, format_args!($($text)*));
        }
    };
}
pub(crate) use explain;

/// All that the identities of a host have done, until the router takes it.
#[derive(Debug, Default)]
pub struct Effects {
    pub outputs: VecDeque<Output>,
    pub internal: VecDeque<Internal>,
    pub stats: Stats,
    pub tracing: bool,
    pub events: VecDeque<Event>,
}

impl Effects {
    pub fn link_changed(&mut self, hop: Hop, up: bool) {
        if hop.interface != INTERNAL {
            self.outputs.push_back(if up {
                Output::LinkUp(hop)
            } else {
                Output::LinkDown(hop)
            });
        }
    }

    pub fn deliver(&mut self, packet: PacketId, protocol: u8) {
        self.outputs.push_back(Output::Deliver { packet, protocol });
    }

    pub fn drop_packet(&mut self, packet: PacketId, reason: DropReason) {
        self.outputs.push_back(Output::Drop { packet, reason });
    }

    #[cold]
    pub fn explain(&mut self, topic: Topic, me: NodeId, text: fmt::Arguments<'_>) {
        if self.events.len() == limits::EVENTS {
            self.events.pop_front();
        }
        let text = format!("{me}: {text}");
        self.events.push_back(Event { topic, text });
    }
}

/// A data packet while the router has it.
#[derive(Clone, Debug)]
pub struct Datagram {
    pub id: PacketId,
    pub destination: NodeId,
    pub header: Header,
    /// This host's device has given up on it before.
    pub has_failed: bool,
    /// How often it has passed between the identities of this host.
    pub inner_hops: usize,
    /// When it must stop waiting, if it has waited in this host, with whichever identity.
    pub expires: Option<Duration>,
    /// The highest level that has chosen one of its waypoints.
    pub level: Level,
}

impl Datagram {
    pub fn new(id: PacketId, destination: NodeId, header: Header) -> Self {
        Self {
            id,
            destination,
            header,
            has_failed: false,
            inner_hops: 0,
            expires: None,
            level: Level::PHYSICAL,
        }
    }

    /// The node at which its route ends.
    pub fn end(&self) -> NodeId {
        self.header.aim.end(self.destination)
    }
}

impl fmt::Display for Datagram {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "packet {} for {}", self.id.0, self.destination)
    }
}

/// Something sent on the [`INTERNAL`] interface.
#[derive(Debug)]
pub enum Internal {
    Frame {
        from: NodeId,
        to: Option<NodeId>,
        bytes: Vec<u8>,
    },
    Packet {
        to: NodeId,
        packet: Box<Datagram>,
    },
}
