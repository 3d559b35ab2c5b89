//! Tells when to look at the files again. It watches their folders, since editors replace files.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use notify::{RecommendedWatcher, RecursiveMode, Watcher as _};
use parking_lot::Mutex;

use super::disk;

/// A save is several events; the file is read when they have stopped for this long.
const QUIET: Duration = Duration::from_millis(15);
const POLLING: Duration = Duration::from_millis(500);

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
    /// The system gives no events for these files.
    is_polling: bool,
}

impl Watcher {
    /// It calls `wake`, from any thread, when [`Watcher::due`] has changed.
    pub fn new(wake: Arc<dyn Fn() + Send + Sync>) -> Watcher {
        Watcher { subscription: Arc::default(), schedule: Arc::default(), wake }
    }

    /// In the place of the files before. Call it again when a folder may have been replaced.
    pub fn watch(&self, files: &[&Path]) {
        let mut subscription = self.subscription.lock();
        let targets = files.iter().flat_map(|file| [file.to_path_buf(), disk::follow_links(file)]);
        *subscription =
            if files.is_empty() { None } else { self.subscribe(targets.collect()).ok() };
        let is_polling = !files.is_empty() && subscription.is_none();
        self.schedule.lock().is_polling = is_polling;
        if is_polling {
            self.look_in(POLLING);
        }
    }

    fn subscribe(&self, files: Vec<PathBuf>) -> notify::Result<RecommendedWatcher> {
        let folders: Vec<_> = files.iter().map(|file| disk::folder_of(file).to_owned()).collect();
        let watched = [&files[..], &folders].concat();
        let matters = move |path: &PathBuf| {
            path.extension().is_some_and(|extension| extension == "play")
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
            events.watch(&folder, RecursiveMode::NonRecursive)?;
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
        let (mut schedule, now) = (self.schedule.lock(), Instant::now());
        let is_due = schedule.due.is_some_and(|due| due <= now);
        if is_due {
            schedule.due = schedule.is_polling.then_some(now + POLLING);
        }
        is_due
    }
}
