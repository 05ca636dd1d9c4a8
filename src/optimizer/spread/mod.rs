//! Plans that account for spread.

use super::{Plan, Problem, Solution};
use crate::{Error, Result};

/// `optimal`, for a problem in which infection passes along contacts.
pub(super) fn best(_: &Problem) -> Result<Solution> {
    Err(Error::input("policy.kind = \"optimal\" cannot plan with contacts yet; use \"uniform\""))
}

/// One rate a person, in proportion to their contact weight.
pub(super) fn by_contacts(_: &Problem) -> Result<Plan> {
    Err(Error::input("policy.kind = \"by_contacts\" does not work yet; use \"uniform\""))
}
