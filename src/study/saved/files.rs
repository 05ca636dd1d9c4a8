//! The names of the files of saved work.

use crate::study::shard::Shard;
use std::fs;
use std::path::{Path, PathBuf};

/// The files of one run or one shard.
pub(super) struct WorkFiles {
    /// Finished points are appended to this one.
    pub done: PathBuf,
    /// The points under way are all rewritten to this one.
    pub open: PathBuf,
    /// What is left if the process dies while it replaces either.
    temporary: PathBuf,
}

impl WorkFiles {
    pub fn new(folder: &Path, shard: Option<Shard>) -> Self {
        let path = folder.join(stem(shard));
        Self {
            done: path.with_extension("done"),
            open: path.with_extension("open"),
            temporary: path.with_extension("new"),
        }
    }

    pub fn have_work(&self) -> bool {
        self.done.exists() || self.open.exists()
    }

    // A file that cannot be removed is harmless: it is used again only for the very same run.

    pub fn remove_unfinished(&self) {
        let _ = fs::remove_file(&self.open);
        let _ = fs::remove_file(&self.temporary);
    }

    pub fn remove_all(&self) {
        let _ = fs::remove_file(&self.done);
        self.remove_unfinished();
    }
}

/// The name of a run's or a shard's files, but for the extension.
pub(super) fn stem(shard: Option<Shard>) -> String {
    match shard {
        Some(Shard { index, count }) => format!("shard-{index}-of-{count}"),
        None => "run".to_owned(),
    }
}

/// The shards that have any file in `folder`, in order.
pub(super) fn begun_shards(folder: &Path) -> Vec<Shard> {
    let Ok(entries) = fs::read_dir(folder) else { return Vec::new() };
    let mut shards: Vec<_> =
        entries.flatten().filter_map(|entry| shard_of(&entry.path())).collect();
    shards.sort();
    shards.dedup();
    shards
}

fn shard_of(path: &Path) -> Option<Shard> {
    let stem = path.file_stem()?.to_str()?;
    Shard::parse(stem.strip_prefix("shard-")?, "-of-")
}
