//! `bmlrp simulate` and `bmlrp route`, run as a user runs them.

use std::process::{Command, Output};

use serde_json::{json, Value};

const FIGURE_1: &str = "--topology tests/data/levels/figure1.json";

fn bmlrp(line: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_bmlrp"));
    command.current_dir(env!("CARGO_MANIFEST_DIR"));
    command.args(line.split_whitespace()).output().unwrap()
}

fn text(line: &str) -> String {
    let output = bmlrp(line);
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{line}: {errors}");
    String::from_utf8(output.stdout).unwrap()
}

fn report(line: &str) -> Value {
    serde_json::from_str(&text(&format!("{line} --json"))).unwrap()
}

fn number(report: &Value, key: &str) -> f64 {
    report[key].as_f64().unwrap_or_else(|| panic!("no {key}"))
}

#[test]
fn every_pair_is_delivered_also_after_loss() {
    for flags in ["paper", "tuned", "paper --loss 0.2", "tuned --loss 0.2"] {
        let r = report(&format!("simulate {FIGURE_1} --profile {flags}"));
        let counts = ["nodes", "links", "pairs", "delivered"].map(|key| number(&r, key));
        assert_eq!(counts, [16.0, 24.0, 240.0, 240.0], "{flags}");
        assert_eq!(r["drops"], json!({}));
        for key in ["stretch_first", "stretch_settled"] {
            assert!((1.0..2.0).contains(&number(&r, key)), "{r}");
        }
        assert!((0.1..200.0).contains(&number(&r, "converged_s")), "{r}");
        assert!(
            (3.0..=15.0).contains(&number(&r, "known_nodes_mean")),
            "{r}"
        );
        // One hello a second, or one in four at rest, and its IP header.
        let idle = if flags.starts_with("paper") {
            21.0..40.0
        } else {
            7.0..14.0
        };
        assert!(idle.contains(&number(&r, "idle_bytes_per_node_s")), "{r}");
    }
}

#[test]
fn loss_that_never_lets_the_network_rest_can_be_ended() {
    let line = format!("simulate {FIGURE_1} --loss 0.8 --tries 1 --time-limit 200");
    let errors = String::from_utf8(bmlrp(&line).stderr).unwrap();
    assert!(errors.contains("--loss-until"), "{errors}");
    let r = report(&format!("{line} --loss-until 30 --profile paper"));
    assert_eq!(
        (number(&r, "loss_ended_s"), number(&r, "delivered")),
        (30.0, 240.0)
    );
}

#[test]
fn events_change_the_network_that_is_measured() {
    let events = "--event 20,stop,5 --event 25,cut,0,1 --event 10,stop,6 --event 30,start,6 \
                  --event 31,cut,4,0 --event 32,join,3,12";
    let r = report(&format!("simulate {FIGURE_1} {events}"));
    // Node 5 is off with its four links, and node 0 is alone.
    let counts = ["nodes", "links", "pairs", "delivered"].map(|key| number(&r, key));
    assert_eq!(counts, [15.0, 19.0, 182.0, 182.0]);
    assert!(number(&r, "converged_s") > 32.0);
}

#[test]
fn all_nodes_reach_the_nearest_gateway_and_move_when_it_fails() {
    let plain = report("simulate --nodes 100 --pairs 50");
    assert!(plain.get("gateways").is_none());
    let r = report("simulate --nodes 100 --pairs 50 --gateways 4");
    assert_eq!(r["delivered"], 50);
    assert_eq!(r["gateway_delivered"], r["gateway_senders"]);
    assert!(number(&r, "gateway_senders") > 90.0, "{r}");
    assert_eq!(number(&r, "gateway_stretch"), 1.0);
    assert!(number(&r, "failover_senders") >= 20.0, "{r}");
    assert!(number(&r, "failover_s") < 15.0, "{r}");
    let idle = |r| number(r, "idle_bytes_per_node_s");
    assert!(idle(&r) < 1.2 * idle(&plain), "{r}");

    let alone = report("simulate --nodes 10 --gateways 1");
    assert_eq!(alone["failover_s"], Value::Null);
    let errors = String::from_utf8(bmlrp("simulate --nodes 3 --gateways 4").stderr).unwrap();
    assert!(
        errors.contains("more than the network's 3 nodes"),
        "{errors}"
    );
}

#[test]
fn a_network_without_pairs_has_no_stretch() {
    let r = report("simulate --nodes 1");
    assert_eq!(
        (&r["pairs"], &r["stretch_first"]),
        (&json!(0), &Value::Null)
    );
    assert!(text("simulate --nodes 1").contains("0 of 0"));
    assert_eq!(
        report("simulate --nodes 1 --speed 1")["delivery"],
        Value::Null
    );
}

#[test]
fn protocols_meet_the_same_moving_world() {
    let world = "simulate --scenario classic --width 3000 --warmup 10 --duration 10";
    let [ours, theirs] = ["bmlrp", "urban-xor"].map(|p| report(&format!("{world} --protocol {p}")));
    for key in ["sent", "connected_share"] {
        assert_eq!(ours[key], theirs[key]);
    }
    assert!((0.1..1.0).contains(&number(&ours, "connected_share")));
    for r in [ours, theirs] {
        let drops = r["drops"].as_object().unwrap().values();
        let dropped: f64 = drops.filter_map(Value::as_f64).sum();
        assert_eq!(number(&r, "received") + dropped, number(&r, "sent"));
    }
    assert!(text(&format!("{world} --protocol urban-xor")).contains("our reading"));
}

#[test]
fn data_bytes_are_those_of_the_packets() {
    let r = report("simulate --nodes 2 --speed 0 --width 100 --height 100 --duration 10");
    assert_eq!((number(&r, "delivery"), number(&r, "stretch")), (1.0, 1.0));
    let data = number(&r, "ip_bytes_per_node_s") - number(&r, "control_bytes_per_node_s");
    assert!(
        (data * 2.0 * 10.0 - 92.0 * number(&r, "sent")).abs() < 1e-6,
        "{r}"
    );
}

#[test]
fn airtime_counts_preambles_and_acknowledgements() {
    // Without `damping`, idle nodes send as many hellos as busy ones.
    let world =
        "simulate --nodes 2 --speed 0 --width 100 --height 100 --duration 10 --without damping";
    // The microseconds of a data frame and its acknowledgement.
    for (radio, hop) in [("", 489.0), ("--radio b11", 489.0), ("--radio b2", 952.0)] {
        let [busy, idle] = [1, 0].map(|flows| report(&format!("{world} {radio} --flows {flows}")));
        let added = |key| number(&busy, key) - number(&idle, key);
        assert_eq!(added("frames"), 2.0 * added("sent"), "{radio}");
        let microseconds = added("airtime_ms_per_node_s") * 1000.0 * 2.0 * 10.0;
        assert!((microseconds / added("sent") - hop).abs() < 1e-6, "{busy}");
    }
}

#[test]
fn a_crowded_radio_loses_packets_that_ideal_links_deliver() {
    let world = "simulate --scenario static-20 --flows 400 --warmup 5 --duration 2";
    let [ideal, radio] = ["", "--radio b2"].map(|radio| report(&format!("{world} {radio}")));
    assert_eq!(ideal["delivery"], ideal["connected_share"]);
    assert!(number(&radio["drops"], "radio-queue") > 100.0, "{radio}");
}

#[test]
fn the_radio_gives_the_same_on_any_number_of_threads() {
    let world = "simulate --scenario walk-130 --radio b11 --warmup 1 --duration 1";
    let [one, two] = [1, 2].map(|threads| report(&format!("{world} --threads {threads}")));
    assert_eq!(one, two);
}

#[test]
fn a_short_range_splits_the_network() {
    let connected = |scenario| {
        let line = format!("simulate --scenario {scenario} --warmup 0 --duration 2");
        number(&report(&line), "connected_share")
    };
    assert!(connected("sparse") < 0.9);
    assert_eq!(connected("sparse"), connected("classic --range 110"));
}

#[test]
fn fast_is_walk_at_speed_in_its_steady_state() {
    let fast = "simulate --scenario fast-30 --duration 11";
    let walk = "simulate --scenario walk-30 --duration 11 --speed 10,20 --flows 20 \
                --flow-lifetime 10 --warmup 90";
    let [steady, plain] = [fast, walk].map(report);
    assert_eq!(steady, report(&format!("{walk} --steady-state")));
    assert_eq!(plain, report(&format!("{fast} --steady-state=false")));
    assert_ne!(steady["frames"], plain["frames"]);
    assert_eq!(steady["sent"], plain["sent"]);
}

#[test]
fn upper_levels_carry_only_what_level_0_does_not_know() {
    let paper = |world| report(&format!("simulate {world} --profile paper"));
    let near = paper("--nodes 4 --speed 0 --width 100 --height 100");
    assert_eq!(number(&near, "upper_level_share"), 0.0);
    assert_eq!(number(&near, "known_nodes_max"), 3.0);
    for world in [FIGURE_1, "--scenario static-100 --duration 5"] {
        let r = paper(world);
        assert!(
            (0.01..1.0).contains(&number(&r, "upper_level_share")),
            "{r}"
        );
        assert!(number(&r, "known_nodes_max") > number(&r, "known_nodes_mean"));
    }
    let peer = report(&format!("simulate {FIGURE_1} --protocol urban-xor"));
    assert_eq!(peer.get("upper_level_share"), Some(&Value::Null));
}

fn total(tally: &Value) -> f64 {
    let counts = tally.as_object().unwrap().values();
    counts.map(|count| count.as_f64().unwrap()).sum()
}

#[test]
fn a_line_of_four_has_the_figures_worked_out_by_hand() {
    // Node 4 is off, and counts for nothing.
    let path = format!("{}/line.json", env!("CARGO_TARGET_TMPDIR"));
    let links = [0, 1, 2, 3].map(|node| json!({"source": node, "target": node + 1}));
    let nodes = [0, 1, 2, 3, 4].map(|node| json!({"id": node}));
    std::fs::write(&path, json!({"nodes": nodes, "links": links}).to_string()).unwrap();
    let line = format!("simulate --topology {path} --profile paper --event 1,stop,4");
    let r = report(&line);
    // Ten packets go each way between three pairs at one hop, two at two and one at three.
    assert_eq!(r["path_lengths"], json!({"1": 60, "2": 40, "3": 20}));
    assert_eq!(r["losses"], json!({}));
    for (key, expected) in [
        ("sent", 120.0),
        ("received", 120.0),
        ("out_of_order_share", 0.0),
        ("first_packet_delay_ms", 10.0 / 6.0),
        ("mean_degree", 1.5),
        ("mean_shortest_path", 10.0 / 6.0),
        ("link_changes_per_node_s", 0.0),
    ] {
        assert!((number(&r, key) - expected).abs() < 1e-9, "{key} in {r}");
    }
    assert!(text(&line).contains("mean 1.67 hops, most 3"));
    let hasty = report(&format!("{line} --drain 0"));
    assert_eq!(hasty["losses"], json!({"still-under-way": 1}));
}

#[test]
fn two_nodes_that_meet_in_the_flows_are_one_link_change_each() {
    // They meet as the warm-up ends, which the first step of 50 ms after it brings about.
    let meeting = |warmup| {
        report(&format!(
            "simulate --scenario meet-2 --speed 0 --duration 4 --warmup {warmup}"
        ))
    };
    let [before, during] = ["5", "5.01"].map(meeting);
    assert_eq!(number(&before, "link_changes_per_node_s"), 0.0);
    assert_eq!(number(&during, "link_changes_per_node_s"), 0.25);
    for key in ["mean_degree", "mean_shortest_path"] {
        assert_eq!(number(&before, key), 1.0);
    }
}

#[test]
fn routing_bytes_are_all_that_is_not_the_data_itself() {
    let r = report("simulate --scenario static-100 --profile paper --duration 5");
    let lengths = r["path_lengths"].as_object().unwrap().iter();
    let hops = lengths.map(|(hops, count)| hops.parse::<f64>().unwrap() * count.as_f64().unwrap());
    let headers = hops.sum::<f64>() * number(&r, "header_bytes") / 100.0 / 5.0;
    let added = number(&r, "routing_bytes_per_node_s") - number(&r, "control_bytes_per_node_s");
    // The last packets make some of their hops after the time of the flows.
    assert!((0.98..1.0001).contains(&(added / headers)), "{r}");
}

#[test]
fn every_packet_has_a_reason_once_the_run_has_drained() {
    for world in [
        "--radio b2 --flows 100",
        "--fading --range 60",
        "--protocol urban-xor",
    ] {
        let line = format!("simulate --scenario sparse --warmup 3 --duration 2 {world}");
        let [hasty, patient] = [0, 30].map(|drain| report(&format!("{line} --drain {drain}")));
        for r in [&hasty, &patient] {
            let [sent, received] = ["sent", "received"].map(|key| number(r, key));
            assert_eq!(total(&r["losses"]), sent - received, "{world}");
            assert_eq!(total(&r["path_lengths"]), received, "{world}");
        }
        assert!(number(&hasty["losses"], "still-under-way") > 0.0);
        assert_eq!(patient["losses"].get("still-under-way"), None, "{world}");
        for key in ["frames", "mean_degree", "link_changes_per_node_s"] {
            assert_eq!(number(&hasty, key), number(&patient, key), "{key}");
        }
    }
}

#[test]
fn route_follows_the_levels_of_figure_1() {
    let line = format!("route 0 15 {FIGURE_1} --profile paper");
    let r = report(&line);
    let levels = r["legs"].as_array().unwrap().iter();
    let levels: Vec<_> = levels.map(|leg| (&leg["level"], &leg["goal"])).collect();
    assert_eq!(json!(levels), json!([[0, 1], [2, 15]]));
    assert_eq!(
        (number(&r, "hops"), number(&r, "shortest_hops")),
        (6.0, 6.0)
    );
    assert!(text(&line).contains("Level 0: 0 [111] sends it towards 1 [011]"));
    assert_eq!(report(&format!("route 3 3 {FIGURE_1}"))["path"], json!([3]));
}

/// The trace of a command, whose result must be the same as without one.
fn trace(line: &str, flag: &str) -> String {
    let output = bmlrp(&format!("{line} {flag}"));
    assert_eq!(String::from_utf8(output.stdout).unwrap(), text(line));
    String::from_utf8(output.stderr).unwrap()
}

fn field(line: &str, index: usize) -> &str {
    line.split(' ').nth(index).unwrap()
}

#[test]
fn a_read_says_what_it_found() {
    let errors = bmlrp(&format!("degrees {FIGURE_1}")).stderr;
    assert!(String::from_utf8(errors).unwrap().contains(" nodes and "));
}

#[test]
fn a_trace_is_in_order_of_time_and_can_be_filtered() {
    let line = format!("simulate {FIGURE_1} --pairs 3 --event 20,start,5 --json");
    let all = trace(&line, "--trace");
    let times = all
        .lines()
        .map(|line| field(line, 0).parse::<f64>().unwrap());
    assert!(times.is_sorted());
    for topics in ["link", "round", "forward", "link,forward"] {
        let wanted = all.lines().filter(|line| topics.contains(field(line, 2)));
        let some = trace(&line, &format!("--trace={topics}"));
        assert!(!some.is_empty() && some.lines().eq(wanted), "{topics}");
    }
    let restarted =
        |line: &str| field(line, 0).starts_with("21.") || field(line, 0).starts_with("20.");
    assert!(all
        .lines()
        .any(|line| restarted(line) && field(line, 1) == "5"));
}

#[test]
fn the_trace_of_a_route_names_the_nodes_on_its_path() {
    let line = format!("route 0 15 {FIGURE_1} --profile paper");
    let lines = trace(&line, "--trace=forward");
    // Updates are forwarded too.
    let data = lines.lines().filter(|line| line.contains("packet 0 "));
    let nodes: Vec<_> = data.map(|line| field(line, 1)).collect();
    assert_eq!(nodes[..6], ["0", "1", "2", "3", "7", "11"]);
}

#[test]
fn a_trace_is_the_same_on_any_number_of_threads() {
    let world = "simulate --scenario walk-130 --warmup 1 --duration 0 --trace";
    let [one, two] = [1, 2].map(|threads| bmlrp(&format!("{world} --threads {threads}")));
    assert!(one.status.success() && !one.stderr.is_empty() && one == two);
}

#[test]
fn check_simulates_nothing() {
    assert_eq!(text("simulate --nodes 9 --time-limit 0 --check"), "");
}

#[test]
fn errors_name_their_cause() {
    for (line, cause) in [
        ("simulate --nodes 9 --time-limit 1", "not quiet after 1 s"),
        ("simulate --nodes 9 --loss 20", "from 0 to 1"),
        ("simulate --nodes 9 --loss 1", "every frame"),
        ("simulate --nodes 9 --loss-until 5", "--loss <P>"),
        ("simulate --nodes 9 --without speed --check", "'speed'"),
        (
            "simulate --nodes 9 --without flows --profile paper",
            "tuned",
        ),
        ("simulate --nodes 9 --hello-interval 0", "hello interval"),
        ("simulate --nodes 9 --bucket-size 3", "urban-xor"),
        (
            "simulate --nodes 9 --protocol urban-xor --profile paper",
            "of BMLRP",
        ),
        ("simulate --nodes 9 --event 5,stop,9", "no node '9'"),
        ("simulate --nodes 9 --event 5,explode,1", "expected one of"),
        ("simulate --nodes 9 --event soon,stop,1", "not 'soon'"),
        (
            "simulate --nodes 9 --event 1,join,2,2",
            "two different nodes",
        ),
        (
            &format!("simulate {FIGURE_1} --event 5,cut,0,15"),
            "no such link",
        ),
        (
            &format!("simulate {FIGURE_1} --speed 1"),
            "cannot be used with",
        ),
        ("simulate --nodes 9 --speed 5,1", "lowest and highest"),
        (
            "simulate --nodes 9 --speed 1 --pairs 5",
            "cannot be used with",
        ),
        ("simulate --nodes 9 --flows 5", "--speed"),
        ("simulate --scenario walk", "walk-N"),
        ("simulate --scenario fast-9 --speed 0,5", "no steady state"),
        ("simulate --nodes 9 --steady-state", "--speed"),
        ("simulate --nodes 9 --drain -1", "seconds from 0"),
        ("simulate --scenario dense --radio g", "b11 or b2"),
        ("simulate --nodes 9 --radio b2", "--speed"),
        ("simulate --scenario sparse --range 0", "metres from 1"),
        (
            "simulate --scenario classic --nodes 9",
            "cannot be used with",
        ),
        (
            "simulate --scenario classic --flows 4000000000",
            "lower --flows",
        ),
        ("route 0 1 --nodes 9 --trace=links", "link, round, forward"),
        (
            "simulate --nodes 9 --protocol urban-xor --trace",
            "needs BMLRP",
        ),
        ("route 0 roof --nodes 9", "no node 'roof'"),
    ] {
        let output = bmlrp(line);
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(matches!(output.status.code(), Some(1 | 2)), "{line}");
        assert!(
            output.stdout.is_empty() && errors.contains(cause),
            "{line}: {errors}"
        );
    }
}

/// The last acknowledgement may come a minute after the last change, as its retries back off.
#[test]
fn steady_loss_on_many_links_lets_the_tables_rest() {
    for seed in 1..=3 {
        let r = report(&format!(
            "simulate --nodes 150 --loss 0.2 --time-limit 160 --pairs 100 --seed {seed}"
        ));
        assert!(number(&r, "converged_s") < 72.0, "seed {seed}");
        assert_eq!(number(&r, "delivered"), 100.0);
    }
}
