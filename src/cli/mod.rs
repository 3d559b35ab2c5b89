//! The command line: one file per command.
//!
//! A command loads its game (`load`), replays a play (`play`), works under a line of progress
//! (`progress`), and writes through `Output`. What it returns as a `Failure` sets the exit status.

mod check;
mod completions;
mod del;
mod diff;
mod enrich;
mod failure;
mod find;
mod fmt;
mod graph;
mod help;
mod ide;
mod load;
mod lsp;
mod man;
mod output;
mod play;
mod progress;
mod query;
mod question;
mod repair;
mod report;
mod settings;
mod simulate;
mod solve;
mod step;
mod test;
mod tree;
mod usage;
mod value;
mod verify;
mod view;
mod why;

use std::io::Write;
use std::num::NonZeroUsize;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::control;
use crate::game::Options;
use failure::Failure;
use output::Output;

#[derive(Debug, Parser)]
#[command(name = "gdlide", version, about, max_term_width = 100)]
#[command(override_usage = "gdlide [OPTIONS] [GAME]\n       gdlide <COMMAND> ...")]
struct Cli {
    #[command(subcommand)]
    command: Option<ShellCommand>,
    #[command(flatten)]
    ide: ide::Args,
    /// Evaluate on at most N threads, and eight per core [default: one per core]
    #[arg(long, value_name = "N", global = true, help_heading = "Evaluation")]
    #[arg(value_parser = usage::positive::<NonZeroUsize>)]
    threads: Option<NonZeroUsize>,
}

/// In the order of the help, whose groups are in [`help`].
#[derive(Debug, Subcommand)]
enum ShellCommand {
    /// Report errors and likely slips
    Check(check::Args),
    /// Format games in place, or convert between the notations
    Fmt(fmt::Args),
    /// Replay plays and check their `expect` lines
    Test(test::Args),
    /// List small edits that make failing plays pass
    Repair(repair::Args),
    /// Print each position of a play
    Step(step::Args),
    /// Explain why a formula holds at the end of a play, or why not
    Why(why::Args),
    /// Answer a formula at the end of a play, or prove a claim about all plays from there
    #[command(after_help = query::SAVING)]
    Query(query::Args),
    /// Print the state at the end of a play as one role knows it
    View(view::Args),
    /// Write the worlds at the end of a play as Graphviz DOT
    Graph(graph::Args),
    /// Look for dead ends, bad goals and endless play
    Verify(verify::Args),
    /// List every play that reaches the end, such as the solutions of a puzzle
    Solve(solve::Args),
    /// Find a play after which a formula holds
    Find(find::Args),
    /// Tell whether two descriptions are the same game
    Diff(diff::Args),
    /// Tell whether a game is fair: its worth under best play, and the best moves
    Value(value::Args),
    /// Play at random, or well: scores, lengths and states per second
    Simulate(simulate::Args),
    /// Write the game tree with its information sets, as text, DOT or Gambit's .efg
    Tree(tree::Args),
    /// Print a game narrowed by an epistemic strategy, as GDL-III
    Enrich(enrich::Args),
    /// Translate to and from dynamic epistemic logic
    Del(del::Args),
    /// Serve an editor, over the Language Server Protocol
    Lsp(lsp::Args),
    /// Print a completion script for a shell
    Completions(completions::Args),
    /// Print the manual page, in roff
    Man,
}

pub fn main() -> ExitCode {
    control::when_out_of_memory(failure::out_of_memory);
    let (cli, term_depth) = usage::parse();
    control::expect_term_depth(term_depth);
    stacker::grow(control::stack_bytes(), || {
        let mut out = Output::stdout();
        let outcome = start_threads(cli.threads, term_depth).and_then(|()| run(cli, &mut out));
        let flushed = out.flush().map_err(Failure::from);
        outcome.and(flushed).map_or_else(Failure::report, |()| ExitCode::SUCCESS)
    })
}

/// Unless something is asked of them, they start when they are first needed.
fn start_threads(count: Option<NonZeroUsize>, term_depth: usize) -> Result<(), Failure> {
    if count.is_none() && term_depth <= Options::default().max_term_depth {
        return Ok(());
    }
    // Idle threads look for work, so thousands of them leave none of the processor for it.
    let most = 8 * std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let count = count.map(|it| it.get().min(most));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(count.unwrap_or(0));
    let count = count.map_or("the".to_owned(), |count| count.to_string());
    let started = pool.stack_size(control::stack_bytes()).build_global();
    started.map_err(|error| Failure::Limit(format!("cannot start {count} threads: {error}")))
}

fn run(cli: Cli, out: &mut Output) -> Result<(), Failure> {
    match cli.command {
        None => ide::run(cli.ide),
        Some(ShellCommand::Check(args)) => check::run(args, out),
        Some(ShellCommand::Step(args)) => step::run(args, out),
        Some(ShellCommand::Query(args)) => query::run(args, out),
        Some(ShellCommand::Why(args)) => why::run(args, out),
        Some(ShellCommand::View(args)) => view::run(args, out),
        Some(ShellCommand::Graph(args)) => graph::run(args, out),
        Some(ShellCommand::Test(args)) => test::run(args, out),
        Some(ShellCommand::Repair(args)) => repair::run(args, out),
        Some(ShellCommand::Solve(args)) => solve::run(args, out),
        Some(ShellCommand::Verify(args)) => verify::run(args, out),
        Some(ShellCommand::Find(args)) => find::run(args, out),
        Some(ShellCommand::Diff(args)) => diff::run(args, out),
        Some(ShellCommand::Simulate(args)) => simulate::run(args, out),
        Some(ShellCommand::Value(args)) => value::run(args, out),
        Some(ShellCommand::Tree(args)) => tree::run(args, out),
        Some(ShellCommand::Enrich(args)) => enrich::run(args, out),
        Some(ShellCommand::Fmt(args)) => fmt::run(args, out),
        Some(ShellCommand::Del(args)) => del::run(args, out),
        Some(ShellCommand::Lsp(args)) => lsp::run(args),
        Some(ShellCommand::Completions(args)) => completions::run(args, out),
        Some(ShellCommand::Man) => man::run(out),
    }
}
