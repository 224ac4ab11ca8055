//! The paper's figures, and the smallest example of each correction in `docs/reference/paper.md`.

mod figure2;
mod literal;

use std::collections::BTreeSet;
use std::path::Path;

use bmlrp::NodeId;
use bmlrp_sim::network::{Link, Network};
use bmlrp_sim::samples::Shape;
use bmlrp_sim::{snapshot, topology};
use literal::{one_sided, Level, Links, Reading};
use petgraph::graphmap::UnGraphMap;

/// `bits` holds each node's leading bits.
fn network(bits: &str, links: &[Link]) -> Network {
    let id =
        |word: &str| NodeId::from_bits(u32::from_str_radix(word, 2).unwrap() << (32 - word.len()));
    Network::new(bits.split(' ').map(id).collect(), links.iter().copied())
}

/// The choices on level 0 under `reading`, after checking that the corrected ones are `expected`.
fn choices(network: &Network, expected: &[Link], reading: Reading) -> BTreeSet<(u32, u32)> {
    assert_eq!(literal::levels(network)[1], expected);
    assert_eq!(snapshot::levels(network)[1], expected);
    Level::physical(network).choices(reading)
}

#[test]
fn correction_1_connect_inside_goes_past_an_empty_half() {
    let line = network("10 0 11", &[(0, 1), (1, 2)]);
    assert!(choices(&line, &[(0, 2)], Reading::StopAtEmptyHalf).is_empty());
}

#[test]
fn correction_2_condition_5_links_to_e2_only() {
    let fork = network("100 00 01 110 111", &[(0, 1), (1, 2), (2, 3), (2, 4)]);
    let printed = choices(&fork, &[(0, 3), (1, 2), (3, 4)], Reading::LinkToEveryD);
    assert_eq!(one_sided(&printed), [(0, 4)]);
}

#[test]
fn correction_2_condition_5_links_nothing_when_e1_is_e2() {
    // Node 0 is next to both white nodes, so it is both e1 and e2 of the path 0, 1, 2, 3.
    let links = [(0, 1), (0, 2), (1, 2), (2, 3), (2, 4)];
    let kite = network("100 00 01 111 110", &links);
    let printed = choices(&kite, &[(0, 4), (1, 2), (3, 4)], Reading::LinkToEveryD);
    assert_eq!(one_sided(&printed), [(0, 3)]);
}

#[test]
fn correction_3_ties_go_to_the_least_identifier() {
    // 100 and 110 are as close as 101 and 111.
    let star = network("100 111 101 110 0", &[(0, 4), (1, 4), (2, 4), (3, 4)]);
    let printed = choices(&star, &[(0, 2), (0, 3), (1, 3)], Reading::OwnOrderForTies);
    assert_eq!(one_sided(&printed), [(1, 2), (3, 0)]);
}

#[test]
fn correction_4_paths_are_not_tried_one_by_one() {
    let white_clique = |size: u32| {
        let pairs = (0..size).flat_map(|a| (0..a).map(move |b| (b, a)));
        Network::new(
            (0..size).map(|n| NodeId::from_bits(n << 16)).collect(),
            pairs,
        )
    };
    let paths = |size| {
        let clique = white_clique(size);
        Level::physical(&clique)
            .paths(&UnGraphMap::from_edges(&clique.links), &[0, 1])
            .len()
    };
    assert_eq!([4, 6, 8, 10].map(paths), [4, 64, 1956, 109_600]);

    let clique = white_clique(200);
    assert_eq!(snapshot::levels(&clique)[1], clique.links);
}

#[test]
fn correction_5_a_node_cannot_tell_that_it_sees_its_whole_level() {
    let pair = network("0 10", &[(0, 1)]);
    let line = network("0 10 11", &[(0, 1), (1, 2)]);
    assert_eq!(
        Level::physical(&pair).tables()[0],
        Level::physical(&line).tables()[0]
    );
}

#[test]
fn correction_6_figure_1_has_two_equally_near_next_hops() {
    let figure = topology::read(Path::new("tests/data/levels/figure1.json"), 1).unwrap();
    let (router, destination) = (1, figure.ids[15]);
    let progress = |node: u32| figure.ids[node as usize].common_prefix(destination);
    let levels = snapshot::levels(&figure);
    let neighbours = levels[1]
        .iter()
        .filter(|link| link.0 == router)
        .map(|link| link.1);
    let nearer = neighbours.filter(|&node| progress(node) > progress(router));
    let bits: Vec<u32> = nearer
        .map(|node| figure.ids[node as usize].bits() >> 27)
        .collect();
    assert_eq!(bits, [0b01010, 0b01011]);
}

#[test]
fn figure_2d_is_the_table_of_node_0() {
    assert_eq!(
        Level::physical(&figure2::network()).tables()[0],
        Links::from(figure2::TABLE)
    );
}

#[test]
fn figure_4_is_met_within_a_half() {
    const SEEDS: u64 = 2;
    let mut curves: Vec<(f64, Vec<f64>)> = Vec::new();
    for line in include_str!("data/figure4.csv").lines().skip(1) {
        let cells: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        match curves.last_mut() {
            Some((long_links, degrees)) if *long_links == cells[0] => degrees.push(cells[2]),
            _ => curves.push((cells[0], vec![cells[2]])),
        }
    }
    assert_eq!(curves.len(), 4);
    for (long_links, printed) in curves {
        let mut mean = [0.0; 32];
        for seed in 1..=SEEDS {
            let mut sums = mean.iter_mut();
            snapshot::for_each_level(&Network::uniform(1 << 14, long_links, seed), |level| {
                *sums.next().unwrap() += level.mean_degree() / SEEDS as f64;
            });
        }
        let is_close = printed.iter().zip(mean).all(|(a, b)| (a - b).abs() <= 0.5);
        assert!(is_close, "{long_links}: {mean:?} against {printed:?}");
    }
}

#[test]
fn the_snapshot_equals_the_algorithms_word_for_word() {
    for seed in 0..150 {
        for shape in Shape::ALL {
            // Trying every path is affordable only where there are few.
            let most = if shape == Shape::Geometric { 6 } else { 14 };
            let network = shape.sample(2 + seed as usize % most, seed);
            assert_eq!(
                snapshot::levels(&network),
                literal::levels(&network),
                "{shape:?} {seed}"
            );
        }
    }
}
