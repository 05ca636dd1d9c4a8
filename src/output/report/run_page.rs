//! `report.html`: the page of `run` and `solve`.

use super::page::{self, MAX_LINE_CHARS};
use crate::output::sheet::TextFile;
use crate::output::summary::Summary;
use crate::scenario::Scenario;
use crate::text::clipped;
use maud::{Markup, html};

/// The most notes on the input, and lines of settings. A scenario may list a million rates, which
/// `run.toml` has in full.
const MAX_LINES: usize = 400;

pub(super) struct Figures {
    /// Those of the draws, which come first.
    pub drawn: Vec<TextFile>,
    /// Those of the stated values.
    pub stated: Vec<TextFile>,
}

pub(super) fn html(scenario: &Scenario, summary: &Summary, figures: &Figures) -> String {
    let input_notes = scenario.shareable_notes().take(MAX_LINES).cloned();
    let notes: Vec<_> = input_notes.chain(summary.notes(scenario)).collect();
    let failed_verdict = summary.verdict.as_ref().filter(|verdict| verdict.fails());

    let drawn_answer = summary.drawn_answer(scenario);

    let body = html! {
        @if let Some(verdict) = failed_verdict {
            p.box.fails { (verdict) }
        }
        @if drawn_answer.is_empty() {
            (page::blocks(&summary.stated_answer(scenario)))
            (page::warnings(&notes))
        } @else {
            (page::blocks(&drawn_answer))
            (page::warnings(&notes))
            (page::figures(&figures.drawn))
            (page::blocks(&summary.stated_answer(scenario)))
        }
        (page::blocks(&summary.conditions()))
        (page::blocks(&summary.rules(scenario)))
        (page::gallery(&figures.stated))
        (page::blocks(&summary.best_plan(scenario)))
        @if summary.points.len() > 1 {
            (plan_of_each_option(scenario, summary))
        }
        (page::info_notes(&notes))
        (page::blocks(&summary.theory_check()))
        h2 { "Settings" }
        details {
            summary { "Every key, with its default filled in" }
            pre { (settings(scenario)) }
        }
    };
    page::document(scenario.name(), scenario.description(), &body)
}

fn plan_of_each_option(scenario: &Scenario, summary: &Summary) -> Markup {
    let options = summary.options(scenario);
    html! {
        h2 { "The plan of each option" }
        @for plan in &summary.plans {
            @let label = options.label(plan.point);
            details {
                summary { (plan.point + 1) ". " (clipped(&label, MAX_LINE_CHARS)) }
                (page::blocks(&plan.blocks()))
            }
        }
        @if summary.plans.len() < summary.points.len() {
            p { "people.csv and groups.csv have the plans between these." }
        }
    }
}

fn settings(scenario: &Scenario) -> String {
    let text = scenario.settings().to_string();
    let mut lines = text.lines();
    let mut shown: Vec<_> =
        lines.by_ref().take(MAX_LINES).map(|line| clipped(line, MAX_LINE_CHARS)).collect();
    if lines.next().is_some() {
        shown.push("… the rest is in run.toml".into());
    }
    shown.join("\n")
}
