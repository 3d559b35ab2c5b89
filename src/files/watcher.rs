//! Tells when to look at the files again. It watches their folders, since editors replace files.
//!
//! Some changes give no event: a link above the file is retargeted, a parent folder is replaced, or
//! the file system is a network's. So a thread also compares the files' sizes and times now and then.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant, SystemTime};

use notify::{RecommendedWatcher, RecursiveMode, Watcher as _};
use parking_lot::Mutex;

use super::disk;

/// A save is several events; the file is read when they have stopped for this long.
const QUIET: Duration = Duration::from_millis(15);
const POLLING: Duration = Duration::from_secs(1);

/// Clones are handles on the same watcher.
#[derive(Clone)]
pub struct Watcher {
    subscription: Arc<Mutex<Option<RecommendedWatcher>>>,
    schedule: Arc<Mutex<Schedule>>,
    wake: Arc<dyn Fn() + Send + Sync>,
}

#[derive(Default)]
struct Schedule {
    due: Option<Instant>,
    /// The files and their plays, each as it was before it was last read.
    stamps: Vec<(PathBuf, Stamp)>,
}

/// What tells one state of a file from another without reading it: where its path really leads,
/// its size and its time. Nothing if it is not there.
type Stamp = Option<(PathBuf, u64, Option<SystemTime>)>;

fn stamp(path: &Path) -> Stamp {
    let file = fs::metadata(path).ok()?;
    Some((path.canonicalize().ok()?, file.len(), file.modified().ok()))
}

/// Ends once the watcher is gone.
fn poll(schedule: &Weak<Mutex<Schedule>>, wake: &(dyn Fn() + Send + Sync)) {
    loop {
        std::thread::sleep(POLLING);
        let Some(schedule) = schedule.upgrade() else { return };
        // A slow disk must not hold the lock.
        let stamps = schedule.lock().stamps.clone();
        if stamps.iter().any(|(path, known)| stamp(path) != *known) {
            schedule.lock().due.get_or_insert_with(Instant::now);
            wake();
        }
    }
}

impl Watcher {
    /// It calls `wake`, from any thread, when [`Watcher::due`] has changed.
    pub fn new(wake: Arc<dyn Fn() + Send + Sync>) -> Watcher {
        let watcher = Watcher { subscription: Arc::default(), schedule: Arc::default(), wake };
        let (schedule, wake) = (Arc::downgrade(&watcher.schedule), watcher.wake.clone());
        // Without the thread there are still the system's events.
        let _ = std::thread::Builder::new().spawn(move || poll(&schedule, &*wake));
        watcher
    }

    /// In the place of the files before. Call it each time before they are read.
    pub fn watch(&self, files: &[&Path]) {
        let mut subscription = self.subscription.lock();
        let targets = files.iter().flat_map(|file| [file.to_path_buf(), disk::follow_links(file)]);
        *subscription =
            if files.is_empty() { None } else { self.subscribe(targets.collect()).ok() };
        let plays = files.iter().flat_map(|file| disk::plays_beside(file).unwrap_or_default());
        let paths = files.iter().map(|file| file.to_path_buf()).chain(plays);
        let stamps = paths.map(|path| (path.clone(), stamp(&path))).collect();
        self.schedule.lock().stamps = stamps;
    }

    fn subscribe(&self, files: Vec<PathBuf>) -> notify::Result<RecommendedWatcher> {
        let folders: Vec<_> = files.iter().map(|file| disk::folder_of(file).to_owned()).collect();
        let watched = [&files[..], &folders].concat();
        let matters = move |path: &PathBuf| {
            path.extension().is_some_and(|extension| extension == "play")
                || disk::is_named_like_a_game(path)
                || watched.iter().any(|watched| watched.file_name() == path.file_name())
        };
        let (schedule, wake) = (self.schedule.clone(), self.wake.clone());
        let mut events =
            notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
                let is_relevant = event.map_or(true, |event| {
                    event.need_rescan()
                        || (!event.kind.is_access() && event.paths.iter().any(&matters))
                });
                if is_relevant {
                    schedule.lock().due = Some(Instant::now() + QUIET);
                    wake();
                }
            })?;
        for folder in folders {
            // A folder that is not there must not keep the others from being watched.
            let _ = events.watch(&folder, RecursiveMode::NonRecursive);
        }
        Ok(events)
    }

    pub fn due(&self) -> Option<Instant> {
        self.schedule.lock().due
    }

    /// Asks for a look after `delay` at the latest.
    pub fn look_in(&self, delay: Duration) {
        let (mut schedule, latest) = (self.schedule.lock(), Instant::now() + delay);
        schedule.due = Some(schedule.due.map_or(latest, |due| due.min(latest)));
    }

    /// Whether it is time to look. Each time is told once.
    pub fn take_due(&self) -> bool {
        self.schedule.lock().due.take_if(|due| *due <= Instant::now()).is_some()
    }
}
