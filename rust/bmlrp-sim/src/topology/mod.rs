//! Topology files: node-link JSON, GraphML, edge lists, and the maps that ns-3 reads.

mod builder;
mod decode;
mod doubts;
mod edge_list;
mod graphml;
mod header;
mod json;
mod maps;
mod rows;

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::network::Network;
use builder::Builder;

/// The largest file that [`read`] accepts.
pub const MAX_FILE_BYTES: u64 = 1 << 30;

/// Why a topology file was refused.
#[derive(Debug, thiserror::Error)]
pub struct TopologyError {
    path: PathBuf,
    line_and_column: Option<(usize, usize)>,
    cause: String,
}

impl fmt::Display for TopologyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", self.path.display())?;
        if let Some((line, column)) = self.line_and_column {
            write!(f, "line {line}, column {column}: ")?;
        }
        f.write_str(&self.cause)
    }
}

/// What is wrong with a text, and at which byte.
#[derive(Debug)]
struct Fault {
    offset: Option<usize>,
    cause: String,
}

impl Fault {
    fn at(offset: usize, cause: impl Into<String>) -> Self {
        Self {
            offset: Some(offset),
            cause: cause.into(),
        }
    }

    fn whole_file(cause: impl Into<String>) -> Self {
        Self {
            offset: None,
            cause: cause.into(),
        }
    }

    fn locate(self, path: &Path, text: &str) -> TopologyError {
        TopologyError {
            path: path.to_owned(),
            line_and_column: self.offset.map(|offset| line_and_column(text, offset)),
            cause: self.cause,
        }
    }
}

/// Reads the network in a file. Nodes are ordered by label, so the order of lines does not matter.
///
/// Nodes whose `bits` the file does not fix get consecutive addresses, which `seed` chooses.
pub fn read(path: &Path, seed: u64) -> Result<Network, TopologyError> {
    let bytes = read_bytes(path).map_err(|cause| Fault::whole_file(cause).locate(path, ""))?;
    parse(path, bytes, seed)
}

/// Like [`read`], for a file named `path` that holds `bytes`.
pub fn parse(path: &Path, bytes: Vec<u8>, seed: u64) -> Result<Network, TopologyError> {
    let text = decode::decode(bytes).map_err(|(read, fault)| fault.locate(path, &read))?;
    parse_text(path, &text, seed).map_err(|fault| fault.locate(path, &text))
}

fn read_bytes(path: &Path) -> Result<Vec<u8>, String> {
    let unreadable = |error| format!("cannot read the file: {error}");
    let too_large = || format!("the file is over the limit of {} GiB", MAX_FILE_BYTES >> 30);
    let file = File::open(path).map_err(unreadable)?;
    if file.metadata().map_err(unreadable)?.len() > MAX_FILE_BYTES {
        return Err(too_large());
    }
    // A pipe has no length to check beforehand.
    let mut bytes = Vec::new();
    let read = file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes);
    if read.map_err(unreadable)? as u64 > MAX_FILE_BYTES {
        return Err(too_large());
    }
    Ok(bytes)
}

fn parse_text(path: &Path, text: &str, seed: u64) -> Result<Network, Fault> {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let mut builder = Builder::default();
    match (text.trim_start().chars().next(), extension.to_str()) {
        (None, _) => return Err(Fault::whole_file("the file is empty")),
        (Some('<'), _) => graphml::read(text, &mut builder)?,
        (Some('{' | '['), _) | (_, Some("json")) => json::read(text, &mut builder)?,
        (_, Some("graphml" | "xml")) => graphml::read(text, &mut builder)?,
        _ if maps::read(text, &mut builder)? => {}
        _ => edge_list::read(text, &mut builder)?,
    }
    builder.finish(seed)
}

/// Where `part`, a slice of `text`, begins.
fn offset_in(text: &str, part: &str) -> usize {
    part.as_ptr() as usize - text.as_ptr() as usize
}

/// Where a line begins; the first is number 1.
fn line_offset(text: &str, line: usize) -> usize {
    let before = text.split_inclusive('\n').take(line.saturating_sub(1));
    before.map(str::len).sum()
}

fn line_and_column(text: &str, offset: usize) -> (usize, usize) {
    let before = text.char_indices().take_while(|&(at, _)| at < offset);
    before.fold((1, 1), |(line, column), (_, character)| match character {
        '\n' => (line + 1, 1),
        _ => (line, column + 1),
    })
}
