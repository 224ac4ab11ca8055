//! The numbers behind a profile, but for its times, which are in `timers.rs`.

use crate::base::config::{Config, Mechanism, Profile};
use crate::base::cost::{self, Measured};
use crate::base::prefix::Prefix;
use crate::base::timers::Timers;

/// How many of its closest nodes a node advertises on each level.
const NEAREST: usize = 48;

/// A [`Config`] spelled out.
#[derive(Clone, Debug)]
pub struct Params {
    pub tuned: bool,
    /// How many closest nodes are advertised on each level.
    pub nearest: usize,
    pub shortcuts: bool,
    pub feedback: bool,
    pub repair: bool,
    pub flows: bool,
    pub damping: bool,
    pub link_cost: fn(&Measured) -> f32,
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
            nearest: if has(Mechanism::Nearest) { NEAREST } else { 0 },
            shortcuts: has(Mechanism::Shortcuts),
            feedback: has(Mechanism::Feedback),
            repair: has(Mechanism::Repair),
            flows: has(Mechanism::Flows),
            damping: has(Mechanism::Damping),
            link_cost: match has(Mechanism::Quality) {
                true => cost::link_cost,
                false => |_| 1.0,
            },
            shedding: has(Mechanism::Shedding),
            levels: !tuned || has(Mechanism::Levels),
            queue_packets: config.queue_packets,
            timers: Timers::new(config),
            subnets: Vec::new(),
        }
    }
}
