//! Lock files, which let several processes share a folder of results.
//!
//! A lock's file is removed after use. NFS keeps a file that is removed while open, so it is closed
//! first, and another process may lock it in between. The holder therefore marks the file before
//! closing it, by making it one byte long. Whoever locks a marked file checks that it stays.

use same_file::Handle;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// Far longer than it takes to close a lock's file and remove it.
const REMOVAL_TIME: Duration = Duration::from_millis(500);
const MAX_ATTEMPTS: u32 = 100;

/// Dropping it frees the lock, and removes the folders that it leaves empty.
pub(crate) struct Lock {
    path: PathBuf,
    /// `None` only while it is dropped.
    file: Option<File>,
}

impl Lock {
    /// Takes the lock called `name` in the folder `work`. Calls `on_wait` if it must wait.
    pub(super) fn acquire(work: &Path, name: &str, on_wait: impl Fn()) -> io::Result<Self> {
        let path = work.join(name).with_extension("lock");
        let mut attempts = 0;
        loop {
            attempts += 1;
            match fs::create_dir_all(work).and_then(|()| lock_file(&path, &on_wait)) {
                Ok(Some(file)) => return Ok(Self { path, file: Some(file) }),
                // In these two cases the last holder has just removed the file or its folder.
                Ok(None) => {}
                Err(error) if may_be_race(&error) && attempts < MAX_ATTEMPTS => {}
                Err(error) => return Err(error),
            }
        }
    }
}

fn may_be_race(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::AlreadyExists)
}

/// Opens and locks a file. `None` if another file has taken its place meanwhile.
fn lock_file(path: &Path, on_wait: &impl Fn()) -> io::Result<Option<File>> {
    let file = File::options().write(true).create(true).truncate(false).open(path)?;

    // Other errors are ignored: some cluster file systems have no locks, and there the work goes
    // on without one.
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        on_wait();
        file.lock()?;
    }

    let is_marked = file.metadata()?.len() > 0;
    if is_marked {
        // Its last holder is about to remove it, unless they were killed first.
        std::thread::sleep(REMOVAL_TIME);
        if Handle::from_file(file.try_clone()?)? != Handle::from_path(path)? {
            return Ok(None);
        }
        file.set_len(0)?;
    }
    Ok(Some(file))
}

impl Drop for Lock {
    fn drop(&mut self) {
        if let Some(file) = self.file.take() {
            let is_marked = file.set_len(1).is_ok();
            drop(file);
            if is_marked {
                let _ = fs::remove_file(&self.path);
            }
        }

        // The work folder, and then the folder of results. Only an empty folder can be removed.
        for folder in self.path.ancestors().skip(1).take(2) {
            if fs::remove_dir(folder).is_err() {
                break;
            }
        }
    }
}
