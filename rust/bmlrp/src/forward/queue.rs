//! The packets that wait for a route.

use std::collections::VecDeque;
use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::base::id::NodeId;
use crate::base::io::{DropReason, PacketId};
use crate::base::timers::{sooner, QUEUE_RETRY};
use crate::context::{explain, Context};

#[derive(Debug)]
pub struct Waiting {
    pub id: PacketId,
    pub destination: NodeId,
    pub protocol: u8,
    pub salvages: u8,
    pub has_failed: bool,
    pub expires: Duration,
    /// It is not tried sooner.
    pub rests_until: Duration,
}

#[derive(Debug, Default)]
pub struct Queue {
    packets: VecDeque<Waiting>,
    retry_at: Option<Duration>,
}

impl Queue {
    pub fn deadline(&self) -> Option<Duration> {
        self.retry_at
    }

    pub fn is_empty(&self) -> bool {
        self.packets.is_empty()
    }

    /// Adds a packet. In a full queue, the destination that has most loses its oldest: one that is
    /// out of reach must not push out the packets of the others.
    pub fn push(&mut self, cx: &mut Context<'_>, packet: Waiting) {
        let rested = Some(packet.rests_until).filter(|&at| at > cx.now);
        let first_try = packet.expires.min(rested.unwrap_or(cx.now + QUEUE_RETRY));
        self.retry_at = sooner(self.retry_at, Some(first_try));
        self.packets.push_back(packet);
        if self.packets.len() > cx.params.queue_packets {
            if let Some(Waiting {
                id, destination, ..
            }) = self
                .oldest_of_the_most()
                .and_then(|at| self.packets.remove(at))
            {
                explain!(
                    cx,
                    Forward,
                    "packet {} for {destination} is dropped: the queue is full",
                    id.0
                );
                cx.out.drop_packet(id, DropReason::QueueFull);
            }
        }
    }

    fn oldest_of_the_most(&self) -> Option<usize> {
        let mut counts = FxHashMap::<NodeId, usize>::default();
        (self.packets.iter()).for_each(|p| *counts.entry(p.destination).or_default() += 1);
        let most = counts.values().max()?;
        (self.packets.iter()).position(|p| counts[&p.destination] == *most)
    }

    pub fn take_all(&mut self) -> impl Iterator<Item = Waiting> {
        self.retry_at = None;
        std::mem::take(&mut self.packets).into_iter()
    }
}
