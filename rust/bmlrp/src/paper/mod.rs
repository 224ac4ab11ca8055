//! The paper's three rules, as pure functions: [`algorithm1`] chooses a node's view, [`algorithm2`]
//! its links on the next level, and [`forwarding`] a packet's next hop. They work on a level's
//! [`graph`], and on the [`table`] of shortest routes through it.

pub mod algorithm1;
pub mod algorithm2;
pub mod forwarding;
pub mod graph;
pub mod table;
