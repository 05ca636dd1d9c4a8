//! What a health service has observed, and the lists and labels that follow from it.
//!
//! A round is [`Service::choose`], then each sample and any instant result, then [`Service::relabel`].

use super::{Chooser, ListPolicy, Lists, View, adaptive::Judge};
use crate::model::Model;
use crate::numeric::rank;
use crate::{Error, Result};

/// What is known of whoever has one place.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Record {
    pub labelled: bool,
    pub last_sample: Option<f64>,
    pub last_result: Option<bool>,
    pub pending: u32,
    pub last_report: Option<f64>,
    pub arrival: Option<f64>,
    /// Only in records can a place be empty.
    pub is_absent: bool,
    /// Whether a positive result has come that no label has been decided on.
    is_suspected: bool,
}

impl Record {
    pub(super) fn is_testable(&self, model: &Model) -> bool {
        !self.is_absent && !self.is_held(model)
    }

    /// In an isolation that only time can end.
    fn is_held(&self, model: &Model) -> bool {
        self.labelled && model.isolation.length.is_some()
    }
}

pub(crate) struct Service<'a> {
    lists: &'a Lists,
    pub records: Vec<Record>,
    judge: Option<Box<dyn Judge + 'a>>,
}

impl<'a> Service<'a> {
    /// Nothing has been observed by `time`, and everyone is labelled healthy.
    pub fn new(lists: &'a Lists, time: f64) -> Self {
        let judge = lists.prepared.as_ref().map(|prepared| prepared.judge(&lists.model, time));
        Self { lists, records: vec![Record::default(); lists.model.people.len()], judge }
    }

    /// The people to sample in a round, in their order in the population.
    pub fn choose(&mut self, round: i64) -> Result<Vec<usize>> {
        if let Chooser::Custom(policy) = &self.lists.chooser {
            return self.ask(&**policy, round);
        }
        let (mut keys, capacity) = (
            self.priorities(self.lists.rounds.time(round)),
            self.lists.rounds.capacity(round, self.lists.budget),
        );
        if capacity < keys.len() {
            let first_left_out = *keys.clone().select_nth_unstable(capacity).1;
            keys.retain(|&key| key < first_left_out);
        }
        Ok(keys.into_iter().map(|key| key as u32 as usize).collect())
    }

    /// Everyone who can be tested, with the most urgent first.
    pub fn ranked(&mut self, now: f64) -> Vec<usize> {
        let mut keys = self.priorities(now);
        keys.sort_unstable();
        keys.into_iter().map(|key| key as u32 as usize).collect()
    }

    /// A key for everyone who can be tested. The least comes first, and its last 32 bits are the person.
    fn priorities(&mut self, now: f64) -> Vec<u128> {
        let model = &self.lists.model;
        let key = |class: u8, order: f64, who: usize| {
            u128::from(class) << 96 | u128::from(rank(order) as u64 ^ 1 << 63) << 32 | who as u128
        };
        let mut keys = Vec::with_capacity(self.records.len());
        for (who, record) in self.records.iter().enumerate() {
            if let Some(judge) = &mut self.judge {
                judge.catch_up(who, now, record.labelled);
            }
            keys.extend(record.is_testable(model).then(|| {
                match (&self.lists.chooser, &self.judge, record.last_sample, record.arrival) {
                    (Chooser::Adaptive, Some(judge), ..) => {
                        let is_about_to_be_held = record.is_suspected
                            && model.isolation.length.is_some()
                            && judge.calls_for_isolation(who);
                        key(is_about_to_be_held.into(), -judge.worth(who), who)
                    }
                    (.., None, Some(arrival)) => key(0, arrival, who),
                    (.., last_sample, _) => key(1, last_sample.unwrap_or(f64::NEG_INFINITY), who),
                }
            }));
        }
        keys
    }

    fn ask(&mut self, policy: &dyn ListPolicy, round: i64) -> Result<Vec<usize>> {
        let Lists { model, rounds, budget, .. } = self.lists;
        let (time, capacity) = (rounds.time(round), rounds.capacity(round, *budget));
        (0..self.records.len()).for_each(|who| self.catch_up(who, time));
        let (Some(judge), 1..) = (&self.judge, capacity) else { return Ok(Vec::new()) };
        let mut list = policy.list(&View {
            model,
            records: &self.records,
            judge: &**judge,
            time,
            capacity,
        })?;
        list.sort_unstable();
        let problem = if list.len() > capacity {
            format!("{} people for a round of {capacity} tests; keep to the capacity", list.len())
        } else if let Some(who) = list.last().filter(|&&who| who >= self.records.len()) {
            format!("person {who}, but the people are 0 to {}", self.records.len() - 1)
        } else if let Some(pair) = list.windows(2).find(|pair| pair[0] == pair[1]) {
            format!("person {} twice in one round; list each person once", pair[0])
        } else if let Some(who) = list.iter().find(|&&who| !self.records[who].is_testable(model)) {
            format!(
                "person {who}, who is in an isolation of set length; list only those who can be tested"
            )
        } else {
            return Ok(list);
        };
        Err(Error::input(format!("policy \"{}\" listed {problem}", policy.name())))
    }

    /// A sample is taken. Unless its result `is_late`, that must follow at once.
    pub fn sample(&mut self, who: usize, now: f64, is_late: bool) {
        self.catch_up(who, now);
        self.records[who].last_sample = Some(now);
        self.records[who].pending += 1;
        self.judge.iter_mut().filter(|_| is_late).for_each(|judge| judge.await_result(who));
    }

    /// A result arrives. Returns the person's label.
    pub fn result(&mut self, who: usize, now: f64, sampled: f64, positive: bool) -> bool {
        self.catch_up(who, now);
        self.judge.iter_mut().for_each(|judge| judge.result(who, sampled, positive));
        let record = &mut self.records[who];
        record.pending -= 1;
        record.last_result = Some(positive);
        match self.lists.chooser {
            _ if record.is_held(&self.lists.model) => {}
            Chooser::Adaptive => {
                record.is_suspected |= positive;
                // In a round, the labels come last.
                if !self.lists.rounds.includes(now) {
                    self.reconsider(who, now);
                }
            }
            _ => record.labelled = positive,
        }
        self.records[who].labelled
    }

    pub fn report(&mut self, who: usize, now: f64) {
        self.catch_up(who, now);
        self.judge.iter_mut().for_each(|judge| judge.report(who));
        (self.records[who].labelled, self.records[who].last_report) = (true, Some(now));
    }

    /// A timed isolation ends.
    pub fn release(&mut self, who: usize, now: f64) {
        self.catch_up(who, now);
        self.records[who].labelled = false;
    }

    pub fn arrival(&mut self, who: usize, now: f64) {
        let share = self.lists.model.people[who].arriving_infected;
        self.judge.iter_mut().for_each(|judge| judge.arrival(who, now, share));
        self.records[who] = Record { arrival: Some(now), ..Record::default() };
    }

    /// Ends a round, and returns those whose label it changes.
    pub fn relabel(&mut self, round: i64) -> Vec<usize> {
        let Lists { model, rounds, chooser, .. } = self.lists;
        let mut changed = Vec::new();
        for who in (0..self.records.len()).filter(|_| matches!(chooser, Chooser::Adaptive)) {
            // Under a timed isolation few labels are open, and instant results are all that is new.
            if model.isolation.length.is_none()
                || model.tests.delay == 0.0
                || self.records[who].is_suspected
            {
                self.catch_up(who, rounds.time(round));
                changed.extend(self.reconsider(who, rounds.time(round)).then_some(who));
            }
        }
        if let Some(judge) = &mut self.judge {
            judge.spread(rounds.interval, &self.records);
        }
        changed
    }

    pub fn chance_infected(&self, who: usize) -> Option<f64> {
        Some(self.judge.as_ref()?.chance_infected(who))
    }

    /// The label that a person would get now, if nothing more were learnt.
    pub fn due_label(&self, who: usize, now: f64) -> bool {
        let record = &self.records[who];
        // A timed isolation needs a new positive result, and only a later round may undo a report.
        let is_open = match self.lists.model.isolation.length {
            Some(_) => record.is_suspected && !record.labelled,
            None => record.last_report != Some(now),
        };
        match (&self.lists.chooser, &self.judge) {
            (Chooser::Adaptive, Some(judge)) if is_open => judge.calls_for_isolation(who),
            _ => record.labelled,
        }
    }

    /// Returns whether the label changes.
    fn reconsider(&mut self, who: usize, now: f64) -> bool {
        let labelled = self.due_label(who, now);
        self.records[who].is_suspected = false;
        std::mem::replace(&mut self.records[who].labelled, labelled) != labelled
    }

    pub fn catch_up(&mut self, who: usize, now: f64) {
        self.judge
            .iter_mut()
            .for_each(|judge| judge.catch_up(who, now, self.records[who].labelled));
    }
}
