//! Tells an edge list's links from its title and header, and from lines that only look like links.

use anyhow::{bail, Result};
use rustc_hash::FxHashSet;

use super::edge_list::Rows;
use super::fault;
use crate::numbers::loose;
use crate::table::Row;
use crate::text::rank;

const SOURCES: &str =
    "source src from start origin sender tx left tail parent u i node1 nodea id1 vertex1";
const TARGETS: &str =
    "target dst dest destination to end receiver rx right head child neighbor v j node2 nodeb id2 vertex2";
const NAME_THEM: &str = "add a header with source and target";

/// The rows above the links, the columns of a link's ends, and the header that names those.
type Layout = (usize, [usize; 2], Option<Vec<String>>);

pub fn find(rows: Rows) -> Result<Layout> {
    let top = Vec::from_iter(rows.after(0).take(10));
    let Some(first) = top.first() else {
        return Ok((0, [0, 1], None));
    };
    if let Some(format) = other_format(rows, &top) {
        let cause = format!("this is {format}; save it as an edge list, GraphML or node-link JSON");
        bail!(fault(rows.0, first.offset, cause));
    }
    for (index, row) in top.iter().enumerate() {
        let Some(ends) = column(row, SOURCES)
            .zip(column(row, TARGETS))
            .map(<[_; 2]>::from)
        else {
            continue;
        };
        // `u v` is a link if other rows speak of `u` or `w`, and so is a title that names nodes.
        let is_node = |name: &str| {
            let mut titles = top[..index].iter().flat_map(|title| names(title, [0, 1]));
            names(row, ends).any(|heading| alike(name, heading)) || titles.any(|n| n == name)
        };
        let others = || rows.after(index).filter(|other| other.fields != row.fields);
        let is_header = match others().next() {
            Some(_) => !others().any(|other| names(&other, ends).any(is_node)),
            None => row.cell(ends[0]).eq_ignore_ascii_case("source"),
        };
        if is_header {
            return Ok((index, ends, Some(row.fields.clone())));
        }
    }
    let start = usize::from(top.len() > 1 && is_unknown_header(rows, first));
    let has_weight = names(first, [0, 1]).any(|name| name.eq_ignore_ascii_case("weight"));
    if has_weight || start == 1 && first.cell(0).is_empty() {
        let cause = "cannot tell which columns hold the ends; name them source and target";
        bail!(fault(rows.0, first.offset, cause));
    }
    let counts = rows.0.starts_with("%%MatrixMarket") && top.len() > start + 1;
    match doubt(rows, &top[start], start).filter(|_| !counts) {
        Some(cause) => bail!(fault(rows.0, top[start].offset, cause)),
        None => Ok((start + usize::from(counts), [0, 1], None)),
    }
}

/// The column with the most telling of the `known` names. `Source_Node_ID` counts as `source`.
fn column(row: &Row, known: &str) -> Option<usize> {
    let ranks = row.fields.iter().zip(0..).filter_map(|(heading, column)| {
        let word = heading
            .to_lowercase()
            .replace(|c: char| !c.is_alphanumeric(), "");
        let stem = ["id", "name", "node"]
            .into_iter()
            .fold(&*word, str::trim_end_matches);
        Some((rank(known, stem)?, column))
    });
    Some(ranks.min()?.1)
}

/// Whether two names differ in their last character at most, as `node1` and `node3` do.
fn alike(name: &str, heading: &str) -> bool {
    has_letter(name) && name.strip_suffix(|_| true) == heading.strip_suffix(|_| true)
}

/// Whether `first` has words where all the other rows have numbers or addresses.
fn is_unknown_header(rows: Rows, first: &Row) -> bool {
    let is_new = |name: &str| names(first, [0, 1]).all(|heading| heading != name);
    let is_numbered = |row: Row| !names(&row, [0, 1]).any(has_letter);
    let is_weighted = |row: Row| is_number(row.cell(2)) && names(&row, [0, 1]).all(is_new);
    let names_weights = first.fields.len() > 2 && !is_number(first.cell(2));
    names(first, [0, 1]).all(|name| name.is_empty() || has_letter(name))
        && (rows.after(1).all(is_numbered) || names_weights && rows.after(1).all(is_weighted))
}

/// The format, if it is one whose lines would pass for links.
fn other_format(rows: Rows, top: &[Row]) -> Option<&'static str> {
    let line = top[0].fields.join(" ").to_lowercase();
    let fields = || top.iter().take(4).flat_map(|row| &row.fields);
    let opens = |bracket| line.contains(bracket) || fields().any(|f| f.ends_with(bracket));
    let is_problem = |r: Row| r.cell(0) == "p" && r.fields.len() == 4 && is_number(r.cell(2));
    // A square of numbers with a zero diagonal, perhaps with names around it.
    let is_matrix = |margin: usize| {
        let (mut size, mut width) = (0, 0);
        let fits = rows.after(margin).all(|row| {
            let cells = row.fields.get(margin..).unwrap_or_default();
            (size, width) = (size + 1, cells.len());
            row.cell(margin + size - 1).parse() == Ok(0.0) && cells.iter().all(|c| is_number(c))
        });
        fits && size == width && size > 2
    };
    match line.split([' ', '{', '[']).next()? {
        "graph" | "digraph" | "strict" if opens('{') => Some("DOT"),
        "graph" | "creator" if opens('[') => Some("GML"),
        "*vertices" | "*network" => Some("Pajek"),
        _ if rows
            .after(0)
            .find(|row| row.cell(0) != "c")
            .is_some_and(is_problem) =>
        {
            Some("DIMACS")
        }
        _ => (is_matrix(0) || is_matrix(1)).then_some("an adjacency matrix"),
    }
}

/// Why the rows from `first`, which has `start` above it, may be something other than links.
fn doubt(rows: Rows, first: &Row, start: usize) -> Option<String> {
    Some(if first.cell(1) == "CONN" {
        "these are the ONE's timed contacts; a topology has no times, so list the links of one moment".into()
    } else if let Some((nodes, links)) = as_counts(first, rows.after(start + 1)) {
        format!("this line may be a link, or may count {nodes} nodes and {links} links; put # before it, or {NAME_THEM}")
    } else if first.fields.len() > 2 && ends_are_shifted(rows.after(start).take(10_000).collect()) {
        format!("the second and third columns seem to hold the links, and the first a time or a kind; {NAME_THEM}")
    } else {
        return None;
    })
}

/// The counts that `first` would give, if they fit the `rest`. A matrix gives its nodes twice.
fn as_counts(first: &Row, rest: impl Iterator<Item = Row>) -> Option<(usize, usize)> {
    let numbers: Option<Vec<usize>> = first.fields.iter().map(|f| f.parse().ok()).collect();
    let (nodes, links) = match numbers?[..] {
        [nodes, links] => (nodes, links),
        [nodes, again, links] if nodes == again => (nodes, links),
        _ => return None,
    };
    let fits = |row: Row| names(&row, [0, 1]).all(|n| n.parse().is_ok_and(|n: usize| n <= nodes));
    let count: usize = rest.map(|row| fits(row).then_some(1)).sum::<Option<_>>()?;
    // Some list each link both ways.
    ((count == links || count == links.saturating_mul(2)) && links > 1).then_some((nodes, links))
}

/// Whether the second column shares its names with the third, and not with the first.
fn ends_are_shifted(rows: Vec<Row>) -> bool {
    let cells = |column: usize| rows.iter().filter_map(move |row| row.fields.get(column));
    let [first, second, third] = [0, 1, 2].map(|column| FxHashSet::from_iter(cells(column)));
    let ascends = cells(0)
        .filter_map(|cell| cell.parse::<f64>().ok())
        .is_sorted();
    let is_time_or_kind = first.iter().all(|name| is_number(name)) && ascends || first.len() <= 2;
    let [before, after] = [&first, &third].map(|other| second.intersection(other).count());
    is_time_or_kind && after > 1 && 2 * after >= third.len() && 4 * before < after
}

fn names(row: &Row, ends: [usize; 2]) -> impl Iterator<Item = &str> {
    ends.into_iter()
        .filter_map(|end| Some(row.fields.get(end)?.as_str()))
}

fn has_letter(text: &str) -> bool {
    text.contains(char::is_alphabetic) && !(text.contains(['+', '-']) && is_number(text))
}

pub fn is_number(text: &str) -> bool {
    loose(text).is_some()
}
