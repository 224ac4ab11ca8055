//! `bmlrp levels` and `bmlrp degrees`, run as a user runs them.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::{json, Value};

const FIGURE_1: &str = "tests/data/levels/figure1.json";

/// Three nodes in a line, the middle one white.
const LINE: &str = r#"{"links": [["a \"b\"", 7], [7, "roof"]],
    "nodes": [{"id": "a \"b\"", "bits": "10"}, {"id": 7, "bits": "0"}, {"id": "roof", "bits": "11"}]}"#;

fn command(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_bmlrp"));
    command.args(arguments.split(' '));
    command
}

fn stdout(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

fn on_the_line(arguments: &str) -> String {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{arguments}.json"));
    fs::write(&path, LINE).unwrap();
    stdout(command(arguments).arg("--topology").arg(path))
}

fn value(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn levels_as_json_use_the_files_ids() {
    let expected = value(&fs::read_to_string(FIGURE_1).unwrap())["expected_levels"].take();
    let printed = stdout(command("levels --json --topology").arg(FIGURE_1));
    assert_eq!(value(&printed), json!({ "levels": expected }));

    let expected = json!([[[7, "a \"b\""], [7, "roof"]], [["a \"b\"", "roof"]]]);
    assert_eq!(value(&on_the_line("levels --json"))["levels"], expected);
}

#[test]
fn levels_as_a_table() {
    let expected = r#"Level  Prefix  Node   Colour  Neighbours
    0  -       7      white   a "b", roof
    0  -       a "b"  black   7
    0  -       roof   black   7
    1  1       a "b"  white   roof
    1  1       roof   black   a "b"
"#;
    assert_eq!(on_the_line("levels"), expected);
}

#[test]
fn levels_as_dot() {
    let dot = on_the_line("levels --dot");
    let top = r#"  subgraph cluster_1 {
    label="Level 1";
    l1_1 [label="a \"b\"", fillcolor=white, fontcolor=black];
    l1_2 [label="roof", fillcolor=black, fontcolor=white];
    l1_1 -- l1_2;
  }
}
"#;
    assert!(
        dot.starts_with("graph levels {") && dot.ends_with(top),
        "{dot}"
    );
}

#[test]
fn degrees_are_means_over_all_nodes() {
    let expected = json!({ "degrees": [4.0 / 3.0, 2.0 / 3.0] });
    assert_eq!(value(&on_the_line("degrees --json")), expected);
    let expected = "Level  Mean degree\n    0        1.333\n    1        0.667\n";
    assert_eq!(on_the_line("degrees"), expected);
}

#[test]
fn the_seed_decides_the_output_and_the_threads_do_not() {
    let run = |more: &str| {
        stdout(&mut command(&format!(
            "levels --json --nodes 3000 --long-links 0.05 {more}"
        )))
    };
    let first = run("--seed 5 --threads 1");
    assert!(first == run("--seed 5 --threads 3"));
    assert!(first != run("--seed 6 --threads 1"));
}

#[test]
fn bad_arguments_are_named() {
    for (arguments, expected) in [
        ("degrees", "--topology <FILE>|--nodes <N>"),
        ("degrees --nodes 0", "1..=4194304"),
        ("degrees --nodes 4194305", "1..=4194304"),
        ("degrees --nodes 5 --topology x", "cannot be used with"),
        (
            "degrees --topology x --long-links 0.1",
            "cannot be used with",
        ),
        ("degrees --nodes 5 --long-links -1", "from 0 to 1"),
        ("degrees --nodes 5 --long-links NaN", "from 0 to 1"),
        ("degrees --nodes 5 --threads 0", "--threads"),
        ("levels --nodes 5 --json --dot", "cannot be used with"),
        (
            "levels --topology missing.csv",
            "missing.csv: cannot read the file",
        ),
        ("levels --topology tests", "tests: cannot read the file"),
    ] {
        let output = command(arguments).output().unwrap();
        let error = String::from_utf8(output.stderr).unwrap();
        assert!(!output.status.success() && output.stdout.is_empty());
        assert!(error.contains(expected), "{arguments}: {error}");
    }
}

#[test]
fn a_reader_that_stops_early_is_no_error() {
    for arguments in ["levels --nodes 3000", "levels --nodes 3000 --json"] {
        let mut child = command(arguments).stdout(Stdio::piped()).spawn().unwrap();
        drop(child.stdout.take());
        assert!(child.wait().unwrap().success());
    }
}
