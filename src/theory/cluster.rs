//! A cluster is a set of people who can infect each other and no one else. Clusters are
//! independent, so theory solves them one at a time, and alike ones once.

use crate::model::{Contacts, Graph, Person, Schedule, TestsDone};

/// A cluster's members with their schedules and contacts. Members are numbered from 0.
#[derive(Clone, Debug)]
pub(crate) struct Cluster {
    pub people: Vec<Person>,
    pub schedules: Vec<Schedule>,
    pub links: Vec<Link>,
    /// Each pair of contacts once, whatever its rate. Those who only mix are not contacts.
    pub contacts: Vec<[usize; 2]>,
}

/// A way for one member of a [`Cluster`] to infect another.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub source: usize,
    pub target: usize,
    /// With the target's susceptibility in it.
    pub rate: f64,
}

impl Cluster {
    /// `members` are in order, as indices into `people` and `plan`, and include all their contacts.
    pub fn new(
        members: &[u32],
        people: &[Person],
        plan: &[Schedule],
        contacts: Option<&Contacts>,
    ) -> Self {
        let links =
            contacts.map_or_else(Vec::new, |contacts| links_among(members, people, contacts));
        let one_way = links.iter().filter(|link| link.target < link.source);
        Self {
            people: members.iter().map(|&member| people[member as usize]).collect(),
            schedules: members.iter().map(|&member| plan[member as usize]).collect(),
            contacts: one_way.map(|link| [link.target, link.source]).collect(),
            links,
        }
    }

    /// Someone with no contacts.
    pub(super) fn single(person: Person, schedule: Schedule) -> Self {
        Self {
            people: vec![person],
            schedules: vec![schedule],
            links: Vec::new(),
            contacts: Vec::new(),
        }
    }

    /// The tests that a member really has.
    #[inline]
    pub(super) fn tests_done(&self, member: usize) -> TestsDone {
        self.schedules[member].done_by(&self.people[member])
    }

    /// Equal for alike clusters, and for no others.
    pub fn key(&self) -> Vec<u64> {
        const NO_FIXED_LABEL: u64 = 2;

        // Every field is named, so that a new one does not compile until it is in the key.
        // The contacts are among the links.
        let Self { people, schedules, links, contacts: _ } = self;
        let mut key = Vec::with_capacity(1 + 9 * people.len() + 2 * links.len());
        key.push(people.len() as u64);
        for (person, schedule) in people.iter().zip(schedules) {
            let Person {
                infection_rate,
                recovery_rate,
                turnover_rate,
                arriving_infected,
                susceptibility,
                uptake,
            } = *person;
            let Schedule { screen_rate, retest_rate, fixed_label } = *schedule;
            let own =
                [infection_rate, recovery_rate, turnover_rate, arriving_infected, susceptibility];
            key.extend(own.map(f64::to_bits));
            key.extend([screen_rate, retest_rate, uptake].map(f64::to_bits));
            key.push(fixed_label.map_or(NO_FIXED_LABEL, |label| label as u64));
        }
        for &Link { source, target, rate } in links {
            key.extend([(source << 32 | target) as u64, rate.to_bits()]);
        }
        key
    }
}

fn links_among(members: &[u32], people: &[Person], contacts: &Contacts) -> Vec<Link> {
    // Every field is named, so that a new one does not compile until links account for it.
    let Contacts { rate, graph } = contacts;

    let mut links = Vec::new();
    for (target, &place) in members.iter().enumerate() {
        let susceptibility = people[place as usize].susceptibility;
        for (other, weight) in graph.weighted_neighbours(place as usize) {
            let source = members.partition_point(|&member| (member as usize) < other);
            links.push(Link { source, target, rate: rate * weight * susceptibility });
        }
    }
    links.sort_unstable_by_key(|link| (link.target, link.source));
    links
}

/// The expected number of contacts with both people infected, among whole clusters of `people`
/// who fall ill independently.
pub(super) fn both_infected_by_chance(
    graph: &Graph,
    people: impl Iterator<Item = usize>,
    prevalence: impl Fn(usize) -> f64,
) -> f64 {
    let from_both_ends = people.map(|person| {
        let neighbours = graph.neighbours(person).iter();
        let infected_neighbours: f64 = neighbours.map(|&other| prevalence(other as usize)).sum();
        prevalence(person) * infected_neighbours
    });
    from_both_ends.sum::<f64>() / 2.0
}
