//! The numbers behind a profile, but for its times, which are in `timers.rs`.

use crate::base::config::{Config, Mechanism, Profile};
use crate::base::id::{Cost, Level};
use crate::base::prefix::Prefix;
use crate::base::timers::Timers;

/// How much of its surroundings a node advertises beyond Algorithm 1.
#[derive(Clone, Copy, Debug)]
pub struct Neighbourhood {
    /// How many closest nodes.
    pub nodes: usize,
    /// Over how many links of the level at most. This also bounds how long a dead one lingers.
    pub hops: u16,
}

/// A [`Config`] spelled out.
#[derive(Clone, Debug)]
pub struct Params {
    /// Links cost their physical length, and each table includes what lower levels know.
    pub tuned: bool,
    pub nearest: bool,
    pub shortcuts: bool,
    pub feedback: bool,
    pub repair: bool,
    pub flows: bool,
    pub damping: bool,
    pub memory: bool,
    pub quality: bool,
    pub shedding: bool,
    pub levels: bool,
    pub queue_packets: usize,
    pub timers: Timers,
    /// Where the host takes all addresses for nodes, unless a longer prefix is announced.
    pub subnets: Vec<Prefix>,
}

impl Params {
    pub fn new(config: &Config) -> Self {
        let tuned = config.profile == Profile::Tuned;
        let has = |mechanism| tuned && !config.without.contains(&mechanism);
        Self {
            tuned,
            nearest: has(Mechanism::Nearest),
            shortcuts: has(Mechanism::Shortcuts),
            feedback: has(Mechanism::Feedback),
            repair: has(Mechanism::Repair),
            flows: has(Mechanism::Flows),
            damping: has(Mechanism::Damping),
            memory: has(Mechanism::Memory),
            quality: has(Mechanism::Quality),
            shedding: has(Mechanism::Shedding),
            levels: !tuned || has(Mechanism::Levels),
            queue_packets: config.queue_packets,
            timers: Timers::new(config, has(Mechanism::Damping)),
            subnets: Vec::new(),
        }
    }

    pub fn neighbourhood(&self, level: Level) -> Option<Neighbourhood> {
        let nodes = match level {
            Level::PHYSICAL => 32,
            _ => 20,
        };
        let hops = 3;
        self.nearest.then_some(Neighbourhood { nodes, hops })
    }

    /// How many rounds `level` may have in quick succession. In a crowd each costs more.
    pub fn burst(&self, level: Level, crowded: bool) -> u32 {
        match level {
            Level::PHYSICAL => 20,
            _ if crowded => 2,
            _ => 4,
        }
    }
}

/// 16 sqrt(2)^level: how the distance between the nodes of a level grows on a plane.
fn spacing(level: Level) -> u32 {
    [16, 23][level.index() % 2] << (level.0.min(16) / 2)
}

/// Ranks a node as the next target of a packet, lowest first. A longer `prefix` with the
/// destination saves a later detour, which grows with the spacing of that level's nodes.
pub fn target_rank(prefix: Level, cost: Cost) -> i32 {
    256 * i32::from(cost.0) - spacing(prefix) as i32
}
