//! Epistemic formulas, stored once each and simplified as they are built.

use rustc_hash::FxHashMap;

use crate::control::with_stack;

/// An index into a task's atoms.
pub type Atom = usize;
/// An index into a task's agents.
pub type Agent = usize;

/// A formula in one [`Formulas`]. Its parts always come before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Formula(u32);

pub const TRUE: Formula = Formula(0);
pub const FALSE: Formula = Formula(1);

impl Formula {
    pub fn constant(value: bool) -> Formula {
        if value { TRUE } else { FALSE }
    }

    pub fn value(self) -> Option<bool> {
        (self <= FALSE).then_some(self == TRUE)
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Node {
    Constant(bool),
    Atom(Atom),
    Not(Formula),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Knows(Agent, Formula),
    /// Among all agents.
    Common(Formula),
}

impl Node {
    pub fn parts(&self) -> &[Formula] {
        match self {
            Node::Constant(_) | Node::Atom(_) => &[],
            Node::And(parts) | Node::Or(parts) => parts,
            Node::Not(part) | Node::Knows(_, part) | Node::Common(part) => {
                std::slice::from_ref(part)
            }
        }
    }

    pub fn is_modal(&self) -> bool {
        matches!(self, Node::Knows(..) | Node::Common(_))
    }
}

/// What has been worked out for each formula so far.
pub type Memo<T> = FxHashMap<Formula, T>;

/// Wider conjunctions and disjunctions are shared rather than copied into their users.
const WIDEST_COPIED: usize = 6;

#[derive(Debug, Clone)]
pub struct Formulas {
    nodes: Vec<Node>,
    known: FxHashMap<Node, Formula>,
    size: usize,
}

impl Default for Formulas {
    fn default() -> Formulas {
        let nodes = vec![Node::Constant(true), Node::Constant(false)];
        Formulas { nodes, known: FxHashMap::default(), size: 0 }
    }
}

impl std::ops::Index<Formula> for Formulas {
    type Output = Node;

    fn index(&self, formula: Formula) -> &Node {
        &self.nodes[formula.0 as usize]
    }
}

impl Formulas {
    /// The operands of all formulas built so far.
    pub fn size(&self) -> usize {
        self.size
    }

    fn store(&mut self, node: Node) -> Formula {
        *self.known.entry(node).or_insert_with_key(|node| {
            self.size += node.parts().len();
            self.nodes.push(node.clone());
            Formula(self.nodes.len() as u32 - 1)
        })
    }

    pub fn atom(&mut self, atom: Atom) -> Formula {
        self.store(Node::Atom(atom))
    }

    /// A formula without its leading negation, and whether it had none.
    pub fn literal(&self, formula: Formula) -> (Formula, bool) {
        match self[formula] {
            Node::Not(inner) => (inner, false),
            _ => (formula, true),
        }
    }

    pub fn conjuncts(&self, formula: Formula) -> Vec<Formula> {
        match &self[formula] {
            Node::And(parts) => parts.clone(),
            Node::Constant(true) => Vec::new(),
            _ => vec![formula],
        }
    }

    pub fn not(&mut self, formula: Formula) -> Formula {
        match self[formula] {
            Node::Constant(value) => Formula::constant(!value),
            Node::Not(inner) => inner,
            _ => self.store(Node::Not(formula)),
        }
    }

    pub fn and(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        self.junction(true, parts.into_iter().collect())
    }

    pub fn or(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        self.junction(false, parts.into_iter().collect())
    }

    pub fn implies(&mut self, premise: Formula, conclusion: Formula) -> Formula {
        let denied = self.not(premise);
        self.or([denied, conclusion])
    }

    /// Relations are equivalences, so an agent knows what it knows and what it does not.
    pub fn knows(&mut self, agent: Agent, formula: Formula) -> Formula {
        match self[self.literal(formula).0] {
            Node::Constant(_) | Node::Common(_) => formula,
            Node::Knows(inner, _) if inner == agent => formula,
            _ => self.store(Node::Knows(agent, formula)),
        }
    }

    pub fn common(&mut self, formula: Formula) -> Formula {
        match self[self.literal(formula).0] {
            Node::Constant(_) | Node::Common(_) => formula,
            _ => self.store(Node::Common(formula)),
        }
    }

    fn operands(&self, is_and: bool, formula: Formula) -> Option<&[Formula]> {
        match (&self[formula], is_and) {
            (Node::And(parts), true) | (Node::Or(parts), false) => Some(parts),
            _ => None,
        }
    }

    fn junction(&mut self, is_and: bool, given: Vec<Formula>) -> Formula {
        let (neutral, decisive) = (Formula::constant(is_and), Formula::constant(!is_and));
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
            _ => self.store(if is_and { Node::And(parts) } else { Node::Or(parts) }),
        }
    }

    /// Shortens `p ∧ (p ∨ q)` to `p`, `p ∧ ¬(p ∧ q)` to `p ∧ ¬q`, and the like.
    fn absorb(&mut self, is_and: bool, sorted: &[Formula]) -> Option<Vec<Formula>> {
        let mut shorter: Option<Vec<Formula>> = None;
        for (at, &part) in sorted.iter().enumerate() {
            let (core, is_positive) = self.literal(part);
            let (Node::And(inner) | Node::Or(inner)) = &self[core] else { continue };
            let settled = |&operand: &Formula| {
                let (core, sign) = self.literal(operand);
                let found = sorted.binary_search_by_key(&core, |&it| self.literal(it).0).ok()?;
                Some(Formula::constant((self.literal(sorted[found]).1 == sign) == is_and))
            };
            if inner.iter().any(|operand| settled(operand).is_some()) {
                let rest = inner.iter().map(|it| settled(it).unwrap_or(*it)).collect();
                let rest = self.junction(matches!(self[core], Node::And(_)), rest);
                let part = if is_positive { rest } else { self.not(rest) };
                shorter.get_or_insert_with(|| sorted.to_vec())[at] = part;
            }
        }
        shorter
    }

    /// A copy with some parts replaced. `replace` is asked outermost first.
    pub fn rewrite(
        &mut self,
        formula: Formula,
        memo: &mut Memo<Formula>,
        replace: &impl Fn(Formula, &Node) -> Option<Formula>,
    ) -> Formula {
        if let Some(done) = replace(formula, &self[formula]).or(memo.get(&formula).copied()) {
            return done;
        }
        let node = self[formula].clone();
        let parts = node.parts().iter();
        let parts: Vec<Formula> =
            with_stack(|| parts.map(|&part| self.rewrite(part, memo, replace)).collect());
        let result = match node {
            _ if parts == node.parts() => formula,
            Node::Constant(_) | Node::Atom(_) => formula,
            Node::Not(_) => self.not(parts[0]),
            Node::And(_) => self.and(parts),
            Node::Or(_) => self.or(parts),
            Node::Knows(agent, _) => self.knows(agent, parts[0]),
            Node::Common(_) => self.common(parts[0]),
        };
        memo.insert(formula, result);
        result
    }

    /// The formulas and all that they are made of, parts first.
    pub fn closure(&self, roots: impl IntoIterator<Item = Formula>) -> Vec<Formula> {
        let mut waiting: Vec<Formula> = roots.into_iter().collect();
        let mut seen = std::collections::BTreeSet::new();
        while let Some(formula) = waiting.pop() {
            if seen.insert(formula) {
                waiting.extend(self[formula].parts());
            }
        }
        seen.into_iter().collect()
    }

    pub fn atoms_in(&self, formula: Formula) -> Vec<Atom> {
        let atom = |part| if let Node::Atom(atom) = self[part] { Some(atom) } else { None };
        self.closure([formula]).into_iter().filter_map(atom).collect()
    }
}
