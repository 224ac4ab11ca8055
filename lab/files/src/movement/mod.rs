//! Movement files: where each node is, and when its radio is on. `docs/using/movement.md` has the formats.

mod degrees;
mod fcd;
mod flag;
mod header;
pub(crate) mod headings;
mod ns2;
mod rivals;
mod samples;
mod table;
mod track;
mod waypoints;

use std::io::BufRead;
use std::path::Path;

use anyhow::{bail, Result};

use crate::numbers::plain;
use crate::text::{Bytes, Text};
use flag::Flag;
use track::Trace;
pub use track::{Lifetime, Node, Waypoint};

/// The most bytes in a file, once unpacked.
const MOST_BYTES: u64 = 2 << 30;

/// The part of a file that a run plays.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    /// The file's time at which the run starts, if not the format's own choice.
    pub start: Option<f64>,
    /// The length of the run.
    pub seconds: f64,
}

/// What a run needs of a file. Times count from the start of the run.
#[derive(Debug)]
pub struct Movement {
    /// Those whose radio is on at some time of the run, in the file's order.
    pub nodes: Vec<Node>,
    /// One line that says how the file was understood.
    pub summary: String,
    /// What could falsify the run.
    pub warnings: Vec<String>,
}

/// Reads a movement file, with the lifetimes of SUMO's `activity` file if there is one.
///
/// `columns` is the value of `--mobilityColumns`, and may be empty.
pub fn read(
    path: &Path,
    activity: Option<&Path>,
    columns: &str,
    window: Window,
) -> Result<Movement, String> {
    let open = |path| Bytes::open(path, MOST_BYTES).map(Text::new);
    let about = |text: &str| format!("movement file {}: {text}", path.display());
    let refusal = |why| about(&format!("{why:#}"));
    let flag = Flag::parse(columns).map_err(refusal)?;
    let mut trace = open(path).and_then(|t| parse(t, &flag)).map_err(refusal)?;
    if let Some(path) = activity {
        let read = open(path).and_then(|text| ns2::read_activity(text, &mut trace));
        read.map_err(|why| format!("activity file {}: {why:#}", path.display()))?;
    }
    let mut movement = trace.play(window).map_err(refusal)?;
    for line in movement.warnings.iter_mut().chain([&mut movement.summary]) {
        *line = about(line);
    }
    Ok(movement)
}

fn parse(mut text: Text, flag: &Flag) -> Result<Trace> {
    let head = String::from_utf8_lossy(text.fill_buf()?).into_owned();
    let first = head.lines().flat_map(ns2::words).next().unwrap_or("set");
    let (is_xml, is_script) = (
        first.starts_with('<'),
        first.starts_with('$') || first == "set",
    );
    let mut trace = match header::Header::find(&head, flag) {
        _ if (is_xml || is_script) && flag.names_columns() => {
            bail!("it is no table, so it has no columns for --mobilityColumns to name")
        }
        _ if is_xml => fcd::read(text, &head)?,
        _ if is_script => ns2::read(text, flag)?,
        Ok(header) => table::read(text, &header)?,
        Err(_) if plain(first).is_some() && !flag.names_columns() => waypoints::read(text, &head)?,
        Err(lack) => return Err(lack),
    };
    degrees::settle(&mut trace, flag)?;
    Ok(trace)
}

#[cfg(test)]
mod testing {
    use super::*;

    pub const MINUTES: Window = Window {
        start: None,
        seconds: 100.0,
    };

    pub fn text(content: &str) -> Text {
        Text::new(std::io::Cursor::new(content.to_owned()))
    }

    pub fn played(content: &str) -> Result<Movement> {
        parse(text(content), &Flag::default())?.play(MINUTES)
    }

    /// Each node's position at `time`, to the centimetre.
    pub fn places(content: &str, time: f64) -> Vec<[f64; 3]> {
        let nodes = played(content).unwrap().nodes;
        let rounded = |node: &Node| node.at(time).map(|x| (x * 100.0).round() / 100.0);
        nodes.iter().map(rounded).collect()
    }

    #[track_caller]
    pub fn assert_refused(content: &str, cause: &str) {
        let message = format!("{:#}", played(content).unwrap_err());
        assert!(message.contains(cause), "{message}");
    }
}
