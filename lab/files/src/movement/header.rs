//! Finds the header of a table of positions, and chooses its columns.

use anyhow::{anyhow, bail, Context, Result};

use super::flag::{Flag, COLUMNS};
use super::headings::{merit, name_and_unit, units};
use crate::numbers::loose;
use crate::table::Table;
use crate::text::quote;

#[derive(Clone, Copy)]
pub struct Column {
    pub role: &'static str,
    pub index: usize,
    /// Its name, if anything says, and its size in seconds, metres or degrees.
    pub unit: (Option<&'static str>, f64),
}

/// The columns of the node, x and y; and those of the time, the date and the height.
pub type Layout = ([Column; 3], [Option<Column>; 3]);

#[derive(Clone)]
pub struct Header<'a> {
    /// The lines before the first row.
    pub top: usize,
    pub separator: u8,
    pub headings: Vec<String>,
    pub flag: &'a Flag,
}

impl<'a> Header<'a> {
    /// The first of the top lines that names a node and a position, under any separator.
    pub fn find(head: &str, flag: &'a Flag) -> Result<Self> {
        let lines = Vec::from_iter(head.lines().take(20));
        let x = flag.get("x").or(flag.get("lon"));
        let number = x.and_then(|x| x.split('(').next()?.parse::<usize>().ok()?.checked_sub(1));
        let mut near = Vec::new();
        for (top, separator) in (1..=lines.len()).flat_map(|top| b",;\t| ".map(|s| (top, s))) {
            let split = |line: &&str| {
                let mut table =
                    Table::new(line.trim_start_matches(['#', '%']).as_bytes(), separator);
                table.next().and_then(Result::ok).unwrap_or_default().fields
            };
            let headings = split(&lines[top - 1]);
            let width = headings.len();
            let fits = width > 1 && lines[top..].iter().any(|line| split(line).len() == width);
            let mut header = Self {
                top,
                separator,
                headings,
                flag,
            };
            let found = header.needs().iter().filter(|r| header.has(r)).count();
            // A comment may speak of nodes and coordinates too, and a title has words to number.
            if width < 2 || !fits && (lines[top - 1].starts_with('#') || number.is_some()) {
                continue;
            } else if found < 3 {
                near.push(((found, width * usize::from(fits)), header));
                continue;
            } else if number
                .and_then(|x| loose(header.headings.get(x)?))
                .is_some()
            {
                // Columns that are named by number need no header.
                (header.top, header.headings) =
                    (top - 1, (1..=width).map(|n| n.to_string()).collect());
            }
            return Ok(header);
        }
        let nearest = near.iter().rev().max_by_key(|(merit, _)| merit);
        let lack = nearest.and_then(|(_, header)| header.layout().err());
        let lack = lack.unwrap_or(anyhow!("its format is not known: {}", quote(head.trim())));
        bail!("{lack:#} (a table needs a header that names the columns time, node, and x and y or lat and lon)")
    }

    pub fn layout(&self) -> Result<Layout> {
        let line = || format!("line {}", self.top.max(1));
        let column = |role| self.column(role).with_context(line);
        let [node, x, y] = self.needs().map(|role| {
            let (flag, headings) = (self.flag.with([format!("{role}=HEADING")]), self.list());
            let lack = anyhow!("none of {headings} is known as the {role}; name it with {flag}, or a column's number");
            column(role)?.ok_or(lack.context(line()))
        });
        let [time, date, height] = ["time", "date", "z"].map(column);
        Ok(([node?, x?, y?], [time?, date?, height?]))
    }

    /// The merits and the places of the columns whose names suit `role`, the most telling first.
    pub fn known(&self, role: &str) -> Vec<(usize, usize)> {
        let merits = self.headings.iter().map(|heading| merit(heading, role));
        let mut found = Vec::from_iter(merits.zip(0..).filter_map(|(m, index)| Some((m?, index))));
        found.sort_unstable();
        found
    }

    /// How the flag gives a column to `role`: by its heading, or its number if that is not enough.
    pub fn answer(&self, role: &str, index: usize) -> String {
        let heading = &self.headings[index];
        let alike = self.headings.iter().filter(|other| *other == heading);
        match alike.count() == 1 && !heading.is_empty() && !heading.contains('=') {
            true => format!("{role}={heading}"),
            false => format!("{role}={}", index + 1),
        }
    }

    /// The column at `index`, if the `unit` given, or else that of its heading, suits `role`.
    pub fn measured(&self, role: &'static str, index: usize, unit: Option<&str>) -> Option<Column> {
        let word = unit.map_or(name_and_unit(&self.headings[index]).1, str::to_lowercase);
        let unit = match units(role).find(|unit| unit.0.contains(&&*word)) {
            Some((spellings, size)) => (Some(spellings[0]), size),
            None if word.is_empty() || matches!(role, "node" | "date") => (None, 1.0),
            None => return None,
        };
        Some(Column { role, index, unit })
    }

    /// The column that the flag gives to `role`, and the unit in brackets after its name.
    fn named(&self, role: &str) -> Option<(usize, Option<&str>)> {
        let (all, name) = (|| self.headings.iter(), self.flag.get(role)?);
        let place = |name: &str| {
            let alike = all().position(|heading| heading.eq_ignore_ascii_case(name));
            let numbered = (0..all().len()).find(|index| name.parse() == Ok(index + 1));
            all().position(|h| h == name).or(alike).or(numbered)
        };
        place(name).map(|index| (index, None)).or_else(|| {
            let (name, unit) = name.strip_suffix(')')?.rsplit_once('(')?;
            Some((place(name.trim().trim_matches('"'))?, Some(unit.trim())))
        })
    }

    fn column(&self, role: &'static str) -> Result<Option<Column>> {
        let heading = |index: usize| quote(&self.headings[index]);
        let taken = Vec::from_iter(COLUMNS.split(' ').filter_map(|r| Some(self.named(r)?.0)));
        let mut free = self.known(role);
        free.retain(|(_, index)| !taken.contains(index));
        let (index, unit) = match (self.flag.get(role), &free[..]) {
            (Some("none" | ""), _) | (None, []) => return Ok(None),
            (Some(name), _) => self.named(role).with_context(|| {
                let headings = self.list();
                format!("--mobilityColumns has {role}={name}, but the headings are {headings}")
            })?,
            (None, &[(first, a), (second, b), ..]) if first == second && role != "date" => {
                let flags = self.flag.with([a, b].map(|index| self.answer(role, index)));
                let [a, b] = [a, b].map(heading);
                bail!("the columns {a} and {b} mean the same; choose with {flags}")
            }
            (None, [(_, index), ..]) => (*index, None),
        };
        self.measured(role, index, unit).map(Some).with_context(|| {
            let (heading, units) = (heading(index), Vec::from_iter(units(role).map(|u| u.0[0])));
            let example = format!("{}({})", self.answer(role, index), units[0]);
            let (units, flag) = (units.join(", "), self.flag.with([example]));
            format!(
                "the unit of the column {heading} is not known; give one of {units}, as in {flag}"
            )
        })
    }

    fn list(&self) -> String {
        Vec::from_iter(self.headings.iter().take(30).map(|h| quote(h))).join(", ")
    }

    fn has(&self, role: &str) -> bool {
        self.named(role).is_some() || self.flag.get(role).is_none() && !self.known(role).is_empty()
    }

    /// The roles that need a column: x and y, unless the flag or the headings speak for degrees.
    fn needs(&self) -> [&'static str; 3] {
        let weight = |role| u8::from(self.has(role)) + 3 * u8::from(self.flag.get(role).is_some());
        match weight("lon") + weight("lat") > weight("x") + weight("y") {
            true => ["node", "lon", "lat"],
            false => ["node", "x", "y"],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::movement::testing::assert_refused;

    #[test]
    fn headings_are_known_by_their_core_and_their_unit() {
        let head = "Flight 7\n\nvx;Time [ms];Alt_ft;Drone ID;posY;x (km)\n";
        let flag = Flag::default();
        let header = Header::find(head, &flag).unwrap();
        let ([node, x, y], [time, _, height]) = header.layout().unwrap();
        assert_eq!(
            [time.unwrap(), height.unwrap(), node, y, x].map(|c| (c.index, c.unit.1)),
            [(1, 1e-3), (2, 0.3048), (3, 1.0), (4, 1.0), (5, 1e3)]
        );
        assert_eq!((header.top, header.separator), (3, b';'));
    }

    #[test]
    fn a_doubtful_header_is_refused() {
        assert_refused("id,x (yd),y", "unit of the column 'x (yd)'");
        assert_refused("id,x,y,X", "mean the same");
        assert!(Header::find("# each node as x y\n0 1 2\n", &Flag::default()).is_err());
    }
}
