//! `gdlide graph`: writes the worlds at the last position of a play as Graphviz DOT.

use std::io::Write;
use std::num::NonZeroUsize;

use super::load::{self, EvalArgs};
use super::question::PlayArgs;
use super::{Failure, Output, progress, usage};
use crate::explain::graph::{Graph, GraphWorld};
use crate::game::Game;
use crate::wording::{Align, dot_label};

/// One per role, from the palette of Okabe and Ito, which colour-blind readers can tell apart.
const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const DIMMED: &str = "style=dashed, color=gray60, fontcolor=gray60";
/// How many facts a world shows.
const FACTS: usize = 8;

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    end: PlayArgs,
    /// Draw at most N worlds, the nearest to the actual one
    #[arg(long, value_name = "N", default_value = "64")]
    #[arg(value_parser = usage::positive::<NonZeroUsize>)]
    limit: NonZeroUsize,
    #[command(flatten)]
    eval: EvalArgs,
}

pub fn run(args: Args, out: &mut Output) -> Result<(), Failure> {
    let position = args.end.position(&args.eval)?;
    let game = position.game();
    let mut graph = progress::watched(|control| Graph::of(&position, args.limit.get(), control))?;
    let mut title = format!("step {}: {}", position.step(), graph.worlds);
    if graph.dropped.exceeds(0) {
        title += &format!(", {} dropped out", graph.dropped.count);
    }
    let is_summed = graph.sum_up_the_fallen();
    graph.vertices.retain(|vertex| !(is_summed && vertex.dropped));
    let fallen = if is_summed { 0u8.into() } else { graph.dropped.count.clone() };
    let (drawn, all) = (graph.vertices.len(), &graph.worlds.count + fallen);
    if all > drawn.into() {
        title += &format!("; the nearest {drawn} are drawn");
        load::warn(&format!("{drawn} of {all} worlds are drawn; raise --limit for more"));
    }
    writeln!(out, "graph worlds {{")?;
    writeln!(out, "  graph [label={}, overlap=false];", quoted(&[title]))?;
    writeln!(out, "  node [shape=box, style=rounded];")?;
    for (index, vertex) in graph.vertices.iter().enumerate() {
        let style = match index {
            0 => ", peripheries=2".to_owned(),
            _ if vertex.dropped => format!(", {DIMMED}"),
            _ => String::new(),
        };
        writeln!(out, "  w{index} [label={}{style}];", quoted(&caption(game, vertex)))?;
    }
    if is_summed {
        writeln!(
            out,
            "  fallen [label={}, {DIMMED}];",
            quoted(&[format!("{} dropped out", graph.dropped)])
        )?;
    }
    for link in graph.links() {
        let names: Vec<_> = link.roles.iter().map(|&it| game.show_role(it)).collect();
        let colours: Vec<_> = link.roles.iter().map(|role| COLOURS[role % COLOURS.len()]).collect();
        let style = match colours.as_slice() {
            _ if link.dropped => DIMMED.to_owned(),
            [only] => format!("color=\"{only}\", fontcolor=\"{only}\""),
            _ => format!("color=\"{}\"", colours.join(":")),
        };
        let label = quoted(&[names.join(", ")]);
        writeln!(out, "  w{} -- w{} [label={label}, {style}];", link.from, link.to)?;
    }
    Ok(writeln!(out, "}}")?)
}

fn caption(game: &Game, vertex: &GraphWorld) -> Vec<String> {
    let mut lines = vec![vertex.label.clone()];
    lines.extend(vertex.facts.iter().take(FACTS).map(|&fact| game.show(fact)));
    if vertex.facts.len() > FACTS {
        lines.push(format!("and {} more", vertex.facts.len() - FACTS));
    }
    if vertex.histories > 1u8.into() {
        lines.push(format!("{} histories", vertex.histories));
    }
    lines
}

fn quoted(lines: &[String]) -> String {
    dot_label(lines, Align::Centre)
}
