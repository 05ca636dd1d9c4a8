//! A scenario's folder of results, and the locks that let several processes share it.

use super::earlier::Earlier;
use crate::{Error, Result};
use std::fs::{self, File, TryLockError};
use std::io::ErrorKind::{AlreadyExists, IsADirectory, NotFound};
use std::io::{self};
use std::path::{Component, Path, PathBuf};

/// Holds saved work, unfinished files and locks, and is gone when they are.
const WORK: &str = ".work";

/// Far longer than it takes to close a lock's file and remove it.
const RETIRING: std::time::Duration = std::time::Duration::from_millis(500);

pub(crate) struct Folder {
    pub path: PathBuf,
    /// The real path of every file that this command reads. None is ever replaced or removed.
    inputs: Vec<PathBuf>,
}

impl Folder {
    /// Touches nothing, and refuses a folder where results would take the place of an input.
    pub fn new(path: PathBuf, names: &[&str], inputs: &[PathBuf]) -> Result<Self> {
        let real = fs::canonicalize(&path).ok();
        let inside = |input: &&PathBuf| real.as_ref().is_some_and(|real| input.starts_with(real));
        let folder = Self { inputs: inputs.iter().filter(inside).cloned().collect(), path };
        names.iter().try_for_each(|name| folder.check_free(name))?;
        Ok(folder)
    }

    pub(super) fn check_free(&self, name: &str) -> Result<()> {
        let path = self.path.join(name);
        if self.is_input(&path) {
            return Err(Error::input(format!(
                "the results would overwrite {}, which is an input; pick another --out",
                path.display()
            )));
        }
        if path.is_dir() {
            return Err(Error::write(&path, &IsADirectory.into()));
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
        Earlier::read(&self.path).disagrees
    }

    /// Whether the folder holds the whole results of the run with this fingerprint.
    pub fn holds(&self, fingerprint: &str) -> bool {
        let earlier = Earlier::read(&self.path);
        earlier.fingerprint.as_deref() == Some(fingerprint)
            && earlier.files.iter().all(|(name, hash)| self.wrote(name, hash))
    }

    /// Whether `name` is a file inside this folder, just as an earlier run wrote it.
    pub(super) fn wrote(&self, name: &str, sha256: &str) -> bool {
        let inside = Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
        let path = self.path.join(name);
        inside
            && path.is_file()
            && !self.is_input(&path)
            && File::open(path).and_then(crate::input::sha256).is_ok_and(|h| h == sha256)
    }

    /// Waits until no other process holds the lock called `name`, calling `waiting` if it must.
    pub fn lock(&self, name: &str, waiting: impl Fn()) -> Result<Lock> {
        let path = self.work().join(name).with_extension("lock");
        let mut attempts = 0;
        loop {
            attempts += 1;
            match self.try_hold(&path, &waiting) {
                Ok(Some(file)) => return Ok(Lock { path, file: Some(file) }),
                // The last holder has just removed the file or its folder.
                Ok(None) => {}
                Err(error)
                    if matches!(error.kind(), NotFound | AlreadyExists) && attempts < 100 => {}
                Err(error) => return Err(Error::write(&self.path, &error)),
            }
        }
    }

    fn try_hold(&self, path: &Path, waiting: &impl Fn()) -> io::Result<Option<File>> {
        fs::create_dir_all(self.work())?;
        let file = File::options().write(true).create(true).truncate(false).open(path)?;
        // Some cluster file systems have no locks, and there the work goes on without one.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            waiting();
            file.lock()?;
        }
        if file.metadata()?.len() > 0 {
            // Its last holder is about to remove it, unless they were killed first.
            std::thread::sleep(RETIRING);
            if same_file::Handle::from_file(file.try_clone()?)?
                != same_file::Handle::from_path(path)?
            {
                return Ok(None);
            }
            file.set_len(0)?;
        }
        Ok(Some(file))
    }
}

/// Dropping it frees the lock, and removes the folders that it leaves empty.
pub(crate) struct Lock {
    path: PathBuf,
    file: Option<File>,
}

impl Drop for Lock {
    fn drop(&mut self) {
        // NFS keeps a file that is removed while open, so it is closed first. A mark tells whoever
        // takes the lock in between that this file is on its way out.
        let marked = self.file.take().is_some_and(|file| file.set_len(1).is_ok());
        if marked {
            let _ = fs::remove_file(&self.path);
        }
        let _ = self.path.ancestors().skip(1).take(2).try_for_each(fs::remove_dir);
    }
}
