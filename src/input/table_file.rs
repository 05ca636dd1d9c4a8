//! Opens a table's file, and tells its kind from its first bytes.

use super::file::{Source, file_name, metadata, sha256, unreadable};
use super::unpack::Gunzip;
use crate::{Error, Result, limits};
use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::{Path, PathBuf};

const GZIP_MAGIC: &[u8] = b"\x1f\x8b";
const ZIP_MAGIC: &[u8] = b"PK\x03\x04";

/// The magic number of each format that cannot be read, with what to say of it.
const UNSUPPORTED_FORMATS: &[(&[u8], &str)] = &[
    (b"\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password; save it as .xlsx or CSV"),
    (b"PK\x05\x06", "an empty zip archive; name the table itself"),
    (ZIP_MAGIC, "a workbook or zip archive inside gzip; unpack it first"),
    (GZIP_MAGIC, "packed with gzip twice; unpack it first"),
    (b"BZh91AY", "packed with bzip2; unpack it, or use gzip"),
    (b"\xfd7zXZ\0", "packed with xz; unpack it, or use gzip"),
    (b"\x28\xb5\x2f\xfd", "packed with zstd; unpack it, or use gzip"),
    (b"7z\xbc\xaf", "a 7-Zip archive; unpack it first"),
    (b"%PDF-", "a PDF; save the table as CSV or .xlsx"),
    (b"{\\rtf", "rich text; save it as plain text"),
    (b"PAR1\x15", "a Parquet file; save the table as CSV"),
];

/// A table's file, which can be read more than once.
pub(super) struct TableFile {
    file: File,
    path: PathBuf,
    /// What messages call the file.
    pub shown: String,
}

pub(super) enum TableContent<'a> {
    Text(Box<dyn Read + 'a>),
    Workbook(&'a File),
}

impl TableFile {
    /// `typed` is the path as the scenario gives it.
    pub fn open(path: &Path, typed: &str) -> Result<Self> {
        if !metadata(path)?.is_file() {
            let problem = "is a pipe or a device; save the table to a file";
            return Err(Error::input(format!("{} {problem}", path.display())));
        }
        let file = File::open(path).map_err(|cause| unreadable(path, &cause))?;
        let shown = if Path::new(typed).has_root() { file_name(path) } else { typed.to_owned() };
        Ok(Self { file, path: path.into(), shown })
    }

    /// The content from its beginning, unpacked.
    pub fn content(&self) -> Result<TableContent<'_>> {
        let cannot_read = |cause| Error::input(format!("cannot read {}: {cause}", self.shown));

        let mut file = &self.file;
        file.rewind().map_err(cannot_read)?;
        let mut start = first_bytes(file).map_err(cannot_read)?;
        if start.starts_with(ZIP_MAGIC) {
            return Ok(TableContent::Workbook(file));
        }

        let mut rest: Box<dyn Read> = Box::new(file);
        if start.starts_with(GZIP_MAGIC) {
            file.rewind().map_err(cannot_read)?;
            rest = Box::new(Gunzip::new(file, limits::UNPACKED_BYTES));
            start = first_bytes(&mut rest).map_err(cannot_read)?;
        }

        if let Some(format) = unsupported_format(&start) {
            return Err(Error::input(format!("{} is {format}", self.shown)));
        }
        Ok(TableContent::Text(Box::new(Cursor::new(start).chain(rest))))
    }

    /// The record of the file, with its hash.
    pub fn into_source(mut self) -> Result<Source> {
        let hash = self.file.rewind().and_then(|()| sha256(&self.file));
        let sha256 = hash.map_err(|cause| unreadable(&self.path, &cause))?;
        Ok(Source { path: self.path, shown: self.shown, sha256 })
    }
}

/// Enough bytes to hold any of the magic numbers.
fn first_bytes(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(512).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// What a file that starts with these bytes is, and the fix, if it cannot be read as text.
fn unsupported_format(start: &[u8]) -> Option<&'static str> {
    for (magic, description) in UNSUPPORTED_FORMATS {
        if start.starts_with(magic) {
            return Some(description);
        }
    }

    // A tar archive has its magic number inside its first header.
    let is_tar = start.get(257..263).is_some_and(|magic| magic == b"ustar\0" || magic == b"ustar ");
    is_tar.then_some("a tar archive; unpack it, and name the table itself")
}
