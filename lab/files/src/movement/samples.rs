//! Collects "this node is here at this time" from any format, in any order.

use anyhow::{bail, Result};
use rustc_hash::FxHashMap;

use super::track::{Budget, Lifetime, Node, Trace, Waypoint};
use super::Flag;
use crate::numbers::DAY;
use crate::text::quote;

#[derive(Default)]
pub struct Samples {
    pub nodes: Vec<Node>,
    by_name: FxHashMap<String, usize>,
    /// The times at which all nodes were recorded.
    steps: Vec<f64>,
    budget: Budget,
}

impl Samples {
    /// Says that whoever has no sample at `time` is absent then.
    pub fn step(&mut self, time: f64) -> Result<()> {
        if self.steps.last() != Some(&time) {
            self.budget.spend(1)?;
            self.steps.push(time);
        }
        Ok(())
    }

    /// In SUMO, each `kind` of node has names of its own. Those of vehicles stay as they are.
    pub fn add(&mut self, kind: &str, name: &str, time: f64, at: [f64; 3]) -> Result<()> {
        let index = match self.by_name.get(name) {
            _ if kind != "vehicle" => {
                return self.add("vehicle", &format!("{kind} {name}"), time, at)
            }
            Some(&index) => index,
            None if name.is_empty() => bail!("a node has no name"),
            None if name.contains('\u{fffd}') => {
                bail!(
                    "the name {} is not UTF-8; save the file as UTF-8",
                    quote(name)
                )
            }
            None => {
                self.budget.spend(Budget::NODE + name.len() / 16)?;
                self.by_name.insert(name.to_owned(), self.nodes.len());
                self.nodes.push(Node::new(name, Vec::new()));
                self.nodes.len() - 1
            }
        };
        self.nodes[index].waypoints.push(Waypoint { time, at });
        self.budget.spend(1)
    }

    /// If the times cross midnight, moves those before their longest pause to the next day.
    ///
    /// `of_day` is for times such as 13:05:20. Plain seconds are suspect only if they end with a day.
    pub fn settle_midnight(&mut self, of_day: bool, flag: &Flag) -> Result<()> {
        let times = || self.nodes.iter().flat_map(|n| &n.waypoints).map(|w| w.time);
        let (last, said) = (times().fold(0.0, f64::max), flag.get("midnight"));
        let suspect = last < DAY && (of_day || last > DAY - 60.0);
        if said == Some("no") || said.is_none() && !suspect {
            return Ok(());
        }
        let mut sorted = Vec::from_iter(times());
        sorted.sort_unstable_by(f64::total_cmp);
        let pauses = sorted.windows(2).map(|pair| (pair[1] - pair[0], pair[1]));
        let (pause, start) = pauses
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .unwrap_or_default();
        let first = sorted.first().copied().unwrap_or_default();
        let night = first + DAY - last;
        let legs = || self.nodes.iter().flat_map(|node| node.waypoints.windows(2));
        let back = || legs().map(|w| w[0].time - w[1].time).filter(|&by| by > 0.0);
        let goes_back = back().next().is_some();
        let wraps = goes_back && back().all(|by| by > DAY / 2.0);
        // A first leg from 00:00:00 may well last a day.
        let surrounds = pause > DAY / 2.0 && night < 3600.0 && (pause < start || goes_back);
        if said.is_none() && (wraps || surrounds) {
            let flags = flag.with(["midnight=yes", "midnight=no"]);
            bail!(
                "its times have no date, and seem to cross midnight; say whether they do: {flags}"
            );
        } else if said.is_some()
            && wraps
            && legs().any(|w| w[1].time < w[0].time && (w[0].time < start || w[1].time >= start))
        {
            bail!("its times seem to span more than a day; give them dates");
        } else if said.is_some() && (wraps || pause > night) {
            let all = self.nodes.iter_mut().flat_map(|node| &mut node.waypoints);
            all.filter(|w| w.time < start).for_each(|w| w.time += DAY);
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Trace> {
        self.steps.sort_by(f64::total_cmp);
        self.steps.dedup();
        let mut records = Vec::new();
        for node in &mut self.nodes {
            let path = &mut node.waypoints;
            path.sort_by(|a, b| a.time.total_cmp(&b.time));
            path.dedup();
            if let Some(twice) = path.windows(2).find(|pair| pair[0].time == pair[1].time) {
                let (name, time) = (quote(&node.name), twice[0].time);
                bail!("node {name} has two positions at the time {time}");
            }
            let gaps = path.windows(2).map(|pair| pair[1].time - pair[0].time);
            let gap = gaps.fold(0.0, f64::max);
            records.push((path[0].time, path[path.len() - 1].time, gap));
            node.lifetimes = (!self.steps.is_empty()).then(|| lifetimes(path, &self.steps));
        }
        let times = records.iter().flat_map(|r| [r.0, r.1]).chain(self.steps);
        let mut trace = Trace::new("", self.nodes);
        trace.span = times
            .map(|t| (t, t))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        trace.suspect(&records);
        Ok(trace)
    }
}

/// A node lives from a step that has it until the next that lacks it, as in SUMO's activity files.
fn lifetimes(path: &[Waypoint], steps: &[f64]) -> Vec<Lifetime> {
    let mut lifetimes: Vec<Lifetime> = Vec::new();
    for sample in path {
        let next = steps.get(steps.partition_point(|&step| step <= sample.time));
        let end = next.copied().unwrap_or(f64::INFINITY);
        match lifetimes.last_mut().filter(|last| last.end == sample.time) {
            Some(last) => last.end = end,
            None => lifetimes.push(sample.time..end),
        }
    }
    lifetimes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_node_is_off_at_the_steps_that_lack_it() {
        let path = [1.0, 2.0, 4.0].map(|time| Waypoint { time, at: [0.0; 3] });
        let steps = [0.0, 1.0, 2.0, 3.0, 4.0];
        assert_eq!(lifetimes(&path, &steps), [1.0..3.0, 4.0..f64::INFINITY]);
    }
}
