//! What must hold in a quiet network.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use anyhow::{ensure, Context, Result};
use bmlrp::{NodeId, Router};
use bmlrp_sim::live::{End, Engine};
use bmlrp_sim::network::{components, ordered, Link, Network};
use bmlrp_sim::snapshot;

use crate::case::{Aftermath, Case};

/// The running nodes that have an address, by their identifiers.
fn indices(engine: &Engine<Router>) -> BTreeMap<NodeId, u32> {
    let named = |node| Some((engine.node(node)?.id()?, node));
    (0..engine.size() as u32).filter_map(named).collect()
}

/// The links of each level, which both ends must hold.
pub fn levels(engine: &Engine<Router>) -> Result<Vec<Vec<Link>>> {
    let indices = indices(engine);
    let mut levels: Vec<BTreeSet<Link>> = Vec::new();
    for &node in indices.values() {
        for table in engine.node(node).into_iter().flat_map(Router::tables) {
            let level = usize::from(table.level.0);
            levels.resize(levels.len().max(level + 1), BTreeSet::new());
            for id in table.links {
                let gone = || format!("{node} has a level-{level} link to {id}, which is gone");
                levels[level].insert((node, *indices.get(&id).with_context(gone)?));
            }
        }
    }
    for (level, links) in levels.iter().enumerate() {
        let lonely = links.iter().find(|&&(a, b)| !links.contains(&(b, a)));
        ensure!(lonely.is_none(), "one-sided on level {level}: {lonely:?}");
    }
    let once = |links: BTreeSet<Link>| links.into_iter().filter(|(a, b)| a < b).collect();
    Ok(levels.into_iter().map(once).collect())
}

pub fn all(case: &Case) -> Result<()> {
    let mut after = case.run()?;
    only_hellos_are_sent(case, &mut after)?;
    tables_are_true(&after)?;
    connected_pairs_are_delivered(&mut after)?;
    let counters = after.engine.counters();
    for name in ["malformed", "refused"] {
        let count = counters.get(name).copied().unwrap_or(0);
        ensure!(count == 0, "{count} frames were {name}");
    }
    Ok(())
}

fn only_hellos_are_sent(case: &Case, after: &mut Aftermath) -> Result<()> {
    let (engine, span) = (&mut after.engine, after.calm * 4);
    let without_hellos = |engine: &Engine<Router>| {
        let mut counters = engine.counters();
        counters.remove("bytes_hello");
        (counters, engine.traffic().unicasts)
    };
    let (before, broadcasts) = (without_hellos(engine), engine.traffic().broadcasts);
    engine.run_for(span)?;
    let now = without_hellos(engine);
    let grown = now
        .0
        .iter()
        .filter(|&(name, n)| before.0.get(name) != Some(n));
    let grown: Vec<_> = grown.map(|(name, _)| name).collect();
    ensure!(before == now, "after it went quiet: unicasts or {grown:?}");

    let hosts = case.hosts.iter();
    let due = hosts.map(|host| host.interfaces.len() as f64 * span.div_duration_f64(host.hello));
    let (due, sent) = (due.sum::<f64>(), engine.traffic().broadcasts - broadcasts);
    ensure!(
        sent as f64 <= 1.25 * due,
        "{sent} broadcasts for {due} hellos"
    );
    Ok(())
}

/// The level-0 network that the routers should see, and the hosts that relay.
///
/// It has a node for every address. A host's further addresses hang off its first, and those of a
/// host that does not forward hang off the one neighbour that stands in for it.
fn identities(after: &Aftermath) -> Result<(Network, Vec<(u32, &Router)>)> {
    let (engine, physical) = (&after.engine, after.engine.links());
    let hosts = indices(engine).into_iter();
    let (leaves, relays): (Vec<_>, Vec<_>) = hosts.partition(|(_, h)| after.leaves.contains(h));
    let mut ids: Vec<NodeId> = relays.iter().map(|&(id, _)| id).collect();
    let place: BTreeMap<u32, u32> = relays.iter().map(|&(_, host)| host).zip(0..).collect();
    let between = |(a, b): &Link| Some((*place.get(a)?, *place.get(b)?));
    let mut links: Vec<Link> = physical.iter().filter_map(between).collect();
    let router = |(&host, &place)| Some((place, engine.node(host)?));
    let routers: Vec<(u32, &Router)> = place.iter().filter_map(router).collect();

    for &(first, host) in relays.iter().chain(&leaves) {
        let anchor = place.get(&host).copied().or_else(|| {
            let beside = |&(place, router): &(u32, &Router)| {
                physical.contains(&ordered(host, relays[place as usize].1))
                    && router.tables()[0].links.contains(&first)
            };
            routers.iter().copied().find(beside).map(|(place, _)| place)
        });
        let Some(anchor) = anchor else {
            let near = relays
                .iter()
                .any(|&(_, r)| physical.contains(&ordered(host, r)));
            ensure!(!near, "no neighbour stands in for {host}");
            continue;
        };
        for &address in engine.interfaces(host).iter().flat_map(|i| &i.addresses) {
            if NodeId::from(address) != ids[anchor as usize] {
                links.push((anchor, ids.len() as u32));
                ids.push(address.into());
            }
        }
    }
    Ok((Network::new(ids, links), routers))
}

/// Each relay has the links that the snapshot engine computes, and knows of no others.
fn tables_are_true(after: &Aftermath) -> Result<()> {
    let (network, routers) = identities(after)?;
    let (levels, component) = (snapshot::levels(&network), network.components());
    let id = |node: u32| network.ids[node as usize];
    for (node, router) in routers {
        let (me, tables) = (id(node), router.tables());
        let near = |other: &NodeId| {
            let other = network.ids.iter().position(|id| id == other)?;
            (component[other] == component[node as usize]).then_some(other as u32)
        };
        for level in 0..levels.len().max(tables.len()) {
            let links = levels.get(level).map_or(&[][..], Vec::as_slice);
            let own = links.iter().filter(|&&(a, b)| a == node || b == node);
            let expected: BTreeSet<NodeId> = own.map(|&(a, b)| id(a + b - node)).collect();
            let table = tables.get(level);
            let live: BTreeSet<NodeId> = table.iter().flat_map(|t| t.links.clone()).collect();
            ensure!(
                live == expected,
                "{me} has the level-{level} links {live:?}, not {expected:?}"
            );
            for (a, b) in table.iter().flat_map(|table| &table.edges) {
                let link = near(a).zip(near(b)).map(|(a, b)| ordered(a, b));
                let alive = link.is_some_and(|link| links.contains(&link));
                ensure!(alive, "{me} holds the dead edge {a}-{b} on level {level}");
            }
            for route in table.iter().flat_map(|table| &table.routes) {
                let mut way = route.via.iter().chain([&route.to]);
                let alive = way.all(|id| near(id).is_some());
                ensure!(alive, "{me} holds the dead {route:?} on level {level}");
            }
        }
    }
    Ok(())
}

/// Whether packets must get from one node to another, or must not. `None` if either is right.
fn reachability(after: &Aftermath) -> impl Fn(u32, u32) -> Option<bool> {
    let (nodes, links) = (after.engine.size(), after.engine.links());
    let leaves = after.leaves.clone();
    let relays = |&(a, b): &Link| !leaves.contains(&a) && !leaves.contains(&b);
    let core: Vec<Link> = links.iter().copied().filter(relays).collect();
    let component = components(nodes, &core);
    // A node that does not forward depends on one of its neighbours, and may choose any.
    let mut ways: Vec<BTreeSet<u32>> = vec![BTreeSet::new(); nodes];
    for (a, b) in links.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
        if !leaves.contains(&b) {
            ways[a as usize].insert(component[b as usize]);
        }
        if !leaves.contains(&a) {
            ways[a as usize].insert(component[a as usize]);
        }
    }
    move |from, to| {
        let (out, home) = (&ways[from as usize], &ways[to as usize]);
        if from == to || links.contains(&ordered(from, to)) || (out.len() == 1 && out == home) {
            return Some(true);
        }
        out.is_disjoint(home).then_some(false)
    }
}

fn connected_pairs_are_delivered(after: &mut Aftermath) -> Result<()> {
    let reachable = reachability(after);
    let engine = &mut after.engine;
    let running: Vec<u32> = indices(engine).into_values().collect();
    let mut targets = Vec::new();
    for node in 0..engine.size() as u32 {
        let addresses = engine.interfaces(node).iter().flat_map(|i| &i.addresses);
        targets.extend(addresses.map(|&address| (node, address)));
    }
    // Far above the longest route here, and low enough to end a loop soon.
    engine.ttl = 5000;
    let mut sent = Vec::new();
    for &(to, address) in &targets {
        // Three packets, since a flow's later ones may go another way.
        for _ in 0..3 {
            for &from in &running {
                engine.send(from, address);
                sent.push((from, to, address));
            }
            engine.run_for(Duration::from_millis(250))?;
        }
    }
    engine.run_for(crate::SECOND * 30)?;

    let fates = engine.take_fates();
    let (ended, all) = (fates.len(), sent.len());
    ensure!(ended == all, "{ended} of {all} packets have ended");
    for fate in fates {
        let (from, to, address) = sent[fate.serial];
        let delivered = fate.end == End::Delivered;
        let right = reachable(from, to).is_none_or(|expected| expected == delivered);
        ensure!(
            right && fate.end != End::TtlExpired,
            "from {from} to {address} of {to}: {fate:?}"
        );
    }
    Ok(())
}
