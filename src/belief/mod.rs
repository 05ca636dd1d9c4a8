//! Bayesian filtering: each person's chance of infection, from what a health service observes.
//!
//! The illness is a hidden Markov model, whose states are called phases. A belief is a chance for
//! each phase. `forward` has the two steps that change one: time passes, and evidence comes in. The
//! fit's likelihood is made of those steps alone. [`Filter`] applies them to a whole population,
//! and adds results that come late (`late`) and what contacts say of each other (`tracing`).

mod filter;
mod forward;
mod hidden_markov;
mod late;
mod links;
mod outlook;
mod per_phase;
mod simplified;
mod tracing;
mod transition;

pub(crate) use filter::{BATCH, Evidence, Filter};
pub(crate) use forward::{ResultChances, TwoStateTransition, condition_on};
pub(crate) use hidden_markov::HiddenMarkovModel;
pub(crate) use links::Links;
pub(crate) use outlook::OutlookByPhase;
pub(crate) use per_phase::{
    FIRST_PHASE, PerPhase, PhaseMatrix, TWO_STATES, certain_of, dot, newly_infected, product,
    times_matrix,
};
pub(crate) use simplified::{describe_simplifications, simplified_illness};
pub(crate) use transition::{Reporting, TransitionRates};
