//! Our reading of URBAN_XOR.

use bmlrp::Config;
use bmlrp_sim::live::script::{Action, Cue};
use bmlrp_sim::live::{still, urban_xor};
use bmlrp_sim::network::Network;

fn run(network: &Network, bucket_size: usize, script: Vec<Cue>) -> still::Report {
    let config = Config::default();
    let mut engine = urban_xor::engine(network, &config, bucket_size, 1).unwrap();
    let plan = still::Plan {
        script,
        ..still::Plan::new(&config, 1)
    };
    still::run(&mut engine, &plan, &drop).unwrap()
}

#[test]
fn with_room_for_all_every_node_learns_all_others() {
    let report = run(&crate::line(12), 12, Vec::new());
    assert_eq!(report.known_nodes_mean, Some(11.0));
    assert_eq!((report.delivered, report.stretch_first), (132, Some(1.0)));
}

#[test]
fn the_default_buckets_deliver_in_a_dense_network_and_only_hellos_go_on() {
    let network = Network::uniform(200, 0.0, 1);
    let report = run(&network, urban_xor::BUCKET_SIZE, Vec::new());
    assert!(report.known_nodes_max < Some(100.0), "{report:?}");
    assert_eq!(report.delivered, 1000, "{report:?}");
    assert!(report.idle_bytes_per_node_s < 22.0, "{report:?}");
}

#[test]
fn small_buckets_stay_empty_though_a_fitting_node_exists() {
    let report = run(&Network::uniform(200, 0.0, 1), 1, Vec::new());
    assert!(report.delivered < report.pairs, "{report:?}");
    assert!(report.drops.keys().eq(&["no-route"]), "{report:?}");
}

#[test]
fn routes_go_round_a_broken_link() {
    let mut ring = crate::line(10);
    ring.links.insert(1, (0, 9));
    let cut = Cue {
        at: crate::SECOND * 30,
        action: Action::Cut(4, 5),
    };
    let report = run(&ring, 8, vec![cut]);
    assert_eq!((report.links, report.delivered), (9, 90), "{report:?}");
}
