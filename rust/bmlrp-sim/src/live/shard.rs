//! A range of nodes with their own agenda: the part of a network that one thread runs.

use super::agenda::{time_of, Agenda, Event};
use super::host::{Host, Mail, Outbox, Scene, Setting};
use super::node::Node;

pub(super) struct Shard<N> {
    pub hosts: Vec<Host<N>>,
    agenda: Agenda,
    /// What each shard has posted to this one, and the agenda has yet to take in.
    pub inbox: Vec<Mail>,
    pub out: Outbox,
    /// How many events the last tick had.
    pub load: usize,
}

impl<N: Node> Shard<N> {
    /// One of `shards`, all but the last of which have `size` hosts.
    pub fn new(first: u32, hosts: Vec<Host<N>>, shards: usize, size: u32) -> Self {
        Self {
            agenda: Agenda::new(first, hosts.len()),
            hosts,
            inbox: (0..shards).map(|_| Mail::new()).collect(),
            out: Outbox::new(shards, size),
            load: 0,
        }
    }

    pub fn tick(&self) -> u64 {
        self.agenda.now()
    }

    /// The next tick that may have events, or `limit`.
    pub fn next_tick(&self, limit: u64) -> u64 {
        if self.inbox.iter().all(Mail::is_empty) {
            self.agenda.next_tick(limit)
        } else {
            self.agenda.now() + 1
        }
    }

    /// Lets `event` happen in the next tick.
    pub fn post(&mut self, event: Event) {
        self.agenda.add(1, event);
    }

    /// Empties the inbox, in the order of the senders.
    pub fn take_in_mail(&mut self) {
        for (delay, event) in self.inbox.iter_mut().flat_map(|mail| mail.drain(..)) {
            self.agenda.add(delay, event);
        }
    }

    /// Runs `tick`, which is not after [`Shard::next_tick`].
    pub fn step(&mut self, tick: u64, setting: Setting<'_>) {
        self.take_in_mail();
        let mut events = self.agenda.advance(tick);
        self.load = events.len();
        self.run(&mut events, setting);
        self.agenda.recycle(events);
    }

    /// Runs the hosts on `events`, which are ordered by node.
    pub fn run(&mut self, events: &mut [Event], setting: Setting<'_>) {
        let scene = Scene {
            tick: self.agenda.now(),
            now: time_of(self.agenda.now()),
            setting,
        };
        let place = |events: &[Event]| self.agenda.place(events[0].node);
        let mut nodes = events.chunk_by_mut(|a, b| a.node == b.node).peekable();
        while let Some(events) = nodes.next() {
            if let Some(next) = nodes.peek() {
                self.hosts[place(next)].prefetch(next);
            }
            self.hosts[place(events)].run(events, scene, &mut self.out);
        }
        for (tick, node) in self.out.alarms.drain(..) {
            self.agenda.wake(tick, node);
        }
    }
}
