//! The live protocol against the paper's figures and a literal model of its algorithms.

use std::fs;
use std::path::Path;

use bmlrp::{Config, NodeId, Profile, Router};
use bmlrp_sim::live::Engine;
use bmlrp_sim::network::{ordered, Link, Network};
use bmlrp_sim::{snapshot, topology};

use crate::{checks, figure2};

fn converged(network: &Network, profile: Profile) -> Engine<Router> {
    let mut engine = Engine::bmlrp(network, &Config::new(profile), 1).unwrap();
    crate::converge(&mut engine);
    engine
}

#[test]
fn both_profiles_reach_the_expected_levels() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/levels");
    let mut files = 0;
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let network = topology::read(&path, 1).unwrap();
        let json: serde_json::Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
        for profile in [Profile::Paper, Profile::Tuned] {
            let label = |node: u32| &network.labels[node as usize];
            let labelled = |links: &Vec<Link>| -> Vec<_> {
                links.iter().map(|&(a, b)| [label(a), label(b)]).collect()
            };
            let levels = checks::levels(&converged(&network, profile)).unwrap();
            let levels = serde_json::json!(levels.iter().map(labelled).collect::<Vec<_>>());
            assert_eq!(levels, json["expected_levels"], "{path:?} {profile:?}");
        }
        files += 1;
    }
    assert_eq!(files, 10);
}

#[test]
fn node_0_holds_the_table_of_figure_2d() {
    let engine = converged(&figure2::network(), Profile::Paper);
    let number = |id: NodeId| id.bits() << 1 >> 28;
    let edges = engine.node(0).unwrap().tables().remove(0).edges.into_iter();
    let mut edges: Vec<Link> = edges.map(|(a, b)| ordered(number(a), number(b))).collect();
    edges.sort_unstable();
    assert_eq!(edges, figure2::TABLE);
}

#[test]
fn live_equals_snapshot_on_a_larger_network() {
    let network = Network::uniform(300, 0.05, 7);
    for profile in [Profile::Paper, Profile::Tuned] {
        let live = checks::levels(&converged(&network, profile)).unwrap();
        assert!(live == snapshot::levels(&network), "{profile:?}");
    }
}
