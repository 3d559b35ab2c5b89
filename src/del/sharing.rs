//! Picks the parts of formulas that are written once, under a name, so that output stays small.

use std::collections::{BTreeMap, BTreeSet};

use super::formula::{DelFormula, FormulaNode, Memo};
use super::task::Task;

/// A formula with more symbols is named if it is used twice.
const LONGEST_REPEATED: usize = 12;
/// Deeper formulas are named even if used once, since readers cap nesting.
const DEEPEST: usize = 8;

/// The names of the shared formulas; each uses only those before it.
pub type Definitions = BTreeMap<DelFormula, String>;

/// `roots` lists each formula as often as it will be written.
pub fn definitions(task: &Task, roots: &[DelFormula]) -> Definitions {
    let formulas = &task.formulas;
    let all = formulas.closure(roots.iter().copied());
    let mut uses: Memo<usize> = Memo::default();
    for &root in roots {
        *uses.entry(root).or_default() += 1;
    }
    for &formula in all.iter().rev() {
        // A negation is never named, so its operand is written wherever it is.
        let times =
            if matches!(formulas[formula], FormulaNode::Not(_)) { uses[&formula] } else { 1 };
        for &part in formulas[formula].parts() {
            *uses.entry(part).or_default() += times;
        }
    }

    let mut taken: BTreeSet<String> = task.atoms.iter().cloned().collect();
    let mut numbered = (1..).map(|number| format!("d{number}"));
    let mut definitions = Definitions::new();
    let mut extent: Memo<(usize, usize)> = Memo::default();
    for formula in all {
        let parts = formulas[formula].parts().iter().map(|part| extent[part]);
        let (length, depth) = parts.fold((1, 1), |sum, it| (sum.0 + it.0, sum.1.max(it.1 + 1)));
        let is_long = uses[&formula] > 1 && length > LONGEST_REPEATED;
        if (is_long || depth > DEEPEST) && !matches!(formulas[formula], FormulaNode::Not(_)) {
            let mut names = task.labels.get(&formula).cloned().into_iter().chain(&mut numbered);
            definitions
                .extend(names.find(|name| taken.insert(name.clone())).map(|it| (formula, it)));
            extent.insert(formula, (1, 1));
        } else {
            extent.insert(formula, (length, depth));
        }
    }
    definitions
}
