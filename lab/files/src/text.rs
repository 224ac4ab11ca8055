//! From a file's bytes to a stream of UTF-8 whose lines end in a line feed.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

use crate::packing::{not_text, GZIP};
use crate::Result;

/// The most bytes in a file, once unpacked.
const MOST_BYTES: u64 = 2 << 30;
const CHUNK: u64 = 1 << 16;

pub struct Text {
    source: io::Take<Box<dyn Read>>,
    buffer: Vec<u8>,
    consumed: usize,
    /// The line feeds before the buffer.
    lines: usize,
    after_return: bool,
}

fn too_large() -> io::Error {
    let limit = MOST_BYTES >> 30;
    io::Error::other(format!(
        "unpacked, it is over the limit of {limit} GiB; cut it to the time of the run"
    ))
}

fn count_lines(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte == b'\n').count()
}

/// Refuses a file over the limit before any of it is parsed. A pipe cannot be measured.
fn check_size(file: &mut File, limit: u64) -> io::Result<()> {
    let about = file.metadata()?;
    if !about.is_file() {
        return Ok(());
    }
    let (mut size, mut word) = (about.len(), [0; 4]);
    // Deflate packs at most 1,032 bytes into one.
    if size > limit / 1032 && size <= limit && file.read_exact(&mut word).is_ok() {
        file.rewind()?;
        if word.starts_with(GZIP) {
            let mut unpacked = MultiGzDecoder::new(&*file).take(limit + 1);
            size = io::copy(&mut unpacked, &mut io::sink())?;
            file.rewind()?;
        }
    }
    (size <= limit).then_some(()).ok_or_else(too_large)
}

fn unpacked(path: &Path) -> io::Result<Box<dyn Read>> {
    let mut file = File::open(path)?;
    check_size(&mut file, MOST_BYTES)?;
    let mut file = BufReader::new(file);
    let start = file.fill_buf()?;
    if let Some(what) = not_text(start) {
        return Err(io::Error::other(format!("it {what}")));
    }
    Ok(match start.starts_with(GZIP) {
        true => Box::new(MultiGzDecoder::new(file)),
        false => Box::new(file),
    })
}

impl Text {
    pub fn open(path: &Path) -> Result<Self> {
        unpacked(path).map(Self::new).map_err(|e| cause(&e))
    }

    /// Bytes that are not UTF-8 become U+FFFD, which does no harm in a comment.
    pub fn new(bytes: impl Read + 'static) -> Self {
        let mut decoder = DecodeReaderBytesBuilder::new();
        decoder
            .encoding(Some(encoding_rs::UTF_8))
            .bom_override(true)
            .strip_bom(true);
        let source: Box<dyn Read> = Box::new(decoder.build(bytes));
        Self {
            source: source.take(MOST_BYTES + 1),
            buffer: Vec::new(),
            consumed: 0,
            lines: 0,
            after_return: false,
        }
    }

    /// The start of the text, which stays to be read.
    pub fn head(&mut self) -> Result<String> {
        let start = self.fill_buf().map_err(|e| cause(&e))?;
        Ok(String::from_utf8_lossy(start).into_owned())
    }

    /// The number of the line that reading has come to.
    pub fn line(&self) -> usize {
        self.lines + count_lines(&self.buffer[..self.consumed]) + 1
    }

    /// Gives each line to `take`, and names the one that it refuses.
    pub fn each_line(mut self, mut take: impl FnMut(&str) -> Result<()>) -> Result<()> {
        let mut line = String::new();
        for number in 1.. {
            line.clear();
            if self.read_line(&mut line).map_err(|e| cause(&e))? == 0 {
                break;
            }
            take(&line)
                .map_err(|why| format!("line {number}: {why}, in {}", quote(line.trim_end())))?;
        }
        Ok(())
    }
}

impl BufRead for Text {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.consumed == self.buffer.len() {
            self.lines += count_lines(&self.buffer);
            self.buffer.clear();
            self.consumed = 0;
            if (&mut self.source)
                .take(CHUNK)
                .read_to_end(&mut self.buffer)?
                == 0
            {
                break;
            }
            if self.source.limit() == 0 {
                return Err(too_large());
            }
            if self.buffer.contains(&0) {
                let cause = "it is not text in UTF-8, or in UTF-16 with a byte-order mark";
                return Err(io::Error::other(cause));
            }
            if self.after_return || self.buffer.contains(&b'\r') {
                self.buffer.retain_mut(|byte| {
                    let follows = std::mem::replace(&mut self.after_return, *byte == b'\r');
                    let keep = !follows || *byte != b'\n';
                    *byte = if self.after_return { b'\n' } else { *byte };
                    keep
                });
            }
        }
        Ok(&self.buffer[self.consumed..])
    }

    fn consume(&mut self, amount: usize) {
        self.consumed += amount;
    }
}

impl Read for Text {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let amount = self.fill_buf()?.read(into)?;
        self.consume(amount);
        Ok(amount)
    }
}

pub fn cause(error: &io::Error) -> String {
    use io::ErrorKind::{InvalidInput, UnexpectedEof};
    match error.kind() {
        InvalidInput | UnexpectedEof => format!("it is damaged or cut short: {error}"),
        _ => error.to_string(),
    }
}

/// A user's text in quotes for a message, shortened and without control characters.
pub fn quote(text: &str) -> String {
    const LONGEST: usize = 80;
    let printable = |c: char| if c.is_control() { ' ' } else { c };
    let shown: String = text.chars().take(LONGEST).map(printable).collect();
    let more = if text.chars().nth(LONGEST).is_some() {
        "..."
    } else {
        ""
    };
    format!("'{shown}{more}'")
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use flate2::write::GzEncoder;

    use super::*;
    use crate::testing::text;

    #[test]
    fn every_line_ending_is_one_line_feed_even_across_chunks() {
        let long = "x".repeat(CHUNK as usize - 1);
        let (mut read, mut text) = (
            String::new(),
            text(&format!("\u{feff}{long}\r\na\rb\r\r\nc")),
        );
        text.read_to_string(&mut read).unwrap();
        assert_eq!(
            (read.replace(&long, "").as_str(), text.line()),
            ("\na\nb\n\nc", 5)
        );
    }

    #[test]
    fn the_limit_holds_for_what_a_file_unpacks_to() {
        let path = std::env::temp_dir().join(format!("bmlrp-limit-{}", std::process::id()));
        let mut packer = GzEncoder::new(File::create(&path).unwrap(), Default::default());
        packer.write_all(&[b' '; 10_000]).unwrap();
        packer.finish().unwrap();
        let fits = |limit| check_size(&mut File::open(&path).unwrap(), limit).is_ok();
        assert_eq!([10, 9_999, 10_000].map(fits), [false, false, true]);
        std::fs::remove_file(&path).unwrap();
    }
}
