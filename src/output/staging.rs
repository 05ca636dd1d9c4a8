//! Whole or not at all: files are written beside the results, synced, and only then renamed.

use super::Folder;
use super::record::Earlier;
use crate::{Error, Result};
use sha2::{Digest, Sha256};
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::PathBuf;

/// The unfinished files of the process that holds the folder's lock. Dropping it removes them.
pub(super) struct Staging<'a> {
    folder: &'a Folder,
    path: PathBuf,
}

/// A file being written.
pub(super) struct Staged {
    name: String,
    /// Where it will end up, which is the path that a message should show.
    target: PathBuf,
    file: BufWriter<File>,
    hash: Sha256,
}

/// A file that is whole and on the disk.
pub(super) struct Closed {
    pub name: String,
    pub sha256: String,
}

impl<'a> Staging<'a> {
    pub fn new(folder: &'a Folder) -> Result<Self> {
        let path = folder.work().join("staged");
        // A killed run may have left some.
        let _ = fs::remove_dir_all(&path);
        fs::create_dir(&path).map_err(|error| Error::write(&folder.path, &error))?;
        Ok(Self { folder, path })
    }

    /// `name` is relative to the folder of results, with `/` between its parts.
    pub fn create(&self, name: &str) -> Result<Staged> {
        self.folder.check_free(name)?;
        let target = self.folder.path.join(name);
        let file =
            File::create(self.staged(name)).map_err(|error| Error::write(&target, &error))?;
        Ok(Staged {
            name: name.to_owned(),
            target,
            file: BufWriter::new(file),
            hash: Sha256::new(),
        })
    }

    pub fn whole(&self, name: &str, text: &str) -> Result<Closed> {
        let mut file = self.create(name)?;
        file.write(text.as_bytes()).and_then(|()| file.close())
    }

    fn staged(&self, name: &str) -> PathBuf {
        self.path.join(name.replace('/', "+"))
    }

    /// Renames `files` into place in order, and removes what is left of the earlier results.
    pub fn commit(self, files: &[Closed]) -> Result<()> {
        let root = &self.folder.path;
        let mut outdated = Earlier::read(root).files;
        outdated.retain(|(name, _)| files.iter().all(|file| file.name != *name));
        outdated.retain(|(name, hash)| self.folder.wrote(name, hash));
        // All that can fail is done before the first file is replaced.
        for (subfolder, _) in files.iter().filter_map(|file| file.name.rsplit_once('/')) {
            let path = root.join(subfolder);
            fs::create_dir_all(&path).map_err(|error| Error::write(&path, &error))?;
        }
        for file in files {
            let target = root.join(&file.name);
            fs::rename(self.staged(&file.name), &target)
                .map_err(|error| Error::write(&target, &error))?;
        }
        for (name, _) in outdated {
            let _ = fs::remove_file(root.join(&name));
            let _ =
                name.rsplit_once('/').map(|(subfolder, _)| fs::remove_dir(root.join(subfolder)));
        }
        Ok(())
    }
}

impl Drop for Staging<'_> {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.path);
    }
}

impl Staged {
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.hash.update(bytes);
        self.file.write_all(bytes).map_err(|error| Error::write(&self.target, &error))
    }

    pub fn close(mut self) -> Result<Closed> {
        let synced = self.file.flush().and_then(|()| self.file.get_ref().sync_data());
        synced.map_err(|error| Error::write(&self.target, &error))?;
        Ok(Closed { name: self.name, sha256: hex::encode(self.hash.finalize()) })
    }
}
