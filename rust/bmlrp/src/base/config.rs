//! What a user may set.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use crate::base::limits;

/// A set of parameters to the protocol. All nodes of a network use the same one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Profile {
    /// What the paper says and no more.
    Paper,
    /// The paper's levels and every [`Mechanism`].
    #[default]
    Tuned,
}

/// Something `Tuned` adds to the paper, which can be switched off to measure its worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mechanism {
    /// Advertise a constant number of closest nodes on each level.
    Nearest,
    /// Let a relay skip ahead to a later waypoint.
    Shortcuts,
    /// Believe the link layer when it reports a failure.
    Feedback,
    /// Resend failed packets, and steer around broken routes.
    Repair,
    /// Learn a flat route for each active flow.
    Flows,
    /// Send news as soon as it matters and no sooner, and run Algorithms 1 and 2 only once quiet.
    Damping,
    /// No part of `Tuned`. The name is accepted, and leaving it out changes nothing.
    Memory,
    /// Make lossy links cost more.
    Quality,
    /// Drop what fails instead of resending it, while the device falls behind.
    Shedding,
    /// Build the levels above 0. They are the paper's own, and without them far nodes are not found.
    Levels,
}

impl Mechanism {
    /// Every mechanism.
    pub const ALL: &'static [Self] = &[
        Self::Nearest,
        Self::Shortcuts,
        Self::Feedback,
        Self::Repair,
        Self::Flows,
        Self::Damping,
        Self::Memory,
        Self::Quality,
        Self::Shedding,
        Self::Levels,
    ];

    /// The name that [`FromStr`] reads.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Nearest => "nearest",
            Self::Shortcuts => "shortcuts",
            Self::Feedback => "feedback",
            Self::Repair => "repair",
            Self::Flows => "flows",
            Self::Damping => "damping",
            Self::Memory => "memory",
            Self::Quality => "quality",
            Self::Shedding => "shedding",
            Self::Levels => "levels",
        }
    }

    fn names() -> String {
        let names: Vec<_> = Self::ALL.iter().map(|m| m.name()).collect();
        names.join(", ")
    }

    /// Reads names joined by commas or plus signs; the empty text is the empty list.
    pub fn parse_list(text: &str) -> Result<Vec<Self>, ConfigError> {
        let names = text.split([',', '+']).map(str::trim);
        names.filter(|n| !n.is_empty()).map(str::parse).collect()
    }
}

impl FromStr for Mechanism {
    type Err = ConfigError;

    fn from_str(name: &str) -> Result<Self, ConfigError> {
        let known = Self::ALL.iter().copied().find(|m| m.name() == name);
        known.ok_or_else(|| ConfigError::Mechanism(name.to_owned()))
    }
}

impl fmt::Display for Mechanism {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A router's settings. Start from [`Config::new`] and change fields.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Config {
    /// The set of parameters.
    pub profile: Profile,
    /// Mechanisms of `Tuned` to leave out.
    pub without: Vec<Mechanism>,
    /// The time between hellos, 10 ms to 1 h. Nodes may differ. A node at rest sends every fourth.
    pub hello_interval: Duration,
    /// How many packets may wait for a route, at most 65,536.
    pub queue_packets: usize,
    /// How long a packet may wait for a route, 1 ms to 1 h.
    pub queue_time: Duration,
}

pub(crate) const SHORTEST_HELLO: Duration = Duration::from_millis(10);
pub(crate) const LONGEST_TIMER: Duration = Duration::from_secs(3600);

impl Config {
    /// The defaults of `profile`.
    pub fn new(profile: Profile) -> Self {
        Self {
            profile,
            without: Vec::new(),
            hello_interval: Duration::from_secs(1),
            queue_packets: 64,
            queue_time: Duration::from_secs(5),
        }
    }

    /// Checks that every field is in its range.
    pub fn validate(&self) -> Result<(), ConfigError> {
        if !(SHORTEST_HELLO..=LONGEST_TIMER).contains(&self.hello_interval) {
            return Err(ConfigError::HelloInterval(self.hello_interval));
        }
        if !(Duration::from_millis(1)..=LONGEST_TIMER).contains(&self.queue_time) {
            return Err(ConfigError::QueueTime(self.queue_time));
        }
        if self.queue_packets > 65_536 {
            return Err(ConfigError::QueuePackets(self.queue_packets));
        }
        Ok(())
    }
}

impl Default for Config {
    fn default() -> Self {
        Self::new(Profile::default())
    }
}

/// A setting that makes no sense.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ConfigError {
    /// [`Config::hello_interval`] is out of range.
    #[error("the hello interval must be between 10 ms and 1 h, not {0:?}")]
    HelloInterval(Duration),
    /// [`Config::queue_time`] is out of range.
    #[error("the queue time must be between 1 ms and 1 h, not {0:?}")]
    QueueTime(Duration),
    /// [`Config::queue_packets`] is out of range.
    #[error("the queue holds at most 65536 packets, not {0}")]
    QueuePackets(usize),
    /// No [`Mechanism`] has this name.
    #[error("unknown mechanism '{0}'; choose from {names}", names = Mechanism::names())]
    Mechanism(String),
    /// An interface cannot carry IPv4.
    #[error("an interface's MTU must be at least 68 bytes, not {0}")]
    Mtu(usize),
    /// An interface has no address, too many, or a reserved number.
    #[error("an interface needs 1 to 64 addresses and a number below 2^32 - 1")]
    Interface,
    /// A [`crate::Prefix`] is longer than an address.
    #[error("a prefix has at most 32 bits, not {0}")]
    PrefixLength(u8),
    /// A host would announce more networks than a router holds.
    #[error("at most {most} networks can be announced, not {0}", most = limits::NETWORKS)]
    Networks(usize),
}
