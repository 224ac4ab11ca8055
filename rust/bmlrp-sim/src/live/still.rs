//! The experiment on a still network: converge, listen to the idle traffic, then send flows.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use bmlrp::Config;
use fastrand::Rng;
use serde::Serialize;

use super::measure::{header_bytes, ratio, upper_level_share, Ledger, Sample};
use super::script::Cue;
use super::survey::Survey;
use super::{
    Account, Counters, Engine, Error, Node, Paths, Shape, CALM_HELLOS, RECOVERY_HELLOS, TICK,
};
use crate::network::{components, Link};

/// Packets in a flow. The last one gives the settled stretch.
pub const FLOW_PACKETS: usize = 10;
/// The time between a flow's packets.
pub const PACKET_GAP: Duration = Duration::from_millis(250);
/// Idle traffic is measured over this many times [`Plan::calm`].
const IDLE_CALMS: u32 = 2;
/// One flow is under way for every so many nodes, as in the benchmark scenarios.
const NODES_PER_FLOW: usize = 5;
/// The mean shortest path is taken from at most this many nodes.
const LOOK_SOURCES: usize = 512;

/// How to run the experiment.
#[derive(Clone, Debug)]
pub struct Plan {
    /// The chance that a transmission attempt is lost during convergence.
    pub loss: f32,
    /// When the loss ends, if the network is not quiet by then.
    pub loss_until: Option<Duration>,
    /// What happens to the network during convergence, in order of time.
    pub script: Vec<Cue>,
    /// How long nothing must change for the network to be quiet.
    pub calm: Duration,
    /// How long the network runs at least after the script or the loss has ended.
    pub recovery: Duration,
    /// How long it may take to go quiet after the script and the loss have ended.
    pub time_limit: Duration,
    /// How long to wait for the last packets.
    pub linger: Duration,
    /// How many pairs get a flow, at most.
    pub pairs: usize,
    /// Chooses the pairs.
    pub seed: u64,
}

impl Plan {
    /// No loss, no script and 1,000 pairs, with times that suit nodes set up by `config`.
    pub fn new(config: &Config, seed: u64) -> Self {
        Self {
            loss: 0.0,
            loss_until: None,
            script: Vec::new(),
            calm: config.hello_interval * CALM_HELLOS,
            recovery: config.hello_interval * RECOVERY_HELLOS,
            time_limit: config.hello_interval.max(Duration::from_secs(1)) * 900,
            linger: config.queue_time * 2,
            pairs: 1000,
            seed,
        }
    }
}

/// What the experiment measured. `docs/using/simulator.md` describes the fields.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[allow(missing_docs)]
pub struct Report {
    pub nodes: usize,
    pub links: usize,
    pub converged_s: f64,
    pub loss_ended_s: Option<f64>,
    pub startup_bytes_per_node: f64,
    pub startup_frames_per_node: f64,
    pub idle_bytes_per_node_s: f64,
    pub idle_frames_per_node_s: f64,
    pub known_nodes_mean: Option<f64>,
    pub known_nodes_p95: Option<f64>,
    pub known_nodes_max: Option<f64>,
    pub pairs: usize,
    pub delivered: usize,
    pub drops: BTreeMap<&'static str, usize>,
    pub stretch_first: Option<f64>,
    pub stretch_first_p50: Option<f64>,
    pub stretch_first_p95: Option<f64>,
    pub stretch_settled: Option<f64>,
    pub stretch_settled_p50: Option<f64>,
    pub stretch_settled_p95: Option<f64>,
    pub hops_max: Option<u32>,
    pub header_bytes_first: Option<f64>,
    pub header_bytes_settled: Option<f64>,
    pub header_bytes_max: Option<usize>,
    pub counters: Counters,
    pub sent: usize,
    pub received: usize,
    pub upper_level_share: Option<f64>,
    #[serde(flatten)]
    pub account: Account,
    #[serde(flatten)]
    pub shape: Shape,
}

/// Runs the script and the loss of `plan`, and goes on until the network is quiet without loss.
///
/// Gives the time at which the loss ended, if there was any.
pub fn converge<N: Node>(
    engine: &mut Engine<N>,
    plan: &Plan,
    progress: &dyn Fn(String),
) -> Result<Option<Duration>, Error> {
    let watch = |engine: &Engine<N>| {
        let (now, frames) = (
            engine.now().as_secs_f64(),
            engine.traffic().control_frames(),
        );
        progress(format!("converging: {now:.1} s simulated, {frames} frames"));
    };
    let run_until = |engine: &mut Engine<N>, time: Duration| {
        while engine.now() < time {
            engine.run_until(time.min(engine.now() + plan.calm.max(TICK)))?;
            watch(engine);
        }
        Ok::<_, Error>(())
    };

    engine.channel.loss = plan.loss;
    for cue in &plan.script {
        if let Some(end) = plan.loss_until.filter(|&end| end <= cue.at) {
            run_until(engine, end)?;
            engine.channel.loss = 0.0;
        }
        run_until(engine, cue.at)?;
        cue.action.apply(engine)?;
    }
    if engine.channel.loss > 0.0 {
        let deadline = plan.loss_until.unwrap_or(engine.now() + plan.time_limit);
        match engine.run_until_quiet(plan.calm, deadline, watch) {
            Err(Error::NeverQuiet { .. }) if plan.loss_until.is_some() => {}
            result => result?,
        }
        engine.channel.loss = 0.0;
    }
    let lossy_time = engine.now().min(plan.loss_until.unwrap_or(Duration::MAX));
    let deadline = engine.now() + plan.time_limit;
    if plan.loss > 0.0 || !plan.script.is_empty() {
        run_until(engine, engine.now() + plan.recovery)?;
    }
    engine.run_until_quiet(plan.calm, deadline, watch)?;
    Ok((plan.loss > 0.0).then_some(lossy_time))
}

/// Runs the whole experiment.
pub fn run<N: Node>(
    engine: &mut Engine<N>,
    plan: &Plan,
    progress: &dyn Fn(String),
) -> Result<Report, Error> {
    let loss_ended = converge(engine, plan, progress)?;
    let seconds = |time: Duration| time.as_millis() as f64 / 1000.0;
    let (converged, startup) = engine.last_change();
    let known = engine.nodes().map(|node| node.known_nodes() as f64);
    let known: Sample = known.collect();
    let running = engine.nodes().count();
    let per_node = |total: u64| ratio(total as f64, running as f64).unwrap_or(0.0);

    progress("measuring the idle traffic".to_owned());
    let (before, idle_time) = (engine.traffic(), plan.calm * IDLE_CALMS);
    engine.run_for(idle_time)?;
    let idle = engine.traffic() - before;

    let links = engine.links();
    let pairs = connected_pairs(engine.size(), &links, plan.pairs, plan.seed);
    let shortest = Paths::new(engine.size(), &links).all_hops(&pairs);
    let mut survey = Survey::default();
    survey.look(engine.size(), &links, LOOK_SOURCES);
    let counters_before = engine.counters();
    let ledger = send_flows(engine, &pairs, plan.linger, progress)?;
    let counters = engine.counters();
    let arrival = |pair, packet| ledger.get(pair, packet);
    let nth = |packet| (0..pairs.len()).filter_map(move |pair| arrival(pair, packet));
    let stretch = |packet| -> Sample {
        let of = |pair| Some(f64::from(arrival(pair, packet)?.hops) / f64::from(shortest[pair]?));
        (0..pairs.len()).filter_map(of).collect()
    };
    let whole = |&pair: &usize| (0..FLOW_PACKETS).all(|packet| arrival(pair, packet).is_some());
    let (first, settled) = (stretch(0), stretch(FLOW_PACKETS - 1));
    let arrivals = || ledger.packets.arrivals();

    Ok(Report {
        nodes: running,
        links: links.len(),
        converged_s: seconds(converged),
        loss_ended_s: loss_ended.map(seconds),
        startup_bytes_per_node: per_node(startup.control_bytes),
        startup_frames_per_node: per_node(startup.control_frames()),
        idle_bytes_per_node_s: per_node(idle.control_bytes) / idle_time.as_secs_f64(),
        idle_frames_per_node_s: per_node(idle.control_frames()) / idle_time.as_secs_f64(),
        known_nodes_mean: known.mean(),
        known_nodes_p95: known.percentile(95),
        known_nodes_max: known.percentile(100),
        pairs: pairs.len(),
        delivered: (0..pairs.len()).filter(whole).count(),
        drops: ledger.packets.drops(),
        stretch_first: first.mean(),
        stretch_first_p50: first.percentile(50),
        stretch_first_p95: first.percentile(95),
        stretch_settled: settled.mean(),
        stretch_settled_p50: settled.percentile(50),
        stretch_settled_p95: settled.percentile(95),
        hops_max: arrivals().map(|fate| fate.hops).max(),
        header_bytes_first: header_bytes(nth(0)),
        header_bytes_settled: header_bytes(nth(FLOW_PACKETS - 1)),
        header_bytes_max: arrivals().map(|fate| fate.longest_header).max(),
        sent: ledger.sends.len(),
        received: arrivals().count(),
        account: ledger
            .packets
            .account(|index| (ledger.sends[index].1, ledger.sends[index].0)),
        shape: survey.shape(running, idle_time),
        upper_level_share: upper_level_share(&counters_before, &counters),
        counters,
    })
}

/// The fates of all packets of all flows.
struct Flows {
    packets: Ledger,
    /// For each packet in turn: when it was sent, its pair, and its place in the flow.
    sends: Vec<(Duration, u32, u32)>,
    /// For each packet of each pair, how many packets were sent before it.
    order: Vec<[usize; FLOW_PACKETS]>,
}

impl Flows {
    fn get(&self, pair: usize, packet: usize) -> Option<&super::Fate> {
        self.packets.arrival(self.order[pair][packet])
    }
}

fn send_flows<N: Node>(
    engine: &mut Engine<N>,
    pairs: &[(u32, u32)],
    linger: Duration,
    progress: &dyn Fn(String),
) -> Result<Flows, Error> {
    let at_once = engine.size().div_ceil(NODES_PER_FLOW).max(1);
    let stagger = PACKET_GAP * FLOW_PACKETS as u32 / at_once as u32;
    let start = engine.now();
    let mut sends = Vec::with_capacity(pairs.len() * FLOW_PACKETS);
    for pair in 0..pairs.len() as u32 {
        let time = |packet| start + stagger * pair + PACKET_GAP * packet;
        sends.extend((0..FLOW_PACKETS as u32).map(|packet| (time(packet), pair, packet)));
    }
    sends.sort_unstable();

    let first = engine.sent();
    let mut order = vec![[0; FLOW_PACKETS]; pairs.len()];
    for (index, &(time, pair, packet)) in sends.iter().enumerate() {
        if index % 1000 == 0 {
            progress(format!("sending: {index} of {} packets", sends.len()));
        }
        engine.run_until(time)?;
        let (from, to) = pairs[pair as usize];
        engine.send(from, engine.interfaces(to)[0].addresses[0]);
        order[pair as usize][packet as usize] = index;
    }
    engine.run_for(linger)?;
    let packets = Ledger::new(first, sends.len(), engine.take_fates());
    Ok(Flows {
        packets,
        sends,
        order,
    })
}

/// `wanted` different ordered pairs that `links` connect, or all there are, in random order.
fn connected_pairs(nodes: usize, links: &[Link], wanted: usize, seed: u64) -> Vec<(u32, u32)> {
    let mut groups: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
    for (node, component) in (0..).zip(components(nodes, links)) {
        groups.entry(component).or_default().push(node);
    }
    // Each component's pairs get consecutive numbers.
    let mut total = 0;
    let mut numbered = Vec::new();
    for group in groups.into_values().filter(|group| group.len() > 1) {
        let size = group.len() as u64;
        numbered.push((total, group));
        total += size * (size - 1);
    }

    // Floyd's way to draw without replacement.
    let mut rng = Rng::with_seed(seed);
    let mut chosen = BTreeSet::new();
    for limit in total.saturating_sub(wanted as u64)..total {
        if !chosen.insert(rng.u64(..=limit)) {
            chosen.insert(limit);
        }
    }
    let pair = |number: u64| {
        let (first, group) = &numbered[numbered.partition_point(|group| group.0 <= number) - 1];
        let others = group.len() as u64 - 1;
        let (from, to) = ((number - first) / others, (number - first) % others);
        let to = to + u64::from(to >= from);
        (group[from as usize], group[to as usize])
    };
    let mut pairs: Vec<_> = chosen.into_iter().map(pair).collect();
    rng.shuffle(&mut pairs);
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pairs_are_different_and_connected() {
        let links = [(0, 1), (1, 2), (4, 5)];
        let mut all = connected_pairs(6, &links, 100, 1);
        all.sort_unstable();
        let triangle = [(0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1)];
        assert_eq!(all, [&triangle[..], &[(4, 5), (5, 4)]].concat());

        let some: BTreeSet<_> = connected_pairs(6, &links, 5, 1).into_iter().collect();
        assert_eq!(some.iter().filter(|pair| all.contains(pair)).count(), 5);
        assert_eq!(connected_pairs(3, &[], 5, 1), []);
    }
}
