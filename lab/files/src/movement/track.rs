//! What every format is read into, and the part of it that a run plays.

use anyhow::{bail, ensure, Result};

use super::{Movement, Window};
use crate::text::quote;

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
    pub(super) fn new(name: impl ToString, waypoints: Vec<Waypoint>) -> Self {
        Self {
            name: name.to_string(),
            waypoints,
            ..Self::default()
        }
    }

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
            lifetimes.retain_mut(|l| {
                *l = (l.start - start).max(0.0)..l.end - start;
                l.start < l.end.min(seconds)
            });
            lifetimes.first()?;
        }
        let (at, path) = (self.at(start), &mut self.waypoints);
        let [from, until] = [start, start + seconds].map(|t| path.partition_point(|w| w.time <= t));
        path.truncate(until + 1);
        path.splice(..from, [Waypoint { time: start, at }]);
        path.iter_mut().for_each(|w| w.time -= start);
        path.shrink_to_fit();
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
        if self.0 > MOST_POSITIONS {
            let most = MOST_POSITIONS / 1_000_000;
            bail!("the file is over the limit of {most} million positions; cut it to the time of the run");
        }
        Ok(())
    }
}

/// A whole file, in its own times.
#[derive(Debug, Default)]
pub struct Trace {
    /// How it was read, for the user.
    pub format: String,
    /// Whether x and y are longitude and latitude, if the file says.
    pub degrees: Option<bool>,
    /// The metres that all nodes have gone, by the speeds that it lists.
    pub driven: f64,
    pub nodes: Vec<Node>,
    /// The times of its first and last record, if it records a stretch of time.
    pub span: Option<(f64, f64)>,
    /// The nodes that seem to enter late, by index, and when.
    pub entering: Vec<(usize, f64)>,
    /// Those that seem to leave early.
    pub leaving: Vec<(usize, f64)>,
}

impl Trace {
    pub fn new(format: &str, nodes: Vec<Node>) -> Self {
        Self {
            format: format.to_owned(),
            nodes,
            ..Self::default()
        }
    }

    pub fn points(&self) -> impl Iterator<Item = [f64; 3]> + '_ {
        self.nodes.iter().flat_map(|n| &n.waypoints).map(|w| w.at)
    }

    /// Whether the coordinates change, but by far less than the speeds add up to, as degrees do.
    pub fn is_slower_than_driven(&self) -> bool {
        let mut legs = self.nodes.iter().flat_map(|n| n.waypoints.windows(2));
        let add = |sum: f64, w: &[Waypoint]| Some(sum + apart(w[0].at, w[1].at));
        let moved = legs.try_fold(0.0, |sum, w| {
            add(sum, w).filter(|m| m * 1000.0 < self.driven)
        });
        moved > Some(0.0)
    }

    /// Notes which nodes' records begin late or end early. Each gives the times of its first and last,
    /// and the longest time between two of them.
    pub fn suspect(&mut self, records: &[(f64, f64, f64)]) {
        let first = records.iter().map(|r| r.0).fold(f64::INFINITY, f64::min);
        let last = records.iter().map(|r| r.1).fold(0.0, f64::max);
        // Loggers do not tick together.
        let slack = records.iter().map(|r| r.2).fold(5.0, f64::min).max(1.0);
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

    /// Names the first of `nodes` that have no lifetimes and whose time is `in_run`.
    fn sign(
        &self,
        nodes: &[(usize, f64)],
        verb: &str,
        in_run: impl Fn(f64) -> bool,
    ) -> Option<String> {
        let nodes = nodes
            .iter()
            .map(|&(index, time)| (&self.nodes[index], time));
        let mut nodes = nodes.filter(|&(node, time)| node.lifetimes.is_none() && in_run(time));
        let name = |(node, time): (&Node, f64)| format!("node {} at {time} s", quote(&node.name));
        let named = Vec::from_iter(nodes.by_ref().take(NAMED).map(name)).join(", ");
        match nodes.count() {
            0 => (!named.is_empty()).then(|| format!("seem to {verb} ({named})")),
            more => Some(format!("seem to {verb} ({named} and {more} more)")),
        }
    }

    fn warnings(&self, start: f64, end: f64) -> Vec<String> {
        let mut warnings = Vec::new();
        let late = self.sign(&self.entering, "enter late", |time| time > start);
        let early = self.sign(&self.leaving, "leave early", |time| time < end);
        let signs = Vec::from_iter(late.into_iter().chain(early)).join(" and ");
        if !signs.is_empty() {
            warnings.push(format!(
                "nodes {signs}, but they relay and get flows for the whole run; give SUMO's floating car data, \
                 or an activity file as --mobilityActivity"
            ));
        }
        if let Some((_, last)) = self.span.filter(|span| span.0 < span.1 && span.1 < end) {
            let (rest, effect) = ((end - last).ceil(), "nothing moves after that");
            warnings.push(format!(
                "it ends {rest} s before the run does, and {effect}"
            ));
        }
        let is_fast = |w: &[Waypoint]| apart(w[0].at, w[1].at) > FASTEST * (w[1].time - w[0].time);
        let races = |node: &&Node| self.span.is_some() && node.waypoints.windows(2).any(is_fast);
        if let Some(name) = self.nodes.iter().find(races).map(|node| quote(&node.name)) {
            let doubt = "are the times seconds, and the lengths metres?";
            warnings.push(format!(
                "node {name} goes faster than {FASTEST} m/s; {doubt}"
            ));
        }
        let ways = || {
            self.points()
                .map(|at| apart(at, self.nodes[0].waypoints[0].at))
        };
        if ways().all(|way| way < 1.0) && ways().any(|way| way > 0.0) {
            let advice = "if they are degrees, give --mobilityColumns=xy=degrees";
            warnings.push(format!("all positions lie within a metre; {advice}"));
        }
        warnings
    }

    pub fn play(self, window: Window) -> Result<Movement> {
        let (all, positions) = (self.nodes.len(), self.points().count());
        ensure!(all > 0, "it is empty: no line places a node");
        let (first, last) = self.span.unwrap_or_default();
        let start = window.start.unwrap_or(first);
        if first < last && start >= last {
            bail!("--traceStart is {start}, but its times are from {first} to {last}");
        }
        let (end, format) = (start + window.seconds, &self.format);
        let unit = if self.degrees == Some(true) {
            " in degrees"
        } else {
            ""
        };
        let summary = format!("{all} nodes and {positions} waypoints{unit}, from {format}");
        let warnings = self.warnings(start, end);
        let cut = |(node, number)| Node { number, ..node }.cut(start, window.seconds);
        let nodes = Vec::from_iter(self.nodes.into_iter().zip(0..).filter_map(cut));
        if nodes.len() < all.min(2) {
            let there = nodes.len();
            bail!("{there} of its {all} nodes are there from {start} s to {end} s; choose another time with --traceStart");
        }
        Ok(Movement {
            nodes,
            summary,
            warnings,
        })
    }
}

/// The distance of two points, without their heights.
fn apart(a: [f64; 3], b: [f64; 3]) -> f64 {
    (b[0] - a[0]).hypot(b[1] - a[1])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::movement::testing::played;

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
        assert!(budget
            .spend(1)
            .unwrap_err()
            .to_string()
            .contains("20 million"));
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
