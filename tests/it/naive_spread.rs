//! Spread for the naive simulator: the force of infection, summed pair by pair from its definition.

use std::fmt::Write;

/// Every step and encounter begins and ends at a multiple of this.
pub const TICK: f64 = 0.5;
/// The ticks in a period, or before the last step of what does not repeat.
pub const TICKS: usize = 4;

/// A value for each tick.
#[derive(Clone, Debug)]
pub struct Factor {
    pub values: [f64; TICKS],
    pub repeats: bool,
    pub only_group: Option<usize>,
}

impl Factor {
    fn at(&self, group: usize, tick: i64) -> f64 {
        let ticks = TICKS as i64;
        let step = if self.repeats { tick.rem_euclid(ticks) } else { tick.clamp(0, ticks - 1) };
        if self.only_group.is_none_or(|only| only == group) {
            self.values[step as usize]
        } else {
            1.0
        }
    }

    fn toml(&self) -> String {
        let from: Vec<_> = (0..TICKS).map(|tick| tick as f64 * TICK).collect();
        let mut text = format!("{{ from = {from:?}, value = {:?}", self.values);
        if self.repeats {
            write!(text, ", repeat = {}", TICKS as f64 * TICK).unwrap();
        }
        if let Some(group) = self.only_group {
            write!(text, ", groups = ['g{group}']").unwrap();
        }
        text + " }"
    }
}

/// Each lasts two ticks, so they overlap and run into the next period.
#[derive(Clone, Debug)]
pub struct Encounter {
    pub pair: [usize; 2],
    pub tick: usize,
}

#[derive(Clone, Debug)]
pub struct Timetable {
    pub encounters: Vec<Encounter>,
    pub repeats: bool,
}

impl Timetable {
    fn weight(&self, one: usize, other: usize, tick: i64) -> f64 {
        let covers = |encounter: &&Encounter| {
            let since = tick - encounter.tick as i64;
            let since = if self.repeats { since.rem_euclid(TICKS as i64) } else { since };
            (0..2).contains(&since) && [[one, other], [other, one]].contains(&encounter.pair)
        };
        self.encounters.iter().filter(covers).count() as f64
    }

    /// The file `rows.csv`.
    pub fn csv(&self) -> String {
        let mut text = String::from("from,to,time\n");
        for Encounter { pair: [one, other], tick } in &self.encounters {
            writeln!(text, "{},{},{}", one + 1, other + 1, *tick as f64 * TICK * 24.0).unwrap();
        }
        text
    }
}

/// With the default, everyone is a contact of everyone else at all times, and that is all.
#[derive(Clone, Debug, Default)]
pub struct Spread {
    /// The head counts of two groups, or nothing.
    pub groups: Vec<usize>,
    /// For each person, or nothing.
    pub susceptibility: Vec<f64>,
    /// For each person, or nothing.
    pub uptake: Vec<f64>,
    pub everyone: f64,
    pub within_group: f64,
    pub infection_factor: Option<Factor>,
    pub contact_factor: Option<Factor>,
    pub mixing_factor: Option<Factor>,
    pub timetable: Option<Timetable>,
    /// The stage of each first case, from 1.
    pub first_cases: Vec<usize>,
}

/// What one person's force of infection is made of, during one tick.
pub struct Exposure {
    /// To be multiplied by the rate from outside.
    pub outside: f64,
    /// From each person, for an infectiousness of 1.
    pub from_each: Vec<f64>,
}

impl Spread {
    pub fn changes_in_time(&self) -> bool {
        let factors = [&self.infection_factor, &self.contact_factor, &self.mixing_factor];
        self.timetable.is_some() || factors.iter().any(|factor| factor.is_some())
    }

    pub fn exposure(&self, person: usize, people: usize, contact_rate: f64, tick: i64) -> Exposure {
        let group_of =
            |person| usize::from(self.groups.first().is_some_and(|&first| person >= first));
        let group = group_of(person);
        let factor = |factor: &Option<Factor>| factor.as_ref().map_or(1.0, |f| f.at(group, tick));
        let susceptibility = self.susceptibility.get(person).unwrap_or(&1.0);

        let from = |other: usize| {
            if other == person {
                return 0.0;
            }
            let weight =
                self.timetable.as_ref().map_or(1.0, |rows| rows.weight(person, other, tick));
            let mut mixing = self.everyone / (people - 1) as f64;
            if self.within_group > 0.0 && group_of(other) == group {
                mixing += self.within_group / (self.groups[group] - 1) as f64;
            }
            let along_contacts = factor(&self.contact_factor) * contact_rate * weight;
            susceptibility * (along_contacts + factor(&self.mixing_factor) * mixing)
        };
        Exposure {
            outside: susceptibility * factor(&self.infection_factor),
            from_each: (0..people).map(from).collect(),
        }
    }

    /// Dotted keys, with time in days.
    pub fn toml(&self) -> String {
        let Self { groups, susceptibility, everyone, within_group, .. } = self;
        let mut text = format!(
            "time_unit = 'day'
            population.groups = {{ g0 = {}, g1 = {} }}
            population.susceptibility = {susceptibility:?}
            mixing.everyone = {everyone}
            mixing.within_group = {within_group}
            ",
            groups[0], groups[1]
        );
        if !self.uptake.is_empty() {
            writeln!(text, "population.uptake = {:?}", self.uptake).unwrap();
        }
        for (key, factor) in [
            ("population.infection_factor", &self.infection_factor),
            ("contacts.factor", &self.contact_factor),
            ("mixing.factor", &self.mixing_factor),
        ] {
            if let Some(factor) = factor {
                writeln!(text, "{key} = {}", factor.toml()).unwrap();
            }
        }
        if let Some(timetable) = &self.timetable {
            let repeat = if timetable.repeats { ", repeat = '2 days'" } else { "" };
            text += "contacts.file = 'rows.csv'\n";
            writeln!(
                text,
                "contacts.time = {{ column = 'time', unit = 'hour', duration = 24{repeat} }}"
            )
            .unwrap();
        }
        text
    }

    /// A line for `[simulation]`.
    pub fn first_cases_toml(&self) -> String {
        let mut text = String::new();
        let mut stages = self.first_cases.clone();
        stages.sort();
        for alike in stages.chunk_by(|a, b| a == b) {
            writeln!(text, "first_cases.s{} = {}", alike[0], alike.len()).unwrap();
        }
        text
    }
}
