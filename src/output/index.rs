//! `index.html`: each scenario's conclusion, with a link to its report.
//!
//! Each entry is one line of the page, so that a later run can replace its own and keep the others.

use super::report::page;
use super::{Summary, earlier, report};
use crate::monitor::Note;
use crate::scenario::Scenario;
use crate::text::printable;
use crate::{Error, Result, durable};
use maud::html;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use std::collections::BTreeMap;
use std::fs;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

const FILE: &str = "index.html";
/// Only a page that has this is ever replaced.
const MARK: &str = "<!-- epilag keeps this index up to date -->";
const ENTRY_START: &str = "<section><h2><a href=\"./";
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');

/// The entries of one command, by the name of their scenario.
#[derive(Default)]
pub(crate) struct Index(BTreeMap<String, String>);

pub(crate) enum IndexOutcome {
    Written(PathBuf),
    /// There was none, and one scenario needs none.
    NotNeeded,
    /// Someone else's file has its name.
    NameTaken(Note),
}

impl Index {
    pub fn add(&mut self, scenario: &Scenario, summary: &Summary) {
        let file = if summary.has_report() { report::FILE } else { "summary.csv" };
        let link = format!("./{}/{file}", utf8_percent_encode(scenario.name(), ESCAPED));
        let entry = html! {
            section {
                h2 { a href=(link) { (scenario.name()) } }
                @if let Some(about) = scenario.description() { p.aside { (page::prose(about)) } }
                (page::answer(&summary.conclusion(scenario).join("\n")))
                (page::warnings(&summary.notes().collect::<Vec<_>>()))
                @if let Some(verdict) = &summary.verdict {
                    p.aside.box[verdict.fails()].fails[verdict.fails()] { (verdict) }
                }
            }
        };
        self.0.insert(scenario.name().to_owned(), printable(&entry.into_string()));
    }

    /// Adds the entries to the index in the folder `out`. Several scenarios begin one.
    pub fn write(self, out: &Path) -> Result<IndexOutcome> {
        let path = out.join(FILE);
        let is_needed = self.0.len() > 1;
        let earlier = match fs::read_to_string(&path) {
            Ok(page) if page.contains(MARK) => page,
            _ if !is_needed => return Ok(IndexOutcome::NotNeeded),
            Err(error) if error.kind() == ErrorKind::NotFound => String::new(),
            _ => {
                return Ok(IndexOutcome::NameTaken(Note::warning(format!(
                    "{} is not epilag's, so it is left alone and there is no index of the \
                     reports; move it, or pick another --out",
                    path.display()
                ))));
            }
        };
        let mut entries: BTreeMap<_, _> = earlier.lines().filter_map(entry).collect();
        entries.retain(|name, _| out.join(name).join(earlier::FILE).is_file());
        entries.extend(self.0);
        let lines: Vec<_> = entries.into_values().collect();
        let page = page::index(&format!("\n{MARK}\n{}\n", lines.join("\n")));
        durable::replace_shared(&path, |file| file.write_all(page.as_bytes()))
            .map_err(|error| Error::write(&path, &error))?;
        Ok(IndexOutcome::Written(path))
    }
}

/// The scenario's name and the line, if the line is an entry.
fn entry(line: &str) -> Option<(String, String)> {
    let (folder, _) = line.strip_prefix(ENTRY_START)?.split_once('/')?;
    Some((percent_decode_str(folder).decode_utf8().ok()?.into_owned(), line.to_owned()))
}
