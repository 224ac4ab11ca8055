//! The sending side of the interfaces: filling frames, pacing them, and splitting them to the MTU.

use std::net::Ipv4Addr;
use std::time::Duration;

use smallvec::SmallVec;

use super::sections::{Section, Sections};
use crate::base::id::NodeId;
use crate::base::io::{Hop, InterfaceId, Output};
use crate::base::timers::{self, jitter, BUNDLE_DELAY};
use crate::context::{Context, Effects, Internal, INTERNAL};
use crate::wire::frame::{self, Hello, Piece, PIECE_OVERHEAD};
use crate::wire::shared::{self, Content, Item};

const IP_HEADER: usize = 20;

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

    /// The longest section that fits a frame.
    fn section_room(self) -> usize {
        self.room() - 2 * shared::OVERHEAD
    }
}

/// How long to wait for the acknowledgement of a section, or `None` not to send it after all.
pub type Timeout<'a> = &'a dyn Fn(&Section) -> Option<Duration>;

#[derive(Debug)]
pub struct Transmitter {
    pub interfaces: SmallVec<[Interface; 2]>,
    pub sections: Sections,
    flush_at: Option<Duration>,
    /// No flush comes sooner, after a broadcast.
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
            sections: Sections::new(rng.u16(..)),
            flush_at: None,
            rest_until: Duration::ZERO,
            period: timers::frame_period(0),
            split: rng.u16(..),
            rng,
        }
    }

    pub fn interface(&self, id: InterfaceId) -> Option<Interface> {
        self.interfaces.iter().find(|on| on.id == id).copied()
    }

    pub fn set_neighbours(&mut self, neighbours: usize) {
        self.period = timers::frame_period(neighbours);
    }

    /// When something must be broadcast that cannot wait for a hello.
    pub fn deadline(&self) -> Option<Duration> {
        self.flush_at.map(|at| at.max(self.rest_until))
    }

    fn flush_within(&mut self, now: Duration, delay: Duration) {
        if self.flush_at.is_none_or(|at| at > now + delay) {
            self.flush_at = Some(now + jitter(&mut self.rng, delay, 25));
        }
    }

    /// Has `messages` go to `to` with the next broadcast, which comes soon if they are `prompt`.
    /// What would not fit a broadcast goes at once by unicast, as each piece must arrive.
    pub fn post(
        &mut self,
        cx: &mut Context<'_>,
        on: Interface,
        to: Hop,
        messages: Vec<u8>,
        prompt: bool,
    ) {
        if on.id == INTERNAL || messages.len() > on.section_room() {
            let section = self.sections.number(cx.now, to, messages);
            return self.unicast(&section, cx.out);
        }
        (self.sections).add(cx.now, to, messages, prompt, on.section_room());
        if prompt || self.sections.is_full() {
            self.flush_within(cx.now, BUNDLE_DELAY);
        }
    }

    pub fn repeat(&mut self, now: Duration, section: Section) {
        if section.prompt {
            self.flush_within(now, BUNDLE_DELAY);
        }
        self.sections.repeat(section);
    }

    pub fn acknowledge(&mut self, now: Duration, to: Hop, number: u16, prompt: bool) {
        self.sections.owe_ack(to, number);
        if prompt || self.sections.is_full() {
            self.flush_within(now, self.period);
        }
    }

    /// Sends `section` alone, and leaves the retries to the device.
    pub fn unicast(&mut self, section: &Section, out: &mut Effects) {
        if let Some(on) = self.interface(section.to.interface) {
            let frame = frame::shared(on.address, &mut &[section.item()][..], on.room());
            self.send(on, Some(section.to.address), frame, out);
        }
    }

    /// Broadcasts all that is queued, on the back of `hello` if there is one.
    pub fn flush(&mut self, cx: &mut Context<'_>, hello: Option<&Hello>, timeout: Timeout<'_>) {
        let (acks, sections) = self.sections.take_queued();
        let timed = |section| Some((timeout(&section)?, section));
        let sections: Vec<_> = sections.into_iter().filter_map(timed).collect();
        for at in 0..self.interfaces.len() {
            let on = self.interfaces[at];
            let acks = acks.iter().filter(|ack| ack.0.interface == on.id);
            let ack = |&(to, number): &(Hop, u16)| Item {
                to: to.address.into(),
                number,
                content: Content::Ack,
            };
            let sections = sections.iter().filter(|s| s.1.to.interface == on.id);
            let items: Vec<_> = acks.map(ack).chain(sections.map(|s| s.1.item())).collect();
            self.broadcast(on, hello, &items, cx.out);
        }
        if self.flush_at.take().is_some() && acks.len() + sections.len() > 0 {
            self.rest_until = cx.now + jitter(&mut self.rng, self.period, 50);
        }
        for (timeout, section) in sections {
            self.sections.expect_ack(cx.now, timeout, section);
        }
    }

    fn broadcast(
        &mut self,
        on: Interface,
        hello: Option<&Hello>,
        mut items: &[Item<'_>],
        out: &mut Effects,
    ) {
        if let Some(hello) = hello {
            let mut frame = hello.encode(on.address);
            if on.id != INTERNAL {
                out.stats.hello_bytes += frame.len() as u64;
            }
            frame::append(&mut frame, on.address, &mut items, on.room());
            self.send(on, None, frame, out);
        }
        while !items.is_empty() {
            self.send(
                on,
                None,
                frame::shared(on.address, &mut items, on.room()),
                out,
            );
        }
    }

    /// Sends a frame now, in pieces if need be.
    pub fn send(&mut self, on: Interface, to: Option<Ipv4Addr>, bytes: Vec<u8>, out: &mut Effects) {
        if on.id == INTERNAL {
            let (from, to) = (on.address, to.map(NodeId::from));
            return out.internal.push_back(Internal::Frame { from, to, bytes });
        }
        let interface = on.id;
        let mut put = |bytes| {
            out.outputs.push_back(Output::Frame {
                interface,
                to,
                bytes,
            })
        };
        if bytes.len() <= on.room() {
            return put(bytes);
        }
        self.split = self.split.wrapping_add(1);
        let pieces = bytes.chunks(on.room() - PIECE_OVERHEAD);
        let (frame, count) = (self.split, pieces.len());
        for (index, bytes) in pieces.enumerate() {
            put(Piece {
                frame,
                index,
                count,
                bytes,
            }
            .encode());
        }
    }
}
