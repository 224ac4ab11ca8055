//! What every layer speaks in: names, settings, times, limits, and the host's inputs and outputs.

pub mod config;
pub mod cost;
pub mod event;
pub mod id;
pub mod io;
pub mod limits;
pub mod params;
pub mod prefix;
pub mod recent;
pub mod report;
pub mod sorted;
pub mod timers;
