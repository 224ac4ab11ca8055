//! Finds the header of a table of positions, and what its columns hold.

use crate::text::quote;
use crate::Result;

/// How far down a header is looked for.
const TOP_LINES: usize = 20;
const SEPARATORS: [u8; 5] = *b",;\t| ";

/// What a column holds.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Time,
    Node,
    X,
    Y,
    Z,
    Longitude,
    Latitude,
}

/// Each role's names, the most telling first.
const NAMES: [(Role, &[&str]); 7] = [
    (
        Role::Time,
        &[
            "timesteptime",
            "time",
            "t",
            "timestamp",
            "datetime",
            "simtime",
            "simulationtime",
            "timestep",
            "seconds",
            "utc",
        ],
    ),
    (
        Role::Node,
        &[
            "node",
            "nodeid",
            "vehicleid",
            "vehicle",
            "droneid",
            "drone",
            "uavid",
            "uav",
            "id",
            "name",
            "host",
            "sysid",
        ],
    ),
    (Role::X, &["x", "east", "easting"]),
    (Role::Y, &["y", "north", "northing"]),
    (
        Role::Z,
        &["z", "alt", "altitude", "height", "elevation", "ele", "up"],
    ),
    (Role::Longitude, &["lon", "longitude", "lng", "long"]),
    (Role::Latitude, &["lat", "latitude"]),
];
/// Words of a heading that do not change its meaning.
const FILLERS: [&str; 13] = [
    "pos",
    "position",
    "location",
    "coord",
    "coordinate",
    "gps",
    "vehicle",
    "rel",
    "relative",
    "abs",
    "msl",
    "amsl",
    "agl",
];
/// Each unit's spellings, the role that stands for its kind, and its size.
const UNITS: [(&[&str], Role, f64); 10] = [
    (
        &["s", "sec", "secs", "second", "seconds", "utc"],
        Role::Time,
        1.0,
    ),
    (&["ms", "millisecond", "milliseconds"], Role::Time, 1e-3),
    (&["us", "usec", "µs", "microseconds"], Role::Time, 1e-6),
    (&["ns", "nanoseconds"], Role::Time, 1e-9),
    (&["m", "metres", "meters"], Role::X, 1.0),
    (&["km"], Role::X, 1e3),
    (&["cm"], Role::X, 1e-2),
    (&["mm"], Role::X, 1e-3),
    (&["ft", "feet"], Role::X, 0.3048),
    (&["deg", "degree", "degrees"], Role::Latitude, 1.0),
];

#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub index: usize,
    /// Turns its values into seconds, metres or degrees.
    pub scale: f64,
}

#[derive(Debug)]
pub struct Layout {
    /// The lines before the first row.
    pub top: usize,
    pub separator: u8,
    pub header: Vec<String>,
    pub time: Option<Column>,
    pub node: Column,
    pub plane: [Column; 2],
    pub height: Option<Column>,
    pub degrees: bool,
    /// It is SUMO's floating car data, which lists all who are there at each time.
    pub stepped: bool,
}

pub fn reader<R: std::io::Read>(source: R, separator: u8) -> csv::Reader<R> {
    let mut builder = csv::ReaderBuilder::new();
    builder
        .has_headers(false)
        .flexible(true)
        .delimiter(separator);
    builder.from_reader(source)
}

/// A record's fields, without padding. Where spaces separate them, so do runs of spaces and tabs.
pub fn fields(record: &csv::StringRecord, separator: u8) -> Vec<&str> {
    let mut fields: Vec<_> = match separator {
        b' ' => record
            .iter()
            .flat_map(|f| f.split('\t'))
            .filter(|f| !f.is_empty())
            .collect(),
        _ => record
            .iter()
            .map(|field| field.trim().trim_matches(['"', '\x1a']))
            .collect(),
    };
    fields.truncate(
        fields
            .iter()
            .rposition(|f| !f.is_empty())
            .map_or(0, |last| last + 1),
    );
    fields
}

/// The role of a heading, how telling its name is, and the size of its unit.
fn meaning(heading: &str) -> Option<(Role, usize, Result<f64>)> {
    let lower = heading.to_lowercase();
    let split = |text: &str| -> Vec<String> {
        let words = text.split(|c: char| !c.is_alphanumeric());
        words
            .filter(|word| !word.is_empty())
            .map(str::to_owned)
            .collect()
    };
    let (name, note) = lower.split_once(['(', '[']).unwrap_or((&lower, ""));
    let (mut words, mut unit) = (split(name), split(note).concat());
    let is_unit = |word: &String| UNITS.iter().any(|u| u.0.contains(&word.as_str()));
    if unit.is_empty() && words.len() > 1 && words.last().is_some_and(is_unit) {
        unit = words.pop()?;
    }
    let whole = words.concat();
    let trim = |name, filler: &&str| str::trim_start_matches(name, filler).trim_end_matches(filler);
    let cores = [whole.as_str()]
        .into_iter()
        .chain(FILLERS.iter().map(|filler| trim(&whole, filler)));
    let (role, rank) = cores.enumerate().find_map(|(trimmed, core)| {
        let rank = |names: &[&str]| names.iter().position(|&name| name == core);
        NAMES
            .iter()
            .find_map(|(role, names)| Some((*role, rank(names)? + 100 * trimmed)))
    })?;
    let kind = match role {
        Role::Y | Role::Z => Role::X,
        Role::Longitude => Role::Latitude,
        role => role,
    };
    let size = UNITS
        .iter()
        .find(|u| u.0.contains(&unit.as_str()) && u.1 == kind)
        .map(|u| u.2);
    let size = size.or((unit.is_empty() || role == Role::Node).then_some(1.0));
    let unknown = || {
        format!(
            "the unit of the column {} is not known; use s or ms, m or ft, and degrees",
            quote(heading)
        )
    };
    Some((role, rank, size.ok_or_else(unknown)))
}

fn column(header: &[String], wanted: Role) -> Result<Option<Column>> {
    let meanings = header
        .iter()
        .enumerate()
        .filter_map(|(index, h)| Some((index, meaning(h)?)));
    let mut found: Vec<_> = meanings
        .filter(|(_, meaning)| meaning.0 == wanted)
        .collect();
    found.sort_by_key(|(_, meaning)| meaning.1);
    match &found[..] {
        [] => Ok(None),
        [(a, first), (b, second), ..] if first.1 == second.1 => Err(format!(
            "the columns {} and {} mean the same; keep one",
            quote(&header[*a]),
            quote(&header[*b])
        )),
        [(index, (.., scale)), ..] => Ok(Some(Column {
            index: *index,
            scale: scale.clone()?,
        })),
    }
}

/// The top lines, each split by each separator, with their numbers.
fn candidates(head: &str) -> impl Iterator<Item = (usize, u8, Vec<String>)> + '_ {
    let lines = head.lines().take(TOP_LINES).zip(1..);
    lines.flat_map(|(line, number)| {
        SEPARATORS.into_iter().filter_map(move |separator| {
            let line = line.trim_start_matches(['#', '%']);
            let record = reader(line.as_bytes(), separator)
                .into_records()
                .next()?
                .ok()?;
            Some((
                number,
                separator,
                fields(&record, separator)
                    .into_iter()
                    .map(str::to_owned)
                    .collect(),
            ))
        })
    })
}

pub fn find(head: &str) -> Result<Option<Layout>> {
    for (top, separator, header) in candidates(head) {
        let has = |role| {
            header
                .iter()
                .filter_map(|h| meaning(h))
                .any(|meaning| meaning.0 == role)
        };
        let degrees = !(has(Role::X) && has(Role::Y));
        let plane = if degrees {
            [Role::Longitude, Role::Latitude]
        } else {
            [Role::X, Role::Y]
        };
        // A comment may speak of nodes and coordinates too, but the rows do not fit it.
        let fits = |(number, other, row): (usize, u8, Vec<String>)| {
            number > top && other == separator && row.len() == header.len()
        };
        let is_comment = head
            .lines()
            .nth(top - 1)
            .is_some_and(|line| line.starts_with('#'));
        if !plane.into_iter().chain([Role::Node]).all(has)
            || is_comment && !candidates(head).any(fits)
        {
            continue;
        }
        let column = |role| column(&header, role).map_err(|why| format!("line {top}: {why}"));
        let (Some(node), Some(x), Some(y)) =
            (column(Role::Node)?, column(plane[0])?, column(plane[1])?)
        else {
            continue;
        };
        let (time, height) = (column(Role::Time)?, column(Role::Z)?);
        let stepped = time.is_some_and(|time| header[time.index] == "timestep_time");
        return Ok(Some(Layout {
            top,
            separator,
            header,
            time,
            node,
            plane: [x, y],
            height,
            degrees,
            stepped,
        }));
    }
    Ok(None)
}

/// Why a file that is in no other format is no table either.
pub fn what_is_missing(head: &str) -> String {
    let first = head
        .lines()
        .find(|line| !crate::ns2::words(line).is_empty());
    format!(
        "its format is not known. A table needs a header that names the columns time, node, and x and y or lat \
         and lon, but it starts with {}",
        quote(first.unwrap_or_default())
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headings_are_known_by_their_core_and_their_unit() {
        let layout = find("Flight 7\n\nvx;Time [ms];Alt_ft;Drone ID;posY;x (km)\n")
            .unwrap()
            .unwrap();
        let columns = [
            layout.time.unwrap(),
            layout.height.unwrap(),
            layout.node,
            layout.plane[1],
            layout.plane[0],
        ];
        assert_eq!(
            columns.map(|c| (c.index, c.scale)),
            [(1, 1e-3), (2, 0.3048), (3, 1.0), (4, 1.0), (5, 1e3)]
        );
        assert_eq!((layout.top, layout.separator), (3, b';'));
    }

    #[test]
    fn a_doubtful_header_is_refused() {
        assert!(find("id,x (yd),y")
            .unwrap_err()
            .contains("unit of the column 'x (yd)'"));
        assert!(find("id,x,y,X").unwrap_err().contains("mean the same"));
        assert!(find("# each node as x y\n0 1 2\n").unwrap().is_none());
    }
}
