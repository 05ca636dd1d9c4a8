//! The page of `next`: a cover for whoever runs the programme, and a sheet for each ward.

use super::page::{self, MAX_LINE_CHARS};
use crate::monitor::Note;
use crate::output::text_blocks::TextBlock;
use crate::scenario::Scenario;
use crate::text::{self, TextRow, clipped};
use maud::{Markup, html};

pub(crate) struct ListPage<'a> {
    /// The alerts and the answer. The warnings follow them.
    pub top: &'a [TextBlock],
    pub overview: &'a [TextBlock],
    pub sheets: Vec<WardSheet>,
    /// It ends each sheet.
    pub caution: &'a str,
    pub appendix: &'a [TextBlock],
    pub notes: &'a [Note],
}

pub(crate) struct WardSheet {
    /// `None` for the only sheet, which goes on from the cover.
    pub head: Option<SheetHead>,
    pub sections: Vec<Section>,
}

/// What a sheet needs if it is to be read apart from the rest.
pub(crate) struct SheetHead {
    pub ward: String,
    pub alerts: Vec<String>,
    pub ended_alert: Option<String>,
    pub answer: String,
}

pub(crate) struct Section {
    pub heading: &'static str,
    pub kind: SectionKind,
    /// Never empty.
    pub rows: Vec<TextRow>,
    /// How many more only the table has.
    pub left_out: usize,
}

#[derive(PartialEq)]
pub(crate) enum SectionKind {
    /// Each row has a box to tick.
    Ticked,
    Plain,
    /// Its rows are shown, and printed, only once it is opened.
    Folded,
}

pub(crate) fn list_page(scenario: &Scenario, list: &ListPage) -> String {
    let appendix = html! { (page::blocks(list.appendix)) (page::info_notes(list.notes)) };
    let body = html! {
        (page::blocks(list.top))
        (page::warnings(list.notes))
        (page::blocks(list.overview))
        @for sheet in &list.sheets {
            section.sheet.ward[sheet.head.is_some()] {
                @if let Some(head) = &sheet.head { (sheet_head(head)) }
                @for each in &sheet.sections { (section(each, sheet.head.as_ref())) }
                p.aside { (list.caution) }
            }
        }
        @if !appendix.0.is_empty() { section.appendix { (appendix) } }
    };
    page::styled_document(scenario.name(), scenario.description(), include_str!("list.css"), &body)
}

fn sheet_head(SheetHead { ward, alerts, ended_alert, answer }: &SheetHead) -> Markup {
    html! {
        h2 { (clipped(ward, MAX_LINE_CHARS)) }
        @for alert in alerts { (page::alert(alert)) }
        @if let Some(ended) = ended_alert { (page::answer(ended)) }
        (page::answer(answer))
    }
}

fn section(section: &Section, head: Option<&SheetHead>) -> Markup {
    let Section { heading, kind, rows, left_out } = section;
    let content = html! {
        div.scroll { (table(section, head)) }
        @if *left_out > 0 { p.aside { "next.csv has " (left_out) " more." } }
    };
    if *kind != SectionKind::Folded {
        return content;
    }
    html! { details { summary { (heading) " (" (rows.len() + left_out) ")" } (content) } }
}

/// The task and the ward are in the table's head, which is printed on every page that it runs to.
fn table(Section { heading, kind, rows, .. }: &Section, head: Option<&SheetHead>) -> Markup {
    let has_boxes = *kind == SectionKind::Ticked;
    // Each column has its heading first, and then a cell for each row.
    let columns = text::columns(rows);
    html! {
        table {
            thead {
                tr.task {
                    th colspan=(columns.len() + usize::from(has_boxes)) {
                        h3 { (heading) }
                        @if let Some(head) = head { span { (clipped(&head.ward, MAX_LINE_CHARS)) } }
                    }
                }
                tr {
                    @if has_boxes { th { "done" } }
                    @for column in &columns { th { (column[0]) } }
                }
            }
            @for row in 1..=rows.len() {
                tr {
                    @if has_boxes { td { input type="checkbox" aria-label="done"; } }
                    @for text in columns.iter().map(|column| column[row]) {
                        // A phrase may be broken, and a date or an id may not.
                        td.phrase[text.contains(' ')] { (page::cell_lines(text)) }
                    }
                }
            }
        }
    }
}
