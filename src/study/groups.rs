//! A point's results for each group by role.

use super::estimate::Estimate;
use super::estimator::Estimator;
use super::rates::TestRates;
use super::totals::group_averages;
use crate::model::{Metric, Schedule};

pub(crate) struct GroupResult<'a> {
    pub name: &'a str,
    pub people: usize,
    /// How many of them are ever tested.
    pub tested: usize,
    /// The mean over members.
    pub rates: TestRates,
    /// For each of [`Metric::ALL`].
    pub estimates: Vec<Estimate>,
}

/// Empty without groups. `schedules` has each person's, where they are known.
pub(super) fn group_results<'a>(
    estimator: Estimator<'a>,
    schedules: Option<&[Schedule]>,
) -> Vec<GroupResult<'a>> {
    let planned = estimator.planned;
    let Some(roles) = &planned.point.roster.groups else { return Vec::new() };

    let exact_averages = group_averages(&planned.point, &planned.prediction.people, &[]);
    let mut groups = Vec::new();
    for (index, theory) in exact_averages.iter().enumerate() {
        let estimates = Metric::ALL.iter().map(|&metric| estimator.group(index, theory, metric));
        groups.push(GroupResult {
            name: &roles.names[index],
            people: 0,
            tested: 0,
            rates: if schedules.is_some() { TestRates::default() } else { TestRates::UNKNOWN },
            estimates: estimates.collect(),
        });
    }

    for (person, &index) in roles.of_person.iter().enumerate() {
        groups[index as usize].add_member(schedules.map(|schedules| &schedules[person]));
    }
    groups
}

impl GroupResult<'_> {
    fn add_member(&mut self, schedule: Option<&Schedule>) {
        self.people += 1;
        if let Some(schedule) = schedule {
            self.tested += usize::from(schedule.is_tested());
            // A running mean, which is exact when all are alike.
            let people = self.people as f64;
            self.rates.screen += (schedule.screen_rate - self.rates.screen) / people;
            self.rates.retest += (schedule.retest_rate - self.rates.retest) / people;
        }
    }
}
