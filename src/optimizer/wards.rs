//! The schedules of `none` and `fixed` where there are stays, and so a schedule for each ward.

use super::{Builtin, PlanStatus, PolicyKind, Problem, Solution};
use crate::model::{Goal, Label, Model, Schedule};

/// By ward, and empty without stays. Under a list policy no ward has any rate.
pub(crate) fn ward_schedules(model: &Model, goal: &Goal, policy: &Builtin) -> Vec<Schedule> {
    let settled = |stated: Schedule| {
        let schedule = model.effective_schedule(policy.with_fixed_label(stated, goal));
        // No long run says which label is better for those who pass through, so none is assumed.
        let is_idle = schedule == Schedule::UNSCHEDULED && goal.retests;
        if is_idle { Schedule::untested(Label::Healthy) } else { schedule }
    };
    let schedule = |ward: usize| match policy.kind {
        PolicyKind::Fixed => settled(policy.fixed[ward]),
        PolicyKind::None => settled(Schedule::UNSCHEDULED),
        _ => Schedule::UNSCHEDULED,
    };
    (0..model.wards.as_deref().unwrap_or_default().len()).map(schedule).collect()
}

/// It has the schedule of each person's first ward. No bound allows for stays.
pub(super) fn solution(problem: &Problem, policy: &Builtin) -> Solution {
    let model = &problem.model;
    let by_ward = ward_schedules(model, &problem.goal, policy);
    Solution {
        schedules: (0..model.people.len()).map(|place| by_ward[model.group_of(place)]).collect(),
        status: PlanStatus::Given,
        lower_bound: None,
        gain_from_one_more: None,
        notes: Vec::new(),
    }
}
