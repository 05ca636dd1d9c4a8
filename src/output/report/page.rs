//! The parts that all pages share. Pages load nothing and run nothing, and maud escapes all text.

use crate::monitor::{Note, Severity};
use crate::output::sheet::TextFile;
use crate::output::text_blocks::TextBlock;
use crate::scenario::Scenario;
use crate::text::{self, TextRow, clipped};
use maud::{DOCTYPE, Markup, PreEscaped, html};

/// Longer headings and cells are clipped to about this many characters.
pub(super) const MAX_LINE_CHARS: usize = 300;
/// The same for paragraphs.
const MAX_PARAGRAPH_CHARS: usize = 2_000;

/// The page of `fit`. The warnings follow the first block of `account`.
pub(crate) fn sheet(
    scenario: &Scenario,
    account: &[TextBlock],
    notes: &[Note],
    figures: &[TextFile],
) -> String {
    let (answer, rest) = account.split_at(1);
    let body = html! {
        (blocks(answer))
        (warnings(notes))
        (blocks(rest))
        (gallery(figures))
        (info_notes(notes))
    };
    document(scenario.name(), scenario.description(), &body)
}

/// The page around the index's `entries`, which are HTML.
pub(crate) fn index(entries: &str) -> String {
    document("Results", None, &PreEscaped(entries.to_owned()))
}

/// A whole page: the head, a title, `body` and the footer.
pub(super) fn document(title: &str, description: Option<&str>, body: &Markup) -> String {
    styled_document(title, description, "", body)
}

/// The same, with some CSS of its own.
pub(super) fn styled_document(
    title: &str,
    description: Option<&str>,
    style: &'static str,
    body: &Markup,
) -> String {
    let markup = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) " · epilag" }
                style { (PreEscaped(include_str!("style.css"))) (PreEscaped(style)) }
            }
            body {
                h1 { (title) }
                @if let Some(description) = description {
                    p.about { (clipped(description, MAX_PARAGRAPH_CHARS)) }
                }
                (body)
                footer { "Made by epilag " (crate::VERSION) }
            }
        }
    };
    markup.into_string() + "\n"
}

pub(super) fn blocks(blocks: &[TextBlock]) -> Markup {
    html! {
        @for block in blocks {
            @match block {
                TextBlock::Alert(text) => (alert(text)),
                TextBlock::Answer(text) => (answer(text)),
                TextBlock::Heading(text) => h2 { (clipped(text, MAX_LINE_CHARS)) },
                TextBlock::Text(text) => p.aside { (prose(text)) },
                TextBlock::Table(rows) => @if !rows.is_empty() { (table(rows)) },
            }
        }
    }
}

/// A box with a paragraph for each line.
pub(crate) fn answer(text: &str) -> Markup {
    html! { div.box.answer { (paragraphs(text)) } }
}

/// The same, to be seen first.
pub(super) fn alert(text: &str) -> Markup {
    html! { div.box.alert role="alert" { (paragraphs(text)) } }
}

fn paragraphs(text: &str) -> Markup {
    html! {
        @for line in text.lines() {
            p { (clipped(line, MAX_PARAGRAPH_CHARS)) }
        }
    }
}

/// A box for each of the notes that is a warning.
pub(crate) fn warnings(notes: &[Note]) -> Markup {
    let warnings = notes.iter().filter(|note| note.severity == Severity::Warning);
    html! {
        @for warning in warnings {
            p.box.warning { "Warning: " (prose(&warning.text)) }
        }
    }
}

/// A list of the notes that are not warnings.
pub(super) fn info_notes(notes: &[Note]) -> Markup {
    let notes: Vec<_> = notes.iter().filter(|note| note.severity == Severity::Info).collect();
    html! {
        @if !notes.is_empty() {
            h2 { "Notes" }
            ul {
                @for note in notes {
                    li { (prose(&note.text)) }
                }
            }
        }
    }
}

/// A message, with what it puts between backticks set as code.
pub(crate) fn prose(text: &str) -> Markup {
    let text = clipped(text, MAX_PARAGRAPH_CHARS);
    html! {
        @for (index, part) in text.split('`').enumerate() {
            @if index % 2 == 1 { code { (part) } } @else { (part) }
        }
    }
}

/// [`figures`] under a heading, if there are any.
pub(super) fn gallery(files: &[TextFile]) -> Markup {
    html! {
        @if !files.is_empty() {
            h2 { "Figures" }
            (figures(files))
        }
    }
}

pub(super) fn figures(files: &[TextFile]) -> Markup {
    html! {
        div.figures {
            @for svg in files {
                figure {
                    (PreEscaped(&svg.text))
                    figcaption { (svg.name) }
                }
            }
        }
    }
}

fn table(rows: &[TextRow]) -> Markup {
    // Each column has its heading first, and then a cell for each row.
    let columns = text::columns(rows);
    let headings = columns.iter().filter_map(|column| column.first());
    html! {
        div.scroll {
            table {
                thead {
                    tr { @for heading in headings { th { (heading) } } }
                }
                @for row in 1..=rows.len() {
                    tr { @for column in &columns { td { (cell_lines(column[row])) } } }
                }
            }
        }
    }
}

/// A cell's second line, if it has one, is set small.
pub(super) fn cell_lines(text: &str) -> Markup {
    let (first_line, second_line) = text.split_once('\n').unwrap_or((text, ""));
    html! {
        (clipped(first_line, MAX_LINE_CHARS))
        @if !second_line.is_empty() {
            small { (clipped(second_line, MAX_LINE_CHARS)) }
        }
    }
}
