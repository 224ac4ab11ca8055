//! Taking a frame in: its hello, its receipts, and the sections that are for this node.

use std::time::Duration;

use smallvec::SmallVec;

use super::sections::TRIES;
use super::{Interface, LinkLayer};
use crate::base::id::NodeId;
use crate::base::io::Hop;
use crate::context::{Context, INTERNAL};
use crate::wire::frame::{self, Frame, Hello};
use crate::wire::message::Received;
use crate::wire::shared::{Content, Items};
use crate::wire::WireError;

/// What a frame holds for this node.
#[derive(Default)]
struct Mail<'a> {
    acks: SmallVec<[u16; 4]>,
    /// Each with its number, and whether it is prompt.
    sections: Vec<(u16, bool, Vec<Received<'a>>)>,
}

impl<'a> Mail<'a> {
    /// `joined` is room for the bytes of the sections.
    fn read(
        me: NodeId,
        from: Hop,
        on: Interface,
        items: &Items<'_>,
        joined: &'a mut Vec<u8>,
    ) -> Result<Self, WireError> {
        let (mut mail, mut sections) = (Self::default(), SmallVec::<[_; 4]>::new());
        items.read(|item| {
            match item.content {
                _ if item.to != on.address => {}
                Content::Ack => mail.acks.push(item.number),
                Content::Section { messages, prompt } => {
                    let start = joined.len();
                    messages.iter().for_each(|part| joined.extend(*part));
                    sections.push((item.number, prompt, start..joined.len()));
                }
            }
            Ok(())
        })?;
        for (number, prompt, range) in sections {
            let messages = frame::receive(me, from.address.into(), &joined[range])?;
            mail.sections.push((number, prompt, messages));
        }
        Ok(mail)
    }
}

impl LinkLayer {
    /// Takes a frame in, and returns the messages in it that are for this node to read or relay.
    /// A malformed frame changes nothing. `joined` is room for the bytes of the messages.
    pub fn receive<'a>(
        &mut self,
        cx: &mut Context<'_>,
        from: Hop,
        bytes: &[u8],
        joined: &'a mut Vec<u8>,
    ) -> Result<Vec<Received<'a>>, WireError> {
        let Some(on) = self.transmitter.interface(from.interface) else {
            return Ok(Vec::new());
        };
        let source = from.address.into();
        let reassembled;
        let mut frame = Frame::decode(source, bytes)?;
        if let Frame::Piece(piece) = &frame {
            let whole = self.reassembly.add(cx.now, from, piece);
            cx.out.stats.refused += u64::from(whole.is_err());
            let Ok(Some(whole)) = whole else {
                return Ok(Vec::new());
            };
            reassembled = whole;
            frame = Frame::decode(source, &reassembled)?;
        }
        let (hello, items) = match frame {
            Frame::Hello(hello, items) => (Some(hello), items),
            Frame::Shared(items) => (None, Some(items)),
            Frame::Ahead(ahead) => {
                self.came_ahead.keep(cx.now, &ahead, None);
                (None, None)
            }
            Frame::Piece(_) => return Err(WireError::Invalid("piece, which holds another,")),
        };
        let mail = items.map(|items| Mail::read(cx.me, from, on, &items, joined));
        let mail = mail.transpose()?.unwrap_or_default();
        let now = cx.now;
        self.update(cx, from, |adjacency, channel| adjacency.hear(now, channel));
        if let Some(hello) = hello {
            self.receive_hello(cx, from, &hello);
        }
        Ok(self.open(cx.now, from, mail))
    }

    fn receive_hello(&mut self, cx: &mut Context<'_>, from: Hop, hello: &Hello) {
        let interfaces = &self.transmitter.interfaces;
        let Some(must_ask) = self.sensing.hear_hello(cx, interfaces, from, hello) else {
            return;
        };
        let request = hello.requests.iter().find(|r| r.publisher == cx.me);
        request.into_iter().for_each(|r| self.hellos.grant(r));
        if must_ask || request.is_some() {
            self.want_hello();
        }
    }

    fn open<'a>(&mut self, now: Duration, from: Hop, mail: Mail<'a>) -> Vec<Received<'a>> {
        for number in mail.acks {
            let sent_at = self.transmitter.sections.confirm(from, number);
            if let Some((sent_at, at)) = sent_at.zip(self.sensing.adjacencies.place(from)) {
                let estimate = &mut self.sensing.adjacencies[at].estimate;
                estimate.time(now.saturating_sub(sent_at));
            }
        }
        let mut new = Vec::new();
        for (number, prompt, messages) in mail.sections {
            if from.interface != INTERNAL {
                self.transmitter.acknowledge(now, from, number, prompt);
            }
            if from.interface == INTERNAL || self.received.insert(now, (from, number / TRIES)) {
                new.extend(messages);
            }
        }
        new
    }
}
