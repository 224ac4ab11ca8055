//! Inet and Rocketfuel, which ns-3's `topology-read` takes. Its third format, Orbis, is an edge list.

use super::builder::Builder;
use super::header::is_number;
use super::{offset_in, Fault};

type Line<'a> = (usize, Vec<&'a str>);

fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let content = text
        .lines()
        .filter(|line| !line.trim().is_empty() && !line.starts_with('#'));
    content.map(|line| (offset_in(text, line), line.split_whitespace().collect()))
}

/// Reads `text` if it is in one of these formats, and says whether it is.
pub(super) fn read(text: &str, builder: &mut Builder) -> Result<bool, Fault> {
    let Some((_, first)) = lines(text).next() else {
        return Ok(false);
    };
    if first.get(1).is_some_and(|place| place.starts_with('@')) && first.contains(&"->") {
        lines(text).try_for_each(|line| router(line, builder))?;
    } else if are_weights(text) {
        lines(text).try_for_each(|(offset, words)| builder.link(offset, words[0], words[1]))?;
    } else if let Some(counts) = inet_counts(text, &first) {
        inet(text, counts, builder)?;
    } else {
        return Ok(false);
    }
    Ok(true)
}

/// Rocketfuel's weights name routers by their cities, with commas that separate nothing. A file
/// without such commas is an edge list like any other.
fn are_weights(text: &str) -> bool {
    lines(text).all(|(_, words)| is_weighted_link(&words))
        && lines(text).any(|(_, words)| words[0].contains(',') || words[1].contains(','))
}

fn is_weighted_link(words: &[&str]) -> bool {
    let is_router = |name: &str| {
        !name.contains(['"', ';'])
            && name.starts_with(char::is_alphabetic)
            && name.ends_with(|c: char| c.is_ascii_digit())
    };
    matches!(words, [a, b, weight] if is_router(a) && is_router(b) && is_number(weight))
}

/// A line of a Rocketfuel map. As in ns-3, only routers of radius 0 add their links.
fn router((offset, words): Line<'_>, builder: &mut Builder) -> Result<(), Fault> {
    // A negative number names a router of another network.
    if words[0].starts_with('-') {
        return Ok(());
    }
    let radius = words
        .last()
        .and_then(|last| last.strip_prefix('r')?.parse::<u8>().ok());
    let (Some(radius), true) = (radius, words.contains(&"->")) else {
        return Err(Fault::at(
            offset,
            "expected a router as 'id @place (count) -> <id> ... =name r0'",
        ));
    };
    if radius == 0 {
        builder.node(offset, words[0], "")?;
        for other in words
            .iter()
            .filter_map(|word| word.strip_prefix('<')?.strip_suffix('>'))
        {
            builder.link(offset, words[0], other)?;
        }
    }
    Ok(())
}

/// Inet begins with the numbers of nodes and links, and then places node 0, node 1 and so on.
fn inet_counts(text: &str, first: &[&str]) -> Option<(usize, usize)> {
    let [nodes, links] = first else {
        return None;
    };
    let (nodes, links) = (nodes.parse().ok()?, links.parse().ok()?);
    let places = lines(text).skip(1).take(nodes).zip(0usize..);
    let placed =
        places.take_while(|((_, words), node)| words.len() == 3 && words[0].parse() == Ok(*node));
    (nodes > 1 && placed.count() == nodes).then_some((nodes, links))
}

fn inet(text: &str, (nodes, links): (usize, usize), builder: &mut Builder) -> Result<(), Fault> {
    let found = lines(text).count() - 1 - nodes;
    if found != links {
        let cause = format!(
            "this looks like Inet's format with {nodes} nodes and {links} links, but {found} links follow; \
             if it is an edge list, add a header with source and target"
        );
        return Err(Fault::at(0, cause));
    }
    let is_node = |name: &str| name.parse().is_ok_and(|node: usize| node < nodes);
    for (index, (offset, words)) in lines(text).skip(1).enumerate() {
        match words[..] {
            [node, ..] if index < nodes => builder.node(offset, node, "")?,
            [a, b] | [a, b, _] if is_node(a) && is_node(b) => builder.link(offset, a, b)?,
            _ => {
                return Err(Fault::at(
                    offset,
                    format!("expected a link between two of Inet's {nodes} nodes"),
                ))
            }
        }
    }
    Ok(())
}
