//! Atomic replacement of results: files are written aside, synced, and only then renamed.

use super::folder::Folder;
use super::record::RecordedFile;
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

/// One step of a commit.
struct Rename<'a> {
    /// The file's name among the results.
    name: &'a str,
    from: PathBuf,
    to: PathBuf,
}

impl<'a> Staging<'a> {
    pub fn new(folder: &'a Folder) -> Result<Self> {
        let path = folder.work().join("staged");
        // A killed run may have left its files.
        let _ = fs::remove_dir_all(&path);
        fs::create_dir(&path).map_err(|error| Error::write(&folder.path, &error))?;
        Ok(Self { folder, path })
    }

    /// `name` is relative to the folder of results, with `/` between its parts.
    pub fn create(&self, name: &str) -> Result<StagedFile> {
        self.folder.check_replaceable(name)?;

        let target = self.final_path(name);
        let file =
            File::create(self.staged_path(name)).map_err(|error| Error::write(&target, &error))?;
        Ok(StagedFile {
            name: name.to_owned(),
            target,
            file: BufWriter::new(file),
            hash: Sha256::new(),
        })
    }

    pub fn write_whole(&self, name: &str, text: &str) -> Result<RecordedFile> {
        let mut file = self.create(name)?;
        file.write(text.as_bytes())?;
        file.close()
    }

    /// Moves the earlier results aside and `files` into place. If any move fails, all are undone.
    /// The `earlier` files that are not replaced are removed, unless someone has changed them.
    pub fn commit(&self, files: &[RecordedFile], earlier: Vec<RecordedFile>) -> Result<()> {
        let mut outdated = earlier;
        outdated.retain(|old| files.iter().all(|new| new.name != old.name));
        outdated.retain(|old| self.folder.has_unchanged(old));

        let mut folders = vec![self.folder.path.clone()];
        for subfolder in self.subfolders(files) {
            fs::create_dir_all(&subfolder).map_err(|error| Error::write(&subfolder, &error))?;
            folders.push(subfolder);
        }
        folders.dedup();

        self.rename_all(&self.renames(files, &outdated))?;

        for subfolder in self.subfolders(&outdated) {
            // This removes it only if it is empty.
            let _ = fs::remove_dir(subfolder);
        }
        for folder in &folders {
            durable::sync_folder(folder).map_err(|error| Error::write(folder, &error))?;
        }
        Ok(())
    }

    /// The old files go out in reverse order, and then the new ones come in. `run.toml` is the last
    /// of `files`, so it is first out and last in, and never lists files that are not its own.
    fn renames<'f>(
        &self,
        files: &'f [RecordedFile],
        outdated: &'f [RecordedFile],
    ) -> Vec<Rename<'f>> {
        let mut renames = Vec::new();
        for RecordedFile { name, .. } in files.iter().rev().chain(outdated) {
            let from = self.final_path(name);
            if from.symlink_metadata().is_ok() {
                renames.push(Rename { name, from, to: self.staged_path(&format!("old/{name}")) });
            }
        }
        for RecordedFile { name, .. } in files {
            renames.push(Rename { name, from: self.staged_path(name), to: self.final_path(name) });
        }
        renames
    }

    /// Does all the renames, or none.
    fn rename_all(&self, renames: &[Rename]) -> Result<()> {
        for (done, rename) in renames.iter().enumerate() {
            if let Err(error) = fs::rename(&rename.from, &rename.to) {
                for undone in renames[..done].iter().rev() {
                    let _ = fs::rename(&undone.to, &undone.from);
                }
                return Err(Error::write(&self.final_path(rename.name), &error));
            }
        }
        Ok(())
    }

    /// The subfolder of each file that is in one.
    fn subfolders(&self, files: &[RecordedFile]) -> Vec<PathBuf> {
        let split_names = files.iter().filter_map(|file| file.name.rsplit_once('/'));
        split_names.map(|(subfolder, _)| self.final_path(subfolder)).collect()
    }

    fn staged_path(&self, name: &str) -> PathBuf {
        self.path.join(name.replace('/', "+"))
    }

    fn final_path(&self, name: &str) -> PathBuf {
        self.folder.path.join(name)
    }
}

impl Drop for Staging<'_> {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.path);
    }
}

/// A file being written.
pub(super) struct StagedFile {
    name: String,
    /// Where it will end up, which is the path that a message should show.
    target: PathBuf,
    file: BufWriter<File>,
    hash: Sha256,
}

impl StagedFile {
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.hash.update(bytes);
        self.file.write_all(bytes).map_err(|error| Error::write(&self.target, &error))
    }

    /// Returns once the whole file is on the disk.
    pub fn close(mut self) -> Result<RecordedFile> {
        let synced = self.file.flush().and_then(|()| durable::sync(self.file.get_ref()));
        synced.map_err(|error| Error::write(&self.target, &error))?;
        Ok(RecordedFile { name: self.name, sha256: hex::encode(self.hash.finalize()) })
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
        for name in names {
            fs::write(folder.path.join(name), "old").unwrap();
        }

        let staging = Staging::new(&folder).unwrap();
        let files = names.map(|name| staging.write_whole(name, "new").unwrap());
        fs::remove_file(staging.staged_path("b.csv")).unwrap();

        let error = staging.commit(&files, Vec::new()).unwrap_err();
        assert!(error.to_string().contains("b.csv"));
        for name in names {
            assert_eq!(fs::read_to_string(folder.path.join(name)).unwrap(), "old");
        }
    }
}
