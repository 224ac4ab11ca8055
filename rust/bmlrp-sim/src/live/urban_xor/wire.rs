//! URBAN_XOR's messages. Like BMLRP's, they name a node by its distance from a known address.

use std::net::Ipv4Addr;

use bmlrp::NodeId;

/// Nodes that follow one another over physical links, nearest first.
pub(super) type Path = Vec<NodeId>;

/// The source route of a frame, without the frame's own sender and receiver.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Route {
    pub behind: Path,
    pub ahead: Path,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Message {
    Hello,
    /// Asks for nodes for the buckets whose bits are set, other than those listed.
    Ask(u32, Vec<NodeId>),
    /// Paths from the node that answers.
    Answer(Vec<Path>),
    /// The link between these two is gone.
    Broken(NodeId, NodeId),
}

/// The routing header of a data packet.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Header {
    /// How often the packet has met a broken link.
    pub mishaps: u8,
    /// The present virtual link, without the packet's receiver.
    pub route: Route,
}

struct Writer {
    bytes: Vec<u8>,
    base: u32,
}

impl Writer {
    fn new(base: NodeId, first: u8) -> Self {
        let (bytes, base) = (vec![first], base.address().to_bits());
        Self { bytes, base }
    }

    fn number(&mut self, mut value: u32) {
        while value >= 0x80 {
            self.bytes.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.bytes.push(value as u8);
    }

    fn node(&mut self, node: NodeId) {
        let offset = node.address().to_bits().wrapping_sub(self.base) as i32;
        self.number(((offset << 1) ^ (offset >> 31)) as u32);
    }

    fn nodes(&mut self, nodes: &[NodeId]) {
        self.number(nodes.len() as u32);
        nodes.iter().for_each(|&node| self.node(node));
    }

    fn route(&mut self, route: &Route) {
        self.nodes(&route.behind);
        self.nodes(&route.ahead);
    }
}

struct Reader<'a> {
    bytes: std::slice::Iter<'a, u8>,
    base: u32,
}

impl<'a> Reader<'a> {
    fn new(base: NodeId, bytes: &'a [u8]) -> Option<(u8, Self)> {
        let (&first, rest) = bytes.split_first()?;
        let (bytes, base) = (rest.iter(), base.address().to_bits());
        Some((first, Self { bytes, base }))
    }

    fn number(&mut self) -> Option<u32> {
        let mut value = 0;
        for shift in (0..32).step_by(7) {
            let byte = *self.bytes.next()?;
            value |= u32::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(value);
            }
        }
        None
    }

    fn node(&mut self) -> Option<NodeId> {
        let number = self.number()?;
        let offset = (number >> 1) ^ (number & 1).wrapping_neg();
        Some(Ipv4Addr::from_bits(self.base.wrapping_add(offset)).into())
    }

    fn nodes(&mut self) -> Option<Vec<NodeId>> {
        (0..self.number()?).map(|_| self.node()).collect()
    }

    fn route(&mut self) -> Option<Route> {
        let (behind, ahead) = (self.nodes()?, self.nodes()?);
        Some(Route { behind, ahead })
    }
}

impl Message {
    /// The names of the kinds' byte counters, in the order of their first bytes.
    pub const COUNTERS: [&str; 4] = ["bytes_hello", "bytes_ask", "bytes_answer", "bytes_broken"];

    /// The frame, if it fits in `room` bytes. An answer leaves out the paths that do not fit.
    pub fn encode(&self, sender: NodeId, route: &Route, room: usize) -> Option<Vec<u8>> {
        let start = |kind| {
            let mut out = Writer::new(sender, kind);
            out.route(route);
            out
        };
        let out = match self {
            Self::Hello => Writer::new(sender, 0),
            Self::Ask(buckets, known) => {
                let mut out = start(1);
                // The last buckets are always wanted, so the complement is the shorter number.
                out.number(!buckets);
                out.nodes(known);
                out
            }
            Self::Answer(paths) => {
                let mut out = start(2);
                for path in paths {
                    let before = out.bytes.len();
                    out.nodes(path);
                    if out.bytes.len() > room {
                        out.bytes.truncate(before);
                    }
                }
                out
            }
            &Self::Broken(a, b) => {
                let mut out = start(3);
                out.node(a);
                out.node(b);
                out
            }
        };
        Some(out.bytes).filter(|bytes| bytes.len() <= room)
    }

    pub fn decode(sender: NodeId, bytes: &[u8]) -> Option<(Self, Route)> {
        let (kind, mut input) = Reader::new(sender, bytes)?;
        if kind == 0 {
            return Some((Self::Hello, Route::default()));
        }
        let route = input.route()?;
        let message = match kind {
            1 => Self::Ask(!input.number()?, input.nodes()?),
            2 => {
                let mut paths = Vec::new();
                while input.bytes.len() > 0 {
                    paths.push(input.nodes()?);
                }
                Self::Answer(paths)
            }
            3 => Self::Broken(input.node()?, input.node()?),
            _ => return None,
        };
        Some((message, route))
    }
}

impl Header {
    /// The first byte holds the payload's protocol number.
    pub fn encode(&self, destination: NodeId, protocol: u8) -> Vec<u8> {
        let mut out = Writer::new(destination, protocol);
        out.number(self.mishaps.into());
        out.route(&self.route);
        out.bytes
    }

    pub fn decode(destination: NodeId, bytes: &[u8]) -> Option<(Self, u8)> {
        let (protocol, mut input) = Reader::new(destination, bytes)?;
        let mishaps = input.number()?.try_into().ok()?;
        let route = input.route()?;
        Some((Self { mishaps, route }, protocol))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn messages_and_headers_survive_the_wire() {
        let [a, b, c, d] = [5, 4, 9000, u32::MAX].map(|n| Ipv4Addr::from_bits(n).into());
        let route = Route {
            behind: vec![b],
            ahead: vec![c, d],
        };
        for message in [
            Message::Ask(!0b101, vec![d, b]),
            Message::Answer(vec![vec![b, c], vec![d]]),
            Message::Broken(c, a),
        ] {
            let bytes = message.encode(a, &route, 100).unwrap();
            assert_eq!(Message::decode(a, &bytes), Some((message, route.clone())));
        }
        let header = Header { mishaps: 2, route };
        assert_eq!(Header::decode(a, &header.encode(a, 17)), Some((header, 17)));
    }
}
