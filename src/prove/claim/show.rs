//! Finds a shortest play that shows why a claim holds at the start, or fails.
//!
//! It is surely a shortest one if there would be none shorter even if all that may hold did.

use super::Subclaim;
use super::evaluate::{Bound, Evaluation, Valuation};
use crate::error::Result;
use crate::game::JointMove;
use crate::prove::{Arena, Witness};
use crate::syntax::Expr;

impl<A: Arena> Evaluation<'_, A> {
    /// Nothing if no one play shows it.
    pub fn show(
        &mut self,
        clause: &Subclaim,
        values: &Valuation,
        holds: bool,
    ) -> Result<Option<Witness>> {
        let mut shown = Vec::new();
        match (clause, holds) {
            (Subclaim::Not(inner), _) => return self.show(inner, values, !holds),
            (Subclaim::Possibly { aim, typed }, true) => {
                shown.extend(self.way_to(aim, typed, values)?)
            }
            (Subclaim::Until { meanwhile, aim, typed }, false) => {
                let mut escape = |bound: Bound| self.escape(meanwhile, aim, values, bound);
                let (sure, least) = (escape(Bound::Sure)?, escape(Bound::Maybe)?);
                shown.extend(sure.map(|(moves, repeats)| Witness {
                    is_shortest: least.is_none_or(|least| moves.len() <= least.0.len()),
                    repeats,
                    ..Witness::new(moves, self.filled(typed, values), false)
                }));
            }
            (Subclaim::Or(branches), true) => {
                for branch in branches {
                    if !self.at_start(branch, values, Bound::Sure)?.is_empty() {
                        shown.extend(self.show(branch, values, true)?);
                    }
                }
            }
            (Subclaim::And(parts), true) => {
                for values in self.at_start(clause, values, Bound::Sure)? {
                    shown.extend(self.only_play(parts, &values, true)?);
                }
            }
            (Subclaim::Or(branches), false) => return self.only_play(branches, values, false),
            (Subclaim::And(parts), false) => {
                let mut values = values.clone();
                for part in parts {
                    match <[_; 1]>::try_from(self.at_start(part, &values, Bound::Maybe)?) {
                        Ok([only]) => values = only,
                        Err(none) if none.is_empty() => {
                            shown.extend(self.show(part, &values, false)?)
                        }
                        Err(_) => break,
                    }
                }
            }
            _ => {}
        }
        let shortest = shown.into_iter().min_by_key(|it| (it.moves.len(), !it.is_shortest));
        // Another part, or other values, may turn out to have a shorter one.
        let has_rivals = matches!(clause, Subclaim::And(_) | Subclaim::Or(_));
        let unseen =
            if has_rivals && shortest.is_some() { self.steps_unseen()? } else { usize::MAX };
        Ok(shortest
            .map(|it| Witness { is_shortest: it.is_shortest && it.moves.len() <= unseen, ..it }))
    }

    /// Where all parts are needed, one play shows the whole only if just one of them needs a play.
    fn only_play(
        &mut self,
        parts: &[Subclaim],
        values: &Valuation,
        holds: bool,
    ) -> Result<Option<Witness>> {
        let shown = parts.iter().map(|part| self.show(part, values, holds));
        let shown: Vec<Witness> = shown.filter_map(Result::transpose).collect::<Result<_>>()?;
        Ok(<[_; 1]>::try_from(shown).ok().map(|[only]| only))
    }

    fn nearest(&mut self, set: &A::Set) -> Result<Option<Vec<JointMove>>> {
        self.arena.play(&self.arena.all(), set, self.control)
    }

    /// The fewest steps of a play that goes past the frontier.
    fn steps_unseen(&mut self) -> Result<usize> {
        Ok(self.nearest(&self.frontier.clone())?.map_or(usize::MAX, |play| play.len() + 1))
    }

    fn way_to(
        &mut self,
        aim: &Subclaim,
        typed: &Expr,
        values: &Valuation,
    ) -> Result<Option<Witness>> {
        let reads_moves = aim.reads_moves();
        let mut plays = Vec::new();
        if reads_moves {
            let mut parts = [aim].into_iter().chain(aim.parts());
            let part = parts.find(|it| matches!(it, Subclaim::Plain(plain) if plain.reads_moves));
            let formula = &part.expect("one plain part reads the move").own()[0];
            for (values, set) in self.rows(aim, values, Bound::Sure, false)? {
                if let Some(mut play) = self.nearest(&set)? {
                    let formula = self.filled(formula, &values);
                    play.extend(self.arena.last_move(&play, &formula, self.control)?);
                    plays.push(play);
                }
            }
        } else {
            let set = self.somewhere(aim, values, Bound::Sure, false)?;
            plays.extend(self.nearest(&set)?);
        }
        let Some(moves) = plays.into_iter().min_by_key(Vec::len) else { return Ok(None) };
        let (sure, maybe) = (
            self.somewhere(aim, values, Bound::Sure, false)?,
            self.somewhere(aim, values, Bound::Maybe, false)?,
        );
        let doubtful = self.nearest(&self.arena.without(&maybe, &sure)?)?;
        let least = doubtful.map_or(usize::MAX, |play| play.len() + usize::from(reads_moves));
        let is_shortest = moves.len() <= least.min(self.steps_unseen()?);
        Ok(Some(Witness {
            is_shortest,
            ..Witness::new(moves, self.filled(typed, values), reads_moves)
        }))
    }

    /// A shortest play that refutes an `until`, with the step that it repeats if it goes on for ever.
    /// Of one that only may, just the length is of use.
    fn escape(
        &mut self,
        meanwhile: &Subclaim,
        aim: &Subclaim,
        values: &Valuation,
        bound: Bound,
    ) -> Result<Option<(Vec<JointMove>, Option<usize>)>> {
        let (all, control) = (self.arena.all(), self.control);
        let met = self.somewhere(aim, values, bound.other(), false)?;
        let held = self.somewhere(meanwhile, values, bound.other(), false)?;
        let through = self.arena.without(&all, &met)?;
        let goes_on = self.arena.without(&held, &self.arena.ends())?;
        let ended = self.arena.play(&through, &self.arena.without(&through, &goes_on)?, control)?;
        let mut plays: Vec<_> = ended.into_iter().map(|moves| (moves, None)).collect();
        plays.extend(self.arena.lasso(&through, control)?.map(|it| (it.moves, Some(it.entry))));
        if bound == Bound::Maybe {
            let unseen =
                self.arena.play(&through, &self.arena.and(&through, &self.frontier)?, control)?;
            plays.extend(unseen.map(|moves| ([moves, vec![Vec::new()]].concat(), None)));
        }
        Ok(plays.into_iter().min_by_key(|play| play.0.len()))
    }
}
