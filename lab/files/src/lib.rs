//! Movement files: where each node is, and when its radio is on. `docs/using/movement.md` has the formats.

mod degrees;
mod fcd;
mod headings;
mod ns2;
mod numbers;
pub mod packing;
mod samples;
mod table;
mod text;
mod track;
mod waypoints;

use std::path::Path;

use text::Text;
use track::Trace;
pub use track::{Lifetime, Node, Waypoint};

/// Why a file was refused, as a sentence for its owner.
pub type Result<T> = std::result::Result<T, String>;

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
pub fn read(
    path: &Path,
    activity: Option<&Path>,
    columns: &str,
    window: Window,
) -> Result<Movement> {
    if !columns.is_empty() {
        return Err("--mobilityColumns is not understood".to_owned());
    }
    let about = |kind: &str, path: &Path, text: &str| format!("{kind} {}: {text}", path.display());
    let ours = |text: String| about("movement file", path, &text);
    let mut trace = Text::open(path).and_then(parse).map_err(ours)?;
    if let Some(path) = activity {
        let read = Text::open(path).and_then(|text| ns2::read_activity(text, &mut trace));
        read.map_err(|cause| about("activity file", path, &cause))?;
    }
    let Movement {
        nodes,
        summary,
        warnings,
    } = trace.play(window).map_err(ours)?;
    let warnings = warnings.into_iter().map(ours).collect();
    Ok(Movement {
        nodes,
        summary: ours(summary),
        warnings,
    })
}

fn parse(mut text: Text) -> Result<Trace> {
    let head = text.head()?;
    let mut lines = head.lines().map(ns2::words).filter(|w| !w.is_empty());
    let Some(first) = lines.next() else {
        return ns2::read(text);
    };
    if first[0].starts_with('<') {
        fcd::read(text, &head)
    } else if first[0].starts_with('$') || first[0] == "set" {
        ns2::read(text)
    } else if let Some(layout) = headings::find(&head)? {
        table::read(text, &layout)
    } else if numbers::plain(first[0]).is_some() {
        waypoints::read(text, &head)
    } else {
        Err(headings::what_is_missing(&head))
    }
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
        parse(text(content))?.play(MINUTES)
    }

    /// Each node's position at `time`, to the centimetre.
    pub fn places(content: &str, time: f64) -> Vec<[f64; 3]> {
        let nodes = played(content).unwrap().nodes;
        let rounded = |node: &Node| node.at(time).map(|x| (x * 100.0).round() / 100.0);
        nodes.iter().map(rounded).collect()
    }

    #[track_caller]
    pub fn assert_refused(content: &str, cause: &str) {
        let message = played(content).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}
