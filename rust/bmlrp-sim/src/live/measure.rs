//! Figures made from what became of packets.

use std::collections::BTreeMap;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::node::{Counters, DATA_HOPS, UPPER_LEVEL_HOPS};
use super::packet::{End, Fate};

/// Values to take means and percentiles of. An empty sample has neither.
pub(super) struct Sample(Vec<f64>);

impl FromIterator<f64> for Sample {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut values: Vec<f64> = values.into_iter().collect();
        values.sort_unstable_by(f64::total_cmp);
        Self(values)
    }
}

impl Sample {
    pub fn mean(&self) -> Option<f64> {
        ratio(self.0.iter().sum(), self.0.len() as f64)
    }

    /// The smallest value that at least `percent` in a hundred do not exceed.
    pub fn percentile(&self, percent: usize) -> Option<f64> {
        let rank = (self.0.len() * percent).div_ceil(100);
        self.0.get(rank.max(1) - 1).copied()
    }
}

pub(super) fn ratio(part: f64, whole: f64) -> Option<f64> {
    (whole > 0.0).then(|| part / whole)
}

/// What became of the packets of some flows. `docs/using/simulator.md` describes the fields.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[allow(missing_docs)]
pub struct Account {
    pub losses: BTreeMap<&'static str, usize>,
    pub out_of_order_share: Option<f64>,
    pub first_packet_delay_ms: Option<f64>,
    pub path_lengths: BTreeMap<u32, usize>,
}

/// One fate for each packet sent: its first delivery, or else the end of its last copy.
pub(super) struct Ledger {
    fates: Vec<Option<Fate>>,
    /// The places in `fates` of the delivered packets, in the order of their arrival.
    arrived: Vec<usize>,
}

impl Ledger {
    /// Accounts for the `sent` packets that are numbered from `first`.
    pub fn new(first: usize, sent: usize, fates: Vec<Fate>) -> Self {
        let mut ledger: Vec<Option<Fate>> = vec![None; sent];
        let mut arrived = Vec::new();
        for fate in fates.into_iter().filter(|fate| fate.serial >= first) {
            let entry = &mut ledger[fate.serial - first];
            if entry.as_ref().is_none_or(|old| old.end != End::Delivered) {
                arrived.extend((fate.end == End::Delivered).then_some(fate.serial - first));
                *entry = Some(fate);
            }
        }
        Self {
            fates: ledger,
            arrived,
        }
    }

    /// The fate of the packet sent after `index` others, if it was delivered.
    pub fn arrival(&self, index: usize) -> Option<&Fate> {
        let fate = self.fates[index].as_ref();
        fate.filter(|fate| fate.end == End::Delivered)
    }

    pub fn arrivals(&self) -> impl Iterator<Item = &Fate> {
        (0..self.fates.len()).filter_map(|index| self.arrival(index))
    }

    /// The packets that were not delivered, by reason.
    pub fn drops(&self) -> BTreeMap<&'static str, usize> {
        let mut drops = BTreeMap::new();
        for fate in &self.fates {
            let reason = match fate.as_ref().map(|fate| fate.end) {
                Some(End::Delivered) => continue,
                Some(end) => end.name(),
                None => "still-under-way",
            };
            *drops.entry(reason).or_default() += 1;
        }
        drops
    }

    /// `origin` gives the flow of the packet sent after so many others, and when that was.
    pub fn account(&self, origin: impl Fn(usize) -> (u32, Duration)) -> Account {
        let mut starts = FxHashMap::default();
        for (flow, sent) in (0..self.fates.len()).map(&origin) {
            starts.entry(flow).or_insert(sent);
        }
        let mut newest = FxHashMap::default();
        let (mut late, mut waits) = (0, Duration::ZERO);
        let mut path_lengths = BTreeMap::new();
        let arrivals = self.arrived.iter();
        for (index, fate) in arrivals.filter_map(|&index| Some((index, self.arrival(index)?))) {
            let (flow, sent) = origin(index);
            let newest = newest.entry(flow).or_insert_with(|| {
                waits += sent + fate.delay - starts[&flow];
                index
            });
            late += usize::from(index < *newest);
            *newest = index.max(*newest);
            *path_lengths.entry(fate.hops).or_default() += 1;
        }
        Account {
            losses: self.drops(),
            out_of_order_share: ratio(late as f64, self.arrived.len() as f64),
            first_packet_delay_ms: ratio(waits.as_millis() as f64, newest.len() as f64),
            path_lengths,
        }
    }
}

/// How many of `fates` are deliveries of a packet that had been delivered already.
pub(super) fn duplicates(fates: &[Fate]) -> usize {
    let mut seen = FxHashSet::default();
    let deliveries = fates.iter().filter(|fate| fate.end == End::Delivered);
    deliveries.filter(|fate| !seen.insert(fate.serial)).count()
}

/// The end of the first whole second in which 99% of the packets sent arrived within a second.
/// Each of `packets` is when it was sent, and its delay if it arrived.
pub(super) fn first_good_second(
    packets: impl Iterator<Item = (Duration, Option<Duration>)>,
) -> Option<u64> {
    let mut seconds = BTreeMap::<u64, (u64, u64)>::new();
    for (sent, delay) in packets {
        let (good, all) = seconds.entry(sent.as_secs() + 1).or_default();
        *good += u64::from(delay.is_some_and(|delay| delay.as_secs() == 0));
        *all += 1;
    }
    let mut seconds = seconds.into_iter();
    seconds.find_map(|(end, (good, all))| (good * 100 >= all * 99).then_some(end))
}

/// The mean size of the routing header over all hops of `fates`.
pub(super) fn header_bytes<'a>(fates: impl Iterator<Item = &'a Fate>) -> Option<f64> {
    let (bytes, hops) = fates.fold((0, 0), |(bytes, hops), fate| {
        (bytes + fate.header_bytes, hops + u64::from(fate.hops))
    });
    ratio(bytes as f64, hops as f64)
}

/// The share of the data hops between two readings that were chosen above level 0.
pub(super) fn upper_level_share(before: &Counters, after: &Counters) -> Option<f64> {
    let added = |name| Some((after.get(name)? - before.get(name)?) as f64);
    ratio(added(UPPER_LEVEL_HOPS)?, added(DATA_HOPS)?)
}

#[cfg(test)]
mod tests {
    use std::net::Ipv4Addr;

    use super::*;
    use crate::live::packet::Datagram;

    #[test]
    fn only_a_second_delivery_is_a_duplicate() {
        let fate = |(serial, end)| {
            let packet = Datagram::new(serial, Duration::ZERO, Ipv4Addr::LOCALHOST, false);
            packet.finish(end, 0, Duration::ZERO)
        };
        let (delivered, lost) = (End::Delivered, End::TtlExpired);
        let ends = [(0, delivered), (1, lost), (1, delivered), (0, delivered)];
        assert_eq!(duplicates(&ends.map(fate)), 1);
    }

    #[test]
    fn every_packet_of_three_flows_is_accounted_for() {
        let ms = Duration::from_millis;
        // Packet i belongs to flow i % 3, and is sent at 100 i ms.
        let origin = |index: usize| (index as u32 % 3, ms(100 * index as u64));
        let fate = |(serial, end, at, hops)| {
            let mut packet = Datagram::new(serial, origin(serial).1, Ipv4Addr::LOCALHOST, false);
            packet.hops = hops;
            packet.finish(end, 0, ms(at))
        };
        let ends = [
            (1, End::TtlExpired, 150, 9),
            (2, End::NodeDown, 210, 1),
            (4, End::RadioQueue, 401, 0),
            (4, End::Delivered, 420, 2),
            (6, End::Delivered, 610, 2),
            (0, End::Delivered, 610, 10),
            (3, End::Delivered, 630, 2),
            (4, End::Delivered, 640, 5),
            (7, End::Delivered, 705, 1),
            (7, End::TtlExpired, 800, 9),
        ];
        let expected = Account {
            losses: [("node-down", 1), ("still-under-way", 1), ("ttl-expired", 1)].into(),
            // Packet 6 overtakes 0 and 3.
            out_of_order_share: Some(2.0 / 5.0),
            // The third flow never gets through.
            first_packet_delay_ms: Some((610.0 + 320.0) / 2.0),
            path_lengths: [(1, 1), (2, 3), (10, 1)].into(),
        };
        let ledger = Ledger::new(0, 8, ends.map(fate).into());
        assert_eq!(ledger.account(origin), expected);
    }

    #[test]
    fn a_second_is_good_when_its_packets_arrive_and_are_not_late() {
        let ms = Duration::from_millis;
        let packets = [
            (0, Some(5)),
            (900, None),
            (1500, Some(1200)),
            (2100, Some(999)),
        ];
        let packets = packets.map(|(sent, delay)| (ms(sent), delay.map(ms)));
        assert_eq!(first_good_second(packets.into_iter()), Some(3));
        assert_eq!(first_good_second(packets.into_iter().take(3)), None);
    }

    #[test]
    fn the_share_of_upper_levels_leaves_out_earlier_hops() {
        let reading = |all, upper| {
            Counters::from([(DATA_HOPS.into(), all), (UPPER_LEVEL_HOPS.into(), upper)])
        };
        let (before, after) = (reading(10, 10), reading(30, 15));
        assert_eq!(upper_level_share(&before, &after), Some(0.25));
        assert_eq!(upper_level_share(&after, &after), None);
    }

    #[test]
    fn percentiles_are_by_nearest_rank() {
        let sample: Sample = (1..=20).rev().map(f64::from).collect();
        let found = [0, 50, 95, 96, 100].map(|percent| sample.percentile(percent));
        assert_eq!(found, [1.0, 10.0, 19.0, 20.0, 20.0].map(Some));
        assert_eq!(sample.mean(), Some(10.5));
        let empty = Sample::from_iter([]);
        assert_eq!((empty.mean(), empty.percentile(50)), (None, None));
    }
}
