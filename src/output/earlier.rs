//! What the `run.toml` of an earlier run says of its folder.

use std::path::Path;
use toml::{Table, Value};

pub(super) const FILE: &str = "run.toml";

#[derive(Default)]
pub(super) struct Earlier {
    pub fingerprint: Option<String>,
    pub disagrees: bool,
    /// Each file's name and hash.
    pub files: Vec<(String, String)>,
}

impl Earlier {
    /// Nothing, if the folder has no readable record.
    pub fn read(folder: &Path) -> Self {
        let text = std::fs::read_to_string(folder.join(FILE)).unwrap_or_default();
        // The settings before it may hold millions of numbers.
        let tail = text.rfind("\n[run]\n").map_or("", |start| &text[start..]);
        let table = tail.parse::<Table>().unwrap_or_default();
        let Some(run) = table.get("run") else { return Self::default() };
        let files = run.get("files").and_then(Value::as_table).into_iter().flatten();
        Self {
            disagrees: run.get("disagrees").is_some(),
            fingerprint: run.get("fingerprint").and_then(Value::as_str).map(String::from),
            files: files
                .filter_map(|(name, hash)| Some((name.clone(), hash.as_str()?.into())))
                .collect(),
        }
    }
}
