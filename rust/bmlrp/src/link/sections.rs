//! Hop-by-hop reliability for broadcasts.
//!
//! A frame's fixed cost dwarfs its bytes, and a unicast to a neighbour that has left is the dearest
//! frame of all. So the messages for each neighbour form a numbered section, one broadcast carries
//! all sections and acknowledgements, and a section that draws no acknowledgement is sent again.

use std::time::Duration;

use crate::base::io::Hop;
use crate::base::limits;
use crate::base::timers::sooner;
use crate::wire::shared::{Content, Item};

/// A message this long gets a section to itself, so that it can share its tail with the next.
const LONG: usize = 32;
/// How often a section is broadcast at most.
pub const BROADCASTS: u8 = 3;
/// Sections are numbered so far apart, and each try adds 1. So a receipt tells which one it answers.
pub const TRIES: u16 = BROADCASTS as u16 + 1;

/// Messages on their way to one neighbour. Without any it is a probe.
#[derive(Debug)]
pub struct Section {
    pub to: Hop,
    number: u16,
    pub messages: Vec<u8>,
    /// Neither it nor its acknowledgement may wait for a hello.
    pub prompt: bool,
    /// When it was made.
    pub since: Duration,
    /// How often it has been broadcast.
    pub tries: u8,
    sent_at: [Duration; BROADCASTS as usize],
    due: Duration,
    /// More messages may be added.
    is_open: bool,
}

impl Section {
    pub fn is_probe(&self) -> bool {
        self.messages.is_empty()
    }

    pub fn item(&self) -> Item<'_> {
        let (messages, prompt) = ([&self.messages[..], &[]], self.prompt);
        Item {
            to: self.to.address.into(),
            number: self.number + u16::from(self.tries),
            content: Content::Section { messages, prompt },
        }
    }
}

#[derive(Debug)]
pub struct Sections {
    last_number: u16,
    /// These two go into the next broadcast.
    queued: Vec<Section>,
    owed: Vec<(Hop, u16)>,
    unconfirmed: Vec<Section>,
    /// When the first of those is due. Hosts ask after every call, which should not fetch them.
    deadline: Option<Duration>,
}

impl Sections {
    pub fn new(last_number: u16) -> Self {
        Self {
            last_number: last_number / TRIES * TRIES,
            queued: Vec::new(),
            owed: Vec::new(),
            unconfirmed: Vec::new(),
            deadline: None,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.queued.is_empty() && self.owed.is_empty() && self.unconfirmed.is_empty()
    }

    /// Whether the next broadcast should wait no longer, whatever it holds.
    pub fn is_full(&self) -> bool {
        self.queued.len().max(self.owed.len()) >= limits::SECTIONS
    }

    /// A new section, which is not queued.
    pub fn number(&mut self, now: Duration, to: Hop, messages: Vec<u8>) -> Section {
        self.last_number = self.last_number.wrapping_add(TRIES);
        Section {
            to,
            number: self.last_number,
            messages,
            prompt: false,
            since: now,
            tries: 0,
            sent_at: Default::default(),
            due: Duration::ZERO,
            is_open: false,
        }
    }

    /// Queues `messages`, in the unsent section for `to` if both are short, and within `room`.
    pub fn add(&mut self, now: Duration, to: Hop, messages: Vec<u8>, prompt: bool, room: usize) {
        let fits = |s: &Section| s.messages.len() + messages.len() <= room;
        let is_open = |s: &&mut Section| s.to == to && s.is_open && fits(s);
        let is_short = (1..LONG).contains(&messages.len());
        match self.queued.iter_mut().rfind(is_open).filter(|_| is_short) {
            Some(section) => {
                section.messages.extend(messages);
                section.prompt |= prompt;
            }
            None => {
                let section = self.number(now, to, messages);
                self.queued.push(Section {
                    prompt,
                    is_open: is_short,
                    ..section
                });
            }
        }
    }

    pub fn repeat(&mut self, section: Section) {
        self.queued.push(section);
    }

    pub fn owe_ack(&mut self, to: Hop, number: u16) {
        if self.owed.len() < limits::SECTIONS {
            self.owed.push((to, number));
        }
    }

    /// The acknowledgements and the sections for a broadcast.
    pub fn take_queued(&mut self) -> (Vec<(Hop, u16)>, Vec<Section>) {
        (
            std::mem::take(&mut self.owed),
            std::mem::take(&mut self.queued),
        )
    }

    /// Keeps a section that was just broadcast until its acknowledgement comes.
    pub fn expect_ack(&mut self, now: Duration, timeout: Duration, mut section: Section) {
        if self.unconfirmed.len() < limits::SECTIONS {
            section.sent_at[usize::from(section.tries)] = now;
            (section.due, section.is_open) = (now + timeout, false);
            section.tries += 1;
            self.deadline = sooner(self.deadline, Some(section.due));
            self.unconfirmed.push(section);
        }
    }

    /// Takes a receipt. Returns when the try that it answers left, if that was a prompt one.
    pub fn confirm(&mut self, from: Hop, number: u16) -> Option<Duration> {
        let is_it = |s: &Section| (s.number / TRIES, s.to) == (number / TRIES, from);
        let section = self
            .unconfirmed
            .iter()
            .chain(&self.queued)
            .find(|s| is_it(s))?;
        let sent_at = section.sent_at[..section.tries.into()].get(usize::from(number % TRIES));
        let sent_at = sent_at.copied().filter(|_| section.prompt);
        self.retain(|section| !is_it(section));
        sent_at
    }

    pub fn deadline(&self) -> Option<Duration> {
        self.deadline
    }

    pub fn take_overdue(&mut self, now: Duration) -> Vec<Section> {
        let all = std::mem::take(&mut self.unconfirmed).into_iter();
        let overdue;
        (overdue, self.unconfirmed) = all.partition(|section| section.due <= now);
        self.review_deadline();
        overdue
    }

    pub fn discard(&mut self, gone: impl Fn(Hop) -> bool) {
        self.retain(|section| !gone(section.to));
        self.owed.retain(|ack| !gone(ack.0));
    }

    fn retain(&mut self, keep: impl Fn(&Section) -> bool) {
        self.queued.retain(&keep);
        self.unconfirmed.retain(&keep);
        self.review_deadline();
    }

    fn review_deadline(&mut self) {
        self.deadline = self.unconfirmed.iter().map(|section| section.due).min();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{hop, SECOND};

    fn contents(sections: &[Section]) -> Vec<(&[u8], bool)> {
        sections
            .iter()
            .map(|s| (&s.messages[..], s.prompt))
            .collect()
    }

    #[test]
    fn messages_for_one_neighbour_share_a_section_while_they_fit() {
        let mut sections = Sections::new(0);
        for (to, byte, prompt) in [(1, 1, false), (2, 2, false), (1, 3, true), (1, 4, false)] {
            sections.add(SECOND, hop(to), vec![byte], prompt, 2);
        }
        let expected = [(&[1, 3][..], true), (&[2], false), (&[4], false)];
        assert_eq!(contents(&sections.take_queued().1), expected);
    }

    #[test]
    fn only_sections_without_an_acknowledgement_come_round_again() {
        let mut sections = Sections::new(0);
        for byte in [1, 2] {
            let section = sections.number(Duration::ZERO, hop(1), vec![byte]);
            sections.expect_ack(Duration::ZERO, SECOND, section);
        }
        sections.confirm(hop(1), TRIES);
        sections.confirm(hop(2), TRIES * 2);
        assert!(sections.take_overdue(SECOND / 2).is_empty());
        assert_eq!(
            contents(&sections.take_overdue(SECOND)),
            [(&[2][..], false)]
        );
        assert_eq!(sections.deadline(), None);
    }

    #[test]
    fn a_late_receipt_times_the_try_that_it_answers() {
        for (answered, left_at) in [(0, SECOND), (1, SECOND * 2)] {
            let mut sections = Sections::new(0);
            sections.add(SECOND, hop(1), vec![1], true, 100);
            let section = sections.take_queued().1.remove(0);
            sections.expect_ack(SECOND, SECOND, section);
            let again = sections.take_overdue(SECOND * 2).remove(0);
            sections.expect_ack(SECOND * 2, SECOND, again);
            assert_eq!(sections.confirm(hop(1), TRIES + answered), Some(left_at));
        }
    }

    #[test]
    fn a_section_that_has_been_sent_takes_no_more_messages() {
        let mut sections = Sections::new(0);
        let section = sections.number(Duration::ZERO, hop(1), vec![1]);
        sections.expect_ack(Duration::ZERO, SECOND, section);
        let again = sections.take_overdue(SECOND).remove(0);
        sections.repeat(again);
        sections.add(SECOND, hop(1), vec![2], false, 100);
        assert_eq!(sections.take_queued().1.len(), 2);
    }
}
