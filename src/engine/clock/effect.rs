//! The rejection step: what a tick does to the person whom it finds, or to one of their contacts.
//!
//! A tick has a uniform height below its class's bound. The person's own rates are stacked from 0:
//! the end of the spell, a change of label, and then meetings. A height above them all is rejected.

use super::inputs::ClockInputs;
use crate::model::State;
use std::hint::select_unpredictable;

const INFECTED_BIT: u8 = State::Missed as u8;
const LABELLED_BIT: u8 = State::Stale as u8;
/// Added to an effect's `from`, so that it matches no state.
const NO_STATE: u8 = State::COUNT as u8;

/// `who` goes from one state to another, if they are in the first when the tick comes.
#[derive(Clone, Copy, Default)]
pub(super) struct Effect {
    pub who: u32,
    /// The list of the new state.
    pub list: u16,
    from: u8,
    to: u8,
}

impl Effect {
    #[inline(always)]
    pub fn applies_to(self, state: State) -> bool {
        state as u8 == self.from
    }

    /// Whether the person leaves their list, if it applies. Nobody leaves a healthy list.
    #[inline(always)]
    pub fn leaves_list(self) -> bool {
        self.from != State::Healthy as u8
    }

    #[inline(always)]
    pub fn new_state(self) -> State {
        // The remainder changes nothing, but spares a bounds check.
        State::ALL[usize::from(self.to) % State::COUNT]
    }
}

/// What a tick proposes for the person whom it finds.
pub(super) struct Proposal {
    /// It never applies if the tick is a meeting, or is rejected.
    pub own_effect: Effect,
    pub is_meeting: bool,
}

/// Works out effects in one block. `who` counts from the block's first position.
#[derive(Clone, Copy)]
pub(super) struct EffectFinder<'a> {
    pub inputs: &'a ClockInputs<'a>,
    pub first_position: usize,
}

impl EffectFinder<'_> {
    #[inline(always)]
    pub fn position(self, who: u32) -> usize {
        self.first_position + who as usize
    }

    /// For someone who is found in the list of a `state`.
    #[inline(always)]
    pub fn propose(self, who: u32, state: State, height: f64) -> Proposal {
        let profiles = &self.inputs.profiles;
        let profile = profiles.of(self.position(who));
        let rates = profiles.cumulative_rates(profile, state);

        let flipped = select_unpredictable(height < rates.spell_end, INFECTED_BIT, LABELLED_BIT);
        let to = state as u8 ^ flipped;
        let list = profile.classes[usize::from(to) % State::COUNT];

        let is_above_own_events = height >= rates.label_flip;
        let from = state as u8 + NO_STATE * u8::from(is_above_own_events);
        Proposal {
            own_effect: Effect { who, list, from, to },
            is_meeting: is_above_own_events & (height < rates.meeting),
        }
    }

    /// The network's slot of the contact who is met. Given a meeting, the height is uniform among
    /// the meetings, so it also picks the contact.
    #[inline(always)]
    pub fn meeting_slot(self, who: u32, height: f64) -> usize {
        let ClockInputs { profiles, network, .. } = self.inputs;
        let position = self.position(who);
        let profile = profiles.of(position);
        let below_meetings = profiles.cumulative_rates(profile, State::Missed).label_flip;
        network.pick_slot(position, (height - below_meetings) / profile.meeting_rate)
    }

    #[inline(always)]
    pub fn contact(self, slot: usize) -> u32 {
        self.inputs.network.contact(slot) - self.first_position as u32
    }

    /// A meeting infects only someone who is healthy and not isolated.
    #[inline(always)]
    pub fn infection(self, who: u32) -> Effect {
        let list = self.inputs.profiles.of(self.position(who)).classes[State::Missed as usize];
        Effect { who, list, from: State::Healthy as u8, to: State::Missed as u8 }
    }
}
