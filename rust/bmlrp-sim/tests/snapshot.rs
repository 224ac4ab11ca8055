//! The snapshot engine and the generated networks.

use std::collections::BTreeSet;
use std::fs;

use bmlrp::NodeId;
use bmlrp_sim::network::{components, links_in_range, uniform_range, Link, Network};
use bmlrp_sim::samples::Shape;
use bmlrp_sim::{snapshot, topology};

/// Theorem 1 on every level: nodes are joined exactly if they share the prefix and a physical path.
fn assert_levels_are_connected(network: &Network) {
    let physical = network.components();
    let mut levels = snapshot::levels(network);
    levels.push(Vec::new());
    for (level, links) in levels.iter().enumerate() {
        let prefixes = network
            .ids
            .iter()
            .map(|id| u64::from(id.bits()) >> (32 - level));
        let wanted: Vec<_> = prefixes.zip(&physical).collect();
        assert!(links
            .iter()
            .all(|&(a, b)| wanted[a as usize] == wanted[b as usize]));
        let parts = BTreeSet::from_iter(components(network.ids.len(), links));
        assert_eq!(
            parts.len(),
            BTreeSet::from_iter(wanted).len(),
            "level {level}"
        );
    }
}

#[test]
fn the_expected_levels_are_met_exactly() {
    let files: Vec<_> = fs::read_dir("tests/data/levels")
        .unwrap()
        .map(|f| f.unwrap().path())
        .collect();
    assert_eq!(files.len(), 10);
    for path in files {
        let mut file: serde_json::Value =
            serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
        let expected: Vec<Vec<Link>> =
            serde_json::from_value(file["expected_levels"].take()).unwrap();
        let network = topology::read(&path, 1).unwrap();
        assert_eq!(snapshot::levels(&network), expected, "{}", path.display());
    }
}

#[test]
fn every_level_of_every_shape_is_connected() {
    for seed in 0..150 {
        for shape in Shape::ALL {
            assert_levels_are_connected(&shape.sample(1 + seed as usize, seed));
        }
    }
}

#[test]
fn a_hub_is_no_obstacle() {
    for seed in 0..12 {
        assert_levels_are_connected(&Shape::Star.sample(1 + 2 * 659, seed));
    }
}

#[test]
fn two_black_nodes_find_each_other_across_a_long_white_line() {
    let last = 100_000;
    let bits = |n: u32| n << 14 | u32::from(n.is_multiple_of(last)) << 31;
    let ids = (0..=last).map(|n| NodeId::from_bits(bits(n))).collect();
    let line = Network::new(ids, (0..last).map(|n| (n, n + 1)));
    assert!(snapshot::levels(&line)[1].contains(&(0, last)));
}

#[test]
fn identifiers_that_differ_in_the_last_bit_share_all_32_levels() {
    let ids = [6, u32::MAX, 7].map(NodeId::from_bits).into();
    let levels = snapshot::levels(&Network::new(ids, [(0, 1), (1, 2)]));
    assert_eq!(levels[1..], vec![[(0, 2)]; 31]);
}

#[test]
fn a_network_without_links_has_only_level_0() {
    for nodes in [0, 1] {
        assert_eq!(snapshot::levels(&Network::uniform(nodes, 1.0, 1)), [[]]);
    }
}

#[test]
fn a_uniform_network_links_all_pairs_in_range_and_the_long_links() {
    for nodes in [2, 3, 17, 400] {
        let network = Network::uniform(nodes, 0.0, 7);
        let at = network.positions.as_ref().unwrap();
        let pairs = (0..nodes).flat_map(|a| (a + 1..nodes).map(move |b| (a, b)));
        let distance = |a: usize, b: usize| (at[a][0] - at[b][0]).hypot(at[a][1] - at[b][1]);
        let near = pairs.filter(|&(a, b)| distance(a, b) <= uniform_range(nodes));
        let near: Vec<Link> = near.map(|(a, b)| (a as u32, b as u32)).collect();
        assert_eq!(network.links, near);
        assert_eq!(links_in_range(at, 2.0).len(), nodes * (nodes - 1) / 2);
    }
    let links = |long_links| Network::uniform(400, long_links, 7).links.len();
    assert_eq!(links(0.1), links(0.0) + 20);
}
