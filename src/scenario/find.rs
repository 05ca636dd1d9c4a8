//! From the files and folders on the command line to scenario files and their names.

use crate::text::brief;
use crate::{Error, Result};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::{fs, io};

/// Each file as given, and every scenario under each folder, sorted.
pub(crate) fn find(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        if !fs::metadata(path).map_err(|cause| unreadable(path, &cause))?.is_dir() {
            files.push(path.clone());
            continue;
        }
        let before = files.len();
        walk(path, &mut HashSet::new(), &mut files)?;
        if files.len() == before {
            let problem = format!("there is no scenario (*.toml) under {}", path.display());
            return Err(Error::input(format!(
                "{problem}; `epilag example` lists some to start from"
            )));
        }
    }
    refuse_shared_names(&files)?;
    Ok(files)
}

/// Some file systems ignore letter case, and would merge two folders of results that differ in it.
fn refuse_shared_names(files: &[PathBuf]) -> Result<()> {
    let mut by_name = HashMap::new();
    for file in files {
        let Some(earlier) = by_name.insert(stem(file)?.to_lowercase(), file) else { continue };
        let first = earlier.to_string_lossy();
        let second = file.to_string_lossy();
        return Err(Error::input(if first == second {
            format!("{first} is given twice; name it once")
        } else {
            format!("{first} and {second} would share one folder of results; rename one")
        }));
    }
    Ok(())
}

/// Adds the scenarios under `folder` to `files`. `visited` stops links from leading in a circle.
fn walk(folder: &Path, visited: &mut HashSet<PathBuf>, files: &mut Vec<PathBuf>) -> Result<()> {
    let failed = |cause| unreadable(folder, &cause);
    if !visited.insert(folder.canonicalize().map_err(failed)?) {
        return Ok(());
    }
    let entries = fs::read_dir(folder).map_err(failed)?.map(|entry| Ok(entry?.path()));
    let mut paths = entries.collect::<io::Result<Vec<_>>>().map_err(failed)?;
    paths.sort();

    for path in paths {
        let name = path.file_name().unwrap_or_default();
        let is_hidden = name.as_encoded_bytes().starts_with(b".");
        let is_result = name == "run.toml" && folder.join("summary.csv").exists();
        if is_hidden || is_result {
            continue;
        }
        if path.is_dir() {
            walk(&path, visited, files)?;
        } else if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
            // A broken link is an error, and a pipe is passed over, as reading it could hang.
            let metadata = fs::metadata(&path).map_err(|cause| unreadable(&path, &cause))?;
            if metadata.is_file() {
                files.push(path);
            }
        }
    }
    Ok(())
}

fn unreadable(path: &Path, cause: &io::Error) -> Error {
    // Notepad adds .txt, and a file manager then hides it.
    let extended = ["toml", "txt"].map(|extension| path.with_added_extension(extension));
    let fix = match extended.iter().find(|path| path.is_file()) {
        Some(meant) => format!("did you mean {}?", meant.display()),
        None => "name a scenario file, or a folder of them".into(),
    };
    Error::input(format!("cannot read {}: {cause}; {fix}", path.display()))
}

/// The scenario's name.
pub(super) fn stem(path: &Path) -> Result<String> {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    check_name(&stem).map_err(|error| Error::input(format!("{}: {error}", path.display())))?;
    Ok(stem.into())
}

/// The name becomes a folder of results, which must lie inside the output folder.
pub(super) fn check_name(name: &str) -> Result<()> {
    let is_unsafe =
        |c: char| matches!(c, '/' | '\\') || c.is_control() || (cfg!(windows) && c == ':');
    if name.trim_matches(['.', ' ']).is_empty() || name.contains(is_unsafe) {
        let name = brief(name);
        return Err(Error::input(format!(
            "`{name}` cannot name a folder of results; rename the scenario"
        )));
    }
    Ok(())
}
