//! `bmlrp simulate`: a live run, on a still network or with movement.

mod movement;
mod table;

use std::time::Duration;

use anyhow::{anyhow, ensure};
use bmlrp::{Config, Profile};
use bmlrp_sim::live::gateways::{self, Gateways};
use bmlrp_sim::live::moving::{self, Scenario};
use bmlrp_sim::live::script::{self, seconds};
use bmlrp_sim::live::{still, urban_xor, Engine, Error, Node};
use bmlrp_sim::network::Network;
use clap::{value_parser, ValueEnum};
use serde::Serialize;

use self::movement::MovementArgs;
use crate::args::{share, NetworkArgs};
use crate::memory;
use crate::output::{self, Progress};
use crate::protocol::ConfigArgs;
use crate::trace::TraceArgs;

/// The most packets of one run, which keeps their records within about 2 GB.
const MOST_PACKETS: u64 = 10_000_000;
const MOST_PAIRS: u64 = MOST_PACKETS / still::FLOW_PACKETS as u64;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Protocol {
    /// The Binary Multi-Level Routing Protocol
    Bmlrp,
    /// Our reading of URBAN_XOR from section II of the BMLRP paper
    UrbanXor,
}

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    network: NetworkArgs,
    /// The routing protocol
    #[arg(long, default_value = "bmlrp")]
    protocol: Protocol,
    #[command(flatten)]
    config: ConfigArgs,
    /// URBAN_XOR's K, the nodes in a bucket [default: 8]
    #[arg(long, value_name = "K", value_parser = value_parser!(u8).range(1..))]
    bucket_size: Option<u8>,
    /// Lose this share of transmission attempts; a still network only until it is quiet
    #[arg(long, value_name = "P", default_value_t = 0.0, value_parser = share, allow_negative_numbers = true)]
    loss: f64,
    /// Attempts the link layer makes at a unicast
    #[arg(long, value_name = "N", default_value_t = 7, value_parser = value_parser!(u8).range(1..))]
    tries: u8,
    /// Wait this long for the last packets [default: 3 with movement, else 10]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    drain: Option<Duration>,
    /// Print JSON instead of a table
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    trace: TraceArgs,
    /// Check the flags, the topology file and the memory, and simulate nothing
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    still: StillArgs,
    #[command(flatten)]
    movement: MovementArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "A still network")]
#[group(id = "still", multiple = true, conflicts_with = "moving")]
struct StillArgs {
    /// Send a flow between this many connected pairs, or all there are [default: 1000]
    #[arg(long, value_name = "K", value_parser = value_parser!(u64).range(..=MOST_PAIRS))]
    pairs: Option<u64>,
    /// End the loss at this time if the network is not yet quiet
    #[arg(long, value_name = "SECONDS", value_parser = seconds, requires = "loss", allow_negative_numbers = true)]
    loss_until: Option<Duration>,
    /// Fail if the network is not quiet this long after the last event [default: 900]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// SECONDS,stop,NODE or SECONDS,start,NODE or SECONDS,cut,A,B or SECONDS,join,A,B; repeatable
    #[arg(long)]
    event: Vec<String>,
    /// Make K random nodes gateways; at the end all nodes send out, and the busiest gateway fails
    #[arg(long, value_name = "K", value_parser = value_parser!(u32).range(1..), conflicts_with = "event")]
    gateways: Option<u32>,
}

enum Experiment {
    Still(still::Plan),
    Moving(Scenario),
}

#[derive(Serialize)]
#[serde(untagged)]
enum Report {
    Still(still::Report),
    Moving(moving::Report),
}

#[derive(Serialize)]
struct Outcome {
    version: &'static str,
    protocol: Protocol,
    profile: Option<&'static str>,
    seed: u64,
    #[serde(flatten)]
    report: Report,
    #[serde(flatten)]
    gateways: Option<gateways::Report>,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let config = args.config.config()?;
    let seed = args.network.seed;
    let is_bmlrp = args.protocol == Protocol::Bmlrp;
    ensure!(
        is_bmlrp || !args.config.names_bmlrp(),
        "--profile and --without are settings of BMLRP, not of URBAN_XOR"
    );
    ensure!(
        is_bmlrp || !args.trace.is_on(),
        "--trace needs BMLRP: URBAN_XOR does not explain its decisions"
    );
    ensure!(
        is_bmlrp || args.still.gateways.is_none(),
        "--gateways needs BMLRP: URBAN_XOR has no gateways"
    );
    ensure!(
        !is_bmlrp || args.bucket_size.is_none(),
        "--bucket-size needs --protocol urban-xor"
    );

    ensure!(
        args.loss < 1.0,
        "--loss 1 loses every frame; it is a share, so 1% is 0.01"
    );

    let needs = match args.protocol {
        Protocol::Bmlrp => memory::BMLRP,
        Protocol::UrbanXor => memory::URBAN_XOR,
    };
    let progress = args.trace.progress("building the network");
    let (network, experiment) = match args.movement.scenario(args.network.nodes, args.drain)? {
        Some(scenario) => {
            needs.check_scenario(&scenario)?;
            (scenario.network(seed), Experiment::Moving(scenario))
        }
        None => {
            let network = args.network.load(needs, args.trace.is_on())?;
            let plan = args.plan(&network, &config)?;
            (network, Experiment::Still(plan))
        }
    };
    let (wanted, nodes) = (args.still.gateways.unwrap_or(0) as usize, network.ids.len());
    ensure!(
        wanted <= nodes,
        "--gateways {wanted} is more than the network's {nodes} nodes"
    );
    if args.check {
        return Ok(());
    }
    let mut gateways = None;
    let report = if is_bmlrp {
        let mut engine = args.trace.engine(&network, &config, seed)?;
        let chosen = (wanted > 0).then(|| Gateways::announce(&mut engine, wanted, seed));
        let chosen = chosen.transpose()?;
        let report = args.measure(&mut engine, &network, &experiment, &progress);
        if let (Ok(_), Some(chosen), Experiment::Still(plan)) = (&report, chosen, &experiment) {
            progress.set("sending to the gateways".to_owned());
            gateways = Some(rayon::scope(|_| chosen.run(&mut engine, plan.linger))?);
        }
        report
    } else {
        let size = args.bucket_size.map_or(urban_xor::BUCKET_SIZE, usize::from);
        let mut engine = urban_xor::engine(&network, &config, size, seed)?;
        args.measure(&mut engine, &network, &experiment, &progress)
    };
    drop(progress);

    let outcome = Outcome {
        version: env!("CARGO_PKG_VERSION"),
        protocol: args.protocol,
        profile: is_bmlrp.then_some(match config.profile {
            Profile::Paper => "paper",
            Profile::Tuned => "tuned",
        }),
        seed,
        report: report.map_err(|error| args.advise(error))?,
        gateways,
    };
    if args.json {
        return output::json(&outcome);
    }
    output::print(|out| table::write(out, &outcome))
}

impl Args {
    fn plan(&self, network: &Network, config: &Config) -> anyhow::Result<still::Plan> {
        let usual = still::Plan::new(config, self.network.seed);
        Ok(still::Plan {
            loss: self.loss as f32,
            loss_until: self.still.loss_until,
            script: script::parse(&self.still.event, network).map_err(anyhow::Error::msg)?,
            time_limit: self.still.time_limit.unwrap_or(usual.time_limit),
            linger: self.drain.unwrap_or(usual.linger),
            pairs: self.still.pairs.map_or(usual.pairs, |pairs| pairs as usize),
            ..usual
        })
    }

    fn measure<N: Node>(
        &self,
        engine: &mut Engine<N>,
        network: &Network,
        experiment: &Experiment,
        progress: &Progress,
    ) -> Result<Report, Error> {
        engine.channel.tries = self.tries;
        engine.channel.loss = self.loss as f32;
        // On one of the pool's threads, handing out a tick's work costs much less.
        rayon::scope(|_| {
            let progress = |text| progress.set(text);
            match experiment {
                Experiment::Still(plan) => still::run(engine, plan, &progress).map(Report::Still),
                Experiment::Moving(scenario) => {
                    let seed = self.network.seed;
                    moving::run(engine, network, scenario, seed, &progress).map(Report::Moving)
                }
            }
        })
    }

    fn advise(&self, error: Error) -> anyhow::Error {
        match error {
            Error::NeverQuiet { .. } if self.loss > 0.0 && self.still.loss_until.is_none() => {
                anyhow!("{error}; links may break for as long as the loss lasts: see --loss-until")
            }
            Error::NeverQuiet { .. } => anyhow!("{error}; --time-limit allows more"),
            _ => error.into(),
        }
    }
}
