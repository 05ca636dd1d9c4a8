//! The files of saved work: a line of text that says whose it is, then checksummed checkpoints.
//!
//! ```text
//! epilag-saved-work FORMAT VERSION FINGERPRINT\n
//! length: u64, point: u32, CRC-32 of the fingerprint, point and checkpoint: u32, checkpoint (postcard)
//! ...
//! ```

use super::checkpoint::Checkpoint;
use super::{format1, format2};
use crate::{VERSION, durable};
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;

const MAGIC: &str = "epilag-saved-work";
const FORMAT: &str = "3";
const PREFIX: usize = 16;

/// Hashes of all that the numbers depend on. Work with another is never used.
#[derive(Clone, Default)]
pub(crate) struct Fingerprint {
    pub current: String,
    /// As format 1 reckoned it, with the version and every setting.
    pub first_release: String,
}

/// The layout of a file's checkpoints.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Format {
    First,
    Second,
    Current,
}

pub(super) fn header(fingerprint: &str) -> String {
    format!("{MAGIC} {FORMAT} {VERSION} {fingerprint}\n")
}

/// Appends a checkpoint. It is streamed, as a copy of a million people's sums would raise peak memory.
pub(super) fn encode(
    checkpoint: &Checkpoint,
    fingerprint: &str,
    out: &mut (impl Write + Seek),
) -> io::Result<()> {
    let (start, point) = (out.stream_position()?, (checkpoint.point as u32).to_le_bytes());
    out.write_all(&[0; PREFIX])?;
    let summing = Summing { sum: checksum(fingerprint, &point), out: &mut *out };
    let mut body = BufWriter::with_capacity(1 << 16, summing);
    let encoded = postcard::to_io(checkpoint, &mut body).map(drop);
    // postcard hides why a write failed, and flushing meets the cause again.
    let Summing { sum, .. } = body.into_inner()?;
    encoded.map_err(io::Error::other)?;
    let length = out.stream_position()? - start - PREFIX as u64;
    out.seek(SeekFrom::Start(start))?;
    out.write_all(&[&length.to_le_bytes()[..], &point, &sum.finalize().to_le_bytes()].concat())?;
    out.seek(SeekFrom::End(0)).map(drop)
}

/// Adds all that passes through to a checksum.
struct Summing<W> {
    sum: crc32fast::Hasher,
    out: W,
}

impl<W: Write> Write for Summing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes).inspect(|&written| self.sum.update(&bytes[..written]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// `None` for a damaged record.
pub(super) fn decode(record: &[u8], fingerprint: &str) -> Option<Checkpoint<'static>> {
    postcard::from_bytes(sound_body(record, fingerprint)?).ok()
}

fn sound_body<'a>(record: &'a [u8], fingerprint: &str) -> Option<&'a [u8]> {
    let (prefix, body) = record.split_at_checked(PREFIX)?;
    let mut sum = checksum(fingerprint, &prefix[8..12]);
    sum.update(body);
    (sum.finalize().to_le_bytes() == prefix[12..]).then_some(body)
}

/// A checkpoint's checksum, up to its body.
fn checksum(fingerprint: &str, point: &[u8]) -> crc32fast::Hasher {
    let mut sum = crc32fast::Hasher::new();
    sum.update(fingerprint.as_bytes());
    sum.update(point);
    sum
}

/// Where a sound checkpoint lies in its file.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent {
    pub point: usize,
    start: u64,
    length: u64,
    format: Format,
}

impl Extent {
    pub fn end(&self) -> u64 {
        self.start + self.length
    }

    /// `None` if the file has changed since it was scanned.
    pub fn checkpoint(
        &self,
        path: &Path,
        fingerprint: &Fingerprint,
    ) -> Option<Checkpoint<'static>> {
        let record = self.read(path)?;
        match self.format {
            Format::First => format1::decode(sound_body(&record, &fingerprint.first_release)?),
            Format::Second => format2::decode(sound_body(&record, &fingerprint.current)?),
            Format::Current => decode(&record, &fingerprint.current),
        }
    }

    /// The whole record, as it can be written to another file.
    pub fn read(&self, path: &Path) -> Option<Vec<u8>> {
        let (mut file, mut bytes) = (File::open(path).ok()?, vec![0; self.length as usize]);
        file.seek(SeekFrom::Start(self.start)).ok()?;
        file.read_exact(&mut bytes).ok().map(|()| bytes)
    }
}

/// What a file of saved work holds.
#[derive(Debug)]
pub(super) enum Contents {
    Absent,
    /// Not for this run, and why.
    Foreign(String),
    /// The sound checkpoints, and whether something unreadable follows them.
    Ours {
        places: Vec<Extent>,
        damaged: bool,
        format: Format,
    },
}

/// Rewrites a file of an earlier format in today's, so that more can be added to it.
pub(super) fn migrate(path: &Path, fingerprint: &Fingerprint) -> io::Result<()> {
    let Contents::Ours { places, format: Format::First | Format::Second, .. } =
        scan(path, fingerprint)
    else {
        return Ok(());
    };
    durable::replace(path, |file| {
        file.write_all(header(&fingerprint.current).as_bytes())?;
        let mut checkpoints = places.iter().filter_map(|place| place.checkpoint(path, fingerprint));
        checkpoints.try_for_each(|checkpoint| encode(&checkpoint, &fingerprint.current, file))
    })
}

/// Whether another release began this file.
pub(super) fn is_of_other_version(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = File::open(path).and_then(|file| file.take(64).read_to_end(&mut start));
    read.is_ok() && start.split(|&byte| byte == b' ').nth(2) != Some(VERSION.as_bytes())
}

pub(super) fn scan(path: &Path, fingerprint: &Fingerprint) -> Contents {
    match File::open(path).and_then(|file| scan_file(file, fingerprint)) {
        Ok(contents) => contents,
        Err(error) if error.kind() == io::ErrorKind::NotFound => Contents::Absent,
        Err(error) => Contents::Foreign(format!("cannot be read ({error})")),
    }
}

fn scan_file(file: File, fingerprint: &Fingerprint) -> io::Result<Contents> {
    let size = file.metadata()?.len();
    let (mut reader, mut line) = (BufReader::new(file), Vec::new());
    reader.by_ref().take(256).read_until(b'\n', &mut line)?;
    let (fingerprint, format) = match recognise(&String::from_utf8_lossy(&line), fingerprint) {
        Ok(found) => found,
        Err(reason) => return Ok(Contents::Foreign(reason)),
    };
    let (mut places, mut start, mut record) = (Vec::new(), line.len() as u64, Vec::new());
    while size.saturating_sub(start) >= PREFIX as u64 {
        let (mut length, mut point) = ([0; 8], [0; 4]);
        reader.read_exact(&mut length)?;
        reader.read_exact(&mut point)?;
        let whole = u64::from_le_bytes(length).saturating_add(PREFIX as u64);
        if whole > size - start {
            break;
        }
        record.clear();
        record.extend(length.into_iter().chain(point));
        reader.by_ref().take(whole - 12).read_to_end(&mut record)?;
        if sound_body(&record, fingerprint).is_none() {
            break;
        }
        places.push(Extent {
            point: u32::from_le_bytes(point) as usize,
            start,
            length: whole,
            format,
        });
        start += whole;
    }
    Ok(Contents::Ours { places, damaged: start < size, format })
}

/// The hash in a file's first line and its format, or else why the file is not ours.
fn recognise<'a>(line: &str, ours: &'a Fingerprint) -> Result<(&'a str, Format), String> {
    match line.strip_suffix('\n').unwrap_or_default().split(' ').collect::<Vec<_>>()[..] {
        [MAGIC, FORMAT, _, hash] if hash == ours.current => Ok((&ours.current, Format::Current)),
        [MAGIC, "2", _, hash] if hash == ours.current => Ok((&ours.current, Format::Second)),
        [MAGIC, "1", _, hash] if hash == ours.first_release => {
            Ok((&ours.first_release, Format::First))
        }
        [MAGIC, "1" | "2" | FORMAT, _, _] => {
            Err("belongs to other settings, input files or engine".into())
        }
        [MAGIC, format, version, ..] => Err(format!(
            "was saved by epilag {} in format {}",
            version.escape_debug(),
            format.escape_debug()
        )),
        _ => Err("is damaged".into()),
    }
}
