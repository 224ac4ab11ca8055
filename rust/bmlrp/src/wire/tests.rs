//! Byte vectors of format version 3, which `docs/reference/wire-format.md` explains.

use std::time::Duration;

use super::frame::{self, Ahead, Frame, Hello, Packets, Request};
use super::header::{Aim, Header};
use super::message::{Message, Topic, Update};
use super::offer::{Network, State, Way};
use super::shared::{Content, Item};
use super::*;
use crate::advert::sync::{Diff, Version};
use crate::advert::{Entry, Kind};
use crate::base::id::{Cost, Level};
use crate::base::prefix::Prefix;
use crate::testing::node;
use crate::wire::route::SourceRoute;

fn hello() -> Hello {
    let changes = vec![
        Entry::mark(Kind::View, node(1), node(4)),
        Entry::mark(Kind::View, node(1), node(9)),
        Entry::mark(Kind::View, node(2), node(7)).withdrawal(),
        Entry {
            cost: Cost(5),
            hops: 2,
            ..Entry::mark(Kind::Near, node(1), node(8))
        },
    ];
    Hello {
        sender: node(1),
        tuned: true,
        leaf: false,
        sequence: 7,
        interval: Duration::from_secs(1),
        diff: Diff {
            version: Version(0x0102_0304),
            base: Some(Version(0x0102_0303)),
            changes,
        },
        requests: vec![Request {
            publisher: node(3),
            have: Some(5),
        }],
        offers: None,
    }
}

const HELLO: [u8; 26] = [
    0x30, 0x09, 0, 7, 100, 1, 2, 3, 4, 2, 3, 0x00, 2, 5, 4, 0x11, 3, 0, 6, 0x2a, 0, 9, 5, 1, 2,
    0x85,
];

#[test]
fn a_hello_has_these_bytes() {
    assert_eq!(hello().encode(node(1)), HELLO);
    assert_eq!(
        Frame::decode(node(1), &HELLO),
        Ok(Frame::Hello(hello(), None))
    );
    assert_eq!(
        describe_frame(node(1).address(), &HELLO).unwrap(),
        "hello 7 from 10.1.0.1 version 16909060 +3 -1 asks [10.1.0.3]"
    );
}

#[test]
fn addresses_that_lie_close_are_a_bitmap() {
    let mut hello = hello();
    let heard = |to| Entry::mark(Kind::Heard, node(1), node(to));
    hello.diff.changes = [4, 5, 12, 13].map(heard).to_vec();
    hello.requests.clear();
    let bytes = hello.encode(node(1));
    assert_eq!(bytes[10..], [1, 0x40, 5, 5, 0b1000_0001, 1]);
    assert_eq!(
        Frame::decode(node(1), &bytes),
        Ok(Frame::Hello(hello, None))
    );
}

#[test]
fn offers_have_these_bytes_and_impossible_ones_are_refused() {
    let network = |inside, address: [u8; 4], length| Network {
        inside,
        prefix: Prefix::new(address.into(), length).unwrap(),
    };
    let way = |state, gateway| Way {
        state,
        gateway: node(gateway),
        parent: node(2),
        cost: Cost(3),
    };
    let mut hello = hello();
    hello.offers = Some(vec![
        (network(false, [0; 4], 0), way(State::Open, 9)),
        (network(false, [8, 8, 8, 8], 32), way(State::Closed, 5)),
        (network(true, [10, 16, 0, 0], 12), way(State::Open, 9)),
    ]);
    let bytes = hello.encode(node(1));
    let offers = [2, 8, 8, 3, 3, 0, 76, 10, 16, 6, 4, 3, 3, 32, 8, 8, 8, 8];
    assert_eq!((bytes[1], &bytes[HELLO.len()..]), (0x19, &offers[..]));
    assert_eq!(
        Frame::decode(node(1), &bytes),
        Ok(Frame::Hello(hello, None))
    );
    assert!(describe_frame(node(1).address(), &bytes)
        .unwrap()
        .ends_with(
        "networks [0.0.0.0/0@10.1.0.9/3 8.8.8.8/32@10.1.0.5/lost inside:10.16.0.0/12@10.1.0.9/3]"
    ));

    for bad in [
        &[7, 8, 3, 3, 0][..],
        &[4, 8, 3, 3, 33],
        &[4, 8, 3, 3, 4, 1],
        &[8, 8, 3, 3, 0, 0],
    ] {
        let frame = [&bytes[..HELLO.len()], &[1], bad].concat();
        assert!(
            matches!(Frame::decode(node(1), &frame), Err(WireError::Invalid(_))),
            "{bad:?}"
        );
    }
}

#[test]
fn a_header_for_a_gateway_has_these_bytes_also_when_sent_ahead() {
    let destination = NodeId::from_address([10, 1, 1, 9].into());
    let header = Header {
        protocol: 6,
        aim: Aim::Gateway(node(9)),
        route: SourceRoute::along([node(8)], Level(2)),
    };
    let bytes = [0x32, 6, 0x80, 2, 4, 1, 16];
    assert_eq!(header.encode(destination), bytes);
    assert_eq!(Header::decode(destination, &bytes), Ok(header));

    let packets = Packets {
        source: node(3),
        destination,
        protocol: 6,
        ttl: 63,
        only: Some(4),
    };
    let ahead = Ahead {
        packets,
        header: &bytes,
    };
    let frame = ahead.encode(node(1));
    assert_eq!(frame, [&[0x36, 2, 0x88, 2, 63, 5][..], &bytes].concat());
    assert_eq!(Frame::decode(node(1), &frame), Ok(Frame::Ahead(ahead)));
    assert!(Frame::decode(node(1), &frame[..frame.len() - 1]).is_err());
    assert_eq!(
        describe_frame(node(1).address(), &frame).unwrap(),
        "header ahead of 10.1.0.3 > 10.1.1.9 ttl 63 protocol 6 to gateway 10.1.0.9 via [10.1.0.8/2]"
    );
}

#[test]
fn a_header_has_these_bytes() {
    let mut route = SourceRoute::along([node(9), node(8)], Level(3));
    route.waypoints[1].cost = Some(Cost(6));
    route.waypoints[1].tried.extend([node(1), node(2)]);
    route.salvages = 20;
    route.record((node(1), Cost::ONE));
    let header = Header {
        protocol: 17,
        aim: Aim::Node,
        route,
    };
    let bytes = [0x30, 17, 11, 0, 24, 1, 26, 6, 8, 11, 20, 1, 8, 1];
    assert_eq!(header.encode(node(9)), bytes);
    assert_eq!(Header::decode(node(9), &bytes), Ok(header));
    assert_eq!(
        header_length(&[&bytes[..], b"payload"].concat()),
        Ok(bytes.len())
    );
    assert_eq!(
        header_waypoints(node(9).address(), &bytes),
        Ok(vec![node(8), node(9)])
    );
}

#[test]
fn an_update_survives_a_message() {
    let (origin, mut diff) = (node(1), hello().diff);
    diff.changes[3].hops = 300;
    let update = Update {
        wants: true,
        asks: false,
        missing: true,
        ack: Some(Version(9)),
        diff,
    };
    let target = NodeId::from_bits(origin.bits() ^ 1);
    let body = update.encode(origin);
    let topic = Topic::Nearest(Level(3));
    let message = Message {
        topic,
        patient: true,
        origin,
        target,
        hops_left: 200,
        route: SourceRoute::default(),
        body: &body,
    };
    let mut bytes = Vec::new();
    message.encode(&mut bytes, node(5));
    assert_eq!(bytes[0], 0x63);
    assert_eq!(frame::messages(node(5), &bytes), Ok(vec![message]));
    assert_eq!(Update::decode(origin, &body), Ok(update));
}

fn section(to: u8, messages: &[u8], prompt: bool) -> Item<'_> {
    let messages = [messages, &[]];
    Item {
        to: node(to),
        number: 7,
        content: Content::Section { messages, prompt },
    }
}

/// The messages of each section of a frame from node 1.
fn sections(frame: &[u8]) -> Result<Vec<Vec<u8>>, WireError> {
    let (Frame::Shared(items) | Frame::Hello(_, Some(items))) = Frame::decode(node(1), frame)?
    else {
        panic!("no items")
    };
    let mut sections = Vec::new();
    items.read(|item| {
        if let Content::Section { messages, .. } = item.content {
            sections.push(messages.concat());
        }
        Ok(())
    })?;
    Ok(sections)
}

#[test]
fn a_shared_frame_has_these_bytes() {
    let report = [0, 0, 3, 9, 0, 0];
    let bytes = [&[0x34, 1, 5, 1, 2, 2, 0, 7, 24][..], &report, &[7, 0, 7, 1]].concat();
    let ack = Item {
        to: node(4),
        number: 0x0102,
        content: Content::Ack,
    };
    let items = [ack, section(3, &report, false), section(6, &[], true)];
    assert_eq!(frame::shared(node(1), &mut &items[..], 100), bytes);
    assert_eq!(
        describe_frame(node(1).address(), &bytes).unwrap(),
        "shared receipts [10.1.0.4#258] for 10.1.0.3#7 (report 10.1.0.1 > 10.1.0.2 via []) \
         probe 10.1.0.6#7"
    );
}

#[test]
fn a_section_leaves_out_the_tail_that_it_shares() {
    let messages = [
        b"a, the same".to_vec(),
        b"bc, the same".to_vec(),
        b"another one".to_vec(),
    ];
    let items = [0, 1, 2].map(|n| section(3, &messages[n], false));
    let frame = frame::shared(node(1), &mut &items[..], 100);
    assert_eq!(frame[17..24], [2, 0, 7, 10, 10, b'b', b'c']);
    assert_eq!(sections(&frame).unwrap(), messages);
    let first_has_a_tail = [0x34, 0, 2, 0, 7, 2, 1];
    assert_eq!(
        sections(&first_has_a_tail),
        Err(WireError::Invalid("tail of a section"))
    );
}

#[test]
fn as_many_items_ride_on_a_hello_as_fit() {
    let items = [section(3, &[1; 10], false), section(4, &[2; 10], false)];
    let (mut frame, mut left) = (HELLO.to_vec(), &items[..]);
    frame::append(&mut frame, node(1), &mut left, HELLO.len() + 20);
    assert_eq!(
        (sections(&frame).unwrap(), left),
        (vec![vec![1; 10]], &items[1..])
    );
}

#[test]
fn damage_is_named() {
    let decode = |bytes: &[u8]| Frame::decode(node(1), bytes).unwrap_err();
    for length in 0..HELLO.len() {
        assert!(matches!(decode(&HELLO[..length]), WireError::Truncated(_)));
    }
    assert_eq!(
        sections(&[&HELLO[..], &[1]].concat()),
        Err(WireError::Truncated("receipt"))
    );
    assert_eq!(
        Header::decode(node(1), &[0x30, 17, 0, 0]),
        Err(WireError::Trailing(1))
    );
    assert_eq!(decode(&[0x20]), WireError::Version(2));
    assert_eq!(decode(&[0x3f]), WireError::Invalid("frame type"));
    assert_eq!(
        decode(&[0x30, 0, 0, 0, 0]),
        WireError::Invalid("hello interval")
    );
    assert_eq!(decode(&[0x30, 0, 0x80, 0]), WireError::Invalid("sender"));
}
