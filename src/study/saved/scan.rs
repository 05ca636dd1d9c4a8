//! Finds the sound records in a file of saved work, without holding them in memory.

use super::checkpoint::Checkpoint;
use super::fingerprint::Fingerprint;
use super::record::{self, FormatVersion, Prefix};
use crate::durable;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;

/// No header is longer, so a file of another kind is not read whole in search of a line's end.
const LONGEST_HEADER: u64 = 256;

/// What a file of saved work holds.
#[derive(Debug)]
pub(super) enum FileContents {
    Absent,
    /// Not for this run. The reason completes a sentence whose subject is the file.
    Foreign(String),
    Ours {
        format: FormatVersion,
        /// The sound records.
        records: Vec<RecordLocation>,
        /// Whether something unreadable follows them.
        is_damaged: bool,
    },
}

/// Where a sound record lies.
#[derive(Clone, Debug)]
pub(super) struct RecordLocation {
    /// The point that it is about, from 0.
    pub point: usize,
    pub path: Arc<Path>,
    start: u64,
    length: u64,
    format: FormatVersion,
}

impl RecordLocation {
    pub fn end(&self) -> u64 {
        self.start + self.length
    }

    /// `None` if the file has changed since it was scanned.
    pub fn checkpoint(&self, fingerprint: &Fingerprint) -> Option<Checkpoint<'static>> {
        self.format.decode(&self.bytes()?, fingerprint)
    }

    /// The whole record, as it can be written to another file.
    pub fn bytes(&self) -> Option<Vec<u8>> {
        let mut file = File::open(&self.path).ok()?;
        file.seek(SeekFrom::Start(self.start)).ok()?;
        let mut bytes = vec![0; self.length as usize];
        file.read_exact(&mut bytes).ok()?;
        Some(bytes)
    }
}

pub(super) fn scan(path: &Path, fingerprint: &Fingerprint) -> FileContents {
    match try_scan(path.into(), fingerprint) {
        Ok(contents) => contents,
        Err(error) if error.kind() == io::ErrorKind::NotFound => FileContents::Absent,
        Err(error) => FileContents::Foreign(format!("cannot be read ({error})")),
    }
}

fn try_scan(path: Arc<Path>, fingerprint: &Fingerprint) -> io::Result<FileContents> {
    let file = File::open(&path)?;
    let file_length = file.metadata()?.len();
    let mut reader = BufReader::new(file);

    let mut header = Vec::new();
    reader.by_ref().take(LONGEST_HEADER).read_until(b'\n', &mut header)?;
    let format = match FormatVersion::of_header(&String::from_utf8_lossy(&header), fingerprint) {
        Ok(format) => format,
        Err(reason) => return Ok(FileContents::Foreign(reason)),
    };

    let mut records = Vec::new();
    let mut start = header.len() as u64;
    let mut body = Vec::new();
    while file_length.saturating_sub(start) >= Prefix::LENGTH {
        let prefix = Prefix::read(&mut reader)?;
        let length = prefix.body_length.saturating_add(Prefix::LENGTH);
        if length > file_length - start {
            break;
        }

        body.clear();
        reader.by_ref().take(prefix.body_length).read_to_end(&mut body)?;
        if !format.is_sound(&prefix, &body, fingerprint) {
            break;
        }

        let point = prefix.point as usize;
        records.push(RecordLocation { point, path: path.clone(), start, length, format });
        start += length;
    }
    Ok(FileContents::Ours { format, records, is_damaged: start < file_length })
}

/// The last record of each point.
pub(super) fn by_point(records: Vec<RecordLocation>) -> BTreeMap<usize, RecordLocation> {
    records.into_iter().map(|record| (record.point, record)).collect()
}

/// Whether another release began this file.
pub(super) fn is_of_other_version(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = File::open(path).and_then(|file| file.take(LONGEST_HEADER).read_to_end(&mut start));
    read.is_ok() && !record::is_of_this_version(&start)
}

/// Rewrites a file of an earlier format in the current one, so that more can be added to it.
pub(super) fn migrate(path: &Path, fingerprint: &Fingerprint) -> io::Result<()> {
    let records = match scan(path, fingerprint) {
        FileContents::Ours { format, records, .. } if format != FormatVersion::Current => records,
        _ => return Ok(()),
    };
    durable::replace(path, |file| {
        record::write_header(fingerprint, file)?;
        for checkpoint in records.iter().filter_map(|record| record.checkpoint(fingerprint)) {
            record::write_record(&checkpoint, fingerprint, file)?;
        }
        Ok(())
    })
}
