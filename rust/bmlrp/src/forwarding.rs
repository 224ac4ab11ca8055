//! The paper's forwarding rule: longest-prefix progress over nested source routes.
//!
//! A packet heads for the closest node that shares a longer prefix with its destination. Each
//! link of that route expands, when its turn comes, into a route of the level below. The prefix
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

/// The neighbour to send to. Updates `course` for it.
pub fn next_hop(
    me: NodeId,
    levels: &[LevelState],
    destination: NodeId,
    course: &mut Course,
) -> Result<NodeId, Stuck> {
    let stack = &mut course.waypoints;
    while stack.last().is_some_and(|next| next.node == me) {
        stack.pop();
    }
    let steps = |state: &LevelState, route: &Route| {
        let level = state.level;
        state
            .table
            .path(route)
            .into_iter()
            .map(move |(node, _)| Waypoint::on_level(node, level))
    };
    if stack.is_empty() {
        let prefix = me.common_prefix(destination);
        let state = levels.get(prefix.index()).ok_or(Stuck::NoRoute)?;
        let closer = || {
            state
                .table
                .routes()
                .iter()
                .find(|r| r.to.common_prefix(destination) > prefix)
        };
        let route = state
            .table
            .get(destination)
            .or_else(closer)
            .ok_or(Stuck::NoRoute)?;
        stack.extend(steps(state, route));
    }
    while let Some(next) = stack.pop() {
        let Some(below) = usize::from(next.leg).checked_sub(1) else {
            let link = levels[Level::PHYSICAL.index()]
                .peer(next.node)
                .and_then(|peer| peer.link);
            return link.map(|_| next.node).ok_or(Stuck::Broken);
        };
        let state = levels.get(below).ok_or(Stuck::Broken)?;
        stack.extend(steps(
            state,
            state.table.get(next.node).ok_or(Stuck::Broken)?,
        ));
    }
    Err(Stuck::Broken)
}
