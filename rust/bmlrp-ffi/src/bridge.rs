//! The interface that C++ sees. Times are nanoseconds; addresses are in host byte order.
//!
//! An `Err` arrives in C++ as a thrown `rust::Error`.

use crate::host::{
    describe_frame, describe_header, header_info, identifier, max_header, new_router, Router,
};

#[cxx::bridge(namespace = "ns3::bmlrp::ffi")]
pub mod ffi {
    /// The ns-3 attributes that the core reads.
    struct Settings {
        tuned: bool,
        without: Vec<u8>,
        hello_interval: i64,
        max_queue_len: u32,
        max_queue_time: i64,
    }

    /// A neighbour on one of the host's interfaces.
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    struct Hop {
        interface: u32,
        address: u32,
    }

    /// A data packet, apart from its routing header.
    #[derive(Clone, Copy)]
    struct Datagram {
        id: u64,
        destination: u32,
        protocol: u8,
    }

    /// `bmlrp::Prefix`.
    #[derive(Clone, Copy, PartialEq)]
    struct Prefix {
        address: u32,
        length: u8,
    }

    /// `bmlrp::Label`.
    #[derive(Clone, Copy)]
    struct Label {
        source: u32,
        destination: u32,
        protocol: u8,
        ttl: u8,
        identification: u16,
    }

    /// `bmlrp::Location`.
    enum Location {
        Node,
        Subnet,
        Here,
        Gateway,
        Unknown,
    }

    /// Which of `bmlrp::Output`'s cases an `Output` is, or that it is an event.
    #[derive(Debug)]
    enum Action {
        /// Nothing is left to do before `deadline`.
        Wait,
        Frame,
        Forward,
        Deliver,
        Drop,
        LinkUp,
        LinkDown,
        /// A `bmlrp::Event` about a link, a round, or anything else.
        ExplainLink,
        ExplainRound,
        ExplainOther,
    }

    /// `bmlrp::Output`, flattened. Fields that the action lacks are zero.
    struct Output {
        action: Action,
        /// The address of a broadcast frame is 255.255.255.255.
        hop: Hop,
        packet: u64,
        protocol: u8,
        /// The frame, the routing header, the name of the drop reason, or the event's text.
        bytes: Vec<u8>,
        /// When `handle_timeout` is due; `i64::MAX` for never.
        deadline: i64,
    }

    /// What a routing header says of itself.
    #[derive(Debug, Default, PartialEq)]
    struct HeaderInfo {
        /// Zero if it cannot be read.
        length: usize,
        /// The IP protocol number of the payload.
        protocol: u8,
    }

    /// The addresses of the nodes that a router is linked with on one level.
    struct Level {
        links: Vec<u32>,
    }

    /// `bmlrp::Stats` and the size of the tables.
    struct Counters {
        hello_bytes: u64,
        update_bytes: [u64; 32],
        flow_bytes: u64,
        routed_messages: u64,
        lost_messages: u64,
        malformed: u64,
        refused: u64,
        table_changes: u64,
        known_nodes: u64,
        data_hops: u64,
        upper_level_hops: u64,
    }

    extern "Rust" {
        type Router;

        fn new_router(settings: &Settings, seed: u64) -> Result<Box<Router>>;
        fn set_interface(
            &mut self,
            now: i64,
            interface: u32,
            addresses: &[u32],
            mtu: usize,
        ) -> Result<()>;
        fn remove_interface(&mut self, now: i64, interface: u32) -> Result<()>;
        fn set_forwarding(&mut self, now: i64, on: bool) -> Result<()>;
        fn set_associations(&mut self, now: i64, networks: &[Prefix]) -> Result<()>;
        fn set_subnets(&mut self, now: i64, subnets: &[Prefix]) -> Result<()>;
        fn locate(&self, address: u32) -> Result<Location>;
        /// The address is 0 if there is none.
        fn next_hop(&self, now: i64, destination: u32) -> Result<Hop>;
        fn send_header_ahead(
            &mut self,
            now: i64,
            to: Hop,
            label: Label,
            header: &[u8],
        ) -> Result<Vec<Output>>;
        /// Empty if there is none.
        fn header_ahead(&self, label: Label, sent: bool) -> &[u8];
        fn set_tracing(&mut self, on: bool);
        /// Returns whether the frame was well formed.
        fn handle_frame(&mut self, now: i64, from: Hop, frame: &[u8]) -> Result<bool>;
        fn handle_packet(&mut self, now: i64, packet: Datagram, header: &[u8]) -> Result<()>;
        fn handle_failed_frame(&mut self, now: i64, to: Hop, frame: &[u8]) -> Result<()>;
        fn handle_failed_packet(
            &mut self,
            now: i64,
            to: Hop,
            packet: Datagram,
            header: &[u8],
        ) -> Result<()>;
        fn handle_link_success(&mut self, now: i64, to: Hop, tries: u8) -> Result<()>;
        fn handle_link_activity(&mut self, now: i64, from: Hop) -> Result<()>;
        fn handle_signal(&mut self, now: i64, from: Hop, dbm: f32) -> Result<()>;
        fn is_duplicate(&mut self, now: i64, identity: &[u8]) -> Result<bool>;
        /// Does nothing before the deadline.
        fn handle_timeout(&mut self, now: i64) -> Result<()>;
        fn poll(&mut self) -> Result<Output>;
        fn tables(&self) -> Result<String>;
        /// From level 0 up.
        fn levels(&self) -> Result<Vec<Level>>;
        fn counters(&self) -> Result<Counters>;
    }

    extern "Rust" {
        fn identifier(address: u32) -> u32;
        fn max_header() -> usize;
        fn header_info(bytes: &[u8]) -> Result<HeaderInfo>;
        fn describe_header(destination: u32, header: &[u8]) -> Result<String>;
        fn describe_frame(source: u32, frame: &[u8]) -> Result<String>;
    }
}
