//! From a file's bytes to UTF-8 whose lines end in a line feed.

use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek};
use std::path::Path;

use anyhow::{anyhow, bail, Context, Result};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

/// The most bytes in a line or an XML tag, which a reader holds at once.
pub const LONGEST: u64 = 256 << 20;
const CHUNK: u64 = 1 << 16;
const UNREADABLE: &str = "cannot read the file";

/// The bytes of a file, or those that its gzip holds, up to a limit.
pub struct Bytes {
    source: io::Take<Box<dyn Read>>,
    limit: u64,
    packed: bool,
}

impl Bytes {
    /// Refuses a file over the limit before any of it is kept. A pipe cannot be measured.
    pub fn open(path: &Path, limit: u64) -> Result<Self> {
        let mut file = File::open(path).context(UNREADABLE)?;
        let about = file.metadata()?;
        if about.len() > limit {
            bail!(too_large(limit));
        }
        // Deflate packs at most 1,032 bytes into one.
        if about.is_file() && about.len() > limit / 1032 {
            let mut trial = Self::new(file.try_clone()?, limit)?;
            if trial.packed {
                io::copy(&mut trial, &mut io::sink())?;
            }
            file.rewind()?;
        }
        Self::new(file, limit)
    }

    pub fn new(source: impl Read + 'static, limit: u64) -> Result<Self> {
        let mut source = BufReader::new(source);
        let start = source.fill_buf().context(UNREADABLE)?;
        if let Some(what) = not_text(start) {
            bail!("the file {what}");
        }
        let packed = start.starts_with(b"\x1f\x8b");
        let source: Box<dyn Read> = match packed {
            true => Box::new(MultiGzDecoder::new(source)),
            false => Box::new(source),
        };
        Ok(Self {
            source: source.take(limit + 1),
            limit,
            packed,
        })
    }
}

impl Read for Bytes {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let cause = match self.source.read(into) {
            Ok(_) if self.source.limit() == 0 => format!("unpacked, {}", too_large(self.limit)),
            Err(error) if self.packed && error.kind() != ErrorKind::Interrupted => {
                format!("the file is compressed with gzip, and damaged or cut short: {error}")
            }
            read => return read,
        };
        Err(io::Error::other(cause))
    }
}

fn too_large(limit: u64) -> String {
    format!("the file is over the limit of {} GiB", limit >> 30)
}

/// If a file that begins with `start` cannot be read as text: what it is, and what to do.
fn not_text(start: &[u8]) -> Option<&'static str> {
    Some(match start {
        [0xfd, b'7', b'z', b'X', b'Z', ..] => "is compressed with xz; use gzip",
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', b'&', ..] => "is compressed with bzip2; use gzip",
        [0x28, 0xb5, 0x2f, 0xfd, ..] => "is compressed with zstd; use gzip",
        [b'P', b'K', 3, 4, ..] => "is a zip archive or a spreadsheet; unpack it, or save it as CSV",
        [0xd0, 0xcf, 0x11, 0xe0, ..] => "is a spreadsheet; save it as CSV",
        [b'P', b'A', b'R', b'1', 0x15, ..] => "is Parquet; save it as CSV",
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => "is UTF-32; save it as UTF-8",
        _ => return None,
    })
}

/// A stream of text, for files too large to hold.
pub struct Text {
    source: Box<dyn Read>,
    buffer: io::Cursor<Vec<u8>>,
    /// The line feeds before the buffer.
    lines: usize,
    after_return: bool,
}

impl Text {
    /// Bytes that are not UTF-8 become U+FFFD, which does no harm in a comment.
    pub fn new(bytes: impl Read + 'static) -> Self {
        let mut decoder = DecodeReaderBytesBuilder::new();
        decoder.encoding(Some(encoding_rs::UTF_8));
        Self {
            source: Box::new(decoder.bom_override(true).strip_bom(true).build(bytes)),
            buffer: Default::default(),
            lines: 0,
            after_return: false,
        }
    }

    /// The number of the line that reading has come to.
    pub fn line(&self) -> usize {
        let read = &self.buffer.get_ref()[..self.buffer.position() as usize];
        self.lines + read.iter().filter(|&&byte| byte == b'\n').count() + 1
    }
}

impl BufRead for Text {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.buffer.fill_buf()?.is_empty() {
            self.lines = self.line() - 1;
            self.buffer.set_position(0);
            let chunk = self.buffer.get_mut();
            chunk.clear();
            if (&mut self.source).take(CHUNK).read_to_end(chunk)? == 0 {
                break;
            }
            if chunk.contains(&0) {
                let cause = "it is not text in UTF-8, or in UTF-16 with a byte-order mark";
                return Err(io::Error::other(cause));
            }
            if self.after_return || chunk.contains(&b'\r') {
                chunk.retain_mut(|byte| {
                    let follows = std::mem::replace(&mut self.after_return, *byte == b'\r');
                    let keep = !follows || *byte != b'\n';
                    *byte = if self.after_return { b'\n' } else { *byte };
                    keep
                });
            }
        }
        self.buffer.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.buffer.consume(amount);
    }
}

impl Read for Text {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?;
        self.buffer.read(into)
    }
}

/// Adds the next line of `source` to `text`, and gives its length.
pub fn add_line(source: impl BufRead, text: &mut String) -> Result<usize> {
    let length = source.take(LONGEST).read_line(text)?;
    if text.len() as u64 >= LONGEST {
        bail!("a line is over the limit of {} MiB", LONGEST >> 20);
    }
    Ok(length)
}

/// Gives each line to `take`, and names the one that it refuses.
pub fn each_line(mut text: Text, mut take: impl FnMut(&str) -> Result<()>) -> Result<()> {
    let (mut line, mut number) = (String::new(), 0);
    while add_line(&mut text, &mut line)? > 0 {
        number += 1;
        take(&line).map_err(|why| anyhow!("line {number}: {why}, in {}", quote(line.trim())))?;
        line.clear();
    }
    Ok(())
}

/// A user's text in quotes for a message, shortened and without control characters.
pub fn quote(text: &str) -> String {
    let printable = |c: char| if c.is_control() { ' ' } else { c };
    let shown: String = text.chars().take(80).map(printable).collect();
    let more = text.chars().nth(80).map_or("", |_| "...");
    format!("'{shown}{more}'")
}

/// The place of `word` in a `list` of words.
pub fn rank(list: &str, word: &str) -> Option<usize> {
    list.split(' ').position(|entry| entry == word)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_ending_is_one_line_feed_even_across_chunks() {
        let long = "x".repeat(CHUNK as usize - 1);
        let mut text = Text::new(io::Cursor::new(format!("\u{feff}{long}\r\na\rb\r\r\nc")));
        let read = io::read_to_string(&mut text).unwrap().replace(&long, "");
        assert_eq!((read.as_str(), text.line()), ("\na\nb\n\nc", 5));
    }

    #[test]
    fn the_limit_holds_for_what_a_file_unpacks_to() {
        let path = std::env::temp_dir().join(format!("bmlrp-limit-{}", std::process::id()));
        let mut packer = flate2::read::GzEncoder::new(&[b' '; 10_000][..], Default::default());
        io::copy(&mut packer, &mut File::create(&path).unwrap()).unwrap();
        let fits = |limit| Bytes::open(&path, limit).is_ok();
        assert_eq!([10, 9_999, 10_000].map(fits), [false, false, true]);
        std::fs::remove_file(&path).unwrap();
    }

    #[test]
    fn a_line_without_end_is_refused() {
        let refusal = add_line(BufReader::new(io::repeat(b'1')), &mut String::new());
        assert!(refusal.unwrap_err().to_string().contains("256 MiB"));
    }

    #[test]
    fn a_name_that_begins_like_a_signature_is_text() {
        assert_eq!([&b"BZh9 PAR1"[..], b"PAR1 BZh9"].map(not_text), [None; 2]);
        assert!(not_text(b"BZh11AY&SY").unwrap().contains("bzip2"));
        assert!(not_text(b"PAR1\x15\x04").unwrap().contains("Parquet"));
    }
}
