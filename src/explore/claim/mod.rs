//! Answers whatever a user typed at a position, be it a plain formula or a claim about all plays.

mod knowers;
#[cfg(test)]
mod tests;
mod why;

pub use self::why::why;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::explain;
use crate::game::{JointMove, Position, Role, Term, brief};
use crate::prove::{self, Claim, ClaimCase, Ruling, SearchLimits, Witness};
use crate::syntax::unify::all_of;
use crate::syntax::{Expr, Keyword};
use crate::wording::counted;

/// What became of a formula at one position.
#[derive(Clone)]
pub struct Judgement {
    pub at: Position,
    /// The joint move that `does` reads; empty if none was given.
    does: JointMove,
    /// In the game's spelling, with its operators marked.
    pub formula: Expr,
    /// The instances that hold, in order.
    pub instances: Vec<Expr>,
    pub ruling: Ruling,
}

/// Fails if the formula has no meaning. A claim that is out of reach is undecided, not a failure.
pub fn judge(
    at: &Position,
    does: &[Term],
    formula: &Expr,
    limits: &SearchLimits,
    control: &Control,
) -> Result<Judgement> {
    let formula = explain::typed(at.game(), formula)?;
    let judgement = Judgement::open(at, does, formula);
    if !judgement.formula.is_claim() {
        let instances = explain::answer(at, does, &judgement.formula, control)?;
        return Ok(judgement.plainly(instances));
    }
    let claim = Claim::new(at.game(), &judgement.formula)?;
    if let Some(plain) = claim.as_formula() {
        let answers = at.probe(&explain::joint_move(at, does), control).ask(plain)?;
        let mut instances = answers.instances(&judgement.formula, at.game());
        instances.dedup();
        return Ok(judgement.plainly(instances));
    }
    let cases = vec![ClaimCase::new(claim.clone())];
    let ruling = prove::decide(at, cases, limits, control, &mut |_, _| {})?.remove(0);
    Ok(judgement.ruled(&claim, ruling))
}

/// Judges claims that are expected to hold, and hands over each with its index once it is settled.
/// Those of one position share their searches. Fails only for a cause that concerns them all.
pub fn judge_expected(
    claims: &[(Position, Expr)],
    limits: &SearchLimits,
    control: &Control,
    settled: &mut dyn FnMut(usize, Result<Judgement>),
) -> Result<()> {
    let mut open = Vec::new();
    for (index, (at, formula)) in claims.iter().enumerate() {
        let typed = explain::typed(at.game(), formula);
        match typed.and_then(|it| Ok((Claim::new(at.game(), &it)?, it))) {
            Ok((claim, formula)) => open.push((index, claim, Judgement::open(at, &[], formula))),
            Err(error) if error.is_unanswerable() => settled(index, Err(error)),
            Err(error) => return Err(error),
        }
    }
    while let Some((.., first)) = open.first() {
        let history = first.at.history();
        let batch: Vec<_> = open.extract_if(.., |it| it.2.at.history() == history).collect();
        judge_together(&batch, limits, control, settled)?;
    }
    Ok(())
}

fn judge_together(
    batch: &[(usize, Claim, Judgement)],
    limits: &SearchLimits,
    control: &Control,
    settled: &mut dyn FnMut(usize, Result<Judgement>),
) -> Result<()> {
    let cases = batch.iter().map(|it| ClaimCase::new(it.1.clone()).expecting(true)).collect();
    let mut is_open = vec![true; batch.len()];
    let decided = prove::decide(&batch[0].2.at, cases, limits, control, &mut |place, ruling| {
        let (index, claim, judgement) = &batch[place];
        if control.check().is_ok() {
            is_open[place] = false;
            settled(*index, Ok(judgement.clone().ruled(claim, ruling.clone())));
        }
    });
    match (decided, batch) {
        (Err(error), _) if !error.is_unanswerable() => return Err(error),
        (Err(error), [(index, ..)]) if is_open[0] => settled(*index, Err(error)),
        // One claim must not take the verdicts of the others with it.
        (Err(_), _) => {
            for (one, _) in batch.chunks(1).zip(is_open).filter(|(_, is_open)| *is_open) {
                judge_together(one, limits, control, settled)?;
            }
        }
        (Ok(_), _) => {}
    }
    control.check()
}

/// Whether a formula holds; for a `knower`, nothing if it cannot tell. An undecided claim fails
/// with the limit that it reached.
pub fn verdict(
    at: &Position,
    knower: Option<Role>,
    formula: &Expr,
    control: &Control,
) -> Result<Option<bool>> {
    let (formula, limits) = (explain::typed(at.game(), formula)?, SearchLimits::default());
    let holds = |formula: Expr| judge(at, &[], &formula, &limits, control)?.decided();
    match knower {
        None if formula.is_claim() => holds(formula).map(Some),
        None => at.probe(&[], control).holds(&formula).map(Some),
        Some(role) if !formula.is_claim() => explain::as_role::verdict(at, role, &formula, control),
        Some(role) => {
            // Under `not`, the variables are local, so that the role need not know their values.
            let fails = Keyword::Not.apply(vec![Keyword::And.apply(vec![formula, all_of(&[])])]);
            let knows = |it| holds(Keyword::Knows.apply(vec![at.game().role_expr(role), it]));
            if knows(fails.clone())? {
                return Ok(Some(false));
            }
            Ok(knows(Keyword::Not.apply(vec![fails]))?.then_some(true))
        }
    }
}

impl Judgement {
    fn open(at: &Position, does: &[Term], formula: Expr) -> Judgement {
        let (instances, ruling) = Default::default();
        Judgement { at: at.clone(), does: does.to_vec(), formula, instances, ruling }
    }

    fn plainly(self, instances: Vec<Expr>) -> Judgement {
        let ruling = Ruling { holds: Some(!instances.is_empty()), ..Ruling::default() };
        Judgement { instances, ruling, ..self }
    }

    fn ruled(self, claim: &Claim, ruling: Ruling) -> Judgement {
        let column = |name| claim.variables().iter().position(|&it| it == name);
        let instance = |row: &Vec<Term>| {
            self.formula.substitute(&|name| Some(self.at.game().expr(*row.get(column(name)?)?)))
        };
        Judgement { instances: ruling.instances.iter().map(instance).collect(), ruling, ..self }
    }

    /// Nothing if it is undecided.
    pub fn holds(&self) -> Option<bool> {
        self.ruling.holds
    }

    /// The verdict, or else how far the proof got and which flag goes further.
    pub fn decided(&self) -> Result<bool> {
        self.holds().ok_or_else(|| match self.ruling.limit() {
            _ if self.ruling.is_cancelled() => Error::Cancelled,
            Some(limit) => limit,
            None => Error::Bug("a claim is undecided though no limit was reached".into()),
        })
    }

    /// The one play that shows the verdict, if there is such.
    pub fn witness(&self) -> Option<&Witness> {
        self.ruling.witness.as_ref()
    }

    /// What that play is, such as "a shortest play that breaks it has 3 steps".
    pub fn evidence(&self) -> Option<String> {
        let Witness { moves, is_shortest, repeats, .. } = self.witness()?;
        let (play, steps) =
            (if *is_shortest { "a shortest play" } else { "a play" }, counted(moves.len(), "step"));
        let verb = if self.holds()? { "shows" } else { "breaks" };
        Some(match repeats {
            Some(0) => format!(
                "{play} that {verb} it is back at the start after {steps}, and can go on for ever"
            ),
            Some(step) => format!(
                "{play} that {verb} it is back at step {step} after {steps}, and can go on for ever"
            ),
            None if moves.is_empty() => format!("the start already {verb} it"),
            None => format!("{play} that {verb} it has {steps}"),
        })
    }

    /// For a true `canForce`, such as "ann plays (below 4) now".
    pub fn advice(&self) -> Option<String> {
        let (game, (role, chosen)) = (self.at.game(), self.ruling.first_move?);
        Some(format!("{} plays {} now", game.show_role(role), game.show(chosen)))
    }

    /// Where the play that shows the verdict is judged, and the joint move that is read there.
    pub fn scene(&self, control: &Control) -> Result<Option<(Position, JointMove)>> {
        let Some(Witness { moves, reads_moves, .. }) = self.witness() else { return Ok(None) };
        let (earlier, last) = moves.split_at(moves.len() - usize::from(*reads_moves));
        Ok(Some((self.at.switch_to(earlier, control)?, last.concat())))
    }

    /// The position and the plain formula on which the verdict turns, as far as there is one.
    pub fn crux(&self, control: &Control) -> Result<(Position, Option<Expr>)> {
        let at = self.scene(control)?.map_or_else(|| self.at.clone(), |(at, _)| at);
        let formula = self.witness().map_or(&self.formula, |witness| &witness.formula);
        let plain = match formula.is_claim() {
            true => Claim::new(at.game(), formula).ok().and_then(|it| it.as_formula().cloned()),
            false => Some(formula.clone()),
        };
        Ok((at, plain))
    }

    fn shown(&self, formula: &Expr) -> String {
        brief::expr(self.at.game(), formula)
    }
}
