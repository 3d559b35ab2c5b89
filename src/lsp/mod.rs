//! The language server: the `ide` layer behind the Language Server Protocol.
//!
//! One thread reads messages. The main one keeps the open [`documents`] and answers [`requests`].
//! After each change it hands the [`checker`] a job and cancels the one before, so a burst of keys
//! is checked once. The checker publishes diagnostics itself, and so never waits for a request.
//!
//! The client always sends whole texts. They are kept with `\n` line ends, which leaves every line
//! and column as the client counts it.

mod checker;
mod convert;
mod documents;
mod requests;
mod server;
mod transport;

pub use server::{Shutdown, serve};
