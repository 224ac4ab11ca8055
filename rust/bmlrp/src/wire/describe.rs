//! Frames and headers as one line of text, for packet traces.

use std::net::Ipv4Addr;

use super::frame::{self, Frame, Hello};
use super::header::{Aim, Header};
use super::message::{Message, Topic, Update};
use super::offer::{Network, State, Way};
use super::shared::{Content, Item, Items};
use super::WireError;
use crate::advert::sync::Diff;
use crate::wire::route::{SourceRoute, Waypoint};

/// A routing header in words.
pub fn describe_header(destination: Ipv4Addr, header: &[u8]) -> Result<String, WireError> {
    let header = Header::decode(destination.into(), header)?;
    let aim = match header.aim {
        Aim::Gateway(gateway) => format!(" to gateway {gateway}"),
        _ => String::new(),
    };
    Ok(format!(
        "protocol {}{aim} {}",
        header.protocol,
        source_route(&header.route)
    ))
}

/// A control frame in words. `source` is its IP source.
pub fn describe_frame(source: Ipv4Addr, frame: &[u8]) -> Result<String, WireError> {
    Ok(match Frame::decode(source.into(), frame)? {
        Frame::Hello(h, None) => hello(&h),
        Frame::Hello(h, Some(riders)) => hello(&h) + &items(source, &riders)?,
        Frame::Shared(shared) => format!("shared{}", items(source, &shared)?),
        Frame::Piece(p) => format!("piece {} of {} of frame {}", p.index + 1, p.count, p.frame),
        Frame::Ahead(ahead) => {
            let (from, to) = (ahead.packets.source, ahead.packets.destination);
            let header = describe_header(to.address(), ahead.header)?;
            format!(
                "header ahead of {from} > {to} ttl {} {header}",
                ahead.packets.ttl
            )
        }
    })
}

fn items(source: Ipv4Addr, items: &Items<'_>) -> Result<String, WireError> {
    let (mut receipts, mut sections) = (Vec::new(), String::new());
    items.read(
        |Item {
             to,
             number,
             content,
         }| {
            match content {
                Content::Ack => receipts.push(format!("{to}#{number}")),
                Content::Section {
                    messages: [[], []], ..
                } => sections += &format!(" probe {to}#{number}"),
                Content::Section {
                    messages: bytes, ..
                } => {
                    sections += &format!(
                        " for {to}#{number} ({})",
                        messages(source, &bytes.concat())?
                    );
                }
            }
            Ok(())
        },
    )?;
    Ok(list(" receipts", receipts.into_iter()) + &sections)
}

fn hello(hello: &Hello) -> String {
    let Hello {
        sender, sequence, ..
    } = hello;
    let asks = list(
        " asks",
        hello.requests.iter().map(|r| r.publisher.to_string()),
    );
    let offers = list(" networks", hello.offers.iter().flatten().map(offer));
    format!(
        "hello {sequence} from {sender} {}{asks}{offers}",
        diff(&hello.diff)
    )
}

fn offer((network, way): &(Network, Way)) -> String {
    let whose = if network.inside { "inside:" } else { "" };
    match way.state {
        State::Open => format!("{whose}{}@{}/{}", network.prefix, way.gateway, way.cost),
        _ => format!("{whose}{}@{}/lost", network.prefix, way.gateway),
    }
}

fn messages(source: Ipv4Addr, bytes: &[u8]) -> Result<String, WireError> {
    let described: Result<Vec<_>, _> = frame::messages(source.into(), bytes)?
        .iter()
        .map(message)
        .collect();
    Ok(described?.join("; "))
}

fn message(message: &Message<'_>) -> Result<String, WireError> {
    let Message { origin, target, .. } = message;
    let way = format!("{origin} > {target} {}", source_route(&message.route));
    Ok(match message.topic {
        Topic::Report => format!("report {way}"),
        topic => {
            let update = Update::decode(*origin, message.body)?;
            format!("{topic} {way} {}", diff(&update.diff))
        }
    })
}

fn diff(diff: &Diff) -> String {
    let withdrawn = diff.changes.iter().filter(|e| e.is_withdrawal()).count();
    let (version, set) = (diff.version.0, diff.changes.len() - withdrawn);
    match diff.base {
        None => format!("version {version} whole {set} entries"),
        Some(_) => format!("version {version} +{set} -{withdrawn}"),
    }
}

fn source_route(route: &SourceRoute) -> String {
    let waypoint = |w: &Waypoint| {
        let cost = w.cost.map(|cost| format!(":{cost}")).unwrap_or_default();
        let tried = list(" tried", w.tried.iter().map(ToString::to_string));
        format!("{}/{}{cost}{tried}", w.node, w.level)
    };
    let waypoints: Vec<_> = route.waypoints.iter().rev().map(waypoint).collect();
    let relays = route.recorded.iter();
    let recorded = list(
        " trail",
        relays.map(|(node, cost)| format!("{node}/{cost}")),
    );
    format!("via [{}]{recorded}", waypoints.join(" "))
}

/// Nothing for an empty list.
fn list(label: &str, items: impl Iterator<Item = String>) -> String {
    let items: Vec<_> = items.collect();
    match items.len() {
        0 => String::new(),
        _ => format!("{label} [{}]", items.join(" ")),
    }
}
