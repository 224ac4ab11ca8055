//! Numbers and times, as programs and spreadsheets write them.

use anyhow::{bail, Context, Result};
use chrono::{DateTime, NaiveDateTime};

use crate::text::quote;

/// The largest coordinate or speed.
pub const LARGEST: f64 = 1e9;
/// The latest time. A Unix time in milliseconds is beyond it, and one in seconds is not.
pub const LATEST: f64 = 1e10;
pub const DAY: f64 = 86_400.0;

pub fn plain(word: &str) -> Option<f64> {
    word.parse().ok().filter(|value: &f64| value.is_finite())
}

/// A number with a decimal point or comma.
pub fn loose(word: &str) -> Option<f64> {
    word.parse()
        .or_else(|_| word.replace(',', ".").parse())
        .ok()
}

fn not_a_number(word: &str, what: &str) -> String {
    format!("the {what} {} is not a number", quote(word))
}

pub fn within(value: f64, what: &str, least: f64, most: f64) -> Result<f64> {
    if !(least..=most).contains(&value) {
        bail!("the {what} {value} is not between {least} and {most}");
    }
    Ok(value)
}

pub fn between(word: &str, what: &str, least: f64, most: f64) -> Result<f64> {
    let value = plain(word).with_context(|| not_a_number(word, what))?;
    within(value, what, least, most)
}

pub fn coordinate(word: &str, what: &str) -> Result<f64> {
    between(word, what, -LARGEST, LARGEST)
}

/// The seconds of `[days:]hours:minutes:seconds`, or of a date that leaves no doubt of its order.
pub fn clock(word: &str) -> Option<f64> {
    let parts: Option<Vec<_>> = word.rsplit(':').map(loose).collect();
    let Some(parts) = parts.filter(|parts| matches!(parts.len(), 3 | 4)) else {
        let today = || dated(&format!("1970-01-01 {word}"), None).filter(|_| word.ends_with('M'));
        return dated(word, None).or_else(today);
    };
    let seconds = parts.iter().zip([1.0, 60.0, 3600.0, DAY]);
    Some(seconds.map(|(n, unit)| n * unit).sum()).filter(|sum: &f64| sum.is_finite())
}

/// The Unix time of a date and time. `order` is `dmy` or `mdy`, for dates that end in the year.
pub fn dated(word: &str, order: Option<&str>) -> Option<f64> {
    if let Ok(time) = DateTime::parse_from_rfc3339(word) {
        return Some(time.timestamp_micros() as f64 / 1e6);
    }
    let (digits, mark) = word.char_indices().find(|(_, c)| !c.is_ascii_digit())?;
    let is_named = word[digits + mark.len_utf8()..].starts_with(char::is_alphabetic);
    let date = match (digits, order, mark) {
        (0, ..) => "%B %d. %Y".to_owned(),
        (..=2, ..) if is_named => format!("%d{mark}%B{mark}%Y"),
        (4, _, '-' | '/' | '.') | (_, None, '-') => format!("%Y{mark}%m{mark}%d"),
        (_, Some("mdy"), '-' | '/' | '.') => format!("%m{mark}%d{mark}%Y"),
        (_, Some(_), '-' | '/') | (_, _, '.') => format!("%d{mark}%m{mark}%Y"),
        _ => return None,
    };
    let word = word.trim_end_matches("UTC").trim_end();
    let word = word
        .replacen('T', " ", usize::from(digits > 0 && !is_named))
        .replace(',', ".");
    let times = ["%H:%M:%S%.f", "%I:%M:%S%.f %p", "%H:%M", "%I:%M %p"];
    let time = times.into_iter().find_map(|time| {
        let format = [&date, time].join(" ");
        let local = NaiveDateTime::parse_from_str(&word, &format).ok();
        let zoned = || DateTime::parse_from_str(&word, &(format + "%#z")).ok();
        local.or_else(|| Some(zoned()?.naive_utc()))
    })?;
    Some(time.and_utc().timestamp_micros() as f64 / 1e6)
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
        let mut value = plain(word);
        if value.is_some() && self.point.is_none() && word.contains('.') {
            self.point = Some(quote(word));
        } else if let Some((whole, part)) = value.map_or_else(|| word.split_once(','), |_| None) {
            self.comma.get_or_insert_with(|| quote(word));
            let whole = whole.trim_start_matches(['-', '+']);
            self.certain |= part.len() != 3 || whole.len() > 3 || whole == "0";
            value = plain(&word.replace(',', "."));
        }
        if let (Some(point), Some(comma), Some(_)) = (&self.point, &self.comma, value) {
            bail!("{point} has a point and {comma} a comma; write numbers without thousands separators");
        }
        value.with_context(|| not_a_number(word, what))
    }

    pub fn finish(self) -> Result<()> {
        match self.comma.filter(|_| !self.certain) {
            Some(comma) => bail!("the comma in {comma} may mark decimals or thousands"),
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
        assert_eq!(clock("1:02:03 PM"), Some(46923.0));
        assert_eq!(clock("1:00:00:01"), Some(86401.0));
        for date in [
            "1970-01-02 00:00:01.25",
            "1970-01-02T00:00:01.25Z",
            "1970-01-02T02:00:01.25+02:00",
            "1970/01/02 01:00:01.25+01",
            "1970.1.2 00:00:01,25 UTC",
            "2-Jan-1970 00:00:01.25",
            "January 2, 1970 00:00:01.25",
            "02.01.1970 12:00:01.25 AM",
        ] {
            assert_eq!(clock(date), Some(86401.25), "{date}");
        }
        assert_eq!([clock("01/02/2024 10:00:00"), clock("10:30")], [None; 2]);
        let days = ["dmy", "mdy"].map(|order| dated("02/01/1970 00:00", Some(order)));
        assert_eq!(days, [Some(DAY), Some(31.0 * DAY)]);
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
