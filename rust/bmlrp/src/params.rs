//! The numbers behind a profile.

use std::time::Duration;

use crate::config::{Config, Mechanism, Profile};
use crate::id::{Cost, Level};

/// How much of its surroundings a node advertises beyond Algorithm 1.
#[derive(Clone, Copy, Debug)]
pub struct Vicinity {
    /// How many closest nodes.
    pub nodes: usize,
    /// Over how many links of the level at most. This also bounds how long a dead one lingers.
    pub hops: u16,
}

/// A [`Config`] spelled out.
#[derive(Clone, Debug)]
pub struct Params {
    /// Links cost their physical length, and each table includes what lower levels know.
    pub weighted: bool,
    pub nearest: bool,
    pub shortcuts: bool,
    pub feedback: bool,
    pub repair: bool,
    pub flows: bool,
    pub damping: bool,
    pub memory: bool,
    pub quality: bool,
    pub shedding: bool,
    pub hello_interval: Duration,
    pub queue_packets: usize,
    pub queue_time: Duration,
}

impl Params {
    pub fn new(config: &Config) -> Self {
        let weighted = config.profile == Profile::Tuned;
        let has = |mechanism| weighted && !config.without.contains(&mechanism);
        Self {
            weighted,
            nearest: has(Mechanism::Nearest),
            shortcuts: has(Mechanism::Shortcuts),
            feedback: has(Mechanism::Feedback),
            repair: has(Mechanism::Repair),
            flows: has(Mechanism::Flows),
            damping: has(Mechanism::Damping),
            memory: has(Mechanism::Memory),
            quality: has(Mechanism::Quality),
            shedding: has(Mechanism::Shedding),
            hello_interval: config.hello_interval,
            queue_packets: config.queue_packets,
            queue_time: config.queue_time,
        }
    }

    pub fn vicinity(&self, level: Level) -> Option<Vicinity> {
        let nodes = match level {
            Level::PHYSICAL => 32,
            _ => 20,
        };
        let hops = 3;
        self.nearest.then_some(Vicinity { nodes, hops })
    }

    /// How many rounds `level` may have in quick succession.
    pub fn burst(&self, level: Level) -> u32 {
        match level {
            Level::PHYSICAL => 20,
            _ => 6,
        }
    }

    /// The time between extra hellos under lasting change.
    pub fn hello_period(&self) -> Duration {
        self.hello_interval * 2 * self.damping.into()
    }

    /// The time between the rounds of a virtual level under lasting change, if its links are
    /// `length` hops long in all. So each level costs the same number of transmissions a second,
    /// and long links, which movement outdates slowly, are refreshed slowly.
    pub fn round_period(&self, length: Cost) -> Duration {
        self.hello_interval * u32::from(length.0).min(1000) * 10 * self.damping.into()
    }

    /// How long level 0 must rest for the change around a node to count as over.
    pub fn calm(&self) -> Duration {
        self.hello_interval * 6
    }

    /// The longest time between the rounds of a calm node that has used up its ration.
    pub fn calm_period(&self) -> Duration {
        self.hello_interval * 3
    }

    /// How long a node that had no link may send urgent updates: time to climb the levels.
    pub fn newness(&self) -> Duration {
        self.hello_interval * 15
    }

    /// How long an urgent update lifts the rations.
    pub fn urgency(&self) -> Duration {
        self.hello_interval * 2
    }

    /// How long a lost route is remembered. While nodes move, that must cover the lag of the
    /// virtual levels, whose links still lead to nodes that the levels below have lost.
    pub fn memory_time(&self, calm: bool) -> Duration {
        self.hello_interval * if calm { 30 } else { 180 }
    }
}

/// 16 sqrt(2)^level: how the distance between the nodes of a level grows on a plane.
fn spacing(level: Level) -> u32 {
    [16, 23][level.index() % 2] << (level.0.min(16) / 2)
}

/// Ranks a node as the next aim of a packet, lowest first. A longer `prefix` with the
/// destination saves a later detour, which grows with the spacing of that level's nodes.
pub fn aim_rank(prefix: Level, cost: Cost) -> i32 {
    256 * i32::from(cost.0) - spacing(prefix) as i32
}
