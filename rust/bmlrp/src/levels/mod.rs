//! The levels, and when the node speaks.
//!
//! A level has two tables. That of the [`nearest`] nodes follows movement, and carries the packets.
//! That of the paper's [`views`] guarantees delivery, and under `Tuned` is built only once quiet.
//! Level 0 publishes both in the hellos, and the other levels in routed updates.

pub mod nearest;
mod quiet;
#[cfg(test)]
mod tests;
pub mod views;

use std::time::Duration;

use crate::base::id::{Level, NodeId};
use crate::base::report::LevelReport;
use crate::base::timers::{jitter, TABLE_LAG};
use crate::context::{explain, Context};
use crate::link::LinkLayer;
use crate::wire::message::{Message, Topic, Update};
use nearest::Nearest;
use quiet::Quiet;
use views::Views;

/// With so many neighbours, news of weight 1 is just worth a hello an interval.
const HASTE: f32 = 24.0;

/// Routes an update to its target.
pub type Courier<'a> =
    &'a mut dyn FnMut(&mut Context<'_>, &mut Levels, &mut LinkLayer, &mut Message<'_>);

#[derive(Debug)]
pub struct Levels {
    pub nearest: Nearest,
    pub views: Views,
    /// When a physical link last changed.
    relinked_at: Duration,
    /// It ends when a link changes, or a neighbour has news other than its view.
    quiet: Quiet,
    /// Whether the views are being built, and when they last were or were thrown away.
    views_run: bool,
    views_ran_at: Duration,
    /// When to look whether an extra hello is due. Early does no harm.
    look_at: Option<Duration>,
}

impl Levels {
    pub fn new(cx: &mut Context<'_>) -> Self {
        Self {
            nearest: Nearest::new(cx),
            views: Views::new(),
            relinked_at: cx.now,
            quiet: Quiet::new(cx.now, cx.params.timers),
            views_run: false,
            views_ran_at: cx.now,
            look_at: None,
        }
    }

    /// Takes in what has changed in the link layer.
    pub fn follow(&mut self, cx: &mut Context<'_>, link: &mut LinkLayer) {
        let changes = link.take_changes();
        if changes.any {
            self.nearest.touch();
            self.views.touch_physical(cx.now);
        }
        if changes.links || changes.surroundings {
            self.quiet.disturb(cx.now, cx.params.timers);
        }
        if changes.links {
            self.relinked_at = cx.now;
        }
        if changes.any || changes.wants_hello {
            let gather = cx.params.timers.gather(link.crowd());
            if self.look_at.is_none_or(|at| at > cx.now + gather) {
                self.look_at = Some(cx.now + jitter(cx.rng, gather, 30));
            }
        }
    }

    /// Brings the tables that `topic` is routed by, or a packet, as far up to date as it needs them.
    pub fn refresh_for(&mut self, cx: &mut Context<'_>, link: &LinkLayer, topic: Option<Topic>) {
        let built_since = cx.now.saturating_sub(TABLE_LAG).max(self.relinked_at);
        self.nearest.refresh_physical(cx, link, built_since);
        let count = match topic {
            Some(Topic::View(level)) if self.views_run => level.index(),
            _ if cx.params.tuned => 0,
            _ => usize::MAX,
        };
        self.views.refresh_first(cx, link, count, built_since);
    }

    pub fn is_settled(&self) -> bool {
        self.look_at.is_none() && self.nearest.is_settled() && self.views.is_settled()
    }

    pub fn knows(&self, node: NodeId) -> bool {
        let mut views = self.views.tables().iter();
        self.nearest.find(node).is_some() || views.any(|view| view.as_ref().get(node).is_some())
    }

    pub fn known_nodes(&self) -> impl Iterator<Item = NodeId> + '_ {
        let views = self.views.tables().iter();
        let routes = views.flat_map(|view| view.as_ref().routes());
        let near = self.nearest.ways().map(|way| way.to);
        near.chain(routes.map(|route| route.to))
    }

    /// The levels from 0 to the last that has a link or a peer.
    pub fn reports(&self, me: NodeId, link: &LinkLayer) -> Vec<LevelReport> {
        let report = |level| {
            let mut report = self.views.report(me, link, Level(level));
            self.nearest.add_to(&mut report);
            report
        };
        let mut reports: Vec<_> = (0..=Level::TOP.0).map(report).collect();
        let used = |r: &LevelReport| !r.links.is_empty() || !r.peers.is_empty();
        reports.truncate(reports.iter().rposition(used).unwrap_or(0) + 1);
        reports
    }

    /// `update` has come in `message`.
    pub fn receive(&mut self, cx: &mut Context<'_>, message: &Message<'_>, update: &Update) {
        match message.topic {
            Topic::View(level) => self.views.receive(cx, level, message, update),
            Topic::Nearest(level) => self.nearest.receive(cx, level, message.origin, update),
            Topic::Report => {}
        }
    }

    /// When to call [`Levels::run_hello`], if the link layer does not ask for it sooner.
    pub fn hello_deadline(&self) -> Option<Duration> {
        self.look_at
    }

    /// When to call [`Levels::run_views`].
    pub fn views_deadline(&self) -> Option<Duration> {
        self.views.deadline().filter(|_| self.views_run)
    }

    /// Sends a hello if it is time for one, or if the news is worth an extra one; and before it,
    /// the updates of the nearest nodes that are due. Returns whether it did. Only a node that is
    /// `idle` may rest: one with packets that wait should be found soon.
    pub fn run_hello(
        &mut self,
        cx: &mut Context<'_>,
        link: &mut LinkLayer,
        idle: bool,
        send: Courier<'_>,
    ) -> bool {
        link.check_neighbours(cx);
        self.follow(cx, link);
        let periodic = link.hello_is_due(cx.now);
        if !periodic && self.look_at.is_none_or(|at| at > cx.now) {
            return false;
        }
        self.nearest.refresh_physical(cx, link, cx.now);
        let quiet = self.quiet.holds(cx.now);
        self.gate_views(cx, quiet);
        let new_view = self.views_run && self.views.physical_round(cx, link);
        let news = self.nearest.physical_news(cx) + f32::from(new_view || link.hello_is_wanted());

        // An extra hello costs every neighbour its share of the channel.
        let crowd = link.crowd() as f32 * f32::from(cx.params.damping);
        let intervals = (crowd / HASTE / news).min(2.0);
        let due =
            (news > 0.0).then(|| link.hello_sent_at() + cx.params.timers.hello.mul_f32(intervals));
        let triggered = due.is_some_and(|at| at <= cx.now);
        self.look_at = due;
        if !periodic && !triggered {
            return false;
        }
        for update in self.nearest.rounds(cx, quiet) {
            let message =
                &mut Message::update(Topic::Nearest(update.level), cx.me, update.to, &update.body);
            message.patient = update.patient;
            send(cx, self, link, message);
        }
        let at_rest = idle && quiet && cx.params.damping && due.is_none();
        if !triggered && link.skip_hello(cx, at_rest) {
            return false;
        }
        if due.is_some() {
            explain!(cx, Round, "round on level 0, with news of weight {news:.2}");
        }
        link.advertise(
            cx,
            &[
                self.views.publish_physical(),
                self.nearest.publish_physical(),
            ]
            .concat(),
        );
        link.send_hello(cx);
        self.look_at = None;
        true
    }

    /// Runs the rounds of the views above level 0 that are due, and sends their updates.
    pub fn run_views(&mut self, cx: &mut Context<'_>, link: &mut LinkLayer, send: Courier<'_>) {
        for (level, target, body) in self.views.rounds(cx, link) {
            let message = &mut Message::update(Topic::View(level), cx.me, target, &body);
            send(cx, self, link, message);
        }
    }

    /// A view of links that keep changing is out of date before the next level has been built on it.
    /// So views stand still until it is `quiet`, and are thrown away if that takes long.
    fn gate_views(&mut self, cx: &mut Context<'_>, quiet: bool) {
        self.views_run = quiet || !cx.params.damping || cx.params.nearest == 0;
        if !self.views_run && cx.now >= self.views_ran_at + cx.params.timers.stale() {
            (self.views, self.views_ran_at) = (Views::new(), cx.now);
        } else if self.views_run {
            self.views_ran_at = cx.now;
        }
    }
}
