//! `--trace`: the routers' own account of their decisions, on standard error.

use std::io::{self, Write};

use bmlrp::{Config, Router};
use bmlrp_sim::live::{Engine, Error, Explanation};
use bmlrp_sim::network::Network;

use crate::output::Progress;

#[derive(clap::Args)]
pub struct TraceArgs {
    /// Print the routers' decisions on standard error: all, or those on these topics
    #[arg(
        long,
        value_name = "TOPICS",
        value_parser = ["link", "round", "forward"],
        value_delimiter = ',',
        num_args = 0..,
        require_equals = true
    )]
    trace: Option<Vec<String>>,
}

impl TraceArgs {
    pub fn is_on(&self) -> bool {
        self.trace.is_some()
    }

    /// A report of progress, unless it would break into the trace.
    pub fn progress(&self, message: &str) -> Progress {
        if self.is_on() {
            Progress::silent()
        } else {
            Progress::new(message)
        }
    }

    /// BMLRP on every node of `network`, traced if that was asked for.
    pub fn engine(
        &self,
        network: &Network,
        config: &Config,
        seed: u64,
    ) -> Result<Engine<Router>, Error> {
        let Some(topics) = self.trace.clone() else {
            return Engine::bmlrp(network, config, seed);
        };
        let labels = network.labels.clone();
        Engine::bmlrp_explained(
            network,
            config,
            seed,
            move |Explanation { at, node, event }| {
                let topic = event.topic();
                if topics.is_empty() || topics.iter().any(|wanted| wanted == topic) {
                    let (seconds, node) = (at.as_secs_f64(), &labels[node as usize]);
                    let line = format!("{seconds:.3} {node} {topic} {event}\n");
                    if io::stderr().write_all(line.as_bytes()).is_err() {
                        // The reader has gone, as `head` does, and there is nowhere to say so.
                        std::process::exit(1);
                    }
                }
            },
        )
    }
}
