//! Getting messages over one hop, by broadcasts that are repeated until they are acknowledged.

use std::time::Duration;

use super::sections::{Section, BROADCASTS};
use super::LinkLayer;
use crate::base::id::NodeId;
use crate::base::io::Hop;
use crate::base::timers;
use crate::context::{Context, INTERNAL};
use crate::wire::frame::{self, Hello};
use crate::wire::message::{Message, Topic};

/// Messages that may not have reached a neighbour.
#[derive(Debug)]
pub struct Undelivered {
    source: NodeId,
    bytes: Vec<u8>,
}

impl Undelivered {
    pub fn messages(&self) -> Vec<Message<'_>> {
        frame::messages(self.source, &self.bytes).unwrap_or_default()
    }
}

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
                Topic::View(level) | Topic::Nearest(level) => {
                    &mut cx.out.stats.update_bytes[level.index()]
                }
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
            let adjacency = self.sensing.adjacencies.at(to);
            let adjacency = adjacency.filter(|a| a.up || section.is_probe() && a.is_heard());
            let heard = adjacency.map(|a| a.heard_at > section.since);
            if heard == Some(false) && section.is_probe() {
                let now = cx.now;
                self.update(cx, to, |adjacency, channel| {
                    adjacency.miss(now, channel, tries)
                });
            }
            match heard {
                Some(true) if section.is_probe() => {}
                Some(_) if tries < BROADCASTS => self.transmitter.repeat(cx.now, section),
                Some(true) if section.prompt => self.transmitter.unicast(&section, cx.out),
                // Most likely only the acknowledgements were lost.
                Some(true) => {}
                _ => undelivered.extend(self.undelivered(to, section.messages)),
            }
        }
        undelivered
    }

    pub(super) fn undelivered(&self, to: Hop, bytes: Vec<u8>) -> Option<Undelivered> {
        let source = self.transmitter.interface(to.interface)?.address;
        Some(Undelivered { source, bytes })
    }

    /// Asks a neighbour for a sign of life.
    pub(super) fn probe(&mut self, cx: &mut Context<'_>, to: Hop) {
        let on = self.transmitter.interface(to.interface);
        if let Some(on) = on.filter(|on| on.id != INTERNAL) {
            self.transmitter.post(cx, on, to, Vec::new(), true);
        }
    }

    pub(super) fn broadcast(&mut self, cx: &mut Context<'_>, hello: Option<&Hello>) {
        let (sensing, reporting) = (&self.sensing, &self.reporting);
        let held = timers::frame_period(sensing.adjacencies.len());
        let timeout = |section: &Section| {
            let adjacency = sensing.adjacencies.at(section.to)?;
            let answered = section.is_probe() && adjacency.heard_at > section.since;
            // A device that waits for acknowledgements is on a short link. Any other may be slow.
            let guess = match reporting.contains(&section.to.interface) {
                true => held,
                false => adjacency.interval,
            };
            let round_trip = adjacency.estimate.timeout().unwrap_or(guess).max(held);
            (!answered).then(|| match section.prompt {
                true => (round_trip + held) * section.tries.max(1).into(),
                false => round_trip.min(guess) + adjacency.interval * 11 / 10,
            })
        };
        self.transmitter.flush(cx, hello, &timeout);
    }
}
