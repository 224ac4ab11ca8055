//! What data packets and the device's reports say of a link.
//!
//! Nothing needs the device's help. A device that reports on its unicasts makes failures known
//! sooner, and spares the probes of the links that carry packets.

use super::adjacency::Adjacency;
use super::estimate::Channel;
use super::sections::BROADCASTS;
use super::{LinkLayer, Undelivered};
use crate::base::io::Hop;
use crate::context::Context;
use crate::wire::frame::Frame;
use crate::wire::shared::Content;

impl LinkLayer {
    /// A data packet is leaving for `to`.
    pub fn packet_sent(&mut self, cx: &mut Context<'_>, to: Hop) {
        let (now, gap) = (cx.now, cx.params.timers.probe_gap());
        let due = self.update(cx, to, |adjacency, _| adjacency.send(now, gap));
        if self.reporting.contains(&to.interface) {
            self.sensing
                .channel
                .backlog
                .add(now, cx.params.shedding.into());
        } else if due == Some(true) && cx.params.repair {
            self.probe(cx, to);
        }
    }

    /// A data packet has come from the neighbour at `from`.
    pub fn packet_heard(&mut self, cx: &mut Context<'_>, from: Hop) {
        let now = cx.now;
        if cx.params.tuned {
            self.update(cx, from, |adjacency, channel| adjacency.carry(now, channel));
        }
    }

    /// A frame from the neighbour at `from` was so strong.
    pub fn signal_heard(&mut self, cx: &mut Context<'_>, from: Hop, dbm: f32) {
        self.update(cx, from, |adjacency, _| adjacency.estimate.sense(dbm));
    }

    /// The device has had a unicast to `to` acknowledged, after so many `tries`.
    pub fn unicast_succeeded(&mut self, cx: &mut Context<'_>, to: Hop, tries: u8) {
        let now = cx.now;
        if self.believes_report(cx, to) {
            self.update(cx, to, |adjacency, channel| {
                adjacency.succeed(now, channel, tries)
            });
        }
    }

    /// The device gave up on a data packet, after so many `salvages`. Returns whether it is worth
    /// sending again: the longer the backlog, the surer the node must be that the link is broken.
    pub fn packet_failed(&mut self, cx: &mut Context<'_>, to: Hop, salvages: u8) -> bool {
        let believed = self.unicast_failed(cx, to, salvages);
        let adjacency = self.sensing.adjacencies.at(to).filter(|a| a.up);
        let odds = adjacency.map_or(f32::MAX, |a| a.odds(cx.now, &self.sensing.channel));
        believed && self.sensing.channel.backlog.odds(cx.now) <= 1.0 + odds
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
            (self.unicast_failed(cx, to, 0), Frame::decode(source, bytes))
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
    fn unicast_failed(&mut self, cx: &mut Context<'_>, to: Hop, salvages: u8) -> bool {
        self.sent_ahead.doubt(to);
        if !self.believes_report(cx, to) {
            return false;
        }
        let now = cx.now;
        let telling = self.update(cx, to, |adjacency, channel| {
            let first = adjacency.up && adjacency.estimate.failures == 0;
            adjacency.fail(now, channel, salvages);
            first && adjacency.could_be_shown_gone(now, channel, BROADCASTS)
        });
        if telling == Some(true) {
            self.probe(cx, to);
        }
        true
    }

    fn believes_report(&mut self, cx: &Context<'_>, about: Hop) -> bool {
        let believed = cx.params.feedback && self.transmitter.interface(about.interface).is_some();
        if believed && !self.reporting.contains(&about.interface) {
            self.reporting.push(about.interface);
        }
        self.sensing.channel.backlog.add(cx.now, -1.0);
        believed
    }

    pub(super) fn update<T>(
        &mut self,
        cx: &mut Context<'_>,
        hop: Hop,
        change: impl FnOnce(&mut Adjacency, &mut Channel) -> T,
    ) -> Option<T> {
        (self.sensing).update(cx, &self.transmitter.interfaces, hop, change)
    }
}
