//! Bayesian filtering: each person's chance of infection, from what a health service observes.
//!
//! The illness is a hidden Markov model, whose states are called phases. A belief is a chance for
//! each phase. `forward` has the two steps that change one: time passes, and evidence comes in. The
//! fit's likelihood is made of those steps alone. A `filter` applies them to a whole population,
//! and adds results that come late (`late`), what contacts say of each other (`tracing`), and the
//! force of infection in groups and crowds (`mixing`). A [`FilterBank`] runs several filters, to
//! learn when a group's force is above what it was told.

mod bank;
mod calibration;
mod filter;
mod following;
mod forward;
mod hidden_markov;
mod late;
mod levels;
mod link;
mod links;
mod marginals;
mod mixing;
mod outlook;
mod pairing;
mod per_phase;
mod pooled;
mod room;
mod routes;
mod simplified;
mod tracing;
mod transition;

pub(crate) use bank::{Exposure, FilterBank, Forecast, LearningTerms};
pub(crate) use filter::{BATCH, Evidence, Setting};
pub(crate) use forward::{ResultChances, TwoStateTransition, condition_on};
pub(crate) use hidden_markov::HiddenMarkovModel;
pub(crate) use levels::GroupLevel;
pub(crate) use mixing::MixingLayer;
pub(crate) use outlook::OutlookByPhase;
pub(crate) use pairing::LARGEST_PAIRED_POOL;
pub(crate) use per_phase::{
    FIRST_PHASE, PerPhase, PhaseMatrix, TWO_STATES, certain_of, dot, newly_infected, product,
    times_matrix,
};
pub(crate) use routes::Routes;
pub(crate) use simplified::{describe_simplifications, simplified_illness};
pub(crate) use transition::{Reporting, TransitionRates};
