//! The paper's forwarding rule: longest-prefix progress over nested source routes.
//!
//! A packet heads for the closest node that shares a longer prefix with its destination. Each
//! link of that route expands, when its turn comes, into a route of a lower level. The prefix
//! only grows and the level only falls, so a packet cannot loop.
//!
//! Both profiles run [`next_hop`]. [`Paper`] takes its steps as printed; `forward/tuned.rs`
//! extends each of them.

use std::fmt;

use crate::base::id::{Cost, Level, NodeId};
use crate::paper::table::{Path, Route, Table};
use crate::wire::route::{SourceRoute, Waypoint};

/// The steps of [`next_hop`].
pub trait Rule {
    /// Step 1: takes the waypoints that the packet has reached off `route`.
    fn arrive(&mut self, route: &mut SourceRoute);

    /// Step 2: the segment to the next waypoint, which is taken off `route`; or without one, to a
    /// node that shares a longer prefix with the destination.
    fn choose(&mut self, route: &mut SourceRoute) -> Result<(Segment, Reason), Stuck>;

    /// Step 3: a segment to `to` on a level below `level`.
    fn descend(&self, to: NodeId, level: Level, route: &SourceRoute) -> Option<Segment>;

    /// What a waypoint says of the leg that ends there, a link of `level` that costs `cost`.
    fn leg(level: Level, cost: Cost) -> u16;

    /// Step 3 did not reach `waypoint`. Says whether to go back to step 2, which the paper does not.
    fn recover(&mut self, _waypoint: NodeId, _route: &mut SourceRoute) -> bool {
        false
    }

    /// The packet leaves with `route`. The paper has nothing left to do.
    fn depart(&self, _route: &mut SourceRoute) {}
}

/// The neighbour to send to, if it still is one. Updates `route` for it.
pub fn next_hop<R: Rule>(mut rule: R, route: &mut SourceRoute) -> Result<Decision, Stuck> {
    rule.arrive(route);
    loop {
        let (segment, reason) = rule.choose(route)?;
        let (level, (target, cost)) = (segment.level, segment.path[0]);
        let (kept, first) = (route.waypoints.len(), segment.first());
        if let Some(neighbour) = expand(&rule, segment, route) {
            rule.depart(route);
            return Ok(Decision {
                neighbour,
                target,
                level,
                reason,
            });
        }
        route.waypoints.truncate(kept);
        route.waypoints.push(Waypoint {
            node: target,
            leg: R::leg(level, cost),
        });
        if !rule.recover(first, route) {
            return Err(Stuck::Broken);
        }
    }
}

/// Pushes `segment`, expanding its first leg through ever lower levels until it is a physical link.
fn expand<R: Rule>(rule: &R, mut segment: Segment, route: &mut SourceRoute) -> Option<NodeId> {
    loop {
        let legs = segment.path.windows(2).map(|leg| Waypoint {
            node: leg[0].0,
            leg: R::leg(segment.level, leg[0].1 - leg[1].1),
        });
        route.waypoints.extend(legs);
        if segment.level == Level::PHYSICAL {
            return Some(segment.first());
        }
        segment = rule.descend(segment.first(), segment.level, route)?;
    }
}

/// The rule as printed.
pub struct Paper<'a, T> {
    pub me: NodeId,
    pub destination: NodeId,
    /// The tables that may be used, from level 0.
    pub tables: &'a [T],
}

impl<T: AsRef<Table>> Paper<'_, T> {
    /// The first route that `pick` finds, from level 0 up to below `levels`.
    fn lowest(&self, levels: usize, pick: impl Fn(&Table) -> Option<&Route>) -> Option<Segment> {
        let tables = self.tables.iter().map(AsRef::as_ref).take(levels);
        tables.zip(0..).find_map(|(table, level)| {
            let (level, path) = (Level(level), table.path(pick(table)?));
            Some(Segment { level, path })
        })
    }
}

impl<T: AsRef<Table>> Rule for Paper<'_, T> {
    fn arrive(&mut self, route: &mut SourceRoute) {
        let stack = &mut route.waypoints;
        while stack.last().is_some_and(|next| next.node == self.me) {
            stack.pop();
        }
    }

    fn choose(&mut self, route: &mut SourceRoute) -> Result<(Segment, Reason), Stuck> {
        if let Some(next) = route.waypoints.pop() {
            let segment = Segment {
                level: Level(next.leg.try_into().unwrap_or(u8::MAX)),
                path: Path::from_slice(&[(next.node, Cost::ONE)]),
            };
            return Ok((segment, Reason::Waypoint));
        }
        let destination = self.destination;
        if let Some(segment) = self.lowest(usize::MAX, |table| table.get(destination)) {
            return Ok((segment, Reason::Destination));
        }
        let prefix = self.me.common_prefix(destination);
        let longer = |route: &&Route| route.to.common_prefix(destination) > prefix;
        let closest = self.lowest(usize::MAX, |table| table.routes().iter().find(longer));
        Ok((closest.ok_or(Stuck::NoRoute)?, Reason::LongerPrefix))
    }

    fn descend(&self, to: NodeId, level: Level, _: &SourceRoute) -> Option<Segment> {
        self.lowest(level.index(), |table| table.get(to))
    }

    fn leg(level: Level, _: Cost) -> u16 {
        level.0.into()
    }
}

/// A route within one level, from here to `path[0]`.
pub struct Segment {
    pub level: Level,
    pub path: Path,
}

impl Segment {
    pub fn cost(&self) -> Cost {
        self.path[0].1
    }

    /// The node at the end of its first leg.
    pub fn first(&self) -> NodeId {
        self.path[self.path.len() - 1].0
    }
}

/// Where a packet goes next, and why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decision {
    pub neighbour: NodeId,
    /// The node that it heads for, and the level of the route there.
    pub target: NodeId,
    pub level: Level,
    pub reason: Reason,
}

/// Why a packet heads for a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Destination,
    LongerPrefix,
    Waypoint,
    /// `Tuned` only, as are the rest.
    LaterWaypoint,
    Remembered,
}

impl fmt::Display for Decision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reason = match self.reason {
            Reason::Destination => "the destination",
            Reason::LongerPrefix => "the best node with a longer prefix",
            Reason::Waypoint => "the next waypoint",
            Reason::LaterWaypoint => "a later waypoint",
            Reason::Remembered => "by a remembered route",
        };
        let (next, target, level) = (self.neighbour, self.target, self.level);
        write!(
            f,
            "goes to {next}, towards {target} ({reason}) on level {level}"
        )
    }
}

/// Why a packet cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stuck {
    #[error("no known node is closer to the destination")]
    NoRoute,
    #[error("the next waypoint cannot be reached")]
    Broken,
    /// `Tuned` only.
    #[error("its next hop does not answer")]
    Paused,
}

#[cfg(test)]
mod tests;
