//! The formats that are bare numbers: BonnMotion's, and the ONE simulator's.

use anyhow::{bail, Result};
use rustc_hash::FxHashSet;

use super::ns2::words;
use super::samples::Samples;
use super::track::{Budget, Node, Trace, Waypoint};
use crate::numbers::{between, coordinate, plain, LARGEST, LATEST};
use crate::text::{each_line, Text};

/// `head` is the start of `text`.
pub fn read(text: Text, head: &str) -> Result<Trace> {
    // The head may end within a line.
    let cut = head.rsplit_once('\n').filter(|_| head.len() > 1 << 15);
    let lines = cut.map_or(head, |(whole, _)| whole).lines();
    let mut rows = Vec::from_iter(lines.map(|line| Vec::from_iter(words(line))));
    rows.retain(|row| !row.is_empty());
    match Vec::from_iter(rows.iter().map(Vec::len))[..] {
        _ if head.starts_with("#3D") => bonn_motion(text, "time x y z"),
        [6 | 8, 4, ..] | [8, 5, ..] => the_one(text),
        _ if head.starts_with("#2D") || !is_table(&rows) => bonn_motion(text, "time x y"),
        _ => bail!("it looks like a table; give it a header such as 'time node x y', or number its columns \
                    with --mobilityColumns=time=1,node=2,x=3,y=4; if it is BonnMotion's, add a first line '#2D'"),
    }
}

/// BonnMotion has a line for each node. In a table, the times and the nodes come again.
fn is_table(rows: &[Vec<&str>]) -> bool {
    let width = rows.first().map_or(0, Vec::len);
    if rows.len() < 2 || width < 4 || rows.iter().any(|row| row.len() != width) {
        return false;
    }
    let [times, nodes] = [0, 1].map(|c| FxHashSet::from_iter(rows.iter().map(|row| row[c])).len());
    let value = |row: &Vec<&str>| plain(row[1]).unwrap_or(f64::NAN);
    let counts = rows.windows(2).all(|r| value(&r[1]) == value(&r[0]) + 1.0);
    !width.is_multiple_of(3) || counts || times > 1 && nodes < rows.len()
}

pub fn point(words: &[&str]) -> Result<[f64; 3]> {
    let z = words.get(2).map_or(Ok(0.0), |z| coordinate(z, "z"))?;
    Ok([coordinate(words[0], "x")?, coordinate(words[1], "y")?, z])
}

fn bonn_motion(text: Text, shape: &str) -> Result<Trace> {
    let (mut nodes, mut budget, width) = (Vec::new(), Budget::default(), words(shape).count());
    each_line(text, |line| {
        let length = words(line).count();
        if length == 0 {
            return Ok(());
        } else if !length.is_multiple_of(width) {
            bail!("expected waypoints as '{shape}', but the last is incomplete");
        }
        // Words take more memory than their line.
        budget.spend(length / width + Budget::NODE)?;
        let mut path: Vec<Waypoint> = Vec::new();
        for words in Vec::from_iter(words(line)).chunks(width) {
            let earliest = path.last().map_or(0.0, |w| w.time);
            let (time, at) = (
                between(words[0], "time", earliest, LARGEST)?,
                point(&words[1..])?,
            );
            path.push(Waypoint { time, at });
        }
        nodes.push(Node::new(nodes.len(), path));
        Ok(())
    })?;
    Ok(Trace::new(&format!("BonnMotion's '{shape}'"), nodes))
}

/// The first line gives the limits of the times and the coordinates, which are not needed.
fn the_one(text: Text) -> Result<Trace> {
    let (mut samples, mut limits) = (Samples::default(), true);
    each_line(
        text,
        |line| match &Vec::from_iter(words(line).take(6))[..] {
            [] => Ok(()),
            _ if std::mem::take(&mut limits) => Ok(()),
            [time, name, at @ ..] if matches!(at.len(), 2 | 3) => samples.add(
                "vehicle",
                name,
                between(time, "time", 0.0, LATEST)?,
                point(at)?,
            ),
            _ => bail!("expected the ONE's 'time node x y'"),
        },
    )?;
    let format = "the ONE's 'time node x y'".to_owned();
    Ok(Trace {
        format,
        ..samples.finish()?
    })
}

#[cfg(test)]
mod tests {
    use crate::movement::testing::{assert_refused, places};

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
