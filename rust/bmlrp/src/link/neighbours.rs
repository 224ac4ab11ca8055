//! Physical neighbours: who is heard, how well, and when a silence means that one has gone.

use std::ops::Range;
use std::time::Duration;

use super::quality::{History, POOR};
use super::Role;
use crate::advert::sync::Subscription;
use crate::base::id::{Cost, NodeId};
use crate::base::io::Hop;
use crate::base::sorted::{Keyed, Sorted};
use crate::base::timers::{FORGET, HOLD, PROBES, SUSPECT_PROBES};
use crate::wire::frame::Hello;

/// Failed probes that take a link down, and failed transmissions of any kind that do, with nothing
/// heard in between. Fewer would let collisions break links, and the repairs cause more collisions.
const FAILED_PROBES: u8 = 2;
const FAILURES: u8 = 6;
/// Failures that congestion may excuse, with nothing heard in between.
const COLLISIONS: u8 = 8;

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
    /// The link is poor and a cheaper way round is known, so the node declines it.
    pub declined: bool,
    /// Since when our copy of its advertisement has been incomplete.
    behind_since: Option<Duration>,
    interval: Duration,
    heard_at: Duration,
    silent: bool,
    sequence: u8,
    pub history: History,
    probes: usize,
    failures: u8,
    failed_probes: u8,
    collisions: u8,
}

/// All that decides whether and how a link is used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct LinkState {
    pub heard: bool,
    works: bool,
    cost: Cost,
    suspect: bool,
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
            declined: false,
            behind_since: None,
            interval: hello.interval,
            heard_at: now,
            silent: true,
            sequence: hello.sequence.wrapping_sub(1),
            history: History::default(),
            probes: 0,
            failures: 0,
            failed_probes: 0,
            collisions: 0,
        }
    }

    pub fn state(&self) -> LinkState {
        LinkState {
            heard: self.is_heard(),
            works: self.works(),
            cost: self.cost,
            suspect: self.suspect,
        }
    }

    /// Whether the node tells this neighbour that it hears it.
    pub fn is_heard(&self) -> bool {
        !self.silent && !self.declined
    }

    pub fn works(&self) -> bool {
        self.is_heard()
            && self.hears_us
            && self.failures < FAILURES
            && self.failed_probes < FAILED_PROBES
    }

    /// Why the link does not work, or that it does.
    pub fn diagnosis(&self) -> &'static str {
        if self.silent {
            "its hellos have stopped"
        } else if self.declined {
            "it is poor, and there is a way round"
        } else if !self.hears_us {
            "it does not list this node as heard"
        } else if !self.works() {
            "transmissions to it keep failing"
        } else {
            "each end hears the other"
        }
    }

    fn after(&self, since: Duration, tenths: u32) -> Duration {
        since + self.interval * tenths / 10
    }

    /// `lossy` is `None` if links are not to be judged by their quality.
    pub fn hear(&mut self, now: Duration, hello: &Hello, restarted: bool, lossy: Option<bool>) {
        if restarted {
            (self.history, self.sequence) = (History::default(), hello.sequence.wrapping_sub(1));
        }
        let lost = hello.sequence.wrapping_sub(self.sequence).wrapping_sub(1);
        if !hello.answer && lost < 128 {
            self.history.push(lost.into(), true);
            self.sequence = hello.sequence;
        }
        self.cost = lossy.map_or(Cost::ONE, |lossy| {
            self.history
                .revise(self.up.then_some(self.cost), lossy, self.suspect)
        });
        (self.interval, self.suspect) = (hello.interval, false);
        (self.heard_at, self.silent) = (now, false);
        (self.probes, self.failed_probes) = (0, 0);
        (self.failures, self.collisions) = (0, 0);
    }

    /// Notes whether our copy of its advertisement is complete. A copy that stays behind for the
    /// hold time proves nothing about who the neighbour hears.
    pub fn copy_is_credible(&mut self, now: Duration, complete: bool) -> bool {
        self.behind_since = (!complete).then(|| self.behind_since.unwrap_or(now));
        self.behind_since
            .is_none_or(|since| now < self.after(since, 2 * HOLD))
    }

    /// Whether a transmission has failed since the neighbour was last heard.
    pub fn has_failed(&self) -> bool {
        self.failures > 0 || self.collisions > 0
    }

    /// Takes a failure on a congested channel for a collision, unless the neighbour's hello is
    /// overdue or nothing gets through at all. Says whether it did.
    pub fn excuse(&mut self, now: Duration) -> bool {
        let excused =
            self.collisions < COLLISIONS && now < self.after(self.heard_at, SUSPECT_PROBES[0]);
        self.collisions += u8::from(excused);
        excused
    }

    /// The link layer gave up on a frame.
    pub fn fail(&mut self, now: Duration, probe: bool) {
        self.failures = self.failures.saturating_add(1);
        if probe {
            // Two missing hellos are as good as a failed probe.
            let weight = 1 + u8::from(now >= self.after(self.heard_at, PROBES[0]));
            self.failed_probes = self.failed_probes.saturating_add(weight);
        } else {
            self.suspect = true;
            self.history.push(0, false);
        }
    }

    fn hold(&self) -> u32 {
        if self.cost < POOR {
            HOLD
        } else {
            2 * HOLD
        }
    }

    pub fn deadline(&self) -> Duration {
        let probes = if self.suspect {
            &SUSPECT_PROBES
        } else {
            &PROBES
        };
        let probe = probes
            .get(self.probes)
            .filter(|_| self.up && self.cost < POOR);
        self.after(
            self.heard_at,
            if self.silent {
                FORGET
            } else {
                probe.copied().unwrap_or(self.hold())
            },
        )
    }

    pub fn poll(&mut self, now: Duration) -> Option<Alarm> {
        if now < self.deadline() {
            None
        } else if self.silent {
            Some(Alarm::Forget)
        } else if now < self.after(self.heard_at, self.hold()) {
            self.probes += 1;
            Some(Alarm::Probe)
        } else {
            self.silent = true;
            Some(Alarm::Down)
        }
    }
}

impl Keyed for Adjacency {
    type Key = (NodeId, Role, Hop);

    fn key(&self) -> Self::Key {
        (self.node, self.role, self.hop)
    }
}

/// All adjacencies, sorted by node, role and hop.
pub type Adjacencies = Sorted<Adjacency>;

impl Adjacencies {
    pub fn range(&self, node: NodeId, role: Role) -> Range<usize> {
        let keys = self.keys();
        let start = keys.partition_point(|key| (key.0, key.1) < (node, role));
        let same = keys[start..]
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

/// A node that is heard on one interface or more. A leaf and its proxy's identity for it bear the
/// same name, so the role is part of the key.
#[derive(Debug)]
pub struct Neighbour {
    pub node: NodeId,
    pub role: Role,
    /// The cost of its best adjacency, while one works and this node forwards.
    pub link: Option<Cost>,
    /// Its advertisement on level 0.
    pub copy: Subscription,
}

impl Neighbour {
    pub fn new(node: NodeId, role: Role) -> Self {
        Self {
            node,
            role,
            link: None,
            copy: Subscription::default(),
        }
    }
}

impl Keyed for Neighbour {
    type Key = (Role, NodeId);

    fn key(&self) -> Self::Key {
        (self.role, self.node)
    }
}
