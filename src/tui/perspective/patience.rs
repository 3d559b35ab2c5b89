//! Time limits on work that nobody asked for.
//!
//! Common knowledge, the count of all worlds and probabilities can need every world that anyone
//! reasons about, which may be far more than any one role thinks possible.

use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use crate::control::Control;
use crate::error::{Error, Result};
use crate::tui::actions::{self, Action};

/// How long some work may take.
#[derive(Clone, Copy)]
pub struct Patience(Duration);

impl Patience {
    pub const USUAL: Patience = Patience(Duration::from_secs(5));
    pub const ENDLESS: Patience = Patience(Duration::MAX);
    #[cfg(test)]
    pub const NONE: Patience = Patience(Duration::ZERO);

    /// For work that matters less, or that took too long the last time.
    pub fn divided_by(self, parts: u32) -> Patience {
        Patience(self.0 / parts)
    }

    /// Cancels the work if it is not done in time. The error then says what the `subject` is, such
    /// as "Common knowledge", and how to go on with it.
    pub fn with<T>(
        self,
        subject: &str,
        control: &Control,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let (started, _alarm) = (Instant::now(), self.cancel_later(control.clone()));
        work().map_err(|error| match error {
            Error::Cancelled if started.elapsed() >= self.0 => Error::Timeout(format!(
                "{subject} takes long; {} works it out.",
                actions::key(Action::Retry)
            )),
            error => error,
        })
    }

    /// Unless the sender is dropped first.
    fn cancel_later(self, control: Control) -> Sender<()> {
        let (alarm, ended) = channel();
        if self.0.is_zero() {
            control.cancel();
        }
        std::thread::spawn(move || {
            if ended.recv_timeout(self.0) == Err(RecvTimeoutError::Timeout) {
                control.cancel();
            }
        });
        alarm
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(patience: Patience, control: &Control) -> Result<()> {
        patience.with("This", control, || {
            loop {
                control.check()?;
                std::thread::yield_now();
            }
        })
    }

    #[test]
    fn running_out_of_time_is_told_from_being_cancelled() {
        let (patience, control) = (Patience(Duration::from_millis(1)), Control::default());
        let late = Error::Timeout("This takes long; F9 works it out.".into());
        assert_eq!(run(patience, &control), Err(late));
        assert_eq!(run(Patience::ENDLESS, &control), Err(Error::Cancelled));
    }
}
