//! Today's list: `next.csv`, the same in words, and a page to print.

use super::cells::{Rows, columns};
use super::fit;
use super::report::page;
use super::sheet::{Block, Sheet};
use crate::model::Label;
use crate::monitor::{Monitor, Note};
use crate::text::{TextRow, cell, counted, percent};
use crate::today::{Standing, Today, today};
use crate::{Result, Scenario};

const CAUTION: &str = "This list comes from a model, and does not replace clinical judgement.";
/// The most rows of one table on the terminal, and on the page.
const MOST_ROWS: [usize; 2] = [60, 5_000];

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
    let mut table = Rows::header(
        scenario,
        &columns("person group test label chance_infected last_sample last_result"),
    );
    days.iter().for_each(|today| table.extend(rows(scenario, today)));
    let page = page::sheet(scenario, &printed, &[scenario.notes(), &notes].concat(), &[]);
    let mut files = vec![("next.csv".into(), table), ("next.html".into(), page.into())];
    files.extend(
        scenario.has_fit().then(|| fit::table(scenario, days.iter().map(|today| &today.point))),
    );
    Ok(Sheet { blocks, notes, files })
}

fn rows(scenario: &Scenario, today: &Today) -> Vec<u8> {
    let (mut rows, mut places) =
        (Rows::new(scenario, &today.point), vec![None; today.people.len()]);
    today.list.iter().zip(1..).for_each(|(&who, place)| places[who] = Some(f64::from(place)));
    for (who, standing) in today.present() {
        let (roster, label) =
            (&today.point.roster, if standing.labelled { Label::Infected } else { Label::Healthy });
        rows.row(|cells| {
            cells
                .text(&roster.id(who))
                .text(roster.group(who).unwrap_or_default())
                .number(places[who]);
            cells.name(label.name()).number(standing.chance_infected);
            cells
                .name(&last_sample(today, standing).unwrap_or_default())
                .name(last_result(standing).unwrap_or_default());
        });
    }
    rows.take()
}

fn last_sample(today: &Today, standing: &Standing) -> Option<String> {
    crate::numeric::known(standing.record.last_sample).map(|time| today.clock.show(time))
}

fn last_result(standing: &Standing) -> Option<&'static str> {
    let known =
        standing.record.last_result.map(|positive| if positive { "positive" } else { "negative" });
    if standing.record.pending > 0 { Some("pending") } else { known }
}

fn account(today: &Today, is_one_of_many: bool, most: usize) -> Vec<Block> {
    let mut likeliest: Vec<_> = today.present().map(|(who, _)| who).collect();
    likeliest.sort_by(|&a, &b| {
        today.people[b].chance_infected.total_cmp(&today.people[a].chance_infected)
    });
    let with =
        |labels: [bool; 2]| {
            Vec::from_iter(likeliest.iter().copied().filter(|&who| {
                [today.people[who].was_labelled, today.people[who].labelled] == labels
            }))
        };
    let (starting, ending, staying) =
        (with([false, true]), with([true, false]), with([true, true]));
    let people = |count: usize| {
        if count == 0 { "no one".into() } else { counted(count, "person", "people") }
    };
    let point =
        if is_one_of_many { format!(" (point {})", today.point.number) } else { String::new() };
    let mut blocks = vec![Block::Answer(format!(
        "For {}{point}: test {}. Start isolation for {}, and end it for {}. In all, {} should be \
         isolated.",
        today.clock.name(today.time),
        people(today.list.len()),
        people(starting.len()),
        people(ending.len()),
        people(starting.len() + staying.len())
    ))];
    let mut is_told = vec![false; today.people.len()];
    [&today.list, &starting, &ending, &staying]
        .into_iter()
        .flatten()
        .for_each(|&who| is_told[who] = true);
    let others = likeliest.iter().copied().filter(|&who| !is_told[who]).collect();
    for (heading, people) in [
        ("Test, the most urgent first", &today.list),
        ("Start isolation", &starting),
        ("End isolation", &ending),
        ("Keep in isolation, or start it if they are not", &staying),
        ("Everyone else", &others),
    ] {
        if !people.is_empty() {
            blocks.extend([
                Block::Heading(heading.into()),
                Block::Table(people.iter().take(most).map(|&who| row(today, who)).collect()),
            ]);
            blocks.extend(
                (people.len() > most)
                    .then(|| Block::Text(format!("next.csv has {} more.", people.len() - most))),
            );
        }
    }
    blocks
}

fn row(today: &Today, who: usize) -> TextRow {
    let (roster, standing) = (&today.point.roster, &today.people[who]);
    let chance = match standing.chance_infected {
        ..0.001 => "under 0.1%".into(),
        0.99.. => "over 99%".into(),
        chance => percent(chance),
    };
    vec![
        cell("person", roster.id(who).into_owned()),
        cell("group", roster.group(who).map(String::from)),
        cell("chance infected", chance),
        cell("last sample", last_sample(today, standing)),
        cell("last result", last_result(standing).map(String::from)),
    ]
}
