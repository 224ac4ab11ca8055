//! A physical neighbour, on however many interfaces it is heard.

use super::Role;
use crate::advert::sync::Subscription;
use crate::base::id::{Cost, NodeId};
use crate::base::sorted::Keyed;
use crate::wire::offer::Offers;

/// A node that is heard on one interface or more. A leaf and its proxy's identity for it bear the
/// same name, so the role is part of the key.
#[derive(Debug)]
pub struct Neighbour {
    pub node: NodeId,
    pub role: Role,
    /// The cost of its best adjacency, while one works and this node forwards.
    pub link: Option<Cost>,
    /// Its advertisement on level 0.
    pub copy: Subscription,
    /// Its ways to announced networks.
    pub offers: Offers,
}

impl Neighbour {
    pub fn new(node: NodeId, role: Role) -> Self {
        Self {
            node,
            role,
            link: None,
            copy: Subscription::default(),
            offers: Offers::new(),
        }
    }
}

impl Keyed for Neighbour {
    type Key = (Role, NodeId);

    fn key(&self) -> Self::Key {
        (self.role, self.node)
    }
}
