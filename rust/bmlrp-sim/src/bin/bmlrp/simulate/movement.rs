//! The arguments of `bmlrp simulate` that describe a moving world.

use std::time::Duration;

use anyhow::ensure;
use bmlrp_sim::live::moving::Scenario;
use bmlrp_sim::live::script::seconds;
use bmlrp_sim::live::still::PACKET_GAP;
use bmlrp_sim::live::Rate;
use clap::builder::BoolishValueParser;
use clap::ArgGroup;

use super::MOST_PACKETS;

/// The lowest speed of a steady state in metres a second, as in ns-3.
const SLOWEST_STEADY: f64 = 1e-6;

#[derive(clap::Args)]
#[command(next_help_heading = "Movement")]
#[command(group(
    ArgGroup::new("moving")
        .multiple(true)
        .args(["scenario", "speed"])
        .conflicts_with_all(["topology", "long_links"])
))]
#[group(id = "world", multiple = true, requires = "moving")]
pub struct MovementArgs {
    /// Run classic, dense, sparse, static-N, walk-N, fast-N or meet-N; the flags below change it
    #[arg(long, value_name = "NAME", group = "network")]
    scenario: Option<Scenario>,
    /// Move by random waypoint at MIN to MAX m/s
    #[arg(long, value_name = "MIN[,MAX]", value_parser = speeds, allow_negative_numbers = true)]
    speed: Option<[f64; 2]>,
    /// Begin the movement in its steady state, as fast-N does unless this is false
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    steady_state: Option<bool>,
    /// The area's width [default: 125 sqrt(N)]
    #[arg(long, value_name = "METRES", value_parser = metres, allow_negative_numbers = true)]
    width: Option<f64>,
    /// The area's height [default: 125 sqrt(N)]
    #[arg(long, value_name = "METRES", value_parser = metres, allow_negative_numbers = true)]
    height: Option<f64>,
    /// The time before the flows begin [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    warmup: Option<Duration>,
    /// How long the flows go on [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    duration: Option<Duration>,
    /// Flows under way at any time, each of four packets a second [default: N/5]
    #[arg(long, value_name = "K")]
    flows: Option<u32>,
    /// Replace each flow's pair this often; 0 is never [default: 5]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    flow_lifetime: Option<Duration>,
    /// The radio range [default: 250]
    #[arg(long, value_name = "METRES", value_parser = metres, allow_negative_numbers = true)]
    range: Option<f64>,
    /// Contend for an 802.11b channel at 11 or 2 Mb/s, with queues and collisions [default: ideal links]
    #[arg(long, value_name = "b11|b2")]
    radio: Option<Rate>,
    /// Let loss grow with distance, to a half at the range, in place of a sharp edge
    #[arg(long)]
    fading: bool,
}

impl MovementArgs {
    /// The world to run in, or `None` for a still network.
    pub fn scenario(
        &self,
        nodes: Option<u32>,
        drain: Option<Duration>,
    ) -> anyhow::Result<Option<Scenario>> {
        let base = match (&self.scenario, nodes.zip(self.speed)) {
            (Some(scenario), _) => scenario.clone(),
            (None, Some((nodes, speeds))) => Scenario::uniform(nodes as usize, speeds),
            (None, None) => return Ok(None),
        };
        let scenario = Scenario {
            nodes: base.nodes,
            area: [
                self.width.unwrap_or(base.area[0]),
                self.height.unwrap_or(base.area[1]),
            ],
            speeds: self.speed.unwrap_or(base.speeds),
            steady_state: self.steady_state.unwrap_or(base.steady_state),
            flows: self.flows.map_or(base.flows, |flows| flows as usize),
            flow_lifetime: self.flow_lifetime.unwrap_or(base.flow_lifetime),
            warmup: self.warmup.unwrap_or(base.warmup),
            duration: self.duration.unwrap_or(base.duration),
            drain: drain.unwrap_or(base.drain),
            fading: self.fading,
            range: self.range.unwrap_or(base.range),
            radio: self.radio.or(base.radio),
            meeting: base.meeting,
        };
        let [slowest, fastest] = scenario.speeds;
        ensure!(
            !scenario.steady_state || slowest >= SLOWEST_STEADY || fastest == 0.0,
            "random waypoint from 0 m/s has no steady state, since its nodes slow down for ever: \
             raise the lowest --speed, or give --steady-state=false"
        );
        let per_flow = scenario.duration.div_duration_f64(PACKET_GAP).ceil();
        let packets = scenario.flows as f64 * per_flow.max(1.0);
        ensure!(
            packets <= MOST_PACKETS as f64,
            "the flows would send {packets} packets, and a run holds at most {MOST_PACKETS}: \
             lower --flows or --duration"
        );
        Ok(Some(scenario))
    }
}

fn speeds(text: &str) -> Result<[f64; 2], String> {
    let (low, high) = text.split_once(',').unwrap_or((text, text));
    match (low.trim().parse(), high.trim().parse()) {
        (Ok(low), Ok(high)) if 0.0 <= low && low <= high && high <= 1000.0 => Ok([low, high]),
        _ => Err("expected a speed from 0 to 1000, or the lowest and highest as in 1,20".into()),
    }
}

fn metres(text: &str) -> Result<f64, String> {
    match text.parse() {
        Ok(value) if (1.0..=1e7).contains(&value) => Ok(value),
        _ => Err("expected metres from 1 to 10000000".into()),
    }
}
