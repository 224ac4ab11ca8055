//! Edge lists without a header whose lines may be something other than links.

use rustc_hash::FxHashSet;

use super::header::is_number;
use super::rows::{Row, Rows};
use super::Fault;

const NAME_THEM: &str = "add a header with source and target";

/// Checks the rows from `start`, and gives the offset of the first link.
pub(super) fn first_link(text: &str, rows: &Rows<'_>, start: usize) -> Result<usize, Fault> {
    let mut top = rows.from(start).flatten();
    let (Some(first), second) = (top.next(), top.next()) else {
        return Ok(start);
    };
    let fault = |cause: String| Err(Fault::at(first.offset, cause));
    if first.fields.get(1).is_some_and(|word| word == "CONN") {
        return fault("these are the ONE's timed contacts; a topology has no times, so list the links of one moment".to_owned());
    }
    let Some(second) = second else {
        return Ok(start);
    };
    if text.starts_with("%%MatrixMarket") {
        return Ok(second.offset);
    }
    let rest = || rows.from(second.offset).flatten();
    if let Some((nodes, links)) = as_counts(&first, rest) {
        return fault(format!(
            "this line may be a link, or may count {nodes} nodes and {links} links; put # before it, or {NAME_THEM}"
        ));
    }
    if first.fields.len() > 2 && ends_are_shifted(rows, start) {
        return fault(format!(
            "the second and third columns seem to hold the links, and the first a time or a kind; {NAME_THEM}"
        ));
    }
    Ok(start)
}

/// The counts that `first` would give, if they fit the `rest`. A matrix gives its nodes twice.
fn as_counts<'a, I: Iterator<Item = Row<'a>>>(
    first: &Row<'_>,
    rest: impl Fn() -> I,
) -> Option<(usize, usize)> {
    let numbers: Option<Vec<usize>> = first
        .fields
        .iter()
        .map(|field| field.parse().ok())
        .collect();
    let (nodes, links) = match numbers?[..] {
        [nodes, links] => (nodes, links),
        [nodes, again, links] if nodes == again => (nodes, links),
        _ => return None,
    };
    let (mut count, mut highest) = (0, 0);
    for row in rest() {
        for end in row.fields.iter().take(2) {
            highest = end.parse::<usize>().ok()?.max(highest);
        }
        count += 1;
    }
    // Some list each link both ways.
    ((count == links || count == 2 * links) && highest <= nodes && links > 1)
        .then_some((nodes, links))
}

/// Whether the second column shares its names with the third, and not with the first.
fn ends_are_shifted(rows: &Rows<'_>, start: usize) -> bool {
    let mut columns: [FxHashSet<String>; 3] = Default::default();
    let (mut ascends, mut before) = (true, f64::MIN);
    for row in rows.from(start).flatten().take(10_000) {
        for (column, field) in columns.iter_mut().zip(&row.fields) {
            column.insert(field.to_string());
        }
        let value = row.fields[0].parse().unwrap_or(before);
        ascends &= std::mem::replace(&mut before, value) <= value;
    }
    let [first, second, third] = &columns;
    let is_time_or_kind = first.iter().all(|name| is_number(name)) && ascends || first.len() <= 2;
    let shared = |other: &FxHashSet<String>| second.intersection(other).count();
    is_time_or_kind
        && shared(third) > 1
        && 2 * shared(third) >= third.len()
        && 4 * shared(first) < shared(third)
}
