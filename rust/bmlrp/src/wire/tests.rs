//! Byte vectors of format version 1, which `docs/wire-format.md` explains.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::frame::{self, Frame, Hello, Request};
use super::header::Header;
use super::message::{Message, Topic, Update};
use super::shared;
use super::*;
use crate::advert::sync::{Diff, Version};
use crate::advert::{Entry, Kind};
use crate::base::id::Cost;
use crate::wire::route::{SourceRoute, Waypoint};

fn node(host: u8) -> NodeId {
    Ipv4Addr::new(10, 1, 0, host).into()
}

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
        answer: false,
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
    }
}

const HELLO: [u8; 26] = [
    0x10, 0x09, 0, 7, 100, 1, 2, 3, 4, 2, 3, 0x00, 2, 5, 4, 0x11, 3, 1, 6, 0x2a, 1, 9, 5, 1, 2,
    0x85,
];

#[test]
fn a_hello_has_these_bytes() {
    assert_eq!(hello().encode(node(1)), HELLO);
    assert_eq!(Frame::decode(node(1), &HELLO), Ok(Frame::Hello(hello())));
    assert_eq!(
        describe_frame(node(1).address(), &HELLO).unwrap(),
        "hello 7 from 10.1.0.1 version 16909060 +3 -1 asks [10.1.0.3]"
    );
}

#[test]
fn a_header_has_these_bytes() {
    let mut route = SourceRoute::along(&[
        Waypoint {
            node: node(9),
            leg: 3,
        },
        Waypoint {
            node: node(8),
            leg: 2,
        },
    ]);
    route.avoid(node(1));
    route.record(Waypoint {
        node: node(1),
        leg: 1,
    });
    let header = Header {
        protocol: 17,
        route,
    };
    let bytes = [0x10, 17, 11, 0, 3, 1, 2, 1, 8, 1, 8, 1];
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
fn an_update_survives_a_bundle() {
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
    let topic = Topic::Update(crate::Level(3));
    let message = Message {
        topic,
        urgent: true,
        origin,
        target,
        hops_left: 200,
        route: SourceRoute::default(),
        body: &body,
    };
    let mut bytes = Vec::new();
    message.encode(&mut bytes, node(5));
    assert_eq!(bytes[0], 0x83);
    assert_eq!(
        Frame::decode(node(5), &frame::bundle(&bytes)),
        Ok(Frame::Bundle(&bytes))
    );
    assert_eq!(frame::messages(node(5), &bytes), Ok(vec![message]));
    assert_eq!(Update::decode(origin, &body), Ok(update));
}

#[test]
fn a_shared_frame_has_these_bytes() {
    let report = [0, 0, 3, 9, 0, 0];
    let bytes = [&[0x14, 1, 5, 1, 2, 2, 0, 7, 6][..], &report].concat();
    let items = [((node(4), 0x0102), None), ((node(3), 7), Some(&report[..]))];

    assert_eq!(shared::encode(node(1), false, &items), bytes);
    let Ok(Frame::Shared(frame)) = Frame::decode(node(1), &bytes) else {
        panic!("not a shared frame")
    };
    let mut read = Vec::new();
    frame
        .read(|item| {
            read.push(item);
            Ok(())
        })
        .unwrap();
    assert_eq!((frame.last, &read[..]), (false, &items[..]));
    assert_eq!(
        describe_frame(node(1).address(), &bytes).unwrap(),
        "shared receipts [10.1.0.4#258] for 10.1.0.3#7 (report 10.1.0.1 > 10.1.0.2 via [])"
    );
}

#[test]
fn damage_is_named() {
    let decode = |bytes: &[u8]| Frame::decode(node(1), bytes).unwrap_err();
    for length in 0..HELLO.len() {
        assert!(matches!(decode(&HELLO[..length]), WireError::Truncated(_)));
    }
    assert_eq!(decode(&[&HELLO[..], &[0]].concat()), WireError::Trailing(1));
    assert_eq!(decode(&[0x20]), WireError::Version(2));
    assert_eq!(decode(&[0x1f]), WireError::Invalid("frame type"));
    assert_eq!(
        decode(&[0x10, 0, 0, 0, 0]),
        WireError::Invalid("hello interval")
    );
    assert_eq!(decode(&[0x10, 0, 0x80, 0]), WireError::Invalid("sender"));
}
