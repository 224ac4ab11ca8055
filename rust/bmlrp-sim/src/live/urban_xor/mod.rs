//! URBAN_XOR, in our reading of section II of the BMLRP paper. It is not its authors' protocol.
//!
//! A node keeps the K physically closest nodes for each prefix length. It fills these buckets by
//! asking its contacts, and by overhearing what it relays. `docs/using/simulator.md` lists what we chose
//! where the section is silent.

mod buckets;
mod forward;
mod wire;

use std::collections::{BTreeMap, VecDeque};
use std::net::Ipv4Addr;
use std::time::Duration;

use bmlrp::{Config, ConfigError, Hop, InterfaceId, NodeId, Output, Packet, Undelivered};
use fastrand::Rng;

use self::buckets::{crosses, Buckets};
use self::forward::Waiting;
use self::wire::{Message, Path, Route};
use super::{Engine, Error, Node, IP_HEADER};
use crate::network::Network;

/// The paper's K, unless the user sets another.
pub const BUCKET_SIZE: usize = 8;
/// A neighbour is gone after this many hello intervals of silence.
const SILENT_HELLOS: u32 = 5;
/// For this many hello intervals, paths over a link that broke are not believed.
const DISTRUST_HELLOS: u32 = 10;
/// At start-up the neighbours' tables fill too, so they are asked again after these many hello
/// intervals.
const ASK_AGAIN_HELLOS: [u32; 2] = [1, 4];
/// The only interface.
const INTERFACE: InterfaceId = InterfaceId(0);

/// URBAN_XOR on every node of `network`, with the timers and queue of `config`.
pub fn engine(
    network: &Network,
    config: &Config,
    bucket_size: usize,
    seed: u64,
) -> Result<Engine<UrbanXor>, Error> {
    config.validate()?;
    let (ids, config) = (network.ids.clone(), config.clone());
    Engine::new(network, seed, move |node, seed| {
        let id = ids[node as usize];
        Ok(UrbanXor {
            id,
            config: config.clone(),
            rng: Rng::with_seed(seed),
            room: 0,
            buckets: Buckets::new(id, bucket_size),
            heard: BTreeMap::new(),
            broken: VecDeque::new(),
            hello_at: None,
            ask_at: None,
            survey_at: None,
            surveys: 0,
            waiting: VecDeque::new(),
            outputs: VecDeque::new(),
            bytes: [0; 4],
        })
    })
}

/// One node, with one interface and one address.
pub struct UrbanXor {
    id: NodeId,
    config: Config,
    rng: Rng,
    /// The most bytes of a frame.
    room: usize,
    buckets: Buckets,
    /// When each physical neighbour was last heard.
    heard: BTreeMap<NodeId, Duration>,
    /// Links known to have broken, each with the time to forget that.
    broken: VecDeque<(Duration, NodeId, NodeId)>,
    hello_at: Option<Duration>,
    /// When the next distant contact is to be asked.
    ask_at: Option<Duration>,
    /// When to ask all neighbours by one broadcast, and how often that has been done.
    survey_at: Option<Duration>,
    surveys: usize,
    waiting: VecDeque<Waiting>,
    outputs: VecDeque<Output>,
    /// Bytes sent, by kind of message.
    bytes: [u64; 4],
}

impl UrbanXor {
    /// Questions wait a little, so that one goes out for several changes.
    fn soon(&self, now: Duration) -> Duration {
        now + self.config.hello_interval / 10
    }

    /// Sends `message` over `path`, or to all neighbours if that is empty.
    fn send(&mut self, message: &Message, behind: Path, path: &[NodeId]) {
        let ahead = path.get(1..).unwrap_or_default().to_vec();
        let route = Route { behind, ahead };
        if let Some(bytes) = message.encode(self.id, &route, self.room) {
            self.bytes[usize::from(bytes[0])] += bytes.len() as u64;
            self.outputs.push_back(Output::Frame {
                interface: INTERFACE,
                to: path.first().map(|next| next.address()),
                bytes,
            });
        }
    }

    /// Offers the buckets every node on `walk`, by the shortest way that the walk shows.
    fn overhear<'a>(&mut self, now: Duration, walk: impl IntoIterator<Item = &'a NodeId>) {
        let mut path = Path::new();
        for &node in walk {
            if node == self.id {
                path.clear();
                continue;
            } else if self.heard.contains_key(&node) {
                path.clear();
            } else if path.is_empty() {
                return;
            } else if let Some(place) = path.iter().position(|&earlier| earlier == node) {
                path.truncate(place);
            }
            if let Some(&last) = path.last() {
                let mut broken = self.broken.iter();
                if broken.any(|&(_, a, b)| crosses(last, &[node], a, b)) {
                    return;
                }
            }
            path.push(node);
            let soon = self.soon(now);
            if self.buckets.offer(&path, soon) {
                match path.len() {
                    1 => bring_forward(&mut self.survey_at, soon),
                    _ => bring_forward(&mut self.ask_at, soon),
                }
            }
            let known = self.buckets.towards(node).filter(|known| known.id == node);
            if let Some(known) = known.filter(|known| known.path.len() < path.len()) {
                path.clone_from(&known.path);
            }
        }
    }

    /// Drops the contacts behind a broken link, and asks for others in their place.
    fn forget_link(&mut self, now: Duration, a: NodeId, b: NodeId) {
        let until = now + self.config.hello_interval * DISTRUST_HELLOS;
        self.broken.push_back((until, a, b));
        if let Some(first) = self.buckets.cut(a, b) {
            self.ask_for_bucket(now, first);
        }
    }

    fn ask_for_bucket(&mut self, now: Duration, bucket: usize) {
        // Under movement buckets empty all the time, so these questions wait longer.
        let time = now + self.config.hello_interval / 2;
        for contact in self.buckets.distant_from(bucket) {
            contact.ask_at.get_or_insert(time);
        }
        bring_forward(&mut self.ask_at, time);
        bring_forward(&mut self.survey_at, time);
    }

    fn lose_neighbour(&mut self, now: Duration, neighbour: NodeId) {
        if self.heard.remove(&neighbour).is_some() {
            self.forget_link(now, self.id, neighbour);
        }
    }

    /// Tells the nodes on the way `back` that the link to `lost` is gone.
    fn report_broken(&mut self, lost: NodeId, back: &[NodeId]) {
        if !back.is_empty() {
            self.send(&Message::Broken(self.id, lost), Path::new(), back);
        }
    }

    /// Asks the distant contacts that are due, if they can have nodes for a bucket with room.
    fn ask(&mut self, now: Duration) {
        let (wanted, known) = self.buckets.wanted();
        let mut paths = Vec::new();
        self.ask_at = None;
        for contact in self.buckets.distant_from(0) {
            let useful = u32::from(self.id.common_prefix(contact.id).0) >= wanted.trailing_zeros();
            if contact.ask_at.take_if(|time| *time <= now).is_some() && useful {
                paths.push(contact.path.clone());
            } else if let Some(time) = contact.ask_at {
                bring_forward(&mut self.ask_at, time);
            }
        }
        let question = Message::Ask(wanted, known);
        for path in paths {
            self.send(&question, Path::new(), &path);
        }
    }

    fn survey(&mut self, now: Duration) {
        let (wanted, known) = self.buckets.wanted();
        self.send(&Message::Ask(wanted, known), Path::new(), &[]);
        let again = ASK_AGAIN_HELLOS.get(self.surveys);
        self.survey_at = again.map(|&hellos| now + self.config.hello_interval * hellos);
        self.surveys += 1;
    }

    fn greet(&mut self, now: Duration) {
        let hello = self.config.hello_interval;
        self.send(&Message::Hello, Path::new(), &[]);
        self.hello_at = Some(now + hello.mul_f64(0.9 + 0.2 * self.rng.f64()));
        let silent =
            |(&id, &heard): (_, &Duration)| (heard + hello * SILENT_HELLOS < now).then_some(id);
        for neighbour in self.heard.iter().filter_map(silent).collect::<Vec<_>>() {
            self.lose_neighbour(now, neighbour);
        }
        self.broken.retain(|&(until, ..)| until > now);
    }
}

fn bring_forward(timer: &mut Option<Duration>, time: Duration) {
    *timer = Some(timer.map_or(time, |planned| planned.min(time)));
}

impl Node for UrbanXor {
    fn set_interface(
        &mut self,
        now: Duration,
        id: InterfaceId,
        addresses: &[Ipv4Addr],
        mtu: usize,
    ) -> Result<(), ConfigError> {
        if id != INTERFACE || addresses != [self.id.address()] {
            return Err(ConfigError::Interface);
        }
        self.room = mtu.saturating_sub(IP_HEADER);
        self.hello_at = Some(now + self.config.hello_interval.mul_f64(0.1 * self.rng.f64()));
        Ok(())
    }

    fn remove_interface(&mut self, _: Duration, _: InterfaceId) {
        (self.hello_at, self.room) = (None, 0);
    }

    fn handle_frame(&mut self, now: Duration, from: Hop, bytes: &[u8]) {
        let sender = NodeId::from(from.address);
        let Some((message, route)) = Message::decode(sender, bytes) else {
            return;
        };
        self.heard.insert(sender, now);
        let back = [&[sender], &route.behind[..]].concat();
        self.overhear(now, &back);
        match &message {
            Message::Hello => {}
            Message::Ask(wanted, known) if route.ahead.is_empty() => {
                let paths = self.buckets.answer(back[back.len() - 1], *wanted, known);
                if !paths.is_empty() {
                    self.send(&Message::Answer(paths), Path::new(), &back);
                }
            }
            Message::Ask(..) => {}
            Message::Answer(paths) => {
                for path in paths {
                    self.overhear(now, back.iter().chain(path));
                }
            }
            &Message::Broken(a, b) => self.forget_link(now, a, b),
        }
        match route.ahead.first() {
            Some(next) if self.heard.contains_key(next) => self.send(&message, back, &route.ahead),
            Some(&next) if !matches!(message, Message::Broken(..)) => {
                self.report_broken(next, &back);
            }
            _ => {}
        }
        self.release_waiting(now);
    }

    fn handle_packet(&mut self, now: Duration, packet: Packet<'_>) {
        self.route_packet(now, packet, None);
    }

    fn handle_link_failure(&mut self, now: Duration, to: Hop, what: Undelivered<'_>) {
        let lost = NodeId::from(to.address);
        self.lose_neighbour(now, lost);
        match what {
            Undelivered::Packet(packet) => self.route_packet(now, packet, Some(lost)),
            Undelivered::Frame(bytes) => match Message::decode(self.id, bytes) {
                None | Some((Message::Broken(..), _)) => {}
                Some((_, route)) => self.report_broken(lost, &route.behind),
            },
        }
    }

    fn handle_timeout(&mut self, now: Duration) {
        if self.hello_at.is_some_and(|time| time <= now) {
            self.greet(now);
        }
        if self.ask_at.is_some_and(|time| time <= now) {
            self.ask(now);
        }
        if self.survey_at.is_some_and(|time| time <= now) {
            self.survey(now);
        }
        self.release_waiting(now);
    }

    fn poll_timeout(&self) -> Option<Duration> {
        let expiry = self.waiting.front().map(|packet| packet.until);
        let timers = [self.hello_at, self.ask_at, self.survey_at, expiry];
        timers.into_iter().flatten().min()
    }

    fn poll_output(&mut self) -> Option<Output> {
        self.outputs.pop_front()
    }

    fn is_settled(&self) -> bool {
        self.ask_at.is_none() && self.survey_at.is_none() && self.waiting.is_empty()
    }

    fn table_changes(&self) -> u64 {
        self.buckets.changes
    }

    fn known_nodes(&self) -> usize {
        self.buckets.contacts().count()
    }

    fn count(&self, report: &mut dyn FnMut(&str, u64)) {
        for (name, bytes) in Message::COUNTERS.into_iter().zip(self.bytes) {
            report(name, bytes);
        }
        report("table_changes", self.buckets.changes);
    }
}
