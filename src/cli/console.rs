//! Standard output for results, standard error for the rest. A closed pipe stops no run.

use crate::monitor::{Monitor, Note, Severity};
use crate::text::printable;
use crate::{Error, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::io::{self, Write};
use std::sync::OnceLock;
use std::time::Duration;

pub(super) struct Console {
    quiet: bool,
    /// The first failure to write standard output.
    broken: OnceLock<io::Error>,
}

impl Console {
    pub fn new(quiet: bool) -> Self {
        Self { quiet, broken: OnceLock::new() }
    }

    /// Prints whole lines of results.
    pub fn print(&self, lines: &str) {
        let mut out = io::stdout().lock();
        let end = if lines.ends_with('\n') { "" } else { "\n" };
        if !self.quiet
            && let Err(error) = write!(out, "{lines}{end}").and_then(|()| out.flush())
        {
            let _ = self.broken.set(error);
        }
    }

    pub fn note(&self, scenario: &str, Note { severity, text }: &Note) {
        match severity {
            Severity::Warning => tell(&format!("warning: {scenario}: {text}")),
            Severity::Info if self.quiet => {}
            Severity::Info => tell(&format!("note: {scenario}: {text}")),
        }
    }

    pub fn error(&self, text: &str) {
        tell(&format!("error: {}", text.strip_prefix("error: ").unwrap_or(text)));
    }

    /// Drawn only on a terminal, and cleared when it is dropped.
    pub fn progress<'a>(&'a self, scenario: &'a str) -> Progress<'a> {
        let bar = if self.quiet { ProgressBar::hidden() } else { ProgressBar::new(0) };
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}%, {eta} left");
        let bar = bar.with_style(style.expect("the template is fixed"));
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(250));
        }
        Progress {
            console: self,
            scenario,
            bar: bar.with_message(printable(scenario)).with_finish(ProgressFinish::AndClear),
        }
    }

    pub fn finish(&self) -> Result<()> {
        let failure = |error| Err(Error::run(format!("cannot write to standard output: {error}")));
        self.broken.get().map_or(Ok(()), failure)
    }
}

pub(super) struct Progress<'a> {
    console: &'a Console,
    scenario: &'a str,
    bar: ProgressBar,
}

impl Monitor for Progress<'_> {
    fn expect(&self, work: f64) {
        self.bar.update(|state| state.set_len((state.len().unwrap_or(0) as f64 + work) as u64));
    }

    fn advance(&self, work: f64) {
        self.bar.inc(work as u64);
    }

    fn note(&self, note: &Note) {
        self.bar.suspend(|| self.console.note(self.scenario, note));
    }
}

fn tell(text: &str) {
    let text: Vec<_> = text.lines().map(printable).collect();
    // With standard error closed too, there is no one left to tell.
    let _ = writeln!(io::stderr(), "{}", text.join("\n"));
}
