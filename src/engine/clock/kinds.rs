//! People's rates, stored once for all who are alike, and the classes that bound them.

use crate::engine::layout::Layout;
use crate::engine::network::Network;
use crate::engine::{Setup, prefetch};
use crate::model::State;
use hashbrown::HashMap;

/// Beyond this many kinds, looking for an earlier one that is alike is not worth it.
const REMEMBERED: usize = 1 << 12;

#[repr(align(64))]
pub(super) struct Kind {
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
pub(super) struct Class {
    pub state: State,
    /// The highest of those rates.
    pub bound: f64,
}

pub(super) struct Kinds {
    kinds: Vec<Kind>,
    /// Each seat's kind. Empty when there is only one.
    by_seat: Vec<u32>,
    pub classes: Vec<Class>,
    flip_chances: [f64; 4],
}

impl Kinds {
    pub fn new(setup: &Setup, layout: &Layout, network: &Network) -> Self {
        let flip_chances = State::ALL.map(|state| setup.model.tests.flip_chance(state));
        let mut all = Self { kinds: vec![], by_seat: vec![], classes: vec![], flip_chances };
        let (mut known, mut octaves) = (HashMap::new(), HashMap::new());
        for (seat, &id) in layout.people.iter().enumerate() {
            let (person, schedule) = (setup.model.people[id as usize], setup.plan[id as usize]);
            let spells = [person.infection_rate, person.recovery_rate];
            let (tests, reach) = ([schedule.rate(false), schedule.rate(true)], network.reach(seat));
            let key = [spells[0], spells[1], tests[0], tests[1], reach].map(f64::to_bits);
            let index = known.get(&key).copied().unwrap_or_else(|| {
                all.add(Kind { spells, tests, reach, classes: [0; 4] }, &mut octaves)
            });
            if known.len() < REMEMBERED {
                known.insert(key, index);
            }
            all.by_seat.push(index);
        }
        if all.kinds.len() == 1 {
            all.by_seat = Vec::new();
        }
        all
    }

    fn add(&mut self, mut kind: Kind, octaves: &mut HashMap<(u8, u64), u16>) -> u32 {
        for state in State::ALL {
            let [.., total] = self.running_rates(&kind, state);
            let class = *octaves.entry((state as u8, total.to_bits() >> 52)).or_insert_with(|| {
                self.classes.push(Class { state, bound: 0.0 });
                self.classes.len() as u16 - 1
            });
            let bound = &mut self.classes[class as usize].bound;
            (*bound, kind.classes[state as usize]) = (bound.max(total), class);
        }
        self.kinds.push(kind);
        self.kinds.len() as u32 - 1
    }

    #[inline]
    pub fn of(&self, seat: usize) -> &Kind {
        &self.kinds[self.by_seat.get(seat).map_or(0, |&kind| kind as usize)]
    }

    /// The running sum of the rates of a spell's end, a change of label and a meeting.
    #[inline]
    pub fn running_rates(&self, kind: &Kind, state: State) -> [f64; 3] {
        let spell = kind.spells[usize::from(state.infected())];
        let flip = kind.tests[usize::from(state.labelled())] * self.flip_chances[state as usize];
        [spell, spell + flip, spell + flip + kind.reach * [0.0, 1.0, 0.0, 0.0][state as usize]]
    }

    #[inline]
    pub fn prefetch(&self, seats: impl Iterator<Item = usize> + Clone) {
        if !self.by_seat.is_empty() {
            seats.clone().for_each(|seat| prefetch(&self.by_seat[seat]));
        }
        if self.kinds.len() > REMEMBERED {
            seats.for_each(|seat| prefetch(&self.of(seat).reach));
        }
    }
}
