//! Failures and repairs at set times.

use std::time::Duration;

use super::{Engine, Error, Node};
use crate::network::Network;

/// Something done to the network from outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Switch a node off.
    Stop(u32),
    /// Start a node afresh.
    Start(u32),
    /// Remove a link.
    Cut(u32, u32),
    /// Add a link.
    Join(u32, u32),
}

/// An action and its time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cue {
    /// When, from the start of the run.
    pub at: Duration,
    /// What.
    pub action: Action,
}

impl Action {
    pub(super) fn apply<N: Node>(self, engine: &mut Engine<N>) -> Result<(), Error> {
        match self {
            Self::Stop(node) => engine.stop(node),
            Self::Start(node) => engine.restart(node)?,
            Self::Cut(a, b) => engine.set_link(a, b, false),
            Self::Join(a, b) => engine.set_link(a, b, true),
        }
        Ok(())
    }
}

/// The longest time that a user may give, which keeps every sum of times far from overflow.
const LONGEST_SECONDS: f64 = 1e6;

/// Reads a time in seconds.
pub fn seconds(text: &str) -> Result<Duration, String> {
    match text.parse() {
        Ok(value) if (0.0..=LONGEST_SECONDS).contains(&value) => Ok(Duration::from_secs_f64(value)),
        _ => Err(format!(
            "expected seconds from 0 to {LONGEST_SECONDS}, not '{text}'"
        )),
    }
}

/// Reads cues such as `30,stop,7` and `45.5,cut,roof,church`, and orders them by time.
///
/// An error names the cue and the cause.
pub fn parse(texts: &[String], network: &Network) -> Result<Vec<Cue>, String> {
    let blame = |text: &str, cause: String| format!("in the event '{text}': {cause}");
    let mut cues = Vec::new();
    for text in texts {
        let cue = parse_cue(text, network).map_err(|cause| blame(text, cause))?;
        cues.push((cue, text));
    }
    cues.sort_by_key(|(cue, _)| cue.at);

    let mut links: std::collections::BTreeSet<_> = network.links.iter().copied().collect();
    for (cue, text) in &cues {
        match cue.action {
            Action::Join(a, b) => drop(links.insert((a, b))),
            Action::Cut(a, b) if !links.remove(&(a, b)) => {
                return Err(blame(text, "there is no such link at that time".to_owned()));
            }
            _ => {}
        }
    }
    Ok(cues.into_iter().map(|(cue, _)| cue).collect())
}

fn parse_cue(text: &str, network: &Network) -> Result<Cue, String> {
    let node = |name: &str| {
        let found = network.find(name);
        found.ok_or_else(|| format!("the network has no node '{name}'"))
    };
    let link = |a, b| match (node(a)?, node(b)?) {
        (a, b) if a == b => Err("a link needs two different nodes".to_owned()),
        (a, b) => Ok(crate::network::ordered(a, b)),
    };
    let fields: Vec<&str> = text.split(',').map(str::trim).collect();
    let action = match fields[1..] {
        ["stop", name] => Action::Stop(node(name)?),
        ["start", name] => Action::Start(node(name)?),
        ["cut", a, b] => link(a, b).map(|(a, b)| Action::Cut(a, b))?,
        ["join", a, b] => link(a, b).map(|(a, b)| Action::Join(a, b))?,
        _ => {
            let forms = "SECONDS,stop,NODE  SECONDS,start,NODE  SECONDS,cut,A,B  SECONDS,join,A,B";
            return Err(format!("expected one of  {forms}"));
        }
    };
    let at = seconds(fields[0])?;
    Ok(Cue { at, action })
}
