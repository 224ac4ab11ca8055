//! A few routers that exchange real frames, while everything they put out is checked.

use std::collections::{BTreeMap, VecDeque};
use std::net::Ipv4Addr;
use std::time::Duration;

use bmlrp::{wire, Config, Hop, InterfaceId, Output, Packet, PacketId, Router, Undelivered};

pub const NODES: usize = 7;
pub const RADIO: InterfaceId = InterfaceId(1);
const LINKS: [(usize, usize); 7] = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (1, 5)];
const HELLO: u8 = 0x30;
const IP_HEADER: usize = 20;
/// No input may cause more calls than this without time passing.
const MOST_STEPS: usize = 200_000;

pub fn address(node: usize) -> Ipv4Addr {
    Ipv4Addr::new(10, 0, 0, 1 + node as u8)
}

pub fn hop(node: usize) -> Hop {
    Hop {
        interface: RADIO,
        address: address(node),
    }
}

fn neighbours(node: usize) -> impl Iterator<Item = usize> {
    (0..NODES)
        .filter(move |&other| LINKS.contains(&(node, other)) || LINKS.contains(&(other, node)))
}

/// A frame, or a routing header, that one node sent to another.
pub struct Sent {
    pub at: Duration,
    pub from: usize,
    pub to: usize,
    /// For a routing header, the packet's destination.
    pub destination: Option<Ipv4Addr>,
    pub bytes: Vec<u8>,
}

/// A data packet on its way.
#[derive(Clone, Copy)]
pub struct Journey {
    pub destination: Ipv4Addr,
    pub protocol: u8,
    pub ttl: u8,
}

pub struct Network {
    pub now: Duration,
    pub routers: Vec<Router>,
    /// Everything sent so far.
    pub log: Vec<Sent>,
    config: Config,
    mtu: usize,
    /// The first address of each node's radio. Other interfaces lead nowhere.
    sources: Vec<Ipv4Addr>,
    /// The packets that each router still owes an output.
    held: Vec<BTreeMap<PacketId, Journey>>,
    outputs: VecDeque<(usize, Output)>,
    serial: u64,
}

impl Network {
    pub fn new(config: Config, mtu: usize) -> Self {
        let routers = (0..NODES).map(|_| Router::new(&config, 0).unwrap());
        let mut network = Self {
            now: Duration::ZERO,
            routers: routers.collect(),
            mtu,
            log: Vec::new(),
            config,
            sources: (0..NODES).map(address).collect(),
            held: vec![BTreeMap::new(); NODES],
            outputs: VecDeque::new(),
            serial: 0,
        };
        (0..NODES).for_each(|node| network.restart(node));
        network
    }

    pub fn restart(&mut self, node: usize) {
        self.serial += 1;
        self.held[node].clear();
        self.routers[node] = Router::new(&self.config, self.serial).unwrap();
        self.configure(node, RADIO, &[address(node)]);
    }

    /// Gives an interface new addresses, or takes it down if there are none.
    pub fn configure(&mut self, node: usize, id: InterfaceId, addresses: &[Ipv4Addr]) {
        let router = &mut self.routers[node];
        if router
            .set_interface(self.now, id, addresses, self.mtu)
            .is_err()
        {
            router.remove_interface(self.now, id);
        } else if id == RADIO {
            self.sources[node] = addresses[0];
        }
    }

    /// Gives `node` a frame. One that it cannot read must be counted and change no table.
    pub fn inject(&mut self, node: usize, from: usize, bytes: &[u8]) {
        let router = &mut self.routers[node];
        let (tables, malformed) = (router.tables(), router.stats().malformed);
        if router.handle_frame(self.now, hop(from), bytes).is_err() {
            assert_eq!(router.stats().malformed, malformed + 1);
            assert_eq!(router.tables(), tables);
            assert_eq!(router.poll_output(), None);
        }
    }

    /// Gives `node` a data packet, as new or as one that did not reach `failed`.
    pub fn route(&mut self, node: usize, journey: Journey, header: &[u8], failed: Option<Hop>) {
        self.serial += 1;
        let packet = Packet {
            id: PacketId(self.serial),
            destination: journey.destination,
            protocol: journey.protocol,
            header,
        };
        self.held[node].insert(packet.id, journey);
        let router = &mut self.routers[node];
        match failed {
            Some(to) => router.handle_link_failure(self.now, to, Undelivered::Packet(packet)),
            None => router.handle_packet(self.now, packet),
        }
    }

    /// Carries outputs and fires timers until `span` has passed.
    pub fn run_for(&mut self, span: Duration) {
        let end = self.now + span;
        let mut steps = 0;
        loop {
            steps += 1;
            assert!(steps < MOST_STEPS, "endless work at {:?}", self.now);
            for (node, router) in self.routers.iter_mut().enumerate() {
                let outputs = std::iter::from_fn(|| router.poll_output());
                self.outputs.extend(outputs.map(|output| (node, output)));
            }
            if let Some((node, output)) = self.outputs.pop_front() {
                self.carry(node, output);
                continue;
            }
            let deadlines = (0..NODES).filter_map(|n| Some((self.routers[n].poll_timeout()?, n)));
            let Some((due, node)) = deadlines.min().filter(|&(due, _)| due <= end) else {
                break;
            };
            if due > self.now {
                (self.now, steps) = (due, 0);
            }
            self.routers[node].handle_timeout(self.now);
        }
        self.now = end;
    }

    /// Checks that every packet given so far gets its output within the queue time.
    pub fn finish(mut self) {
        let last = PacketId(self.serial);
        self.run_for(self.config.queue_time + Duration::from_secs(1));
        let mut owed = self.held.iter().flat_map(BTreeMap::keys);
        assert_eq!(owed.find(|&&id| id <= last), None, "a packet was lost");
    }

    fn carry(&mut self, node: usize, output: Output) {
        let mut release = |packet| {
            self.held[node]
                .remove(&packet)
                .expect("one output a packet")
        };
        match output {
            Output::Frame {
                interface,
                to,
                bytes,
            } => self.carry_frame(node, interface, to, &bytes),
            Output::Forward {
                packet,
                next_hop,
                protocol,
                header,
            } => {
                let journey = Journey {
                    protocol,
                    ..release(packet)
                };
                self.carry_packet(node, next_hop, journey, &header);
            }
            Output::Deliver { packet, .. } | Output::Drop { packet, .. } => {
                release(packet);
            }
            Output::LinkUp(_) | Output::LinkDown(_) => {}
        }
    }

    /// The nodes that get what `node` sends to `to`, or broadcasts.
    fn hearers(&self, node: usize, interface: InterfaceId, to: Option<Ipv4Addr>) -> Vec<usize> {
        let hears =
            |&other: &usize| interface == RADIO && to.is_none_or(|to| to == self.sources[other]);
        neighbours(node).filter(hears).collect()
    }

    fn carry_frame(
        &mut self,
        node: usize,
        interface: InterfaceId,
        to: Option<Ipv4Addr>,
        bytes: &[u8],
    ) {
        assert!(bytes.len() + IP_HEADER <= self.mtu, "a frame is too long");
        let hearers = self.hearers(node, interface, to);
        let from = Hop {
            interface,
            address: self.sources[node],
        };
        for &other in &hearers {
            self.record(node, other, None, bytes);
            // A relay may pass on a damaged body unread, but a node answers for its own hellos.
            let read = self.routers[other].handle_frame(self.now, from, bytes);
            let has_hello = |length| wire::describe_frame(from.address, &bytes[..length]).is_ok();
            let riders_at_fault = || (1..bytes.len()).any(has_hello);
            let excused = || bytes[0] != HELLO || riders_at_fault();
            assert!(read.is_ok() || excused(), "{read:?}: {bytes:?}");
        }
        if let Some(address) = to.filter(|_| hearers.is_empty()) {
            let to = Hop { interface, address };
            self.routers[node].handle_link_failure(self.now, to, Undelivered::Frame(bytes));
        }
    }

    fn carry_packet(&mut self, node: usize, to: Hop, mut journey: Journey, header: &[u8]) {
        if journey.protocol == wire::DATA_PROTOCOL {
            assert_eq!(wire::header_length(header), Ok(header.len()));
            assert!(header.len() <= wire::MAX_HEADER);
        } else {
            assert!(header.is_empty());
        }
        if journey.ttl == 0 {
            return;
        }
        journey.ttl -= 1;
        match self.hearers(node, to.interface, Some(to.address)).pop() {
            Some(other) => {
                self.record(node, other, Some(journey.destination), header);
                self.route(other, journey, header, None);
            }
            None => self.route(node, journey, header, Some(to)),
        }
    }

    fn record(&mut self, from: usize, to: usize, destination: Option<Ipv4Addr>, bytes: &[u8]) {
        self.log.push(Sent {
            at: self.now,
            from,
            to,
            destination,
            bytes: bytes.to_vec(),
        });
    }
}
