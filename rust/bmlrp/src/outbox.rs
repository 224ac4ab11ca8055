//! The sending side of the interfaces: bundling messages by next hop, and splitting to the MTU.

use std::net::Ipv4Addr;
use std::time::Duration;

use smallvec::SmallVec;

use crate::id::NodeId;
use crate::io::{Hop, InterfaceId, Output};
use crate::pace::{jitter, sooner, Pace};
use crate::sharing::{Section, Sharing};
use crate::sink::{Crossing, Sink, INTERNAL};
use crate::wire::frame::{self, Piece, PIECE_OVERHEAD};
use crate::wire::message::{Message, Topic};
use crate::wire::shared;

const IP_HEADER: usize = 20;
/// How long a message waits for others, at most, when the node is not busy.
const BUNDLE_DELAY: Duration = Duration::from_millis(8);
/// The time between a busy node's shared frames, at most: so much for each neighbour that may be
/// as busy, within bounds.
const TICK_PER_NEIGHBOUR: Duration = Duration::from_millis(4);
const TICKS: [Duration; 2] = [Duration::from_millis(50), Duration::from_millis(150)];
/// A node is busy once it has sent this many unicasts more than one a period.
const UNICAST_BURST: u32 = 4;
const UNICAST_PERIOD: Duration = Duration::from_millis(150);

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
pub struct Outbox {
    pub interfaces: SmallVec<[Interface; 2]>,
    /// The encoded messages for each next hop.
    bundles: Vec<(Hop, Vec<u8>)>,
    sharing: Sharing,
    unicasts: Pace,
    flush_at: Option<Duration>,
    /// No flush comes sooner, after a shared frame.
    rest_until: Duration,
    tick: Duration,
    /// Numbers the frames that are split.
    split: u16,
    rng: fastrand::Rng,
}

impl Outbox {
    pub fn new(mut rng: fastrand::Rng) -> Self {
        Self {
            interfaces: SmallVec::new(),
            bundles: Vec::new(),
            sharing: Sharing::new(rng.u16(..)),
            unicasts: Pace::new(UNICAST_BURST),
            flush_at: None,
            rest_until: Duration::ZERO,
            tick: TICKS[0],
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

    pub fn set_crowd(&mut self, neighbours: usize) {
        self.tick = (TICK_PER_NEIGHBOUR * neighbours as u32).clamp(TICKS[0], TICKS[1]);
    }

    pub fn deadline(&self) -> Option<Duration> {
        sooner(self.flush_at, self.sharing.deadline()).map(|at| at.max(self.rest_until))
    }

    fn flush_within(&mut self, now: Duration, delay: Duration) {
        if self.flush_at.is_none_or(|at| at > now + delay) {
            self.flush_at = Some(now + jitter(&mut self.rng, delay, 25));
        }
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
        let room = on.room();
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
            .rposition(|(to, _)| *to == hop)
            .unwrap_or_else(|| {
                self.bundles.push((hop, Vec::with_capacity(128)));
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
        if before > 0 && bundle.len() > interface.section_room() {
            let next = bundle.split_off(before);
            let full = std::mem::replace(bundle, next);
            self.send(interface, Some(hop.address), frame::bundle(&full), sink);
        }
        self.flush_within(now, BUNDLE_DELAY);
    }

    /// Notes a section of a shared frame, and says whether it is new.
    pub fn receive_section(
        &mut self,
        now: Duration,
        from: Hop,
        number: u16,
        wants_receipt: bool,
    ) -> bool {
        if wants_receipt {
            self.flush_within(now, self.tick);
        }
        self.sharing.receive(now, from, number, wants_receipt)
    }

    pub fn confirm(&mut self, from: Hop, number: u16) {
        self.sharing.confirm(from, number);
    }

    pub fn discard(&mut self, gone: impl Fn(Hop) -> bool) {
        self.bundles.retain(|(hop, _)| !gone(*hop));
        self.sharing.discard(gone);
    }

    pub fn flush(&mut self, now: Duration, sink: &mut Sink) {
        self.flush_at = None;
        let mut sections = self.sharing.take_overdue(now);
        let busy =
            !sections.is_empty() || !self.sharing.owed.is_empty() || self.unicasts.ready_at() > now;
        while let Some((hop, messages)) = self.bundles.pop() {
            match self.interface(hop.interface) {
                Some(on) if busy && on.id != INTERNAL && messages.len() <= on.section_room() => {
                    sections.push(self.sharing.section(hop, messages));
                }
                Some(on) => {
                    self.unicasts.spend(now, UNICAST_PERIOD);
                    self.send(on, Some(hop.address), frame::bundle(&messages), sink);
                }
                None => {}
            }
        }
        if busy {
            for at in 0..self.interfaces.len() {
                self.share(self.interfaces[at], &sections, sink);
            }
            self.sharing.owed.clear();
            for section in sections
                .into_iter()
                .filter(|section| !section.is_last_try())
            {
                self.sharing
                    .expect_receipt(now + self.tick * 5 / 2, section);
            }
            self.rest_until = now + jitter(&mut self.rng, self.tick, 50);
        }
    }

    /// Sends the receipts and `sections` that belong on the interface `on`.
    fn share(&mut self, on: Interface, sections: &[Section], sink: &mut Sink) {
        let owed = self
            .sharing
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
                self.send(on, Some(section.to.address), alone, sink);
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
            self.send(on, None, shared::encode(on.address, false, frame), sink);
            rest = later;
        }
    }
}
