//! A cluster's rates at any time. Factors and timed contacts step, so between their changes the
//! cluster is a chain with constant rates.

use super::phased::Phased;
use crate::model::{Encounter, Factor, Model, Schedule, Timetable, Variation};
use crate::theory::cluster::{Cluster, Link};
use hashbrown::HashMap;
use std::ops::Range;

pub(super) struct Pieces<'a> {
    model: &'a Model,
    plan: &'a [Schedule],
    /// For each pair, with the earlier place first, the starts of its encounters in order.
    starts: HashMap<[u32; 2], Vec<f64>>,
}

impl<'a> Pieces<'a> {
    pub fn new(phased: &Phased<'a>, plan: &'a [Schedule]) -> Self {
        let mut starts: HashMap<_, Vec<f64>> = HashMap::new();
        if let Some(timetable) = phased.timetable() {
            for &Encounter { pair: [one, other], start } in &timetable.encounters {
                starts.entry([one.min(other), one.max(other)]).or_default().push(start);
            }
        }
        for of_pair in starts.values_mut() {
            of_pair.sort_by(f64::total_cmp);
        }
        Self { model: phased.model, plan, starts }
    }

    /// A cluster as it is at `time`. Each of its `places` stands for a cohort of one of `sizes`.
    pub fn cluster_at(&self, places: &[u32], sizes: &[usize], time: f64) -> Cluster {
        let model = self.model;
        // Every field is named, so that a new one does not compile until it is applied here.
        let Variation { infection, contacts, mixing, timetable, stays: _ } = &model.variation;

        let place = |member: usize| places[member] as usize;
        let on = |factor: &Option<Factor>, member: usize| {
            factor.as_ref().map_or(1.0, |factor| factor.at(model.group_of(place(member)), time))
        };

        // Without spread, a cluster is one person and has none of their contacts.
        let has_others = places.len() > 1;
        let network = model.contacts.as_ref().filter(|_| has_others);
        let mut cluster = Cluster::new(places, &model.people, self.plan, network);
        for (member, person) in cluster.people.iter_mut().enumerate() {
            person.infection_rate *= on(infection, member);
        }

        for Link { source, target, rate } in &mut cluster.links {
            if let Some((timetable, network)) = timetable.as_ref().zip(network) {
                let starts = self.starts_of(places[*source], places[*target]);
                let weight = encounters_at(timetable, starts, time) as f64;
                *rate = network.rate * weight * cluster.people[*target].susceptibility;
            }
            *rate *= on(contacts, *target);
        }

        for (target, person) in cluster.people.iter().enumerate() {
            for source in (0..places.len()).filter(|&source| source != target || sizes[source] > 1)
            {
                let between = model.mixing_between(place(source), place(target));
                if between > 0.0 {
                    let rate = between * person.susceptibility * on(mixing, target);
                    cluster.links.push(Link { source, target, rate });
                }
            }
        }
        cluster
    }

    /// The times strictly inside `times` at which a rate of the cluster of these `places` may
    /// change, in order. `None` if there are more than `most`.
    pub fn changes(&self, places: &[u32], times: Range<f64>, most: usize) -> Option<Vec<f64>> {
        let model = self.model;
        let Variation { infection, contacts, mixing, timetable, stays: _ } = &model.variation;
        let mut changes = Vec::new();
        let mut add = |more: &mut dyn Iterator<Item = f64>| {
            changes.extend(more.take(most + 1 - changes.len()));
        };

        if let Some(timetable) = timetable.as_ref().filter(|_| model.network().is_some()) {
            for &place in places {
                let others = model.contacts_of(place as usize).map(|(other, _)| other as u32);
                for other in others.filter(|&other| other > place) {
                    add(&mut encounter_edges(
                        timetable,
                        self.starts_of(place, other),
                        times.clone(),
                    ));
                }
            }
        }

        let acts = |factor: &Factor, is_exposed: &dyn Fn(usize) -> bool| {
            let mut places = places.iter().map(|&place| place as usize);
            places.any(|place| factor.applies_to(model.group_of(place)) && is_exposed(place))
        };
        let meets = |place| model.contacts_of(place).any(|(_, rate)| rate > 0.0);
        let mixes = |place| model.mixing_rate(place) > 0.0;
        let acting = [
            infection.as_ref().filter(|factor| acts(factor, &|_| true)),
            contacts.as_ref().filter(|factor| acts(factor, &meets)),
            mixing.as_ref().filter(|factor| acts(factor, &mixes)),
        ];
        for factor in acting.into_iter().flatten() {
            add(&mut factor.steps.changes(times.clone()));
        }

        if changes.len() > most {
            return None;
        }
        changes.sort_by(f64::total_cmp);
        changes.dedup();
        Some(changes)
    }

    fn starts_of(&self, one: u32, other: u32) -> &[f64] {
        self.starts.get(&[one.min(other), one.max(other)]).map_or(&[], Vec::as_slice)
    }
}

/// How many of the encounters with these `starts` cover `time`.
fn encounters_at(timetable: &Timetable, starts: &[f64], time: f64) -> usize {
    let Timetable { encounters: _, duration, period } = *timetable;
    let covering = |time: f64| {
        let begun = starts.partition_point(|&start| start <= time);
        begun - starts.partition_point(|&start| start + duration <= time)
    };
    let Some(period) = period else { return covering(time) };

    // Those of the period before may not have ended.
    let offset = time.rem_euclid(period);
    covering(offset) + covering(offset + period)
}

/// The times strictly inside `times` at which an encounter with one of these `starts` begins or
/// ends.
fn encounter_edges(
    timetable: &Timetable,
    starts: &[f64],
    times: Range<f64>,
) -> impl Iterator<Item = f64> {
    let Timetable { encounters: _, duration, period } = *timetable;
    let cycle_of = |time: f64| period.map_or(0, |period| (time / period).floor() as i64);
    let cycles = cycle_of(times.start - duration)..=cycle_of(times.end);
    let shifted = move |start: f64| {
        cycles.clone().map(move |cycle| start + cycle as f64 * period.unwrap_or(0.0))
    };
    let edges = starts.iter().copied().flat_map(shifted).flat_map(move |at| [at, at + duration]);
    edges.filter(move |&time| times.start < time && time < times.end)
}
