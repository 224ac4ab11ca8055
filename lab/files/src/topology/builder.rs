//! Collects nodes and links from any format.

use std::fmt;

use anyhow::{bail, ensure, Context, Result};
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::fault;

/// The most nodes a network may have.
pub const MAX_NODES: usize = 1 << 22;

/// What a topology file calls a node.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
#[serde(untagged)]
pub enum Label {
    Number(i64),
    Text(String),
}

impl Label {
    /// The label written as `text`: `860` is a number, but `0860` is a name of its own.
    pub fn parse(text: &str) -> Self {
        match text.parse::<i64>() {
            Ok(number) if number.to_string() == text => Self::Number(number),
            _ => Self::Text(text.to_owned()),
        }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

/// What a file holds.
pub struct Topology {
    /// Sorted by label, so the order of lines does not matter. The file may fix an identifier.
    pub nodes: Vec<(Label, Option<u32>)>,
    /// By places in `nodes`, with any repeats and self-loops.
    pub links: Vec<(u32, u32)>,
}

#[derive(Default)]
pub struct Builder<'a> {
    pub text: &'a str,
    /// Each node's place in `nodes`.
    pub by_label: FxHashMap<Label, u32>,
    /// Each one's label and identifier, and where the text first names it.
    pub nodes: Vec<(Label, Option<u32>, usize)>,
    pub links: Vec<(u32, u32)>,
    by_id: FxHashMap<u32, u32>,
}

impl Builder<'_> {
    /// Declares a node, perhaps again. Empty `bits` fix nothing.
    pub fn node(&mut self, offset: usize, name: &str, bits: &str) -> Result<u32> {
        if name.trim().is_empty() {
            bail!("a node's name is empty");
        }
        let label = Label::parse(name);
        let index = *self.by_label.entry(label).or_insert_with_key(|label| {
            self.nodes.push((label.clone(), None, offset));
            self.nodes.len() as u32 - 1
        });
        if self.nodes.len() > MAX_NODES {
            bail!("the network is over the limit of {MAX_NODES} nodes");
        } else if bits.is_empty() {
            return Ok(index);
        } else if bits.contains(|bit| bit != '0' && bit != '1') {
            bail!("node '{name}' has the bits '{bits}'; write only 0 and 1");
        } else if let length @ 33.. = bits.len() {
            bail!("node '{name}' has {length} bits; an identifier holds 32");
        }
        let id = u32::from_str_radix(bits, 2)? << (32 - bits.len());
        if *self.nodes[index as usize].1.get_or_insert(id) != id {
            bail!("node '{name}' was declared before with other bits");
        } else if let Some(other) = self.by_id.insert(id, index).filter(|&other| other != index) {
            let other = &self.nodes[other as usize].0;
            bail!(
                "node '{name}' has the same identifier as node '{other}': {bits} followed by zeros"
            );
        }
        Ok(index)
    }

    /// Adds a link, and its ends if they are new.
    pub fn link(&mut self, offset: usize, source: &str, target: &str) -> Result<()> {
        let source = self.node(offset, source, "")?;
        let target = self.node(offset, target, "")?;
        let full = "the links are over the limit of the machine's memory or ulimit -v";
        self.links.try_reserve(1).ok().context(full)?;
        self.links.push((source, target));
        Ok(())
    }

    pub fn finish(mut self) -> Result<Topology> {
        ensure!(!self.nodes.is_empty(), "the file has no nodes");
        let mut odd_spellings = FxHashMap::default();
        for (label, _, offset) in &self.nodes {
            let Some(plain) = plain_spelling(label).filter(|plain| plain != label) else {
                continue;
            };
            let known = self.by_label.get_key_value(&plain).map(|(label, _)| label);
            if let Some(other) = known.or(odd_spellings.insert(plain, label)) {
                let cause = "may be one node or two; spell them alike or rename one";
                let cause = format!("'{label}' and '{other}' {cause}");
                bail!(fault(self.text, *offset, cause));
            }
        }
        self.nodes.sort_unstable();
        let mut place = vec![0; self.nodes.len()];
        for (sorted, (label, ..)) in (0..).zip(&self.nodes) {
            place[self.by_label[label] as usize] = sorted;
        }
        let nodes = self.nodes.into_iter().map(|(label, id, _)| (label, id));
        let renumber = |(a, b)| (place[a as usize], place[b as usize]);
        Ok(Topology {
            nodes: nodes.collect(),
            links: self.links.into_iter().map(renumber).collect(),
        })
    }
}

/// A name without padding, with composed accents, and as a whole number if it is one, like `7.0`.
fn plain_spelling(label: &Label) -> Option<Label> {
    let Label::Text(name) = label else {
        return None;
    };
    let name: String = name.trim().nfkc().collect();
    let whole = name.strip_suffix(".0").or(name.strip_suffix(".00"));
    let number = whole.unwrap_or(&name).parse();
    Some(number.map_or(Label::Text(name), Label::Number))
}
