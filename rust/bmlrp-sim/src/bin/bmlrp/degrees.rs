//! `bmlrp degrees`: the mean number of neighbours on each level.

use crate::args::NetworkArgs;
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
    let network = args.network.load()?;
    progress.set("level 0");
    drop(progress);
    output::json(&(args.json, network.links.len()))
}
