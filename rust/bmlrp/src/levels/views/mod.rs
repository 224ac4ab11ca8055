//! The paper's levels: each one's graph, its view by Algorithm 1, and its links by Algorithm 2.
//!
//! Level 0 takes its links from the link layer, and publishes through its hellos. A virtual level
//! takes the links that the level below has chosen, and publishes through routed updates.

mod level;
mod rounds;
mod session;

use std::time::Duration;

use crate::advert::sync::{Quota, Version};
use crate::advert::Entry;
use crate::base::id::{Level, NodeId};
use crate::base::report::LevelReport;
use crate::base::timers::TABLE_LAG;
use crate::context::Context;
use crate::link::LinkLayer;

pub use level::LevelState;

#[derive(Debug)]
pub struct Views {
    /// Level 0 is always there.
    levels: Vec<LevelState>,
    /// Level 0's view in the last hello.
    told: Vec<Entry>,
    quota: Quota,
    /// How long changes gather before a round.
    gather: Duration,
    /// When to call [`Views::rounds`]. Early does no harm.
    deadline: Option<Duration>,
}

impl Views {
    pub fn new() -> Self {
        Self {
            levels: vec![LevelState::new(Level::PHYSICAL, Version(0))],
            told: Vec::new(),
            quota: Quota::default(),
            gather: Duration::ZERO,
            deadline: None,
        }
    }

    /// The levels, as they were last built.
    pub fn tables(&self) -> &[LevelState] {
        &self.levels
    }

    pub fn deadline(&self) -> Option<Duration> {
        self.deadline
    }

    pub fn is_settled(&self) -> bool {
        self.levels.iter().all(LevelState::is_settled)
    }

    pub fn report(&self, me: NodeId, link: &LinkLayer, level: Level) -> LevelReport {
        let unused = LevelState::new(level, Version(0));
        let state = self.levels.get(level.index()).unwrap_or(&unused);
        state.report(me, link)
    }

    /// A link or a neighbour's advertisement has changed.
    pub fn touch_physical(&mut self, now: Duration) {
        (self.levels[0].stale, self.levels[0].touched_at) = (true, now);
    }

    /// Brings level 0 up to date, and says whether its view differs from the last hello's.
    pub fn physical_round(&mut self, cx: &mut Context<'_>, link: &LinkLayer) -> bool {
        self.refresh(cx, link, Level::PHYSICAL);
        self.told != self.levels[0].draft
    }

    pub fn publish_physical(&mut self) -> &[Entry] {
        self.told.clone_from(&self.levels[0].draft);
        &self.told
    }

    /// Rebuilds those of the first `count` levels that are stale, unless that was done lately: for
    /// level 0, after `since`.
    pub fn refresh_first(
        &mut self,
        cx: &mut Context<'_>,
        link: &LinkLayer,
        count: usize,
        since: Duration,
    ) {
        for at in 0..count.min(self.levels.len()) {
            let since = if at == 0 {
                since
            } else {
                cx.now.saturating_sub(TABLE_LAG * 8)
            };
            if self.levels[at].built_at <= since {
                self.refresh(cx, link, Level(at as u8));
            }
        }
    }

    fn grow_to(&mut self, cx: &mut Context<'_>, level: Level) {
        while self.levels.len() <= level.index() {
            let (next, version) = (Level(self.levels.len() as u8), Version(cx.rng.u32(..)));
            self.levels.reserve_exact(1);
            self.levels.push(LevelState::new(next, version));
        }
    }

    /// Rebuilds `level` if it is stale.
    fn refresh(&mut self, cx: &mut Context<'_>, link: &LinkLayer, level: Level) {
        let state = &mut self.levels[level.index()];
        let above = Level(level.0 + 1);
        if state.stale && state.rebuild(cx, link) && cx.params.levels && above <= Level::TOP {
            self.gather = cx.params.timers.gather(link.crowd());
            self.grow_to(cx, above);
            self.owe_round(cx, above);
        }
    }
}
