//! The paper's Figure 2.

use bmlrp::NodeId;
use bmlrp_sim::network::{Link, Network};

/// Part (d): the links that node 0 knows.
pub const TABLE: [Link; 8] = [
    (0, 1),
    (0, 4),
    (1, 2),
    (1, 5),
    (2, 6),
    (4, 5),
    (4, 8),
    (5, 6),
];

/// A node's identifier is its colour, and then its number in four bits.
pub fn network() -> Network {
    let id = |node: u32| {
        let black = [4, 6, 7].contains(&node);
        NodeId::from_bits(u32::from(black) << 31 | node << 27)
    };
    let unseen = [(2, 3), (3, 7), (6, 7), (7, 11), (8, 9), (9, 10), (10, 11)];
    Network::new((0..12).map(id).collect(), TABLE.into_iter().chain(unseen))
}
