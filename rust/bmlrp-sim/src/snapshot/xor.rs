//! The pair of identifiers with the least XOR.

use super::graph::Node;

/// Up to this many pairs, trying them all is faster than splitting.
const FEW_PAIRS: usize = 48;

/// Parts sorted `nodes`, which agree in all bits above `bit`, by that bit.
pub(super) fn split(nodes: &[Node], bit: u32) -> [&[Node]; 2] {
    let zeros = nodes.partition_point(|node| node.bits & bit == 0);
    nodes.split_at(zeros).into()
}

/// One node of each list, with the least XOR. A tie goes to the pair with the least identifier.
///
/// Each list is sorted and not empty, and its nodes agree in all bits above `bit`.
pub(super) fn closest_pair(left: &[Node], right: &[Node], bit: u32) -> (Node, Node) {
    let best = if left.len() * right.len() <= FEW_PAIRS {
        let pairs = left
            .iter()
            .flat_map(|&a| right.iter().map(move |&b| (a, b)));
        pairs.min_by_key(preference)
    } else {
        let halves = split(left, bit).into_iter().zip(split(right, bit));
        let agreeing = halves.filter(|(a, b)| !a.is_empty() && !b.is_empty());
        let pairs = agreeing.map(|(a, b)| closest_pair(a, b, bit >> 1));
        pairs.min_by_key(preference)
    };
    // No half is on both sides, so every pair differs in this bit and the next one decides.
    best.unwrap_or_else(|| closest_pair(left, right, bit >> 1))
}

fn preference(&(a, b): &(Node, Node)) -> u64 {
    u64::from(a.bits ^ b.bits) << 32 | u64::from(a.bits.min(b.bits))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn splitting_finds_the_pair_that_trying_all_finds() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            // Few free bits make ties, and lists that differ throughout in some bit.
            let free = rng.u32(..) & rng.u32(..);
            let mut list = || {
                let fixed = rng.u32(..) & !free;
                let draws = (0..rng.usize(1..40)).map(|_| rng.u32(..) & free | fixed);
                let sorted = draws.collect::<BTreeSet<_>>().into_iter();
                Vec::from_iter(sorted.map(|bits| Node { rank: bits, bits }))
            };
            let (left, right) = (list(), list());
            let all = left
                .iter()
                .flat_map(|&a| right.iter().map(move |&b| (a, b)));
            let found = closest_pair(&left, &right, 1 << 31);
            assert_eq!(Some(preference(&found)), all.map(|p| preference(&p)).min());
        }
    }
}
