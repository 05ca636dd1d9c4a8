//! Under random rules, `next` on a simulation's log gives the lists and labels of that simulation.

use crate::naive_rules::programme::Programme;
use crate::naive_rules::random;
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
        sandbox.ok("run source.toml --quiet --set output.events=true --set output.report=false");
        let events = sandbox.table("results/source/events.csv");

        let mut arrivals = vec![Vec::new(); programme.beds()];
        for row in events.iter().filter(|row| row.text("event") == "arrival") {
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
                "arrival" => {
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

    /// Whether each person is labelled infected when that day's list is made.
    fn labels(&self, day: f64) -> BTreeMap<String, bool> {
        let mut labels = vec![false; self.arrivals.len()];
        let is_before_list = |row: &&Row| {
            row.number("time") < day || (row.number("time") == day && !is_request(row))
        };
        for row in self.events.iter().take_while(is_before_list) {
            labels[bed_of(row)] = ["1", "true"].contains(&row.text("label"));
        }
        labels
            .into_iter()
            .enumerate()
            .map(|(bed, label)| (self.occupant(bed, day), label))
            .collect()
    }
}

fn scenario(programme: &Programme) -> String {
    format!("{}start = 'healthy'\nhorizon = {HORIZON}\nreplications = 1\n", programme.toml())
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
