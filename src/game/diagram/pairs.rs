//! Who cannot tell which histories apart, when no play is the actual one.
//!
//! No percept narrows the law then, so all that was ever observed must be kept. Most of it is single
//! variables, which are *seen*. Any other observation must have the same value in both histories of
//! a pair. What all knowers observe makes one such relation, and the rest of each one's another.

use fixedbitset::FixedBitSet;
use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::apply::charge;
use super::bdd::{Assignment, Bdd, Variable};
use super::image::Image;
use super::structure::{Structure, remembered};
use super::successor::{Observed, Settler, shared};
use crate::control::Control;
use crate::error::Result;
use crate::game::Role;

const FEWEST_TO_FACTOR: usize = 3;

pub struct Pairs {
    public: Recollection,
    /// By knower, beyond the public.
    private: Vec<Recollection>,
    /// Of groups that pool what they have observed.
    pooled: Mutex<FxHashMap<Vec<Role>, (FixedBitSet, Bdd)>>,
}

#[derive(Default)]
struct Recollection {
    seen: FixedBitSet,
    observations: Vec<Bdd>,
    /// How many of those have been asked for so far, and the pairs that agree on them.
    agreeing: Mutex<Option<(usize, Bdd)>>,
}

impl Pairs {
    pub fn new(knowers: usize) -> Pairs {
        let private = (0..knowers).map(|_| Recollection::default()).collect();
        Pairs { public: Recollection::default(), private, pooled: Mutex::default() }
    }

    /// The pairs of the structure `after`, given what each knower observed on the way there.
    pub fn after(&self, after: &Structure, made: &[Observed], control: &Control) -> Result<Pairs> {
        let (engine, step) = (&after.vocabulary.engine, after.last_step());
        let mut settler = Settler::of(after)?;
        let mut settle = |set: &Bdd| {
            // A set and its complement tell the same.
            settler.settle(set).map(|set| set.is(!set.holds_at(&Assignment::new())))
        };
        let mut choices = Vec::new();
        for choice in step.choices.iter().filter(|it| !it.variables.is_empty()) {
            let moves = choice.does.iter().map(|(_, does)| settle(does));
            choices.push((moves.collect::<Result<FxHashSet<_>>>()?, &choice.variables));
        }
        let mut lists = Vec::new();
        for observed in made {
            charge(control)?;
            let sets = observed.sets().map(|set| settle(&set.lower));
            let mut sets = sets.collect::<Result<Vec<_>>>()?;
            let own: FxHashSet<_> = sets.iter().cloned().collect();
            // Whoever can tell a role's moves apart has seen the variables that encode them.
            for (moves, variables) in &choices {
                let mut unseen = moves.iter().filter(|it| !it.is_constant() && !own.contains(it));
                if engine.has_perfect_information
                    || unseen.nth(usize::from(moves.len() > 2)).is_none()
                {
                    sets.retain(|it| !moves.contains(it));
                    for &variable in variables.iter().filter(|it| after.free.contains(it)) {
                        sets.push(after.space().literal((variable, true))?);
                    }
                }
            }
            lists.push(sets);
        }
        let public = shared(lists.iter().cloned());
        let is_public: FxHashSet<_> = public.iter().cloned().collect();
        let public = self.public.with(public, &FixedBitSet::new(), &mut settle)?;
        let mut private = Vec::new();
        for (earlier, mut sets) in self.private.iter().zip(lists) {
            charge(control)?;
            sets.retain(|it| !is_public.contains(it));
            private.push(earlier.with(sets, &public.seen, &mut settle)?);
        }
        Ok(Pairs { public, private, pooled: Mutex::default() })
    }

    /// The histories that none of the roles can tell from some member of a set. Outside the law the
    /// result means nothing.
    pub fn possible(&self, within: &Structure, roles: &[Role], set: &Bdd) -> Result<Bdd> {
        if !within.law.meets(set) {
            return Ok(Bdd::False);
        }
        if within.law.is_within(set) {
            return Ok(Bdd::True);
        }
        let (seen, private) = self.pool(within, roles)?;
        let relations = [&self.public.relation(within)?, &private];
        // Members need no search, but leaving them out pays only where a relation makes it costly.
        let asked = if relations == [&Bdd::True; 2] { Bdd::True } else { set.not() };
        let image = Image { relations, seen: &seen, of: [set, &within.law], asked: &asked };
        image.compute(within.space())?.or(&asked.not())
    }

    fn pool(&self, within: &Structure, roles: &[Role]) -> Result<(FixedBitSet, Bdd)> {
        remembered(&self.pooled, roles.to_vec(), || {
            let (mut seen, mut relations) = (self.public.seen.clone(), Vec::new());
            for role in roles {
                let knower = within.vocabulary.engine.knowers.binary_search(role);
                let recollection = &self.private[knower.expect("the role is a knower")];
                seen.union_with(&recollection.seen);
                relations.push(recollection.relation(within)?);
            }
            Ok((seen, Bdd::intersection(relations)?))
        })
    }
}

impl Recollection {
    /// A step later, with new observations. `also_seen` are variables that its holder sees anyway.
    fn with(
        &self,
        new: Vec<Bdd>,
        also_seen: &FixedBitSet,
        mut settle: impl FnMut(&Bdd) -> Result<Bdd>,
    ) -> Result<Recollection> {
        let mut observations = Vec::new();
        for earlier in &self.observations {
            observations.extend(Some(settle(earlier)?).filter(|it| !it.is_constant()));
        }
        let agreeing = self.agreeing.lock().clone().filter(|_| observations == self.observations);
        let (mut seen, mut distinct) =
            (self.seen.clone(), FxHashSet::from_iter(observations.clone()));
        let new = new.into_iter().filter(|it| distinct.insert(it.clone()));
        let new: Vec<_> = new.map(|it| (it.support(), it)).collect();
        for (support, _) in new.iter().filter(|(support, _)| support.count_ones(..) == 1) {
            seen.union_with(support);
        }
        let is_hidden = |variable| !seen.contains(variable) && !also_seen.contains(variable);
        let new = new.into_iter().filter(|(support, _)| support.ones().any(is_hidden));
        observations.extend(new.map(|(_, observation)| observation));
        Ok(Recollection { seen, observations, agreeing: Mutex::new(agreeing) })
    }

    fn relation(&self, within: &Structure) -> Result<Bdd> {
        let mut agreeing = self.agreeing.lock();
        let (done, earlier) = agreeing.clone().unwrap_or((0, Bdd::True));
        let relation = earlier.and(&agreeing_on(&self.observations[done..], within)?)?;
        *agreeing = Some((self.observations.len(), relation.clone()));
        Ok(relation)
    }
}

/// The pairs that agree on some observations.
fn agreeing_on(observations: &[Bdd], within: &Structure) -> Result<Bdd> {
    let agree = |it: &Bdd| it.equals(&it.of_twins()?);
    let on_all = |all: &[Bdd]| Bdd::intersection(all.iter().map(agree).collect::<Result<_>>()?);
    if observations.len() < FEWEST_TO_FACTOR {
        return on_all(observations);
    }
    // Often each tells one variable, under a condition that they share, as when all who know step
    // forward. That condition, which may be large, is then compared once and not for each.
    let any = Bdd::union(observations.to_vec())?;
    let (told, mut variables) = (any.and(&within.law)?, Vec::new());
    for observation in observations {
        match variable_told(observation, &told, within)? {
            Some(variable) => variables.push(variable),
            None => return on_all(observations),
        }
    }
    agree(&any)?.and(&any.implies(&on_all(&variables)?)?)
}

/// A variable or its negation that equals an observation in some histories. Each wrong guess gives
/// histories that rule out others.
fn variable_told(observation: &Bdd, histories: &Bdd, within: &Structure) -> Result<Option<Bdd>> {
    let support: Assignment = observation.support().ones().map(|it| it as Variable).collect();
    let mut guesses: Vec<_> = support.iter().flat_map(|&it| [(it, false), (it, true)]).collect();
    while let Some(&guess) = guesses.last() {
        let literal = within.space().literal(guess)?;
        let wrong = histories.without(&observation.equals(&literal)?)?;
        for near in [&Assignment::new(), &support] {
            let Some(point) = wrong.member_near(near) else { return Ok(Some(literal)) };
            let holds = observation.holds_at(&point);
            guesses.retain(|(it, value)| (point.contains(it) == *value) == holds);
        }
    }
    Ok(None)
}
