//! The nodes with which advertisements are exchanged on one level.

use std::ops::{Deref, DerefMut};

use crate::id::{Cost, NodeId};
use crate::limits;
use crate::session::Session;
use crate::sync::Subscription;

#[derive(Debug)]
pub struct Peer {
    pub id: NodeId,
    /// The cost of the link to it, while there is one.
    pub link: Option<Cost>,
    /// Under `Paper`, the hops that its last update took; used only for timers.
    pub travelled: Option<u16>,
    pub copy: Subscription,
    /// Idle on level 0, where hellos do its work.
    pub session: Session,
}

/// Sorted by identifier.
#[derive(Debug, Default)]
pub struct Peers {
    /// Apart from the rest, so that a search stays within a cache line or two.
    ids: Vec<NodeId>,
    peers: Vec<Peer>,
}

impl Peers {
    pub fn find(&self, id: NodeId) -> Option<&Peer> {
        self.ids.binary_search(&id).ok().map(|at| &self.peers[at])
    }

    pub fn find_mut(&mut self, id: NodeId) -> Option<&mut Peer> {
        self.ids
            .binary_search(&id)
            .ok()
            .map(|at| &mut self.peers[at])
    }

    /// The peer `id`, added if need be and if there is room.
    pub fn admit(&mut self, id: NodeId) -> Option<&mut Peer> {
        match self.ids.binary_search(&id) {
            Ok(at) => Some(&mut self.peers[at]),
            Err(_) if self.ids.len() >= limits::PEERS => None,
            Err(at) => {
                let peer = Peer {
                    id,
                    link: None,
                    travelled: None,
                    copy: Subscription::default(),
                    session: Session::default(),
                };
                self.ids.insert(at, id);
                self.peers.insert(at, peer);
                Some(&mut self.peers[at])
            }
        }
    }

    pub fn retain(&mut self, keep: impl Fn(&Peer) -> bool) {
        self.peers.retain(keep);
        if self.ids.len() != self.peers.len() {
            self.ids = self.peers.iter().map(|peer| peer.id).collect();
        }
    }

    pub fn held_entries(&self) -> usize {
        self.iter().map(|peer| peer.copy.entries().len()).sum()
    }
}

impl Deref for Peers {
    type Target = [Peer];

    fn deref(&self) -> &[Peer] {
        &self.peers
    }
}

impl DerefMut for Peers {
    fn deref_mut(&mut self) -> &mut [Peer] {
        &mut self.peers
    }
}
