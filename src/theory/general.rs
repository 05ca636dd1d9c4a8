//! The long run with stages, symptoms, timed or leaky isolation, or turnover.

use super::cluster::Cluster;
use super::phased::{MOST_STATES, Phased};
use super::phases::phase_count;
use super::predict::note;
use super::product::{Means, Product};
use super::{Ages, Prediction, timed};
use crate::model::{
    Assay, Averages, Clusters, Illness, Isolation, Label, Model, Person, Schedule, Spell, Stage,
    SteadyStart, Timing,
};
use indexmap::IndexMap;
use rayon::prelude::*;

const TOO_LARGE: &str = "groups whose chain has at most 65,536 states";
pub(super) const TOO_MANY: &str = "fewer different people or groups";
const UNSETTLED: &str = "rates that lie closer together";

/// A population's connected groups, of which alike ones are solved once.
pub(super) struct Groups {
    pub clusters: Clusters,
    /// For each cluster its index in `distinct`, or what theory lacks.
    pub kinds: Vec<Result<usize, &'static str>>,
    /// The first cluster of each kind, and its number of states.
    pub distinct: Vec<(Vec<u32>, usize)>,
}

impl Groups {
    /// `mark` tells apart people who are otherwise alike.
    pub fn new(model: &Phased, plan: &[Schedule], mark: impl Fn(u32) -> bool) -> Self {
        let (people, spread) = (&model.model.people, model.model.spread());
        let clusters = spread
            .map_or_else(|| Clusters::singles(plan.len()), |contacts| contacts.graph.clusters());
        let (mut distinct, mut last) = (IndexMap::new(), None);
        let alone = |k: u32| (people[k as usize], plan[k as usize], mark(k));
        let mut kind = |members: &[u32]| {
            let size = |&member: &u32| model.nodes(&plan[member as usize]);
            let states = match members {
                &[only]
                    if let Some((_, kind)) = last.filter(|(other, _)| *other == alone(only)) =>
                {
                    return Ok(kind);
                }
                [only] => size(only).unwrap_or(model.phases.count()),
                _ => members
                    .iter()
                    .map(size)
                    .try_fold(1, |states: usize, nodes| Some(states.saturating_mul(nodes?)))
                    .ok_or("an isolation of exponential or gamma length where people meet")?,
            };
            if states > MOST_STATES {
                return Err(TOO_LARGE);
            }
            let mut key = Cluster::new(members, people, plan, spread).key();
            key.extend(members.iter().map(|&member| u64::from(mark(member))));
            let entry = distinct.entry(key);
            let kind = entry.index();
            entry.or_insert_with(|| (members.to_vec(), states));
            last = (members.len() == 1).then(|| (alone(members[0]), kind));
            Ok(kind)
        };
        let kinds = clusters.iter().map(&mut kind).collect();
        Self { clusters, kinds, distinct: distinct.into_values().collect() }
    }

    /// Gives each person their group's `solved` averages. Returns the contacts with both people
    /// infected, and something that theory lacks.
    pub fn share_out(
        &self,
        solved: &[Result<Means, &'static str>],
        people: &mut [Averages],
    ) -> (f64, Option<&'static str>) {
        let (mut both_infected, mut lack) = (0.0, None);
        for (members, kind) in self.clusters.iter().zip(&self.kinds) {
            match kind.and_then(|kind| solved[kind].as_ref().map_err(|&lack| lack)) {
                Ok(means) => {
                    members
                        .iter()
                        .zip(&means.people)
                        .for_each(|(&k, &own)| people[k as usize] = own);
                    both_infected += means.both_infected;
                }
                Err(why) => (both_infected, lack) = (f64::NAN, Some(why)),
            }
        }
        (both_infected, lack)
    }
}

fn solve(model: &Phased, cluster: &Cluster, ages: Ages) -> Option<Means> {
    match (model.model.isolation.length, model.nodes(&cluster.schedules[0])) {
        (Some(length), None) => {
            let own = timed::averages(model, length, &cluster.people[0], &cluster.schedules[0])?;
            Some(Means { people: vec![own], both_infected: 0.0 })
        }
        _ => Product::long_run(model, cluster, ages),
    }
}

/// One person's long run, leaving contacts aside. NaN where it is not known.
pub(crate) fn alone(model: &Model, person: &Person, schedule: &Schedule, ages: Ages) -> Averages {
    let cluster = Cluster { people: vec![*person], schedules: vec![*schedule], links: Vec::new() };
    let solved = Phased::try_from(model).ok().and_then(|model| solve(&model, &cluster, ages));
    solved.map_or(Averages::UNKNOWN, |means| means.people[0])
}

/// `work` is about the multiplications that it may take.
pub(super) fn predict(model: &Model, plan: &[Schedule], work: u64) -> Prediction {
    let mut people = vec![Averages::UNKNOWN; plan.len()];
    let (mut both_infected, lack) = match Phased::try_from(model) {
        Ok(phased) => long_run(&phased, plan, work, &mut people),
        Err(lack) => (f64::NAN, Some(lack)),
    };
    let (mut start, mut notes) = (start(model, plan), Vec::new());
    for (shares, own) in
        start.shares.iter_mut().zip(&people).filter(|(_, own)| !own.missed.is_nan())
    {
        *shares = own.shares();
    }
    if let Some(lack) = lack {
        note(&mut notes, &format!("there are no exact errors, since theory needs {lack}"));
        add_what_tests_cannot_change(model, plan, work, &mut people);
    }
    if let (None, Some(contacts)) = (model.spread(), &model.contacts) {
        let around = |k: usize| {
            contacts
                .graph
                .neighbours(k)
                .iter()
                .map(|&other| people[other as usize].infected)
                .sum::<f64>()
        };
        both_infected = (0..plan.len()).map(|k| people[k].infected * around(k)).sum::<f64>() / 2.0;
    }
    both_infected /=
        model.contacts.as_ref().map_or(f64::NAN, |contacts| contacts.graph.pair_count() as f64);
    Prediction { both_infected, notes, start, ..Prediction::of(people) }
}

fn long_run(
    model: &Phased,
    plan: &[Schedule],
    work: u64,
    people: &mut [Averages],
) -> (f64, Option<&'static str>) {
    let groups = Groups::new(model, plan, |_| false);
    let needed: usize =
        groups.distinct.iter().map(|(members, states)| 200 * members.len() * states).sum();
    if needed as u64 > work {
        return (f64::NAN, Some(TOO_MANY));
    }
    let solve = |(members, _): &(Vec<u32>, usize)| {
        let cluster = Cluster::new(members, &model.model.people, plan, model.model.spread());
        solve(model, &cluster, Ages::Wanted).ok_or(UNSETTLED)
    };
    groups.share_out(&groups.distinct.par_iter().map(solve).collect::<Vec<_>>(), people)
}

/// Without spread, the illness runs as if no one were tested. And one rate is one count of tests.
fn add_what_tests_cannot_change(
    model: &Model,
    plan: &[Schedule],
    work: u64,
    people: &mut [Averages],
) {
    for (own, schedule) in people.iter_mut().zip(plan) {
        if schedule.screen_rate == schedule.retest_rate || schedule.fixed_label.is_some() {
            own.tests = schedule.screen_rate;
        }
    }
    if model.spread().is_some() {
        return;
    }
    // Unless people leave, only the means of the spells matter.
    let all_stay = model.people.iter().all(|person| person.turnover_rate == 0.0);
    let illness = if all_stay {
        reshaped(&model.illness, |_| Spell::Exponential)
    } else {
        model.illness.clone()
    };
    let untested = Model { illness, isolation: Isolation::AS_IN_PAPER, ..nearest_chain(model, 1) };
    let Ok(untested) = Phased::try_from(&untested) else { return };
    let mut known = vec![Averages::UNKNOWN; plan.len()];
    long_run(&untested, &vec![Schedule::untested(Label::Healthy); plan.len()], work, &mut known);
    for (own, Averages { infected, infections, .. }) in people.iter_mut().zip(known) {
        *own = Averages { infected, infections, ..*own };
    }
}

/// The nearest model in which independent people have exact values: instant Poisson tests, and
/// spells with at most `most` phases.
pub(crate) fn nearest_chain(model: &Model, most: usize) -> Model {
    let phased = |spell: Spell| match phase_count(spell) {
        Some(count) if count <= most => spell,
        _ => Spell::Gamma {
            shape: (spell.second_moment() - 1.0).recip().round().clamp(1.0, most as f64),
        },
    };
    let spell = if model.isolation.spell == Spell::Fixed {
        Spell::Fixed
    } else {
        phased(model.isolation.spell)
    };
    Model {
        illness: reshaped(&model.illness, phased),
        contacts: None,
        assays: [Assay { delay: 0.0, ..model.default_assay().clone() }].into(),
        timing: Timing::Poisson,
        isolation: Isolation { spell, ..model.isolation },
        people: model.people.clone(),
    }
}

fn reshaped(illness: &Illness, shape: impl Fn(Spell) -> Spell) -> Illness {
    let stages =
        illness.stages.iter().map(|stage| Stage { spell: shape(stage.spell), ..stage.clone() });
    Illness { stages: stages.collect() }
}

/// Everyone as the nearest two-state person would be alone. A warm-up does the rest.
pub(super) fn start(model: &Model, plan: &[Schedule]) -> SteadyStart {
    let nearest = model.nearest_two_state();
    let shares = nearest.people.iter().zip(plan).map(|(person, schedule)| {
        super::poisson::shares(person, &model.nearest_schedule(schedule), &nearest.tests).into()
    });
    SteadyStart { shares: shares.collect(), joint: Vec::new() }
}
