//! The `bmlrp` command.

#![deny(unsafe_code)]

mod allocator;
mod args;
mod degrees;
mod levels;
mod memory;
mod output;
mod protocol;
mod route;
mod simulate;
mod trace;

use std::io;
use std::num::NonZeroU16;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Simulate and analyse the Binary Multi-Level Routing Protocol on graphs.
#[derive(Parser)]
#[command(name = "bmlrp", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Worker threads; the output does not depend on them [default: one for each core]
    #[arg(long, global = true, value_name = "N")]
    threads: Option<NonZeroU16>,
}

#[derive(Subcommand)]
enum Command {
    /// Print the mandatory links of each level
    Levels(levels::Args),
    /// Print the mean number of neighbours on each level
    Degrees(degrees::Args),
    /// Run the protocol in virtual time, send packets, and report
    Simulate(Box<simulate::Args>),
    /// Explain one packet's way, level by level
    Route(route::Args),
}

fn run(cli: Cli) -> anyhow::Result<()> {
    memory::watch();
    if let Some(threads) = cli.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.get().into());
        pool.build_global()?;
    }
    match cli.command {
        Command::Levels(args) => levels::run(&args),
        Command::Degrees(args) => degrees::run(&args),
        Command::Simulate(args) => simulate::run(&args),
        Command::Route(args) => route::run(&args),
    }
}

/// Whether the reader of our output went away, as `head` does.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let kind = error.downcast_ref().map(io::Error::kind);
    kind == Some(io::ErrorKind::BrokenPipe)
}

fn main() -> ExitCode {
    match run(Cli::parse()) {
        Err(error) if !is_closed_pipe(&error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}
