//! Messages that show the file, the line and the fix.

use crate::error::{Error, Problems};
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use std::ops::Range;

/// How many bytes of a long line are shown on either side of where a fault begins.
const REACH: usize = 60;

/// A stretch of the scenario (text 0) or of a `--set` argument (texts 1 and up).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub text: usize,
    pub start: usize,
    pub end: usize,
}

impl Place {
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
    marks: Vec<(Place, String)>,
    notes: Vec<String>,
    help: Option<String>,
}

impl Fault {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), marks: Vec::new(), notes: Vec::new(), help: None }
    }

    pub fn at(self, place: impl Into<Option<Place>>) -> Self {
        self.mark(place, "")
    }

    /// A default has no place, and then nothing is marked.
    pub fn mark(mut self, place: impl Into<Option<Place>>, label: impl Into<String>) -> Self {
        self.marks.extend(place.into().map(|place| (place, label.into())));
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}

pub(super) type Faults = Problems<Fault>;

/// `texts` are the scenario called `file`, then the arguments.
pub(super) fn to_error(faults: &Faults, file: &str, texts: &[String]) -> Error {
    faults.to_error("\n\n", |fault| {
        (fault.marks.first().map(|mark| mark.0), render(fault, file, texts))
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
    // The renderer counts columns in the excerpt, which may begin in the middle of its line.
    let mut corrections = Vec::new();
    for (index, (place, label)) in fault.marks.iter().enumerate() {
        let Excerpt { text, span, line, column } =
            Excerpt::new(&texts[place.text], place.start..place.end);
        let (path, position) = match place.is_argument() {
            true => (format!("{file}, with this argument"), String::new()),
            false => (file.into(), format!(":{line}:{column}")),
        };
        let shown = 1 + text[..span.start].chars().count();
        corrections.push([format!("{path}:{line}:{shown}\n"), format!("{path}{position}\n")]);

        let kind = if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
        let label = Some(label.as_str()).filter(|label| !label.is_empty());
        let snippet = Snippet::source(text).path(path).line_start(line);
        let snippet = snippet.line_numbering(!place.is_argument());
        group = group.element(snippet.annotation(kind.span(span).label(label)));
    }
    let group = group
        .elements(fault.notes.iter().map(|note| Level::NOTE.message(note)))
        .elements(fault.help.iter().map(|help| Level::HELP.message(help)));
    let rendered = Renderer::plain().term_width(1000).render(&[group]);
    corrections.iter().fold(rendered, |text, [wrong, right]| text.replacen(wrong, right, 1))
}

/// The line on which a span begins, cut down to what fits a terminal.
struct Excerpt {
    text: String,
    span: Range<usize>,
    line: usize,
    column: usize,
}

impl Excerpt {
    fn new(text: &str, span: Range<usize>) -> Self {
        let start = text.floor_char_boundary(span.start);
        let line = line_around(text, start);
        let from = text.ceil_char_boundary(start.saturating_sub(REACH).max(line.start));
        let to = text.floor_char_boundary((from + 2 * REACH).min(line.end));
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
