//! Tells when to look at the files again. It watches their folders, since editors replace files.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use notify::{RecommendedWatcher, RecursiveMode, Watcher as _};
use parking_lot::Mutex;

use super::disk;
use crate::tui::stepper::Wake;

/// A save is several events; the file is read when they have stopped for this long.
const QUIET: Duration = Duration::from_millis(15);
const POLLING: Duration = Duration::from_millis(500);

#[derive(Default)]
pub struct Watcher {
    /// Without one, the files are polled.
    events: Option<RecommendedWatcher>,
    due: Arc<Mutex<Option<Instant>>>,
}

impl Watcher {
    pub fn new(files: &[&Path], wake: &Wake) -> Watcher {
        let mut watcher = Watcher::default();
        if files.is_empty() {
            return watcher;
        }
        let targets = files.iter().flat_map(|file| [file.to_path_buf(), disk::follow_links(file)]);
        watcher.events = watcher.subscribe(targets.collect(), wake.clone()).ok();
        if watcher.events.is_none() {
            watcher.look_in(POLLING);
        }
        watcher
    }

    fn subscribe(&self, files: Vec<PathBuf>, wake: Wake) -> notify::Result<RecommendedWatcher> {
        let folders: Vec<_> = files.iter().map(|file| disk::folder_of(file).to_owned()).collect();
        let watched = [&files[..], &folders].concat();
        let matters = move |path: &PathBuf| {
            path.extension().is_some_and(|extension| extension == "play")
                || watched.iter().any(|watched| watched.file_name() == path.file_name())
        };
        let due = self.due.clone();
        let mut events =
            notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
                let is_relevant = event.map_or(true, |event| {
                    event.need_rescan()
                        || (!event.kind.is_access() && event.paths.iter().any(&matters))
                });
                if is_relevant {
                    *due.lock() = Some(Instant::now() + QUIET);
                    wake();
                }
            })?;
        for folder in folders {
            events.watch(&folder, RecursiveMode::NonRecursive)?;
        }
        Ok(events)
    }

    pub fn due(&self) -> Option<Instant> {
        *self.due.lock()
    }

    /// Asks for a look after `delay` at the latest.
    pub fn look_in(&self, delay: Duration) {
        let (mut due, latest) = (self.due.lock(), Instant::now() + delay);
        *due = Some(due.map_or(latest, |due| due.min(latest)));
    }

    /// Whether it is time to look. Each time is told once.
    pub fn take_due(&self) -> bool {
        let is_due = self.due.lock().take_if(|due| *due <= Instant::now()).is_some();
        if is_due && self.events.is_none() {
            self.look_in(POLLING);
        }
        is_due
    }
}
