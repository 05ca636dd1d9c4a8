//! The long run of a whole general model under a plan.

use super::cluster_kinds::{ClusterKinds, Example, TOO_MANY_KINDS, Totals};
use super::nearest::{illness_only, markov_people, start_given, with_spells};
use super::phased::{Phased, Release};
use super::pieces::Pieces;
use super::product::{ClusterAverages, ProductChain};
use super::{episode_ages, fixed_isolation};
use crate::model::{Averages, Label, Markov, Model, PerLag, Person, Schedule, Spell};
use crate::theory::ages::Ages;
use crate::theory::cluster::{Cluster, both_infected_by_chance};
use crate::theory::prediction::Prediction;
use crate::theory::two_state::{LARGEST_CLUSTER, add_lags};
use rayon::prelude::*;

/// The usual multiplications for each slot in each state of a cluster's chain.
const WORK_PER_SIZE: usize = 200;
/// The same for a chain of counts, which takes more sweeps.
const WORK_PER_LUMPED_SIZE: usize = 1_000;

/// The long run, as far as about `work` multiplications find it.
pub(crate) fn predict(model: &Model, plan: &[Schedule], work: u64) -> Prediction {
    let mut prediction = Prediction::unknown(plan.len());
    let solved = solve_population(model, plan, work, &mut prediction.people);
    prediction.start = start_given(model, plan, &prediction.people);

    match &solved {
        Ok(totals) => {
            prediction.stages = vec![totals.stage_shares(plan.len())];
            if let Some(people) = markov_people(model)
                && model.variation.infection.is_none()
            {
                add_lags(&people, plan, &mut prediction);
            }
            let has_ages = |person: &Averages| (person.missed_age + person.stale_age).is_finite();
            if model.has_mixing() && !prediction.people.iter().all(has_ages) {
                prediction.add_note("a wrong label lasts too long for delta_s to have a value");
            }
        }
        Err(lack) => {
            prediction.add_note(&format!("there are no exact errors, since theory needs {lack}"));
            add_test_rates(model, plan, &mut prediction.people);
            if !model.has_spread() {
                add_illness(model, work, &mut prediction);
            }
        }
    }

    if let Some(contacts) = &model.contacts {
        let pairs = if model.has_spread() {
            solved.map_or(f64::NAN, |totals| totals.both_infected)
        } else {
            let prevalence = |person: usize| prediction.people[person].infected;
            both_infected_by_chance(&contacts.graph, 0..plan.len(), prevalence)
        };
        prediction.both_infected = pairs / contacts.graph.pair_count() as f64;
    }
    prediction
}

/// One person's long run, leaving contacts and mixing aside. NaN where it is not known, as under a
/// factor on infection from outside.
pub(crate) fn alone(model: &Model, person: &Person, schedule: &Schedule, ages: Ages) -> Averages {
    let phased = Phased::try_from(model).ok().filter(|_| model.variation.infection.is_none());
    let cluster = Cluster::single(*person, *schedule);
    let solution = phased.and_then(|phased| solve_cluster(&phased, &cluster, &[1], ages));
    solution.and_then(|mut solution| solution.people.pop()).unwrap_or(Averages::UNKNOWN)
}

/// Fills in the `people` whose clusters can be solved. Returns the totals, if all can be.
fn solve_population(
    model: &Model,
    plan: &[Schedule],
    work: u64,
    people: &mut [Averages],
) -> Result<Totals, &'static str> {
    let phased = Phased::try_from(model)?;
    let kinds = ClusterKinds::new(&phased, plan, |_| false);
    if phased.changes_in_time() {
        // Another start is no help to a cluster that has no chain.
        kinds.counts()?;
        return Err("start = \"healthy\" to follow factors or timed contacts");
    }
    if kinds.examples.iter().map(usual_work).sum::<usize>() as u64 > work {
        return Err(TOO_MANY_KINDS);
    }

    let pieces = Pieces::new(&phased, plan);
    let markov = markov_people(model);
    let solve = |example: &Example| {
        const ANY_TIME: f64 = 0.0;
        let cluster = pieces.cluster_at(&example.places, &example.sizes, ANY_TIME);
        let solution = match &markov {
            Some(markov) if !example.is_lumped() && cluster.people.len() <= LARGEST_CLUSTER => {
                solve_two_states(markov, &cluster)
            }
            _ => solve_cluster(&phased, &cluster, &example.sizes, Ages::Wanted),
        };
        solution.ok_or("rates that lie closer together")
    };
    let by_kind: Vec<_> = kinds.examples.par_iter().map(solve).collect();
    kinds.distribute(&by_kind, people)
}

fn usual_work(example: &Example) -> usize {
    example.size * if example.is_lumped() { WORK_PER_LUMPED_SIZE } else { WORK_PER_SIZE }
}

/// The paper's people have a chain of their own, which converges for rates much further apart.
fn solve_two_states(model: &Markov, cluster: &Cluster) -> Option<ClusterAverages> {
    let solved = cluster.solve(&model.tests, &mut 0)?;
    let healthy = solved.shares.iter().map(|shares| shares.healthy + shares.stale).sum();
    let infected = solved.people.iter().map(|averages| averages.infected).sum();
    let stages = vec![healthy, infected];
    Some(ClusterAverages { people: solved.people, both_infected: solved.both_infected, stages })
}

/// The long run that a healthy start leads to, unless the solver does not converge.
fn solve_cluster(
    phased: &Phased,
    cluster: &Cluster,
    sizes: &[usize],
    ages: Ages,
) -> Option<ClusterAverages> {
    if let Release::AfterFixedTime { length } = phased.release
        && let ([person], [schedule]) = (&cluster.people[..], &cluster.schedules[..])
        && schedule.fixed_label.is_none()
    {
        return fixed_isolation::averages(phased, length, person, schedule);
    }

    let chain = ProductChain::new(phased, cluster, sizes);
    let chances = chain.long_run()?;
    let mut solution = chain.zero_averages();
    chain.measure(&chances, &mut solution);

    for (cohort, averages) in solution.people.iter_mut().enumerate() {
        let known_ages = match ages {
            Ages::Wanted => episode_ages::mean_ages(phased, cluster, &chain, &chances, cohort),
            Ages::Skipped => None,
        };
        let PerLag { missed, stale } = known_ages.unwrap_or(PerLag::from_fn(|_| f64::NAN));
        averages.missed_age = missed;
        averages.stale_age = stale;
    }
    Some(solution)
}

/// Someone whose rate of tests never changes is tested at that rate, in any model.
fn add_test_rates(model: &Model, plan: &[Schedule], people: &mut [Averages]) {
    for ((averages, schedule), person) in people.iter_mut().zip(plan).zip(&*model.people) {
        let done = schedule.done_by(person);
        if done.screen_rate == done.retest_rate || done.fixed_label.is_some() {
            averages.tests = done.screen_rate;
        }
    }
}

/// Sets prevalence, incidence and the stages in a model without spread, whose illness runs as if no
/// one were tested.
fn add_illness(model: &Model, work: u64, prediction: &mut Prediction) {
    // Unless people leave, only the means of the spells matter.
    let all_stay = model.people.iter().all(|person| person.turnover_rate == 0.0);
    let illness = if all_stay {
        with_spells(&model.illness, |_| Spell::Exponential)
    } else {
        model.illness.clone()
    };
    let simpler = illness_only(model, illness);
    let people = model.people.len();
    let no_tests = vec![Schedule::untested(Label::Healthy); people];
    let mut untested = vec![Averages::UNKNOWN; people];
    // Whoever is not solved stays unknown, and the note already says why.
    if let Ok(totals) = solve_population(&simpler, &no_tests, work, &mut untested) {
        prediction.stages = vec![totals.stage_shares(people)];
    }
    for (averages, untested) in prediction.people.iter_mut().zip(untested) {
        averages.infected = untested.infected;
        averages.infections = untested.infections;
    }
}
