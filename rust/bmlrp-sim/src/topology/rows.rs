//! The lines of an edge list, split into fields.

use std::borrow::Cow;

use super::{offset_in, Fault};

/// Besides spaces. A line with several is split by the first: names may hold commas.
const SEPARATORS: [char; 3] = ['\t', ';', ','];

/// How many lines decide which separator a file uses.
const SAMPLE_LINES: usize = 1000;

/// What spreadsheets and table libraries write where a value is missing.
pub(super) const MISSING_VALUES: [&str; 9] = [
    "#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "NaN", "N/A", "n/a",
];

/// A line with at least one field, and without empty ones at its end.
pub(super) struct Row<'a> {
    pub offset: usize,
    pub fields: Vec<Cow<'a, str>>,
}

pub(super) struct Rows<'a> {
    text: &'a str,
    /// `None` for runs of spaces and tabs.
    pub separator: Option<char>,
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str) -> Self {
        let sample: Vec<&str> = lines(text).take(SAMPLE_LINES).collect();
        let on_most_lines = |&separator: &char| {
            let with = sample.iter().filter(|line| separates(line, separator));
            2 * with.count() >= sample.len()
        };
        let separator = SEPARATORS.into_iter().find(on_most_lines);
        Self { text, separator }
    }

    /// The rows that begin at or after `offset`, which is the start of a line.
    pub fn from(&self, offset: usize) -> impl Iterator<Item = Result<Row<'a>, Fault>> + '_ {
        let rows = lines(&self.text[offset..]).map(|line| self.split(line));
        rows.filter(|row| !matches!(row, Ok(row) if row.fields.is_empty()))
    }

    fn split(&self, line: &'a str) -> Result<Row<'a>, Fault> {
        let offset = offset_in(self.text, line);
        let separator = match self.separator {
            // Editors mix tabs with spaces.
            Some('\t') if !separates(line, '\t') => None,
            separator => separator,
        };
        if separator.is_none() && [';', ','].iter().any(|&other| separates(line, other)) {
            let cause = "this line has a comma or semicolon, but most are split by spaces or tabs";
            return Err(Fault::at(offset, cause));
        }
        let ends_field = |c: char| separator.map_or(c.is_whitespace(), |s| c == s);
        let is_padding = |c: char| c.is_whitespace() && Some(c) != separator;

        let mut fields = Vec::new();
        let mut rest = line.trim_start_matches(is_padding);
        while !rest.is_empty() {
            let fault = |cause| Fault::at(offset_in(self.text, rest), cause);
            let (field, after) = if rest.starts_with('"') {
                let (field, after) =
                    unquote(rest).ok_or_else(|| fault("this quote is not closed"))?;
                let (stray, after) = after.split_once(ends_field).unwrap_or((after, ""));
                if !stray.trim().is_empty() {
                    return Err(fault("there is text after this field's closing quote"));
                }
                (field, after)
            } else {
                let (field, after) = rest.split_once(ends_field).unwrap_or((rest, ""));
                (field.trim().into(), after)
            };
            fields.push(field);
            rest = after.trim_start_matches(is_padding);
        }
        fields.truncate(
            fields
                .iter()
                .rposition(|f| !f.is_empty())
                .map_or(0, |last| last + 1),
        );
        Ok(Row { offset, fields })
    }
}

/// The lines that are not blank, without comments. A line break in quotes does not end a line.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text;
    let all = std::iter::from_fn(move || {
        let start = rest.trim_start_matches([' ', '\t']);
        // `sep=;` is how a file tells Excel its separator.
        let is_comment = ["#", "%", "//", "sep="]
            .iter()
            .any(|mark| start.starts_with(mark));
        let is_cell = MISSING_VALUES.iter().any(|value| start.starts_with(value));
        let length = if is_comment && !is_cell {
            0
        } else {
            content_length(rest)
        };
        let (line, after) = (!rest.is_empty()).then(|| rest.split_at(length))?;
        rest = after.split_once('\n').map_or("", |(_, next)| next);
        Some(line.trim_end())
    });
    all.filter(|line| !line.is_empty())
}

/// How far the fields of the first line reach: to its end, a comment, or networkx's attributes.
fn content_length(text: &str) -> usize {
    let ends = |&(at, c): &(usize, char)| {
        let spaced = || text[..at].ends_with(char::is_whitespace);
        let next = |wanted: fn(char) -> bool| text[at + 1..].starts_with(wanted);
        match c {
            '\n' => true,
            // `Mast #2` is a name.
            '#' => spaced() && !next(|c| c.is_ascii_digit()),
            '/' => spaced() && next(|c| c == '/'),
            '{' => next(|c| matches!(c, '\'' | '"' | '}')),
            _ => false,
        }
    };
    outside_quotes(text)
        .find(ends)
        .map_or(text.len(), |(at, _)| at)
}

/// The characters of `text` that are not in a quoted field, with their offsets.
fn outside_quotes(text: &str) -> impl Iterator<Item = (usize, char)> + '_ {
    let (mut quoted, mut may_open) = (false, true);
    text.char_indices().filter(move |&(_, c)| {
        if c == '"' && (quoted || may_open) {
            (quoted, may_open) = (!quoted, true);
            return false;
        }
        may_open = c.is_whitespace() || SEPARATORS.contains(&c);
        !quoted
    })
}

/// Whether `separator` stands between two fields of `line`.
fn separates(line: &str, separator: char) -> bool {
    let is_punctuation = |c: char| matches!(c, ',' | ';');
    let is_digit = |c: char| c.is_ascii_digit();
    line.contains(separator)
        && outside_quotes(line)
            .filter(|&(_, c)| c == separator)
            .any(|(at, _)| {
                let (before, after) = (&line[..at], &line[at + 1..]);
                match separator {
                    '\t' => {
                        let is_padding = before.trim_end().ends_with(is_punctuation)
                            || after.trim_start().starts_with(is_punctuation);
                        !is_padding && !before.trim().is_empty()
                    }
                    // In `1 2 0,5` the comma belongs to the weight.
                    ',' if before.ends_with(is_digit) && after.starts_with(is_digit) => {
                        before.split_whitespace().count() < 3
                    }
                    _ => true,
                }
            })
}

/// The quoted field that `text` begins with, and what follows it. `""` stands for a quote.
fn unquote(text: &str) -> Option<(Cow<'_, str>, &str)> {
    let mut end = 1;
    loop {
        end += text[end..].find('"')?;
        if !text[end + 1..].starts_with('"') {
            break;
        }
        end += 2;
    }
    let field = text[1..end].trim();
    let unescaped = field.contains('"').then(|| field.replace("\"\"", "\""));
    Some((unescaped.map_or(field.into(), Cow::Owned), &text[end + 1..]))
}
