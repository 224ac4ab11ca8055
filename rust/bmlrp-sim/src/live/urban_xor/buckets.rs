//! URBAN_XOR's routing table: for each prefix length, the physically closest nodes.

use std::time::Duration;

use bmlrp::NodeId;

use super::wire::Path;

pub(super) struct Contact {
    pub id: NodeId,
    /// The way there, `id` included.
    pub path: Path,
    /// When to ask it for nodes, unless it is a physical neighbour.
    pub ask_at: Option<Duration>,
}

pub(super) struct Buckets {
    own: NodeId,
    size: usize,
    /// Each is sorted by path length. Physical neighbours stay even if there are over `size`.
    buckets: [Vec<Contact>; 32],
    pub changes: u64,
}

impl Buckets {
    pub fn new(own: NodeId, size: usize) -> Self {
        Self {
            own,
            size,
            buckets: Default::default(),
            changes: 0,
        }
    }

    /// The paper's `l(a, b)`. `other` must not be this node.
    pub fn index(&self, other: NodeId) -> usize {
        self.own.common_prefix(other).0.into()
    }

    pub fn contacts(&self) -> impl Iterator<Item = &Contact> {
        self.buckets.iter().flatten()
    }

    /// The contacts beyond the physical neighbours, from bucket `first` on.
    pub fn distant_from(&mut self, first: usize) -> impl Iterator<Item = &mut Contact> {
        let contacts = self.buckets.iter_mut().skip(first).flatten();
        contacts.filter(|contact| contact.path.len() > 1)
    }

    /// The way to `destination`, or else to the closest node that shares a longer prefix with it.
    pub fn towards(&self, destination: NodeId) -> Option<&Contact> {
        let bucket = &self.buckets[self.index(destination)];
        let known = bucket.iter().find(|contact| contact.id == destination);
        known.or(bucket.first())
    }

    /// The buckets with room, as bits, and the nodes they hold.
    pub fn wanted(&self) -> (u32, Vec<NodeId>) {
        let (mut bits, mut known) = (0, Vec::new());
        for (index, bucket) in self.buckets.iter().enumerate() {
            if bucket.len() < self.size {
                bits |= 1 << index;
                known.extend(bucket.iter().map(|contact| contact.id));
            }
        }
        (bits, known)
    }

    /// The paths to the closest nodes that fill the `wanted` buckets of `asker`.
    pub fn answer(&self, asker: NodeId, wanted: u32, known: &[NodeId]) -> Vec<Path> {
        let bucket = |id: NodeId| usize::from(asker.common_prefix(id).0);
        // One more entry, for the asker itself, never has room.
        let mut room: [usize; 33] =
            std::array::from_fn(|index| self.size * ((u64::from(wanted) >> index) & 1) as usize);
        for &id in known {
            room[bucket(id)] = room[bucket(id)].saturating_sub(1);
        }
        let fits = |contact: &&Contact| room[bucket(contact.id)] > 0;
        let mut offers: Vec<&Contact> = self.contacts().filter(fits).collect();
        offers.sort_by_key(|contact| contact.path.len());
        let mut paths = Vec::new();
        for contact in offers {
            let room = &mut room[bucket(contact.id)];
            if *room > 0 && !known.contains(&contact.id) {
                *room -= 1;
                paths.push(contact.path.clone());
            }
        }
        paths
    }

    /// Keeps `path` if it leads to one of the closest nodes, and says whether that one is new.
    pub fn offer(&mut self, path: &[NodeId], ask_at: Duration) -> bool {
        let id = path[path.len() - 1];
        let bucket = &mut self.buckets[self.index(id)];
        let old = bucket.iter().position(|contact| contact.id == id);
        let place = bucket.partition_point(|contact| contact.path.len() <= path.len());
        if old.is_some_and(|old| old < place) || (place >= self.size && path.len() > 1) {
            return false;
        }
        let ask_at = old.map_or(Some(ask_at), |old| bucket.remove(old).ask_at);
        let contact = Contact {
            id,
            path: path.to_vec(),
            ask_at,
        };
        bucket.insert(place, contact);
        let neighbours = bucket.partition_point(|contact| contact.path.len() == 1);
        bucket.truncate(self.size.max(neighbours));
        self.changes += 1;
        old.is_none()
    }

    /// Forgets the paths over the link `a`-`b`, and gives the first bucket that gained room.
    pub fn cut(&mut self, a: NodeId, b: NodeId) -> Option<usize> {
        let mut first = None;
        for (index, bucket) in self.buckets.iter_mut().enumerate() {
            let before = bucket.len();
            bucket.retain(|contact| !crosses(self.own, &contact.path, a, b));
            self.changes += (before - bucket.len()) as u64;
            if bucket.len() < before.min(self.size) {
                first.get_or_insert(index);
            }
        }
        first
    }
}

/// Whether `path` from `start` uses the link `a`-`b`.
pub(super) fn crosses(start: NodeId, path: &[NodeId], a: NodeId, b: NodeId) -> bool {
    let mut links = [start].into_iter().chain(path.iter().copied()).zip(path);
    links.any(|(from, &to)| (from, to) == (a, b) || (from, to) == (b, a))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bucket_keeps_the_closest_nodes_and_every_neighbour() {
        let [own, relay, a, b, c] = [0, 1, 8, 9, 10].map(|bits| NodeId::from_bits(bits << 28));
        let mut table = Buckets::new(own, 1);
        let ids = |table: &Buckets| table.contacts().map(|c| c.id).collect::<Vec<_>>();
        assert!(table.offer(&[relay, b, a], Duration::ZERO));
        assert!(table.offer(&[relay, b], Duration::ZERO));
        assert!(!table.offer(&[relay, c], Duration::ZERO));
        assert_eq!(ids(&table), [b]);
        assert_eq!(table.answer(a, u32::MAX, &[]), [[relay, b]]);
        assert_eq!(table.answer(a, u32::MAX, &[b]), [[]; 0] as [[NodeId; 0]; 0]);
        assert_eq!(table.cut(b, relay), Some(0));
        assert!(table.offer(&[a], Duration::ZERO) && table.offer(&[c], Duration::ZERO));
        assert_eq!(ids(&table), [a, c]);
        assert_eq!(table.towards(c).map(|contact| contact.id), Some(c));
    }
}
