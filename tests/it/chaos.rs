//! `next` on seeded chaotic histories of admissions, transfers, results and symptoms.

use crate::support::{Row, Sandbox};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use rayon::prelude::*;
use std::collections::BTreeMap;

const DAY: i64 = 1_440;
/// The minutes of March 2026 in which the wards have their rows.
const MINUTES: std::ops::Range<i64> = DAY..25 * DAY;
/// The day of the list, from 0, after every report.
const TODAY: i64 = 29;

#[derive(Clone)]
struct Event {
    person: String,
    minute: i64,
    word: &'static str,
    /// When a result came back.
    reported: Option<i64>,
}

#[derive(Clone)]
struct Ward {
    infection_rate: f64,
    recovery_rate: f64,
    arriving_infected: Option<f64>,
    false_negative: f64,
    false_positive: f64,
    delay: i64,
    /// The rest of the scenario.
    keys: String,
    events: Vec<Event>,
}

fn pick<T: Copy>(random: &mut Random, values: &[T]) -> T {
    values[random.random_range(..values.len())]
}

impl Ward {
    /// With `is_sloppy`, rows may have only a date, and the scenario may be sure of a prior.
    fn new(random: &mut Random, is_sloppy: bool) -> Self {
        let words = ["admitted", "discharged", "positive", "negative", "negative", "symptoms"];
        let mut events = Vec::new();
        for person in 0..6 {
            for _ in 0..random.random_range(1..10) {
                let word = if random.random_bool(0.1) { "pending" } else { pick(random, &words) };
                // Rows crowd into a few days, so that they meet.
                let minute = pick(random, &[1, 2, 3, 9, 10, 20, 23, 24]) * DAY;
                let is_timed = !is_sloppy || random.random_bool(0.5);
                let minute = minute + if is_timed { random.random_range(1..DAY) } else { 0 };
                let reported =
                    random.random_bool(0.5).then(|| minute + random.random_range(0..4 * DAY));
                events.push(Event { person: format!("p{person}"), minute, word, reported });
            }
        }
        events.push(Event {
            person: "first".into(),
            minute: DAY + 1,
            word: "negative",
            reported: None,
        });
        let zero = |usual: f64| if is_sloppy { 0.0 } else { usual };
        let keys = format!(
            "policy = {{ kind = '{}', budget = {}, theta = {} }}\n{}",
            pick(random, &["adaptive", "adaptive", "rota"]),
            pick(random, &[1, 3, 7]),
            pick(random, &[0.5, 0.8, 0.95]),
            pick(random, &["", "", "isolation.length = 5"]),
        );
        Self {
            infection_rate: pick(random, &[0.00015, 0.003, 0.03, zero(0.01)]),
            recovery_rate: pick(random, &[0.003, 0.02, 0.2]),
            arriving_infected: pick(random, &[None, Some(0.03), Some(0.3), Some(zero(0.1))]),
            false_negative: pick(random, &[0.0, 0.1, 0.3]),
            false_positive: pick(random, &[0.0, 0.002, 0.05]),
            delay: pick(random, &[0, 1, 2]),
            keys,
            events,
        }
    }

    fn with(&self, rows: &[(&str, i64, &'static str)]) -> Self {
        let event = |&(person, minute, word): &(&str, _, _)| Event {
            person: person.into(),
            minute,
            word,
            reported: None,
        };
        let events = self.events.iter().cloned().chain(rows.iter().map(event)).collect();
        Self { events, ..self.clone() }
    }

    fn scenario(&self) -> String {
        let arriving = self.arriving_infected.map(|share| format!(", arriving_infected = {share}"));
        format!(
            "records = {{ file = 'r.csv', columns.reported = 'back' }}
            population = {{ infection_rate = {}, recovery_rate = {}{} }}
            tests = {{ false_negative = {}, false_positive = {}, delay = {} }}
            {}",
            self.infection_rate,
            self.recovery_rate,
            arriving.unwrap_or_default(),
            self.false_negative,
            self.false_positive,
            self.delay,
            self.keys
        )
    }

    fn records(&self) -> String {
        let row = |event: &Event| {
            let back = event.reported.filter(|_| event.result().is_some()).map(timestamp);
            let time = timestamp(event.minute);
            format!("{},{time},{},{}\n", event.person, event.word, back.unwrap_or_default())
        };
        "id,date,result,back\n".to_owned() + &self.events.iter().map(row).collect::<String>()
    }

    fn list(&self, day: i64) -> List {
        let sandbox = Sandbox::with(&self.scenario());
        sandbox.write("r.csv", self.records());
        let out = sandbox.ok(&format!("next s.toml --threads 1 --on {}", timestamp(day * DAY))).out;
        let rows = sandbox.table("results/s/next.csv").into_iter();
        let people = rows.map(|row| (row.text("person").to_owned(), row)).collect();
        List { people, out, input: format!("{}\n{}", self.scenario(), self.records()) }
    }

    /// One person's rows, in order of time.
    fn history(&self, person: &str) -> Vec<&Event> {
        let mut events: Vec<_> =
            self.events.iter().filter(|event| event.person == person).collect();
        events.sort_by_key(|event| (event.minute, event.word));
        events
    }

    /// A plain forward filter over the rows that were known by `day`. `None` if they are away.
    fn exact_chance(&self, person: &str, day: i64) -> Option<f64> {
        let now = day * DAY;
        let mut history = self.history(person);
        let first_move = history.iter().find(|event| event.is_move());
        let arrives = first_move.is_some_and(|event| event.word == "admitted");
        let is_hidden = first_move.is_some_and(|event| event.minute > now);
        let mut is_there = !arrives || is_hidden && history[0].minute < now;
        let long_run = self.infection_rate / (self.infection_rate + self.recovery_rate);
        let outside = self.arriving_infected.unwrap_or(long_run);
        let mut chance = if is_there { long_run } else { outside };
        let mut time = history[0].minute.min(now);
        let relaxed = |chance: f64, is_there: bool, minutes: i64| {
            let share = if is_there { long_run } else { outside };
            let speed = self.recovery_rate / (1.0 - share);
            share + (chance - share) * (-speed * minutes as f64 / DAY as f64).exp()
        };
        let returns_soon = |left: &Event| {
            let soon = left.minute..=left.minute + DAY / 4;
            let is_return =
                |event: &&Event| event.word == "admitted" && soon.contains(&event.minute);
            self.history(person).iter().any(is_return)
        };
        history.retain(|event| event.minute < now);
        for event in history {
            chance = relaxed(chance, is_there, event.minute - time);
            time = event.minute;
            let back = event.reported.unwrap_or(event.minute + self.delay * DAY);
            if let Some(positive) = event.result().filter(|_| back <= now) {
                let [if_infected, if_healthy] = [1.0 - self.false_negative, self.false_positive]
                    .map(|chance| if positive { chance } else { 1.0 - chance });
                chance =
                    chance * if_infected / (chance * if_infected + (1.0 - chance) * if_healthy);
            } else if event.is_move() {
                is_there = event.word == "admitted" || is_there && returns_soon(event);
            }
        }
        is_there.then(|| relaxed(chance, true, now - time))
    }
}

impl Event {
    fn result(&self) -> Option<bool> {
        ["positive", "negative"].contains(&self.word).then_some(self.word == "positive")
    }

    fn is_move(&self) -> bool {
        ["admitted", "discharged"].contains(&self.word)
    }
}

fn timestamp(minute: i64) -> String {
    let date = format!("2026-03-{:02}", 1 + minute / DAY);
    let time = minute % DAY;
    if time == 0 { date } else { format!("{date}T{:02}:{:02}", time / 60, time % 60) }
}

struct List {
    people: BTreeMap<String, Row>,
    out: String,
    /// For a failure's message.
    input: String,
}

impl List {
    fn is_isolated(&self, person: &str) -> bool {
        self.people.get(person).is_some_and(|row| row.text("label") == "infected")
    }

    /// The lines before the first table.
    fn opening(&self) -> &str {
        self.out.split("\n\n").find(|part| part.starts_with("For ")).unwrap()
    }

    /// All but the alerts, which go by those who have left too.
    fn advice(&self) -> &str {
        self.out.split_once("\n\nFor ").unwrap().1
    }

    fn under(&self, heading: &str) -> Vec<&str> {
        let table = self.out.split("\n\n").find(|part| part.starts_with(heading)).unwrap_or("");
        let rows =
            table.lines().skip(3).filter(|line| line.starts_with("  ") && !line.starts_with("   "));
        rows.filter_map(|line| line.split_whitespace().next()).collect()
    }
}

fn for_each_ward(count: u64, is_sloppy: bool, check: impl Fn(&Ward, &mut Random) -> usize + Sync) {
    let checked = (0..count).into_par_iter().map(|seed| {
        let mut random = Random::seed_from_u64(seed);
        check(&Ward::new(&mut random, is_sloppy), &mut random)
    });
    let checked: usize = checked.sum();
    assert!(checked >= count as usize / 3, "only {checked} cases were met");
}

#[test]
fn chances_are_those_of_a_plain_filter_through_stays_and_late_results() {
    for_each_ward(100, false, |ward, random| {
        let day = pick(random, &[3, 11, 12, 22, TODAY, TODAY]);
        let list = ward.list(day);
        for person in (0..6).map(|person| format!("p{person}")) {
            let listed = list.people.get(&person).map(|row| row.number("chance_infected"));
            let exact = ward.exact_chance(&person, day);
            let agrees = match (listed, exact) {
                (Some(listed), Some(exact)) => (listed / exact - 1.0).abs() < 1e-7,
                _ => listed == exact,
            };
            assert!(agrees, "{person} on {day}: {listed:?}, not {exact:?}\n{}", list.input);
        }
        list.people.len() - 1
    });
}

#[test]
fn every_latest_positive_is_isolated_or_named() {
    for_each_ward(150, true, |ward, random| {
        // One more positive, so that most wards have a latest one to lose.
        let person = format!("p{}", random.random_range(0..6));
        let ward = &ward.with(&[(&person, 25 * DAY, "positive")]);
        let list = ward.list(pick(random, &[28, TODAY]));
        let mut named = 0;
        for (person, row) in &list.people {
            let history = ward.history(person);
            let last_positive = history.iter().rfind(|event| event.word == "positive");
            let expected = last_positive.map(|event| timestamp(event.minute).replace('T', " "));
            assert_eq!(row.text("last_positive"), expected.unwrap_or_default(), "{}", list.input);
            assert!(!row.text("reason").is_empty());
            let is_positive = history.iter().rev().find_map(|event| event.result()) == Some(true);
            if is_positive && !list.is_isolated(person) {
                let is_named = list.opening().contains(&format!(" {person} (positive 2026-03-"));
                assert!(is_named, "{person}\n{}\n{}", list.out, list.input);
                named += 1;
            }
        }
        named
    });
}

#[test]
fn fresh_symptoms_isolate_and_list_anyone() {
    for_each_ward(40, true, |ward, random| {
        let person = format!("p{}", random.random_range(0..6));
        let onset = 28 * DAY + pick(random, &[0, 1, 23 * 60]);
        let list = ward.with(&[(&person, onset, "symptoms")]).list(TODAY);
        let Some(row) = list.people.get(&person) else { return 0 };
        assert!(list.is_isolated(&person) && row.text("test") == "1", "{person}\n{}", list.input);
        1
    });
}

#[test]
fn a_further_positive_never_lowers_a_chance() {
    for_each_ward(120, true, |ward, random| {
        let day = pick(random, &[22, TODAY, TODAY]);
        let before = ward.list(day);
        // People have no contacts here, so everyone can get one at once.
        let mut minute = || {
            let near = ward.events[random.random_range(..ward.events.len())].minute;
            let anywhere = random.random_range(MINUTES);
            pick(random, &[near, near / DAY * DAY, anywhere])
        };
        let rows: Vec<_> = before.people.keys().map(|id| (&**id, minute(), "positive")).collect();
        let after = ward.with(&rows).list(day);
        for (person, row) in &before.people {
            let [old, new] = [row, &after.people[person]].map(|row| row.number("chance_infected"));
            assert!(
                new >= old * (1.0 - 1e-9),
                "{person} on {day}: {old} to {new}\n{}",
                after.input
            );
        }
        rows.len()
    });
}

#[test]
fn strangers_who_have_left_and_brief_transfers_change_nothing() {
    for_each_ward(100, true, |ward, random| {
        let before = ward.list(TODAY);
        let mut rows = Vec::new();
        for stranger in ["a", "p2x", "z"] {
            let from = random.random_range(0..27 * DAY);
            rows.extend([(stranger, from, "admitted"), (stranger, from + DAY, "discharged")]);
            rows.push((stranger, from + 60, pick(random, &["negative", "positive", "symptoms"])));
        }
        for person in before.people.keys() {
            // After the day of their last move, and on the day of an admission, they are there.
            let history = ward.history(person);
            let last_move = history.iter().rfind(|event| event.is_move());
            let since = last_move.map_or(0, |event| (event.minute / DAY + 1) * DAY);
            let later = random.random_range(since..27 * DAY);
            let admission = last_move.filter(|event| event.word == "admitted");
            let minute =
                pick(random, &[later, since, admission.map_or(later, |event| event.minute + 1)]);
            rows.extend([(&**person, minute, "discharged"), (person, minute + 1, "admitted")]);
        }
        let after = ward.with(&rows).list(TODAY);
        assert!(
            before.advice() == after.advice(),
            "{}\n{}\n{}",
            before.out,
            after.out,
            after.input
        );
        assert_eq!(before.people, after.people, "{}", after.input);
        before.people.len()
    });
}

#[test]
fn an_isolation_ends_only_for_those_whom_an_earlier_list_isolated() {
    for_each_ward(60, false, |ward, _| {
        // A later row, so that the earlier list hides what it did not know.
        let ward = &ward.with(&[("first", 28 * DAY, "void")]);
        let list = ward.list(TODAY);
        let ending = list.under("End isolation");
        if ending.is_empty() {
            return 0;
        }
        let results = ward.events.iter().filter(|event| event.result().is_some());
        let present = results.filter(|event| list.people.contains_key(&event.person));
        let earlier = ward.list(present.map(|event| event.minute / DAY).max().unwrap());
        for person in &ending {
            assert!(earlier.is_isolated(person), "{person}\n{}\n{}", list.out, list.input);
        }
        ending.len()
    });
}
