//! Writes a game tree in Gambit's format for extensive games, which OpenSpiel reads too.

use std::io::{self, Write};

use rustc_hash::FxHashMap;

use super::TreeLabels;
use crate::game::Scores;
use crate::value::{GameTree, Turn};

/// Gambit escapes a quote with a backslash and OpenSpiel does not, so both are written as in a URL.
fn quoted(name: &str) -> String {
    let escapes =
        [("%25", "%2525"), ("%22", "%2522"), ("%5C", "%255C"), ("\"", "%22"), ("\\", "%5C")];
    let is_plain = !name.contains(['%', '"', '\\']);
    let escaped =
        || escapes.iter().fold(name.to_owned(), |name, (raw, code)| name.replace(raw, code));
    if is_plain { format!("\"{name}\"") } else { format!("\"{}\"", escaped()) }
}

/// The tree must have no flaw. Where it is cut, all players get 0.
pub fn write_efg(tree: &GameTree, title: &str, out: &mut impl Write) -> io::Result<()> {
    let (game, mut labels) = (tree.game(), TreeLabels::of(tree));
    let players: Vec<_> = game.players().collect();
    let names: Vec<_> = players.iter().map(|&role| quoted(labels.role(role))).collect();
    writeln!(out, "EFG 2 R {} {{ {} }}\n\"\"\n", quoted(title), names.join(" "))?;
    let (mut scores, mut outcomes, mut draws) = (Scores::new(game), FxHashMap::default(), 0);
    for node in &tree.nodes {
        let moves: Vec<_> = tree.moves(node).iter().map(|&it| quoted(labels.term(it))).collect();
        match node.turn {
            Turn::Forced => {}
            Turn::Chance(_) => {
                let odds = format!(" 1/{} ", moves.len());
                draws += 1;
                writeln!(out, "c \"\" {draws} \"\" {{ {}{odds}}} 0", moves.join(&odds))?;
            }
            Turn::Choice(role, set) => {
                let (player, mut name) =
                    (players.partition_point(|&it| it <= role), labels.set(role, set));
                if !game.has_perfect_information() {
                    name = format!(
                        "{name}: {}",
                        labels.view(role, set).replace('›', ">").replace('·', "-")
                    );
                }
                writeln!(
                    out,
                    "p \"\" {player} {} {} {{ {} }} 0",
                    set + 1,
                    quoted(&name),
                    moves.join(" ")
                )?;
            }
            Turn::End | Turn::DeadEnd(_) | Turn::Cut => {
                let goal =
                    |&role: &usize| scores.single(tree.goals(node, role)).unwrap_or(0).to_string();
                let goals = players.iter().map(goal).collect::<Vec<_>>().join(", ");
                let (unused, name) =
                    (outcomes.len() + 1, if node.turn == Turn::End { "" } else { "cut" });
                let outcome = outcomes.entry(goals.clone()).or_insert(unused);
                writeln!(out, "t \"{name}\" {outcome} \"\" {{ {goals} }}")?;
            }
        }
    }
    Ok(())
}
