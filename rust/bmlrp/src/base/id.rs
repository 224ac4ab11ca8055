//! Identifiers, levels and costs.

use std::fmt;
use std::net::Ipv4Addr;
use std::ops::{Add, Sub};

/// A node's name: an IPv4 address, and the 32 identifier bits that a bijection makes of it.
///
/// The bijection needs no lookup, cannot collide, and spreads consecutive addresses evenly.
/// Values are ordered by address, which is what keeps sorted lists short on the wire.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub(crate) u32);

const FACTORS: [u32; 2] = [0x85eb_ca6b, 0xc2b2_ae35];
const INVERSES: [u32; 2] = [0xa5cb_9243, 0x7ed1_b41d];

impl NodeId {
    /// The node that owns `address`.
    pub const fn from_address(address: Ipv4Addr) -> Self {
        Self(address.to_bits())
    }

    /// The node whose identifier is `bits`, first bit highest.
    pub const fn from_bits(bits: u32) -> Self {
        let x = (bits ^ (bits >> 16)).wrapping_mul(INVERSES[1]);
        let x = (x ^ (x >> 13) ^ (x >> 26)).wrapping_mul(INVERSES[0]);
        Self(x ^ (x >> 16))
    }

    /// The address this identifier stands for.
    pub const fn address(self) -> Ipv4Addr {
        Ipv4Addr::from_bits(self.0)
    }

    /// The identifier, first bit highest: MurmurHash3's 32-bit finaliser of the address.
    pub const fn bits(self) -> u32 {
        let x = (self.0 ^ (self.0 >> 16)).wrapping_mul(FACTORS[0]);
        let x = (x ^ (x >> 13)).wrapping_mul(FACTORS[1]);
        x ^ (x >> 16)
    }

    /// The paper's `l(a, b)`: the highest level that holds both nodes.
    pub const fn common_prefix(self, other: Self) -> Level {
        Level((self.bits() ^ other.bits()).leading_zeros() as u8)
    }

    /// Whether the node is black on `level`, that is, whether its next bit is 1.
    pub(crate) const fn is_black(self, level: Level) -> bool {
        (self.bits() << level.0) >> 31 == 1
    }
}

impl From<Ipv4Addr> for NodeId {
    fn from(address: Ipv4Addr) -> Self {
        Self::from_address(address)
    }
}

impl fmt::Display for NodeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.address().fmt(f)
    }
}

impl fmt::Debug for NodeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The network of the nodes that share this many leading bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Level(pub u8);

impl Level {
    /// The physical network.
    pub const PHYSICAL: Self = Self(0);
    /// The highest level that can hold two nodes.
    pub const TOP: Self = Self(31);

    pub(crate) const fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The length of a route: links of its level under `Paper`; under `Tuned`, the sum of what its
/// physical links cost, which is 1 for a good one.
///
/// Arithmetic saturates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cost(pub u16);

impl Cost {
    pub(crate) const ZERO: Self = Self(0);
    pub(crate) const ONE: Self = Self(1);
    pub(crate) const MAX: Self = Self(u16::MAX);
}

impl Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sub for Cost {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bits_and_addresses_are_inverses() {
        let mut rng = fastrand::Rng::with_seed(1);
        for value in (0..10_000).map(|_| rng.u32(..)).chain([0, u32::MAX]) {
            assert_eq!(NodeId::from_bits(value).bits(), value);
            assert_eq!(NodeId::from_bits(NodeId(value).bits()), NodeId(value));
        }
    }

    #[test]
    fn consecutive_addresses_spread_evenly() {
        let mut counts = [0; 8];
        for host in 1..=4096 {
            counts[(NodeId(0x0a01_0000 + host).bits() >> 29) as usize] += 1;
        }
        assert!(counts.iter().all(|n| (440..590).contains(n)), "{counts:?}");
    }

    #[test]
    fn common_prefix_is_the_papers_l() {
        let id = |bits: u32| NodeId::from_bits(bits << 27);
        assert_eq!(id(0b01100).common_prefix(id(0b01000)), Level(2));
    }
}
