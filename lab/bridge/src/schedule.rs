//! Tables of flows and events, for C++.

use std::ffi::OsStr;
use std::fmt::Display;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use bmlrp_ffi::guard;
use bmlrp_files::schedule::{self, Schedule};

use crate::ffi::{EventRow, FlowRow};

fn read<T, E: Display>(
    reader: fn(&Path) -> Result<Schedule<T>, E>,
    path: &[u8],
    warnings: &mut Vec<String>,
) -> Result<impl Iterator<Item = T>, String> {
    let read = guard(|| reader(Path::new(OsStr::from_bytes(path))));
    let read = read.map_err(|panic| panic.to_string())?;
    let schedule = read.map_err(|why| format!("{why:#}"))?;
    *warnings = schedule.warnings;
    Ok(schedule.rows.into_iter())
}

pub fn read_flows(path: &[u8], warnings: &mut Vec<String>) -> Result<Vec<FlowRow>, String> {
    let rows = read(schedule::read_flows, path, warnings)?.map(|flow| FlowRow {
        line: flow.line,
        source: flow.source,
        destination: flow.destination,
        start: flow.start.unwrap_or(f64::NAN),
        stop: flow.stop.unwrap_or(f64::NAN),
        rate: flow.rate.unwrap_or(f64::NAN),
        size: flow.size.map_or(f64::NAN, f64::from),
    });
    Ok(rows.collect())
}

pub fn read_events(path: &[u8], warnings: &mut Vec<String>) -> Result<Vec<EventRow>, String> {
    let rows = read(schedule::read_events, path, warnings)?.map(|event| EventRow {
        line: event.line,
        time: event.time,
        node: event.node,
        on: event.on,
    });
    Ok(rows.collect())
}
