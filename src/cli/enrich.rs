//! `gdlide enrich`.

use std::io::Write;

use super::{Failure, Output, load};
use crate::{strategy, syntax};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A path, `-` for standard input, or the name of a bundled game
    game: String,
    /// A file of `ep_legal` rules, `-`, or the name of a bundled strategy
    strategy: String,
}

pub fn run(args: Args, out: &mut Output) -> Result<(), Failure> {
    let sources = load::analysis(&args.game, Some(&args.strategy))?.sources;
    let text = strategy::enriched_text(&sources[0], &sources[1]).map_err(|errors| {
        let shown = syntax::render(&errors, &sources, false);
        Failure::Fault(format!("the rules cannot be laid out as they are\n{}", shown.trim_end()))
    })?;
    Ok(out.write_all(text.as_bytes())?)
}
