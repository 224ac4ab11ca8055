//! Ends a run that does not fit in memory with a message, where it would abort or be killed.
//!
//! What a run takes is known only roughly. So it is refused at once if even the least that such runs
//! were measured to take is too much, and is otherwise watched.

use std::f64::consts::PI;
use std::sync::OnceLock;
use std::time::Duration;
use std::{fs, io, iter, process, thread};

use anyhow::bail;
use bmlrp_sim::live::moving::Scenario;
use bmlrp_sim::network::Network;
use rustix::process::{getrlimit, Resource};

/// The share of the limit at which a run is ended, since it grows between two looks.
const FULL: f64 = 0.9;
/// How many of a hub's links are taken to be told to each of its neighbours.
const MOST_TOLD: f64 = 1000.0;

/// Written while there is still memory for it.
static ADVICE: OnceLock<String> = OnceLock::new();

/// The least bytes for a node, for each of its links, for each pair of those, and for a long link.
#[derive(Clone, Copy)]
pub struct Needs([f64; 4]);

pub const DEGREES: Needs = Needs([200.0, 12.0, 0.0, 1000.0]);
pub const LEVELS: Needs = Needs([200.0, 25.0, 0.0, 1000.0]);
pub const BMLRP: Needs = Needs([7000.0, 6000.0, 60.0, 0.0]);
pub const URBAN_XOR: Needs = Needs([4000.0, 400.0, 0.0, 0.0]);

impl Needs {
    pub fn check_uniform(self, nodes: usize, long_links: f64) -> anyhow::Result<()> {
        self.check(iter::repeat_n(4.0 * PI, nodes), long_links)
    }

    pub fn check_network(self, network: &Network) -> anyhow::Result<()> {
        let mut degrees = vec![0.0; network.ids.len()];
        for end in network.links.iter().flat_map(|&(a, b)| [a, b]) {
            degrees[end as usize] += 1.0;
        }
        self.check(degrees.into_iter(), 0.0)
    }

    pub fn check_scenario(self, scenario: &Scenario) -> anyhow::Result<()> {
        // The chance that two nodes are within a square as large as the disc of their range.
        let reach = scenario.range * PI.sqrt() / 2.0;
        let near = |side: f64| 1.0 - (1.0 - reach / side).max(0.0).powi(2);
        let degree = (scenario.nodes - 1) as f64 * near(scenario.area[0]) * near(scenario.area[1]);
        self.check(iter::repeat_n(degree, scenario.nodes), 0.0)
    }

    fn check(
        self,
        degrees: impl ExactSizeIterator<Item = f64> + Clone,
        long_links: f64,
    ) -> anyhow::Result<()> {
        let (Self([node, link, pair, long]), nodes) = (self, degrees.len());
        let of_one =
            |degree: f64| node + long * long_links + degree * (link + pair * degree.min(MOST_TOLD));
        let bytes: f64 = degrees.clone().map(of_one).sum();
        if bytes > limit() {
            let (degree, least) = (degrees.sum::<f64>() / nodes as f64, bytes / 1e9);
            bail!(
                "{nodes} nodes with {degree:.0} neighbours each need at least {least:.1} GB; {}",
                advice()
            );
        }
        Ok(())
    }
}

/// From now on, ends the process when the machine's memory is nearly full. Linux kills a process for
/// that, and refuses an allocation only beyond `ulimit -v`.
pub fn watch() {
    ADVICE.get_or_init(advice);
    let (machine, _) = limits();
    thread::spawn(move || {
        while let Some([resident]) = proc_bytes("/proc/self/status", ["VmRSS:"]) {
            if resident > FULL * machine {
                give_up();
            }
            thread::sleep(Duration::from_millis(20));
        }
    });
}

/// Ends the process for want of memory. It allocates none.
pub fn give_up() -> ! {
    let advice = ADVICE.get().map_or("", String::as_str);
    let _no_other_thread_speaks = io::stderr().lock();
    eprintln!("error: the run has filled its memory; {advice}");
    process::exit(1)
}

fn advice() -> String {
    let limit = limit() / 1e9;
    format!(
        "the limit is {limit:.1} GB, the machine's memory or ulimit -v: use fewer nodes or links"
    )
}

fn limit() -> f64 {
    let (machine, allowed) = limits();
    machine.min(allowed)
}

/// The machine's memory with its swap, and `ulimit -v`.
fn limits() -> (f64, f64) {
    let machine = proc_bytes("/proc/meminfo", ["MemTotal:", "SwapTotal:"]);
    let machine = machine.map_or(f64::INFINITY, |[memory, swap]| memory + swap);
    let allowed = getrlimit(Resource::As).current;
    (machine, allowed.map_or(f64::INFINITY, |bytes| bytes as f64))
}

/// Sizes that Linux lists in kilobytes.
fn proc_bytes<const N: usize>(file: &str, keys: [&str; N]) -> Option<[f64; N]> {
    let text = fs::read_to_string(file).ok()?;
    let bytes = |key| {
        let kilobytes = text.split_once(key)?.1.split_whitespace().next()?;
        Some(1024.0 * kilobytes.parse::<f64>().ok()?)
    };
    Vec::from_iter(keys.into_iter().filter_map(bytes))
        .try_into()
        .ok()
}
