//! Joins the lists of a scenario's points into one [`Sheet`].

use super::alerts::{Reader, alert_elsewhere, alert_in_words, ending_in_words};
use super::answer::{answer, export_ends_line};
use super::tasks::Tasks;
use super::{rows, terminal, wards};
use crate::monitor::Note;
use crate::output::report::list_page::{ListPage, list_page};
use crate::output::rule_words::RuleWords;
use crate::output::sheet::{Sheet, TextFile};
use crate::output::tables::{self, Table};
use crate::output::text_blocks::TextBlock;
use crate::output::{csv_files, fit};
use crate::scenario::Scenario;
use crate::today::Today;
use indexmap::IndexSet;

const PAGE_FILE: &str = "next.html";
const CAUTION: &str = "This list comes from a model, and does not replace clinical judgement.";

/// The files that [`next_sheet`] may write, besides the table of a fit.
pub(crate) fn next_file_names() -> Vec<String> {
    let tables = [tables::next::NAME, tables::alerts::NAME, tables::alerts::HISTORY_NAME];
    tables.into_iter().map(csv_files::file_name).chain([PAGE_FILE.into()]).collect()
}

/// `lists` has today's list for each point of the scenario that gives one, and is not empty.
pub(crate) fn next_sheet(scenario: &Scenario, lists: &[Today]) -> Sheet {
    let mut notes: IndexSet<Note> = lists.iter().flat_map(|today| today.notes.clone()).collect();
    if scenario.has_fit() {
        notes.insert(Note::info(fit::DOUBT));
    }
    let notes: Vec<_> = notes.into_iter().collect();

    let baseline = scenario.baseline(0).unwrap_or(0) + 1;
    let today = lists.iter().find(|today| today.point.number == baseline).unwrap_or(&lists[0]);
    let others: Vec<_> = lists.iter().filter(|it| it.point.number != today.point.number).collect();
    let tasks = Tasks::of(today);

    let mut top = alerts(today, &others);
    let mut lines = vec![answer(today, &tasks, scenario.point_count() > 1)];
    lines.extend(export_ends_line(today));
    top.push(TextBlock::Answer(lines.join("\n")));
    let by_ward = wards::by_ward(today, &tasks);
    let overview = Vec::from_iter((by_ward.len() > 1).then(|| rows::overview(&by_ward)));
    let other_answers = other_answers(today, &others);

    let page = ListPage {
        top: &top,
        overview: &overview,
        sheets: wards::sheets(today, &tasks, &by_ward),
        caution: CAUTION,
        appendix: &[other_answers.clone(), rules_in_words(today)].concat(),
        notes: &[scenario.notes(), &notes].concat(),
    };
    let page = TextFile { name: PAGE_FILE.into(), text: list_page(scenario, &page) };

    let mut blocks = [top, overview, terminal::sections(today, &tasks), other_answers].concat();
    blocks.push(TextBlock::Text(CAUTION.into()));
    Sheet { blocks, notes, tables: all_tables(scenario, lists), files: vec![page] }
}

fn all_tables(scenario: &Scenario, lists: &[Today]) -> Vec<Table> {
    let mut all = tables::next::tables(scenario, lists);
    for today in lists {
        all.push(tables::alerts::table(scenario, today));
        all.push(tables::alerts::history(scenario, today));
        if scenario.has_fit() {
            all.push(tables::fit::table(scenario, &today.point));
        }
    }
    all
}

/// The alerts of the list that is printed, any that only another point has, and those that have
/// just ended.
fn alerts(today: &Today, others: &[&Today]) -> Vec<TextBlock> {
    let mut blocks = Vec::new();
    let mut groups_named = IndexSet::new();
    for alert in today.alerts.current() {
        groups_named.insert(today.alerts.group(alert));
        blocks.push(TextBlock::Alert(alert_in_words(today, alert, Reader::Programme)));
    }
    for other in others {
        for alert in other.alerts.current() {
            if groups_named.insert(other.alerts.group(alert)) {
                blocks.push(TextBlock::Alert(alert_elsewhere(other, alert)));
            }
        }
    }
    for (alert, ended) in today.lately_ended_alerts() {
        blocks.push(TextBlock::Answer(ending_in_words(today, alert, ended)));
    }
    blocks
}

fn other_answers(today: &Today, others: &[&Today]) -> Vec<TextBlock> {
    if others.is_empty() {
        return Vec::new();
    }
    let mut blocks = vec![
        TextBlock::Heading("The other points".into()),
        TextBlock::Text(format!(
            "Only the list of point {} is printed. next.csv has them all, and output.baseline \
             chooses another.",
            today.point.number
        )),
    ];
    blocks.extend(others.iter().map(|it| TextBlock::Answer(answer(it, &Tasks::of(it), true))));
    blocks
}

/// The rules that the reasons name, each in a sentence.
fn rules_in_words(Today { point, .. }: &Today) -> Vec<TextBlock> {
    if point.policy.rules.is_empty() {
        return Vec::new();
    }
    let words = RuleWords::of(point);
    let mut blocks = vec![TextBlock::Heading("The rules".into())];
    blocks.extend(point.policy.rules.iter().map(|rule| TextBlock::Text(words.named_rule(rule))));
    blocks
}
