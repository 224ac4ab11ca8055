//! Joining the pieces of frames that were longer than an MTU.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::base::io::Hop;
use crate::base::limits;
use crate::base::timers::REASSEMBLY;
use crate::wire::frame::Piece;

/// What a stored piece costs beyond its bytes.
const BOOKKEEPING: usize = 256;

#[derive(Debug)]
struct Partial {
    expires: Duration,
    pieces: BTreeMap<usize, Vec<u8>>,
}

impl Partial {
    fn weight(&self) -> usize {
        self.pieces
            .values()
            .map(|piece| piece.len() + BOOKKEEPING)
            .sum()
    }
}

#[derive(Debug, Default)]
pub struct Reassembly {
    /// By sender, frame number and number of pieces.
    partials: BTreeMap<(Hop, u16, usize), Partial>,
    weight: usize,
}

/// There is no room for another piece.
#[derive(Debug, PartialEq, Eq)]
pub struct Full;

impl Reassembly {
    /// Returns the frame once `piece` completes it.
    pub fn add(
        &mut self,
        now: Duration,
        from: Hop,
        piece: &Piece<'_>,
    ) -> Result<Option<Vec<u8>>, Full> {
        let weight = piece.bytes.len() + BOOKKEEPING;
        if self.weight + weight > limits::REASSEMBLY_BYTES {
            return Err(Full);
        }
        let key = (from, piece.frame, piece.count);
        let new = || Partial {
            expires: now + REASSEMBLY,
            pieces: BTreeMap::new(),
        };
        let partial = self.partials.entry(key).or_insert_with(new);
        partial.pieces.entry(piece.index).or_insert_with(|| {
            self.weight += weight;
            piece.bytes.to_vec()
        });
        if partial.pieces.len() < piece.count {
            return Ok(None);
        }
        self.weight -= partial.weight();
        Ok(self
            .partials
            .remove(&key)
            .map(|done| done.pieces.into_values().flatten().collect()))
    }

    pub fn expire(&mut self, now: Duration) {
        self.partials.retain(|_, partial| partial.expires > now);
        self.weight = self.partials.values().map(Partial::weight).sum();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::io::InterfaceId;

    const FROM: Hop = Hop {
        interface: InterfaceId(0),
        address: std::net::Ipv4Addr::LOCALHOST,
    };

    #[test]
    fn pieces_join_in_any_order_and_with_duplicates() {
        let mut reassembly = Reassembly::default();
        let results = [2, 0, 2, 1].map(|index| {
            let piece = Piece {
                frame: 1,
                index,
                count: 3,
                bytes: &[index as u8],
            };
            reassembly.add(Duration::ZERO, FROM, &piece).unwrap()
        });
        assert_eq!(results, [None, None, None, Some(vec![0, 1, 2])]);
        assert_eq!(reassembly.weight, 0);
    }

    #[test]
    fn unfinished_frames_are_bounded_and_expire() {
        let mut reassembly = Reassembly::default();
        let piece = |frame| Piece {
            frame,
            index: 0,
            count: 2,
            bytes: &[0; 1000],
        };
        let taken = (0..9000)
            .filter(|&n| reassembly.add(Duration::ZERO, FROM, &piece(n)).is_ok())
            .count();
        assert_eq!(taken, limits::REASSEMBLY_BYTES / (1000 + BOOKKEEPING));
        reassembly.expire(REASSEMBLY);
        assert_eq!(reassembly.add(REASSEMBLY, FROM, &piece(0)), Ok(None));
    }
}
