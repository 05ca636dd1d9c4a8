//! What triggers a rule.

use crate::model::{AssayId, Occasion, Rule};

/// Something that has just happened to a person, and may trigger rules.
#[derive(Clone, Copy)]
pub(super) struct Cause {
    pub occasion: Occasion,
    /// That of a positive result.
    assay: Option<AssayId>,
}

impl Cause {
    pub fn of(occasion: Occasion) -> Self {
        Self { occasion, assay: None }
    }

    pub fn positive(assay: AssayId) -> Self {
        Self { occasion: Occasion::Positive, assay: Some(assay) }
    }

    pub fn triggers(self, rule: &Rule) -> bool {
        let wanted_assay = rule.trigger.as_ref().and_then(|trigger| trigger.of);
        let is_other_assay = wanted_assay.zip(self.assay).is_some_and(|(of, assay)| of != assay);
        rule.is_on(self.occasion) && !is_other_assay
    }
}
