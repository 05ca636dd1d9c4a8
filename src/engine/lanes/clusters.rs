//! The clusters that the lanes hold, as a structure of arrays, and access to them by lane.

use super::member::{MemberLanes, MemberRates};
use super::rows::{Row, STEPS};
use crate::engine::bits::{bit, set_bit};
use crate::engine::start::MarkovStart;
use crate::engine::vector::{STATE_WORDS, StreamRows, WIDEST};
use crate::model::State;

/// Room for the episodes of four stretches, even if every step in every lane ends one.
const EPISODE_ROOM: usize = 4 * STEPS * WIDEST;

/// Clusters of up to `N` people, one in each lane.
#[repr(align(64))]
pub(super) struct ClusterLanes<const N: usize> {
    pub streams: StreamRows,
    /// The time left of the warm-up, or of the horizon.
    pub time_left: Row,
    /// The time that contacts were both infected, summed over pairs.
    pub both_infected: Row,
    /// The rate at which each member meets each other.
    pub meeting_rates: [[Row; N]; N],
    /// For each two members, a bit for each lane in which they are contacts.
    pub linked: [[u64; N]; N],
    pub members: [MemberLanes; N],
    /// A bit for each lane whose warm-up is over.
    pub measuring: u64,
    /// The lengths of episodes that wait to be recorded, negative if stale.
    pub episode_buffer: [f64; EPISODE_ROOM],
}

impl<const N: usize> ClusterLanes<N> {
    pub fn new() -> Self {
        Self {
            streams: StreamRows::default(),
            time_left: Row::default(),
            both_infected: Row::default(),
            meeting_rates: [[Row::default(); N]; N],
            linked: [[0; N]; N],
            members: [MemberLanes::default(); N],
            measuring: 0,
            episode_buffer: [0.0; EPISODE_ROOM],
        }
    }

    /// Empties a lane, and gives it a stream and a warm-up.
    pub fn reset(&mut self, lane: usize, stream: [u64; STATE_WORDS], warmup: f64) {
        for (row, word) in self.streams.iter_mut().zip(stream) {
            row[lane] = word;
        }
        self.time_left[lane] = warmup;
        set_bit(&mut self.measuring, lane, false);

        for row in self.meeting_rates.as_flattened_mut() {
            row[lane] = 0.0;
        }
        for lanes in self.linked.as_flattened_mut() {
            set_bit(lanes, lane, false);
        }

        // Every cluster has a first member, who is set in any case.
        let padding = MarkovStart { state: State::Healthy, age: 0.0 };
        for member in 1..N {
            self.set_member(lane, member, padding, MemberRates::default());
        }
    }

    pub fn set_member(
        &mut self,
        lane: usize,
        member: usize,
        start: MarkovStart,
        rates: MemberRates,
    ) {
        self.members[member].set(lane, start, rates);
        if N == 1 {
            self.members[member].tabulate(lane, rates);
        }
    }

    /// Lets `other` infect `member`.
    pub fn link(&mut self, lane: usize, member: usize, other: usize, meeting_rate: f64) {
        self.meeting_rates[member][other][lane] = meeting_rate;
        set_bit(&mut self.linked[member][other], lane, true);
    }

    /// Forgets what the warm-up gathered, and starts the measured time.
    pub fn start_measuring(&mut self, lane: usize, horizon: f64) {
        self.time_left[lane] = horizon;
        set_bit(&mut self.measuring, lane, true);

        self.both_infected[lane] = 0.0;
        for member in &mut self.members {
            member.clear_totals(lane);
        }
    }

    /// Whether the lane is empty, or has reached the end of its warm-up or the horizon.
    pub fn is_out_of_time(&self, lane: usize) -> bool {
        self.time_left[lane] == 0.0
    }

    pub fn is_measuring(&self, lane: usize) -> bool {
        bit(self.measuring, lane)
    }

    pub fn states(&self, lane: usize) -> [State; N] {
        self.members.each_ref().map(|member| member.state(lane))
    }
}
