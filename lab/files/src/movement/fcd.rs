//! SUMO's floating car data.

use anyhow::{bail, Context, Result};

use super::samples::Samples;
use super::Trace;
use crate::numbers::{clock, coordinate, plain};
use crate::text::{quote, Text};
use crate::xml::walk;

/// `head` is the start of `text`, where SUMO lists its options.
pub fn read(mut text: Text, head: &str) -> Result<Trace> {
    const KEYS: [&str; 6] = ["time", "id", "x", "y", "z", "speed"];
    let mut samples = Samples::default();
    let (mut now, mut step, mut driven) = (None, 0.0, 0.0);
    let walked = walk(&mut text, |element| {
        let (kind, values) = (element.name, element.values(KEYS)?);
        let value = |index: usize| values[index].as_deref().map(str::trim);
        let needed = |i: usize| value(i).with_context(|| format!("a <{kind}> has no {}", KEYS[i]));
        match (element.depth, kind) {
            (0, "fcd-export") => Ok(()),
            (0, _) => {
                bail!("it is XML of <{kind}>, and not the <fcd-export> of SUMO's --fcd-output")
            }
            (1, "timestep") => {
                let word = needed(0)?;
                let time = plain(word).or_else(|| clock(word));
                let time =
                    time.with_context(|| format!("the time {} is not a number", quote(word)))?;
                step = now.replace(time).map_or(0.0, |before| time - before);
                samples.step(time)
            }
            (_, "vehicle" | "person" | "container") => {
                let time = now.context("a node lies outside any <timestep>")?;
                let [x, y] = [2, 3].map(|index| coordinate(needed(index)?, KEYS[index]));
                let z = value(4).map_or(Ok(0.0), |z| coordinate(z, "z"));
                driven += value(5).and_then(plain).unwrap_or(0.0) * step;
                samples.add(kind, needed(1)?, time, [x?, y?, z?])
            }
            _ => Ok(()),
        }
    });
    walked.map_err(|(_, why)| why.context(format!("line {}", text.line())))?;
    let mut trace = samples.finish()?;
    (trace.format, trace.driven) = ("SUMO's floating car data".to_owned(), driven);
    let is_geo = head.contains(r#"<fcd-output.geo value="true""#);
    trace.degrees = (is_geo || trace.is_slower_than_driven()).then_some(true);
    Ok(trace)
}

#[cfg(test)]
mod tests {
    use crate::movement::testing::{assert_refused, places, played};

    const CARS: &str = r#"<?xml version="1.0"?><!-- <vehicle id="no"/> -->
        <fcd-export>
        <timestep time="600.00"><vehicle id="a&amp;b" x="0" y="5" speed="2"/></timestep>
        <timestep time="00:10:10">
            <vehicle id="a&amp;b" x="20" y="5" z="4" speed="2"/><person id="a&amp;b" x="9" y="9"/>
        </timestep>
        <timestep time="620"/><timestep time="900"/>
        </fcd-export>"#;

    #[test]
    fn nodes_live_from_their_first_step_until_the_next_without_them() {
        let movement = played(CARS).unwrap();
        let lives: Vec<_> = movement
            .nodes
            .iter()
            .map(|n| (n.name.as_str(), n.lifetimes.as_ref().unwrap()[0].clone()))
            .collect();
        assert_eq!(lives, [("a&b", 0.0..20.0), ("person a&b", 10.0..20.0)]);
        assert_eq!(places(CARS, 5.0)[0], [10.0, 5.0, 2.0]);
        assert!(movement.warnings.is_empty());
    }

    #[test]
    fn degrees_are_known_by_the_speeds() {
        let cars = CARS
            .replace(r#"x="20""#, r#"x="0.00018""#)
            .replace(r#""9""#, r#""5""#);
        assert_eq!(places(&cars, 10.0)[0], [19.96, 0.0, 4.0]);
    }

    #[test]
    fn faults_are_named_with_their_line() {
        assert_refused(
            &CARS.replace(r#" x="9""#, ""),
            "line 5: a <person> has no x",
        );
        assert_refused(&CARS.replace("</fcd-export>", ""), "cut short");
        assert_refused(
            &CARS.replace("</timestep>", "</step>"),
            "line 3: it is not valid XML",
        );
        assert_refused("<routes/>", "XML of <routes>");
    }
}
