//! All hosts, split among threads, and the mail between them.
//!
//! No frame arrives in the tick it was sent in, so the nodes of one tick are independent. Mail is
//! taken in by the order of its senders, so the number of shards changes no result.

use std::sync::Arc;
use std::time::Instant;

use super::agenda::Event;
use super::host::{Host, Outbox, Setting};
use super::medium::{Channel, Medium};
use super::node::Node;
use super::shard::Shard;
use super::thread_budget::ThreadBudget;
use super::worker::Worker;

/// Fewer nodes than this are not worth a thread.
const NODES_PER_SHARD: usize = 64;
/// Nor are fewer events than this in a tick.
const EVENTS_PER_SHARD: usize = 4;
/// Every shard has mail for every other, so many would be slower.
const MOST_SHARDS: usize = 16;

/// A shard, the tick to run, and a [`Setting`] in parts.
type Job<N> = (Box<Shard<N>>, u64, Arc<Medium>, Channel, u32, bool);

pub(super) struct Shards<N> {
    #[allow(clippy::vec_box)] // They travel to their workers and back.
    shards: Vec<Box<Shard<N>>>,
    /// One for each shard but the first, which the caller's thread runs.
    workers: Vec<Worker<Job<N>, Box<Shard<N>>>>,
    /// The hosts of each shard but the last.
    size: usize,
    budget: ThreadBudget,
}

impl<N: Node> Shards<N> {
    pub fn new(hosts: Vec<Host<N>>, threads: usize) -> Self {
        let count = (hosts.len() / NODES_PER_SHARD).clamp(1, threads.min(MOST_SHARDS));
        let size = hosts.len().div_ceil(count).max(1);
        let mut hosts = hosts.into_iter();
        let shard = |at| {
            let hosts = hosts.by_ref().take(size).collect();
            Box::new(Shard::new((at * size) as u32, hosts, count, size as u32))
        };
        let work = |(mut shard, tick, medium, channel, ttl, radios): Job<N>| {
            let (medium, channel) = (&*medium, &channel);
            shard.step(
                tick,
                Setting {
                    medium,
                    channel,
                    ttl,
                    radios,
                },
            );
            shard
        };
        Self {
            shards: (0..count).map(shard).collect(),
            workers: (1..count).map(|_| Worker::spawn(work)).collect(),
            size,
            budget: ThreadBudget::new(Instant::now()),
        }
    }

    pub fn tick(&self) -> u64 {
        self.shards[0].tick()
    }

    pub fn hosts(&self) -> impl Iterator<Item = &Host<N>> {
        self.shards.iter().flat_map(|shard| &shard.hosts)
    }

    pub fn host(&self, node: u32) -> &Host<N> {
        &self.shards[node as usize / self.size].hosts[node as usize % self.size]
    }

    pub fn host_mut(&mut self, node: u32) -> &mut Host<N> {
        &mut self.shards[node as usize / self.size].hosts[node as usize % self.size]
    }

    /// What the hosts have done, in their order.
    pub fn outboxes(&mut self) -> impl Iterator<Item = &mut Outbox> {
        self.shards.iter_mut().map(|shard| &mut shard.out)
    }

    /// Runs the next tick that may have events, or `limit`. `medium` is that of `setting`.
    pub fn step(&mut self, limit: u64, medium: &Arc<Medium>, setting: Setting<'_>) {
        let next = |limit, shard: &Shard<N>| shard.next_tick(limit);
        let tick = self.shards.iter().map(Box::as_ref).fold(limit, next);
        let load: usize = self.shards.iter().map(|shard| shard.load).sum();
        let Setting {
            channel,
            ttl,
            radios,
            ..
        } = setting;
        let busy = !self.workers.is_empty() && load >= EVENTS_PER_SHARD * self.shards.len();
        match busy
            .then(Instant::now)
            .filter(|&now| self.budget.allows_threads(now))
        {
            Some(started) => {
                for (worker, shard) in self.workers.iter().zip(self.shards.drain(1..)) {
                    worker.start((shard, tick, medium.clone(), *channel, ttl, radios));
                }
                let handed_out = Instant::now();
                self.shards[0].step(tick, setting);
                let own = handed_out.elapsed();
                self.shards.extend(self.workers.iter().map(Worker::finish));
                let (now, saved) = (Instant::now(), own * self.workers.len() as u32);
                self.budget.note(now, saved, now - started - own);
            }
            None => self
                .shards
                .iter_mut()
                .for_each(|shard| shard.step(tick, setting)),
        }
        self.carry_mail();
    }

    /// Lets `event` happen in the next tick.
    pub fn post(&mut self, event: Event) {
        self.shards[event.node as usize / self.size].post(event);
    }

    /// Runs one event in the present tick.
    pub fn run(&mut self, event: Event, setting: Setting<'_>) {
        self.shards
            .iter_mut()
            .for_each(|shard| shard.take_in_mail());
        self.shards[event.node as usize / self.size].run(&mut [event], setting);
        self.carry_mail();
    }

    /// Swaps the outboxes' mail for the inboxes', which are empty.
    fn carry_mail(&mut self) {
        for from in 0..self.shards.len() {
            for to in 0..self.shards.len() {
                let mail = std::mem::take(&mut self.shards[from].out.mail[to]);
                let empty = std::mem::replace(&mut self.shards[to].inbox[from], mail);
                self.shards[from].out.mail[to] = empty;
            }
        }
    }
}
