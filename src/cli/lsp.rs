//! `gdlide lsp`: the language server.

use std::io;

use super::Failure;
use crate::lsp::{self, Ending};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Some editors pass this; there is no other transport
    #[arg(long, hide = true)]
    stdio: bool,
}

pub fn run(_: Args) -> Result<(), Failure> {
    match lsp::serve(io::stdin(), io::stdout())? {
        Ending::Orderly => Ok(()),
        Ending::Abrupt => Err(Failure::Reported),
    }
}
