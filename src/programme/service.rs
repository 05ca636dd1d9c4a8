//! What a health service has observed, and the lists and labels that follow from it.
//!
//! A round is [`Service::choose`], then each sample and any instant result, then [`Service::relabel`].

use super::adaptive::Judge;
use super::{Chooser, ListPolicy, Protocol, View};
use crate::belief::Evidence;
use crate::model::Model;
use crate::numeric::ordered_bits;
use crate::{Error, Result};

/// What is known of whoever has one place. A time is NaN until there is one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Record {
    pub labelled: bool,
    pub last_sample: f64,
    /// That of the latest sample that has one.
    pub last_result: Option<bool>,
    /// When that sample was taken.
    last_answered: f64,
    pub pending: u32,
    pub last_report: f64,
    pub arrival: f64,
    /// Only in records can someone be away.
    pub is_absent: bool,
    /// Whether a positive result has come that no label has been decided on.
    is_suspected: bool,
}

impl Record {
    const BLANK: Self = Self {
        labelled: false,
        last_sample: f64::NAN,
        last_result: None,
        last_answered: f64::NEG_INFINITY,
        pending: 0,
        last_report: f64::NAN,
        arrival: f64::NAN,
        is_absent: false,
        is_suspected: false,
    };

    pub(super) fn is_testable(&self, model: &Model) -> bool {
        !self.is_absent && !self.is_held(model)
    }

    /// In an isolation that only time can end.
    fn is_held(&self, model: &Model) -> bool {
        self.labelled && model.isolation.length.is_some()
    }
}

pub(crate) struct Service<'a> {
    lists: &'a Protocol,
    pub records: Vec<Record>,
    judge: Option<Box<dyn Judge + 'a>>,
    /// Those who may have become suspected since the last round.
    suspects: Vec<usize>,
    /// Results that the judge has yet to hear of, since it is faster with many at once.
    unheard: Vec<Evidence>,
    /// When every belief was last brought up to date.
    surveyed: f64,
}

impl<'a> Service<'a> {
    /// Nothing has been observed by `time`, and everyone is labelled healthy.
    pub fn new(lists: &'a Protocol, time: f64) -> Self {
        let judge = lists.prepared.as_ref().map(|prepared| prepared.judge(&lists.model, time));
        Self {
            lists,
            records: vec![Record::BLANK; lists.model.people.len()],
            judge,
            suspects: Vec::new(),
            unheard: Vec::new(),
            surveyed: f64::NAN,
        }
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
            keys.select_nth_unstable(capacity);
            keys.truncate(capacity);
        }
        let mut list: Vec<_> = keys.into_iter().map(person).collect();
        list.sort_unstable();
        Ok(list)
    }

    /// Everyone who can be tested, with the most urgent first.
    pub fn ranked(&mut self, now: f64) -> Vec<usize> {
        let mut keys = self.priorities(now);
        keys.sort_unstable();
        keys.into_iter().map(person).collect()
    }

    /// A key for everyone who can be tested. The least comes first, and its last 32 bits are the person.
    fn priorities(&mut self, now: f64) -> Vec<u128> {
        let model = &self.lists.model;
        let key = |class: u8, order: f64, who: usize| {
            u128::from(class) << 96
                | u128::from(ordered_bits(order) as u64 ^ 1 << 63) << 32
                | who as u128
        };
        self.judge();
        self.surveyed = now;
        let worths = self.judge.as_mut().map_or(&[][..], |judge| judge.survey(now));
        let testable =
            self.records.iter().enumerate().filter(|(_, record)| record.is_testable(model));
        let mut keys = Vec::with_capacity(self.records.len());
        testable.for_each(|(who, record)| {
            keys.push(match worths.get(who) {
                Some(worth) => key(0, -worth, who),
                None if record.last_sample.is_nan() && !record.arrival.is_nan() => {
                    key(0, record.arrival, who)
                }
                None => key(1, record.last_sample.max(f64::NEG_INFINITY), who),
            })
        });
        // A test is wasted on someone whom this round's labels will hold in a timed isolation.
        for &who in self.suspects.iter().filter(|_| model.isolation.length.is_some()) {
            if let Ok(index) = keys.binary_search_by_key(&who, |&key| person(key))
                && self.due_label(who, now)
            {
                keys[index] |= 1 << 96;
            }
        }
        keys
    }

    fn ask(&mut self, policy: &dyn ListPolicy, round: i64) -> Result<Vec<usize>> {
        let Protocol { model, rounds, budget, .. } = self.lists;
        let (time, capacity) = (rounds.time(round), rounds.capacity(round, *budget));
        self.catch_up_all(time);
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
                "person {who}, who is in an isolation of set length; list only those who can be \
                 tested"
            )
        } else {
            return Ok(list);
        };
        Err(Error::input(format!("policy \"{}\" listed {problem}", policy.name())))
    }

    /// A sample is taken. Unless its result `is_late`, that must follow at once.
    pub fn sample(&mut self, who: usize, now: f64, is_late: bool) {
        self.records[who].last_sample = now;
        self.records[who].pending += 1;
        let is_current = now == self.surveyed;
        if is_late && let Some(judge) = self.judge() {
            if !is_current {
                judge.catch_up(who, now);
            }
            judge.await_result(who);
        }
    }

    /// A result arrives. Returns the person's label.
    pub fn result(&mut self, who: usize, now: f64, sampled: f64, positive: bool) -> bool {
        self.unheard.extend(self.judge.as_ref().map(|_| Evidence { who, sampled, positive }));
        let record = &mut self.records[who];
        record.pending -= 1;
        // Results in records may overtake each other. Among those of one time, a positive counts.
        let is_latest =
            sampled > record.last_answered || sampled == record.last_answered && positive;
        if is_latest {
            record.last_result = Some(positive);
            record.last_answered = sampled;
        }
        match self.lists.chooser {
            _ if record.is_held(&self.lists.model) => {}
            Chooser::Adaptive => {
                record.is_suspected |= positive;
                self.suspects.extend(positive.then_some(who));
                // In a round, the labels come last.
                if !self.lists.rounds.includes(now) {
                    self.catch_up(who, now);
                    self.reconsider(who, now);
                }
            }
            _ if is_latest || self.lists.model.isolation.length.is_some() => {
                self.label(who, positive)
            }
            _ => {}
        }
        self.records[who].labelled
    }

    pub fn report(&mut self, who: usize, now: f64) {
        self.catch_up(who, now);
        self.judge().into_iter().for_each(|judge| judge.report(who));
        self.records[who].last_report = now;
        self.label(who, true);
    }

    /// A timed isolation ends.
    pub fn release(&mut self, who: usize, now: f64) {
        self.catch_up(who, now);
        self.label(who, false);
    }

    /// A newcomer takes the place. Returns their label, which need not wait for a round.
    pub fn arrival(&mut self, who: usize, now: f64) -> bool {
        self.assume(who, now, self.lists.model.people[who].arriving_infected);
        self.records[who] = Record { arrival: now, ..Record::BLANK };
        let labelled = self.due_label(who, now);
        self.label(who, labelled);
        labelled
    }

    /// Starts a person's belief afresh, from this chance of infection.
    pub fn assume(&mut self, who: usize, now: f64, chance_infected: f64) {
        if let Some(judge) = self.judge() {
            judge.arrival(who, now, chance_infected);
        }
    }

    /// A person goes away, where they are infected at this rate. All that is known of them stays.
    pub fn leave(&mut self, who: usize, now: f64, infection_rate: f64) {
        self.records[who].is_absent = true;
        self.relocate(who, now, infection_rate);
    }

    /// A person comes, or comes back.
    pub fn admit(&mut self, who: usize, now: f64) {
        self.records[who].is_absent = false;
        self.records[who].arrival = now;
        self.relocate(who, now, self.lists.model.people[who].infection_rate);
        let labelled = self.due_label(who, now);
        self.label(who, labelled);
    }

    fn relocate(&mut self, who: usize, now: f64, infection_rate: f64) {
        self.catch_up(who, now);
        if let Some(judge) = self.judge() {
            judge.set_outside_rate(who, infection_rate);
        }
        self.label(who, self.records[who].labelled);
    }

    /// Ends a round, and returns those whose label it changes.
    pub fn relabel(&mut self, round: i64) -> Vec<usize> {
        let Protocol { model, rounds, chooser, .. } = self.lists;
        let (now, mut open) = (rounds.time(round), std::mem::take(&mut self.suspects));
        if !matches!(chooser, Chooser::Adaptive) {
            open.clear();
        } else if model.isolation.length.is_some() {
            // Only a new positive result can begin a timed isolation.
            open.sort_unstable();
            open.dedup();
        } else {
            open = (0..self.records.len()).collect();
        }
        if model.default_assay().delay == 0.0 {
            self.judge().into_iter().for_each(|judge| judge.catch_up_all(now));
        }
        open.retain(|&who| self.reconsider(who, now));
        if let Some(judge) = self.judge() {
            judge.spread(rounds.interval);
        }
        open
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
            None => record.last_report != now,
        };
        match (&self.lists.chooser, &self.judge) {
            (Chooser::Adaptive, Some(judge)) if is_open => {
                let was_just_sampled = now - record.last_sample < self.lists.rounds.interval;
                judge.calls_for_isolation(who, record.pending > 0 || was_just_sampled)
            }
            _ => record.labelled,
        }
    }

    /// Returns whether the label changes.
    fn reconsider(&mut self, who: usize, now: f64) -> bool {
        let labelled = self.due_label(who, now);
        self.records[who].is_suspected = false;
        let changes = labelled != self.records[who].labelled;
        if changes {
            self.label(who, labelled);
        }
        changes
    }

    fn label(&mut self, who: usize, labelled: bool) {
        self.records[who].labelled = labelled;
        let is_absent = self.records[who].is_absent;
        let kept = if is_absent { 0.0 } else { self.lists.model.isolation.contact_share(labelled) };
        if let Some(judge) = self.judge() {
            judge.isolate(who, labelled || is_absent, kept);
        }
    }

    /// Brings every belief up to `now`.
    pub fn catch_up_all(&mut self, now: f64) {
        self.surveyed = now;
        self.judge().into_iter().for_each(|judge| judge.catch_up_all(now));
    }

    /// The judge, once it has heard every result.
    fn judge(&mut self) -> Option<&mut (dyn Judge + 'a)> {
        let judge = self.judge.as_deref_mut()?;
        if !self.unheard.is_empty() {
            judge.results(&self.unheard);
            self.unheard.clear();
        }
        Some(judge)
    }

    fn catch_up(&mut self, who: usize, now: f64) {
        self.judge().into_iter().for_each(|judge| judge.catch_up(who, now));
    }
}

fn person(key: u128) -> usize {
    key as u32 as usize
}
