//! Each person's advice, from the policy's labels and ranks and from their symptoms.

use super::cast::Cast;
use super::history::{History, Viewpoint};
use super::notes;
use super::priors::{self, Outside};
use super::reasons::{Advice, Grounds, WhyTested};
use super::replay::Replay;
use super::symptoms::{self, OpenSymptoms};
use crate::monitor::{Monitor, Note};
use crate::optimizer::PolicyKind;
use crate::programme::{Protocol, Purpose, Service};
use crate::scenario::{Point, StartKind};

use crate::text::short;
use crate::{Error, Result, limits};
use std::ops::Range;

/// One person who is there, before the samples of the list.
pub(crate) struct Standing {
    /// Among the scenario's people.
    pub person: usize,
    pub chance_infected: f64,
    pub advice: Advice,
    /// Whether the list before this one had them there, and isolated.
    pub was_isolated: bool,
    /// Their place on the list, from 1, and why.
    pub test: Option<(usize, WhyTested)>,
    pub last_sample: Option<f64>,
    /// Whether the latest sample that has a result is positive.
    pub last_result: Option<bool>,
    pub last_positive: Option<f64>,
    /// Whether a result is under way.
    pub is_awaited: bool,
}

#[derive(Default)]
pub(super) struct Advised {
    pub people: Vec<Standing>,
    pub notes: Vec<Note>,
}

pub(super) fn advise(
    point: &Point,
    view: &Viewpoint,
    cast: &Cast,
    monitor: &dyn Monitor,
) -> Result<Advised> {
    if cast.present == 0 {
        return Ok(Advised::default());
    }
    let rounds = replayed_rounds(point, view, cast)?;
    let mut model = point.assumed.restricted_to(&cast.people);
    let ruled_out = priors::allow_infection(&mut model, &cast.histories);
    let purpose = Purpose::Replay { present: cast.present };
    let chooser = point.policy.kind.chooser().expect("the policy makes lists");
    let lists = &Protocol::new(
        &crate::model::AssumedModel::new(model),
        &point.goal,
        point.outbreak().as_ref(),
        point.policy.rounds.clone(),
        chooser,
        purpose,
    );
    let outside = |(who, history)| Outside::of(lists, who, history, point.names_arriving_infected);
    let outside: Vec<_> = cast.histories.iter().enumerate().map(outside).collect();

    let adviser = Adviser { point, view, cast, lists };
    let previous = adviser.previous_list(&rounds);
    let mut were_isolated = vec![false; cast.present];
    let start = view.rounds.time(rounds.start);
    let mut replay = Replay::new(view, lists, &cast.histories, &outside, start);
    replay.run(rounds, monitor, |round, service| {
        if Some(round) == previous {
            were_isolated = adviser.isolated_at(view.rounds.time(round), service);
        }
    })?;
    let ranked = replay.service.ranked(view.time);
    let standing = |(who, was_isolated)| adviser.standing(&replay, who, was_isolated);
    let mut people: Vec<_> = were_isolated.into_iter().enumerate().map(standing).collect();
    let waiting = adviser.choose_tests(&mut people, ranked);

    let overruled = outside.iter().filter(|outside| outside.is_overruled).count();
    let mut notes = Vec::from_iter(notes::of_risk_ruled_out(ruled_out));
    notes.extend(notes::of_overruled_arrivals(overruled));
    notes.extend(notes::of_symptoms(point, cast, waiting));
    notes.extend(lists.note.clone().map(Note::info));
    Ok(Advised { people, notes })
}

/// From the first row that bears on the list, up to the list's own round.
fn replayed_rounds(point: &Point, view: &Viewpoint, cast: &Cast) -> Result<Range<i64>> {
    let first_rows = cast.histories.iter().map(|history| history.first_seen);
    let mut begin = first_rows.fold(view.time, f64::min);
    if point.simulation.start == StartKind::Healthy && !view.clock().has_dates() {
        begin = begin.min(0.0);
    }
    let rounds = view.rounds.last_until(begin)..view.rounds.first_from(view.time);
    let work = (rounds.end as f64 - rounds.start as f64) * (cast.people.len() + 20) as f64;
    if work > limits::REPLAYED {
        return Err(Error::input(format!(
            "the records span {} people times rounds, over the limit of 5e9; if their times are \
             dates, set records.date_format, and otherwise leave out the oldest, or raise \
             policy.interval",
            short(work)
        )));
    }
    Ok(rounds)
}

struct Adviser<'a> {
    point: &'a Point,
    view: &'a Viewpoint<'a>,
    cast: &'a Cast<'a>,
    lists: &'a Protocol,
}

impl Adviser<'_> {
    fn present(&self) -> impl Iterator<Item = (usize, &History)> {
        self.cast.histories[..self.cast.present].iter().enumerate()
    }

    /// The round of the last list that was made before the newest results, against which changes
    /// are told. The first round had no records to make one from.
    fn previous_list(&self, replayed: &Range<i64>) -> Option<i64> {
        let rounds = self.view.rounds;
        let results = self.present().filter_map(|(_, history)| history.newest_result);
        let end = replayed.end.min(rounds.last_until(results.reduce(f64::max)?) + 1);
        (replayed.start + 1..end).rfind(|&round| rounds.capacity(round, self.lists.budget) > 0)
    }

    /// Whether the list of an earlier time had each person there, and isolated.
    fn isolated_at(&self, time: f64, service: &Service) -> Vec<bool> {
        let was_isolated = |(who, history): (usize, &History)| {
            let record = &service.records[who];
            // That list was made from the rows before its time.
            let was_known = history.first_seen < time || !self.point.are_people_from_records;
            let was_there = !record.is_absent && record.arrival != time;
            let was_labelled = service.due_label(who, time) && record.last_report != time;
            was_known && was_there && (was_labelled || self.symptoms(who, time, time).is_some())
        };
        self.present().map(was_isolated).collect()
    }

    fn symptoms(&self, who: usize, now: f64, cutoff: f64) -> Option<OpenSymptoms> {
        let duration = symptoms::duration(&self.lists.model, who, self.view.rounds.interval);
        symptoms::open(&self.cast.histories[who], self.view.clock(), duration, now, cutoff)
    }

    /// A history holds only what the list may use, so it needs no cutoff.
    fn symptoms_today(&self, who: usize) -> Option<OpenSymptoms> {
        self.symptoms(who, self.view.time, f64::INFINITY)
    }

    fn standing(&self, replay: &Replay, who: usize, was_isolated: bool) -> Standing {
        let history = &self.cast.histories[who];
        let grounds = Grounds {
            model: &self.lists.model,
            who,
            history,
            clock: self.view.clock(),
            now: self.view.time,
            chance_infected: replay.service.chance_infected(who).unwrap_or(f64::NAN),
            labelled: replay.service.due_label(who, self.view.time),
            has_open_symptoms: self.symptoms_today(who).is_some(),
            isolation: replay.isolations[who],
        };
        Standing {
            person: self.cast.people[who],
            chance_infected: grounds.chance_infected,
            advice: grounds.advice(),
            was_isolated,
            test: None,
            last_sample: history.samples.last().map(|sample| sample.recorded),
            last_result: history.last_result(),
            last_positive: history.last(true).map(|sample| sample.recorded),
            is_awaited: history.under_way().next().is_some(),
        }
    }

    /// Gives the round's tests to those with symptoms, the newest first, and then in the policy's
    /// order. Returns how many with symptoms are left without.
    fn choose_tests(&self, people: &mut [Standing], ranked: Vec<usize>) -> usize {
        let needs_test = |who: &usize| {
            self.symptoms_today(*who).is_some_and(|open| !open.is_awaited && !open.is_confirmed)
        };
        let mut urgent: Vec<_> = (0..people.len()).filter(needs_test).collect();
        let onset = |who: usize| self.cast.histories[who].symptoms.last().copied().unwrap_or(0.0);
        urgent.sort_by(|&a, &b| onset(b).total_cmp(&onset(a)));

        let was_just_sampled = |who: usize| {
            self.cast.histories[who].under_way().any(|sample| sample.taken >= self.view.time)
        };
        let others = ranked.into_iter().filter(|who| !needs_test(who) && !was_just_sampled(*who));
        let rounds = self.view.rounds;
        let capacity = rounds.capacity(rounds.last_until(self.view.time), self.lists.budget);
        let is_rota = self.point.policy.kind == PolicyKind::Rota;
        for (index, who) in urgent.iter().copied().chain(others).take(capacity).enumerate() {
            let by_policy = people[who].advice.why_tested(is_rota);
            let why = if index < urgent.len() { WhyTested::Symptoms } else { by_policy };
            people[who].test = Some((index + 1, why));
        }
        urgent.len().saturating_sub(capacity)
    }
}
