//! How `Tuned` extends each step of the paper's forwarding rule, in `paper/forwarding.rs`.
//!
//! | Step | The paper | `Tuned` |
//! |---|---|---|
//! | `arrive` | The next waypoint is reached | Any waypoint may be |
//! | `choose` | The next waypoint, else the closest longer prefix | Also a later waypoint, a better target, or a remembered route; only the destination if level 0 is whole |
//! | `descend` | The lowest level that has a route | The cheapest, round avoided nodes and suspect links |
//! | `recover` | The packet is lost | It avoids the waypoint and chooses again |
//! | `depart` | | A relay that made no progress has the packet avoid it |
//!
//! Every waypoint carries the promised cost of its leg. In converged tables each relay keeps or
//! beats the promise, so the cost left falls with every hop, and the target's prefix never
//! shrinks: a packet cannot loop. A relay that cannot keep the promise adds itself to the nodes
//! that the packet avoids, which breaks any loop that stale tables would make.

use std::cmp::Reverse;

use crate::base::id::{Cost, Level, NodeId};
use crate::base::limits;
use crate::base::params::{target_rank, Neighbourhood, Params};
use crate::context::Context;
use crate::levels::{horizon, LevelState, Levels, Memory};
use crate::link::{Doubt, LinkLayer};
use crate::paper::forwarding::{Reason, Rule, Segment, Stuck};
use crate::paper::table::Path;
use crate::wire::route::{self, SourceRoute};

/// How many first waypoints may turn out unreachable before a relay gives up.
const ATTEMPTS: usize = 4;
/// How many remembered routes may be chained.
const RECALLS: usize = 3;

/// A packet that avoids this many nodes takes no more routes that level 0 contradicts. Where level 0
/// is whole, it waits for news.
const MISLED: usize = 3;
/// A saving that any sound route beats.
const LAST_RESORT: i32 = -100;

/// What a suspect link costs extra: more than going round it by two hops.
const SUSPICION: Cost = Cost(3);
/// The same on a lossy channel, where ways round are dear too.
const LOSSY_SUSPICION: Cost = Cost(8);

/// How far a packet has to go, by the prefix of its target and then by the cost left to that.
type Distance = (Reverse<Option<Level>>, Cost);

pub struct Tuned<'a> {
    me: NodeId,
    /// With one the route is planned and replanned as need be; without, it is only followed.
    destination: Option<NodeId>,
    /// The levels that may be used, from 0.
    levels: &'a [LevelState],
    memory: &'a Memory,
    link: &'a LinkLayer,
    params: &'a Params,
    /// Nothing has changed here lately, so the virtual levels are probably up to date.
    stable: bool,
    /// Level 0 holds every node that can be reached, and the rest lags: it is no use searching.
    whole: bool,
    on_arrival: Option<Distance>,
    attempts: usize,
}

impl Rule for Tuned<'_> {
    fn arrive(&mut self, route: &mut SourceRoute) {
        if let Some(at) = route.waypoints.iter().position(|w| w.node == self.me) {
            route.waypoints.truncate(at);
        }
        self.on_arrival = self.distance(route);
    }

    fn choose(&mut self, route: &mut SourceRoute) -> Result<(Segment, Reason), Stuck> {
        if let Some(destination) = self.destination.filter(|_| self.whole) {
            return self.choose_directly(destination, route);
        }
        let horizon = self.levels[0].horizon();
        if horizon.is_whole() && (self.destination).is_some_and(|end| horizon.cost(end).is_none()) {
            return Err(Stuck::NoRoute);
        }
        if let Some((at, onward)) = self.best_waypoint(route) {
            if let Some(better) = self.better_target(route, at, &onward) {
                route.waypoints.clear();
                return Ok(better);
            }
            let reason = match route.waypoints.len() - at {
                1 => Reason::Waypoint,
                _ => Reason::LaterWaypoint,
            };
            route.waypoints.truncate(at);
            return Ok((onward, reason));
        }
        if let Some(target) = route.waypoints.first() {
            if !self.params.repair {
                return Err(Stuck::Broken);
            }
            if self.destination.is_none_or(|end| end == target.node) {
                if let Some((at, segment)) = self.remembered_waypoint(route) {
                    route.waypoints.truncate(at);
                    return Ok((segment, Reason::Remembered));
                }
            }
            route.avoid(self.me);
        }
        let destination = self.destination.ok_or(Stuck::Broken)?;
        route.waypoints.clear();
        let remembered = || {
            let segment = self.recall(destination, self.levels.len(), &route.avoid, RECALLS);
            Some((segment?, Reason::Remembered))
        };
        let planned = self.plan(destination, None, &route.avoid);
        planned.or_else(remembered).ok_or(Stuck::NoRoute)
    }

    fn descend(&self, to: NodeId, level: Level, route: &SourceRoute) -> Option<Segment> {
        let (below, avoid) = (level.index(), &route.avoid);
        let known = self.find(to, below, avoid);
        known.or_else(|| self.recall(to, below, avoid, RECALLS))
    }

    fn leg(_: Level, cost: Cost) -> u16 {
        cost.0
    }

    fn recover(&mut self, waypoint: NodeId, route: &mut SourceRoute) -> bool {
        if self.params.repair {
            route.avoid(waypoint);
        }
        self.attempts += 1;
        self.params.repair && self.attempts < ATTEMPTS
    }

    /// Once avoiding nodes has stopped helping, a hop without progress counts as a salvage, of
    /// which a packet gets only so many.
    fn depart(&self, route: &mut SourceRoute) {
        let progress = self.on_arrival.is_none() || self.distance(route) < self.on_arrival;
        if self.params.repair && !progress {
            if route.avoid.contains(&self.me) || route.avoid.len() == limits::AVOIDED {
                route.salvages += 1;
            }
            route.avoid(self.me);
        }
    }
}

impl<'a> Tuned<'a> {
    /// The rule over the first `count` levels.
    pub fn new(
        cx: &Context<'a>,
        levels: &'a Levels,
        link: &'a LinkLayer,
        count: usize,
        destination: Option<NodeId>,
    ) -> Self {
        let stable = levels.is_stable(cx);
        let whole = levels.horizon().is_whole() && !stable;
        Self {
            me: cx.me,
            destination,
            levels: levels.first(if whole { 1 } else { count }),
            memory: levels.memory(),
            link,
            params: cx.params,
            stable,
            whole,
            on_arrival: None,
            attempts: 0,
        }
    }

    /// Step 2 where level 0 is whole. Each relay has fresher news of the rest of the way than the
    /// last, so waypoints count for nothing. A packet that comes back has met tables that disagree.
    fn choose_directly(
        &self,
        destination: NodeId,
        route: &mut SourceRoute,
    ) -> Result<(Segment, Reason), Stuck> {
        // The second waypoint of a packet that has failed here is the neighbour that it missed.
        let came_back = route.avoid.contains(&self.me) && route.waypoints.len() < 2;
        route.waypoints.clear();
        let segment = self.find(destination, 1, &route.avoid);
        let segment = segment.filter(|_| !came_back && route.avoid.len() < MISLED);
        Ok((segment.ok_or(Stuck::NoRoute)?, Reason::Destination))
    }

    fn distance(&self, route: &SourceRoute) -> Option<Distance> {
        let target = route.waypoints.first()?.node;
        let prefix = self.destination.map(|end| end.common_prefix(target));
        Some((Reverse(prefix), route::length(&route.waypoints)))
    }

    /// A target that beats the packet's own, to which `onward` leads by the waypoint `at`.
    fn better_target(
        &self,
        route: &SourceRoute,
        at: usize,
        onward: &Segment,
    ) -> Option<(Segment, Reason)> {
        let target = route.waypoints[0].node;
        let destination = self
            .destination
            .filter(|&end| end != target && self.params.shortcuts)?;
        let left = onward.cost() + route::length(&route.waypoints[..at]);
        let beat = (target.common_prefix(destination), left);
        self.plan(destination, Some(beat), &route.avoid)
    }

    /// The place of the furthest waypoint to which a route is remembered, and that route.
    fn remembered_waypoint(&self, route: &SourceRoute) -> Option<(usize, Segment)> {
        route
            .waypoints
            .iter()
            .enumerate()
            .find_map(|(at, waypoint)| {
                let segment = self.recall(waypoint.node, self.levels.len(), &route.avoid, RECALLS);
                Some((at, segment?))
            })
    }

    /// The place of the waypoint whose direct route saves most, and that route.
    fn best_waypoint(&self, route: &SourceRoute) -> Option<(usize, Segment)> {
        let mut promised = 0;
        let mut best: Option<(usize, Segment, i32)> = None;
        for (at, waypoint) in route.waypoints.iter().enumerate().rev() {
            promised += i32::from(waypoint.leg);
            if let Some(segment) = self.find(waypoint.node, self.levels.len(), &route.avoid) {
                let saving = if self.is_contradicted(segment.level, waypoint.node, segment.cost()) {
                    LAST_RESORT
                } else {
                    promised - i32::from(segment.cost().0)
                };
                // Virtual levels are older news, so they must be strictly better, and clearly so
                // while nodes move.
                let doubt = match segment.level {
                    Level::PHYSICAL => 0,
                    _ if self.stable => 1,
                    _ => 3,
                };
                if best.as_ref().is_none_or(|best| saving - doubt >= best.2) {
                    best = Some((at, segment, saving));
                }
            }
            if !self.params.shortcuts && (best.is_some() || !self.params.repair) {
                break;
            }
        }
        best.map(|(at, segment, _)| (at, segment))
    }

    /// The route to the destination, or else to the best node with a longer prefix.
    ///
    /// `beat` is the prefix and the cost left of the packet's present target, if it has one.
    fn plan(
        &self,
        destination: NodeId,
        beat: Option<(Level, Cost)>,
        avoid: &[NodeId],
    ) -> Option<(Segment, Reason)> {
        if let Some(segment) = self.find(destination, self.levels.len(), avoid) {
            return Some((segment, Reason::Destination));
        }
        let mine = self.me.common_prefix(destination);
        let beat = beat.filter(|&(prefix, _)| prefix > mine);
        let least = beat.map_or(Level(mine.0 + 1), |(prefix, _)| prefix);
        let mut bar = beat.map_or(i32::MAX, |(prefix, cost)| target_rank(prefix, cost));
        let mut best = None;
        for state in self.levels.iter().take(mine.index() + 1) {
            for route in state.table().routes() {
                let prefix = route.to.common_prefix(destination);
                if prefix >= least
                    && target_rank(prefix, route.cost) < bar
                    && !avoid.contains(&route.to)
                {
                    if let Some(segment) = self
                        .find(route.to, self.levels.len(), avoid)
                        .filter(|segment| target_rank(prefix, segment.cost()) < bar)
                    {
                        bar = target_rank(prefix, segment.cost());
                        best = Some((segment, Reason::LongerPrefix));
                    }
                }
            }
        }
        best
    }

    /// The cheapest route to `to` on the first `levels` levels.
    fn find(&self, to: NodeId, levels: usize, avoid: &[NodeId]) -> Option<Segment> {
        let mut best: Option<Segment> = None;
        for state in self
            .levels
            .iter()
            .take(levels.min(self.me.common_prefix(to).index() + 1))
        {
            let beats = |cost: Cost| best.as_ref().is_none_or(|best| cost < best.cost());
            // One step on a virtual level is the business of the levels below.
            let usable = state
                .table()
                .get(to)
                .filter(|r| beats(r.cost) && (state.level() == Level::PHYSICAL || !r.is_direct()))
                .filter(|r| {
                    avoid.len() < MISLED || !self.is_contradicted(state.level(), to, r.cost)
                });
            let far = state.horizon().path(to);
            let path = match usable {
                _ if self.whole => far,
                Some(route) if far.as_ref().is_none_or(|far| route.cost <= far[0].1) => {
                    Some(state.table().path(route))
                }
                _ => far,
            };
            let Some(mut path) = path else {
                continue;
            };
            let blocked = path[1..].iter().any(|(node, _)| avoid.contains(node));
            if blocked || self.is_suspect(state, path[path.len() - 1].0) {
                match self
                    .detour(state, to, avoid)
                    .filter(|path| beats(path[0].1))
                {
                    Some(other) => path = other,
                    None if blocked => continue,
                    None => {}
                }
            }
            best = Some(Segment {
                level: state.level(),
                path,
            });
            // While nodes move, a cheaper route on a virtual level is most likely out of date.
            if !self.stable && state.level() == Level::PHYSICAL {
                break;
            }
        }
        best
    }

    /// Whether level 0 would know of the route to `to` that `level` offers, and does not.
    ///
    /// Then `to` has moved on. The route still leads to nodes that may remember where, so it is not
    /// useless; but taken for a shortcut, it would lure packets off a route that works.
    fn is_contradicted(&self, level: Level, to: NodeId, cost: Cost) -> bool {
        let in_sight = |neighbourhood: Neighbourhood| cost.0 <= neighbourhood.hops + 1;
        level > Level::PHYSICAL
            && !self.stable
            && self
                .params
                .neighbourhood(Level::PHYSICAL)
                .is_some_and(in_sight)
            && self.levels[0]
                .table()
                .get(to)
                .is_none_or(|route| route.cost > cost)
    }

    /// A route to the node that last led to `to`, and on from there.
    fn recall(&self, to: NodeId, levels: usize, avoid: &[NodeId], depth: usize) -> Option<Segment> {
        let lost = self.memory.recall(to).filter(|lost| {
            !self.whole && depth > 0 && lost.level.index() < levels && !avoid.contains(&lost.via)
        })?;
        let mut segment = self
            .find(lost.via, levels, avoid)
            .or_else(|| self.recall(lost.via, levels, avoid, depth - 1))?;
        segment.path.insert(0, (to, segment.cost() + lost.leg));
        Some(segment)
    }

    /// The cheapest route to `to` that a neighbour not in `avoid` offers.
    fn detour(&self, state: &LevelState, to: NodeId, avoid: &[NodeId]) -> Option<Path> {
        // A neighbour that is further than this node probably goes through it.
        let limit = state
            .horizon()
            .cost(to)
            .filter(|_| self.whole)
            .unwrap_or(Cost::MAX);
        let suspicion = match self.link.is_lossy() {
            true => LOSSY_SUSPICION,
            false => SUSPICION,
        };
        let offers = state.links(self.link).filter_map(|mut link| {
            if self.is_suspect(state, link.node) {
                link.cost = link.cost + suspicion;
            }
            if link.node == to {
                return (state.level() == Level::PHYSICAL)
                    .then(|| Path::from_slice(&[(to, link.cost)]));
            }
            let onward = horizon::offer(link, to)
                .filter(|&cost| cost <= limit && !avoid.contains(&link.node))?;
            Some(Path::from_slice(&[
                (to, link.cost + onward),
                (link.node, link.cost),
            ]))
        });
        offers.min_by_key(|path| path[0].1)
    }

    fn is_suspect(&self, state: &LevelState, neighbour: NodeId) -> bool {
        state.level() == Level::PHYSICAL
            && self
                .link
                .next_hop(neighbour)
                .is_some_and(|next| next.doubt != Doubt::None)
    }
}
