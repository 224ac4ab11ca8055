//! Readers of users' files, on one layer each for text, tables, XML and numbers.
//!
//! A refusal is a sentence for the file's owner, with the file, the line and the cause.

#![forbid(unsafe_code)]

pub mod movement;
pub mod numbers;
pub mod schedule;
pub mod table;
pub mod text;
#[cfg(feature = "topology")]
pub mod topology;
pub mod xml;
