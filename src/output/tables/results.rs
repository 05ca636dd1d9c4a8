//! The tables whose rows each follow from one point's result.

use super::pieces::{Piece, ResultTable};
use super::table::Table;
use super::{draws, fit, rules};
use crate::model::{Label, Lag, Metric, Statistic};
use crate::scenario::Scenario;
use crate::study::{BinEstimate, Estimate, GroupResult, LagQuantile, PointResult};

/// In the order in which `run.toml` lists their files.
static RESULT_TABLES: &[ResultTable] = &[
    ResultTable { name: "summary", is_wanted: |_| true, item_count: |_| 1, build: summary },
    ResultTable { name: "points", is_wanted: |_| true, item_count: |_| 1, build: points },
    ResultTable {
        name: "people",
        is_wanted: |scenario| scenario.sizes().any(|size| size.output.people),
        item_count: people_listed,
        build: people,
    },
    ResultTable { name: "lags", is_wanted: |_| true, item_count: |_| 1, build: lags },
    ResultTable {
        name: "groups",
        is_wanted: |_| true,
        item_count: |result| usize::from(result.planned.point.roster.groups.is_some()),
        build: groups,
    },
    ResultTable { name: "outcomes", is_wanted: |_| true, item_count: |_| 1, build: outcomes },
    ResultTable {
        name: "replications",
        is_wanted: |scenario| scenario.sizes().any(|size| size.output.replications),
        item_count: replications_listed,
        build: replications,
    },
    ResultTable {
        name: fit::NAME,
        is_wanted: Scenario::has_fit,
        item_count: |result| usize::from(result.planned.point.fit.is_some()),
        build: |piece| fit::table(piece.scenario, piece.point()),
    },
    ResultTable {
        name: "timeline",
        is_wanted: |scenario| scenario.sizes().any(|size| size.output.timeline > 0),
        item_count: |result| result.planned.point.output.timeline,
        build: timeline,
    },
    ResultTable {
        name: "stages",
        is_wanted: |scenario| scenario.sizes().any(|size| size.stages * size.output.timeline > 0),
        item_count: |result| result.planned.point.stage_bins(),
        build: stages,
    },
    ResultTable {
        name: rules::NAME,
        is_wanted: |scenario| (0..scenario.point_count()).any(|index| scenario.has_rules(index)),
        item_count: |result| usize::from(result.planned.has_rules()),
        build: rules::table,
    },
    ResultTable {
        name: draws::NAME,
        is_wanted: |scenario| scenario.draw_count() > 0,
        item_count: draws::row_count,
        build: draws::table,
    },
];

/// The metrics of the `people` table.
const PERSON_METRICS: &[Metric] = &[
    Metric::Delta,
    Metric::Missed,
    Metric::Stale,
    Metric::DeltaE,
    Metric::DeltaS,
    Metric::Infected,
];

/// The tables that some point of a scenario may fill.
pub(crate) fn result_tables(scenario: &Scenario) -> Vec<&'static ResultTable> {
    RESULT_TABLES.iter().filter(|table| (table.is_wanted)(scenario)).collect()
}

/// A row for each metric.
fn summary(piece: &Piece) -> Table {
    struct Row {
        metric: Metric,
        estimate: Estimate,
    }

    let result = piece.result;
    let rows: Vec<_> =
        result.metrics().map(|metric| Row { metric, estimate: result.estimate(metric) }).collect();
    let replications = result.engine().is_some().then_some(u64::from(result.replications()));

    piece
        .with_rows(&rows)
        .words("metric", |row| row.metric.name())
        .estimate(|row| &row.estimate)
        .number("z", |row| row.estimate.z)
        .count("replications", |_| replications)
        .finish()
}

/// One row: the point's plan, its spending and its bound.
fn points(piece: &Piece) -> Table {
    let point = piece.point();
    let contacts = point.truth.contacts.as_ref().map_or(0, |contacts| contacts.graph.pair_count());
    let rate_totals = piece.result.rate_totals();
    let is_simulated = piece.result.engine().is_some();

    piece
        .with_rows(std::slice::from_ref(piece.result))
        .count("people", |_| point.truth.people.len() as u64)
        .count("contacts", |_| contacts as u64)
        .user_text("policy", |result| &result.planned.policy)
        .words("objective", |_| point.goal.objective.name())
        .number("budget", |_| point.goal.budget)
        .number("budget_used", PointResult::budget_used)
        .number("screen_total", |_| rate_totals.screen)
        .number("retest_total", |_| rate_totals.retest)
        .count("people_tested", |result| result.has_rates().then(|| result.people_tested() as u64))
        .number("value", PointResult::value)
        .number("lower_bound", PointResult::lower_bound)
        .number("gap", PointResult::gap)
        .number("horizon", |_| is_simulated.then_some(point.simulation.horizon))
        .number("warmup", |result| is_simulated.then_some(result.planned.warmup.length))
        .words("engine", |result| result.engine().unwrap_or_default())
        .finish()
}

fn people_listed(result: &PointResult) -> usize {
    let point = &result.planned.point;
    if point.output.people { point.truth.people.len() } else { 0 }
}

/// A row for each person.
fn people(piece: &Piece) -> Table {
    let result = piece.result;
    let point = piece.point();
    let schedules = result.schedules();
    let has_rates = result.has_rates();
    let rows: Vec<usize> = piece.items.clone().collect();

    let mut table = piece
        .with_rows(&rows)
        .user_text("person", |&person| point.roster.id(person))
        .number("infection_rate", |&person| point.stated_infection_rate(person))
        .number("recovery_rate", |&person| point.truth.people[person].recovery_rate)
        .number("screen_rate", |&person| has_rates.then_some(schedules[person].screen_rate))
        .number("retest_rate", |&person| has_rates.then_some(schedules[person].retest_rate))
        .words("fixed_label", |&person| schedules[person].fixed_label.map_or("", Label::name));

    for &metric in PERSON_METRICS {
        let estimates: Vec<_> = rows.iter().map(|&person| result.person(person, metric)).collect();
        let estimate_of = |person: usize| &estimates[person - piece.items.start];
        let name = metric.name();
        table = table
            .number(format!("{name}_theory"), |&person| estimate_of(person).theory)
            .number(format!("{name}_simulated"), |&person| estimate_of(person).simulated)
            .number(format!("{name}_std_error"), |&person| estimate_of(person).std_error);
    }

    table = table.user_text("group", |&person| point.roster.group(person).unwrap_or_default());
    if piece.scenario.has_susceptibility() {
        table = table.number("susceptibility", |&person| point.truth.people[person].susceptibility);
    }
    table.finish()
}

/// A row for each quantile of each kind of wrong label.
fn lags(piece: &Piece) -> Table {
    struct Row {
        kind: Lag,
        lag: LagQuantile,
    }

    let mut rows = Vec::new();
    for &kind in Lag::ALL {
        rows.extend(piece.result.lags(kind).into_iter().map(|lag| Row { kind, lag }));
    }

    piece
        .with_rows(&rows)
        .words("kind", |row| row.kind.name())
        .number("quantile", |row| row.lag.quantile)
        .number("theory", |row| row.lag.theory)
        .number("simulated", |row| row.lag.simulated)
        .count("episodes", |row| row.lag.episodes)
        .count("unfinished", |row| row.lag.unfinished)
        .finish()
}

/// A row for each metric of each group.
fn groups(piece: &Piece) -> Table {
    struct Row<'a> {
        group: &'a GroupResult<'a>,
        metric: Metric,
        estimate: &'a Estimate,
    }

    let groups = piece.result.groups();
    let mut rows = Vec::new();
    for group in &groups {
        for metric in piece.result.metrics().filter(|&metric| metric != Metric::BothInfected) {
            rows.push(Row { group, metric, estimate: &group.estimates[metric as usize] });
        }
    }

    piece
        .with_rows(&rows)
        .user_text("group", |row| row.group.name)
        .count("people", |row| row.group.people as u64)
        .count("people_tested", |row| row.group.tested.map(|tested| tested as u64))
        .number("screen_rate", |row| row.group.rates.screen)
        .number("retest_rate", |row| row.group.rates.retest)
        .words("metric", |row| row.metric.name())
        .estimate(|row| row.estimate)
        .finish()
}

/// A row for each total over the horizon, and for each share of an outbreak.
fn outcomes(piece: &Piece) -> Table {
    let rows = piece.result.outcomes();
    let mut table = piece
        .with_rows(&rows)
        .words("outcome", |row| row.name)
        .number("mean", |row| row.mean.simulated);
    for (index, name) in ["q05", "q25", "q50", "q75", "q95"].into_iter().enumerate() {
        table = table.number(name, |row| row.quantiles[index]);
    }
    table
        .number("std_error", |row| row.mean.std_error)
        .number("ci_low", |row| row.mean.ci_low)
        .number("ci_high", |row| row.mean.ci_high)
        .count("replications", |row| row.replications.map(u64::from))
        .finish()
}

fn replications_listed(result: &PointResult) -> usize {
    if result.planned.point.output.replications { result.retained().len() } else { 0 }
}

/// A row for each metric of each replication, and for each share of its outbreak.
fn replications(piece: &Piece) -> Table {
    struct Row {
        /// From 1.
        replication: u32,
        statistic: Statistic,
        value: Option<f64>,
    }

    let scoring = &piece.result.planned.scoring;
    let mut rows = Vec::new();
    for retained in &piece.result.retained()[piece.items.clone()] {
        for statistic in piece.result.statistics() {
            let value = retained.value(statistic, scoring);
            rows.push(Row { replication: retained.replication + 1, statistic, value });
        }
    }

    piece
        .with_rows(&rows)
        .count("replication", |row| u64::from(row.replication))
        .words("metric", |row| row.statistic.name())
        .number("value", |row| row.value)
        .finish()
}

/// A row for each metric of each time bin.
fn timeline(piece: &Piece) -> Table {
    let mut rows = Vec::with_capacity(piece.items.len() * Metric::ALL.len());
    for bin in piece.items.clone() {
        for metric in piece.result.metrics() {
            rows.push(BinRow { name: metric.name(), bin: piece.result.bin(bin, metric) });
        }
    }
    over_time(piece, "metric", &rows)
}

/// A row for each stage of each time bin.
fn stages(piece: &Piece) -> Table {
    let stages = &piece.point().truth.illness.stages;
    let mut rows = Vec::with_capacity(piece.items.len() * stages.len());
    for bin in piece.items.clone() {
        for (index, stage) in stages.iter().enumerate() {
            rows.push(BinRow { name: &stage.name, bin: piece.result.stage(bin, index) });
        }
    }
    over_time(piece, "stage", &rows)
}

struct BinRow<'a> {
    name: &'a str,
    bin: BinEstimate,
}

/// `heading` is that of the rows' names.
fn over_time(piece: &Piece, heading: &'static str, rows: &[BinRow]) -> Table {
    piece
        .with_rows(rows)
        .number("time", |row| row.bin.time)
        .user_text(heading, |row| row.name)
        .number("simulated", |row| row.bin.estimate.simulated)
        .number("std_error", |row| row.bin.estimate.std_error)
        .number("theory", |row| row.bin.estimate.theory)
        .finish()
}
