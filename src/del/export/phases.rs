//! Works out what is the same in all plays of one length, such as whose turn it is.
//!
//! Without this, a game of turns would get an event for every pair of moves, though no state allows them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::unroll::Rules;
use crate::del::decide::Verdict;
use crate::del::formula::{Atom, DelFormula, FormulaNode, Memo};

/// Steps followed one by one. All later ones make a single phase of which nothing is known.
const MOST_STEPS: usize = 300;

/// The value of each fluent, where it is the same in every play concerned.
pub type Facts = Vec<Option<bool>>;

/// The steps at which the same moves might be legal.
pub struct Phase {
    /// Per role, indices into its moves.
    pub moves: Vec<Vec<usize>>,
    pub facts: Facts,
}

/// Keeps what `other` agrees with.
pub fn weaken(facts: &mut Facts, other: &Facts) {
    for (fact, other) in facts.iter_mut().zip(other) {
        *fact = fact.filter(|_| fact == other);
    }
}

/// The role that alone has a choice, if it is the same in all these phases.
pub fn sole_chooser(phases: &[&Phase]) -> Option<usize> {
    let chooser = phases.first()?.moves.iter().position(|moves| moves.len() > 1)?;
    let fits = |(role, moves): (usize, &Vec<usize>)| (moves.len() > 1) == (role == chooser);
    phases.iter().all(|phase| phase.moves.iter().enumerate().all(fits)).then_some(chooser)
}

pub fn phases(rules: &Rules) -> Vec<Phase> {
    let mut phases: Vec<Phase> = Vec::new();
    let mut seen = FxHashSet::default();
    let mut facts: Facts = rules.fluents.iter().map(|fluent| Some(fluent.is_initial)).collect();
    while seen.insert(facts.clone()) {
        let Some((moves, next)) = step(rules, &facts) else { break };
        match phases.iter_mut().find(|phase| phase.moves == moves) {
            Some(phase) => weaken(&mut phase.facts, &facts),
            None => phases.push(Phase { moves, facts }),
        }
        facts = if seen.len() < MOST_STEPS { next } else { vec![None; next.len()] };
    }
    phases
}

/// The moves that might be legal and the facts after them, unless no play goes on.
fn step(rules: &Rules, facts: &Facts) -> Option<(Vec<Vec<usize>>, Facts)> {
    let judge =
        |formula: DelFormula, memo: &mut Memo<Verdict>, moves: &FxHashMap<Atom, Option<bool>>| {
            let given = |leaf, node: &FormulaNode| {
                let FormulaNode::Atom(atom) = node else { return None };
                let value = facts.get(*atom).or(moves.get(atom)).unwrap_or(&Some(false));
                Some(value.ok_or(leaf))
            };
            rules.formulas.judge(formula, memo, &given).ok()
        };
    let (mut memo, none) = (Memo::default(), FxHashMap::default());
    if judge(rules.terminal, &mut memo, &none) == Some(true) {
        return None;
    }
    let (mut possible, mut made) = (Vec::new(), FxHashMap::default());
    for role in &rules.roles {
        let may_be_legal =
            |&at: &usize| judge(role.moves[at].legal, &mut memo, &none) != Some(false);
        let moves: Vec<usize> = (0..role.moves.len()).filter(may_be_legal).collect();
        if moves.is_empty() {
            return None;
        }
        let is_made = (moves.len() == 1).then_some(true);
        made.extend(moves.iter().map(|&at| (role.moves[at].atom, is_made)));
        possible.push(moves);
    }
    let next = rules.fluents.iter().map(|fluent| judge(fluent.next, &mut memo, &made));
    Some((possible, next.collect()))
}
