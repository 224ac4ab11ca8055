//! Forwarding under `Tuned`: the paper's rule with physical costs, shortcuts and repair.
//!
//! Every waypoint carries the promised cost of its leg. In converged tables each relay keeps or
//! beats the promise, so the cost left falls with every hop, and the prefix aimed for never
//! shrinks: a packet cannot loop. A relay that cannot keep the promise adds itself to the nodes
//! that the packet avoids, which breaks any loop that stale tables would make.

use std::cmp::Reverse;

use crate::advert::{self, Kind};
use crate::course::{self, Course, Waypoint};
use crate::forwarding::Stuck;
use crate::id::{Cost, Level, NodeId};
use crate::level::LevelState;
use crate::limits;
use crate::memory::Memory;
use crate::params::{aim_rank, Params, Vicinity};
use crate::table::Path;

/// How many first waypoints may turn out unreachable before a relay gives up.
const ATTEMPTS: usize = 4;
/// How many remembered routes may be chained.
const RECALLS: usize = 3;

/// A packet that avoids this many nodes takes no more ways that level 0 refutes.
const MISLED: usize = 3;
/// A saving that any sound way beats.
const LAST_RESORT: i32 = -100;

/// What a suspect link costs extra: more than going round it by two hops.
const SUSPICION: Cost = Cost(3);

/// A route from here to `path[0]`.
struct Way {
    level: Level,
    path: Path,
}

impl Way {
    fn cost(&self) -> Cost {
        self.path[0].1
    }
}

pub struct Steering<'a> {
    pub me: NodeId,
    /// The levels that may be used, from 0.
    pub levels: &'a [LevelState],
    pub memory: &'a Memory,
    pub params: &'a Params,
    /// Neighbours to which a transmission has just failed.
    pub suspects: &'a [NodeId],
    /// Nothing has changed here lately, so the virtual levels are probably up to date.
    pub calm: bool,
}

impl Steering<'_> {
    /// The neighbour to send to. Updates `course` for it.
    ///
    /// With a `destination` the course is planned and replanned as need be; without one it is
    /// only followed.
    pub fn next_hop(
        &self,
        destination: Option<NodeId>,
        course: &mut Course,
    ) -> Result<NodeId, Stuck> {
        if let Some(at) = course.waypoints.iter().position(|w| w.node == self.me) {
            course.waypoints.truncate(at);
        }
        let before = standing(destination, course);
        for _ in 0..ATTEMPTS {
            let way = self.choose(destination, course)?;
            match self.expand(way, course) {
                Ok(neighbour) => {
                    if self.params.repair
                        && before
                            .is_some_and(|before| standing(destination, course) >= Some(before))
                    {
                        self.take_blame(course);
                    }
                    return Ok(neighbour);
                }
                Err(_) if !self.params.repair => break,
                Err(unreachable) => course.shun(unreachable),
            }
        }
        Err(Stuck::Broken)
    }

    /// The packet has made no progress here. Once avoiding nodes has stopped helping, that counts
    /// as a restart, of which a packet gets only so many.
    fn take_blame(&self, course: &mut Course) {
        if course.avoid.contains(&self.me) || course.avoid.len() == limits::AVOIDED {
            course.restarts += 1;
        }
        course.shun(self.me);
    }

    /// Decides which waypoint to head for, and drops those before it.
    fn choose(&self, destination: Option<NodeId>, course: &mut Course) -> Result<Way, Stuck> {
        let onward = self.best_waypoint(course);
        let aim = course.waypoints.first().map(|w| w.node);
        if let Some(destination) = destination.filter(|&d| aim != Some(d) && self.params.shortcuts)
        {
            let beat = onward.as_ref().zip(aim).map(|((at, way), aim)| {
                let left = way.cost() + course::length(&course.waypoints[..*at]);
                (aim.common_prefix(destination), left)
            });
            if let Some(way) =
                beat.and_then(|beat| self.plan(destination, Some(beat), &course.avoid))
            {
                course.waypoints.clear();
                return Ok(way);
            }
        }
        if let Some((at, way)) = onward {
            course.waypoints.truncate(at);
            return Ok(way);
        }
        if aim.is_some() {
            if !self.params.repair {
                return Err(Stuck::Broken);
            }
            if aim == destination || destination.is_none() {
                for at in 0..course.waypoints.len() {
                    if let Some(way) = self.recall(
                        course.waypoints[at].node,
                        self.levels.len(),
                        &course.avoid,
                        RECALLS,
                    ) {
                        course.waypoints.truncate(at);
                        return Ok(way);
                    }
                }
            }
            course.shun(self.me);
        }
        let destination = destination.ok_or(Stuck::Broken)?;
        course.waypoints.clear();
        let way = self.plan(destination, None, &course.avoid);
        way.or_else(|| self.recall(destination, self.levels.len(), &course.avoid, RECALLS))
            .ok_or(Stuck::NoRoute)
    }

    /// The place of the waypoint whose direct route saves most, and that route.
    fn best_waypoint(&self, course: &Course) -> Option<(usize, Way)> {
        let mut promised = 0;
        let mut best: Option<(usize, Way, i32)> = None;
        for (at, waypoint) in course.waypoints.iter().enumerate().rev() {
            promised += i32::from(waypoint.leg);
            if let Some(way) = self.find(waypoint.node, self.levels.len(), &course.avoid) {
                let saving = if self.is_refuted(way.level, waypoint.node, way.cost()) {
                    LAST_RESORT
                } else {
                    promised - i32::from(way.cost().0)
                };
                // Virtual levels are older news, so they must be strictly better, and clearly so
                // while nodes move.
                let doubt = match way.level {
                    Level::PHYSICAL => 0,
                    _ if self.calm => 1,
                    _ => 3,
                };
                if best.as_ref().is_none_or(|best| saving - doubt >= best.2) {
                    best = Some((at, way, saving));
                }
            }
            if !self.params.shortcuts && (best.is_some() || !self.params.repair) {
                break;
            }
        }
        best.map(|(at, way, _)| (at, way))
    }

    /// The way to the destination, or else to the best node with a longer prefix.
    ///
    /// `beat` is the prefix and the cost left of the packet's present aim, if it has one.
    fn plan(
        &self,
        destination: NodeId,
        beat: Option<(Level, Cost)>,
        avoid: &[NodeId],
    ) -> Option<Way> {
        if let Some(way) = self.find(destination, self.levels.len(), avoid) {
            return Some(way);
        }
        let mine = self.me.common_prefix(destination);
        let beat = beat.filter(|&(prefix, _)| prefix > mine);
        let least = beat.map_or(Level(mine.0 + 1), |(prefix, _)| prefix);
        let mut bar = beat.map_or(i32::MAX, |(prefix, cost)| aim_rank(prefix, cost));
        let mut best = None;
        for state in self.levels.iter().take(mine.index() + 1) {
            for route in state.table.routes() {
                let prefix = route.to.common_prefix(destination);
                if prefix >= least
                    && aim_rank(prefix, route.cost) < bar
                    && !avoid.contains(&route.to)
                {
                    if let Some(way) = self
                        .find(route.to, self.levels.len(), avoid)
                        .filter(|way| aim_rank(prefix, way.cost()) < bar)
                    {
                        bar = aim_rank(prefix, way.cost());
                        best = Some(way);
                    }
                }
            }
        }
        best
    }

    /// The cheapest way to `to` on the first `levels` levels.
    fn find(&self, to: NodeId, levels: usize, avoid: &[NodeId]) -> Option<Way> {
        let mut best: Option<Way> = None;
        for state in self
            .levels
            .iter()
            .take(levels.min(self.me.common_prefix(to).index() + 1))
        {
            let beats = |cost: Cost| best.as_ref().is_none_or(|best| cost < best.cost());
            // One step on a virtual level is the business of the levels below.
            let usable = state
                .table
                .get(to)
                .filter(|r| beats(r.cost) && (state.level == Level::PHYSICAL || !r.is_direct()))
                .filter(|r| avoid.len() < MISLED || !self.is_refuted(state.level, to, r.cost));
            let Some(mut path) = usable.map(|route| state.table.path(route)) else {
                continue;
            };
            let suspects = if state.level == Level::PHYSICAL {
                self.suspects
            } else {
                &[]
            };
            let blocked = path[1..].iter().any(|(node, _)| avoid.contains(node));
            if blocked || suspects.contains(&path[path.len() - 1].0) {
                match detour(state, to, avoid, suspects).filter(|path| beats(path[0].1)) {
                    Some(other) => path = other,
                    None if blocked => continue,
                    None => {}
                }
            }
            best = Some(Way {
                level: state.level,
                path,
            });
            // While nodes move, a cheaper route on a virtual level is most likely out of date.
            if !self.calm && state.level == Level::PHYSICAL {
                break;
            }
        }
        best
    }

    /// Whether level 0 would know of the way to `to` that `level` offers, and does not.
    ///
    /// Then `to` has moved on. The way still leads to nodes that may remember where, so it is not
    /// useless; but taken for a shortcut, it would lure packets off a route that works.
    fn is_refuted(&self, level: Level, to: NodeId, cost: Cost) -> bool {
        let in_sight = |vicinity: Vicinity| cost.0 <= vicinity.hops + 1;
        level > Level::PHYSICAL
            && !self.calm
            && self.params.vicinity(Level::PHYSICAL).is_some_and(in_sight)
            && self.levels[0]
                .table
                .get(to)
                .is_none_or(|route| route.cost > cost)
    }

    /// A way to the node that last led to `to`, and on from there.
    fn recall(&self, to: NodeId, levels: usize, avoid: &[NodeId], depth: usize) -> Option<Way> {
        let lost = self.memory.recall(to).filter(|lost| {
            depth > 0 && lost.level.index() < levels && !avoid.contains(&lost.via)
        })?;
        let mut way = self
            .find(lost.via, levels, avoid)
            .or_else(|| self.recall(lost.via, levels, avoid, depth - 1))?;
        way.path.insert(0, (to, way.cost() + lost.leg));
        Some(way)
    }

    /// Pushes `way`, expanding its first leg through ever lower levels until it is a physical
    /// link. Fails with the first waypoint, if they do not reach it.
    fn expand(&self, mut way: Way, course: &mut Course) -> Result<NodeId, NodeId> {
        let goal = Waypoint::at_cost(way.path[0].0, way.cost());
        let (kept, outermost) = (course.waypoints.len(), way.path[way.path.len() - 1].0);
        loop {
            let legs = way
                .path
                .windows(2)
                .map(|leg| Waypoint::at_cost(leg[0].0, leg[0].1 - leg[1].1));
            course.waypoints.extend(legs);
            let first = way.path[way.path.len() - 1].0;
            if way.level == Level::PHYSICAL {
                return Ok(first);
            }
            let (below, avoid) = (way.level.index(), &course.avoid);
            match self
                .find(first, below, avoid)
                .or_else(|| self.recall(first, below, avoid, RECALLS))
            {
                Some(inner) => way = inner,
                None => {
                    course.waypoints.truncate(kept);
                    course.waypoints.push(goal);
                    return Err(outermost);
                }
            }
        }
    }
}

/// How far a packet has to go, by the prefix of its aim and then by the cost left to that.
fn standing(
    destination: Option<NodeId>,
    course: &Course,
) -> Option<(Reverse<Option<Level>>, Cost)> {
    let aim = course.waypoints.first()?.node;
    Some((
        Reverse(destination.map(|d| d.common_prefix(aim))),
        course::length(&course.waypoints),
    ))
}

/// The cheapest way to `to` that a neighbour not in `avoid` offers.
fn detour(state: &LevelState, to: NodeId, avoid: &[NodeId], suspects: &[NodeId]) -> Option<Path> {
    let offers = state.links().filter_map(|mut link| {
        if suspects.contains(&link.node) {
            link.cost = link.cost + SUSPICION;
        }
        if link.node == to {
            return (state.level == Level::PHYSICAL).then(|| Path::from_slice(&[(to, link.cost)]));
        }
        let entries = [Kind::Near, Kind::View]
            .into_iter()
            .filter_map(|kind| advert::find(link.advert, (kind, link.node, to)));
        let onward = entries
            .map(|entry| entry.cost)
            .min()
            .filter(|_| !avoid.contains(&link.node))?;
        Some(Path::from_slice(&[
            (to, link.cost + onward),
            (link.node, link.cost),
        ]))
    });
    offers.min_by_key(|path| path[0].1)
}
