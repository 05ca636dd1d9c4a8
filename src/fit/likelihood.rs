//! The likelihood of test records: the product of each result's chance, given the earlier ones.
//!
//! Where no one comes, goes or mixes, each person's results stand alone. Otherwise they are all
//! followed together, by the pair filter.

use super::bfgs::Evaluation;
use super::overview::Outcome;
use super::pair_filter::{self, Infections};
use super::parameters::{Parameters, Unknown};
use super::passes::Passes;
use super::request::Request;
use super::series::Series;
use super::series_filter;
use super::timeline::Timeline;
use crate::Result;
use crate::monitor::Monitor;

/// A trial has about this many series, or else this many results.
const TRIAL_SERIES: usize = 8;
const TRIAL_RESULTS: usize = 2_000;

pub(super) struct Likelihood<'a> {
    pub request: &'a Request<'a>,
    /// What is to be fitted. Those that are reported come first.
    pub unknowns: Vec<Unknown>,
    method: Method,
}

enum Method {
    Alone(Vec<Series>),
    Together(Passes),
}

/// What the records come to at some values. Each gradient is by the unknowns.
pub(super) struct Assessment {
    pub log_likelihood: Evaluation,
    /// `None` where the records have no timeline.
    pub infections: Option<Infections<Evaluation>>,
}

impl<'a> Likelihood<'a> {
    pub fn new(request: &'a Request) -> Self {
        if request.spread.is_none() && !request.records.tells_of_stays() {
            let method = Method::Alone(Series::all(request));
            return Self { request, unknowns: Unknown::all(request, true), method };
        }
        let timeline = Timeline::new(request);
        let needs_first_chance =
            request.wanted.arriving_infected.is_none() || timeline.counts.never_admitted > 0;
        let unknowns = Unknown::all(request, needs_first_chance);
        let method = Method::Together(Passes::new(request, timeline, &unknowns));
        Self { request, unknowns, method }
    }

    /// That of a part of the records, on which starts can be compared quickly.
    pub fn trial(&self) -> Self {
        let method = match &self.method {
            Method::Alone(all_series) => {
                let wanted_series = TRIAL_SERIES.max(2 * self.request.groups.len());
                let stride = all_series.len().div_ceil(wanted_series);
                Method::Alone(all_series.iter().step_by(stride).cloned().collect())
            }
            Method::Together(passes) => {
                let timeline = passes.timeline.beginning(TRIAL_RESULTS);
                Method::Together(Passes::new(self.request, timeline, &self.unknowns))
            }
        };
        Self { request: self.request, unknowns: self.unknowns.clone(), method }
    }

    /// `None` where no one comes, goes or mixes.
    pub fn timeline(&self) -> Option<&Timeline> {
        match &self.method {
            Method::Alone(_) => None,
            Method::Together(passes) => Some(&passes.timeline),
        }
    }

    /// `by_group` has each group's parameters. Fails only if the work is cancelled.
    pub fn assess(&self, by_group: &[Parameters], monitor: &dyn Monitor) -> Result<Assessment> {
        match &self.method {
            Method::Alone(all_series) => {
                monitor.check()?;
                let likelihood = series_filter::log_likelihood(all_series, by_group);
                let slope = |unknown: &Unknown| {
                    let groups = &likelihood.gradients[unknown.groups(by_group.len())];
                    groups.iter().map(|slopes| slopes[unknown.parameter]).sum()
                };
                let gradient = self.unknowns.iter().map(slope).collect();
                let log_likelihood = Evaluation { value: likelihood.value, gradient };
                Ok(Assessment { log_likelihood, infections: None })
            }
            Method::Together(passes) => {
                let totals = passes.run(self.request, by_group, &self.unknowns, monitor)?;
                let infections = Some(totals.infections);
                Ok(Assessment { log_likelihood: totals.log_likelihood, infections })
            }
        }
    }

    /// The results that count.
    pub fn outcomes(&self) -> Vec<Outcome> {
        match &self.method {
            Method::Alone(all_series) => all_series.iter().flat_map(Series::outcomes).collect(),
            Method::Together(passes) => passes.timeline.outcomes(),
        }
    }

    /// The chance that is given to each of the [`Self::outcomes`], from the results before it.
    pub fn result_chances(&self, by_group: &[Parameters]) -> Vec<f64> {
        let mut chances = Vec::new();
        match &self.method {
            Method::Alone(all_series) => {
                for series in all_series {
                    chances.extend(series_filter::result_chances(series, &by_group[series.group]));
                }
            }
            Method::Together(passes) => {
                let add = |chance| chances.push(chance);
                pair_filter::run(self.request, &passes.timeline, by_group, add);
            }
        }
        chances
    }
}
