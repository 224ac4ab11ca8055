//! Tells an edge list's title and header from its first links.

use super::rows::{Row, Rows};
use super::Fault;

/// How far down a header is looked for.
const TOP_ROWS: usize = 10;

const SOURCES: [&str; 16] = [
    "source", "src", "from", "start", "origin", "sender", "tx", "left", "tail", "parent", "u", "i",
    "node1", "nodea", "id1", "vertex1",
];
const TARGETS: [&str; 18] = [
    "target",
    "dst",
    "dest",
    "destination",
    "to",
    "end",
    "receiver",
    "rx",
    "right",
    "head",
    "child",
    "neighbor",
    "v",
    "j",
    "node2",
    "nodeb",
    "id2",
    "vertex2",
];

/// Where the links are.
pub(super) struct Layout<'a> {
    /// The offset of the first row that may be a link.
    pub start: usize,
    /// The columns of a link's two ends.
    pub ends: [usize; 2],
    /// The row that names those columns.
    pub header: Option<Row<'a>>,
}

pub(super) fn layout<'a>(rows: &Rows<'a>) -> Result<Layout<'a>, Fault> {
    let mut top: Vec<Row> = rows.from(0).take(TOP_ROWS).collect::<Result<_, _>>()?;
    let start = top.first().map_or(0, |row| row.offset);

    for (index, row) in top.iter().enumerate() {
        let Some(ends) = named_ends(row) else {
            continue;
        };
        // `u v` is a link if other rows speak of `u` or `w`, and so is a title that names nodes.
        let is_node = |name: &str| {
            ends.iter().any(|&end| alike(name, &row.fields[end]))
                || top[..index]
                    .iter()
                    .any(|title| names(title, [0, 1]).any(|n| n == name))
        };
        let mut others = rows
            .from(row.offset)
            .flatten()
            .filter(|r| r.fields != row.fields);
        let is_header = match others.next() {
            Some(next) => ![next]
                .into_iter()
                .chain(others)
                .any(|r| names(&r, ends).any(is_node)),
            None => row.fields[ends[0]].eq_ignore_ascii_case("source"),
        };
        if is_header {
            let (start, header) = (row.offset, Some(top.swap_remove(index)));
            return Ok(Layout {
                start,
                ends,
                header,
            });
        }
    }

    let start = match &top[..] {
        [first, ..] if names(first, [0, 1]).any(|name| name.eq_ignore_ascii_case("weight")) => {
            return Err(unclear_columns(first));
        }
        [first, second, ..] if is_unknown_header(rows, first, second) => {
            if first.fields[0].is_empty() {
                return Err(unclear_columns(first));
            }
            second.offset
        }
        _ => start,
    };
    Ok(Layout {
        start,
        ends: [0, 1],
        header: None,
    })
}

fn unclear_columns(header: &Row) -> Fault {
    let cause = "cannot tell which columns hold the ends; name them source and target";
    Fault::at(header.offset, cause)
}

/// The columns that `row` calls source and target, or the like.
fn named_ends(row: &Row) -> Option<[usize; 2]> {
    let column = |known: &[&str]| {
        let words = row.fields.iter().map(|field| essence(field));
        let ranks = words.map(|word| known.iter().position(|&name| name == word));
        let named = ranks
            .enumerate()
            .filter_map(|(column, rank)| Some((rank?, column)));
        named.min().map(|(_, column)| column)
    };
    Some([column(&SOURCES)?, column(&TARGETS)?])
}

/// `Source_Node_ID` becomes `source`.
fn essence(heading: &str) -> String {
    let mut word = heading.to_lowercase();
    word.retain(char::is_alphanumeric);
    let suffixes = ["id", "name", "node"].iter();
    let stem = suffixes.fold(word.as_str(), |word, suffix| word.trim_end_matches(suffix));
    stem.to_owned()
}

/// Whether two names differ in their last character at most, as `node1` and `node3` do.
fn alike(name: &str, heading: &str) -> bool {
    let stem = |text: &str| text.char_indices().last().map_or(0, |(at, _)| at);
    has_letter(name) && name[..stem(name)] == heading[..stem(heading)]
}

/// Whether `first` has words where all the other rows have numbers or addresses.
fn is_unknown_header(rows: &Rows, first: &Row, second: &Row) -> bool {
    let rest = || rows.from(second.offset).flatten();
    let numbered = || rest().all(|row| !names(&row, [0, 1]).any(has_letter));
    let weighted = || {
        let is_new = |name: &str| names(first, [0, 1]).all(|heading| heading != name);
        first.fields.get(2).is_some_and(|third| !is_number(third))
            && rest().all(|row| {
                row.fields.get(2).is_some_and(|w| is_number(w)) && names(&row, [0, 1]).all(is_new)
            })
    };
    let worded = names(first, [0, 1]).all(|name| name.is_empty() || has_letter(name));
    worded && (numbered() || weighted())
}

fn names<'r>(row: &'r Row, ends: [usize; 2]) -> impl Iterator<Item = &'r str> {
    ends.into_iter()
        .filter_map(|end| row.fields.get(end).map(AsRef::as_ref))
}

fn has_letter(text: &str) -> bool {
    text.contains(char::is_alphabetic) && !(text.contains(['+', '-']) && is_number(text))
}

/// Whether `text` is a number, with a decimal point or comma.
pub(super) fn is_number(text: &str) -> bool {
    text.replace(',', ".").parse::<f64>().is_ok()
}
