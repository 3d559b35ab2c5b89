//! What can be said of a formula without a model: its value from partial facts, and whether it can hold.

use super::formula::{DelFormula, FormulaNode, Formulas, Memo};
use crate::control::with_stack;

/// The search for a satisfying assignment gives up after this many tries.
const MOST_TRIES: usize = 200;

/// The value of a formula or, if it is open, an atom or modal formula that leaves it so.
pub type Verdict = Result<bool, DelFormula>;

impl Formulas {
    /// Three-valued evaluation. `given` judges atoms and modal formulas; where it answers `None`,
    /// a modal formula gets its operand's value, which suits facts that hold in every world.
    pub fn judge(
        &self,
        formula: DelFormula,
        memo: &mut Memo<Verdict>,
        given: &impl Fn(DelFormula, &FormulaNode) -> Option<Verdict>,
    ) -> Verdict {
        if let Some(&verdict) = memo.get(&formula) {
            return verdict;
        }
        let node = &self[formula];
        let verdict = with_stack(|| match node {
            FormulaNode::Constant(value) => Ok(*value),
            FormulaNode::Atom(_) => given(formula, node).unwrap_or(Err(formula)),
            FormulaNode::Knows(_, inner) | FormulaNode::Common(inner) => {
                given(formula, node).unwrap_or_else(|| self.judge(*inner, memo, given))
            }
            FormulaNode::Not(inner) => self.judge(*inner, memo, given).map(|value| !value),
            FormulaNode::And(parts) | FormulaNode::Or(parts) => {
                let neutral = matches!(node, FormulaNode::And(_));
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
    pub fn may_hold(&self, formula: DelFormula) -> bool {
        let conjuncts = self.conjuncts(formula).into_iter().map(|part| self.literal(part));
        let mut assumed: Memo<bool> = conjuncts.collect();
        let mut choices: Vec<DelFormula> = Vec::new();
        for _ in 0..MOST_TRIES {
            let given = |leaf, _: &FormulaNode| Some(assumed.get(&leaf).copied().ok_or(leaf));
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
    pub fn assuming(&self, premise: DelFormula) -> Assumption {
        let facts = self.conjuncts(premise).into_iter().map(|part| self.literal(part));
        Assumption { facts: facts.collect(), memo: Memo::default() }
    }
}

pub struct Assumption {
    facts: Memo<bool>,
    memo: Memo<DelFormula>,
}

impl Assumption {
    pub fn simplify(&mut self, formulas: &mut Formulas, formula: DelFormula) -> DelFormula {
        formulas.rewrite(formula, &mut self.memo, &|part, node| {
            // Under a modality other worlds count, in which the premise may fail.
            let value = self.facts.get(&part).map(|&value| DelFormula::constant(value));
            value.or(node.is_modal().then_some(part))
        })
    }
}
