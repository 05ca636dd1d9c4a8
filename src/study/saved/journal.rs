//! Saves one run's or one shard's work as it goes, and finds it again.
//!
//! Finished points are appended to `NAME.done`. Those under way are all rewritten to `NAME.open`.

use super::checkpoint::Checkpoint;
use super::episodes::SavedEpisodes;
use super::files::WorkFiles;
use super::fingerprint::Fingerprint;
use super::record::{FormatVersion, write_header, write_record};
use super::recovery::{recover, work_of_other_versions};
use super::running::RunningPoint;
use super::scan::RecordLocation;
use crate::monitor::{Monitor, Note};
use crate::study::shard::Shard;
use crate::{Error, Result, durable};
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Cursor, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// The work that must pass between two saves of one row, which is the size of one person's sums.
/// Saving it takes about 0.7 µs, so this keeps the cost under 2%.
const WORK_PER_ROW: Duration = Duration::from_micros(44);
/// Fewer rows than this are always worth saving.
const FEW_ROWS: usize = 1_000;

/// Points are counted from 0.
pub(crate) struct Journal {
    fingerprint: Fingerprint,
    files: WorkFiles,
    /// A shard's saved work is its result, so none of it may be left out.
    is_shard: bool,
    /// The points that an earlier attempt finished.
    finished_earlier: BTreeMap<usize, RecordLocation>,
    /// The points that another release did part of, in other shards.
    begun_by_other_version: BTreeMap<usize, RecordLocation>,
    /// What was found at the start, for the user.
    notes: Vec<Note>,
    state: Mutex<JournalState>,
}

struct JournalState {
    /// The length of the sound part of the `.done` file.
    done_length: u64,
    /// The records of finished points that are not written yet.
    unwritten: Vec<u8>,
    open: BTreeMap<usize, OpenPoint>,
    /// The running points' counts of finished work at the last save, to tell when nothing is new.
    saved_counts: BTreeMap<usize, u32>,
}

enum OpenPoint {
    /// A record from an earlier attempt, which is carried over until this one comes to its point.
    Recovered(Vec<u8>),
    Running(Arc<RunningPoint>),
}

impl JournalState {
    fn running(&self) -> impl Iterator<Item = &RunningPoint> {
        self.open.values().filter_map(|open| match open {
            OpenPoint::Recovered(_) => None,
            OpenPoint::Running(running) => Some(running.as_ref()),
        })
    }
}

impl Journal {
    /// The journal of a shard, or without one of an unsharded run.
    pub(super) fn open(folder: &Path, shard: Option<Shard>, fingerprint: &Fingerprint) -> Self {
        let files = WorkFiles::new(folder, shard);
        let recovered = recover(&files, fingerprint);
        let begun_by_other_version = match shard {
            Some(shard) => work_of_other_versions(folder, shard.count, fingerprint),
            None => BTreeMap::new(),
        };

        let begun = recovered.begun.into_iter();
        let state = JournalState {
            done_length: recovered.done_length,
            unwritten: Vec::new(),
            open: begun.map(|(point, record)| (point, OpenPoint::Recovered(record))).collect(),
            saved_counts: BTreeMap::new(),
        };
        Self {
            fingerprint: fingerprint.clone(),
            files,
            is_shard: shard.is_some(),
            finished_earlier: recovered.finished,
            begun_by_other_version,
            notes: recovered.notes,
            state: Mutex::new(state),
        }
    }

    /// Whether an earlier attempt finished a point.
    pub fn is_finished(&self, point: usize) -> bool {
        self.finished_earlier.contains_key(&point)
    }

    /// What an earlier attempt saved of a point.
    pub fn find(&self, point: usize) -> Option<Checkpoint<'static>> {
        if let Some(record) = self.finished_earlier.get(&point) {
            return record.checkpoint(&self.fingerprint);
        }
        match self.state().open.get(&point)? {
            OpenPoint::Recovered(record) => {
                FormatVersion::Current.decode(record, &self.fingerprint)
            }
            OpenPoint::Running(_) => None,
        }
    }

    /// Another release's shard of a point. This release might not find the same plan again.
    pub fn work_of_other_version(&self, point: usize) -> Option<Checkpoint<'static>> {
        self.begun_by_other_version.get(&point)?.checkpoint(&self.fingerprint)
    }

    /// Includes a point in every save until it finishes.
    pub fn watch(&self, running: Arc<RunningPoint>) {
        self.state().open.insert(running.point, OpenPoint::Running(running));
    }

    /// Stops watching a point and queues its checkpoint, unless it is large and quicker redone.
    pub fn finish(&self, running: &RunningPoint, episodes: SavedEpisodes) {
        let mut record = Cursor::new(Vec::new());
        if self.is_shard || running.is_resumed || is_worth_saving(running.rows, running.began) {
            let sums = running.lock();
            let checkpoint = running.checkpoint(&sums, episodes);
            write_record(&checkpoint, &self.fingerprint, &mut record)
                .expect("memory takes any checkpoint");
        }

        let mut state = self.state();
        state.open.remove(&running.point);
        // A large record is moved if it can be, as a copy would raise peak memory.
        if state.unwritten.is_empty() {
            state.unwritten = record.into_inner();
        } else {
            state.unwritten.append(record.get_mut());
        }
    }

    /// Runs `work`, and meanwhile saves `every` so often, or less often if the state is large.
    /// The first failure to save is a warning, and the work goes on.
    pub fn saving<T>(&self, every: Duration, monitor: &dyn Monitor, work: impl FnOnce() -> T) -> T {
        for note in &self.notes {
            monitor.note(note);
        }
        std::thread::scope(|scope| {
            // Nothing is sent. The saver stops when the sender is dropped, even by a panic.
            let (_sender, receiver) = mpsc::channel();
            scope.spawn(move || self.save_until_disconnected(&receiver, every, monitor));
            work()
        })
    }

    /// Writes out all that is finished, at the end of the work.
    pub fn keep_finished(&self) -> Result<()> {
        let mut state = self.state();
        // A shard with nothing to do needs its file too, as that tells a merge that it has run.
        if self.is_shard || !state.unwritten.is_empty() {
            self.save_finished(&mut state)?;
        }
        self.files.remove_unfinished();
        Ok(())
    }

    fn state(&self) -> MutexGuard<'_, JournalState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn save_until_disconnected(&self, stop: &Receiver<()>, every: Duration, monitor: &dyn Monitor) {
        let mut has_warned = false;
        let mut open_last_saved = Instant::now();
        while stop.recv_timeout(every) == Err(RecvTimeoutError::Timeout) {
            let mut state = self.state();
            let mut saved =
                if state.unwritten.is_empty() { Ok(()) } else { self.save_finished(&mut state) };

            let open_rows = state.running().map(RunningPoint::current_rows).sum();
            if is_worth_saving(open_rows, open_last_saved) {
                open_last_saved = Instant::now();
                saved = saved.and_then(|()| self.save_open(&mut state));
            }

            if let Err(error) = saved
                && !has_warned
            {
                monitor.note(&Note::warning(format!("work is not saved: {error}")));
                has_warned = true;
            }
        }
    }

    fn save_finished(&self, state: &mut JournalState) -> Result<()> {
        let appended = self.append_to_done_file(state);
        // After a failure a shard must try again. A run can do without, and frees the memory.
        if appended.is_ok() || !self.is_shard {
            state.unwritten = Vec::new();
        }
        state.done_length = appended.map_err(|error| Error::write(&self.files.done, &error))?;
        Ok(())
    }

    /// Gives the file's new length.
    fn append_to_done_file(&self, state: &JournalState) -> io::Result<u64> {
        let path = &self.files.done;
        let mut file = File::options().write(true).create(true).truncate(false).open(path)?;
        // Drops what is foreign, damaged or half written.
        file.set_len(state.done_length)?;
        file.seek(SeekFrom::End(0))?;

        let is_new = state.done_length == 0;
        if is_new {
            write_header(&self.fingerprint, &mut file)?;
        }
        file.write_all(&state.unwritten)?;

        // These points are about to leave the `.open` file, so they must be safe here first.
        durable::sync(&file)?;
        if is_new && let Some(folder) = path.parent() {
            durable::sync_folder(folder)?;
        }
        file.stream_position()
    }

    fn save_open(&self, state: &mut JournalState) -> Result<()> {
        let counts =
            state.running().map(|running| (running.point, running.lock().count())).collect();
        if state.saved_counts == counts {
            return Ok(());
        }
        state.saved_counts = counts;

        let path = &self.files.open;
        durable::replace(path, |file| self.write_open_file(state, file))
            .map_err(|error| Error::write(path, &error))
    }

    fn write_open_file(&self, state: &JournalState, file: &mut File) -> io::Result<()> {
        write_header(&self.fingerprint, file)?;
        for open in state.open.values() {
            match open {
                OpenPoint::Recovered(record) => file.write_all(record)?,
                OpenPoint::Running(running) => {
                    let sums = running.lock();
                    let episodes = SavedEpisodes::histograms(&sums.histograms);
                    let checkpoint = running.checkpoint(&sums, episodes);
                    write_record(&checkpoint, &self.fingerprint, file)?;
                }
            }
        }
        Ok(())
    }
}

/// Whether enough work has been done `since` to pay for saving this many rows.
fn is_worth_saving(rows: usize, since: Instant) -> bool {
    rows < FEW_ROWS || since.elapsed() >= WORK_PER_ROW.mul_f64(rows as f64)
}
