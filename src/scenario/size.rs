//! How much work a point is, from its settings alone.

use super::document::Chosen;
use super::graphs::Shape;
use super::keys::Key;
use super::point::{Simulation, Size, StartKind};
use super::population::Population;
use super::rates::{Summary, cohorts};
use crate::model::{Cohort, Timescale, Timing};
use crate::optimizer::PolicyKind;
use crate::text::short;
use crate::{Error, Result, Scenario, limits};
use std::rc::Rc;

pub(super) struct Summaries {
    /// The infection and recovery rates.
    pub illness: [Rc<Summary>; 2],
    /// The turnover rate, and the share of newcomers who are infected.
    pub turnover: [Rc<Summary>; 2],
    /// The two rates of a fixed policy.
    pub testing: Option<[Rc<Summary>; 2]>,
}

pub(super) fn size(
    chosen: &Chosen,
    population: &Population,
    shape: Option<Shape>,
    Summaries { illness, turnover, testing }: &Summaries,
) -> Size {
    let (testing, mut arrivals) = (testing.as_ref(), 0.0);
    let people = population.people;
    let listed = population.edges.as_ref().map_or(0.0, |edges| edges.graph.pair_count() as f64);
    let contacts = shape.map_or(listed, |shape| shape.contacts(people));
    let (rate, degree) =
        (chosen.number(Key::ContactRate).unwrap_or(0.0), 2.0 * contacts / people as f64);

    let mut done = match chosen.policy() {
        PolicyKind::None | PolicyKind::Fixed => 0.0,
        _ => chosen.number(Key::Budget).unwrap_or(0.0),
    };
    let timescale = Timescale::of(cohorts(people).enumerate().map(|(index, members)| {
        let (strength, degree) =
            population.edges.as_ref().map_or((degree, degree), |edges| edges.means[index]);
        let [leaving, infected] = turnover.each_ref().map(|summary| summary.means[index]);
        arrivals += members.len() as f64 * leaving;
        let cohort =
            Cohort {
                people: members.len() as f64,
                infection_rate: illness[0].means[index] + leaving * infected,
                recovery_rate: (illness[1].means[index] + leaving)
                    .max(if chosen.stages().is_empty() { 0.0 } else { 1e-12 }),
                contact_rate: rate * strength,
                degree,
            };
        if let Some([screen, retest]) = testing.filter(|[screen, _]| screen.means[index] > 0.0) {
            let infected = cohort.prevalence();
            done += cohort.people
                * ((1.0 - infected) * screen.means[index] + infected * retest.means[index]);
        }
        cohort
    }));

    let (tests, output) = (chosen.tests(), chosen.output());
    let simulation = chosen.simulation(timescale.default_horizon());
    // A steady start must at least wait for the first results.
    let least_warmup = if simulation.start == StartKind::Steady { tests.delay } else { 0.0 };
    let time = simulation.horizon + simulation.warmup.unwrap_or(least_warmup);
    // Each person's start is an event too, or many short replications would seem free.
    let stages = chosen.stages().len().saturating_sub(1) as f64 * timescale.infections;
    let listed = if chosen.policy().makes_lists() {
        chosen.rounds().events_per_time(people as f64, done)
    } else {
        0.0
    };
    let per_time = timescale.events_per_time(&tests, done) + arrivals + stages + listed;
    let each = time * per_time + people as f64;
    let logged = if output.events { done * simulation.horizon } else { 0.0 };
    let events = f64::from(simulation.replications) * each + logged;

    let is_exact = contacts + arrivals + stages + listed == 0.0
        && tests.delay == 0.0
        && tests.timing == Timing::Poisson
        && chosen.spells().are_exponential();
    let is_chosen =
        simulation.start == StartKind::Steady && simulation.warmup.is_none() && !is_exact;
    let affordable = (10.0 * simulation.horizon * per_time).max(2_000.0 * people as f64);
    let warmup = if is_chosen {
        ((50.0 * timescale.relaxation_time() + 12.0 * tests.delay) * per_time).min(affordable)
    } else {
        0.0
    };
    let lengthening = if listed > 0.0 && simulation.start == StartKind::Steady {
        chosen.rounds().whole_horizon(simulation.horizon, done) - simulation.horizon
    } else {
        0.0
    };
    let added = warmup + lengthening * per_time;
    let queues = if contacts + listed > 0.0 || output.events { 1.0 } else { people as f64 };
    Size {
        people,
        contacts: contacts.round() as usize,
        simulation,
        output,
        events,
        all_events: likely_replications(&simulation, &timescale) * (each + added) + logged,
        results_under_way: timescale.changed_results(&tests, done) * tests.delay.min(time) / queues,
        planning_seconds: planning_seconds(
            chosen,
            people,
            illness[0].kinds.max(illness[1].kinds),
            contacts,
        ),
    }
}

/// An error's relative variance is about two over the episodes seen, and an interval two errors wide.
fn likely_replications(simulation: &Simulation, timescale: &Timescale) -> f64 {
    let episodes = simulation.horizon * timescale.infections;
    let needed = simulation.precision.map_or(0.0, |share| 8.0 / (share * share * episodes));
    needed.min(simulation.max_replications.into()).max(simulation.replications.into())
}

/// Good to a factor of ten, which is enough to tell seconds from hours.
fn planning_seconds(chosen: &Chosen, people: usize, kinds: usize, contacts: f64) -> f64 {
    let per_kind = if chosen.spells().are_exponential() { 2e-5 } else { 1e-3 };
    match chosen.policy() {
        PolicyKind::Optimal if contacts > 0.0 => {
            let is_mixed = kinds < 100 && 2.0 * contacts == people as f64 * (people as f64 - 1.0);
            2.0 + if is_mixed { 5e-8 * contacts } else { 5e-4 * people as f64 + 5e-5 * contacts }
        }
        PolicyKind::Adaptive | PolicyKind::Rota => 0.5 + 1e-4 * kinds as f64,
        PolicyKind::Alternating => {
            2e-6 * (people as u64 * chosen.whole(Key::Starts)) as f64 + per_kind * kinds as f64
        }
        _ => per_kind * kinds as f64,
    }
}

impl Scenario {
    pub(crate) fn sizes(&self) -> impl Iterator<Item = Size> {
        self.outlines.iter().map(|outline| outline.size)
    }

    pub(crate) fn expected_events(&self) -> f64 {
        self.sizes().map(|size| size.all_events).sum()
    }

    /// Fails if simulating would take more time or memory than anyone is likely to have meant.
    pub(crate) fn refuse_endless(&self) -> Result<()> {
        let is_crowded =
            |size: &Size| size.results_under_way > limits::RESULTS_UNDER_WAY + size.people as f64;
        if let Some(size) = self.sizes().find(is_crowded) {
            return Err(Error::input(format!(
                "{} would hold about {} results under way at once, over the limit of 10^7; lower \
                 tests.delay or the rate of tests, or run with --force",
                self.name(),
                short(size.results_under_way)
            )));
        }
        let events = self.expected_events();
        if events <= limits::EVENTS {
            return Ok(());
        }
        Err(Error::input(format!(
            "{} would take about {} events, over the limit of 10^13 expected events; lower \
             simulation.horizon or simulation.replications, ask for less precision, or run with \
             --force",
            self.name(),
            short(events),
        )))
    }
}
