//! Saves one run's or one shard's work as it goes, and finds it again.
//!
//! Finished points are appended to `NAME.done`. Those under way are all rewritten to `NAME.open`.

use super::checkpoint::{Checkpoint, Episodes, Running};
use super::record::{self, Contents, Extent, Fingerprint, Format};
use crate::monitor::{Monitor, Note};
use crate::{Error, Result, durable};
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Cursor, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// The work that must pass between two saves of one row. Saving it takes about 0.7 µs, so this
/// keeps the cost under 2%.
const WORK_PER_ROW: Duration = Duration::from_micros(44);
/// Fewer rows than this are always worth saving.
const FEW_ROWS: usize = 1_000;

pub(crate) struct Journal {
    fingerprint: Fingerprint,
    /// The points that another release did part of, in other shards.
    pub(super) begun_elsewhere: BTreeMap<usize, (PathBuf, Extent)>,
    done_path: PathBuf,
    open_path: PathBuf,
    /// A shard's saved work is its result, so none may be left out to save time.
    keeps_all: bool,
    /// The finished points found at the start.
    found: BTreeMap<usize, Extent>,
    state: Mutex<State>,
    /// What was found at the start, for the user.
    notes: Vec<Note>,
}

#[derive(Default)]
struct State {
    /// The length of the sound part of the `.done` file.
    written: u64,
    /// Finished checkpoints that are not written yet.
    pending: Vec<u8>,
    open: BTreeMap<usize, Open>,
    /// The points and replications in the `.open` file, to tell when nothing is new.
    last_saved: Vec<(usize, u32)>,
}

enum Open {
    /// A record from an earlier attempt, kept until this one comes to its point.
    Found(Vec<u8>),
    Running(Arc<Running>),
}

impl State {
    fn running(&self) -> impl Iterator<Item = &Running> {
        self.open.values().filter_map(|open| match open {
            Open::Found(_) => None,
            Open::Running(running) => Some(&**running),
        })
    }
}

impl Journal {
    /// `stem` is the path of both files, but for the extension.
    pub(super) fn open(stem: &Path, fingerprint: &Fingerprint, keeps_all: bool) -> Self {
        let (done_path, open_path) = (stem.with_extension("done"), stem.with_extension("open"));
        let mut notes = Vec::new();
        for path in [&done_path, &open_path] {
            if let Err(error) = record::migrate(path, fingerprint) {
                notes.push(Note::warning(Error::write(path, &error).to_string()));
            }
        }
        let mut places = |path: &Path| match record::scan(path, fingerprint) {
            Contents::Absent => Vec::new(),
            Contents::Foreign(reason) => {
                notes.push(Note::warning(format!("saved work that {reason} is discarded")));
                Vec::new()
            }
            Contents::Ours { format: Format::First | Format::Second, .. } => Vec::new(),
            Contents::Ours { places, damaged, .. } => {
                notes.extend(
                    damaged.then(|| Note::info("some saved work is damaged, and is done again")),
                );
                places
            }
        };
        let (done, open) = (places(&done_path), places(&open_path));
        notes.dedup();
        let found: BTreeMap<_, _> = done.iter().map(|&place| (place.point, place)).collect();
        let open = open.iter().filter(|place| !found.contains_key(&place.point));
        let open: BTreeMap<_, _> = open
            .filter_map(|place| Some((place.point, Open::Found(place.read(&open_path)?))))
            .collect();
        let (finished, begun) = (found.len(), open.len());
        if finished + begun > 0 {
            notes.push(Note::info(format!(
                "resuming from saved work (points finished: {finished}, begun: {begun})"
            )));
        }
        let state = State { written: done.last().map_or(0, Extent::end), open, ..State::default() };
        let (fingerprint, state) = (fingerprint.clone(), Mutex::new(state));
        Self {
            fingerprint,
            begun_elsewhere: BTreeMap::new(),
            done_path,
            open_path,
            keeps_all,
            found,
            state,
            notes,
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(in crate::study) fn is_finished(&self, point: usize) -> bool {
        self.found.contains_key(&point)
    }

    /// What an earlier attempt saved of a point.
    pub(in crate::study) fn find(&self, point: usize) -> Option<Checkpoint<'static>> {
        if let Some(place) = self.found.get(&point) {
            return place.checkpoint(&self.done_path, &self.fingerprint);
        }
        match self.state().open.get(&point)? {
            Open::Found(record) => record::decode(record, &self.fingerprint.current),
            Open::Running(_) => None,
        }
    }

    /// Another release's shard of a point. This release might not find the same plan again.
    pub(in crate::study) fn work_of_other_version(
        &self,
        point: usize,
    ) -> Option<Checkpoint<'static>> {
        let (path, place) = self.begun_elsewhere.get(&point)?;
        place.checkpoint(path, &self.fingerprint)
    }

    pub(in crate::study) fn watch(&self, running: Arc<Running>) {
        self.state().open.insert(running.point, Open::Running(running));
    }

    /// Stops watching a point and queues its checkpoint, unless it is large and quicker redone.
    pub(in crate::study) fn finish(&self, running: &Running, episodes: Episodes) {
        let mut bytes = Cursor::new(Vec::new());
        if self.keeps_all || running.is_resumed || worth_saving(running.rows, running.began) {
            let sums = running.lock();
            let checkpoint = running.checkpoint(&sums.totals, episodes);
            record::encode(&checkpoint, &self.fingerprint.current, &mut bytes)
                .expect("memory takes any checkpoint");
        }
        let mut state = self.state();
        state.open.remove(&running.point);
        state.pending.append(bytes.get_mut());
    }

    /// Runs `work`, and meanwhile saves `every` so often, or less often if the state is large.
    /// The first failure to save is a warning, and the work goes on.
    pub fn saving<T>(&self, every: Duration, monitor: &dyn Monitor, work: impl FnOnce() -> T) -> T {
        self.notes.iter().for_each(|note| monitor.note(note));
        let (working, stopped) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                let (mut warned, mut last) = (false, Instant::now());
                while stopped.recv_timeout(every) == Err(RecvTimeoutError::Timeout) {
                    let mut state = self.state();
                    let mut saved = self.save_finished(&mut state, false);
                    if worth_saving(
                        state
                            .running()
                            .map(|running| running.rows + running.lock().totals.runs.len() / 4)
                            .sum(),
                        last,
                    ) {
                        last = Instant::now();
                        saved = saved.and_then(|()| self.save_open(&mut state));
                    }
                    if let Err(error) = saved
                        && !std::mem::replace(&mut warned, true)
                    {
                        monitor.note(&Note::warning(format!("work is not saved: {error}")));
                    }
                }
            });
            let outcome = work();
            drop(working);
            outcome
        })
    }

    /// Writes out all that is finished, at the end of the work.
    pub fn keep_finished(&self) -> Result<()> {
        self.save_finished(&mut self.state(), self.keeps_all)?;
        for extension in ["open", "new"] {
            let _ = fs::remove_file(self.open_path.with_extension(extension));
        }
        Ok(())
    }

    /// With `even_if_empty`, the file is made in any case.
    fn save_finished(&self, state: &mut State, even_if_empty: bool) -> Result<()> {
        if state.pending.is_empty() && !even_if_empty {
            return Ok(());
        }
        let append = || -> io::Result<u64> {
            let mut file =
                File::options().write(true).create(true).truncate(false).open(&self.done_path)?;
            // Drops what is foreign, damaged or half written.
            file.set_len(state.written)?;
            if file.seek(SeekFrom::End(0))? == 0 {
                file.write_all(record::header(&self.fingerprint.current).as_bytes())?;
            }
            file.write_all(&state.pending)?;
            // The point is about to leave the `.open` file, so it must be safe here first.
            durable::sync(&file)?;
            if state.written == 0 {
                self.done_path.parent().map_or(Ok(()), durable::sync_folder)?;
            }
            file.stream_position()
        };
        let appended = append();
        if appended.is_ok() || !self.keeps_all {
            state.pending = Vec::new();
        }
        state.written = appended.map_err(|error| Error::write(&self.done_path, &error))?;
        Ok(())
    }

    fn save_open(&self, state: &mut State) -> Result<()> {
        let progress = |running: &Running| (running.point, running.lock().totals.count());
        let now: Vec<_> = state.running().map(progress).collect();
        if now == state.last_saved {
            return Ok(());
        }
        state.last_saved = now;
        let write = |file: &mut File| {
            file.write_all(record::header(&self.fingerprint.current).as_bytes())?;
            for open in state.open.values() {
                match open {
                    Open::Found(record) => file.write_all(record)?,
                    Open::Running(running) => {
                        let sums = running.lock();
                        let checkpoint = running.checkpoint(&sums.totals, Episodes::of(&sums.lags));
                        record::encode(&checkpoint, &self.fingerprint.current, file)?;
                    }
                }
            }
            Ok(())
        };
        durable::replace(&self.open_path, write)
            .map_err(|error| Error::write(&self.open_path, &error))
    }
}

/// Whether enough work has been done `since` to pay for saving this many rows.
fn worth_saving(rows: usize, since: Instant) -> bool {
    rows < FEW_ROWS || since.elapsed() >= WORK_PER_ROW.mul_f64(rows as f64)
}
