//! Standard output for results, standard error for the rest. A closed pipe stops no run.

use crate::monitor::{Monitor, Note, Severity};
use crate::text::printable;
use crate::{Error, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::io::{self, Write};
use std::sync::OnceLock;
use std::time::Duration;

const REDRAW_EVERY: Duration = Duration::from_millis(250);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verbosity {
    /// Only warnings and errors.
    Quiet,
    Normal,
}

pub(super) struct Console {
    verbosity: Verbosity,
    /// The first failure to write standard output, which waits for [`Self::finish`].
    write_error: OnceLock<io::Error>,
}

impl Console {
    pub fn new(verbosity: Verbosity) -> Self {
        Self { verbosity, write_error: OnceLock::new() }
    }

    pub fn is_quiet(&self) -> bool {
        self.verbosity == Verbosity::Quiet
    }

    /// Prints whole lines of results.
    pub fn print(&self, lines: &str) {
        if self.is_quiet() {
            return;
        }

        let mut out = io::stdout().lock();
        let end = if lines.ends_with('\n') { "" } else { "\n" };
        if let Err(error) = write!(out, "{lines}{end}").and_then(|()| out.flush()) {
            let _ = self.write_error.set(error);
        }
    }

    /// `subject` is what the note is about, which is usually a scenario.
    pub fn note(&self, subject: &str, Note { severity, text }: &Note) {
        match severity {
            Severity::Warning => print_to_stderr(&format!("warning: {subject}: {text}")),
            Severity::Info if self.is_quiet() => {}
            Severity::Info => print_to_stderr(&format!("note: {subject}: {text}")),
        }
    }

    pub fn error(&self, text: &str) {
        print_to_stderr(&format!("error: {}", text.strip_prefix("error: ").unwrap_or(text)));
    }

    /// A progress bar, which is drawn only on a terminal, and cleared when it is dropped.
    pub fn progress<'a>(&'a self, scenario: &'a str) -> Progress<'a> {
        let bar = if self.is_quiet() { ProgressBar::hidden() } else { ProgressBar::new(0) };
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}%, {eta} left");
        let bar = bar.with_style(style.expect("the template is fixed"));
        if !bar.is_hidden() {
            bar.enable_steady_tick(REDRAW_EVERY);
        }

        let bar = bar.with_message(printable(scenario)).with_finish(ProgressFinish::AndClear);
        Progress { console: self, scenario, bar }
    }

    /// A monitor with no bar, for work whose length is not known.
    pub fn monitor<'a>(&'a self, scenario: &'a str) -> Progress<'a> {
        Progress { console: self, scenario, bar: ProgressBar::hidden() }
    }

    /// Fails if any output was lost.
    pub fn finish(&self) -> Result<()> {
        match self.write_error.get() {
            Some(error) => Err(Error::run(format!("cannot write to standard output: {error}"))),
            None => Ok(()),
        }
    }
}

/// The terminal's monitor of one scenario.
pub(super) struct Progress<'a> {
    console: &'a Console,
    scenario: &'a str,
    bar: ProgressBar,
}

impl Monitor for Progress<'_> {
    fn expect(&self, work: f64) {
        self.bar.update(|state| {
            // Added as floats, since `work` may be negative.
            let total = state.len().unwrap_or(0) as f64 + work;
            state.set_len(total as u64);
        });
    }

    fn advance(&self, work: f64) {
        self.bar.inc(work as u64);
    }

    fn note(&self, note: &Note) {
        self.bar.suspend(|| self.console.note(self.scenario, note));
    }
}

fn print_to_stderr(text: &str) {
    let lines: Vec<_> = text.lines().map(printable).collect();
    // With standard error closed too, there is no one left to tell.
    let _ = writeln!(io::stderr(), "{}", lines.join("\n"));
}
