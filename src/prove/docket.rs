//! Decides claims. Those that are put together share their searches.

use super::{
    Aim, Arena, Claim, Coverage, Discovery, Objective, Question, Ruling, Scout, SearchLimits,
    Sighting, Tracking, Witness, drive,
};
use crate::control::Control;
use crate::error::Result;
use crate::game::{Game, JointMove, Position};
use crate::syntax::Expr;

/// So many random plays that do not confirm are tried, each at the cost of a replay.
const MOST_REFUTED: usize = 200;

/// A claim to be decided.
#[derive(Debug, Clone)]
pub struct ClaimCase {
    claim: Claim,
    expected: Option<bool>,
    ruling: Ruling,
    is_open: bool,
}

impl ClaimCase {
    pub fn new(claim: Claim) -> ClaimCase {
        ClaimCase { claim, expected: None, ruling: Ruling::default(), is_open: true }
    }

    /// If this is the answer, no time is spent on a shortest play for it or on all instances.
    pub fn expecting(self, holds: bool) -> ClaimCase {
        ClaimCase { expected: Some(holds), ..self }
    }
}

/// One ruling per case, at a position. `settled` hears of each as soon as it is final, with the
/// case's place. If it is cancelled, the open ones say how far it came.
pub fn decide(
    position: &Position,
    cases: Vec<ClaimCase>,
    limits: &SearchLimits,
    control: &Control,
    settled: &mut dyn FnMut(usize, &Ruling),
) -> Result<Vec<Ruling>> {
    let mut docket = Docket::new(position.game(), cases);
    docket.settled = Some(settled);
    for place in 0..docket.cases.len() {
        let ClaimCase { claim, ruling, .. } = &mut docket.cases[place];
        let Some(formula) = claim.as_formula() else { continue };
        let answers = position.probe(&[], control).ask(formula)?;
        let column = |name| answers.variables.iter().position(|it| it == name);
        let columns: Vec<usize> = claim.variables().iter().filter_map(column).collect();
        let row = |row: &Vec<_>| columns.iter().map(|&column| row[column]).collect();
        ruling.instances = answers.rows.iter().map(row).collect();
        position.game().sort_rows(&mut ruling.instances);
        ruling.instances.dedup();
        ruling.holds = Some(!ruling.instances.is_empty());
        docket.close(place);
    }
    let objective = Objective { start: position.history(), is_claim: true, ..Objective::default() };
    docket.run(objective, limits, control)
}

/// Replays a random play, and says whether it shows what is sought.
type Confirmation<'a> = &'a mut dyn FnMut(&[JointMove]) -> Result<bool>;
type Listener<'a> = &'a mut dyn FnMut(usize, &Ruling);

/// Some cases, as one question to the driver.
pub struct Docket<'a> {
    game: &'a Game,
    cases: Vec<ClaimCase>,
    settled: Option<Listener<'a>>,
    /// The cases that are the scout's first aims.
    targets: Vec<usize>,
    /// Further formulas to steer towards, each with whether it held in a random play.
    pub guides: Vec<(Expr, bool)>,
    pub confirm: Option<Confirmation<'a>>,
    refuted: usize,
}

impl<'a> Docket<'a> {
    pub fn new(game: &'a Game, cases: Vec<ClaimCase>) -> Docket<'a> {
        let (settled, targets, guides, confirm, refuted) = Default::default();
        Docket { game, cases, settled, targets, guides, confirm, refuted }
    }

    pub fn run(
        &mut self,
        mut objective: Objective,
        limits: &SearchLimits,
        control: &Control,
    ) -> Result<Vec<Ruling>> {
        for (place, case) in self.cases.iter().enumerate().filter(|it| it.1.is_open) {
            if let Some((formula, ..)) = case.claim.target() {
                self.targets.push(place);
                objective.aims.push(Aim { formula: formula.clone(), is_target: true });
                objective.tracking.knowers.extend(&case.claim.tracking().knowers);
            }
        }
        let guides = self.guides.iter().map(|it| Aim { formula: it.0.clone(), is_target: false });
        objective.aims.extend(guides);
        let sampling = drive(self.game, self, objective, limits, control)?;
        for place in 0..self.cases.len() {
            if self.cases[place].is_open {
                self.cases[place].ruling.finish(&sampling);
                self.close(place);
            }
        }
        Ok(self.cases.iter().map(|case| case.ruling.clone()).collect())
    }

    fn close(&mut self, place: usize) {
        self.cases[place].is_open = false;
        if let Some(settled) = &mut self.settled {
            settled(place, &self.cases[place].ruling);
        }
    }

    /// Takes a play that reaches a case's target, but was not found among the positions of an engine.
    fn accept(&mut self, place: usize, moves: Vec<JointMove>) -> Result<()> {
        let ClaimCase { claim, ruling, .. } = &mut self.cases[place];
        let (formula, typed, holds) = claim.target().expect("only a target is reached");
        ruling.witness = Some(Witness::new(moves, typed.clone(), self.game.needs_moves(formula)?));
        (ruling.holds, ruling.instances) = (Some(holds), vec![Vec::new(); holds.into()]);
        self.close_if_shortest(place);
        Ok(())
    }

    fn close_if_shortest(&mut self, place: usize) {
        let ClaimCase { claim, ruling, expected, .. } = &mut self.cases[place];
        if let Some(witness) = ruling.witness.as_mut().filter(|_| claim.target().is_some()) {
            witness.is_shortest = ruling.coverage.has_all_before(witness.moves.len());
            if witness.is_shortest || ruling.holds == *expected {
                self.close(place);
            }
        }
    }

    fn confirms(&mut self, play: &[JointMove]) -> Result<bool> {
        self.confirm.as_mut().map_or(Ok(true), |confirm| confirm(play))
    }
}

impl Question for Docket<'_> {
    fn needs(&self) -> Vec<Tracking> {
        let open = self.cases.iter().filter(|it| it.is_open && !it.ruling.coverage.is_final());
        open.map(|it| it.claim.tracking().clone()).collect()
    }

    fn examine(
        &mut self,
        arena: &mut impl Arena,
        coverage: &Coverage,
        _: bool,
        control: &Control,
    ) -> Result<()> {
        for place in 0..self.cases.len() {
            let ClaimCase { claim, expected, ruling, is_open } = &mut self.cases[place];
            if !*is_open || !arena.tracks(claim.tracking()) {
                continue;
            }
            let (found, is_final) = claim.judge(self.game, arena, *expected, control)?;
            let steps = |it: &Ruling| it.witness.as_ref().map_or(usize::MAX, |it| it.moves.len());
            let is_news = found.holds.is_some() && steps(&found) <= steps(ruling);
            if is_final || is_news {
                *ruling = Ruling { coverage: ruling.coverage.clone(), ..found };
            }
            ruling.coverage.improve(coverage);
            let ahead = match (arena.as_graph(), claim.target()) {
                (Some(graph), Some((formula, ..))) if ruling.holds.is_none() => {
                    control.attempt(control.work_left() / 4, |it| graph.look_ahead(formula, it))?
                }
                _ => None,
            };
            match ahead.flatten() {
                Some(moves) => self.accept(place, moves)?,
                None if is_final => self.close(place),
                None => self.close_if_shortest(place),
            }
        }
        Ok(())
    }

    fn wants_plays(&self) -> bool {
        let is_wanted = |&place: &usize| {
            let Ruling { holds, coverage, .. } = &self.cases[place].ruling;
            holds.is_none() && !coverage.is_final()
        };
        self.refuted < MOST_REFUTED && self.targets.iter().any(is_wanted)
    }

    fn note(
        &mut self,
        Sighting { sight, mut play, .. }: Sighting,
        scout: &mut Scout,
    ) -> Result<()> {
        let Discovery::Reached(aim) = sight else { return Ok(()) };
        let Some(&place) = self.targets.get(aim) else {
            self.guides[aim - self.targets.len()].1 = true;
            return Ok(());
        };
        let ClaimCase { claim, ruling, expected, .. } = &self.cases[place];
        let Some((formula, _, holds)) = claim.target().filter(|_| ruling.holds.is_none()) else {
            return Ok(());
        };
        let (formula, is_expected) = (formula.clone(), *expected == Some(holds));
        if !self.confirms(&play)? {
            self.refuted += 1;
            return Ok(());
        }
        // If shortening is cancelled, the play is still an answer.
        let shorter = if is_expected { Ok(play.clone()) } else { scout.shorten(&play, &formula) };
        if let Ok(shorter) = &shorter
            && *shorter != play
            && self.confirms(shorter)?
        {
            play.clone_from(shorter);
        }
        self.accept(place, play).and(shorter.map(drop))
    }
}
