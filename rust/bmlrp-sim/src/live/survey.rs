//! What a world is like, whatever the protocol: its degree, its distances and how fast it changes.

use std::time::Duration;

use serde::Serialize;

use super::measure::ratio;
use super::Paths;
use crate::network::Link;

/// The graph of a world. `docs/using/simulator.md` describes the fields.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[allow(missing_docs)]
pub struct Shape {
    pub mean_degree: Option<f64>,
    pub mean_shortest_path: Option<f64>,
    pub link_changes_per_node_s: Option<f64>,
}

/// Sums over the graphs that it has been shown.
#[derive(Default)]
pub(super) struct Survey {
    looks: usize,
    links: usize,
    connected_pairs: u64,
    hops: u64,
    changes: usize,
}

impl Survey {
    /// Takes in a graph, with the distances from at most `sources` of its nodes. Each look takes
    /// the next ones in turn, as all pairs would cost a large run more than its routing does.
    pub fn look(&mut self, nodes: usize, links: &[Link], sources: usize) {
        let paths = Paths::new(nodes, links);
        let stride = nodes.div_ceil(sources).max(1);
        for source in (self.looks % stride..nodes).step_by(stride) {
            for hops in paths.nearest(&[source as u32]).into_iter().flatten() {
                self.connected_pairs += u64::from(hops > 0);
                self.hops += u64::from(hops);
            }
        }
        self.looks += 1;
        self.links += links.len();
    }

    /// Counts the links that have come or gone between two sorted lists.
    pub fn compare(&mut self, old: &[Link], new: &[Link]) {
        let mut rest = new.iter().peekable();
        let kept = old.iter().filter(|&link| {
            while rest.next_if(|&other| other < link).is_some() {}
            rest.peek() == Some(&link)
        });
        self.changes += old.len() + new.len() - 2 * kept.count();
    }

    /// The means for so many running `nodes` over `time`. A link counts at both its ends.
    pub fn shape(&self, nodes: usize, time: Duration) -> Shape {
        let node_seconds = nodes as f64 * time.as_secs_f64();
        Shape {
            mean_degree: ratio(2.0 * self.links as f64, (nodes * self.looks) as f64),
            mean_shortest_path: ratio(self.hops as f64, self.connected_pairs as f64),
            link_changes_per_node_s: ratio(2.0 * self.changes as f64, node_seconds),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LINE: [Link; 3] = [(0, 1), (1, 2), (2, 3)];

    #[test]
    fn a_line_that_breaks_in_the_middle() {
        let halves = [(0, 1), (2, 3)];
        let mut survey = Survey::default();
        survey.look(4, &LINE, 4);
        survey.compare(&LINE, &halves);
        survey.look(4, &halves, 4);
        // The line's six pairs are 10 hops apart in all, and the two pairs that remain 2.
        let expected = Shape {
            mean_degree: Some((1.5 + 1.0) / 2.0),
            mean_shortest_path: Some(12.0 / 8.0),
            link_changes_per_node_s: Some(2.0 / 4.0 / 2.0),
        };
        assert_eq!(survey.shape(4, Duration::from_secs(2)), expected);
    }

    #[test]
    fn links_that_come_and_links_that_go_both_count() {
        let mut survey = Survey::default();
        survey.compare(&LINE, &[(0, 2), (0, 3), (1, 2), (3, 4)]);
        assert_eq!(survey.changes, 2 + 3);
    }

    #[test]
    fn few_sources_at_a_time_come_round_to_all() {
        let mut survey = Survey::default();
        let means = [(); 4].map(|()| {
            survey.look(4, &LINE, 1);
            survey.shape(4, Duration::ZERO).mean_shortest_path
        });
        assert_eq!((means[0], means[3]), (Some(2.0), Some(10.0 / 6.0)));
    }
}
