//! Reads bytes as a file, and checks the result.

use crate::input::edges::EdgeList;
use crate::input::people::PeopleTable;
use crate::input::{EdgeOptions, Fields, TableOptions, read_edges, read_people};
use crate::monitor::Note;
use crate::{ErrorKind, Result};
use encoding_rs::Encoding;
use flate2::Compression;
use flate2::write::GzEncoder;
use std::fmt::Debug;
use std::fs;
use std::io::Write;
use std::path::Path;

/// A people table that needs no guessing, with ids that are easily mangled.
pub(super) const CLEAN_PEOPLE: &str =
    "id,infection_rate,recovery_rate\n007,0.5,1.25\nMüller,0.125,2\nNA,0,0.001\n";

pub(super) fn with_file<T>(bytes: impl AsRef<[u8]>, read: impl FnOnce(&Path) -> T) -> T {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(file.path(), bytes).unwrap();
    read(file.path())
}

pub(super) fn people_with(bytes: impl AsRef<[u8]>, options: &TableOptions) -> Result<PeopleTable> {
    with_file(bytes, |path| read_people(path, "people.csv", options, &Fields::new()))
}

pub(super) fn people(bytes: impl AsRef<[u8]>) -> Result<PeopleTable> {
    people_with(bytes, &TableOptions::default())
}

pub(super) fn edges_with(bytes: impl AsRef<[u8]>, options: &EdgeOptions) -> Result<EdgeList> {
    with_file(bytes, |path| read_edges(path, "edges.csv", options, None))
}

pub(super) fn edges(bytes: impl AsRef<[u8]>) -> Result<EdgeList> {
    edges_with(bytes, &EdgeOptions::default())
}

pub(super) const WITH_HEADER: TableOptions =
    TableOptions { header: Some(true), decimal: None, sheet: None };
pub(super) const WITHOUT_HEADER: TableOptions =
    TableOptions { header: Some(false), decimal: None, sheet: None };

/// The text with each line replaced. `edit` is given the line's index too.
pub(super) fn each_row(text: &str, edit: impl Fn(usize, &str) -> String) -> String {
    text.lines().enumerate().map(|(index, line)| edit(index, line) + "\n").collect()
}

/// A comma-separated line with each cell in double quotes.
pub(super) fn in_quotes(line: &str) -> String {
    format!("\"{}\"", line.replace(',', "\",\""))
}

pub(super) fn ids(table: &PeopleTable) -> Vec<String> {
    (0..table.people).map(|person| table.roster.id(person).into_owned()).collect()
}

/// All of a table that can reach a result.
pub(super) fn content(table: &PeopleTable) -> impl PartialEq + Debug {
    let rates =
        [&table.infection_rate, &table.recovery_rate, &table.screen_rate, &table.retest_rate];
    (&table.roster, table.people, rates)
}

/// Asserts an input error whose message has each of the `parts`.
#[track_caller]
pub(super) fn assert_refused<T: Debug>(result: Result<T>, parts: &[&str]) {
    let error = result.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    for part in parts {
        assert!(error.to_string().contains(part), "{part:?} is not in:\n{error}");
    }
}

#[track_caller]
pub(super) fn assert_noted(notes: &[Note], part: &str) {
    assert!(notes.iter().any(|note| note.text.contains(part)), "{part:?} is not in {notes:#?}");
}

pub(super) fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub(super) fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

pub(super) fn in_code_page(text: &str, code_page: &'static Encoding) -> Vec<u8> {
    let (bytes, ..) = code_page.encode(text);
    bytes.into()
}

/// The same text in each encoding, line end and packing, each after its name.
pub(super) fn saved_forms(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let (front, back) = text.as_bytes().split_at(text.len() / 2);
    vec![
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("CR CR LF", text.replace('\n', "\r\r\n").into()),
        ("mixed line ends", text.replacen('\n', "\r\n", 2).into()),
        ("no last line end", text.trim_end().into()),
        ("DOS end mark", format!("{text}\u{1a}").into()),
        ("UTF-8 with a mark", marked.clone().into()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16LE with no mark", utf16(text, u16::to_le_bytes)),
        ("UTF-16BE with no mark", utf16(text, u16::to_be_bytes)),
        ("Windows-1252", in_code_page(text, encoding_rs::WINDOWS_1252)),
        ("gzip", gzip(text)),
        ("gzip in two members", [gzip(front), gzip(back)].concat()),
        ("gzip with padding", [gzip(front), vec![0; 9000], gzip(back), vec![0; 3]].concat()),
        ("gzipped UTF-16", gzip(utf16(&marked, u16::to_le_bytes))),
    ]
}
