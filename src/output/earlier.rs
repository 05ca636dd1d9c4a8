//! What the `run.toml` of an earlier run says of its folder.

use super::record::{self, RecordedFile};
use std::path::Path;
use toml::{Table, Value};

#[derive(Default)]
pub(super) struct EarlierRun {
    pub fingerprint: Option<String>,
    /// Whether simulation was found to disagree with theory.
    pub disagrees: bool,
    pub files: Vec<RecordedFile>,
}

impl EarlierRun {
    /// Empty if the folder has no readable record.
    pub fn read(folder: &Path) -> Self {
        let text = std::fs::read_to_string(folder.join(record::FILE)).unwrap_or_default();
        // Only `[run]` is parsed, since the settings before it may hold millions of numbers.
        let tail = text.rfind("\n[run]\n").map_or("", |start| &text[start..]);
        let table = tail.parse::<Table>().unwrap_or_default();
        let Some(run) = table.get("run") else { return Self::default() };

        let hashes = run.get("files").and_then(Value::as_table);
        Self {
            fingerprint: run.get("fingerprint").and_then(Value::as_str).map(String::from),
            disagrees: run.get("disagrees").is_some(),
            files: hashes.map(recorded_files).unwrap_or_default(),
        }
    }
}

fn recorded_files(hashes: &Table) -> Vec<RecordedFile> {
    let mut files = Vec::new();
    for (name, hash) in hashes {
        if let Some(sha256) = hash.as_str() {
            files.push(RecordedFile { name: name.clone(), sha256: sha256.into() });
        }
    }
    files
}
