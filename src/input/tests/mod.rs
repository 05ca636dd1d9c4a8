//! Each accepted form is compared with a clean file, and each refused one names its place.

mod edges;
mod files;
mod networks;
mod people;
mod properties;
mod workbooks;

use super::edges::EdgeList;
use super::file::Text;
use super::people::PeopleTable;
use super::*;
use crate::{ErrorKind, Result};
use flate2::Compression;
use flate2::write::GzEncoder;
use std::fmt::Debug;
use std::fs;
use std::io::Write;
use std::path::Path;

fn with_file<T>(bytes: impl AsRef<[u8]>, read: impl FnOnce(&Path) -> T) -> T {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(file.path(), bytes).unwrap();
    read(file.path())
}

fn people_with(bytes: impl AsRef<[u8]>, options: &TableOptions) -> Result<PeopleTable> {
    with_file(bytes, |path| read_people(path, "people.csv", options, &Fields::new()))
}

fn people(bytes: impl AsRef<[u8]>) -> Result<PeopleTable> {
    people_with(bytes, &TableOptions::default())
}

fn edges_with(bytes: impl AsRef<[u8]>, options: &EdgeOptions) -> Result<EdgeList> {
    with_file(bytes, |path| read_edges(path, "edges.csv", options, None))
}

fn edges(bytes: impl AsRef<[u8]>) -> Result<EdgeList> {
    edges_with(bytes, &EdgeOptions::default())
}

fn header(header: bool) -> TableOptions {
    TableOptions { header: Some(header), ..TableOptions::default() }
}

fn ids(table: &PeopleTable) -> Vec<String> {
    (0..table.people).map(|person| table.roster.id(person).into_owned()).collect()
}

/// All of a table that can reach a result.
fn content(table: &PeopleTable) -> impl PartialEq + Debug {
    let rates =
        [&table.infection_rate, &table.recovery_rate, &table.screen_rate, &table.retest_rate];
    (&table.roster, table.people, rates)
}

#[track_caller]
fn assert_refused<T: Debug>(result: Result<T>, parts: &[&str]) {
    let error = result.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    for part in parts {
        assert!(error.to_string().contains(part), "{part:?} is not in:\n{error}");
    }
}

#[track_caller]
fn assert_noted(notes: &[crate::monitor::Note], part: &str) {
    assert!(notes.iter().any(|note| note.text.contains(part)), "{part:?} is not in {notes:#?}");
}

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// The same text in each encoding, line end and packing.
fn saved_forms(text: &str) -> Vec<(&'static str, Vec<u8>)> {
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
        ("Windows-1252", encoding_rs::WINDOWS_1252.encode(text).0.into()),
        ("gzip", gzip(text)),
        ("gzip in two members", [gzip(front), gzip(back)].concat()),
        ("gzip with padding", [gzip(front), vec![0; 9000], gzip(back), vec![0; 3]].concat()),
        ("gzipped UTF-16", gzip(utf16(&marked, u16::to_le_bytes))),
    ]
}
