//! What can be said of a formula without a model: its value from partial facts, and whether it can hold.

use super::formula::{Formula, Formulas, Memo, Node};
use crate::control::with_stack;

/// The search for a satisfying assignment gives up after this many tries.
const MOST_TRIES: usize = 200;

/// The value of a formula or, if it is open, an atom or modal formula that leaves it so.
pub type Verdict = Result<bool, Formula>;

impl Formulas {
    /// Three-valued evaluation. `given` judges atoms and modal formulas; where it answers `None`,
    /// a modal formula gets its operand's value, which suits facts that hold in every world.
    pub fn judge(
        &self,
        formula: Formula,
        memo: &mut Memo<Verdict>,
        given: &impl Fn(Formula, &Node) -> Option<Verdict>,
    ) -> Verdict {
        if let Some(&verdict) = memo.get(&formula) {
            return verdict;
        }
        let node = &self[formula];
        let verdict = with_stack(|| match node {
            Node::Constant(value) => Ok(*value),
            Node::Atom(_) => given(formula, node).unwrap_or(Err(formula)),
            Node::Knows(_, inner) | Node::Common(inner) => {
                given(formula, node).unwrap_or_else(|| self.judge(*inner, memo, given))
            }
            Node::Not(inner) => self.judge(*inner, memo, given).map(|value| !value),
            Node::And(parts) | Node::Or(parts) => {
                let neutral = matches!(node, Node::And(_));
                let mut verdict = Ok(neutral);
                for &part in parts {
                    match self.judge(part, memo, given) {
                        Ok(value) if value != neutral => return Ok(value),
                        open => verdict = verdict.and(open),
                    }
                }
                verdict
            }
        });
        memo.insert(formula, verdict);
        verdict
    }

    /// False only if the formula is a contradiction, taking modal formulas as atoms.
    pub fn may_hold(&self, formula: Formula) -> bool {
        let conjuncts = self.conjuncts(formula).into_iter().map(|part| self.literal(part));
        let mut assumed: Memo<bool> = conjuncts.collect();
        let mut choices: Vec<Formula> = Vec::new();
        for _ in 0..MOST_TRIES {
            let given = |leaf, _: &Node| Some(assumed.get(&leaf).copied().ok_or(leaf));
            match self.judge(formula, &mut Memo::default(), &given) {
                Ok(true) => return true,
                Err(open) => {
                    assumed.insert(open, false);
                    choices.push(open);
                }
                Ok(false) => {
                    while let Some(exhausted) = choices.pop_if(|last| assumed[last]) {
                        assumed.remove(&exhausted);
                    }
                    let Some(&last) = choices.last() else { return false };
                    assumed.insert(last, true);
                }
            }
        }
        true
    }

    /// Simplifies formulas for the worlds in which `premise` holds.
    pub fn assuming(&self, premise: Formula) -> Assumption {
        let facts = self.conjuncts(premise).into_iter().map(|part| self.literal(part));
        Assumption { facts: facts.collect(), memo: Memo::default() }
    }
}

pub struct Assumption {
    facts: Memo<bool>,
    memo: Memo<Formula>,
}

impl Assumption {
    pub fn simplify(&mut self, formulas: &mut Formulas, formula: Formula) -> Formula {
        formulas.rewrite(formula, &mut self.memo, &|part, node| {
            // Under a modality other worlds count, in which the premise may fail.
            let value = self.facts.get(&part).map(|&value| Formula::constant(value));
            value.or(node.is_modal().then_some(part))
        })
    }
}
