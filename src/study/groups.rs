//! A point's results for each group by role, or with stays for each ward.

use super::estimate::Estimate;
use super::estimator::Estimator;
use super::rates::TestRates;
use super::totals::{GroupAverages, group_averages};
use super::wards::ward_testing;
use crate::engine::Hospital;
use crate::model::{Averages, Metric, PopulationAverages, Schedule};

pub(crate) struct GroupResult<'a> {
    pub name: &'a str,
    /// With stays, all who pass through it.
    pub people: usize,
    /// How many of them are ever tested. `None` if that is not known.
    pub tested: Option<usize>,
    /// The mean over members, or with stays over the time that they spend in it.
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

    if let Some(hospital) = &planned.hospital {
        return ward_results(estimator, hospital, &roles.names);
    }

    let exact_averages = group_averages(&planned.point, &planned.prediction.people, &[]);
    let mut groups = Vec::new();
    for (index, theory) in exact_averages.iter().enumerate() {
        let estimates = Metric::ALL.iter().map(|&metric| estimator.group(index, theory, metric));
        groups.push(GroupResult {
            name: &roles.names[index],
            people: 0,
            tested: schedules.map(|_| 0),
            rates: if schedules.is_some() { TestRates::default() } else { TestRates::UNKNOWN },
            estimates: estimates.collect(),
        });
    }

    for (person, &index) in roles.of_person.iter().enumerate() {
        groups[index as usize].add_member(schedules.map(|schedules| &schedules[person]));
    }
    groups
}

fn ward_results<'a>(
    estimator: Estimator,
    hospital: &Hospital,
    names: &'a [String],
) -> Vec<GroupResult<'a>> {
    let mut results = Vec::new();
    for (index, ward) in ward_testing(estimator).into_iter().enumerate() {
        let averages = PopulationAverages::new(Averages::UNKNOWN, f64::NAN);
        let theory = GroupAverages { averages, members: ward.occupancy };
        let estimates = Metric::ALL.iter().map(|&metric| estimator.group(index, &theory, metric));
        let people = hospital.occupancy.visitors[index];
        // A service's samples are counted by person and by ward, but not by both.
        let stated = ward.schedule.filter(|_| ward.activity.is_none());
        results.push(GroupResult {
            name: &names[index],
            people,
            tested: stated.map(|it| if it.screen_rate + it.retest_rate > 0.0 { people } else { 0 }),
            rates: ward
                .schedule
                .map_or(TestRates::UNKNOWN, |schedule| TestRates::total(&[schedule])),
            estimates: estimates.collect(),
        });
    }
    results
}

impl GroupResult<'_> {
    fn add_member(&mut self, schedule: Option<&Schedule>) {
        self.people += 1;
        if let Some(schedule) = schedule {
            self.tested = self.tested.map(|tested| tested + usize::from(schedule.is_tested()));
            // A running mean, which is exact when all are alike.
            let people = self.people as f64;
            self.rates.screen += (schedule.screen_rate - self.rates.screen) / people;
            self.rates.retest += (schedule.retest_rate - self.rates.retest) / people;
        }
    }
}
