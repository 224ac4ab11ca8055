//! What data packets and the device's reports say of a link.
//!
//! Nothing needs the device's help. A device that reports on its unicasts makes failures known
//! sooner, and spares the probes of the links that carry packets.

use std::time::Duration;

use super::adjacency::Adjacency;
use super::{LinkLayer, Undelivered};
use crate::base::io::Hop;
use crate::context::Context;
use crate::wire::frame::Frame;
use crate::wire::shared::Content;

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

    /// Takes a `sign` of life of the neighbour at `hop`.
    pub(super) fn hear(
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

    pub(super) fn update<T>(
        &mut self,
        cx: &mut Context<'_>,
        hop: Hop,
        change: impl FnOnce(&mut Adjacency) -> T,
    ) -> Option<T> {
        (self.sensing).update(cx, &self.transmitter.interfaces, hop, change)
    }
}
