//! From a file's bytes to text whose lines end in a line feed.

use std::io::Read;

use bmlrp_files::packing::{not_text, GZIP};
use encoding_rs::{DecoderResult, Encoding, UTF_16BE, UTF_16LE, UTF_8};
use flate2::read::MultiGzDecoder;

use super::{Fault, MAX_FILE_BYTES};

fn unpack(bytes: Vec<u8>) -> Result<Vec<u8>, String> {
    if !bytes.starts_with(GZIP) {
        return Ok(bytes);
    }
    let mut unpacked = Vec::new();
    let mut source = MultiGzDecoder::new(&bytes[..]).take(MAX_FILE_BYTES + 1);
    match source.read_to_end(&mut unpacked) {
        Err(error) => Err(format!(
            "the file is compressed with gzip, and damaged or cut short: {error}"
        )),
        Ok(_) if source.limit() == 0 => Err(format!(
            "unpacked, the file is over the limit of {} GiB",
            MAX_FILE_BYTES >> 30
        )),
        Ok(_) => Ok(unpacked),
    }
}

/// On failure, also gives the text before the fault.
pub(super) fn decode(bytes: Vec<u8>) -> Result<String, (String, Fault)> {
    let bytes = unpack(bytes).map_err(|cause| (String::new(), Fault::whole_file(cause)))?;
    if let Some(what) = not_text(&bytes) {
        return Err((String::new(), Fault::whole_file(format!("the file {what}"))));
    }
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or_else(|| (unmarked(&bytes), 0));
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(room.unwrap_or_default());
    let (result, _) = decoder.decode_to_string_without_replacement(&bytes[mark..], &mut text, true);
    drop(bytes);

    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    // Files joined with `cat` carry marks in the middle, and DOS ends a file with Ctrl-Z.
    if text.contains('\u{feff}') {
        text = text.replace('\u{feff}', "");
    }
    text.truncate(text.trim_end_matches('\x1a').len());

    let fault = if let Some(offset) = text.find('\0') {
        Fault::at(offset, "a zero byte: this is not a text file")
    } else if result != DecoderResult::InputEmpty {
        let cause = format!("not valid {}; save the file as UTF-8", encoding.name());
        Fault::at(text.len(), cause)
    } else {
        return Ok(text);
    };
    Err((text, fault))
}

/// The encoding of a file that has no byte-order mark.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ => declared_in_xml(bytes).unwrap_or(UTF_8),
    }
}

fn declared_in_xml(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&b| b == b'>').next()?;
    let (_, value) = std::str::from_utf8(declaration)
        .ok()?
        .split_once("encoding")?;
    let label = value.split(['"', '\'']).nth(1)?;
    // A declaration that was readable as ASCII is wrong if it says UTF-16.
    Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.is_ascii_compatible())
}
