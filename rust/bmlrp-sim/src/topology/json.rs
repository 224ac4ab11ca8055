//! Node-link JSON, as NetJSON NetworkGraph, meshviewer, meshnet-lab and networkx write it.

use std::borrow::Cow;

use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::Value;

use super::builder::Builder;
use super::{line_offset, offset_in, Fault};
use crate::network::Label;

// Values stay slices of the file until they are needed, so that a fault can name its place.
#[derive(Default, Deserialize)]
#[serde(expecting = "an object with \"nodes\" and \"links\"")]
struct Graph<'a> {
    #[serde(borrow)]
    nodes: Option<Vec<&'a RawValue>>,
    #[serde(borrow)]
    links: Option<Vec<&'a RawValue>>,
    #[serde(borrow)]
    edges: Option<Vec<&'a RawValue>>,
}

#[derive(Deserialize)]
struct Node<'a> {
    #[serde(borrow)]
    id: Option<&'a RawValue>,
    /// Meshviewer's name for it.
    #[serde(borrow)]
    node_id: Option<&'a RawValue>,
    #[serde(borrow)]
    bits: Option<&'a RawValue>,
}

#[derive(Deserialize)]
#[serde(expecting = "a link: an object with \"source\" and \"target\", or a pair")]
struct Link<'a> {
    #[serde(borrow, alias = "from")]
    source: &'a RawValue,
    #[serde(borrow, alias = "to")]
    target: &'a RawValue,
}

pub(super) fn read(text: &str, builder: &mut Builder) -> Result<(), Fault> {
    let text = &*without_non_numbers(text);
    let file = File(text);
    let graph = if text.trim_start().starts_with('[') {
        Graph {
            links: Some(file.parse(text)?),
            ..Graph::default()
        }
    } else {
        file.parse(text)?
    };
    let links = match (graph.links, graph.edges) {
        (Some(links), Some(edges)) if !links.is_empty() && !edges.is_empty() => {
            let cause = "the file has both \"links\" and \"edges\"; keep one";
            return Err(Fault::at(file.offset(edges[0]), cause));
        }
        (None, None) => {
            let cause = "the top object has neither \"links\" nor \"edges\"";
            return Err(Fault::at(offset_in(text, text.trim_start()), cause));
        }
        (links, edges) => [links, edges]
            .into_iter()
            .flatten()
            .flatten()
            .collect::<Vec<_>>(),
    };

    for raw in graph.nodes.unwrap_or_default() {
        let node = if raw.get().starts_with('{') {
            file.parse(raw.get())?
        } else {
            Node {
                id: Some(raw),
                node_id: None,
                bits: None,
            }
        };
        let no_id = || Fault::at(file.offset(raw), "a node has no \"id\"");
        let id = node.id.or(node.node_id).ok_or_else(no_id)?;
        let bits = node.bits.map(|bits| file.bits(bits)).transpose()?;
        builder.node(file.offset(raw), &file.name(id)?, &bits.unwrap_or_default())?;
    }
    let declared = builder.labels().len();
    for &raw in &links {
        let link = file.link(raw)?;
        builder.link(
            file.offset(raw),
            &file.name(link.source)?,
            &file.name(link.target)?,
        )?;
    }

    // Old networkx and d3 files name a link's ends by their places in "nodes".
    let is_place = |l: &Label| matches!(*l, Label::Number(n) if (0..declared as i64).contains(&n));
    let undeclared_are_places = builder.labels().skip(declared).all(is_place);
    match links.first() {
        Some(first) if undeclared_are_places && !builder.links_any_of_first(declared) => {
            let cause = "the links seem to give places in \"nodes\"; write each node's \"id\"";
            Err(Fault::at(file.offset(first), cause))
        }
        _ => Ok(()),
    }
}

/// Python writes `NaN` and `Infinity`, which JSON lacks. Each becomes an empty object of the same
/// length, which does no harm where it is ignored and is refused as a name.
fn without_non_numbers(text: &str) -> Cow<'_, str> {
    let (mut mended, mut quoted, mut escaped) = (Cow::Borrowed(text), false, false);
    for (at, byte) in text.bytes().enumerate() {
        quoted ^= byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        if !quoted && matches!(byte, b'N' | b'I' | b'-') {
            let words = ["NaN", "Infinity", "-Infinity"].into_iter();
            if let Some(length) = words
                .filter(|word| mended[at..].starts_with(word))
                .map(str::len)
                .next()
            {
                mended
                    .to_mut()
                    .replace_range(at..at + length, &format!("{:length$}", "{}"));
            }
        }
    }
    mended
}

#[derive(Clone, Copy)]
struct File<'a>(&'a str);

impl<'a> File<'a> {
    fn offset(self, value: &RawValue) -> usize {
        offset_in(self.0, value.get())
    }

    /// Parses a slice of the file.
    fn parse<T: Deserialize<'a>>(self, part: &'a str) -> Result<T, Fault> {
        serde_json::from_str(part).map_err(|error| {
            let (line, column) = (error.line(), error.column());
            let within = line_offset(part, line) + column.saturating_sub(1);
            let message = error.to_string();
            let cause = message.trim_end_matches(&format!(" at line {line} column {column}"));
            let kind = if error.is_data() {
                ""
            } else {
                "not valid JSON: "
            };
            Fault::at(offset_in(self.0, part) + within, format!("{kind}{cause}"))
        })
    }

    fn link(self, raw: &'a RawValue) -> Result<Link<'a>, Fault> {
        if !raw.get().starts_with('[') {
            return self.parse(raw.get());
        }
        match self.parse::<Vec<&RawValue>>(raw.get())?[..] {
            [source, target] | [source, target, _] => Ok(Link { source, target }),
            _ => {
                let cause = "a link in brackets holds two nodes and perhaps a weight";
                Err(Fault::at(self.offset(raw), cause))
            }
        }
    }

    fn name(self, raw: &'a RawValue) -> Result<String, Fault> {
        match self.parse(raw.get())? {
            Value::String(name) => Ok(name),
            // A table library turns a column of whole numbers into 1.0, 2.0 and so on.
            Value::Number(_) => Ok(raw.get().trim_end_matches(".0").to_owned()),
            // networkx names the nodes of a grid by tuples.
            tuple @ Value::Array(_) => Ok(tuple.to_string()),
            _ => {
                let cause = "a node's id must be a string or a number";
                Err(Fault::at(self.offset(raw), cause))
            }
        }
    }

    fn bits(self, raw: &'a RawValue) -> Result<String, Fault> {
        let cause = "\"bits\" must be a string, such as \"0110\"";
        self.parse(raw.get())
            .map_err(|_| Fault::at(self.offset(raw), cause))
    }
}
