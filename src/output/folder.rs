//! A scenario's folder of results.

use super::earlier::EarlierRun;
use super::lock::Lock;
use super::record::RecordedFile;
use crate::{Error, Result, input};
use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Component, Path, PathBuf};

/// The subfolder for saved work, unfinished files and locks. It is removed once it is empty.
const WORK: &str = ".work";

pub(crate) struct Folder {
    pub path: PathBuf,
    /// The real path of each file in it that this command reads. None is ever replaced or removed.
    inputs: Vec<PathBuf>,
}

impl Folder {
    /// Touches nothing, and refuses a folder where any of `file_names` would replace an input.
    pub fn new(path: PathBuf, file_names: &[String], inputs: &[PathBuf]) -> Result<Self> {
        let inputs_inside = match fs::canonicalize(&path) {
            Ok(real) => inputs.iter().filter(|input| input.starts_with(&real)).cloned().collect(),
            Err(_) => Vec::new(),
        };

        let folder = Self { path, inputs: inputs_inside };
        for name in file_names {
            folder.check_replaceable(name)?;
        }
        Ok(folder)
    }

    /// Refuses the name of an input, or of a folder.
    pub(super) fn check_replaceable(&self, name: &str) -> Result<()> {
        let path = self.path.join(name);
        if self.is_input(&path) {
            return Err(Error::input(format!(
                "the results would overwrite {}, which is an input; pick another --out",
                path.display()
            )));
        }
        if path.is_dir() {
            return Err(Error::write(&path, &ErrorKind::IsADirectory.into()));
        }
        Ok(())
    }

    fn is_input(&self, path: &Path) -> bool {
        fs::canonicalize(path).is_ok_and(|real| self.inputs.contains(&real))
    }

    pub fn work(&self) -> PathBuf {
        self.path.join(WORK)
    }

    /// Whether the results here were found to disagree with theory.
    pub fn disagrees(&self) -> bool {
        EarlierRun::read(&self.path).disagrees
    }

    /// Whether the folder holds the whole results of the run with this fingerprint.
    pub fn holds(&self, fingerprint: &str) -> bool {
        let earlier = EarlierRun::read(&self.path);
        earlier.fingerprint.as_deref() == Some(fingerprint)
            && earlier.files.iter().all(|file| self.has_unchanged(file))
    }

    /// Whether `file` is inside this folder, is no input, and is just as an earlier run wrote it.
    pub(super) fn has_unchanged(&self, file: &RecordedFile) -> bool {
        let name = Path::new(&file.name);
        let is_inside = name.components().all(|part| matches!(part, Component::Normal(_)));
        let path = self.path.join(name);

        is_inside
            && path.is_file()
            && !self.is_input(&path)
            && File::open(path).and_then(input::sha256).is_ok_and(|hash| hash == file.sha256)
    }

    /// Waits until no other process holds the lock called `name`. Calls `on_wait` if it must wait.
    pub fn lock(&self, name: &str, on_wait: impl Fn()) -> Result<Lock> {
        Lock::acquire(&self.work(), name, on_wait).map_err(|error| Error::write(&self.path, &error))
    }
}
