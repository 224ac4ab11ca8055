//! A network of nodes in virtual time.

use std::net::Ipv4Addr;
use std::sync::Arc;
use std::time::Duration;

use bmlrp::{Config, ConfigError, InterfaceId, Router};
use fastrand::Rng;

use super::agenda::{tick_of, time_of, Event, What};
use super::host::{Host, Setting};
use super::medium::{Channel, Interface, Medium, Port, TICK};
use super::node::{add_counters, Counters, Explanation, Node};
use super::packet::{Datagram, Fate};
use super::radio::{Radios, Rate};
use super::shards::Shards;
use super::traffic::Traffic;
use super::Error;
use crate::network::Network;

type Factory<N> = Box<dyn Fn(u32, u64) -> Result<N, ConfigError> + Send>;

/// Nodes, the links between them, and a clock.
pub struct Engine<N> {
    /// How links treat frames, from now on.
    pub channel: Channel,
    /// The most links a data packet may cross.
    pub ttl: u32,
    shards: Shards<N>,
    /// Shared with the workers during a tick only.
    medium: Arc<Medium>,
    /// Without them, frames take no time from each other.
    radios: Option<Radios>,
    factory: Factory<N>,
    listener: Option<Box<dyn FnMut(Explanation) + Send>>,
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

    /// The same run, in which `listener` is told of each decision, in order of time.
    pub fn bmlrp_explained(
        network: &Network,
        config: &Config,
        seed: u64,
        listener: impl FnMut(Explanation) + Send + 'static,
    ) -> Result<Self, Error> {
        let config = config.clone();
        let mut engine = Self::new(network, seed, move |_, seed| {
            let mut router = Router::new(&config, seed)?;
            router.set_tracing(true);
            Ok(router)
        })?;
        engine.listener = Some(Box::new(listener));
        engine.gather();
        Ok(engine)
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
            shards: Shards::new(hosts.collect(), rayon::current_num_threads()),
            medium: Arc::new(medium),
            radios: None,
            factory: Box::new(factory),
            listener: None,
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

    /// From now on, all frames contend for one 802.11b channel.
    pub(super) fn use_radios(&mut self, rate: Rate) {
        self.radios = Some(Radios::new(self.size(), rate, self.seeds.u64(..)));
    }

    /// The virtual time.
    pub fn now(&self) -> Duration {
        time_of(self.shards.tick())
    }

    /// How many nodes there are, running or not.
    pub fn size(&self) -> usize {
        self.medium.size()
    }

    /// How many data packets have been sent.
    pub fn sent(&self) -> usize {
        self.sent
    }

    /// The state machine of `node`, unless it is stopped.
    pub fn node(&self, node: u32) -> Option<&N> {
        self.shards.host(node).node.as_ref()
    }

    /// The state machines of the running nodes.
    pub fn nodes(&self) -> impl Iterator<Item = &N> {
        self.shards.hosts().filter_map(|host| host.node.as_ref())
    }

    /// The interfaces of `node`.
    pub fn interfaces(&self, node: u32) -> &[Interface] {
        self.medium.interfaces(node)
    }

    /// The pairs of running nodes that hear each other, sorted.
    pub fn links(&self) -> Vec<(u32, u32)> {
        let mut links = Vec::new();
        for node in 0..self.size() as u32 {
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
        self.medium_mut().set_one_way(from.into(), to.into(), heard);
        self.disturb();
    }

    /// Replaces all links with two-way ones between first interfaces, each with its own loss.
    pub fn replace_links(&mut self, links: impl IntoIterator<Item = (u32, u32, f32)>) {
        self.medium_mut().replace_links(links);
        self.disturb();
    }

    /// Adds or changes an interface, or takes it down if it has no address.
    pub fn set_interface(&mut self, port: Port, interface: Interface) -> Result<(), Error> {
        self.medium_mut().set_interface(port, interface.clone());
        self.medium_mut().refresh(port.node);
        let told = self.with_node(port.node, |node, now| {
            tell_interface(node, now, port.interface, &interface)
        });
        Ok(told.unwrap_or(Ok(()))?)
    }

    /// Switches `node` off without warning. It forgets everything.
    pub fn stop(&mut self, node: u32) {
        let now = self.now();
        if let Some(old) = self.shards.host_mut(node).stop(now, &mut self.fates) {
            add_counters(&mut self.retired, &old);
        }
        self.medium_mut().set_running(node, false);
        self.medium_mut().refresh(node);
        self.disturb();
    }

    /// Starts `node` afresh, whether it was running or not.
    pub fn restart(&mut self, node: u32) -> Result<(), Error> {
        self.stop(node);
        self.medium_mut().set_running(node, true);
        self.medium_mut().refresh(node);
        self.boot(node)
    }

    /// Calls the state machine of `node` with the time, unless it is stopped.
    pub fn with_node<T>(
        &mut self,
        node: u32,
        call: impl FnOnce(&mut N, Duration) -> T,
    ) -> Option<T> {
        let now = self.now();
        let result = call(self.shards.host_mut(node).node.as_mut()?, now);
        self.disturb();
        let what = What::Wake;
        self.dispatch(Event { node, what });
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
        while self.shards.tick() < limit && self.breach.is_none() {
            let limit = self.run_radios().unwrap_or(limit);
            let setting = Setting {
                medium: &self.medium,
                channel: &self.channel,
                ttl: self.ttl,
                radios: self.radios.is_some(),
            };
            self.shards.step(limit, &self.medium, setting);
            self.gather();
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

    fn medium_mut(&mut self) -> &mut Medium {
        Arc::make_mut(&mut self.medium)
    }

    fn disturb(&mut self) {
        self.last_disturbance = self.now();
    }

    fn boot(&mut self, index: u32) -> Result<(), Error> {
        let mut node = (self.factory)(index, self.seeds.u64(..))?;
        for (id, interface) in (0..).zip(self.medium.interfaces(index)) {
            tell_interface(&mut node, self.now(), id, interface)?;
        }
        self.shards.host_mut(index).node = Some(node);
        self.with_node(index, |_, _| ());
        Ok(())
    }

    fn inject(&mut self, node: u32, destination: Ipv4Addr, traced: bool) -> usize {
        let serial = self.sent;
        self.sent += 1;
        let packet = Datagram::new(serial, self.now(), destination, traced);
        let what = What::Packet(None, Box::new(packet));
        self.dispatch(Event { node, what });
        serial
    }

    /// Runs one event now.
    fn dispatch(&mut self, event: Event) {
        let setting = Setting {
            medium: &self.medium,
            channel: &self.channel,
            ttl: self.ttl,
            radios: self.radios.is_some(),
        };
        self.shards.run(event, setting);
        self.gather();
    }

    /// Runs the radios through the present tick, if they have work, and then gives the next one.
    fn run_radios(&mut self) -> Option<u64> {
        let radios = self.radios.as_mut().filter(|radios| !radios.is_idle())?;
        let tick = self.shards.tick();
        let outcome = radios.run(tick, &self.medium, &self.channel);
        self.traffic += outcome.traffic;
        self.fates.extend(outcome.fates);
        for event in outcome.events {
            self.shards.post(event);
        }
        Some(tick + 1)
    }

    /// Takes in what the hosts have done.
    fn gather(&mut self) {
        let (now, tick) = (self.now(), self.shards.tick());
        let mut table_changed = false;
        for out in self.shards.outboxes() {
            if let Some(radios) = &mut self.radios {
                for (node, frame) in out.frames.drain(..) {
                    radios.send(tick, node, frame);
                }
            }
            if let Some(listener) = &mut self.listener {
                out.explanations.drain(..).for_each(listener);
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
