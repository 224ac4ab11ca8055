//! Movement files, for C++.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use bmlrp_ffi::guard;
use bmlrp_files::movement::{self, Node, Window};

use crate::ffi::{Movement, Mover};

fn mover(node: Node) -> Mover {
    let waypoints = node
        .waypoints
        .iter()
        .flat_map(|w| [w.time, w.at[0], w.at[1], w.at[2]]);
    let lifetimes = node
        .lifetimes
        .iter()
        .flatten()
        .flat_map(|l| [l.start, l.end]);
    Mover {
        number: node.number,
        waypoints: waypoints.collect(),
        lifetimes: lifetimes.collect(),
    }
}

pub fn read_movement(
    path: &[u8],
    activity: &[u8],
    columns: &[u8],
    start: f64,
    seconds: f64,
) -> Result<Movement, String> {
    let [path, named] = [path, activity].map(|bytes| Path::new(OsStr::from_bytes(bytes)));
    let activity = (!activity.is_empty()).then_some(named);
    let start = (!start.is_nan()).then_some(start);
    let columns = String::from_utf8_lossy(columns);
    let read = guard(|| movement::read(path, activity, &columns, Window { start, seconds }));
    let movement = read.map_err(|panic| panic.to_string())??;
    Ok(Movement {
        nodes: movement.nodes.into_iter().map(mover).collect(),
        summary: movement.summary,
        warnings: movement.warnings,
    })
}
