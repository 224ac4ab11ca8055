//! The link layer: who the neighbours are, how well they are heard, and getting bytes over one hop.
//!
//! The layers above see what this file declares and nothing else: links with a cost and the
//! neighbour's advertisement, [`Changes`] to them, and a way to hand a neighbour a message. Of an
//! advertisement this layer reads only its own entries, which say who hears whom.

mod addresses;
mod broadcast;
mod congestion;
mod hello;
mod neighbours;
mod quality;
mod reassembly;
mod sensing;
#[cfg(test)]
mod tests;
mod transmitter;

use std::time::Duration;

use smallvec::SmallVec;

use crate::advert::{Entry, Link};
use crate::base::id::{Cost, NodeId};
use crate::base::io::Hop;
use crate::context::Context;
use crate::wire::frame::{self, Frame};
use crate::wire::message::{Message, Received};
use crate::wire::shared::Shared;
use crate::wire::WireError;
use congestion::Congestion;
use hello::Hellos;
use neighbours::Neighbour;
use reassembly::Reassembly;
use sensing::Sensing;
use transmitter::Transmitter;

pub use transmitter::Interface;

/// Whether a node forwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Relay,
    /// It does not, and so takes no part in the levels.
    Leaf,
}

/// A working link, as forwarding needs it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NextHop {
    pub hop: Hop,
    pub node: NodeId,
    pub role: Role,
    pub cost: Cost,
    /// A transmission has just failed on it, so other links are to be preferred.
    pub suspect: bool,
}

/// What has happened since [`LinkLayer::take_changes`] was last called.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Changes {
    /// Something that [`LinkLayer::links`] gives, or that the next hello says, has changed.
    pub any: bool,
    /// A link has come or gone, or has a new cost.
    pub links: bool,
    /// The node has got a link after having none.
    pub joined: bool,
    /// A hello is needed soon, even if the advertisement stays the same.
    pub wants_hello: bool,
}

/// The cost of the best route to a neighbour, if that is not its link. A poor link with a way round
/// is declined.
pub type WayRound<'a> = &'a dyn Fn(NodeId) -> Option<Cost>;

#[derive(Debug)]
pub struct LinkLayer {
    sensing: Sensing,
    hellos: Hellos,
    transmitter: Transmitter,
    reassembly: Reassembly,
    congestion: Congestion,
}

/// Neighbours.
impl LinkLayer {
    pub fn new(cx: &mut Context<'_>, role: Role) -> Self {
        Self {
            sensing: Sensing::new(role),
            hellos: Hellos::new(cx),
            transmitter: Transmitter::new(cx.rng.fork()),
            reassembly: Reassembly::default(),
            congestion: Congestion::default(),
        }
    }

    pub fn role(&self) -> Role {
        self.sensing.role
    }

    /// `own` are the host's other addresses.
    pub fn set_interfaces(&mut self, cx: &mut Context<'_>, new: &[Interface], own: Vec<NodeId>) {
        let old = std::mem::replace(&mut self.transmitter.interfaces, new.into());
        let address = |all: &[Interface], id| all.iter().find(|i| i.id == id).map(|i| i.address);
        let gone = |hop: Hop| {
            let before = address(&old, hop.interface);
            before.is_none() || before != address(new, hop.interface)
        };
        self.transmitter.discard(gone);
        self.forget(cx, gone);
        self.sensing.addresses.own = own;
        self.want_hello();
    }

    /// Drops the neighbours behind some hops at once.
    pub fn forget(&mut self, cx: &mut Context<'_>, gone: impl Fn(Hop) -> bool) {
        self.sensing.forget(cx, &self.transmitter.interfaces, gone);
    }

    pub fn take_changes(&mut self) -> Changes {
        std::mem::take(&mut self.sensing.changes)
    }

    /// The links of level 0, by address.
    pub fn links(&self) -> impl Iterator<Item = Link<'_>> {
        self.sensing.links()
    }

    /// The best link to the neighbour `node`, which forwards.
    pub fn next_hop(&self, node: NodeId) -> Option<NextHop> {
        self.sensing.next_hop(node, Role::Relay)
    }

    /// The neighbour whose host has `address`.
    pub fn owner(&self, address: NodeId) -> Option<NextHop> {
        let (node, role) = self.sensing.addresses.owner(address);
        self.sensing.next_hop(node, role)
    }

    /// Who is, or lately was, at `hop`.
    pub fn node_at(&self, hop: Hop) -> Option<NodeId> {
        let mut adjacencies = self.sensing.adjacencies.iter();
        adjacencies.find(|a| a.hop == hop).map(|a| a.node)
    }

    /// For a leaf, the neighbour that takes its place on the levels.
    pub fn proxy(&self) -> Option<NextHop> {
        self.next_hop(self.sensing.addresses.proxy()?)
    }

    /// The addresses of the leaves whose proxy this node is.
    pub fn proxied(&self) -> &[NodeId] {
        self.sensing.addresses.proxied()
    }

    /// Whether nothing is pending but periodic hellos.
    pub fn is_settled(&self) -> bool {
        let known =
            |n: &Neighbour| n.role == Role::Leaf || n.link.is_none() || n.copy.is_complete();
        self.transmitter.deadline().is_none() && self.sensing.neighbours.iter().all(known)
    }
}

/// Hellos. The layer above says when an extra one may leave.
impl LinkLayer {
    /// When to call [`LinkLayer::check_neighbours`] and look at [`LinkLayer::hello_is_due`].
    pub fn hello_deadline(&self) -> Duration {
        self.sensing.alarm_at.min(self.hellos.periodic_at())
    }

    /// Probes the neighbours that have fallen silent, and gives up on those that stay so.
    pub fn check_neighbours(&mut self, cx: &mut Context<'_>) {
        for hop in self
            .sensing
            .check_silences(cx, &self.transmitter.interfaces)
        {
            self.send_direct(cx, hop, frame::probe());
        }
    }

    /// Declines the poor links that have a cheaper way round, and takes back those that have none.
    /// Connectivity is kept, and the levels are spared the links that come and go most.
    pub fn review_poor_links(&mut self, cx: &mut Context<'_>, way_round: WayRound<'_>) {
        self.sensing
            .review_poor_links(cx, &self.transmitter.interfaces, way_round);
    }

    /// Makes `entries` what the hellos say for level 0. Returns whether the hellos change.
    pub fn advertise(&mut self, cx: &Context<'_>, entries: &[Entry]) -> bool {
        let own = self.sensing.entries(cx.me, &self.transmitter.interfaces);
        self.hellos.publish(entries, &own)
    }

    pub fn hello_is_due(&self, now: Duration) -> bool {
        self.hellos.periodic_at() <= now
    }

    pub fn hello_is_wanted(&self) -> bool {
        self.hellos.wanted
    }

    pub fn send_hello(&mut self, cx: &mut Context<'_>) {
        let hello = self.hellos.next(cx, self.role(), self.sensing.requests());
        self.transmitter.send_hello(&hello, cx.out);
        self.sensing.review_channel();
        self.transmitter
            .set_neighbours(self.sensing.adjacencies.len());
        self.reassembly.expire(cx.now);
    }

    fn want_hello(&mut self) {
        (self.hellos.wanted, self.sensing.changes.wants_hello) = (true, true);
    }

    fn send_direct(&mut self, cx: &mut Context<'_>, to: Hop, bytes: Vec<u8>) {
        if let Some(interface) = self.transmitter.interface(to.interface) {
            cx.out.stats.hello_bytes += bytes.len() as u64;
            self.transmitter
                .send(interface, Some(to.address), bytes, cx.out);
        }
    }
}

/// Messages and data packets.
impl LinkLayer {
    /// Sends `message` to a neighbour, soon.
    pub fn send(&mut self, cx: &mut Context<'_>, to: Hop, message: &Message<'_>) {
        self.transmitter.post(cx.now, to, message, cx.out);
    }

    /// When to call [`LinkLayer::flush`].
    pub fn flush_deadline(&self) -> Option<Duration> {
        self.transmitter.deadline()
    }

    pub fn flush(&mut self, cx: &mut Context<'_>) {
        self.transmitter.flush(cx.now, cx.out);
    }

    /// Takes a frame in, and returns the messages in it that are for this node to read or relay.
    /// A malformed frame changes nothing. `joined` is room for a frame that came in pieces.
    pub fn receive<'a>(
        &mut self,
        cx: &mut Context<'_>,
        from: Hop,
        bytes: &'a [u8],
        joined: &'a mut Vec<u8>,
        way_round: WayRound<'_>,
    ) -> Result<Vec<Received<'a>>, WireError> {
        let Some(interface) = self.transmitter.interface(from.interface) else {
            return Ok(Vec::new());
        };
        let source = from.address.into();
        let mut frame = Frame::decode(source, bytes)?;
        if let Frame::Piece(piece) = &frame {
            let whole = self.reassembly.add(cx.now, from, piece);
            cx.out.stats.refused += u64::from(whole.is_err());
            let Ok(Some(whole)) = whole else {
                return Ok(Vec::new());
            };
            *joined = whole;
            frame = Frame::decode(source, joined)?;
        }
        match frame {
            Frame::Hello(hello) => self.receive_hello(cx, from, &hello, way_round),
            Frame::Probe => {
                let answer = self.hellos.answer(cx, self.role());
                self.send_direct(cx, from, answer.encode(interface.address));
            }
            Frame::Bundle(bytes) => return frame::receive(cx.me, source, bytes),
            Frame::Shared(shared) => return self.receive_shared(cx, from, interface, &shared),
            Frame::Piece(_) => return Err(WireError::Invalid("piece, which holds another,")),
        }
        Ok(Vec::new())
    }

    fn receive_hello(
        &mut self,
        cx: &mut Context<'_>,
        from: Hop,
        hello: &frame::Hello,
        way_round: WayRound<'_>,
    ) {
        let interfaces = &self.transmitter.interfaces;
        let Some(heard) = self.sensing.hear(cx, interfaces, from, hello, way_round) else {
            return;
        };
        if heard.had_failed {
            self.congestion.note_false_alarm(cx.now);
        }
        let request = hello.requests.iter().find(|r| r.publisher == cx.me);
        request.into_iter().for_each(|r| self.hellos.grant(r));
        if heard.must_ask || request.is_some() {
            self.want_hello();
        }
    }

    fn receive_shared<'a>(
        &mut self,
        cx: &mut Context<'_>,
        from: Hop,
        on: Interface,
        shared: &Shared<'a>,
    ) -> Result<Vec<Received<'a>>, WireError> {
        let (mut acks, mut sections) = (SmallVec::<[u16; 4]>::new(), Vec::new());
        shared.read(|((to, number), bytes)| {
            match bytes {
                _ if to != on.address => {}
                None => acks.push(number),
                Some(bytes) => {
                    sections.push((number, frame::receive(cx.me, from.address.into(), bytes)?));
                }
            }
            Ok(())
        })?;
        for number in acks {
            self.transmitter.confirm(from, number);
        }
        let mut new = Vec::new();
        for (number, messages) in sections {
            if (self.transmitter).receive_section(cx.now, from, number, !shared.last) {
                new.extend(messages);
            }
        }
        Ok(new)
    }

    /// The device gave up on the frame `bytes`. Returns the messages that it held.
    pub fn frame_failed<'a>(
        &mut self,
        cx: &mut Context<'_>,
        to: Hop,
        bytes: &'a [u8],
    ) -> Vec<Message<'a>> {
        let interface = self.transmitter.interface(to.interface);
        let Some(interface) = interface.filter(|_| cx.params.feedback) else {
            return Vec::new();
        };
        let frame = Frame::decode(interface.address, bytes);
        self.failed(cx, to, matches!(frame, Ok(Frame::Probe)));
        let bundle = match frame {
            Ok(Frame::Bundle(bundle)) => Some(bundle),
            Ok(Frame::Shared(shared)) => {
                let mut section = None;
                let read = shared.read(|(_, messages)| {
                    section = messages;
                    Ok(())
                });
                read.ok().and(section)
            }
            _ => None,
        };
        let messages = bundle.and_then(|bytes| frame::messages(interface.address, bytes).ok());
        messages.unwrap_or_default()
    }

    /// A data packet is leaving.
    pub fn packet_sent(&mut self, now: Duration) {
        self.congestion.count_packet(now);
    }

    /// The device gave up on a data packet. Returns whether it is worth sending again.
    pub fn packet_failed(&mut self, cx: &mut Context<'_>, to: Hop) -> bool {
        if cx.params.feedback {
            self.failed(cx, to, false);
        }
        cx.params.feedback && !self.is_congested(cx)
    }

    fn failed(&mut self, cx: &mut Context<'_>, to: Hop, probe: bool) {
        let congested = self.is_congested(cx);
        self.sensing
            .fail(cx, &self.transmitter.interfaces, to, probe, congested);
    }

    fn is_congested(&self, cx: &Context<'_>) -> bool {
        cx.params.shedding && self.congestion.is_congested(cx.now)
    }
}
