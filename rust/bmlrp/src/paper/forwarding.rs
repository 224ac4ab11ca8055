//! The paper's forwarding rule: longest-prefix progress over nested source routes.
//!
//! A packet heads for the closest node that shares a longer prefix with its destination. Each
//! link of that route expands, when its turn comes, into a route of a lower level. The prefix
//! only grows and the level only falls, so a packet cannot loop.

use std::fmt;

use crate::base::id::{Level, NodeId};
use crate::paper::table::{Route, Table};
use crate::wire::route::Waypoint;

/// The rule at the node `me`, for one packet.
pub struct Paper<'a, T> {
    pub me: NodeId,
    pub destination: NodeId,
    /// The tables that may be used, from level 0.
    pub tables: &'a [T],
}

impl<T: AsRef<Table>> Paper<'_, T> {
    /// The neighbour to send to, if it still is one. Updates the packet's `stack` for it.
    pub fn next_hop(&self, stack: &mut Vec<Waypoint>) -> Result<Decision, Stuck> {
        while stack.pop_if(|next| next.node == self.me).is_some() {}
        let (target, level, reason) = match stack.last() {
            Some(next) => (next.node, next.level, Reason::Waypoint),
            None => {
                let reason = self.plan(stack).ok_or(Stuck::NoRoute)?;
                (stack[0].node, stack[0].level, reason)
            }
        };
        while self.expand(stack) {}
        let next = stack.pop_if(|next| next.level == Level::PHYSICAL);
        Ok(Decision {
            neighbour: next.ok_or(Stuck::Broken)?.node,
            target,
            level,
            reason,
        })
    }

    /// Pushes the route to the destination, or else to the closest node with a longer prefix.
    pub fn plan(&self, stack: &mut Vec<Waypoint>) -> Option<Reason> {
        let (destination, all) = (self.destination, usize::MAX);
        let prefix = self.me.common_prefix(destination);
        let longer = |route: &&Route| route.to.common_prefix(destination) > prefix;
        let direct = self.lowest(all, |table| table.get(destination));
        let (route, reason) = direct.zip(Some(Reason::Destination)).or_else(|| {
            let closest = self.lowest(all, |table| table.routes().iter().find(longer));
            closest.zip(Some(Reason::LongerPrefix))
        })?;
        stack.extend(route);
        Some(reason)
    }

    /// Replaces the link to the next waypoint by a route of a lower level, if there is one.
    pub fn expand(&self, stack: &mut Vec<Waypoint>) -> bool {
        let below = |next: &Waypoint| self.lowest(next.level.index(), |table| table.get(next.node));
        let Some(route) = stack.last().and_then(below) else {
            return false;
        };
        stack.pop();
        stack.extend(route);
        true
    }

    /// The first route that `pick` finds, from level 0 up to below `levels`.
    fn lowest(
        &self,
        levels: usize,
        pick: impl Fn(&Table) -> Option<&Route>,
    ) -> Option<Vec<Waypoint>> {
        let tables = self.tables.iter().map(AsRef::as_ref).take(levels);
        tables.zip(0..).find_map(|(table, level)| {
            let path = table.path(pick(table)?).into_iter();
            Some(path.map(|node| Waypoint::new(node, Level(level))).collect())
        })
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
}

impl fmt::Display for Decision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reason = match self.reason {
            Reason::Destination => "the destination",
            Reason::LongerPrefix => "the best node with a longer prefix",
            Reason::Waypoint => "the next waypoint",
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
}

#[cfg(test)]
mod tests;
