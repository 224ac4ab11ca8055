//! A network of nodes in virtual time.

use std::net::Ipv4Addr;
use std::time::Duration;

use bmlrp::{Config, ConfigError, InterfaceId, Router};
use fastrand::Rng;
use rayon::prelude::*;

use super::agenda::{tick_of, time_of, Agenda, Event, What};
use super::host::{Host, Outbox, Scene, Traffic};
use super::medium::{Channel, Interface, Medium, Port, TICK};
use super::node::{add_counters, Counters, Node};
use super::packet::{Datagram, Fate};
use super::Error;
use crate::network::Network;

/// Fewer events than this are not worth a task of their own.
const EVENTS_PER_TASK: usize = 64;
/// Events differ much in cost, so each thread gets several tasks to even them out.
const TASKS_PER_THREAD: usize = 4;

type Factory<N> = Box<dyn Fn(u32, u64) -> Result<N, ConfigError> + Send>;

/// Nodes, the links between them, and a clock.
///
/// No frame arrives in the tick it was sent in, so the nodes of one tick are independent and
/// run in parallel. Their results are gathered in node order, whatever the number of threads.
pub struct Engine<N> {
    /// How links treat frames, from now on.
    pub channel: Channel,
    /// The most links a data packet may cross.
    pub ttl: u32,
    hosts: Vec<Host<N>>,
    medium: Medium,
    agenda: Agenda,
    outboxes: Vec<Outbox>,
    factory: Factory<N>,
    seeds: Rng,
    sent: usize,
    fates: Vec<Fate>,
    traffic: Traffic,
    /// The counters of nodes that have stopped.
    retired: Counters,
    last_change: (Duration, Traffic),
    last_disturbance: Duration,
    breach: Option<Error>,
}

impl Engine<Router> {
    /// BMLRP on every node of `network`.
    pub fn bmlrp(network: &Network, config: &Config, seed: u64) -> Result<Self, Error> {
        let config = config.clone();
        Self::new(network, seed, move |_, seed| Router::new(&config, seed))
    }
}

impl<N: Node> Engine<N> {
    /// Starts the nodes of `network`, each with one interface.
    ///
    /// `factory` makes a node from its index and a seed, and again at each restart.
    pub fn new(
        network: &Network,
        seed: u64,
        factory: impl Fn(u32, u64) -> Result<N, ConfigError> + Send + 'static,
    ) -> Result<Self, Error> {
        // The same seed often made the network, so start at another place in the sequence.
        let mut seeds = Rng::with_seed(seed).fork().fork();
        let nodes = 0..network.ids.len() as u32;
        let mut medium = Medium::new(nodes.len());
        for (node, id) in nodes.clone().zip(&network.ids) {
            medium.set_interface(node.into(), Interface::new(id.address()));
        }
        medium.replace_links(network.links.iter().map(|&(a, b)| (a, b, 0.0)));
        let hosts = nodes.clone().map(|node| Host::new(node, seeds.u64(..)));
        let mut engine = Self {
            channel: Channel::default(),
            ttl: u32::from(u16::MAX),
            hosts: hosts.collect(),
            medium,
            agenda: Agenda::new(nodes.len()),
            outboxes: vec![Outbox::default()],
            factory: Box::new(factory),
            seeds,
            sent: 0,
            fates: Vec::new(),
            traffic: Traffic::default(),
            retired: Counters::new(),
            last_change: Default::default(),
            last_disturbance: Duration::ZERO,
            breach: None,
        };
        for node in nodes {
            engine.boot(node)?;
        }
        Ok(engine)
    }

    /// The virtual time.
    pub fn now(&self) -> Duration {
        time_of(self.agenda.now())
    }

    /// How many nodes there are, running or not.
    pub fn size(&self) -> usize {
        self.hosts.len()
    }

    /// How many data packets have been sent.
    pub fn sent(&self) -> usize {
        self.sent
    }

    /// The state machine of `node`, unless it is stopped.
    pub fn node(&self, node: u32) -> Option<&N> {
        self.hosts[node as usize].node.as_ref()
    }

    /// The state machines of the running nodes.
    pub fn nodes(&self) -> impl Iterator<Item = &N> {
        self.hosts.iter().filter_map(|host| host.node.as_ref())
    }

    /// The interfaces of `node`.
    pub fn interfaces(&self, node: u32) -> &[Interface] {
        self.medium.interfaces(node)
    }

    /// The pairs of running nodes that hear each other, sorted.
    pub fn links(&self) -> Vec<(u32, u32)> {
        let mut links = Vec::new();
        for node in 0..self.hosts.len() as u32 {
            for link in self.medium.links(node) {
                let interface = link.interface;
                let up = self.medium.address(Port { node, interface }).is_some();
                if up && link.two_way && node < link.to.node {
                    links.push((node, link.to.node));
                }
            }
        }
        links.sort_unstable();
        links.dedup();
        links
    }

    /// All that has been sent so far.
    pub fn traffic(&self) -> Traffic {
        self.traffic
    }

    /// The nodes' own counters, summed.
    pub fn counters(&self) -> Counters {
        let mut total = self.retired.clone();
        self.nodes().for_each(|node| add_counters(&mut total, node));
        total
    }

    /// When a table last changed, and all that had been sent by then.
    pub fn last_change(&self) -> (Duration, Traffic) {
        self.last_change
    }

    /// Makes two interfaces hear each other, or not.
    pub fn set_link(&mut self, a: impl Into<Port>, b: impl Into<Port>, up: bool) {
        let (a, b) = (a.into(), b.into());
        self.set_one_way(a, b, up);
        self.set_one_way(b, a, up);
    }

    /// Makes `to` hear `from`, or not, and leaves the other direction alone.
    pub fn set_one_way(&mut self, from: impl Into<Port>, to: impl Into<Port>, heard: bool) {
        self.medium.set_one_way(from.into(), to.into(), heard);
        self.disturb();
    }

    /// Replaces all links with two-way ones between first interfaces, each with its own loss.
    pub fn replace_links(&mut self, links: impl IntoIterator<Item = (u32, u32, f32)>) {
        self.medium.replace_links(links);
        self.disturb();
    }

    /// Adds or changes an interface, or takes it down if it has no address.
    pub fn set_interface(&mut self, port: Port, interface: Interface) -> Result<(), Error> {
        self.medium.set_interface(port, interface.clone());
        self.medium.refresh(port.node);
        let told = self.with_node(port.node, |node, now| {
            tell_interface(node, now, port.interface, &interface)
        });
        Ok(told.unwrap_or(Ok(()))?)
    }

    /// Switches `node` off without warning. It forgets everything.
    pub fn stop(&mut self, node: u32) {
        let now = self.now();
        if let Some(old) = self.hosts[node as usize].stop(now, &mut self.fates) {
            add_counters(&mut self.retired, &old);
        }
        self.medium.set_running(node, false);
        self.medium.refresh(node);
        self.disturb();
    }

    /// Starts `node` afresh, whether it was running or not.
    pub fn restart(&mut self, node: u32) -> Result<(), Error> {
        self.stop(node);
        self.medium.set_running(node, true);
        self.medium.refresh(node);
        self.boot(node)
    }

    /// Calls the state machine of `node` with the time, unless it is stopped.
    pub fn with_node<T>(
        &mut self,
        node: u32,
        call: impl FnOnce(&mut N, Duration) -> T,
    ) -> Option<T> {
        let now = self.now();
        let result = call(self.hosts[node as usize].node.as_mut()?, now);
        self.disturb();
        let what = What::Wake;
        self.dispatch(&mut [Event { node, what }]);
        Some(result)
    }

    /// Hands a data packet to `node` now. Packets are numbered from 0.
    pub fn send(&mut self, node: u32, destination: Ipv4Addr) -> usize {
        self.inject(node, destination, false)
    }

    /// Like [`Engine::send`], and records the packet's hops in its [`Fate`].
    pub fn send_traced(&mut self, node: u32, destination: Ipv4Addr) -> usize {
        self.inject(node, destination, true)
    }

    /// The packets that have ended since the last call, in the order they did.
    pub fn take_fates(&mut self) -> Vec<Fate> {
        std::mem::take(&mut self.fates)
    }

    /// Runs until the clock shows `time`.
    pub fn run_until(&mut self, time: Duration) -> Result<(), Error> {
        let limit = tick_of(time);
        while self.agenda.now() < limit && self.breach.is_none() {
            let mut events = self.agenda.advance(limit);
            self.dispatch(&mut events);
            self.agenda.recycle(events);
        }
        self.breach.clone().map_or(Ok(()), Err)
    }

    /// Runs for `span` of virtual time.
    pub fn run_for(&mut self, span: Duration) -> Result<(), Error> {
        self.run_until(self.now() + span)
    }

    /// Whether no node has work pending, and no table or link has changed for `calm`.
    pub fn is_quiet(&self, calm: Duration) -> bool {
        let since = self.last_change.0.max(self.last_disturbance);
        self.now() >= since + calm && self.nodes().all(Node::is_settled)
    }

    /// Runs until [`Engine::is_quiet`], and gives up when the clock shows `deadline`.
    ///
    /// `watch` is called many times on the way.
    pub fn run_until_quiet(
        &mut self,
        calm: Duration,
        deadline: Duration,
        mut watch: impl FnMut(&Self),
    ) -> Result<(), Error> {
        while !self.is_quiet(calm) {
            if self.now() >= deadline {
                return Err(Error::NeverQuiet {
                    after: self.now(),
                    last_change: self.last_change.0,
                    busy: self.nodes().filter(|node| !node.is_settled()).count(),
                });
            }
            self.run_for((calm / 80).max(TICK))?;
            watch(self);
        }
        Ok(())
    }

    fn disturb(&mut self) {
        self.last_disturbance = self.now();
    }

    fn boot(&mut self, index: u32) -> Result<(), Error> {
        let mut node = (self.factory)(index, self.seeds.u64(..))?;
        for (id, interface) in (0..).zip(self.medium.interfaces(index)) {
            tell_interface(&mut node, self.now(), id, interface)?;
        }
        self.hosts[index as usize].node = Some(node);
        self.with_node(index, |_, _| ());
        Ok(())
    }

    fn inject(&mut self, node: u32, destination: Ipv4Addr, traced: bool) -> usize {
        let serial = self.sent;
        self.sent += 1;
        let packet = Datagram::new(serial, self.now(), destination, traced);
        let what = What::Packet(Box::new(packet));
        self.dispatch(&mut [Event { node, what }]);
        serial
    }

    /// Runs the hosts on `events`, which are ordered by node, and gathers what they did.
    fn dispatch(&mut self, events: &mut [Event]) {
        let scene = Scene {
            tick: self.agenda.now(),
            now: self.now(),
            medium: &self.medium,
            channel: &self.channel,
            ttl: self.ttl,
        };
        let tasks = match events.len() / EVENTS_PER_TASK {
            0 | 1 => 1,
            _ if rayon::current_num_threads() == 1 => 1,
            most => most.min(rayon::current_num_threads() * TASKS_PER_THREAD),
        };
        if self.outboxes.len() < tasks {
            self.outboxes.resize_with(tasks, Outbox::default);
        }
        let all = Task {
            first: 0,
            hosts: &mut self.hosts,
            events,
        };
        if tasks == 1 {
            all.run(scene, &mut self.outboxes[0]);
        } else {
            let work = all.split(tasks).into_par_iter().zip(&mut self.outboxes);
            work.with_max_len(1)
                .for_each(|(task, out)| task.run(scene, out));
        }
        self.gather(tasks);
    }

    fn gather(&mut self, tasks: usize) {
        let now = self.now();
        let mut table_changed = false;
        for out in &mut self.outboxes[..tasks] {
            if !out.next.is_empty() {
                self.agenda.bucket(1).append(&mut out.next);
            }
            for (delay, event) in out.later.drain(..) {
                self.agenda.bucket(delay as usize).push(event);
            }
            for (tick, node) in out.alarms.drain(..) {
                self.agenda.wake(tick, node);
            }
            self.fates.append(&mut out.fates);
            self.traffic += std::mem::take(&mut out.traffic);
            table_changed |= std::mem::take(&mut out.table_changed);
            if let Some((node, what)) = out.breach.take() {
                let at = now;
                self.breach.get_or_insert(Error::Breach { node, at, what });
            }
        }
        if table_changed {
            self.last_change = (now, self.traffic);
        }
    }
}

fn tell_interface(
    node: &mut impl Node,
    now: Duration,
    id: u32,
    interface: &Interface,
) -> Result<(), ConfigError> {
    if interface.addresses.is_empty() {
        node.remove_interface(now, InterfaceId(id));
        return Ok(());
    }
    node.set_interface(now, InterfaceId(id), &interface.addresses, interface.mtu)
}

/// The hosts from index `first` on, and their events.
struct Task<'a, N> {
    first: usize,
    hosts: &'a mut [Host<N>],
    events: &'a mut [Event],
}

impl<N: Node> Task<'_, N> {
    /// Cuts the task into `parts` with about as many events each, never within a node's.
    fn split(mut self, parts: usize) -> Vec<Self> {
        let mut tasks = Vec::with_capacity(parts);
        for left in (2..=parts).rev() {
            let cut = self.events[self.events.len() / left].node;
            let count = self.events.partition_point(|event| event.node < cut);
            let (events, other_events) = self.events.split_at_mut(count);
            let (hosts, other_hosts) = self.hosts.split_at_mut(cut as usize - self.first);
            let first = self.first;
            tasks.push(Task {
                first,
                hosts,
                events,
            });
            self = Task {
                first: cut as usize,
                hosts: other_hosts,
                events: other_events,
            };
        }
        tasks.push(self);
        tasks
    }

    fn run(self, scene: Scene<'_>, out: &mut Outbox) {
        for events in self.events.chunk_by_mut(|a, b| a.node == b.node) {
            self.hosts[events[0].node as usize - self.first].run(events, scene, out);
        }
    }
}
