//! One level's table of nearest nodes: a distance vector, cut off after a constant number.

use rustc_hash::FxHashMap;

use crate::advert::{self, Entry, Kind, Link};
use crate::base::id::{Cost, Level, NodeId};

/// How many radii away a node counts that cannot be reached.
const UNREACHABLE: f32 = 3.0;
/// The hops that a way above level 0 may skip. At the end of a road the level below sees 24 nodes
/// further than elsewhere; half are of this level, and a hop to a peer passes two. With a much
/// wider gap, a tree takes minutes to go quiet.
const GAP: u16 = 6;

/// The cheapest known way to a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Way {
    pub to: NodeId,
    pub cost: Cost,
    /// The links of the level on it. A way of a lower level counts as one.
    pub hops: u16,
    /// The neighbour or peer that offers it; `None` if the level below does.
    pub via: Option<NodeId>,
}

#[derive(Debug, Default)]
pub struct Table {
    /// Cheapest first.
    ways: Vec<Way>,
    index: FxHashMap<NodeId, u32>,
    /// The most hops that a way may have.
    deepest: u16,
}

/// The way to `to` that `link` offers.
pub fn offer(link: Link<'_>, to: NodeId) -> Option<Way> {
    let onward = match link.node == to {
        true => (Cost::ZERO, 0),
        false => {
            advert::find(link.advert, (Kind::Near, link.node, to)).map(|e| (e.cost, e.hops))?
        }
    };
    Some(extend(link, to, onward))
}

fn extend(link: Link<'_>, to: NodeId, (cost, hops): (Cost, u16)) -> Way {
    Way {
        to,
        cost: link.cost + cost,
        hops: hops.saturating_add(1),
        via: Some(link.node),
    }
}

impl Table {
    /// What the level `below` knows is fresher than any offer, and stands.
    pub fn new<'a>(
        me: NodeId,
        level: Level,
        below: &[Way],
        links: impl Iterator<Item = Link<'a>>,
        is_credible: impl Fn(&Way) -> bool,
    ) -> Self {
        let is_member = |node: NodeId| {
            node != me && (level == Level::PHYSICAL || node.common_prefix(me) >= level)
        };
        let inherit = |way: &Way| Way {
            hops: 1,
            via: None,
            ..*way
        };
        let mut ways = Vec::with_capacity(128);
        ways.extend(below.iter().filter(|way| is_member(way.to)).map(inherit));
        let mut index = FxHashMap::with_capacity_and_hasher(128, rustc_hash::FxBuildHasher);
        index.extend(ways.iter().map(|way| way.to).zip(0u32..));
        for link in links {
            let entries = advert::of_kind(link.advert, Kind::Near).iter();
            let onward = entries.map(|entry| (entry.to, (entry.cost, entry.hops)));
            for (to, onward) in onward
                .chain([(link.node, (Cost::ZERO, 0))])
                .filter(|(to, _)| is_member(*to))
            {
                let way = extend(link, to, onward);
                let at = *index.entry(to).or_insert_with(|| {
                    ways.push(way);
                    ways.len() as u32 - 1
                });
                let best = &mut ways[at as usize];
                if best.via.is_some() && (way.cost, way.hops) < (best.cost, best.hops) {
                    *best = way;
                }
            }
        }
        // Of equals, those that share most bits come first: the levels above need them.
        let rank = |way: &Way| {
            u64::from(way.cost.0) << 48
                | u64::from(way.hops) << 32
                | u64::from(way.to.bits() ^ me.bits())
        };
        ways.sort_by_cached_key(rank);

        // A way passes cheaper nodes, so their hops leave no gap. Offers of a node that has gone rest
        // only on each other and keep growing: the gap ends that long before infinity. Above level 0
        // a way may skip some hops, where the level below has a short cut.
        let gap = if level == Level::PHYSICAL { 1 } else { GAP };
        let mut deepest = gap;
        ways.retain(|way| {
            let follows = way.hops <= deepest && is_credible(way);
            if follows {
                deepest = deepest.max(way.hops.saturating_add(gap));
            }
            follows
        });
        index.clear();
        index.extend(ways.iter().map(|way| way.to).zip(0..));
        Self {
            ways,
            index,
            deepest,
        }
    }

    pub fn ways(&self) -> &[Way] {
        &self.ways
    }

    pub fn get(&self, to: NodeId) -> Option<&Way> {
        self.index.get(&to).map(|&at| &self.ways[at as usize])
    }

    /// Whether `way`, which is no part of the table, could be.
    pub fn admits(&self, way: &Way) -> bool {
        way.hops <= self.deepest
    }

    /// The advertisement of the `count` nearest nodes.
    pub fn entries(&self, me: NodeId, count: usize) -> Vec<Entry> {
        let entry = |way: &Way| Entry {
            cost: way.cost,
            hops: way.hops,
            ..Entry::mark(Kind::Near, me, way.to)
        };
        let mut entries: Vec<_> = self.ways.iter().take(count).map(entry).collect();
        entries.sort_unstable_by_key(|entry| entry.to);
        entries
    }
}

/// How much it matters that others hold `old` and not `new`: the sum of the squared errors in cost,
/// each as a share of the table's radius. Any difference weighs above 0.
///
/// A node that is missing from an advertisement of `count` nodes may well lie just beyond its edge.
/// One that is missing from a shorter one cannot be reached, which is far worse.
pub fn news(old: &[Entry], new: &[Entry], count: usize) -> f32 {
    if old == new {
        return 0.0;
    }
    let radius = new.iter().map(|entry| entry.cost).max();
    let radius = f32::from(radius.unwrap_or(Cost::ONE).0);
    let distance = |advert: &[Entry], entry: Option<&Entry>| match entry {
        Some(entry) => (f32::from(entry.cost.0) / radius).min(1.0),
        None if advert.len() >= count => 1.0,
        None => UNREACHABLE,
    };
    let (mut olds, mut news, mut sum) = (old.iter().peekable(), new.iter().peekable(), 0.0);
    while let Some(to) = olds.peek().iter().chain(&news.peek()).map(|e| e.to).min() {
        let was = distance(old, olds.next_if(|e| e.to == to));
        let is = distance(new, news.next_if(|e| e.to == to));
        sum += (was - is).powi(2);
    }
    sum.max(f32::EPSILON)
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::testing::node;

    /// Hosts, each so many hops of cost 1 away.
    type Ways<'a> = &'a [(u8, u16)];

    pub fn advert(from: u8, ways: Ways<'_>) -> Vec<Entry> {
        let entry = |&(to, hops): &(u8, u16)| Entry {
            cost: Cost(hops),
            hops,
            ..Entry::mark(Kind::Near, node(from), node(to))
        };
        ways.iter().map(entry).collect()
    }

    /// Level 0's table at host 0, whose neighbours each have a cost and an advertisement.
    pub fn table(neighbours: &[(u8, u16, Ways<'_>)]) -> Table {
        let adverts = Vec::from_iter(neighbours.iter().map(|n| advert(n.0, n.2)));
        let links = neighbours.iter().zip(&adverts).map(|(n, advert)| Link {
            node: node(n.0),
            cost: Cost(n.1),
            advert,
        });
        Table::new(node(0), Level::PHYSICAL, &[], links, |_| true)
    }

    #[test]
    fn the_cheapest_offer_wins_and_only_the_nearest_are_passed_on() {
        let table = table(&[(1, 1, &[(0, 1), (2, 1), (3, 2)]), (2, 5, &[(3, 1)])]);
        let ways = table.ways().iter().map(|way| (way.to, way.cost.0, way.via));
        let expected = [1, 2, 3].map(|host| (node(host), host.into(), Some(node(1))));
        assert_eq!(Vec::from_iter(ways), expected);
        assert_eq!(table.entries(node(0), 2), advert(0, &[(1, 1), (2, 2)]));
    }

    #[test]
    fn an_offer_beyond_a_gap_in_the_hops_is_not_believed() {
        let known = |ways| table(&[(1, 1, ways)]).get(node(9)).is_some();
        assert!(known(&[(2, 1), (3, 2), (9, 3)]));
        assert!(!known(&[(2, 1), (9, 3)]));
    }

    /// At the end of a road the level below sees far, and a way beyond it takes many peers.
    #[test]
    fn above_level_0_a_way_may_skip_the_hops_that_a_road_needs() {
        let level = Level(1);
        let is_member = |&host: &u8| node(host).common_prefix(node(0)) >= level;
        let hosts = Vec::from_iter((1..).filter(is_member).take(9));
        let (peer, far) = (hosts[0], hosts[8]);
        let below = table(&[(
            peer,
            1,
            &Vec::from_iter(hosts[1..8].iter().map(|&to| (to, 1))),
        )]);
        let known = |hops| {
            let link = Link {
                node: node(peer),
                cost: Cost(1),
                advert: &advert(peer, &[(far, hops)]),
            };
            let table = Table::new(node(0), level, below.ways(), [link].into_iter(), |_| true);
            table.get(node(far)).is_some()
        };
        assert_eq!([6, 8].map(known), [true, false]);
    }

    #[test]
    fn a_level_inherits_its_own_nodes_from_below_and_no_others() {
        let below = table(&[(1, 1, &Vec::from_iter((2..40).map(|to| (to, 1))))]);
        let table = Table::new(node(0), Level(2), below.ways(), [].into_iter(), |_| true);
        for host in (1..40).map(node) {
            let is_member = host.common_prefix(node(0)) >= Level(2);
            assert_eq!(
                table.get(host).map(|way| way.via),
                is_member.then_some(None)
            );
        }
    }

    #[test]
    fn a_node_lost_at_the_edge_is_news_only_if_no_other_takes_its_place() {
        let old = advert(0, &[(1, 1), (2, 2), (3, 2)]);
        let weight = |ways| news(&old, &advert(0, ways), 3);
        assert_eq!(weight(&[(1, 1), (2, 2), (3, 2)]), 0.0);
        assert!((f32::EPSILON..0.01).contains(&weight(&[(1, 1), (2, 2), (4, 2)])));
        assert!(weight(&[(1, 1), (2, 2)]) > 1.0);
    }
}
