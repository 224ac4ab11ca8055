//! Hop-by-hop reliability for shared frames.
//!
//! In a cold start each node has messages for most of its neighbours at once. A unicast for each
//! would fill a wifi channel, and the collisions would break links and cause more messages. So a
//! busy node broadcasts them together, at a bounded rate, and repeats what draws no acknowledgement.

use std::collections::VecDeque;
use std::time::Duration;

use rustc_hash::FxHashSet;

use crate::base::io::Hop;
use crate::base::limits;
use crate::base::timers::DUPLICATE_HOLD;

/// Broadcasts of a section before it goes by unicast, which the link layer retries and reports on.
const BROADCASTS: u8 = 3;

/// The messages of a bundle, on their way to one neighbour.
#[derive(Debug)]
pub struct Section {
    pub to: Hop,
    pub number: u16,
    pub messages: Vec<u8>,
    broadcasts: u8,
    due: Duration,
}

impl Section {
    pub fn is_last_try(&self) -> bool {
        self.broadcasts >= BROADCASTS
    }
}

#[derive(Debug)]
pub struct ReliableBroadcast {
    next_number: u16,
    /// By the time at which they are due again.
    unconfirmed: VecDeque<Section>,
    /// When the first of them is due. Hosts ask after every call, which should not fetch the queue.
    deadline: Option<Duration>,
    /// Acknowledgements to send.
    pub owed: Vec<(Hop, u16)>,
    /// The sections received in this period and in the one before.
    received: [FxHashSet<(Hop, u16)>; 2],
    period_ends: Duration,
}

impl ReliableBroadcast {
    pub fn new(next_number: u16) -> Self {
        Self {
            next_number,
            unconfirmed: VecDeque::new(),
            deadline: None,
            owed: Vec::new(),
            received: Default::default(),
            period_ends: Duration::ZERO,
        }
    }

    pub fn section(&mut self, to: Hop, messages: Vec<u8>) -> Section {
        self.next_number = self.next_number.wrapping_add(1);
        Section {
            to,
            number: self.next_number,
            messages,
            broadcasts: 0,
            due: Duration::ZERO,
        }
    }

    /// Keeps a section that was just broadcast until its acknowledgement comes.
    pub fn expect_ack(&mut self, by: Duration, mut section: Section) {
        if self.unconfirmed.len() < limits::SECTIONS {
            (section.broadcasts, section.due) = (
                section.broadcasts + 1,
                self.unconfirmed.back().map_or(by, |last| by.max(last.due)),
            );
            self.unconfirmed.push_back(section);
            self.review_deadline();
        }
    }

    pub fn confirm(&mut self, from: Hop, number: u16) {
        self.unconfirmed
            .retain(|section| (section.to, section.number) != (from, number));
        self.review_deadline();
    }

    pub fn deadline(&self) -> Option<Duration> {
        self.deadline
    }

    fn review_deadline(&mut self) {
        self.deadline = self.unconfirmed.front().map(|section| section.due);
    }

    pub fn take_overdue(&mut self, now: Duration) -> Vec<Section> {
        let count = self
            .unconfirmed
            .partition_point(|section| section.due <= now);
        let overdue = self.unconfirmed.drain(..count).collect();
        self.review_deadline();
        overdue
    }

    /// Notes a section, and says whether it is new.
    pub fn receive(&mut self, now: Duration, from: Hop, number: u16, wants_ack: bool) -> bool {
        if wants_ack && self.owed.len() < limits::SECTIONS {
            self.owed.push((from, number));
        }
        if now >= self.period_ends || self.received[0].len() >= limits::SECTIONS {
            self.received.swap(0, 1);
            self.received[0].clear();
            if now >= self.period_ends + DUPLICATE_HOLD {
                self.received[1].clear();
            }
            self.period_ends = now + DUPLICATE_HOLD;
        }
        !self.received[1].contains(&(from, number)) && self.received[0].insert((from, number))
    }

    pub fn discard(&mut self, gone: impl Fn(Hop) -> bool) {
        self.unconfirmed.retain(|section| !gone(section.to));
        self.review_deadline();
        self.owed.retain(|ack| !gone(ack.0));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::io::InterfaceId;

    const HOP: Hop = Hop {
        interface: InterfaceId(0),
        address: std::net::Ipv4Addr::LOCALHOST,
    };

    #[test]
    fn a_repeated_section_gets_an_ack_but_is_not_relayed_twice() {
        let mut broadcast = ReliableBroadcast::new(0);
        let new = [7, 7, 8].map(|number| broadcast.receive(Duration::ZERO, HOP, number, true));
        assert_eq!(new, [true, false, true]);
        assert_eq!(broadcast.owed, [(HOP, 7), (HOP, 7), (HOP, 8)]);
    }

    #[test]
    fn only_sections_without_an_ack_come_round_again() {
        let mut broadcast = ReliableBroadcast::new(0);
        for messages in [vec![1], vec![2]] {
            let section = broadcast.section(HOP, messages);
            broadcast.expect_ack(Duration::from_millis(100), section);
        }
        broadcast.confirm(HOP, 1);
        assert!(broadcast.take_overdue(Duration::ZERO).is_empty());
        let overdue = broadcast.take_overdue(Duration::from_secs(1));
        assert_eq!(
            overdue.iter().map(|s| &s.messages[..]).collect::<Vec<_>>(),
            [[2]]
        );
    }
}
