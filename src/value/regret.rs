//! Finds an equilibrium by counterfactual regret minimisation, in which the players update in turn.
//!
//! Two kinds race, each on a core: the discounted (Brown and Sandholm, "Solving imperfect-information
//! games via discounted regret minimization", 2019), which is the faster in poker, and the predictive
//! (Farina, Kroer and Sandholm, "Faster game solving via predictive Blackwell approachability",
//! 2021), which is in most other games. They are compared after fixed numbers of iterations, so the
//! result does not depend on the threads.

use parking_lot::Mutex;

use super::mean;
use super::sequence_form::{
    PARALLEL_SIZE, PlayerForm, Profile, SequenceForm, dot, highest, is_as_good, normalise, sweep,
};
use crate::control::Control;
use crate::error::Result;
use crate::game::parallel;

/// How often a player is taken to slip, where that is the only way to get somewhere.
const TREMBLE: f64 = 1e-10;
/// Shares below these are what is left of the first iterations, unless the gains say otherwise.
const NOISE: [f64; 3] = [1e-2, 1e-3, 1e-5];

struct Learner<'a> {
    form: &'a SequenceForm,
    is_predictive: bool,
    iterations: u64,
    regrets: Profile,
    behaviours: Profile,
    plans: Profile,
    /// The sum of the plans, each times the square of its iteration.
    totals: Profile,
    earnings: Vec<f64>,
    predictions: Vec<f64>,
}

/// Behaviours with their gains.
pub struct Solution {
    pub behaviours: Profile,
    pub gains: Vec<f64>,
}

impl Solution {
    fn of(form: &SequenceForm, behaviours: Profile) -> Solution {
        Solution { gains: form.gains(&behaviours), behaviours }
    }

    fn better(self, other: Solution) -> Solution {
        if mean(&other.gains) < mean(&self.gains) { other } else { self }
    }
}

/// Behaviours whose mean gain is at most `within`, or else the best that so many iterations found.
pub fn solve(
    form: &SequenceForm,
    within: f64,
    most_iterations: u64,
    control: &Control,
) -> Result<Solution> {
    let mut best = Solution::of(form, form.players.iter().map(PlayerForm::uniform).collect());
    if form.players.iter().filter(|it| !it.decisions.is_empty()).count() < 2 {
        return Ok(Solution::of(form, with_responses(form, best.behaviours, |_, _| true)));
    }
    let learners = [false, true].map(|it| Mutex::new(Learner::new(form, it, &best.behaviours)));
    let per_thread = if form.size() < PARALLEL_SIZE { usize::MAX } else { 1 };
    let mut done = 0;
    while mean(&best.gains) > within && done < most_iterations {
        done += (done / 8).max(8);
        let found = parallel::map(learners.len(), per_thread, |learner| {
            let mut learner = learners[learner].lock();
            while learner.iterations < done {
                control.check()?;
                learner.iterate();
            }
            Ok(learner.solution())
        })?;
        best = found.into_iter().fold(best, Solution::better);
        control.report("iterations", done, None);
    }
    Ok(tidied(form, best, within))
}

impl<'a> Learner<'a> {
    fn new(form: &'a SequenceForm, is_predictive: bool, first: &Profile) -> Learner<'a> {
        Learner {
            form,
            is_predictive,
            iterations: 0,
            regrets: form.filled(0.0),
            plans: form.plans(first),
            behaviours: first.clone(),
            totals: form.filled(0.0),
            earnings: Vec::new(),
            predictions: Vec::new(),
        }
    }

    fn iterate(&mut self) {
        self.iterations += 1;
        let weight = (self.iterations as f64).powi(2);
        for (player, form) in self.form.players.iter().enumerate() {
            self.earnings.resize(form.sequence_count(), 0.0);
            self.form.fill_earnings(player, &self.plans, &mut self.earnings);
            if self.is_predictive {
                self.predict(player)
            } else {
                self.discount(player)
            }
            form.fill_plan(&self.behaviours[player], &mut self.plans[player]);
            let totals = self.totals[player].iter_mut().zip(&self.plans[player]);
            totals.for_each(|(total, plan)| *total += weight * plan);
        }
    }

    fn discount(&mut self, player: usize) {
        let age = self.iterations as f64 * (self.iterations as f64).sqrt();
        let (kept, earnings) = (age / (age + 1.0), &mut self.earnings[..]);
        let (regrets, behaviour) =
            (&mut self.regrets[player][..], &mut self.behaviours[player][..]);
        sweep(
            self.form.players[player].decisions.iter().rev(),
            #[inline(always)]
            |parent, own| {
                let shares = &mut behaviour[own.clone()];
                let expected = dot(shares, &earnings[own.clone()]);
                let moves = regrets[own.clone()].iter_mut().zip(&earnings[own]);
                for ((regret, earning), share) in moves.zip(&mut *shares) {
                    let sum = *regret + earning - expected;
                    // Halving without end would reach the numbers that processors are slow at.
                    *regret = if sum > 0.0 { sum * kept } else { (sum * 0.5).min(-1e-100) };
                    *share = regret.max(0.0);
                }
                normalise(shares);
                earnings[parent] += expected;
            },
        );
    }

    /// Takes the next earnings to be like the last, with the new shares at the later decisions.
    fn predict(&mut self, player: usize) {
        self.predictions.clone_from(&self.earnings);
        let (earnings, predictions) = (&mut self.earnings[..], &mut self.predictions[..]);
        let (regrets, behaviour) =
            (&mut self.regrets[player][..], &mut self.behaviours[player][..]);
        sweep(
            self.form.players[player].decisions.iter().rev(),
            #[inline(always)]
            |parent, own| {
                let shares = &mut behaviour[own.clone()];
                let (earned, predicted) = (&earnings[own.clone()], &predictions[own.clone()]);
                let (expected, foreseen) = (dot(shares, earned), dot(shares, predicted));
                let moves = regrets[own].iter_mut().zip(earned.iter().zip(predicted));
                for ((regret, (earning, prediction)), share) in moves.zip(&mut *shares) {
                    *regret = (*regret + earning - expected).max(0.0);
                    *share = (*regret + prediction - foreseen).max(0.0);
                }
                normalise(shares);
                predictions[parent] += dot(shares, predicted);
                earnings[parent] += expected;
            },
        );
    }

    /// The better of the mean play and the latest. Only the mean is sure to converge.
    fn solution(&self) -> Solution {
        let mut mean = self.totals.clone();
        for (form, shares) in self.form.players.iter().zip(&mut mean) {
            form.decisions.iter().for_each(|it| normalise(&mut shares[it.sequences()]));
        }
        Solution::of(self.form, mean).better(Solution::of(self.form, self.behaviours.clone()))
    }
}

/// The plans of players who slip now and then, so that every history has some weight.
pub fn trembling(form: &SequenceForm, behaviours: &Profile) -> Profile {
    let tremble = |shares: &Vec<f64>| shares.iter().map(|share| share.max(TREMBLE)).collect();
    let mut plans = form.plans(&behaviours.iter().map(tremble).collect());
    // After many slips, the product of all players' plans must still be above zero.
    let least = 1e-280_f64.powf(1.0 / plans.len() as f64);
    plans.iter_mut().flatten().for_each(|plan| *plan = plan.max(least));
    plans
}

/// Puts a best response to trembling players at the decisions that `replaces` picks. It is told
/// whether the player's own moves lead there, and whether the others' leave anything to be won.
fn with_responses(
    form: &SequenceForm,
    mut behaviours: Profile,
    replaces: impl Fn(bool, bool) -> bool,
) -> Profile {
    let (plans, trembling) = (form.plans(&behaviours), trembling(form, &behaviours));
    for (player, own) in form.players.iter().enumerate() {
        let [mut stakes, mut worths] = [&plans, &trembling].map(|it| form.earnings(player, it));
        own.respond(&mut stakes);
        own.respond(&mut worths);
        for decision in &own.decisions {
            let (moves, is_reached) =
                (decision.sequences(), plans[player][decision.parent as usize] > 0.0);
            if replaces(is_reached, stakes[moves.clone()].iter().any(|&it| it != 0.0)) {
                let (shares, worths) = (&mut behaviours[player][moves.clone()], &worths[moves]);
                let best = highest(worths);
                shares
                    .iter_mut()
                    .zip(worths)
                    .for_each(|(it, &worth)| *it = is_as_good(worth, best).into());
                normalise(shares);
            }
        }
    }
    behaviours
}

/// Drops the tiny shares, and plays sensibly where nobody ever gets, as far as the gains allow.
/// An equilibrium may rest on a tiny share, or on a threat that it never has to carry out.
fn tidied(form: &SequenceForm, mut found: Solution, within: f64) -> Solution {
    let allowed = within.max(mean(&found.gains));
    let checked =
        |it: Profile| Some(Solution::of(form, it)).filter(|it| mean(&it.gains) <= allowed);
    let without = |noise: f64| {
        let mut behaviours = found.behaviours.clone();
        for (form, shares) in form.players.iter().zip(&mut behaviours) {
            for decision in &form.decisions {
                let shares = &mut shares[decision.sequences()];
                let least = noise * highest(shares);
                shares.iter_mut().filter(|share| **share < least).for_each(|share| *share = 0.0);
                normalise(shares);
            }
        }
        checked(behaviours)
    };
    if let Some(cleaner) = NOISE.into_iter().find_map(without) {
        found = cleaner;
    }
    let responding = |replaces: fn(bool, bool) -> bool| {
        checked(with_responses(form, found.behaviours.clone(), replaces))
    };
    let sensible = responding(|is_reached, matters| !is_reached || !matters);
    sensible.or_else(|| responding(|is_reached, _| !is_reached)).unwrap_or(found)
}
