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
/// The same once a transmission to it has failed: from when one hello is overdue.
const SUSPECT_PROBES: [u32; 3] = [12, 14, 24];
/// The silence after which the link is down.
const HOLD: u32 = 45;
/// The silence after which the link's history is forgotten too.
const FORGET: u32 = 160;
/// Failed probes that take a link down, and failed transmissions of any kind that do, with nothing
/// heard in between. Fewer would let collisions break links, and the repairs cause more collisions.
const FAILED_PROBES: u8 = 2;
const FAILURES: u8 = 6;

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
    /// A transmission has failed and the neighbour has not been heard since. That may have been
    /// a collision, so nobody is told; the node only prefers other links meanwhile.
    pub suspect: bool,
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
    failed_probes: u8,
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
            suspect: false,
            behind_since: None,
            interval: hello.interval,
            heard_at: now,
            silent: true,
            sequence: hello.sequence.wrapping_sub(1),
            history: 0,
            expected: 0,
            probes: 0,
            failures: 0,
            failed_probes: 0,
        }
    }

    pub fn is_heard(&self) -> bool {
        !self.silent
    }

    pub fn works(&self) -> bool {
        !self.silent
            && self.hears_us
            && self.failures < FAILURES
            && self.failed_probes < FAILED_PROBES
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
        let (low, high) = if params.quality {
            (self.measured_cost(0), self.measured_cost(12))
        } else {
            (Cost::ONE, Cost::ONE)
        };
        if !self.up || high >= self.cost + Cost(2) {
            self.cost = high;
        } else if low < self.cost {
            self.cost = low;
        }
        (self.interval, self.suspect) = (hello.interval, false);
        (self.heard_at, self.silent) = (now, false);
        (self.probes, self.failures, self.failed_probes) = (0, 0, 0);
    }

    /// The cost that the hellos suggest, if the share that arrive is `margin` per cent better
    /// than seen. A new link gets the benefit of the doubt, since start-up is full of collisions.
    fn measured_cost(&self, margin: u32) -> Cost {
        let credit: u32 = 3;
        match (self.history.count_ones() + credit) * 100 / (self.expected + credit) + margin {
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

    /// The link layer gave up on a frame.
    pub fn fail(&mut self, probe: bool) {
        self.failures = self.failures.saturating_add(1);
        if probe {
            self.failed_probes = self.failed_probes.saturating_add(1);
        } else {
            self.suspect = true;
            self.history <<= 1;
            self.expected = (self.expected + 1).min(32);
        }
    }

    pub fn deadline(&self) -> Duration {
        let probes = if self.suspect {
            &SUSPECT_PROBES
        } else {
            &PROBES
        };
        let probe = probes.get(self.probes).filter(|_| self.up);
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
            .min_by_key(|a| (a.suspect, a.cost))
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
