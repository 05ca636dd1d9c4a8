//! Plugs in a list policy of its own, and sets it beside `rota` and `adaptive`.
//!
//! Run it with `cargo run --release --example custom_list`.

use epilag::optimizer::{ListPolicy, View};
use epilag::{Metric, PointResult, Result, Scenario};

/// Tests whoever has waited longest, but positives and their contacts three times as soon.
struct TraceContacts;

impl ListPolicy for TraceContacts {
    fn name(&self) -> &str {
        "trace_contacts"
    }

    fn list(&self, view: &View) -> Result<Vec<usize>> {
        let urgency = |person: usize| {
            let waited = view.last_sample(person).map_or(f64::MAX, |time| view.time() - time);
            let is_positive = |other: usize| view.last_result(other) == Some(true);
            let is_traced =
                is_positive(person) || view.contacts(person).any(|(other, _)| is_positive(other));
            if is_traced { 3.0 * waited } else { waited }
        };
        let mut people: Vec<_> = view.testable().collect();
        people.sort_by(|&a, &b| urgency(b).total_cmp(&urgency(a)));
        people.truncate(view.capacity());
        Ok(people)
    }
}

fn show(name: &str, point: &PointResult) {
    let delta = point.estimate(Metric::Delta);
    if let (Some(simulated), Some(error)) = (delta.simulated, delta.std_error) {
        println!("{name:<15} delta {simulated:.4} ± {error:.4}");
    }
}

fn main() -> Result<()> {
    let text = "
        population = { size = 60, infection_rate = 0.002, recovery_rate = 0.125 }
        contacts = { graph = 'random', degree = 5, rate = 0.04 }
        policy = { kind = 'rota', budget = 8, budget_counts = 'tests', theta = 0.9 }
        simulation.horizon = 2_000
    ";
    let office = Scenario::parse("office", text)?;
    show("rota", &epilag::run(&office)?[0]);
    show("trace_contacts", &epilag::run_with_lists(&office, TraceContacts)?[0]);
    let adaptive = Scenario::parse("office", &text.replace("rota", "adaptive"))?;
    show("adaptive", &epilag::run(&adaptive)?[0]);
    Ok(())
}
