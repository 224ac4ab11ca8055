//! A router's account of its own decisions.

use std::fmt;

/// One decision and its reasons, from [`crate::Router::poll_event`].
///
/// It displays as one line for people. The wording may change between releases.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Event {
    pub(crate) topic: Topic,
    pub(crate) text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    Link,
    Round,
    Forward,
}

impl Event {
    /// What it is about: `"link"`, `"round"` or `"forward"`. Later releases may add others.
    pub fn topic(&self) -> &'static str {
        match self.topic {
            Topic::Link => "link",
            Topic::Round => "round",
            Topic::Forward => "forward",
        }
    }
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
