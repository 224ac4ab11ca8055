//! What the lab's C++ asks of Rust, so that an ns-3 tree needs no CSV, XML or gzip library.
//!
//! The archive holds `bmlrp-ffi` too: a static build of ns-3 could not link two copies of Rust's
//! runtime. An `Err` arrives in C++ as a thrown `rust::Error`.

mod movement;
mod row;
mod schedule;

use movement::read_movement;
use row::csv_line;
use schedule::{read_events, read_flows};

#[cxx::bridge(namespace = "ns3::bmlrp::lab")]
mod ffi {
    /// A node of a movement file. Times are seconds.
    struct Mover {
        number: u32,
        /// A time and three coordinates for each.
        waypoints: Vec<f64>,
        /// A start and an end for each; none if the radio is always on.
        lifetimes: Vec<f64>,
    }

    /// `bmlrp_files::movement::Movement`.
    struct Movement {
        nodes: Vec<Mover>,
        summary: String,
        warnings: Vec<String>,
    }

    /// `bmlrp_files::schedule::Flow`, with NaN for what the row leaves out.
    struct FlowRow {
        line: usize,
        source: u32,
        destination: u32,
        start: f64,
        stop: f64,
        rate: f64,
        size: f64,
    }

    /// `bmlrp_files::schedule::Event`.
    struct EventRow {
        line: usize,
        time: f64,
        node: u32,
        on: bool,
    }

    extern "Rust" {
        /// An empty `activity` or `columns` is none, and a `start` of NaN is the format's own.
        fn read_movement(
            path: &[u8],
            activity: &[u8],
            columns: &[u8],
            start: f64,
            seconds: f64,
        ) -> Result<Movement>;

        fn read_flows(path: &[u8], warnings: &mut Vec<String>) -> Result<Vec<FlowRow>>;

        fn read_events(path: &[u8], warnings: &mut Vec<String>) -> Result<Vec<EventRow>>;

        fn csv_line(fields: &CxxVector<CxxString>) -> Result<Vec<u8>>;
    }
}
