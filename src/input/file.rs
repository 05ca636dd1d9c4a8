//! Reads a scenario file's text, and records which files were read.

use super::lines::Lines;
use crate::monitor::Note;
use crate::{Error, Result, limits};
use sha2::{Digest, Sha256};
use std::fs::{self, File};
use std::io::{self, Read};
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
pub(crate) struct ScenarioText {
    /// With `\n` line ends and no byte-order mark.
    pub text: String,
    pub source: Source,
    pub notes: Vec<Note>,
}

/// Reads a scenario file in any encoding and with any line ends.
pub(crate) fn read_text(path: &Path) -> Result<ScenarioText> {
    let bytes = read_scenario_bytes(path)?;

    let typed_path = path.display().to_string();
    let mut lines = Lines::new(Box::new(&bytes[..]), &typed_path, usize::MAX)?;
    let mut text = String::with_capacity(bytes.len() + 1);
    while let Some(line) = lines.next()? {
        text.push_str(line.text);
        text.push('\n');
    }

    let shown = file_name(path);
    let mut notes = Vec::new();
    if let Some(warning) = lines.encoding_warning() {
        notes.push(Note::warning(format!("{shown}: {warning}")));
    }
    let sha256 = sha256(&bytes[..]).map_err(|cause| unreadable(path, &cause))?;
    Ok(ScenarioText { text, source: Source { path: path.into(), shown, sha256 }, notes })
}

fn read_scenario_bytes(path: &Path) -> Result<Vec<u8>> {
    if metadata(path)?.len() > limits::SCENARIO_BYTES {
        return Err(scenario_too_large(path));
    }

    // A pipe has no length beforehand, so the limit is checked again on what was read.
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(limits::SCENARIO_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|cause| unreadable(path, &cause))?;
    if bytes.len() as u64 > limits::SCENARIO_BYTES {
        return Err(scenario_too_large(path));
    }
    Ok(bytes)
}

fn scenario_too_large(path: &Path) -> Error {
    let mebibytes = limits::SCENARIO_BYTES >> 20;
    Error::input(format!(
        "{} is over the limit of {mebibytes} MiB for a scenario; move long lists into a \
         population.file",
        path.display()
    ))
}

/// The metadata of a file. A folder is an error.
pub(super) fn metadata(path: &Path) -> Result<fs::Metadata> {
    let metadata = fs::metadata(path).map_err(|cause| unreadable(path, &cause))?;
    if metadata.is_dir() {
        return Err(Error::input(format!("{} is a folder; name a file in it", path.display())));
    }
    Ok(metadata)
}

pub(super) fn unreadable(path: &Path, cause: &io::Error) -> Error {
    Error::input(match cause.kind() {
        io::ErrorKind::NotFound => format!("there is no file {}; check the path", path.display()),
        _ => format!("cannot read {}: {cause}", path.display()),
    })
}

pub(super) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The SHA-256 hash of all that `reader` gives, in hex.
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
