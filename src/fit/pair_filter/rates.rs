//! The model of the pair filter, at some values of the parameters.

use crate::belief::{ResultChances, TWO_STATES};
use crate::fit::parameters::Parameters;
use crate::fit::request::{MixingRate, Request};
use crate::numeric::Real;

/// Keeps a share of 1, or a recovery rate of 0, from dividing by 0.
const LEAST_DIVISOR: f64 = 1e-12;

pub(super) struct Rates<T> {
    pub by_group: Vec<GroupRates<T>>,
    /// By assay.
    pub results: Vec<ResultChances<TWO_STATES, T>>,
    /// The rate of mixing in each pool. `None` if no one mixes.
    pub in_pool: Option<T>,
    /// That among everyone, where the pools are groups and there is such mixing too.
    pub among_everyone: Option<T>,
    pub leak: f64,
}

#[derive(Clone, Copy)]
pub(super) struct GroupRates<T> {
    pub infection: T,
    pub recovery: T,
    /// The rate of infection that keeps the share `arriving_infected` infected.
    pub infection_away: T,
    pub arriving_infected: T,
    pub first_chance: T,
}

impl<T: Real> Rates<T> {
    /// All groups have the same errors and the same rate of mixing.
    pub fn new(request: &Request, by_group: &[Parameters<T>]) -> Self {
        let is_share_given = request.wanted.arriving_infected.is_some();
        let group_rates = by_group.iter().map(|parameters| {
            let Parameters { infection_rate, recovery_rate, first_chance, .. } = *parameters;
            let share = if is_share_given { parameters.arriving_infected } else { first_chance };
            let odds = share.divide(divisor(T::constant(1.0) - share));
            GroupRates {
                infection: infection_rate,
                recovery: recovery_rate,
                infection_away: odds * recovery_rate,
                arriving_infected: share,
                first_chance,
            }
        });

        let rate_of = |rate: MixingRate| match rate {
            MixingRate::Typed(rate) => T::constant(rate),
            MixingRate::R0(r0) => mean_time_infected(request, by_group).recip().scaled(r0),
            MixingRate::Fitted => by_group[0].within_group,
        };
        let spread = request.spread.as_ref();
        let within_group = spread.and_then(|spread| spread.within_group).map(rate_of);
        let everyone = spread.and_then(|spread| spread.everyone).map(rate_of);
        Self {
            by_group: group_rates.collect(),
            results: by_group[0].chances_by_assay(&request.other_assays),
            in_pool: within_group.or(everyone),
            among_everyone: within_group.and(everyone),
            leak: spread.map_or(1.0, |spread| spread.leak),
        }
    }
}

/// The mean across people.
fn mean_time_infected<T: Real>(request: &Request, by_group: &[Parameters<T>]) -> T {
    let mut sizes = vec![0.0; by_group.len()];
    for &group in &request.group_of {
        sizes[group] += 1.0;
    }
    let mut total = T::constant(0.0);
    for (parameters, size) in by_group.iter().zip(sizes) {
        total = total + divisor(parameters.recovery_rate).recip().scaled(size);
    }
    total.scaled((request.group_of.len() as f64).recip())
}

fn divisor<T: Real>(number: T) -> T {
    number.chain(number.value().max(LEAST_DIVISOR), 1.0)
}
