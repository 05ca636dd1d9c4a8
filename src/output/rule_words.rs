//! A programme's rules, said back in plain sentences for those who carry them out to confirm.

use super::wording::{capital, join_with_and, join_with_or};
use crate::model::{
    Assay, AssayId, DueTimes, Occasion, Reach, Rule, Sampling, Spell, TimeUnit, Trigger,
};
use crate::scenario::Point;
use crate::text::{brief, counted, trimmed};

/// A sentence names at most this many groups, or times.
const MAX_NAMED: usize = 8;

/// The words for the programme of one point.
#[derive(Clone, Copy)]
pub(super) struct RuleWords<'a> {
    point: &'a Point,
}

impl<'a> RuleWords<'a> {
    pub fn of(point: &'a Point) -> Self {
        Self { point }
    }

    /// The rule's name, and then what it says.
    pub fn named_rule(self, rule: &Rule) -> String {
        format!("{}: {}", in_quotes(&rule.name), self.rule(rule))
    }

    /// "When someone arrives, test them with “pcr” at once and on day 2."
    pub fn rule(self, rule: &Rule) -> String {
        let action = self.action(rule);
        let mut sentences = vec![match &rule.trigger {
            Some(trigger) => format!("When {}, {action}.", self.trigger(trigger)),
            None => capital(&action) + ".",
        }];
        if let Some(sampling) = &rule.sampling {
            sentences.extend(self.extension(rule, sampling));
            sentences.extend(self.exemption(sampling));
        }
        sentences.extend(release(rule));
        sentences.join(" ")
    }

    /// What begins and ends an isolation while rules are in force.
    pub fn isolation(self) -> String {
        let Point { truth, policy, .. } = self.point;
        let mut ends = Vec::new();
        if let Some(length) = truth.isolation.length.filter(|length| length.is_finite()) {
            let spread = if truth.isolation.spell == Spell::Fixed { "" } else { " on average" };
            ends.push(format!("after {}{spread}", self.duration(length)));
        }
        let releasing = policy.rules.iter().filter(|rule| rule.ends_isolation());
        let names: Vec<_> = releasing.map(|rule| in_quotes(&rule.name)).collect();
        if !names.is_empty() {
            ends.push(format!("when {} releases them", join_with_or(&names)));
        }
        if truth.people.iter().any(|person| person.turnover_rate > 0.0) {
            ends.push("when they leave".into());
        }

        let reports = if truth.illness.has_reports() { " or reports symptoms" } else { "" };
        let end = match ends.len() {
            0 => "Nothing ends that".into(),
            1 => format!("That ends only {}", ends[0]),
            _ => format!("That ends {}, whichever comes first", join_with_or(&ends)),
        };
        let tests = if names.is_empty() {
            "No one is tested in isolation"
        } else {
            "No other rule tests them meanwhile"
        };
        let across_stays =
            if truth.wards.is_some() { " It lasts from one stay to the next." } else { "" };
        format!("Anyone who tests positive{reports} is isolated. {end}.{across_stays} {tests}.")
    }

    /// `None` if the assay's samples are tested alone.
    pub fn pools(self, assay: &Assay) -> Option<String> {
        let size = assay.pooling.as_ref()?.size;
        let mut text = format!(
            "Samples for {} are tested in pools of {size}. If a pool is positive, each of its \
             samples is then tested alone",
            assay_name(assay)
        );
        if assay.delay > 0.0 {
            let longer = self.duration(2.0 * assay.delay);
            let usual = self.duration(assay.delay);
            text += &format!(", and their results take {longer} in place of {usual}");
        }
        Some(text + ".")
    }

    /// When samples are taken, and whose come first. `None` if the rules' times say it all.
    pub fn rounds(self) -> Option<String> {
        let Point { policy, goal, .. } = self.point;
        let pattern = &policy.rounds.pattern;
        let closed = (0..pattern.len()).filter(|&round| pattern[round] == 0.0);
        let closed: Vec<_> = closed.map(|round| (round + 1).to_string()).collect();
        let mut text =
            format!("Samples are taken in a round {}", self.every(policy.rounds.interval));
        if !closed.is_empty() {
            let which = match closed.len() {
                1 => format!("round {}", closed[0]),
                2..=MAX_NAMED => format!("rounds {}", join_with_and(&closed)),
                count => format!("{count} rounds"),
            };
            text += &format!(", except in {which} of every {}", pattern.len());
        }

        let sampling = policy.rules.iter().filter(|rule| rule.sampling.is_some());
        let names: Vec<_> = sampling.map(|rule| in_quotes(&rule.name)).collect();
        if goal.budget.is_some() && names.len() > 1 {
            text += &format!(". When tests are short, the order is {}", names.join(", "));
        }
        (!names.is_empty()).then(|| text + ".")
    }
}

/// The parts of a rule's sentence.
impl RuleWords<'_> {
    /// "someone tests positive by “pcr”, making at least 2 such cases within 7 days".
    fn trigger(self, trigger: &Trigger) -> String {
        let happens = |occasion: &Occasion| match (occasion, trigger.of) {
            (Occasion::Arrival, _) => "arrives".into(),
            (Occasion::Transfer, _) => "moves to another group".into(),
            (Occasion::Positive, None) => "tests positive".into(),
            (Occasion::Positive, Some(assay)) => format!("tests positive by {}", self.assay(assay)),
            (Occasion::Symptoms, _) => "reports symptoms".into(),
        };
        let occasions: Vec<_> = trigger.on.iter().map(happens).collect();
        let mut text = format!("someone {}", join_with_or(&occasions));
        if let Some(threshold) = trigger.threshold {
            let place = if self.point.roster.groups.is_some() { " in their group" } else { "" };
            let window = self.duration(threshold.within);
            text +=
                &format!(", making at least {} such cases{place} within {window}", threshold.cases);
        }
        text
    }

    /// "quarantine their contacts for 10 days, and test them with “pcr” on day 5".
    fn action(self, rule: &Rule) -> String {
        let whom = self.whom(rule);
        let tests = |whom: &str, sampling: &Sampling| {
            let when = self.times(rule, &sampling.times);
            format!("test {whom} with {} {when}", self.assay(sampling.assay))
        };
        let quarantine = |length: f64| format!("quarantine {whom} for {}", self.duration(length));
        match (rule.quarantine, &rule.sampling) {
            (Some(length), Some(sampling)) => {
                format!("{}, and {}", quarantine(length), tests("them", sampling))
            }
            (Some(length), None) => quarantine(length),
            (None, Some(sampling)) => tests(&whom, sampling),
            (None, None) => "do nothing".into(),
        }
    }

    fn whom(self, rule: &Rule) -> String {
        match (rule.reach, self.groups(rule)) {
            (Reach::Person, None) => "them".into(),
            (Reach::Person, Some(groups)) => format!("them, if they are in {groups},"),
            (Reach::Contacts, None) => "their contacts".into(),
            (Reach::Contacts, Some(groups)) => format!("their contacts in {groups}"),
            (Reach::Group, None) => "everyone in their group".into(),
            (Reach::Group, Some(groups)) => {
                format!("everyone in their group, if that is {groups},")
            }
            (Reach::Everyone, None) => "everyone".into(),
            (Reach::Everyone, Some(groups)) => format!("everyone in {groups}"),
        }
    }

    /// "“ICU” or “medical”". `None` for a rule that covers all.
    fn groups(self, rule: &Rule) -> Option<String> {
        let groups = rule.groups.as_ref()?;
        let known = self.point.groups_of_rules();
        let named = groups.iter().take(MAX_NAMED);
        let mut names: Vec<_> = named.map(|&group| in_quotes(known[group])).collect();
        if groups.len() > MAX_NAMED {
            names.push(counted(groups.len() - MAX_NAMED, "other group", "other groups"));
        }
        Some(join_with_or(&names))
    }

    fn times(self, rule: &Rule, times: &DueTimes) -> String {
        let (first, every) = match *times {
            DueTimes::At(ref times) => return self.moments(times),
            DueTimes::Series { first, every, until: _ } => (first, every),
        };
        if rule.trigger.is_none() {
            return self.routine(first % every, every);
        }

        let start = self.moment(first);
        let series = format!("{start} and then {}", self.every(every));
        match times.last() {
            Some(last) if last == first => start,
            Some(last) => format!("{series}, with the last test {}", self.moment(last)),
            None if rule.ends_isolation() => format!("{series} while they are isolated"),
            None => format!("{series}, without end"),
        }
    }

    /// "every 7 days: on day 2, on day 9 and so on".
    fn routine(self, phase: f64, every: f64) -> String {
        let rhythm = self.every(every);
        if phase == 0.0 {
            return rhythm;
        }
        format!("{rhythm}: {}, {} and so on", self.moment(phase), self.moment(phase + every))
    }

    /// A series that ends with an isolation cannot be triggered again before then.
    fn extension(self, rule: &Rule, sampling: &Sampling) -> Option<String> {
        let DueTimes::Series { until, .. } = sampling.times else { return None };
        let can_recur = rule.reach != Reach::Person || rule.is_on(Occasion::Transfer);
        (until.is_finite() && can_recur && sampling.times.count() > 1.0).then(|| {
            format!(
                "If it happens again meanwhile, keep that rhythm until {} after it last happened.",
                self.duration(until)
            )
        })
    }

    fn exemption(self, sampling: &Sampling) -> Option<String> {
        (sampling.exempt > 0.0).then(|| {
            let time = self.duration(sampling.exempt);
            format!("Do not test anyone whose last positive result came less than {time} ago.")
        })
    }

    fn assay(self, assay: AssayId) -> String {
        assay_name(self.point.truth.assay(assay))
    }
}

fn release(rule: &Rule) -> Option<String> {
    let results = match rule.release_after? {
        1 => "one of these tests is".into(),
        count => format!("{count} of these tests in a row are"),
    };
    let what = if rule.ends_isolation() { "their isolation" } else { "the quarantine early" };
    Some(format!("End {what} when {results} negative."))
}

/// Times. None is rounded as far as a result would be, since each is to be confirmed.
impl RuleWords<'_> {
    /// "14 days", "3.5 days" or "6 hours".
    fn duration(self, time: f64) -> String {
        let (count, noun) = match self.point.time_unit {
            None => (time, "time unit"),
            Some(own) => {
                let unit = plainest_unit(time, own);
                (time * own.per(unit), unit.name())
            }
        };
        let count = trimmed(count);
        let plural = if count == "1" { "" } else { "s" };
        format!("{count} {noun}{plural}")
    }

    fn every(self, interval: f64) -> String {
        let interval = self.duration(interval);
        format!("every {}", interval.strip_prefix("1 ").unwrap_or(&interval))
    }

    /// A time after the trigger: "at once", "on day 2" or "after 6 hours".
    fn moment(self, time: f64) -> String {
        match self.point.time_unit {
            _ if time == 0.0 => "at once".into(),
            Some(TimeUnit::Day) if is_whole(time) => format!("on day {}", trimmed(time)),
            Some(_) => format!("after {}", self.duration(time)),
            None => format!("at time {}", trimmed(time)),
        }
    }

    fn moments(self, times: &[f64]) -> String {
        let mut parts: Vec<_> =
            times.iter().take(MAX_NAMED).map(|&time| self.moment(time)).collect();
        if let Some(&last) = times.last().filter(|_| times.len() > MAX_NAMED) {
            let more = counted(times.len() - MAX_NAMED, "more time", "more times");
            parts.push(format!("{more}, the last {}", self.moment(last)));
        }
        join_with_and(&parts)
    }
}

/// The scenario's `own`, unless the time is an awkward fraction of it and whole in a smaller one.
fn plainest_unit(time: f64, own: TimeUnit) -> TimeUnit {
    if time >= 1.0 && is_whole(100.0 * time) {
        return own;
    }
    let suits = |&unit: &TimeUnit| own.per(unit) > 1.0 && is_whole(time * own.per(unit));
    [TimeUnit::Day, TimeUnit::Hour].into_iter().find(suits).unwrap_or(own)
}

fn is_whole(number: f64) -> bool {
    (number - number.round()).abs() <= 1e-9 * number
}

fn assay_name(assay: &Assay) -> String {
    if *assay.name == *Assay::DEFAULT_NAME {
        "the usual test".into()
    } else {
        in_quotes(&assay.name)
    }
}

fn in_quotes(name: &str) -> String {
    format!("“{}”", brief(name))
}
