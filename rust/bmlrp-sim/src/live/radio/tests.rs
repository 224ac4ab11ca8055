//! The radios among a few nodes, with no protocol.

use super::*;
use crate::live::medium::Interface;

fn hop(node: u32) -> Hop {
    let (interface, address) = (InterfaceId(0), Ipv4Addr::from_bits(node + 1));
    Hop { interface, address }
}

fn unicast(to: u32) -> Frame {
    Frame::Unicast(hop(to), vec![0; 72])
}

/// Hands the frames over in the first tick, and gives all that follows at 11 Mb/s.
fn run(links: &[(u32, u32)], loss: f32, frames: impl IntoIterator<Item = (u32, Frame)>) -> Outcome {
    let mut medium = Medium::new(3);
    (0..3).for_each(|node| medium.set_interface(node.into(), Interface::new(hop(node).address)));
    medium.replace_links(links.iter().map(|&(a, b)| (a, b, loss)));
    let mut radios = Radios::new(3, Rate::Eleven, 1);
    for (node, frame) in frames {
        radios.send(0, node, frame);
    }
    let outcome = radios.run(10_000, &medium, &Channel::default());
    assert!(radios.is_idle());
    outcome
}

fn on_air(outcome: &Outcome) -> (u64, u64) {
    (outcome.traffic.air_frames, outcome.traffic.air_us)
}

fn arrivals(outcome: &Outcome) -> usize {
    let arrival =
        |event: &&Event| !matches!(event.what, What::FrameFailed(..) | What::Acknowledged(..));
    outcome.events.iter().filter(arrival).count()
}

#[test]
fn a_broadcast_is_sent_once_and_a_unicast_is_acknowledged() {
    let links = [(0, 1), (0, 2)];
    let outcome = run(&links, 0.0, [(0, Frame::Broadcast([0; 72].into()))]);
    assert_eq!((on_air(&outcome), arrivals(&outcome)), ((1, 286), 2));
    let outcome = run(&links, 0.0, [(0, unicast(2))]);
    assert_eq!(on_air(&outcome), (2, 286 + 203));
    assert!(matches!(
        outcome.events[..],
        [
            Event { node: 2, .. },
            Event {
                node: 0,
                what: What::Acknowledged(_, 1)
            }
        ]
    ));
}

#[test]
fn a_unicast_to_a_lost_neighbour_fails_after_seven_attempts() {
    let outcome = run(&[(0, 1)], 0.0, [(0, unicast(2))]);
    assert_eq!(on_air(&outcome), (7, 7 * 286));
    assert_eq!((outcome.events.len(), arrivals(&outcome)), (1, 0));
}

#[test]
fn a_lost_acknowledgement_makes_no_second_arrival() {
    let outcome = run(&[(0, 1)], 0.1, (0..100).map(|_| (0, unicast(1))));
    assert_eq!(arrivals(&outcome), 100);
    assert!(on_air(&outcome).0 > 215);
}

#[test]
fn senders_take_turns_only_if_they_hear_each_other() {
    // Each frame lasts longer than a tick.
    let heard_between = |links: &[(u32, u32)]| {
        let frames = [0, 2].map(|node| (node, Frame::Broadcast([0; 1480].into())));
        let events = run(links, 0.0, frames).events;
        events.iter().filter(|event| event.node == 1).count()
    };
    assert_eq!(heard_between(&[(0, 1), (1, 2), (0, 2)]), 2);
    assert_eq!(heard_between(&[(0, 1), (1, 2)]), 0);
}

#[test]
fn senders_that_draw_the_same_slot_try_again() {
    let frames = (0..200).map(|count| (count % 2 * 2, unicast(1)));
    let outcome = run(&[(0, 1), (1, 2), (0, 2)], 0.0, frames);
    assert_eq!(arrivals(&outcome), 200);
    // About one turn in 32 costs both senders a retry.
    assert!((402..430).contains(&on_air(&outcome).0));
}

#[test]
fn a_queue_drops_what_is_too_much_or_too_old() {
    let packet = |serial| Datagram::new(serial, Duration::ZERO, hop(2).address, false);
    let frames = (0..600).map(|serial| (0, Frame::Packet(hop(2), Box::new(packet(serial)))));
    let outcome = run(&[], 0.0, frames);
    assert!(outcome.fates.iter().all(|fate| fate.end == End::RadioQueue));
    let at_once = outcome.fates.iter().filter(|fate| fate.delay < TICK);
    assert_eq!(at_once.count(), 100);
    // Seven attempts take about 33 ms.
    assert!((10..20).contains(&outcome.events.len()));
    assert_eq!(outcome.events.len() + outcome.fates.len(), 600);
}
