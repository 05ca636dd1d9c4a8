//! People's rates, stored once for all who are alike, and the classes that bound them.
//!
//! Tables are arrays indexed by a state or one of its bits, as a branch on a random state would
//! often be mispredicted.

use crate::engine::layout::Layout;
use crate::engine::network::Network;
use crate::model::{Markov, Schedule, State};
use crate::processor::prefetch;
use hashbrown::HashMap;

/// Beyond this many profiles, looking for an earlier one that is alike is not worth it.
const REMEMBERED_PROFILES: usize = 1 << 12;

/// By [`State`]: 1 for the missed, who alone can infect others.
const IS_INFECTIOUS: [f64; State::COUNT] = [0.0, 1.0, 0.0, 0.0];

/// The rates of one or more people, in one line of the cache.
#[repr(align(64))]
pub(super) struct Profile {
    /// The rate at which a spell ends by itself, by whether it is infected.
    spell_end_rates: [f64; 2],
    /// The rate of tests, by whether the person is labelled.
    test_rates: [f64; 2],
    /// While missed.
    pub meeting_rate: f64,
    /// The index of the [`RateClass`] in each [`State`].
    pub classes: [u16; State::COUNT],
}

impl Profile {
    #[inline(always)]
    fn spell_end_rate(&self, state: State) -> f64 {
        self.spell_end_rates[usize::from(state.infected())]
    }

    #[inline(always)]
    pub fn test_rate(&self, state: State) -> f64 {
        self.test_rates[usize::from(state.labelled())]
    }
}

/// The running sum of one person's rates, up to and including each kind of event.
pub(super) struct CumulativeRates {
    pub spell_end: f64,
    pub label_flip: f64,
    /// This is also the total.
    pub meeting: f64,
}

/// The people in one state whose total rates are within a factor of two.
#[derive(Clone, Copy)]
pub(super) struct RateClass {
    pub state: State,
    /// The highest of those rates.
    pub bound: f64,
}

/// What the people of one [`RateClass`] share.
#[derive(PartialEq, Eq, Hash)]
struct ClassKey {
    state: u8,
    /// The binary exponent of the total rate.
    exponent: u64,
}

pub(super) struct Profiles {
    profiles: Vec<Profile>,
    /// The index of each position's profile. Empty when there is only one.
    by_position: Vec<u32>,
    pub classes: Vec<RateClass>,
    /// The chance that a test changes the label, by [`State`].
    flip_chances: [f64; State::COUNT],
}

impl Profiles {
    pub fn new(model: &Markov, plan: &[Schedule], layout: &Layout, network: &Network) -> Self {
        let mut table = Self {
            profiles: Vec::new(),
            by_position: Vec::new(),
            classes: Vec::new(),
            flip_chances: State::ALL.map(|state| model.tests.flip_chance(state)),
        };

        let mut known_profiles = HashMap::new();
        let mut known_classes = HashMap::new();
        for (position, &id) in layout.people.iter().enumerate() {
            let person = &model.people[id as usize];
            let done = plan[id as usize].done_by(person);
            let profile = Profile {
                spell_end_rates: [person.infection_rate, person.recovery_rate],
                test_rates: [done.screen_rate, done.retest_rate],
                meeting_rate: network.meeting_rate(position),
                classes: [0; State::COUNT],
            };

            let key = (
                profile.spell_end_rates.map(f64::to_bits),
                profile.test_rates.map(f64::to_bits),
                profile.meeting_rate.to_bits(),
            );
            let index = match known_profiles.get(&key) {
                Some(&index) => index,
                None => table.add(profile, &mut known_classes),
            };
            if known_profiles.len() < REMEMBERED_PROFILES {
                known_profiles.insert(key, index);
            }
            table.by_position.push(index);
        }

        if table.profiles.len() == 1 {
            table.by_position = Vec::new();
        }
        table
    }

    /// Puts a new profile in a class for each state, and returns its index.
    fn add(&mut self, mut profile: Profile, known_classes: &mut HashMap<ClassKey, u16>) -> u32 {
        for state in State::ALL {
            let total_rate = self.cumulative_rates(&profile, state).meeting;
            let exponent = total_rate.to_bits() >> (f64::MANTISSA_DIGITS - 1);
            let key = ClassKey { state: state as u8, exponent };
            let index = *known_classes.entry(key).or_insert_with(|| {
                self.classes.push(RateClass { state, bound: 0.0 });
                self.classes.len() as u16 - 1
            });

            let class = &mut self.classes[usize::from(index)];
            class.bound = class.bound.max(total_rate);
            profile.classes[state as usize] = index;
        }

        self.profiles.push(profile);
        self.profiles.len() as u32 - 1
    }

    #[inline]
    pub fn of(&self, position: usize) -> &Profile {
        &self.profiles[self.by_position.get(position).map_or(0, |&index| index as usize)]
    }

    #[inline]
    pub fn cumulative_rates(&self, profile: &Profile, state: State) -> CumulativeRates {
        let spell_end = profile.spell_end_rate(state);
        let label_flip = spell_end + profile.test_rate(state) * self.flip_chances[state as usize];
        let meeting = label_flip + profile.meeting_rate * IS_INFECTIOUS[state as usize];
        CumulativeRates { spell_end, label_flip, meeting }
    }

    #[inline]
    pub fn prefetch(&self, positions: impl Iterator<Item = usize> + Clone) {
        if !self.by_position.is_empty() {
            for position in positions.clone() {
                prefetch(&self.by_position[position]);
            }
        }

        // Fewer profiles stay in the cache.
        if self.profiles.len() > REMEMBERED_PROFILES {
            for position in positions {
                prefetch(&self.of(position).meeting_rate);
            }
        }
    }
}
