//! Particular troubles that the mechanisms of `Tuned` must get through.

use std::collections::VecDeque;

use bmlrp::{Config, Mechanism, NodeId, Router};
use bmlrp_sim::live::moving::{self, Scenario};
use bmlrp_sim::live::{End, Engine};
use bmlrp_sim::network::Network;
use bmlrp_sim::snapshot;

use crate::{checks, converge, line, SECOND};

/// On level 1, nodes 0 and 4 may each advertise the long way round the ring to node 6, until they
/// hear that the other does. Slow links let their updates cross.
#[test]
fn two_views_that_replace_each_other_come_to_rest() {
    let ids = [0, 1, 2, 3, 4, 5, 8].map(|bits| NodeId::from_bits(bits << 27));
    let links = [
        (0, 1),
        (1, 2),
        (2, 3),
        (3, 4),
        (0, 4),
        (0, 5),
        (4, 5),
        (5, 6),
    ];
    let network = Network::new(ids.to_vec(), links);
    for seed in 0..200 {
        let mut engine = Engine::bmlrp(&network, &Config::default(), seed).unwrap();
        engine.channel.jitter = 300;
        let quiet = engine.run_until_quiet(SECOND * 8, SECOND * 120, |_| ());
        assert_eq!(quiet, Ok(()), "seed {seed}");
    }
}

/// Only the two ends of a long tail are of one colour, so they are peers on level 1. If the tail hangs
/// from a crowd, the end that lies in it sees nothing of the other.
#[test]
fn peers_that_lie_far_apart_come_to_rest() {
    const TAIL: u32 = 45;
    for crowd in [10, 60] {
        let nodes = TAIL + crowd;
        let id = |n: u32| NodeId::from_bits(u32::from(n == 0 || n == TAIL) << 31 | n << 24);
        let tail = (1..=TAIL).map(|n| (n - 1, n));
        let star = (TAIL + 1..nodes).map(|n| (TAIL, n));
        let network = Network::new((0..nodes).map(id).collect(), tail.chain(star));
        let mut engine = Engine::bmlrp(&network, &Config::default(), 1).unwrap();
        let quiet = engine.run_until_quiet(SECOND * 8, SECOND * 300, |_| ());
        assert_eq!(quiet, Ok(()), "a crowd of {crowd}");
    }
}

#[test]
fn the_levels_carry_a_fast_network_that_level_0_cannot() {
    let scenario = Scenario {
        warmup: SECOND * 15,
        duration: SECOND * 10,
        .."fast-200".parse().unwrap()
    };
    let network = scenario.network(1);
    let [with, without] = [vec![], vec![Mechanism::Levels]].map(|without| {
        let mut config = Config::default();
        config.without = without;
        let mut engine = Engine::bmlrp(&network, &config, 1).unwrap();
        moving::run(&mut engine, &network, &scenario, 1, &drop).unwrap()
    });
    assert!(
        with.delivery > with.connected_share.map(|share| share * 0.99),
        "{with:?}"
    );
    assert!(without.delivery < Some(0.9), "{without:?}");
}

#[test]
fn a_network_that_creeps_costs_less_than_one_that_walks() {
    let [creeps, walks] = [0.2, 2.0].map(|speed| {
        let scenario = Scenario {
            flows: 10,
            warmup: SECOND * 150,
            duration: SECOND * 60,
            ..Scenario::uniform(100, [speed; 2])
        };
        let network = scenario.network(101);
        let mut engine = Engine::bmlrp(&network, &Config::default(), 101).unwrap();
        let report = moving::run(&mut engine, &network, &scenario, 101, &drop).unwrap();
        report.control_bytes_per_node_s
    });
    assert!(creeps < walks, "{creeps:?} and {walks:?}");
}

fn classic(config: &Config, lossy_acks: bool) -> moving::Report {
    let scenario: Scenario = "classic".parse().unwrap();
    let network = scenario.network(2);
    let mut engine = Engine::bmlrp(&network, config, 2).unwrap();
    if lossy_acks {
        (engine.channel.loss, engine.channel.tries) = (0.1, 2);
        engine.channel.lossy_acks = true;
    }
    moving::run(&mut engine, &network, &scenario, 2, &drop).unwrap()
}

#[test]
fn most_packets_arrive_without_any_report_from_the_device() {
    let mut config = Config::default();
    config.without.push(Mechanism::Feedback);
    let report = classic(&config, false);
    assert!(report.delivery > Some(0.93), "{report:?}");
}

#[test]
fn lost_acknowledgements_deliver_no_packet_twice() {
    let report = classic(&Config::default(), true);
    assert!(
        report.duplicates == 0 && report.delivery > Some(0.98),
        "{report:?}"
    );
}

#[test]
fn a_heavy_flow_on_a_channel_with_room_has_its_failed_packets_sent_again() {
    let network = line(2);
    let mut engine = Engine::bmlrp(&network, &Config::default(), 1).unwrap();
    converge(&mut engine);
    (engine.channel.loss, engine.channel.tries) = (0.05, 1);
    for _ in 0..1000 {
        engine.send(0, network.ids[1].address());
        engine.run_for(SECOND / 100).unwrap();
    }
    engine.run_for(SECOND).unwrap();
    let ends = Vec::from_iter(engine.take_fates().iter().map(|fate| fate.end));
    assert_eq!(ends, [End::Delivered; 1000]);
}

/// Links keep failing and returning, so that the network is never quiet, when
/// node 0 is switched on, or `returns` at another place after 10 s alone. Gives the share of packets
/// to and from it that arrive 8 s later.
fn reach_of_a_newcomer(seed: u64, returns: bool) -> f64 {
    let network = Network::uniform(200, 0.0, seed);
    let mut engine = Engine::bmlrp(&network, &Config::default(), seed).unwrap();
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut down = VecDeque::new();
    let (own, others): (Vec<_>, Vec<_>) = network.links.iter().partition(|link| link.0 == 0);
    let restless = if returns { &others } else { &network.links };
    let mut churn = |engine: &mut Engine<Router>, seconds: u32| {
        for _ in 0..seconds * 10 {
            let (a, b) = restless[rng.usize(..restless.len())];
            engine.set_link(a, b, false);
            down.push_back((a, b));
            if down.len() > 100 {
                let (a, b) = down.pop_front().unwrap();
                engine.set_link(a, b, true);
            }
            engine.run_for(SECOND / 10).unwrap();
        }
    };
    if returns {
        churn(&mut engine, 50);
        own.iter().for_each(|&(a, b)| engine.set_link(a, b, false));
        churn(&mut engine, 10);
        let place = others.iter().filter(|link| link.0 == 1);
        place.for_each(|link| engine.set_link(0, link.1, true));
    } else {
        engine.stop(0);
        churn(&mut engine, 60);
        engine.restart(0).unwrap();
    }
    let exchange = |engine: &mut Engine<Router>| {
        for other in (1..200).step_by(8) {
            engine.send(0, network.ids[other].address());
            engine.send(other as u32, network.ids[0].address());
        }
    };
    // The ways to its old place are mended by the packets that they mislead.
    for _ in 0..4 {
        if returns {
            exchange(&mut engine);
        }
        churn(&mut engine, 2);
    }
    let earlier = engine.sent();
    exchange(&mut engine);
    churn(&mut engine, 4);
    let fates = engine.take_fates();
    let arrived = fates
        .iter()
        .filter(|fate| fate.serial >= earlier && fate.end == End::Delivered);
    arrived.count() as f64 / (engine.sent() - earlier) as f64
}

#[test]
fn a_newcomer_to_a_restless_network_is_soon_reached() {
    let reach = [110, 111].map(|seed| reach_of_a_newcomer(seed, false));
    assert!(reach.iter().all(|&share| share > 0.9), "{reach:?}");
}

#[test]
fn so_is_a_node_that_returns_from_isolation() {
    let reach = [110, 111].map(|seed| reach_of_a_newcomer(seed, true));
    assert!(reach.iter().all(|&share| share > 0.9), "{reach:?}");
}

#[test]
fn two_moving_groups_that_meet_soon_reach_each_other() {
    let scenario = Scenario {
        warmup: SECOND * 60,
        duration: SECOND * 15,
        .."meet-200".parse().unwrap()
    };
    let network = scenario.network(1);
    let mut engine = Engine::bmlrp(&network, &Config::default(), 1).unwrap();
    let report = moving::run(&mut engine, &network, &scenario, 1, &drop).unwrap();
    assert!(
        report.reached_s.is_some() && report.delivery > Some(0.98),
        "{report:?}"
    );
}

/// Crowded nodes keep news back while they move, and must catch up once they stand.
#[test]
fn a_crowd_that_has_stopped_has_the_levels_of_the_snapshot() {
    let mut scenario: Scenario = "dense".parse().unwrap();
    (scenario.nodes, scenario.radio) = (36, None);
    (scenario.warmup, scenario.duration) = (SECOND * 15, SECOND);
    let network = scenario.network(1);
    let mut engine = Engine::bmlrp(&network, &Config::default(), 1).unwrap();
    moving::run(&mut engine, &network, &scenario, 1, &drop).unwrap();
    converge(&mut engine);
    let levels = checks::levels(&engine).unwrap();
    assert!(levels[0].len() > 36 * 10, "the nodes are not crowded");
    let last = Network::new(network.ids.clone(), levels[0].clone());
    assert!(levels == snapshot::levels(&last));
}
