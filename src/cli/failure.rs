//! The ways a command ends other than in success, and their exit statuses.

use std::io::{self, Write};
use std::process::ExitCode;

use super::Output;
use crate::error::Error;

#[derive(Debug)]
pub enum Failure {
    /// The game or play is at fault, and the output has already said how.
    Reported,
    /// The game or play is at fault.
    Fault(String),
    /// A wrong call, or a file that cannot be read or written.
    Usage(String),
    /// A stated limit was reached; the message names it and its flag.
    Limit(String),
    /// The same, for a limit that the output has told of, or on how much of a sound result is printed.
    Cut(String),
    /// Whoever read the output has gone, which is not an error.
    ClosedPipe,
}

impl Failure {
    /// For a command that went on after failures: reports all but the one that sets its status.
    pub fn gravest(mut failures: Vec<Failure>) -> Result<(), Failure> {
        failures.sort_by_key(|failure| match failure {
            Failure::ClosedPipe => 0,
            Failure::Reported | Failure::Fault(_) => 1,
            Failure::Limit(_) | Failure::Cut(_) => 2,
            Failure::Usage(_) => 3,
        });
        let gravest = failures.pop();
        for failure in failures {
            failure.report();
        }
        gravest.map_or(Ok(()), Err)
    }

    pub fn report(self) -> ExitCode {
        let word = if matches!(self, Failure::Cut(_)) { "note" } else { "error" };
        let (status, message) = match self {
            Failure::ClosedPipe => return ExitCode::SUCCESS,
            Failure::Reported => return ExitCode::from(1),
            Failure::Fault(message) => (1, message),
            Failure::Usage(message) => (2, message),
            Failure::Limit(message) | Failure::Cut(message) => (3, message),
        };
        // With standard error gone too, the status is all that can be said.
        let _ = writeln!(Output::stderr(), "{word}: {message}");
        ExitCode::from(status)
    }
}

/// Ends the process from any thread. It allocates nothing, and waits for no lock on the output.
pub fn out_of_memory() -> ! {
    const MESSAGE: &str = "error: the system grants no more memory or threads; raise its limit \
        (`ulimit`), or lower --max-worlds, --max-nodes, --max-facts or --threads\n";
    crate::tui::give_terminal_back();
    #[cfg(unix)]
    // SAFETY: the message outlives the call.
    unsafe {
        libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
        libc::_exit(3)
    }
    #[cfg(not(unix))]
    {
        let _ = io::stderr().write_all(MESSAGE.as_bytes());
        std::process::exit(3)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        match error {
            Error::Limit { .. } | Error::NoResources(_) => Failure::Limit(error.to_string()),
            _ => Failure::Fault(error.to_string()),
        }
    }
}

/// For errors in writing the output; errors about a file name the file instead.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::Usage(format!("cannot write the output: {error}")),
        }
    }
}
