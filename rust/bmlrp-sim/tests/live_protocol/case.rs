//! A network and the troubles it goes through.

use std::collections::BTreeSet;
use std::net::Ipv4Addr;
use std::time::Duration;

use bmlrp::{Config, NodeId, Profile, Router};
use bmlrp_sim::live::{Channel, Engine, Error, Interface, Port, CALM_HELLOS, RECOVERY_HELLOS};
use bmlrp_sim::network::Network;

/// A node and the index of one of its interfaces.
pub type End = (u32, u32);

#[derive(Clone, Debug)]
pub enum Trouble {
    /// Links come up or go down together.
    Links(Vec<(End, End)>, bool),
    /// The second end begins or ceases to hear the first.
    OneWay(End, End, bool),
    Stop(u32),
    Restart(u32),
    /// An interface gets these addresses, or goes down if there are none.
    Addresses(End, Vec<Ipv4Addr>),
    Forwarding(u32, bool),
}

#[derive(Clone, Debug)]
pub struct Host {
    /// The addresses of each interface.
    pub interfaces: Vec<Vec<Ipv4Addr>>,
    pub mtu: usize,
    pub hello: Duration,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub seed: u64,
    pub profile: Profile,
    pub hosts: Vec<Host>,
    pub links: Vec<(End, End)>,
    /// How the links behave until the last trouble is over.
    pub channel: Channel,
    /// Each trouble, and the time until the next.
    pub troubles: Vec<(Trouble, Duration)>,
    /// The time before the first trouble.
    pub warmup: Duration,
}

/// A network that has gone quiet after its troubles.
pub struct Aftermath {
    pub engine: Engine<Router>,
    /// The nodes that do not forward.
    pub leaves: BTreeSet<u32>,
    pub calm: Duration,
}

fn port((node, interface): End) -> Port {
    Port { node, interface }
}

impl Case {
    pub fn run(&self) -> Result<Aftermath, Error> {
        let first = |host: &Host| NodeId::from(host.interfaces[0][0]);
        let network = Network::new(self.hosts.iter().map(first).collect(), []);
        let (profile, hosts) = (self.profile, self.hosts.clone());
        let mut engine = Engine::new(&network, self.seed, move |node, seed| {
            let mut config = Config::new(profile);
            config.hello_interval = hosts[node as usize].hello;
            Router::new(&config, seed)
        })?;
        for (node, host) in (0..).zip(&self.hosts) {
            for (interface, addresses) in (0..).zip(&host.interfaces) {
                self.set_addresses(&mut engine, (node, interface), addresses)?;
            }
        }
        for &(a, b) in &self.links {
            engine.set_link(port(a), port(b), true);
        }
        engine.channel = self.channel;
        engine.run_for(self.warmup)?;

        let mut leaves = BTreeSet::new();
        for (trouble, pause) in &self.troubles {
            self.apply(trouble, &mut engine, &mut leaves)?;
            engine.run_for(*pause)?;
        }
        engine.channel = Channel::default();
        let slowest = self.hosts.iter().map(|host| host.hello).max();
        let hello = slowest.unwrap_or_default().max(crate::SECOND);
        let calm = hello * CALM_HELLOS;
        engine.run_for(hello * RECOVERY_HELLOS)?;
        engine.run_until_quiet(calm, engine.now() + hello * 300, |_| ())?;
        Ok(Aftermath {
            engine,
            leaves,
            calm,
        })
    }

    fn apply(
        &self,
        trouble: &Trouble,
        engine: &mut Engine<Router>,
        leaves: &mut BTreeSet<u32>,
    ) -> Result<(), Error> {
        match *trouble {
            Trouble::Links(ref links, up) => {
                for &(a, b) in links {
                    engine.set_link(port(a), port(b), up);
                }
            }
            Trouble::OneWay(from, to, heard) => engine.set_one_way(port(from), port(to), heard),
            Trouble::Stop(node) => engine.stop(node),
            Trouble::Restart(node) => {
                leaves.remove(&node);
                engine.restart(node)?;
            }
            Trouble::Addresses(end, ref addresses) => self.set_addresses(engine, end, addresses)?,
            Trouble::Forwarding(node, on) => {
                engine.with_node(node, |router, now| router.set_forwarding(now, on));
                leaves.remove(&node);
                leaves.extend((!on).then_some(node));
            }
        }
        Ok(())
    }

    fn set_addresses(
        &self,
        engine: &mut Engine<Router>,
        end: End,
        addresses: &[Ipv4Addr],
    ) -> Result<(), Error> {
        let interface = Interface {
            addresses: addresses.to_vec(),
            mtu: self.hosts[end.0 as usize].mtu,
        };
        engine.set_interface(port(end), interface)
    }

    /// Cases with one trouble, link or fault of the channel less.
    pub fn simpler(&self) -> impl Iterator<Item = Self> + '_ {
        let changed = |change: &dyn Fn(&mut Self)| {
            let mut case = self.clone();
            change(&mut case);
            case
        };
        let channel = (self.channel != Channel::default())
            .then(|| changed(&|case| case.channel = Channel::default()));
        let troubles = (0..self.troubles.len())
            .map(move |index| changed(&|case| drop(case.troubles.remove(index))));
        let links = (0..self.links.len()).map(move |index| {
            changed(&|case| {
                case.links.remove(index);
            })
        });
        channel.into_iter().chain(troubles).chain(links)
    }
}
