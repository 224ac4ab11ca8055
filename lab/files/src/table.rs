//! The rows of any table: CSV, with the padding and the remarks that people add to it.

use std::io::BufRead;

use anyhow::{bail, Context, Result};
use csv_core::{ReadFieldResult, ReaderBuilder, Terminator};

use crate::text::add_line;

/// A field takes many times the memory of its separator.
const MOST_FIELDS: usize = 1_000_000;

/// A line with at least one field. A line break in quotes does not end it.
#[derive(Clone, Default)]
pub struct Row {
    /// The number of its first line, and the bytes before that.
    pub line: usize,
    pub offset: usize,
    /// As written, without its remark.
    pub text: String,
    /// Without quotes and padding, and without empty ones at the end.
    pub fields: Vec<String>,
    /// Where in `text` a field begins that goes on after its closing quote.
    pub stray: Option<usize>,
}

impl Row {
    /// A field, which is empty beyond the last.
    pub fn cell(&self, column: usize) -> &str {
        self.fields.get(column).map_or("", String::as_str)
    }
}

pub struct Table<R> {
    /// Whether the rest of a line, outside quotes, is a remark. It is given what came before, too.
    pub remark: Option<fn(&str, &str) -> bool>,
    source: R,
    separator: char,
    csv: csv_core::Reader,
    field: Vec<u8>,
    /// The lines and the bytes read.
    read: (usize, usize),
}

impl<R: BufRead> Table<R> {
    /// A space as the `separator` stands for any run of spaces and tabs.
    pub fn new(source: R, separator: u8) -> Self {
        let other = Terminator::Any(if separator == b' ' { b'\t' } else { b'\n' });
        let mut csv = ReaderBuilder::new();
        csv.delimiter(separator).terminator(other);
        Self {
            remark: None,
            source,
            separator: separator.into(),
            csv: csv.build(),
            field: Vec::new(),
            read: (0, 0),
        }
    }

    /// Gives each row below the `top` lines to `take`, and names the line of one that it refuses.
    pub fn each_row(mut self, top: usize, mut take: impl FnMut(&Row) -> Result<()>) -> Result<()> {
        let mut row = Row::default();
        while self.read.0 < top && self.add_line(&mut String::new())? {}
        while self.read_row(&mut row)? {
            take(&row).with_context(|| format!("line {}", row.line))?;
        }
        Ok(())
    }

    /// Adds a line to `text`, with a separator for its line feed, so that all fields end alike.
    fn add_line(&mut self, text: &mut String) -> Result<bool> {
        let length = add_line(&mut self.source, text)?;
        self.read = (self.read.0 + 1, self.read.1 + length);
        text.truncate(text.len() - usize::from(text.ends_with('\n')));
        text.push(self.separator);
        Ok(length > 0)
    }

    fn read_row(&mut self, row: &mut Row) -> Result<bool> {
        let separator = self.separator;
        let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\x1a');
        let is_padding = |c: char| is_blank(c) && (c != separator || c == ' ');
        let (mut at, mut count, mut width) = (0, 0, 0);
        row.text.clear();
        loop {
            let start = row.text.len() - row.text[at..].trim_start_matches(is_padding).len();
            if start == row.text.len() && width > 0 {
                row.fields.truncate(width);
                row.text.pop();
                return Ok(true);
            } else if start == row.text.len() {
                (row.line, row.offset, row.stray) = (self.read.0 + 1, self.read.1, None);
                (at, count) = (0, 0);
                row.text.clear();
                match self.add_line(&mut row.text)? {
                    true => continue,
                    false => return Ok(false),
                }
            }
            let (end, length) = self.read_field(row, start)?;
            if let Some(remark) = self.find_remark(&row.text, start, end) {
                row.text.truncate(remark);
                row.text.push(separator);
                continue;
            }
            let raw = &row.text[start..end - 1];
            let mut field = raw;
            if raw.starts_with('"') {
                field = std::str::from_utf8(&self.field[..length])?;
                let requoted = length + field.matches('"').count() + 2;
                let is_stray = requoted != raw.len() || !raw.trim_end().ends_with('"');
                row.stray = row.stray.or(is_stray.then_some(start));
            }
            (at, count) = (end, count + 1);
            if count > MOST_FIELDS {
                bail!("line {}: over the limit of {MOST_FIELDS} fields", row.line);
            } else if count > row.fields.len() {
                row.fields.push(String::new());
            }
            let field = field.trim_matches(is_blank);
            field.clone_into(&mut row.fields[count - 1]);
            width = if field.is_empty() { width } else { count };
        }
    }

    /// Unquotes the field at `start` into `self.field`. Gives where it ends, and its length.
    fn read_field(&mut self, row: &mut Row, start: usize) -> Result<(usize, usize)> {
        let (mut end, mut length) = (start, 0);
        self.csv.reset();
        loop {
            if self.field.len() <= row.text.len() {
                self.field.resize(row.text.len() + 1, 0);
            }
            let (from, into) = (&row.text.as_bytes()[end..], &mut self.field[length..]);
            let (result, read, written) = self.csv.read_field(from, into);
            (end, length) = (end + read, length + written);
            if result != ReadFieldResult::InputEmpty {
                return Ok((end, length));
            }
            // The line has ended within quotes.
            self.field[length - 1] = b'\n';
            row.text.replace_range(end - 1.., "\n");
            if !self.add_line(&mut row.text)? {
                let column = row.text[..start].chars().count() + 1;
                bail!(
                    "line {}, column {column}: this quote is not closed",
                    row.line
                );
            }
        }
    }

    fn find_remark(&self, text: &str, start: usize, end: usize) -> Option<usize> {
        let (is_remark, mut quoted) = (self.remark?, false);
        text[start..end].char_indices().find_map(|(at, c)| {
            quoted ^= c == '"' && text[start..].starts_with('"');
            let (before, rest) = text.split_at(start + at);
            (!quoted && is_remark(before, rest)).then_some(before.len())
        })
    }
}

impl<R: BufRead> Iterator for Table<R> {
    type Item = Result<Row>;

    fn next(&mut self) -> Option<Result<Row>> {
        let mut row = Row::default();
        let read = self.read_row(&mut row);
        read.map(|more| more.then_some(row)).transpose()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_know_their_lines_and_an_open_quote_swallows_none() {
        let mut rows = Vec::new();
        let table = Table::new(
            &b"\"Title\n a; \"b;\n\"\"c\" ;;\n;;\n;d\ne;\"f\ng"[..],
            b';',
        );
        let refusal = table.each_row(1, |row| {
            rows.push(format!("{} {}", row.line, row.fields.join("|")));
            Ok(())
        });
        assert_eq!(rows, ["2 a|b;\n\"c", "5 |d"]);
        let refusal = refusal.unwrap_err().to_string();
        assert_eq!(refusal, "line 6, column 3: this quote is not closed");
    }
}
