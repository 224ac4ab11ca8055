//! ns-2's movement scripts, and the activity files that SUMO writes beside them.

use anyhow::{bail, Context, Result};

use super::track::{Budget, Lifetime, Node, Trace, Waypoint};
use super::waypoints::point;
use super::Flag;
use crate::numbers::{between, coordinate, LARGEST};
use crate::text::{each_line, quote, Text};

/// A long trace has many more nodes than a run does.
const MOST_NODES: usize = 1_000_000;

/// A time, a target with NaN where a coordinate stays, and a speed, which is NaN for a jump.
type Order = (f64, [f64; 3], f64);

/// All that is said of one node.
#[derive(Default)]
struct Script {
    start: [Option<f64>; 3],
    orders: Vec<Order>,
    /// When its radio goes on or off.
    switches: Vec<(f64, bool)>,
}

/// A line's words, without its comment, its quotes and a closing semicolon.
pub fn words(line: &str) -> impl Iterator<Item = &str> {
    let words = statement(line).split(|c: char| c.is_whitespace() || c == '"');
    words.filter(|word| !word.is_empty())
}

fn statement(line: &str) -> &str {
    let code = line.split('#').next().unwrap_or(line);
    code.trim_end().trim_end_matches([';', ' ', '\t', '\x1a'])
}

fn script_of<'a>(scripts: &'a mut Vec<Script>, word: &str) -> Result<&'a mut Script> {
    let inner = word.strip_prefix('$').and_then(|w| w.strip_suffix(')'));
    let index = inner.and_then(|w| w.split_once('(')?.1.parse::<usize>().ok());
    let Some(index @ ..MOST_NODES) = index else {
        let (word, last) = (quote(word), MOST_NODES - 1);
        bail!("{word} is not a node from $node_(0) to $node_({last})");
    };
    scripts.resize_with(scripts.len().max(index + 1), Script::default);
    Ok(&mut scripts[index])
}

/// With `status`, a fourth number of `setdest` is ignored. Without, the third of four is a height.
fn take(scripts: &mut Vec<Script>, line: &str, status: bool) -> Result<()> {
    if !statement(line).matches('"').count().is_multiple_of(2) {
        bail!("a quote is not closed");
    }
    let amount = |word, what| between(word, what, 0.0, LARGEST);
    let words = Vec::from_iter(words(line).take(10));
    let (time, words) = match &words[..] {
        ["$ns_" | "$ns", "at", time, rest @ ..] if !rest.is_empty() => {
            (Some(amount(time, "time")?), rest)
        }
        all => (None, all),
    };
    match (time, words) {
        // ns-2's setdest tool also writes down shortest paths, for its "god" object.
        (_, [] | ["$god_", ..] | ["set", "god_", ..]) => {}
        (Some(time), [node, "setdest", numbers @ ..]) if matches!(numbers.len(), 3 | 4) => {
            let axes = if status { 2 } else { numbers.len() - 1 };
            let (mut target, speed) = (point(&numbers[..axes])?, amount(numbers[axes], "speed")?);
            target[axes..].fill(f64::NAN);
            script_of(scripts, node)?.orders.push((time, target, speed));
        }
        (Some(time), [node, switch @ ("start" | "stop")]) => {
            let script = script_of(scripts, node)?;
            script.switches.push((time, *switch == "start"));
        }
        (_, [node, "set", axis @ ("X_" | "Y_" | "Z_"), value]) => {
            let script = script_of(scripts, node)?;
            let (axis, mut target) = (usize::from(axis.as_bytes()[0] - b'X'), [f64::NAN; 3]);
            target[axis] = coordinate(value, "coordinate")?;
            match time {
                Some(time) => script.orders.push((time, target, f64::NAN)),
                None => script.start[axis] = Some(target[axis]),
            }
        }
        _ => bail!(r#"expected '$node_(N) set X_ x' or '$ns_ at T "$node_(N) setdest x y speed"'"#),
    }
    Ok(())
}

/// The statements, which may come in any order, by node.
fn scripts(text: Text, status: bool) -> Result<Vec<Script>> {
    let (mut scripts, mut budget) = (Vec::new(), Budget::default());
    each_line(text, |line| {
        budget.spend(1).and(take(&mut scripts, line, status))
    })?;
    for script in &mut scripts {
        script.orders.shrink_to_fit();
        script.orders.sort_by(|a, b| a.0.total_cmp(&b.0));
        script.switches.sort_by(|a, b| a.0.total_cmp(&b.0));
    }
    Ok(scripts)
}

/// Whether `x y z speed` may be BonnMotion's `x y speed status`, whose status is a small whole number.
fn may_have_status(scripts: &[Script]) -> bool {
    let orders = || scripts.iter().flat_map(|script| &script.orders);
    let fours = || orders().filter(|(_, to, speed)| !to[2].is_nan() && !speed.is_nan());
    let heights = || scripts.iter().filter_map(|script| script.start[2]);
    // Nobody is sent to another place without a speed.
    let is_stuck = |script: &Script| {
        let mut from = script.start.map(Option::unwrap_or_default);
        script.orders.iter().any(|&(_, to, speed)| {
            std::mem::replace(&mut from, to)[..2] != to[..2] && to[2] > 0.0 && speed == 0.0
        })
    };
    let is_flat = heights().next().is_none() && fours().count() == orders().count();
    fours().all(|(_, to, status)| to[2] >= 0.0 && status.fract() == 0.0 && *status < 10.0)
        && fours().any(|(_, to, _)| to[2] > 0.0)
        && heights().all(|z| z == 0.0)
        && (scripts.iter().any(is_stuck) || is_flat && fours().all(|order| order.2 <= 2.0))
}

impl Script {
    fn node(&mut self, number: usize) -> Result<Node> {
        let [Some(x), Some(y), z] = self.start else {
            let axis = if self.start[0].is_some() { "Y_" } else { "X_" };
            bail!("no line says '$node_({number}) set {axis} ...'; every node from 0 up needs a first position");
        };
        let mut node = Node::new(number, Vec::with_capacity(2 * self.orders.len() + 1));
        let at = [x, y, z.unwrap_or(0.0)];
        node.waypoints.push(Waypoint { time: 0.0, at });
        for (time, target, speed) in std::mem::take(&mut self.orders) {
            let (from, path) = (node.at(time), &mut node.waypoints);
            path.truncate(path.partition_point(|w| w.time <= time));
            path.push(Waypoint { time, at: from });
            let at = [0, 1, 2].map(|i| {
                if target[i].is_nan() {
                    from[i]
                } else {
                    target[i]
                }
            });
            let squares = (0..3).map(|i| (at[i] - from[i]).powi(2));
            let way = squares.sum::<f64>().sqrt();
            let time = time + if speed.is_nan() { 0.0 } else { way / speed };
            if way > 0.0 && time.is_finite() {
                path.push(Waypoint { time, at });
            }
        }
        Ok(node)
    }

    /// SUMO's export sends a vehicle to where it is as it enters, and then orders it at each step.
    /// A node without orders, such as a roadside unit, stands there from the start.
    fn records(&self) -> Option<(f64, f64, f64)> {
        let Some((first, last)) = self.orders.first().zip(self.orders.last()) else {
            return Some((0.0, 0.0, 0.0));
        };
        let stays = (0..2).all(|axis| self.start[axis] == Some(first.1[axis]));
        stays.then_some((first.0, last.0, 0.0))
    }
}

fn give_lifetimes(scripts: &[Script], trace: &mut Trace) -> Result<()> {
    if scripts.len() > trace.nodes.len() {
        let (last, count) = (scripts.len() - 1, trace.nodes.len());
        bail!("it speaks of node {last}, but the movement has only {count} nodes");
    }
    for (number, node) in trace.nodes.iter_mut().enumerate() {
        let lifetimes: &mut Vec<Lifetime> = node.lifetimes.insert(Vec::new());
        for &(time, on) in scripts.get(number).map_or(&[][..], |s| &s.switches) {
            match lifetimes.last_mut().filter(|last| last.end.is_infinite()) {
                Some(open) if !on => open.end = time,
                None if on => lifetimes.push(time..f64::INFINITY),
                _ => {}
            }
        }
        let lack =
            || format!(r#"no line says '$ns_ at T "$g({number}) start"'; every node needs one"#);
        lifetimes.first().with_context(lack)?;
    }
    Ok(())
}

pub fn read(text: Text, flag: &Flag) -> Result<Trace> {
    let mut scripts = scripts(text, flag.get("setdest") == Some("status"))?;
    let switched = scripts.iter().any(|script| !script.switches.is_empty());
    if switched && scripts.iter().all(|script| script.start[0].is_none()) {
        bail!("it is an activity file; give it as --mobilityActivity, beside the movement");
    } else if flag.get("xy") == Some("degrees") {
        bail!("ns-2's speeds make no sense between degrees; export it in metres");
    } else if flag.get("setdest").is_none() && may_have_status(&scripts) {
        let flags = flag.with(["setdest=height", "setdest=status"]);
        bail!("its setdest may be 'x y z speed', or DisasterArea's 'x y speed status'; choose with {flags}");
    }
    let mut orders = scripts.iter().flat_map(|script| &script.orders);
    let climbs = orders.any(|(_, to, speed)| !to[2].is_nan() && !speed.is_nan());
    let format = format!(
        "ns-2's 'setdest x y{} speed'",
        if climbs { " z" } else { "" }
    );
    let records: Option<Vec<_>> = scripts.iter().map(Script::records).collect();
    let nodes = scripts.iter_mut().zip(0..).map(|(s, n)| s.node(n));
    let mut trace = Trace::new(&format, nodes.collect::<Result<_>>()?);
    if switched {
        give_lifetimes(&scripts, &mut trace)?;
    }
    // The run starts at 0, however late the first vehicle is.
    trace.suspect(&[records.unwrap_or_default(), vec![(0.0, 0.0, 0.0)]].concat());
    Ok(trace)
}

pub fn read_activity(text: Text, trace: &mut Trace) -> Result<()> {
    let scripts = scripts(text, false)?;
    if scripts
        .iter()
        .any(|s| s.start[0].is_some() || !s.orders.is_empty())
    {
        bail!("it is a movement file; an activity file has only 'start' and 'stop'");
    } else if trace.nodes.iter().any(|node| node.lifetimes.is_some()) {
        bail!("the movement file has lifetimes of its own");
    }
    give_lifetimes(&scripts, trace)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::movement::testing::{assert_refused, places, played, text, MINUTES};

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

        let mut trace = read(text(CARS), &Flag::default()).unwrap();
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
            let refusal = read_activity(
                text(&activity),
                &mut read(text(CARS), &Flag::default()).unwrap(),
            );
            assert!(refusal.unwrap_err().to_string().contains(cause));
        }
    }
}
