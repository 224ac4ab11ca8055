//! The rates of 802.11b: how long a frame takes, and how much interference it bears.

use std::f64::consts::{PI, SQRT_2};
use std::str::FromStr;

/// The long preamble and the PLCP header, which go at 1 Mb/s before every frame.
pub(super) const PREAMBLE_US: u64 = 192;
/// Bytes around an IP packet: the MAC header, LLC/SNAP and the checksum.
const FRAMING: u64 = 24 + 8 + 4;
/// Bytes of an acknowledgement.
const ACK: u64 = 14;

/// The rate of all frames: unicasts, broadcasts and acknowledgements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rate {
    /// 2 Mb/s.
    Two,
    /// 11 Mb/s.
    Eleven,
}

impl Rate {
    /// Microseconds of a frame that carries an IP packet of `bytes`.
    pub(crate) fn frame_us(self, bytes: usize) -> u64 {
        self.microseconds(FRAMING + bytes as u64)
    }

    /// Microseconds of an acknowledgement.
    pub(crate) fn ack_us(self) -> u64 {
        self.microseconds(ACK)
    }

    /// The chance that so many microseconds of payload survive signals as strong as their own.
    pub(super) fn survival(self, microseconds: u64, interferers: u32) -> f64 {
        match self {
            _ if interferers == 0 => 1.0,
            // CCK has next to no spreading gain.
            Self::Eleven => 0.0,
            Self::Two => {
                // DQPSK's bit error rate, with 2 Mb/s spread over 22 MHz.
                let snr = 11.0 / f64::from(interferers);
                let scale = (SQRT_2 + 1.0) / (8.0 * PI * SQRT_2 * snr).sqrt();
                let errors = (scale * (-(2.0 - SQRT_2) * snr).exp()).min(0.5);
                (1.0 - errors).powf(2.0 * microseconds as f64)
            }
        }
    }

    fn microseconds(self, bytes: u64) -> u64 {
        let bits_per_us = match self {
            Self::Two => 2,
            Self::Eleven => 11,
        };
        PREAMBLE_US + (8 * bytes).div_ceil(bits_per_us)
    }
}

impl FromStr for Rate {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match name {
            "b2" => Ok(Self::Two),
            "b11" => Ok(Self::Eleven),
            _ => Err("expected b11 or b2, which are 802.11b at 11 and 2 Mb/s"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frames_take_what_the_standard_says() {
        let times = |rate: Rate| [rate.ack_us(), rate.frame_us(92), rate.frame_us(1500)];
        assert_eq!(times(Rate::Two), [248, 704, 6336]);
        assert_eq!(times(Rate::Eleven), [203, 286, 1310]);
    }
}
