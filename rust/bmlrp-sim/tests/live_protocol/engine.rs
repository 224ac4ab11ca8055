//! The engine itself, with a node that only does as it is told and notes what it hears.

use std::collections::VecDeque;
use std::net::Ipv4Addr;
use std::time::Duration;

use bmlrp::{Config, ConfigError, Hop, InterfaceId, Output, Packet, Profile, Undelivered};
use bmlrp_sim::live::moving::{self, Scenario};
use bmlrp_sim::live::{still, End, Engine, Error, Node, TICK};
use bmlrp_sim::network::Network;

use crate::{converge, line, SECOND};

#[derive(Default)]
struct Probe {
    outputs: VecDeque<Output>,
    heard: Vec<(Duration, Vec<u8>)>,
    failures: Vec<Duration>,
    timeout: Option<Duration>,
}

impl Node for Probe {
    fn set_interface(
        &mut self,
        _: Duration,
        _: InterfaceId,
        _: &[Ipv4Addr],
        _: usize,
    ) -> Result<(), ConfigError> {
        Ok(())
    }
    fn remove_interface(&mut self, _: Duration, _: InterfaceId) {}
    fn handle_frame(&mut self, now: Duration, _: Hop, bytes: &[u8]) {
        self.heard.push((now, bytes.to_vec()));
    }
    fn handle_packet(&mut self, _: Duration, _: Packet<'_>) {}
    fn handle_link_failure(&mut self, now: Duration, _: Hop, _: Undelivered<'_>) {
        self.failures.push(now);
    }
    fn handle_timeout(&mut self, _: Duration) {}
    fn poll_timeout(&self) -> Option<Duration> {
        self.timeout
    }
    fn poll_output(&mut self) -> Option<Output> {
        self.outputs.pop_front()
    }
    fn is_settled(&self) -> bool {
        self.timeout.is_none()
    }
    fn table_changes(&self) -> u64 {
        0
    }
    fn known_nodes(&self) -> usize {
        0
    }
    fn count(&self, _: &mut dyn FnMut(&str, u64)) {}
}

/// Three probes in a line.
fn probes() -> Engine<Probe> {
    Engine::new(&line(3), 1, |_, _| Ok(Probe::default())).unwrap()
}

/// Lets the middle probe send `count` numbered frames of `size` bytes.
fn transmit(engine: &mut Engine<Probe>, to: Option<u32>, count: u16, size: usize) {
    let to = to.map(|node| engine.interfaces(node)[0].addresses[0]);
    let frame = |number: u16| Output::Frame {
        interface: InterfaceId(0),
        to,
        bytes: [&number.to_be_bytes()[..], &vec![0; size - 2]].concat(),
    };
    engine.with_node(1, |probe, _| probe.outputs.extend((0..count).map(frame)));
}

/// How many frames each end heard, and how many failures the middle was told of.
fn outcome(engine: &mut Engine<Probe>) -> [usize; 3] {
    engine.run_for(SECOND).unwrap();
    let probe = |node| engine.node(node);
    let [left, right] = [0, 2].map(|node| probe(node).map_or(0, |probe| probe.heard.len()));
    [left, right, probe(1).unwrap().failures.len()]
}

#[test]
fn a_broadcast_reaches_all_neighbours_in_order_and_counts_once() {
    let mut engine = probes();
    transmit(&mut engine, None, 2, 2);
    assert_eq!(outcome(&mut engine), [2, 2, 0]);
    let heard = &engine.node(2).unwrap().heard;
    assert_eq!(heard, &[(TICK, vec![0, 0]), (TICK, vec![0, 1])]);
    assert_eq!(engine.traffic().control_bytes, 2 * 22);
}

#[test]
fn loss_is_per_attempt() {
    let mut engine = probes();
    (engine.channel.loss, engine.channel.tries) = (0.5, 3);
    transmit(&mut engine, Some(0), 8000, 2);
    let [heard, overheard, failed] = outcome(&mut engine);
    assert_eq!((heard + failed, overheard), (8000, 0));
    assert!((900..1100).contains(&failed), "{failed}");
    transmit(&mut engine, None, 8000, 2);
    assert!((3800..4200).contains(&outcome(&mut engine)[1]));
}

#[test]
fn a_unicast_fails_without_an_acknowledgement() {
    let mut engine = probes();
    engine.set_one_way(0, 1, false);
    engine.stop(2);
    transmit(&mut engine, Some(0), 1, 2);
    transmit(&mut engine, Some(2), 1, 2);
    assert_eq!(outcome(&mut engine), [1, 0, 2]);
    assert_eq!(engine.node(1).unwrap().failures, [TICK * 7; 2]);
    assert_eq!(engine.links(), []);
}

#[test]
fn frames_can_be_duplicated_and_reordered() {
    let mut engine = probes();
    (engine.channel.duplication, engine.channel.jitter) = (1.0, 50);
    transmit(&mut engine, Some(0), 100, 2);
    assert_eq!(outcome(&mut engine), [200, 0, 0]);
    let heard = &engine.node(0).unwrap().heard;
    assert!(!heard.is_sorted_by_key(|(_, bytes)| bytes));
}

#[test]
fn a_node_that_breaks_the_rules_ends_the_run() {
    let mut engine = probes();
    transmit(&mut engine, None, 1, 1480);
    assert_eq!(outcome(&mut engine), [1, 1, 0]);
    transmit(&mut engine, None, 1, 1481);
    let error = engine.run_for(SECOND).unwrap_err().to_string();
    assert!(error.contains("larger than the MTU"), "{error}");

    let mut engine = probes();
    engine.with_node(0, |probe, _| probe.timeout = Some(SECOND));
    let error = engine.run_for(SECOND * 2).unwrap_err();
    assert!(matches!(error, Error::Breach { at: SECOND, .. }), "{error}");
}

#[test]
fn a_network_that_stays_busy_is_an_error() {
    let mut engine = probes();
    engine.with_node(0, |probe, _| probe.timeout = Some(Duration::MAX));
    let result = engine.run_until_quiet(SECOND, SECOND * 60, |_| ());
    assert!(matches!(result, Err(Error::NeverQuiet { busy: 1, .. })));
}

#[test]
fn the_ttl_counts_links() {
    let network = line(6);
    let mut engine = Engine::bmlrp(&network, &Config::default(), 1).unwrap();
    converge(&mut engine);
    engine.ttl = 1;
    engine.send(0, network.ids[1].address());
    engine.send(0, network.ids[5].address());
    engine.run_for(SECOND).unwrap();
    let ends = engine.take_fates().into_iter().map(|f| (f.end, f.node));
    assert!(ends.eq([(End::Delivered, 1), (End::TtlExpired, 1)]));
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let reports = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.unwrap().install(|| {
            let (network, config) = (Network::uniform(256, 0.0, 3), Config::new(Profile::Paper));
            let mut engine = Engine::bmlrp(&network, &config, 3).unwrap();
            engine.channel.jitter = 2;
            let plan = still::Plan {
                loss: 0.1,
                loss_until: Some(SECOND * 10),
                ..still::Plan::new(&config, 3)
            };
            let still = still::run(&mut engine, &plan, &drop).unwrap();

            let scenario = Scenario {
                warmup: SECOND * 5,
                duration: SECOND * 3,
                ..Scenario::uniform(200, [1.0, 5.0])
            };
            let network = scenario.network(3);
            let mut engine = Engine::bmlrp(&network, &Config::default(), 3).unwrap();
            let moving = moving::run(&mut engine, &network, &scenario, 3, &drop).unwrap();
            (still, moving)
        })
    };
    assert_eq!(reports(1), reports(3));
}
