//! Routing headers that travel ahead of packets which have no room for them.
//!
//! A full-sized packet would have to be fragmented for the sake of its header, which doubles its
//! frames. So the header goes to the next hop in a small frame of its own, and is kept there. The
//! packets of a settled flow all have the same one, which then need not be sent again.

use std::collections::BTreeMap;
use std::time::Duration;

use super::LinkLayer;
use crate::base::io::{Hop, Label};
use crate::base::limits;
use crate::base::timers::HEADER_LIFETIME;
use crate::context::Context;
use crate::wire::frame::{Ahead, Packets};

#[derive(Debug)]
struct Kept {
    header: Vec<u8>,
    at: Duration,
    /// It was sent to this neighbour, and no failure has been reported since.
    held_by: Option<Hop>,
}

#[derive(Debug, Default)]
pub struct Headers(BTreeMap<Packets, Kept>);

fn packets(label: Label, only: bool) -> Packets {
    Packets {
        source: label.source.into(),
        destination: label.destination.into(),
        protocol: label.protocol,
        ttl: label.ttl,
        only: only.then_some(label.identification),
    }
}

impl Headers {
    /// In a full table the oldest makes room.
    pub fn keep(&mut self, now: Duration, ahead: &Ahead<'_>, held_by: Option<Hop>) {
        let header = ahead.header.to_vec();
        self.0.insert(
            ahead.packets,
            Kept {
                header,
                at: now,
                held_by,
            },
        );
        if self.0.len() > limits::HEADERS_AHEAD {
            let oldest = self.0.iter().min_by_key(|(_, kept)| kept.at);
            oldest
                .map(|(&key, _)| key)
                .and_then(|key| self.0.remove(&key));
        }
    }

    fn find(&self, label: Label) -> Option<&[u8]> {
        let kept = |only| self.0.get(&packets(label, only));
        Some(&kept(true).or_else(|| kept(false))?.header)
    }

    fn is_held(&self, now: Duration, ahead: &Ahead<'_>, by: Hop) -> bool {
        self.0.get(&ahead.packets).is_some_and(|kept| {
            kept.held_by == Some(by)
                && kept.header == ahead.header
                && now < kept.at + HEADER_LIFETIME / 2
        })
    }

    /// What was sent to `hop` may not have arrived.
    pub fn doubt(&mut self, hop: Hop) {
        for kept in self.0.values_mut() {
            kept.held_by = kept.held_by.filter(|&other| other != hop);
        }
    }

    pub fn expire(&mut self, now: Duration) {
        self.0.retain(|_, kept| now < kept.at + HEADER_LIFETIME);
    }
}

impl LinkLayer {
    /// Sees to it that the neighbour at `to` has `header` for the packet with `label`: for that one
    /// `only`, or for all of its flow.
    pub fn send_ahead(
        &mut self,
        cx: &mut Context<'_>,
        to: Hop,
        label: Label,
        only: bool,
        header: &[u8],
    ) {
        let ahead = Ahead {
            packets: packets(label, only),
            header,
        };
        let on = self.transmitter.interface(to.interface);
        if let Some(on) = on.filter(|_| !self.sent_ahead.is_held(cx.now, &ahead, to)) {
            let frame = ahead.encode(on.address);
            cx.out.stats.flow_bytes += frame.len() as u64;
            self.transmitter.send(on, Some(to.address), frame, cx.out);
            self.sent_ahead.keep(cx.now, &ahead, Some(to));
        }
    }

    /// The header that came ahead of a packet, or if this node has `sent` it, that went.
    pub fn header_ahead(&self, label: Label, sent: bool) -> Option<&[u8]> {
        match sent {
            true => self.sent_ahead.find(label),
            false => self.came_ahead.find(label),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{hop, node, SECOND};

    fn label(identification: u16) -> Label {
        Label {
            source: node(1).address(),
            destination: node(9).address(),
            protocol: 17,
            ttl: 60,
            identification,
        }
    }

    fn ahead(identification: u16, only: bool, header: &[u8]) -> Ahead<'_> {
        let packets = packets(label(identification), only);
        Ahead { packets, header }
    }

    #[test]
    fn a_packets_own_header_comes_before_that_of_its_flow_until_both_expire() {
        let mut headers = Headers::default();
        headers.keep(SECOND, &ahead(1, false, b"flow"), None);
        headers.keep(SECOND, &ahead(2, true, b"own"), None);
        let later = Label {
            ttl: 58,
            ..label(3)
        };
        let found = [label(2), label(3), later].map(|label| headers.find(label));
        assert_eq!(found, [Some(&b"own"[..]), Some(b"flow"), None]);
        headers.expire(SECOND + HEADER_LIFETIME);
        assert_eq!(headers.find(label(2)), None);
    }

    #[test]
    fn a_header_is_sent_again_if_it_is_old_or_new_or_in_doubt() {
        let (mut headers, first) = (Headers::default(), ahead(1, false, b"a"));
        headers.keep(SECOND, &first, Some(hop(2)));
        assert!(headers.is_held(SECOND * 5, &ahead(7, false, b"a"), hop(2)));
        assert!(!headers.is_held(SECOND * 6, &first, hop(2)));
        assert!(!headers.is_held(SECOND, &ahead(1, false, b"b"), hop(2)));
        assert!(!headers.is_held(SECOND, &first, hop(3)));
        headers.doubt(hop(2));
        assert!(!headers.is_held(SECOND, &first, hop(2)));
    }

    #[test]
    fn a_full_table_forgets_the_oldest() {
        let mut headers = Headers::default();
        for id in 0..=limits::HEADERS_AHEAD as u16 {
            headers.keep(SECOND * id.into(), &ahead(id, true, b"a"), None);
        }
        assert_eq!(
            [0, 1].map(|id| headers.find(label(id)).is_some()),
            [false, true]
        );
    }
}
