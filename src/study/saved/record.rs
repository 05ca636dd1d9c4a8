//! The bytes of saved work: a line of text that says whose it is, then a record for each
//! checkpoint. Numbers in a record's prefix are little-endian.
//!
//! ```text
//! epilag-saved-work FORMAT VERSION FINGERPRINT\n
//! length: u64, point: u32, checksum: u32, checkpoint: `length` bytes of postcard
//! ...
//! ```
//!
//! The checksum is the CRC-32 of the fingerprint, the point and the checkpoint.

use super::checkpoint::Checkpoint;
use super::fingerprint::Fingerprint;
use super::{format1, format2};
use crate::VERSION;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};

const MAGIC: &str = "epilag-saved-work";
const FORMAT: &str = "3";

/// The layout of a file's checkpoints.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum FormatVersion {
    First,
    Second,
    Current,
}

impl FormatVersion {
    /// The format that a file's first line names, or else why the file is not for this run.
    pub fn of_header(line: &str, fingerprint: &Fingerprint) -> Result<Self, String> {
        let words: Vec<_> = line.strip_suffix('\n').unwrap_or_default().split(' ').collect();
        let (format, hash) = match words[..] {
            [MAGIC, "1", _, hash] => (Self::First, hash),
            [MAGIC, "2", _, hash] => (Self::Second, hash),
            [MAGIC, FORMAT, _, hash] => (Self::Current, hash),
            [MAGIC, format, version, ..] => {
                return Err(format!(
                    "was saved by epilag {} in format {}",
                    version.escape_debug(),
                    format.escape_debug()
                ));
            }
            _ => return Err("is damaged".into()),
        };
        if hash != format.hash(fingerprint) {
            return Err("belongs to other settings, input files or engine".into());
        }
        Ok(format)
    }

    /// Whether a record's checksum holds.
    pub fn is_sound(self, prefix: &Prefix, body: &[u8], fingerprint: &Fingerprint) -> bool {
        let mut checksum = start_checksum(self.hash(fingerprint), prefix.point);
        checksum.update(body);
        checksum.finalize() == prefix.checksum
    }

    /// `None` for a damaged record.
    pub fn decode(
        self,
        mut record: &[u8],
        fingerprint: &Fingerprint,
    ) -> Option<Checkpoint<'static>> {
        let prefix = Prefix::read(&mut record).ok()?;
        let body = record;
        if !self.is_sound(&prefix, body, fingerprint) {
            return None;
        }
        match self {
            Self::First => format1::decode(body),
            Self::Second => format2::decode(body),
            Self::Current => postcard::from_bytes(body).ok(),
        }
    }

    /// The fingerprint as this format has it.
    fn hash(self, fingerprint: &Fingerprint) -> &str {
        match self {
            Self::First => &fingerprint.first_release,
            Self::Second | Self::Current => &fingerprint.current,
        }
    }
}

/// Begins a file in the current format.
pub(super) fn write_header(fingerprint: &Fingerprint, out: &mut impl Write) -> io::Result<()> {
    out.write_all(format!("{MAGIC} {FORMAT} {VERSION} {}\n", fingerprint.current).as_bytes())
}

/// Whether a file that starts with these bytes was begun by this release.
pub(super) fn is_of_this_version(start_of_file: &[u8]) -> bool {
    start_of_file.split(|&byte| byte == b' ').nth(2) == Some(VERSION.as_bytes())
}

/// Appends a record in the current format. It is streamed, as a copy of a million people's sums
/// would raise peak memory.
pub(super) fn write_record(
    checkpoint: &Checkpoint,
    fingerprint: &Fingerprint,
    out: &mut (impl Write + Seek),
) -> io::Result<()> {
    // The prefix is known only after the body, so a blank one holds its place.
    let start = out.stream_position()?;
    Prefix::default().write(out)?;

    let point = checkpoint.point as u32;
    let checksum = start_checksum(&fingerprint.current, point);
    let mut body = BufWriter::with_capacity(1 << 16, ChecksumWriter { checksum, out: &mut *out });
    let encoded = postcard::to_io(checkpoint, &mut body).map(drop);
    // postcard hides why a write failed, and flushing meets the cause again.
    let checksum = body.into_inner()?.checksum.finalize();
    encoded.map_err(io::Error::other)?;

    let body_length = out.stream_position()? - start - Prefix::LENGTH;
    out.seek(SeekFrom::Start(start))?;
    Prefix { body_length, point, checksum }.write(out)?;
    out.seek(SeekFrom::End(0)).map(drop)
}

/// What a record holds before its checkpoint, which is its body.
#[derive(Default)]
pub(super) struct Prefix {
    pub body_length: u64,
    pub point: u32,
    checksum: u32,
}

impl Prefix {
    pub const LENGTH: u64 = 16;

    pub fn read(from: &mut impl Read) -> io::Result<Self> {
        Ok(Self {
            body_length: u64::from_le_bytes(read_array(from)?),
            point: u32::from_le_bytes(read_array(from)?),
            checksum: u32::from_le_bytes(read_array(from)?),
        })
    }

    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let mut bytes = self.body_length.to_le_bytes().to_vec();
        bytes.extend(self.point.to_le_bytes());
        bytes.extend(self.checksum.to_le_bytes());
        out.write_all(&bytes)
    }
}

fn read_array<const N: usize>(from: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    from.read_exact(&mut bytes)?;
    Ok(bytes)
}

/// A record's checksum, up to its body.
fn start_checksum(hash: &str, point: u32) -> crc32fast::Hasher {
    let mut checksum = crc32fast::Hasher::new();
    checksum.update(hash.as_bytes());
    checksum.update(&point.to_le_bytes());
    checksum
}

/// Adds all that passes through to a checksum.
struct ChecksumWriter<W> {
    checksum: crc32fast::Hasher,
    out: W,
}

impl<W: Write> Write for ChecksumWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.out.write(bytes)?;
        self.checksum.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
