//! Tables with a few known columns, in any order and below any title.

use std::io::BufRead;

use anyhow::{bail, Context, Result};

use crate::movement::headings::{units, words};
use crate::numbers::{clock, within, Decimals};
use crate::table::{Row, Table};
use crate::text::{quote, rank, Text};

/// What a column is for.
pub struct Role {
    /// Its headings without spaces and marks. Messages use the first.
    pub names: &'static str,
    /// The spellings of its one unit, or [`TIME`].
    pub units: &'static str,
    pub needed: bool,
}

/// Stands for all units of time.
pub const TIME: &str = "seconds";

impl Role {
    fn name(&self) -> &'static str {
        self.names.split(' ').next().unwrap_or_default()
    }

    /// What follows the name, if `heading` begins with one of this role's.
    fn unit_in(&self, heading: &str) -> Option<String> {
        let words = words(heading);
        let is_name = |count: &usize| rank(self.names, &words[..*count].concat()).is_some();
        Some(words[(1..=words.len()).rfind(is_name)?..].concat())
    }

    fn size_of(&self, unit: &str) -> Option<f64> {
        let times = units("time").filter(|_| self.units == TIME);
        let mut known = times.chain([(Vec::from_iter(self.units.split(' ').chain([""])), 1.0)]);
        Some(known.find(|(spellings, _)| spellings.contains(&unit))?.1)
    }
}

/// One row, by the places of the roles.
pub struct Cells<'a> {
    pub row: &'a Row,
    roles: &'a [Role],
    /// The column of each role, and the size of its unit.
    columns: &'a [Option<(usize, f64)>],
    decimals: &'a mut Decimals,
}

impl Cells<'_> {
    pub fn word(&self, role: usize) -> &str {
        self.columns[role].map_or("", |(index, _)| self.row.cell(index))
    }

    /// None if the cell is empty, as it may be unless the role is needed.
    pub fn number(&mut self, role: usize, least: f64, most: f64) -> Result<Option<f64>> {
        let about = &self.roles[role];
        let (index, size) = self.columns[role].unwrap_or((usize::MAX, 1.0));
        let word = self.row.cell(index);
        let value = match clock(word).filter(|_| about.units == TIME) {
            Some(seconds) => seconds,
            None if word.is_empty() && !about.needed => return Ok(None),
            None => self.decimals.read(word, about.name())? * size,
        };
        within(value, about.name(), least, most).map(Some)
    }

    pub fn whole(&mut self, role: usize, least: u32, most: u32) -> Result<Option<u32>> {
        // In some countries 1.000 is a thousand.
        let is_grouped = self.word(role).ends_with(".000");
        match self.number(role, least.into(), most.into())? {
            Some(value) if value.fract() != 0.0 || is_grouped => {
                let (name, word) = (self.roles[role].name(), quote(self.word(role)));
                bail!("the {name} {word} is not a plain whole number")
            }
            value => Ok(value.map(|value| value as u32)),
        }
    }
}

/// A spreadsheet's errors begin with `#` too, as `#REF!` and `#N/A` do.
fn is_remark(row: &Row) -> bool {
    let first = row.cell(0);
    let is_error = first == "#N/A" || first.ends_with(['!', '?']) && first == first.to_uppercase();
    first.starts_with('#') && (row.fields.len() == 1 || !is_error)
}

/// The number, the separator and the fields of the first top line that has all needed headings.
fn header(head: &str, roles: &[Role]) -> Result<(usize, u8, Vec<String>)> {
    let needed = || roles.iter().filter(|role| role.needed);
    let lines = (1..=20).zip(head.lines());
    let found = lines.flat_map(|(top, line)| {
        b",;\t| ".map(|separator| {
            let mut table = Table::new(line.trim_start_matches(['#', '%']).as_bytes(), separator);
            let row = table.next().and_then(Result::ok).unwrap_or_default();
            (top, separator, row.fields)
        })
    });
    let has = |role: &Role, headings: &[String]| headings.iter().any(|h| role.unit_in(h).is_some());
    let mut found = Vec::from_iter(found.filter(|(.., h)| needed().all(|role| has(role, h))));
    // A title may speak of sources and destinations too, so the last such line above the rows wins.
    let is_row = |line: &str| line.starts_with(|c: char| c.is_ascii_digit());
    let rows = head.lines().position(is_row).unwrap_or(usize::MAX);
    found.sort_by_key(|&(top, ..)| {
        if top <= rows {
            (0, rows - top)
        } else {
            (1, top)
        }
    });
    found.into_iter().next().with_context(|| {
        let names = Vec::from_iter(needed().map(Role::name)).join(", ");
        let first = quote(head.trim().lines().next().unwrap_or_default());
        format!("line 1: {first} is no header; one must name the columns {names}")
    })
}

/// Gives each row to `take`. Returns warnings of the columns that have no role.
pub fn each_row(
    mut text: Text,
    roles: &[Role],
    mut take: impl FnMut(Cells) -> Result<()>,
) -> Result<Vec<String>> {
    let (top, separator, headings) = header(&String::from_utf8_lossy(text.fill_buf()?), roles)?;
    let (mut columns, mut warnings) = (vec![None; roles.len()], Vec::new());
    for (index, heading) in headings.iter().enumerate().filter(|(_, h)| !h.is_empty()) {
        let shown = quote(heading);
        let suits = |(place, role): (usize, &Role)| Some((place, role.unit_in(heading)?));
        let Some((place, unit)) = roles.iter().enumerate().find_map(suits) else {
            let names = Vec::from_iter(roles.iter().map(Role::name)).join(", ");
            warnings.push(format!("the column {shown} is left out; known are {names}"));
            continue;
        };
        let (role, name) = (&roles[place], roles[place].name());
        let Some(size) = role.size_of(&unit) else {
            let unit = role.units.split(' ').next().unwrap_or_default();
            let wanted = if unit.is_empty() { "no unit" } else { unit };
            bail!("line {top}: the column {shown} is not understood; the {name} takes {wanted}");
        };
        if columns[place].replace((index, size)).is_some() {
            bail!("line {top}: {shown} is a second column for the {name}");
        }
    }
    let mut decimals = Decimals::default();
    Table::new(text, separator).each_row(top, |row| {
        let width = row.fields.len();
        if row.fields == headings || is_remark(row) {
            return Ok(());
        } else if width > headings.len() {
            bail!("{width} fields under a header of {}", headings.len());
        }
        take(Cells {
            row,
            roles,
            columns: &columns,
            decimals: &mut decimals,
        })
    })?;
    decimals.finish()?;
    Ok(warnings)
}
