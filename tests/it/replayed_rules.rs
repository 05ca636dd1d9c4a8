//! Under random rules, `next` on a simulation's log gives the lists and labels of that simulation.

use crate::hospital::{Hospital, laboratory_export};
use crate::naive_rules::programme::Programme;
use crate::naive_rules::random;
use crate::naive_rules::stays::Stay;
use crate::support::{Row, Sandbox};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

const HORIZON: f64 = 40.0;
const DAYS_COMPARED: [f64; 6] = [0.0, 5.0, 12.0, 21.0, 30.0, 37.0];

/// One simulated run, in which each occupant of a bed is a person of their own.
struct Log {
    events: Vec<Row>,
    /// For each bed, when each newcomer came.
    arrivals: Vec<Vec<f64>>,
    has_turnover: bool,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Request {
    person: String,
    assay: String,
    /// Empty for the policy's own.
    rule: String,
}

fn bed_of(row: &Row) -> usize {
    row.number("person") as usize - 1
}

fn is_request(row: &Row) -> bool {
    ["sample", "declined"].contains(&row.text("event"))
}

impl Log {
    fn simulate(sandbox: &Sandbox, programme: &Programme) -> Self {
        sandbox.write("source.toml", scenario(programme));
        for (name, text) in programme.files() {
            sandbox.write(name, text);
        }
        sandbox.ok("run source.toml --quiet --set output.events=true --set output.report=false");
        let events = sandbox.table("results/source/events.csv");

        let mut arrivals = vec![Vec::new(); programme.beds()];
        let is_newcomer = |row: &&Row| row.text("event") == "arrival" && programme.stays.is_none();
        for row in events.iter().filter(is_newcomer) {
            arrivals[bed_of(row)].push(row.number("time"));
        }
        Self { has_turnover: arrivals.iter().any(|times| !times.is_empty()), events, arrivals }
    }

    fn occupant(&self, bed: usize, time: f64) -> String {
        let earlier = self.arrivals[bed].partition_point(|&arrival| arrival <= time);
        if self.has_turnover { format!("bed{bed}-{earlier}") } else { (bed + 1).to_string() }
    }

    /// Every occupant, in the order of the beds.
    fn people(&self, programme: &Programme) -> String {
        let mut text = "id,group\n".to_owned();
        for (bed, arrivals) in self.arrivals.iter().enumerate() {
            for &time in [0.0].iter().chain(arrivals) {
                writeln!(text, "{},g{}", self.occupant(bed, time), programme.group_of(bed))
                    .unwrap();
            }
        }
        text
    }

    fn records(&self) -> String {
        let mut text = "id,time,result,assay,reported\n".to_owned();
        for row in &self.events {
            let time = row.number("time");
            let mut add = |person: String, word: &str, reported: &str| {
                writeln!(text, "{person},{time},{word},{},{reported}", row.text("assay")).unwrap();
            };
            let person = self.occupant(bed_of(row), time);
            match row.text("event") {
                "arrival" if self.has_turnover => {
                    add(self.occupant(bed_of(row), time.next_down()), "discharged", "");
                    add(person, "admitted", "");
                }
                "report" => add(person, "symptoms", ""),
                "declined" => add(person, "refused", ""),
                "sample" => match self.result_of(row) {
                    Some(result) => add(person, result.text("event"), result.text("time")),
                    None => add(person, "pending", ""),
                },
                _ => {}
            }
        }
        // With a last row after every day that is compared, each list is the one of its own day.
        text + &format!("{},{HORIZON},negative,tests,\n", self.occupant(0, HORIZON))
    }

    /// `None` if it came after the horizon, or after the person had left.
    fn result_of(&self, sample: &Row) -> Option<&Row> {
        let bed = bed_of(sample);
        self.events.iter().find(|row| {
            ["positive", "negative"].contains(&row.text("event"))
                && row.text("since") == sample.text("time")
                && row.text("assay") == sample.text("assay")
                && bed_of(row) == bed
                && self.occupant(bed, row.number("time"))
                    == self.occupant(bed, sample.number("time"))
        })
    }

    fn requests(&self, day: f64) -> BTreeSet<Request> {
        let rows = self.events.iter().filter(|row| is_request(row) && row.number("time") == day);
        rows.map(|row| Request {
            person: self.occupant(bed_of(row), day),
            assay: row.text("assay").into(),
            rule: row.text("rule").into(),
        })
        .collect()
    }

    /// Whether each person who is there is labelled infected when that day's list is made.
    fn labels(&self, day: f64) -> BTreeMap<String, bool> {
        let mut labels = BTreeMap::new();
        let is_before_list = |row: &&Row| {
            row.number("time") < day || (row.number("time") == day && !is_request(row))
        };
        for row in self.events.iter().take_while(is_before_list) {
            let is_away = row.0.get("group").is_some_and(String::is_empty);
            let label = ["1", "true"].contains(&row.text("label"));
            labels.insert(bed_of(row), (!is_away).then_some(label));
        }
        labels
            .into_iter()
            .filter_map(|(bed, label)| Some((self.occupant(bed, day), label?)))
            .collect()
    }
}

fn scenario(programme: &Programme) -> String {
    let time = format!("start = 'healthy'\nhorizon = {HORIZON}\n");
    let time = if programme.stays.is_some() { "" } else { &time };
    format!("{}{time}replications = 1\n", programme.toml())
}

/// The samples that a row of `next.csv` asks for.
fn requests(row: &Row) -> impl Iterator<Item = Request> {
    let reasons = row.text("reason").split("; ").filter_map(|part| part.strip_prefix("test: "));
    reasons.zip(row.text("assay").split("; ")).map(|(reason, assay)| {
        let rule = reason.strip_prefix("rule ").and_then(|rest| rest.split(',').next());
        let person = row.text("person").into();
        Request { person, assay: assay.into(), rule: rule.unwrap_or("").into() }
    })
}

/// Returns how many samples were compared.
fn compare(programme: &Programme) -> usize {
    let sandbox = Sandbox::new();
    let log = Log::simulate(&sandbox, programme);
    sandbox.write("records.csv", log.records());

    let mut text =
        scenario(programme) + "[records]\nfile = 'records.csv'\ncolumns.assay = 'assay'\n";
    // Without pools, each assay's delay says when its results came.
    if programme.assays.iter().any(|assay| assay.pool > 1) {
        text += "columns.reported = 'reported'\n";
    }
    if log.has_turnover {
        sandbox.write("people.csv", log.people(programme));
        let head_counts = text.lines().find(|line| line.starts_with("groups = {")).unwrap();
        text = text.replace(head_counts, "file = 'people.csv'");
    }
    sandbox.write("s.toml", &text);

    let mut compared = 0;
    for day in DAYS_COMPARED {
        sandbox.ok(&format!("next s.toml --quiet --on {day}"));
        let list = sandbox.table("results/s/next.csv");
        let listed: BTreeSet<_> = list.iter().flat_map(requests).collect();
        // A simulated policy does not spare those who have just refused. Others take their places.
        let has_refused = |row: &&Row| row.text("reason").contains("; refused a sample");
        let spared: Vec<_> = list.iter().filter(has_refused).map(|it| it.text("person")).collect();
        let (passed_on, kept): (BTreeSet<_>, BTreeSet<_>) = log
            .requests(day)
            .into_iter()
            .partition(|request| request.rule.is_empty() && spared.contains(&&*request.person));
        let others: Vec<_> = listed.difference(&kept).collect();
        let are_policys =
            others.iter().all(|it| it.rule.is_empty() && !spared.contains(&&*it.person));
        assert!(
            kept.is_subset(&listed) && are_policys && others.len() <= passed_on.len(),
            "day {day}: {listed:?} against {kept:?}\n{text}"
        );

        let label = |row: &Row| (row.text("person").to_owned(), row.text("label") == "infected");
        assert_eq!(
            list.iter().map(label).collect::<BTreeMap<_, _>>(),
            log.labels(day),
            "day {day}\n{text}"
        );
        compared += listed.len();
    }
    compared
}

/// Rules on arrival need some turnover, but with this little no one leaves.
fn without_turnover(programme: Programme) -> Programme {
    Programme { turnover_rate: 1e-9, ..programme }
}

#[test]
fn with_the_same_people_throughout() {
    let programmes = (0..30).map(|seed| random::programme(seed, &["rules", "rules", "rota"]));
    let compared: usize = programmes.map(|programme| compare(&without_turnover(programme))).sum();
    assert!(compared > 400, "only {compared} samples");
}

#[test]
fn with_discharges_and_admissions() {
    let mut compared = 0;
    for seed in 100..130 {
        let mut programme = random::programme(seed, &["rules", "rules", "rota"]);
        // A simulation's contacts are between beds, and those of records between people.
        for rule in programme.rules.iter_mut().filter(|rule| rule.who == "contacts") {
            rule.who = "group";
        }
        compared += compare(&programme);
    }
    assert!(compared > 400, "only {compared} samples");
}

#[test]
fn with_adaptive_behind_the_rules() {
    let programmes = (200..203).map(|seed| random::programme(seed, &["adaptive"]));
    let compared: usize = programmes.map(|programme| compare(&without_turnover(programme))).sum();
    assert!(compared > 25, "only {compared} samples");
}

#[test]
fn on_stays_with_transfers_and_readmissions() {
    let mut compared = 0;
    for seed in 300..330 {
        let mut programme = random::programme_on_stays(seed, &["rules", "rules", "rota"], HORIZON);
        let rows = &mut programme.stays.as_mut().unwrap().rows;
        for index in 0..rows.len() {
            // To `next`, an admission before the window is an arrival like any other.
            rows[index].from = rows[index].from.max(0.0);
            // And in records a discharge follows all else of its instant, so here none ties.
            let Stay { person, to, .. } = rows[index];
            if rows.get(index + 1).is_none_or(|next| (next.person, next.from) != (person, to)) {
                rows[index].to += 0.125;
            }
        }
        compared += compare(&programme);
    }
    assert!(compared > 400, "only {compared} samples");
}

#[test]
fn from_a_hospitals_two_exports() {
    let hospital = Hospital::new(3, 10, 56, 2);
    let text = format!(
        "stays = {{ file = 'admissions.csv', window = {} }}
        population.infection_rate = 0.005
        population.recovery_rate = 0.02
        population.arriving_infected = 0.1
        population.uptake = 0.9
        mixing.within_group = 0.1
        tests = {{ false_negative = 0.2, delay = 2 }}
        policy = {{ kind = 'rules', pattern = [1, 1, 1, 1, 1, 0, 0] }}
        rules.admission.on = 'arrival'
        rules.moved.on = 'transfer'
        rules.weekly.every = 7
        rules.clearance = {{ on = 'positive', at = 7, every = 3, release_after = 2 }}
        simulation.replications = 1",
        hospital.window()
    );
    let sandbox = Sandbox::with(&format!("{text}\nrecords.file = 'laboratory.csv'"));
    sandbox.write("source.toml", text);
    sandbox.write("admissions.csv", hospital.admissions_export());
    sandbox.ok("run source.toml --set output.events=true");
    let export = laboratory_export(&sandbox.read("results/source/events.csv"), "CPE");
    sandbox.write("laboratory.csv", export);
    let events = sandbox.table("results/source/events.csv");

    let mut compared = 0;
    for (day, date) in [(3.0, "01-09"), (14.0, "01-20"), (25.0, "01-31"), (42.0, "02-17")] {
        sandbox.ok(&format!("next s.toml --quiet --on 2025-{date}"));
        let list = sandbox.table("results/s/next.csv");
        let listed = list.iter().flat_map(requests).map(|it| (it.person, it.rule));
        let asked = events.iter().filter(|row| is_request(row) && row.number("time") == day);
        let asked = BTreeSet::from_iter(
            asked.map(|row| (row.text("person").into(), row.text("rule").into())),
        );
        assert_eq!(BTreeSet::from_iter(listed), asked, "{date}");
        compared += asked.len();
    }
    assert!(compared > 40, "only {compared} samples");
}
