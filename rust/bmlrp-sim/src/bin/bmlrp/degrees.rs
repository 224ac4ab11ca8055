//! `bmlrp degrees`: the mean number of neighbours on each level.

use bmlrp_sim::snapshot;
use serde_json::json;

use crate::args::NetworkArgs;
use crate::memory;
use crate::output::{self, Progress};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    network: NetworkArgs,
    /// Print JSON instead of a table
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let progress = Progress::new("building the network");
    let mut degrees = Vec::new();
    snapshot::for_each_level(&args.network.load(memory::DEGREES, false)?, |level| {
        degrees.push(level.mean_degree());
        progress.set(format!("computing level {}", degrees.len()));
    });
    drop(progress);

    if args.json {
        return output::json(&json!({ "degrees": degrees }));
    }
    output::print(|out| {
        writeln!(out, "Level  Mean degree")?;
        let mut rows = degrees.iter().enumerate();
        rows.try_for_each(|(level, degree)| writeln!(out, "{level:>5}  {degree:>11.3}"))
    })
}
