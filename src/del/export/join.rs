//! Finds the ground instances of a rule's body that might hold, each as a formula over ground atoms.

use rustc_hash::FxHashSet;

use super::facts::{Bindings, Facts, GroundTerms, Id, bound, is_bound};
use crate::check::scope::Goal;
use crate::control::with_stack;
use crate::del::formula::{Atom, DelFormula, FALSE, Formulas, TRUE};
use crate::syntax::Signature;

/// Until definitions are unrolled, formulas speak of the game's atoms, numbered from here.
const FIRST_GAME_ATOM: Atom = Atom::MAX / 2;

pub fn as_atom(id: Id) -> Atom {
    FIRST_GAME_ATOM + id
}

pub fn as_id(atom: Atom) -> Option<Id> {
    atom.checked_sub(FIRST_GAME_ATOM)
}

/// The join has used up its steps or its room.
pub struct Exhausted;

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    /// It becomes part of the formula.
    Conjunct,
    /// It stands under a `knows`, whose variables it supplies with values.
    Supplier,
    /// A `knows` whose suppliers are among the goals or done.
    Supplied,
}

type Pending<'g> = (&'g Goal, Purpose);

pub struct Join<'a> {
    pub facts: &'a Facts,
    /// The relations of which every possible atom always holds.
    pub certain: &'a FxHashSet<Signature>,
    pub knowers: &'a [Id],
    pub terms: &'a mut GroundTerms,
    pub formulas: &'a mut Formulas,
    pub steps_left: &'a mut usize,
    pub room: usize,
    pub bindings: Bindings,
}

type Found<'f, 'a> = &'f mut dyn FnMut(&mut Join<'a>, DelFormula);

impl<'a> Join<'a> {
    /// Calls `found` with the bindings in place.
    pub fn instances(&mut self, goals: &[Goal], found: Found<'_, 'a>) -> Result<(), Exhausted> {
        self.solve(goals.iter().map(|goal| (goal, Purpose::Conjunct)).collect(), Vec::new(), found)
    }

    /// The instances in which an atom of the conjunction itself is not among the first `count` facts.
    pub fn instances_since(
        &mut self,
        count: usize,
        goals: &[Goal],
        found: Found<'_, 'a>,
    ) -> Result<(), Exhausted> {
        for goal in goals {
            let Goal::Atom(pattern) = goal else { continue };
            for &atom in self.facts.since(count, self.terms, pattern) {
                if self.terms.matches(pattern, atom, &mut self.bindings) {
                    self.instances(goals, found)?;
                }
                self.bindings.clear();
            }
        }
        Ok(())
    }

    /// The formula for "with some values of the variables that have none yet".
    fn some(&mut self, goals: &[Goal]) -> Result<DelFormula, Exhausted> {
        let mut cases = Vec::new();
        self.instances(goals, &mut |_, case| cases.push(case))?;
        Ok(self.formulas.or(cases))
    }

    /// Whether a goal has all the values it needs, and none to give.
    fn is_ready(&self, goal: &Goal) -> bool {
        match goal {
            Goal::Atom(atom) => is_bound(atom, &self.bindings),
            Goal::Compare { left, right, .. } => {
                is_bound(left, &self.bindings) && is_bound(right, &self.bindings)
            }
            Goal::Not { outer, .. } | Goal::Or { outer, .. } | Goal::Knows { outer, .. } => {
                outer.iter().all(|&variable| bound(&self.bindings, variable).is_some())
            }
        }
    }

    fn formula(&mut self, ready: &Goal) -> Result<DelFormula, Exhausted> {
        Ok(match ready {
            Goal::Atom(atom) => match self.terms.find(atom, &self.bindings) {
                Some(id) if self.facts.contains(id) => self.possible(id),
                _ => FALSE,
            },
            Goal::Compare { left, right, equal } => {
                let [left, right] = [left, right].map(|it| self.terms.build(it, &self.bindings));
                DelFormula::constant((left == right) == *equal)
            }
            Goal::Not { goals, .. } => {
                let inner = self.some(goals)?;
                self.formulas.not(inner)
            }
            Goal::Or { branches, .. } => {
                let cases: Vec<_> =
                    branches.iter().map(|it| self.some(it)).collect::<Result<_, _>>()?;
                self.formulas.or(cases)
            }
            Goal::Knows { role, goals, .. } => {
                let inner = self.some(goals)?;
                let Some(role) = role else { return Ok(self.formulas.common(inner)) };
                let role = self.terms.find(role, &self.bindings);
                let agent = self.knowers.iter().position(|&knower| Some(knower) == role);
                agent.map_or(FALSE, |agent| self.formulas.knows(agent, inner))
            }
        })
    }

    fn possible(&mut self, atom: Id) -> DelFormula {
        match self.certain.contains(&self.terms[atom].signature()) {
            true => TRUE,
            false => self.formulas.atom(as_atom(atom)),
        }
    }

    /// A guess at how many ways a goal branches, or `None` if it cannot bind a variable.
    fn breadth(&self, (goal, purpose): Pending) -> Option<usize> {
        match goal {
            Goal::Atom(atom) => Some(self.facts.candidates(self.terms, atom, &self.bindings).len()),
            Goal::Knows { .. } => (purpose != Purpose::Supplied).then_some(1),
            // Last, so that it more often becomes one disjunction than many instances.
            Goal::Or { .. } => Some(usize::MAX),
            Goal::Not { .. } | Goal::Compare { .. } => None,
        }
    }

    fn solve(
        &mut self,
        goals: Vec<Pending>,
        mut parts: Vec<DelFormula>,
        found: Found<'_, 'a>,
    ) -> Result<(), Exhausted> {
        self.spend()?;
        let (ready, mut open): (Vec<_>, Vec<_>) =
            goals.into_iter().partition(|it| self.is_ready(it.0));
        for (goal, purpose) in ready {
            match self.formula(goal)? {
                FALSE => return Ok(()),
                part if part != TRUE && purpose != Purpose::Supplier => parts.push(part),
                _ => {}
            }
        }
        let breadths =
            open.iter().enumerate().filter_map(|(at, &it)| Some((self.breadth(it)?, at)));
        if let Some((_, narrowest)) = breadths.min() {
            let goal = open.remove(narrowest);
            return with_stack(|| self.branch(goal, &open, &parts, found));
        }
        match self.formulas.and(parts) {
            FALSE => {}
            body => found(self, body),
        }
        Ok(())
    }

    fn branch<'g>(
        &mut self,
        (goal, purpose): Pending<'g>,
        rest: &[Pending<'g>],
        parts: &[DelFormula],
        found: Found<'_, 'a>,
    ) -> Result<(), Exhausted> {
        let with = |goals: &'g [Goal], purpose| -> Vec<Pending<'g>> {
            goals.iter().map(|goal| (goal, purpose)).chain(rest.iter().copied()).collect()
        };
        let before = self.bindings.len();
        match goal {
            Goal::Atom(pattern) => {
                for &atom in self.facts.candidates(self.terms, pattern, &self.bindings) {
                    self.spend()?;
                    if self.terms.matches(pattern, atom, &mut self.bindings) {
                        let mut parts = parts.to_vec();
                        parts.extend((purpose == Purpose::Conjunct).then(|| self.possible(atom)));
                        self.solve(rest.to_vec(), parts, found)?;
                    }
                    self.bindings.truncate(before);
                }
            }
            Goal::Or { branches, .. } => {
                for branch in branches {
                    self.solve(with(branch, purpose), parts.to_vec(), found)?;
                }
            }
            Goal::Knows { role, goals, .. } => {
                let mut goals = with(goals, Purpose::Supplier);
                goals.extend((purpose == Purpose::Conjunct).then_some((goal, Purpose::Supplied)));
                let Some(role) = role else { return self.solve(goals, parts.to_vec(), found) };
                for &knower in self.knowers {
                    if self.terms.matches(role, knower, &mut self.bindings) {
                        self.solve(goals.clone(), parts.to_vec(), found)?;
                    }
                    self.bindings.truncate(before);
                }
            }
            Goal::Not { .. } | Goal::Compare { .. } => unreachable!("these bind nothing"),
        }
        Ok(())
    }

    fn spend(&mut self) -> Result<(), Exhausted> {
        *self.steps_left = self.steps_left.checked_sub(1).ok_or(Exhausted)?;
        if self.terms.count() + self.formulas.size() > self.room { Err(Exhausted) } else { Ok(()) }
    }
}
