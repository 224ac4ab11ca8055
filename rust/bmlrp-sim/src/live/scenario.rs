//! The named worlds with movement, and the packets that their flows send.

use std::str::FromStr;
use std::time::Duration;

use fastrand::Rng;

use super::mobility::RANGE;
use super::still::PACKET_GAP;
use super::Rate;
use crate::network::{Network, MAX_NODES};

/// A world to run in.
#[derive(Clone, Debug, PartialEq)]
pub struct Scenario {
    /// How many nodes.
    pub nodes: usize,
    /// Width and height in metres.
    pub area: [f64; 2],
    /// The lowest and highest speed in metres a second.
    pub speeds: [f64; 2],
    /// Whether the movement begins as it would be after a very long time. If the nodes move, that
    /// needs a lowest speed above zero.
    pub steady_state: bool,
    /// How many flows are under way at any time.
    pub flows: usize,
    /// How long a flow lasts before another pair replaces it; zero is for ever.
    pub flow_lifetime: Duration,
    /// When the flows begin.
    pub warmup: Duration,
    /// How long they go on.
    pub duration: Duration,
    /// How long the run then waits for the last packets.
    pub drain: Duration,
    /// Whether loss grows with distance, in place of a sharp range.
    pub fading: bool,
    /// The radio range in metres.
    pub range: f64,
    /// The rate of an 802.11b channel that all nodes contend for. Without one, nothing collides.
    pub radio: Option<Rate>,
    /// Whether even and odd nodes keep to the two ends of the area, and hear each other only once the
    /// flows begin. All flows then go from one group to the other.
    pub meeting: bool,
}

impl Scenario {
    /// `nodes` nodes at the paper's density, with short flows.
    pub fn uniform(nodes: usize, speeds: [f64; 2]) -> Self {
        Self {
            nodes,
            area: [RANGE / 2.0 * (nodes as f64).sqrt(); 2],
            speeds,
            steady_state: false,
            flows: (nodes / 5).max(1),
            flow_lifetime: Duration::from_secs(5),
            warmup: Duration::from_secs(30),
            duration: Duration::from_secs(30),
            drain: Duration::from_secs(3),
            fading: false,
            range: RANGE,
            radio: None,
            meeting: false,
        }
    }

    fn classic() -> Self {
        Self {
            area: [1500.0, 300.0],
            flow_lifetime: Duration::ZERO,
            duration: Duration::from_secs(60),
            ..Self::uniform(50, [1.0, 20.0])
        }
    }

    /// The warm-up outlasts all that the nodes learnt while they started.
    fn fast(nodes: usize) -> Self {
        Self {
            steady_state: true,
            flows: 20,
            flow_lifetime: Duration::from_secs(10),
            warmup: Duration::from_secs(90),
            ..Self::uniform(nodes, [10.0, 20.0])
        }
    }

    /// Two groups like `walk-N`, whose squares overlap by a range: walkers drift inwards, and
    /// would leave a gap. Each packet is between a new pair.
    fn meeting(nodes: usize) -> Self {
        let side = RANGE / 2.0 * (nodes as f64 / 2.0).sqrt();
        Self {
            area: [2.0 * side - RANGE.min(side), side],
            flow_lifetime: PACKET_GAP,
            warmup: Duration::from_secs(150),
            duration: Duration::from_secs(60),
            meeting: true,
            ..Self::uniform(nodes, [1.0, 2.0])
        }
    }

    /// The nodes at their first positions. They get their links from [`super::moving::run`].
    pub fn network(&self, seed: u64) -> Network {
        let mut network = Network::uniform(self.nodes, 0.0, seed);
        network.links.clear();
        network
    }
}

impl FromStr for Scenario {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let sized = |(kind, nodes): (_, &str)| {
            let nodes = nodes.parse().ok();
            Some((kind, nodes.filter(|n| (2..=MAX_NODES).contains(n))?))
        };
        match name.split_once('-').and_then(sized) {
            Some(("static", nodes)) => Ok(Self::uniform(nodes, [0.0, 0.0])),
            Some(("walk", nodes)) => Ok(Self::uniform(nodes, [1.0, 2.0])),
            Some(("fast", nodes)) => Ok(Self::fast(nodes)),
            Some(("meet", nodes)) => Ok(Self::meeting(nodes)),
            _ if name == "classic" => Ok(Self::classic()),
            _ if name == "dense" => Ok(Self {
                nodes: 60,
                area: [400.0; 2],
                speeds: [1.0, 10.0],
                duration: Duration::from_secs(30),
                radio: Some(Rate::Two),
                ..Self::classic()
            }),
            _ if name == "sparse" => Ok(Self {
                range: 110.0,
                ..Self::classic()
            }),
            _ => Err(format!(
                "expected classic, dense, sparse, static-N, walk-N, fast-N or meet-N, with N from 2 to {MAX_NODES}"
            )),
        }
    }
}

/// One packet to send.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Departure {
    pub time: Duration,
    pub from: u32,
    pub to: u32,
    /// A new pair is a new flow.
    pub flow: u32,
}

/// All packets, in order of time.
pub(super) fn timetable(scenario: &Scenario, rng: &mut Rng) -> Vec<Departure> {
    let nodes = scenario.nodes as u32;
    let mut sends = Vec::new();
    let mut flow = 0;
    for _ in (0..scenario.flows).filter(|_| nodes > 1) {
        let start = Duration::from_millis(rng.u64(..1000));
        let (mut time, mut renewal) = (start, Some(start));
        let (mut from, mut to) = (0, 0);
        while time < scenario.duration {
            if renewal.is_some_and(|renewal| renewal <= time) {
                flow += 1;
                from = rng.u32(..nodes);
                to = match scenario.meeting {
                    true => 2 * rng.u32(..(nodes + from % 2) / 2) + 1 - from % 2,
                    false => (from + rng.u32(1..nodes)) % nodes,
                };
                let lifetime = scenario.flow_lifetime;
                renewal = (!lifetime.is_zero()).then_some(time + lifetime);
            }
            sends.push(Departure {
                time: scenario.warmup + time,
                from,
                to,
                flow,
            });
            time += PACKET_GAP;
        }
    }
    sends.sort_unstable();
    sends
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn flows_are_replaced_after_their_lifetime() {
        let pairs = |name: &str| {
            let sends = timetable(&name.parse().unwrap(), &mut Rng::with_seed(1));
            assert!(sends.iter().all(|send| send.from != send.to));
            let pairs: BTreeSet<_> = sends.iter().map(|send| (send.from, send.to)).collect();
            (pairs.len(), sends.len())
        };
        assert!(matches!(pairs("classic"), (10, 2370..=2400)));
        assert!(matches!(pairs("walk-200"), (236..=240, 4680..=4800)));
        assert!(matches!(pairs("fast-1000"), (60, 2340..=2400)));
    }

    #[test]
    fn a_pair_that_is_drawn_again_is_a_new_flow() {
        let sends = timetable(&"fast-2".parse().unwrap(), &mut Rng::with_seed(1));
        let flows: BTreeSet<_> = sends.iter().map(|send| (send.flow, send.from)).collect();
        assert_eq!(flows.len(), 20 * 3);
    }

    #[test]
    fn the_flows_of_a_meeting_go_from_one_group_to_the_other() {
        let sends = timetable(&"meet-5".parse().unwrap(), &mut Rng::with_seed(1));
        let pairs: BTreeSet<_> = sends.iter().map(|send| (send.from, send.to)).collect();
        assert!(pairs.iter().all(|(from, to)| from % 2 != to % 2 && *to < 5));
        assert_eq!(pairs.len(), 12);
    }
}
