//! What a router adds to its identities.

use crate::testing::{named, Net, RADIO, SECOND};
use crate::{Config, DropReason, Router};

fn line() -> Net {
    Net::line(&Config::default(), &["000", "100", "110", "010"])
}

#[test]
fn a_second_address_is_reached_while_the_host_has_it() {
    let (mut net, second) = (line(), named("111").address());
    let first = net.ids[3].address();
    for addresses in [&[first, second][..], &[first]] {
        net.routers[3]
            .set_interface(net.now, RADIO, addresses, 1500)
            .unwrap();
        net.run(SECOND * 60);
        net.send(0, second);
        net.run(SECOND * 60);
    }
    assert!(
        matches!(net.ends[..], [(3, None), (_, Some(_))]),
        "{:?}",
        net.ends
    );
}

#[test]
fn a_host_that_does_not_forward_is_reached_but_not_passed() {
    let mut net = line();
    net.routers[2].set_forwarding(net.now, false);
    net.run(SECOND * 60);
    net.send(2, net.ids[3].address());
    net.send(1, net.ids[2].address());
    net.send(3, net.ids[0].address());
    net.run(SECOND * 60);
    assert!(
        matches!(net.ends[..], [(3, None), (2, None), (3, Some(_))]),
        "{:?}",
        net.ends
    );
}

#[test]
fn waiting_packets_are_dropped_with_the_last_interface() {
    let mut net = Net::new(&Config::default(), &["0"], &[]);
    net.send(0, named("1").address());
    net.routers[0].remove_interface(net.now, RADIO);
    net.run(SECOND / 100);
    assert_eq!(net.ends, [(0, Some(DropReason::NoRoute))]);
}

#[test]
fn tracing_explains_every_topic_and_changes_nothing() {
    let run = |tracing| {
        let mut net = line();
        net.routers[0].set_tracing(tracing);
        net.links.push((0, 3));
        net.run(SECOND * 10);
        net.send(0, net.ids[2].address());
        let events = std::iter::from_fn(|| net.routers[0].poll_event());
        let topics: std::collections::BTreeSet<_> = events.map(|event| event.topic()).collect();
        (Vec::from_iter(topics), net.frames)
    };
    let (quiet, traced) = (run(false), run(true));
    assert_eq!(
        (quiet.0, traced.0),
        (vec![], vec!["forward", "link", "round"])
    );
    assert_eq!(quiet.1, traced.1);
}

#[test]
fn a_packet_is_a_duplicate_from_its_second_arrival() {
    let mut router = Router::new(&Config::default(), 1).unwrap();
    let arrivals = [(0, b"a"), (1, b"b"), (29, b"a"), (100, b"a")];
    let duplicates = arrivals.map(|(now, identity)| router.is_duplicate(SECOND * now, identity));
    assert_eq!(duplicates, [false, false, true, false]);
}
