//! One node's host: it feeds events to the protocol and carries out what that asks.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;
use std::sync::Arc;
use std::time::Duration;

use bmlrp::{Hop, InterfaceId, Output, PacketId, Undelivered};
use fastrand::Rng;

use super::agenda::{tick_of, Event, What};
use super::medium::{Channel, Link, Medium, Port, Unicast};
use super::node::{Explanation, Node};
use super::packet::{Datagram, End, Fate, DATA_PACKET, IP_HEADER, UDP};
use super::radio::{Frame, Rate};
use super::traffic::Traffic;

/// A node that asks to run at once this many times in a row would hang a real host.
const MOST_TIMEOUTS_AT_ONCE: usize = 1000;
/// The rate at which airtime is charged when there are no radios.
const LINK_RATE: Rate = Rate::Eleven;

/// The links and their rules, which no host changes.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub medium: &'a Medium,
    pub channel: &'a Channel,
    pub ttl: u32,
    /// Whether frames go to the radios, in place of straight over the links.
    pub radios: bool,
}

/// What hosts may read during a tick.
#[derive(Clone, Copy)]
pub(super) struct Scene<'a> {
    pub tick: u64,
    pub now: Duration,
    pub setting: Setting<'a>,
}

/// Events for one shard, each with its delay in ticks.
pub(super) type Mail = Vec<(u32, Event)>;

/// What some hosts did during a tick.
#[derive(Default)]
pub(super) struct Outbox {
    /// For each shard.
    pub mail: Vec<Mail>,
    /// The nodes in a shard.
    shard_size: u32,
    /// For the radios, each with its sender.
    pub frames: Vec<(u32, Frame)>,
    pub alarms: Vec<(u64, u32)>,
    pub fates: Vec<Fate>,
    pub explanations: Vec<Explanation>,
    pub traffic: Traffic,
    pub table_changed: bool,
    /// The first promise that a node broke.
    pub breach: Option<(u32, &'static str)>,
}

impl Outbox {
    pub fn new(shards: usize, shard_size: u32) -> Self {
        Self {
            mail: (0..shards).map(|_| Mail::new()).collect(),
            shard_size,
            ..Self::default()
        }
    }

    /// Counts what a unicast of an IP packet of `bytes` put on the air.
    fn note_unicast(&mut self, went: &Unicast, bytes: usize) {
        self.traffic
            .note_on_air(went.attempts, LINK_RATE.frame_us(bytes));
        self.traffic.note_on_air(went.acks, LINK_RATE.ack_us());
    }

    fn post(&mut self, delay: u32, node: u32, what: What) {
        self.mail[(node / self.shard_size) as usize].push((delay, Event { node, what }));
    }
}

pub(super) struct Host<N> {
    index: u32,
    /// `None` while the node is stopped.
    pub node: Option<N>,
    /// Draws the losses of this node's frames, so that the order of hosts does not matter.
    rng: Rng,
    /// The tick for which the agenda holds a wake-up.
    alarm: u64,
    table_changes: u64,
    held: BTreeMap<PacketId, Box<Datagram>>,
    handles: u64,
}

impl<N: Node> Host<N> {
    pub fn new(index: u32, seed: u64) -> Self {
        Self {
            index,
            node: None,
            rng: Rng::with_seed(seed),
            alarm: u64::MAX,
            table_changes: 0,
            held: BTreeMap::new(),
            handles: 0,
        }
    }

    /// Takes the protocol out, and loses the packets it held.
    pub fn stop(&mut self, now: Duration, fates: &mut Vec<Fate>) -> Option<N> {
        let held = std::mem::take(&mut self.held).into_values();
        fates.extend(held.map(|packet| packet.finish(End::NodeDown, self.index, now)));
        self.table_changes = 0;
        self.node.take()
    }

    /// Has the processor load what `events` will touch first. In a large network it is seldom in
    /// the cache, and waiting for it line by line makes a run of 2,048 nodes a tenth slower.
    pub fn prefetch(&self, events: &[Event]) {
        prefetch(self);
        for event in events {
            match &event.what {
                What::Broadcast(_, bytes) => prefetch(&**bytes),
                What::Unicast(_, bytes) => prefetch(&**bytes),
                _ => {}
            }
        }
    }

    /// Handles this node's events of one tick, then its timers.
    pub fn run(&mut self, events: &mut [Event], scene: Scene<'_>, out: &mut Outbox) {
        for event in events {
            self.handle(std::mem::take(&mut event.what), scene, out);
            self.drain(scene, out);
        }
        for _ in 0..MOST_TIMEOUTS_AT_ONCE {
            let Some(node) = &mut self.node else { return };
            let due = node.poll_timeout().map_or(u64::MAX, tick_of);
            if due > scene.tick {
                let changes = node.table_changes();
                out.table_changed |= std::mem::replace(&mut self.table_changes, changes) != changes;
                if due != self.alarm {
                    self.alarm = due;
                    out.alarms.push((due, self.index));
                }
                return;
            }
            node.handle_timeout(scene.now);
            self.drain(scene, out);
        }
        self.accuse("keeps asking for a timeout that is already due", out);
    }

    fn handle(&mut self, what: What, scene: Scene<'_>, out: &mut Outbox) {
        let now = scene.now;
        let Some(node) = &mut self.node else {
            if let What::Packet(_, packet) | What::PacketFailed(_, packet) = what {
                out.fates
                    .push(packet.finish(End::NodeDown, self.index, now));
            }
            return;
        };
        let id = PacketId(self.handles);
        let packet = match what {
            What::Wake => return,
            What::Broadcast(from, bytes) => return node.handle_frame(now, from, &bytes),
            What::Unicast(from, bytes) => return node.handle_frame(now, from, &bytes),
            What::FrameFailed(to, bytes) => {
                return node.handle_link_failure(now, to, Undelivered::Frame(&bytes));
            }
            What::Acknowledged(to, tries) => return node.handle_link_success(now, to, tries),
            What::Packet(from, packet) => {
                if let Some(from) = from {
                    node.handle_link_activity(now, from);
                }
                node.handle_packet(now, packet.view(id));
                packet
            }
            What::PacketFailed(to, packet) => {
                node.handle_link_failure(now, to, Undelivered::Packet(packet.view(id)));
                packet
            }
        };
        self.handles += 1;
        self.held.insert(id, packet);
    }

    fn drain(&mut self, scene: Scene<'_>, out: &mut Outbox) {
        while let Some(output) = self.node.as_mut().and_then(Node::poll_output) {
            if let Err(breach) = self.obey(output, scene, out) {
                self.accuse(breach, out);
            }
        }
        while let Some(event) = self.node.as_mut().and_then(Node::poll_event) {
            let (at, node) = (scene.now, self.index);
            out.explanations.push(Explanation { at, node, event });
        }
    }

    fn accuse(&self, breach: &'static str, out: &mut Outbox) {
        out.breach.get_or_insert((self.index, breach));
    }

    fn obey(
        &mut self,
        output: Output,
        scene: Scene<'_>,
        out: &mut Outbox,
    ) -> Result<(), &'static str> {
        let (packet, end) = match output {
            Output::LinkUp(_) | Output::LinkDown(_) => return Ok(()),
            Output::Frame {
                interface,
                to,
                bytes,
            } => return self.send_frame(interface, to, bytes, scene, out),
            Output::Forward {
                packet,
                next_hop,
                protocol,
                header,
            } => {
                let mut packet = self.release(packet)?;
                if packet.hops < scene.setting.ttl {
                    (packet.protocol, packet.header) = (protocol, header);
                    self.send_packet(next_hop, packet, scene, out);
                    return Ok(());
                }
                (packet, End::TtlExpired)
            }
            Output::Deliver { packet, protocol } => {
                let packet = self.release(packet)?;
                let mut interfaces = scene.setting.medium.interfaces(self.index).iter();
                let leaves = |node: &N| node.is_gateway_to(packet.destination);
                if !interfaces.any(|own| own.addresses.contains(&packet.destination))
                    && !self.node.as_ref().is_some_and(leaves)
                {
                    return Err("delivered a packet that was for another node");
                }
                if protocol != UDP {
                    return Err("delivered a packet under another protocol number");
                }
                let identity = packet.serial.to_be_bytes();
                if (self.node.as_mut()).is_some_and(|node| node.is_duplicate(scene.now, &identity))
                {
                    return Ok(());
                }
                (packet, End::Delivered)
            }
            Output::Drop { packet, reason } => (self.release(packet)?, End::Dropped(reason)),
        };
        out.fates.push(packet.finish(end, self.index, scene.now));
        Ok(())
    }

    fn release(&mut self, id: PacketId) -> Result<Box<Datagram>, &'static str> {
        self.held
            .remove(&id)
            .ok_or("named a packet it did not hold")
    }

    fn send_frame(
        &mut self,
        interface: InterfaceId,
        to: Option<Ipv4Addr>,
        bytes: Vec<u8>,
        scene: Scene<'_>,
        out: &mut Outbox,
    ) -> Result<(), &'static str> {
        let Setting {
            medium, channel, ..
        } = scene.setting;
        let port = Port {
            node: self.index,
            interface: interface.0,
        };
        let (address, mtu) = medium
            .sender(port)
            .ok_or("sent a frame on an interface that is down")?;
        let size = IP_HEADER + bytes.len();
        if size > mtu {
            return Err("sent a frame larger than the MTU");
        }
        out.traffic.control_bytes += size as u64;
        let from = |link: &Link| Hop {
            interface: InterfaceId(link.to.interface),
            address,
        };

        let Some(address) = to else {
            out.traffic.broadcasts += 1;
            let bytes: Arc<[u8]> = bytes.into();
            if scene.setting.radios {
                out.frames.push((self.index, Frame::Broadcast(bytes)));
                return Ok(());
            }
            out.traffic.note_on_air(1, LINK_RATE.frame_us(size));
            for link in medium.links(self.index) {
                if link.interface == interface.0 && channel.passes(link, &mut self.rng) {
                    let what = What::Broadcast(from(link), bytes.clone());
                    self.land(1, link, what, channel, out);
                }
            }
            return Ok(());
        };
        out.traffic.unicasts += 1;
        let hop = Hop { interface, address };
        if scene.setting.radios {
            out.frames.push((self.index, Frame::Unicast(hop, bytes)));
            return Ok(());
        }
        let link = medium.link(self.index, hop);
        let went = channel.unicast(link, &mut self.rng);
        out.note_unicast(&went, size);
        self.report(&went, hop, || What::FrameFailed(hop, bytes.clone()), out);
        if let Some((link, delay)) = link.zip(went.arrives) {
            self.land(delay, link, What::Unicast(from(link), bytes), channel, out);
        }
        Ok(())
    }

    /// Tells the sender how a unicast to `hop` went.
    fn report(&self, went: &Unicast, hop: Hop, failure: impl FnOnce() -> What, out: &mut Outbox) {
        match went.fails {
            Some(delay) => out.post(delay, self.index, failure()),
            None => {
                let what = What::Acknowledged(hop, u8::try_from(went.attempts).unwrap_or(u8::MAX));
                out.post(went.attempts, self.index, what);
            }
        }
    }

    /// Lets a control frame arrive, perhaps late and perhaps twice.
    fn land(&mut self, delay: u32, link: &Link, what: What, channel: &Channel, out: &mut Outbox) {
        if channel.duplicates(&mut self.rng) {
            let delay = delay + 1 + channel.lateness(&mut self.rng);
            out.post(delay, link.to.node, what.clone());
        }
        out.post(delay + channel.lateness(&mut self.rng), link.to.node, what);
    }

    fn send_packet(
        &mut self,
        hop: Hop,
        mut packet: Box<Datagram>,
        scene: Scene<'_>,
        out: &mut Outbox,
    ) {
        out.traffic.data_frames += 1;
        let size = DATA_PACKET + packet.header.len();
        out.traffic.data_bytes += size as u64;
        if scene.setting.radios {
            return out.frames.push((self.index, Frame::Packet(hop, packet)));
        }
        let link = scene.setting.medium.link(self.index, hop);
        let went = scene.setting.channel.unicast(link, &mut self.rng);
        out.note_unicast(&went, size);
        self.report(&went, hop, || What::PacketFailed(hop, packet.clone()), out);
        if let Some((link, delay)) = link.zip(went.arrives) {
            packet.cross(self.index);
            let delay = delay + scene.setting.channel.lateness(&mut self.rng);
            let port = Port {
                node: self.index,
                interface: link.interface,
            };
            let interface = InterfaceId(link.to.interface);
            let from = scene
                .setting
                .medium
                .address(port)
                .map(|address| Hop { interface, address });
            out.post(delay, link.to.node, What::Packet(from, packet));
        }
    }
}

fn prefetch<T: ?Sized>(value: &T) {
    const CACHE_LINE: usize = 64;
    let start = std::ptr::from_ref(value).cast::<u8>();
    for offset in (0..size_of_val(value)).step_by(CACHE_LINE) {
        branches::prefetch_read_data::<u8, 0>(start.wrapping_add(offset));
    }
}
