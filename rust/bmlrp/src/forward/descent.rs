//! The forwarding rule of `Tuned`: the paper's, over the tables of nearest nodes.
//!
//! A packet climbs to a node that shares enough bits with its destination to know it. That node's
//! way begins with a peer, which becomes a waypoint; the way to the peer, on a lower level, gives the
//! next; and so on down to a neighbour. Each relay plans afresh for the furthest waypoint to which it
//! knows a better way than any relay before it: one of a lower level, or of the same and cheaper.
//!
//! In true tables the relay that a way begins with always does, so a packet cannot loop. A relay that
//! does not is noted as having tried, and takes the best offer of a node that has not. After a few
//! such, the waypoint is given up and the one before it gets its second choice.
//!
//! Where the nearest nodes offer nothing, the views do: that is the paper's guarantee.

use std::time::Duration;

use crate::base::id::{Cost, Level, NodeId};
use crate::base::limits;
use crate::base::params::Params;
use crate::levels::nearest::Nearest;
use crate::levels::views::LevelState;
use crate::link::LinkLayer;
use crate::paper::forwarding::{Decision, Paper, Reason, Stuck};
use crate::wire::route::Waypoint;

/// What a failed unicast costs, in unicasts that succeed.
const FAILURE: f32 = 4.0;
/// So many relays may try a waypoint other than the destination, which has no substitute.
const STRAYS: usize = 4;
/// No decision takes more steps. It needs one or two for each level.
const STEPS: usize = 128;

/// A way to a waypoint.
#[derive(Clone, Copy)]
struct Choice {
    level: Level,
    cost: Cost,
    via: NodeId,
}

impl Choice {
    fn beats(self, waypoint: &Waypoint) -> bool {
        (self.level, self.cost) < (waypoint.level, waypoint.cost.unwrap_or(Cost::MAX))
    }
}

pub struct Descent<'a> {
    pub now: Duration,
    pub params: &'a Params,
    pub link: &'a LinkLayer,
    pub nearest: &'a Nearest,
    /// The highest level of `nearest` that may be used.
    pub highest: Level,
    /// It also says where the packet is, and where it is going.
    pub paper: Paper<'a, LevelState>,
    /// Whether to look for a destination that no table holds.
    pub search: bool,
}

impl Descent<'_> {
    /// The neighbour to send to. Updates the packet's `stack` for it.
    pub fn next_hop(&self, stack: &mut Vec<Waypoint>) -> Result<Decision, Stuck> {
        self.arrive(stack);
        let mut first = None;
        for _ in 0..STEPS {
            let (at, top) = (stack.len() - 1, &stack[stack.len() - 1]);
            let (target, planned) = (top.node, top.cost.is_some());
            if let Some(choice) = self
                .choose(stack)
                .filter(|&choice| self.accept(choice, &mut stack[at]))
            {
                let reason = if at == 0 {
                    Reason::Destination
                } else {
                    Reason::Waypoint
                };
                let (target, level, reason) = *first.get_or_insert((target, choice.level, reason));
                if choice.level == Level::PHYSICAL {
                    let neighbour = choice.via;
                    return Ok(Decision {
                        neighbour,
                        target,
                        level,
                        reason,
                    });
                }
                stack.push(Waypoint::new(choice.via, Level(choice.level.0 - 1)));
            } else if at == 0 && self.search {
                self.climb(stack)?;
                let target = stack[1].node;
                let level = self
                    .nearest
                    .find(target)
                    .map_or(stack[1].level, |(level, _)| level);
                first = Some((target, level, Reason::LongerPrefix));
            } else if planned || !self.paper.expand(stack) {
                stack.pop();
                // The views may name a waypoint again that has been given up before.
                let is_new = |outer: &&mut Waypoint| !outer.tried.contains(&target);
                let outer = stack
                    .last_mut()
                    .filter(|_| self.params.repair)
                    .filter(is_new);
                note(outer.ok_or(Stuck::Broken)?, target);
                first = None;
            }
        }
        Err(Stuck::Broken)
    }

    /// Takes the waypoints off `stack` that the packet needs no more.
    fn arrive(&self, stack: &mut Vec<Waypoint>) {
        let Paper {
            me, destination, ..
        } = self.paper;
        stack.truncate(
            stack
                .iter()
                .position(|w| w.node == me)
                .unwrap_or(usize::MAX),
        );
        if stack.first().is_none_or(|end| end.node != destination) {
            stack.insert(0, Waypoint::new(destination, Level::TOP));
        }
        if !self.params.shortcuts {
            return;
        }
        let is_better = |&at: &usize| {
            self.choose(&stack[..=at])
                .is_some_and(|choice| choice.beats(&stack[at]))
        };
        let is_as_high = |target: &Waypoint| {
            me.common_prefix(destination) >= target.node.common_prefix(destination)
        };
        if stack[0].level == Level::TOP && stack.get(1).is_some_and(is_as_high) {
            stack.truncate(1);
        } else if let Some(at) = (0..stack.len() - 1).find(is_better) {
            stack.truncate(at + 1);
        }
    }

    /// The best offer for the last waypoint of a node that has not tried, on the lowest level that
    /// has one. A peer on `stack` is no way there: stale ways to two nodes may each begin with the other.
    fn choose(&self, stack: &[Waypoint]) -> Option<Choice> {
        let waypoint = stack.last()?;
        let (lowest, _) = self.nearest.find(waypoint.node)?;
        let highest = self.paper.me.common_prefix(waypoint.node).min(self.highest);
        (lowest.0..=highest.0).map(Level).find_map(|level| {
            let offers = self.nearest.offers(self.link, level, waypoint.node);
            let fresh = offers.filter(|(link, ..)| {
                !waypoint.tried.contains(&link.node)
                    && (level == Level::PHYSICAL || stack.iter().all(|w| w.node != link.node))
            });
            let scored = fresh.map(|(link, way)| {
                let (cost, via) = (way.cost, link.node);
                let risk = (level == Level::PHYSICAL).then(|| self.link.risk(self.now, via));
                let doubt = FAILURE * risk.unwrap_or(0.0) * f32::from(link.cost.0);
                (f32::from(cost.0) + doubt, Choice { level, cost, via })
            });
            scored.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
        })
    }

    /// Writes `choice` into `waypoint`, unless too many have tried that without getting closer.
    fn accept(&self, choice: Choice, waypoint: &mut Waypoint) -> bool {
        let me = self.paper.me;
        if waypoint.cost.is_none() || choice.beats(waypoint) {
            waypoint.tried.retain(|_| waypoint.cost.is_none());
            (waypoint.level, waypoint.cost) = (choice.level, Some(choice.cost));
            note(waypoint, me);
            return true;
        }
        let most = if waypoint.node == self.paper.destination {
            limits::TRIED
        } else {
            STRAYS
        };
        self.params.repair && waypoint.tried.len() < most && note(waypoint, me)
    }

    /// Pushes a node that shares more bits with the destination than this one does: that which gains
    /// most for its cost, counting bits up to the level at which a table holds all nodes.
    fn climb(&self, stack: &mut Vec<Waypoint>) -> Result<(), Stuck> {
        let Paper {
            me, destination, ..
        } = self.paper;
        let (whole, end) = (self.nearest.whole_level(), &mut stack[0]);
        let fresh = end.tried.len() < limits::TRIED && (end.cost.is_none() || note(end, me));
        if whole == Level::PHYSICAL && self.params.nearest > 0 || !fresh {
            return Err(Stuck::NoRoute);
        }
        let mine = me.common_prefix(destination);
        let enough = whole.max(Level(mine.0 + 1));
        let ways = self
            .nearest
            .ways()
            .filter(|way| way.to != destination && !end.tried.contains(&way.to));
        let gains = ways.filter_map(|way| {
            let bits = way
                .to
                .common_prefix(destination)
                .min(enough)
                .0
                .checked_sub(mine.0 + 1)?;
            Some(((f32::from(bits) + 1.0) / f32::from(way.cost.0), way.to))
        });
        match gains.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((_, target)) => stack.push(Waypoint::new(target, Level::TOP)),
            None => drop(self.paper.plan(stack).ok_or(Stuck::NoRoute)?),
        }
        Ok(())
    }
}

/// Notes that `node` has tried to reach `waypoint`, and says whether there was room.
fn note(waypoint: &mut Waypoint, node: NodeId) -> bool {
    if !waypoint.tried.contains(&node) && waypoint.tried.len() < limits::TRIED {
        waypoint.tried.push(node);
    }
    waypoint.tried.contains(&node)
}
