//! Random rules, held against a naive simulator: event by event, and in the mean.

use crate::naive;
use crate::naive_rules::clerk::{Clerk, Listed};
use crate::naive_rules::programme::{ASSAY_NAMES, Programme};
use crate::naive_rules::random;
use crate::naive_rules::stays::Move;
use crate::naive_rules::ward::{self, METRICS};
use crate::support::{Row, Sandbox};
use crate::two_percent::assert_sharp;
use std::collections::BTreeMap;

const LOGGED_DAYS: f64 = 120.0;

/// What the clerk counts for `rules.csv`, by rule and column.
type Counts = BTreeMap<(String, &'static str), f64>;

/// Gives the clerk what the service saw, and holds every list and label to the clerk's.
struct Audit<'a> {
    programme: &'a Programme,
    clerk: Clerk<'a>,
    /// The moves that are still to come, with the next last.
    moves: Vec<Move>,
    labels: Vec<bool>,
    counts: Counts,
}

fn bed_of(row: &Row) -> usize {
    row.number("person") as usize - 1
}

fn assay_of(row: &Row) -> usize {
    ASSAY_NAMES.iter().position(|name| *name == row.text("assay")).unwrap()
}

fn is_request(row: &Row) -> bool {
    ["sample", "declined"].contains(&row.text("event"))
}

impl Audit<'_> {
    /// `rows` are all that happened at one time, which is that of a round if there is one.
    fn instant(&mut self, now: f64, round: Option<i64>, rows: &[Row]) {
        while let Some(next) = self.moves.pop_if(|next| next.time <= now) {
            self.clerk.make_move(next);
        }
        self.clerk.advance(now);
        let is_after_list = |row: &Row| is_request(row) || row.optional("since") == Some(now);
        let first_of_round = rows.iter().position(is_after_list).unwrap_or(rows.len());
        let (before_list, from_list) = rows.split_at(first_of_round);

        before_list.iter().for_each(|row| self.read(now, row));
        if let Some(round) = round {
            self.check_list(now, round, from_list);
        }
        from_list.iter().for_each(|row| self.read(now, row));

        let expected: Vec<_> = (0..self.labels.len()).map(|b| self.clerk.is_labelled(b)).collect();
        assert_eq!(self.labels, expected, "labels at {now}\n{}", self.programme.toml());
    }

    fn read(&mut self, now: f64, row: &Row) {
        let bed = bed_of(row);
        self.labels[bed] = ["1", "true"].contains(&row.text("label"));
        match row.text("event") {
            "arrival" if self.programme.stays.is_none() => self.clerk.arrival(now, bed),
            "report" => self.clerk.report(now, bed),
            event @ ("positive" | "negative") => {
                let positive = event == "positive";
                let isolates = positive && !self.clerk.is_isolated(bed);
                self.count(row, "positives", f64::from(positive));
                self.count(row, "new_isolations", f64::from(isolates));
                self.clerk.result(now, bed, assay_of(row), row.number("since"), positive);
            }
            _ => {}
        }
    }

    fn check_list(&mut self, now: f64, round: i64, rows: &[Row]) {
        let context = || format!("the list at {now}\n{}", self.programme.toml());
        let requests: Vec<_> = rows.iter().filter(|row| is_request(row)).collect();
        let mut expected = self.clerk.list(round);

        let mut turns = self.clerk.turns(&expected);
        let room = if self.programme.kind == "rules" { 0 } else { self.clerk.room_left };
        if self.programme.kind == "adaptive" {
            // It may choose any of them.
            let is_chosen = |bed: &usize| requests.iter().any(|row| bed_of(row) == *bed);
            turns.sort_by_key(|bed| !is_chosen(bed));
        }
        let chosen = turns.into_iter().take(room);
        expected.extend(chosen.map(|bed| Listed { bed, assay: 0, rule: None, wait: 0.0 }));

        assert_eq!(requests.len(), expected.len(), "{}", context());
        for listed in expected {
            let rule = listed.rule.map_or(String::new(), |rule| format!("r{rule}"));
            let wanted = (listed.bed, listed.assay, &*rule);
            let row = requests.iter().find(|r| (bed_of(r), assay_of(r), r.text("rule")) == wanted);
            let row = row.unwrap_or_else(|| panic!("no {listed:?} in {}", context()));
            let is_given = row.text("event") == "sample";
            self.clerk.asked(now, listed, is_given);
            *self.counts.entry((rule, "samples")).or_default() += f64::from(is_given);
        }
    }

    fn count(&mut self, row: &Row, column: &'static str, amount: f64) {
        *self.counts.entry((row.text("rule").into(), column)).or_default() += amount;
    }
}

/// It holds the scenario with more `keys` after `[simulation]`, and the files that it names.
fn sandbox(programme: &Programme, keys: &str) -> Sandbox {
    let sandbox = Sandbox::with(&format!("{}{keys}\nreport = false", programme.toml()));
    for (name, text) in programme.files() {
        sandbox.write(name, text);
    }
    sandbox
}

fn audit(programme: &Programme) {
    let time = format!("start = 'healthy'\nhorizon = {LOGGED_DAYS}\n");
    let time = if programme.stays.is_some() { "" } else { &time };
    let sandbox = sandbox(programme, &format!("{time}replications = 1\n[output]\nevents = true"));
    let ran = sandbox.epilag("run s.toml --quiet");
    assert_eq!(ran.status, 0, "{}\n{}", ran.err, programme.toml());

    let mut audit = Audit {
        programme,
        clerk: Clerk::new(programme, 0.0),
        moves: programme.stays.iter().flat_map(|stays| stays.moves()).rev().collect(),
        labels: vec![false; programme.beds()],
        counts: Counts::new(),
    };
    let mut rows = sandbox.table("results/s/events.csv");
    rows.retain(|row| row.text("event") != "start");
    let mut instants = rows.chunk_by(|a, b| a.text("time") == b.text("time")).peekable();
    for round in 0..(LOGGED_DAYS / programme.interval) as i64 {
        let now = round as f64 * programme.interval;
        let at_round = instants.next_if(|rows| rows[0].number("time") == now);
        audit.instant(now, Some(round), at_round.unwrap_or_default());
        while let Some(rows) = instants.next_if(|r| r[0].number("time") < now + programme.interval)
        {
            audit.instant(rows[0].number("time"), None, rows);
        }
    }

    for row in sandbox.table("results/s/rules.csv") {
        let rule = row.text("rule").replace(programme.kind, "");
        for column in ["samples", "positives", "new_isolations"] {
            let expected = audit.counts.get(&(rule.clone(), column)).unwrap_or(&0.0);
            let counted = row.number(column) * LOGGED_DAYS;
            assert!((counted - expected).abs() < 1e-6, "{column} of {row:?} should be {expected}");
        }
    }
}

#[test]
fn every_list_and_label_of_a_log_is_the_clerks() {
    for seed in 0..150 {
        audit(&random::programme(seed, &["rules", "rules", "rota"]));
    }
}

#[test]
fn adaptive_fills_just_what_the_rules_leave() {
    for seed in 1_000..1_012 {
        audit(&random::programme(seed, &["adaptive"]));
    }
}

#[test]
fn on_stays_every_list_and_label_is_the_clerks() {
    for seed in 4_000..4_100 {
        audit(&random::programme_on_stays(seed, &["rules", "rules", "rota"], LOGGED_DAYS));
    }
    for seed in 4_100..4_108 {
        audit(&random::programme_on_stays(seed, &["adaptive"], LOGGED_DAYS));
    }
}

/// One metric, by the engine and by the naive simulator.
struct Comparison {
    name: String,
    ours: f64,
    naive: f64,
    /// Of their difference.
    error: f64,
}

/// For everyone, and with stays for each ward too.
fn compare(programme: &Programme, horizon: f64, replications: u64) -> Vec<Comparison> {
    let warmup = if programme.stays.is_some() { 0.0 } else { 80.0 };
    let time = format!("horizon = {horizon}\nwarmup = {warmup}\n");
    let time = if programme.stays.is_some() { "" } else { &time };
    let sandbox = sandbox(programme, &format!("{time}replications = {replications}\n[output]"));
    sandbox.ok("run s.toml --quiet");
    let runs = Vec::from_iter(
        (0..replications).map(|seed| ward::simulate(programme, warmup, horizon, seed)),
    );

    let mut rows = sandbox.table("results/s/summary.csv");
    if programme.stays.is_some() {
        rows.extend(sandbox.table("results/s/groups.csv"));
    }
    let compare = |row: &Row| {
        let metric = METRICS.iter().position(|name| *name == row.text("metric"))?;
        let group = row.0.get("group").map_or("all", String::as_str);
        let part = ["all", "g0", "g1"].iter().position(|name| *name == group)?;
        let (naive, error) = naive::mean(&Vec::from_iter(runs.iter().map(|run| run[part])), metric);
        let name = format!("{} of {group}", METRICS[metric]);
        let error = error.hypot(row.number("std_error"));
        Some(Comparison { name, ours: row.number("simulated"), naive, error })
    };
    let comparisons = Vec::from_iter(rows.iter().filter_map(compare));
    assert!(comparisons.len() >= METRICS.len());
    comparisons
}

fn assert_agreement(programme: &Programme, horizon: f64, replications: u64) {
    for Comparison { name, ours, naive, error } in compare(programme, horizon, replications) {
        let context = format!("{name}: {ours} ± {error} against {naive}\n{}", programme.toml());
        assert!(error < 0.04 * naive, "too loose: {context}");
        assert!((ours - naive).abs() <= 4.5 * error + 1e-9 * naive, "{context}");
    }
}

#[test]
fn the_means_are_the_naive_simulators() {
    for seed in 2_000..2_020 {
        assert_agreement(&random::programme(seed, &["rules", "rules", "rota"]), 600.0, 32);
    }
}

#[test]
fn on_stays_the_means_of_each_ward_are_the_naive_simulators() {
    for seed in 5_000..5_012 {
        let programme = random::programme_on_stays(seed, &["rules", "rules", "rota"], 60.0);
        assert_agreement(&programme, 60.0, 600);
    }
}

#[test]
fn a_fault_of_two_percent_would_be_caught() {
    for (seed, kind) in [(3_000, "rules"), (3_001, "rota")] {
        let mut programme = random::programme(seed, &[kind]);
        programme.infection_rate = 0.2;
        programme.uptake = [0.6, 0.85];
        programme.assays[0].pool = 3;
        for Comparison { name, ours, naive, error } in compare(&programme, 12_000.0, 32) {
            assert_sharp(&name, ours, naive, error);
        }
    }
}

#[test]
fn on_stays_a_fault_of_two_percent_would_be_caught() {
    let mut programme = random::programme_on_stays(6_000, &["rules"], 60.0);
    programme.infection_rate = 0.1;
    for Comparison { name, ours, naive, error } in compare(&programme, 60.0, 16_000) {
        assert_sharp(&name, ours, naive, error);
    }
}
