//! Counts of what has been sent.

use std::ops::{AddAssign, Sub};

use super::packet::DATA_PACKET;

/// What IP has handed to the devices, where a retried unicast counts once, and what went on the air.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traffic {
    /// Control frames to all neighbours.
    pub broadcasts: u64,
    /// Control frames to one neighbour.
    pub unicasts: u64,
    /// Bytes of both, with IP headers.
    pub control_bytes: u64,
    /// Hops of data packets.
    pub data_frames: u64,
    /// Their bytes, with IP and routing headers.
    pub data_bytes: u64,
    /// Frames on the air, with retries and acknowledgements.
    pub air_frames: u64,
    /// The microseconds that they took, with preambles.
    pub air_us: u64,
}

impl Traffic {
    /// Control frames of both kinds.
    pub fn control_frames(&self) -> u64 {
        self.broadcasts + self.unicasts
    }

    /// The bytes that routing adds: its control frames, and its headers on data packets.
    pub fn routing_bytes(&self) -> u64 {
        self.control_bytes + self.data_bytes - self.data_frames * DATA_PACKET as u64
    }

    /// Counts so many `frames` of `microseconds` each.
    pub(super) fn note_on_air(&mut self, frames: u32, microseconds: u64) {
        self.air_frames += u64::from(frames);
        self.air_us += u64::from(frames) * microseconds;
    }

    fn combine(self, other: Self, with: fn(u64, u64) -> u64) -> Self {
        Self {
            broadcasts: with(self.broadcasts, other.broadcasts),
            unicasts: with(self.unicasts, other.unicasts),
            control_bytes: with(self.control_bytes, other.control_bytes),
            data_frames: with(self.data_frames, other.data_frames),
            data_bytes: with(self.data_bytes, other.data_bytes),
            air_frames: with(self.air_frames, other.air_frames),
            air_us: with(self.air_us, other.air_us),
        }
    }
}

impl AddAssign for Traffic {
    fn add_assign(&mut self, other: Self) {
        *self = self.combine(other, |a, b| a + b);
    }
}

impl Sub for Traffic {
    type Output = Self;

    fn sub(self, earlier: Self) -> Self {
        self.combine(earlier, |a, b| a - b)
    }
}
