//! A [`Solution`] as every format saves it.

use crate::model::{Label, Schedule};
use crate::optimizer::{PlanStatus, Solution};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub(crate) struct SavedSolution {
    /// One for each person. The formats give a service a plan of zeros.
    schedules: Vec<SavedSchedule>,
    status: PlanStatus,
    lower_bound: Option<f64>,
    gain_from_one_more: Option<f64>,
    notes: Vec<String>,
}

impl SavedSolution {
    pub(super) fn new(solution: &Solution, population: usize) -> Self {
        let Solution { schedules, status, lower_bound, gain_from_one_more, notes } = solution;
        let schedules = if *status == PlanStatus::Listed {
            vec![SavedSchedule::new(&Schedule::UNSCHEDULED); population]
        } else {
            schedules.iter().map(SavedSchedule::new).collect()
        };
        Self {
            schedules,
            status: *status,
            lower_bound: *lower_bound,
            gain_from_one_more: *gain_from_one_more,
            notes: notes.clone(),
        }
    }

    pub fn restore(&self) -> Solution {
        let schedules = if self.status == PlanStatus::Listed {
            Vec::new()
        } else {
            self.schedules.iter().map(SavedSchedule::restore).collect()
        };
        Solution {
            schedules,
            status: self.status,
            lower_bound: self.lower_bound,
            gain_from_one_more: self.gain_from_one_more,
            notes: self.notes.clone(),
        }
    }

    pub(super) fn has_same_plan(&self, other: &Self) -> bool {
        self.schedules == other.schedules
    }
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct SavedSchedule {
    screen_rate: f64,
    retest_rate: f64,
    /// `None` unless the label is fixed.
    is_labelled_infected: Option<bool>,
}

impl SavedSchedule {
    fn new(schedule: &Schedule) -> Self {
        Self {
            screen_rate: schedule.screen_rate,
            retest_rate: schedule.retest_rate,
            is_labelled_infected: schedule.fixed_label.map(|label| label == Label::Infected),
        }
    }

    fn restore(&self) -> Schedule {
        let label = |is_infected| if is_infected { Label::Infected } else { Label::Healthy };
        Schedule {
            screen_rate: self.screen_rate,
            retest_rate: self.retest_rate,
            fixed_label: self.is_labelled_infected.map(label),
        }
    }
}
