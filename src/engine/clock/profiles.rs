//! People's rates, stored once for all who are alike, and the classes that bound them.

use crate::engine::layout::Layout;
use crate::engine::network::Network;
use crate::model::{Markov, Schedule, State};
use crate::processor::prefetch;
use hashbrown::HashMap;

/// Beyond this many profiles, looking for an earlier one that is alike is not worth it.
const REMEMBERED: usize = 1 << 12;

#[repr(align(64))]
pub(super) struct Profile {
    /// The rate at which a healthy and an infected spell end by themselves.
    pub spells: [f64; 2],
    /// The rate of tests under each label.
    pub tests: [f64; 2],
    /// The rate of meetings while missed.
    pub reach: f64,
    /// The class for each `State`.
    pub classes: [u16; 4],
}

/// The people in one state whose total rates are within a factor of two.
#[derive(Clone, Copy)]
pub(super) struct RateClass {
    pub state: State,
    /// The highest of those rates.
    pub bound: f64,
}

pub(super) struct Profiles {
    profiles: Vec<Profile>,
    /// Each position's profile. Empty when there is only one.
    by_position: Vec<u32>,
    pub classes: Vec<RateClass>,
    flip_chances: [f64; 4],
}

impl Profiles {
    pub fn new(model: &Markov, plan: &[Schedule], layout: &Layout, network: &Network) -> Self {
        let flip_chances = State::ALL.map(|state| model.tests.flip_chance(state));
        let mut all = Self { profiles: vec![], by_position: vec![], classes: vec![], flip_chances };
        let (mut known, mut octaves) = (HashMap::new(), HashMap::new());
        for (position, &id) in layout.people.iter().enumerate() {
            let (person, schedule) = (model.people[id as usize], plan[id as usize]);
            let spells = [person.infection_rate, person.recovery_rate];
            let (tests, reach) =
                ([schedule.rate(false), schedule.rate(true)], network.meeting_rate(position));
            let key = [spells[0], spells[1], tests[0], tests[1], reach].map(f64::to_bits);
            let index = known.get(&key).copied().unwrap_or_else(|| {
                all.add(Profile { spells, tests, reach, classes: [0; 4] }, &mut octaves)
            });
            if known.len() < REMEMBERED {
                known.insert(key, index);
            }
            all.by_position.push(index);
        }
        if all.profiles.len() == 1 {
            all.by_position = Vec::new();
        }
        all
    }

    fn add(&mut self, mut profile: Profile, octaves: &mut HashMap<(u8, u64), u16>) -> u32 {
        for state in State::ALL {
            let [.., total] = self.running_rates(&profile, state);
            let class = *octaves.entry((state as u8, total.to_bits() >> 52)).or_insert_with(|| {
                self.classes.push(RateClass { state, bound: 0.0 });
                self.classes.len() as u16 - 1
            });
            let bound = &mut self.classes[class as usize].bound;
            (*bound, profile.classes[state as usize]) = (bound.max(total), class);
        }
        self.profiles.push(profile);
        self.profiles.len() as u32 - 1
    }

    #[inline]
    pub fn of(&self, position: usize) -> &Profile {
        &self.profiles[self.by_position.get(position).map_or(0, |&profile| profile as usize)]
    }

    /// The running sum of the rates of a spell's end, a change of label and a meeting.
    #[inline]
    pub fn running_rates(&self, profile: &Profile, state: State) -> [f64; 3] {
        let spell = profile.spells[usize::from(state.infected())];
        let flip = profile.tests[usize::from(state.labelled())] * self.flip_chances[state as usize];
        [spell, spell + flip, spell + flip + profile.reach * [0.0, 1.0, 0.0, 0.0][state as usize]]
    }

    #[inline]
    pub fn prefetch(&self, positions: impl Iterator<Item = usize> + Clone) {
        if !self.by_position.is_empty() {
            positions.clone().for_each(|position| prefetch(&self.by_position[position]));
        }
        if self.profiles.len() > REMEMBERED {
            positions.for_each(|position| prefetch(&self.of(position).reach));
        }
    }
}
