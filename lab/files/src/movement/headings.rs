//! What the heading of a column says: its role, and its unit.

use crate::text::rank;

/// Each role, and its names with the most telling first.
const NAMES: [&str; 8] = [
    "time: timesteptime time t timestamp datetime simtime simulationtime timestep seconds utc",
    "node: node nodeid vehicleid vehicle droneid drone uavid uav id name host sysid",
    "x: x east easting personx containerx",
    "y: y north northing persony containery",
    "z: z alt altitude height elevation ele up",
    "lon: lon longitude lng long",
    "lat: lat latitude",
    "date: date",
];
/// Words of a heading that do not change its meaning.
const FILLERS: &str =
    "pos position location coord coordinate gps vehicle rel relative abs msl amsl agl";
/// What else names a node, before `id`, `name` or `no`.
const MOVERS: &str = "node vehicle drone uav track trajectory traj agent device user person \
                      pedestrian robot car taxi bus ship vessel aircraft animal tag object container";
/// Words that may speak of a height, and those that make it something else.
const HEIGHTS: &str = "z alt ele elev elevation hgt agl msl amsl asl depth höhe hoehe";
const NOT_HEIGHTS: &str = "speed vel velocity rate acc accel acceleration accuracy err error std \
                           sigma var max min target home angle deg gyro mag score";
/// Each unit's spellings, the roles that it suits, and its size.
const UNITS: [(&str, &str, f64); 12] = [
    ("s sec secs second seconds utc", "time date", 1.0),
    ("ms millisecond milliseconds", "time", 1e-3),
    ("us usec µs microseconds", "time", 1e-6),
    ("ns nanoseconds", "time", 1e-9),
    ("minutes", "time", 60.0),
    ("days", "time", 86_400.0),
    ("m metres meters", "x y z", 1.0),
    ("km", "x y z", 1e3),
    ("cm", "x y z", 1e-2),
    ("mm", "x y z", 1e-3),
    ("ft feet", "x y z", 0.3048),
    ("deg degree degrees", "x y lon lat", 1.0),
];

pub fn words(text: &str) -> Vec<String> {
    let words = text.split(|c: char| !c.is_alphanumeric());
    Vec::from_iter(words.filter(|w| !w.is_empty()).map(str::to_lowercase))
}

/// A heading's name and its unit, which is in brackets or is its last word.
pub fn name_and_unit(heading: &str) -> (String, String) {
    let (name, note) = heading.split_once(['(', '[']).unwrap_or((heading, ""));
    let (mut name, mut unit) = (words(name), words(note).concat());
    if unit.is_empty() && name.len() > 1 {
        let is_unit = |word: &mut String| UNITS.iter().any(|u| rank(u.0, word).is_some());
        unit = name.pop_if(is_unit).unwrap_or_default();
    }
    (name.concat(), unit)
}

/// If a heading suits `role`, how well: the lower, the more telling.
pub fn merit(heading: &str, role: &str) -> Option<usize> {
    let (name, unit) = name_and_unit(heading);
    let coarse = 50 * usize::from(unit == "minutes" || unit == "days");
    let trim = |filler| name.trim_start_matches(filler).trim_end_matches(filler);
    let cores = [&*name].into_iter().chain(FILLERS.split(' ').map(trim));
    for (trimmed, core) in cores.enumerate() {
        for (own, names) in NAMES.iter().filter_map(|names| names.split_once(": ")) {
            if let Some(rank) = rank(names, core) {
                return (own == role).then_some(rank + coarse + 100 * trimmed);
            }
        }
    }
    let mover = |end| rank(MOVERS, name.strip_suffix(end)?).filter(|_| role == "node");
    Some(10_000 + ["id", "name", "no"].into_iter().find_map(mover)?)
}

/// The spellings and the size of each unit that suits `role`.
pub fn units(role: &str) -> impl Iterator<Item = (Vec<&'static str>, f64)> + '_ {
    let suited = UNITS.iter().filter(|unit| rank(unit.1, role).is_some());
    suited.map(|unit| (unit.0.split(' ').collect(), unit.2))
}

/// Whether a heading speaks of a height, and is not the third of a vector other than that of `x`.
pub fn is_like_height(heading: &str, x: &str, all: &[String]) -> bool {
    let mut camel = heading.to_owned();
    for (at, _) in heading.rmatch_indices(char::is_uppercase) {
        if heading[..at].ends_with(char::is_lowercase) {
            camel.insert(at, ' ');
        }
    }
    let parts = words(&camel);
    let has = |list| parts.iter().any(|word| rank(list, word).is_some());
    let spells = |word: &String| word.contains("height") || word.contains("altitude");
    match heading.replace('z', "x").replace('Z', "X") {
        sibling if sibling != heading && all.contains(&sibling) => sibling == x,
        _ if name_and_unit(heading).0 == "down" => true,
        _ => (has(HEIGHTS) || parts.iter().any(spells)) && !has(NOT_HEIGHTS),
    }
}
