//! The times at which each pool of people who mix is brought up to date as a whole.
//!
//! A step costs the square of the pool's size. Steps fall on results where they can, since that is
//! when the covariances are used.

use super::counts::Counts;
use super::event::{Event, EventKind};

/// The steps in a person's mean time between results, or in their mean stay if that is shorter. So
/// the work grows only in proportion to the records.
const FEWEST_STEPS: f64 = 6.0;
/// Few records can afford more: up to this many, and up to [`SPARE_STEPS`] for all people together.
const MOST_STEPS: f64 = 48.0;
const SPARE_STEPS: f64 = 50_000.0;
/// A step may be shorter than usual by this share, so as to fall on an event.
const SLACK: f64 = 0.25;

/// The usual length of a step.
pub(super) fn length(counts: &Counts) -> f64 {
    let items = counts.results.max(counts.stays) as f64;
    let steps = (SPARE_STEPS / items).clamp(FEWEST_STEPS, MOST_STEPS);
    counts.time_present / (items * steps)
}

pub(super) struct Plan {
    /// The two events of each step, in no order.
    pub events: Vec<Event>,
    /// The most who are ever in each pool at once.
    pub peaks: Vec<usize>,
}

/// `events` are in order, and have no steps yet.
pub(super) fn plan(events: &[Event], people: usize, pools: usize, length: f64) -> Plan {
    let mut planner = Planner {
        length,
        pools: vec![PoolSteps::default(); pools],
        pool_of: vec![None; people],
        steps: Vec::new(),
    };
    for &Event { time, kind } in events {
        match kind {
            EventKind::Join { person, pool, .. } => {
                planner.leave(person as usize, time);
                planner.join(person as usize, pool as usize, time);
            }
            EventKind::Leave { person } => planner.leave(person as usize, time),
            EventKind::Result { person, .. } | EventKind::Isolation { person, .. } => {
                if let Some(pool) = planner.pool_of[person as usize] {
                    planner.step_until(pool, time);
                }
            }
            _ => {}
        }
    }
    Plan { events: planner.steps, peaks: planner.pools.iter().map(|pool| pool.peak).collect() }
}

#[derive(Clone, Copy, Default)]
struct PoolSteps {
    members: usize,
    peak: usize,
    /// When `members` last changed.
    changed: f64,
    /// The time of the last step, or else since when the pool has had members.
    last_step: f64,
}

impl PoolSteps {
    /// A size counts towards the peak only if it lasts, since those who come and go at one instant
    /// do so in no real order.
    fn resize(&mut self, members: usize, time: f64) {
        if time > self.changed {
            self.peak = self.peak.max(self.members);
        }
        self.members = members;
        self.changed = time;
    }
}

struct Planner {
    length: f64,
    pools: Vec<PoolSteps>,
    pool_of: Vec<Option<usize>>,
    steps: Vec<Event>,
}

impl Planner {
    fn join(&mut self, person: usize, pool: usize, time: f64) {
        let joined = &mut self.pools[pool];
        if joined.members == 0 {
            joined.last_step = time;
        }
        joined.resize(joined.members + 1, time);
        self.pool_of[person] = Some(pool);
    }

    fn leave(&mut self, person: usize, time: f64) {
        let Some(pool) = self.pool_of[person].take() else { return };
        let members = self.pools[pool].members - 1;
        self.pools[pool].resize(members, time);
        if members == 0 {
            self.step_until(pool, time);
        }
    }

    /// Fills the time since the pool's last step with equal steps, unless it is too short for one.
    fn step_until(&mut self, pool: usize, time: f64) {
        let elapsed = time - self.pools[pool].last_step;
        if elapsed == 0.0 {
            return;
        }
        let count = (elapsed / self.length + SLACK) as usize;
        for left in (0..count).rev() {
            let time = time - elapsed * left as f64 / count as f64;
            self.pools[pool].last_step = time;
            let pool = pool as u32;
            self.steps.push(Event { time, kind: EventKind::Advance { pool } });
            self.steps.push(Event { time, kind: EventKind::SetForces { pool } });
        }
    }
}
