//! Edge lists: a link on each line.

use std::borrow::Cow;

use super::builder::Builder;
use super::header::{self, is_number, Layout};
use super::rows::{Row, Rows, MISSING_VALUES};
use super::{doubts, Fault};

pub(super) fn read(text: &str, builder: &mut Builder) -> Result<(), Fault> {
    let rows = Rows::new(text);
    refuse_other_formats(&rows)?;
    let Layout {
        start,
        ends,
        header,
    } = header::layout(&rows)?;
    let start = match header {
        Some(_) => start,
        None => doubts::first_link(text, &rows, start)?,
    };
    let mut first_width = None;
    for row in rows.from(start) {
        let mut row = row?;
        if header.is_none() && rows.separator == Some('\t') {
            // Leading tabs are indentation, unless the row would be short of fields without them.
            let indent = row
                .fields
                .iter()
                .take_while(|field| field.is_empty())
                .count();
            if row.fields.len() - indent >= first_width.unwrap_or(2) {
                row.fields.drain(..indent);
            }
        }
        let width = row.fields.len();
        let fault = |cause: String| Fault::at(row.offset, cause);
        match &header {
            // Files joined together repeat their header.
            Some(header) if header.fields == row.fields => continue,
            Some(header) if width > header.fields.len() => {
                return Err(fault(format!(
                    "{width} fields under a header of {}; put quotes around names with separators",
                    header.fields.len()
                )));
            }
            Some(_) => {}
            None => {
                let spaced = rows.separator.is_none();
                check_further_fields(&row, *first_width.get_or_insert(width), spaced)
                    .map_err(fault)?;
            }
        }
        let [source, target] = ends.map(|end| row.fields.get(end).map_or("", AsRef::as_ref));
        if source.is_empty() || target.is_empty() {
            let cause = "a link needs two nodes; name a node twice to declare it without links";
            return Err(fault(format!(
                "{cause} (found '{}')",
                row.fields.join("', '")
            )));
        }
        check_name(source).and(check_name(target)).map_err(fault)?;
        let (source, target) = (
            in_digits(source).map_err(fault)?,
            in_digits(target).map_err(fault)?,
        );
        builder.link(row.offset, &source, &target)?;
    }
    Ok(())
}

/// A whole number in place of its scientific notation, as spreadsheets, NumPy and R write it.
fn in_digits(name: &str) -> Result<Cow<'_, str>, String> {
    let Some((mantissa, _)) = name.split_once("E+").or_else(|| name.split_once("e+")) else {
        return Ok(name.into());
    };
    let Some(value) = name
        .parse::<f64>()
        .ok()
        .filter(|value| value.fract() == 0.0)
    else {
        return Ok(name.into());
    };
    let digits = format!("{value:.0}");
    // R shortens round numbers only. A spreadsheet rounds long ones.
    let exact = mantissa.replace('.', "").len().clamp(7, 15);
    match digits.len() <= exact {
        true => Ok(digits.into()),
        false => Err(format!("'{name}' has lost digits; save the column as text")),
    }
}

/// Without a header, fields after the second are skipped only where they cannot be nodes.
fn check_further_fields(row: &Row, first_width: usize, spaced: bool) -> Result<(), String> {
    let width = row.fields.len();
    if width != first_width && width.max(first_width) > 3 && width > 1 {
        return Err(format!(
            "{width} fields, but the first link has {first_width}; write one link on each line, \
             or add a header with source and target"
        ));
    }
    let third_is_word = row.fields.get(2).is_some_and(|third| !is_number(third));
    if spaced && third_is_word && (width > 3 || width != first_width) {
        return Err("cannot tell which words are the two nodes; put names in quotes".to_owned());
    }
    if width > 2 && ["-", "--", "->", "<->", "<-"].contains(&row.fields[1].as_ref()) {
        return Err(format!("'{}' is not a node; leave it out", row.fields[1]));
    }
    Ok(())
}

fn check_name(name: &str) -> Result<(), String> {
    let is_gap = |c: char| c.is_whitespace() || c == ';';
    if name.contains(is_gap)
        && name
            .split(is_gap)
            .all(|word| word.is_empty() || is_number(word))
    {
        return Err(format!(
            "'{name}' may be one node or two; use one kind of separator"
        ));
    }
    if MISSING_VALUES.contains(&name) || name == "-" {
        return Err(format!(
            "'{name}' stands for a missing value, not for a node"
        ));
    }
    Ok(())
}

/// Refuses formats whose lines would pass for links.
fn refuse_other_formats(rows: &Rows) -> Result<(), Fault> {
    let Some(first) = rows.from(0).next().transpose()? else {
        return Ok(());
    };
    let line = first.fields.join(" ").to_lowercase();
    let opens = |bracket: char| {
        let mut top = rows.from(0).flatten().take(4);
        top.any(|row| row.fields.iter().any(|field| field.ends_with(bracket)))
    };
    let format = match line.split([' ', '{', '[']).next() {
        Some("graph" | "digraph" | "strict") if line.contains('{') || opens('{') => "DOT",
        Some("graph" | "creator") if line.contains('[') || opens('[') => "GML",
        Some("*vertices" | "*network") => "Pajek",
        _ if is_dimacs(rows) => "DIMACS",
        _ if is_matrix(rows) => "an adjacency matrix",
        _ => return Ok(()),
    };
    let cause = format!("this is {format}; save it as an edge list, GraphML or node-link JSON");
    Err(Fault::at(first.offset, cause))
}

/// Whether comments are followed by a problem, such as `p edge 4 3`.
fn is_dimacs(rows: &Rows) -> bool {
    let first = rows.from(0).flatten().find(|row| row.fields[0] != "c");
    first.is_some_and(|row| {
        row.fields[0] == "p" && row.fields.len() == 4 && is_number(&row.fields[2])
    })
}

/// Whether the rows are a square of numbers with a zero diagonal, perhaps with names around it.
fn is_matrix(rows: &Rows) -> bool {
    [0, 1].into_iter().any(|margin| {
        let mut size = 0;
        let mut width = 0;
        let fits = rows.from(0).flatten().skip(margin).all(|row| {
            let cells = &row.fields[margin..];
            let diagonal = cells.get(size).and_then(|cell| cell.parse::<f64>().ok());
            (size, width) = (size + 1, cells.len());
            diagonal == Some(0.0) && cells.iter().all(|cell| is_number(cell))
        });
        fits && size == width && size > 2
    })
}
