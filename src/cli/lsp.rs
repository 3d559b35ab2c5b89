//! `gdlide lsp`: the language server.

use std::io;

use super::Failure;
use crate::lsp::{self, Shutdown};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Some editors pass this; there is no other transport
    #[arg(long, hide = true)]
    stdio: bool,
}

pub fn run(_: Args) -> Result<(), Failure> {
    match lsp::serve(io::stdin(), io::stdout())? {
        Shutdown::Orderly => Ok(()),
        Shutdown::Abrupt => Err(Failure::Reported),
    }
}
