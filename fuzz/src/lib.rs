//! What the fuzz targets share.

use epilag::{ErrorKind, Result, Scenario};
use std::{env, fs, path::PathBuf, process};

/// Writes the bytes to this process's one scratch file, in a folder of its own.
pub fn scratch_file(bytes: &[u8]) -> PathBuf {
    named_scratch_file("input", bytes)
}

/// [`scratch_file`] for a target that needs several.
pub fn named_scratch_file(name: &str, bytes: &[u8]) -> PathBuf {
    let folder = env::temp_dir().join(format!("epilag-fuzz-{}", process::id()));
    let path = folder.join(name);
    fs::create_dir_all(folder).and_then(|()| fs::write(&path, bytes)).expect("TMPDIR is writable");
    path
}

/// The keys of a table, chosen by the low four bits of `choice`.
pub fn table_keys(choice: u8) -> String {
    let header = ["", "", "header = true\n", "header = false\n"][usize::from(choice & 3)];
    let decimal = ["", "", "decimal = '.'\n", "decimal = ','\n"];
    [header, decimal[usize::from(choice >> 2 & 3)]].concat()
}

/// Any input is either read, or refused as the user's fault with something to say.
pub fn judge(outcome: Result<Scenario>) {
    if let Err(error) = outcome {
        assert_eq!(error.kind(), ErrorKind::Input, "{error}");
        assert!(!error.to_string().is_empty());
    }
}
