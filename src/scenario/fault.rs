//! Messages that show the file, the line and the fix.

use crate::error::{Error, Problems};
use crate::text::brief;
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use std::ops::Range;

/// How many bytes of a long line are shown on either side of where a fault begins.
const EXCERPT_REACH: usize = 60;

/// A stretch of the scenario (text 0) or of a `--set` argument (texts 1 and up).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Location {
    pub text: usize,
    pub start: usize,
    pub end: usize,
}

impl Location {
    /// The index of the scenario among the texts.
    pub const SCENARIO: usize = 0;

    pub fn new(text: usize, span: Range<usize>) -> Self {
        Self { text, start: span.start, end: span.end }
    }

    pub fn is_argument(self) -> bool {
        self.text != Self::SCENARIO
    }
}

/// One thing that is wrong with a scenario.
#[derive(Debug)]
pub(super) struct Fault {
    message: String,
    /// The first is the fault itself; the others explain it.
    marks: Vec<Mark>,
    notes: Vec<String>,
    help: Option<String>,
}

/// A location that a message underlines.
#[derive(Debug)]
struct Mark {
    location: Location,
    /// May be empty.
    label: String,
}

impl Fault {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), marks: Vec::new(), notes: Vec::new(), help: None }
    }

    /// Underlines a location, with no label.
    pub fn at(self, location: impl Into<Option<Location>>) -> Self {
        self.mark(location, "")
    }

    /// Underlines a location, with a label. A default has no location, and then nothing is marked.
    pub fn mark(mut self, location: impl Into<Option<Location>>, label: impl Into<String>) -> Self {
        if let Some(location) = location.into() {
            self.marks.push(Mark { location, label: label.into() });
        }
        self
    }

    pub fn is_at(&self, location: Location) -> bool {
        self.marks.iter().any(|mark| mark.location == location)
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Puts the name of a stage, an assay or a rule in place of the `NAME` in its keys.
    pub fn in_table(self, name: &str) -> Self {
        let named = |text: String| text.replacen(".NAME", &format!(".{}", brief(name)), 1);
        Self { message: named(self.message), help: self.help.map(named), ..self }
    }

    /// Says how to mend the fault, in place of any earlier help.
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}

pub(super) type Faults = Problems<Fault>;

/// `texts` are the scenario called `file`, then the arguments.
pub(super) fn to_error(faults: &Faults, file: &str, texts: &[String]) -> Error {
    faults.to_error("\n\n", |fault| {
        (fault.marks.first().map(|mark| mark.location), render(fault, file, texts))
    })
}

fn render(fault: &Fault, file: &str, texts: &[String]) -> String {
    // A file reader's message has lines of its own, which a title would run together.
    if fault.message.contains('\n') {
        return format!("error: {}", fault.message);
    }
    let mut group = Group::with_title(Level::ERROR.primary_title(&fault.message));
    if fault.marks.is_empty() {
        group = group.element(Origin::path(file));
    }

    let mut corrections = Vec::new();
    for (index, Mark { location, label }) in fault.marks.iter().enumerate() {
        let excerpt = Excerpt::new(&texts[location.text], location.start..location.end);
        let path = if location.is_argument() {
            format!("{file}, with this argument")
        } else {
            file.into()
        };
        corrections.push(Heading::new(&path, &excerpt, *location));

        let kind = if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
        let label = Some(label.as_str()).filter(|label| !label.is_empty());
        let snippet = Snippet::source(excerpt.text)
            .path(path)
            .line_start(excerpt.line)
            .line_numbering(!location.is_argument())
            .annotation(kind.span(excerpt.span).label(label));
        group = group.element(snippet);
    }
    let group = group
        .elements(fault.notes.iter().map(|note| Level::NOTE.message(note)))
        .elements(fault.help.iter().map(|help| Level::HELP.message(help)));

    let mut text = Renderer::plain().term_width(1000).render(&[group]);
    for heading in corrections {
        text = text.replacen(&heading.rendered, &heading.correct, 1);
    }
    text
}

/// The `path:line:column` above an excerpt. The renderer counts columns in the excerpt, which may
/// begin in the middle of its line, so its heading is replaced afterwards.
struct Heading {
    rendered: String,
    correct: String,
}

impl Heading {
    fn new(path: &str, excerpt: &Excerpt, location: Location) -> Self {
        let Excerpt { line, column, .. } = excerpt;
        let column_in_excerpt = 1 + excerpt.text[..excerpt.span.start].chars().count();
        let position =
            if location.is_argument() { String::new() } else { format!(":{line}:{column}") };
        Self {
            rendered: format!("{path}:{line}:{column_in_excerpt}\n"),
            correct: format!("{path}{position}\n"),
        }
    }
}

/// The line on which a span begins, cut down to what fits a terminal.
struct Excerpt {
    text: String,
    /// Within `text`.
    span: Range<usize>,
    /// Where the span begins in the whole text, counted from 1.
    line: usize,
    column: usize,
}

impl Excerpt {
    fn new(text: &str, span: Range<usize>) -> Self {
        let start = text.floor_char_boundary(span.start);
        let line = line_around(text, start);
        let from = text.ceil_char_boundary(start.saturating_sub(EXCERPT_REACH).max(line.start));
        let to = text.floor_char_boundary((from + 2 * EXCERPT_REACH).min(line.end));
        let end = text.floor_char_boundary(span.end.clamp(start, to));
        let before = if from > line.start { "..." } else { "" };
        let after = if to < line.end { "..." } else { "" };
        Self {
            text: format!("{before}{}{after}", &text[from..to]),
            span: start - from + before.len()..end - from + before.len(),
            line: 1 + memchr::memchr_iter(b'\n', &text.as_bytes()[..start]).count(),
            column: 1 + text[line.start..start].chars().count(),
        }
    }
}

/// The line that holds byte `at`, without its end.
pub(super) fn line_around(text: &str, at: usize) -> Range<usize> {
    let start = text[..at].rfind('\n').map_or(0, |end| end + 1);
    start..text[at..].find('\n').map_or(text.len(), |length| at + length)
}
