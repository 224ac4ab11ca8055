//! The levels of small networks. Names are the leading bits of identifiers.

use crate::testing::{named, Net, SECOND};
use crate::{Config, Profile};

fn profiles() -> [Config; 2] {
    [Profile::Paper, Profile::Tuned].map(Config::new)
}

#[test]
fn nodes_of_one_colour_are_linked_across_the_other() {
    for config in profiles() {
        let net = Net::line(&config, &["000", "100", "110", "010", "001"]);
        let level = |level| {
            (0..5)
                .map(|node| net.peers(node, level))
                .collect::<Vec<_>>()
        };
        assert_eq!(level(1), [vec![3], vec![2], vec![1], vec![0, 4], vec![3]]);
        assert_eq!(level(2), [vec![4], vec![], vec![], vec![], vec![0]]);
    }
}

#[test]
fn virtual_links_end_with_the_physical_one_below_and_return_with_it() {
    for config in profiles() {
        let mut net = Net::line(&config, &["000", "100", "110", "010", "001"]);
        net.cut((1, 2));
        net.run(SECOND * 30);
        assert_eq!([net.peers(0, 1), net.peers(4, 2)], [[]; 2]);
        net.links.push((1, 2));
        net.run(SECOND * 30);
        assert_eq!([net.peers(0, 1), net.peers(4, 2)], [[3], [0]]);
    }
}

#[test]
fn nodes_rest_only_while_they_carry_no_packets() {
    let mut net = Net::line(&Config::default(), &["0", "1"]);
    for _ in 0..60 {
        net.send(0, net.ids[1].address());
        net.run(SECOND);
    }
    assert!((110..130).contains(&std::mem::take(&mut net.frames).len()));
    net.run(SECOND * 120);
    assert!((65..85).contains(&net.frames.len()));
}

#[test]
fn a_node_whose_packets_wait_for_a_route_does_not_rest() {
    let mut net = Net::new(&Config::default(), &["0"], &[]);
    for _ in 0..40 {
        net.send(0, named("1").address());
        net.run(SECOND);
    }
    assert!((36..44).contains(&net.frames.len()));
}

#[test]
fn a_resting_neighbour_that_leaves_is_given_up_after_three_of_its_hellos() {
    let mut net = Net::line(&Config::default(), &["0", "1"]);
    net.cut((0, 1));
    net.run(SECOND * 9);
    assert_eq!(net.peers(0, 0), [1]);
    net.run(SECOND * 5);
    assert_eq!(net.peers(0, 0), []);
}

#[test]
fn settled_levels_send_nothing_but_bare_hellos() {
    // At rest a hello comes a quarter as often, and takes a byte more to say so.
    let expected = [(450..550, 10), (112..138, 11)];
    for (config, (hellos, length)) in profiles().into_iter().zip(expected) {
        let mut net = Net::line(&config, &["000", "100", "110", "010", "001"]);
        net.run(SECOND * 100);
        assert!(hellos.contains(&net.frames.len()));
        assert!(net
            .frames
            .iter()
            .all(|(unicast, bytes)| !unicast && bytes.len() == length));
    }
}
