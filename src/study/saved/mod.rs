//! Work that outlives its process: for resuming, and for merging shards.
//!
//! A [`Checkpoint`] is the unit. The [`Journal`] writes them as a run goes, and [`Shards`] reads
//! them for a merge. The [`CheckpointStore`] opens either.

mod checkpoint;
mod episodes;
mod files;
mod fingerprint;
mod format1;
mod format2;
mod hash;
mod journal;
mod record;
mod recovery;
mod running;
mod scan;
mod shards;
mod solution;
mod store;

pub(super) use checkpoint::Checkpoint;
pub(super) use episodes::SavedEpisodes;
pub(crate) use journal::Journal;
pub(super) use running::{RunningPoint, RunningSums};
pub(crate) use shards::Shards;
pub(crate) use store::CheckpointStore;
