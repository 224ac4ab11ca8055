//! Tables of positions with a header.

use std::io::BufRead;

use crate::headings::{fields, reader, Column, Layout};
use crate::numbers::{clock, metres, Decimals, LATEST};
use crate::samples::Samples;
use crate::text::{cause, quote, Text};
use crate::track::Trace;
use crate::{degrees, Result};

struct Rows<'a> {
    layout: &'a Layout,
    samples: Samples,
    decimals: Decimals,
}

impl Rows<'_> {
    fn time(&mut self, word: &str, scale: f64) -> Result<f64> {
        if word.contains(':') {
            let unknown = || {
                format!(
                    "the time {} is not like 12.5, 13:05:20 or 2026-03-01T13:05:20",
                    quote(word)
                )
            };
            return clock(word).ok_or_else(unknown);
        }
        let seconds = self.decimals.read(word, "time")? * scale;
        match seconds.abs() <= LATEST {
            true => Ok(seconds),
            false => Err(format!(
                "the time {word} cannot be seconds; name its unit, as in time_ms or time_us"
            )),
        }
    }

    fn take(&mut self, row: &[&str]) -> Result<()> {
        let layout = self.layout;
        // `#1` may be a node's name.
        let is_comment = |first: &&str| {
            first
                .strip_prefix('#')
                .is_some_and(|rest| row.len() == 1 || !rest.starts_with(char::is_alphanumeric))
        };
        // Files joined together repeat their header.
        if row.first().is_none_or(is_comment) || row == layout.header {
            return Ok(());
        }
        let (width, wanted) = (row.len(), layout.header.len());
        if width > wanted || width < wanted && layout.separator == b' ' {
            return Err(format!("{width} fields under a header of {wanted}"));
        }
        let cell = |column: Column| row.get(column.index).copied().unwrap_or_default();
        let time = layout
            .time
            .map_or(Ok(0.0), |time| self.time(cell(time), time.scale))?;
        if layout.stepped {
            self.samples.step(time)?;
            if row.iter().filter(|field| !field.is_empty()).count() == 1 {
                return Ok(());
            }
        }
        let mut value = |column: Column| {
            let what = &layout.header[column.index];
            metres(self.decimals.read(cell(column), what)? * column.scale, what)
        };
        let at = [
            value(layout.plane[0])?,
            value(layout.plane[1])?,
            layout.height.map_or(Ok(0.0), value)?,
        ];
        self.samples.add(cell(layout.node), time, at)
    }
}

pub fn read(mut text: Text, layout: &Layout) -> Result<Trace> {
    for _ in 0..layout.top {
        text.skip_until(b'\n').map_err(|e| cause(&e))?;
    }
    let mut rows = Rows {
        layout,
        samples: Samples::default(),
        decimals: Decimals::default(),
    };
    let (mut reader, mut record) = (reader(text, layout.separator), csv::StringRecord::new());
    let unreadable = |error: csv::Error| match error.kind() {
        csv::ErrorKind::Io(error) => cause(error),
        _ => error.to_string(),
    };
    while reader.read_record(&mut record).map_err(unreadable)? {
        rows.take(&fields(&record, layout.separator))
            .map_err(|why| {
                let line = record.position().map_or(0, csv::Position::line) as usize + layout.top;
                format!("line {line}: {why}")
            })?;
    }
    rows.decimals.finish()?;
    let mut trace = rows.samples.finish()?;
    if layout.degrees {
        degrees::project(&mut trace)?;
    }
    Ok(trace)
}

#[cfg(test)]
mod tests {
    use crate::testing::{assert_refused, places, played};

    #[test]
    fn every_spelling_of_a_table_gives_the_same_movement() {
        for table in [
            "time,node,x,y,z\n0,a,0,0,50\n0,b,2.5,0,0\n100,a,100,0,50\n",
            "Title\n\nNode;Z;Y;X;Time;Note\na;50;0;100;100;\"x;\ny\"\n;;;\nb;0;0;2,5;0\na;50;0;0;0",
            "#  t  id  x  y  alt\n 7  a 0 0\t50\n 7  b 2.5 0 0\n# note\n107 a 100 0 50",
            "time_ms\tid\tx\ty\tz\n1700000000000\ta\t0\t0\t50\n1700000000000\tb\t2.5\t0\t0\n1700000100000\ta\t100\t0\t50",
            "time, id, x, y, z\n2026-01-01 23:59:00, a, 0, 0, 50\n2026-01-01 23:59:00, b, 2.5, 0, 0\n\
             time, id, x, y, z\n2026-01-02 00:00:40, a, 1e2, 0, 50",
        ] {
            assert_eq!(places(table, 25.0), [[25.0, 0.0, 50.0], [2.5, 0.0, 0.0]], "{table}");
        }
    }

    #[test]
    fn only_sumos_table_gives_lifetimes_and_another_like_it_is_warned_of() {
        let rows = "\n0;a;0;0\n50;a;9;0\n50;b;0;0\n200;b;0;0\n";
        let sumo = played(&format!(
            "timestep_time;vehicle_id;vehicle_x;vehicle_y{rows}60;;;"
        ))
        .unwrap();
        assert_eq!(sumo.nodes[1].lifetimes, Some(vec![50.0..60.0]));
        assert!(sumo.warnings.is_empty());
        let other = played(&format!("time;id;x;y{rows}")).unwrap();
        assert!(other.warnings[0].contains("enter late (node 'b' at 50 s)"));
    }

    #[test]
    fn faults_are_named_with_their_line() {
        assert_refused(
            "t,id,x,y\n0,a,1,2\n0,b,,2",
            "line 3: the x '' is not a number",
        );
        assert_refused(
            "t,id,x,y\n0,a,1,5,2,5",
            "line 2: 6 fields under a header of 4",
        );
        assert_refused("t,id,x,y\n1700000000000,a,1,2", "name its unit");
        assert_refused("zeit,id,x,y\n0,a,1,2\n1,a,2,2", "two positions");
        assert_refused("time,x,y\n0,1,2", "names the columns time, node");
    }
}
