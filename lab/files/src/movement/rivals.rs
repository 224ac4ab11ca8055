//! Refuses a table in which a column that was left unused would give another movement.
//!
//! Headings alone would refuse too much: `id` and `name` mostly say the same. So the rows decide.

use anyhow::{bail, Result};
use rustc_hash::{FxHashMap, FxHashSet};

use super::degrees::distance;
use super::header::{Column, Header, Layout};
use super::headings::{is_like_height, merit, words};
use crate::numbers::{clock, loose};
use crate::table::Row;
use crate::text::quote;

/// The metres by which two instruments may differ.
const NOISE: f64 = 5.0;
/// Parts of headings that may speak of a time, and of those that speak of groups of nodes.
const TIMES: &str = "time frame step tick epoch elapsed zeit";
const GROUPS: &str = "type kind class role group team cluster zone stat mode col";

/// A table's first rows and a few of the rest, with the times and positions read from them.
#[derive(Default)]
pub struct Seen {
    pub rows: Vec<(Row, f64, [f64; 3])>,
    count: usize,
}

/// The largest of `values` less the least.
fn spread(values: impl Iterator<Item = f64> + Clone) -> f64 {
    let most = values.clone().reduce(f64::max).unwrap_or(0.0);
    most - values.reduce(f64::min).unwrap_or(0.0)
}

impl Seen {
    pub fn add(&mut self, row: &Row, time: f64, at: [f64; 3]) {
        // A prime stride meets every node of a table that lists them in turn.
        if self.count * row.fields.len() < 100_000 || self.count.is_multiple_of(997) {
            self.rows.push((row.clone(), time, at));
        }
        self.count += 1;
    }

    pub fn check(&self, header: &Header, layout: Layout, nodes: usize) -> Result<()> {
        let (([node, x, y], [time, _, z]), headings) = (layout, &header.headings);
        let chosen = [time, Some(node), Some(x), Some(y), z].map(|c| Some(c?.index));
        let height = z.and_then(|z| merit(&headings[z.index], "z"));
        let rises = spread(self.rows.iter().map(|seen| seen.2[2])) > 0.0;
        let is_rival = |role, index: usize| {
            let (heading, name) = (&headings[index], words(&headings[index]).concat());
            let known = merit(heading, role).is_some();
            let column = header.measured(role, index, None);
            let differs =
                |axis, noise| self.differs(index, column, |seen| seen.1[axis], noise, 1.0);
            let speaks_of = |parts: &str| parts.split(' ').any(|part| name.contains(part));
            match (role, height.filter(|_| rises)) {
                // Without a time, a wrong column of nodes could not be told from the right one.
                ("time", _) if time.is_none() => {
                    let names =
                        |i| FxHashSet::from_iter(self.rows.iter().map(|s| s.0.cell(i))).len();
                    let repeats =
                        |&(_, i): &(_, usize)| i != node.index && names(i) < names(node.index);
                    speaks_of(TIMES) && names(index) > 1 && header.known("node").iter().any(repeats)
                }
                // A clock may count in a finer unit that it does not name. Steps are not seconds.
                ("time", _) if known && name != "timestep" => {
                    let noise = 1.0 + spread(self.rows.iter().map(|seen| seen.1)) / 100.0;
                    let differs = |unit| self.differs(index, column, |seen| seen.0, noise, unit);
                    [1.0, 1e-3, 1e-6, 1e-9].into_iter().all(differs)
                }
                ("node", _) if !known && speaks_of(GROUPS) => false,
                ("node", _) => self.names_nodes(index, node.index, nodes, known, &name),
                ("x" | "y", _) => known && differs(usize::from(role == "y"), NOISE),
                ("lon" | "lat", _) => known && differs(usize::from(role == "lat"), NOISE / 1e5),
                // A `z` that varies leaves no doubt, and an altitude only beside another known name.
                ("z", Some(1 | 2)) => known && differs(2, NOISE),
                ("z", None | Some(3..)) => {
                    let likely = known || is_like_height(heading, &headings[x.index], headings);
                    likely && differs(2, z.map_or(0.0, |_| NOISE))
                }
                _ => false,
            }
        };
        for (role, own) in ["time", "node", x.role, y.role, "z"]
            .into_iter()
            .zip(chosen)
        {
            let mut unused = (0..headings.len()).filter(|&index| !chosen.contains(&Some(index)));
            if let Some(rival) =
                unused.find(|&i| header.flag.get(role).is_none() && is_rival(role, i))
            {
                let kept = own.map_or(format!("{role}=none"), |index| header.answer(role, index));
                let flags = header.flag.with([header.answer(role, rival), kept]);
                let own = own.map_or(String::new(), |i| {
                    format!(" as well as {}", quote(&headings[i]))
                });
                let (rival, role) = (quote(&headings[rival]), role.replace('z', "height"));
                bail!("the column {rival} could be the {role}{own}; choose with {flags}");
            }
        }
        let first = |role| Some(header.known(role).first()?.1);
        let is_settled = x.role == "lon" || header.flag.get("x").is_some();
        let degrees = first("lon").zip(first("lat")).filter(|_| !is_settled);
        if let Some((lon, lat)) = degrees.filter(|&columns| self.is_elsewhere(columns)) {
            let pair = |a, i, b, j| format!("{},{}", header.answer(a, i), header.answer(b, j));
            let answers = [
                pair("lon", lon, "lat", lat),
                pair("x", x.index, "y", y.index),
            ];
            let flags = header.flag.with(answers);
            bail!("x and y give other distances than longitude and latitude; choose with {flags}");
        }
        Ok(())
    }

    /// Whether the column at `index`, in `unit`s, varies and is more than a shift from what is `ours`.
    fn differs(
        &self,
        index: usize,
        column: Option<Column>,
        ours: impl Fn((f64, [f64; 3])) -> f64,
        noise: f64,
        unit: f64,
    ) -> bool {
        let scale = unit * column.map_or(1.0, |column| column.unit.1);
        let pair = |(row, time, at): &(Row, _, _)| {
            let theirs = loose(row.cell(index)).or_else(|| clock(row.cell(index)))?;
            Some((ours((*time, *at)), theirs * scale))
        };
        let pairs = Vec::from_iter(self.rows.iter().filter_map(pair));
        spread(pairs.iter().map(|p| p.1)) > 0.0 && spread(pairs.iter().map(|p| p.0 - p.1)) > noise
    }

    /// A node comes again, and is in one place at a time. A column that only groups our `nodes` is no
    /// rival, unless they are as many as the rows.
    fn names_nodes(
        &self,
        index: usize,
        ours: usize,
        nodes: usize,
        known: bool,
        heading: &str,
    ) -> bool {
        let (mut places, mut groups) = (FxHashMap::default(), FxHashMap::default());
        let (mut splits, mut is_name) = (false, heading.ends_with("id"));
        let serves = self.rows.iter().all(|(row, time, at)| {
            let name = row.cell(index);
            splits |= *groups.entry(row.cell(ours)).or_insert(name) != name;
            is_name |= loose(name).is_none();
            !name.is_empty() && *places.entry((name, time.to_bits())).or_insert(at) == at
        });
        let names = FxHashSet::from_iter(places.keys().map(|key| key.0)).len();
        let likely = known || is_name && names > 1 && 2 * names <= places.len();
        serves && names < places.len() && (known && splits || likely && nodes == self.count)
    }

    /// Whether degrees give other distances than x and y, which may count from each node's own start.
    fn is_elsewhere(&self, (lon, lat): (usize, usize)) -> bool {
        let fixes = Vec::from_iter(self.rows.iter().filter_map(|(row, _, at)| {
            let fix = [loose(row.cell(lon))?, loose(row.cell(lat))?];
            (fix[0].abs() <= 360.0 && fix[1].abs() <= 90.0 && fix != [0.0; 2]).then_some((fix, at))
        }));
        fixes.iter().any(|(fix, at)| {
            let (far, from) = (distance(*fix, fixes[0].0), fixes[0].1);
            let flat = (at[0] - from[0]).hypot(at[1] - from[1]);
            far > 0.0 && (far - flat).abs() > 4.0 * NOISE + far / 10.0
        })
    }
}
