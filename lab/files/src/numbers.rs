//! Numbers and times, as programs and spreadsheets write them.

use chrono::{DateTime, NaiveDateTime};

use crate::text::quote;
use crate::Result;

/// The largest coordinate or speed.
const LARGEST: f64 = 1e9;
/// The latest time. A Unix time in milliseconds is beyond it, and one in seconds is not.
pub const LATEST: f64 = 1e10;

pub fn plain(word: &str) -> Option<f64> {
    word.parse().ok().filter(|value: &f64| value.is_finite())
}

pub fn not_a_number(word: &str, what: &str) -> String {
    format!("the {what} {} is not a number", quote(word))
}

pub fn within(value: f64, what: &str, least: f64, most: f64) -> Result<f64> {
    match (least..=most).contains(&value) {
        true => Ok(value),
        false => Err(format!(
            "the {what} {value} is not between {least} and {most}"
        )),
    }
}

pub fn at_least(word: &str, what: &str, least: f64) -> Result<f64> {
    let value = plain(word).ok_or_else(|| not_a_number(word, what))?;
    within(value, what, least, LARGEST)
}

pub fn coordinate(word: &str, what: &str) -> Result<f64> {
    at_least(word, what, -LARGEST)
}

pub fn metres(value: f64, what: &str) -> Result<f64> {
    within(value, what, -LARGEST, LARGEST)
}

/// The seconds of an ISO 8601 date and time, or of `[days:]hours:minutes:seconds`.
pub fn clock(word: &str) -> Option<f64> {
    let dated = || {
        let word = word.replacen(' ', "T", 1);
        let zoned = DateTime::parse_from_str(&word, "%Y-%m-%dT%H:%M:%S%.f%#z");
        let time = zoned.map(|time| time.naive_utc());
        let time = time.or_else(|_| word.parse::<NaiveDateTime>()).ok()?;
        Some(time.and_utc().timestamp_micros() as f64 / 1e6)
    };
    let parts: Option<Vec<_>> = word.rsplit(':').map(plain).collect();
    match parts.filter(|parts| matches!(parts.len(), 3 | 4)) {
        Some(parts) => Some(
            parts
                .iter()
                .zip([1.0, 60.0, 3600.0, 86400.0])
                .map(|(n, s)| n * s)
                .sum(),
        ),
        None => dated(),
    }
}

/// Reads the numbers of one table, which may have decimal points or decimal commas but not both.
#[derive(Default)]
pub struct Decimals {
    point: Option<String>,
    comma: Option<String>,
    /// Some comma cannot be one that groups thousands.
    certain: bool,
}

impl Decimals {
    pub fn read(&mut self, word: &str, what: &str) -> Result<f64> {
        let value = match word.split_once(',') {
            Some((whole, part)) => {
                self.comma.get_or_insert_with(|| quote(word));
                let whole = whole.trim_start_matches(['-', '+']);
                self.certain |= part.len() != 3 || whole.len() > 3 || whole == "0";
                plain(&word.replace(',', "."))
            }
            None => {
                if self.point.is_none() && word.contains('.') {
                    self.point = Some(quote(word));
                }
                plain(word)
            }
        };
        let value = value.ok_or_else(|| not_a_number(word, what))?;
        match (&self.point, &self.comma) {
            (Some(point), Some(comma)) => Err(format!(
                "{point} has a point and {comma} a comma; write numbers without thousands separators"
            )),
            _ => Ok(value),
        }
    }

    pub fn finish(self) -> Result<()> {
        match self.comma.filter(|_| !self.certain) {
            Some(comma) => Err(format!(
                "the comma in {comma} may mark decimals or thousands; write numbers with decimal points"
            )),
            None => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clocks_and_dates_give_seconds() {
        assert_eq!(clock("01:02:03.5"), Some(3723.5));
        assert_eq!(clock("1:00:00:01"), Some(86401.0));
        for date in [
            "1970-01-02 00:00:01.25",
            "1970-01-02T00:00:01.25Z",
            "1970-01-02T02:00:01.25+02:00",
        ] {
            assert_eq!(clock(date), Some(86401.25), "{date}");
        }
        assert_eq!([clock("01/02/2024 10:00:00"), clock("10:30")], [None; 2]);
    }

    #[test]
    fn a_comma_is_decimal_only_where_it_cannot_group_thousands() {
        let sum = |words: &[&str]| {
            let mut decimals = Decimals::default();
            let sum: Result<f64> = words.iter().map(|word| decimals.read(word, "x")).sum();
            decimals.finish().and(sum).ok()
        };
        assert_eq!(sum(&["1,250", "0,5", "2"]), Some(3.75));
        for words in [&["1,250", "2"][..], &["1.250", "0,5"], &["1,250.5"]] {
            assert_eq!(sum(words), None);
        }
    }
}
