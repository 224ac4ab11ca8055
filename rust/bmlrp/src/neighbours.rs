//! Physical neighbours: who is heard, how well, and when a silence means that one has gone.

use std::ops::{Deref, DerefMut, Range};
use std::time::Duration;

use crate::id::{Cost, NodeId};
use crate::io::Hop;
use crate::limits;
use crate::params::Params;
use crate::wire::frame::Hello;

/// The silences, in tenths of the neighbour's hello interval, after which it is probed.
const PROBES: [u32; 3] = [24, 31, 38];
/// The silence after which the link is down.
const HOLD: u32 = 45;
/// The silence after which the link's history is forgotten too.
const FORGET: u32 = 160;
/// Failed transmissions in a row that take a link down.
const FAILURES: u8 = 2;
/// The cost of a link that has just failed: dearer than going round by two or three hops.
const SUSPECT: Cost = Cost(4);

/// Whether a node forwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Relay,
    /// It does not, and so takes no part in the levels.
    Leaf,
}

/// One neighbour on one interface.
#[derive(Debug)]
pub struct Adjacency {
    pub hop: Hop,
    pub node: NodeId,
    pub role: Role,
    /// Its advertisement says that it hears us.
    pub hears_us: bool,
    /// The link works both ways, as last announced.
    pub up: bool,
    pub cost: Cost,
    /// Since when our copy of its advertisement has been incomplete.
    behind_since: Option<Duration>,
    interval: Duration,
    heard_at: Duration,
    silent: bool,
    sequence: u8,
    /// A bit for each of its last hellos, newest lowest: whether it arrived.
    history: u32,
    expected: u32,
    probes: usize,
    failures: u8,
}

/// What a silence calls for.
#[derive(Debug, PartialEq, Eq)]
pub enum Alarm {
    Probe,
    Down,
    Forget,
}

impl Adjacency {
    pub fn new(now: Duration, hop: Hop, role: Role, hello: &Hello) -> Self {
        Self {
            hop,
            node: hello.sender,
            role,
            hears_us: false,
            up: false,
            cost: Cost::ONE,
            behind_since: None,
            interval: hello.interval,
            heard_at: now,
            silent: true,
            sequence: hello.sequence.wrapping_sub(1),
            history: 0,
            expected: 0,
            probes: 0,
            failures: 0,
        }
    }

    pub fn is_heard(&self) -> bool {
        !self.silent
    }

    pub fn works(&self) -> bool {
        !self.silent && self.hears_us && self.failures < FAILURES
    }

    fn after(&self, since: Duration, tenths: u32) -> Duration {
        since + self.interval * tenths / 10
    }

    pub fn hear(&mut self, now: Duration, hello: &Hello, restarted: bool, params: &Params) {
        if restarted {
            (self.history, self.expected, self.sequence) = (0, 0, hello.sequence.wrapping_sub(1));
        }
        let sent = u32::from(hello.sequence.wrapping_sub(self.sequence));
        if !hello.answer && (1..128).contains(&sent) {
            self.history = self.history.checked_shl(sent).unwrap_or(0) | 1;
            self.expected = (self.expected + sent).min(32);
            self.sequence = hello.sequence;
        }
        // The cost of a working link follows the hellos down freely, but up only on strong
        // evidence. Otherwise steady loss would never let the tables rest.
        let measured = if params.quality {
            self.measured_cost()
        } else {
            Cost::ONE
        };
        if !self.up
            || measured < self.cost
            || (self.expected >= 16 && measured >= self.cost + Cost(2))
        {
            self.cost = measured;
        }
        self.interval = hello.interval;
        (self.heard_at, self.silent, self.probes, self.failures) = (now, false, 0, 0);
    }

    fn measured_cost(&self) -> Cost {
        match self.history.count_ones() * 100 / self.expected.max(1) {
            70.. => Cost::ONE,
            50.. => Cost(2),
            35.. => Cost(3),
            _ => Cost(6),
        }
    }

    /// Notes whether our copy of its advertisement is complete. A copy that stays behind for the
    /// hold time proves nothing about who the neighbour hears.
    pub fn copy_is_credible(&mut self, now: Duration, complete: bool) -> bool {
        self.behind_since = (!complete).then(|| self.behind_since.unwrap_or(now));
        self.behind_since
            .is_none_or(|since| now < self.after(since, 2 * HOLD))
    }

    /// The link layer gave up on a frame. One failed probe alone changes no route.
    pub fn fail(&mut self, probe: bool) {
        self.failures = self.failures.saturating_add(1);
        if !probe {
            self.cost = self.cost.max(SUSPECT);
            self.history <<= 2;
            self.expected = (self.expected + 2).min(32);
        }
    }

    pub fn deadline(&self) -> Duration {
        let probe = PROBES.get(self.probes).filter(|_| self.up);
        self.after(
            self.heard_at,
            if self.silent {
                FORGET
            } else {
                probe.copied().unwrap_or(HOLD)
            },
        )
    }

    pub fn poll(&mut self, now: Duration) -> Option<Alarm> {
        if now < self.deadline() {
            None
        } else if self.silent {
            Some(Alarm::Forget)
        } else if now < self.after(self.heard_at, HOLD) {
            self.probes += 1;
            Some(Alarm::Probe)
        } else {
            self.silent = true;
            Some(Alarm::Down)
        }
    }
}

type Key = (NodeId, Role, Hop);

/// All adjacencies, sorted by node, role and hop.
#[derive(Debug, Default)]
pub struct Neighbours {
    /// Apart from the rest, so that a search stays within a few cache lines.
    keys: Vec<Key>,
    adjacencies: Vec<Adjacency>,
}

impl Neighbours {
    pub fn position(&self, node: NodeId, role: Role, hop: Hop) -> Option<usize> {
        self.range(node, role).find(|&at| self.keys[at].2 == hop)
    }

    /// Returns the position of the new adjacency, if there is room for it.
    pub fn add(&mut self, adjacency: Adjacency) -> Option<usize> {
        let key = (adjacency.node, adjacency.role, adjacency.hop);
        (self.keys.len() < limits::PEERS).then(|| {
            let at = self.keys.partition_point(|other| *other < key);
            self.keys.insert(at, key);
            self.adjacencies.insert(at, adjacency);
            at
        })
    }

    pub fn remove(&mut self, at: usize) -> Adjacency {
        self.keys.remove(at);
        self.adjacencies.remove(at)
    }

    pub fn range(&self, node: NodeId, role: Role) -> Range<usize> {
        let start = self
            .keys
            .partition_point(|key| (key.0, key.1) < (node, role));
        let same = self.keys[start..]
            .iter()
            .take_while(|key| (key.0, key.1) == (node, role));
        start..start + same.count()
    }

    /// The cheapest working link to `node`.
    pub fn best(&self, node: NodeId, role: Role) -> Option<&Adjacency> {
        self[self.range(node, role)]
            .iter()
            .filter(|a| a.up)
            .min_by_key(|a| a.cost)
    }
}

impl Deref for Neighbours {
    type Target = [Adjacency];

    fn deref(&self) -> &[Adjacency] {
        &self.adjacencies
    }
}

impl DerefMut for Neighbours {
    fn deref_mut(&mut self) -> &mut [Adjacency] {
        &mut self.adjacencies
    }
}
