//! The outcome of `bmlrp simulate` as a table.

use std::collections::BTreeMap;
use std::io::{self, Write};

use bmlrp_sim::live::{gateways, moving, still, Account, Shape};

use super::{Outcome, Report};

type Rows = Vec<(&'static str, String)>;

pub fn write(out: &mut dyn Write, outcome: &Outcome) -> io::Result<()> {
    match outcome.profile {
        Some(profile) => write!(out, "BMLRP, {profile} profile")?,
        None => write!(out, "URBAN_XOR, in our reading of the BMLRP paper")?,
    }
    writeln!(out, ", seed {}\n", outcome.seed)?;
    let (rows, heading, counters): (_, _, Vec<_>) = match &outcome.report {
        Report::Still(report) => {
            let counters = report.counters.iter();
            let per_node = |total: u64| total as f64 / report.nodes.max(1) as f64;
            let counters = counters.map(|(name, &total)| (name, per_node(total)));
            (still_rows(report), "over the whole run", counters.collect())
        }
        Report::Moving(report) => {
            let counters = report.counters_per_node_s.iter();
            let counters = counters.map(|(name, &rate)| (name, rate));
            (moving_rows(report), "and second", counters.collect())
        }
    };
    let last = match &outcome.report {
        Report::Still(report) => last_rows(&report.account, &report.shape),
        Report::Moving(report) => last_rows(&report.account, &report.shape),
    };
    let more = outcome.gateways.iter().flat_map(gateway_rows);
    for (name, value) in rows.into_iter().chain(last).chain(more) {
        writeln!(out, "{name:<25}{value}")?;
    }
    writeln!(out, "\nCounters per node {heading}")?;
    for (name, value) in counters.into_iter().filter(|&(_, value)| value > 0.0) {
        writeln!(out, "  {:<20}{value:>12.2}", name.replace('_', " "))?;
    }
    Ok(())
}

/// `value` with so many decimals, or a dash if it could not be measured.
fn fixed(value: Option<f64>, decimals: usize) -> String {
    value.map_or("-".to_owned(), |value| format!("{value:.decimals$}"))
}

fn drops(drops: &BTreeMap<&str, usize>) -> String {
    let each = drops.iter().map(|(why, count)| format!("{count} {why}"));
    let all = each.reduce(|all, next| format!("{all}, {next}"));
    all.unwrap_or_else(|| "none".to_owned())
}

fn cost(bytes: Option<f64>, frames: Option<f64>, per: &str) -> String {
    let (bytes, frames) = (fixed(bytes, 1), fixed(frames, 2));
    format!("{bytes} bytes in {frames} frames per {per}")
}

/// The rows that end both kinds of table.
fn last_rows(account: &Account, shape: &Shape) -> Rows {
    let lengths = account.path_lengths.iter();
    let hops: usize = lengths.map(|(&hops, count)| hops as usize * count).sum();
    let arrived: usize = account.path_lengths.values().sum();
    let lengths = account
        .path_lengths
        .last_key_value()
        .map(|(most, _)| format!("mean {:.2} hops, most {most}", hops as f64 / arrived as f64));
    let [degree, path, changes] = [
        shape.mean_degree,
        shape.mean_shortest_path,
        shape.link_changes_per_node_s,
    ]
    .map(|figure| fixed(figure, 2));
    let first = fixed(account.first_packet_delay_ms, 1);
    vec![
        ("Path length", lengths.unwrap_or_else(|| "-".to_owned())),
        ("First packet's delay", format!("{first} ms")),
        ("Out of order", fixed(account.out_of_order_share, 4)),
        (
            "World",
            format!("mean degree {degree}, mean shortest path {path}"),
        ),
        ("Link changes", format!("{changes} per node and second")),
    ]
}

fn still_rows(r: &still::Report) -> Rows {
    let stretch = |figures: [Option<f64>; 3]| {
        let [mean, median, p95] = figures.map(|figure| fixed(figure, 3));
        format!("mean {mean}, median {median}, 95% {p95}")
    };
    let first = [r.stretch_first, r.stretch_first_p50, r.stretch_first_p95];
    let settled = [
        r.stretch_settled,
        r.stretch_settled_p50,
        r.stretch_settled_p95,
    ];
    let startup = (r.startup_bytes_per_node, r.startup_frames_per_node);
    let idle = (r.idle_bytes_per_node_s, r.idle_frames_per_node_s);
    let loss = r
        .loss_ended_s
        .map(|s| format!("; the loss ended at {s:.3} s"));
    let loss = loss.unwrap_or_default();
    let known = format!(
        "mean {}, 95% {}, most {}",
        fixed(r.known_nodes_mean, 1),
        fixed(r.known_nodes_p95, 0),
        fixed(r.known_nodes_max, 0)
    );
    let headers = format!(
        "first packet {}, tenth {}, longest {}",
        fixed(r.header_bytes_first, 1),
        fixed(r.header_bytes_settled, 1),
        fixed(r.header_bytes_max.map(|bytes| bytes as f64), 0)
    );
    vec![
        ("Network", format!("{} nodes, {} links", r.nodes, r.links)),
        ("Last table change", format!("{:.3} s{loss}", r.converged_s)),
        ("Start-up", cost(Some(startup.0), Some(startup.1), "node")),
        ("Idle", cost(Some(idle.0), Some(idle.1), "node and second")),
        ("Nodes known to one", known),
        ("Pairs delivered", format!("{} of {}", r.delivered, r.pairs)),
        ("Packets dropped", drops(&r.drops)),
        ("Stretch, first packet", stretch(first)),
        ("Stretch, tenth packet", stretch(settled)),
        ("Most hops", fixed(r.hops_max.map(f64::from), 0)),
        ("Hops by upper levels", fixed(r.upper_level_share, 4)),
        ("Routing header bytes", headers),
    ]
}

fn gateway_rows(r: &gateways::Report) -> Rows {
    let [mean, p95] = [r.gateway_stretch, r.gateway_stretch_p95].map(|figure| fixed(figure, 3));
    let (delivered, senders, count) = (r.gateway_delivered, r.gateway_senders, r.gateways);
    let (moved, time, lost) = (r.failover_senders, fixed(r.failover_s, 2), r.failover_lost);
    vec![
        (
            "Gateways",
            format!("{count}, reached by {delivered} of {senders} nodes"),
        ),
        ("Stretch to the nearest", format!("mean {mean}, 95% {p95}")),
        (
            "When the busiest fails",
            format!("{moved} nodes move within {time} s; {lost} packets lost"),
        ),
    ]
}

fn moving_rows(r: &moving::Report) -> Rows {
    let per = "node and second";
    let delivery = format!("{} ({} of {})", fixed(r.delivery, 4), r.received, r.sent);
    let [mean, p95] = [r.stretch, r.stretch_p95].map(|figure| fixed(figure, 3));
    let [median, slow] = [r.delay_median_ms, r.delay_p95_ms].map(|figure| fixed(figure, 0));
    let all = cost(r.ip_bytes_per_node_s, r.ip_packets_per_node_s, per);
    let control = cost(r.control_bytes_per_node_s, r.control_frames_per_node_s, per);
    let idle = format!("{} bytes per {per}", fixed(r.idle_bytes_per_node_s, 1));
    let [busy, before, startup] = [
        r.airtime_ms_per_node_s,
        r.idle_airtime_ms_per_node_s,
        r.startup_airtime_ms_per_node_s,
    ]
    .map(|figure| fixed(figure, 2));
    let airtime = format!("{busy} ms per {per}; idle {before}, start-up {startup}");
    let [time, frames] =
        [r.airtime_ms_per_packet, r.frames_per_packet].map(|figure| fixed(figure, 2));
    let (known, most) = (fixed(r.known_nodes_mean, 1), fixed(r.known_nodes_max, 0));
    vec![
        ("Nodes", r.nodes.to_string()),
        ("Delivery", delivery),
        ("Duplicates", r.duplicates.to_string()),
        ("Connected when sent", fixed(r.connected_share, 4)),
        (
            "99% delivered after",
            r.reached_s.map_or("-".to_owned(), |s| format!("{s} s")),
        ),
        ("Packets dropped", drops(&r.drops)),
        ("Stretch", format!("mean {mean}, 95% {p95}")),
        ("Delay", format!("median {median} ms, 95% {slow} ms")),
        ("Routing header bytes", fixed(r.header_bytes, 1)),
        ("All IP traffic", all),
        ("Control traffic", control),
        (
            "With routing headers",
            format!("{} bytes per {per}", fixed(r.routing_bytes_per_node_s, 1)),
        ),
        ("Before the flows", idle),
        ("Airtime", airtime),
        (
            "Airtime per packet",
            format!("{time} ms in {frames} frames"),
        ),
        ("Nodes known to one", format!("mean {known}, most {most}")),
        ("Hops by upper levels", fixed(r.upper_level_share, 4)),
    ]
}
