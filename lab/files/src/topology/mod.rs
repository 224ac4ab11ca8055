//! Topology files: node-link JSON, GraphML, edge lists, and the maps that ns-3 reads.
//! `docs/using/topologies.md` has the formats.

mod builder;
mod edge_list;
mod graphml;
mod header;
mod json;
mod maps;

use std::fmt::Display;
use std::io::{Cursor, Read};
use std::path::Path;

use anyhow::{anyhow, bail, Context, Error, Result};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, UTF_8};
use quick_xml::events::Event;

use crate::text::Bytes;
use builder::Builder;
pub use builder::{Label, Topology, MAX_NODES};

/// The largest file that [`read`] accepts, once unpacked.
pub const MAX_FILE_BYTES: u64 = 1 << 30;

/// Reads the network in a file.
pub fn read(path: &Path) -> Result<Topology, String> {
    load(path, Bytes::open(path, MAX_FILE_BYTES))
}

/// Like [`read`], for a file named `path` that holds `bytes`.
pub fn parse(path: &Path, bytes: Vec<u8>) -> Result<Topology, String> {
    load(path, Bytes::new(Cursor::new(bytes), MAX_FILE_BYTES))
}

fn load(path: &Path, bytes: Result<Bytes>) -> Result<Topology, String> {
    let text = bytes.and_then(whole_text);
    let topology = text.and_then(|text| parse_text(path, &text));
    topology.map_err(|why| format!("{}: {why:#}", path.display()))
}

fn whole_text(mut source: Bytes) -> Result<String> {
    let mut bytes = Vec::new();
    source.read_to_end(&mut bytes)?;
    let (text, encoding, damaged) = unmarked(&bytes).decode(&bytes);
    let mut text = text.into_owned();
    drop(bytes);
    // Files joined with `cat` carry marks in the middle, and DOS ends a file with Ctrl-Z.
    for (old, new) in [("\r\n", "\n"), ("\r", "\n"), ("\u{feff}", "")] {
        if text.contains(old) {
            text = text.replace(old, new);
        }
    }
    text.truncate(text.trim_end_matches('\x1a').len());
    let invalid = format!("not valid {}; save the file as UTF-8", encoding.name());
    match (text.find('\0'), damaged.then(|| text.find('\u{fffd}'))) {
        (Some(at), _) => bail!(fault(&text, at, "a zero byte: this is not a text file")),
        (_, Some(Some(at))) => bail!(fault(&text, at, invalid)),
        _ => Ok(text),
    }
}

/// The encoding of a file that has no byte-order mark: UTF-16, or the one that XML declares.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    let label = match (bytes, quick_xml::Reader::from_reader(bytes).read_event()) {
        ([1..=255, 0, ..], _) => return UTF_16LE,
        ([0, 1..=255, ..], _) => return UTF_16BE,
        (_, Ok(Event::Decl(xml))) => xml.encoding().and_then(|l| Encoding::for_label(&l.ok()?)),
        _ => None,
    };
    // A declaration that was readable as ASCII is wrong if it says UTF-16.
    label.map_or(UTF_8, Encoding::output_encoding)
}

fn parse_text(path: &Path, text: &str) -> Result<Topology> {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let mut builder = Builder::default();
    builder.text = text;
    let first = text.trim_start().chars().next();
    match (first.context("the file is empty")?, extension.to_str()) {
        ('<', _) => graphml::read(text, &mut builder)?,
        ('{' | '[', _) | (_, Some("json")) => json::read(text, &mut builder)?,
        (_, Some("graphml" | "xml")) => graphml::read(text, &mut builder)?,
        _ if maps::read(text, &mut builder)? => {}
        _ => edge_list::read(text, &mut builder)?,
    }
    builder.finish()
}

/// Where `part`, a slice of `text`, begins.
fn offset_in(text: &str, part: &str) -> usize {
    part.as_ptr() as usize - text.as_ptr() as usize
}

/// What is wrong with `text` at a byte, with the line and the column of that byte.
fn fault(text: &str, offset: usize, cause: impl Display) -> Error {
    let before = text.char_indices().take_while(|&(at, _)| at < offset);
    let (line, column) = before.fold((1, 1), |(line, column), (_, character)| match character {
        '\n' => (line + 1, 1),
        _ => (line, column + 1),
    });
    anyhow!("line {line}, column {column}: {cause:#}")
}
