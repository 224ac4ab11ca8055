//! Lines of CSV, for C++.

use cxx::{CxxString, CxxVector};

fn line<'a>(fields: impl Iterator<Item = &'a [u8]>) -> csv::Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(fields)?;
    Ok(writer.into_inner().map_err(|fault| fault.into_error())?)
}

pub fn csv_line(fields: &CxxVector<CxxString>) -> csv::Result<Vec<u8>> {
    line(fields.iter().map(CxxString::as_bytes))
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_fields_that_need_quotes_get_them_and_bytes_stay_bytes() {
        let fields: [&[u8]; 5] = [b"1.5", b"", b"a,\"b\"", b"two\nlines", b"\xff"];
        let line = super::line(fields.into_iter()).unwrap();
        assert_eq!(line, b"1.5,,\"a,\"\"b\"\"\",\"two\nlines\",\xff\n");
    }
}
