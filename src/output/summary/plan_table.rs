//! The table of how often people are tested, in a few rows however many people there are.

use crate::model::{Label, Schedule};
use crate::output::wording::{Wording, join_with_and};
use crate::scenario::Point;
use crate::study::{ActivitySums, PointResult, WardTesting};
use crate::text::{TextRow, cell, medium, percent, rounded};

/// The most rows of groups, and of people who are treated alike.
const MAX_GROUP_ROWS: usize = 30;
const MAX_ALIKE_ROWS: usize = 12;
/// Failing both, the tested people are split into this many rows by their screening rates.
const RATE_ROWS: usize = 4;
/// The most people whom one of those rows names.
const MAX_NAMES: usize = 3;

/// The people who share a row.
struct RowOfPeople {
    name: String,
    members: Vec<usize>,
}

/// Empty for a list policy that was not simulated.
pub(super) fn rows(result: &PointResult, wording: Wording) -> Vec<TextRow> {
    if !result.has_rates() {
        return Vec::new();
    }
    if result.planned.hospital.is_some() {
        return ward_rows(result, wording);
    }
    let groups = by_group(&result.planned.point);
    let heading = if groups.is_some() { "group" } else { "who" };
    let partition =
        groups.or_else(|| by_likeness(result)).unwrap_or_else(|| by_screening_rate(result));

    let mut rows = Vec::new();
    for RowOfPeople { name, members } in partition {
        let mut row = vec![cell(heading, name), cell("people", members.len().to_string())];
        if result.planned.programme().protocol().is_some() {
            row.extend(activity_cells(result, &members, wording));
        } else {
            let schedules =
                Vec::from_iter(members.iter().map(|&person| &result.schedules()[person]));
            row.extend(schedule_cells(result, &schedules, wording));
        }
        rows.push(row);
    }
    rows
}

/// `None` if there are no groups, or too many.
fn by_group(point: &Point) -> Option<Vec<RowOfPeople>> {
    let groups = point.roster.groups.as_ref()?;
    if groups.names.len() > MAX_GROUP_ROWS {
        return None;
    }
    let empty_row = |name: &String| RowOfPeople { name: name.clone(), members: Vec::new() };
    let mut rows: Vec<_> = groups.names.iter().map(empty_row).collect();
    for (person, &group) in groups.of_person.iter().enumerate() {
        rows[group as usize].members.push(person);
    }
    Some(rows)
}

/// A row for each stretch of consecutive people who are treated alike. `None` if there are too
/// many stretches.
fn by_likeness(result: &PointResult) -> Option<Vec<RowOfPeople>> {
    let point = &result.planned.point;
    let schedules = result.schedules();
    let has_lists = result.planned.programme().protocol().is_some();
    let are_treated_alike = |&one: &usize, &next: &usize| {
        // A list policy's simulated rates differ by chance, even between people who are alike.
        if has_lists {
            point.truth.people[one] == point.truth.people[next]
        } else {
            schedules[one] == schedules[next]
        }
    };

    let everyone: Vec<_> = (0..schedules.len()).collect();
    let mut rows = Vec::new();
    for stretch in everyone.chunk_by(are_treated_alike) {
        if rows.len() == MAX_ALIKE_ROWS {
            return None;
        }
        let name = match *stretch {
            [] => continue,
            [only] => point.public_name(only),
            _ if stretch.len() == everyone.len() => "everyone".into(),
            [first, .., last] => {
                format!("{} to {}", point.public_name(first), point.public_name(last))
            }
        };
        rows.push(RowOfPeople { name, members: stretch.to_vec() });
    }
    Some(rows)
}

/// The tested from the most screened down, then those isolated for good, and then the rest.
fn by_screening_rate(result: &PointResult) -> Vec<RowOfPeople> {
    let schedules = result.schedules();
    let mut tested = Vec::new();
    let mut always_isolated = Vec::new();
    let mut never_isolated = Vec::new();
    for (person, schedule) in schedules.iter().enumerate() {
        if schedule.is_tested() {
            tested.push(person);
        } else if schedule.starts_labelled() {
            always_isolated.push(person);
        } else {
            never_isolated.push(person);
        }
    }
    tested.sort_by(|&a, &b| schedules[b].screen_rate.total_cmp(&schedules[a].screen_rate));

    let people_per_row = tested.len().div_ceil(RATE_ROWS).max(1);
    let mut parts: Vec<&[usize]> = tested.chunks(people_per_row).collect();
    parts.push(&always_isolated);
    parts.push(&never_isolated);

    let row = |members: &[usize]| RowOfPeople {
        name: first_names(&result.planned.point, members),
        members: members.to_vec(),
    };
    parts.into_iter().filter(|members| !members.is_empty()).map(row).collect()
}

/// "Ana, Ben, Cy and 12 more".
fn first_names(point: &Point, people: &[usize]) -> String {
    let mut names: Vec<_> =
        people.iter().take(MAX_NAMES).map(|&person| point.public_name(person)).collect();
    if people.len() > MAX_NAMES {
        names.push(format!("{} more", people.len() - MAX_NAMES));
    }
    join_with_and(&names)
}

/// Under a plan of rates: the mean rates of the members who are tested, and the labels of the rest.
fn schedule_cells(result: &PointResult, schedules: &[&Schedule], wording: Wording) -> TextRow {
    let screen_rate = mean_over_tested(schedules, |schedule| schedule.screen_rate);
    let retest_rate = mean_over_tested(schedules, |schedule| schedule.retest_rate)
        .filter(|_| result.planned.point.goal.retests);
    vec![
        cell("screened", screen_rate.map(|rate| how_often(rate, wording))),
        cell("retested if isolated", retest_rate.map(|rate| how_often(rate, wording))),
        cell("never tested, labelled", fixed_labels(schedules)),
    ]
}

/// `None` if no one is tested.
fn mean_over_tested(schedules: &[&Schedule], rate_of: fn(&Schedule) -> f64) -> Option<f64> {
    let tested = schedules.iter().copied().filter(|schedule| schedule.is_tested());
    let count = tested.clone().count();
    let total: f64 = tested.map(rate_of).sum();
    (count > 0).then(|| total / count as f64)
}

/// "healthy" if all have that label for good, or else "3 healthy, 1 infected".
fn fixed_labels(schedules: &[&Schedule]) -> Option<String> {
    let mut parts = Vec::new();
    for &label in Label::ALL {
        match schedules.iter().filter(|schedule| schedule.fixed_label == Some(label)).count() {
            0 => {}
            all if all == schedules.len() => parts.push(label.name().to_owned()),
            some => parts.push(format!("{some} {}", label.name())),
        }
    }
    (!parts.is_empty()).then(|| parts.join(", "))
}

/// Under a list policy: what it did to the members in the simulation.
fn activity_cells(result: &PointResult, members: &[usize], wording: Wording) -> TextRow {
    let mut sums = ActivitySums::default();
    for &person in members {
        sums.merge(&result.activity()[person]);
    }
    let horizon = result.planned.point.simulation.horizon;
    let rates = sums.rates(horizon, 1.0);
    let isolations_per_year = rates.isolations * wording.year_length() * members.len() as f64;
    let isolations = sums.isolations(horizon);
    vec![
        cell("tested", how_often(rates.tests, wording)),
        cell(&isolations_heading(result, wording), rounded(isolations_per_year)),
        cell("each lasting", isolations.map(|each| wording.time(each.mean_length))),
        cell("healthy when isolated", isolations.map(|each| percent(each.needless_share))),
    ]
}

/// A quarantine that turns into an isolation counts once.
fn isolations_heading(result: &PointResult, wording: Wording) -> String {
    let has_quarantine =
        result.planned.point.policy.rules.iter().any(|rule| rule.quarantine.is_some());
    let spells = if has_quarantine { "isolations or quarantines" } else { "isolations" };
    format!("{spells} {}", wording.per_year())
}

/// A row for each ward that anyone is in.
fn ward_rows(result: &PointResult, wording: Wording) -> Vec<TextRow> {
    let names = result.planned.point.roster.groups.as_ref().map(|groups| &groups.names);
    let wards = result.wards();
    let mut in_use = wards.iter().enumerate().filter(|(_, ward)| ward.occupancy > 0.0);

    let mut rows = Vec::new();
    for (index, ward) in in_use.by_ref().take(MAX_GROUP_ROWS) {
        let name = names.map_or("everyone", |names| &names[index]);
        let mut row =
            vec![cell("group", name.to_owned()), cell("beds in use", rounded(ward.occupancy))];
        match (&ward.activity, &ward.schedule) {
            (Some(sums), _) => row.extend(ward_activity_cells(result, ward, sums, wording)),
            (None, schedule) => {
                row.extend(schedule_cells(result, &Vec::from_iter(schedule), wording))
            }
        }
        rows.push(row);
    }
    if let (left @ 1.., Some(last)) = (in_use.count(), rows.last()) {
        let mut row: TextRow = last.iter().map(|(heading, _)| cell(heading, None)).collect();
        row[0] = cell("group", format!("{left} more, in groups.csv"));
        rows.push(row);
    }
    rows
}

/// An isolation counts in the ward where it begins, and again at each readmission.
fn ward_activity_cells(
    result: &PointResult,
    ward: &WardTesting,
    sums: &ActivitySums,
    wording: Wording,
) -> TextRow {
    let horizon = result.planned.point.simulation.horizon;
    let rates = sums.rates(horizon, ward.occupancy);
    let isolations_per_year = rates.isolations * wording.year_length() * ward.occupancy;
    let needless = sums.isolations(horizon).map(|each| percent(each.needless_share));
    vec![
        cell("in isolation", rounded(sums.mean_isolated())),
        cell("tested", how_often(rates.tests, wording)),
        cell(&isolations_heading(result, wording), rounded(isolations_per_year)),
        cell("healthy when isolated", needless),
    ]
}

/// "every 3.5 days", or with no unit of time "2.00 (every 0.500)".
fn how_often(rate: f64, wording: Wording) -> String {
    if rate == 0.0 {
        "never".into()
    } else if wording.unit.is_some() {
        wording.every(rate.recip())
    } else {
        format!("{} (every {})", medium(rate), medium(rate.recip()))
    }
}
