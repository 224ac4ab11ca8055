//! What every format is read into, and the part of it that a run plays.

use crate::text::quote;
use crate::{Movement, Result, Window};

/// The most positions in a file, which bounds the memory that reading it takes.
const MOST_POSITIONS: usize = 20_000_000;
/// In metres a second: beyond a satellite.
const FASTEST: f64 = 10_000.0;
/// How many nodes a warning names.
const NAMED: usize = 3;

/// A node goes straight from each of its waypoints to the next, and jumps between two of one time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Waypoint {
    /// In seconds.
    pub time: f64,
    /// In metres.
    pub at: [f64; 3],
}

/// From when until when a radio is on.
pub type Lifetime = std::ops::Range<f64>;

/// One node of a file.
#[derive(Clone, Debug, Default)]
pub struct Node {
    /// Its place among all the file's nodes.
    pub number: u32,
    /// What the file calls it.
    pub name: String,
    /// At least one, in order of time.
    pub waypoints: Vec<Waypoint>,
    /// In order of time. `None` if the radio is always on.
    pub lifetimes: Option<Vec<Lifetime>>,
}

impl Node {
    /// Where it is at `time`.
    pub fn at(&self, time: f64) -> [f64; 3] {
        let next = self.waypoints.partition_point(|w| w.time <= time);
        let from = self.waypoints[next.saturating_sub(1)];
        match self.waypoints.get(next).filter(|_| next > 0) {
            Some(to) => {
                let share = (time - from.time) / (to.time - from.time);
                [0, 1, 2].map(|axis| from.at[axis] + (to.at[axis] - from.at[axis]) * share)
            }
            None => from.at,
        }
    }

    /// The part from `start` on, if the radio is on within `seconds` of that.
    fn cut(mut self, start: f64, seconds: f64) -> Option<Self> {
        if let Some(lifetimes) = &mut self.lifetimes {
            lifetimes
                .iter_mut()
                .for_each(|l| *l = (l.start - start).max(0.0)..l.end - start);
            lifetimes.retain(|l| l.start < l.end.min(seconds));
            lifetimes.first()?;
        }
        let passed = |time| self.waypoints.partition_point(|w| w.time <= time);
        let ahead =
            &self.waypoints[passed(start)..self.waypoints.len().min(passed(start + seconds) + 1)];
        let first = Waypoint {
            time: 0.0,
            at: self.at(start),
        };
        let shifted = ahead.iter().map(|&w| Waypoint {
            time: w.time - start,
            ..w
        });
        self.waypoints = [first].into_iter().chain(shifted).collect();
        Some(self)
    }
}

/// Counts the positions of a file against the limit.
#[derive(Default)]
pub struct Budget(usize);

impl Budget {
    /// A node takes the memory of so many positions.
    pub const NODE: usize = 8;

    pub fn spend(&mut self, positions: usize) -> Result<()> {
        self.0 += positions;
        match self.0 <= MOST_POSITIONS {
            true => Ok(()),
            false => Err(format!(
                "the file is over the limit of {} million positions; cut it to the time of the run",
                MOST_POSITIONS / 1_000_000
            )),
        }
    }
}

/// A whole file, in its own times.
#[derive(Debug, Default)]
pub struct Trace {
    pub nodes: Vec<Node>,
    /// The times of its first and last record, if it records a stretch of time.
    pub span: Option<(f64, f64)>,
    /// The nodes that seem to enter late, by index, and when.
    pub entering: Vec<(usize, f64)>,
    /// Those that seem to leave early.
    pub leaving: Vec<(usize, f64)>,
}

impl Trace {
    /// Notes which nodes' records begin late or end early. Each gives the times of its first and last,
    /// and the longest time between two of them.
    pub fn suspect(&mut self, records: &[(f64, f64, f64)]) {
        let first = records.iter().map(|r| r.0).fold(f64::INFINITY, f64::min);
        let last = records.iter().map(|r| r.1).fold(0.0, f64::max);
        // Loggers do not tick together.
        let mut gaps: Vec<_> = records.iter().map(|r| r.2).collect();
        gaps.sort_by(f64::total_cmp);
        let slack = gaps.first().map_or(0.0, |gap| gap.clamp(1.0, 5.0));
        for (index, &(from, until, _)) in records.iter().enumerate() {
            if from > first + slack {
                self.entering.push((index, from));
            }
            // A node with one record, at the start, is one that stands.
            if until < last - slack && until > first {
                self.leaving.push((index, until));
            }
        }
    }

    fn name_some(&self, nodes: &[(usize, f64)], verb: &str) -> Option<String> {
        let one = |&(index, time): &(usize, f64)| {
            format!("node {} at {time} s", quote(&self.nodes[index].name))
        };
        let named: Vec<_> = nodes.iter().take(NAMED).map(one).collect();
        let more = nodes.len().saturating_sub(NAMED);
        let more = if more > 0 {
            format!(" and {more} more")
        } else {
            String::new()
        };
        (!named.is_empty()).then(|| format!("seem to {verb} ({}{more})", named.join(", ")))
    }

    fn warnings(&mut self, start: f64, end: f64) -> Vec<String> {
        let mut warnings = Vec::new();
        let unknown = |index: usize| self.nodes[index].lifetimes.is_none();
        self.entering
            .retain(|&(index, time)| unknown(index) && time > start);
        self.leaving
            .retain(|&(index, time)| unknown(index) && time < end);
        let signs = [
            self.name_some(&self.entering, "enter late"),
            self.name_some(&self.leaving, "leave early"),
        ];
        let signs: Vec<_> = signs.into_iter().flatten().collect();
        if !signs.is_empty() {
            warnings.push(format!(
                "nodes {}, but they relay and get flows for the whole run; give SUMO's floating car data, \
                 or an activity file as --mobilityActivity",
                signs.join(" and ")
            ));
        }
        if let Some((_, last)) = self
            .span
            .filter(|&(first, last)| first < last && last < end)
        {
            warnings.push(format!(
                "it ends {:.0} s before the run does, and nothing moves after that",
                (end - last).ceil()
            ));
        }
        let is_fast = |w: &[Waypoint]| {
            let distance = (w[1].at[0] - w[0].at[0]).hypot(w[1].at[1] - w[0].at[1]);
            self.span.is_some() && distance > FASTEST * (w[1].time - w[0].time)
        };
        if let Some(node) = self
            .nodes
            .iter()
            .find(|node| node.waypoints.windows(2).any(is_fast))
        {
            warnings.push(format!(
                "node {} goes faster than {FASTEST} m/s; are the times seconds, and the lengths metres?",
                quote(&node.name)
            ));
        }
        let points = || {
            self.nodes
                .iter()
                .flat_map(|node| &node.waypoints)
                .map(|w| w.at)
        };
        let origin = self.nodes[0].waypoints[0].at;
        let near = |at: [f64; 3]| (at[0] - origin[0]).hypot(at[1] - origin[1]) < 1.0;
        if points().all(near) && points().any(|at| at[..2] != origin[..2]) {
            warnings.push(
                "all positions lie within a metre; if they are degrees, give a table with the columns lat and lon"
                    .to_owned(),
            );
        }
        warnings
    }

    pub fn play(mut self, window: Window) -> Result<Movement> {
        if self.nodes.is_empty() {
            return Err("it is empty: no line places a node".to_owned());
        }
        let start = window.start.or(self.span.map(|span| span.0)).unwrap_or(0.0);
        if let Some((first, last)) = self
            .span
            .filter(|&(first, last)| first < last && start >= last)
        {
            return Err(format!(
                "--traceStart is {start}, but its times are from {first} to {last}"
            ));
        }
        let warnings = self.warnings(start, start + window.seconds);
        let all = self.nodes.len();
        let numbered = self
            .nodes
            .into_iter()
            .zip(0..)
            .map(|(node, number)| Node { number, ..node });
        let nodes: Vec<_> = numbered
            .filter_map(|node| node.cut(start, window.seconds))
            .collect();
        if nodes.len() < all.min(2) {
            return Err(format!(
                "{} of its {all} nodes are there from {start} s to {} s; choose another time with --traceStart",
                nodes.len(),
                start + window.seconds
            ));
        }
        Ok(Movement {
            nodes,
            summary: format!("{all} nodes"),
            warnings,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::played;

    #[test]
    fn a_window_keeps_the_nodes_and_the_movement_within_it() {
        let node = |lifetime: Lifetime| Node {
            waypoints: [0.0, 100.0, 200.0, 300.0]
                .map(|time| Waypoint {
                    time,
                    at: [time, 0.0, 0.0],
                })
                .into(),
            lifetimes: Some(vec![lifetime]),
            ..Node::default()
        };
        let trace = Trace {
            nodes: [0.0..50.0, 0.0..60.0, 55.0..300.0, 150.0..300.0]
                .map(node)
                .into(),
            ..Trace::default()
        };
        let nodes = trace
            .play(Window {
                start: Some(50.0),
                seconds: 100.0,
            })
            .unwrap()
            .nodes;
        let kept: Vec<_> = nodes
            .iter()
            .map(|n| (n.number, n.lifetimes.as_ref().unwrap()[0].clone()))
            .collect();
        assert_eq!(kept, [(1, 0.0..10.0), (2, 5.0..250.0)]);
        assert_eq!([0.0, 100.0].map(|time| nodes[0].at(time)[0]), [50.0, 150.0]);
        assert_eq!(nodes[0].waypoints.len(), 3);
    }

    #[test]
    fn days_that_pass_for_seconds_are_warned_of() {
        let warnings = played("t,id,x,y\n46082.4167,a,0,0\n46082.4170,a,99,0")
            .unwrap()
            .warnings;
        assert!(warnings[1].contains("node 'a' goes faster"));
    }

    #[test]
    fn the_budget_ends_at_the_limit() {
        let mut budget = Budget::default();
        assert!(budget.spend(MOST_POSITIONS).is_ok());
        assert!(budget.spend(1).unwrap_err().contains("20 million"));
    }

    #[test]
    fn degrees_that_pass_for_metres_and_a_short_trace_are_warned_of() {
        let warnings =
            played("t,id,x,y\n0,a,13.4,52.5\n0,b,13.41,52.5\n9,a,13.4,52.6\n9,b,13.4,52.5")
                .unwrap()
                .warnings;
        assert!(warnings[0].contains("ends 91 s before") && warnings[1].contains("degrees"));
    }
}
