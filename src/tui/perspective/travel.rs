//! Getting from one position to another: playing, jumping, and replaying on new rules.
//!
//! Each is a *journey* on a worker, and a new one replaces the one under way. A journey that falls
//! short keeps its goal, so that F9 or the next save can take it up again.

use std::sync::Arc;

use super::backstage::Cue;
use super::journey::{self, Arrival};
use super::lazy::Lazy;
use super::{Changed, Columns, Perspective};
use crate::check::Analysis;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::game::{Game, JointMove, Position, Role, Term};
use crate::strategy;
use crate::syntax::{self, Expr, Source};
use crate::timeline::{Fault, NodeId, Play, Step, Timeline};
use crate::tui::component::Request;
use crate::tui::job::Job;

pub(super) enum Destination {
    Node(NodeId),
    /// A node, from which a seated user's play takes a new course.
    Beyond(NodeId, Cue),
    /// A play, and the step at which to stop if not at its end.
    Play(Play, Option<usize>),
}

pub(super) struct Journey {
    job: Job<Arrival>,
    goal: Option<Destination>,
    /// Whether it runs the incoming rules.
    is_load: bool,
}

impl Perspective {
    /// Why the step that was kept after a node cannot be played there.
    pub fn obstacle(&self, node: NodeId) -> Option<Box<Fault>> {
        let step = self.actual.step(self.actual.ahead(node).filter(|_| !self.is_seated())?);
        step.resolve(self.actual.position(node)?).err()
    }

    /// Rules without errors: the play so far is replayed on them.
    pub(super) fn load(&mut self, analysis: Arc<Analysis>) {
        self.stale = false;

        let respelling = self.aliases.respelling(&analysis.rules);
        self.actual.rewrite(|expr, is_formula| respelling.apply(expr, is_formula));
        self.watches.rewrite(|formula| respelling.apply(formula, true));
        self.seat.iter_mut().for_each(|seat| respelling.apply(&mut seat.name, false));
        let node = self.actual.current();
        let is_restored = |strayed: &mut usize| {
            self.actual.path(node).len() <= *strayed || !strategy::is_enriched(&analysis)
        };
        match self.strayed.take_if(is_restored) {
            Some(_) => self.restart(analysis, Destination::Beyond(node, Cue::Stay)),
            None => self.replay_on(analysis),
        }
    }

    pub(super) fn replay_on(&mut self, analysis: Arc<Analysis>) {
        let goal = self.journey.take().and_then(|journey| journey.goal).or(self.unreached.take());
        self.restart(analysis, goal.unwrap_or(Destination::Node(self.actual.current())));
    }

    fn restart(&mut self, analysis: Arc<Analysis>, goal: Destination) {
        let (steps, cue) = self.route(Timeline::START, &goal);
        self.incoming = Some(analysis.clone());
        let (options, is_loose) = (self.options.clone(), self.strayed.is_some());
        self.set_out("loading", Some(goal), move |control| {
            let analysis = if is_loose { Arc::new(strategy::loosen(&analysis)) } else { analysis };
            let start = Game::new(analysis, options, control)?.start(control)?;
            Ok(journey::follow_with_cue(start, &steps, cue, control))
        });
        self.journey.iter_mut().for_each(|journey| journey.is_load = true);
    }

    /// The steps to replay, and what the other roles do then. A seated user's sight must cover the
    /// whole line, and the others move only at its end.
    fn route(&self, from: NodeId, goal: &Destination) -> (Vec<Step>, Cue) {
        let (steps, is_end) = match goal {
            Destination::Node(node) => {
                let end = self.actual.onward(*node).last().filter(|_| self.is_seated());
                (self.actual.steps(from, end.unwrap_or(*node)), end == Some(*node))
            }
            Destination::Beyond(node, cue) => return (self.actual.steps(from, *node), cue.clone()),
            Destination::Play(play, stop) => (play.steps().cloned().collect(), stop.is_none()),
        };
        (steps, if is_end { Cue::GoOn } else { Cue::Stay })
    }

    /// Takes up again what was cancelled.
    pub fn retry(&mut self) {
        self.patient_at = Some(self.actual.current());
        match self.unreached.take_if(|_| self.incoming.is_none()) {
            Some(Destination::Node(node)) => self.follow_to(node),
            _ if self.is_seated() || self.incoming.is_some() => self.look_again(),
            _ => self.trouble = None,
        }
        self.watches.forget_verdicts();
        self.change = self.change.max(Some(Changed::Position));
        self.request(Request::Retry);
    }

    /// Puts a play into the timeline, and goes to its step `stop` or its end; also before any load.
    pub fn open_play(&mut self, source: &Source, stop: Option<usize>) {
        let play = match Play::parse(source) {
            Ok(play) => play,
            Err(errors) => {
                let line = |error| syntax::render_line(error, std::slice::from_ref(source));
                return self.requests.extend(errors.first().map(line).map(Request::Error));
            }
        };
        let goal = Destination::Play(play, stop);
        match (self.incoming.clone(), self.actual.position(Timeline::START).cloned()) {
            (Some(analysis), _) => self.restart(analysis, goal),
            (None, None) => self.unreached = Some(goal),
            (None, Some(start)) => self.follow((Timeline::START, start), goal),
        }
    }

    /// Goes to a node of [`Perspective::timeline`].
    pub fn go(&mut self, mut node: NodeId) {
        if self.is_seated() {
            node = self.actual.line()[self.timeline().path(node).len() - 1];
        }
        if self.actual.position(node).is_some() {
            (self.unreached, self.trouble) = (None, None);
            self.settle(node);
        } else {
            self.follow_to(node);
        }
    }

    pub(super) fn follow_to(&mut self, node: NodeId) {
        if let Some(nearest) = self.last_evaluated(&self.actual.path(node)) {
            self.follow(nearest, Destination::Node(node));
        }
    }

    fn last_evaluated(&self, nodes: &[NodeId]) -> Option<(NodeId, Position)> {
        nodes.iter().rev().find_map(|&node| Some((node, self.actual.position(node)?.clone())))
    }

    /// Plays a move for each role that the user chooses for, in their order.
    pub fn play(&mut self, moves: JointMove) {
        if let Some(at) = self.here().filter(|_| self.is_seated()) {
            return self.play_as_role(at.game().expr(moves[0]));
        }
        let steps = self.actual.children(self.actual.current());
        let is_same = |&&child: &&NodeId| {
            self.actual.position(child).is_some_and(|known| known.moves() == moves)
        };
        match steps.iter().find(is_same) {
            Some(&known) => self.go(known),
            None => {
                self.leave("playing", move |at, control| at.play(&moves, control).map(Arrival::at))
            }
        }
    }

    /// One of a role's moves at random. Only a choice of the user's leaves the strategy.
    pub fn pick(&mut self, role: Role) -> Option<Term> {
        let mut legal = self.legal(role).to_vec();
        legal
            .truncate(self.offer().map(|it| it.advised).filter(|&it| it > 0).unwrap_or(usize::MAX));
        self.random.choice(legal)
    }

    /// Makes another history the actual one.
    pub fn visit(&mut self, history: Vec<JointMove>) {
        self.leave("changing history", move |at, control| {
            at.switch_to(&history, control).map(Arrival::at)
        });
    }

    pub fn run_until(&mut self, formula: Expr) {
        let seed = self.random.u64(..);
        self.leave("running", move |at, control| {
            Ok(journey::run_until(at, &formula, seed, control))
        });
    }

    /// Takes in finished work, and tells what has changed since the last call.
    pub fn poll(&mut self) -> Option<Changed> {
        if let Some(result) = self.journey.as_ref().and_then(|it| self.worker.collect(&it.job)) {
            let (goal, is_load) =
                self.journey.take().map_or((None, false), |it| (it.goal, it.is_load));
            match result {
                Ok(arrival) => self.arrive(arrival, goal, is_load),
                Err(Error::Cancelled) if goal.is_none() => self.say("cancelled"),
                Err(error) => (self.trouble, self.unreached) = (Some(error), goal),
            }
        }
        if let Some(Ok(arrival)) = self.worker.take(&mut self.lookahead) {
            self.actual.record(&arrival.end);
        }
        self.change.take().inspect(|_| (self.firing, self.knowing) = Default::default())
    }

    pub fn judge_watches(&mut self) {
        let (knower, timeline) =
            (self.knower(), self.seat.as_ref().map_or(&self.actual, |it| &it.shown));
        self.watches.poll(timeline, knower, &self.worker);
    }

    fn leave(
        &mut self,
        label: &'static str,
        work: impl FnOnce(Position, &Control) -> Result<Arrival> + Send + 'static,
    ) {
        if let Some(at) = self.actual_here().filter(|_| !self.refuses()) {
            self.set_out(label, None, move |control| Ok((work(at, control)?, Cue::Stay)));
        }
    }

    pub(super) fn follow(&mut self, (node, from): (NodeId, Position), goal: Destination) {
        let (steps, cue) = self.route(node, &goal);
        self.set_out("replaying", Some(goal), move |control| {
            Ok(journey::follow_with_cue(from, &steps, cue, control))
        });
    }

    pub(super) fn set_out(
        &mut self,
        label: &'static str,
        goal: Option<Destination>,
        work: impl FnOnce(&Control) -> Result<(Arrival, Cue)> + Send + 'static,
    ) {
        (self.lookahead, self.unreached, self.trouble) = (None, None, None);
        self.knowing.iter_mut().for_each(Lazy::abandon);
        let is_patient = self.is_patient();
        let backstage = self
            .seat
            .as_ref()
            .map(|seat| seat.cue(self.random.u64(..), self.best_play, is_patient));
        let job = self.worker.start(label, move |control| match (work(control)?, backstage) {
            ((arrival, cue), Some(backstage)) => backstage(arrival, cue, control),
            ((arrival, _), None) => Ok(arrival),
        });
        self.journey = Some(Journey { job, goal, is_load: false });
    }

    /// Drops what was worked out in the game that the panes had, which is about to be another.
    pub(super) fn forget_game(&mut self) {
        (self.columns, self.sample) = (Columns::default(), Lazy::default());
        (self.before_edit, self.change) = (None, Some(Changed::Rules));
        self.found.take_if(|_| self.seat.is_some());
        self.watches.forget_verdicts();
    }

    fn arrive(&mut self, arrival: Arrival, goal: Option<Destination>, is_load: bool) {
        let mut before_edit = None;
        if is_load {
            self.incoming = None;
            let current = self.actual.current();
            let is_replay = matches!(goal, Some(Destination::Node(node)) if self.actual.path(node).contains(&current));
            before_edit = self.here().cloned().filter(|_| is_replay);
            self.found.take_if(|role| *role >= arrival.end.game().roles().len());
            self.actual.forget_positions();
            self.forget_game();
        } else if self.here().is_none() {
            self.forget_game();
        }
        if let Some(Destination::Node(node) | Destination::Beyond(node, _)) = goal {
            self.actual.aim_at(node);
        }
        let reached = self.actual.record(&arrival.end);
        let wanted = match goal {
            None => reached,
            Some(Destination::Node(node) | Destination::Beyond(node, _)) => node,
            Some(Destination::Play(play, stop)) => {
                let last = self.actual.attach(reached, &play);
                self.actual.aim_at(last);
                stop.and_then(|step| self.actual.path(last).get(step).copied()).unwrap_or(last)
            }
        };
        let wanted = if arrival.has_gone_on { reached } else { wanted };
        if let Some(sight) = arrival.sight {
            self.actual.aim_at(reached);
            self.show(sight);
        }
        let is_short = self.actual.path(wanted).len() > arrival.end.step() + 1;
        self.unreached = is_short.then_some(Destination::Node(wanted));
        self.trouble = arrival.error;
        self.requests.extend(arrival.remark.map(Request::Message));
        if arrival.is_over {
            self.actual.go_to(reached);
            return self.lift_curtain();
        }
        let was_seated = self.is_seated();
        self.settle(if self.actual.position(wanted).is_some() { wanted } else { reached });
        self.before_edit =
            before_edit.filter(|_| !arrival.has_gone_on && was_seated == self.is_seated());
        if let Some(stray) = arrival.stray {
            self.strayed = Some(arrival.end.step() + 1);
            let rules = arrival.end.game().analysis().clone();
            self.restart(rules, Destination::Beyond(reached, Cue::Move(stray)));
        }
    }

    pub(super) fn settle(&mut self, node: NodeId) {
        self.actual.go_to(node);
        self.before_edit = None;
        self.change = self.change.max(Some(Changed::Position));
        self.lookahead = None;
        let step = self.actual.path(node).len() - 1;
        match &mut self.seat {
            Some(_) if self.actual.position(node).is_some_and(Position::is_terminal) => {
                return self.lift_curtain();
            }
            Some(seat) => return seat.shown.go_to(seat.shown.line()[step]),
            None => {}
        }
        let line = self.actual.line();
        let (Some((last, from)), Some(&end)) = (self.last_evaluated(&line), line.last()) else {
            return;
        };
        if last != end && self.trouble.is_none() && self.obstacle(last).is_none() {
            let steps = self.actual.steps(last, end);
            let work = move |control: &Control| Ok(journey::follow(from, &steps, control));
            self.lookahead = Some(self.worker.start("replaying ahead", work));
        }
    }
}
