//! `gdlide enrich`.

use super::settings::SetArgs;
use super::{Failure, Output, load};
use crate::{strategy, syntax};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A path, `-` for standard input, or the name of a bundled game
    game: String,
    /// A file of `ep_legal` rules, `-`, or the name of a bundled strategy
    strategy: String,
    #[command(flatten)]
    set: SetArgs,
}

pub fn run(args: Args, out: &mut Output) -> Result<(), Failure> {
    let ((mut game, of_game), (mut added, of_added)) =
        (load::rules(&args.game)??, load::read(&args.strategy)?);
    args.set.apply([&mut game, &mut added])?;
    let analysis = strategy::enrich(game, added);
    load::accept(&analysis)?;
    let sources = analysis.sources;
    let text = strategy::enriched_text(&sources[0], &sources[1]).map_err(|errors| {
        let shown = syntax::render(&errors, &sources, false);
        Failure::Fault(format!("the rules cannot be laid out as they are\n{}", shown.trim_end()))
    })?;
    let files = [(sources[0].text(), &of_game), (sources[1].text(), &of_added)];
    Ok(out.document(&text, &syntax::encode_for_pipe(&text, &files))?)
}
