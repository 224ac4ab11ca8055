//! Inet and Rocketfuel, which ns-3's `topology-read` takes. Its third format, Orbis, is an edge list.

use anyhow::{bail, Result};

use super::{fault, offset_in, Builder};
use crate::numbers::loose;

fn lines(text: &str) -> impl Iterator<Item = Vec<&str>> {
    let content = text.lines().filter(|line| !line.starts_with('#'));
    let words = content.map(|line| Vec::from_iter(line.split_whitespace()));
    words.filter(|words| !words.is_empty())
}

/// Reads `text` if it is in one of these formats, and says whether it is.
pub fn read(text: &str, builder: &mut Builder) -> Result<bool> {
    let first = lines(text).next().unwrap_or_default();
    let is_map = first.get(1).is_some_and(|place| place.starts_with('@')) && first.contains(&"->");
    let inet = inet_counts(text, &first);
    if !is_map && inet.is_none() && !are_weights(text) {
        return Ok(false);
    } else if let Some((nodes, links)) = inet {
        let found = lines(text).count() - 1 - nodes;
        if found != links {
            bail!("this looks like Inet's format with {nodes} nodes and {links} links, but {found} links \
                   follow; if it is an edge list, add a header with source and target");
        }
    }
    for (index, words) in lines(text).enumerate() {
        let offset = offset_in(text, words[0]);
        let taken = match inet {
            Some(_) if index == 0 => Ok(()),
            Some((nodes, _)) if index <= nodes => builder.node(offset, words[0], "").map(drop),
            Some((nodes, _)) => inet_link(offset, &words, nodes, builder),
            None if is_map => router(offset, &words, builder),
            None => builder.link(offset, words[0], words[1]),
        };
        taken.map_err(|why| fault(text, offset, why))?;
    }
    Ok(true)
}

/// Rocketfuel's weights name routers by their cities, with commas that separate nothing. A file
/// without such commas is an edge list like any other.
fn are_weights(text: &str) -> bool {
    let is_router = |name: &str| {
        !name.contains(['"', ';'])
            && name.starts_with(char::is_alphabetic)
            && name.ends_with(|c: char| c.is_ascii_digit())
    };
    let is_link = |w: Vec<&str>| matches!(w[..], [a, b, c] if is_router(a) && is_router(b) && loose(c).is_some());
    lines(text).all(is_link) && lines(text).any(|w| w[0].contains(',') || w[1].contains(','))
}

/// A line of a Rocketfuel map. As in ns-3, only routers of radius 0 add their links.
fn router(offset: usize, words: &[&str], builder: &mut Builder) -> Result<()> {
    let radius = words[words.len() - 1].strip_prefix('r');
    match (radius.map(str::parse::<u8>), words.contains(&"->")) {
        // A negative number names a router of another network.
        _ if words[0].starts_with('-') => Ok(()),
        (Some(Ok(0)), true) => {
            builder.node(offset, words[0], "")?;
            let others = words.iter().filter_map(|word| word.strip_prefix('<'));
            let mut others = others.filter_map(|word| word.strip_suffix('>'));
            others.try_for_each(|other| builder.link(offset, words[0], other))
        }
        (Some(Ok(_)), true) => Ok(()),
        _ => bail!("expected a router as 'id @place (count) -> <id> ... =name r0'"),
    }
}

/// Inet begins with the numbers of nodes and links, and then places node 0, node 1 and so on.
fn inet_counts(text: &str, first: &[&str]) -> Option<(usize, usize)> {
    let [nodes, links] = <[&str; 2]>::try_from(first).ok()?;
    let (nodes, links) = (nodes.parse().ok()?, links.parse().ok()?);
    let places = lines(text).skip(1).zip(0..nodes);
    let placed = places.take_while(|(words, n)| words.len() == 3 && words[0].parse() == Ok(*n));
    (nodes > 1 && placed.count() == nodes).then_some((nodes, links))
}

fn inet_link(offset: usize, words: &[&str], nodes: usize, builder: &mut Builder) -> Result<()> {
    let is_node = |name: &str| name.parse().is_ok_and(|node: usize| node < nodes);
    match words {
        [a, b] | [a, b, _] if is_node(a) && is_node(b) => builder.link(offset, a, b),
        _ => bail!("expected a link between two of Inet's {nodes} nodes"),
    }
}
