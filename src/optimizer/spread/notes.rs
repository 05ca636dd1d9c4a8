//! What the user is told of how a plan for a network was made.

use super::chosen_rates::is_screened;
use super::surrogate::Surrogate;
use crate::Result;
use crate::model::{Clusters, Markov, Schedule};

/// `spend_std_error` is a share of the budget, and 0 where the spend is exact.
pub(super) fn notes(
    surrogate: &mut Surrogate,
    plan: &[Schedule],
    people_on_chains: usize,
    spend_std_error: f64,
) -> Result<Vec<String>> {
    let problem = surrogate.problem();
    let model_used = describe_model(surrogate.mean_field.clusters, people_on_chains);
    let mut notes = vec![format!("planned on {model_used}")];

    if Markov::try_from(&problem.model).is_err() {
        notes.push(
            "planned with the nearest exponential spells and instant Poisson tests, and checked \
             by simulating the real ones"
                .into(),
        );
    }
    if spend_std_error > 0.004 {
        // Two standard errors, in percent.
        notes.push(format!(
            "the tests that this plan does are known only to ±{:.1}%, so it aims below the budget",
            200.0 * spend_std_error
        ));
    }

    let budget = problem.goal.budget_or_zero();
    if budget > 0.0 && !plan.iter().any(is_screened) {
        notes.push(
            "no one is tested, since fixed labels did better than tests on this budget".into(),
        );
    } else if spend_std_error == 0.0 && surrogate.totals(plan)?.spend < 0.9 * budget {
        notes.push(
            "some of the budget is left over, since more tests did not lower the error".into(),
        );
    }
    Ok(notes)
}

fn describe_model(clusters: &Clusters, people_on_chains: usize) -> String {
    let people_with_contacts: usize =
        clusters.iter().map(|members| members.len()).filter(|&size| size > 1).sum();
    if people_on_chains == 0 {
        "a simplified model of spread".to_owned()
    } else if people_on_chains == people_with_contacts {
        "the full chain of each connected group".to_owned()
    } else {
        format!(
            "the full chain of the small groups ({people_on_chains} people), and a simplified \
             model of spread for the rest"
        )
    }
}
