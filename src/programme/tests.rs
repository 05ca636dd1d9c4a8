//! A service on its own, and against a truth that differs from what it assumes.

use super::{Action, Driver, Observation, Programme, Protocol, Service, TestResult};
use crate::Scenario;
use crate::engine::{EngineChoice, Setup, Simulator};
use crate::model::{AssayId, FirstCases, Metric, PersonId, Start};
use crate::scenario::Point;
use crate::streams::Streams;

/// Four people, who are infected a fifth of the time if nothing spreads.
const PEOPLE: &str = "
    population = { size = 4, infection_rate = 0.02, recovery_rate = 0.08 }
    tests = { false_positive = 0.05, false_negative = 0.1, delay = 2.5 }
";

fn point(kind: &str, keys: &str) -> Point {
    let policy = format!("policy = {{ kind = '{kind}', budget = 1, budget_counts = 'tests' }}");
    Scenario::parse("test", &format!("{keys}\n{policy}")).unwrap().point(0)
}

fn protocol(point: &Point) -> Protocol {
    let procedure = point.policy.procedure(point.policy.kind.chooser().unwrap());
    Protocol::new(&point.assumed, &point.goal, None, procedure, Driver::Simulation { stays: None })
}

/// Samples a person in the round at time 0, and holds the next two rounds with no samples.
fn sample_and_wait(service: &mut Service, person: PersonId) {
    let sample = Observation::Sample { person, assay: AssayId::DEFAULT, is_result_delayed: true };
    assert_eq!(service.observe(0.0, sample), []);
    for time in [0.0, 1.0, 2.0] {
        service.advance_all_to(time);
        assert_eq!(service.observe(time, Observation::RoundEnd), []);
    }
}

fn positive(person: PersonId) -> Observation {
    Observation::Result(TestResult {
        person,
        assay: AssayId::DEFAULT,
        sampled: 0.0,
        positive: true,
    })
}

#[test]
fn a_late_positive_is_weighed_at_its_sample_and_isolates() {
    let protocol = protocol(&point("adaptive", PEOPLE));
    let mut service = Service::new(&protocol, 0.0);
    let person = PersonId::first_in(1);
    sample_and_wait(&mut service, person);

    let actions = service.observe(2.5, positive(person));

    assert_eq!(actions, [Action::Isolate { person, wake_after: None }]);
    let at_sample = 0.2 * 0.9 / (0.2 * 0.9 + 0.8 * 0.05);
    let expected = 0.2 + (at_sample - 0.2) * f64::exp(-0.1 * 2.5);
    assert!((service.chance_infected(1).unwrap() - expected).abs() < 1e-12);
}

#[test]
fn a_late_positive_raises_the_chance_of_a_contact_and_of_no_one_else() {
    let couples = "contacts = { graph = 'households', household_size = 2, rate = 0.05 }";
    let protocol = protocol(&point("adaptive", &format!("{PEOPLE}{couples}")));
    let person = PersonId::first_in(0);
    let mut told = Service::new(&protocol, 0.0);
    let mut untold = Service::new(&protocol, 0.0);
    sample_and_wait(&mut told, person);
    sample_and_wait(&mut untold, person);

    assert_eq!(told.observe(2.5, positive(person)).len(), 1);
    told.advance_all_to(3.0);
    untold.advance_all_to(3.0);

    let rise =
        |place| told.chance_infected(place).unwrap() - untold.chance_infected(place).unwrap();
    assert!(rise(1) > 0.01, "{}", rise(1));
    assert_eq!(rise(2), 0.0);
}

#[test]
fn an_isolation_of_set_length_asks_to_be_woken_and_then_ends() {
    let protocol = protocol(&point("rota", &format!("{PEOPLE}isolation.length = 5")));
    let mut service = Service::new(&protocol, 0.0);
    let person = PersonId::first_in(2);
    sample_and_wait(&mut service, person);

    let isolation = Action::Isolate { person, wake_after: Some(5.0) };
    assert_eq!(service.observe(2.5, positive(person)), [isolation]);
    assert!(!service.rank_for_testing(3.0).contains(&2));
    assert_eq!(
        service.observe(7.5, Observation::Wake { person }),
        [Action::Release { person, rule: None }]
    );
}

#[test]
fn the_result_of_someone_who_has_left_does_not_isolate_the_newcomer() {
    let protocol = protocol(&point("rota", PEOPLE));
    let mut service = Service::new(&protocol, 0.0);
    let leaver = PersonId::first_in(3);
    sample_and_wait(&mut service, leaver);
    assert_eq!(service.observe(2.2, Observation::Newcomer { person: PersonId::new(3, 1) }), []);

    assert_eq!(service.observe(2.5, positive(leaver)), []);
    assert_eq!(service.record(3).last_result, None);
}

#[test]
fn labels_follow_the_assumed_model_and_infections_the_true_one() {
    // The tests say nothing, so a label can rest only on what is assumed.
    let with_infection_rate = |rate: f64| {
        let keys = format!(
            "population = {{ size = 4, infection_rate = {rate}, recovery_rate = 1 }}
             tests = {{ false_positive = 0.499, false_negative = 0.499 }}"
        );
        point("adaptive", &keys)
    };
    let truth = with_infection_rate(0.0).truth;
    let share_wrongly_isolated = |assumed_rate: f64| {
        let protocol = protocol(&with_infection_rate(assumed_rate));
        let setup = Setup {
            truth: &truth,
            programme: Programme::Service(&protocol),
            hospital: None,
            start: &Start::Healthy(FirstCases::default()),
            warmup: 0.0,
            horizon: 20.0,
            streams: Streams::new(1),
            per_person: false,
            bins: 0,
            with_lags: true,
            by_stage: false,
            monitor: &(),
        };
        let batch = Simulator::new(setup, EngineChoice::Auto).run(0..1).unwrap();
        let mean = batch.replications[0].whole.mean;
        assert_eq!(mean.infections, 0.0);
        mean.metric(Metric::DeltaE, 0.5)
    };

    assert_eq!(share_wrongly_isolated(0.01), 0.0);
    assert_eq!(share_wrongly_isolated(9.0), 1.0);
}
