//! The loaded game, the tree of plays on it, and what is worked out at the current position.
//! [`travel`] has the ways from one position to another.

pub mod board_layout;
mod journey;
mod knowing;
mod patience;
mod sample;
pub mod task;
mod travel;
mod watches;

use std::sync::Arc;
use std::time::Duration;

use journey::Arrival;
pub use knowing::{Columns, Knowing};
pub use patience::Patience;
use sample::Sample;
use task::{Task, Worker};
use travel::{Goal, Journey};
use watches::Watches;

use super::component::Request;
use super::job::{Job, Wake};
use crate::check::Analysis;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::explain;
use crate::game::{JointMove, Options, Position, Role};
use crate::ide::Aliases;
use crate::syntax::Span;
use crate::timeline::{NodeId, Timeline};

/// See [`Session::patience`].
const UNASKED_SECONDS: u64 = 5;

/// What the panes must catch up with.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    Position,
    /// Terms and places of the old rules mean nothing now.
    Rules,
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
    /// See [`Session::patience`].
    pub unasked: Patience,
    /// Where the user has asked for everything, however long it takes.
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
    lookahead: Option<Job<Arrival>>,
    sample: Task<Sample>,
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
            unasked: Patience::of_seconds(UNASKED_SECONDS),
            patient_at: None,
            intended: JointMove::new(),
            firing: Task::default(),
            incoming: None,
            journey: None,
            unreached: None,
            lookahead: None,
            sample: Task::default(),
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

    /// The time for work that may need the worlds of all roles together. There is none until each
    /// role's own knowledge is there, since such work could take the room that this needs.
    pub fn patience(&self) -> Option<Patience> {
        self.knowing(false)?;
        Some(if self.is_patient() { Patience::ENDLESS } else { self.unasked })
    }

    fn is_patient(&self) -> bool {
        self.patient_at == Some(self.timeline.current())
    }

    /// What the roles know here. Common knowledge is worked out only after the rest.
    pub fn knowing(&self, with_common: bool) -> Option<&Result<Arc<Knowing>>> {
        let (columns, node) = (self.columns.clone(), self.timeline.current());
        let nodes = [node, self.timeline.parent(node).unwrap_or(node)];
        if !with_common {
            let work = move |at: &Position, control: &Control| columns.own(at, nodes, control);
            return self.demand_at_rest(&self.knowing[0], "working out knowledge", work);
        }
        self.knowing(false)?.as_ref().ok()?;
        let patience = match self.patience()? {
            patience if columns.is_common_slow() && !self.is_patient() => patience.worn(),
            patience => patience,
        };
        let work =
            move |at: &Position, control: &Control| columns.all(at, nodes, patience, control);
        self.demand_at_rest(&self.knowing[1], "working out common knowledge", work)
    }

    pub fn before_edit(&self) -> Option<&Position> {
        self.before_edit.as_ref()
    }

    pub fn sample(&self) -> Option<&Sample> {
        let start = self.timeline.position(Timeline::START)?.clone();
        let job = || self.worker.start_quietly(move |control| Ok(Sample::of(&start, control)));
        self.sample.get(&self.worker, job)?.as_ref().ok()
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
            Request::MarkStale => (self.stale, self.before_edit) = (true, None),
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
}
