//! The transition rates of a chain, in compressed sparse rows.

/// A way to leave a state.
#[derive(Clone, Copy, Default)]
pub(crate) struct Transition {
    pub to: u32,
    /// Above 0.
    pub rate: f64,
}

/// The transitions out of each state.
pub(crate) struct SparseRates {
    /// Each state's first transition, and then the number of transitions.
    offsets: Vec<usize>,
    transitions: Vec<Transition>,
}

impl SparseRates {
    /// A chain with no states yet.
    pub fn new() -> Self {
        Self { offsets: vec![0], transitions: Vec::new() }
    }

    /// Adds the next state, with the transitions out of it.
    pub fn push_state(&mut self, transitions: impl IntoIterator<Item = Transition>) {
        self.transitions.extend(transitions);
        self.offsets.push(self.transitions.len());
    }

    pub fn state_count(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn transition_count(&self) -> usize {
        self.transitions.len()
    }

    #[inline]
    pub fn out_of(&self, state: u32) -> &[Transition] {
        let state = state as usize;
        &self.transitions[self.offsets[state]..self.offsets[state + 1]]
    }

    /// The transitions out of each state, in order of state.
    pub fn rows(&self) -> impl Iterator<Item = &[Transition]> {
        self.offsets.array_windows().map(|&[start, end]| &self.transitions[start..end])
    }

    /// The transpose: every transition turned round, so that its `to` is where it comes from.
    pub fn reversed(&self) -> Self {
        let mut offsets = vec![0; self.offsets.len()];
        for transition in &self.transitions {
            offsets[transition.to as usize + 1] += 1;
        }
        for state in 0..self.state_count() {
            offsets[state + 1] += offsets[state];
        }

        let mut next_slot = offsets.clone();
        let mut transitions = vec![Transition::default(); self.transition_count()];
        for (from, row) in (0..).zip(self.rows()) {
            for &Transition { to, rate } in row {
                transitions[next_slot[to as usize]] = Transition { to: from, rate };
                next_slot[to as usize] += 1;
            }
        }
        Self { offsets, transitions }
    }
}
