//! The arguments that set up the nodes of a live run.

use std::time::Duration;

use bmlrp::{Config, Mechanism, Profile};
use bmlrp_sim::live::script::seconds;
use clap::ValueEnum;

#[derive(Clone, Copy, ValueEnum)]
enum ProfileName {
    /// What the paper says and no more
    Paper,
    /// The paper's levels, with shorter routes and faster repair
    Tuned,
}

#[derive(clap::Args)]
pub struct ConfigArgs {
    /// BMLRP's set of parameters [default: tuned]
    #[arg(long)]
    profile: Option<ProfileName>,
    /// Leave these mechanisms out of the tuned profile, joined by commas
    #[arg(long, value_name = "LIST")]
    without: Option<String>,
    /// Seconds between hellos [default: 1]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    hello_interval: Option<Duration>,
}

impl ConfigArgs {
    /// Whether a setting was given that only BMLRP has.
    pub fn names_bmlrp(&self) -> bool {
        self.profile.is_some() || self.without.is_some()
    }

    pub fn config(&self) -> anyhow::Result<Config> {
        let mut config = Config::new(match self.profile {
            Some(ProfileName::Paper) => Profile::Paper,
            Some(ProfileName::Tuned) | None => Profile::Tuned,
        });
        config.without = Mechanism::parse_list(self.without.as_deref().unwrap_or_default())?;
        anyhow::ensure!(
            config.without.is_empty() || config.profile == Profile::Tuned,
            "--without needs the tuned profile: the paper's has none of the mechanisms"
        );
        config.hello_interval = self.hello_interval.unwrap_or(config.hello_interval);
        config.validate()?;
        Ok(config)
    }
}
