//! Edge lists: a link on each line.

use anyhow::{bail, Result};

use super::header::{self, is_number};
use super::{fault, Builder};
use crate::table::{Row, Table};
use crate::text::rank;

/// What spreadsheets and table libraries write where a value is missing.
const MISSING: &str = "#N/A #REF! #VALUE! #DIV/0! #NAME? #NUM! NaN N/A n/a -";

/// A text and its separator.
#[derive(Clone, Copy)]
pub struct Rows<'a>(pub &'a str, u8);

impl<'a> Rows<'a> {
    /// Takes the first separator that most of the top lines have: names may hold commas.
    fn new(text: &'a str) -> Self {
        let on_most_lines = |&separator: &u8| {
            let top = Self(text, separator).table().take(1000).flatten();
            let votes = Vec::from_iter(top.map(|row| separates(&row.text, separator)));
            2 * votes.iter().filter(|&&vote| vote).count() >= votes.len().max(1)
        };
        Self(
            text,
            (*b"\t;,").into_iter().find(on_most_lines).unwrap_or(b' '),
        )
    }

    fn table(self) -> Table<&'a [u8]> {
        let mut table = Table::new(self.0.as_bytes(), self.1);
        table.remark = Some(is_remark);
        table
    }

    fn all(self) -> impl Iterator<Item = Result<Row>> + 'a {
        self.table().map(move |row| {
            let mut row = row?;
            // Editors mix tabs with spaces.
            let spaced = self.1 == b' ' || self.1 == b'\t' && !separates(&row.text, b'\t');
            if spaced && (separates(&row.text, b';') || separates(&row.text, b',')) {
                let cause =
                    "this line has a comma or semicolon, but most are split by spaces or tabs";
                bail!(fault(self.0, row.offset, cause));
            } else if spaced && !row.text.contains('"') {
                row.fields = row.text.split_whitespace().map(String::from).collect();
            } else if spaced {
                let again = Rows(&row.text, b' ')
                    .table()
                    .next()
                    .transpose()?
                    .unwrap_or_default();
                (row.fields, row.stray) = (again.fields, again.stray);
            }
            let cause = "there is text after this field's closing quote";
            match row.stray {
                Some(at) => bail!(fault(self.0, row.offset + at, cause)),
                None => Ok(row),
            }
        })
    }

    /// The sound rows, after the first so many.
    pub fn after(self, count: usize) -> impl Iterator<Item = Row> + 'a {
        self.all().skip(count).map_while(Result::ok)
    }
}

/// Whether `rest` is a comment, or networkx's attributes. `sep=;` tells Excel the separator.
fn is_remark(before: &str, rest: &str) -> bool {
    let spaced = before.ends_with(char::is_whitespace);
    let is_cell = || MISSING.split(' ').any(|value| rest.starts_with(value));
    match rest.as_bytes() {
        [b'{', b'\'' | b'"' | b'}', ..] => true,
        [b'/', b'/', ..] => spaced || before.is_empty(),
        // `Mast #2` is a name.
        [b'#', next, ..] if spaced && !next.is_ascii_digit() => true,
        [b'#' | b'%', ..] | [b's', b'e', b'p', b'=', ..] => before.trim().is_empty() && !is_cell(),
        _ => false,
    }
}

/// Whether `separator` stands between two fields of `line`.
fn separates(line: &str, separator: u8) -> bool {
    let (line, digit) = (line.trim_end(), |c: char| c.is_ascii_digit());
    let mut quoted = false;
    line.bytes().enumerate().any(|(at, byte)| {
        // An inch, as in `5" dish`, opens no quote.
        quoted ^= byte == b'"' && (quoted || !line[..at].ends_with(char::is_alphanumeric));
        if quoted || byte != separator {
            return false;
        }
        let (before, after) = (&line[..at], &line[at + 1..]);
        match separator {
            b'\t' if before.trim().is_empty() || before.trim().ends_with([',', ';']) => false,
            b'\t' => !after.trim().starts_with([',', ';']),
            // In `1 2 0,5` the comma belongs to the weight.
            b',' if before.ends_with(digit) && after.starts_with(digit) => {
                before.split_whitespace().nth(2).is_none()
            }
            _ => true,
        }
    })
}

pub fn read(text: &str, builder: &mut Builder) -> Result<()> {
    let rows = Rows::new(text);
    let (start, ends, header) = header::find(rows)?;
    let mut first_width = None;
    for row in rows.all().skip(start) {
        let mut row = row?;
        let mut take = || {
            let width = row.fields.len();
            match header.as_ref().map(|header| (header, header.len())) {
                // Files joined together repeat their header.
                Some((header, _)) if *header == row.fields => return Ok(()),
                Some((_, most)) if width > most => {
                    bail!("{width} fields under a header of {most}; put quotes around names with separators")
                }
                Some(_) => {}
                None => check_further_fields(&mut row.fields, &mut first_width, rows.1)?,
            }
            let [source, target] = ends.map(|end| row.cell(end));
            if source.is_empty() || target.is_empty() {
                let found = row.fields.join("', '");
                bail!("a link needs two nodes; name a node twice to declare it without links (found '{found}')");
            }
            builder.link(row.offset, &name(source)?, &name(target)?)
        };
        take().map_err(|why| fault(text, row.offset, why))?;
    }
    Ok(())
}

/// Without a header, fields after the second are skipped only where they cannot be nodes.
fn check_further_fields(row: &mut Vec<String>, first: &mut Option<usize>, mark: u8) -> Result<()> {
    // Leading tabs are indentation, unless the row would be short of fields without them.
    let indent = row.iter().take_while(|field| field.is_empty()).count();
    if mark == b'\t' && row.len() - indent >= first.unwrap_or(2) {
        row.drain(..indent);
    }
    let (width, first) = (row.len(), *first.get_or_insert(row.len()));
    if width != first && width.max(first) > 3 && width > 1 {
        bail!("{width} fields, but the first link has {first}; write one link on each line, or add a header with source and target");
    } else if mark == b' ' && width > 2 && !is_number(&row[2]) && (width > 3 || width != first) {
        bail!("cannot tell which words are the two nodes; put names in quotes");
    } else if width > 2 && rank("- -- -> <-> <-", &row[1]).is_some() {
        bail!("'{}' is not a node; leave it out", row[1]);
    }
    Ok(())
}

/// The name in `cell`: a whole number for the scientific notation of spreadsheets, NumPy and R.
fn name(cell: &str) -> Result<String> {
    let is_gap = |c: char| c.is_whitespace() || c == ';';
    if cell.contains(is_gap) && cell.split(is_gap).all(|w| w.is_empty() || is_number(w)) {
        bail!("'{cell}' may be one node or two; use one kind of separator");
    } else if cell.starts_with(['#', 'N', 'n', '-']) && rank(MISSING, cell).is_some() {
        bail!("'{cell}' stands for a missing value, not for a node");
    }
    let Some((mantissa, _)) = cell
        .split_once('+')
        .filter(|(m, _)| m.ends_with(['e', 'E']))
    else {
        return Ok(cell.to_owned());
    };
    // R shortens round numbers only. A spreadsheet rounds long ones.
    let exact = (mantissa.replace('.', "").len() - 1).clamp(7, 15);
    let whole = cell.parse().ok().filter(|value: &f64| value.fract() == 0.0);
    match whole.map(|value| format!("{value:.0}")) {
        Some(all) if all.len() > exact => {
            bail!("'{cell}' has lost digits; save the column as text")
        }
        digits => Ok(digits.unwrap_or(cell.to_owned())),
    }
}
