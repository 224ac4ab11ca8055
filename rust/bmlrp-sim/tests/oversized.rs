//! Inputs too large for the memory end with a message and an ordinary status.

#![cfg(target_os = "linux")]

use std::io::Read;
use std::process::Command;
use std::{fs, io};

/// The exit status and the standard error of `bmlrp`, under `ulimit -v`.
fn limited(kilobytes: u32, arguments: &str) -> (Option<i32>, String) {
    let script = format!("ulimit -v {kilobytes} && exec \"$0\" --threads 1 {arguments}");
    let output = Command::new("sh")
        .args(["-c", &script, env!("CARGO_BIN_EXE_bmlrp")])
        .current_dir(env!("CARGO_TARGET_TMPDIR"))
        .output()
        .unwrap();
    (
        output.status.code(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[track_caller]
fn assert_refused(kilobytes: u32, arguments: &str, cause: &str) {
    let (status, error) = limited(kilobytes, arguments);
    assert!(
        status == Some(1) && error.contains(cause),
        "{arguments}: {status:?} {error}"
    );
}

fn write(name: &str, bytes: impl AsRef<[u8]>) {
    fs::write(format!("{}/{name}", env!("CARGO_TARGET_TMPDIR")), bytes).unwrap();
}

#[test]
fn too_many_nodes_or_links_are_refused_before_the_run() {
    let pairs = (0..500).flat_map(|a| (0..a).map(move |b| format!("{a} {b}\n")));
    write("clique.txt", String::from_iter(pairs));
    for arguments in [
        "simulate --nodes 4194304",
        "simulate --nodes 4194304 --check",
        "simulate --nodes 4194304 --protocol urban-xor",
        "simulate --scenario walk-100000",
        "simulate --nodes 20000 --speed 1 --width 10 --height 10",
        "simulate --nodes 20000 --speed 1 --width 10 --height 10 --check",
        "simulate --scenario meet-2000 --range 100000",
        "simulate --topology clique.txt --check",
        "route 0 1 --nodes 100000",
        "degrees --nodes 4194304 --long-links 1",
        "levels --nodes 4194304 --long-links 1",
    ] {
        assert_refused(4_000_000, arguments, "GB; the limit is 4.1 GB");
    }
}

#[test]
fn large_runs_that_fit_pass_the_check() {
    for arguments in [
        "--nodes 16384",
        "--scenario walk-16384",
        "--nodes 150 --speed 1 --range 9999",
    ] {
        let outcome = limited(4_000_000, &format!("simulate --check {arguments}"));
        assert_eq!(outcome, (Some(0), String::new()), "{arguments}");
    }
}

#[test]
fn a_run_that_outgrows_its_estimate_is_ended() {
    let arguments = "simulate --nodes 150 --speed 1 --width 10 --height 10";
    assert_refused(600_000, arguments, "filled its memory; the limit is 0.6 GB");
}

#[test]
fn a_gzip_over_the_limit_is_measured_without_being_kept() {
    let mut member = Vec::new();
    let mut packer =
        flate2::read::GzEncoder::new(io::repeat(b' ').take(1 << 20), Default::default());
    packer.read_to_end(&mut member).unwrap();
    write("large.gz", member.repeat(1025));
    let cause = "large.gz: unpacked, the file is over the limit of 1 GiB";
    assert_refused(600_000, "simulate --check --topology large.gz", cause);
}
