//! Short names for histories, made of the moves that tell them apart.

use rustc_hash::FxHashSet;

use crate::explain::brief;
use crate::game::{JointMove, Position, Role};
use crate::syntax::Expr;

/// A label for each history. The first is that of `position`; the others may be a step shorter.
pub fn labels(position: &Position, histories: Vec<&[JointMove]>) -> Vec<String> {
    let game = position.game();
    if game.has_perfect_information() && position.step() > 0 {
        let last = |history: &&[JointMove]| history.last().map(|it| brief::joint_move(game, it));
        return histories.iter().map(last).map(Option::unwrap_or_default).collect();
    }
    let mut words: Vec<Vec<String>> = vec![Vec::new(); histories.len()];
    let mut distinct = 1;
    for (step, role) in
        (0..position.step()).flat_map(|step| (0..game.roles().len()).map(move |role| (step, role)))
    {
        if distinct == histories.len() {
            break;
        }
        let mut longer = words.clone();
        for (label, word) in longer.iter_mut().zip(column(position, &histories, step, role)) {
            label.extend(word);
        }
        let moves: FxHashSet<_> =
            histories.iter().filter_map(|it| Some(it.get(step)?[role])).collect();
        let count = longer.iter().collect::<FxHashSet<_>>().len();
        if moves.len() > 1 && count > distinct {
            (words, distinct) = (longer, count);
        }
    }
    if distinct == 1 {
        let Some((step, role)) = first_choice(position) else {
            return vec!["start".to_owned(); histories.len()];
        };
        let column = column(position, &histories, step, role);
        return column.into_iter().map(Option::unwrap_or_default).collect();
    }
    words.iter().map(|label| label.join(brief::THEN)).collect()
}

/// The earliest step and role with more than one legal move.
fn first_choice(position: &Position) -> Option<(usize, Role)> {
    let past = std::iter::successors(position.parent(), |it| it.parent());
    let choice = |at: &Position| {
        let role = (0..at.game().roles().len()).find(|&role| at.legal(role).len() > 1)?;
        Some((at.step(), role))
    };
    past.filter_map(choice).last()
}

/// One role's move at one step in each history that has it, less the function name if all share it.
fn column(
    position: &Position,
    histories: &[&[JointMove]],
    step: usize,
    role: Role,
) -> Vec<Option<String>> {
    let game = position.game();
    let moves: Vec<Option<Expr>> =
        histories.iter().map(|it| it.get(step).map(|joint| game.expr(joint[role]))).collect();
    let all = || moves.iter().flatten();
    let kinds: FxHashSet<_> = all().map(Expr::signature).collect();
    let is_short = |it: &Expr| brief::expr(game, it).chars().count() == 1;
    let gap = if all().flat_map(|it| &it.args).all(is_short) { "" } else { " " };
    let word = |action: &Expr| {
        if kinds.len() > 1 || action.args.is_empty() {
            return brief::expr(game, action);
        }
        action.args.iter().map(|arg| brief::expr(game, arg)).collect::<Vec<_>>().join(gap)
    };
    moves.iter().map(|action| action.as_ref().map(word)).collect()
}
