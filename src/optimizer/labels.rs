//! The fixed label of a person who is never tested.

use crate::model::{Goal, Label, Objective, Person, Schedule, Spells};

/// Typed decimals that tie, such as θ = 0.7 with λ = 3 and μ = 7, differ by this much as floats.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// The label with the lower error. As in the paper, a tie is "infected" under Δ, and "healthy"
/// under Δ^e and Δ^s.
pub(super) fn preferred(person: &Person, goal: &Goal, spells: &Spells) -> Label {
    let (lambda, mu) = (person.infection_rate, person.recovery_rate);
    let healthy = match goal.objective {
        // A fixed label of infected would never be retested.
        _ if goal.min_retest_rate > 0.0 => true,
        // θλ < (1 − θ)μ, without the subtraction that would magnify the rounding of θ.
        Objective::Delta => goal.theta * (lambda + mu) < mu * (1.0 - ROUNDING),
        Objective::DeltaE => lambda <= mu * (1.0 + ROUNDING),
        Objective::DeltaS => {
            let spread = spells.healthy.second_moment() / spells.infected.second_moment();
            lambda <= mu * spread.sqrt() * (1.0 + ROUNDING)
        }
    };
    if healthy { Label::Healthy } else { Label::Infected }
}

/// `schedule`, with the preferred label if it has neither tests nor a label.
pub(super) fn settled(
    schedule: Schedule,
    person: &Person,
    goal: &Goal,
    spells: &Spells,
) -> Schedule {
    let open = schedule.screen_rate == 0.0 && schedule.fixed_label.is_none();
    if open { Schedule::untested(preferred(person, goal, spells)) } else { schedule }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{BudgetCounts, Spell};

    fn label(objective: Objective, theta: f64, rates: (f64, f64), spells: Spells) -> Label {
        let goal = Goal {
            objective,
            theta,
            budget: None,
            budget_counts: BudgetCounts::Rates,
            min_retest_rate: 0.0,
            retests: true,
        };
        preferred(&Person::new(rates.0, rates.1).unwrap(), &goal, &spells)
    }

    #[test]
    fn ties_break_as_in_the_paper_however_they_round() {
        let plain = Spells::default();
        for percent in 1..100 {
            let (theta, rest) = (f64::from(percent) / 100.0, f64::from(100 - percent) / 100.0);
            assert_eq!(label(Objective::Delta, theta, (rest, theta), plain), Label::Infected);
            let rarer = (rest * (1.0 - 1e-12), theta);
            assert_eq!(label(Objective::Delta, theta, rarer, plain), Label::Healthy);
        }
        for objective in [Objective::DeltaE, Objective::DeltaS] {
            assert_eq!(label(objective, 0.5, (0.1 + 0.2, 0.3), plain), Label::Healthy);
            assert_eq!(label(objective, 0.5, (0.31, 0.3), plain), Label::Infected);
            assert_eq!(label(objective, 0.5, (0.0, 1.0), plain), Label::Healthy);
            assert_eq!(label(objective, 0.5, (1.0, 0.0), plain), Label::Infected);
        }
    }

    #[test]
    fn the_age_of_a_wrong_label_depends_on_the_spells() {
        // Always "healthy" costs P/μ, or half of that with fixed spells: 0.545 or 0.273.
        // Always "infected" costs (1 − P)/λ = 0.379.
        let fixed = Spells { healthy: Spell::Exponential, infected: Spell::Fixed };
        assert_eq!(label(Objective::DeltaS, 0.5, (1.2, 1.0), Spells::default()), Label::Infected);
        assert_eq!(label(Objective::DeltaS, 0.5, (1.2, 1.0), fixed), Label::Healthy);
    }
}
