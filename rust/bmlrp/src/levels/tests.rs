//! The levels of small networks. Names are the leading bits of identifiers.

use crate::testing::{Net, SECOND};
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
fn settled_levels_send_nothing_but_bare_hellos() {
    for config in profiles() {
        let mut net = Net::line(&config, &["000", "100", "110", "010", "001"]);
        net.run(SECOND * 100);
        assert!((450..550).contains(&net.frames.len()));
        assert!(net
            .frames
            .iter()
            .all(|(unicast, bytes)| !unicast && bytes.len() == 10));
    }
}
