//! Whole or not at all: files are written beside the results, synced, and only then renamed.

use super::folder::Folder;
use crate::{Error, Result, durable};
use sha2::{Digest, Sha256};
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::PathBuf;

/// The unfinished files of the process that holds the folder's lock. Dropping it removes them.
pub(super) struct Staging<'a> {
    pub folder: &'a Folder,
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

    pub fn whole(&self, name: &str, text: impl AsRef<[u8]>) -> Result<Closed> {
        let mut file = self.create(name)?;
        file.write(text.as_ref()).and_then(|()| file.close())
    }

    fn staged(&self, name: &str) -> PathBuf {
        self.path.join(name.replace('/', "+"))
    }

    /// Moves the earlier results aside and `files` into place. If any move fails, all are undone.
    /// The `outdated` files, each with its hash, are removed unless someone has changed them.
    pub fn commit(&self, files: &[Closed], mut outdated: Vec<(String, String)>) -> Result<()> {
        let root = &self.folder.path;

        outdated.retain(|(name, _)| files.iter().all(|file| file.name != *name));
        outdated.retain(|(name, hash)| self.folder.wrote(name, hash));
        let mut folders = vec![root.clone()];
        for (subfolder, _) in files.iter().filter_map(|file| file.name.rsplit_once('/')) {
            let path = root.join(subfolder);
            fs::create_dir_all(&path).map_err(|error| Error::write(&path, &error))?;
            folders.push(path);
        }
        folders.dedup();

        // The record is last in and first out, so it never vouches for files that are not its own.
        let old =
            files.iter().rev().map(|file| &file.name).chain(outdated.iter().map(|(name, _)| name));
        let old = old.filter(|name| root.join(name).symlink_metadata().is_ok());
        let out = old.map(|name| (name, root.join(name), self.staged(&format!("old/{name}"))));
        let moves: Vec<_> = out
            .chain(
                files
                    .iter()
                    .map(|file| (&file.name, self.staged(&file.name), root.join(&file.name))),
            )
            .collect();
        for (done, (name, from, to)) in moves.iter().enumerate() {
            if let Err(error) = fs::rename(from, to) {
                moves[..done].iter().rev().for_each(|(_, from, to)| drop(fs::rename(to, from)));
                return Err(Error::write(&root.join(name), &error));
            }
        }
        for (subfolder, _) in outdated.iter().filter_map(|(name, _)| name.rsplit_once('/')) {
            let _ = fs::remove_dir(root.join(subfolder));
        }
        folders.iter().try_for_each(|folder| {
            durable::sync_folder(folder).map_err(|error| Error::write(folder, &error))
        })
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
        let synced = self.file.flush().and_then(|()| durable::sync(self.file.get_ref()));
        synced.map_err(|error| Error::write(&self.target, &error))?;
        Ok(Closed { name: self.name, sha256: hex::encode(self.hash.finalize()) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_move_leaves_the_earlier_results_whole() {
        let out = tempfile::tempdir().unwrap();
        let folder = Folder::new(out.path().join("s"), &[], &[]).unwrap();
        fs::create_dir_all(folder.work()).unwrap();
        let names = ["a.csv", "b.csv"];
        names.iter().for_each(|name| fs::write(folder.path.join(name), "old").unwrap());
        let staging = Staging::new(&folder).unwrap();
        let files = names.map(|name| staging.whole(name, "new").unwrap());
        fs::remove_file(staging.staged("b.csv")).unwrap();
        assert!(staging.commit(&files, Vec::new()).unwrap_err().to_string().contains("b.csv"));
        assert_eq!(
            names.map(|name| fs::read_to_string(folder.path.join(name)).unwrap()),
            ["old"; 2]
        );
    }
}
