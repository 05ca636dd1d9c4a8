//! `run` on a hospital's stays: every table follows from the log, and the answer from the tables.

use crate::hospital::{Hospital, laboratory_export};
use crate::support::{Row, Sandbox};
use epilag::optimizer::{ListPolicy, Plan, Policy, Problem, View};
use epilag::{Metric, Scenario};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

const DAYS: f64 = 60.0;
const BINS: usize = 4;

const ILLNESS: &str = "
population.infection_rate = 0.01
population.arriving_infected = 0.15
population.uptake = 0.8
stages.latent = { mean = 2, infectiousness = 0 }
stages.ill = { mean = 12, reporting_rate = 0.05, infectiousness = 1.5 }
mixing.within_group = 0.15
tests = { false_negative = 0.2, false_positive = 0.03, delay = 2, cost = 5 }
isolation.leak = 0.3
costs = { isolation = 40, missed = 7, infection = 900 }
";
const RULES: &str = "
policy.kind = 'rules'
rules.admission = { on = 'arrival', quarantine = 2 }
rules.moved = { on = 'transfer', quarantine = 1 }
rules.weekly.every = 7
rules.clearance = { on = ['positive', 'symptoms'], at = 3, every = 3, release_after = 1 }
";

fn hospital(keys: &str) -> Sandbox {
    let hospital = Hospital::new(3, 8, DAYS as u32, 1);
    let window = hospital.window();
    let sandbox = Sandbox::with(&format!(
        "stays = {{ file = 'admissions.csv', window = {window} }}{ILLNESS}{keys}"
    ));
    sandbox.write("admissions.csv", hospital.admissions_export());
    sandbox
}

fn is_set(row: &Row, flag: &str) -> bool {
    row.number(flag) == 1.0
}

/// From one row of a person's log to their next, while they are there.
struct Spell<'a> {
    row: &'a Row,
    from: f64,
    to: f64,
    /// When their label became wrong in this stay, if it is.
    wrong_since: Option<f64>,
}

impl Spell<'_> {
    fn time_within(&self, from: f64, to: f64) -> f64 {
        (self.to.min(to) - self.from.max(from)).max(0.0)
    }

    /// Its mean value of a metric that is a share, or of Δ^s.
    fn value(&self, metric: &str) -> f64 {
        let infected = is_set(self.row, "infected");
        let label = is_set(self.row, "label");
        match metric {
            "infected" => infected.into(),
            "isolated" => label.into(),
            "missed" => (infected && !label).into(),
            "stale" => (!infected && label).into(),
            _ => self.wrong_since.map_or(0.0, |since| (self.from + self.to) / 2.0 - since),
        }
    }
}

/// One replication, with everything written.
struct Logged {
    sandbox: Sandbox,
    events: Vec<Row>,
}

impl Logged {
    fn new(keys: &str) -> Self {
        let sandbox = hospital(&format!(
            "{keys}
            contacts = {{ file = 'edges.csv', rate = 0.1 }}
            simulation.replications = 1
            output = {{ events = true, timeline = {BINS} }}"
        ));
        let mut edges = "source,target\n".to_owned();
        for (one, other) in Self::contacts(&sandbox) {
            writeln!(edges, "{one},{other}").unwrap();
        }
        sandbox.write("edges.csv", edges);
        sandbox.ok("run s.toml");
        Self { events: sandbox.table("results/s/events.csv"), sandbox }
    }

    /// Each person, and the next to be admitted.
    fn contacts(sandbox: &Sandbox) -> BTreeSet<(String, String)> {
        let rows = sandbox.table("admissions.csv");
        let ids = rows.windows(2).map(|pair| [0, 1].map(|nth| pair[nth].text("MRN").to_owned()));
        ids.filter(|[a, b]| a < b).map(|[a, b]| (a, b)).collect()
    }

    fn table(&self, name: &str) -> Vec<Row> {
        self.sandbox.table(&format!("results/s/{name}.csv"))
    }

    fn spells(&self) -> Vec<Spell<'_>> {
        let mut histories = BTreeMap::<_, Vec<_>>::new();
        for row in &self.events {
            histories.entry(row.text("person")).or_default().push(row);
        }
        let mut spells = Vec::new();
        for history in histories.values() {
            let mut wrong: Option<(bool, f64)> = None;
            for (index, &row) in history.iter().enumerate() {
                let from = row.number("time");
                let to = history.get(index + 1).map_or(DAYS, |next| next.number("time"));
                let infected = is_set(row, "infected");
                let is_present = !row.text("group").is_empty();
                let earlier = wrong.filter(|&(was_infected, _)| was_infected == infected);
                let is_wrong = is_present && infected != is_set(row, "label");
                wrong = is_wrong.then(|| earlier.unwrap_or((infected, from)));
                let wrong_since = wrong.map(|(_, since)| since);
                spells.extend(is_present.then_some(Spell { row, from, to, wrong_since }));
            }
        }
        spells
    }

    /// A metric of the rows that are `wanted`, from one time to another. `None` if the log does not
    /// give it.
    fn metric(
        &self,
        metric: &str,
        wanted: &dyn Fn(&Row) -> bool,
        from: f64,
        to: f64,
    ) -> Option<f64> {
        let mut spells = self.spells();
        spells.retain(|spell| wanted(spell.row));
        let total = |metric: &str| -> f64 {
            spells.iter().map(|spell| spell.time_within(from, to) * spell.value(metric)).sum()
        };
        let rate = |event: &str| {
            let rows = spells.iter().filter(|spell| (from..to).contains(&spell.from));
            rows.filter(|spell| spell.row.text("event") == event).count() as f64 / (to - from)
        };
        let present: f64 = spells.iter().map(|spell| spell.time_within(from, to)).sum();
        let has_samples = self.events.iter().any(|row| row.text("event") == "sample");
        match metric {
            "missed" | "stale" | "infected" | "isolated" => Some(total(metric) / present),
            "delta_s" if to - from == DAYS => Some(total(metric) / present),
            "infections" => Some(rate("infection")),
            "tests" if has_samples => Some(rate("sample")),
            "cost" if has_samples => {
                let of_time = (40.0 * total("isolated") + 7.0 * total("missed")) / (to - from);
                Some(of_time + 5.0 * rate("sample") + 900.0 * rate("infection"))
            }
            _ => None,
        }
    }

    fn check_tables(&self) {
        for row in self.table("summary") {
            assert_cell(&row, "simulated", self.metric(row.text("metric"), &|_| true, 0.0, DAYS));
        }
        for row in self.table("groups") {
            let is_there = |event: &Row| event.text("group") == row.text("group");
            assert_cell(&row, "simulated", self.metric(row.text("metric"), &is_there, 0.0, DAYS));
            let visits = self.events.iter().filter(|event| is_there(event));
            let visitors = BTreeSet::from_iter(visits.map(|event| event.text("person")));
            assert_cell(&row, "people", Some(visitors.len() as f64));
        }
        for row in self.table("people").iter().step_by(9) {
            let is_own = |event: &Row| event.text("person") == row.text("person");
            for metric in ["missed", "delta_s"] {
                let expected = self.metric(metric, &is_own, 0.0, DAYS);
                assert_cell(row, &format!("{metric}_simulated"), expected);
            }
        }
        for row in self.table("timeline") {
            let (from, to) = bin_of(&row);
            assert_cell(&row, "simulated", self.metric(row.text("metric"), &|_| true, from, to));
        }
        let spells = self.spells();
        for row in self.table("stages") {
            let (from, to) = bin_of(&row);
            let time = |spell: &Spell| spell.time_within(from, to);
            let in_stage = spells.iter().filter(|it| it.row.text("stage") == row.text("stage"));
            let share = in_stage.map(time).sum::<f64>() / spells.iter().map(time).sum::<f64>();
            assert_cell(&row, "simulated", Some(share));
        }
    }

    fn check_outcomes(&self) {
        let spells = self.spells();
        let total = |of: &dyn Fn(&Spell) -> f64| -> f64 {
            spells.iter().map(|spell| (spell.to - spell.from) * of(spell)).sum()
        };
        let is_ill = |spell: &Spell| f64::from(spell.row.text("stage") == "ill");
        let people = |event: Option<&str>| {
            let rows = spells.iter().map(|spell| spell.row);
            let rows = rows.filter(|row| event.is_none_or(|event| row.text("event") == event));
            BTreeSet::from_iter(rows.map(|row| row.text("person"))).len() as f64
        };
        for row in self.table("outcomes") {
            let expected = match row.text("outcome") {
                "attack_rate" => Some(people(Some("infection")) / people(None)),
                "infectiousness_isolated" => {
                    Some(total(&|spell| is_ill(spell) * spell.value("isolated")) / total(&is_ill))
                }
                name => name.strip_suffix("_time").map(|metric| total(&|it| it.value(metric))),
            };
            assert_cell(&row, "mean", expected);
        }

        for row in self.table("lags") {
            let wrong = spells.iter().filter(|spell| spell.value(row.text("kind")) == 1.0);
            let start =
                |it: &Spell| (it.row.text("person").to_owned(), it.wrong_since.map(f64::to_bits));
            let episodes = BTreeSet::from_iter(wrong.clone().map(start)).len();
            let unfinished = wrong.filter(|spell| spell.to == DAYS).count();
            assert_cell(&row, "unfinished", Some(unfinished as f64));
            assert_cell(&row, "episodes", Some((episodes - unfinished) as f64));
        }
    }

    fn check_spread(&self) {
        let spells = self.spells();
        let of_person =
            |id: &str| Vec::from_iter(spells.iter().filter(|it| it.row.text("person") == id));
        let contacts = Self::contacts(&self.sandbox);

        let mut together = 0.0;
        let mut both_infected = 0.0;
        for (one, other) in &contacts {
            for ours in of_person(one) {
                for theirs in of_person(other) {
                    let time = ours.time_within(theirs.from, theirs.to);
                    together += time;
                    both_infected += time * ours.value("infected") * theirs.value("infected");
                }
            }
        }
        let row = &self.sandbox.summary("both_infected")[0];
        assert_cell(row, "simulated", Some(both_infected / together));

        let passed_on =
            Vec::from_iter(self.events.iter().filter(|row| !row.text("source").is_empty()));
        assert!(passed_on.len() > 5);
        for row in passed_on {
            let time = row.number("time");
            let source = of_person(row.text("source"))
                .into_iter()
                .find(|it| (it.from..it.to).contains(&time));
            let source = source.unwrap_or_else(|| panic!("the source of {row:?} is away")).row;
            let [a, b] = [row, source].map(|row| row.text("person").to_owned());
            let are_contacts = contacts.contains(&(a.clone().min(b.clone()), a.max(b)));
            assert_eq!(source.text("stage"), "ill");
            assert!(are_contacts || source.text("group") == row.text("group"), "{row:?}");
        }
    }

    /// Only some things happen to those who are away.
    fn check_absences(&self) {
        let away = self.events.iter().filter(|row| row.text("group").is_empty());
        assert!(away.clone().all(|row| row.text("source").is_empty()));
        let events = BTreeSet::from_iter(away.map(|row| row.text("event")));
        assert!(["departure", "infection", "negative"].iter().all(|event| events.contains(event)));
        assert!(!["sample", "declined", "report"].iter().any(|event| events.contains(event)));
    }
}

fn bin_of(row: &Row) -> (f64, f64) {
    let half_width = DAYS / BINS as f64 / 2.0;
    (row.number("time") - half_width, row.number("time") + half_width)
}

#[track_caller]
fn assert_cell(row: &Row, column: &str, expected: Option<f64>) {
    let Some(expected) = expected else { return };
    let error = (row.number(column) - expected).abs();
    assert!(error <= 1e-9 * expected.max(1.0), "{column} of {row:?} should be {expected}");
}

#[test]
fn under_every_policy_the_tables_follow_from_the_log() {
    for policy in [
        RULES,
        "policy = { kind = 'rota', budget = 4 }\nisolation.length = 6",
        "policy = { kind = 'adaptive', budget = 4, theta = 0.6 }",
        "policy = { kind = 'fixed', screen_rate = 0.2, retest_rate = 0.3 }",
    ] {
        let logged = Logged::new(policy);
        logged.check_tables();
        logged.check_outcomes();
        logged.check_spread();
        logged.check_absences();
    }
}

#[test]
fn the_answer_is_in_a_hospitals_words_and_no_page_names_a_patient() {
    let logged = Logged::new(RULES);
    let bed_days: f64 = logged.spells().iter().map(|spell| spell.to - spell.from).sum();
    let acquisitions = logged.metric("infections", &|_| true, 0.0, DAYS).unwrap() * DAYS;

    let ran = logged.sandbox.ok("run s.toml --verify");
    let number_before = |words: &str| -> f64 {
        let before = ran.out.split_once(words).unwrap_or_else(|| panic!("{}", ran.out)).0;
        before.split_whitespace().last().unwrap().replace(',', "").parse().unwrap()
    };
    assert!((number_before("bed-days in 3 wards") - bed_days).abs() <= 0.5);
    let per_thousand = 1000.0 * acquisitions / bed_days;
    assert!((number_before("acquisitions per 1,000 bed-days") / per_thousand - 1.0).abs() < 0.01);
    assert!(ran.out.contains("From 2025-01-06 to 2025-03-07"), "{}", ran.out);
    assert!(ran.out.contains("from simulation alone") && !ran.out.contains("agrees"));
    for unfit in ["outbreak", "R0", "warm-up", "simulation.horizon"] {
        assert!(!(ran.out.clone() + &ran.err).contains(unfit), "{unfit}: {}{}", ran.out, ran.err);
    }

    let has_id = |text: &str| logged.events.iter().any(|row| text.contains(row.text("person")));
    let mut files = logged.sandbox.files("results/s");
    files.retain(|_, bytes| has_id(&String::from_utf8_lossy(bytes)));
    assert_eq!(Vec::from_iter(files.keys()), ["events.csv", "people.csv"]);
    assert!(!has_id(&ran.out));
}

#[test]
fn threads_shards_and_the_log_change_no_number() {
    let sandbox = hospital(
        "policy.budget = 3
        policy.screen_rate = 0.1
        policy.retest_rate = 0.1
        sweep.policy.kind = ['none', 'fixed', 'rota', 'adaptive']
        simulation.replications = 6
        output.timeline = 5",
    );
    sandbox.ok("run s.toml --out whole --threads 1");
    for shard in 1..=7 {
        sandbox.ok(&format!("run s.toml --shard {shard}/7 --threads 2"));
    }
    sandbox.ok("merge s.toml");
    assert!(sandbox.files("results") == sandbox.files("whole"));

    sandbox.ok("run s.toml --set output.events=true --set output.people=false");
    assert_eq!(sandbox.read("results/s/summary.csv"), sandbox.read("whole/s/summary.csv"));
}

#[test]
fn two_programmes_meet_the_same_luck() {
    let sandbox = hospital(&format!(
        "{RULES}
        sweep.policy.rules = [['admission', 'clearance'], ['admission', 'moved', 'clearance']]
        simulation.replications = 60"
    ));
    sandbox.ok("run s.toml");
    let alone = sandbox.summary("infections")[0].number("std_error");
    let differences = sandbox.table("results/s/differences.csv");
    let paired = differences.iter().find(|row| row.text("metric") == "infections").unwrap();
    // Unpaired, the difference would have 1.4 times the error of either.
    assert!(paired.number("std_error") < 0.5 * alone, "{paired:?} against {alone}");
}

#[test]
fn part_of_a_week_puts_no_service_over_its_budget() {
    // The window has nine Mondays in its 60 days.
    let sandbox =
        hospital("policy = { kind = 'rota', budget = 1, pattern = [1, 0, 0, 0, 0, 0, 0] }");
    let ran = sandbox.ok("run s.toml --set population.uptake=1");
    assert_eq!(sandbox.summary("tests")[0].number("simulated"), 63.0 / DAYS);
    assert!(!(ran.out + &ran.err).contains("over its budget"));
}

#[test]
fn a_ward_or_a_time_with_no_one_in_it_has_no_shares_and_costs_nothing() {
    let sandbox = Sandbox::with(&format!(
        "stays = {{ file = 'stays.csv', window = [0, 12] }}{ILLNESS}
        policy = {{ kind = 'rota', budget = 1 }}
        output.timeline = 3"
    ));
    sandbox.write("stays.csv", "id,ward,from,to\nx,old,-9,-5\nx,a,0,4\ny,a,1,3\ny,a,8,12\n");
    let ran = sandbox.ok("run s.toml");
    assert!(!ran.out.contains("NaN") && !sandbox.read("results/s/report.html").contains("NaN"));

    let mut rows = sandbox.table("results/s/groups.csv");
    rows.retain(|row| row.text("group") == "old");
    rows.extend(
        sandbox.table("results/s/timeline.csv").into_iter().filter(|row| row.number("time") == 6.0),
    );
    assert_eq!(rows.len(), 24);
    for row in rows {
        let is_total = ["tests", "infections", "cost"].contains(&row.text("metric"));
        assert_eq!(row.optional("simulated"), is_total.then_some(0.0), "{row:?}");
    }
}

struct Everyone;

impl ListPolicy for Everyone {
    fn name(&self) -> &str {
        "everyone"
    }

    fn list(&self, view: &View) -> epilag::Result<Vec<usize>> {
        Ok(view.testable().collect())
    }
}

impl Policy for Everyone {
    fn name(&self) -> &str {
        "everyone"
    }

    fn plan(&self, _: &Problem) -> epilag::Result<Plan> {
        unreachable!("a policy of rates is refused before it plans")
    }
}

#[test]
fn a_list_policy_of_ones_own_sees_those_who_are_there_and_one_of_rates_is_refused() {
    let sandbox = Sandbox::with(
        "stays = { file = 'stays.csv', window = [0, 10] }
        population = { infection_rate = 0.1, recovery_rate = 0.1, arriving_infected = 0.1 }
        policy = { kind = 'fixed', screen_rate = 3, retest_rate = 3, budget = 5 }",
    );
    // Moves come before a round, so these are there for 3 + 2 and for 4 of them.
    sandbox.write("stays.csv", "id,from,to\nx,-1,3\nx,7.5,11\ny,2,6\n");
    let scenario = Scenario::load(sandbox.path("s.toml")).unwrap();
    let point = &epilag::run_with_lists(&scenario, Everyone).unwrap()[0];
    assert!((point.estimate(Metric::Tests).simulated.unwrap() - 0.9).abs() < 1e-12);

    let error = epilag::run_with(&scenario, &Everyone).unwrap_err().to_string();
    assert!(error.contains("[stays]") && error.contains("list policy"), "{error}");
}

#[test]
fn the_laboratory_export_has_each_request_once() {
    let logged = Logged::new(RULES);
    let export = laboratory_export(&logged.sandbox.read("results/s/events.csv"), "CPE");
    logged.sandbox.write("laboratory.csv", export);
    let rows = logged.sandbox.table("laboratory.csv");

    let exported = |result| rows.iter().filter(|row| row.text("Result") == result).count();
    let events = |event| logged.events.iter().filter(|row| row.text("event") == event).count();
    assert_eq!(exported("Detected"), events("positive"));
    assert_eq!(exported("Refused"), events("declined"));
    assert_eq!(exported("Pending"), events("sample") - events("positive") - events("negative"));
    assert!(exported("Pending") > 0 && exported("Detected") > 0);
}
