//! Every time in the protocol.
//!
//! What depends on how fast a node learns of change is a multiple of the hello interval, in
//! [`Timers`]. What depends on the channel or on the traffic is a constant.

use std::time::Duration;

use crate::base::config::Config;
use crate::base::id::Cost;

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
/// How long a link that carries broadcasts but no unicasts is set aside at first.
pub const PENALTY: u32 = 40;

/// How many hello intervals lie between the hellos of a node at rest.
pub const REST: u32 = 4;

// Getting bytes over one hop.

/// How long a prompt message waits for others, at most, if no frame has just left.
pub const BUNDLE_DELAY: Duration = ms(8);
/// How long a host knows a packet that it has delivered, at least.
pub const DUPLICATE_HOLD: Duration = ms(30_000);
/// How long the pieces of an unfinished frame are kept.
pub const REASSEMBLY: Duration = ms(3000);
/// A node is busy while it sends more than one data packet in this time.
pub const BUSY_GAP: Duration = ms(25);
/// How far ahead of that rate it must be, and how long it stays busy once it falls silent.
pub const BUSY_MARGIN: Duration = ms(500);
/// How long it counts that a failure proved to be a collision.
pub const FALSE_ALARM: Duration = ms(5000);

/// The longest time between a busy node's broadcasts. Its `neighbours` may be as busy.
pub fn frame_period(neighbours: usize) -> Duration {
    (ms(4) * neighbours as u32).clamp(ms(50), ms(150))
}

/// How long the acknowledgement of a prompt section may take from a node with so many `neighbours`.
pub fn prompt_timeout(neighbours: usize) -> Duration {
    frame_period(neighbours) * 2
}

/// The same for a patient one, from a node with this hello `interval`.
pub fn patient_timeout(interval: Duration) -> Duration {
    interval * (10 + SLACK) / 10
}

// Rounds and virtual links.

/// By how much nodes with so many `neighbours` slow down. Their advertisements grow with that
/// number, and so do the senders that share the channel. On a `lossy` one all is sent several times.
pub fn crowding(neighbours: usize, lossy: bool) -> u32 {
    (neighbours.min(100).pow(2) as u32 / 200).clamp(if lossy { 4 } else { 1 }, 8)
}

/// How long changes gather before a round, beyond the time that updates take to arrive.
pub const GATHER: Duration = ms(150);
/// What a hop takes an update, on average.
pub const HOP_LATENCY: Duration = ms(16);
/// How long an acknowledgement waits for an update to ride on.
pub const ACK_DELAY: Duration = ms(600);
/// The back-off of an unanswered update stops growing here.
pub const LONGEST_RETRY: Duration = ms(30_000);
/// How long, at least, a node serves a peer that alone wants the link.
pub const SHORTEST_LEASE: Duration = ms(10_000);

// Forwarding.

/// How far level 0's table may lag behind the neighbours' news when a packet is forwarded.
pub const PHYSICAL_LAG: Duration = ms(125);
/// The same for a virtual level.
pub const VIRTUAL_LAG: Duration = ms(1000);
/// How often waiting packets are tried.
pub const QUEUE_RETRY: Duration = ms(200);
/// The time between the batches in which the packets that waited for one destination leave.
pub const BATCH_GAP: Duration = ms(120);
/// How long a packet without a route waits at least, for each time that it was salvaged.
pub const SALVAGE_REST: Duration = ms(150);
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
    /// Whether the rate of rounds is limited.
    damping: bool,
}

impl Timers {
    pub fn new(config: &Config, damping: bool) -> Self {
        Self {
            hello: config.hello_interval,
            queue: config.queue_time,
            damping,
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

    /// [`GATHER`], shortened so that a round comes before the next hello.
    pub fn gather(&self) -> Duration {
        GATHER.min(self.hello / 2)
    }

    /// The time between triggered hellos under lasting change.
    pub fn triggered_hello_period(&self) -> Duration {
        self.hello * 2 * self.damping.into()
    }

    /// The same where packets depend on level 0 alone. The fewer its `links`, the fewer ways round
    /// a node has, and the fewer share its channel.
    pub fn hasty_hello_period(&self, links: usize) -> Duration {
        self.triggered_hello_period() * links.clamp(3, 20).pow(2) as u32 / 400
    }

    /// How long a node at this [`crowding`] keeps back news of the links of others.
    pub fn hearsay_period(&self, crowding: u32) -> Duration {
        self.hello * 3 * crowding
    }

    /// The time between the rounds of a virtual level under lasting change, if its links are
    /// `length` hops long in all. So each level costs the same number of transmissions a second,
    /// and long links, which movement outdates slowly, are refreshed slowly. Where level 0 holds the
    /// `whole` network, no packet depends on them; on a `strained` channel they cost more packets
    /// than they save.
    pub fn round_period(&self, length: Cost, whole: bool, strained: bool) -> Duration {
        let intervals = if whole { 10 } else { 7 } * if strained { 4 } else { 1 };
        self.hello * u32::from(length.0).min(1000) * intervals * self.damping.into()
    }

    /// How long level 0 must rest for a node's surroundings to count as stable.
    pub fn stable_after(&self) -> Duration {
        self.hello * 6
    }

    /// The longest time between the rounds of a stable node that has reached its rate limit.
    pub fn stable_period(&self) -> Duration {
        self.hello * 3
    }

    /// How long a node that had no link may send urgent updates: time to climb the levels.
    pub fn joining(&self) -> Duration {
        self.hello * 15
    }

    /// How long an urgent update lifts the rate limit.
    pub fn urgency(&self) -> Duration {
        self.hello * 2
    }

    /// How long a node heeds alarms once it has heard one: time to build all levels anew.
    pub fn alarm(&self) -> Duration {
        self.hello * 20
    }

    /// How often it does so at most.
    pub fn alarm_period(&self) -> Duration {
        self.alarm() * 10
    }

    /// How long a node that has lost its way to a network waits for neighbours to say that theirs
    /// led through it.
    pub fn leaving(&self) -> Duration {
        self.hello / 2
    }

    /// How long a lost route is remembered. While nodes move, that must cover the lag of the
    /// virtual levels, whose links still lead to nodes that the levels below have lost.
    pub fn memory(&self, stable: bool) -> Duration {
        self.hello * if stable { 30 } else { 180 }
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
