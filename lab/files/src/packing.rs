//! What the first bytes of a file say of it, for every reader of users' text.

pub const GZIP: &[u8] = b"\x1f\x8b";

/// If a file that begins with `start` cannot be read as text: what it is, and what to do.
pub fn not_text(start: &[u8]) -> Option<&'static str> {
    Some(match start {
        [0xfd, b'7', b'z', b'X', b'Z', ..] => "is compressed with xz; use gzip",
        [b'B', b'Z', b'h', _, rest @ ..] if rest.starts_with(b"1AY&SY") => {
            "is compressed with bzip2; use gzip"
        }
        [0x28, 0xb5, 0x2f, 0xfd, ..] => "is compressed with zstd; use gzip",
        [b'P', b'K', 3, 4, ..] => "is a zip archive or a spreadsheet; unpack it, or save it as CSV",
        [0xd0, 0xcf, 0x11, 0xe0, ..] => "is a spreadsheet; save it as CSV",
        [b'P', b'A', b'R', b'1', 0x15, ..] => "is Parquet; save it as CSV",
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => "is UTF-32; save it as UTF-8",
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_that_begins_like_a_signature_is_text() {
        assert_eq!([&b"BZh9 PAR1"[..], b"PAR1 BZh9"].map(not_text), [None; 2]);
        assert!(not_text(b"BZh11AY&SY").unwrap().contains("bzip2"));
        assert!(not_text(b"PAR1\x15\x04").unwrap().contains("Parquet"));
    }
}
