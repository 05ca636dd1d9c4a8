//! How much work a point is, from its settings alone.

use super::document::PointSettings;
use super::file_contents::MeanContacts;
use super::graphs::GraphSpec;
use super::horizon;
use super::keys::Key;
use super::mixing::CheckedMixing;
use super::point::{SimulationSettings, Size, StartKind};
use super::population::Population;
use super::rates::{RateSummary, cohorts};
use super::rules::{Demand, Surroundings};
use crate::model::{Assay, Cohort, Factor, Illness, Person, Rule, Timescale, Timing, Variation};
use crate::optimizer::PolicyKind;
use std::rc::Rc;

/// A summary of each rate that a point's people have.
pub(super) struct RateSummaries {
    pub infection: Rc<RateSummary>,
    pub recovery: Rc<RateSummary>,
    pub susceptibility: Rc<RateSummary>,
    pub turnover: Rc<RateSummary>,
    pub arriving_infected: Rc<RateSummary>,
    pub fixed_policy: Option<FixedPolicySummaries>,
}

pub(super) struct FixedPolicySummaries {
    pub screen: Rc<RateSummary>,
    pub retest: Rc<RateSummary>,
}

/// All that decides how much work a point is.
#[derive(Clone, Copy)]
pub(super) struct Workload<'a> {
    pub point: &'a PointSettings<'a>,
    pub population: &'a Population,
    pub illness: &'a Illness,
    /// The graph to generate, if any.
    pub graph: Option<GraphSpec>,
    pub rates: &'a RateSummaries,
    pub mixing: &'a CheckedMixing,
    pub variation: &'a Variation,
    pub assays: &'a [Assay],
    /// Those in force.
    pub rules: &'a [Rule],
}

pub(super) fn estimate(workload: &Workload) -> Size {
    let Workload { point, population, illness, rates, mixing, variation, .. } = *workload;
    let flows = Flows::of(workload);
    let output = point.output();
    let default_horizon =
        horizon::default(variation, point.start(), &flows.timescale, flows.has_mixing);
    let simulation =
        point.simulation(default_horizon.min(longest_default_horizon(workload, &flows)));

    let each = ReplicationSize::of(workload, &simulation, &flows);
    let logged = if output.events { flows.tests * simulation.horizon } else { 0.0 };
    let replications = likely_replications(&simulation, &flows.timescale);
    let kinds = rates.infection.kinds.max(rates.recovery.kinds).max(rates.susceptibility.kinds);

    Size {
        people: population.people,
        contacts: flows.contacts.round() as usize,
        mixing_r0: mixing.r0.filter(|_| variation.stays.is_none()),
        stages: if point.has_stages() { illness.stages.len() } else { 0 },
        has_stays: variation.stays.is_some(),
        simulation,
        output,
        events: f64::from(simulation.replications) * each.events + logged,
        draw_events: 0.0,
        all_events: replications * (each.events + each.added_by_run) + logged,
        results_under_way: each.results_under_way,
        planning_seconds: planning_seconds(point, &flows, kinds),
    }
}

impl Size {
    /// Counts one more draw, which has this `workload`, at the stated point's horizon.
    pub(super) fn add_draw(&mut self, workload: &Workload) {
        let each = ReplicationSize::of(workload, &self.simulation, &Flows::of(workload));
        let replications = f64::from(self.simulation.draw_replications);
        self.simulation.draws += 1;
        self.draw_events += replications * each.events;
        self.all_events += replications * (each.events + each.added_by_run);
        self.results_under_way = self.results_under_way.max(each.results_under_way);
    }
}

/// How much work one replication is.
struct ReplicationSize {
    events: f64,
    /// The events of a warm-up that the run chooses, and of whole cycles of rounds.
    added_by_run: f64,
    results_under_way: f64,
}

impl ReplicationSize {
    fn of(workload: &Workload, simulation: &SimulationSettings, flows: &Flows) -> Self {
        let Workload { point, variation, .. } = *workload;
        let people = flows.people as f64;
        let tests = point.tests();

        // A steady start must at least wait for the first results.
        let is_long_run = simulation.start == StartKind::Steady && variation.stays.is_none();
        let least_warmup = if is_long_run { tests.delay } else { 0.0 };
        let time = simulation.horizon + simulation.warmup.unwrap_or(least_warmup);
        let added_by_run = if is_long_run {
            warmup_events(point, simulation, flows)
                + time_to_whole_cycles(workload, simulation, flows) * flows.events
        } else {
            0.0
        };

        // Independent people are simulated one at a time, each on a queue of their own.
        let has_one_queue = flows.contacts + flows.list_events > 0.0
            || flows.has_mixing
            || point.output().events
            || variation.stays.is_some();
        let queues = if has_one_queue { 1.0 } else { people };
        let changed_results = flows.timescale.changed_results(&tests, flows.tests);

        Self {
            // Each person's start is an event too, or many short replications would seem free.
            events: time * flows.events + people,
            added_by_run,
            results_under_way: changed_results * tests.delay.min(time) / queues
                + flows.rules.waiting.min(flows.rules.samples * time),
        }
    }
}

/// Records with discharges and no turnover leave only today's few people, in whom the usual number
/// of infections could take hours of rounds.
fn longest_default_horizon(workload: &Workload, flows: &Flows) -> f64 {
    const MOST_ROUNDS: f64 = 1e6;

    let Workload { point, population, .. } = *workload;
    if population.has_unstated_moves() && flows.arrivals == 0.0 && point.policy().makes_lists() {
        (MOST_ROUNDS * point.rounds().interval).max(flows.timescale.shortest_horizon())
    } else {
        f64::INFINITY
    }
}

/// What happens in a whole population per unit time.
struct Flows {
    people: usize,
    contacts: f64,
    has_mixing: bool,
    changes_in_time: bool,
    timescale: Timescale,
    tests: f64,
    arrivals: f64,
    /// Moves from one stage of an infection to the next.
    stage_changes: f64,
    /// The work of making lists, counted in events.
    list_events: f64,
    rules: Demand,
    /// Events of every kind.
    events: f64,
}

impl Flows {
    fn of(workload: &Workload) -> Self {
        let Workload { point, population, graph, rates, mixing, variation, .. } = *workload;
        let people = population.people;
        let contacts = match (graph, &population.edges) {
            (Some(graph), _) => graph.contacts(people),
            (None, Some(edges)) => edges.graph.pair_count() as f64,
            (None, None) => 0.0,
        };
        let comings = Comings::of(population);
        let present = comings.share_present * people as f64;
        let cohorts = mean_cohorts(workload, contacts, comings);
        let own_tests = test_rate(point, &cohorts, rates);
        let mut arrivals = 0.0;
        for (cohort, turnover) in cohorts.iter().zip(&rates.turnover.means) {
            arrivals += cohort.people * (turnover + comings.arrivals);
        }

        let thinned_meetings = thinned_meetings(variation, &cohorts);
        let timescale = Timescale::of(cohorts.into_iter());
        let stage_changes = point.stages().len().saturating_sub(1) as f64 * timescale.infections;
        let listed = listed_samples(point, present, own_tests);
        let transfers = present * comings.transfers;
        let traffic = Traffic { present, contacts, arrivals, transfers, listed };
        let rules = rules_demand(workload, &timescale, traffic);
        let tests = listed + rules.samples;
        let list_events = if point.policy().makes_lists() {
            point.rounds().events_per_time(present, tests) + rules.visits
        } else {
            0.0
        };
        let two_state_events = timescale.events_per_time(&point.tests(), tests);
        // With stays, a departure is an event of its own.
        let moves = arrivals + transfers + present * comings.arrivals;
        let events = two_state_events + moves + stage_changes + list_events + thinned_meetings;
        Self {
            people,
            contacts,
            has_mixing: mixing.r0.is_some(),
            changes_in_time: variation.changes_in_time(),
            timescale,
            tests,
            arrivals,
            stage_changes,
            list_events,
            rules,
            events,
        }
    }
}

/// What stays make of the population. Without them, all are there and no one moves.
#[derive(Clone, Copy)]
struct Comings {
    share_present: f64,
    /// For each person who is there, per unit time. So are the transfers.
    arrivals: f64,
    transfers: f64,
}

impl Comings {
    fn of(population: &Population) -> Self {
        let wards = population.stays.iter().flat_map(|stays| &stays.traffic);
        let present: f64 = wards.clone().map(|ward| ward.occupancy).sum();
        if present == 0.0 {
            return Self { share_present: 1.0, arrivals: 0.0, transfers: 0.0 };
        }
        Self {
            share_present: present / population.people as f64,
            arrivals: wards.clone().map(|ward| ward.arrivals).sum::<f64>() / present,
            transfers: wards.map(|ward| ward.transfers_in).sum::<f64>() / present,
        }
    }
}

/// The average person of each of the [`cohorts`], with turnover counted as infection and recovery.
fn mean_cohorts(workload: &Workload, contacts: f64, comings: Comings) -> Vec<Cohort> {
    let Workload { point, population, illness, rates, mixing, variation, .. } = *workload;
    let infection_factor = typical(variation.infection.as_ref());
    let contact_rate =
        point.number_or_zero(Key::ContactRate) * typical(variation.contacts.as_ref());
    let anyone = Person::without_turnover(0.0, 1.0);
    let infectiousness = illness.mean_infectiousness(&anyone);
    let mixing_scale = infectiousness * typical(variation.mixing.as_ref());
    let degree = 2.0 * contacts / population.people as f64;
    // A stage that lasts for ever would leave a recovery rate of 0.
    let least_recovery = if point.has_stages() { 1e-12 } else { 0.0 };

    let cohort = |index: usize, people: usize| {
        let mean = match &population.edges {
            Some(edges) => edges.means[index],
            None => MeanContacts { strength: degree, degree },
        };
        let susceptibility = rates.susceptibility.means[index];
        let from_outside = rates.infection.means[index] * susceptibility * infection_factor;
        let turnover = rates.turnover.means[index] + comings.arrivals;
        let infected_arrivals = turnover * rates.arriving_infected.means[index];
        Cohort {
            people: people as f64 * comings.share_present,
            infection_rate: from_outside + infected_arrivals,
            recovery_rate: (rates.recovery.means[index] + turnover).max(least_recovery),
            contact_rate: contact_rate * mean.strength * susceptibility,
            degree: if variation.can_skip_meetings() { mean.degree } else { f64::INFINITY },
            mixing_rate: mixing
                .means
                .get(index)
                .map_or(0.0, |rate| rate * mixing_scale * susceptibility),
        }
    };
    let members = cohorts(population.people).enumerate();
    members.map(|(index, members)| cohort(index, members.len())).collect()
}

/// The typical value of a factor, for whoever has the most.
fn typical(factor: Option<&Factor>) -> f64 {
    let Some(Factor { steps, groups }) = factor else { return 1.0 };
    if groups.is_some() { steps.typical().max(1.0) } else { steps.typical() }
}

/// Meetings along timed contacts are drawn at the factor's peak. These are the ones that a lower
/// factor then throws away.
fn thinned_meetings(variation: &Variation, cohorts: &[Cohort]) -> f64 {
    let (Some(_), Some(factor)) = (&variation.timetable, &variation.contacts) else { return 0.0 };
    let typical = typical(Some(factor));
    if factor.steps.peak() <= typical {
        return 0.0;
    }
    let kept = |cohort: &Cohort| cohort.people * cohort.prevalence() * cohort.contact_rate;
    cohorts.iter().map(kept).sum::<f64>() * (factor.steps.peak() / typical - 1.0)
}

/// The tests done per unit time.
fn test_rate(point: &PointSettings, cohorts: &[Cohort], rates: &RateSummaries) -> f64 {
    let Some(FixedPolicySummaries { screen, retest }) = &rates.fixed_policy else {
        let is_untested = point.policy() == PolicyKind::None;
        return if is_untested { 0.0 } else { point.number_or_zero(Key::Budget) };
    };
    let mut tests = 0.0;
    for (index, cohort) in cohorts.iter().enumerate() {
        if screen.means[index] > 0.0 {
            let infected = cohort.prevalence();
            let each = (1.0 - infected) * screen.means[index] + infected * retest.means[index];
            tests += cohort.people * each;
        }
    }
    tests
}

/// The samples per unit time that the policy itself takes with `tests`, leaving its rules aside.
fn listed_samples(point: &PointSettings, people: f64, tests: f64) -> f64 {
    match (point.policy(), point.pool_size()) {
        (PolicyKind::Rules, _) => 0.0,
        (_, 1) => tests,
        (_, size) => (tests * size as f64).min(people / point.rounds().interval),
    }
}

/// What sets rules off, besides infections.
struct Traffic {
    /// The mean number of people who are there.
    present: f64,
    /// The number of pairs.
    contacts: f64,
    arrivals: f64,
    transfers: f64,
    listed: f64,
}

fn rules_demand(workload: &Workload, timescale: &Timescale, traffic: Traffic) -> Demand {
    let Workload { point, population, assays, rules, .. } = *workload;
    let people = population.people as f64;
    let around = Surroundings {
        assays,
        people: traffic.present,
        groups: population.group_names().map_or(1, <[_]>::len) as f64,
        degree: 2.0 * traffic.contacts / people,
        arrivals: traffic.arrivals,
        transfers: traffic.transfers,
        infections: timescale.infections,
        infection_time: timescale.relaxation_time(),
        interval: point.rounds().interval,
        listed: traffic.listed,
    };
    let demand = Demand::of(rules, &around);
    match point.number(Key::Budget) {
        Some(budget) => demand.within(budget),
        None => demand,
    }
}

/// The events of the warm-up that a run chooses when it cannot draw an exact steady start.
fn warmup_events(point: &PointSettings, simulation: &SimulationSettings, flows: &Flows) -> f64 {
    let tests = point.tests();
    let has_exact_start = flows.contacts + flows.arrivals + flows.stage_changes + flows.list_events
        == 0.0
        && !flows.has_mixing
        && !flows.changes_in_time
        && tests.delay == 0.0
        && tests.timing == Timing::Poisson
        && point.spells().are_exponential();
    if has_exact_start || simulation.warmup.is_some() {
        return 0.0;
    }

    let time = 50.0 * flows.timescale.relaxation_time() + 12.0 * tests.delay;
    let affordable = (10.0 * simulation.horizon * flows.events).max(2_000.0 * flows.people as f64);
    (time * flows.events).min(affordable)
}

/// The time that a run adds to the horizon, so as to measure whole cycles of rounds.
fn time_to_whole_cycles(
    workload: &Workload,
    simulation: &SimulationSettings,
    flows: &Flows,
) -> f64 {
    if flows.list_events > 0.0 {
        let Workload { point, rules, .. } = *workload;
        let budget = point.number_or_zero(Key::Budget);
        let periods: Vec<_> = rules.iter().filter_map(Rule::routine_period).collect();
        point.rounds().whole_horizon(simulation.horizon, budget, &periods) - simulation.horizon
    } else {
        0.0
    }
}

/// An error's relative variance is about 2 / episodes, and half its 95% interval is about two
/// standard errors. So a relative half-width of `precision` takes 8 / precision² episodes.
fn likely_replications(simulation: &SimulationSettings, timescale: &Timescale) -> f64 {
    let episodes = simulation.horizon * timescale.infections;
    let needed = simulation.precision.map_or(0.0, |share| 8.0 / (share * share * episodes));
    needed.min(simulation.max_replications.into()).max(simulation.replications.into())
}

/// Good to a factor of ten, which is enough to tell seconds from hours. `kinds` is the number of
/// different people.
fn planning_seconds(point: &PointSettings, flows: &Flows, kinds: usize) -> f64 {
    let people = flows.people as f64;
    let contacts = flows.contacts;
    let per_kind = if point.spells().are_exponential() { 2e-5 } else { 1e-3 };
    match point.policy() {
        PolicyKind::Optimal if contacts > 0.0 => {
            let is_well_mixed = kinds < 100 && 2.0 * contacts == people * (people - 1.0);
            2.0 + if is_well_mixed { 5e-8 * contacts } else { 5e-4 * people + 5e-5 * contacts }
        }
        PolicyKind::Optimal if flows.has_mixing => 2.0 + 1e-4 * people + per_kind * kinds as f64,
        PolicyKind::Adaptive | PolicyKind::Rota | PolicyKind::Rules => 0.5 + 1e-4 * kinds as f64,
        PolicyKind::Alternating => {
            let starts = point.count_or_zero(Key::Starts) as f64;
            2e-6 * (people * starts) + per_kind * kinds as f64
        }
        _ => per_kind * kinds as f64,
    }
}
