//! Chooses the order of a conjunction's goals from estimates of how many answers each gives.
//!
//! The choice is greedy. Every *test*, a goal whose variables all have values, runs as soon as it
//! can, the cheapest first. Then comes the *generator* with the fewest expected answers, which gives
//! more variables their values, and so on. Facts are estimated from their number and variety, and
//! rules by ordering their bodies in the same way. Tests of `knows` come last, as they need other worlds.
//!
//! In `(and (index ?x) (index ?y) (distinct ?x ?y) (does ?r (mark ?x ?y)))`, `does` is expected to
//! give one or two answers and `index` many. So `does` goes first, and the other three become tests.
//!
//! A goal that is the very call being answered goes before a generator of several answers, unless
//! that reads the state directly: its rows are there already. So
//! `(<= (path ?a ?z) (edge ?a ?b) (path ?b ?z))`, asked for one `?z`, walks back from there, and
//! does not try every edge.

use rustc_hash::FxHashMap;

use super::clause::{ClauseVariable, RelationId, Subgoal, TermPattern};
use super::program::{Level, Program, RelationSource};

/// Authors tend to write a good order, so a later goal goes first only if it is this much better.
const AUTHOR_BIAS: f64 = 3.0;
/// Deeper than this, and past this many rules of a relation, estimates are guesses.
const MAX_DEPTH: usize = 10;
const SAMPLED_RULES: usize = 32;
/// What a goal that is the call itself is taken to give.
const OWN_ANSWERS: f64 = 2.0;

/// A goal's turn in a conjunction.
pub struct LiteralTurn<'a> {
    pub goal: &'a Subgoal,
    /// An `or` that runs early, for its values, without the tests that cannot run yet.
    /// It has another turn later.
    pub is_partial: bool,
    answers: f64,
}

#[derive(Default)]
pub struct Orderer {
    /// By relation and by which arguments have values.
    estimates: FxHashMap<(RelationId, Vec<bool>), f64>,
    depth: usize,
}

fn unbound(goal: &Subgoal, bound: &[bool]) -> Vec<ClauseVariable> {
    let mut found = Vec::new();
    goal.each_variable(&mut |variable| {
        if !bound[variable] && !found.contains(&variable) {
            found.push(variable);
        }
    });
    found
}

/// The answers of a goal about which only its number of open variables is known.
fn guess(open: usize) -> f64 {
    0.75 * 4f64.powi(open.min(16) as i32)
}

fn uses_rules(program: &Program, goal: &Subgoal) -> bool {
    let mut found = false;
    goal.each_relation(&mut |called| {
        found |= matches!(program.definition(called), RelationSource::Rules(_))
    });
    found
}

/// Tests run cheapest first. Those that need other worlds wait until nothing else is left.
fn test_rank(program: &Program, goal: &Subgoal) -> Option<u8> {
    let mut rank = 0;
    let mut uses_knowledge = false;
    goal.each_relation(&mut |relation| {
        let traits = program.traits(relation);
        let is_derived = matches!(program.definition(relation), RelationSource::Rules(_));
        uses_knowledge |= traits.uses_knowledge;
        rank = rank.max(1 + u8::from(traits.level > Level::Static) + 2 * u8::from(is_derived));
    });
    (!uses_knowledge).then_some(rank)
}

impl Orderer {
    /// Goals whose variables never get values are left out, which happens only in a partial `or`.
    /// `own` is a goal that is the call itself, as long as no more of its variables have values.
    pub fn order<'a>(
        &mut self,
        program: &Program,
        goals: &'a [Subgoal],
        bound: &[bool],
        own: Option<&Subgoal>,
    ) -> Vec<LiteralTurn<'a>> {
        let own = own.map(|goal| (goal, unbound(goal, bound)));
        let mut bound = bound.to_vec();
        let mut pending: Vec<&Subgoal> = goals.iter().collect();
        let mut turns = Vec::new();
        let test = |goal| LiteralTurn { goal, is_partial: false, answers: 0.7 };
        loop {
            let is_ready = |goal: &Subgoal| unbound(goal, &bound).is_empty();
            let ready =
                pending.extract_if(.., |goal| is_ready(goal) && test_rank(program, goal).is_some());
            let mut ready: Vec<_> = ready.collect();
            ready.sort_by_cached_key(|goal| test_rank(program, goal));
            turns.extend(ready.into_iter().map(test));
            let Some((mut place, mut turn)) = self.generator(program, &pending, &bound) else {
                turns.extend(pending.into_iter().filter(|goal| is_ready(goal)).map(test));
                return turns;
            };
            if let Some((own, open)) = &own
                && turn.answers > OWN_ANSWERS
                && (program.traits_of([turn.goal]).level == Level::Static
                    || uses_rules(program, turn.goal))
                && unbound(own, &bound) == *open
                && let Some(found) = pending.iter().position(|goal| goal == own)
            {
                (place, turn) = (
                    found,
                    LiteralTurn { goal: pending[found], is_partial: false, answers: OWN_ANSWERS },
                );
            }
            match turn.goal {
                Subgoal::Or { binds, .. } => {
                    binds.iter().for_each(|&variable| bound[variable] = true)
                }
                goal => goal.each_variable(&mut |variable| bound[variable] = true),
            }
            if !turn.is_partial {
                pending.remove(place);
            }
            turns.push(turn);
        }
    }

    /// The best goal that gives some variable a value.
    fn generator<'a>(
        &mut self,
        program: &Program,
        pending: &[&'a Subgoal],
        bound: &[bool],
    ) -> Option<(usize, LiteralTurn<'a>)> {
        let mut best = None;
        let mut to_beat = (true, f64::MAX);
        for (place, &goal) in pending.iter().enumerate() {
            let open = unbound(goal, bound);
            let (answers, is_partial) = match goal {
                Subgoal::Atom { relation, args }
                    if !open.is_empty() && !program.is_modality(*relation) =>
                {
                    (self.atom(program, *relation, args, bound, open.len()), false)
                }
                Subgoal::Or { branches, binds, .. } if open.iter().any(|v| binds.contains(v)) => {
                    let answers =
                        branches.iter().map(|branch| self.conjunction(program, branch, bound));
                    (answers.sum(), open.iter().any(|variable| !binds.contains(variable)))
                }
                _ => continue,
            };
            if best.is_none() || (is_partial, answers * AUTHOR_BIAS) < to_beat {
                best = Some((place, LiteralTurn { goal, is_partial, answers }));
                // Estimates for rules compound their errors. Acting on one that is too high means
                // trying every value and testing it, so such a goal keeps its place more easily.
                let doubt = if uses_rules(program, goal) { guess(open.len()) } else { f64::MAX };
                to_beat = (is_partial, answers.min(doubt));
            }
        }
        best
    }

    fn conjunction(&mut self, program: &Program, goals: &[Subgoal], bound: &[bool]) -> f64 {
        self.order(program, goals, bound, None).iter().map(|turn| turn.answers).product()
    }

    fn atom(
        &mut self,
        program: &Program,
        relation: RelationId,
        args: &[TermPattern],
        bound: &[bool],
        open: usize,
    ) -> f64 {
        let given: Vec<bool> = args.iter().map(|arg| arg.all_variables(&|v| bound[v])).collect();
        let guess = guess(open);
        let clauses = match program.definition(relation) {
            RelationSource::State | RelationSource::Knows(_) => return guess,
            RelationSource::Moves => return 1.5,
            RelationSource::Facts(facts) if facts.count == 0 => return 0.0,
            RelationSource::Facts(facts) => {
                let fixed = facts.variety().iter().zip(&given).filter(|(_, given)| **given);
                return (facts.count as f64
                    / fixed.map(|(&values, _)| values as f64).product::<f64>())
                .max(1.0);
            }
            RelationSource::Rules(clauses) => clauses,
        };
        let key = (relation, given);
        if let Some(&answers) = self.estimates.get(&key) {
            return answers;
        }
        if self.depth >= MAX_DEPTH {
            return guess;
        }
        // The guess stands in while a recursive relation is being estimated.
        self.estimates.insert(key.clone(), guess);
        self.depth += 1;
        let sample = &clauses[..clauses.len().min(SAMPLED_RULES)];
        let mut answers = 0.0;
        for clause in sample {
            let mut bound = vec![false; clause.variables];
            let mut chance = 1.0;
            for (arg, _) in clause.head.iter().zip(&key.1).filter(|(_, given)| **given) {
                arg.each_variable(&mut |variable| bound[variable] = true);
                if matches!(arg, TermPattern::Symbol(_)) {
                    chance *= 0.5;
                }
            }
            answers += chance * self.conjunction(program, &clause.body, &bound);
        }
        self.depth -= 1;
        let answers =
            (answers * clauses.len() as f64 / sample.len().max(1) as f64).clamp(1.0, 1e15);
        self.estimates.insert(key, answers);
        answers
    }
}
