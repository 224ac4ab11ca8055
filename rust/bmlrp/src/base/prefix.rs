//! Ranges of addresses.

use std::fmt;
use std::net::Ipv4Addr;

use crate::base::config::ConfigError;

/// An IPv4 network, such as 10.3.0.0/16. Shorter prefixes sort first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Prefix {
    length: u8,
    address: Ipv4Addr,
}

impl Prefix {
    /// Every address: the prefix of a default route.
    pub const DEFAULT: Self = Self {
        length: 0,
        address: Ipv4Addr::UNSPECIFIED,
    };

    /// The addresses that share their first `length` bits with `address`.
    pub fn new(address: Ipv4Addr, length: u8) -> Result<Self, ConfigError> {
        if length > 32 {
            return Err(ConfigError::PrefixLength(length));
        }
        let address = address & mask(length);
        Ok(Self { length, address })
    }

    /// Its first address.
    pub const fn address(self) -> Ipv4Addr {
        self.address
    }

    /// How many bits its addresses share.
    pub const fn length(self) -> u8 {
        self.length
    }

    /// Whether `address` is one of its addresses.
    pub fn contains(self, address: Ipv4Addr) -> bool {
        address & mask(self.length) == self.address
    }
}

fn mask(length: u8) -> Ipv4Addr {
    Ipv4Addr::from_bits(!u32::MAX.checked_shr(length.into()).unwrap_or(0))
}

impl fmt::Display for Prefix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}/{}", self.address, self.length))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_prefix_holds_the_addresses_that_share_its_bits() {
        let address = Ipv4Addr::new(10, 3, 7, 9);
        let others = [
            [10, 3, 7, 9],
            [10, 3, 7, 8],
            [10, 3, 200, 1],
            [200, 0, 0, 1],
        ];
        let held = [32, 31, 16, 0].map(|length| {
            let prefix = Prefix::new(address, length).unwrap();
            let count = others
                .iter()
                .filter(|&&o| prefix.contains(o.into()))
                .count();
            format!("{prefix} {count}")
        });
        assert_eq!(
            held,
            [
                "10.3.7.9/32 1",
                "10.3.7.8/31 2",
                "10.3.0.0/16 3",
                "0.0.0.0/0 4"
            ]
        );
        assert_eq!(Prefix::new(address, 33), Err(ConfigError::PrefixLength(33)));
    }
}
