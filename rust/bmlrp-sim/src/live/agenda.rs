//! The events to come, in buckets of one tick.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use bmlrp::Hop;

use super::medium::TICK;
use super::packet::Datagram;

/// The first tick that is not before `time`.
pub(super) fn tick_of(time: Duration) -> u64 {
    const NANOS: u32 = TICK.subsec_nanos();
    let whole = time
        .as_secs()
        .saturating_mul(u64::from(1_000_000_000 / NANOS));
    whole.saturating_add(u64::from(time.subsec_nanos().div_ceil(NANOS)))
}

pub(super) fn time_of(tick: u64) -> Duration {
    Duration::from_millis(tick * u64::from(TICK.subsec_millis()))
}

/// Something that happens to one node.
pub(super) struct Event {
    pub node: u32,
    pub what: What,
}

#[derive(Clone, Default)]
pub(super) enum What {
    /// A timer may be due.
    #[default]
    Wake,
    Broadcast(Hop, Arc<[u8]>),
    Unicast(Hop, Vec<u8>),
    Packet(Box<Datagram>),
    FrameFailed(Hop, Vec<u8>),
    PacketFailed(Hop, Box<Datagram>),
}

#[derive(Default)]
pub(super) struct Agenda {
    now: u64,
    /// `buckets[i]` happens at `now + 1 + i`.
    buckets: VecDeque<Vec<Event>>,
    spare: Vec<Event>,
    alarms: BinaryHeap<Reverse<(u64, u32)>>,
}

impl Agenda {
    pub fn now(&self) -> u64 {
        self.now
    }

    /// The events that happen `delay` ticks from now, which is at least one.
    pub fn bucket(&mut self, delay: usize) -> &mut Vec<Event> {
        while self.buckets.len() < delay {
            self.buckets.push_back(std::mem::take(&mut self.spare));
        }
        &mut self.buckets[delay - 1]
    }

    pub fn wake(&mut self, tick: u64, node: u32) {
        self.alarms.push(Reverse((tick, node)));
    }

    /// Moves to the next tick with events, or to `limit`, and gives them ordered by node.
    pub fn advance(&mut self, limit: u64) -> Vec<Event> {
        let mut events = match self.buckets.pop_front() {
            Some(events) => {
                self.now += 1;
                events
            }
            None => {
                let alarm = self.alarms.peek().map_or(limit, |alarm| alarm.0 .0);
                self.now = alarm.min(limit);
                std::mem::take(&mut self.spare)
            }
        };
        while let Some(&Reverse((tick, node))) = self.alarms.peek() {
            if tick > self.now {
                break;
            }
            self.alarms.pop();
            let what = What::Wake;
            events.push(Event { node, what });
        }
        // The sort is stable, so frames over one link keep their order.
        events.sort_by_cached_key(|event| event.node);
        events
    }

    /// Takes back a bucket, to use its memory again.
    pub fn recycle(&mut self, mut events: Vec<Event>) {
        if events.capacity() > self.spare.capacity() {
            events.clear();
            self.spare = events;
        }
    }
}
