//! `bmlrp route`: one packet's way through a converged network, explained level by level.

use std::io::{self, Write};

use anyhow::{bail, ensure, Context};
use bmlrp::{wire, NodeId};
use bmlrp_sim::live::{still, End, Fate, Paths};
use bmlrp_sim::network::{Label, Network};
use serde::Serialize;

use crate::args::NetworkArgs;
use crate::memory;
use crate::output;
use crate::protocol::ConfigArgs;
use crate::trace::TraceArgs;

#[derive(clap::Args)]
pub struct Args {
    /// The sender, by its name in the topology file or its number from 0
    #[arg(allow_negative_numbers = true)]
    from: String,
    /// The destination
    #[arg(allow_negative_numbers = true)]
    to: String,
    #[command(flatten)]
    network: NetworkArgs,
    #[command(flatten)]
    config: ConfigArgs,
    /// Print JSON instead of text
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    trace: TraceArgs,
}

#[derive(Serialize)]
struct Journey<'a> {
    from: &'a Label,
    to: &'a Label,
    hops: u32,
    shortest_hops: u32,
    path: Vec<&'a Label>,
    legs: Vec<Leg<'a>>,
}

/// The hops that a packet makes while it is bound for one node.
#[derive(Serialize)]
struct Leg<'a> {
    /// How many leading bits the leg's first node shares with the destination.
    level: u8,
    goal: &'a Label,
    /// The same of the goal.
    goal_level: u8,
    steps: Vec<Step<'a>>,
}

#[derive(Serialize)]
struct Step<'a> {
    from: &'a Label,
    to: &'a Label,
    header_bytes: usize,
    /// The nodes that the header names, nearest first.
    waypoints: Vec<&'a Label>,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let config = args.config.config()?;
    let progress = args.trace.progress("building the network");
    let network = args.network.load(memory::BMLRP, args.trace.is_on())?;
    let find = |name: &str| {
        let missing = || format!("the network has no node '{name}'");
        network.find(name).with_context(missing)
    };
    let (from, to) = (find(&args.from)?, find(&args.to)?);
    let Some(shortest) = Paths::new(network.ids.len(), &network.links).hops(from, to) else {
        bail!("no chain of links joins '{}' and '{}'", args.from, args.to);
    };

    let plan = still::Plan::new(&config, args.network.seed);
    let mut engine = args.trace.engine(&network, &config, args.network.seed)?;
    rayon::scope(|_| still::converge(&mut engine, &plan, &|text| progress.set(text)))?;
    engine.send_traced(from, network.ids[to as usize].address());
    engine.run_for(plan.linger)?;
    drop(progress);
    let fate = engine.take_fates().pop();
    let fate = fate.context("the packet is still under way")?;
    let (place, reason) = (&network.labels[fate.node as usize], fate.end.name());
    ensure!(
        fate.end == End::Delivered,
        "node '{place}' dropped the packet: {reason}"
    );

    let journey = Journey::new(&network, &fate, shortest)?;
    if args.json {
        return output::json(&journey);
    }
    output::print(|out| journey.write(out, &network))
}

impl<'a> Journey<'a> {
    fn new(network: &'a Network, fate: &Fate, shortest_hops: u32) -> anyhow::Result<Self> {
        let senders = fate.steps.iter().map(|step| step.node as usize);
        let path: Vec<usize> = senders.chain([fate.node as usize]).collect();
        let destination = network.ids[fate.node as usize];
        let level = |node: usize| network.ids[node].common_prefix(destination).0;
        let index = |id: &NodeId| {
            let found = network.ids.iter().position(|other| other == id);
            found.with_context(|| format!("a routing header names the unknown node {id}"))
        };

        let mut legs: Vec<Leg> = Vec::new();
        for (step, ends) in fate.steps.iter().zip(path.windows(2)) {
            let waypoints = match &step.header[..] {
                [] => Vec::new(),
                header => wire::header_waypoints(destination.address(), header)?,
            };
            let waypoints: Vec<usize> = waypoints.iter().map(index).collect::<Result<_, _>>()?;
            let goal = *waypoints.last().unwrap_or(&ends[1]);
            let step = Step {
                from: &network.labels[ends[0]],
                to: &network.labels[ends[1]],
                header_bytes: step.header.len(),
                waypoints: waypoints.iter().map(|&at| &network.labels[at]).collect(),
            };
            match legs.last_mut() {
                Some(leg) if *leg.goal == network.labels[goal] => leg.steps.push(step),
                _ => legs.push(Leg {
                    level: level(ends[0]),
                    goal: &network.labels[goal],
                    goal_level: level(goal),
                    steps: vec![step],
                }),
            }
        }
        Ok(Self {
            from: &network.labels[path[0]],
            to: &network.labels[fate.node as usize],
            hops: fate.hops,
            shortest_hops,
            path: path.iter().map(|&node| &network.labels[node]).collect(),
            legs,
        })
    }

    fn write(&self, out: &mut dyn Write, network: &Network) -> io::Result<()> {
        let levels = self.legs.iter().flat_map(|leg| [leg.level, leg.goal_level]);
        let shown = usize::from(levels.filter(|&level| level < 32).max().unwrap_or(0)) + 1;
        let named = |label: &Label| {
            let node = network.labels.iter().position(|other| other == label);
            let bits = format!("{:032b}", node.map_or(0, |node| network.ids[node].bits()));
            format!("{label} [{}]", &bits[..shown])
        };
        writeln!(out, "From {} to {}", named(self.from), named(self.to))?;
        for leg in &self.legs {
            let (start, level) = (named(leg.steps[0].from), leg.level);
            write!(out, "\nLevel {level}: {start} sends it towards ")?;
            match leg.goal_level {
                32 => writeln!(out, "the destination itself")?,
                shared => writeln!(out, "{}, on level {shared}", named(leg.goal))?,
            }
            for step in &leg.steps {
                let hop = format!("{} -> {}", step.from, step.to);
                write!(out, "  {hop:<18} {:>3} header bytes", step.header_bytes)?;
                if !step.waypoints.is_empty() {
                    write!(out, ", waypoints")?;
                }
                let mut waypoints = step.waypoints.iter();
                waypoints.try_for_each(|waypoint| write!(out, " {waypoint}"))?;
                writeln!(out)?;
            }
        }
        let (hops, shortest) = (self.hops, self.shortest_hops);
        write!(out, "\nHops: {hops}; on the shortest path: {shortest}")?;
        if shortest > 0 {
            write!(
                out,
                "; stretch {:.2}",
                f64::from(hops) / f64::from(shortest)
            )?;
        }
        writeln!(out)
    }
}
