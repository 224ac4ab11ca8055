//! `bmlrp levels`: the mandatory links of each level.

use std::collections::BTreeMap;
use std::io::{self, Write};

use bmlrp_sim::network::{Label, Link, Network};
use bmlrp_sim::snapshot;
use serde::{Serialize, Serializer};

use crate::args::NetworkArgs;
use crate::memory;
use crate::output::{self, Progress};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    network: NetworkArgs,
    /// Print JSON instead of a table
    #[arg(long)]
    json: bool,
    /// Print a Graphviz graph, with a box for each level, instead of a table
    #[arg(long, conflicts_with = "json")]
    dot: bool,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let progress = Progress::new("building the network");
    let network = args.network.load(memory::LEVELS, false)?;
    let mut levels = Vec::new();
    snapshot::for_each_level(&network, |level| {
        let (network, number, links) = (&network, levels.len(), level.links());
        levels.push(Level {
            network,
            number,
            links,
        });
        progress.set(format!("computing level {}", levels.len()));
    });
    drop(progress);

    if args.json {
        output::json(&BTreeMap::from([("levels", levels)]))
    } else if args.dot {
        output::print(|out| {
            writeln!(out, "graph levels {{\n  node [style=filled];")?;
            levels
                .iter()
                .try_for_each(|level| level.write_cluster(out))?;
            writeln!(out, "}}")
        })
    } else {
        let names = network
            .labels
            .iter()
            .map(|label| label.to_string().chars().count());
        let widths = [levels.len().max(7) - 1, names.fold(4, usize::max)];
        output::print(|out| {
            write_row(
                out,
                widths,
                ["Level", "Prefix", "Node", "Colour", "Neighbours"],
            )?;
            levels
                .iter()
                .try_for_each(|level| level.write_rows(out, widths))
        })
    }
}

fn write_row(out: &mut dyn Write, widths: [usize; 2], cells: [&str; 5]) -> io::Result<()> {
    let [level, prefix, node, colour, neighbours] = cells;
    // A format's width must fit in 16 bits, and one long name should not widen every row.
    let [prefixes, nodes] = widths.map(|width| width.min(40));
    writeln!(
        out,
        "{level:>5}  {prefix:prefixes$}  {node:nodes$}  {colour:6}  {neighbours}"
    )
}

struct Level<'a> {
    network: &'a Network,
    number: usize,
    links: Vec<Link>,
}

impl Level<'_> {
    fn label(&self, node: u32) -> &Label {
        &self.network.labels[node as usize]
    }

    /// The leading bits that the node shares with its network on this level, and its colour.
    fn prefix_and_colour(&self, node: u32) -> (String, &'static str) {
        let mut bits = format!("{:032b}", self.network.ids[node as usize].bits());
        let is_black = bits.split_off(self.number).starts_with('1');
        (bits, if is_black { "black" } else { "white" })
    }

    /// The nodes that have a link, with their neighbours; on level 0, all nodes.
    fn nodes(&self) -> impl Iterator<Item = (u32, Vec<u32>)> + '_ {
        let mut neighbours = vec![Vec::new(); self.network.ids.len()];
        for &(a, b) in &self.links {
            neighbours[a as usize].push(b);
            neighbours[b as usize].push(a);
        }
        (0..)
            .zip(neighbours)
            .filter(|(_, list)| self.number == 0 || !list.is_empty())
    }

    fn write_rows(&self, out: &mut dyn Write, widths: [usize; 2]) -> io::Result<()> {
        let mut nodes: Vec<_> = self.nodes().collect();
        nodes.sort_by_cached_key(|&(node, _)| self.prefix_and_colour(node).0);
        for (node, neighbours) in nodes {
            let (prefix, colour) = self.prefix_and_colour(node);
            let names: Vec<_> = neighbours
                .iter()
                .map(|&n| self.label(n).to_string())
                .collect();
            let [level, prefix, node, names] = [
                self.number.to_string(),
                prefix,
                self.label(node).to_string(),
                names.join(", "),
            ]
            .map(|cell| {
                if cell.is_empty() {
                    "-".to_owned()
                } else {
                    cell
                }
            });
            write_row(out, widths, [&level, &prefix, &node, colour, &names])?;
        }
        Ok(())
    }

    fn write_cluster(&self, out: &mut dyn Write) -> io::Result<()> {
        let level = self.number;
        writeln!(
            out,
            "  subgraph cluster_{level} {{\n    label=\"Level {level}\";"
        )?;
        for (node, _) in self.nodes() {
            let label = self
                .label(node)
                .to_string()
                .replace('\\', "\\\\")
                .replace('"', "\\\"");
            let (_, fill) = self.prefix_and_colour(node);
            let font = if fill == "black" { "white" } else { "black" };
            let style = format!("fillcolor={fill}, fontcolor={font}");
            writeln!(out, "    l{level}_{node} [label=\"{label}\", {style}];")?;
        }
        for (a, b) in &self.links {
            writeln!(out, "    l{level}_{a} -- l{level}_{b};")?;
        }
        writeln!(out, "  }}")
    }
}

impl Serialize for Level<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(
            self.links
                .iter()
                .map(|&(a, b)| [self.label(a), self.label(b)]),
        )
    }
}
