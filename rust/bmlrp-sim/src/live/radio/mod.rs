//! A shared 802.11b channel: queues, carrier sense, backoff, collisions and acknowledgements.
//!
//! It keeps its own time in microseconds, and runs between the hosts' ticks. It serves the first
//! interface of each node.

mod backoff;
mod rate;
mod receiver;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::net::Ipv4Addr;
use std::sync::Arc;
use std::time::Duration;

use bmlrp::{Hop, InterfaceId};
use fastrand::Rng;

use self::backoff::{Backoff, DIFS_US, EIFS_US, SIFS_US};
pub use self::rate::Rate;
use self::receiver::{Receiver, DETECTION_US};
use super::agenda::{Event, What};
use super::medium::{Channel, Medium, TICK};
use super::packet::{Datagram, End, Fate, DATA_PACKET, IP_HEADER};
use super::traffic::Traffic;

const TICK_US: u64 = TICK.as_micros() as u64;
/// The frames that a queue holds, as in ns-3.
const QUEUE_FRAMES: usize = 500;
/// How long it holds one. The protocol is not told of a frame that the queue drops.
const QUEUE_US: u64 = 500_000;

/// What a host hands to its radio.
pub(super) enum Frame {
    Broadcast(Arc<[u8]>),
    Unicast(Hop, Vec<u8>),
    Packet(Hop, Box<Datagram>),
}

impl Frame {
    fn ip_bytes(&self) -> usize {
        match self {
            Self::Broadcast(bytes) => IP_HEADER + bytes.len(),
            Self::Unicast(_, bytes) => IP_HEADER + bytes.len(),
            Self::Packet(_, packet) => DATA_PACKET + packet.header.len(),
        }
    }

    fn to(&self) -> Option<Hop> {
        match self {
            Self::Broadcast(_) => None,
            Self::Unicast(to, _) | Self::Packet(to, _) => Some(*to),
        }
    }

    /// What a receiver gets when `node` sends this from `address`.
    fn arrival(&self, node: u32, address: Ipv4Addr) -> What {
        let interface = InterfaceId(0);
        let from = Hop { interface, address };
        match self {
            Self::Broadcast(bytes) => What::Broadcast(from, bytes.clone()),
            Self::Unicast(_, bytes) => What::Unicast(from, bytes.clone()),
            Self::Packet(_, packet) => {
                let mut packet = packet.clone();
                packet.cross(node);
                What::Packet(Some(from), packet)
            }
        }
    }
}

struct Queued {
    frame: Frame,
    since: u64,
    failures: u8,
    /// Whether the receiver has it, and will discard a retry.
    arrived: bool,
    acknowledged: bool,
}

/// Of those due in one microsecond, ends come before beginnings.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    EndFrame,
    EndAck {
        to: u32,
    },
    /// The time for an acknowledgement is over.
    Conclude,
    /// The frames that the host handed over join the queue.
    Enqueue,
    BeginAck {
        to: u32,
    },
    BeginFrame,
}

#[derive(Default)]
struct Station {
    handed_over: Vec<Frame>,
    queue: VecDeque<Queued>,
    backoff: Backoff,
    receiver: Receiver,
    /// When [`Step::BeginFrame`] is due; one at any other time has been called off.
    turn: Option<u64>,
    sending: bool,
    /// From the beginning of a frame until its outcome is known.
    in_exchange: bool,
    /// The nodes that its signal is reaching.
    audience: Vec<u32>,
    /// When the last frame came up to its host.
    last_arrival: Option<u64>,
}

/// What the radios have done.
#[derive(Default)]
pub(super) struct Outcome {
    /// For the hosts' next tick.
    pub events: Vec<Event>,
    pub fates: Vec<Fate>,
    pub traffic: Traffic,
}

/// The radios of all nodes.
pub(super) struct Radios {
    rate: Rate,
    stations: Vec<Station>,
    steps: BinaryHeap<Reverse<(u64, Step, u32)>>,
    now: u64,
    rng: Rng,
    outcome: Outcome,
}

impl Radios {
    pub fn new(nodes: usize, rate: Rate, seed: u64) -> Self {
        Self {
            rate,
            stations: (0..nodes).map(|_| Station::default()).collect(),
            steps: BinaryHeap::new(),
            now: 0,
            rng: Rng::with_seed(seed),
            outcome: Outcome::default(),
        }
    }

    pub fn is_idle(&self) -> bool {
        self.steps.is_empty()
    }

    /// Takes a frame that `node` sent in `tick`, which has not been run yet.
    ///
    /// Ticks must not make senders collide, nor keep apart those that answer one frame at once. So
    /// an answer is queued one tick after its cause, and any other frame at a random moment.
    pub fn send(&mut self, tick: u64, node: u32, frame: Frame) {
        let station = &mut self.stations[node as usize];
        if station.handed_over.is_empty() {
            let answer = station.last_arrival.map(|time| time + TICK_US);
            let answer = answer.filter(|time| time / TICK_US == tick);
            let time = answer.unwrap_or_else(|| tick * TICK_US + self.rng.u64(..TICK_US));
            self.steps.push(Reverse((time, Step::Enqueue, node)));
        }
        station.handed_over.push(frame);
    }

    /// Runs to the end of `tick`.
    pub fn run(&mut self, tick: u64, medium: &Medium, channel: &Channel) -> Outcome {
        while let Some(&Reverse((time, step, node))) = self.steps.peek() {
            if time / TICK_US > tick {
                break;
            }
            self.steps.pop();
            self.now = time;
            match step {
                Step::Enqueue => self.enqueue(node),
                Step::BeginFrame => self.begin_frame(node, medium, channel),
                Step::EndFrame => self.end_frame(node, medium, channel),
                Step::BeginAck { to } => {
                    let length = self.rate.ack_us();
                    self.begin_signal(node, length, Step::EndAck { to }, medium, channel);
                }
                Step::EndAck { to } => self.end_signal(node, |radios, hearer| {
                    if hearer == to {
                        radios.stations[to as usize].queue[0].acknowledged = true;
                    }
                }),
                Step::Conclude => self.conclude(node, channel),
            }
        }
        std::mem::take(&mut self.outcome)
    }

    fn after(&mut self, delay: u64, step: Step, node: u32) {
        self.steps.push(Reverse((self.now + delay, step, node)));
    }

    fn enqueue(&mut self, node: u32) {
        let station = &mut self.stations[node as usize];
        if station.queue.is_empty() {
            station.backoff.request(self.now, &mut self.rng);
        }
        for frame in std::mem::take(&mut station.handed_over) {
            let queue = &mut self.stations[node as usize].queue;
            if queue.len() == QUEUE_FRAMES {
                self.discard(node, frame);
                continue;
            }
            queue.push_back(Queued {
                frame,
                since: self.now,
                failures: 0,
                arrived: false,
                acknowledged: false,
            });
        }
        self.await_turn(node);
    }

    fn discard(&mut self, node: u32, frame: Frame) {
        if let Frame::Packet(_, packet) = frame {
            let now = Duration::from_micros(self.now);
            let fate = packet.finish(End::RadioQueue, node, now);
            self.outcome.fates.push(fate);
        }
    }

    fn await_turn(&mut self, node: u32) {
        let station = &mut self.stations[node as usize];
        if station.turn.is_none() && !station.queue.is_empty() {
            station.turn = station.backoff.end().map(|end| end.max(self.now));
            let step = station.turn.map(|turn| (turn, Step::BeginFrame, node));
            self.steps.extend(step.map(Reverse));
        }
    }

    /// Lets the backoff of `node` go on, if nothing holds it any more.
    fn resume(&mut self, node: u32) {
        let station = &mut self.stations[node as usize];
        if !(station.sending || station.in_exchange || station.receiver.hears_signal()) {
            station.backoff.resume(self.now);
            self.await_turn(node);
        }
    }

    fn begin_frame(&mut self, node: u32, medium: &Medium, channel: &Channel) {
        let (now, index) = (self.now, node as usize);
        if self.stations[index]
            .turn
            .take_if(|turn| *turn == now)
            .is_none()
        {
            return;
        }
        let expired = |queued: &Queued| now > queued.since + QUEUE_US;
        while self.stations[index].queue.front().is_some_and(expired) {
            if let Some(queued) = self.stations[index].queue.pop_front() {
                self.discard(node, queued.frame);
            }
        }
        if let Some(queued) = self.stations[index].queue.front() {
            let length = self.rate.frame_us(queued.frame.ip_bytes());
            self.stations[index].in_exchange = true;
            self.begin_signal(node, length, Step::EndFrame, medium, channel);
        }
    }

    fn end_frame(&mut self, node: u32, medium: &Medium, channel: &Channel) {
        let to = self.stations[node as usize].queue[0].frame.to();
        let from = medium.address(node.into());
        let reply = SIFS_US + self.rate.ack_us();
        self.end_signal(node, |radios, hearer| {
            if let Some(to) = to {
                let backoff = &mut radios.stations[hearer as usize].backoff;
                backoff.defer(radios.now + reply + DIFS_US);
                if medium.address(hearer.into()) != Some(to.address) {
                    return;
                }
                radios.after(SIFS_US, Step::BeginAck { to: node }, hearer);
                let queued = &mut radios.stations[node as usize].queue[0];
                if std::mem::replace(&mut queued.arrived, true) {
                    return;
                }
            }
            if let Some(from) = from {
                let what = radios.stations[node as usize].queue[0]
                    .frame
                    .arrival(node, from);
                radios.stations[hearer as usize].last_arrival = Some(radios.now);
                radios.outcome.events.push(Event { node: hearer, what });
            }
        });
        match to {
            Some(_) => self.after(reply, Step::Conclude, node),
            None => self.conclude(node, channel),
        }
    }

    fn conclude(&mut self, node: u32, channel: &Channel) {
        let station = &mut self.stations[node as usize];
        let mut failures = 0;
        if let Some(mut queued) = station.queue.pop_front() {
            match queued.frame {
                Frame::Broadcast(_) => {}
                Frame::Unicast(to, _) | Frame::Packet(to, _) if queued.acknowledged => {
                    let what = What::Acknowledged(to, queued.failures + 1);
                    self.outcome.events.push(Event { node, what });
                }
                _ if queued.failures + 1 < channel.tries => {
                    queued.failures += 1;
                    failures = queued.failures;
                    station.queue.push_front(queued);
                }
                Frame::Unicast(to, bytes) => {
                    let what = What::FrameFailed(to, bytes);
                    self.outcome.events.push(Event { node, what });
                }
                Frame::Packet(to, packet) => {
                    let what = What::PacketFailed(to, packet);
                    self.outcome.events.push(Event { node, what });
                }
            }
        }
        station.backoff.draw(failures, &mut self.rng);
        station.in_exchange = false;
        self.resume(node);
    }

    fn begin_signal(
        &mut self,
        node: u32,
        length: u64,
        end: Step,
        medium: &Medium,
        channel: &Channel,
    ) {
        self.outcome.traffic.note_on_air(1, length);
        self.after(length, end, node);
        let station = &mut self.stations[node as usize];
        (station.sending, station.turn) = (true, None);
        station.receiver.deafen();
        station.backoff.freeze(self.now);
        let mut audience = std::mem::take(&mut station.audience);
        for link in medium.links(node) {
            if channel.passes(link, &mut self.rng) {
                audience.push(link.to.node);
                let hearer = &mut self.stations[link.to.node as usize];
                hearer
                    .receiver
                    .begin(self.now, node, !hearer.sending, self.rate);
                hearer.backoff.freeze(self.now);
                hearer.turn.take_if(|turn| *turn >= self.now + DETECTION_US);
            }
        }
        self.stations[node as usize].audience = audience;
    }

    /// Ends the signal of `node`, and calls `decoded` with each node that got the frame.
    fn end_signal(&mut self, node: u32, mut decoded: impl FnMut(&mut Self, u32)) {
        let mut audience = std::mem::take(&mut self.stations[node as usize].audience);
        for hearer in audience.drain(..) {
            let station = &mut self.stations[hearer as usize];
            match station.receiver.end(self.now, node, self.rate) {
                Some(intact) if self.rng.f64() < intact => decoded(self, hearer),
                Some(_) => station.backoff.defer(self.now + EIFS_US),
                None => {}
            }
            self.resume(hearer);
        }
        let station = &mut self.stations[node as usize];
        (station.sending, station.audience) = (false, audience);
        self.resume(node);
    }
}
