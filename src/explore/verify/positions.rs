//! Looks for faulty positions among those that an exact engine holds.
//!
//! A graph has each position's moves and goals at hand. Any other engine is asked for each fault by a
//! formula.

use std::cell::OnceCell;

use fixedbitset::FixedBitSet;

use super::finding::formula;
use super::inspector::{Inspector, Visit};
use super::views;
use crate::check::PlayFault;
use crate::control::Control;
use crate::error::Result;
use crate::game::{JointMove, Term, brief};
use crate::prove::{Arena, PositionGraph};
use crate::syntax::Expr;

/// Judges the positions from this one on. Only the first with each menu can show anything new.
pub fn in_graph(graph: &PositionGraph, from: usize, inspector: &mut Inspector) {
    let ((menus, book), tree) = (graph.menus(), OnceCell::new());
    let mut seen: FixedBitSet = menus[..from].iter().map(|&menu| menu as usize).collect();
    seen.grow(book.count());
    for (position, &menu) in menus.iter().enumerate().skip(from) {
        if book.joint_count(menu) > 0 || seen.put(menu as usize) {
            continue;
        }
        let play = || graph.play_to(tree.get_or_init(|| graph.whole_tree()), position);
        let visit = Visit { step: graph.step_at(position), is_shortest: true, play: &play };
        for role in 0..inspector.game.roles().len() {
            match book.choices(menu, role) {
                goals if book.is_terminal(menu) => inspector.end(role, goals, visit),
                [] => inspector.dead_end(role, visit),
                _ => {}
            }
        }
    }
}

/// Compares the positions from this one on with those that look alike.
pub fn views_in_graph(
    graph: &PositionGraph,
    from: usize,
    inspector: &mut Inspector,
    control: &Control,
) -> Result<()> {
    let ((menus, book), tree) = (graph.menus(), OnceCell::new());
    let play = |position| graph.play_to(tree.get_or_init(|| graph.whole_tree()), position);
    for &role in inspector.game.knowers() {
        // By class, the first position at which the game goes on, and the first at which it is over.
        let mut firsts = vec![[None; 2]; menus.len() - from];
        let (mut other_moves, mut other_end) = (None, None);
        for (position, class) in graph.lookalikes(role, from) {
            let (firsts, is_over) = (&mut firsts[class - from], book.is_terminal(menus[position]));
            let first = *firsts[usize::from(is_over)].get_or_insert(position as u32) as usize;
            let [own, theirs] = [position, first].map(|it| book.choices_number(menus[it], role));
            other_moves = other_moves.or((!is_over && own != theirs).then_some([position, first]));
            other_end = other_end.or(firsts[0].and(firsts[1]).map(|it| it as usize));
        }
        if let Some([a, b]) = other_moves {
            let legal = |position: usize| book.choices(menus[position], role);
            let extra =
                |one, other| Some((one, *brief::only_in(legal(one), legal(other)).first()?));
            let (position, made) = extra(a, b).or_else(|| extra(b, a)).expect("they differ");
            views::inspect_doubt(
                role,
                Some(made),
                graph.step_at(position),
                || play(position),
                inspector,
                control,
            )?;
        }
        if let Some(end) = other_end {
            views::inspect_doubt(role, None, graph.step_at(end), || play(end), inspector, control)?;
        }
    }
    Ok(())
}

pub fn by_formulas(
    arena: &mut impl Arena,
    inspector: &mut Inspector,
    control: &Control,
) -> Result<()> {
    use PlayFault::*;
    let (game, variables) = (inspector.game, ["one", "other"].map(|it| Expr::variable(it).name));
    let faults = [
        (NoLegalMove, 0),
        (NoGoal, 0),
        (SeveralGoals, 2),
        (GoalOutOfRange, 1),
        (UncertainMoves, 1),
        (UncertainEnd, 0),
    ];
    for (fault, count) in faults {
        let is_doubt = matches!(fault, UncertainMoves | UncertainEnd);
        for role in 0..game.roles().len() {
            if is_doubt && !(views::apply_to(game) && game.knowers().contains(&role)) {
                continue;
            }
            let formula = formula(game, fault, role).expect("these faults have one");
            let mut shown: Vec<(Vec<JointMove>, Vec<Term>)> = Vec::new();
            for (values, set) in arena.instances(&formula, &variables[..count], control)? {
                shown.extend(arena.play(&arena.all(), &set, control)?.map(|play| (play, values)));
            }
            shown.sort_by(|a, b| {
                a.0.len().cmp(&b.0.len()).then_with(|| game.compare_rows(&a.1, &b.1))
            });
            for (play, values) in shown {
                let visit = Visit { step: play.len(), is_shortest: true, play: &|| play.clone() };
                match fault {
                    NoLegalMove => inspector.dead_end(role, visit),
                    _ if is_doubt => views::inspect_doubt(
                        role,
                        values.first().copied(),
                        visit.step,
                        visit.play,
                        inspector,
                        control,
                    )?,
                    _ => inspector.end(role, &values, visit),
                }
            }
        }
    }
    Ok(())
}
