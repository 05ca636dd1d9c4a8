//! Sorts people into a few kinds by divisive clustering: each split is along the trait, and in the
//! kind, with the greatest sum of squares.

use super::meetings::Meetings;
use crate::model::{Person, Place};

const MOST_KINDS: usize = 8;
/// A kind is not split along a trait whose standard deviation in it is below this. Near the mean,
/// that is a difference of 4% in a rate.
const ALIKE: f64 = 0.01;

/// People whom the model takes to be alike.
pub(super) struct Kind {
    pub members: Vec<Place>,
    /// The members' mean rates.
    pub person: Person,
    /// For each kind, the rate at which a member meets its members.
    pub meeting_rates: Vec<f64>,
}

pub(super) fn kinds(meetings: &Meetings) -> Vec<Kind> {
    let people = &meetings.model.people;
    let mut classes = vec![Vec::from_iter(0..people.len())];
    let traits = traits(meetings);
    while classes.len() < MOST_KINDS
        && let Some(Split { class, values, mean, .. }) = best_split(&classes, &traits)
    {
        let (low, high) = classes[class].iter().partition(|&&place| values[place] <= mean);
        classes[class] = low;
        classes.push(high);
    }

    let mut meeting_rates = vec![Vec::new(); classes.len()];
    for sources in &classes {
        let mut is_source = vec![0.0; people.len()];
        for &place in sources {
            is_source[place] = 1.0;
        }
        let sums = meetings.weighted_sums(&is_source);
        for (members, rates) in classes.iter().zip(&mut meeting_rates) {
            rates.push(mean_over(members, |place| sums[place]));
        }
    }

    let kind = |(members, meeting_rates): (Vec<Place>, _)| Kind {
        person: mean_person(people, &members),
        members,
        meeting_rates,
    };
    classes.into_iter().zip(meeting_rates).map(kind).collect()
}

fn mean_person(people: &[Person], members: &[Place]) -> Person {
    let mean = |rate: fn(&Person) -> f64| mean_over(members, |place| rate(&people[place]));
    Person {
        infection_rate: mean(|person| person.infection_rate),
        recovery_rate: mean(|person| person.recovery_rate),
        turnover_rate: mean(|person| person.turnover_rate),
        arriving_infected: mean(|person| person.arriving_infected),
        susceptibility: mean(|person| person.susceptibility),
        uptake: mean(|person| person.uptake),
    }
}

fn mean_over(members: &[Place], value: impl Fn(Place) -> f64) -> f64 {
    members.iter().map(|&place| value(place)).sum::<f64>() / members.len() as f64
}

/// Each way in which people differ, in themselves or in their company, as a value for each place.
fn traits(meetings: &Meetings) -> Vec<Vec<f64>> {
    let people = &meetings.model.people;
    let own = |rate: fn(&Person) -> f64| Vec::from_iter(people.iter().map(rate));
    let of_company = |rate| meetings.weighted_sums(&own(rate));

    let mut traits = Vec::new();
    let mut add = |values| traits.extend(relative_to_mean(values));
    add(own(Person::import_rate));
    add(own(|person| person.recovery_rate));
    add(own(|person| person.turnover_rate));
    add(own(|person| person.susceptibility));
    add(own(Person::uptake));
    add(of_company(|_| 1.0));
    add(of_company(|person| person.susceptibility));
    add(of_company(Person::import_rate));
    traits
}

/// Puts values on a scale from 0 to 1, with their mean at a half. `None` if all are equal.
fn relative_to_mean(values: Vec<f64>) -> Option<Vec<f64>> {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let do_differ = mean > 0.0 && values.iter().any(|&value| value != values[0]);
    do_differ.then(|| values.into_iter().map(|value| value / (value + mean)).collect())
}

/// A class, to be split at its mean of one trait.
struct Split<'a> {
    class: usize,
    values: &'a [f64],
    mean: f64,
    sum_of_squares: f64,
}

fn best_split<'a>(classes: &[Vec<Place>], traits: &'a [Vec<f64>]) -> Option<Split<'a>> {
    let mut splits = Vec::new();
    for (class, members) in classes.iter().enumerate() {
        for values in traits {
            let mean = mean_over(members, |place| values[place]);
            let square = |place: Place| (values[place] - mean) * (values[place] - mean);
            let variance = mean_over(members, square);
            if variance > ALIKE * ALIKE {
                let sum_of_squares = variance * members.len() as f64;
                splits.push(Split { class, values, mean, sum_of_squares });
            }
        }
    }
    splits.into_iter().max_by(|a, b| a.sum_of_squares.total_cmp(&b.sum_of_squares))
}
