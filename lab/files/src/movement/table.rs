//! Tables of positions.

use anyhow::{anyhow, bail, Context, Result};

use super::header::{Column, Header, Layout};
use super::headings::words;
use super::rivals::Seen;
use super::samples::Samples;
use super::{Flag, Trace};
use crate::numbers::{clock, dated, loose, within, Decimals, LARGEST, LATEST};
use crate::table::{Row, Table};
use crate::text::{quote, Text};

#[derive(Default)]
struct Rows {
    /// Each with SUMO's word for its kind of node.
    layouts: Vec<(&'static str, Layout)>,
    /// It is SUMO's floating car data, which lists all who are there at each time.
    stepped: bool,
    samples: Samples,
    decimals: Decimals,
    /// The first row's cell in a column of dates.
    first_date: Option<String>,
    /// If the times are not numbers: whether they lack a date.
    of_day: Option<bool>,
    seen: Seen,
}

fn date_and_time(word: &str, flag: &Flag) -> Result<f64> {
    dated(word, flag.get("dates")).with_context(|| {
        let (shown, flags) = (quote(word), flag.with(["dates=dmy", "dates=mdy"]));
        match dated(word, Some("dmy")).or(dated(word, Some("mdy"))) {
            Some(_) => format!("say whether the day or the month comes first in {shown}: {flags}"),
            None => format!("the time {shown} is not like 12.5, 13:05:20 or 2026-03-01T13:05:20"),
        }
    })
}

impl Rows {
    fn time(&mut self, row: &Row, header: &Header) -> Result<f64> {
        let (_, (_, [Some(time), date, _])) = self.layouts[0] else {
            return Ok(0.0);
        };
        let (word, flag) = (row.cell(time.index), header.flag);
        if !word.contains(':') {
            let seconds = self.decimals.read(word, "time")? * time.unit.1;
            if seconds.abs() > LATEST {
                let answer = header.answer("time", time.index);
                let flags = flag.with(["ms", "us", "ns"].map(|unit| format!("{answer}({unit})")));
                bail!("the time {word} cannot be seconds; name its unit: {flags}");
            }
            return Ok(seconds);
        }
        let is_dated = word
            .split(':')
            .next()
            .is_some_and(|first| loose(first).is_none());
        self.of_day = Some(!is_dated && date.is_none());
        let Some(seconds) = (!is_dated).then(|| clock(word)).flatten() else {
            return date_and_time(word, flag);
        };
        // Beside a column of dates, times count from the midnight before the first row.
        let date = date.and_then(|date| row.cell(date.index).split([' ', 'T']).next());
        let first = date.map(|date| &**self.first_date.get_or_insert_with(|| date.to_owned()));
        let midnight = |date| date_and_time(&format!("{date} 00:00"), flag);
        match date.zip(first).filter(|(date, first)| date != first) {
            Some((date, first)) => Ok(seconds + (midnight(date)? - midnight(first)?)),
            None => Ok(seconds),
        }
    }

    fn take(&mut self, row: &Row, header: &Header) -> Result<()> {
        let (headings, width) = (&header.headings, row.fields.len());
        // `#1` may be a node's name, and files joined together repeat their header.
        let is_remark = |rest: &str| width == 1 || !rest.starts_with(char::is_alphanumeric);
        let is_header = header.top > 0 && row.fields == *headings;
        if is_header || row.cell(0).strip_prefix('#').is_some_and(is_remark) {
            return Ok(());
        } else if width > headings.len() || width < headings.len() && header.separator == b' ' {
            bail!("{width} fields under a header of {}", headings.len());
        }
        let time = self.time(row, header)?;
        if self.stepped {
            self.samples.step(time)?;
            if row.fields.iter().filter(|field| !field.is_empty()).count() == 1 {
                return Ok(());
            }
        }
        let is_given = |column: &Column| !row.cell(column.index).is_empty();
        let named = self.layouts.iter().find(|(_, l)| is_given(&l.0[0]));
        let &(kind, ([node, x, y], [.., z])) = named.unwrap_or(&self.layouts[0]);
        let mut value = |column: Column| {
            let what = &headings[column.index];
            let metres = self.decimals.read(row.cell(column.index), what)? * column.unit.1;
            within(metres, what, -LARGEST, LARGEST)
        };
        // SUMO leaves out a height of zero.
        let z = z.filter(|z| !self.stepped || is_given(z));
        let at = [value(x)?, value(y)?, z.map_or(Ok(0.0), value)?];
        self.seen.add(row, time, at);
        self.samples.add(kind, row.cell(node.index), time, at)
    }
}

/// SUMO's table has columns of their own for each `kind`: vehicles, persons and containers.
fn layout_of(kind: &'static str, mut header: Header) -> Option<(&'static str, Layout)> {
    for heading in &mut header.headings {
        match words(heading).first().map(String::as_str) {
            Some("vehicle" | "person" | "container") if words(heading)[0] != kind => {
                heading.clear()
            }
            Some("person" | "container") => {
                *heading = format!("vehicle_{}", words(heading)[1..].join("_"))
            }
            _ => {}
        }
    }
    Some((kind, header.layout().ok()?))
}

pub fn read(text: Text, header: &Header) -> Result<Trace> {
    let (flag, headings, mut rows) = (header.flag, &header.headings, Rows::default());
    rows.stepped = headings.iter().any(|h| words(h) == ["timestep", "time"]);
    for kind in ["vehicle", "person", "container"] {
        let layout = rows.stepped.then(|| layout_of(kind, header.clone()));
        rows.layouts.extend(layout.flatten());
    }
    if rows.layouts.is_empty() {
        rows.layouts.push(("vehicle", header.layout()?));
    }
    Table::new(text, header.separator).each_row(header.top, |row| rows.take(row, header))?;
    let (_, layout @ ([_, x, y], [time, date, _])) = rows.layouts[0];
    let advice = |why, question, answer| anyhow!("{why}; {question}, give {}", flag.with([answer]));
    if let (Err(why), None) = (rows.decimals.finish(), flag.get("decimal")) {
        bail!(advice(why, "for decimals", "decimal=comma"));
    } else if !rows.stepped {
        rows.seen.check(header, layout, rows.samples.nodes.len())?;
        let of_day = rows.of_day == Some(true);
        rows.samples.settle_midnight(of_day, flag)?;
    }
    let question = "if the times are exact and a column was missed";
    let (trace, answer) = (
        rows.samples.finish(),
        time.map_or("time=HEADING", |_| "node=HEADING"),
    );
    let mut trace = trace.map_err(|why| advice(why, question, answer))?;

    // The metres that all nodes have gone, if they kept to the mean of a column of speeds.
    let is_speed = |index: &usize| words(&headings[*index]).iter().any(|word| word == "speed");
    let (columns, seen) = (
        Vec::from_iter((0..headings.len()).filter(is_speed)),
        &rows.seen.rows,
    );
    let speed = |(row, ..): &(Row, _, _)| columns.iter().find_map(|&c| loose(row.cell(c)));
    let legs = trace.nodes.iter().flat_map(|n| n.waypoints.windows(2));
    let seconds: f64 = legs.map(|w| w[1].time - w[0].time).sum();
    trace.driven = seen.iter().filter_map(speed).sum::<f64>() / seen.len() as f64 * seconds;
    let implied = x.role == "lon" || rows.stepped && trace.is_slower_than_driven();
    let said = flag.get("xy").or(x.unit.0).or(y.unit.0);
    trace.degrees = said
        .map(|unit| unit.starts_with("deg"))
        .or(implied.then_some(true));

    let plane = if trace.degrees == Some(true) {
        " (deg)"
    } else {
        " (m)"
    };
    let mut columns = vec![("time", time, rows.of_day.map_or(" (s)", |_| " (clock)"))];
    columns.extend(rows.first_date.map(|_| ("date", date, "")));
    for (_, ([node, x, y], [.., z])) in rows.layouts {
        columns.extend([("node", Some(node), ""), ("x", Some(x), plane)]);
        columns.extend([("y", Some(y), plane), ("height", z, " (m)")]);
    }
    let shown = columns.into_iter().map(|(role, column, usual)| {
        match column.map(|c| (quote(&headings[c.index]), c.unit.0)) {
            Some((heading, Some(unit))) => format!("{role} {heading} ({unit})"),
            Some((heading, None)) => format!("{role} {heading}{usual}"),
            None => format!("no {role}"),
        }
    });
    trace.format = format!("a table with {}", Vec::from_iter(shown).join(", "));
    Ok(trace)
}

#[cfg(test)]
mod tests {
    use crate::movement::testing::{assert_refused, places, played};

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
