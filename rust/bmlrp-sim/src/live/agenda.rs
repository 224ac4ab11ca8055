//! The events to come, in buckets of one tick.

use std::collections::VecDeque;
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
    /// With the neighbour that it came from, unless it is the node's own.
    Packet(Option<Hop>, Box<Datagram>),
    /// With the number of tries that it took.
    Acknowledged(Hop, u8),
    FrameFailed(Hop, Vec<u8>),
    PacketFailed(Hop, Box<Datagram>),
}

/// The slots of the timer wheel. Most timers are due within one turn.
const SLOTS: u64 = 2048;

pub(super) struct Agenda {
    now: u64,
    /// `buckets[i]` happens at `now + 1 + i`.
    buckets: VecDeque<Vec<Event>>,
    spare: Vec<Event>,
    /// The index of the first node.
    first: u32,
    /// When each node is to wake.
    alarms: Vec<u64>,
    /// The nodes whose alarm was once set to a tick of each slot.
    wheel: Vec<Vec<u32>>,
}

impl Agenda {
    /// For so many `nodes` from index `first` on.
    pub fn new(first: u32, nodes: usize) -> Self {
        Self {
            now: 0,
            first,
            buckets: VecDeque::new(),
            spare: Vec::new(),
            alarms: vec![u64::MAX; nodes],
            wheel: vec![Vec::new(); SLOTS as usize],
        }
    }

    pub fn now(&self) -> u64 {
        self.now
    }

    /// How many of this agenda's nodes come before `node`.
    pub fn place(&self, node: u32) -> usize {
        (node - self.first) as usize
    }

    /// Lets `event` happen `delay` ticks from now, which is at least one.
    pub fn add(&mut self, delay: u32, event: Event) {
        while self.buckets.len() < delay as usize {
            self.buckets.push_back(std::mem::take(&mut self.spare));
        }
        self.buckets[delay as usize - 1].push(event);
    }

    /// Replaces the alarm of `node`.
    pub fn wake(&mut self, tick: u64, node: u32) {
        let place = self.place(node);
        self.alarms[place] = tick;
        self.wheel[(tick % SLOTS) as usize].push(node);
    }

    /// The next tick that may have events, or `limit`.
    pub fn next_tick(&self, limit: u64) -> u64 {
        let idle =
            |&tick: &u64| self.buckets.is_empty() && self.wheel[(tick % SLOTS) as usize].is_empty();
        (self.now + 1..limit)
            .find(|tick| !idle(tick))
            .unwrap_or(limit)
    }

    /// Moves to `tick`, which is not after [`Agenda::next_tick`], and gives its events ordered by node.
    pub fn advance(&mut self, tick: u64) -> Vec<Event> {
        self.now = tick;
        let mut events = self
            .buckets
            .pop_front()
            .unwrap_or_else(|| std::mem::take(&mut self.spare));
        self.wheel[(self.now % SLOTS) as usize].retain(|&node| {
            let alarm = &mut self.alarms[(node - self.first) as usize];
            if *alarm == self.now {
                *alarm = u64::MAX;
                let what = What::Wake;
                events.push(Event { node, what });
            }
            *alarm != u64::MAX && *alarm % SLOTS == self.now % SLOTS
        });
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
