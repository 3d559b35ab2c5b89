//! Shows on standard error how far a long computation has come.

use std::fmt::Display;
use std::io::IsTerminal;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::syntax::printable;

/// Work that is done sooner shows nothing.
const PATIENCE: Duration = Duration::from_millis(300);
const TICK: Duration = Duration::from_millis(100);

/// Shows `progress` while `work` runs, if standard error is a terminal.
pub fn watch<T>(progress: &(impl Display + Sync), work: impl FnOnce() -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work();
    }
    std::thread::scope(|scope| {
        let (_working, done) = channel::<()>();
        scope.spawn(move || {
            let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}");
            let bar = ProgressBar::new_spinner().with_style(style.expect("the template is valid"));
            let mut pause = PATIENCE;
            while done.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                bar.set_message(printable(&progress.to_string()).into_owned());
                bar.tick();
                pause = TICK;
            }
            if pause == TICK {
                bar.finish_and_clear();
            }
        });
        work()
    })
}
