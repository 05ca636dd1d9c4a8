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
        self.assay.map_or(rule.is_on(self.occasion), |assay| rule.is_on_positive_by(assay))
    }
}
