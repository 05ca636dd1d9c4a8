//! Plugs in a policy of its own, simulates it, and sees how far it is from the best plan.
//!
//! Run it with `cargo run --release --example custom_policy`.

use epilag::optimizer::{Plan, Policy, Problem};
use epilag::{Error, Metric, Person, Result, Scenario, Schedule};

/// Shares the budget in proportion to how often each person falls ill.
struct ByIncidence;

impl Policy for ByIncidence {
    fn name(&self) -> &str {
        "by_incidence"
    }

    fn plan(&self, problem: &Problem) -> Result<Plan> {
        let budget = problem.budget().ok_or_else(|| Error::input("set policy.budget"))?;
        let incidence =
            |person: &Person| 1.0 / (1.0 / person.infection_rate() + 1.0 / person.recovery_rate());
        let total: f64 = problem.people().iter().map(incidence).sum();
        // The budget counts both of a person's rates.
        let rates = problem.people().iter().map(|person| budget / 2.0 * incidence(person) / total);
        rates.map(|rate| Schedule::new(rate, rate)).collect()
    }
}

fn main() -> Result<()> {
    let text = "
        [population]
        size = 10
        infection_rate = { total = 6, ratio = 0.9 }
        recovery_rate = { total = 4, ratio = 1.1 }

        [sweep]
        policy.budget = [5, 10, 20]
    ";
    for point in epilag::run_with(&Scenario::parse("ten", text)?, &ByIncidence)? {
        let delta = point.estimate(Metric::Delta);
        if let (Some(theory), Some(simulated), Some(gap)) =
            (delta.theory, delta.simulated, point.gap())
        {
            println!(
                "budget {:>2}: delta {theory:.4}, simulated {simulated:.4}; the best plan is {:.1}% lower",
                point.swept()[0],
                100.0 * gap,
            );
        }
    }
    Ok(())
}
