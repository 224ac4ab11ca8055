//! SUMO's floating car data.

use quick_xml::events::{BytesStart, Event};
use quick_xml::Reader;

use crate::numbers::{clock, coordinate, not_a_number, plain};
use crate::samples::Samples;
use crate::text::{cause, Text};
use crate::track::Trace;
use crate::{degrees, Result};

#[derive(Default)]
struct Steps {
    samples: Samples,
    time: Option<f64>,
    depth: usize,
    /// The metres that all nodes have gone by their speeds.
    driven: f64,
    /// The time since the step before.
    step: f64,
}

impl Steps {
    fn element(&mut self, element: &BytesStart<'_>) -> Result<()> {
        let name = element.local_name();
        let kind = String::from_utf8_lossy(name.as_ref());
        const KEYS: [&[u8]; 6] = [b"time", b"id", b"x", b"y", b"z", b"speed"];
        let mut values = [const { None }; KEYS.len()];
        for attribute in element.attributes().with_checks(false) {
            let attribute = attribute.map_err(|e| e.to_string())?;
            if let Some(index) = KEYS.iter().position(|&key| key == attribute.key.as_ref()) {
                values[index] = Some(attribute.unescape_value().map_err(|e| e.to_string())?);
            }
        }
        let needed = |index: usize| {
            let lack = || format!("a <{kind}> has no {}", String::from_utf8_lossy(KEYS[index]));
            values[index].as_deref().map(str::trim).ok_or_else(lack)
        };
        match (self.depth, kind.as_ref()) {
            (0, "fcd-export") => Ok(()),
            (0, _) => Err(format!(
                "it is XML of <{kind}>, and not the <fcd-export> of SUMO's --fcd-output"
            )),
            (1, "timestep") => {
                let text = needed(0)?;
                let time = plain(text).or_else(|| clock(text));
                let time = time.ok_or_else(|| not_a_number(text, "time"))?;
                self.step = self.time.replace(time).map_or(0.0, |before| time - before);
                self.samples.step(time)
            }
            (_, "vehicle" | "person" | "container") => {
                let time = self.time.ok_or("a node lies outside any <timestep>")?;
                let z = needed(4).ok().map_or(Ok(0.0), |z| coordinate(z, "z"))?;
                let at = [
                    coordinate(needed(2)?, "x")?,
                    coordinate(needed(3)?, "y")?,
                    z,
                ];
                self.driven += values[5].as_deref().and_then(plain).unwrap_or(0.0) * self.step;
                // Each kind has names of its own.
                match kind.as_ref() {
                    "vehicle" => self.samples.add(needed(1)?, time, at),
                    _ => self
                        .samples
                        .add(&format!("{kind} {}", needed(1)?), time, at),
                }
            }
            _ => Ok(()),
        }
    }
}

/// `head` is the start of `text`, where SUMO lists its options.
pub fn read(text: Text, head: &str) -> Result<Trace> {
    let (mut reader, mut buffer) = (Reader::from_reader(text), Vec::new());
    let mut steps = Steps::default();
    loop {
        buffer.clear();
        let taken = match reader.read_event_into(&mut buffer) {
            Ok(Event::Start(element)) => steps.element(&element).map(|()| steps.depth += 1),
            Ok(Event::Empty(element)) => steps.element(&element),
            Ok(Event::End(_)) => {
                steps.depth -= 1;
                Ok(())
            }
            Ok(Event::Eof) if steps.depth == 0 => break,
            Ok(Event::Eof) => Err("it is cut short; was SUMO still writing?".to_owned()),
            Ok(_) => Ok(()),
            Err(quick_xml::Error::Io(error)) => return Err(cause(&error)),
            Err(error) => Err(format!("it is not valid XML: {error}")),
        };
        taken.map_err(|why| format!("line {}: {why}", reader.get_ref().line()))?;
    }
    let mut trace = steps.samples.finish()?;
    if head.contains(r#"<fcd-output.geo value="true""#) || are_degrees(&trace, steps.driven) {
        degrees::project(&mut trace)?;
    }
    Ok(trace)
}

/// Whether the coordinates change, but by far less than the metres that the speeds add up to.
fn are_degrees(trace: &Trace, driven: f64) -> bool {
    let legs = trace
        .nodes
        .iter()
        .flat_map(|node| node.waypoints.windows(2));
    let moved: f64 = legs
        .map(|w| (w[1].at[0] - w[0].at[0]).hypot(w[1].at[1] - w[0].at[1]))
        .sum();
    moved > 0.0 && moved * 1000.0 < driven
}

#[cfg(test)]
mod tests {
    use crate::testing::{assert_refused, places, played};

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
