//! Packets in small networks. Names are the leading bits of identifiers.

use crate::base::id::{Cost, Level};
use crate::testing::{named, Net, SECOND};
use crate::wire::header::{Aim, Header};
use crate::wire::route::SourceRoute;
use crate::wire::DATA_PROTOCOL;
use crate::{Config, DropReason, Mechanism, Output, Packet, PacketId, Profile};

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
fn a_destination_that_fills_the_queue_loses_only_its_own_packets() {
    let config = Config {
        queue_packets: 3,
        ..Config::default()
    };
    let mut net = Net::new(&config, &["0", "1"], &[]);
    net.send(0, net.ids[1].address());
    (0..4).for_each(|_| net.send(0, named("01").address()));
    net.links.push((0, 1));
    net.run(SECOND * 4);
    let full = (0, Some(DropReason::QueueFull));
    assert_eq!(net.ends, [full, full, (1, None)]);
}

#[test]
fn after_a_split_packets_wait_at_their_source_and_arrive_when_it_heals() {
    let names = Vec::from_iter((0..16).map(|n| format!("{:04b}", n * 7 % 16)));
    let names = Vec::from_iter(names.iter().map(String::as_str));
    // By the second time, level 0 is stable again.
    for seconds in [6, 60] {
        let mut net = Net::line(&Config::default(), &names);
        net.cut((11, 12));
        net.send(0, net.ids[15].address());
        net.run(SECOND * seconds);
        (net.hops, net.ends) = (Vec::new(), Vec::new());
        net.send(0, net.ids[15].address());
        assert_eq!(net.hops, []);
        net.links.push((11, 12));
        net.run(SECOND * 10);
        assert_eq!((net.hops.len(), net.ends), (15, vec![(15, None)]));
    }
}

#[test]
fn a_crowd_in_a_small_network_learns_of_a_far_split() {
    let names = Vec::from_iter((0..30).map(|n| format!("{:05b}", n * 7 % 32)));
    let names = Vec::from_iter(names.iter().map(String::as_str));
    let crowd = (0..22).flat_map(|a| (0..a).map(move |b| (b, a)));
    let links = Vec::from_iter(crowd.chain((22..30).map(|n| (n - 1, n))));
    let mut net = Net::new(&Config::default(), &names, &links);
    net.cut((27, 28));
    net.run(SECOND * 20);
    for source in 0..22 {
        net.send(source, net.ids[29].address());
    }
    assert_eq!(net.hops, []);
}

/// The last hop has no routing header to count the tries in, until it has failed once.
#[test]
fn a_last_hop_that_never_takes_a_unicast_is_not_tried_for_ever() {
    let mut net = Net::line(&Config::default(), &["0", "1"]);
    net.weak.push((0, 1));
    net.send(0, net.ids[1].address());
    net.run(SECOND * 60);
    assert_eq!(net.ends, [(0, Some(DropReason::LinkFailure))]);
    assert!((2..20).contains(&net.hops.len()));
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

/// More nodes than level 0 holds.
fn long_line(config: &Config) -> Net {
    let names = Vec::from_iter((0..80).map(|n| format!("{:07b}", n * 37 % 128)));
    Net::line(config, &Vec::from_iter(names.iter().map(String::as_str)))
}

#[test]
fn only_the_levels_find_a_far_node_and_the_counters_say_so() {
    let trip = |without: &[Mechanism], to: usize| {
        let mut config = Config::default();
        config.without.extend(without);
        let mut net = long_line(&config);
        net.send(0, net.ids[to].address());
        let sum = |count: fn(&crate::Stats) -> u64| -> u64 {
            net.routers.iter().map(|r| count(r.stats())).sum()
        };
        assert_eq!(sum(|stats| stats.data_hops), net.hops.len() as u64);
        let arrived = net.ends == [(to, None)];
        (arrived, sum(|stats| stats.upper_level_hops) > 0)
    };
    assert_eq!(trip(&[], 2), (true, false));
    assert_eq!(trip(&[], 79), (true, true));
    assert_eq!(trip(&[Mechanism::Levels], 2), (true, false));
    assert_eq!(trip(&[Mechanism::Levels], 79), (false, false));
}

/// An earlier relay believed that the way to a peer of this one begins with a far node. This one
/// knows the reverse.
#[test]
fn two_ways_that_begin_with_each_other_are_not_followed_in_a_circle() {
    let mut net = long_line(&Config::default());
    let relay = &mut net.routers[40];
    let tables = relay.tables();
    let is_far = |&to: &_| tables[0].routes.iter().all(|near| near.to != to);
    let far = tables[1].routes.iter().map(|way| way.to).filter(is_far);
    let pairs = far.flat_map(|far| tables[1].peers.iter().map(move |&peer| [peer, far]));

    let mut seen = 0;
    for (stack @ [peer, _], id) in pairs.zip(1_000..) {
        let mut header = Header::none(17);
        (header.aim, header.route) = (Aim::Node, SourceRoute::along(stack, Level::PHYSICAL));
        header.route.waypoints[0].cost = Some(Cost(1));
        header.route.waypoints[0].tried.push(net.ids[0]);
        let packet = Packet {
            id: PacketId(id),
            destination: peer.address(),
            protocol: DATA_PROTOCOL,
            header: &header.encode(peer),
        };
        relay.handle_packet(net.now, packet);
        let Some(Output::Forward { header, .. }) = relay.poll_output() else {
            panic!("the packet was not sent on");
        };
        if let Ok(header) = Header::decode(peer, &header) {
            assert!(header.route.waypoints[1..].iter().all(|w| w.node != peer));
            seen += 1;
        }
    }
    assert!(seen > 0);
}
