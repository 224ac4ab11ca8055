//! ns-2's movement scripts, and the activity files that SUMO writes beside them.

use crate::numbers::{at_least, coordinate};
use crate::text::{quote, Text};
use crate::track::{Budget, Lifetime, Node, Trace, Waypoint};
use crate::Result;

/// A long trace has many more nodes than a run does.
const MOST_NODES: usize = 1_000_000;

/// Those coordinates that a statement gives.
type Point = [Option<f64>; 3];

struct Order {
    time: f64,
    /// NaN where a coordinate stays.
    target: [f64; 3],
    /// NaN for a jump.
    speed: f64,
}

/// All that is said of one node.
#[derive(Default)]
struct Script {
    start: Point,
    orders: Vec<Order>,
    /// When its radio goes on or off.
    switches: Vec<(f64, bool)>,
}

/// A line's words, without its comment, its quotes and a closing semicolon.
pub fn words(line: &str) -> Vec<&str> {
    let words = statement(line).split(|c: char| c.is_whitespace() || c == '"');
    words.filter(|word| !word.is_empty()).collect()
}

fn statement(line: &str) -> &str {
    let code = line.split('#').next().unwrap_or(line);
    code.trim_end().trim_end_matches([';', ' ', '\t', '\x1a'])
}

fn script_of<'a>(scripts: &'a mut Vec<Script>, word: &str) -> Result<&'a mut Script> {
    let number = word
        .strip_prefix('$')
        .and_then(|w| w.strip_suffix(')')?.split_once('('));
    let index = number.and_then(|(_, number)| number.parse::<usize>().ok());
    let index = index.filter(|&index| index < MOST_NODES).ok_or_else(|| {
        format!(
            "{} is not a node from $node_(0) to $node_({})",
            quote(word),
            MOST_NODES - 1
        )
    })?;
    scripts.resize_with(scripts.len().max(index + 1), Script::default);
    Ok(&mut scripts[index])
}

fn take(scripts: &mut Vec<Script>, line: &str) -> Result<()> {
    if !statement(line).matches('"').count().is_multiple_of(2) {
        return Err("a quote is not closed".to_owned());
    }
    let words = words(line);
    let (time, words) = match &words[..] {
        ["$ns_" | "$ns", "at", time, rest @ ..] if !rest.is_empty() => {
            (Some(at_least(time, "time", 0.0)?), rest)
        }
        all => (None, all),
    };
    match (time, words) {
        // ns-2's setdest tool also writes down shortest paths, for its "god" object.
        (_, [] | ["$god_", ..] | ["set", "god_", ..]) => {}
        (Some(time), [node, "setdest", x, y, height @ .., speed]) if height.len() < 2 => {
            let z = height
                .first()
                .map_or(Ok(f64::NAN), |z| coordinate(z, "z"))?;
            let target = [coordinate(x, "x")?, coordinate(y, "y")?, z];
            let speed = at_least(speed, "speed", 0.0)?;
            script_of(scripts, node)?.orders.push(Order {
                time,
                target,
                speed,
            });
        }
        (Some(time), [node, switch @ ("start" | "stop")]) => {
            script_of(scripts, node)?
                .switches
                .push((time, *switch == "start"));
        }
        (_, [node, "set", axis @ ("X_" | "Y_" | "Z_"), value]) => {
            let script = script_of(scripts, node)?;
            let (axis, value) = (
                usize::from(axis.as_bytes()[0] - b'X'),
                coordinate(value, "coordinate")?,
            );
            let (mut target, speed) = ([f64::NAN; 3], f64::NAN);
            target[axis] = value;
            match time {
                Some(time) => script.orders.push(Order {
                    time,
                    target,
                    speed,
                }),
                None => script.start[axis] = Some(value),
            }
        }
        _ => {
            let cause =
                r#"expected '$node_(N) set X_ x' or '$ns_ at T "$node_(N) setdest x y speed"'"#;
            return Err(cause.to_owned());
        }
    }
    Ok(())
}

/// The statements, which may come in any order, by node.
fn scripts(text: Text) -> Result<Vec<Script>> {
    let (mut scripts, mut budget) = (Vec::new(), Budget::default());
    text.each_line(|line| budget.spend(1).and_then(|()| take(&mut scripts, line)))?;
    for script in &mut scripts {
        script.orders.sort_by(|a, b| a.time.total_cmp(&b.time));
        script.switches.sort_by(|a, b| a.0.total_cmp(&b.0));
    }
    Ok(scripts)
}

impl Script {
    fn node(&self, number: usize) -> Result<Node> {
        let [Some(x), Some(y), z] = self.start else {
            let axis = if self.start[0].is_some() { "Y_" } else { "X_" };
            return Err(format!(
                "no line says '$node_({number}) set {axis} ...'; every node from 0 up needs a first position"
            ));
        };
        let mut node = Node {
            name: number.to_string(),
            waypoints: vec![Waypoint {
                time: 0.0,
                at: [x, y, z.unwrap_or(0.0)],
            }],
            ..Node::default()
        };
        for &Order {
            time,
            target,
            speed,
        } in &self.orders
        {
            let at = node.at(time);
            node.waypoints
                .truncate(node.waypoints.partition_point(|w| w.time <= time));
            node.waypoints.push(Waypoint { time, at });
            let target = [0, 1, 2].map(|i| if target[i].is_nan() { at[i] } else { target[i] });
            let distance = (0..3)
                .map(|i| (target[i] - at[i]).powi(2))
                .sum::<f64>()
                .sqrt();
            let arrival = if speed.is_nan() {
                time
            } else {
                time + distance / speed
            };
            if distance > 0.0 && arrival.is_finite() {
                node.waypoints.push(Waypoint {
                    time: arrival,
                    at: target,
                });
            }
        }
        Ok(node)
    }

    /// SUMO's export sends a vehicle to where it is as it enters, and then orders it at each step.
    fn records(&self) -> Option<(f64, f64, f64)> {
        let (first, last) = (self.orders.first()?, self.orders.last()?);
        let stays = (0..2).all(|axis| self.start[axis] == Some(first.target[axis]));
        stays.then_some((first.time, last.time, 0.0))
    }

    fn lifetimes(&self) -> Vec<Lifetime> {
        let mut lifetimes: Vec<Lifetime> = Vec::new();
        for &(time, on) in &self.switches {
            match lifetimes.last_mut().filter(|last| last.end.is_infinite()) {
                Some(open) if !on => open.end = time,
                None if on => lifetimes.push(time..f64::INFINITY),
                _ => {}
            }
        }
        lifetimes
    }
}

fn give_lifetimes(scripts: &[Script], trace: &mut Trace) -> Result<()> {
    if scripts.len() > trace.nodes.len() {
        let (last, count) = (scripts.len() - 1, trace.nodes.len());
        return Err(format!(
            "it speaks of node {last}, but the movement has only {count} nodes"
        ));
    }
    for (number, node) in trace.nodes.iter_mut().enumerate() {
        let lifetimes = scripts
            .get(number)
            .map(Script::lifetimes)
            .filter(|l| !l.is_empty());
        let lack =
            || format!(r#"no line says '$ns_ at T "$g({number}) start"'; every node needs one"#);
        node.lifetimes = Some(lifetimes.ok_or_else(lack)?);
    }
    Ok(())
}

pub fn read(text: Text) -> Result<Trace> {
    let scripts = scripts(text)?;
    let switched = scripts.iter().any(|script| !script.switches.is_empty());
    if switched && scripts.iter().all(|script| script.start[0].is_none()) {
        return Err(
            "it is an activity file; give it as --mobilityActivity, beside the movement".to_owned(),
        );
    }
    let nodes = scripts
        .iter()
        .enumerate()
        .map(|(number, script)| script.node(number));
    let mut trace = Trace {
        nodes: nodes.collect::<Result<_>>()?,
        ..Trace::default()
    };
    if switched {
        give_lifetimes(&scripts, &mut trace)?;
    }
    // A node without orders, such as a roadside unit, stands there from the start.
    let records = |script: &Script| {
        script
            .records()
            .or(script.orders.is_empty().then_some((0.0, 0.0, 0.0)))
    };
    if let Some(mut records) = scripts.iter().map(records).collect::<Option<Vec<_>>>() {
        records.push((0.0, 0.0, 0.0)); // The run starts at 0, however late the first vehicle is.
        trace.suspect(&records);
    }
    Ok(trace)
}

pub fn read_activity(text: Text, trace: &mut Trace) -> Result<()> {
    let scripts = scripts(text)?;
    if scripts
        .iter()
        .any(|script| script.start[0].is_some() || !script.orders.is_empty())
    {
        return Err(
            "it is a movement file; an activity file has only 'start' and 'stop'".to_owned(),
        );
    }
    if trace.nodes.iter().any(|node| node.lifetimes.is_some()) {
        return Err("the movement file has lifetimes of its own".to_owned());
    }
    give_lifetimes(&scripts, trace)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_refused, places, played, text, MINUTES};

    const CARS: &str = r#"
        $node_(0) set X_ 0
        $node_(0) set Y_ 0
        $ns_ at 0 "$node_(0) setdest 0 0 0"
        $ns_ at 20 "$node_(0) setdest 0 30 40 5"
        $node_(1) set X_ 9
        $node_(1) set Y_ 0
        $ns_ at 50 "$node_(1) setdest 9 0 3"
        $ns_ at 90 "$node_(1) setdest 99 0 3"
        $ns_ at 95 "$node_(1) setdest 0 0 0"
    "#;
    const ACTIVITY: &str = r#"
        $ns_ at 21.0 "$g(0) stop"; # SUMO-ID: a
        $ns_ at 0.0 "$g(0) start"; # SUMO-ID: a
        $ns_ at 50.0 "$g(1) start"; # SUMO-ID: b
    "#;

    #[test]
    fn a_destination_may_have_a_height_and_a_later_order_ends_the_trip() {
        assert_eq!(places(CARS, 25.0)[0], [0.0, 15.0, 20.0]);
        assert_eq!(places(CARS, 99.0), [[0.0, 30.0, 40.0], [24.0, 0.0, 0.0]]);
    }

    #[test]
    fn an_export_of_sumo_is_warned_of_unless_it_has_its_activity() {
        let warning = played(CARS).unwrap().warnings.concat();
        assert!(warning
            .contains("enter late (node '1' at 50 s) and seem to leave early (node '0' at 20 s)"));

        let mut trace = read(text(CARS)).unwrap();
        read_activity(text(ACTIVITY), &mut trace).unwrap();
        for movement in [trace.play(MINUTES), played(&format!("{CARS}{ACTIVITY}"))] {
            let movement = movement.unwrap();
            assert!(movement.warnings.is_empty());
            let lifetimes: Vec<_> = movement
                .nodes
                .into_iter()
                .flat_map(|n| n.lifetimes.unwrap())
                .collect();
            assert_eq!(lifetimes, [0.0..21.0, 50.0..f64::INFINITY]);
        }
    }

    #[test]
    fn a_pause_before_a_first_trip_is_no_late_entry() {
        assert!(played(&CARS.replace("setdest 9 0", "setdest 8 0"))
            .unwrap()
            .warnings
            .is_empty());
    }

    #[test]
    fn files_that_do_not_belong_together_are_refused() {
        assert_refused(ACTIVITY, "--mobilityActivity");
        for (activity, cause) in [
            (ACTIVITY.replace("(1)", "(2)"), "only 2 nodes"),
            (ACTIVITY.replace("(1) start", "(1) stop"), "$g(1) start"),
            (CARS.to_owned(), "it is a movement file"),
        ] {
            let refusal = read_activity(text(&activity), &mut read(text(CARS)).unwrap());
            assert!(refusal.unwrap_err().contains(cause));
        }
    }
}
