//! Node-link JSON, as NetJSON NetworkGraph, meshviewer, meshnet-lab and networkx write it.

use std::borrow::Cow;

use anyhow::{bail, Error, Result};
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::Value;

use super::{fault, offset_in, Builder, Label};

/// The fields that hold a node's further addresses, by which a link may name it.
const ADDRESSES: [&str; 5] = ["local_addresses", "addresses", "aliases", "address", "mac"];
/// Those that hold a name for people, which may be another node's id by chance.
const CAPTIONS: [&str; 3] = ["label", "name", "hostname"];

// Values stay slices of the file until they are needed, so that a fault can name its place.
#[derive(Deserialize)]
#[serde(expecting = "an object with \"nodes\" and \"links\"")]
#[serde(bound(deserialize = "'de: 'a"))]
struct Graph<'a> {
    nodes: Option<Vec<&'a RawValue>>,
    links: Option<Vec<&'a RawValue>>,
    edges: Option<Vec<&'a RawValue>>,
}

#[derive(Deserialize)]
#[serde(expecting = "a link: an object with \"source\" and \"target\", or a pair")]
struct Link<'a> {
    #[serde(borrow, alias = "from")]
    source: &'a RawValue,
    #[serde(borrow, alias = "to")]
    target: &'a RawValue,
}

/// For each further name in lower case: the nodes that have it, and the fields that say so.
type Aliases = FxHashMap<String, Vec<(String, &'static str)>>;

pub fn read(text: &str, builder: &mut Builder) -> Result<()> {
    let text = &*without_non_numbers(text);
    let (file, top) = (File(text), text.trim_start());
    let (nodes, links, edges) = match top.starts_with('[') {
        true => (None, Some(file.parse(top)?), None),
        false => file
            .parse(top)
            .map(|g: Graph| (g.nodes, g.links, g.edges))?,
    };
    let links: Vec<&RawValue> = match (links, edges) {
        (Some(links), Some(edges)) if !links.is_empty() && !edges.is_empty() => {
            bail!(file.fault(
                edges[0].get(),
                "the file has both \"links\" and \"edges\"; keep one"
            ))
        }
        (None, None) => {
            bail!(file.fault(top, "the top object has neither \"links\" nor \"edges\""))
        }
        (links, edges) => links
            .filter(|l| !l.is_empty())
            .or(edges)
            .unwrap_or_default(),
    };
    let mut aliases = Aliases::default();
    for raw in nodes.unwrap_or_default() {
        file.node(raw, builder, &mut aliases)?;
    }
    let declared = builder.nodes.len();
    for raw in links.iter().map(|raw| raw.get()) {
        let [source, target] = file.ends(raw)?.map(|end| {
            let name = file.name(end)?;
            node_called(name, builder, &aliases).map_err(|why| file.fault(end.get(), why))
        });
        let added = builder.link(offset_in(text, raw), &source?, &target?);
        added.map_err(|why| file.fault(raw, why))?;
    }

    // Old networkx and d3 files name a link's ends by their places in "nodes".
    let is_place = |l: &Label| matches!(*l, Label::Number(n) if (0..declared as i64).contains(&n));
    let is_apart = |&(a, b): &(u32, u32)| a.min(b) as usize >= declared;
    let are_places = builder.nodes[declared..].iter().all(|n| is_place(&n.0));
    if !links.is_empty() && are_places && builder.links.iter().all(is_apart) {
        let cause = "the links seem to give places in \"nodes\"; write each node's \"id\"";
        bail!(file.fault(links[0].get(), cause));
    }
    Ok(())
}

/// The id of the node that a link calls `name`. An id comes before any other node's address.
fn node_called(name: String, builder: &Builder, aliases: &Aliases) -> Result<String> {
    if aliases.is_empty() || builder.by_label.contains_key(&Label::parse(&name)) {
        return Ok(name);
    }
    let Some(owners @ [(node, key), ..]) = aliases.get(&name.to_lowercase()).map(Vec::as_slice)
    else {
        return Ok(name);
    };
    if let Some((other, _)) = owners.iter().find(|owner| owner.0 != *node) {
        bail!("'{name}' may be node '{node}' or node '{other}'; write the \"id\" of one");
    } else if CAPTIONS.contains(key) {
        bail!("'{name}' is no node's id, but the \"{key}\" of node '{node}'; write that id, or declare '{name}'");
    }
    Ok(node.clone())
}

/// Python writes `NaN` and `Infinity`, which JSON lacks. Each becomes an empty object of the same
/// length, which does no harm where it is ignored and is refused as a name.
fn without_non_numbers(text: &str) -> Cow<'_, str> {
    let (mut mended, mut quoted, mut escaped) = (Cow::Borrowed(text), false, false);
    for (at, byte) in text.bytes().enumerate() {
        quoted ^= byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        for word in ["NaN", "Infinity", "-Infinity"] {
            if !quoted && byte == word.as_bytes()[0] && mended[at..].starts_with(word) {
                let object = format!("{:1$}", "{}", word.len());
                mended.to_mut().replace_range(at..at + word.len(), &object);
            }
        }
    }
    mended
}

#[derive(Clone, Copy)]
struct File<'a>(&'a str);

impl<'a> File<'a> {
    fn fault(self, part: &str, cause: impl std::fmt::Display) -> Error {
        fault(self.0, offset_in(self.0, part), cause)
    }

    /// Parses a slice of the file.
    fn parse<T: Deserialize<'a>>(self, part: &'a str) -> Result<T> {
        serde_json::from_str(part).map_err(|error| {
            let (line, column, message) = (error.line(), error.column(), error.to_string());
            let above = part.split_inclusive('\n').take(line.saturating_sub(1));
            let within = above.map(str::len).sum::<usize>() + column.saturating_sub(1);
            let cause = message.trim_end_matches(&format!(" at line {line} column {column}"));
            let kind = if error.is_data() {
                ""
            } else {
                "not valid JSON: "
            };
            fault(
                self.0,
                offset_in(self.0, part) + within,
                kind.to_owned() + cause,
            )
        })
    }

    fn node(self, raw: &'a RawValue, builder: &mut Builder, aliases: &mut Aliases) -> Result<()> {
        let fields: FxHashMap<String, &RawValue> = match raw.get().starts_with('{') {
            true => self.parse(raw.get())?,
            false => FxHashMap::from_iter([("id".to_owned(), raw)]),
        };
        let field = |key: &str| fields.get(key).filter(|value| value.get() != "null");
        // `node_id` is meshviewer's name for it.
        let Some(id) = field("id").or(field("node_id")) else {
            bail!(self.fault(raw.get(), "a node has no \"id\""));
        };
        let (name, bits) = (self.name(id)?, field("bits").map_or("\"\"", |b| b.get()));
        let Ok(bits) = serde_json::from_str::<String>(bits) else {
            bail!(self.fault(bits, "\"bits\" must be a string, such as \"0110\""));
        };
        let added = builder.node(offset_in(self.0, raw.get()), &name, &bits);
        added.map_err(|why| self.fault(raw.get(), why))?;
        for key in ADDRESSES.into_iter().chain(CAPTIONS) {
            let values = match field(key).map(|raw| serde_json::from_str(raw.get())) {
                Some(Ok(Value::Array(values))) => values,
                one => Vec::from_iter(one.and_then(Result::ok)),
            };
            for alias in values.iter().filter_map(Value::as_str) {
                let owners = aliases.entry(alias.to_lowercase()).or_default();
                owners.push((name.clone(), key));
            }
        }
        Ok(())
    }

    fn ends(self, link: &'a str) -> Result<[&'a RawValue; 2]> {
        if !link.starts_with('[') {
            return self.parse(link).map(|l: Link| [l.source, l.target]);
        }
        match self.parse::<Vec<&RawValue>>(link)?[..] {
            [source, target] | [source, target, _] => Ok([source, target]),
            _ => bail!(self.fault(
                link,
                "a link in brackets holds two nodes and perhaps a weight"
            )),
        }
    }

    fn name(self, raw: &'a RawValue) -> Result<String> {
        match self.parse(raw.get())? {
            Value::String(name) => Ok(name),
            // A table library turns a column of whole numbers into 1.0, 2.0 and so on.
            Value::Number(_) => Ok(raw.get().trim_end_matches(".0").to_owned()),
            // networkx names the nodes of a grid by tuples.
            tuple @ Value::Array(_) => Ok(tuple.to_string()),
            _ => bail!(self.fault(raw.get(), "a node's id must be a string or a number")),
        }
    }
}
