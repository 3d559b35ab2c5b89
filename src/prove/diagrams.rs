//! The engine that holds all plays at once, as decision diagrams. It suits a wide hidden deal.
//!
//! Its positions are histories, in one layer for each length, and a set has a diagram per layer.
//! Histories never come back, so each operator about time is one pass from the last layer to the
//! first, and a game that does not end always keeps a frontier.

use std::ops::{ControlFlow, Range};

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::arena::{Arena, EndedPlay, Instances};
use super::{Stop, Tracking};
use crate::control::Control;
use crate::error::Result;
use crate::game::{Bdd, Game, HistoryLayer, JointMove, Role, Term, obeying};
use crate::syntax::{Expr, Name};

pub struct DiagramArena {
    game: Game,
    play: Vec<JointMove>,
    max_steps: usize,
    layers: Vec<HistoryLayer>,
    /// In the first layer.
    start: Bdd,
}

type Layered = Vec<Bdd>;

impl DiagramArena {
    pub fn new(game: &Game, start: &[JointMove], max_steps: usize) -> DiagramArena {
        let (game, play) = (game.clone(), start.to_vec());
        DiagramArena { game, play, max_steps, layers: Vec::new(), start: Bdd::False }
    }

    fn add_layer(&mut self, control: &Control) -> Result<()> {
        let layer = match self.layers.last() {
            Some(last) => last.next(control)?,
            None => {
                let (layer, start) = HistoryLayer::start(&self.game, &self.play, control)?;
                self.start = start;
                layer
            }
        };
        self.layers.push(layer);
        Ok(())
    }

    fn each_layer(&self, set: impl FnMut(&HistoryLayer) -> Bdd) -> Layered {
        self.layers.iter().map(set).collect()
    }

    /// The sets that `rule` gives each layer, from the next one and its set.
    fn backwards(
        &self,
        control: &Control,
        rule: impl Fn(usize, Option<(&HistoryLayer, &Bdd)>) -> Result<Bdd>,
    ) -> Result<Layered> {
        let mut sets = self.none();
        for place in (0..sets.len()).rev() {
            sets[place] = rule(place, self.layers.get(place + 1).zip(sets.get(place + 1)))?;
            sets[place] = self.layers[place].simplified(&sets[place], control)?;
        }
        Ok(sets)
    }

    /// The part of a set that continues the start.
    fn after_start(&self, set: &Layered) -> Result<Layered> {
        let (mut reached, mut part) = (self.start.clone(), Vec::new());
        for (layer, set) in self.layers.iter().zip(set) {
            reached = layer.continuing(&reached)?;
            part.push(reached.and(set)?);
        }
        Ok(part)
    }

    /// The classes of the layer `from` in which the role can force the aim, and a move that does so
    /// at the start. Histories that have met the aim since then ask nothing more of the role.
    fn forcing(
        &self,
        role: Role,
        aim: &Layered,
        from: usize,
        control: &Control,
    ) -> Result<(Bdd, Option<Term>)> {
        let (layers, mut waiting) = (&self.layers[from..], Vec::<Bdd>::new());
        for (layer, aim) in layers.iter().zip(&aim[from..]) {
            let earlier = layer.continuing(waiting.last().unwrap_or(&Bdd::True))?;
            waiting.push(layer.simplified(&earlier.without(aim)?, control)?);
            if waiting.last() == Some(&Bdd::False) {
                break;
            }
        }
        let (mut won, mut first_move) = (Bdd::False, None);
        for (place, waiting) in waiting.iter().enumerate().rev() {
            let known = |set: &Bdd| layers[place].known(&[role], &waiting.implies(set)?, control);
            let lost_later = std::mem::replace(&mut won, known(&Bdd::False)?).not();
            let Some(next) = layers.get(place + 1).filter(|_| won != Bdd::True) else { continue };
            for (chosen, made) in next.moves(role)? {
                let fails = next.leading_to(&made.and(&lost_later)?)?;
                let serves = known(&next.leading_to(&made)?.without(&fails)?)?;
                if from + place == 0 && self.start.meets(&serves) && !self.start.meets(&won) {
                    first_move = Some(chosen);
                }
                won = won.or(&serves)?;
            }
            won = layers[place].simplified(&won, control)?;
        }
        Ok((won, first_move))
    }
}

fn zip(one: &Layered, other: &Layered, both: fn(&Bdd, &Bdd) -> Result<Bdd>) -> Result<Layered> {
    one.iter().zip(other).map(|(one, other)| both(one, other)).collect()
}

impl Arena for DiagramArena {
    type Set = Layered;

    fn extend(&mut self, work: u64, control: &Control) -> Result<Option<Stop>> {
        let began = control.work();
        loop {
            if let Some(last) = self.layers.last() {
                if *last.going_on() == Bdd::False {
                    return Ok(Some(Stop::Exhausted));
                }
                if last.step() >= self.max_steps {
                    return Ok(last.history_in(last.going_on())?.map(Stop::Steps));
                }
                control.report("steps on diagrams", last.step() as u64, None);
            }
            // A layer that is given up is made again, so each may take as much as the whole turn.
            let add = |control: &Control| obeying(control, || self.add_layer(control));
            if control.work() - began >= work || control.attempt(work, add)?.is_none() {
                return Ok(None);
            }
        }
    }

    fn extent(&self) -> Option<(BigUint, usize)> {
        let step = self.layers.last()?.step();
        Some((self.layers.iter().map(HistoryLayer::histories).sum(), step))
    }

    fn tracks(&self, _: &Tracking) -> bool {
        true
    }

    fn all(&self) -> Layered {
        self.each_layer(|_| Bdd::True)
    }

    fn none(&self) -> Layered {
        self.each_layer(|_| Bdd::False)
    }

    fn frontier(&self) -> Layered {
        let last = self.layers.last().map(HistoryLayer::step);
        self.each_layer(
            |it| if Some(it.step()) == last { it.going_on().clone() } else { Bdd::False },
        )
    }

    fn ends(&self) -> Layered {
        self.each_layer(|it| it.going_on().not())
    }

    fn and(&self, one: &Layered, other: &Layered) -> Result<Layered> {
        zip(one, other, Bdd::and)
    }

    fn or(&self, one: &Layered, other: &Layered) -> Result<Layered> {
        zip(one, other, Bdd::or)
    }

    fn without(&self, one: &Layered, other: &Layered) -> Result<Layered> {
        zip(one, other, Bdd::without)
    }

    fn is_empty(&self, set: &Layered) -> bool {
        self.layers.iter().zip(set).all(|(layer, set)| !layer.all().meets(set))
    }

    fn has_start(&self, set: &Layered) -> bool {
        set.first().is_some_and(|set| self.start.meets(set))
    }

    fn instances(
        &mut self,
        formula: &Expr,
        variables: &[Name],
        control: &Control,
    ) -> Result<Instances<Layered>> {
        let (needs_moves, mut found) = (self.game.needs_moves(formula)?, FxHashMap::default());
        for (place, layer) in self.layers.iter().enumerate() {
            let after = self.layers.get(place + 1).filter(|_| needs_moves);
            if needs_moves && after.is_none() {
                break;
            }
            for (values, set) in layer.instances(&[formula], variables, after, control)?.concat() {
                let set = after.map_or(Ok(set.clone()), |after| after.leading_to(&set))?;
                let sets: &mut Layered = found.entry(values).or_insert_with(|| self.none());
                sets[place] = sets[place].or(&set)?;
            }
        }
        Ok(found.into_iter().collect())
    }

    fn ever_hold(&mut self, formulas: &[Expr], control: &Control) -> Result<Vec<bool>> {
        let needs_moves = formulas.iter().map(|it| self.game.needs_moves(it));
        let needs_moves = needs_moves.collect::<Result<Vec<_>>>()?;
        let mut holds = vec![false; formulas.len()];
        for (place, layer) in self.layers.iter().enumerate() {
            for after in [None].into_iter().chain(self.layers.get(place + 1).map(Some)) {
                let is_open = |&it: &usize| !holds[it] && needs_moves[it] == after.is_some();
                let open: Vec<_> = (0..formulas.len()).filter(is_open).collect();
                let asked: Vec<_> = open.iter().map(|&it| &formulas[it]).collect();
                for (number, rows) in
                    open.into_iter().zip(layer.instances(&asked, &[], after, control)?)
                {
                    holds[number] = !rows.is_empty();
                }
            }
        }
        Ok(holds)
    }

    fn known(&mut self, roles: &[Role], set: &Layered, control: &Control) -> Result<Layered> {
        self.layers.iter().zip(set).map(|(layer, set)| layer.known(roles, set, control)).collect()
    }

    fn possibly(&mut self, aim: &Layered, control: &Control) -> Result<Layered> {
        self.backwards(control, |place, next| match next {
            Some((next, later)) => aim[place].or(&next.leading_to(later)?),
            None => Ok(aim[place].clone()),
        })
    }

    fn until(&mut self, meanwhile: &Layered, aim: &Layered, control: &Control) -> Result<Layered> {
        self.backwards(control, |place, next| {
            let Some((next, later)) = next else { return Ok(aim[place].clone()) };
            let safe = self.layers[place].going_on().without(&next.leading_to(&later.not())?)?;
            aim[place].or(&safe.and(&meanwhile[place])?)
        })
    }

    fn can_force(
        &mut self,
        role: Role,
        aim: &Layered,
        at_start: bool,
        control: &Control,
    ) -> Result<(Layered, Option<Term>)> {
        let (mut won, mut first_move) = (self.none(), None);
        for from in (0..won.len()).take(if at_start { 1 } else { usize::MAX }) {
            let (classes, chosen) = self.forcing(role, aim, from, control)?;
            (won[from], first_move) = (classes, first_move.or(chosen));
        }
        Ok((won, first_move))
    }

    fn play(
        &mut self,
        through: &Layered,
        to: &Layered,
        control: &Control,
    ) -> Result<Option<Vec<JointMove>>> {
        let mut reached = self.start.clone();
        for (place, layer) in self.layers.iter().enumerate() {
            reached = layer.continuing(&reached)?;
            if let Some(play) = layer.history_in(&reached.and(&to[place])?)? {
                return Ok(Some(play));
            }
            reached = layer.simplified(&reached.and(&through[place])?, control)?;
        }
        Ok(None)
    }

    fn last_move(
        &mut self,
        play: &[JointMove],
        formula: &Expr,
        control: &Control,
    ) -> Result<Option<JointMove>> {
        let [layer, after, ..] = &self.layers[play.len() - self.play.len()..] else {
            return Ok(None);
        };
        let made = layer.instances(&[formula], &[], Some(after), control)?.concat().pop();
        let made = made.map_or(Bdd::False, |(_, set)| set);
        let longer = after.history_in(&after.continuing(&layer.only(play)?)?.and(&made)?)?;
        Ok(longer.and_then(|mut moves| moves.pop()))
    }

    fn count(
        &mut self,
        set: &Layered,
        _: usize,
        _: Option<u64>,
        control: &Control,
    ) -> Result<(Vec<BigUint>, bool)> {
        let mut counts = vec![BigUint::ZERO; self.play.len()];
        for (layer, set) in self.layers.iter().zip(self.after_start(set)?) {
            control.check()?;
            counts.push(layer.count(&set)?);
        }
        Ok((counts, false))
    }

    fn each_play(
        &mut self,
        set: &Layered,
        lengths: Range<usize>,
        visit: &mut dyn FnMut(EndedPlay) -> ControlFlow<()>,
        control: &Control,
    ) -> Result<()> {
        let layers = self.layers.iter().zip(self.after_start(set)?);
        for (layer, set) in layers.filter(|it| lengths.contains(&it.0.step()) && it.1 != Bdd::False)
        {
            for (moves, goals) in layer.histories_in(&set, control)? {
                control.check()?;
                if visit(EndedPlay { moves, goals }).is_break() {
                    return Ok(());
                }
            }
        }
        Ok(())
    }
}
