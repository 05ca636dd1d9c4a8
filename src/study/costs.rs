//! A point's cost, in its parts.

use super::estimate::Estimate;
use super::estimator::Estimator;
use super::rules::rule_results;
use super::statistics::{EstimatedMean, SampleSums, student_t};
use crate::model::{Averages, CostParts, Metric, PopulationAverages, Statistic};

/// Per unit time.
#[derive(Clone, Copy)]
pub(crate) struct CostBreakdown {
    pub exact: CostParts,
    /// Means over the replications.
    pub simulated: CostParts,
    /// Its interval rests on the retained replications.
    pub before_infections: Estimate,
}

impl CostBreakdown {
    pub(super) fn of(estimator: Estimator) -> Self {
        let planned = estimator.planned;
        let exact = planned.scoring.cost_parts(&planned.theory);
        let simulated = match estimator.totals {
            Some(_) => planned.scoring.cost_parts(&simulated_means(estimator)),
            None => CostParts::UNKNOWN,
        };

        let values: Vec<_> = estimator.retained_values(Statistic::CostBeforeInfections).collect();
        let sums = SampleSums::of(values.iter().copied());
        let critical_value = if sums.count == estimator.replications() {
            estimator.critical_value
        } else {
            student_t::critical_value(sums.count)
        };
        let std_error = EstimatedMean::new(sums, EstimatedMean::FINE_RESOLUTION).std_error;
        let mean = EstimatedMean { value: simulated.before_infections(), std_error };
        let before_infections = Estimate::new(exact.before_infections(), mean, critical_value);
        Self { exact, simulated, before_infections }
    }
}

/// The means of all that has a price.
fn simulated_means(estimator: Estimator) -> PopulationAverages {
    let mean = |metric| estimator.population(metric).simulated.unwrap_or(f64::NAN);
    let rules = rule_results(estimator);
    PopulationAverages {
        mean: Averages {
            missed: mean(Metric::Missed),
            isolated: mean(Metric::Isolated),
            tests: mean(Metric::Tests),
            infections: mean(Metric::Infections),
            ..Averages::UNKNOWN
        },
        both_infected: f64::NAN,
        // Only rules can use assays whose prices differ.
        test_cost: rules.iter().filter_map(|rule| rule.yields).map(|yields| yields.cost).sum(),
    }
}
