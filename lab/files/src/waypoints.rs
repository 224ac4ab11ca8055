//! The formats that are bare numbers: BonnMotion's, and the ONE simulator's.

use std::collections::HashSet;

use crate::ns2::words;
use crate::numbers::{at_least, coordinate, plain, within, LATEST};
use crate::samples::Samples;
use crate::text::Text;
use crate::track::{Budget, Node, Trace, Waypoint};
use crate::Result;

const ADD_HEADER: &str = "give it a header such as 'time node x y'";

/// `head` is the start of `text`.
pub fn read(text: Text, head: &str) -> Result<Trace> {
    // The head may end within a line.
    let whole = head
        .rsplit_once('\n')
        .filter(|_| head.len() > 1 << 15)
        .map_or(head, |(lines, _)| lines);
    let rows: Vec<_> = whole
        .lines()
        .map(words)
        .filter(|row| !row.is_empty())
        .collect();
    let widths: Vec<_> = rows.iter().map(Vec::len).take(2).collect();
    if head.starts_with("#3D") {
        bonn_motion(text, 3)
    } else if matches!(widths[..], [6 | 8, 4] | [8, 5]) {
        the_one(text)
    } else if !head.starts_with("#2D") && is_table(&rows) {
        Err(format!(
            "it looks like a table; {ADD_HEADER}, or if it is BonnMotion's, a first line '#2D'"
        ))
    } else {
        bonn_motion(text, 2)
    }
}

/// BonnMotion has a line for each node. In a table, the times and the nodes come again.
fn is_table(rows: &[Vec<&str>]) -> bool {
    let width = rows.first().map_or(0, Vec::len);
    if rows.len() < 2 || width < 4 || rows.iter().any(|row| row.len() != width) {
        return false;
    }
    let distinct = |column: usize| {
        rows.iter()
            .map(|row| row[column])
            .collect::<HashSet<_>>()
            .len()
    };
    let value = |row: &Vec<&str>| plain(row[1]).unwrap_or(f64::NAN);
    let counts = rows
        .windows(2)
        .all(|pair| value(&pair[1]) == value(&pair[0]) + 1.0);
    !width.is_multiple_of(3) || counts || distinct(0) > 1 && distinct(1) < rows.len()
}

fn point(words: &[&str]) -> Result<[f64; 3]> {
    let z = words.get(2).map_or(Ok(0.0), |z| coordinate(z, "z"))?;
    Ok([coordinate(words[0], "x")?, coordinate(words[1], "y")?, z])
}

fn bonn_motion(text: Text, dimensions: usize) -> Result<Trace> {
    let (mut trace, mut budget) = (Trace::default(), Budget::default());
    text.each_line(|line| {
        // Words take more memory than a line, which may be the whole file.
        let length = line
            .split('#')
            .next()
            .unwrap_or(line)
            .split_whitespace()
            .count();
        budget.spend(length / (dimensions + 1) + if length > 0 { Budget::NODE } else { 0 })?;
        let words = words(line);
        if !words.len().is_multiple_of(dimensions + 1) {
            let z = if dimensions == 3 { " z" } else { "" };
            return Err(format!(
                "expected waypoints as 'time x y{z}', but the last is incomplete"
            ));
        }
        let mut waypoints: Vec<Waypoint> = Vec::new();
        for words in words.chunks(dimensions + 1) {
            let time = at_least(words[0], "time", waypoints.last().map_or(0.0, |w| w.time))?;
            waypoints.push(Waypoint {
                time,
                at: point(&words[1..])?,
            });
        }
        if !waypoints.is_empty() {
            let name = trace.nodes.len().to_string();
            trace.nodes.push(Node {
                name,
                waypoints,
                ..Node::default()
            });
        }
        Ok(())
    })?;
    Ok(trace)
}

/// The first line gives the limits of the times and the coordinates, which are not needed.
fn the_one(text: Text) -> Result<Trace> {
    let (mut samples, mut limits) = (Samples::default(), true);
    text.each_line(|line| match &words(line)[..] {
        [] => Ok(()),
        _ if std::mem::take(&mut limits) => Ok(()),
        [time, name, at @ ..] if matches!(at.len(), 2 | 3) => {
            let time = plain(time).ok_or("the time is not a number")?;
            samples.add(name, within(time, "time", 0.0, LATEST)?, point(at)?)
        }
        _ => Err("expected the ONE's 'time node x y'".to_owned()),
    })?;
    samples.finish()
}

#[cfg(test)]
mod tests {
    use crate::testing::{assert_refused, places};

    #[test]
    fn both_formats_give_the_same_movement() {
        for text in [
            "0 0 5 100 100 5\n0 200 5 100 200 5",
            "1000 1100 0 500 0 10\n1000 7 0 5\n1000 3 200 5\n1100 3 200 5\n1100 7 100 5\n",
        ] {
            assert_eq!(places(text, 50.0), [[50.0, 5.0, 0.0], [200.0, 5.0, 0.0]]);
        }
    }

    #[test]
    fn a_table_without_a_header_is_not_taken_for_waypoints() {
        let six = "0 0 0 20 1 1\n0 1 200 20 1 1\n1 0 1 21 1 1\n1 1 201 21 1 1\n";
        for table in [six, &six[..28], "0 a 1 1\n0 b 2 2", "0,a,1,1\n0,b,2,2"] {
            assert_refused(table, "header");
        }
        assert_eq!(places(&format!("#2D\n{six}"), 0.0).len(), 4);
    }
}
