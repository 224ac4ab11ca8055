//! Collects "this node is here at this time" from any format, in any order.

use std::collections::HashMap;

use crate::text::quote;
use crate::track::{Budget, Lifetime, Node, Trace, Waypoint};
use crate::Result;

#[derive(Default)]
pub struct Samples {
    nodes: Vec<Node>,
    by_name: HashMap<String, usize>,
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

    pub fn add(&mut self, name: &str, time: f64, at: [f64; 3]) -> Result<()> {
        let index = match self.by_name.get(name) {
            Some(&index) => index,
            None if name.is_empty() => return Err("a node has no name".to_owned()),
            None if name.contains('\u{fffd}') => {
                return Err(format!(
                    "the name {} is not UTF-8; save the file as UTF-8",
                    quote(name)
                ));
            }
            None => {
                self.budget.spend(Budget::NODE)?;
                self.by_name.insert(name.to_owned(), self.nodes.len());
                self.nodes.push(Node {
                    name: name.to_owned(),
                    ..Node::default()
                });
                self.nodes.len() - 1
            }
        };
        self.budget.spend(1)?;
        self.nodes[index].waypoints.push(Waypoint { time, at });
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
                return Err(format!("node {name} has two positions at the time {time}; is the column of times named, and exact?"));
            }
            let gap = path
                .windows(2)
                .map(|pair| pair[1].time - pair[0].time)
                .fold(0.0, f64::max);
            records.push((path[0].time, path[path.len() - 1].time, gap));
            node.lifetimes = (!self.steps.is_empty()).then(|| lifetimes(path, &self.steps));
        }
        let times = || {
            records
                .iter()
                .flat_map(|r| [r.0, r.1])
                .chain(self.steps.iter().copied())
        };
        let mut trace = Trace {
            span: times().reduce(f64::min).zip(times().reduce(f64::max)),
            nodes: self.nodes,
            ..Trace::default()
        };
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
