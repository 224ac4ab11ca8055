//! Tables of what happens in a run: its flows, and its failures. `docs/using/studies.md` has the formats.

mod columns;

use std::path::Path;

use anyhow::{bail, Result};

use crate::numbers::LATEST;
use crate::text::{quote, rank, Bytes, Text};
use columns::{each_row, Cells, Role, TIME};

/// The most bytes in a file, once unpacked.
const MOST_BYTES: u64 = 256 << 20;
/// The longest UDP payload.
const MOST_PAYLOAD: u32 = 65_507;

/// A row of `--flowTable`. What it leaves out is the run's own.
#[derive(Debug, PartialEq)]
pub struct Flow {
    pub line: usize,
    pub source: u32,
    pub destination: u32,
    pub start: Option<f64>,
    pub stop: Option<f64>,
    /// In packets a second.
    pub rate: Option<f64>,
    /// In bytes of payload.
    pub size: Option<u32>,
}

/// A row of `--events`.
#[derive(Debug, PartialEq)]
pub struct Event {
    pub line: usize,
    pub time: f64,
    pub node: u32,
    pub on: bool,
}

/// The rows in the file's order, and what could falsify a run.
#[derive(Debug)]
pub struct Schedule<T> {
    pub rows: Vec<T>,
    pub warnings: Vec<String>,
}

const fn role(names: &'static str, units: &'static str, needed: bool) -> Role {
    Role {
        names,
        units,
        needed,
    }
}

const NODE: &str = " node id nodeid";
const FLOW: [Role; 6] = [
    role("source src from sender", NODE, true),
    role("destination dst dest to sink receiver", NODE, true),
    role("start starttime begin", TIME, false),
    role("stop stoptime end endtime", TIME, false),
    role(
        "rate packetrate pps",
        "packets/s packetss pkts pktss pps 1s hz",
        false,
    ),
    role("size packetsize bytes payload", "bytes byte b", false),
];
const EVENT: [Role; 3] = [
    role("time t timestamp", TIME, true),
    role("node id", NODE, true),
    role("state event action status", "", true),
];

fn node(cells: &mut Cells, role: usize) -> Result<u32> {
    Ok(cells.whole(role, 0, u32::MAX)?.unwrap_or_default())
}

fn flow(mut cells: Cells) -> Result<Flow> {
    let flow = Flow {
        line: cells.row.line,
        source: node(&mut cells, 0)?,
        destination: node(&mut cells, 1)?,
        start: cells.number(2, 0.0, LATEST)?,
        stop: cells.number(3, 0.0, LATEST)?,
        rate: cells.number(4, 0.001, 1e5)?,
        size: cells.whole(5, 1, MOST_PAYLOAD)?,
    };
    if flow.source == flow.destination {
        bail!("node {} sends to itself", flow.source);
    }
    Ok(flow)
}

fn event(mut cells: Cells) -> Result<Event> {
    let Some(state) = rank("off on down up", &cells.word(2).to_lowercase()) else {
        bail!("the state {} is neither off nor on", quote(cells.word(2)));
    };
    Ok(Event {
        line: cells.row.line,
        time: cells.number(0, 0.0, LATEST)?.unwrap_or_default(),
        node: node(&mut cells, 1)?,
        on: state % 2 == 1,
    })
}

fn parse<T>(text: Text, roles: &[Role], row: fn(Cells) -> Result<T>) -> Result<Schedule<T>> {
    let mut rows = Vec::new();
    let warnings = each_row(text, roles, |cells| row(cells).map(|row| rows.push(row)))?;
    Ok(Schedule { rows, warnings })
}

fn open(path: &Path) -> Result<Text> {
    Bytes::open(path, MOST_BYTES).map(Text::new)
}

/// Reads a table of flows. A refusal names the line, and leaves the file to the caller.
pub fn read_flows(path: &Path) -> Result<Schedule<Flow>> {
    parse(open(path)?, &FLOW, flow)
}

/// Reads a table of events, likewise.
pub fn read_events(path: &Path) -> Result<Schedule<Event>> {
    parse(open(path)?, &EVENT, event)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(content: &str) -> Text {
        Text::new(std::io::Cursor::new(content.to_owned()))
    }

    #[test]
    fn every_spelling_of_a_table_gives_the_same_flow() {
        for table in [
            "source,destination,start,stop,rate,size\n3,0,61.5,,2,512\n",
            "From here to there\n\nSize (bytes);To;From;Start [ms];Rate (packets/s)\n512;0;3,0;61500;2\n;;",
            "# src dst start_s pps bytes\n# a remark\n 3  0 00:01:01.5\t2 512",
        ] {
            let read = parse(text(table), &FLOW, flow).unwrap();
            let [f] = &read.rows[..] else { panic!("{table}") };
            assert_eq!((f.source, f.destination, f.size), (3, 0, Some(512)));
            assert_eq!([f.start, f.stop, f.rate], [Some(61.5), None, Some(2.0)]);
            assert!(read.warnings.is_empty(), "{table}");
        }
    }

    #[test]
    fn a_column_without_a_role_is_warned_of() {
        let read = parse(text("src,dst,strat\n0,1,5"), &FLOW, flow).unwrap();
        assert!(read.warnings[0].starts_with("the column 'strat' is left out"));
    }

    #[test]
    fn faults_are_named_with_their_line() {
        for (table, cause) in [
            ("0,1,30", "must name the columns source, destination"),
            ("src,dst\n0,1\n1,1", "line 3: node 1 sends to itself"),
            ("src,dst\n0,1.5", "line 2: the destination '1.5' is not a p"),
            ("src;dst;size\n0;1;1.000", "the size '1.000' is not a plain"),
            (
                "src,dst\n#0,1\n#REF!,1",
                "line 3: the source '#REF!' is not",
            ),
            ("src,dst\n0", "line 2: the destination '' is not a number"),
            ("src,dst,rate\n0,1,2,5", "line 2: 4 fields under a header"),
            ("src,dst,rate_kbps\n0,1,64", "the rate takes packets/s"),
            ("src,dst,to\n0,1,2", "a second column for the destination"),
            ("src;dst;size\n0;1;1,000", "may mark decimals or thousands"),
        ] {
            let refusal = format!("{:#}", parse(text(table), &FLOW, flow).unwrap_err());
            assert!(refusal.contains(cause), "{refusal}");
        }
    }

    #[test]
    fn an_event_is_off_or_on() {
        let read = parse(text("time,node,state\n4,1,OFF\n5,1,up"), &EVENT, event).unwrap();
        let rows = Vec::from_iter(read.rows.iter().map(|e| (e.line, e.time, e.node, e.on)));
        assert_eq!(rows, [(2, 4.0, 1, false), (3, 5.0, 1, true)]);
        let refusal = parse(text("t,id,event\n4,1,of"), &EVENT, event).unwrap_err();
        assert_eq!(
            format!("{refusal:#}"),
            "line 2: the state 'of' is neither off nor on"
        );
    }
}
