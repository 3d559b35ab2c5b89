//! `gdlide tree`: the game tree with its information sets.

use super::load::{self, EvalArgs};
use super::question::PlayArgs;
use super::{Failure, Output, progress, report, usage};
use crate::explore;
use crate::syntax::printable;
use crate::value::{GameTree, TreeLimits, Turn};

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    end: PlayArgs,
    /// Show the first N steps
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    /// The format
    #[arg(long, value_enum, default_value_t = TreeFormat::Text)]
    to: TreeFormat,
    /// Refuse a tree of more than N histories
    #[arg(long, value_name = "N", default_value_t = 1_000_000, value_parser = usage::positive::<u32>)]
    max_histories: u32,
    #[command(flatten)]
    eval: EvalArgs,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum TreeFormat {
    Text,
    /// For Graphviz
    Dot,
    /// For Gambit and OpenSpiel
    Efg,
}

pub fn run(args: Args, out: &mut Output) -> Result<(), Failure> {
    let at = args.end.position(&args.eval)?;
    let (game, limits) =
        (at.game(), TreeLimits { depth: args.depth, max_histories: args.max_histories });
    let tree = progress::watched(|control| GameTree::of(&at, limits, control))?;
    match (args.to, &tree.flaw) {
        (TreeFormat::Text, _) => explore::write_text(&tree, out)?,
        (TreeFormat::Dot, _) => explore::write_dot(&tree, out)?,
        (TreeFormat::Efg, Some(flaw)) => {
            let findings = progress::watched(|control| explore::findings_of(game, flaw, control))?;
            report::remark(findings.iter().flat_map(|finding| report::finding_rows(game, finding)));
            return Err(Failure::Fault("an .efg file cannot hold such a game".to_owned()));
        }
        (TreeFormat::Efg, None) => {
            if tree.nodes.iter().any(|node| node.turn == Turn::Cut) {
                load::warn("plays that --depth cuts short are written as ends that pay 0");
            }
            explore::write_efg(&tree, &printable(&game.analysis().sources[0].name), out)?
        }
    }
    Ok(())
}
