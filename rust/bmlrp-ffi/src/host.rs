//! Converts between the bridge's plain types and the core's.

use std::collections::BTreeSet;
use std::net::Ipv4Addr;
use std::time::Duration;

use bmlrp::{
    wire, Config, ConfigError, InterfaceId, Mechanism, NodeId, PacketId, Profile, Undelivered,
};

use crate::bridge::ffi::{
    Action, Counters, Datagram, HeaderInfo, Hop, Label, Level, Location, Output, Prefix, Settings,
};
use crate::guard::{guard, Panic};

/// Why a call failed.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("attribute {0}: {1}")]
    Attribute(&'static str, ConfigError),
    #[error("attribute {0}: a time cannot be negative")]
    Negative(&'static str),
    #[error(transparent)]
    Config(ConfigError),
    #[error(transparent)]
    Wire(#[from] wire::WireError),
    #[error(transparent)]
    Panic(#[from] Panic),
}

impl From<ConfigError> for Error {
    fn from(error: ConfigError) -> Self {
        let attribute = match error {
            ConfigError::HelloInterval(_) => "HelloInterval",
            ConfigError::QueueTime(_) => "MaxQueueTime",
            ConfigError::QueuePackets(_) => "MaxQueueLen",
            ConfigError::Mechanism(_) => "Without",
            _ => return Self::Config(error),
        };
        Self::Attribute(attribute, error)
    }
}

impl From<Hop> for bmlrp::Hop {
    fn from(hop: Hop) -> Self {
        Self {
            interface: InterfaceId(hop.interface),
            address: hop.address.into(),
        }
    }
}

impl From<bmlrp::Hop> for Hop {
    fn from(hop: bmlrp::Hop) -> Self {
        Self {
            interface: hop.interface.0,
            address: hop.address.into(),
        }
    }
}

impl From<Label> for bmlrp::Label {
    fn from(label: Label) -> Self {
        Self {
            source: label.source.into(),
            destination: label.destination.into(),
            protocol: label.protocol,
            ttl: label.ttl,
            identification: label.identification,
        }
    }
}

fn prefixes(plain: &[Prefix]) -> Result<Vec<bmlrp::Prefix>, ConfigError> {
    let prefix = |plain: &Prefix| bmlrp::Prefix::new(plain.address.into(), plain.length);
    plain.iter().map(prefix).collect()
}

impl Datagram {
    fn with_header(self, header: &[u8]) -> bmlrp::Packet<'_> {
        bmlrp::Packet {
            id: PacketId(self.id),
            destination: self.destination.into(),
            protocol: self.protocol,
            header,
        }
    }
}

impl Output {
    fn new(action: Action, hop: Hop, bytes: Vec<u8>) -> Self {
        Self {
            action,
            hop,
            packet: 0,
            protocol: 0,
            bytes,
            deadline: 0,
        }
    }

    fn about(mut self, packet: PacketId, protocol: u8) -> Self {
        self.packet = packet.0;
        self.protocol = protocol;
        self
    }

    fn wait(deadline: Option<Duration>) -> Self {
        let nanos = deadline.and_then(|d| d.as_nanos().try_into().ok());
        Self {
            deadline: nanos.unwrap_or(i64::MAX),
            ..Self::new(Action::Wait, Hop::default(), Vec::new())
        }
    }
}

impl From<bmlrp::Output> for Output {
    fn from(output: bmlrp::Output) -> Self {
        use bmlrp::Output as Core;
        match output {
            Core::Frame {
                interface,
                to,
                bytes,
            } => {
                let address = to.unwrap_or(Ipv4Addr::BROADCAST);
                let hop = bmlrp::Hop { interface, address };
                Self::new(Action::Frame, hop.into(), bytes)
            }
            Core::Forward {
                packet,
                next_hop,
                protocol,
                header,
            } => Self::new(Action::Forward, next_hop.into(), header).about(packet, protocol),
            Core::Deliver { packet, protocol } => {
                Self::new(Action::Deliver, Hop::default(), Vec::new()).about(packet, protocol)
            }
            Core::Drop { packet, reason } => {
                Self::new(Action::Drop, Hop::default(), reason.name().into()).about(packet, 0)
            }
            Core::LinkUp(hop) => Self::new(Action::LinkUp, hop.into(), Vec::new()),
            Core::LinkDown(hop) => Self::new(Action::LinkDown, hop.into(), Vec::new()),
        }
    }
}

impl From<bmlrp::Event> for Output {
    fn from(event: bmlrp::Event) -> Self {
        let action = match event.topic() {
            "link" => Action::ExplainLink,
            "round" => Action::ExplainRound,
            _ => Action::ExplainOther,
        };
        Self::new(action, Hop::default(), event.to_string().into())
    }
}

fn config(settings: &Settings) -> Result<Config, Error> {
    let span = |name, nanos: i64| {
        let nanos = nanos.try_into().map_err(|_| Error::Negative(name));
        nanos.map(Duration::from_nanos)
    };
    let mut config = Config::new(if settings.tuned {
        Profile::Tuned
    } else {
        Profile::Paper
    });
    config.without = Mechanism::parse_list(&String::from_utf8_lossy(&settings.without))?;
    config.hello_interval = span("HelloInterval", settings.hello_interval)?;
    config.queue_packets = settings.max_queue_len as usize;
    config.queue_time = span("MaxQueueTime", settings.max_queue_time)?;
    Ok(config)
}

/// A simulation's clock starts at zero and never goes back.
fn time(now: i64) -> Duration {
    Duration::from_nanos(now.max(0).unsigned_abs())
}

/// The core's router, behind methods that cannot unwind.
pub struct Router(bmlrp::Router);

pub fn new_router(settings: &Settings, seed: u64) -> Result<Box<Router>, Error> {
    guard(|| {
        let router = bmlrp::Router::new(&config(settings)?, seed)?;
        Ok(Box::new(Router(router)))
    })?
}

impl Router {
    pub fn set_interface(
        &mut self,
        now: i64,
        interface: u32,
        addresses: &[u32],
        mtu: usize,
    ) -> Result<(), Error> {
        let addresses: Vec<Ipv4Addr> = addresses.iter().map(|&a| a.into()).collect();
        let id = InterfaceId(interface);
        Ok(guard(|| {
            self.0.set_interface(time(now), id, &addresses, mtu)
        })??)
    }

    pub fn remove_interface(&mut self, now: i64, interface: u32) -> Result<(), Panic> {
        guard(|| self.0.remove_interface(time(now), InterfaceId(interface)))
    }

    pub fn set_forwarding(&mut self, now: i64, on: bool) -> Result<(), Panic> {
        guard(|| self.0.set_forwarding(time(now), on))
    }

    pub fn set_associations(&mut self, now: i64, networks: &[Prefix]) -> Result<(), Error> {
        let networks = prefixes(networks)?;
        Ok(guard(|| {
            self.0.set_host_network_associations(time(now), &networks)
        })??)
    }

    pub fn set_subnets(&mut self, now: i64, subnets: &[Prefix]) -> Result<(), Error> {
        let subnets = prefixes(subnets)?;
        Ok(guard(|| self.0.set_subnets(time(now), &subnets))?)
    }

    pub fn locate(&self, address: u32) -> Result<Location, Panic> {
        guard(|| match self.0.locate(address.into()) {
            bmlrp::Location::Node => Location::Node,
            bmlrp::Location::Subnet => Location::Subnet,
            bmlrp::Location::Here => Location::Here,
            bmlrp::Location::Gateway(_) => Location::Gateway,
            _ => Location::Unknown,
        })
    }

    pub fn next_hop(&self, now: i64, destination: u32) -> Result<Hop, Panic> {
        let hop = guard(|| self.0.next_hop(time(now), destination.into()))?;
        Ok(hop.map(Hop::from).unwrap_or_default())
    }

    pub fn send_header_ahead(
        &mut self,
        now: i64,
        to: Hop,
        label: Label,
        header: &[u8],
    ) -> Result<Vec<Output>, Error> {
        let frames = guard(|| {
            self.0
                .send_header_ahead(time(now), to.into(), label.into(), header)
        })??;
        Ok(frames.into_iter().map(Output::from).collect())
    }

    pub fn header_ahead(&self, label: Label, sent: bool) -> &[u8] {
        self.0.header_ahead(label.into(), sent).unwrap_or_default()
    }

    pub fn set_tracing(&mut self, on: bool) {
        self.0.set_tracing(on);
    }

    pub fn handle_frame(&mut self, now: i64, from: Hop, frame: &[u8]) -> Result<bool, Panic> {
        guard(|| self.0.handle_frame(time(now), from.into(), frame).is_ok())
    }

    pub fn handle_packet(
        &mut self,
        now: i64,
        packet: Datagram,
        header: &[u8],
    ) -> Result<(), Panic> {
        guard(|| self.0.handle_packet(time(now), packet.with_header(header)))
    }

    pub fn handle_failed_frame(&mut self, now: i64, to: Hop, frame: &[u8]) -> Result<(), Panic> {
        let what = Undelivered::Frame(frame);
        guard(|| self.0.handle_link_failure(time(now), to.into(), what))
    }

    pub fn handle_failed_packet(
        &mut self,
        now: i64,
        to: Hop,
        packet: Datagram,
        header: &[u8],
    ) -> Result<(), Panic> {
        let what = Undelivered::Packet(packet.with_header(header));
        guard(|| self.0.handle_link_failure(time(now), to.into(), what))
    }

    pub fn handle_link_success(&mut self, now: i64, to: Hop, tries: u8) -> Result<(), Panic> {
        guard(|| self.0.handle_link_success(time(now), to.into(), tries))
    }

    pub fn handle_link_activity(&mut self, now: i64, from: Hop) -> Result<(), Panic> {
        guard(|| self.0.handle_link_activity(time(now), from.into()))
    }

    pub fn handle_signal(&mut self, now: i64, from: Hop, dbm: f32) -> Result<(), Panic> {
        guard(|| self.0.handle_signal(time(now), from.into(), dbm))
    }

    pub fn is_duplicate(&mut self, now: i64, identity: &[u8]) -> Result<bool, Panic> {
        guard(|| self.0.is_duplicate(time(now), identity))
    }

    pub fn handle_timeout(&mut self, now: i64) -> Result<(), Panic> {
        guard(|| {
            if self.0.poll_timeout().is_some_and(|due| due <= time(now)) {
                self.0.handle_timeout(time(now));
            }
        })
    }

    pub fn poll(&mut self) -> Result<Output, Panic> {
        guard(|| {
            let event = self.0.poll_event().map(Output::from);
            let next = event.or_else(|| self.0.poll_output().map(Output::from));
            next.unwrap_or_else(|| Output::wait(self.0.poll_timeout()))
        })
    }

    pub fn tables(&self) -> Result<String, Panic> {
        guard(|| {
            let levels = self.0.tables().into_iter().map(|level| level.to_string());
            let networks = self.0.networks().into_iter().map(|n| n.to_string());
            levels.chain(networks).collect()
        })
    }

    pub fn levels(&self) -> Result<Vec<Level>, Panic> {
        guard(|| {
            let levels = self.0.tables().into_iter().map(|level| Level {
                links: BTreeSet::from_iter(level.links.iter().chain(&level.peers))
                    .iter()
                    .map(|to| to.address().into())
                    .collect(),
            });
            levels.collect()
        })
    }

    pub fn counters(&self) -> Result<Counters, Panic> {
        guard(|| {
            let stats = self.0.stats();
            Counters {
                hello_bytes: stats.hello_bytes,
                update_bytes: stats.update_bytes,
                flow_bytes: stats.flow_bytes,
                routed_messages: stats.routed_messages,
                lost_messages: stats.lost_messages,
                malformed: stats.malformed,
                refused: stats.refused,
                table_changes: stats.table_changes,
                data_hops: stats.data_hops,
                upper_level_hops: stats.upper_level_hops,
                known_nodes: self.0.known_nodes() as u64,
            }
        })
    }
}

pub fn identifier(address: u32) -> u32 {
    NodeId::from_address(address.into()).bits()
}

pub fn max_header() -> usize {
    wire::MAX_HEADER
}

pub fn header_info(bytes: &[u8]) -> Result<HeaderInfo, Panic> {
    guard(|| {
        let length = wire::header_length(bytes).ok()?;
        let protocol = wire::header_protocol(&bytes[..length]).ok()?;
        Some(HeaderInfo { length, protocol })
    })
    .map(Option::unwrap_or_default)
}

fn or_malformed(text: Result<String, wire::WireError>) -> String {
    text.unwrap_or_else(|error| format!("malformed: {error}"))
}

pub fn describe_header(destination: u32, header: &[u8]) -> Result<String, Panic> {
    guard(|| or_malformed(wire::describe_header(destination.into(), header)))
}

pub fn describe_frame(source: u32, frame: &[u8]) -> Result<String, Panic> {
    guard(|| or_malformed(wire::describe_frame(source.into(), frame)))
}

#[cfg(test)]
mod tests {
    use super::*;

    const SECOND: i64 = 1_000_000_000;

    fn settings() -> Settings {
        Settings {
            tuned: true,
            without: Vec::new(),
            hello_interval: SECOND,
            max_queue_len: 64,
            max_queue_time: 5 * SECOND,
        }
    }

    fn refusal(change: impl FnOnce(&mut Settings)) -> String {
        let mut settings = settings();
        change(&mut settings);
        new_router(&settings, 1).err().unwrap().to_string()
    }

    #[test]
    fn a_bad_setting_names_its_attribute() {
        for (message, attribute) in [
            (refusal(|s| s.hello_interval = 0), "HelloInterval"),
            (refusal(|s| s.hello_interval = -SECOND), "HelloInterval"),
            (refusal(|s| s.max_queue_time = i64::MAX), "MaxQueueTime"),
            (refusal(|s| s.max_queue_len = u32::MAX), "MaxQueueLen"),
            (refusal(|s| s.without = b"repair,\xff".into()), "Without"),
        ] {
            let start = format!("attribute {attribute}: ");
            assert!(message.starts_with(&start), "{message}");
        }
    }

    #[test]
    fn the_first_frame_is_a_broadcast_that_a_neighbour_can_read() {
        let [mut a, mut b] = [1, 2].map(|host| {
            let mut router = new_router(&settings(), host.into()).unwrap();
            router.set_interface(0, 7, &[host], 1500).unwrap();
            router
        });
        let hello = loop {
            let output = a.poll().unwrap();
            if output.action != Action::Wait {
                break output;
            }
            assert!(output.deadline <= 2 * SECOND);
            a.handle_timeout(output.deadline).unwrap();
        };
        let hop = |address| Hop {
            interface: 7,
            address,
        };
        assert_eq!((hello.action, hello.hop), (Action::Frame, hop(u32::MAX)));
        assert_eq!(b.handle_frame(SECOND, hop(1), &hello.bytes), Ok(true));
        assert_eq!(b.handle_frame(SECOND, hop(1), &[]), Ok(false));
        assert_eq!(b.counters().unwrap().malformed, 1);
    }

    #[test]
    fn unreadable_bytes_are_described_as_such() {
        assert_eq!(header_info(&[]), Ok(HeaderInfo::default()));
        assert!(describe_header(1, &[]).unwrap().starts_with("malformed"));
        assert!(describe_frame(1, &[]).unwrap().starts_with("malformed"));
    }
}
