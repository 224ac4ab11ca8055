//! One node on the levels: its three layers, and the order in which they run.

use std::collections::BTreeSet;
use std::time::Duration;

use crate::base::id::NodeId;
use crate::base::io::{Hop, Label};
use crate::base::params::Params;
use crate::base::report::{LevelReport, NetworkReport};
use crate::base::timers::sooner;
use crate::context::{Context, Datagram, Effects};
use crate::forward::{Below, Forwarder, View, Waiting};
use crate::levels::{Courier, Levels};
use crate::link::{Interface, LinkLayer, Role, Undelivered};
use crate::wire::offer::Network;
use crate::wire::WireError;

/// What the identities of a host have in common.
#[derive(Debug)]
pub struct Shared {
    pub params: Params,
    pub out: Effects,
}

impl Shared {
    fn context<'a>(
        &'a mut self,
        now: Duration,
        me: NodeId,
        rng: &'a mut fastrand::Rng,
    ) -> Context<'a> {
        let (params, out) = (&self.params, &mut self.out);
        Context {
            now,
            me,
            params,
            rng,
            out,
        }
    }
}

#[derive(Debug)]
pub struct Identity {
    id: NodeId,
    rng: fastrand::Rng,
    link: LinkLayer,
    levels: Levels,
    forwarder: Forwarder,
}

impl Identity {
    pub fn new(now: Duration, shared: &mut Shared, id: NodeId, role: Role, seed: u64) -> Self {
        let mut rng = fastrand::Rng::with_seed(seed ^ now.as_nanos() as u64);
        let cx = &mut shared.context(now, id, &mut rng);
        let (mut link, mut levels) = (LinkLayer::new(cx, role), Levels::new(cx));
        levels.follow(cx, &mut link);
        let forwarder = Forwarder::default();
        Self {
            id,
            rng,
            link,
            levels,
            forwarder,
        }
    }

    /// The identity at the time `now`, ready for input.
    pub fn at<'a>(&'a mut self, now: Duration, shared: &'a mut Shared) -> Running<'a> {
        Running {
            cx: shared.context(now, self.id, &mut self.rng),
            below: Below {
                levels: &mut self.levels,
                link: &mut self.link,
            },
            forwarder: &mut self.forwarder,
        }
    }

    pub fn id(&self) -> NodeId {
        self.id
    }

    pub fn role(&self) -> Role {
        self.link.role()
    }

    /// The addresses of the leaves whose proxy it is.
    pub fn proxied(&self) -> &[NodeId] {
        self.link.proxied()
    }

    pub fn deadline(&self) -> Duration {
        let levels = sooner(self.levels.hello_deadline(), self.levels.views_deadline());
        let others = sooner(self.forwarder.deadline(), self.link.flush_deadline());
        let others = sooner(others, self.link.retransmit_deadline());
        let others = sooner(others, self.forwarder.gateways_deadline(&self.link));
        let hello = self.link.hello_deadline();
        sooner(levels, others).map_or(hello, |at| at.min(hello))
    }

    pub fn tables(&self) -> Vec<LevelReport> {
        self.levels.reports(self.id, &self.link)
    }

    pub fn networks(&self) -> Vec<NetworkReport> {
        self.forwarder.networks()
    }

    pub fn header_ahead(&self, label: Label, sent: bool) -> Option<&[u8]> {
        self.link.header_ahead(label, sent)
    }

    /// Lets `question` look at forwarding as it is at the time `now`. Its effects are thrown away.
    pub fn ask<T>(
        &self,
        now: Duration,
        params: &Params,
        question: impl FnOnce(&Forwarder, &mut Context<'_>, View<'_>) -> T,
    ) -> T {
        let cx = &mut Context {
            now,
            me: self.id,
            params,
            rng: &mut self.rng.clone(),
            out: &mut Effects::default(),
        };
        let (levels, link) = (&self.levels, &self.link);
        question(&self.forwarder, cx, View { levels, link })
    }

    pub fn known_nodes(&self) -> impl Iterator<Item = NodeId> + '_ {
        self.levels
            .known_nodes()
            .chain(self.forwarder.known_nodes())
    }

    pub fn is_settled(&self) -> bool {
        self.link.is_settled() && self.levels.is_settled() && self.forwarder.is_settled()
    }

    pub fn take_waiting(&mut self) -> impl Iterator<Item = Waiting> {
        self.forwarder.take_waiting()
    }
}

pub struct Running<'a> {
    cx: Context<'a>,
    below: Below<'a>,
    forwarder: &'a mut Forwarder,
}

impl Running<'_> {
    /// `own` are the host's other addresses.
    pub fn set_interfaces(mut self, interfaces: &[Interface], own: Vec<NodeId>) {
        self.below
            .link
            .set_interfaces(&mut self.cx, interfaces, own);
        self.follow_links();
    }

    /// Drops the neighbours behind some hops at once.
    pub fn forget(mut self, gone: impl Fn(Hop) -> bool) {
        self.below.link.forget(&mut self.cx, gone);
        self.follow_links();
    }

    pub fn handle_frame(mut self, from: Hop, bytes: &[u8]) -> Result<(), WireError> {
        let mut joined = Vec::new();
        let mut received = self
            .below
            .link
            .receive(&mut self.cx, from, bytes, &mut joined)?;
        self.follow_links();
        for message in &mut received {
            self.forwarder
                .receive(&mut self.cx, &mut self.below, message);
        }
        Ok(())
    }

    pub fn handle_failed_frame(mut self, to: Hop, bytes: &[u8]) {
        let undelivered = self.below.link.frame_failed(&mut self.cx, to, bytes);
        self.resend(undelivered);
    }

    pub fn handle_link_success(mut self, to: Hop, tries: u8) {
        self.below.link.unicast_succeeded(&mut self.cx, to, tries);
        self.follow_links();
    }

    pub fn handle_link_activity(mut self, from: Hop) {
        self.below.link.packet_heard(&mut self.cx, from);
        self.follow_links();
    }

    pub fn handle_signal(mut self, from: Hop, dbm: f32) {
        self.below.link.signal_heard(&mut self.cx, from, dbm);
    }

    pub fn originate(mut self, packet: Datagram) {
        self.forwarder
            .originate(&mut self.cx, &mut self.below, packet);
    }

    pub fn route(mut self, packet: Datagram) {
        self.forwarder.route(&mut self.cx, &mut self.below, packet);
    }

    pub fn handle_failed_packet(mut self, to: Hop, packet: Datagram) {
        self.forwarder
            .salvage(&mut self.cx, &mut self.below, to, packet);
    }

    pub fn announce(mut self, networks: BTreeSet<Network>) {
        self.forwarder
            .announce(&mut self.cx, &mut self.below, networks);
    }

    pub fn send_ahead(mut self, to: Hop, label: Label, only: bool, header: &[u8]) {
        self.below
            .link
            .send_ahead(&mut self.cx, to, label, only, header);
    }

    pub fn adopt(mut self, packet: Waiting) {
        self.forwarder.adopt(&mut self.cx, packet);
    }

    pub fn handle_timeout(mut self) {
        let now = self.cx.now;
        let due = |deadline: Option<Duration>| deadline.is_some_and(|at| at <= now);
        if due(self.below.link.retransmit_deadline()) {
            let undelivered = self.below.link.retransmit(&mut self.cx);
            self.resend(undelivered);
        }
        let Self {
            cx,
            below,
            forwarder,
        } = &mut self;
        if due(forwarder.gateways_deadline(below.link)) {
            forwarder.review_gateways(cx, below);
        }
        let (levels, link) = (&mut *below.levels, &mut *below.link);
        let send: Courier<'_> =
            &mut |cx, levels, link, update| Below { levels, link }.relay(cx, update);
        let hello = link.hello_deadline() <= now || due(levels.hello_deadline());
        if hello && levels.run_hello(cx, link, forwarder.may_rest(), send) {
            forwarder.expire(now);
        }
        if due(levels.views_deadline()) {
            levels.run_views(cx, link, send);
        }
        if due(forwarder.deadline()) {
            forwarder.retry_waiting(cx, below);
        }
        if due(below.link.flush_deadline()) {
            below.link.flush(cx);
        }
    }

    fn resend(&mut self, undelivered: impl IntoIterator<Item = Undelivered>) {
        self.follow_links();
        for section in undelivered {
            for message in &mut section.messages() {
                self.below.resend(&mut self.cx, message);
            }
        }
    }

    fn follow_links(&mut self) {
        self.below.levels.follow(&mut self.cx, self.below.link);
    }
}
