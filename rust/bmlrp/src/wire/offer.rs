//! The part of a hello that tells of the ways to announced networks.

use std::net::Ipv4Addr;

use super::bytes::{Reader, Writer};
use super::WireError;
use crate::base::id::{Cost, NodeId};
use crate::base::limits;
use crate::base::prefix::Prefix;

const INSIDE: u8 = 64;

/// What is announced. Where there are too many, those that sort first are kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Network {
    /// It is a subnet of the ad hoc network itself, and no gateway's.
    pub inside: bool,
    pub prefix: Prefix,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum State {
    /// The way can be used.
    Open,
    /// It is lost, and ways that led through this node may still be open.
    Closing,
    /// All those are closed too.
    Closed,
}

/// A node's way to the nearest gateway of a network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Way {
    pub state: State,
    pub gateway: NodeId,
    /// The next node, or at the gateway that itself.
    pub parent: NodeId,
    /// Once the way is lost, the lowest that it had.
    pub cost: Cost,
}

/// All of a node's ways, sorted by network.
pub type Offers = Vec<(Network, Way)>;

/// Networks with the same way form a run.
pub fn encode(out: &mut Vec<u8>, sender: NodeId, offers: &Offers) {
    let mut offers = offers.clone();
    offers.sort_by_key(|offer| offer.1);
    let runs = || offers.chunk_by(|a, b| a.1 == b.1);
    out.count(runs().count());
    for run in runs() {
        let way = run[0].1;
        out.count(run.len() << 2 | way.state as usize);
        out.name(sender, way.gateway);
        out.name(sender, way.parent);
        out.varint(way.cost.0.into());
        for (Network { inside, prefix }, _) in run {
            out.push(prefix.length() | (u8::from(*inside) * INSIDE));
            out.extend(&prefix.address().octets()[..prefix.length().div_ceil(8).into()]);
        }
    }
}

pub fn decode(reader: &mut Reader<'_>, sender: NodeId) -> Result<Offers, WireError> {
    let mut offers = Offers::new();
    for _ in 0..reader.count(limits::NETWORKS, "number of ways")? {
        let shape = reader.count(
            (limits::NETWORKS - offers.len()) << 2 | 3,
            "number of networks",
        )?;
        let states = [State::Open, State::Closing, State::Closed];
        let way = Way {
            state: *(states.get(shape & 3)).ok_or(WireError::Invalid("state of a way"))?,
            gateway: reader.name(sender, "gateway")?,
            parent: reader.name(sender, "next node of a way")?,
            cost: Cost(reader.short("cost of a way")?),
        };
        for _ in 0..shape >> 2 {
            offers.push((network(reader)?, way));
        }
    }
    offers.sort_unstable();
    if offers.windows(2).any(|pair| pair[0].0 == pair[1].0) {
        return Err(WireError::Invalid("list of networks, where one repeats,"));
    }
    Ok(offers)
}

fn network(reader: &mut Reader<'_>) -> Result<Network, WireError> {
    let (lead, invalid) = (reader.byte("prefix")?, WireError::Invalid("prefix"));
    let (length, mut octets) = (lead & !INSIDE, [0; 4]);
    let used = octets.get_mut(..length.div_ceil(8).into()).ok_or(invalid)?;
    used.copy_from_slice(reader.take(used.len(), "prefix")?);
    let address = Ipv4Addr::from(octets);
    let prefix = Prefix::new(address, length).ok();
    Ok(Network {
        inside: lead & INSIDE != 0,
        prefix: prefix.filter(|p| p.address() == address).ok_or(invalid)?,
    })
}
