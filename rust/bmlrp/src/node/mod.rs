//! One identity on the levels. [`hellos`], [`links`] and [`hosts`] run level 0, and [`rounds`] the
//! virtual levels; [`messages`] carries control traffic and [`packets`] data.

mod hellos;
mod hosts;
mod links;
mod messages;
mod packets;
mod rounds;

use std::collections::VecDeque;
use std::time::Duration;

use crate::course::Course;
use crate::flows::Flows;
use crate::forwarding::{self, Stuck};
use crate::id::{Level, NodeId};
use crate::io::Hop;
use crate::level::LevelState;
use crate::limits;
use crate::load::Load;
use crate::memory::Memory;
use crate::neighbours::{Neighbours, Role};
use crate::outbox::Outbox;
use crate::pace::sooner;
use crate::params::Params;
use crate::peers::Peers;
use crate::reassembly::Reassembly;
use crate::report::LevelReport;
use crate::sink::Sink;
use crate::steering::Steering;
use crate::sync::{Diff, Version};
use crate::wire::frame::Frame;
use crate::wire::WireError;

pub use packets::Waiting;

#[derive(Debug)]
pub struct Node {
    pub id: NodeId,
    pub role: Role,
    params: Params,
    rng: fastrand::Rng,
    /// Level 0 is always there.
    levels: Vec<LevelState>,
    neighbours: Neighbours,
    beacon: hellos::Beacon,
    hosts: hosts::Hosts,
    /// A physical link has changed since level 0 was built.
    links_changed: bool,
    /// Until when the node counts as a newcomer, after getting its first physical link.
    new_until: Duration,
    /// An upper bound on the entries held, which saves counting them at every diff.
    held_at_most: usize,
    /// The neighbours whose best link is suspect.
    suspects: Vec<NodeId>,
    outbox: Outbox,
    reassembly: Reassembly,
    memory: Memory,
    flows: Flows,
    load: Load,
    waiting: VecDeque<Waiting>,
    /// When to look at level 0, the virtual levels and the waiting packets. Early does no harm.
    hellos_at: Duration,
    rounds_at: Option<Duration>,
    packets_at: Option<Duration>,
}

impl Node {
    pub fn new(now: Duration, id: NodeId, role: Role, params: &Params, seed: u64) -> Self {
        let mut rng = fastrand::Rng::with_seed(seed ^ now.as_nanos() as u64);
        let mut node = Self {
            id,
            role,
            params: params.clone(),
            levels: vec![LevelState::new(
                Level::PHYSICAL,
                Version(rng.u32(..)),
                params,
            )],
            neighbours: Neighbours::default(),
            beacon: hellos::Beacon::new(now + params.hello_interval),
            hosts: hosts::Hosts::default(),
            links_changed: false,
            new_until: Duration::ZERO,
            held_at_most: 0,
            suspects: Vec::new(),
            outbox: Outbox::new(rng.fork()),
            reassembly: Reassembly::default(),
            memory: Memory::default(),
            flows: Flows::default(),
            load: Load::default(),
            waiting: VecDeque::new(),
            hellos_at: now,
            rounds_at: None,
            packets_at: None,
            rng,
        };
        node.want_hello(now);
        node
    }

    pub fn handle_frame(
        &mut self,
        now: Duration,
        from: Hop,
        bytes: &[u8],
        sink: &mut Sink,
    ) -> Result<(), WireError> {
        if self.outbox.interface(from.interface).is_none() {
            return Ok(());
        }
        let frame = Frame::decode(from.address.into(), bytes)?;
        let Frame::Piece(piece) = frame else {
            return self.handle_whole(now, from, frame, sink);
        };
        match self.reassembly.add(now, from, &piece) {
            Ok(Some(whole)) => {
                return self.handle_whole(
                    now,
                    from,
                    Frame::decode(from.address.into(), &whole)?,
                    sink,
                )
            }
            Ok(None) => {}
            Err(_) => sink.stats.refused += 1,
        }
        Ok(())
    }

    fn handle_whole(
        &mut self,
        now: Duration,
        from: Hop,
        frame: Frame<'_>,
        sink: &mut Sink,
    ) -> Result<(), WireError> {
        match frame {
            Frame::Hello(hello) => self.handle_hello(now, from, &hello, sink),
            Frame::Probe => self.answer_probe(from, sink),
            Frame::Bundle(bytes) => self.handle_bundle(now, from, bytes, sink)?,
            Frame::Shared(shared) => self.handle_shared(now, from, &shared, sink)?,
            Frame::Piece(_) => return Err(WireError::Invalid("piece, which holds another,")),
        }
        Ok(())
    }

    pub fn deadline(&self) -> Duration {
        let others = sooner(
            sooner(self.rounds_at, self.packets_at),
            self.outbox.deadline(),
        );
        others.map_or(self.hellos_at, |other| other.min(self.hellos_at))
    }

    pub fn handle_timeout(&mut self, now: Duration, sink: &mut Sink) {
        let due = |deadline: Option<Duration>| deadline.is_some_and(|at| at <= now);
        if self.hellos_at <= now {
            self.run_hellos(now, sink);
        }
        if due(self.rounds_at) {
            self.run_rounds(now, sink);
        }
        if due(self.packets_at) {
            self.retry_waiting(now, sink);
        }
        if due(self.outbox.deadline()) {
            self.outbox.flush(now, sink);
        }
    }

    /// The neighbour to which `course` leads through the first `levels` levels.
    fn steer(
        &mut self,
        now: Duration,
        target: NodeId,
        replan: bool,
        levels: usize,
        course: &mut Course,
    ) -> Result<NodeId, Stuck> {
        self.refresh_for_forwarding(now, levels);
        let levels = &self.levels[..levels.min(self.levels.len())];
        if self.params.weighted {
            let steering = Steering {
                me: self.id,
                levels,
                memory: &self.memory,
                params: &self.params,
                suspects: &self.suspects,
                calm: now >= self.calm_at(),
            };
            steering.next_hop(replan.then_some(target), course)
        } else {
            forwarding::next_hop(self.id, levels, target, course)
        }
    }

    /// How many entries `diff` may add to those that the node holds.
    fn room_for(&mut self, diff: &Diff) -> usize {
        if self.held_at_most + diff.changes.len() > limits::HELD_ENTRIES {
            let peers = self
                .levels
                .iter()
                .map(|state| &state.peers)
                .chain([&self.hosts.leaves]);
            self.held_at_most = peers.map(Peers::held_entries).sum();
        }
        let room = limits::HELD_ENTRIES
            .saturating_sub(self.held_at_most)
            .min(diff.changes.len());
        self.held_at_most += room;
        room
    }

    pub fn tables(&self) -> Vec<LevelReport> {
        let used = self
            .levels
            .iter()
            .rposition(|state| state.links().next().is_some());
        self.levels[..=used.unwrap_or(0)]
            .iter()
            .map(|state| state.report(self.id))
            .collect()
    }

    pub fn known_nodes(&self) -> impl Iterator<Item = NodeId> + '_ {
        let routes = self.levels.iter().flat_map(|state| state.table.routes());
        routes
            .map(|route| route.to)
            .chain(self.memory.nodes())
            .chain(self.flows.nodes())
    }

    pub fn is_settled(&self) -> bool {
        let idle = |state: &LevelState| {
            state.owed_since.is_none()
                && state
                    .peers
                    .iter()
                    .all(|peer| peer.session.deadline().is_none())
        };
        self.outbox.deadline().is_none()
            && self.waiting.is_empty()
            && self.levels.iter().all(idle)
            && self.levels[0]
                .peers
                .iter()
                .all(|peer| peer.link.is_none() || peer.copy.is_complete())
    }
}
