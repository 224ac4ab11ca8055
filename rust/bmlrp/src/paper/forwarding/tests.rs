//! The rule as printed, at node 000. It has a level-1 link to 010, by way of 100, and knows that
//! 010 has one to 011.

use super::*;
use crate::advert::{Entry, Kind, Link};
use crate::base::id::Cost;
use crate::paper::graph::Graph;
use crate::testing::named;

impl AsRef<Table> for Table {
    fn as_ref(&self) -> &Table {
        self
    }
}

fn table(level: u8, neighbour: &str, beyond: &str) -> Table {
    let (node, cost) = (named(neighbour), Cost::ONE);
    let advert = &[Entry::mark(Kind::View, node, named(beyond))];
    Table::new(Graph::new(
        named("000"),
        Level(level),
        &[Link { node, cost, advert }],
    ))
}

/// Routes a packet whose `waypoints` are names with their levels, and gives those that it leaves with.
fn route(destination: &str, waypoints: &[(&str, u8)]) -> Result<(Reason, Vec<Waypoint>), Stuck> {
    let rule = Paper {
        me: named("000"),
        destination: named(destination),
        tables: &[table(0, "100", "010"), table(1, "010", "011")],
    };
    let mut stack = stack(waypoints);
    let decision = rule.next_hop(&mut stack)?;
    assert_eq!(decision.neighbour, named("100"));
    Ok((decision.reason, stack))
}

fn stack(waypoints: &[(&str, u8)]) -> Vec<Waypoint> {
    let waypoint = |&(bits, level): &(&str, u8)| Waypoint::new(named(bits), Level(level));
    waypoints.iter().map(waypoint).collect()
}

#[test]
fn a_virtual_link_expands_into_a_route_of_the_level_below() {
    assert_eq!(
        route("011", &[]),
        Ok((Reason::Destination, stack(&[("011", 1), ("010", 0)])))
    );
}

#[test]
fn an_unknown_destination_is_approached_by_the_closest_longer_prefix() {
    assert_eq!(
        route("0111", &[]),
        Ok((Reason::LongerPrefix, stack(&[("010", 0)])))
    );
}

#[test]
fn a_waypoint_that_is_reached_gives_way_to_the_next() {
    let left = route("111", &[("011", 1), ("010", 1), ("000", 0)]);
    assert_eq!(
        left,
        Ok((Reason::Waypoint, stack(&[("011", 1), ("010", 0)])))
    );
}

#[test]
fn a_packet_is_stuck_without_a_longer_prefix_or_a_way_to_its_waypoint() {
    assert_eq!(route("001", &[]), Err(Stuck::NoRoute));
    assert_eq!(route("011", &[("011", 1)]), Err(Stuck::Broken));
}
