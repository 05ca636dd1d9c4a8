//! Someone who follows the rules by hand, and knows nothing of who is infected.

use super::programme::{Programme, Rule};
use super::stays::{Move, Step};

/// Times that differ by less are the same.
pub const TIE: f64 = 1e-7;

#[derive(Clone)]
struct Chart {
    /// When the isolation ends, which may be never.
    isolated_until: Option<f64>,
    quarantined_until: Option<f64>,
    last_positive: f64,
    arrival: Option<f64>,
    last_turn: Option<f64>,
    by_rule: Vec<Entry>,
}

#[derive(Clone, Default)]
struct Entry {
    was_triggered: bool,
    waiting_since: Option<f64>,
    /// The times of the samples that count towards release.
    counted_samples: Vec<f64>,
    negatives: u32,
}

#[derive(Clone, Copy, PartialEq)]
enum Whom {
    Bed(usize),
    Group(usize),
    All,
}

/// A time at which samples will fall due, and for a series the last that it may have.
struct Reminder {
    rule: usize,
    whom: Whom,
    time: f64,
    end: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Listed {
    pub bed: usize,
    pub assay: usize,
    pub rule: Option<usize>,
    pub wait: f64,
}

pub struct Clerk<'a> {
    programme: &'a Programme,
    charts: Vec<Chart>,
    /// For each bed, the group that it is in or was last in.
    pub groups: Vec<usize>,
    pub is_present: Vec<bool>,
    reminders: Vec<Reminder>,
    /// For each rule, the group and time of every trigger.
    triggers: Vec<Vec<(usize, f64)>>,
    /// After a list, the samples of `[tests]` that it still has room for.
    pub room_left: usize,
}

fn ends_isolation(rule: &Rule) -> bool {
    rule.release_after.is_some() && rule.quarantine.is_none()
}

impl<'a> Clerk<'a> {
    pub fn new(programme: &'a Programme, start: f64) -> Self {
        let mut reminders = Vec::new();
        for (index, rule) in programme.rules.iter().enumerate().filter(|(_, r)| r.on.is_empty()) {
            let every = rule.every.unwrap();
            let mut time = rule.at[0] - 1000.0 * every;
            while time < start - TIE {
                time += every;
            }
            reminders.push(Reminder { rule: index, whom: Whom::All, time, end: f64::INFINITY });
        }
        Self {
            programme,
            charts: vec![Self::blank_chart(programme, None); programme.beds()],
            groups: (0..programme.beds()).map(|bed| programme.group_of(bed)).collect(),
            is_present: vec![programme.stays.is_none(); programme.beds()],
            reminders,
            triggers: vec![Vec::new(); programme.rules.len()],
            room_left: 0,
        }
    }

    fn blank_chart(programme: &Programme, arrival: Option<f64>) -> Chart {
        Chart {
            isolated_until: None,
            quarantined_until: None,
            last_positive: f64::NEG_INFINITY,
            arrival,
            last_turn: None,
            by_rule: vec![Entry::default(); programme.rules.len()],
        }
    }

    pub fn is_isolated(&self, bed: usize) -> bool {
        self.charts[bed].isolated_until.is_some()
    }

    pub fn is_labelled(&self, bed: usize) -> bool {
        self.is_isolated(bed) || self.charts[bed].quarantined_until.is_some()
    }

    /// When a label next ends by itself.
    pub fn next_end(&self) -> f64 {
        let ends = self.charts.iter().flat_map(|c| [c.isolated_until, c.quarantined_until]);
        ends.flatten().fold(f64::INFINITY, f64::min)
    }

    /// Does what the clock calls for up to `now`, but for the samples that fall due just then.
    pub fn advance(&mut self, now: f64) {
        self.end_labels_until(now + TIE);
        self.fall_due_until(now - TIE);
    }

    /// A move comes before all else that happens at its time.
    pub fn make_move(&mut self, Move { time, step, person, group }: Move) {
        self.end_labels_until(time - TIE);
        self.fall_due_until(time - TIE);
        self.groups[person] = group;
        self.is_present[person] = step != Step::Departure;
        match step {
            Step::Arrival => {
                self.charts[person].arrival = Some(time);
                self.trigger(time, person, "arrival", None);
            }
            Step::Transfer => self.trigger(time, person, "transfer", None),
            Step::Start | Step::Departure => {}
        }
    }

    fn end_labels_until(&mut self, limit: f64) {
        while self.next_end() <= limit {
            let end = self.next_end();
            self.fall_due_until(end - TIE);
            for bed in 0..self.charts.len() {
                if self.charts[bed].isolated_until == Some(end) {
                    self.end_isolation(bed);
                }
                self.charts[bed].quarantined_until.take_if(|until| *until == end);
            }
        }
    }

    pub fn arrival(&mut self, now: f64, bed: usize) {
        self.charts[bed] = Self::blank_chart(self.programme, Some(now));
        self.reminders.retain(|reminder| reminder.whom != Whom::Bed(bed));
        self.trigger(now, bed, "arrival", None);
    }

    pub fn report(&mut self, now: f64, bed: usize) {
        self.isolate(now, bed);
        self.trigger(now, bed, "symptoms", None);
    }

    pub fn result(&mut self, now: f64, bed: usize, assay: usize, sampled: f64, positive: bool) {
        for (index, rule) in self.programme.rules.iter().enumerate() {
            let entry = &mut self.charts[bed].by_rule[index];
            let is_own = entry.counted_samples.iter().any(|time| (time - sampled).abs() < TIE);
            if rule.test != Some(assay) || !is_own {
                continue;
            }
            entry.negatives = if positive { 0 } else { entry.negatives + 1 };
            if rule.release_after.is_some_and(|needed| entry.negatives >= needed) {
                if ends_isolation(rule) {
                    self.end_isolation(bed);
                } else {
                    self.charts[bed].quarantined_until = None;
                }
            }
        }
        if positive {
            self.charts[bed].last_positive = now;
            self.isolate(now, bed);
            self.trigger(now, bed, "positive", Some(assay));
        }
    }

    /// The rules' part of a round's list.
    pub fn list(&mut self, round: i64) -> Vec<Listed> {
        let Programme { rules, assays, places, interval, is_limited, .. } = self.programme;
        let now = round as f64 * interval;
        self.fall_due_until(now + TIE);

        let mut due = Vec::new();
        for (index, rule) in rules.iter().enumerate() {
            let first = due.len();
            for (bed, chart) in self.charts.iter_mut().enumerate() {
                let entry = &mut chart.by_rule[index];
                if !self.is_present[bed]
                    || (chart.isolated_until.is_some() && !ends_isolation(rule))
                {
                    entry.waiting_since = None;
                }
                if let Some(since) = entry.waiting_since {
                    let assay = rule.test.unwrap();
                    due.push(Listed { bed, assay, rule: Some(index), wait: now - since });
                }
            }
            due[first..].sort_by_key(|listed| (-listed.wait / TIE).round() as i64);
        }

        let share = places[round.rem_euclid(places.len() as i64) as usize];
        let capacity = if *is_limited || share == 0 { share } else { 1_000 };
        let count = |list: &[Listed], assay| list.iter().filter(|it| it.assay == assay).count();
        let pools = |list: &[Listed], assay: usize| count(list, assay).div_ceil(assays[assay].pool);
        let mut list: Vec<Listed> = Vec::new();
        for listed in due {
            if !list.iter().any(|other| (other.bed, other.assay) == (listed.bed, listed.assay)) {
                list.push(listed);
                if pools(&list, 0) + pools(&list, 1) > capacity {
                    list.pop();
                }
            }
        }
        self.room_left = (capacity - pools(&list, 1)) * assays[0].pool - count(&list, 0);
        list
    }

    /// Everyone whom the policy may add to a list, in the order of `rota`.
    pub fn turns(&self, list: &[Listed]) -> Vec<usize> {
        let mut beds: Vec<_> = (0..self.charts.len()).collect();
        beds.retain(|&bed| self.is_present[bed] && !self.is_isolated(bed));
        beds.retain(|&bed| list.iter().all(|listed| listed.bed != bed));
        let turn = |bed: usize| match (self.charts[bed].last_turn, self.charts[bed].arrival) {
            (None, Some(arrival)) => (0, arrival),
            (None, None) => (1, 0.0),
            (Some(last_turn), _) => (2, last_turn),
        };
        beds.sort_by(|&a, &b| turn(a).partial_cmp(&turn(b)).unwrap());
        beds
    }

    pub fn asked(&mut self, now: f64, Listed { bed, assay, .. }: Listed, is_given: bool) {
        let chart = &mut self.charts[bed];
        chart.last_turn = Some(now);
        for (rule, entry) in self.programme.rules.iter().zip(&mut chart.by_rule) {
            if rule.test == Some(assay) && entry.waiting_since.take().is_some() && is_given {
                entry.counted_samples.retain(|time| now - time < 10.0);
                entry.counted_samples.push(now);
            }
        }
    }

    fn isolate(&mut self, now: f64, bed: usize) {
        let length = self.programme.isolation_length.unwrap_or(f64::INFINITY);
        self.charts[bed].isolated_until.get_or_insert(now + length);
        self.charts[bed].quarantined_until = None;
    }

    fn end_isolation(&mut self, bed: usize) {
        self.charts[bed].isolated_until = None;
        for (index, rule) in self.programme.rules.iter().enumerate() {
            self.charts[bed].by_rule[index].was_triggered = false;
            if ends_isolation(rule) {
                self.charts[bed].by_rule[index] = Entry::default();
                self.reminders.retain(|it| (it.rule, it.whom) != (index, Whom::Bed(bed)));
            }
        }
    }

    fn trigger(&mut self, now: f64, bed: usize, what: &str, assay: Option<usize>) {
        let group = self.groups[bed];
        for (index, rule) in self.programme.rules.iter().enumerate() {
            if !rule.on.contains(&what)
                || (assay.is_some() && rule.of.is_some() && rule.of != assay)
            {
                continue;
            }
            let was_triggered = &mut self.charts[bed].by_rule[index].was_triggered;
            if ["positive", "symptoms"].contains(&what) && std::mem::replace(was_triggered, true) {
                continue;
            }
            if let Some((cases, within)) = rule.cases {
                let triggers = &mut self.triggers[index];
                triggers.retain(|(_, time)| now - time <= within + TIE);
                triggers.push((group, now));
                if triggers.iter().filter(|(other, _)| *other == group).count() < cases {
                    continue;
                }
            }
            let all_whom = match rule.who {
                "contacts" => (0..self.charts.len())
                    .filter(|&other| self.programme.are_contacts(bed, other))
                    .map(Whom::Bed)
                    .collect(),
                "group" => vec![Whom::Group(group)],
                "everyone" => vec![Whom::All],
                _ => vec![Whom::Bed(bed)],
            };
            for whom in all_whom {
                self.fire(now, index, whom);
            }
        }
    }

    fn fire(&mut self, now: f64, index: usize, whom: Whom) {
        let rule = &self.programme.rules[index];
        if let Some(length) = rule.quarantine {
            for bed in self.beds_of(rule, whom) {
                let chart = &mut self.charts[bed];
                chart.by_rule[index].negatives = 0;
                chart.by_rule[index].counted_samples.clear();
                if chart.isolated_until.is_none() {
                    let earlier = chart.quarantined_until.unwrap_or(now);
                    chart.quarantined_until = Some(earlier.max(now + length));
                }
            }
        }

        let end = now + rule.lasting.unwrap_or(f64::INFINITY);
        let series = self.reminders.iter_mut().find(|it| (it.rule, it.whom) == (index, whom));
        match series.filter(|_| rule.every.is_some()) {
            Some(series) => series.end = end,
            None => {
                let reminder = |at: &f64| Reminder { rule: index, whom, time: now + at, end };
                self.reminders.extend(rule.at.iter().map(reminder));
            }
        }
    }

    fn beds_of(&self, rule: &Rule, whom: Whom) -> Vec<usize> {
        let is_reached = |&bed: &usize| {
            let group = self.groups[bed];
            self.is_present[bed]
                && [Whom::Bed(bed), Whom::Group(group), Whom::All].contains(&whom)
                && rule.only_group.is_none_or(|only| only == group)
        };
        (0..self.charts.len()).filter(is_reached).collect()
    }

    fn fall_due_until(&mut self, limit: f64) {
        while let Some(position) = self.reminders.iter().position(|it| it.time <= limit) {
            let reminder = self.reminders.swap_remove(position);
            let rule = &self.programme.rules[reminder.rule];
            for bed in self.beds_of(rule, reminder.whom) {
                let chart = &mut self.charts[bed];
                if rule.exempt == 0.0 || reminder.time - chart.last_positive > rule.exempt - TIE {
                    let since = &mut chart.by_rule[reminder.rule].waiting_since;
                    *since = Some(since.unwrap_or(f64::INFINITY).min(reminder.time));
                }
            }
            if let Some(every) = rule.every
                && reminder.time + every <= reminder.end + TIE
            {
                self.reminders.push(Reminder { time: reminder.time + every, ..reminder });
            }
        }
    }
}
