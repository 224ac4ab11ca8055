//! One neighbour on one interface: whether the link works, by the handshake and by its estimate.

use std::ops::Range;
use std::time::Duration;

use super::estimate::{Channel, Estimate};
use super::Role;
use crate::base::cost;
use crate::base::id::{Cost, NodeId};
use crate::base::io::Hop;
use crate::base::params::Params;
use crate::base::sorted::{Keyed, Sorted};
use crate::base::timers::{ACTIVE, BEHIND, FORGET, MUTE, SLACK};
use crate::wire::frame::Hello;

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
    pub estimate: Estimate,
    /// Its hello interval, and how many of its hellos may be missing.
    pub interval: Duration,
    pub patience: u32,
    /// The last sign that it is in range.
    pub heard_at: Duration,
    /// The same, but for acknowledgements.
    spoke_at: Duration,
    /// The same, with those acknowledgements that excuse a silence.
    silent_since: Duration,
    /// The number of its last hello.
    sequence: Option<u8>,
    /// Its hellos have stopped, so this node no longer lists it as heard.
    silent: bool,
    /// Failures show that it has left. They may have been collisions, so it is still listed.
    failing: bool,
    /// When a unicast last failed, and how often it had been salvaged.
    failed_at: Option<(Duration, u8)>,
    /// When a data packet last went over the link, either way, and when one last was probed.
    carried_at: Option<Duration>,
    probed_at: Option<Duration>,
    /// Since when our copy of its advertisement has been incomplete.
    behind_since: Option<Duration>,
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
            estimate: Estimate::default(),
            interval: hello.interval,
            patience: 0,
            heard_at: now,
            spoke_at: now,
            silent_since: now,
            sequence: None,
            silent: true,
            failing: false,
            failed_at: None,
            carried_at: None,
            probed_at: None,
            behind_since: None,
        }
    }

    /// Whether the node tells this neighbour that it hears it.
    pub fn is_heard(&self) -> bool {
        !self.silent
    }

    pub fn works(&self) -> bool {
        !self.silent && !self.failing && self.hears_us
    }

    /// Why the link does not work, or that it does.
    pub fn diagnosis(&self) -> &'static str {
        if self.silent {
            "its hellos have stopped"
        } else if self.failing {
            "it does not answer"
        } else if !self.hears_us {
            "it does not list this node as heard"
        } else {
            "each end hears the other"
        }
    }

    /// The odds that the neighbour has left.
    pub fn odds(&self, now: Duration, channel: &Channel) -> f32 {
        self.odds_by(&self.estimate, now, channel)
    }

    /// Whether so many `probes`, unanswered, would show that it has left. On a lossy channel they
    /// would not, and only add to the losses.
    pub fn could_be_shown_gone(&self, now: Duration, channel: &Channel, probes: u8) -> bool {
        let mut estimate = self.estimate;
        estimate.unanswered = probes;
        Estimate::is_certain(self.odds_by(&estimate, now, channel))
    }

    fn odds_by(&self, estimate: &Estimate, now: Duration, channel: &Channel) -> f32 {
        let silence = now.saturating_sub(self.heard_at);
        let overdue = silence.saturating_sub(self.interval * SLACK / 10);
        let missed = overdue.div_duration_f32(self.interval) as u32;
        estimate.odds(channel, self.interval, silence, missed)
    }

    /// The chance that the next unicast fails, beyond what a full channel does to any. Each
    /// failure halves the chance that it succeeds, whatever the cause.
    pub fn risk(&self, now: Duration, channel: &Channel) -> f32 {
        let trouble = self
            .estimate
            .failures
            .saturating_add(self.estimate.unanswered / 2);
        let success = 0.5f32
            .powi(trouble.into())
            .min(1.0 / (1.0 + self.odds(now, channel)));
        (1.0 - success - channel.backlog.blame(now)).max(0.0)
    }

    /// Whether data packets have gone over the link lately.
    pub fn is_active(&self, now: Duration) -> bool {
        self.carried_at
            .is_some_and(|at| now < self.after(at, ACTIVE))
    }

    fn after(&self, since: Duration, tenths: u32) -> Duration {
        since + self.interval * tenths / 10
    }

    /// Something has come from the neighbour. Only a hello brings back one that was silent.
    pub fn hear(&mut self, now: Duration, channel: &mut Channel) {
        if !self.silent {
            self.estimate.hear(now, channel);
            (self.heard_at, self.spoke_at, self.silent_since) = (now, now, now);
            self.failing = false;
        }
    }

    pub fn hear_hello(
        &mut self,
        now: Duration,
        channel: &mut Channel,
        hello: &Hello,
        restarted: bool,
    ) {
        if self.silent {
            channel.note_departure(&self.estimate, true);
            self.estimate.failures = 0;
        }
        let last = self.sequence.filter(|_| !restarted);
        let lost = last.map_or(0, |last| hello.sequence.wrapping_sub(last).wrapping_sub(1));
        if lost < 128 {
            // Those beyond its patience were lost to an absence, and say nothing of the link.
            let lost = self.patience.min(lost.into());
            self.estimate.hear_hello(channel, hello.interval, lost);
            self.sequence = Some(hello.sequence);
        }
        (self.interval, self.silent) = (hello.interval, false);
        self.hear(now, channel);
        self.patience = self.estimate.patience(channel, self.interval);
    }

    pub fn review_cost(&mut self, channel: &Channel, params: &Params) {
        let worth = (params.link_cost)(&self.estimate.measured(channel));
        self.cost = cost::steadied(self.up.then_some(self.cost), worth);
    }

    /// A data packet has come from the neighbour.
    pub fn carry(&mut self, now: Duration, channel: &mut Channel) {
        self.hear(now, channel);
        self.carried_at = Some(now);
    }

    /// The neighbour has acknowledged a unicast, after so many `tries`; 0 if that is unknown.
    ///
    /// A radio goes on acknowledging when the router behind it has stopped. So that excuses a
    /// silence only where frames are being lost, and not for ever.
    pub fn succeed(&mut self, now: Duration, channel: &mut Channel, tries: u8) {
        let losses = tries != 1 || self.estimate.failures > 0;
        if losses && !self.silent && now < self.after(self.spoke_at, MUTE) {
            self.silent_since = now;
        }
        self.estimate.hear(now, channel);
        self.estimate.succeed(now, channel, tries);
        (self.heard_at, self.carried_at, self.failing) = (now, Some(now), false);
    }

    /// A data packet is leaving. Says whether `gap` has passed since this last said so.
    pub fn send(&mut self, now: Duration, gap: Duration) -> bool {
        self.carried_at = Some(now);
        let passed = self.probed_at.is_none_or(|at| now >= at + gap);
        if passed {
            self.probed_at = Some(now);
        }
        passed
    }

    /// Notes whether our copy of its advertisement is complete. A copy that stays behind for long
    /// proves nothing about who the neighbour hears, unless packets show that it does.
    pub fn copy_is_credible(&mut self, now: Duration, complete: bool) -> bool {
        self.behind_since = (!complete).then(|| self.behind_since.unwrap_or(now));
        let recent = |since| now < self.after(since, BEHIND);
        self.behind_since.is_none_or(recent) || self.is_active(now)
    }

    /// The device gave up on a frame. Those that it gives up in one instant count once,
    /// unless their `salvages` show that they were sent again in between.
    pub fn fail(&mut self, now: Duration, channel: &Channel, salvages: u8) {
        if self.failed_at < Some((now, salvages)) {
            self.failed_at = Some((now, salvages));
            self.estimate.failures = self.estimate.failures.saturating_add(1);
            self.failing |= Estimate::is_certain(self.odds(now, channel));
        }
    }

    /// A probe has been broadcast `tries` times, and nothing has been heard since the first.
    pub fn miss(&mut self, now: Duration, channel: &Channel, tries: u8) {
        self.estimate.unanswered = self.estimate.unanswered.max(tries);
        self.failing |= Estimate::is_certain(self.odds(now, channel));
    }

    /// When the neighbour is given up, or once it has been, forgotten.
    pub fn deadline(&self) -> Duration {
        let silence = match self.silent {
            true => FORGET,
            false => self.patience * 10 + SLACK + self.patience / 2,
        };
        self.after(self.silent_since, silence)
    }

    pub fn give_up(&mut self, channel: &mut Channel) {
        self.silent = true;
        channel.note_departure(&self.estimate, false);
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

    /// The place of whoever is, or lately was, at `hop`.
    pub fn place(&self, hop: Hop) -> Option<usize> {
        let usual = self.position((hop.address.into(), Role::Relay, hop));
        usual.or_else(|| self.keys().iter().position(|key| key.2 == hop))
    }

    pub fn at(&self, hop: Hop) -> Option<&Adjacency> {
        self.place(hop).map(|at| &self[at])
    }

    /// The best working link to `node`.
    pub fn best(&self, node: NodeId, role: Role) -> Option<&Adjacency> {
        self[self.range(node, role)]
            .iter()
            .filter(|a| a.up)
            .min_by_key(|a| (a.estimate.failures, a.cost))
    }
}
