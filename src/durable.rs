//! Makes writes outlast a power cut, on the file systems that can.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;

/// The errors that macOS gives on a network share that cannot sync. Rust has no [`ErrorKind`] for
/// them. Other systems give these numbers other meanings, but no sync of theirs fails with them.
const MACOS_ENOTSUP: i32 = 45;
const MACOS_ENOTTY: i32 = 25;

/// Waits until a file is on the disk. Some network and FUSE file systems cannot sync, and there
/// the work goes on without it.
pub(crate) fn sync(file: &File) -> io::Result<()> {
    ignore_unsupported(file.sync_all())
}

fn ignore_unsupported(sync_result: io::Result<()>) -> io::Result<()> {
    match sync_result {
        Err(error) if is_sync_unsupported(&error) => Ok(()),
        other => other,
    }
}

fn is_sync_unsupported(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
        || matches!(error.raw_os_error(), Some(MACOS_ENOTSUP | MACOS_ENOTTY))
}

/// Waits until the names in a folder are on the disk.
pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
    match File::open(folder) {
        Ok(folder) => sync(&folder),
        // Windows cannot open a folder, and needs no such step.
        Err(_) => Ok(()),
    }
}

/// Replaces the file at `path` atomically with what `write` makes.
pub(crate) fn replace(
    path: &Path,
    write: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    write_and_rename(&path.with_extension("new"), path, write)
}

/// [`replace`] in a folder that no lock guards, and that may hold anyone's files. The temporary
/// file is named for this process, so that it clashes with no other.
pub(crate) fn replace_shared(
    path: &Path,
    write: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    let temporary = path.with_extension(format!("{}.new", std::process::id()));
    write_and_rename(&temporary, path, write)
}

fn write_and_rename(
    temporary: &Path,
    path: &Path,
    write: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    let renamed = write_synced(temporary, write).and_then(|()| fs::rename(temporary, path));
    if let Err(error) = renamed {
        // The first error is the one to report, even if this fails too.
        let _ = fs::remove_file(temporary);
        return Err(error);
    }

    if let Some(folder) = path.parent() {
        sync_folder(folder)?;
    }
    Ok(())
}

fn write_synced(path: &Path, write: impl FnOnce(&mut File) -> io::Result<()>) -> io::Result<()> {
    let mut file = File::create(path)?;
    write(&mut file)?;
    sync(&file)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_lack_of_sync_is_passed_over() {
        assert!(ignore_unsupported(Err(ErrorKind::Unsupported.into())).is_ok());
        assert!(ignore_unsupported(Err(ErrorKind::InvalidInput.into())).is_ok());
        assert!(ignore_unsupported(Err(ErrorKind::StorageFull.into())).is_err());
    }

    #[test]
    fn a_macos_share_without_sync_is_passed_over() {
        let is_tolerated =
            |number| ignore_unsupported(Err(io::Error::from_raw_os_error(number))).is_ok();
        assert!(is_tolerated(45), "ENOTSUP");
        assert!(is_tolerated(25), "ENOTTY");
        assert!(!is_tolerated(5), "EIO");
        assert!(!is_tolerated(28), "ENOSPC");
    }
}
