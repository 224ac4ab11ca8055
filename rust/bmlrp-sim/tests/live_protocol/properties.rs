//! After any trouble a network goes quiet, with true tables and every connected pair delivered.

use std::ops::Range;
use std::panic;

use bmlrp::Profile;
use bmlrp_sim::live::Channel;
use rayon::prelude::*;

use crate::case::{Case, Host, Trouble};
use crate::checks;
use crate::generate::Hazard::{self, *};
use crate::SECOND;

const QUICK: Range<u64> = 0..30;
const MOST_SIMPLIFICATIONS: usize = 60;
const EVERYTHING: [Hazard; 9] = [
    BadChannel,
    LinkChanges,
    OneWayLinks,
    Restarts,
    Partitions,
    SmallMtus,
    DifferingHellos,
    Interfaces,
    NonForwarding,
];

fn seeds() -> Range<u64> {
    let Ok(text) = std::env::var("BMLRP_SEEDS") else {
        return QUICK;
    };
    let (first, end) = text.split_once("..").unwrap_or(("0", &text));
    let number = |text: &str| text.parse().expect("BMLRP_SEEDS must be N or FIRST..END");
    number(first)..number(end)
}

fn fault(case: &Case) -> Option<String> {
    match panic::catch_unwind(|| checks::all(case)) {
        Ok(result) => result.err().map(|error| error.to_string()),
        Err(_) => Some("a panic".to_owned()),
    }
}

fn holds(profile: Profile, hazards: &[Hazard]) {
    // Networks with hubs are large, so they get a tenth of the seeds.
    let step = if matches!(hazards, [Hubs | Mesh, ..]) {
        10
    } else {
        1
    };
    let cases = seeds().step_by(step).collect::<Vec<_>>().into_par_iter();
    let cases = cases.map(|seed| crate::generate::case(profile, hazards, seed));
    let failed = |case: Case| Some((fault(&case)?, case));
    let failures: Vec<(String, Case)> = cases.filter_map(failed).collect();
    let smallest = failures.iter().min_by_key(|(_, case)| case.hosts.len());
    let Some(mut smallest) = smallest.cloned() else {
        return;
    };
    let mut tries = 0..MOST_SIMPLIFICATIONS;
    loop {
        let candidates = smallest.1.simpler().zip(&mut tries);
        let simpler = candidates.map(|(case, _)| case).find_map(failed);
        let Some(simpler) = simpler else { break };
        smallest = simpler;
    }
    let list = failures.iter().take(10).map(|(fault, case)| {
        let (seed, nodes) = (case.seed, case.hosts.len());
        format!("seed {seed}, {nodes} nodes: {fault:.150}")
    });
    let (count, list) = (failures.len(), list.collect::<Vec<_>>().join("\n"));
    let (fault, case) = smallest;
    panic!("{count} cases fail, among them\n{list}\nThe smallest, simplified: {fault}\n{case:?}");
}

macro_rules! properties {
    ($($name:ident: $hazards:expr;)*) => {$(
        mod $name {
            use super::*;

            #[test]
            fn paper() {
                holds(Profile::Paper, &$hazards);
            }

            #[test]
            fn tuned() {
                holds(Profile::Tuned, &$hazards);
            }
        }
    )*};
}

properties! {
    cold_start: [];
    hubs: [Hubs];
    meshes: [Mesh, LinkChanges];
    bad_channel: [BadChannel];
    link_changes: [LinkChanges];
    one_way_links: [OneWayLinks];
    restarts: [Restarts];
    partitions: [Partitions];
    churn_on_a_bad_channel: [BadChannel, LinkChanges, OneWayLinks, Restarts, Partitions];
    small_mtus: [SmallMtus, BadChannel, LinkChanges];
    differing_hellos: [DifferingHellos, LinkChanges, Restarts];
    interfaces: [Interfaces, LinkChanges];
    non_forwarding: [NonForwarding, LinkChanges];
    everything: EVERYTHING;
}

/// Host 0's one interface hears both of host 1's, and only one of those hears it.
#[test]
fn a_one_way_link_beside_a_working_one_is_not_used() {
    let host = |addresses: &[u8]| Host {
        interfaces: addresses
            .iter()
            .map(|&n| vec![[10, 0, 0, n].into()])
            .collect(),
        mtu: 1500,
        hello: SECOND,
    };
    for (working, one_way) in [(0, 1), (1, 0)] {
        let case = Case {
            seed: 1,
            profile: Profile::Paper,
            hosts: vec![host(&[1]), host(&[2, 3])],
            links: vec![((0, 0), (1, working))],
            channel: Channel::default(),
            troubles: vec![(Trouble::OneWay((1, one_way), (0, 0), true), SECOND)],
            warmup: SECOND * 5,
        };
        assert_eq!(fault(&case), None, "interface {working} works");
    }
}
