//! Every time in the protocol.
//!
//! What depends on how fast a node learns of change is a multiple of the hello interval, in
//! [`Timers`]. What depends on the channel or on the traffic is a constant.

use std::time::Duration;

use crate::base::config::Config;

const fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

// Times of a link, in tenths of the hello interval that the neighbour announces.

/// How late a hello may be, with its jitter and its wait for the channel.
pub const SLACK: u32 = 2;
/// After this silence the link's history is forgotten.
pub const FORGET: u32 = 160;
/// How long acknowledgements alone keep a link up.
pub const MUTE: u32 = 600;
/// How long a link counts as active after a data packet.
pub const ACTIVE: u32 = 50;
/// How long a copy of the neighbour's advertisement is believed while part of it is missing.
pub const BEHIND: u32 = 90;

/// How many hello intervals lie between the hellos of a node at rest.
pub const REST: u32 = 4;

// Getting bytes over one hop.

/// How long a prompt message waits for others, at most, if no frame has just left.
pub const BUNDLE_DELAY: Duration = ms(8);
/// How long a host knows a packet that it has delivered, at least.
pub const DUPLICATE_HOLD: Duration = ms(30_000);
/// How long the pieces of an unfinished frame are kept.
pub const REASSEMBLY: Duration = ms(3000);
/// How long a packet on which the device has not reported counts towards its backlog.
pub const BACKLOG_MEMORY: Duration = ms(1000);

/// The longest time between a node's broadcasts while it has prompt messages. Its `neighbours` may
/// have as many.
pub fn frame_period(neighbours: usize) -> Duration {
    (ms(4) * neighbours as u32).clamp(ms(50), ms(150))
}

// Rounds and virtual links.

/// What a hop takes a prompt message, on average.
pub const HOP_LATENCY: Duration = ms(16);
/// How long an acknowledgement waits for an update to ride on.
pub const ACK_DELAY: Duration = ms(600);
/// The back-off of an unanswered update stops growing here.
pub const LONGEST_RETRY: Duration = ms(30_000);
/// How long a node serves a peer that alone wants the link.
pub const LEASE: Duration = ms(10_000);

// Forwarding.

/// How far a table may lag behind the news when a packet is forwarded.
pub const TABLE_LAG: Duration = ms(125);
/// How often waiting packets are tried.
pub const QUEUE_RETRY: Duration = ms(100);
/// How long a packet rests that has gone astray, by the number of its salvages. Each try may search
/// the whole network, and tables take seconds to forget a node, so few tries fall into that time.
pub const RESTS: [Duration; 4] = [ms(25), ms(200), ms(1600), ms(3200)];
/// A flow without packets, or its route without reports, is forgotten after this long.
pub const FLOW_LIFETIME: Duration = ms(10_000);
/// The time between a flow's recordings while they bring shorter routes.
pub const RECORD_IMPROVING: Duration = ms(400);
/// The time between them after that.
pub const RECORD_STEADY: Duration = ms(4000);

/// How long a routing header that came ahead of its packets is kept. It is sent again in half that.
pub const HEADER_LIFETIME: Duration = ms(10_000);

/// The times that follow from a [`Config`].
#[derive(Clone, Copy, Debug)]
pub struct Timers {
    pub hello: Duration,
    /// How long a packet may wait for a route.
    pub queue: Duration,
}

impl Timers {
    pub fn new(config: &Config) -> Self {
        Self {
            hello: config.hello_interval,
            queue: config.queue_time,
        }
    }

    /// The time until the next periodic hello: the hello interval, give or take a tenth.
    pub fn next_hello(&self, rng: &mut fastrand::Rng) -> Duration {
        jitter(rng, self.hello * 11 / 10, 82)
    }

    /// How long a receiver knows a repeated section, at least.
    pub fn section_hold(&self) -> Duration {
        self.hello * 3
    }

    /// The time between the probes of a link that carries packets, if the device says nothing of them.
    pub fn probe_gap(&self) -> Duration {
        self.hello / 5
    }

    /// How long changes gather before a round. Each of so many `neighbours` shares the channel, and
    /// has about as much to tell as it has neighbours.
    pub fn gather(&self, neighbours: usize) -> Duration {
        let shared = Duration::from_micros(750) * neighbours.pow(2) as u32;
        shared.max(ms(150).min(self.hello / 2)).min(self.hello)
    }

    /// How long level 0 must stay the same, at least, for a node's surroundings to count as quiet.
    pub fn quiet(&self) -> Duration {
        self.hello * 4
    }

    /// How long a way that has got worse is distrusted: time for the neighbours to say the same.
    pub fn hold(&self) -> Duration {
        self.hello * 2
    }

    /// How long a peer may take to answer, after so many questions have gone `unanswered`. Unless it
    /// is `quiet`, answers come with the peer's own rounds.
    pub fn retry(&self, unanswered: u8, quiet: bool) -> Duration {
        let backoff = quiet.then(|| self.hello * (3 << unanswered));
        backoff.unwrap_or(Duration::MAX).min(self.stale())
    }

    /// How long news waits at most, a node waits for quiet at most, and views are kept without it.
    pub fn stale(&self) -> Duration {
        self.hello * 30
    }

    /// How long a node that has lost its way to a network waits for neighbours to say that theirs
    /// led through it.
    pub fn leaving(&self) -> Duration {
        self.hello / 2
    }
}

/// A random time between `percent` of `span` and all of it.
pub fn jitter(rng: &mut fastrand::Rng, span: Duration, percent: u64) -> Duration {
    let micros = span.as_micros() as u64;
    Duration::from_micros(rng.u64(micros * percent / 100..=micros))
}

/// The earlier of two optional deadlines.
pub fn sooner(a: Option<Duration>, b: Option<Duration>) -> Option<Duration> {
    match (a, b) {
        (Some(a), Some(b)) => Some(a.min(b)),
        _ => a.or(b),
    }
}
