//! `next`: today's list. The records are replayed, round by round, through the very `Service` that
//! the simulator drives.

use crate::input::{Clock, Entry, Finding, Records};
use crate::lists::{Lists, Record, Service};
use crate::monitor::{Monitor, Note};
use crate::numeric::rank;
use crate::scenario::{Point, StartKind};
use crate::study::Followed;
use crate::text::{counted, short};
use crate::{Error, Result, limits};
use std::collections::VecDeque;

/// A sample with no result is under way until this many rounds after it was due.
const PATIENCE: f64 = 3.0;

pub(crate) struct Today {
    pub point: Point,
    pub clock: Clock,
    pub time: f64,
    /// The people to sample, the most urgent first.
    pub list: Vec<usize>,
    pub people: Vec<Standing>,
    pub notes: Vec<Note>,
}

impl Today {
    /// Everyone who has arrived and not left.
    pub fn present(&self) -> impl Iterator<Item = (usize, &Standing)> {
        self.people.iter().enumerate().filter(|(_, standing)| !standing.record.is_absent)
    }
}

/// One person, before today's samples.
pub(crate) struct Standing {
    pub record: Record,
    pub chance_infected: f64,
    pub labelled: bool,
    /// On the list before this one.
    pub was_labelled: bool,
}

/// At one instant they happen in this order. A round's choice comes before its samples, and its labels after.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Action {
    Arrive,
    Report,
    /// With the rank of the sample's time.
    Receive {
        sampled: i64,
        positive: bool,
    },
    /// With the result if it comes at once.
    Sample(Option<bool>),
    Leave,
}

/// The list for the time `on`, or else for the first round after the records that has tests.
pub(crate) fn today(point: Point, on: Option<&str>, monitor: &dyn Monitor) -> Result<Today> {
    let missing = || {
        Error::input(
            "a list needs test records; add a section [records] with `file = \"results.csv\"`",
        )
    };
    let records = point.records.clone().ok_or_else(missing)?;
    let kind = point.policy.kind.name();
    let no_lists = || {
        Error::input(format!(
            "the `{kind}` policy gives rates and no list; set policy.kind to \"adaptive\" or \
             \"rota\""
        ))
    };
    let lists = Followed::Scenarios.lists(&point, true).ok_or_else(no_lists)?;
    let (rounds, [first, last]) = (&lists.rounds, records.span());
    let time = match on {
        Some(on) => rounds.snap(records.read_time(on)?),
        None => {
            let after = rounds.last_until(last) + 1;
            rounds.time(
                (after..after + 100_000)
                    .find(|&round| rounds.capacity(round, lists.budget) > 0)
                    .unwrap_or(after),
            )
        }
    };
    let is_from_zero =
        point.simulation.start == StartKind::Healthy && records.clock == Clock::Numbers;
    let begin = first.min(time).min(if is_from_zero { 0.0 } else { first });
    let replayed = rounds.last_until(begin)..rounds.first_from(time);
    let work =
        (replayed.end as f64 - replayed.start as f64) * (point.model.people.len() + 20) as f64;
    if work > limits::REPLAYED {
        return Err(Error::input(format!(
            "the records span {} people times rounds, over the limit of 5e9; leave out the \
             oldest, or raise policy.interval",
            short(work)
        )));
    }

    let histories = point.histories(&records);
    let mut replay =
        Replay::new(&lists, &histories, rounds.time(replayed.start), time, time > last);
    let mut before = vec![false; histories.len()];
    let results = records.entries.iter().filter(|entry| entry.finding.result().is_some());
    let newest =
        results.map(|entry| rounds.snap(entry.time)).fold(rounds.time(replayed.start), f64::max);
    monitor.expect(replayed.clone().count() as f64);
    for round in replayed.clone() {
        monitor.check()?;
        let now = rounds.time(round);
        replay.until(now, Action::Sample(None));
        replay.service.catch_up_all(now);
        // Changes are told against the last list that there was before the newest results.
        if now <= newest && (rounds.capacity(round, lists.budget) > 0 || round == replayed.start) {
            before
                .iter_mut()
                .enumerate()
                .for_each(|(who, label)| *label = replay.service.due_label(who, now));
        }
        replay.until(now, Action::Leave);
        replay.service.relabel(round).into_iter().for_each(|who| replay.time_isolation(who, now));
        monitor.advance(1.0);
    }
    replay.until(time.next_up(), Action::Arrive);

    let (mut service, round) = (replay.service, rounds.last_until(time));
    let mut list = service.ranked(time);
    list.truncate(rounds.capacity(round, lists.budget));
    let standing = |(who, was_labelled)| Standing {
        record: service.records[who],
        chance_infected: service.chance_infected(who).unwrap_or(f64::NAN),
        labelled: service.due_label(who, time),
        was_labelled,
    };
    let people: Vec<_> = before.into_iter().enumerate().map(standing).collect();
    let mut notes = warnings(&point, &people);
    let last_round = rounds.last_until(last);
    if on.is_none()
        && newest < rounds.time(last_round)
        && rounds.capacity(last_round, lists.budget) > 0
    {
        let day = records.clock.show(rounds.time(last_round));
        notes.push(Note::info(format!(
            "the records run into {day}, so this is the list after that one; for that one, add \
             --on '{day}'"
        )));
    }
    notes.extend(remarks(&lists, &records, &histories, time));
    Ok(Today { point, clock: records.clock, time, list, people, notes })
}

/// Reasons to distrust the list.
fn warnings(point: &Point, people: &[Standing]) -> Vec<Note> {
    let mut fitted = point.fit.iter().flat_map(|fit| &fit.fitted);
    let is_open = fitted
        .any(|fitted| fitted.quantity.is_rate() && (!fitted.is_known || fitted.ends[1].is_none()));
    let is_presumed_clear = people.iter().zip(&*point.model.people).any(|(standing, person)| {
        let Record { arrival, last_result, is_absent, .. } = standing.record;
        arrival.is_finite()
            && last_result.is_none()
            && !is_absent
            && person.arriving_infected == 0.0
    });
    let warnings = [
        is_open.then_some(
            "the records cannot tell the rates that this list rests on, so do not rely on it; \
             type rates from other studies, such as recovery_rate = \"0.07 per day\" for 14 days \
             of infection",
        ),
        is_presumed_clear.then_some(
            "newcomers are taken to arrive free of infection, so their chances start at 0; set \
             population.arriving_infected to the share who arrive infected",
        ),
    ];
    warnings.into_iter().flatten().map(Note::warning).collect()
}

fn remarks(lists: &Lists, records: &Records, histories: &[&[Entry]], time: f64) -> Vec<Note> {
    let is_staying = |history: &&[Entry]| Records::is_present(history, time);
    let listed =
        histories.iter().copied().filter(|history| !history.is_empty()).filter(is_staying).count();
    let strangers = records.histories().filter(is_staying).count() - listed;
    let has_symptoms = records.entries.iter().any(|entry| entry.finding == Finding::Symptoms);
    let notes = [
        lists.note.clone(),
        (strangers > 0).then(|| {
            format!(
                "{} not among the scenario's people, so left out",
                counted(strangers, "person with records is", "people with records are")
            )
        }),
        (has_symptoms && !lists.model.illness.has_reports()).then(|| {
            "symptoms label someone at once, but do not raise their chance of infection, since no \
             stage has a reporting_rate"
                .into()
        }),
    ];
    notes.into_iter().flatten().map(Note::info).collect()
}

struct Replay<'a> {
    lists: &'a Lists,
    service: Service<'a>,
    /// Each with its time, its person and the time of its sample, in order.
    actions: VecDeque<(f64, Action, usize, f64)>,
    /// The ends of timed isolations in order, and the one that holds for each person.
    releases: VecDeque<(f64, usize)>,
    release_of: Vec<f64>,
}

impl<'a> Replay<'a> {
    /// With `knows_all`, results that are not yet due by `today` arrive then.
    fn new(
        lists: &'a Lists,
        histories: &[&[Entry]],
        start: f64,
        today: f64,
        knows_all: bool,
    ) -> Self {
        let (rounds, delay, mut service, mut actions) =
            (&lists.rounds, lists.model.tests.delay, Service::new(lists, start), Vec::new());
        for (who, history) in
            histories.iter().enumerate().filter(|(_, history)| !history.is_empty())
        {
            if !Records::is_present(history, f64::NEG_INFINITY) {
                service.departure(who);
            }
            let moves = Records::moves(history);
            let mut add = |time: f64, action, sampled| {
                actions.push((rounds.snap(time), action, who, sampled))
            };
            moves.iter().for_each(|&(time, is_there)| {
                add(time, if is_there { Action::Arrive } else { Action::Leave }, time)
            });
            for &Entry { time, finding, .. } in *history {
                let (sampled, due) = (
                    rounds.snap(time),
                    if knows_all { today.min(time + delay) } else { time + delay },
                );
                let is_answered = || {
                    history
                        .iter()
                        .any(|other| other.time == time && other.finding.result().is_some())
                };
                match (finding, finding.result()) {
                    (Finding::Symptoms, _) => add(time, Action::Report, time),
                    _ if sampled >= today => {}
                    (_, Some(positive)) if delay == 0.0 => {
                        add(time, Action::Sample(Some(positive)), sampled)
                    }
                    (_, Some(positive)) => {
                        add(time, Action::Sample(None), sampled);
                        // An earlier stay's result is dropped, as the simulator drops it.
                        if !moves.iter().any(|&(at, is_there)| is_there && time < at && at <= due) {
                            add(due, Action::Receive { sampled: rank(sampled), positive }, sampled);
                        }
                    }
                    (Finding::Pending, _)
                        if today - time <= delay + PATIENCE * rounds.interval && !is_answered() =>
                    {
                        add(time, Action::Sample(None), sampled)
                    }
                    _ => {}
                }
            }
        }
        // Samples go by person, and one person's instant results in the order of the records.
        let phase = |action: Action| {
            if let Action::Sample(_) = action { Action::Sample(None) } else { action }
        };
        let order = |action: Action| {
            if let Action::Receive { sampled, .. } = action {
                Action::Receive { sampled, positive: false }
            } else {
                phase(action)
            }
        };
        actions.sort_by_key(|&(time, action, who, _)| (rank(time), order(action), who));
        Self {
            lists,
            service,
            actions: actions.into(),
            releases: VecDeque::new(),
            release_of: vec![f64::NAN; histories.len()],
        }
    }

    /// Does all that comes before the action `stop` at the time `end`.
    fn until(&mut self, end: f64, stop: Action) {
        loop {
            let next = self
                .actions
                .front()
                .filter(|&&(time, action, ..)| (time, action) < (end, stop))
                .copied();
            if let Some((time, who)) =
                self.releases.pop_front_if(|&mut (time, _)| time <= next.map_or(end, |next| next.0))
            {
                if self.release_of[who] == time {
                    self.release_of[who] = f64::NAN;
                    self.service.release(who, time);
                }
                continue;
            }
            let Some((now, action, who, sampled)) = next else { return };
            self.actions.pop_front();
            match action {
                Action::Arrive => {
                    self.release_of[who] = f64::NAN;
                    self.service.arrival(who, now);
                }
                Action::Report => self.service.report(who, now),
                Action::Sample(None) => self.service.sample(who, now, true),
                Action::Sample(Some(positive)) => {
                    self.service.sample(who, now, false);
                    self.service.result(who, now, now, positive);
                }
                Action::Receive { positive, .. } => {
                    _ = self.service.result(who, now, sampled, positive)
                }
                Action::Leave => self.service.departure(who),
            }
            self.time_isolation(who, now);
        }
    }

    /// Sets the end of an isolation that has just begun.
    fn time_isolation(&mut self, who: usize, now: f64) {
        if let Some(length) = self.lists.model.isolation.length
            && self.service.records[who].labelled
            && self.release_of[who].is_nan()
        {
            self.release_of[who] = self.lists.rounds.snap(now + length);
            self.releases.push_back((self.release_of[who], who));
        }
    }
}
