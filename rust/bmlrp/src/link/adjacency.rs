//! One neighbour on one interface: whether the link works, and when a silence means that it has gone.
//!
//! Whatever is heard of a neighbour shows that it is there: any frame or a data packet. So a link
//! goes down only in silence, and failures only shorten that.

use std::ops::Range;
use std::time::Duration;

use super::channel::Channel;
use super::quality::{History, Trials, POOR, WORST};
use super::{Doubt, Role};
use crate::base::id::{Cost, NodeId};
use crate::base::io::Hop;
use crate::base::sorted::{Keyed, Sorted};
use crate::base::timers::{ACTIVE, BEHIND, FORGET, MUTE, PENALTY, SLACK};
use crate::wire::frame::Hello;

/// Broadcasts of a section that must go unanswered for the neighbour to count as unresponsive.
pub const BROADCASTS: u8 = 3;
/// How often the device must fail on a neighbour that is still heard, with no success in between,
/// for the link to be set aside. Broadcasts may carry further than unicasts at a higher rate.
const STRIKES: u8 = 3;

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
    /// The link is poor and a cheaper way round is known, so the node declines it.
    pub declined: bool,
    pub history: History,
    trials: Trials,
    /// Its hello interval.
    pub interval: Duration,
    pub heard_at: Duration,
    /// The same, but for acknowledgements.
    spoke_at: Duration,
    /// The same, with those acknowledgements that excuse a silence.
    silent_since: Duration,
    /// When its last hello came, and that hello's number.
    hello_at: Duration,
    sequence: u8,
    silent: bool,
    /// The channel was lossy at its last hello, so a failure says less.
    lossy: bool,
    /// When a data packet last went over the link, either way, and when one last was sent.
    carried_at: Option<Duration>,
    sent_at: Option<Duration>,
    /// Since when our copy of its advertisement has been incomplete.
    behind_since: Option<Duration>,
    trouble: Trouble,
    strikes: u8,
    struck_at: Duration,
    failed_since_hello: bool,
}

/// What has gone wrong since the neighbour was last heard.
#[derive(Clone, Copy, Debug, Default)]
struct Trouble {
    /// Its hellos are overdue.
    overdue: bool,
    /// When the device last gave up on it, and how often that was held against it.
    failed_at: Option<Duration>,
    failures: u8,
    /// The most broadcasts of one section that it has not answered.
    unanswered: u8,
}

/// All that decides whether and how a link is used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct LinkState {
    pub heard: bool,
    works: bool,
    cost: Cost,
    pub doubt: Doubt,
}

/// What a silence calls for.
#[derive(Debug, PartialEq, Eq)]
pub enum Alarm {
    Overdue,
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
            declined: false,
            history: History::default(),
            trials: Trials::default(),
            interval: hello.interval,
            heard_at: now,
            spoke_at: now,
            silent_since: now,
            hello_at: now,
            sequence: hello.sequence.wrapping_sub(1),
            silent: true,
            lossy: false,
            carried_at: None,
            sent_at: None,
            behind_since: None,
            trouble: Trouble::default(),
            strikes: 0,
            struck_at: now,
            failed_since_hello: false,
        }
    }

    pub fn state(&self) -> LinkState {
        LinkState {
            heard: self.is_heard(),
            works: self.works(),
            cost: self.cost,
            doubt: self.doubt(),
        }
    }

    /// Whether the node tells this neighbour that it hears it.
    pub fn is_heard(&self) -> bool {
        !self.silent && !self.declined
    }

    pub fn works(&self) -> bool {
        self.is_heard() && self.hears_us
    }

    pub fn doubt(&self) -> Doubt {
        match self
            .trouble
            .failures
            .saturating_add(self.trouble.unanswered)
        {
            0 if !self.trouble.overdue => Doubt::None,
            0 | 1 => Doubt::Suspect,
            2 | 3 if self.lossy => Doubt::Suspect,
            _ => Doubt::Paused,
        }
    }

    /// Why the link does not work, or that it does.
    pub fn diagnosis(&self) -> &'static str {
        if self.silent && self.trouble.unanswered >= BROADCASTS {
            "it does not answer"
        } else if self.silent {
            "its hellos have stopped"
        } else if self.declined {
            "it is poor, and there is a way round"
        } else if !self.hears_us {
            "it does not list this node as heard"
        } else {
            "each end hears the other"
        }
    }

    /// Whether data packets have gone over the link lately.
    pub fn is_active(&self, now: Duration) -> bool {
        self.carried_at
            .is_some_and(|at| now < self.after(at, ACTIVE))
    }

    /// Whether the device has failed since the neighbour was last heard.
    pub fn has_failed(&self) -> bool {
        self.trouble.failed_at.is_some()
    }

    fn after(&self, since: Duration, tenths: u32) -> Duration {
        since + self.interval * tenths / 10
    }

    /// Something has come from the neighbour. Only a hello brings back one that was given up.
    pub fn hear(&mut self, now: Duration) {
        self.spoke_at = now;
        self.break_silence(now);
    }

    fn break_silence(&mut self, now: Duration) {
        if !self.silent {
            if self.trouble.failures > 0 {
                (self.strikes, self.struck_at) = (self.strikes.saturating_add(1), now);
            }
            (self.heard_at, self.silent_since, self.trouble) = (now, now, Trouble::default());
        }
    }

    /// `channel` is `None` if links are not to be judged by their quality.
    pub fn hear_hello(
        &mut self,
        now: Duration,
        hello: &Hello,
        restarted: bool,
        channel: Option<Channel>,
    ) {
        if restarted {
            (self.history, self.sequence) = (History::default(), hello.sequence.wrapping_sub(1));
        }
        let lost = hello.sequence.wrapping_sub(self.sequence).wrapping_sub(1);
        if lost < 128 {
            self.history.push(lost.into(), true);
            self.sequence = hello.sequence;
        }
        if self.silent {
            self.trouble = Trouble::default();
        }
        (self.interval, self.silent) = (hello.interval, false);
        self.lossy = channel.is_some_and(|channel| channel.lossy);
        self.hear(now);
        self.hello_at = now;
        let failed = std::mem::take(&mut self.failed_since_hello);
        let present = self.up.then_some(self.cost);
        self.cost = match channel {
            Some(_) if self.is_set_aside(now) => WORST,
            Some(_) if self.lossy => self.trials.revise(self.history, 0, present),
            Some(_) => self.history.revise(present, failed),
            None => Cost::ONE,
        };
    }

    /// A hello interval has passed, whether a hello came or not.
    pub fn age(&mut self, now: Duration) {
        self.trials.age();
        self.reassess(now);
    }

    /// On a lossy channel the cost does not wait for a hello: the worse the link, the later that is.
    fn reassess(&mut self, now: Duration) {
        if self.lossy && !self.is_set_aside(now) {
            let silence = now.saturating_sub(self.after(self.hello_at, SLACK));
            let missing = silence.div_duration_f32(self.interval) as u32;
            self.cost = (self.trials).revise(self.history, missing, self.up.then_some(self.cost));
        }
    }

    /// The time for which it is set aside doubles with each further strike.
    fn is_set_aside(&self, now: Duration) -> bool {
        let further = self.strikes.checked_sub(STRIKES);
        further.is_some_and(|n| now < self.after(self.struck_at, PENALTY << n.min(3)))
    }

    /// A data packet has come from the neighbour.
    pub fn carry(&mut self, now: Duration) {
        self.hear(now);
        self.carried_at = Some(now);
    }

    /// The neighbour has acknowledged a unicast, after so many `tries`; 0 if that is unknown.
    ///
    /// A radio goes on acknowledging when the router behind it has stopped. So that excuses a
    /// silence only where frames are being lost, and not for ever.
    pub fn succeed(&mut self, now: Duration, tries: u8) {
        let losses = tries != 1 || self.lossy || self.has_failed();
        if losses && now < self.after(self.spoke_at, MUTE) {
            self.break_silence(now);
        } else if !self.trouble.overdue && !self.silent {
            // It does answer a probe that asked only whether the neighbour is in range.
            (self.heard_at, self.trouble.unanswered) = (now, 0);
        }
        (self.carried_at, self.strikes) = (Some(now), 0);
        if tries > 0 && self.lossy {
            self.trials.succeed(tries);
            self.reassess(now);
        }
    }

    /// A data packet is leaving. Says whether `gap` has passed since this last said so.
    pub fn send(&mut self, now: Duration, gap: Duration) -> bool {
        self.carried_at = Some(now);
        let passed = self.sent_at.is_none_or(|at| now >= at + gap);
        if passed {
            self.sent_at = Some(now);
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

    /// The device gave up on a frame. Says whether that counts against the link: not if it gave up
    /// on others in the same instant, nor on a `congested` channel while the neighbour is heard.
    pub fn fail(&mut self, now: Duration, congested: bool) -> bool {
        let same = self.trouble.failed_at.replace(now) == Some(now);
        if same || congested && now < self.after(self.heard_at, 10 + SLACK) {
            return false;
        }
        // Not every host reports successes, so strikes lapse too.
        if now >= self.after(self.struck_at, PENALTY << self.strikes.min(4)) {
            self.strikes = 0;
        }
        self.trouble.failures = self.trouble.failures.saturating_add(1);
        self.failed_since_hello = true;
        if self.lossy {
            self.trials.fail();
            self.reassess(now);
        } else {
            self.history.push(0, false);
        }
        true
    }

    /// A section has been broadcast `tries` times, and nothing has been heard since the first.
    pub fn miss(&mut self, tries: u8) {
        self.trouble.unanswered = self.trouble.unanswered.max(tries);
    }

    /// The silence, in tenths of its hello interval, after which the link is down.
    fn hold(&self, channel: Channel) -> u32 {
        let hellos = if self.cost < POOR {
            channel.patience
        } else {
            Channel::MOST_PATIENCE
        };
        match self.trouble {
            Trouble {
                unanswered: ..BROADCASTS,
                ..
            } => hellos * 10 + SLACK + hellos / 2,
            Trouble { failures: 1.., .. } if hellos == Channel::LEAST_PATIENCE => 0,
            _ => (hellos - 2) * 10 + SLACK,
        }
    }

    pub fn deadline(&self, channel: Channel) -> Duration {
        let hold = self.hold(channel);
        let silence = match self.silent {
            true => FORGET,
            false if self.trouble.overdue => hold,
            false => hold.min((channel.patience - 1 - u32::from(channel.blind)) * 10 + SLACK),
        };
        self.after(self.silent_since, silence)
    }

    pub fn poll(&mut self, now: Duration, channel: Channel) -> Option<Alarm> {
        if now < self.deadline(channel) {
            None
        } else if self.silent {
            Some(Alarm::Forget)
        } else if now < self.after(self.silent_since, self.hold(channel)) {
            self.trouble.overdue = true;
            Some(Alarm::Overdue)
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
            .min_by_key(|a| (a.doubt(), a.cost))
    }
}
