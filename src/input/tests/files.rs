//! Encodings, packing, other kinds of file, and limits on size.

use super::helpers::*;
use super::xlsx::zip;
use crate::input::unpack::Gunzip;
use crate::input::{Fields, Source, TableOptions, read_people, read_text};
use crate::limits;
use encoding_rs::{SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252, WINDOWS_1254};
use std::io;
use std::path::Path;

#[test]
fn a_scenario_is_the_same_text_however_it_was_saved() {
    let text = "description = \"Müller's café\"\n\n[policy]\nkind = \"none\"\n";
    let is_for_tables =
        |name: &str| name.contains("gzip") || name.contains("DOS") || name == "CR CR LF";
    for (name, bytes) in saved_forms(text).into_iter().filter(|(name, _)| !is_for_tables(name)) {
        let read = with_file(bytes, read_text).unwrap();
        assert_eq!(read.text, text, "{name}");
        assert_eq!(read.notes.len(), usize::from(name == "Windows-1252"), "{name}");
    }

    let long = format!("# {}\n", "x".repeat(2 * limits::LINE_BYTES));
    assert_eq!(with_file(&long, read_text).unwrap().text, long);
}

#[test]
fn a_source_has_the_raw_hash_and_no_absolute_path() {
    // The hash of "abc" is the first example of the SHA-2 standard.
    let hash = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
    with_file("abc", |path| {
        let source = Source {
            path: path.into(),
            shown: path.file_name().unwrap().to_str().unwrap().into(),
            sha256: hash.into(),
        };
        assert_eq!(read_text(path).unwrap().source, source);
        let read =
            |shown| read_people(path, shown, &WITHOUT_HEADER, &Fields::new()).unwrap().source;
        assert_eq!(read(path.to_str().unwrap()), source);
        assert_eq!(read("../data/abc").shown, "../data/abc");
    });
}

#[test]
fn a_code_page_is_guessed_and_named() {
    let pages = [
        (WINDOWS_1252, ["Müller", "François", "Peña"]),
        (WINDOWS_1250, ["Dvořák", "Łukasz Wałęsa", "Šťastný"]),
        (WINDOWS_1251, ["Иванов", "Петрова", "Сидоров"]),
        (WINDOWS_1254, ["Şennur", "Baştopçu", "Yıldız Doğan"]),
        (SHIFT_JIS, ["さとう", "スズキ", "田中さん"]),
    ];
    for (page, names) in pages {
        let table = people(in_code_page(&format!("id\n{}\n", names.join("\n")), page)).unwrap();
        assert_eq!(ids(&table), names);
        assert_noted(&table.notes, &format!("{} was assumed, in which line 2 has", page.name()));
    }
}

#[test]
fn nothing_changes_where_one_read_ends_and_the_next_begins() {
    // Rows of an odd length bring each of their bytes to the end of a read in turn.
    let names: Vec<_> = (0..30_000).map(|row| format!("{row:05}é🦠")).collect();
    for shift in 0..13 {
        let text = format!("id{}\r\n{}\r\n", " ".repeat(shift), names.join("\r\n"));
        let repeated = format!("{text}{}", names[1]);
        assert_refused(people(&repeated), &["line 30002,", "is on line 3 too"]);
        if shift < 5 {
            let wide = utf16(&format!("\u{feff}{text}"), u16::to_le_bytes);
            assert_eq!(ids(&people(wide).unwrap()), names);
        }
    }

    // The code page shows only after the first read.
    let ascii_rows: String = (0..30_000).map(|row| format!("{row}\n")).collect();
    let late = in_code_page(&format!("id\n{ascii_rows}Müller\n"), WINDOWS_1252);
    assert_eq!(ids(&people(late).unwrap())[30_000], "Müller");
}

#[test]
fn damaged_text_is_refused_at_its_line() {
    let mixed: &[&[u8]] = &[
        b"id\na\nZo\xeb S\xc3\xb6n\xc3\xb6\n",
        b"id\nM\xc3\xbcller\nPe\xf1a\n",
        b"id\nPe\xf1a\nM\xc3\xbcller\nFran\xe7ois\n",
        b"\xef\xbb\xbfid\na\nPe\xf1a\n",
    ];
    for bytes in mixed {
        assert_refused(people(bytes), &["people.csv, line 3:", "mixes encodings"]);
    }

    let wide = utf16("\u{feff}id\na\nb", u16::to_le_bytes);
    assert_refused(people(&wide[..wide.len() - 1]), &["line 3:", "damaged"]);
    assert_refused(people([&wide[..], b"\0\xd8\n\0"].concat()), &["line 3:", "damaged"]);
    assert_refused(people(b"id,mu\na,1\n\0\0\0"), &["line 3:", "binary"]);
}

#[test]
fn other_kinds_of_file_are_named() {
    let packed = gzip(CLEAN_PEOPLE);
    let mut tar = vec![0; 1024];
    tar[257..262].copy_from_slice(b"ustar");
    let kinds: &[(&[u8], &str)] = &[
        (b"", "empty"),
        (b"\xef\xbb\xbf\r\n,,\n# nothing\n", "empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old .xls"),
        (b"PK\x03\x04 and no more", "damaged workbook or zip"),
        (&zip(&[("people.csv", CLEAN_PEOPLE)]), "zip archive, but no .xlsx"),
        (&packed[..packed.len() / 2], "cut short"),
        (&packed[..packed.len() - 1], "cut short"),
        (&gzip(tar), "tar archive"),
        (b"\xfd7zXZ\0", "xz"),
        (b"\xff\xfe\0\0i\0\0\0", "UTF-32"),
        (b"<!DOCTYPE html>\n<title>404</title>\n", "web page"),
        (b"[{\"id\": 1}]", "JSON"),
    ];
    for (bytes, kind) in kinds {
        assert_refused(people(bytes), &["people.csv", kind]);
        assert_refused(edges(bytes), &["edges.csv", kind]);
    }

    let folder = tempfile::tempdir().unwrap();
    let read = |path: &Path| read_people(path, "x", &TableOptions::default(), &Fields::new());
    assert_refused(read(folder.path()), &["is a folder"]);
    assert_refused(read_text(folder.path()), &["is a folder"]);
    assert_refused(read(&folder.path().join("gone.csv")), &["there is no file", "gone.csv"]);
}

#[test]
fn limits_are_refused_by_name() {
    let line = |length| format!("id\na\n{}\n", "x".repeat(length));
    assert_eq!(people(line(limits::LINE_BYTES)).unwrap().people, 2);
    assert_refused(people(line(limits::LINE_BYTES + 1)), &["line 3:", "limit of 1 MiB"]);
    let swallowed = format!("id\n\"a\n{}\"", "bbbbbbb\n".repeat(limits::LINE_BYTES / 7));
    assert_refused(people(swallowed), &["line 2, column 1", "not closed"]);

    let scenario = tempfile::NamedTempFile::new().unwrap();
    scenario.as_file().set_len(limits::SCENARIO_BYTES + 1).unwrap();
    assert_refused(read_text(scenario.path()), &["limit of 64 MiB"]);

    let packed = gzip([b'\n'; 1000]);
    let unpack = |limit| io::copy(&mut Gunzip::new(&packed[..], limit), &mut io::sink());
    assert_eq!(unpack(1000).unwrap(), 1000);
    assert!(unpack(999).unwrap_err().to_string().contains("limit of 8 GiB"));
}
