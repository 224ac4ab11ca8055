//! Diffs of advertisements: runs of entries that differ only in where they lead and what they cost.

use super::bytes::{Reader, Writer};
use super::WireError;
use crate::advert::sync::{Diff, Version};
use crate::advert::{Entry, Kind};
use crate::base::id::{Cost, NodeId};
use crate::base::limits;

/// In the order of their codes.
const KINDS: [Kind; 5] = [Kind::View, Kind::Near, Kind::Heard, Kind::Own, Kind::Proxy];
const PLAIN: u8 = 0;
const COSTED: u8 = 1;
const WITHDRAWN: u8 = 2;
/// In a run's three bits of hops: the number follows.
const MANY_HOPS: u16 = 7;
/// In a run's count: the addresses after the first are a bitmap, which is shorter where they lie close.
const BITMAP: usize = 1;

/// The cost that a plain run implies.
fn plain_cost(kind: Kind, hops: u16) -> Cost {
    Cost(if kind == Kind::Near { hops } else { 1 })
}

pub fn encode(out: &mut Vec<u8>, publisher: NodeId, diff: &Diff) {
    out.version(diff.version);
    out.varint(
        diff.base
            .map_or(0, |base| diff.version.0.wrapping_sub(base.0) + 1),
    );
    if diff.base == Some(diff.version) {
        return;
    }
    let run_of = |e: &Entry| (e.kind, e.from, e.is_withdrawal(), e.hops);
    let mut entries = diff.changes.clone();
    entries.sort_by_key(run_of);
    let runs = || entries.chunk_by(|a, b| run_of(a) == run_of(b));
    out.count(runs().count());
    runs().for_each(|run| encode_run(out, publisher, run));
}

fn encode_run(out: &mut Vec<u8>, publisher: NodeId, run: &[Entry]) {
    let Entry {
        kind, from, hops, ..
    } = run[0];
    let (mode, hops) = if run[0].is_withdrawal() {
        (
            WITHDRAWN,
            u16::from(kind == Kind::View && from != publisher),
        )
    } else if run.iter().all(|e| e.cost == plain_cost(kind, hops)) {
        (PLAIN, hops)
    } else {
        (COSTED, hops)
    };
    let code = KINDS.iter().take_while(|&&other| other != kind).count() as u8;
    out.push(code << 5 | mode << 3 | hops.min(MANY_HOPS) as u8);
    if hops >= MANY_HOPS {
        out.varint(hops.into());
    }
    if kind == Kind::View && hops > 0 {
        out.name(publisher, from);
    }
    let first = run[0].to.0;
    let span = (run[run.len() - 1].to.0 - first).div_ceil(8) as usize;
    let bitmap = span < run.len() - 1;
    out.count(if bitmap {
        span << 1 | BITMAP
    } else {
        (run.len() - 1) << 1
    });
    out.name(publisher, run[0].to);
    if bitmap {
        let start = out.len();
        out.resize(start + span, 0);
        for bit in run[1..].iter().map(|entry| entry.to.0 - first - 1) {
            out[start + bit as usize / 8] |= 1 << (bit % 8);
        }
    } else {
        run.windows(2)
            .for_each(|pair| out.varint(pair[1].to.0 - pair[0].to.0 - 1));
    }
    if mode == COSTED {
        run.iter().for_each(|entry| out.varint(entry.cost.0.into()));
    }
}

pub fn decode(reader: &mut Reader<'_>, publisher: NodeId) -> Result<Diff, WireError> {
    let version = reader.version("version")?;
    let span = reader.short("span")?;
    let base = span
        .checked_sub(1)
        .map(|back| Version(version.0.wrapping_sub(back.into())));
    let mut changes = Vec::new();
    if base != Some(version) {
        for _ in 0..reader.count(limits::ADVERT_ENTRIES, "number of runs")? {
            decode_run(reader, publisher, &mut changes)?;
        }
        changes.sort_by_key(Entry::key);
        if changes
            .windows(2)
            .any(|pair| pair[0].key() == pair[1].key())
        {
            return Err(WireError::Invalid("list of entries, where one repeats,"));
        }
    }
    Ok(Diff {
        version,
        base,
        changes,
    })
}

fn decode_run(
    reader: &mut Reader<'_>,
    publisher: NodeId,
    changes: &mut Vec<Entry>,
) -> Result<(), WireError> {
    let lead = reader.byte("run")?;
    let kind = *KINDS
        .get(usize::from(lead >> 5))
        .ok_or(WireError::Invalid("kind of entry"))?;
    let mode = lead >> 3 & 3;
    let hops = match u16::from(lead & 7) {
        MANY_HOPS => reader.short("hop count")?,
        few => few,
    };
    let passed_on = kind == Kind::View && hops > 0;
    let from = if passed_on {
        reader.name(publisher, "start of a link")?
    } else {
        publisher
    };
    // A closest node at no hops could circulate for ever.
    if passed_on && from == publisher || kind == Kind::Near && mode != WITHDRAWN && hops == 0 {
        return Err(WireError::Invalid("hop count"));
    }
    let start = changes.len();
    let mut push = |address: u64| {
        let to = u32::try_from(address)
            .ok()
            .filter(|_| changes.len() < limits::ADVERT_ENTRIES);
        changes.push(Entry {
            kind,
            from,
            to: NodeId(to.ok_or(WireError::Invalid("entry"))?),
            cost: plain_cost(kind, hops),
            hops,
        });
        Ok(())
    };
    let shape = reader.count(limits::ADVERT_ENTRIES << 1, "number of entries")?;
    let mut address = u64::from(reader.name(publisher, "entry")?.0);
    push(address)?;
    for _ in 0..shape >> 1 {
        if shape & BITMAP == 0 {
            address += u64::from(reader.varint("entry")?) + 1;
            push(address)?;
        } else {
            let byte = reader.byte("entry")?;
            (0..8)
                .filter(|bit| byte >> bit & 1 == 1)
                .try_for_each(|bit| push(address + 1 + bit))?;
            address += 8;
        }
    }
    for entry in &mut changes[start..] {
        match mode {
            PLAIN => {}
            WITHDRAWN => *entry = entry.withdrawal(),
            COSTED => match reader.short("cost")? {
                0 => return Err(WireError::Invalid("cost")),
                cost => entry.cost = Cost(cost),
            },
            _ => return Err(WireError::Invalid("mode of a run")),
        }
    }
    Ok(())
}
