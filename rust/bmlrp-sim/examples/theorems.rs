//! Checks the paper's section IV on the running protocol, and prints the counts as JSON.
//!
//! Each graph converges, loses and gains links and has a node restart, and converges again. The
//! claims are checked both times, from what the routers themselves hold.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use bmlrp::{Config, LevelReport, NodeId, Profile, Router};
use bmlrp_sim::live::{still, Engine};
use bmlrp_sim::network::{components, ordered, Link, Network};
use bmlrp_sim::samples::Shape;
use bmlrp_sim::snapshot;
use clap::Parser;
use fastrand::Rng;
use rayon::prelude::*;
use serde::Serialize;

#[derive(Parser)]
struct Args {
    /// The number of the first graph, which is its seed
    #[arg(long)]
    first: u64,
    /// How many graphs to check under each profile
    #[arg(long)]
    graphs: u64,
    /// The most nodes in a graph
    #[arg(long, value_parser = clap::value_parser!(u16).range(2..))]
    most_nodes: u16,
}

#[derive(Default, Serialize)]
struct Count {
    checked: u64,
    failed: u64,
    /// The numbers of the graphs on which it failed.
    graphs: BTreeSet<u64>,
}

/// The counts of one graph, by claim.
#[derive(Default)]
struct Tally(BTreeMap<&'static str, [u64; 2]>);

impl Tally {
    fn check(&mut self, claim: &'static str, holds: bool) {
        let [checked, failed] = self.0.entry(claim).or_default();
        *checked += 1;
        *failed += u64::from(!holds);
    }
}

/// A quiet network, as its routers see it.
struct Quiet {
    network: Network,
    index: BTreeMap<NodeId, u32>,
    tables: Vec<Vec<LevelReport>>,
}

impl Quiet {
    fn new(ids: &[NodeId], engine: &Engine<Router>) -> Self {
        Self {
            network: Network::new(ids.to_vec(), engine.links()),
            index: ids.iter().copied().zip(0..).collect(),
            tables: engine.nodes().map(Router::tables).collect(),
        }
    }

    /// The links of `level` that both ends hold, sorted.
    fn links(&self, level: usize) -> Vec<Link> {
        let mut held = BTreeSet::new();
        for (node, tables) in (0..).zip(&self.tables) {
            let neighbours = tables.get(level).into_iter().flat_map(|table| &table.links);
            held.extend(neighbours.map(|id| (node, self.index[id])));
        }
        let both = held
            .iter()
            .filter(|&&(a, b)| a < b && held.contains(&(b, a)));
        both.copied().collect()
    }

    fn check(&self, tally: &mut Tally) {
        let physical = self.network.components();
        let expected = snapshot::levels(&self.network);
        let mut levels = Vec::new();
        for level in 0..32 {
            let links = self.links(level);
            let mut networks: BTreeMap<_, Vec<usize>> = BTreeMap::new();
            for (node, id) in self.network.ids.iter().enumerate() {
                let prefix = u64::from(id.bits()) >> (32 - level);
                networks
                    .entry((physical[node], prefix))
                    .or_default()
                    .push(node);
            }
            let part = components(physical.len(), &links);
            for nodes in networks.values().filter(|nodes| nodes.len() > 1) {
                if level > 0 {
                    tally.check(
                        "theorem_1",
                        nodes.iter().all(|&n| part[n] == part[nodes[0]]),
                    );
                }
                self.check_theorem_2(level, nodes, tally);
            }
            let true_links = expected.get(level).map_or(&[][..], Vec::as_slice);
            self.check_for_stale_routes(level, true_links, &physical, tally);
            levels.extend((level == 0 || !links.is_empty()).then_some(links));
        }
        tally.check("snapshot", levels == expected);
    }

    fn check_theorem_2(&self, level: usize, nodes: &[usize], tally: &mut Tally) {
        let ids = &self.network.ids;
        for &node in nodes {
            let is_opposite = |id| usize::from(ids[node].common_prefix(id).0) == level;
            if nodes.iter().any(|&other| is_opposite(ids[other])) {
                let mut routes = self.tables[node]
                    .get(level)
                    .into_iter()
                    .flat_map(|t| &t.routes);
                tally.check("theorem_2", routes.any(|route| is_opposite(route.to)));
            }
        }
    }

    fn check_for_stale_routes(
        &self,
        level: usize,
        links: &[Link],
        physical: &[u32],
        tally: &mut Tally,
    ) {
        for (node, tables) in self.tables.iter().enumerate() {
            let Some(table) = tables.get(level) else {
                continue;
            };
            let in_reach = |id: &NodeId| physical[self.index[id] as usize] == physical[node];
            for (a, b) in &table.edges {
                let link = ordered(self.index[a], self.index[b]);
                tally.check("edges", in_reach(a) && links.binary_search(&link).is_ok());
            }
            for route in &table.routes {
                tally.check("routes", route.via.iter().chain([&route.to]).all(in_reach));
            }
        }
    }
}

fn check_graph(config: &Config, seed: u64, most_nodes: usize) -> Result<Tally> {
    let mut rng = Rng::with_seed(!seed);
    let shape = Shape::ALL[seed as usize % Shape::ALL.len()];
    let network = shape.sample(rng.usize(2..=most_nodes), seed);
    let mut engine = Engine::bmlrp(&network, config, seed)?;
    let mut tally = Tally::default();
    let plan = still::Plan::new(config, seed);
    let mut settle = |engine: &mut Engine<Router>| {
        let outcome = still::converge(engine, &plan, &drop);
        tally.check("quiet", outcome.is_ok());
        match outcome {
            Ok(_) => Quiet::new(&network.ids, engine).check(&mut tally),
            Err(error) => {
                let (profile, nodes) = (config.profile, network.ids.len());
                eprintln!("graph {seed} ({shape:?}, {nodes} nodes) under {profile:?}: {error}");
            }
        }
    };
    settle(&mut engine);

    let nodes = network.ids.len() as u32;
    for &(a, b) in network.links.iter().filter(|_| rng.u32(..5) == 0) {
        engine.set_link(a, b, false);
    }
    for _ in 0..nodes.div_ceil(10) {
        let a = rng.u32(..nodes);
        engine.set_link(a, (a + rng.u32(1..nodes)) % nodes, true);
    }
    engine.restart(rng.u32(..nodes))?;
    // A link to a resting node lasts longer in silence than the network takes to count as quiet.
    engine.run_for(plan.recovery)?;
    settle(&mut engine);
    Ok(tally)
}

fn main() -> Result<()> {
    let args = Args::parse();
    let mut profiles = BTreeMap::new();
    for (name, profile) in [("paper", Profile::Paper), ("tuned", Profile::Tuned)] {
        let config = Config::new(profile);
        let check = |graph| check_graph(&config, graph, args.most_nodes.into());
        let tallies: Vec<Tally> = (args.first..args.first + args.graphs)
            .into_par_iter()
            .map(check)
            .collect::<Result<_>>()?;
        let counts: &mut BTreeMap<_, Count> = profiles.entry(name).or_default();
        for (graph, tally) in (args.first..).zip(tallies) {
            for (claim, [checked, failed]) in tally.0 {
                let count = counts.entry(claim).or_default();
                count.checked += checked;
                count.failed += failed;
                count.graphs.extend((failed > 0).then_some(graph));
            }
        }
    }
    println!("{}", serde_json::to_string(&profiles)?);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_check_fails_before_the_routers_have_caught_up() {
        let (network, config) = (Shape::Line.sample(12, 1), Config::new(Profile::Paper));
        let failures = |engine: &Engine<Router>| {
            let mut tally = Tally::default();
            Quiet::new(&network.ids, engine).check(&mut tally);
            tally.0.retain(|_, [_, failed]| *failed > 0);
            Vec::from_iter(tally.0.into_keys())
        };
        let mut engine = Engine::bmlrp(&network, &config, 1).unwrap();
        assert_eq!(failures(&engine), ["snapshot", "theorem_1", "theorem_2"]);
        still::converge(&mut engine, &still::Plan::new(&config, 1), &drop).unwrap();
        assert_eq!(failures(&engine), [""; 0]);
        engine.set_link(5, 6, false);
        assert_eq!(failures(&engine), ["edges", "routes", "snapshot"]);
    }

    /// These graphs lose a link between resting nodes, and nothing else stirs for a long time.
    #[test]
    fn the_checks_wait_until_resting_nodes_have_missed_each_other() {
        for graph in [28, 102, 334] {
            let tally = check_graph(&Config::new(Profile::Tuned), graph, 64).unwrap();
            assert_eq!(tally.0["snapshot"], [2, 0], "graph {graph}");
            assert_eq!(tally.0["edges"][1], 0, "graph {graph}");
        }
    }
}
