//! Getting messages and data packets over one hop, and learning how that went.
//!
//! None of it needs the device's help. A device that reports on its unicasts makes failures known
//! sooner, and spares the probes of the links that carry packets.

use std::time::Duration;

use smallvec::SmallVec;

use super::adjacency::{Adjacency, BROADCASTS};
use super::sections::Section;
use super::{Interface, LinkLayer, WayRound};
use crate::base::id::NodeId;
use crate::base::io::Hop;
use crate::base::timers;
use crate::context::{Context, INTERNAL};
use crate::wire::frame::{self, Frame, Hello};
use crate::wire::message::{Message, Received, Topic};
use crate::wire::shared::{Content, Items};
use crate::wire::WireError;

/// Messages that may not have reached the neighbour at `to`.
#[derive(Debug)]
pub struct Undelivered {
    pub to: Hop,
    source: NodeId,
    bytes: Vec<u8>,
}

impl Undelivered {
    pub fn messages(&self) -> Vec<Message<'_>> {
        frame::messages(self.source, &self.bytes).unwrap_or_default()
    }
}

/// What a frame holds for this node.
#[derive(Default)]
struct Mail<'a> {
    acks: SmallVec<[u16; 4]>,
    /// Each with its number, and whether it is prompt.
    sections: Vec<(u16, bool, Vec<Received<'a>>)>,
}

impl<'a> Mail<'a> {
    /// `joined` is room for the bytes of the sections.
    fn read(
        me: NodeId,
        from: Hop,
        on: Interface,
        items: &Items<'_>,
        joined: &'a mut Vec<u8>,
    ) -> Result<Self, WireError> {
        let (mut mail, mut sections) = (Self::default(), SmallVec::<[_; 4]>::new());
        items.read(|item| {
            match item.content {
                _ if item.to != on.address => {}
                Content::Ack => mail.acks.push(item.number),
                Content::Section { messages, prompt } => {
                    let start = joined.len();
                    messages.iter().for_each(|part| joined.extend(*part));
                    sections.push((item.number, prompt, start..joined.len()));
                }
            }
            Ok(())
        })?;
        for (number, prompt, range) in sections {
            let messages = frame::receive(me, from.address.into(), &joined[range])?;
            mail.sections.push((number, prompt, messages));
        }
        Ok(mail)
    }
}

/// Sending messages.
impl LinkLayer {
    /// Sends `message` to a neighbour: soon, or with the next hello if it is patient.
    pub fn send(&mut self, cx: &mut Context<'_>, to: Hop, message: &Message<'_>) {
        let Some(on) = self.transmitter.interface(to.interface) else {
            return;
        };
        let mut bytes = Vec::with_capacity(32 + message.body.len());
        message.encode(&mut bytes, on.address);
        if on.id != INTERNAL {
            cx.out.stats.routed_messages += 1;
            *match message.topic {
                Topic::Report => &mut cx.out.stats.flow_bytes,
                Topic::Update(level) => &mut cx.out.stats.update_bytes[level.index()],
            } += bytes.len() as u64;
        }
        self.transmitter.post(cx, on, to, bytes, !message.patient);
    }

    /// When to call [`LinkLayer::flush`].
    pub fn flush_deadline(&self) -> Option<Duration> {
        self.transmitter.deadline()
    }

    pub fn flush(&mut self, cx: &mut Context<'_>) {
        self.broadcast(cx, None);
    }

    /// When to call [`LinkLayer::retransmit`].
    pub fn retransmit_deadline(&self) -> Option<Duration> {
        self.transmitter.sections.deadline()
    }

    /// Sends again what has not been acknowledged in time, and returns what is given up.
    ///
    /// The last try is a unicast, which gets through a crowded channel better, but only if there
    /// is reason to think that the neighbour is still there.
    pub fn retransmit(&mut self, cx: &mut Context<'_>) -> Vec<Undelivered> {
        let mut undelivered = Vec::new();
        for section in self.transmitter.sections.take_overdue(cx.now) {
            let (to, tries) = (section.to, section.tries);
            let adjacency = self.sensing.adjacencies.at(to).filter(|a| a.up);
            let heard = adjacency.map(|a| a.heard_at > section.since);
            if heard == Some(false) && section.is_probe() {
                self.update(cx, to, |adjacency| adjacency.miss(tries));
            }
            match heard {
                Some(true) if section.is_probe() => {}
                Some(_) if tries < BROADCASTS => self.transmitter.repeat(cx.now, section),
                // Most likely only the acknowledgements were lost.
                Some(true) if self.sensing.channel.lossy => {}
                Some(heard) if heard || self.congestion.is_busy(cx.now) => {
                    self.transmitter.unicast(&section, cx.out);
                }
                _ => undelivered.extend(self.undelivered(to, section.messages)),
            }
        }
        undelivered
    }

    fn undelivered(&self, to: Hop, bytes: Vec<u8>) -> Option<Undelivered> {
        let source = self.transmitter.interface(to.interface)?.address;
        Some(Undelivered { to, source, bytes })
    }

    /// Asks a neighbour for a sign of life.
    pub(super) fn probe(&mut self, cx: &mut Context<'_>, to: Hop) {
        let on = self.transmitter.interface(to.interface);
        if let Some(on) = on.filter(|on| on.id != INTERNAL) {
            self.transmitter.post(cx, on, to, Vec::new(), true);
        }
    }

    pub(super) fn broadcast(&mut self, cx: &mut Context<'_>, hello: Option<&Hello>) {
        let sensing = &self.sensing;
        let timeout = |section: &Section| {
            let adjacency = sensing.adjacencies.at(section.to)?;
            let answered = section.is_probe() && adjacency.heard_at > section.since;
            (!answered).then(|| match section.prompt {
                true => {
                    timers::prompt_timeout(sensing.neighbours_of(adjacency))
                        * section.tries.max(1).into()
                }
                false => timers::patient_timeout(adjacency.interval),
            })
        };
        self.transmitter.flush(cx, hello, &timeout);
    }
}

/// Receiving frames.
impl LinkLayer {
    /// Takes a frame in, and returns the messages in it that are for this node to read or relay.
    /// A malformed frame changes nothing. `joined` is room for the bytes of the messages.
    pub fn receive<'a>(
        &mut self,
        cx: &mut Context<'_>,
        from: Hop,
        bytes: &[u8],
        joined: &'a mut Vec<u8>,
        way_round: WayRound<'_>,
    ) -> Result<Vec<Received<'a>>, WireError> {
        let Some(on) = self.transmitter.interface(from.interface) else {
            return Ok(Vec::new());
        };
        let source = from.address.into();
        let reassembled;
        let mut frame = Frame::decode(source, bytes)?;
        if let Frame::Piece(piece) = &frame {
            let whole = self.reassembly.add(cx.now, from, piece);
            cx.out.stats.refused += u64::from(whole.is_err());
            let Ok(Some(whole)) = whole else {
                return Ok(Vec::new());
            };
            reassembled = whole;
            frame = Frame::decode(source, &reassembled)?;
        }
        let (hello, items) = match frame {
            Frame::Hello(hello, items) => (Some(hello), items),
            Frame::Shared(items) => (None, Some(items)),
            Frame::Ahead(ahead) => {
                self.came_ahead.keep(cx.now, &ahead, None);
                (None, None)
            }
            Frame::Piece(_) => return Err(WireError::Invalid("piece, which holds another,")),
        };
        let mail = items.map(|items| Mail::read(cx.me, from, on, &items, joined));
        let mail = mail.transpose()?.unwrap_or_default();
        self.hear(cx, from, Adjacency::hear);
        if let Some(hello) = hello {
            self.receive_hello(cx, from, &hello, way_round);
        }
        Ok(self.open(cx.now, from, mail))
    }

    fn receive_hello(
        &mut self,
        cx: &mut Context<'_>,
        from: Hop,
        hello: &Hello,
        way_round: WayRound<'_>,
    ) {
        let interfaces = &self.transmitter.interfaces;
        let Some(must_ask) = self
            .sensing
            .hear_hello(cx, interfaces, from, hello, way_round)
        else {
            return;
        };
        let request = hello.requests.iter().find(|r| r.publisher == cx.me);
        request.into_iter().for_each(|r| self.hellos.grant(r));
        if must_ask || request.is_some() {
            self.want_hello();
        }
    }

    fn open<'a>(&mut self, now: Duration, from: Hop, mail: Mail<'a>) -> Vec<Received<'a>> {
        for number in mail.acks {
            self.transmitter.sections.confirm(from, number);
        }
        let mut new = Vec::new();
        for (number, prompt, messages) in mail.sections {
            if from.interface != INTERNAL {
                self.transmitter.acknowledge(now, from, number, prompt);
            }
            if from.interface == INTERNAL || self.received.insert(now, (from, number)) {
                new.extend(messages);
            }
        }
        new
    }

    /// Takes a `sign` of life of the neighbour at `hop`.
    fn hear(
        &mut self,
        cx: &mut Context<'_>,
        hop: Hop,
        sign: impl FnOnce(&mut Adjacency, Duration),
    ) {
        let now = cx.now;
        let had_failed = self.update(cx, hop, |adjacency| {
            let had_failed = adjacency.has_failed();
            sign(adjacency, now);
            had_failed && !adjacency.has_failed()
        });
        if had_failed == Some(true) {
            self.congestion.note_false_alarm(now);
        }
    }

    fn update<T>(
        &mut self,
        cx: &mut Context<'_>,
        hop: Hop,
        change: impl FnOnce(&mut Adjacency) -> T,
    ) -> Option<T> {
        (self.sensing).update(cx, &self.transmitter.interfaces, hop, change)
    }
}

/// Data packets, and what the device says.
impl LinkLayer {
    /// A data packet is leaving for `to`.
    pub fn packet_sent(&mut self, cx: &mut Context<'_>, to: Hop) {
        self.congestion.count_packet(cx.now);
        let (now, gap) = (cx.now, cx.params.timers.probe_gap());
        let due = self.update(cx, to, |adjacency| adjacency.send(now, gap));
        if due == Some(true) && cx.params.repair && !self.reporting.contains(&to.interface) {
            self.probe(cx, to);
        }
    }

    /// A data packet has come from the neighbour at `from`.
    pub fn packet_heard(&mut self, cx: &mut Context<'_>, from: Hop) {
        if cx.params.tuned {
            self.hear(cx, from, Adjacency::carry);
        }
    }

    /// The device has had a unicast to `to` acknowledged, after so many `tries`.
    pub fn unicast_succeeded(&mut self, cx: &mut Context<'_>, to: Hop, tries: u8) {
        if self.believes_report(cx, to) {
            self.hear(cx, to, |adjacency, now| adjacency.succeed(now, tries));
        }
    }

    /// The device gave up on a data packet. Returns whether it is worth sending again.
    pub fn packet_failed(&mut self, cx: &mut Context<'_>, to: Hop) -> bool {
        self.unicast_failed(cx, to) && !self.is_congested(cx)
    }

    /// The device gave up on the frame `bytes`.
    pub fn frame_failed(
        &mut self,
        cx: &mut Context<'_>,
        to: Hop,
        bytes: &[u8],
    ) -> Option<Undelivered> {
        let source = self.transmitter.interface(to.interface)?.address;
        let (true, Ok(Frame::Shared(items))) =
            (self.unicast_failed(cx, to), Frame::decode(source, bytes))
        else {
            return None;
        };
        let mut held = Vec::new();
        let read = items.read(|item| {
            if let Content::Section { messages, .. } = item.content {
                held.extend(messages.concat());
            }
            Ok(())
        });
        read.ok().and_then(|()| self.undelivered(to, held))
    }

    /// Returns whether the report is believed.
    fn unicast_failed(&mut self, cx: &mut Context<'_>, to: Hop) -> bool {
        self.sent_ahead.doubt(to);
        if !self.believes_report(cx, to) {
            return false;
        }
        let (now, congested) = (cx.now, self.is_congested(cx));
        let first = self.update(cx, to, |adjacency| {
            let first = !adjacency.has_failed();
            adjacency.up && adjacency.fail(now, congested) && first
        });
        if first == Some(true) {
            self.probe(cx, to);
        }
        true
    }

    fn believes_report(&mut self, cx: &Context<'_>, about: Hop) -> bool {
        let believed = cx.params.feedback && self.transmitter.interface(about.interface).is_some();
        if believed && !self.reporting.contains(&about.interface) {
            self.reporting.push(about.interface);
        }
        believed
    }

    fn is_congested(&self, cx: &Context<'_>) -> bool {
        cx.params.shedding && self.congestion.is_congested(cx.now)
    }
}
