//! The report's page. It loads nothing and runs nothing, and maud escapes all text.

use crate::output::Summary;
use crate::scenario::Scenario;
use crate::text::{self, TextRow, clipped};
use maud::{DOCTYPE, Markup, PreEscaped, html};

/// A scenario may list a million rates, which `run.toml` has in full.
const MOST_LINES: usize = 400;
const LONGEST_LINE: usize = 300;
const LONGEST_TEXT: usize = 2_000;

pub(super) fn page(scenario: &Scenario, summary: &Summary, figures: &[(String, String)]) -> String {
    let notes: Vec<_> = scenario
        .notes()
        .iter()
        .take(MOST_LINES)
        .map(|note| note.text.clone())
        .chain(summary.notes())
        .collect();
    let markup = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (scenario.name()) " · epilag" }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                h1 { (scenario.name()) }
                @if let Some(about) = scenario.description() { p.about { (clipped(about, LONGEST_TEXT)) } }
                (verdict(summary))
                @for warning in summary.warnings() { p.box.warning { "Warning: " (warning) } }

                h2 { "Figures" }
                div.figures {
                    @for (name, svg) in figures { figure { (PreEscaped(svg)) figcaption { (name) } } }
                }

                h2 { "Results" }
                (table(&summary.rows))
                @if let Some(more) = summary.left_out() { p { (more) } }

                h2 { "Plan" }
                p { (summary.plan.headline) }
                (table(&summary.plan.rows))
                @for remark in &summary.plan.remarks { p { (remark) } }

                @if !notes.is_empty() {
                    h2 { "Notes" }
                    ul { @for note in notes { li { (clipped(&note, LONGEST_TEXT)) } } }
                }

                h2 { "Settings" }
                pre { (settings(scenario)) }
                footer { "Made by epilag " (env!("CARGO_PKG_VERSION")) }
            }
        }
    };
    markup.into_string() + "\n"
}

fn verdict(summary: &Summary) -> Markup {
    html! {
        @match &summary.verdict {
            None => p.box { "Nothing was simulated: these are the plan and its exact values." },
            Some(verdict) => div.box.agrees[verdict.errors_compared > 0 && !verdict.fails()].fails[verdict.fails()] {
                (verdict)
                @for row in verdict.disagreements() { p { (row) } }
            },
        }
    }
}

fn table(rows: &[TextRow]) -> Markup {
    let columns = text::columns(rows);
    html! {
        div.scroll {
            table {
                tr { @for column in &columns { th { (column[0]) } } }
                @for row in 1..=rows.len() {
                    tr { @for column in &columns { td { (clipped(column[row], LONGEST_LINE)) } } }
                }
            }
        }
    }
}

fn settings(scenario: &Scenario) -> String {
    let all = scenario.settings().to_string();
    let mut lines: Vec<_> =
        all.lines().take(MOST_LINES).map(|line| clipped(line, LONGEST_LINE)).collect();
    lines.extend(all.lines().nth(MOST_LINES).map(|_| "… the rest is in run.toml".into()));
    lines.join("\n")
}
