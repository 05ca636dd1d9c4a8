//! Today's list: `next.csv`, the same in words, and a page to print.

use super::cells::{Rows, columns};
use super::fit;
use super::report::page;
use super::sheet::{Block, Sheet};
use crate::model::Label;
use crate::monitor::{Monitor, Note};
use crate::text::{TextRow, cell, counted, percent};
use crate::today::{Advice, Doubted, Standing, Today, WhyDoubted, WhyIsolated, WhyTested, today};
use crate::{Result, Scenario};

const CAUTION: &str = "This list comes from a model, and does not replace clinical judgement.";
/// The most rows of one table on the terminal, and on the page.
const MOST_ROWS: [usize; 2] = [60, 5_000];
const COLUMNS: &str =
    "person group test label chance_infected last_sample last_result last_positive reason";
/// A page cuts longer lines short, and no name may be lost.
const NAMES_A_LINE: usize = 12;

pub(crate) fn next_sheet(
    scenario: &Scenario,
    on: Option<&str>,
    monitor: &dyn Monitor,
) -> Result<Sheet> {
    let days = (0..scenario.point_count())
        .map(|index| today(scenario.point(index), on, monitor))
        .collect::<Result<Vec<_>>>()?;
    let [blocks, printed] = MOST_ROWS.map(|most| {
        let all = days.iter().flat_map(|today| account(today, days.len() > 1, most));
        all.chain([Block::Text(CAUTION.into())]).collect::<Vec<_>>()
    });
    let notes = days
        .iter()
        .flat_map(|today| today.notes.clone())
        .chain(scenario.has_fit().then(|| Note::info(fit::DOUBT)));
    let notes: Vec<_> = indexmap::IndexSet::<_>::from_iter(notes).into_iter().collect();
    let mut table = Rows::header(scenario, &columns(COLUMNS));
    days.iter().for_each(|today| table.extend(rows(scenario, today)));
    let page = page::sheet(scenario, &printed, &[scenario.notes(), &notes].concat(), &[]);
    let mut files = vec![("next.csv".into(), table), ("next.html".into(), page.into())];
    files.extend(
        scenario.has_fit().then(|| fit::table(scenario, days.iter().map(|today| &today.point))),
    );
    Ok(Sheet { blocks, notes, files })
}

fn rows(scenario: &Scenario, today: &Today) -> Vec<u8> {
    let mut rows = Rows::new(scenario, &today.point);
    let roster = &today.point.roster;
    let time = |time: Option<f64>| time.map_or(String::new(), |time| today.clock.show(time));
    for standing in &today.people {
        let label = if standing.advice.isolates() { Label::Infected } else { Label::Healthy };
        let mut reason = label_reason(today, standing);
        if let Some((_, why)) = standing.test {
            reason += &format!("; test: {}", test_reason(why));
        }
        rows.row(|cells| {
            cells.text(&roster.id(standing.person));
            cells.text(roster.group(standing.person).unwrap_or_default());
            cells.number(standing.test.map(|(place, _)| place as f64));
            cells.name(label.name()).number(standing.chance_infected);
            cells.name(&time(standing.last_sample)).name(last_result(standing).unwrap_or_default());
            cells.name(&time(standing.last_positive)).name(&reason);
        });
    }
    rows.take()
}

fn last_result(standing: &Standing) -> Option<&'static str> {
    let known = standing.last_result.map(|positive| if positive { "positive" } else { "negative" });
    if standing.is_awaited { Some("pending") } else { known }
}

/// Why someone is to be isolated, or is not.
fn label_reason(today: &Today, standing: &Standing) -> String {
    let date = |time: f64| today.clock.date(time);
    match standing.advice {
        Advice::Isolate(WhyIsolated::Symptoms { since }) => format!("symptoms on {}", date(since)),
        Advice::Isolate(WhyIsolated::SetLength { until }) => {
            format!("isolation runs until {}", today.clock.show(until))
        }
        Advice::Isolate(WhyIsolated::Positive) => "tested positive".into(),
        Advice::Isolate(WhyIsolated::EarlierPositive) => {
            "not yet cleared since the positive".into()
        }
        Advice::Isolate(WhyIsolated::Risk) => "high risk, though never positive".into(),
        Advice::Doubt(why) => doubt_reason(why).into(),
        Advice::Negative => "tested negative".into(),
        Advice::Untested if standing.is_awaited => "first result awaited".into(),
        Advice::Untested => "no result yet".into(),
    }
}

fn doubt_reason(why: WhyDoubted) -> &'static str {
    match why {
        WhyDoubted::MayBeFalse => "the positive may be false",
        WhyDoubted::NegativeSameDay => "also negative on the same day",
        WhyDoubted::MayHaveRecovered => "may have recovered since",
        WhyDoubted::ServedIsolation => "isolation has run its length",
        WhyDoubted::NotInPopulation => "not among the scenario's people",
        WhyDoubted::HasLeft => "sampled after their discharge",
        WhyDoubted::MayBeTransferred => "discharged soon after a second admission",
    }
}

/// What follows [`doubt_reason`] in the first lines.
fn doubt_detail(why: WhyDoubted) -> &'static str {
    match why {
        WhyDoubted::MayBeFalse => ", since infection was unlikely before it",
        WhyDoubted::NegativeSameDay => ", which the model counts as a test of its own",
        WhyDoubted::MayHaveRecovered | WhyDoubted::ServedIsolation => "",
        WhyDoubted::NotInPopulation => ", so on no list",
        WhyDoubted::HasLeft => ", with no admission since, so on no list",
        WhyDoubted::MayBeTransferred => ", so on no list, though that may have been a transfer",
    }
}

fn test_reason(why: WhyTested) -> &'static str {
    match why {
        WhyTested::Symptoms => "symptoms, and no test since",
        WhyTested::DoubtfulPositive => "to check the last positive",
        WhyTested::Isolated => "to see whether isolation can end",
        WhyTested::NeverTested => "has no result yet",
        WhyTested::MostTelling => "a new result would tell the most",
        WhyTested::Turn => "has waited longest",
    }
}

/// A line for each reason, which names everyone who is positive and is not to be isolated.
fn doubted_lines(today: &Today) -> Vec<String> {
    let mut doubted: Vec<_> = today.doubted.iter().collect();
    doubted.sort_by_key(|person| person.why);
    let named = |person: &&Doubted| {
        let chance = person.chance_infected.map(|chance| format!(", chance {}", shown(chance)));
        let date = today.clock.date(person.sampled);
        format!("{} (positive {date}{})", person.id, chance.unwrap_or_default())
    };
    let line = |people: &[&Doubted]| {
        let why = people[0].why;
        format!(
            "Positive but not isolated, so check: {}. Why: {}{}.",
            people.iter().map(named).collect::<Vec<_>>().join(", "),
            doubt_reason(why),
            doubt_detail(why)
        )
    };
    let alike = doubted.chunk_by(|a, b| a.why == b.why);
    alike.flat_map(|people| people.chunks(NAMES_A_LINE)).map(line).collect()
}

fn account(today: &Today, is_one_of_many: bool, most: usize) -> Vec<Block> {
    let mut likeliest: Vec<_> = today.people.iter().collect();
    likeliest.sort_by(|a, b| b.chance_infected.total_cmp(&a.chance_infected));
    let those = |is_so: fn(&Standing) -> bool| -> Vec<&Standing> {
        likeliest.iter().copied().filter(|standing| is_so(standing)).collect()
    };
    let mut tested = those(|each| each.test.is_some());
    tested.sort_by_key(|standing| standing.test.map(|(place, _)| place));
    let starting = those(|each| !each.was_isolated && each.advice.isolates());
    let ending = those(|each| each.was_isolated && !each.advice.isolates());
    let staying = those(|each| each.was_isolated && each.advice.isolates());
    let others = those(|each| !each.was_isolated && !each.advice.isolates() && each.test.is_none());

    let people = |count: usize| {
        if count == 0 { "no one".into() } else { counted(count, "person", "people") }
    };
    let point =
        if is_one_of_many { format!(" (point {})", today.point.number) } else { String::new() };
    let mut answer = vec![format!(
        "For {}{point}: test {}. Start isolation for {}, and end it for {}. In all, {} should be \
         isolated.",
        today.clock.name(today.time),
        people(tested.len()),
        people(starting.len()),
        people(ending.len()),
        people(starting.len() + staying.len())
    )];
    answer.extend(doubted_lines(today));

    let mut blocks = vec![Block::Answer(answer.join("\n"))];
    let why_tested = |each: &Standing| each.test.map_or("", |(_, why)| test_reason(why)).to_owned();
    blocks.extend(table(today, "Test, the most urgent first", &tested, why_tested, most));
    for (heading, people) in [
        ("Start isolation", starting),
        ("End isolation", ending),
        ("Keep in isolation, or start it if they are not", staying),
        ("Everyone else", others),
    ] {
        blocks.extend(table(today, heading, &people, |each| label_reason(today, each), most));
    }
    blocks
}

/// At most `most` of these people under a heading, or nothing if there are none.
fn table(
    today: &Today,
    heading: &str,
    people: &[&Standing],
    reason: impl Fn(&Standing) -> String,
    most: usize,
) -> Vec<Block> {
    if people.is_empty() {
        return Vec::new();
    }
    let rows = people.iter().take(most).map(|standing| row(today, standing, reason(standing)));
    let mut blocks = vec![Block::Heading(heading.into()), Block::Table(rows.collect())];
    if people.len() > most {
        blocks.push(Block::Text(format!("next.csv has {} more.", people.len() - most)));
    }
    blocks
}

fn row(today: &Today, standing: &Standing, reason: String) -> TextRow {
    let roster = &today.point.roster;
    let date = |time: f64| today.clock.show_day(time);
    vec![
        cell("person", roster.id(standing.person).into_owned()),
        cell("group", roster.group(standing.person).map(String::from)),
        cell("chance infected", shown(standing.chance_infected)),
        cell("last sample", standing.last_sample.map(date)),
        cell("last result", last_result(standing).map(String::from)),
        cell("last positive", standing.last_positive.map(date)),
        cell("reason", reason),
    ]
}

fn shown(chance: f64) -> String {
    match chance {
        ..0.001 => "under 0.1%".into(),
        0.99.. => "over 99%".into(),
        _ => percent(chance),
    }
}
