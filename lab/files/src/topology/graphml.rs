//! GraphML, as networkx, igraph, Gephi and yEd write it.

use anyhow::{bail, Context, Result};

use super::{fault, Builder};
use crate::xml::walk;

pub fn read(text: &str, builder: &mut Builder) -> Result<()> {
    let locate = |(offset, why)| fault(text, text.trim_end().len().min(offset), why);
    let (mut bits_key, mut graphs) = (None, 0);
    let outline = walk(text.as_bytes(), |element| {
        let [id, name, owner] = element.values(["id", "attr.name", "for"])?;
        let is_bits = name.as_deref().or(id.as_deref()) == Some("bits")
            && matches!(owner.as_deref(), None | Some("node" | "all"));
        match (element.depth, element.name) {
            (0, "graphml") => {}
            (0, other) => bail!("the top element is <{other}>, not <graphml>"),
            (1, "graph") if graphs > 0 => bail!("a second <graph>; keep one"),
            (1, "graph") => graphs += 1,
            (1, "key") if is_bits && bits_key.is_none() => bits_key = id.map(String::from),
            _ => {}
        }
        Ok(())
    });
    outline.map_err(locate)?;

    // Groups nest graphs in nodes. For each element around: whether it is a graph, and its node.
    let mut around: Vec<(bool, Option<String>)> = Vec::new();
    let graph = walk(text.as_bytes(), |element| {
        let (name, offset) = (element.name, element.offset);
        let [id, source, target, key] = element.values(["id", "source", "target", "key"])?;
        let lack = |what| move || format!("this <{name}> has no {what}");
        let mut node = None;
        around.truncate(element.depth);
        match (around.last(), name) {
            (Some((true, _)), "node") => {
                let id = node.insert(id.with_context(lack("id"))?.into_owned());
                builder.node(offset, id, "")?;
            }
            (Some((true, _)), "edge") => {
                let source = source.with_context(lack("source"))?;
                builder.link(offset, &source, &target.with_context(lack("target"))?)?;
            }
            (Some((true, _)), "hyperedge") => {
                bail!("a <hyperedge>; write an <edge> for each pair that is linked")
            }
            (Some((_, Some(id))), "data")
                if key.as_deref() == bits_key.as_deref().or(Some("bits")) =>
            {
                builder.node(offset, id, element.text(text)?.trim())?;
            }
            _ => {}
        }
        around.push((name == "graph", node));
        Ok(())
    });
    graph.map_err(locate)
}
