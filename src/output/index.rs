//! `index.html`: each scenario's conclusion, with a link to its report.
//!
//! Each entry is one line of the page, so that a later run can replace its own and keep the others.

use super::record;
use super::report::{self, page};
use super::summary::Summary;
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
const ESCAPED_IN_LINKS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');

/// The entries that one command adds.
#[derive(Default)]
pub(crate) struct IndexPage {
    /// A line of HTML for each scenario, by its name.
    entries: BTreeMap<String, String>,
}

/// What became of the index.
pub(crate) enum IndexUpdate {
    Written(PathBuf),
    /// There was none, and one scenario needs none.
    NotNeeded,
    /// Someone else's file has its name.
    NameTaken(Note),
}

impl IndexPage {
    pub fn add(&mut self, scenario: &Scenario, summary: &Summary) {
        let folder = utf8_percent_encode(scenario.name(), ESCAPED_IN_LINKS);
        let file = if summary.has_report() { report::FILE } else { "summary.csv" };
        let link = format!("./{folder}/{file}");
        let conclusion = summary.conclusion(scenario).join("\n");
        let notes: Vec<_> = summary.notes(scenario).collect();

        let entry = html! {
            section {
                h2 { a href=(link) { (scenario.name()) } }
                @if let Some(about) = scenario.description() { p.aside { (page::prose(about)) } }
                (page::answer(&conclusion))
                (page::warnings(&notes))
                @if let Some(verdict) = &summary.verdict {
                    p.aside.box[verdict.fails()].fails[verdict.fails()] { (verdict) }
                }
            }
        };
        self.entries.insert(scenario.name().to_owned(), printable(&entry.into_string()));
    }

    /// Adds the entries to the index in the folder `out`. Only several scenarios begin a new one.
    pub fn write(self, out: &Path) -> Result<IndexUpdate> {
        let path = out.join(FILE);
        let earlier_page = match fs::read_to_string(&path) {
            Ok(page) if page.contains(MARK) => page,
            _ if self.entries.len() <= 1 => return Ok(IndexUpdate::NotNeeded),
            Err(error) if error.kind() == ErrorKind::NotFound => String::new(),
            _ => {
                return Ok(IndexUpdate::NameTaken(Note::warning(format!(
                    "{} is not epilag's, so it is left alone and there is no index of the \
                     reports; move it, or pick another --out",
                    path.display()
                ))));
            }
        };

        let mut entries = BTreeMap::new();
        for line in earlier_page.lines() {
            // An earlier entry stays for as long as its results do.
            if let Some(name) = scenario_of_entry(line)
                && out.join(&name).join(record::FILE).is_file()
            {
                entries.insert(name, line.to_owned());
            }
        }
        entries.extend(self.entries);

        let lines: Vec<_> = entries.into_values().collect();
        let page = page::index(&format!("\n{MARK}\n{}\n", lines.join("\n")));
        durable::replace_shared(&path, |file| file.write_all(page.as_bytes()))
            .map_err(|error| Error::write(&path, &error))?;
        Ok(IndexUpdate::Written(path))
    }
}

/// The scenario's name, if the line is an entry.
fn scenario_of_entry(line: &str) -> Option<String> {
    let (folder, _) = line.strip_prefix(ENTRY_START)?.split_once('/')?;
    let name = percent_decode_str(folder).decode_utf8().ok()?;
    Some(name.into_owned())
}
