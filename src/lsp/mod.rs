//! The language server: the `ide` layer behind the Language Server Protocol.
//!
//! One thread reads messages. The main one keeps the open [`documents`] and answers [`requests`].
//! After each change it hands the [`checker`] a job and cancels the one before, so a burst of keys
//! is checked once. The checker publishes diagnostics itself, and so never waits for a request.
//!
//! The client always sends whole texts. They are kept with `\n` line ends, which leaves every line
//! and column as the protocol counts it.

mod abilities;
mod checker;
mod convert;
mod documents;
mod open_file;
mod requests;
mod server;
mod tables;
mod tokens;
mod transport;
mod uris;

pub use server::{Shutdown, serve};
