//! Static tests that spare the evaluator a walk which cannot arrive.
//!
//! Authors ask whether a bishop reaches a square by walking from it, square by square, while the way
//! is free. For most squares no board could say yes. The same rules without their conditions on the
//! state tell which: they define a static relation, the *guard*, that holds wherever the walk does.
//! Its table lasts for the whole game, so a call looks there first.
//!
//! `(<= (ray ?x ?z ?who) (succ ?x ?z) (role ?who))` and
//! `(<= (ray ?x ?z ?who) (succ ?x ?y) (true (free ?y)) (ray ?y ?z ?who))` have the guard
//! `(<= (g ?x ?z) (succ ?x ?z))` and `(<= (g ?x ?z) (succ ?x ?y) (g ?y ?z))`. Arguments on which the
//! last step does not depend, as `?who`, are left out, which keeps the table small.

use super::clause::{Clause, RelationId, Subgoal, TermPattern};
use super::program::{Program, RelationSource};
use super::recent::MOST_TERMS;

/// A guard walks to the end of its tables whatever the state is, so they must be as short as a board.
const LONGEST_WALK: usize = 32;

pub struct Guard {
    pub relation: RelationId,
    /// The arguments of the guarded relation that it takes.
    pub places: Vec<usize>,
}

impl Program {
    /// Adds a guard for a relation, if that is a walk along short tables.
    pub(super) fn add_guard(&self, walk: RelationId) -> Option<Guard> {
        let RelationSource::Rules(clauses) = self.definition(walk) else { return None };
        let (steps, last_steps): (Vec<_>, Vec<_>) =
            clauses.iter().partition(|clause| clause.calls_to(walk).next().is_some());
        if steps.is_empty() || last_steps.is_empty() {
            return None;
        }
        let matters = |&place: &usize| last_steps.iter().all(|it| self.is_related(it, place));
        let places: Vec<_> = (0..clauses[0].head.len()).filter(matters).collect();
        if !(2..=MOST_TERMS).contains(&places.len()) {
            return None;
        }
        let guard = Guard { relation: self.next_relation(), places };
        let relaxed = clauses.iter().map(|clause| self.relax(clause, walk, &guard));
        self.add(RelationSource::Rules(relaxed.collect::<Option<_>>()?));
        Some(guard)
    }

    /// The literals that link values through a short table, in which any argument settles the others.
    fn links<'a>(
        &'a self,
        clause: &'a Clause,
    ) -> impl Iterator<Item = (&'a Subgoal, &'a [TermPattern])> {
        clause.body.iter().filter_map(|goal| {
            let Subgoal::Atom { relation, args } = goal else { return None };
            let RelationSource::Facts(facts) = self.definition(*relation) else { return None };
            let is_link = args.len() > 1
                && facts.count <= LONGEST_WALK
                && facts.variety().iter().all(|&values| values == facts.count);
            is_link.then_some((goal, &args[..]))
        })
    }

    /// Whether a clause ties an argument of its head to another value.
    fn is_related(&self, clause: &Clause, place: usize) -> bool {
        let own = &clause.head[place];
        clause.head.iter().filter(|&arg| arg == own).count() > 1
            || self.links(clause).any(|(_, args)| args.contains(own))
    }

    /// The guard's clause, with only the links and the steps. `None` if these do not say where a
    /// step leads.
    fn relax(&self, clause: &Clause, walk: RelationId, guard: &Guard) -> Option<Clause> {
        let head = guard.arguments(&clause.head);
        let mut bound = vec![false; clause.variables];
        head.iter().for_each(|arg| arg.each_variable(&mut |variable| bound[variable] = true));
        let (mut links, mut body) = (Vec::from_iter(self.links(clause)), Vec::new());
        let has_value = |arg: &TermPattern, bound: &[bool]| arg.all_variables(&|it| bound[it]);
        while let Some(next) =
            links.iter().position(|(_, args)| args.iter().any(|arg| has_value(arg, &bound)))
        {
            let (link, _) = links.remove(next);
            link.each_variable(&mut |variable| bound[variable] = true);
            body.push(link.clone());
        }
        for args in clause.calls_to(walk).map(|args| guard.arguments(args)) {
            if args
                .iter()
                .any(|arg| matches!(arg, TermPattern::Apply(..)) || !has_value(arg, &bound))
            {
                return None;
            }
            // A guard cannot list its arguments. An `or` that binds nothing waits for their values.
            let (step, mut outer) = (Subgoal::Atom { relation: guard.relation, args }, Vec::new());
            step.each_variable(&mut |variable| outer.push(variable));
            body.push(Subgoal::Or { branches: vec![vec![step]], outer, binds: Vec::new() });
        }
        clause.fault.is_none().then(|| Clause { head, body, ..clause.clone() })
    }
}

impl Guard {
    pub fn arguments(&self, of_walk: &[TermPattern]) -> Vec<TermPattern> {
        self.places.iter().map(|&place| of_walk[place].clone()).collect()
    }
}
