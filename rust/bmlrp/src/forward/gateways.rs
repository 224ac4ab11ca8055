//! The ways to the networks that gateways announce.
//!
//! For each network a node keeps one way, to the nearest gateway, and offers it in its hellos. So
//! the state grows with the networks, and neither with the nodes nor with the gateways.
//!
//! A node takes only a neighbour's way that is cheaper than its own has ever been, as in DUAL, so
//! ways form no loop. If the best way is not of that kind, the node's own is *closing*. That
//! spreads to all whose ways led through it, and comes back as *closed*. Only then does the node
//! choose freely. So the loss of a gateway is never counted to infinity, and nothing is periodic.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use smallvec::SmallVec;

use crate::base::id::{Cost, NodeId};
use crate::base::limits;
use crate::base::prefix::Prefix;
use crate::base::report::NetworkReport;
use crate::context::{explain, Context};
use crate::wire::offer::{Network, Offers, State, Way};

/// A neighbour, the cost of the link to it, and its way.
#[derive(Clone, Copy, Debug)]
struct Heard {
    node: NodeId,
    link: Cost,
    way: Way,
}

impl Heard {
    fn cost(&self) -> Cost {
        self.link + self.way.cost
    }
}

#[derive(Clone, Debug)]
pub struct Route {
    pub way: Way,
    /// The neighbours that packets can be handed without a loop, the parent first.
    pub successors: SmallVec<[NodeId; 4]>,
    /// The lowest cost since the node last chose freely.
    lowest: Cost,
    /// A closing way stays so until then at least.
    held_until: Option<Duration>,
}

impl Route {
    fn own(me: NodeId) -> Self {
        Self {
            way: Way {
                state: State::Open,
                gateway: me,
                parent: me,
                cost: Cost::ZERO,
            },
            successors: SmallVec::new(),
            lowest: Cost::ZERO,
            held_until: None,
        }
    }

    /// Whether the node `me` announces the network itself.
    pub fn is_exit(&self, me: NodeId) -> bool {
        self.way.gateway == me && self.way.state == State::Open
    }

    /// The route by `best`, if the lowest cost so far was `lowest`. `open` is sorted by cost.
    fn by(best: &Heard, lowest: Cost, open: &[Heard]) -> Self {
        let lowest = lowest.min(best.cost());
        let others = open
            .iter()
            .filter(|h| h.node != best.node && h.way.cost < lowest);
        Self {
            way: Way {
                parent: best.node,
                cost: best.cost(),
                ..best.way
            },
            successors: [best]
                .into_iter()
                .chain(others)
                .map(|h| h.node)
                .take(4)
                .collect(),
            lowest,
            held_until: None,
        }
    }

    /// What becomes of `old`, now that the neighbours offer `heard`.
    fn next(cx: &Context<'_>, old: Option<Self>, heard: &[Heard]) -> Option<Self> {
        let lowest = old.as_ref().map_or(Cost::MAX, |old| old.lowest);
        let parent = old.as_ref().map(|old| old.way.parent);
        let is_open = |h: &&Heard| {
            h.way.state == State::Open && h.way.parent != cx.me && h.cost() < Cost::MAX
        };
        let mut open: Vec<_> = heard.iter().filter(is_open).copied().collect();
        open.sort_by_key(|h| (h.cost(), h.way.cost >= lowest, Some(h.node) != parent));
        if let Some(best) = open.first().filter(|best| best.way.cost < lowest) {
            return Some(Self::by(best, lowest, &open));
        }

        let mut route = old?;
        if route.way.state == State::Open {
            route.held_until = Some(cx.now + cx.params.timers.leaving());
        }
        route.held_until = route.held_until.filter(|&until| cx.now < until);
        // A node waits only for costs above its own, or only for costs below, so no waits circle.
        let is_awaited = |h: &Heard| {
            h.way.parent == cx.me && h.way.cost > lowest && h.way.state != State::Closed
        };
        let closing = route.held_until.is_some() || heard.iter().any(is_awaited);
        let is_holding =
            |h: &Heard| Some(h.node) == parent && h.way.cost < lowest && h.way.state != State::Open;
        // While the parent's way is lost too, an open way to the same gateway may be as stale.
        let free = !heard.iter().any(is_holding);
        let best = open
            .iter()
            .find(|h| free || h.way.gateway != route.way.gateway);
        match best {
            Some(best) if !closing => return Some(Self::by(best, Cost::MAX, &open)),
            None if !closing && free => return None,
            _ => {}
        }
        route.way.state = if closing {
            State::Closing
        } else {
            State::Closed
        };
        route.way.cost = lowest;
        route.successors.clear();
        Some(route)
    }
}

#[derive(Debug, Default)]
pub struct Gateways {
    /// What this node announces.
    own: BTreeSet<Network>,
    routes: BTreeMap<Network, Route>,
    deadline: Option<Duration>,
}

impl Gateways {
    /// Takes effect with the next [`Gateways::review`].
    pub fn announce(&mut self, networks: BTreeSet<Network>) {
        self.own = networks;
    }

    pub fn is_gateway(&self) -> bool {
        self.own.iter().any(|network| !network.inside)
    }

    /// When to call [`Gateways::review`], if no offer changes.
    pub fn deadline(&self) -> Option<Duration> {
        self.deadline
    }

    pub fn is_settled(&self) -> bool {
        self.routes
            .values()
            .all(|route| route.way.state == State::Open)
    }

    pub fn is_empty(&self) -> bool {
        self.routes.is_empty()
    }

    /// Follows the `neighbours`, each with the cost of its link and its offers. Returns this node's.
    pub fn review<'a>(
        &mut self,
        cx: &mut Context<'_>,
        neighbours: impl Iterator<Item = (NodeId, Cost, &'a Offers)>,
    ) -> Offers {
        let mut old = std::mem::take(&mut self.routes);
        let known = self.own.iter().chain(old.keys());
        let mut heard: BTreeMap<_, _> = known.map(|&network| (network, Vec::new())).collect();
        for (node, link, offers) in neighbours {
            for &(network, way) in offers {
                heard
                    .entry(network)
                    .or_default()
                    .push(Heard { node, link, way });
            }
        }
        for (network, heard) in heard {
            let old = old.remove(&network);
            let before = old.as_ref().map(|route| route.way);
            let route = match self.own.contains(&network) {
                true => Some(Route::own(cx.me)),
                false => Route::next(cx, old, &heard),
            };
            let prefix = network.prefix;
            match route {
                Some(_) if self.routes.len() == limits::NETWORKS => cx.out.stats.refused += 1,
                Some(route) => {
                    let Way {
                        state,
                        gateway,
                        parent,
                        cost,
                    } = route.way;
                    if before != Some(route.way) {
                        explain!(cx, Link, "the way to {prefix} at {gateway}, by {parent} for {cost}, is {state:?}");
                    }
                    self.routes.insert(network, route);
                }
                None if before.is_some() => explain!(cx, Link, "no way to {prefix} is left"),
                None => {}
            }
        }
        self.deadline = self
            .routes
            .values()
            .filter_map(|route| route.held_until)
            .min();
        self.routes
            .iter()
            .map(|(&network, route)| (network, route.way))
            .collect()
    }

    /// The longest of the announced prefixes and the `subnets` that holds `address`: with its route
    /// if it is a gateway's. A subnet wins a tie.
    pub fn longest(&self, subnets: &[Prefix], address: NodeId) -> Option<Option<&Route>> {
        let routes = self.routes.iter();
        let announced =
            routes.map(|(network, route)| (network.prefix, (!network.inside).then_some(route)));
        let all = announced.chain(subnets.iter().map(|&subnet| (subnet, None)));
        let holding = all.filter(|(prefix, _)| prefix.contains(address.address()));
        let longest = holding.max_by_key(|(prefix, route)| (prefix.length(), route.is_none()));
        longest.map(|(_, route)| route)
    }

    pub fn reports(&self) -> Vec<NetworkReport> {
        let outside = self.routes.iter().filter(|(network, _)| !network.inside);
        let report = |(network, Route { way, .. }): (&Network, &Route)| NetworkReport {
            prefix: network.prefix,
            gateway: way.gateway,
            cost: (way.state == State::Open).then_some(way.cost),
        };
        outside.map(report).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::config::Config;
    use crate::base::params::Params;
    use crate::context::Effects;

    const STEP: Duration = Duration::from_millis(100);
    const ALL: Network = Network {
        inside: false,
        prefix: Prefix::DEFAULT,
    };

    /// Nodes whose offers reach their neighbours some steps late.
    struct Mesh {
        links: Vec<(usize, usize, Cost)>,
        nodes: Vec<Gateways>,
        heard: Vec<Offers>,
        now: Duration,
        rng: fastrand::Rng,
        /// The highest cost that was offered.
        highest: Cost,
    }

    impl Mesh {
        fn ends(&self, node: usize) -> impl Iterator<Item = (usize, Cost)> + '_ {
            let own = self
                .links
                .iter()
                .filter(move |l| l.0 == node || l.1 == node);
            own.map(move |&(a, b, cost)| (a + b - node, cost))
        }

        fn settle(&mut self) {
            let params = Params::new(&Config::default());
            for _ in 0..2000 {
                self.now += STEP;
                let (heard, mut quiet) = (self.heard.clone(), true);
                for node in 0..self.nodes.len() {
                    let ends = self
                        .ends(node)
                        .map(|(n, cost)| (NodeId(n as u32), cost, &heard[n]));
                    let ends: Vec<_> = ends.collect();
                    let cx = &mut Context {
                        now: self.now,
                        me: NodeId(node as u32),
                        params: &params,
                        rng: &mut self.rng,
                        out: &mut Effects::default(),
                    };
                    let offers = self.nodes[node].review(cx, ends.into_iter());
                    quiet &= offers == heard[node] && self.nodes[node].is_settled();
                    self.highest = offers
                        .iter()
                        .fold(self.highest, |high, o| high.max(o.1.cost));
                    if self.rng.bool() {
                        self.heard[node] = offers;
                    }
                }
                if quiet {
                    return;
                }
            }
            panic!("the ways should come to rest");
        }

        fn distances(&self) -> Vec<Option<Cost>> {
            let own = |node: &Gateways| node.is_gateway().then_some(Cost::ZERO);
            let mut costs: Vec<_> = self.nodes.iter().map(own).collect();
            for node in (0..costs.len()).cycle().take(costs.len().pow(2)) {
                let offers = self
                    .ends(node)
                    .filter_map(|(other, link)| Some(costs[other]? + link));
                costs[node] = offers.chain(costs[node]).min();
            }
            costs
        }
    }

    #[test]
    fn ways_end_shortest_or_gone_whatever_fails_and_nobody_counts_to_infinity() {
        const NODES: usize = 30;
        let (mut lost, mut kept) = (0, 0);
        for seed in 0..60 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut link = |a: usize| {
                (
                    a,
                    (a + rng.usize(1..4)) % NODES,
                    Cost([1, 1, 1, 4][rng.usize(..4)]),
                )
            };
            let mut links: Vec<_> = (0..2 * NODES).map(|a| link(a % NODES)).collect();
            links.sort_unstable();
            links.dedup_by_key(|l| (l.0, l.1));
            let mut mesh = Mesh {
                links,
                nodes: (0..NODES).map(|_| Gateways::default()).collect(),
                heard: vec![Offers::new(); NODES],
                now: Duration::ZERO,
                rng: rng.fork(),
                highest: Cost::ZERO,
            };
            for _ in 0..8 {
                for node in [0, 11, 19] {
                    mesh.nodes[node].announce(rng.bool().then_some(ALL).into_iter().collect());
                }
                mesh.links.swap_remove(rng.usize(..mesh.links.len()));
                mesh.links[0].2 = Cost(rng.u16(1..=9));
                mesh.settle();
                let found = mesh
                    .nodes
                    .iter()
                    .map(|node| node.routes.get(&ALL).map(|r| r.way.cost));
                let distances = mesh.distances();
                assert_eq!(Vec::from_iter(found), distances, "seed {seed}");
                lost += usize::from(distances.iter().all(Option::is_none));
                kept += usize::from(distances.iter().all(Option::is_some));
            }
            assert!(
                mesh.highest < Cost(3 * NODES as u16),
                "seed {seed}: {}",
                mesh.highest
            );
        }
        assert!(lost > 30 && kept > 100, "{lost} {kept}");
    }
}
