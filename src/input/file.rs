//! Opens a file, tells its kind from its first bytes, and unpacks it.

use super::lines::Lines;
use crate::monitor::Note;
use crate::{Error, Result, limits};
use flate2::bufread::GzDecoder;
use sha2::{Digest, Sha256};
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek};
use std::path::{Path, PathBuf};

/// A file that was read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Source {
    pub path: PathBuf,
    /// The path as typed, or the file's name alone if that was absolute.
    pub shown: String,
    /// Of the raw bytes, in hex.
    pub sha256: String,
}

/// A scenario file's text.
#[derive(Debug)]
pub(crate) struct Text {
    /// With `\n` line ends and no byte-order mark.
    pub text: String,
    pub source: Source,
    pub notes: Vec<Note>,
}

/// Reads a scenario file in any encoding and with any line ends.
pub(crate) fn read_text(path: &Path) -> Result<Text> {
    let typed = path.display().to_string();
    let unreadable = |cause| unreadable(path, &cause);
    let too_large = || {
        let limit = limits::SCENARIO_BYTES >> 20;
        Error::input(format!(
            "{typed} is over the limit of {limit} MiB for a scenario; move long lists into a \
             population.file"
        ))
    };
    if metadata(path)?.len() > limits::SCENARIO_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    let file = File::open(path).map_err(unreadable)?;
    file.take(limits::SCENARIO_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > limits::SCENARIO_BYTES {
        return Err(too_large());
    }

    let mut lines = Lines::new(Box::new(&bytes[..]), &typed, usize::MAX)?;
    let mut text = String::with_capacity(bytes.len() + 1);
    while let Some((_, line)) = lines.next()? {
        text.push_str(line);
        text.push('\n');
    }
    let shown = file_name(path);
    let notes =
        lines.note().map(|note| Note::warning(format!("{shown}: {note}"))).into_iter().collect();
    let sha256 = sha256(&bytes[..]).map_err(unreadable)?;
    Ok(Text { text, source: Source { path: path.into(), shown, sha256 }, notes })
}

/// A table's file, which can be read more than once.
pub(super) struct TableFile {
    file: File,
    path: PathBuf,
    pub shown: String,
}

pub(super) enum Content<'a> {
    Text(Box<dyn Read + 'a>),
    Workbook(&'a File),
}

const GZIP: &[u8] = b"\x1f\x8b";
const ZIP: &[u8] = b"PK\x03\x04";
const FOREIGN: &[(&[u8], &str)] = &[
    (b"\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password; save it as .xlsx or CSV"),
    (b"PK\x05\x06", "an empty zip archive; name the table itself"),
    (ZIP, "a workbook or zip archive inside gzip; unpack it first"),
    (GZIP, "packed with gzip twice; unpack it first"),
    (b"BZh91AY", "packed with bzip2; unpack it, or use gzip"),
    (b"\xfd7zXZ\0", "packed with xz; unpack it, or use gzip"),
    (b"\x28\xb5\x2f\xfd", "packed with zstd; unpack it, or use gzip"),
    (b"7z\xbc\xaf", "a 7-Zip archive; unpack it first"),
    (b"%PDF-", "a PDF; save the table as CSV or .xlsx"),
    (b"{\\rtf", "rich text; save it as plain text"),
    (b"PAR1\x15", "a Parquet file; save the table as CSV"),
];

impl TableFile {
    pub fn open(path: &Path, typed: &str) -> Result<Self> {
        let shown = if Path::new(typed).has_root() { file_name(path) } else { typed.to_owned() };
        if !metadata(path)?.is_file() {
            let problem = "is a pipe or a device; save the table to a file";
            return Err(Error::input(format!("{} {problem}", path.display())));
        }
        let file = File::open(path).map_err(|cause| unreadable(path, &cause))?;
        Ok(Self { file, path: path.into(), shown })
    }

    /// The content from its beginning, unpacked.
    pub fn content(&self) -> Result<Content<'_>> {
        let failed = |cause| Error::input(format!("cannot read {}: {cause}", self.shown));
        let mut file = &self.file;
        let mut start = file.rewind().and_then(|()| first_bytes(file)).map_err(failed)?;
        if start.starts_with(ZIP) {
            return Ok(Content::Workbook(file));
        }
        let mut rest: Box<dyn Read> = Box::new(file);
        if start.starts_with(GZIP) {
            file.rewind().map_err(failed)?;
            rest = Box::new(Gunzip::new(file, limits::UNPACKED_BYTES));
            start = first_bytes(&mut rest).map_err(failed)?;
        }
        let is_tar =
            start.get(257..263).is_some_and(|magic| magic == b"ustar\0" || magic == b"ustar ");
        let foreign = FOREIGN.iter().find(|(magic, _)| start.starts_with(magic)).map(|kind| kind.1);
        match foreign.or(is_tar.then_some("a tar archive; unpack it, and name the table itself")) {
            Some(kind) => Err(Error::input(format!("{} is {kind}", self.shown))),
            None => Ok(Content::Text(Box::new(Cursor::new(start).chain(rest)))),
        }
    }

    pub fn into_source(mut self) -> Result<Source> {
        let hash = self.file.rewind().and_then(|()| sha256(&self.file));
        let sha256 = hash.map_err(|cause| unreadable(&self.path, &cause))?;
        Ok(Source { path: self.path, shown: self.shown, sha256 })
    }
}

/// Unpacks gzip, up to a limit.
pub(super) struct Gunzip<R> {
    /// `None` after the last member.
    decoder: Option<GzDecoder<BufReader<R>>>,
    room: u64,
}

impl<R: Read> Gunzip<R> {
    pub fn new(packed: R, limit: u64) -> Self {
        Self { decoder: Some(GzDecoder::new(BufReader::new(packed))), room: limit }
    }

    /// Reads on through each member, and past the zeros that pad a file to whole blocks.
    fn unpack(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(mut decoder) = self.decoder.take() {
            let count = decoder.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                self.decoder = Some(decoder);
                return Ok(count);
            }
            let mut rest = decoder.into_inner();
            while let zeros @ 1.. = rest.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
                rest.consume(zeros);
            }
            if !rest.fill_buf()?.is_empty() {
                self.decoder = Some(GzDecoder::new(rest));
            }
        }
        Ok(0)
    }
}

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.unpack(buffer).map_err(|cause| {
            io::Error::other(format!(
                "the gzip data is damaged or cut short ({cause}); fetch it again"
            ))
        })?;
        let room = self.room.checked_sub(count as u64);
        self.room = room.ok_or_else(|| io::Error::other(over_unpacked_limit()))?;
        Ok(count)
    }
}

pub(super) fn over_unpacked_limit() -> String {
    let limit = limits::UNPACKED_BYTES >> 30;
    format!(
        "it unpacks to more than the limit of {limit} GiB; keep only the rows and columns needed"
    )
}

fn first_bytes(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(512).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn metadata(path: &Path) -> Result<fs::Metadata> {
    let metadata = fs::metadata(path).map_err(|cause| unreadable(path, &cause))?;
    if metadata.is_dir() {
        return Err(Error::input(format!("{} is a folder; name a file in it", path.display())));
    }
    Ok(metadata)
}

fn unreadable(path: &Path, cause: &io::Error) -> Error {
    Error::input(match cause.kind() {
        io::ErrorKind::NotFound => format!("there is no file {}; check the path", path.display()),
        _ => format!("cannot read {}: {cause}", path.display()),
    })
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

pub(crate) fn sha256(mut reader: impl Read) -> io::Result<String> {
    let mut hasher = Sha256::new();
    let mut buffer = vec![0; 1 << 16];
    loop {
        match reader.read(&mut buffer)? {
            0 => return Ok(hex::encode(hasher.finalize())),
            count => hasher.update(&buffer[..count]),
        }
    }
}
