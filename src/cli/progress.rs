//! Shows on standard error how far a long computation has come.

use std::io::IsTerminal;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use parking_lot::Mutex;

use crate::control::Control;
use crate::syntax::printable;

/// Work that is done sooner shows nothing.
const PATIENCE: Duration = Duration::from_millis(300);
const TICK: Duration = Duration::from_millis(100);

/// The line of progress, while there is one.
static SHOWN: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Shows the progress while `work` runs, if standard error is a terminal.
pub fn watch<T>(control: &Control, work: impl FnOnce() -> T) -> T {
    let spinner = std::io::stderr().is_terminal().then(|| spin(control.clone()));
    let result = work();
    if let Some((working, thread)) = spinner {
        drop(working);
        let _ = thread.join();
    }
    result
}

/// Until the sender is dropped.
fn spin(control: Control) -> (Sender<()>, JoinHandle<()>) {
    let (working, done) = channel();
    let thread = std::thread::spawn(move || {
        let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}");
        let bar = ProgressBar::new_spinner().with_style(style.expect("the template is valid"));
        let mut pause = PATIENCE;
        while done.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
            let mut shown = SHOWN.lock();
            *shown = Some(bar.clone());
            bar.set_message(printable(&control.to_string()).into_owned());
            bar.tick();
            pause = TICK;
        }
        if SHOWN.lock().take().is_some() {
            bar.finish_and_clear();
        }
    });
    (working, thread)
}

/// The same for work that needs its control for nothing else.
pub fn watched<T>(work: impl FnOnce(&Control) -> T) -> T {
    let control = Control::default();
    watch(&control, || work(&control))
}

/// Takes the line of progress away while something else is written.
pub fn aside<T>(write: impl FnOnce() -> T) -> T {
    match &*SHOWN.lock() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

/// The same as [`watch`], but the first Ctrl-C only cancels the work, so that it can say how far it
/// came. [`end_if_interrupted`] must follow.
pub fn watch_until_ctrl_c<T>(control: &Control, work: impl FnOnce() -> T) -> T {
    #[cfg(unix)]
    if let Ok(mut signals) = signal_hook::iterator::Signals::new([signal_hook::consts::SIGINT]) {
        let control = control.clone();
        std::thread::spawn(move || {
            for _ in signals.forever() {
                end_if_interrupted(&control);
                control.cancel();
            }
        });
    }
    watch(control, work)
}

/// Ends the process as Ctrl-C does, which also stops a script that runs it.
pub fn end_if_interrupted(control: &Control) {
    if control.check().is_err() {
        #[cfg(unix)]
        let _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGINT);
    }
}
