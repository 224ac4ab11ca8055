//! What the fuzzers do with their bytes. `tests/fuzz.rs` and the cargo-fuzz targets share it.

mod network;

use std::net::Ipv4Addr;
use std::time::Duration;

use bmlrp::{wire, Config, InterfaceId, Prefix, Profile, Undelivered};
use network::{address, hop, Journey, Network, Sent, NODES, RADIO};

const TICK: Duration = Duration::from_millis(20);
const MOST_STEPS: usize = 40;
const UDP: u8 = 17;

// A script is a byte of settings and then steps: action, node, argument, length, that many bytes.
const WAIT: u8 = 0;
const FRAME: u8 = 1;
const HEADER: u8 = 2;
const SEND: u8 = 3;
const FAILED_FRAME: u8 = 4;
const FAILED_PACKET: u8 = 5;
const REPLAY: u8 = 6;
const INTERFACE: u8 = 7;
const FORWARDING: u8 = 8;
const RESTART: u8 = 9;
const ACTIONS: u8 = 10;

/// Gives `bytes` to every decoder, and checks that those of the routing header agree.
pub fn decode(bytes: &[u8]) {
    let node = address(0);
    let _ = wire::describe_frame(node, bytes);
    match wire::header_length(bytes) {
        Ok(length) => {
            let header = &bytes[..length];
            assert!(length <= wire::MAX_HEADER);
            assert!(wire::describe_header(node, header).is_ok());
            assert!(wire::header_waypoints(node, header).is_ok());
            assert_eq!(wire::header_protocol(header), Ok(header[1]));
            assert!(wire::header_length(&header[..length - 1]).is_err());
        }
        Err(_) => assert!(wire::describe_header(node, bytes).is_err()),
    }
}

/// Plays a script against a running network.
pub fn play(script: &[u8]) {
    run(script).finish();
}

fn run(script: &[u8]) -> Network {
    let (&settings, mut steps) = script.split_first().unwrap_or((&0, &[]));
    let profile = [Profile::Tuned, Profile::Paper][usize::from(settings & 1)];
    let mtu = [1500, 68][usize::from(settings >> 1 & 1)];
    let mut network = Network::new(Config::new(profile), mtu);
    for _ in 0..MOST_STEPS {
        let [action, node, argument, length, ref rest @ ..] = *steps else {
            break;
        };
        let bytes;
        (bytes, steps) = rest.split_at(rest.len().min(length.into()));
        let node = usize::from(node) % NODES;
        step(&mut network, action % ACTIONS, node, argument, bytes);
        network.run_for(Duration::ZERO);
    }
    network
}

fn step(network: &mut Network, action: u8, node: usize, argument: u8, bytes: &[u8]) {
    // Some of these 16 nodes do not exist.
    let (other, third) = (usize::from(argument & 15), usize::from(argument >> 4));
    let journey = |protocol| Journey {
        destination: address(other),
        protocol,
        ttl: 32,
    };
    let (now, router) = (network.now, &mut network.routers[node]);
    match action {
        WAIT => network.run_for(TICK * argument.into()),
        FRAME => network.inject(node, other, bytes),
        HEADER => network.route(node, journey(wire::DATA_PROTOCOL), bytes, None),
        SEND => {
            router.next_hop(now, address(other));
            network.route(node, journey(UDP), &[], None)
        }
        FAILED_FRAME if bytes.is_empty() && third & 1 == 0 => {
            router.handle_link_success(now, hop(other), third as u8 >> 1)
        }
        FAILED_FRAME if bytes.is_empty() && third & 2 == 0 => {
            router.handle_link_activity(now, hop(other))
        }
        FAILED_FRAME => router.handle_link_failure(now, hop(other), Undelivered::Frame(bytes)),
        FAILED_PACKET => {
            let protocol = [wire::DATA_PROTOCOL, UDP][usize::from(bytes.is_empty())];
            network.route(node, journey(protocol), bytes, Some(hop(third)));
        }
        REPLAY => replay(network, argument.into(), bytes),
        INTERFACE => {
            let id = [RADIO, InterfaceId(2)][usize::from(argument & 1)];
            let near_or_far = |&byte: &u8| match byte {
                128..224 => Ipv4Addr::new(byte, 0, 0, 1),
                _ => address((byte & 15).into()),
            };
            let addresses: Vec<_> = bytes.iter().take(12).map(near_or_far).collect();
            network.configure(node, id, &addresses);
        }
        FORWARDING if !bytes.is_empty() => {
            // Each byte is one of the 16 nodes' addresses, and a length from 17 to 32.
            let prefix = |&byte: &u8| Prefix::new(address((byte & 15).into()), 32 - (byte >> 4));
            let prefixes: Vec<_> = bytes[1..].iter().flat_map(prefix).collect();
            match bytes[0] & 1 {
                0 => (router.set_host_network_associations(now, &prefixes)).unwrap(),
                _ => router.set_subnets(now, &prefixes),
            }
        }
        FORWARDING => router.set_forwarding(now, argument & 1 == 1),
        RESTART => network.restart(node),
        _ => unreachable!("there are {ACTIONS} actions"),
    }
}

/// Sends a recent frame again, changed by pairs of a place and a mask.
fn replay(network: &mut Network, age: usize, changes: &[u8]) {
    let frames = network.log.iter().filter(|sent| sent.destination.is_none());
    if let Some(sent) = frames.rev().nth(age) {
        let (from, to, mut frame) = (sent.from, sent.to, sent.bytes.clone());
        for change in changes.chunks_exact(2) {
            let place = usize::from(change[0]) % frame.len();
            frame[place] ^= change[1];
        }
        network.inject(to, from, &frame);
    }
}

/// A real frame or routing header, and a script that injects it when it was first sent.
pub struct Seed {
    pub bytes: Vec<u8>,
    pub script: Vec<u8>,
}

/// Seeds from networks that start up and then carry a flow, under every setting.
pub fn seeds() -> Vec<Seed> {
    let mut seeds = Vec::new();
    for settings in 0..4 {
        let mut script = vec![settings, FORWARDING, 4, 0, 2, 0, 0x29, WAIT, 0, 250, 0];
        for destination in [6, 6, 6, 3, 3, 3, 9] {
            script.extend([SEND, 0, destination, 0, WAIT, 0, 10, 0]);
        }
        // So many addresses make a hello too long for the smallest MTU.
        script.extend([INTERFACE, 2, 1, 12].into_iter().chain(128..140));
        script.extend([WAIT, 0, 100, 0]);
        let mut log = run(&script).log;
        log.retain(|sent| (1..=255).contains(&sent.bytes.len()));
        let shape = |sent: &Sent| (sent.destination.is_some(), sent.bytes[0], sent.bytes.len());
        log.sort_by_key(shape);
        log.dedup_by_key(|sent| shape(sent));
        seeds.extend(log.into_iter().map(|sent| seed(settings, sent)));
        let to_gateway = vec![0x32, UDP, 15, 1 << 2, 3, 2 << 3];
        let ahead = [&[0x36, 0, 11, 63, 0], &to_gateway[..]].concat();
        for (destination, bytes) in [(Some(address(9)), to_gateway), (None, ahead)] {
            let sent = Sent {
                at: TICK * 250,
                from: 0,
                to: 1,
                destination,
                bytes,
            };
            seeds.push(seed(settings, sent));
        }
    }
    seeds
}

fn seed(settings: u8, sent: Sent) -> Seed {
    let ticks = (sent.at.as_millis() / TICK.as_millis()).min(255) as u8;
    let index = |destination: Ipv4Addr| destination.octets()[3] - 1;
    let (action, argument) = match sent.destination {
        Some(destination) => (HEADER, index(destination)),
        None => (FRAME, sent.from as u8),
    };
    let mut script = vec![settings, WAIT, 0, ticks, 0];
    script.extend([action, sent.to as u8, argument, sent.bytes.len() as u8]);
    script.extend(&sent.bytes);
    script.extend([SEND, 0, 6, 0]);
    Seed {
        bytes: sent.bytes,
        script,
    }
}
