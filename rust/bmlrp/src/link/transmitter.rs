//! The sending side of the interfaces: bundling messages by next hop, and splitting to the MTU.

use std::net::Ipv4Addr;
use std::time::Duration;

use smallvec::SmallVec;

use super::broadcast::{ReliableBroadcast, Section};
use crate::base::bucket::TokenBucket;
use crate::base::id::NodeId;
use crate::base::io::{Hop, InterfaceId, Output};
use crate::base::timers::{self, jitter, sooner, BUNDLE_DELAY, UNICAST_PERIOD};
use crate::context::{Effects, Internal, INTERNAL};
use crate::wire::frame::{self, Hello, Piece, PIECE_OVERHEAD};
use crate::wire::message::{Message, Topic};
use crate::wire::shared;

const IP_HEADER: usize = 20;
/// A node is busy once it has sent this many unicasts more than one a [`UNICAST_PERIOD`].
const UNICAST_BURST: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interface {
    pub id: InterfaceId,
    /// The IP source of its frames.
    pub address: NodeId,
    pub mtu: usize,
}

impl Interface {
    fn room(self) -> usize {
        self.mtu - IP_HEADER
    }

    /// The longest section that fits a shared frame.
    fn section_room(self) -> usize {
        self.room() - 2 * shared::OVERHEAD
    }
}

#[derive(Debug)]
pub struct Transmitter {
    pub interfaces: SmallVec<[Interface; 2]>,
    /// The encoded messages for each next hop.
    bundles: Vec<(Hop, Vec<u8>)>,
    broadcast: ReliableBroadcast,
    unicasts: TokenBucket,
    flush_at: Option<Duration>,
    /// No flush comes sooner, after a shared frame.
    rest_until: Duration,
    period: Duration,
    /// Numbers the frames that are split.
    split: u16,
    rng: fastrand::Rng,
}

impl Transmitter {
    pub fn new(mut rng: fastrand::Rng) -> Self {
        Self {
            interfaces: SmallVec::new(),
            bundles: Vec::new(),
            broadcast: ReliableBroadcast::new(rng.u16(..)),
            unicasts: TokenBucket::new(UNICAST_BURST),
            flush_at: None,
            rest_until: Duration::ZERO,
            period: timers::shared_period(0),
            split: rng.u16(..),
            rng,
        }
    }

    pub fn interface(&self, id: InterfaceId) -> Option<Interface> {
        self.interfaces
            .iter()
            .find(|interface| interface.id == id)
            .copied()
    }

    pub fn set_neighbours(&mut self, neighbours: usize) {
        self.period = timers::shared_period(neighbours);
    }

    pub fn deadline(&self) -> Option<Duration> {
        sooner(self.flush_at, self.broadcast.deadline()).map(|at| at.max(self.rest_until))
    }

    fn flush_within(&mut self, now: Duration, delay: Duration) {
        if self.flush_at.is_none_or(|at| at > now + delay) {
            self.flush_at = Some(now + jitter(&mut self.rng, delay, 25));
        }
    }

    /// Sends a frame at once.
    pub fn send(&mut self, on: Interface, to: Option<Ipv4Addr>, bytes: Vec<u8>, out: &mut Effects) {
        let interface = on.id;
        if interface == INTERNAL {
            return out.internal.push_back(Internal::Frame {
                from: on.address,
                to: to.map(NodeId::from),
                bytes,
            });
        }
        let room = on.room();
        if bytes.len() <= room {
            return out.outputs.push_back(Output::Frame {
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
            out.outputs.push_back(Output::Frame {
                interface,
                to,
                bytes,
            });
        }
    }

    /// Broadcasts `hello` on every interface.
    pub fn send_hello(&mut self, hello: &Hello, out: &mut Effects) {
        for at in 0..self.interfaces.len() {
            let interface = self.interfaces[at];
            let bytes = hello.encode(interface.address);
            if interface.id != INTERNAL {
                out.stats.hello_bytes += bytes.len() as u64;
            }
            self.send(interface, None, bytes, out);
        }
    }

    /// Adds a message to the bundle for `hop`.
    pub fn post(&mut self, now: Duration, hop: Hop, message: &Message<'_>, out: &mut Effects) {
        let Some(interface) = self.interface(hop.interface) else {
            return;
        };
        let at = self
            .bundles
            .iter()
            .rposition(|(to, _)| *to == hop)
            .unwrap_or_else(|| {
                self.bundles.push((hop, Vec::with_capacity(128)));
                self.bundles.len() - 1
            });
        let bundle = &mut self.bundles[at].1;
        let before = bundle.len();
        message.encode(bundle, interface.address);
        if interface.id != INTERNAL {
            out.stats.routed_messages += 1;
            *match message.topic {
                Topic::Report => &mut out.stats.flow_bytes,
                Topic::Update(level) => &mut out.stats.update_bytes[level.index()],
            } += (bundle.len() - before) as u64;
        }
        if before > 0 && bundle.len() > interface.section_room() {
            let next = bundle.split_off(before);
            let full = std::mem::replace(bundle, next);
            self.send(interface, Some(hop.address), frame::bundle(&full), out);
        }
        self.flush_within(now, BUNDLE_DELAY);
    }

    /// Notes a section of a shared frame, and says whether it is new.
    pub fn receive_section(
        &mut self,
        now: Duration,
        from: Hop,
        number: u16,
        wants_ack: bool,
    ) -> bool {
        if wants_ack {
            self.flush_within(now, self.period);
        }
        self.broadcast.receive(now, from, number, wants_ack)
    }

    pub fn confirm(&mut self, from: Hop, number: u16) {
        self.broadcast.confirm(from, number);
    }

    pub fn discard(&mut self, gone: impl Fn(Hop) -> bool) {
        self.bundles.retain(|(hop, _)| !gone(*hop));
        self.broadcast.discard(gone);
    }

    pub fn flush(&mut self, now: Duration, out: &mut Effects) {
        self.flush_at = None;
        let mut sections = self.broadcast.take_overdue(now);
        let busy = !sections.is_empty()
            || !self.broadcast.owed.is_empty()
            || self.unicasts.ready_at() > now;
        while let Some((hop, messages)) = self.bundles.pop() {
            match self.interface(hop.interface) {
                Some(on) if busy && on.id != INTERNAL && messages.len() <= on.section_room() => {
                    sections.push(self.broadcast.section(hop, messages));
                }
                Some(on) => {
                    self.unicasts.spend(now, UNICAST_PERIOD);
                    self.send(on, Some(hop.address), frame::bundle(&messages), out);
                }
                None => {}
            }
        }
        if busy {
            for at in 0..self.interfaces.len() {
                self.share(self.interfaces[at], &sections, out);
            }
            self.broadcast.owed.clear();
            for section in sections
                .into_iter()
                .filter(|section| !section.is_last_try())
            {
                self.broadcast
                    .expect_ack(now + self.period * 5 / 2, section);
            }
            self.rest_until = now + jitter(&mut self.rng, self.period, 50);
        }
    }

    /// Sends the acknowledgements and `sections` that belong on the interface `on`.
    fn share(&mut self, on: Interface, sections: &[Section], out: &mut Effects) {
        let owed = self
            .broadcast
            .owed
            .iter()
            .filter(|(hop, _)| hop.interface == on.id);
        let mut items: Vec<_> = owed
            .map(|&(hop, number)| ((hop.address.into(), number), None))
            .collect();

        for section in sections
            .iter()
            .filter(|section| section.to.interface == on.id)
        {
            let (tag, messages) = (
                (section.to.address.into(), section.number),
                &section.messages[..],
            );
            if section.is_last_try() {
                let alone = shared::encode(on.address, true, &[(tag, Some(messages))]);
                self.send(on, Some(section.to.address), alone, out);
            } else {
                items.push((tag, Some(messages)));
            }
        }
        let mut rest = &items[..];
        while !rest.is_empty() {
            let mut size = shared::OVERHEAD;
            let fitting = rest.iter().take_while(|item| {
                size += shared::weight(item);
                size <= on.room()
            });
            let (frame, later) = rest.split_at(fitting.count().max(1));
            self.send(on, None, shared::encode(on.address, false, frame), out);
            rest = later;
        }
    }
}
