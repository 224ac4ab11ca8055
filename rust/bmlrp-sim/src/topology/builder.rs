//! Collects nodes and links from any format, and gives the nodes their identifiers.

use std::collections::hash_map::Entry;

use bmlrp::NodeId;
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::Fault;
use crate::network::{consecutive_ids, Label, Link, Network, MAX_NODES};

struct Node {
    label: Label,
    /// Where the file first names it.
    offset: usize,
    id: Option<NodeId>,
}

#[derive(Default)]
pub(super) struct Builder {
    nodes: Vec<Node>,
    by_label: FxHashMap<Label, u32>,
    by_id: FxHashMap<NodeId, u32>,
    links: Vec<Link>,
}

impl Builder {
    /// Declares a node, perhaps again. Empty `bits` fix nothing.
    pub fn node(&mut self, offset: usize, name: &str, bits: &str) -> Result<(), Fault> {
        let index = self.index(offset, name)?;
        if bits.is_empty() {
            return Ok(());
        }
        let fault = |cause: String| Fault::at(offset, format!("node '{name}' {cause}"));
        let id = parse_bits(bits).map_err(fault)?;
        let earlier = self.nodes[index as usize].id.replace(id);
        if earlier.is_some_and(|earlier| earlier != id) {
            return Err(fault("was declared before with other bits".to_owned()));
        }
        match self.by_id.insert(id, index) {
            Some(other) if other != index => Err(fault(format!(
                "has the same identifier as node '{}': {bits} followed by zeros",
                self.nodes[other as usize].label
            ))),
            _ => Ok(()),
        }
    }

    /// Adds a link, and its ends if they are new.
    pub fn link(&mut self, offset: usize, source: &str, target: &str) -> Result<(), Fault> {
        let link = (self.index(offset, source)?, self.index(offset, target)?);
        self.links.push(link);
        Ok(())
    }

    /// The labels so far, in the order in which the file first names them.
    pub fn labels(&self) -> impl ExactSizeIterator<Item = &Label> {
        self.nodes.iter().map(|node| &node.label)
    }

    /// Whether a link so far touches one of the first `count` nodes.
    pub fn links_any_of_first(&self, count: usize) -> bool {
        self.links.iter().any(|&(a, b)| (a.min(b) as usize) < count)
    }

    fn index(&mut self, offset: usize, name: &str) -> Result<u32, Fault> {
        if name.trim().is_empty() {
            return Err(Fault::at(offset, "a node's name is empty"));
        }
        match self.by_label.entry(Label::parse(name)) {
            Entry::Occupied(known) => Ok(*known.get()),
            Entry::Vacant(_) if self.nodes.len() == MAX_NODES => {
                let cause = format!("the network is over the limit of {MAX_NODES} nodes");
                Err(Fault::at(offset, cause))
            }
            Entry::Vacant(new) => {
                let (label, id) = (new.key().clone(), None);
                self.nodes.push(Node { label, offset, id });
                Ok(*new.insert(self.nodes.len() as u32 - 1))
            }
        }
    }

    /// Refuses names such as `7` and `7.0`, which may be one node or two.
    fn check_spellings(&self) -> Result<(), Fault> {
        let mut odd_spellings = FxHashMap::default();
        for node in &self.nodes {
            let plain = match &node.label {
                Label::Text(text) => plain_spelling(text),
                Label::Number(_) => continue,
            };
            if plain == node.label {
                continue;
            }
            let known = self.by_label.get_key_value(&plain).map(|(label, _)| label);
            if let Some(other) = known.or(odd_spellings.insert(plain, &node.label)) {
                let cause = "may be one node or two; spell them alike or rename one";
                return Err(Fault::at(
                    node.offset,
                    format!("'{}' and '{other}' {cause}", node.label),
                ));
            }
        }
        Ok(())
    }

    pub fn finish(self, seed: u64) -> Result<Network, Fault> {
        if self.nodes.is_empty() {
            return Err(Fault::whole_file("the file has no nodes"));
        }
        self.check_spellings()?;
        let mut nodes: Vec<(Node, usize)> = self.nodes.into_iter().zip(0..).collect();
        nodes.sort_unstable_by(|a, b| a.0.label.cmp(&b.0.label));
        let mut place = vec![0; nodes.len()];
        for (sorted, &(_, first_named)) in (0..).zip(&nodes) {
            place[first_named] = sorted;
        }

        let mut unused = consecutive_ids(seed).filter(|id| !self.by_id.contains_key(id));
        let ids = nodes
            .iter()
            .filter_map(|(node, _)| node.id.or_else(|| unused.next()));
        let links = self.links.into_iter();
        let links = links.map(|(a, b)| (place[a as usize], place[b as usize]));
        let mut network = Network::new(ids.collect(), links);
        network.labels = nodes.into_iter().map(|(node, _)| node.label).collect();
        Ok(network)
    }
}

/// `name` without padding, with composed accents, and as a whole number if it is one.
fn plain_spelling(name: &str) -> Label {
    let name: String = name.trim().nfkc().collect();
    let whole = match name.split_once('.') {
        Some((whole, "0" | "00")) => whole,
        _ => &name,
    };
    whole
        .parse()
        .map_or_else(|_| Label::Text(name.clone()), Label::Number)
}

fn parse_bits(bits: &str) -> Result<NodeId, String> {
    if !bits.bytes().all(|bit| matches!(bit, b'0' | b'1')) {
        return Err(format!("has the bits '{bits}'; write only 0 and 1"));
    }
    if bits.len() > 32 {
        return Err(format!("has {} bits; an identifier holds 32", bits.len()));
    }
    let value = bits
        .bytes()
        .fold(0, |value, bit| value << 1 | u32::from(bit - b'0'));
    Ok(NodeId::from_bits(value << (32 - bits.len())))
}
