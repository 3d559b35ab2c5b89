//! Playing as one role.
//!
//! While the user is seated, the timeline that the panes get is not the real one. It is built from
//! the role's [`Sight`] alone, around a stand-in history. So no pane can give a secret away, whatever
//! it shows. What a pane must still see to is the truth: a fact of the stand-in need not hold, and
//! only what holds in its whole information set does.

use std::sync::Arc;

use parking_lot::Mutex;

use super::backstage::{Backstage, Cue, MoveOffer, SeenStep, Sight};
use super::journey::Arrival;
use super::travel::Destination;
use super::{Changed, Columns, Perspective};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::game::{Position, Role, Term, brief};
use crate::syntax::{Expr, Source};
use crate::timeline::{Entry, NodeId, Play, Step, Timeline};
use crate::tui::actions::{self, Action};
use crate::value::ValueOptions;

pub(super) struct Seat {
    /// The role's name, which outlives reloads.
    pub name: Expr,
    backstage: Arc<Mutex<Option<Backstage>>>,
    /// None until the first journey has arrived.
    sight: Option<Sight>,
    /// One line, whose steps past the stand-in's have no positions.
    pub shown: Timeline,
}

impl Seat {
    /// Work that takes a journey's arrival behind the curtain.
    pub fn cue(
        &self,
        seed: u64,
        opponents: ValueOptions,
        is_patient: bool,
    ) -> impl FnOnce(Arrival, Cue, &Control) -> Result<Arrival> + use<> {
        let (name, backstage) = (self.name.clone(), self.backstage.clone());
        move |arrival, cue, control| {
            let mut slot = backstage.lock();
            let backstage = Backstage::of(&mut slot, &name, &arrival.end, opponents, control)?;
            if is_patient {
                backstage.be_patient();
            }
            backstage.perform(arrival, cue, seed, control)
        }
    }
}

impl Perspective {
    /// The role that the user plays as.
    pub fn seat(&self) -> Option<Role> {
        self.sight().map(|sight| sight.role)
    }

    /// The same, if the game hides anything from it. A pane then shows only what this role knows.
    pub fn knower(&self) -> Option<Role> {
        self.seat().filter(|_| self.here().is_some_and(|at| !at.game().has_perfect_information()))
    }

    /// Also before the first rules run.
    pub fn is_seated(&self) -> bool {
        self.seat.is_some()
    }

    fn sight(&self) -> Option<&Sight> {
        self.seat.as_ref()?.sight.as_ref()
    }

    /// What the seated role had at each step of the timeline.
    pub fn moments(&self) -> &[SeenStep] {
        self.sight().map_or(&[], |sight| &sight.moments)
    }

    /// The seated role's moves here.
    pub fn offer(&self) -> Option<&MoveOffer> {
        self.moments().get(self.step()).map(|it| &it.offer)
    }

    /// The moves that the user may choose for a role.
    pub fn legal(&self, role: Role) -> &[Term] {
        match self.seat() {
            None => self.here().map_or(&[], |at| at.legal(role)),
            Some(seat) if seat == role => &self.moments()[self.step()].offer.moves,
            Some(_) => &[],
        }
    }

    /// The step from which news is told: the last, or that of the seated role's last choice.
    pub fn since(&self) -> usize {
        let earlier = self.moments().get(..self.step());
        let chosen = earlier.map(|it| it.iter().rposition(|it| it.offer.has_choice()).unwrap_or(0));
        chosen.filter(|_| self.is_seated()).unwrap_or(self.step().saturating_sub(1))
    }

    /// One step back or on. A seated user goes from choice to choice, as long as there is one.
    pub fn neighbour(&self, forward: bool) -> Option<NodeId> {
        let (line, step) = (self.timeline().line(), self.step());
        let steps: Vec<usize> =
            if forward { (step + 1..line.len()).collect() } else { (0..step).rev().collect() };
        let has_choice =
            |&&it: &&usize| self.moments().get(it).is_none_or(|it| it.offer.has_choice());
        steps.iter().find(has_choice).or(steps.first()).map(|&step| line[step])
    }

    /// Why nothing can be said of the seated role's information set here, if that is so.
    pub fn blindness(&self) -> Option<&Error> {
        self.sight()?.limit.as_ref().filter(|_| self.timeline().position(self.node()).is_none())
    }

    /// Whether the seated user's play went on from here under earlier rules, and cannot now.
    pub fn is_cut_short(&self) -> bool {
        self.is_seated() && self.unreached.is_some() && self.trouble.is_none()
    }

    /// Seats the user, also before any load. The others move at once, until the role has a choice.
    pub fn sit(&mut self, name: Expr) {
        let (backstage, shown) = Default::default();
        self.seat = Some(Seat { name, backstage, sight: None, shown });
        self.forget_game();
        let node = self.actual.current();
        match self.actual_here().filter(|_| self.is_up_to_date()) {
            Some(at) => self.follow((node, at), Destination::Beyond(node, Cue::GoOn)),
            None => self.look_again(),
        }
    }

    /// Sets out to where the play stands, for a new sight of it.
    pub(super) fn look_again(&mut self) {
        match self.incoming.clone() {
            Some(analysis) => self.replay_on(analysis),
            None => self.follow_to(self.actual.current()),
        }
    }

    /// Shows the real play, all-seeing.
    pub fn lift_curtain(&mut self) {
        let Some(seat) = self.seat.take() else { return };
        self.journey = None;
        self.forget_game();
        self.settle(self.actual.current());
        if let Some(analysis) = self.incoming.clone() {
            self.replay_on(analysis);
        }
        let Some(at) = self.here() else { return };
        let (game, name) = (at.game(), brief::expr(at.game(), &seat.name));
        let ending = match game.player_named(&seat.name).map(|role| at.goals(role)) {
            Ok(goals @ [_, ..]) => {
                format!("The game is over, with {} for {name}. ", brief::terms(game, goals))
            }
            _ if at.is_terminal() => "The game is over. ".into(),
            _ if at.ending().is_some() => "The game cannot go on. ".into(),
            _ => String::new(),
        };
        let again = match ending.is_empty() {
            true => String::new(),
            false => format!(
                " To play again: {} {}",
                actions::key(Action::ToStart),
                actions::key(Action::Seat)
            ),
        };
        self.say(format!("{ending}The curtain is up.{again}"));
    }

    /// Whether the curtain is down. If so, the user is told that it stands in the way.
    pub fn refuses(&mut self) -> bool {
        self.curtain_note().map(|note| self.say(note)).is_some()
    }

    pub fn curtain_note(&self) -> Option<String> {
        let (name, key) = (&self.seat.as_ref()?.name, actions::key(Action::Seat));
        Some(format!("That is not for {name}'s eyes. In Moves, {key} lifts the curtain."))
    }

    /// Plays the seated role's move. The others answer, until it has a choice again.
    pub(super) fn play_as_role(&mut self, chosen: Expr) {
        if let Some(at) = self.actual_here() {
            self.set_out("the others are moving", None, move |_| {
                Ok((Arrival::at(at), Cue::Move(chosen)))
            });
        }
    }

    /// Makes a new sight the timeline of the panes.
    pub(super) fn show(&mut self, sight: Sight) {
        let Some(seat) = &mut self.seat else { return };
        seat.shown = Timeline::default();
        let reached = seat.shown.record(&sight.stand_in);
        let entries = vec![Entry::Step(Step::default()); sight.moments.len() - 1];
        seat.shown.attach(reached, &Play { source: Source::new("", ""), entries });
        let is_hidden = !sight.stand_in.game().has_perfect_information();
        self.columns = Columns::of(is_hidden.then_some(sight.role));
        self.change = self.change.max(Some(Changed::Position));
        self.watches.forget_verdicts();
        seat.sight = Some(sight);
    }

    /// The end of the real line of play, for tests of what the curtain hides.
    #[cfg(test)]
    pub fn peek(&self) -> Option<&Position> {
        self.actual.line().into_iter().rev().find_map(|node| self.actual.position(node))
    }

    pub(super) fn actual_here(&self) -> Option<Position> {
        self.actual.position(self.actual.current()).cloned()
    }
}
