//! Makes writes outlast a power cut, on the file systems that can.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;

/// What macOS gives on a share that cannot sync, and Rust has no [`ErrorKind`] for. Other systems
/// give these numbers other meanings, but no sync of theirs fails with them.
const MACOS_ENOTSUP: i32 = 45;
const MACOS_ENOTTY: i32 = 25;

/// Some network and FUSE file systems have no sync. There the work goes on without it.
pub(crate) fn sync(file: &File) -> io::Result<()> {
    tolerated(file.sync_all())
}

fn tolerated(synced: io::Result<()>) -> io::Result<()> {
    match synced {
        Err(error) if is_lack_of_sync(&error) => Ok(()),
        other => other,
    }
}

fn is_lack_of_sync(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
        || matches!(error.raw_os_error(), Some(MACOS_ENOTSUP | MACOS_ENOTTY))
}

/// Makes the names in a folder last. Windows cannot open a folder, and needs no such step.
pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
    File::open(folder).map_or(Ok(()), |folder| sync(&folder))
}

/// Replaces the file at `path` with what `write` makes, whole or not at all.
pub(crate) fn replace(
    path: &Path,
    write: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    replace_through(&path.with_extension("new"), path, write)
}

/// [`replace`] in a folder that no lock guards, and that may hold anyone's files.
pub(crate) fn replace_shared(
    path: &Path,
    write: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    replace_through(&path.with_extension(format!("{}.new", std::process::id())), path, write)
}

fn replace_through(
    fresh: &Path,
    path: &Path,
    write: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    let written =
        File::create(fresh).and_then(|mut file| write(&mut file).and_then(|()| sync(&file)));
    written.and_then(|()| fs::rename(fresh, path)).inspect_err(|_| drop(fs::remove_file(fresh)))?;
    path.parent().map_or(Ok(()), sync_folder)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_lack_of_sync_is_passed_over() {
        assert!(tolerated(Err(ErrorKind::Unsupported.into())).is_ok());
        assert!(tolerated(Err(ErrorKind::InvalidInput.into())).is_ok());
        assert!(tolerated(Err(ErrorKind::StorageFull.into())).is_err());
    }

    #[test]
    fn a_macos_share_without_sync_is_passed_over() {
        let is_tolerated = |number| tolerated(Err(io::Error::from_raw_os_error(number))).is_ok();
        assert!(is_tolerated(45), "ENOTSUP");
        assert!(is_tolerated(25), "ENOTTY");
        assert!(!is_tolerated(5), "EIO");
        assert!(!is_tolerated(28), "ENOSPC");
    }
}
