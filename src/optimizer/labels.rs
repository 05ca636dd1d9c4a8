//! The fixed label of a person who is never tested.

use crate::model::{Goal, Label, Objective, Person, Schedule, Spells};

/// Typed decimals that tie, such as θ = 0.7 with λ = 3 and μ = 7, differ by this much as floats.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// The label with the lower error. As in the paper, a tie is "infected" under Δ, and "healthy"
/// under Δ^e and Δ^s.
pub(super) fn preferred(person: &Person, goal: &Goal, spells: &Spells) -> Label {
    if goal.min_retest_rate > 0.0 {
        // Someone with a fixed label of infected would never be retested.
        return Label::Healthy;
    }

    let Person { infection_rate: lambda, recovery_rate: mu, .. } = *person;
    let is_healthy_better = match goal.objective {
        // θλ < (1 − θ)μ, without the subtraction that would magnify the rounding of θ.
        Objective::Delta => goal.theta * (lambda + mu) < mu * (1.0 - ROUNDING),
        Objective::DeltaE => lambda <= mu * (1.0 + ROUNDING),
        Objective::DeltaS => {
            let moment_ratio = spells.healthy.second_moment() / spells.infected.second_moment();
            lambda <= mu * moment_ratio.sqrt() * (1.0 + ROUNDING)
        }
    };
    if is_healthy_better { Label::Healthy } else { Label::Infected }
}

/// `schedule`, with the preferred label if it has neither screening nor a label.
pub(super) fn settled(
    schedule: Schedule,
    person: &Person,
    goal: &Goal,
    spells: &Spells,
) -> Schedule {
    let needs_label = schedule.screen_rate == 0.0 && schedule.fixed_label.is_none();
    if needs_label { Schedule::untested(preferred(person, goal, spells)) } else { schedule }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Spell;
    use crate::optimizer::testing::{goal, person};

    #[test]
    fn ties_break_as_in_the_paper_however_they_round() {
        let spells = Spells::default();
        for percent in 1..100 {
            let theta = f64::from(percent) / 100.0;
            let rest = f64::from(100 - percent) / 100.0;
            let goal = Goal { theta, ..goal(Objective::Delta, 0.0) };
            assert_eq!(preferred(&person(rest, theta), &goal, &spells), Label::Infected);

            let less_often_ill = person(rest * (1.0 - 1e-12), theta);
            assert_eq!(preferred(&less_often_ill, &goal, &spells), Label::Healthy);
        }

        for objective in [Objective::DeltaE, Objective::DeltaS] {
            let label = |person| preferred(&person, &goal(objective, 0.0), &spells);
            assert_eq!(label(person(0.1 + 0.2, 0.3)), Label::Healthy);
            assert_eq!(label(person(0.31, 0.3)), Label::Infected);
            assert_eq!(label(person(0.0, 1.0)), Label::Healthy);
            assert_eq!(label(person(1.0, 0.0)), Label::Infected);
        }
    }

    #[test]
    fn the_age_of_a_wrong_label_depends_on_the_spells() {
        // With prevalence P, always "healthy" costs P/μ, or half of that with fixed spells: 0.545
        // or 0.273. Always "infected" costs (1 − P)/λ = 0.379.
        let label = |spells| preferred(&person(1.2, 1.0), &goal(Objective::DeltaS, 0.0), &spells);
        let fixed = Spells { healthy: Spell::Exponential, infected: Spell::Fixed };
        assert_eq!(label(Spells::default()), Label::Infected);
        assert_eq!(label(fixed), Label::Healthy);
    }
}
