//! What the engine needs of a routing protocol.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;
use std::time::Duration;

use bmlrp::{ConfigError, Event, Hop, InterfaceId, Location, Output, Packet, Router, Undelivered};

/// A protocol's own counters, by name.
pub type Counters = BTreeMap<String, u64>;

/// The counter of next hops chosen for data packets.
pub(super) const DATA_HOPS: &str = "data_hops";
/// The counter of those chosen with knowledge from above level 0.
pub(super) const UPPER_LEVEL_HOPS: &str = "upper_level_hops";

/// A decision that a node has explained.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Explanation {
    /// When it was made.
    pub at: Duration,
    /// The node's index.
    pub node: u32,
    /// The decision and its reasons.
    pub event: Event,
}

/// One node's state machine. The methods mean what those of [`Router`] mean.
pub trait Node: Send + 'static {
    /// An interface has come up or changed.
    fn set_interface(
        &mut self,
        now: Duration,
        id: InterfaceId,
        addresses: &[Ipv4Addr],
        mtu: usize,
    ) -> Result<(), ConfigError>;
    /// An interface has gone down.
    fn remove_interface(&mut self, now: Duration, id: InterfaceId);
    /// A control frame has arrived.
    fn handle_frame(&mut self, now: Duration, from: Hop, bytes: &[u8]);
    /// A data packet has arrived, or is to be sent.
    fn handle_packet(&mut self, now: Duration, packet: Packet<'_>);
    /// The link layer has given up on a unicast.
    fn handle_link_failure(&mut self, now: Duration, to: Hop, what: Undelivered<'_>);
    /// The link layer has had a unicast acknowledged.
    fn handle_link_success(&mut self, _now: Duration, _to: Hop, _tries: u8) {}
    /// A data packet has come from a neighbour.
    fn handle_link_activity(&mut self, _now: Duration, _from: Hop) {}
    /// Whether a packet that is about to be delivered has been before.
    fn is_duplicate(&mut self, _now: Duration, _identity: &[u8]) -> bool {
        false
    }
    /// Whether packets for `address` leave the ad hoc network here.
    fn is_gateway_to(&self, _address: Ipv4Addr) -> bool {
        false
    }
    /// The time of [`Node::poll_timeout`] has come.
    fn handle_timeout(&mut self, now: Duration);
    /// When the node next wants to run.
    fn poll_timeout(&self) -> Option<Duration>;
    /// The next thing for the host to do.
    fn poll_output(&mut self) -> Option<Output>;
    /// The next decision that the node has explained.
    fn poll_event(&mut self) -> Option<Event> {
        None
    }
    /// Whether only periodic work is pending.
    fn is_settled(&self) -> bool;
    /// A counter that grows whenever a table changes.
    fn table_changes(&self) -> u64;
    /// How many other nodes this one knows.
    fn known_nodes(&self) -> usize;
    /// Reports each of the node's counters. Names of message bytes begin with `bytes_`.
    fn count(&self, report: &mut dyn FnMut(&str, u64));
}

impl Node for Router {
    fn set_interface(
        &mut self,
        now: Duration,
        id: InterfaceId,
        addresses: &[Ipv4Addr],
        mtu: usize,
    ) -> Result<(), ConfigError> {
        Router::set_interface(self, now, id, addresses, mtu)
    }

    fn remove_interface(&mut self, now: Duration, id: InterfaceId) {
        Router::remove_interface(self, now, id);
    }

    fn handle_frame(&mut self, now: Duration, from: Hop, bytes: &[u8]) {
        // The router counts what it cannot read, and `count` reports that.
        let _ = Router::handle_frame(self, now, from, bytes);
    }

    fn handle_packet(&mut self, now: Duration, packet: Packet<'_>) {
        Router::handle_packet(self, now, packet);
    }

    fn handle_link_failure(&mut self, now: Duration, to: Hop, what: Undelivered<'_>) {
        Router::handle_link_failure(self, now, to, what);
    }

    fn handle_link_success(&mut self, now: Duration, to: Hop, tries: u8) {
        Router::handle_link_success(self, now, to, tries);
    }

    fn handle_link_activity(&mut self, now: Duration, from: Hop) {
        Router::handle_link_activity(self, now, from);
    }

    fn is_duplicate(&mut self, now: Duration, identity: &[u8]) -> bool {
        Router::is_duplicate(self, now, identity)
    }

    fn is_gateway_to(&self, address: Ipv4Addr) -> bool {
        self.locate(address) == Location::Here
    }

    fn handle_timeout(&mut self, now: Duration) {
        Router::handle_timeout(self, now);
    }

    fn poll_timeout(&self) -> Option<Duration> {
        Router::poll_timeout(self)
    }

    fn poll_output(&mut self) -> Option<Output> {
        Router::poll_output(self)
    }

    fn poll_event(&mut self) -> Option<Event> {
        Router::poll_event(self)
    }

    fn is_settled(&self) -> bool {
        Router::is_settled(self)
    }

    fn table_changes(&self) -> u64 {
        self.stats().table_changes
    }

    fn known_nodes(&self) -> usize {
        Router::known_nodes(self)
    }

    fn count(&self, report: &mut dyn FnMut(&str, u64)) {
        let stats = self.stats();
        report("bytes_hello", stats.hello_bytes);
        report("bytes_flow", stats.flow_bytes);
        for (level, &bytes) in stats.update_bytes.iter().enumerate() {
            // Programs rely on the first level's key, though a small network may not use it.
            if bytes > 0 || level == 1 {
                report(&format!("bytes_level_{level:02}"), bytes);
            }
        }
        report(DATA_HOPS, stats.data_hops);
        report(UPPER_LEVEL_HOPS, stats.upper_level_hops);
        report("routed_messages", stats.routed_messages);
        report("lost_messages", stats.lost_messages);
        report("malformed", stats.malformed);
        report("refused", stats.refused);
        report("table_changes", stats.table_changes);
    }
}

/// Adds the counters of `node` to `total`.
pub(super) fn add_counters(total: &mut Counters, node: &impl Node) {
    node.count(&mut |name, value| match total.get_mut(name) {
        Some(sum) => *sum += value,
        None => drop(total.insert(name.to_owned(), value)),
    });
}
