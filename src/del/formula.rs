//! Epistemic formulas, stored once each and simplified as they are built.

use rustc_hash::FxHashMap;

use crate::control::with_stack;

/// An index into a task's atoms.
pub type Atom = usize;
/// An index into a task's agents.
pub type Agent = usize;

/// A formula in one [`Formulas`]. Its parts always come before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DelFormula(u32);

pub const TRUE: DelFormula = DelFormula(0);
pub const FALSE: DelFormula = DelFormula(1);

impl DelFormula {
    pub fn constant(value: bool) -> DelFormula {
        if value { TRUE } else { FALSE }
    }

    pub fn value(self) -> Option<bool> {
        (self <= FALSE).then_some(self == TRUE)
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum FormulaNode {
    Constant(bool),
    Atom(Atom),
    Not(DelFormula),
    And(Vec<DelFormula>),
    Or(Vec<DelFormula>),
    Knows(Agent, DelFormula),
    /// Among all agents.
    Common(DelFormula),
}

impl FormulaNode {
    pub fn parts(&self) -> &[DelFormula] {
        match self {
            FormulaNode::Constant(_) | FormulaNode::Atom(_) => &[],
            FormulaNode::And(parts) | FormulaNode::Or(parts) => parts,
            FormulaNode::Not(part) | FormulaNode::Knows(_, part) | FormulaNode::Common(part) => {
                std::slice::from_ref(part)
            }
        }
    }

    pub fn is_modal(&self) -> bool {
        matches!(self, FormulaNode::Knows(..) | FormulaNode::Common(_))
    }
}

/// What has been worked out for each formula so far.
pub type Memo<T> = FxHashMap<DelFormula, T>;

/// Wider conjunctions and disjunctions are shared rather than copied into their users.
const WIDEST_COPIED: usize = 6;

#[derive(Debug, Clone)]
pub struct Formulas {
    nodes: Vec<FormulaNode>,
    known: FxHashMap<FormulaNode, DelFormula>,
    size: usize,
}

impl Default for Formulas {
    fn default() -> Formulas {
        let nodes = vec![FormulaNode::Constant(true), FormulaNode::Constant(false)];
        Formulas { nodes, known: FxHashMap::default(), size: 0 }
    }
}

impl std::ops::Index<DelFormula> for Formulas {
    type Output = FormulaNode;

    fn index(&self, formula: DelFormula) -> &FormulaNode {
        &self.nodes[formula.0 as usize]
    }
}

impl Formulas {
    /// The operands of all formulas built so far.
    pub fn size(&self) -> usize {
        self.size
    }

    fn store(&mut self, node: FormulaNode) -> DelFormula {
        *self.known.entry(node).or_insert_with_key(|node| {
            self.size += node.parts().len();
            self.nodes.push(node.clone());
            DelFormula(self.nodes.len() as u32 - 1)
        })
    }

    pub fn atom(&mut self, atom: Atom) -> DelFormula {
        self.store(FormulaNode::Atom(atom))
    }

    /// A formula without its leading negation, and whether it had none.
    pub fn literal(&self, formula: DelFormula) -> (DelFormula, bool) {
        match self[formula] {
            FormulaNode::Not(inner) => (inner, false),
            _ => (formula, true),
        }
    }

    pub fn conjuncts(&self, formula: DelFormula) -> Vec<DelFormula> {
        match &self[formula] {
            FormulaNode::And(parts) => parts.clone(),
            FormulaNode::Constant(true) => Vec::new(),
            _ => vec![formula],
        }
    }

    pub fn not(&mut self, formula: DelFormula) -> DelFormula {
        match self[formula] {
            FormulaNode::Constant(value) => DelFormula::constant(!value),
            FormulaNode::Not(inner) => inner,
            _ => self.store(FormulaNode::Not(formula)),
        }
    }

    pub fn and(&mut self, parts: impl IntoIterator<Item = DelFormula>) -> DelFormula {
        self.junction(true, parts.into_iter().collect())
    }

    pub fn or(&mut self, parts: impl IntoIterator<Item = DelFormula>) -> DelFormula {
        self.junction(false, parts.into_iter().collect())
    }

    pub fn implies(&mut self, premise: DelFormula, conclusion: DelFormula) -> DelFormula {
        let denied = self.not(premise);
        self.or([denied, conclusion])
    }

    /// Relations are equivalences, so an agent knows what it knows and what it does not.
    pub fn knows(&mut self, agent: Agent, formula: DelFormula) -> DelFormula {
        match self[self.literal(formula).0] {
            FormulaNode::Constant(_) | FormulaNode::Common(_) => formula,
            FormulaNode::Knows(inner, _) if inner == agent => formula,
            _ => self.store(FormulaNode::Knows(agent, formula)),
        }
    }

    pub fn common(&mut self, formula: DelFormula) -> DelFormula {
        match self[self.literal(formula).0] {
            FormulaNode::Constant(_) | FormulaNode::Common(_) => formula,
            _ => self.store(FormulaNode::Common(formula)),
        }
    }

    fn operands(&self, is_and: bool, formula: DelFormula) -> Option<&[DelFormula]> {
        match (&self[formula], is_and) {
            (FormulaNode::And(parts), true) | (FormulaNode::Or(parts), false) => Some(parts),
            _ => None,
        }
    }

    fn junction(&mut self, is_and: bool, given: Vec<DelFormula>) -> DelFormula {
        let (neutral, decisive) = (DelFormula::constant(is_and), DelFormula::constant(!is_and));
        let mut parts = Vec::with_capacity(given.len());
        for part in given {
            match self.operands(is_and, part) {
                Some(inner) if inner.len() <= WIDEST_COPIED => parts.extend(inner),
                _ if part == decisive => return decisive,
                _ if part == neutral => {}
                _ => parts.push(part),
            }
        }
        parts.sort_unstable_by_key(|&part| self.literal(part));
        parts.dedup();
        if parts.windows(2).any(|pair| self.literal(pair[0]).0 == self.literal(pair[1]).0) {
            return decisive;
        }
        if let Some(shorter) = self.absorb(is_and, &parts) {
            return with_stack(|| self.junction(is_and, shorter));
        }
        match parts.as_slice() {
            [] => neutral,
            [only] => *only,
            _ => self.store(if is_and { FormulaNode::And(parts) } else { FormulaNode::Or(parts) }),
        }
    }

    /// Shortens `p ∧ (p ∨ q)` to `p`, `p ∧ ¬(p ∧ q)` to `p ∧ ¬q`, and the like.
    fn absorb(&mut self, is_and: bool, sorted: &[DelFormula]) -> Option<Vec<DelFormula>> {
        let mut shorter: Option<Vec<DelFormula>> = None;
        for (at, &part) in sorted.iter().enumerate() {
            let (core, is_positive) = self.literal(part);
            let (FormulaNode::And(inner) | FormulaNode::Or(inner)) = &self[core] else { continue };
            let settled = |&operand: &DelFormula| {
                let (core, sign) = self.literal(operand);
                let found = sorted.binary_search_by_key(&core, |&it| self.literal(it).0).ok()?;
                Some(DelFormula::constant((self.literal(sorted[found]).1 == sign) == is_and))
            };
            if inner.iter().any(|operand| settled(operand).is_some()) {
                let rest = inner.iter().map(|it| settled(it).unwrap_or(*it)).collect();
                let rest = self.junction(matches!(self[core], FormulaNode::And(_)), rest);
                let part = if is_positive { rest } else { self.not(rest) };
                shorter.get_or_insert_with(|| sorted.to_vec())[at] = part;
            }
        }
        shorter
    }

    /// A copy with some parts replaced. `replace` is asked outermost first.
    pub fn rewrite(
        &mut self,
        formula: DelFormula,
        memo: &mut Memo<DelFormula>,
        replace: &impl Fn(DelFormula, &FormulaNode) -> Option<DelFormula>,
    ) -> DelFormula {
        if let Some(done) = replace(formula, &self[formula]).or(memo.get(&formula).copied()) {
            return done;
        }
        let node = self[formula].clone();
        let parts = node.parts().iter();
        let parts: Vec<DelFormula> =
            with_stack(|| parts.map(|&part| self.rewrite(part, memo, replace)).collect());
        let result = match node {
            _ if parts == node.parts() => formula,
            FormulaNode::Constant(_) | FormulaNode::Atom(_) => formula,
            FormulaNode::Not(_) => self.not(parts[0]),
            FormulaNode::And(_) => self.and(parts),
            FormulaNode::Or(_) => self.or(parts),
            FormulaNode::Knows(agent, _) => self.knows(agent, parts[0]),
            FormulaNode::Common(_) => self.common(parts[0]),
        };
        memo.insert(formula, result);
        result
    }

    /// The formulas and all that they are made of, parts first.
    pub fn closure(&self, roots: impl IntoIterator<Item = DelFormula>) -> Vec<DelFormula> {
        let mut waiting: Vec<DelFormula> = roots.into_iter().collect();
        let mut seen = std::collections::BTreeSet::new();
        while let Some(formula) = waiting.pop() {
            if seen.insert(formula) {
                waiting.extend(self[formula].parts());
            }
        }
        seen.into_iter().collect()
    }

    pub fn atoms_in(&self, formula: DelFormula) -> Vec<Atom> {
        let atom = |part| if let FormulaNode::Atom(atom) = self[part] { Some(atom) } else { None };
        self.closure([formula]).into_iter().filter_map(atom).collect()
    }
}
