//! GraphML, as networkx, igraph, Gephi and yEd write it.

use roxmltree::{Document, Node, ParsingOptions};

use super::builder::Builder;
use super::{line_offset, offset_in, Fault};

pub(super) fn read(text: &str, builder: &mut Builder) -> Result<(), Fault> {
    // XML allows nothing before its declaration, but editors and scripts put blank lines there.
    let xml = text.trim_start();
    let start = offset_in(text, xml);
    let options = ParsingOptions {
        allow_dtd: true,
        ..ParsingOptions::default()
    };
    let document =
        Document::parse_with_options(xml, options).map_err(|e| malformed(xml, start, &e))?;
    let offset = |element: Node| start + element.range().start;
    let root = document.root_element();
    if name(root) != "graphml" {
        let cause = format!("the top element is <{}>, not <graphml>", name(root));
        return Err(Fault::at(offset(root), cause));
    }
    if let Some(second) = children(root, "graph").nth(1) {
        return Err(Fault::at(offset(second), "a second <graph>; keep one"));
    }
    let bits_key = children(root, "key").find(|key| {
        let named = key.attribute("attr.name").or(key.attribute("id")) == Some("bits");
        named && matches!(key.attribute("for"), None | Some("node" | "all"))
    });
    let bits_key = bits_key
        .and_then(|key| key.attribute("id"))
        .unwrap_or("bits");

    // Groups nest graphs in nodes.
    let graphs = root
        .descendants()
        .filter(|&element| name(element) == "graph");
    for element in graphs.flat_map(|graph| graph.children()) {
        let required = |attribute: &str| {
            let cause = || format!("this <{}> has no {attribute}", name(element));
            element
                .attribute(attribute)
                .ok_or_else(|| Fault::at(offset(element), cause()))
        };
        match name(element) {
            "node" => {
                let data = children(element, "data").find(|d| d.attribute("key") == Some(bits_key));
                let bits = data.and_then(|data| data.text()).unwrap_or_default();
                builder.node(offset(element), required("id")?, bits.trim())?;
            }
            "edge" => builder.link(offset(element), required("source")?, required("target")?)?,
            "hyperedge" => {
                let cause = "a <hyperedge>; write an <edge> for each pair that is linked";
                return Err(Fault::at(offset(element), cause));
            }
            _ => {}
        }
    }
    Ok(())
}

fn malformed(xml: &str, start: usize, error: &roxmltree::Error) -> Fault {
    use roxmltree::Error::{UnclosedRootNode, UnexpectedEndOfStream};
    let position = error.pos();
    let within = if matches!(error, UnclosedRootNode | UnexpectedEndOfStream) {
        xml.trim_end().len()
    } else {
        let line = line_offset(xml, position.row as usize);
        let before = xml[line..].chars().take(position.col as usize - 1);
        line + before.map(char::len_utf8).sum::<usize>()
    };
    let cause = error.to_string().replace(&format!(" at {position}"), "");
    Fault::at(start + within, format!("not valid XML: {cause}"))
}

/// An element's name without its namespace.
fn name<'a>(element: Node<'a, '_>) -> &'a str {
    element.tag_name().name()
}

fn children<'a, 'x>(parent: Node<'a, 'x>, tag: &'a str) -> impl Iterator<Item = Node<'a, 'x>> {
    parent.children().filter(move |&child| name(child) == tag)
}
