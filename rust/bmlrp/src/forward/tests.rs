//! Packets in small networks. Names are the leading bits of identifiers.

use crate::testing::{named, Net, SECOND};
use crate::{Config, DropReason, Profile};

/// Node 0 reaches node 3 through node 1 or node 2. Returns the one that it uses, and the other.
fn diamond(profile: Profile) -> (Net, usize, usize) {
    let links = [(0, 1), (0, 2), (1, 3), (2, 3)];
    let mut net = Net::new(&Config::new(profile), &["00", "10", "11", "01"], &links);
    net.send(0, net.ids[3].address());
    let used = net.hops[0].1;
    (net.hops, net.ends) = (Vec::new(), Vec::new());
    (net, used, 3 - used)
}

#[test]
fn a_packet_that_fails_goes_round_at_once() {
    let (mut net, used, other) = diamond(Profile::Tuned);
    net.cut((0, used));
    net.send(0, net.ids[3].address());
    assert_eq!(net.hops, [(0, used), (0, other), (other, 3)]);
    assert_eq!(net.ends, [(3, None)]);
}

#[test]
fn under_paper_a_packet_that_fails_is_lost() {
    let (mut net, used, _) = diamond(Profile::Paper);
    net.cut((0, used));
    net.send(0, net.ids[3].address());
    assert_eq!(net.ends, [(0, Some(DropReason::LinkFailure))]);
}

#[test]
fn a_packet_waits_for_a_route_but_not_beyond_the_queue_time() {
    let mut net = Net::new(&Config::default(), &["0", "1"], &[]);
    net.send(0, net.ids[1].address());
    net.run(SECOND * 3);
    net.send(0, net.ids[1].address());
    net.run(SECOND * 5 / 2);
    net.links.push((0, 1));
    net.run(SECOND * 3);
    assert_eq!(net.ends, [(0, Some(DropReason::NoRoute)), (1, None)]);
}

#[test]
fn a_full_queue_drops_its_oldest_packet() {
    let config = Config {
        queue_packets: 2,
        ..Config::default()
    };
    let mut net = Net::new(&config, &["0", "1"], &[]);
    net.send(0, net.ids[1].address());
    (0..2).for_each(|_| net.send(0, named("01").address()));
    net.links.push((0, 1));
    net.run(SECOND * 4);
    assert_eq!(net.ends, [(0, Some(DropReason::QueueFull))]);
}

/// The last hop has no routing header to count the tries in, until it has failed once.
#[test]
fn a_last_hop_that_never_takes_a_unicast_is_not_tried_for_ever() {
    let mut net = Net::line(&Config::default(), &["0", "1"]);
    net.weak.push((0, 1));
    net.send(0, net.ids[1].address());
    net.run(SECOND * 60);
    assert_eq!(net.ends, [(0, Some(DropReason::LinkFailure))]);
    assert_eq!(net.hops.len(), 13);
}

#[test]
fn a_flow_leaves_a_link_that_carries_only_broadcasts() {
    let (mut net, used, _) = diamond(Profile::Tuned);
    net.weak.push((0, used));
    for _ in 0..240 {
        net.send(0, net.ids[3].address());
        net.run(SECOND / 4);
    }
    assert_eq!(net.ends, [(3, None); 240]);
    let failures = net.hops.iter().filter(|&&hop| hop == (0, used)).count();
    assert!(failures < 30, "{failures}");
}
