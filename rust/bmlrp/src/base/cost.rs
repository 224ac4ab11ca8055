//! What a link costs. To route by another measure, change [`link_cost`]: nothing else needs to know.

use std::time::Duration;

use crate::base::id::Cost;

/// What a node has measured of the link to one neighbour.
#[derive(Clone, Copy, Debug)]
#[allow(
    dead_code,
    reason = "other costs than the default read the other fields"
)]
pub struct Measured {
    /// The share of frames that cross it at the first try, above 0 and up to 1.
    pub delivery: f32,
    /// The strength of the neighbour's frames, smoothed, if the host reports it.
    pub signal_dbm: Option<f32>,
    /// The smoothed round-trip time, once a message has been acknowledged.
    pub round_trip: Option<Duration>,
}

/// The cost of a link, in any unit. It is rounded and raised to 1, and routes add it up to 65,535.
///
/// The default is 0.4 for each try that a unicast is expected to take; a frame and its
/// acknowledgement must both cross. So links count as one hop until they lose nearly half their
/// frames, and the noise in a short history of losses does not lengthen routes.
pub fn link_cost(link: &Measured) -> f32 {
    (0.4 / link.delivery / link.delivery).min(12.0)
}

/// The cost to advertise for a link that is now `worth` so much. It keeps the `present` one while
/// that is about right, or noise would never let the tables rest.
pub fn steadied(present: Option<Cost>, worth: f32) -> Cost {
    let holds =
        |cost: &Cost| (worth - f32::from(cost.0)).abs() < 0.5 + 0.25 * worth.min(cost.0.into());
    let rounded = Cost(worth.round().max(1.0) as u16);
    present.filter(holds).unwrap_or(rounded)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_worse_link_never_costs_less_and_a_good_one_costs_one_hop() {
        let cost = |percent: u8| {
            let link = Measured {
                delivery: f32::from(percent) / 100.0,
                signal_dbm: None,
                round_trip: None,
            };
            steadied(None, link_cost(&link))
        };
        assert!((1..100).all(|percent| cost(percent) >= cost(percent + 1)));
        assert!(cost(100) == Cost::ONE && cost(40) > Cost(2));
    }

    #[test]
    fn a_cost_follows_a_change_but_not_noise() {
        for present in [1u16, 2, 100] {
            let after = |worth: f32| steadied(Some(Cost(present)), worth).0;
            let worth = f32::from(present);
            assert_eq!([after(worth + 0.6), after(worth - 0.6)], [present; 2]);
            assert_eq!(after(worth * 2.0), present * 2);
        }
        assert_eq!(steadied(Some(Cost(2)), 1.1), Cost::ONE);
    }
}
