//! The experiment with gateways: every node sends out, and then the busiest gateway fails.

use std::net::Ipv4Addr;
use std::time::Duration;

use bmlrp::{Prefix, Router};
use fastrand::Rng;
use serde::Serialize;

use super::measure::{Ledger, Sample};
use super::still::PACKET_GAP;
use super::{Engine, Error, Paths};

/// For how long the nodes of a failed gateway go on sending.
const FAILOVER_ROUNDS: u32 = 120;
/// Where the outside network is looked for. RFC 2544 sets these addresses aside for benchmarks.
const FIRST_OUTSIDE: Ipv4Addr = Ipv4Addr::new(198, 18, 0, 1);

/// What the experiment measured. `docs/using/simulator.md` describes the fields.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[allow(missing_docs)]
pub struct Report {
    pub gateways: usize,
    pub gateway_senders: usize,
    pub gateway_delivered: usize,
    pub gateway_stretch: Option<f64>,
    pub gateway_stretch_p95: Option<f64>,
    pub failover_senders: usize,
    pub failover_lost: usize,
    pub failover_s: Option<f64>,
}

/// Nodes that all announce one outside network.
pub struct Gateways {
    nodes: Vec<u32>,
    server: Ipv4Addr,
}

impl Gateways {
    /// Makes `count` random nodes gateways, or all if there are fewer.
    pub fn announce(engine: &mut Engine<Router>, count: usize, seed: u64) -> Result<Self, Error> {
        let all = 0..engine.size() as u32;
        let own = |node| engine.interfaces(node)[0].addresses[0];
        let mut server = FIRST_OUTSIDE;
        let network = loop {
            let network = Prefix::new(server, 24)?;
            if !all.clone().any(|node| network.contains(own(node))) {
                break network;
            }
            server = Ipv4Addr::from_bits(server.to_bits() + 256);
        };
        let nodes = Rng::with_seed(seed).fork().choose_multiple(all, count);
        for &node in &nodes {
            let add = |router: &mut Router, now| router.add_host_network_association(now, network);
            engine.with_node(node, add).transpose()?;
        }
        Ok(Self { nodes, server })
    }

    /// Runs the experiment on a quiet network. It waits for `linger` after the last packets.
    pub fn run(&self, engine: &mut Engine<Router>, linger: Duration) -> Result<Report, Error> {
        let fewest = Paths::new(engine.size(), &engine.links()).nearest(&self.nodes);
        let is_sender = |&node: &u32| fewest[node as usize].is_some_and(|hops| hops > 0);
        let senders: Vec<_> = (0..engine.size() as u32).filter(is_sender).collect();
        let (_, ledger) = self.send(engine, &senders, 1, linger)?;
        let arrivals = || {
            let numbered = senders.iter().enumerate();
            numbered.filter_map(|(index, &node)| Some((node, ledger.arrival(index)?)))
        };
        let stretch: Sample = arrivals()
            .filter_map(|(node, fate)| {
                Some(f64::from(fate.hops) / f64::from(fewest[node as usize]?))
            })
            .collect();

        let served = |gateway| arrivals().filter(move |(_, fate)| fate.node == gateway);
        let mut others = self.nodes.clone();
        others.sort_by_key(|&gateway| served(gateway).count());
        let mut orphans = Vec::new();
        if let Some(busiest) = others.pop() {
            engine.stop(busiest);
            let left = Paths::new(engine.size(), &engine.links()).nearest(&others);
            let nodes = served(busiest).map(|(node, _)| node);
            orphans.extend(nodes.filter(|&node| left[node as usize].is_some()));
        }
        let (times, after) = self.send(engine, &orphans, FAILOVER_ROUNDS, linger)?;
        let came = |index: usize| Some(times[index] + after.arrival(index)?.delay);
        let of_sender = |first| (first..times.len()).step_by(orphans.len()).map(came);
        let recoveries: Option<Vec<_>> = (0..orphans.len())
            .map(|sender| recovery(of_sender(sender)))
            .collect();
        let last = recoveries.and_then(|times| times.into_iter().max());

        Ok(Report {
            gateways: self.nodes.len(),
            gateway_senders: senders.len(),
            gateway_delivered: arrivals().count(),
            gateway_stretch: stretch.mean(),
            gateway_stretch_p95: stretch.percentile(95),
            failover_senders: orphans.len(),
            failover_lost: times.len() - after.arrivals().count(),
            failover_s: last.map(|time| time.as_millis() as f64 / 1000.0),
        })
    }

    /// Has the `senders` send in turn, so many `rounds`. Gives each packet's time from the start.
    fn send(
        &self,
        engine: &mut Engine<Router>,
        senders: &[u32],
        rounds: u32,
        linger: Duration,
    ) -> Result<(Vec<Duration>, Ledger), Error> {
        let (start, first, mut times) = (engine.now(), engine.sent(), Vec::new());
        for round in 0..rounds {
            for (turn, &node) in (0..).zip(senders) {
                let offset = PACKET_GAP * turn / senders.len() as u32;
                engine.run_until(start + PACKET_GAP * round + offset)?;
                times.push(engine.now() - start);
                engine.send(node, self.server);
            }
        }
        engine.run_for(linger)?;
        let ledger = Ledger::new(first, times.len(), engine.take_fates());
        Ok((times, ledger))
    }
}

/// When the first packet came that was sent after the last lost one. `None` if the last was lost.
fn recovery(arrivals: impl DoubleEndedIterator<Item = Option<Duration>>) -> Option<Duration> {
    arrivals.rev().map_while(|arrival| arrival).last()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flow_has_recovered_only_after_its_last_loss() {
        let of = |seconds: &[Option<u64>]| {
            recovery(seconds.iter().map(|s| s.map(Duration::from_secs))).map(|time| time.as_secs())
        };
        assert_eq!(of(&[Some(1), None, Some(4), Some(3)]), Some(4));
        assert_eq!(of(&[Some(2), Some(3)]), Some(2));
        assert_eq!(of(&[Some(2), None]), None);
    }
}
