//! The paper's forwarding rule: longest-prefix progress over nested source routes.
//!
//! A packet heads for the closest node that shares a longer prefix with its destination. Each
//! link of that route expands, when its turn comes, into a route of a lower level. The prefix
//! only grows and the level only falls, so a packet cannot loop.

use crate::course::{Course, Waypoint};
use crate::id::{Level, NodeId};
use crate::level::LevelState;
use crate::table::Route;

/// Why a packet cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stuck {
    /// No known node is closer to the destination.
    NoRoute,
    /// The next waypoint cannot be reached.
    Broken,
}

/// The neighbour to send to, if it still is one. Updates `course` for it.
pub fn next_hop<'a>(
    me: NodeId,
    levels: &'a [LevelState],
    destination: NodeId,
    course: &mut Course,
) -> Result<NodeId, Stuck> {
    let stack = &mut course.waypoints;
    while stack.last().is_some_and(|next| next.node == me) {
        stack.pop();
    }
    if stack.is_empty() {
        let prefix = me.common_prefix(destination);
        let within = |state: &'a LevelState| {
            let closer = || {
                state
                    .table
                    .routes()
                    .iter()
                    .find(|r| r.to.common_prefix(destination) > prefix)
            };
            Some((state, closer()?))
        };
        let found = lowest(levels, destination).or_else(|| levels.iter().find_map(within));
        let (state, route) = found.ok_or(Stuck::NoRoute)?;
        stack.extend(steps(state, route));
    }
    while let Some(next) = stack.pop() {
        let level = usize::from(next.leg);
        if level == Level::PHYSICAL.index() {
            return Ok(next.node);
        }
        let below = &levels[..level.min(levels.len())];
        let (state, route) = lowest(below, next.node).ok_or(Stuck::Broken)?;
        stack.extend(steps(state, route));
    }
    Err(Stuck::Broken)
}

/// The route to `to` on the lowest of `levels` that has one.
fn lowest(levels: &[LevelState], to: NodeId) -> Option<(&LevelState, &Route)> {
    levels
        .iter()
        .find_map(|state| Some((state, state.table.get(to)?)))
}

fn steps(state: &LevelState, route: &Route) -> impl Iterator<Item = Waypoint> {
    let level = state.level;
    state
        .table
        .path(route)
        .into_iter()
        .map(move |(node, _)| Waypoint::on_level(node, level))
}
