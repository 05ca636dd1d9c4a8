//! What a label of infected means for the person who has it.

use super::Spell;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Isolation {
    /// The mean time after which the label ends. `None` when it lasts until a result, or
    /// under `adaptive` the belief, says that the person is healthy. Infinite for "forever".
    pub length: Option<f64>,
    /// The distribution of that time.
    pub spell: Spell,
    /// The share of their contact that an isolated person keeps.
    pub leak: f64,
}

impl Isolation {
    /// Complete, and until a negative result.
    pub const AS_IN_PAPER: Self = Self { length: None, spell: Spell::Fixed, leak: 0.0 };

    /// Whether no one is released, by time or by a negative result.
    pub fn lasts_for_ever(&self) -> bool {
        self.length == Some(f64::INFINITY)
    }

    /// The share of their usual contact that someone has.
    #[inline]
    pub fn contact_share(&self, labelled: bool) -> f64 {
        if labelled { self.leak } else { 1.0 }
    }
}
