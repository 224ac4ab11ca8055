//! The experiment with movement: flows between random pairs while the nodes walk about.

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Duration;

use fastrand::Rng;
use serde::Serialize;

use super::measure::{
    duplicates, first_good_second, header_bytes, ratio, upper_level_share, Ledger, Sample,
};
use super::mobility::Crowd;
pub use super::mobility::RANGE;
pub use super::scenario::Scenario;
use super::scenario::{timetable, Departure};
use super::survey::Survey;
use super::{Account, Counters, Engine, Error, Node, Paths, Shape, Traffic};
use crate::network::{Link, Network};

/// How often positions and links are brought up to date.
const STEP: Duration = Duration::from_millis(50);
/// Idle traffic is measured over this long before the flows, or the whole warm-up if shorter.
const IDLE_TIME: Duration = Duration::from_secs(10);
/// Start-up is this long, or the whole warm-up if shorter.
const STARTUP_TIME: Duration = Duration::from_secs(20);
/// How often the graph is surveyed during the flows, and from how many nodes.
const LOOK_GAP: Duration = Duration::from_secs(1);
const LOOK_SOURCES: usize = 32;

/// What the experiment measured. `docs/using/simulator.md` describes the fields.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[allow(missing_docs)]
pub struct Report {
    pub nodes: usize,
    pub sent: usize,
    pub received: usize,
    pub duplicates: usize,
    pub delivery: Option<f64>,
    pub connected_share: Option<f64>,
    pub reached_s: Option<u64>,
    pub drops: BTreeMap<&'static str, usize>,
    pub stretch: Option<f64>,
    pub stretch_p95: Option<f64>,
    pub delay_median_ms: Option<f64>,
    pub delay_p95_ms: Option<f64>,
    pub header_bytes: Option<f64>,
    pub ip_bytes_per_node_s: Option<f64>,
    pub ip_packets_per_node_s: Option<f64>,
    pub control_bytes_per_node_s: Option<f64>,
    pub control_frames_per_node_s: Option<f64>,
    pub idle_bytes_per_node_s: Option<f64>,
    pub airtime_ms_per_node_s: Option<f64>,
    pub idle_airtime_ms_per_node_s: Option<f64>,
    pub startup_airtime_ms_per_node_s: Option<f64>,
    pub airtime_ms_per_packet: Option<f64>,
    pub frames: u64,
    pub frames_per_packet: Option<f64>,
    pub known_nodes_mean: Option<f64>,
    pub counters_per_node_s: BTreeMap<String, f64>,
    pub known_nodes_max: Option<f64>,
    pub upper_level_share: Option<f64>,
    pub routing_bytes_per_node_s: Option<f64>,
    #[serde(flatten)]
    pub account: Account,
    #[serde(flatten)]
    pub shape: Shape,
}

/// An engine whose links follow a crowd.
struct World<'a, N> {
    engine: &'a mut Engine<N>,
    crowd: Crowd,
    fading: bool,
    range: f64,
    /// Until when even and odd nodes do not hear each other.
    apart_until: Duration,
    next_step: Duration,
    /// The pairs in range.
    links: Vec<Link>,
    /// The ends of the packets sent since `links` last changed.
    unmeasured: Vec<(u32, u32)>,
    /// The shortest path of each earlier packet when it was sent.
    shortest: Vec<Option<u32>>,
    survey: Survey,
    /// The time of the flows, which the survey covers.
    surveyed: Range<Duration>,
    next_look: Duration,
    progress: &'a dyn Fn(Duration),
}

impl<N: Node> World<'_, N> {
    fn run_until(&mut self, time: Duration) -> Result<(), Error> {
        while self.next_step <= time {
            self.engine.run_until(self.next_step)?;
            (self.progress)(self.next_step);
            self.next_step += STEP;
            if self.crowd.moves() || self.next_step <= self.apart_until + STEP * 2 {
                self.crowd.advance(STEP.as_secs_f64());
                self.relink();
            }
            if (self.next_look..=self.surveyed.end).contains(&self.engine.now()) {
                self.survey
                    .look(self.engine.size(), &self.links, LOOK_SOURCES);
                self.next_look += LOOK_GAP;
            }
        }
        self.engine.run_until(time)
    }

    fn relink(&mut self) {
        let apart = self.engine.now() < self.apart_until;
        let open = |a: u32, b: u32| !apart || a % 2 == b % 2;
        let mut links = self.crowd.links(self.range);
        links.retain(|&(a, b)| open(a, b));
        if self.fading {
            let fading = self.crowd.fading_links(self.range);
            self.engine
                .replace_links(fading.filter(|&(a, b, _)| open(a, b)));
        }
        if links != self.links {
            self.measure_paths();
            let now = self.engine.now();
            if self.surveyed.start < now && now <= self.surveyed.end {
                self.survey.compare(&self.links, &links);
            }
            self.links = links;
            if !self.fading {
                let lossless = self.links.iter().map(|&(a, b)| (a, b, 0.0));
                self.engine.replace_links(lossless);
            }
        }
    }

    fn measure_paths(&mut self) {
        if !self.unmeasured.is_empty() {
            let paths = Paths::new(self.engine.size(), &self.links);
            self.shortest.extend(paths.all_hops(&self.unmeasured));
            self.unmeasured.clear();
        }
    }

    fn reading(&mut self, time: Duration) -> Result<(Traffic, Counters), Error> {
        self.run_until(time)?;
        Ok((self.engine.traffic(), self.engine.counters()))
    }
}

/// Runs `scenario` on a new `engine` that was made from `network`, its [`Scenario::network`].
///
/// Movement and flows depend on `seed` alone, so every protocol meets the same world.
pub fn run<N: Node>(
    engine: &mut Engine<N>,
    network: &Network,
    scenario: &Scenario,
    seed: u64,
    progress: &dyn Fn(String),
) -> Result<Report, Error> {
    // The positions were drawn from `seed` itself.
    let mut rng = Rng::with_seed(Rng::with_seed(!seed).u64(..));
    let positions = network.positions.as_deref().unwrap_or_default();
    let end = scenario.warmup + scenario.duration;
    let total = (end + scenario.drain).as_secs();
    engine.channel.lossy_acks = scenario.fading;
    if let Some(rate) = scenario.radio {
        engine.use_radios(rate);
    }
    let mut world = World {
        engine,
        crowd: Crowd::new(positions, scenario.area, scenario.speeds, &mut rng),
        fading: scenario.fading,
        range: scenario.range,
        apart_until: scenario.warmup * scenario.meeting.into(),
        next_step: STEP,
        links: Vec::new(),
        unmeasured: Vec::new(),
        shortest: Vec::new(),
        survey: Survey::default(),
        surveyed: scenario.warmup..end,
        next_look: scenario.warmup,
        progress: &|now| progress(format!("{} of {total} s simulated", now.as_secs())),
    };
    if scenario.meeting {
        world.crowd.part();
    }
    if scenario.steady_state {
        world.crowd.steady();
    }
    world.relink();
    let sends = timetable(scenario, &mut rng);

    let idle_time = IDLE_TIME.min(scenario.warmup);
    let startup_time = STARTUP_TIME.min(scenario.warmup);
    let mut early = BTreeMap::from(
        [startup_time, scenario.warmup - idle_time].map(|time| (time, Traffic::default())),
    );
    for (&time, traffic) in &mut early {
        (*traffic, _) = world.reading(time)?;
    }
    let (before, counters_before) = world.reading(scenario.warmup)?;
    for &Departure { time, from, to, .. } in &sends {
        world.run_until(time)?;
        world.engine.send(from, network.ids[to as usize].address());
        world.unmeasured.push((from, to));
    }
    world.measure_paths();
    let (after, counters) = world.reading(end)?;
    let known = world.engine.nodes().map(|node| node.known_nodes() as f64);
    let known: Sample = known.collect();
    world.run_until(end + scenario.drain)?;

    let fates = world.engine.take_fates();
    let duplicates = duplicates(&fates);
    let ledger = Ledger::new(0, sends.len(), fates);
    let shortest = world.shortest;
    let stretch =
        |index| Some(f64::from(ledger.arrival(index)?.hops) / f64::from(shortest[index]?));
    let stretch: Sample = (0..sends.len()).filter_map(stretch).collect();
    let delays = ledger.arrivals().map(|fate| fate.delay.as_millis() as f64);
    let delays: Sample = delays.collect();
    let share = |count: usize| ratio(count as f64, sends.len() as f64);
    let nodes = scenario.nodes as f64;
    let rate = |total: u64, time: Duration| ratio(total as f64, nodes * time.as_secs_f64());
    let busy_rate = |total| rate(total, scenario.duration);
    let air_rate = |traffic: Traffic, time| Some(rate(traffic.air_us, time)? / 1000.0);
    let (busy, idle) = (
        after - before,
        before - early[&(scenario.warmup - idle_time)],
    );
    let counter_rate = |(name, total): (String, u64)| {
        let earlier = counters_before.get(&name).unwrap_or(&0);
        Some((name, busy_rate(total - earlier)?))
    };
    let received = ledger.arrivals().count();
    let connected = (0..sends.len()).filter(|&index| shortest[index].is_some());
    let trials = connected.map(|index| {
        (
            sends[index].time - scenario.warmup,
            ledger.arrival(index).map(|fate| fate.delay),
        )
    });

    Ok(Report {
        nodes: scenario.nodes,
        sent: sends.len(),
        received,
        duplicates,
        delivery: share(received),
        connected_share: share(shortest.iter().flatten().count()),
        reached_s: first_good_second(trials),
        drops: ledger.drops(),
        stretch: stretch.mean(),
        stretch_p95: stretch.percentile(95),
        delay_median_ms: delays.percentile(50),
        delay_p95_ms: delays.percentile(95),
        header_bytes: header_bytes(ledger.arrivals()),
        ip_bytes_per_node_s: busy_rate(busy.control_bytes + busy.data_bytes),
        ip_packets_per_node_s: busy_rate(busy.control_frames() + busy.data_frames),
        control_bytes_per_node_s: busy_rate(busy.control_bytes),
        control_frames_per_node_s: busy_rate(busy.control_frames()),
        idle_bytes_per_node_s: rate(idle.control_bytes, idle_time),
        airtime_ms_per_node_s: air_rate(busy, scenario.duration),
        idle_airtime_ms_per_node_s: air_rate(idle, idle_time),
        startup_airtime_ms_per_node_s: air_rate(early[&startup_time], startup_time),
        airtime_ms_per_packet: ratio(busy.air_us as f64 / 1000.0, received as f64),
        frames: busy.air_frames,
        frames_per_packet: ratio(busy.air_frames as f64, received as f64),
        known_nodes_mean: known.mean(),
        known_nodes_max: known.percentile(100),
        upper_level_share: upper_level_share(&counters_before, &counters),
        routing_bytes_per_node_s: busy_rate(busy.routing_bytes()),
        account: ledger.account(|index| (sends[index].flow, sends[index].time)),
        shape: world.survey.shape(scenario.nodes, scenario.duration),
        counters_per_node_s: counters.into_iter().filter_map(counter_rate).collect(),
    })
}
