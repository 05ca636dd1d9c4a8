//! Pages. They load nothing and run nothing, and maud escapes all text.

use crate::monitor::{Note, Severity};
use crate::output::Summary;
use crate::output::sheet::Block;
use crate::scenario::Scenario;
use crate::text::{self, TextRow, clipped};
use maud::{DOCTYPE, Markup, PreEscaped, html};

/// A scenario may list a million rates, which `run.toml` has in full.
const MOST_LINES: usize = 400;
const LONGEST_LINE: usize = 300;
const LONGEST_TEXT: usize = 2_000;

pub(super) fn report(
    scenario: &Scenario,
    summary: &Summary,
    figures: &[(String, String)],
) -> String {
    let notes: Vec<_> =
        scenario.shareable_notes().take(MOST_LINES).cloned().chain(summary.notes()).collect();
    let (options, failure) =
        (summary.options(scenario), summary.verdict.as_ref().filter(|verdict| verdict.fails()));
    let body = html! {
        @if let Some(verdict) = failure { p.box.fails { (verdict) } }
        (blocks(&summary.answer(scenario)))
        (warnings(&notes))
        (gallery(figures))
        (blocks(&summary.plan(scenario)))
        @if summary.points.len() > 1 {
            h2 { "The plan of each option" }
            @for (point, plan) in &summary.plans {
                details { summary { (point + 1) ". " (clipped(&options.label(*point, |_| true), LONGEST_LINE)) } (blocks(&Vec::from_iter(plan.blocks()))) }
            }
            @if summary.plans.len() < summary.points.len() { p { "people.csv and groups.csv have the plans between these." } }
        }
        (remarks(&notes))
        (blocks(&summary.check()))
        h2 { "Settings" }
        details { summary { "Every key, with its default filled in" } pre { (settings(scenario)) } }
    };
    shell(scenario.name(), scenario.description(), &body)
}

/// The page of `fit` or `next`.
pub(in crate::output) fn sheet(
    scenario: &Scenario,
    account: &[Block],
    notes: &[Note],
    figures: &[(String, String)],
) -> String {
    let (answer, rest) = account.split_at(1);
    shell(
        scenario.name(),
        scenario.description(),
        &html! { (blocks(answer)) (warnings(notes)) (blocks(rest)) (gallery(figures)) (remarks(notes)) },
    )
}

/// The page around the index's `entries`, which are HTML.
pub(in crate::output) fn index(entries: &str) -> String {
    shell("Results", None, &PreEscaped(entries.to_owned()))
}

fn shell(title: &str, about: Option<&str>, body: &Markup) -> String {
    let markup = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) " · epilag" }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                h1 { (title) }
                @if let Some(about) = about { p.about { (clipped(about, LONGEST_TEXT)) } }
                (body)
                footer { "Made by epilag " (crate::VERSION) }
            }
        }
    };
    markup.into_string() + "\n"
}

fn blocks(blocks: &[Block]) -> Markup {
    html! {
        @for block in blocks {
            @match block {
                Block::Answer(text) => (answer(text)),
                Block::Heading(text) => h2 { (clipped(text, LONGEST_LINE)) },
                Block::Text(text) => p.aside { (prose(text)) },
                Block::Table(rows) => @if !rows.is_empty() { (table(rows)) },
            }
        }
    }
}

pub(in crate::output) fn answer(text: &str) -> Markup {
    html! { div.box.answer { @for line in text.lines() { p { (clipped(line, LONGEST_TEXT)) } } } }
}

pub(in crate::output) fn warnings(notes: &[Note]) -> Markup {
    html! {
        @for note in notes.iter().filter(|note| note.severity == Severity::Warning) { p.box.warning { "Warning: " (prose(&note.text)) } }
    }
}

fn remarks(notes: &[Note]) -> Markup {
    let notes: Vec<_> = notes.iter().filter(|note| note.severity == Severity::Info).collect();
    html! { @if !notes.is_empty() { h2 { "Notes" } ul { @for note in notes { li { (prose(&note.text)) } } } } }
}

/// A message, with what it puts between backticks set as code.
pub(in crate::output) fn prose(text: &str) -> Markup {
    let text = clipped(text, LONGEST_TEXT);
    html! {
        @for (index, part) in text.split('`').enumerate() {
            @if index % 2 == 1 { code { (part) } } @else { (part) }
        }
    }
}

fn gallery(figures: &[(String, String)]) -> Markup {
    html! {
        @if !figures.is_empty() {
            h2 { "Figures" }
            div.figures { @for (name, svg) in figures { figure { (PreEscaped(svg)) figcaption { (name) } } } }
        }
    }
}

fn table(rows: &[TextRow]) -> Markup {
    let columns = text::columns(rows);
    html! {
        div.scroll { table {
            thead { tr { @for column in &columns { th { (column[0]) } } } }
            @for row in 1..=rows.len() {
                tr { @for column in &columns {
                    @let (first, second) = column[row].split_once('\n').unwrap_or((column[row], ""));
                    td { (clipped(first, LONGEST_LINE)) @if !second.is_empty() { small { (clipped(second, LONGEST_LINE)) } } }
                } }
            }
        } }
    }
}

fn settings(scenario: &Scenario) -> String {
    let all = scenario.settings().to_string();
    let mut lines: Vec<_> =
        all.lines().take(MOST_LINES).map(|line| clipped(line, LONGEST_LINE)).collect();
    lines.extend(all.lines().nth(MOST_LINES).map(|_| "… the rest is in run.toml".into()));
    lines.join("\n")
}
