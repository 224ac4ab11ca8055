//! The packets that wait for a route.

use std::collections::VecDeque;
use std::time::Duration;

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

    /// Adds a packet. In a full queue the oldest makes room.
    pub fn push(&mut self, cx: &mut Context<'_>, packet: Waiting) {
        let first_try = packet.expires.min(cx.now + QUEUE_RETRY);
        self.retry_at = sooner(self.retry_at, Some(first_try));
        self.packets.push_back(packet);
        if self.packets.len() > cx.params.queue_packets {
            if let Some(Waiting {
                id, destination, ..
            }) = self.packets.pop_front()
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

    pub fn take_all(&mut self) -> impl Iterator<Item = Waiting> {
        self.retry_at = None;
        std::mem::take(&mut self.packets).into_iter()
    }
}
