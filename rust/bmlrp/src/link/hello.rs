//! This node's hellos. One broadcast serves all neighbours: it bears the version of the level-0
//! advertisement, a diff when that has changed, and requests for what the node has missed.

use std::time::Duration;

use super::Role;
use crate::advert::sync::{Publication, Version};
use crate::advert::Entry;
use crate::base::config::LONGEST_TIMER;
use crate::base::limits;
use crate::base::timers::REST;
use crate::context::Context;
use crate::wire::frame::{Hello, Request};
use crate::wire::offer::Offers;

#[derive(Debug)]
pub struct Hellos {
    publication: Publication,
    pub sent_at: Duration,
    periodic_at: Duration,
    sequence: u8,
    /// How many periodic hellos have come due since the node came to rest.
    rested: u32,
    /// The base of the next hello's diff.
    base: Option<Version>,
    /// The next hello is needed even if the advertisement stays the same.
    pub wanted: bool,
    offers: Offers,
    /// `offers` differ from those of the last hello.
    offers_are_new: bool,
    /// The version with which they last changed. They share the advertisement's versions, so a
    /// neighbour that misses a change sees a gap, and asks.
    offered_since: Option<Version>,
}

impl Hellos {
    pub fn new(cx: &mut Context<'_>) -> Self {
        Self {
            publication: Publication::new(Version(cx.rng.u32(..))),
            sent_at: cx.now,
            periodic_at: cx.now + cx.params.timers.hello,
            sequence: 0,
            rested: 0,
            base: None,
            wanted: true,
            offers: Offers::new(),
            offers_are_new: false,
            offered_since: None,
        }
    }

    pub fn periodic_at(&self) -> Duration {
        self.periodic_at
    }

    /// The advertisement is level 0's `entries`, as many as fit, and the link layer's `own`.
    pub fn publish(&mut self, entries: &[Entry], own: &[Entry]) -> bool {
        let room = entries.len().min(limits::ADVERT_ENTRIES - own.len());
        self.publication.publish(&[&entries[..room], own].concat())
    }

    /// Says whether `offers` are new.
    pub fn offer(&mut self, offers: Offers) -> bool {
        let new = offers != self.offers;
        self.offers_are_new |= new;
        self.offers = offers;
        new
    }

    /// Lets the next hello repeat what a neighbour has missed.
    pub fn grant(&mut self, request: &Request) {
        let version = self.publication.version().0;
        let held = request
            .have
            .map(|low| Version(version.wrapping_sub(version.wrapping_sub(low.into()) & 127)));
        let older = |(a, b): (Version, Version)| if a.reaches(b) { b } else { a };
        self.base = self.base.zip(held).map(older);
    }

    /// Whether the periodic hello that is due is left out. The longer interval is first announced
    /// by so many `notices`, in case some are lost.
    pub fn skip(&mut self, cx: &mut Context<'_>, at_rest: bool, notices: u32) -> bool {
        let may_rest = at_rest && !self.wanted && cx.params.timers.hello * REST <= LONGEST_TIMER;
        self.rested = if may_rest {
            self.rested.wrapping_add(1)
        } else {
            0
        };
        let skip = self.rested > notices
            && cx.now < self.sent_at + cx.params.timers.hello * (REST * 10 - 5) / 10;
        if skip {
            self.periodic_at = cx.now + cx.params.timers.next_hello(cx.rng);
        }
        skip
    }

    /// The hello to broadcast now.
    pub fn next(&mut self, cx: &mut Context<'_>, role: Role, requests: Vec<Request>) -> Hello {
        if std::mem::take(&mut self.offers_are_new) {
            self.publication.bump();
            self.offered_since = Some(self.publication.version());
        }
        let diff = self.publication.since(self.base);
        let lacks_offers = match diff.base {
            Some(base) => (self.offered_since).is_some_and(|v| v != base && v.reaches(base)),
            None => !self.offers.is_empty(),
        };
        if cx.now < self.periodic_at {
            self.rested = 0;
        }
        self.base = Some(diff.version);
        self.sequence = self.sequence.wrapping_add(1);
        (self.wanted, self.sent_at) = (false, cx.now);
        self.periodic_at = cx.now + cx.params.timers.next_hello(cx.rng);
        Hello {
            sender: cx.me,
            tuned: cx.params.tuned,
            leaf: role == Role::Leaf,
            sequence: self.sequence,
            interval: cx.params.timers.hello * if self.rested > 0 { REST } else { 1 },
            diff,
            requests,
            offers: lacks_offers.then(|| self.offers.clone()),
        }
    }
}
