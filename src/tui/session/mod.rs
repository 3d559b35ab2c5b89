//! The loaded game, the tree of plays on it, and the way from one position to the next.

pub mod board_layout;
mod journey;
mod knowing;
mod survey;
pub mod task;
mod watches;

use std::sync::Arc;
use std::time::{Duration, Instant};

use journey::Arrival;
pub use knowing::{Columns, Knowing};
use survey::Survey;
use task::{Task, Worker};
use watches::Watches;

use super::actions::{self, Action};
use super::component::Request;
use super::job::{Job, Wake, within};
use crate::check::Analysis;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::explain;
use crate::game::{Game, JointMove, Options, Position, Role};
use crate::ide::Aliases;
use crate::syntax::{self, Expr, Source, Span};
use crate::timeline::{Fault, NodeId, Play, Step, Timeline};

/// How long common knowledge is worked on unasked, in a game whose rules do not need it.
const PATIENCE: Duration = Duration::from_secs(5);

/// What the panes must catch up with.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    Position,
    /// Terms and places of the old rules mean nothing now.
    Rules,
}

enum Goal {
    Node(NodeId),
    /// A play, and the step at which to stop if not at its end.
    Play(Play, Option<usize>),
}

struct Journey {
    job: Job<Arrival>,
    goal: Option<Goal>,
}

pub struct Session {
    pub worker: Worker,
    pub timeline: Timeline,
    pub watches: Watches,
    pub requests: Vec<Request>,
    /// The saved rules have errors.
    pub stale: bool,
    /// Why the last journey fell short.
    pub trouble: Option<Error>,
    pub options: Options,
    /// The role that was looked up by name.
    pub found: Option<Role>,
    pub columns: Columns,
    /// Without common knowledge, and with it.
    knowing: [Task<Arc<Knowing>>; 2],
    /// Where the user has asked for common knowledge however long it takes.
    patient_at: Option<NodeId>,
    /// Where the play stood under the rules before, until the user moves on.
    before_edit: Option<Position>,
    /// The joint move that the Moves pane is heading for; empty if there can be none.
    intended: JointMove,
    /// Which rules fire with that move.
    firing: Task<Vec<(Span, bool)>>,
    /// What has been renamed in the editor.
    aliases: Aliases,
    /// Rules that have been handed over and do not run yet.
    incoming: Option<Arc<Analysis>>,
    journey: Option<Journey>,
    /// Where the next load should get to, since the rules did not allow it so far.
    unreached: Option<Goal>,
    /// Evaluates the steps that lie ahead.
    scout: Option<Job<Arrival>>,
    survey: Task<Survey>,
    change: Option<Change>,
    random: fastrand::Rng,
}

impl Session {
    pub fn new(options: Options, wake: Wake) -> Session {
        Session {
            worker: Worker::new(wake),
            timeline: Timeline::default(),
            aliases: Aliases::default(),
            watches: Watches::default(),
            requests: Vec::new(),
            stale: false,
            trouble: None,
            options,
            found: None,
            columns: Columns::default(),
            knowing: Default::default(),
            before_edit: None,
            patient_at: None,
            intended: JointMove::new(),
            firing: Task::default(),
            incoming: None,
            journey: None,
            unreached: None,
            scout: None,
            survey: Task::default(),
            change: None,
            random: fastrand::Rng::new(),
        }
    }

    /// None until the first rules run.
    pub fn here(&self) -> Option<&Position> {
        self.timeline.position(self.timeline.current())
    }

    pub fn is_travelling(&self) -> bool {
        self.journey.is_some()
    }

    /// Whether the position comes from the rules that were handed over last.
    pub fn is_up_to_date(&self) -> bool {
        self.incoming.is_none()
    }

    /// A task's result; the work is done on the current position.
    pub fn demand<'a, T: Send + 'static>(
        &self,
        task: &'a Task<T>,
        label: &'static str,
        work: impl FnOnce(&Position, &Control) -> Result<T> + Send + 'static,
    ) -> Option<&'a Result<T>> {
        let at = self.here()?.clone();
        task.get(&self.worker, || self.worker.start(label, move |control| work(&at, control)))
    }

    /// The same for work that must not slow a step down: it does not start while one is under way.
    pub fn demand_at_rest<'a, T: Send + 'static>(
        &self,
        task: &'a Task<T>,
        label: &'static str,
        work: impl FnOnce(&Position, &Control) -> Result<T> + Send + 'static,
    ) -> Option<&'a Result<T>> {
        if self.is_travelling() { task.finished() } else { self.demand(task, label, work) }
    }

    /// What the roles know here. Common knowledge is worked out only after the rest.
    pub fn knowing(&self, with_common: bool) -> Option<&Result<Arc<Knowing>>> {
        if with_common {
            self.knowing(false)?.as_ref().ok()?;
        }
        let (columns, node) = (self.columns.clone(), self.timeline.current());
        let is_patient = self.patient_at == Some(node);
        let nodes = [node, self.timeline.parent(node).unwrap_or(node)];
        let label =
            if with_common { "working out common knowledge" } else { "working out knowledge" };
        self.demand_at_rest(&self.knowing[usize::from(with_common)], label, move |at, control| {
            let (work, started) =
                (|| columns.knowing(at, nodes, with_common, control), Instant::now());
            if !with_common || is_patient || at.game().uses_knowledge() {
                return work();
            }
            within(PATIENCE, control, work).map_err(|error| match error {
                Error::Cancelled if started.elapsed() >= PATIENCE => Error::Invalid(format!(
                    "Common knowledge takes long; {} works it out.",
                    actions::key(Action::Retry)
                )),
                error => error,
            })
        })
    }

    pub fn before_edit(&self) -> Option<&Position> {
        self.before_edit.as_ref()
    }

    pub fn survey(&self) -> Option<&Survey> {
        let start = self.timeline.position(Timeline::START)?.clone();
        let job = || self.worker.start_quietly(move |control| Ok(Survey::of(&start, control)));
        self.survey.get(&self.worker, job)?.as_ref().ok()
    }

    pub fn intended(&self) -> &JointMove {
        &self.intended
    }

    pub fn intend(&mut self, moves: JointMove) {
        if self.intended != moves {
            (self.intended, self.firing) = (moves, Task::default());
        }
    }

    /// Each rule of the running game that was judged, and whether it fires at this position.
    pub fn fired(&self) -> &[(Span, bool)] {
        if !self.is_up_to_date() {
            return &[];
        }
        let does = self.intended.clone();
        let judged = self.demand(&self.firing, "judging rules", move |at, control| {
            let rules = explain::firing(at, &does, control)?;
            Ok(rules.iter().map(|rule| (rule.rule, rule.fires)).collect())
        });
        judged.and_then(|result| result.as_deref().ok()).unwrap_or_default()
    }

    /// While it is, the strip shows progress and should be redrawn now and then.
    pub fn is_busy(&self) -> bool {
        self.worker.latest(Duration::ZERO).is_some()
    }

    pub fn hear(&mut self, request: &Request) {
        match request {
            Request::Load(analysis) => self.load(analysis.clone()),
            Request::FindRole(role) => self.found = Some(*role),
            Request::Renamed(alias) => self.aliases.add(alias.clone()),
            Request::MarkStale => self.stale = true,
            Request::OpenPlay(play) => self.open_play(play, None),
            _ => {}
        }
    }

    pub fn request(&mut self, request: Request) {
        self.requests.push(request);
    }

    pub fn say(&mut self, message: impl Into<String>) {
        self.requests.push(Request::Message(message.into()));
    }

    /// Why the step that was kept after a node cannot be played there.
    pub fn obstacle(&self, node: NodeId) -> Option<Box<Fault>> {
        let step = self.timeline.step(self.timeline.ahead(node)?);
        step.resolve(self.timeline.position(node)?).err()
    }

    /// Rules without errors: the play so far is replayed on them.
    fn load(&mut self, analysis: Arc<Analysis>) {
        self.stale = false;
        let respelling = self.aliases.respelling(&analysis.rules);
        self.timeline.rewrite(|expr, is_formula| respelling.apply(expr, is_formula));
        self.watches.rewrite(|formula| respelling.apply(formula, true));
        self.replay_on(analysis);
    }

    fn replay_on(&mut self, analysis: Arc<Analysis>) {
        let goal = self.journey.take().and_then(|journey| journey.goal).or(self.unreached.take());
        self.restart(analysis, goal.unwrap_or(Goal::Node(self.timeline.current())));
    }

    fn restart(&mut self, analysis: Arc<Analysis>, goal: Goal) {
        let steps = match &goal {
            Goal::Node(node) => self.timeline.steps(Timeline::START, *node),
            Goal::Play(play, _) => play.steps().cloned().collect(),
        };
        self.incoming = Some(analysis.clone());
        let options = self.options.clone();
        self.set_out("loading", Some(goal), move |control| {
            let start = Game::new(analysis, options, control)?.start(control)?;
            Ok(journey::follow(start, &steps, control))
        });
    }

    /// Takes up again what was cancelled.
    pub fn retry(&mut self) {
        match (self.incoming.clone(), self.unreached.take()) {
            (Some(analysis), goal) => {
                self.unreached = goal;
                self.replay_on(analysis);
            }
            (None, Some(Goal::Node(node))) => self.go(node),
            (None, _) => self.trouble = None,
        }
        self.watches.forget_verdicts();
        self.change = self.change.max(Some(Change::Position));
        self.patient_at = Some(self.timeline.current());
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
        let steps: Vec<Step> = play.steps().cloned().collect();
        let goal = Goal::Play(play, stop);
        match (self.incoming.clone(), self.timeline.position(Timeline::START).cloned()) {
            (Some(analysis), _) => self.restart(analysis, goal),
            (None, None) => self.unreached = Some(goal),
            (None, Some(start)) => self.follow(start, steps, goal),
        }
    }

    pub fn go(&mut self, node: NodeId) {
        let path = self.timeline.path(node);
        let evaluated = |&node: &NodeId| Some((node, self.timeline.position(node)?.clone()));
        let Some((nearest, from)) = path.iter().rev().find_map(evaluated) else { return };
        if nearest == node {
            (self.unreached, self.trouble) = (None, None);
            self.settle(node);
        } else {
            self.follow(from, self.timeline.steps(nearest, node), Goal::Node(node));
        }
    }

    /// Goes to a position of the running game.
    pub fn enter(&mut self, position: &Position) {
        let node = self.timeline.record(position);
        self.go(node);
    }

    pub fn play(&mut self, moves: JointMove) {
        let steps = self.timeline.children(self.timeline.current());
        let is_same = |&&child: &&NodeId| {
            self.timeline.position(child).is_some_and(|known| known.moves() == moves)
        };
        match steps.iter().find(is_same) {
            Some(&known) => self.go(known),
            None => {
                self.leave("playing", move |at, control| at.play(&moves, control).map(Arrival::at))
            }
        }
    }

    /// False unless every role has just one legal move.
    pub fn play_forced(&mut self) -> bool {
        let is_forced =
            |at: &Position| (0..at.game().roles().len()).all(|role| at.legal(role).len() == 1);
        self.here().is_some_and(is_forced) && self.play_at_random()
    }

    /// False if there is no joint move.
    pub fn play_at_random(&mut self) -> bool {
        let at = self.here().cloned();
        let moves = at.and_then(|at| at.random_moves(&mut self.random));
        moves.map(|moves| self.play(moves)).is_some()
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
    pub fn poll(&mut self) -> Option<Change> {
        if let Some(result) = self.journey.as_ref().and_then(|it| self.worker.collect(&it.job)) {
            let goal = self.journey.take().and_then(|journey| journey.goal);
            match result {
                Ok(arrival) => self.arrive(arrival, goal),
                Err(Error::Cancelled) if goal.is_none() => self.say("cancelled"),
                Err(error) => (self.trouble, self.unreached) = (Some(error), goal),
            }
        }
        if let Some(Ok(arrival)) = self.worker.take(&mut self.scout) {
            self.timeline.record(&arrival.end);
        }
        self.change.take().inspect(|_| (self.firing, self.knowing) = Default::default())
    }

    fn leave(
        &mut self,
        label: &'static str,
        work: impl FnOnce(Position, &Control) -> Result<Arrival> + Send + 'static,
    ) {
        if let Some(at) = self.here().cloned() {
            self.set_out(label, None, move |control| work(at, control));
        }
    }

    fn follow(&mut self, from: Position, steps: Vec<Step>, goal: Goal) {
        self.set_out("replaying", Some(goal), move |control| {
            Ok(journey::follow(from, &steps, control))
        });
    }

    fn set_out(
        &mut self,
        label: &'static str,
        goal: Option<Goal>,
        work: impl FnOnce(&Control) -> Result<Arrival> + Send + 'static,
    ) {
        (self.scout, self.unreached, self.trouble) = (None, None, None);
        self.knowing.iter_mut().for_each(Task::abandon);
        self.journey = Some(Journey { job: self.worker.start(label, work), goal });
    }

    fn arrive(&mut self, arrival: Arrival, goal: Option<Goal>) {
        let is_incoming = |rules: &mut _| Arc::ptr_eq(rules, arrival.end.game().analysis());
        let mut before_edit = None;
        if self.incoming.take_if(is_incoming).is_some() {
            before_edit = self.here().cloned().filter(|_| {
matches!(goal, Some(Goal::Node(node)) if self.timeline.path(node).contains(&self.timeline.current()))
});
            self.columns = Columns::default();
            self.found.take_if(|role| *role >= arrival.end.game().roles().len());
            self.timeline.forget_positions();
            self.watches.forget_verdicts();
            self.survey = Task::default();
            self.change = Some(Change::Rules);
        }
        if let Some(Goal::Node(node)) = goal {
            self.timeline.aim_at(node);
        }
        let reached = self.timeline.record(&arrival.end);
        let wanted = match goal {
            None => reached,
            Some(Goal::Node(node)) => node,
            Some(Goal::Play(play, stop)) => {
                let last = self.timeline.attach(reached, &play);
                self.timeline.aim_at(last);
                stop.and_then(|step| self.timeline.path(last).get(step).copied()).unwrap_or(last)
            }
        };
        let is_short = self.timeline.path(wanted).len() > arrival.end.step() + 1;
        self.unreached = is_short.then_some(Goal::Node(wanted));
        self.trouble = arrival.error;
        self.requests.extend(arrival.remark.map(Request::Message));
        self.settle(if self.timeline.position(wanted).is_some() { wanted } else { reached });
        self.before_edit = before_edit;
    }

    fn settle(&mut self, node: NodeId) {
        self.timeline.go_to(node);
        self.before_edit = None;
        self.change = self.change.max(Some(Change::Position));
        self.scout = None;
        let line = self.timeline.line();
        let evaluated = |&node: &NodeId| Some((node, self.timeline.position(node)?.clone()));
        let (Some((last, from)), Some(&end)) = (line.iter().rev().find_map(evaluated), line.last())
        else {
            return;
        };
        if last != end && self.trouble.is_none() && self.obstacle(last).is_none() {
            let steps = self.timeline.steps(last, end);
            let work = move |control: &Control| Ok(journey::follow(from, &steps, control));
            self.scout = Some(self.worker.start("replaying ahead", work));
        }
    }
}
