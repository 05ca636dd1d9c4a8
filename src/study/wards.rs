//! How each ward, and each person who passes through the wards, is tested.

use super::estimator::Estimator;
use super::rates::TestRates;
use super::statistics::compensated_sum;
use super::totals::ActivitySums;
use crate::engine::Hospital;
use crate::model::{Schedule, Stay};

pub(crate) struct WardTesting {
    /// The mean number of people in it.
    pub occupancy: f64,
    /// A plan's, or what a service was seen to do. `None` for a service that was not simulated.
    pub schedule: Option<Schedule>,
    /// `None` unless a service was simulated.
    pub activity: Option<ActivitySums>,
}

/// By ward, and empty without stays.
pub(super) fn ward_testing(estimator: Estimator) -> Vec<WardTesting> {
    let planned = estimator.planned;
    let Some(hospital) = &planned.hospital else { return Vec::new() };
    let horizon = planned.point.simulation.horizon;
    let is_planned = planned.programme().plan().is_some();

    let testing = |(ward, &occupancy): (usize, &f64)| {
        let activity = estimator.totals.and_then(|totals| totals.ward_activity.get(ward).copied());
        let observed = activity.map(|sums| sums.schedule(horizon, occupancy));
        let schedule = if is_planned { Some(hospital.schedules[ward]) } else { observed };
        WardTesting { occupancy, schedule, activity }
    };
    hospital.occupancy.wards.iter().enumerate().map(testing).collect()
}

/// The sums of the rates of those who are there, on average.
pub(super) fn rate_totals(wards: &[WardTesting]) -> TestRates {
    let total = |rate: fn(&Schedule) -> f64| {
        let of_ward =
            |ward: &WardTesting| ward.occupancy * ward.schedule.as_ref().map_or(f64::NAN, rate);
        compensated_sum(wards.iter().map(of_ward))
    };
    TestRates { screen: total(Schedule::screen_rate), retest: total(Schedule::retest_rate) }
}

/// By place, the mean of the wards' schedules over the time that the person spends in each.
pub(super) fn mean_schedules(hospital: &Hospital) -> Vec<Schedule> {
    let census = &hospital.census;
    let mean_over = |stays: &[Stay]| {
        let mut mean = hospital.schedules[stays[0].group];
        let mut time = 0.0;
        for stay in stays {
            let schedule = hospital.schedules[stay.group];
            time += census.time_present(stay);
            // A running mean, which is exact when all are alike.
            let weight = if time > 0.0 { census.time_present(stay) / time } else { 0.0 };
            mean.screen_rate += weight * (schedule.screen_rate - mean.screen_rate);
            mean.retest_rate += weight * (schedule.retest_rate - mean.retest_rate);
            mean.fixed_label =
                mean.fixed_label.filter(|&label| schedule.fixed_label == Some(label));
        }
        mean
    };
    Stay::by_person(&census.stays).map(mean_over).collect()
}
