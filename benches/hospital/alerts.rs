//! How soon an outbreak on one ward raises an alert, how often an alert is false, and what learning
//! does to the error.

use crate::hospital::WINDOW_START;
use crate::hospital_year::Site;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use std::collections::BTreeSet;
use std::ops::Range;

const SPREAD: f64 = 0.05;
const OUTBREAK_FACTOR: f64 = 12.0;
const OUTBREAK_DAYS: f64 = 90.0;
const ONSETS: Range<f64> = 30.0..270.0;
const RULES: &str = "--set policy.theta=0.9";

struct Outbreak {
    ward: String,
    onset: f64,
}

/// A row of `alert_history.csv`.
#[derive(Deserialize)]
struct Alert {
    group: String,
    raised: String,
}

/// Each kind of year is simulated so many times under each policy.
pub fn measure(site: &Site, years: u64) {
    let wards = wards(site);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let outbreaks = Vec::from_iter((0..years).map(|_| Outbreak {
        ward: wards[random.random_range(0..wards.len())].clone(),
        onset: random.random_range(ONSETS),
    }));

    site.simulate_with(SPREAD, 0, "", RULES);
    let tests = metric(site, "tests").round();
    let adaptive = format!("{RULES} --set policy.kind=adaptive --set policy.budget={tests}");
    for (name, options) in [("The rules", RULES), ("adaptive", &adaptive)] {
        println!("{name}, with {tests} tests a day");
        let compares_errors = options != RULES;

        let mut false_alerts = 0;
        let mut errors = PairedErrors::default();
        for seed in 1..=years {
            site.simulate_with(SPREAD, seed, "", options);
            false_alerts += alerts(site, options).len();
            if compares_errors {
                errors.add_last_year(site, options);
            }
        }
        let ward_years = years as usize * wards.len();
        println!("  {false_alerts} false alerts in {ward_years} ward-years");
        errors.print("with no outbreak");

        let mut delays = Vec::new();
        let mut errors = PairedErrors::default();
        for (outbreak, seed) in outbreaks.iter().zip(years + 1..) {
            site.simulate_with(SPREAD, seed, &outbreak.keys(), options);
            delays.push(outbreak.days_to_alert(&alerts(site, options)));
            if compares_errors {
                errors.add_last_year(site, options);
            }
        }
        print_delays(delays);
        errors.print("in a year with an outbreak");
    }
}

impl Outbreak {
    fn keys(&self) -> String {
        let Self { ward, onset } = self;
        let end = onset + OUTBREAK_DAYS;
        format!(
            "mixing.factor.from = [0, {onset}, {end}]\n\
             mixing.factor.value = [1, {OUTBREAK_FACTOR}, 1]\n\
             mixing.factor.groups = [{ward:?}]\n"
        )
    }

    /// Infinite if none is raised while it lasts. One that was raised before it does not count.
    fn days_to_alert(&self, alerts: &[Alert]) -> f64 {
        let of_ward = alerts.iter().filter(|alert| alert.group == self.ward);
        let delays = of_ward.map(|alert| days_into_window(&alert.raised) - self.onset);
        delays.filter(|delay| (0.0..OUTBREAK_DAYS).contains(delay)).fold(f64::INFINITY, f64::min)
    }
}

fn days_into_window(time: &str) -> f64 {
    let time: jiff::civil::DateTime = time.parse().unwrap();
    time.duration_since(WINDOW_START).as_secs_f64() / 86_400.0
}

fn print_delays(mut delays: Vec<f64>) {
    delays.sort_by(f64::total_cmp);
    let count = delays.len() as f64;
    let at_rank = |rank: f64| delays[(rank as usize).min(delays.len() - 1)];
    // The rank of the true median is binomial.
    let spread = count.sqrt();
    println!(
        "  days to an alert: median {:.1} ({:.1} to {:.1}), 90th percentile {:.1}; {} missed",
        at_rank(count / 2.0),
        at_rank(count / 2.0 - spread),
        at_rank(count / 2.0 + spread),
        at_rank(0.9 * count),
        delays.iter().filter(|delay| delay.is_infinite()).count(),
    );
}

/// Δ in the same years, with learning and without.
#[derive(Default)]
struct PairedErrors {
    differences: Vec<f64>,
    total_without: f64,
}

impl PairedErrors {
    /// Runs the year that was last simulated again, without learning.
    fn add_last_year(&mut self, site: &Site, options: &str) {
        let with = metric(site, "delta");
        let unlearnt = "--set policy.learn=false --set output.events=false";
        site.epilag(&format!("run truth.toml --threads 1 {options} {unlearnt}"));
        let without = metric(site, "delta");
        self.differences.push(with - without);
        self.total_without += without;
    }

    fn print(&self, when: &str) {
        if self.differences.is_empty() {
            return;
        }
        let count = self.differences.len() as f64;
        let total: f64 = self.differences.iter().sum();
        let squares: f64 = self.differences.iter().map(|it| (it - total / count).powi(2)).sum();
        let error_of_total = (count * squares / (count - 1.0)).sqrt();
        println!(
            "  {when}, learning changes Δ from {:.4} by {:+.1}% ± {:.1}",
            self.total_without / count,
            100.0 * total / self.total_without,
            100.0 * error_of_total / self.total_without,
        );
    }
}

/// Those that the last simulated year's exports raise.
fn alerts(site: &Site, options: &str) -> Vec<Alert> {
    site.epilag(&format!("next typed.toml --threads 1 {options}"));
    rows(site, "results/typed/alert_history.csv")
}

/// Of the last simulated year.
fn metric(site: &Site, name: &str) -> f64 {
    #[derive(Deserialize)]
    struct Row {
        metric: String,
        simulated: f64,
    }
    let summary: Vec<Row> = rows(site, "results/truth/summary.csv");
    summary.iter().find(|row| row.metric == name).unwrap().simulated
}

fn wards(site: &Site) -> Vec<String> {
    #[derive(Deserialize)]
    #[serde(rename_all = "PascalCase")]
    struct Row {
        ward: String,
    }
    let stays: Vec<Row> = rows(site, "admissions.csv");
    Vec::from_iter(BTreeSet::from_iter(stays.into_iter().map(|row| row.ward)))
}

fn rows<T: DeserializeOwned>(site: &Site, file: &str) -> Vec<T> {
    let table = csv::Reader::from_path(site.path(file)).unwrap();
    table.into_deserialize().map(Result::unwrap).collect()
}
