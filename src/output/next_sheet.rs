//! What the `next` command presents: today's list as a table, in words, and as a page to print.

use super::reasons::{
    Clauses, assay_name, label_reason, last_result, not_isolated_detail, not_isolated_reason,
    test_reason,
};
use super::report::page;
use super::rule_words::RuleWords;
use super::sheet::{Sheet, TextFile};
use super::text_blocks::TextBlock;
use super::{csv_files, fit, tables};
use crate::monitor::Note;
use crate::scenario::Scenario;
use crate::text::{TextRow, cell, counted, percent};
use crate::today::{AdvisedPerson, Restriction, Today, UnisolatedPositive, WantedSample};
use indexmap::IndexSet;

const PAGE_FILE: &str = "next.html";
const CAUTION: &str = "This list comes from a model, and does not replace clinical judgement.";

/// The most people under one heading.
const MAX_TERMINAL_ROWS: usize = 60;
const MAX_PAGE_ROWS: usize = 5_000;
/// A page cuts longer lines short, and no name may be lost.
const MAX_NAMES_PER_LINE: usize = 12;

/// The files that [`next_sheet`] may write, besides the table of a fit.
pub(crate) fn next_file_names() -> Vec<String> {
    vec![csv_files::file_name(tables::next::NAME), PAGE_FILE.into()]
}

/// `lists` has today's list for each point of the scenario.
pub(crate) fn next_sheet(scenario: &Scenario, lists: &[Today]) -> Sheet {
    let mut notes: IndexSet<Note> = lists.iter().flat_map(|today| today.notes.clone()).collect();
    let mut tables: Vec<_> =
        lists.iter().map(|today| tables::next::table(scenario, today)).collect();
    if scenario.has_fit() {
        notes.insert(Note::info(fit::DOUBT));
        tables.extend(lists.iter().map(|today| tables::fit::table(scenario, &today.point)));
    }
    let notes: Vec<_> = notes.into_iter().collect();

    let page_notes = [scenario.notes(), &notes].concat();
    let mut page_blocks = account(lists, MAX_PAGE_ROWS);
    page_blocks.extend(rules_in_words(lists));
    let page = page::sheet(scenario, &page_blocks, &page_notes, &[]);

    Sheet {
        blocks: account(lists, MAX_TERMINAL_ROWS),
        notes,
        tables,
        files: vec![TextFile { name: PAGE_FILE.into(), text: page }],
    }
}

/// Each list's answer, and its people by what is to be done with them.
fn account(lists: &[Today], max_rows: usize) -> Vec<TextBlock> {
    let mut blocks = Vec::new();
    for today in lists {
        let mut title = today.clock.name(today.time);
        if lists.len() > 1 {
            title += &format!(" (point {})", today.point.number);
        }
        let actions = Actions::of(today);

        let mut answer = vec![format!("For {title}: {}", actions.in_words())];
        answer.extend(late_samples_line(today));
        answer.extend(unisolated_positive_lines(today));
        blocks.push(TextBlock::Answer(answer.join("\n")));

        for (heading, samples) in [
            ("Test, the most urgent first", &today.samples.listed),
            ("Due, and waiting for room", &today.samples.waiting),
        ] {
            let rows = samples.iter().map(|sample| sample_row(today, sample));
            blocks.extend(section(heading, rows, max_rows));
        }
        for (heading, people) in [
            ("Start isolation", actions.start_isolation),
            ("End isolation", actions.end_isolation),
            ("Keep in isolation, or start it if they are not", actions.keep_isolated),
            ("Start quarantine", actions.start_quarantine),
            ("End quarantine", actions.end_quarantine),
            ("Keep in quarantine, or start it if they are not", actions.keep_quarantined),
            ("Everyone else", actions.nothing),
        ] {
            let rows = people
                .iter()
                .map(|person| text_row(today, person, Vec::new(), label_reason(today, person)));
            blocks.extend(section(heading, rows, max_rows));
        }
    }
    blocks.push(TextBlock::Text(CAUTION.into()));
    blocks
}

/// The rules that the reasons name, each in a sentence.
fn rules_in_words(lists: &[Today]) -> Vec<TextBlock> {
    let mut blocks = Vec::new();
    for Today { point, .. } in lists.iter().filter(|today| !today.point.policy.rules.is_empty()) {
        let whose =
            if lists.len() > 1 { format!(" of point {}", point.number) } else { String::new() };
        blocks.push(TextBlock::Heading(format!("The rules{whose}")));
        let words = RuleWords::of(point);
        blocks
            .extend(point.policy.rules.iter().map(|rule| TextBlock::Text(words.named_rule(rule))));
    }
    blocks
}

/// The people of a list, by what is to be done with them. The likeliest to be infected come first.
#[derive(Default)]
struct Actions<'a> {
    /// How many are to give a sample. They may be in any of these but the last.
    tested: usize,
    start_isolation: Vec<&'a AdvisedPerson>,
    end_isolation: Vec<&'a AdvisedPerson>,
    keep_isolated: Vec<&'a AdvisedPerson>,
    start_quarantine: Vec<&'a AdvisedPerson>,
    end_quarantine: Vec<&'a AdvisedPerson>,
    keep_quarantined: Vec<&'a AdvisedPerson>,
    nothing: Vec<&'a AdvisedPerson>,
}

impl<'a> Actions<'a> {
    fn of(today: &'a Today) -> Self {
        let mut likeliest_first: Vec<_> =
            today.people.iter().zip(today.samples.by_person(today.people.len())).collect();
        likeliest_first.sort_by(|(a, _), (b, _)| b.chance_infected.total_cmp(&a.chance_infected));

        let mut actions = Self::default();
        for (person, samples) in likeliest_first {
            actions.tested += usize::from(!samples.listed.is_empty());
            let needs_no_sample = samples.listed.is_empty() && samples.waiting.is_empty();
            let people = match (person.earlier_restriction, person.advice.restriction()) {
                (Restriction::Isolation, Restriction::Isolation) => &mut actions.keep_isolated,
                (_, Restriction::Isolation) => &mut actions.start_isolation,
                (Restriction::Quarantine, Restriction::Quarantine) => &mut actions.keep_quarantined,
                (_, Restriction::Quarantine) => &mut actions.start_quarantine,
                (Restriction::Isolation, Restriction::None) => &mut actions.end_isolation,
                (Restriction::Quarantine, Restriction::None) => &mut actions.end_quarantine,
                (Restriction::None, Restriction::None) if needs_no_sample => &mut actions.nothing,
                (Restriction::None, Restriction::None) => continue,
            };
            people.push(person);
        }
        actions
    }

    fn in_words(&self) -> String {
        let mut words = format!(
            "test {}. Start isolation for {}, and end it for {}. In all, {} should be isolated.",
            headcount(self.tested),
            headcount(self.start_isolation.len()),
            headcount(self.end_isolation.len()),
            headcount(self.start_isolation.len() + self.keep_isolated.len())
        );
        let quarantined = self.start_quarantine.len() + self.keep_quarantined.len();
        if quarantined + self.end_quarantine.len() > 0 {
            words += &format!(
                "\nStart quarantine for {}, and end it for {}. In all, {} should be in quarantine.",
                headcount(self.start_quarantine.len()),
                headcount(self.end_quarantine.len()),
                headcount(quarantined)
            );
        }
        words
    }
}

/// Says how many samples are overdue or find no room, if any do.
fn late_samples_line(today: &Today) -> Option<String> {
    let overdue = today.samples.all().filter(|sample| sample.is_overdue()).count();
    let waiting = today.samples.waiting.len();

    let mut sentences = Vec::new();
    if overdue > 0 {
        sentences.push(format!("{} overdue.", counted(overdue, "sample is", "samples are")));
    }
    if waiting > 0 {
        let samples = counted(waiting, "sample that is due", "samples that are due");
        sentences.push(format!("This round has no room for {samples}."));
    }
    (!sentences.is_empty()).then(|| sentences.join(" "))
}

fn headcount(count: usize) -> String {
    if count == 0 { "no one".into() } else { counted(count, "person", "people") }
}

/// Lines that name everyone who is positive and is not to be isolated, grouped by the reason.
fn unisolated_positive_lines(today: &Today) -> Vec<String> {
    let mut positives: Vec<_> = today.unisolated_positives.iter().collect();
    positives.sort_by_key(|person| person.why);

    let mut lines = Vec::new();
    for same_reason in positives.chunk_by(|a, b| a.why == b.why) {
        let why = same_reason[0].why;
        for people in same_reason.chunks(MAX_NAMES_PER_LINE) {
            let names: Vec<_> =
                people.iter().map(|person| name_with_positive(today, person)).collect();
            lines.push(format!(
                "Positive but not isolated, so check: {}. Why: {}{}.",
                names.join(", "),
                not_isolated_reason(today, why).join(", "),
                not_isolated_detail(why)
            ));
        }
    }
    lines
}

/// "Ann (positive 2026-03-09, chance 12%)".
fn name_with_positive(today: &Today, person: &UnisolatedPositive) -> String {
    let date = today.clock.date(person.sampled);
    match person.chance_infected {
        Some(chance) => format!("{} (positive {date}, chance {})", person.id, chance_text(chance)),
        None => format!("{} (positive {date})", person.id),
    }
}

/// At most `max_rows` rows under a heading, or nothing if there are none.
fn section(
    heading: &str,
    rows: impl ExactSizeIterator<Item = TextRow>,
    max_rows: usize,
) -> Vec<TextBlock> {
    let count = rows.len();
    if count == 0 {
        return Vec::new();
    }

    let mut blocks =
        vec![TextBlock::Heading(heading.into()), TextBlock::Table(rows.take(max_rows).collect())];
    if count > max_rows {
        blocks.push(TextBlock::Text(format!("next.csv has {} more.", count - max_rows)));
    }
    blocks
}

fn sample_row(today: &Today, sample: &WantedSample) -> TextRow {
    let assay = today.has_several_assays().then(|| assay_name(today, sample.assay).to_owned());
    let details =
        vec![cell("assay", assay), cell("pool", sample.pool.map(|pool| pool.to_string()))];
    text_row(today, &today.people[sample.place], details, test_reason(today, sample))
}

/// The cells of `details` follow the person's name and group.
fn text_row(today: &Today, advised: &AdvisedPerson, details: TextRow, reason: Clauses) -> TextRow {
    let date = |time: f64| today.clock.show_day(time);
    let mut row = vec![
        cell("person", today.point.roster.id(advised.person).into_owned()),
        cell("group", advised.group.clone()),
    ];
    row.extend(details);
    row.extend([
        cell("chance infected", chance_text(advised.chance_infected)),
        cell("last sample", advised.last_sample.map(date)),
        cell("last result", last_result(advised).map(String::from)),
        cell("last positive", advised.last_positive.map(date)),
        cell("reason", in_two_lines(reason)),
    ]);
    row
}

fn in_two_lines(mut clauses: Clauses) -> String {
    if clauses.len() > 1 {
        let rest = clauses.split_off(1);
        clauses.push(rest.join(", "));
    }
    clauses.join("\n")
}

/// A chance as a percentage that never reads as a certainty.
fn chance_text(chance: f64) -> String {
    match chance {
        ..0.001 => "under 0.1%".into(),
        0.99.. => "over 99%".into(),
        _ => percent(chance),
    }
}
