//! Alerts: the spans of time in which a group's force of infection is believed to be raised.

use crate::belief::{Forecast, GroupLevel};
use crate::model::{Model, Place, Rounds, Stay};
use hashbrown::HashMap;

/// An alert is raised when the chance of a rise is above this. At a half, a ward under `adaptive`
/// had more than 0.15 false alerts a year.
const RAISED_ABOVE: f64 = 0.55;
/// It ends below this lower chance, so that it does not come and go from day to day.
const ENDED_BELOW: f64 = 0.25;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Alert {
    pub group: usize,
    /// The time of the first list that shows it.
    pub raised: f64,
    /// That of the first that no longer does.
    pub ended: Option<f64>,
    /// The round at which the rise most likely began, as judged when the alert was raised.
    pub since: f64,
    /// The new positives among the group's samples from then until its end.
    pub observed: usize,
    /// How many the stated rates would give, counting spread from the cases that were found.
    pub expected: f64,
}

/// Every alert so far.
#[derive(Clone, Default)]
pub(super) struct Watch {
    alerts: Vec<Alert>,
    /// For each group that has one in force, its index in `alerts`.
    in_force: HashMap<usize, usize>,
}

impl Watch {
    /// Raises and ends alerts by what is believed of each group at `now`.
    pub fn review(&mut self, now: f64, levels: &[GroupLevel], rounds: &Rounds) {
        for (group, level) in levels.iter().enumerate() {
            let chance = level.chance_raised();
            if chance > RAISED_ABOVE && !self.in_force.contains_key(&group) {
                let since = rounds.time(rounds.last_until(now - level.age_of_rise()));
                self.in_force.insert(group, self.alerts.len());
                let alert =
                    Alert { group, raised: now, ended: None, since, observed: 0, expected: 0.0 };
                self.alerts.push(alert);
            } else if chance < ENDED_BELOW
                && let Some(index) = self.in_force.remove(&group)
            {
                self.alerts[index].ended = Some(now);
            }
        }
    }

    /// The alerts, oldest first, with their counts. `stays` are in order of place.
    pub fn counted(mut self, forecasts: &[Forecast], stays: &[Stay], model: &Model) -> Vec<Alert> {
        let by_group = of_possible_new_cases(forecasts, stays, model);
        for alert in &mut self.alerts {
            let Some(forecasts) = by_group.get(&alert.group) else { continue };
            let first_from = |time| forecasts.partition_point(|it| it.result.sampled < time);
            let end = alert.ended.unwrap_or(f64::INFINITY);
            for forecast in &forecasts[first_from(alert.since)..first_from(end)] {
                alert.observed += usize::from(forecast.result.positive);
                alert.expected += forecast.chance_positive;
            }
        }
        self.alerts
    }
}

/// The results that would be new if positive, by the group where each was sampled and in order of
/// that time. A positive is new unless the person had one within the mean length of an infection.
fn of_possible_new_cases(
    forecasts: &[Forecast],
    stays: &[Stay],
    model: &Model,
) -> HashMap<usize, Vec<Forecast>> {
    let mut last_positives: HashMap<Place, f64> = HashMap::new();
    let mut by_group: HashMap<_, Vec<_>> = HashMap::new();
    for forecast @ Forecast { result, .. } in forecasts {
        let recovery_rate = model.people[result.place].recovery_rate;
        let is_long_ago = |&time: &f64| (result.sampled - time) * recovery_rate > 1.0;
        if last_positives.get(&result.place).is_none_or(is_long_ago)
            && let Some(group) = group_at(stays, result.place, result.sampled)
        {
            by_group.entry(group).or_default().push(*forecast);
        }
        if result.positive {
            last_positives.insert(result.place, result.sampled);
        }
    }
    for forecasts in by_group.values_mut() {
        forecasts.sort_by(|a, b| a.result.sampled.total_cmp(&b.result.sampled));
    }
    by_group
}

/// `None` if they were away. At the moment of a transfer, it is the group that they enter.
fn group_at(stays: &[Stay], place: Place, time: f64) -> Option<usize> {
    let first = stays.partition_point(|stay| stay.place < place);
    let own = stays[first..].iter().take_while(|stay| stay.place == place);
    own.filter(|stay| (stay.from..=stay.to).contains(&time)).last().map(|stay| stay.group)
}
