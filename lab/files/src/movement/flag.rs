//! `--mobilityColumns`: what the user says of a file, where the file leaves a doubt.

use anyhow::{bail, Result};

use crate::text::{quote, rank};

pub const COLUMNS: &str = "time date node x y z lon lat";
/// The other keys, and their values.
const CHOICES: [(&str, &str); 5] = [
    ("xy", "metres degrees"),
    ("dates", "dmy mdy"),
    ("midnight", "yes no"),
    ("decimal", "comma"),
    ("setdest", "height status"),
];

#[derive(Default)]
pub struct Flag(Vec<(String, String)>);

impl Flag {
    /// Only a comma before a word and `=` ends a value, so a heading needs no quotes.
    pub fn parse(text: &str) -> Result<Self> {
        let mut pairs: Vec<(String, String)> = Vec::new();
        for part in text.split(',').filter(|part| !part.trim().is_empty()) {
            let is_word = |pair: &(&str, _)| pair.0.trim().chars().all(char::is_alphabetic);
            match (part.split_once('=').filter(is_word), pairs.last_mut()) {
                (Some((key, value)), _) => pairs.push((key.trim().to_lowercase(), value.into())),
                (None, Some(last)) => last.1 += &format!(",{part}"),
                (None, None) => bail!("--mobilityColumns takes pairs such as time=t,node=track_id"),
            }
        }
        let flag = Self(pairs);
        for (index, (key, _)) in flag.0.iter().enumerate() {
            let value = flag.get(key).unwrap_or_default();
            match CHOICES.iter().find(|choice| choice.0 == key) {
                _ if flag.0[..index].iter().any(|earlier| earlier.0 == *key) => {
                    bail!("--mobilityColumns has {key} twice")
                }
                Some((_, values)) if rank(values, value).is_none() => {
                    bail!("--mobilityColumns has {key}={value}; the choices are: {values}")
                }
                None if rank(COLUMNS, key).is_none() => {
                    let (key, others) = (quote(key), CHOICES.map(|choice| choice.0).join(" "));
                    bail!("--mobilityColumns has no key {key}; the keys are: {COLUMNS} {others}")
                }
                _ => {}
            }
        }
        if flag
            .get("x")
            .or(flag.get("y"))
            .and(flag.get("lon").or(flag.get("lat")))
            .is_some()
        {
            bail!("--mobilityColumns takes x and y, or lon and lat, but not both");
        }
        Ok(flag)
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        let (_, value) = self.0.iter().find(|pair| pair.0 == key)?;
        Some(value.trim().trim_matches('"'))
    }

    pub fn names_columns(&self) -> bool {
        COLUMNS.split(' ').any(|key| self.get(key).is_some())
    }

    /// This flag with each of the `answers`, such as `z=none`, ready to paste into a shell.
    pub fn with(&self, answers: impl IntoIterator<Item = impl ToString>) -> String {
        let flags = answers.into_iter().map(|answer| {
            let answer = &answer.to_string();
            let given = self
                .0
                .iter()
                .filter(|p| answer.split('=').next() != Some(&p.0));
            let text =
                String::from_iter(given.map(|(key, value)| format!("{key}={value},"))) + answer;
            match text.contains(|c: char| !c.is_alphanumeric() && !"=,_-.".contains(c)) {
                true => format!("--mobilityColumns='{}'", text.replace('\'', r"'\''")),
                false => format!("--mobilityColumns={text}"),
            }
        });
        Vec::from_iter(flags).join(" or ")
    }
}
