//! What goes on behind the curtain while the user plays as a role: the other roles move, and the
//! real play is turned into that role's [`Sight`] of it. It all runs on a worker.
//!
//! An open strategy is part of the rules, and so common knowledge. The user may play any of the
//! game's moves all the same. One that leaves the strategy is handed back unplayed, and played once
//! the rules have been loosened: the others then still follow the strategy, but nobody counts on it.

use std::sync::Arc;

use fastrand::Rng;

use super::journey::{Arrival, LONGEST_RUN};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::game::{Game, JointMove, Observer, Position, Role, Term};
use crate::strategy::{self, MoveOrigin};
use crate::syntax::{Expr, Keyword};
use crate::timeline::legal_atom;
use crate::tui::actions::{self, Action};
use crate::value::{BestPlay, ValueOptions};

/// The work that following the role's information set through one step gets unasked: some seconds.
const UNASKED_WORK: u64 = 1 << 27;

/// All that a role has of a play. Two plays that look alike to it give the same sight.
pub struct Sight {
    pub role: Role,
    /// One history that looks like the play, in a copy of the game that has met no other kind.
    pub stand_in: Position,
    /// For the start and after each step.
    pub moments: Vec<SeenStep>,
    /// Why the stand-in is shorter than the play, if it is.
    pub limit: Option<Error>,
}

pub struct SeenStep {
    /// The moves that the role saw of the step that led here, its own among them.
    pub moves: Vec<Term>,
    pub percepts: Vec<Term>,
    pub offer: MoveOffer,
}

pub struct MoveOffer {
    /// Those that the game allows the role, or may.
    pub moves: Vec<Term>,
    /// How many of the first an open strategy plays, or may.
    pub advised: usize,
}

/// What is to happen once a journey has arrived.
#[derive(Clone)]
pub enum Cue {
    Stay,
    /// Play on until the role has a choice.
    GoOn,
    /// The same, after this move of the role's.
    Move(Expr),
}

/// It serves one role under one version of the rules.
pub struct Backstage {
    role: Role,
    start: Position,
    stand_in: Position,
    /// Worked out when a player first has a choice.
    best: Option<BestPlay>,
    opponents: ValueOptions,
    /// Along the last play: each joint move, and the moves that the role was then offered.
    offers: Vec<(JointMove, MoveOffer)>,
    /// The first step at which the information set was too large, and how.
    limit: Option<(usize, Error)>,
    work: u64,
}

impl Backstage {
    /// The one in the slot, unless that is of other rules.
    pub fn of<'a>(
        slot: &'a mut Option<Backstage>,
        name: &Expr,
        at: &Position,
        opponents: ValueOptions,
        control: &Control,
    ) -> Result<&'a mut Backstage> {
        let game = at.game();
        if let Some(kept) =
            slot.take().filter(|it| Arc::ptr_eq(it.start.game().analysis(), game.analysis()))
        {
            return Ok(slot.insert(kept));
        }
        Ok(slot.insert(Backstage {
            role: game.player_named(name)?,
            start: at.path()[0].clone(),
            stand_in: game.copy(control)?.start(control)?,
            best: None,
            opponents,
            offers: Vec::new(),
            limit: None,
            work: UNASKED_WORK,
        }))
    }

    /// From now on, the information set is followed however long that takes.
    pub fn be_patient(&mut self) {
        self.offers.truncate(self.limit.take().map_or(usize::MAX, |(step, _)| step));
        self.work = u64::MAX;
    }

    pub fn perform(
        &mut self,
        mut arrival: Arrival,
        cue: Cue,
        seed: u64,
        control: &Control,
    ) -> Result<Arrival> {
        if !matches!(cue, Cue::Stay) && arrival.error.is_none() {
            self.play_on(&mut arrival, cue, &mut Rng::with_seed(seed), control)?;
        }
        let sight = (!arrival.is_over).then(|| self.sight(&arrival.end, control)).transpose()?;
        Ok(Arrival { sight, ..arrival })
    }

    fn play_on(
        &mut self,
        arrival: &mut Arrival,
        cue: Cue,
        random: &mut Rng,
        control: &Control,
    ) -> Result<()> {
        let (game, first) = (arrival.end.game().clone(), arrival.end.step());
        let mut chosen = if let Cue::Move(chosen) = cue { Some(game.term(&chosen)?) } else { None };
        arrival.end.play_on(LONGEST_RUN, control, |at| {
            let own = match (chosen.take(), self.offered(at, control)?) {
                (None, offer) if offer.has_choice() => return Ok(None),
                (chosen, offer) => chosen.or(offer.moves.first().copied()),
            };
            arrival.is_over = at.ending().is_some();
            let Some(own) = own.filter(|_| !arrival.is_over) else { return Ok(None) };
            if !at.legal(self.role).contains(&own) {
                let allowed = strategy::allows(&game, self.role, game.expr(own));
                if strategy::is_enriched(game.analysis())
                    && at.probe(&[], control).holds(&allowed)?
                {
                    arrival.stray = Some(game.expr(own));
                    return Ok(None);
                }
                let (own, name) = (game.show(own), game.show_role(self.role));
                arrival.remark =
                    Some(format!("{own} is not legal here, although {name} could not know that."));
                return Ok(None);
            }
            let moves = (0..game.roles().len()).map(|role| match role == self.role {
                true => Ok(own),
                false => self.answer(at, role, random, control),
            });
            moves.collect::<Result<_>>().map(Some)
        })?;
        arrival.has_gone_on = arrival.end.step() > first;
        Ok(())
    }

    /// The move of a role that the computer plays.
    fn answer(
        &mut self,
        at: &Position,
        role: Role,
        random: &mut Rng,
        control: &Control,
    ) -> Result<Term> {
        let (game, legal) = (at.game(), at.legal(role));
        if legal.len() > 1 && strategy::is_enriched(game.analysis()) {
            let mut moves = strategy::origins(at, control)?.swap_remove(role);
            moves.retain(|it| it.1 != MoveOrigin::GameOnly);
            return Ok(moves[random.usize(..moves.len())].0);
        }
        if legal.len() == 1 || game.random() == Some(role) {
            return Ok(legal[random.usize(..legal.len())]);
        }
        let solve = || BestPlay::new(&self.start, self.opponents, control);
        let best = self.best.take().map_or_else(solve, Ok)?;
        self.best.insert(best).choose(at, role, random, control)
    }

    /// The moves that are legal in some history of the role's information set. If that is too large,
    /// the role is told which are legal, as a game master would tell it.
    fn offered(&mut self, at: &Position, control: &Control) -> Result<&MoveOffer> {
        let (path, role) = (at.path(), self.role);
        let kept =
            self.offers.iter().zip(&path).take_while(|(known, it)| known.0 == it.moves()).count();
        self.offers.truncate(kept);
        self.limit.take_if(|(step, _)| *step >= kept);
        for there in &path[kept..] {
            let in_class = |control: &Control| {
                let class = there.possible(Observer::Role(role), control)?;
                MoveOffer::of(there, role, |it| {
                    class.survey(it, control).map(|it| [it.certain, it.open].concat())
                })
            };
            let is_told = there.game().has_perfect_information() || there.is_terminal();
            let found = if is_told { None } else { self.within_limits(there, control, in_class)? };
            let here =
                |it: &Expr| Ok(there.probe(&[], control).ask(it)?.instances(it, there.game()));
            let offer = found.map_or_else(|| MoveOffer::of(there, role, here), Ok)?;
            self.offers.push((there.moves().to_vec(), offer));
        }
        Ok(&self.offers[at.step()].1)
    }

    /// The answer to a question about the information set, unless that is too large there.
    fn within_limits<T>(
        &mut self,
        at: &Position,
        control: &Control,
        ask: impl FnOnce(&Control) -> Result<T>,
    ) -> Result<Option<T>> {
        if self.limit.as_ref().is_some_and(|(step, _)| *step <= at.step()) {
            return Ok(None);
        }
        let error = match control.attempt(self.work, ask) {
            Ok(None) => Error::Timeout(format!(
                "What {} cannot rule out takes long to follow; {} works it out.",
                at.game().show_role(self.role),
                actions::key(Action::Retry)
            )),
            Err(error @ Error::Limit { .. }) => error,
            answer => return answer,
        };
        self.limit = Some((at.step(), error));
        Ok(None)
    }

    fn sight(&mut self, end: &Position, control: &Control) -> Result<Sight> {
        self.offered(end, control)?;
        let (game, shown, role) = (end.game(), self.stand_in.game().clone(), self.role);
        let mut history = Vec::new();
        for at in end.past() {
            let stand_in = |control: &Control| match game.has_perfect_information() {
                true => Ok(at.clone()),
                false => at.stand_in(role, control),
            };
            if let Some(found) = self.within_limits(at, control, stand_in)? {
                history = shown.adopt_play(&found.history(), game)?;
                break;
            }
        }
        self.stand_in = self.stand_in.switch_to(&history, control)?;
        let adopt =
            |terms: &[Term]| terms.iter().map(|&it| shown.adopt(it, game)).collect::<Result<_>>();
        let moment = |(at, (_, offer)): (&Position, &(_, MoveOffer))| {
            let (moves, percepts) = at.observed_by(role);
            Ok(SeenStep {
                moves: adopt(moves)?,
                percepts: adopt(percepts)?,
                offer: MoveOffer { moves: adopt(&offer.moves)?, ..*offer },
            })
        };
        Ok(Sight {
            role,
            stand_in: self.stand_in.clone(),
            moments: end.path().into_iter().zip(&self.offers).map(moment).collect::<Result<_>>()?,
            limit: self.limit.clone().map(|(_, error)| error),
        })
    }
}

impl MoveOffer {
    pub fn has_choice(&self) -> bool {
        self.moves.len() > 1
    }

    /// `instances` gives those of a formula that may hold.
    fn of(
        at: &Position,
        role: Role,
        instances: impl Fn(&Expr) -> Result<Vec<Expr>>,
    ) -> Result<MoveOffer> {
        let (game, running) = (at.game(), Keyword::Terminal.apply(Vec::new()).negated());
        let moves = |atom: fn(&Game, Role, Expr) -> Expr| {
            let formula =
                Keyword::And.apply(vec![atom(game, role, Expr::variable("move")), running.clone()]);
            instances(&formula)?
                .iter()
                .map(|it| game.term(&it.args[0].args[1]))
                .collect::<Result<Vec<_>>>()
        };
        let (mut all, played) = match strategy::is_enriched(game.analysis()) {
            true => (moves(strategy::allows)?, moves(strategy::plays)?),
            false => (moves(legal_atom)?, Vec::new()),
        };
        let is_left_out = |choice: Term| !played.contains(&choice);
        all.sort_by(|&left, &right| {
            is_left_out(left).cmp(&is_left_out(right)).then_with(|| game.compare(left, right))
        });
        Ok(MoveOffer { moves: all, advised: played.len() })
    }
}
