//! The running game as the panes may see it, and what is worked out at the current position.
//!
//! The plays that were really made are private to this module. Panes, the strip and the gutter get
//! only [`Perspective::timeline`] and its positions: the real ones, or those of one role's [`seat`].
//! [`travel`] has the ways from one position to another.

mod backstage;
pub mod board_layout;
mod journey;
mod knowing;
mod lazy;
mod patience;
mod sample;
mod seat;
mod travel;
mod watches;

use std::sync::Arc;
use std::time::Duration;

use journey::Arrival;

pub use knowing::{Columns, Knowing};
use lazy::Worker;
pub use lazy::{Activity, Lazy};
pub use patience::Patience;
use sample::Sample;
use seat::Seat;
use travel::{Destination, Journey};
use watches::Watches;

use super::component::Request;
use super::job::{Job, Wake};
use crate::check::Analysis;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::explain;
use crate::game::{JointMove, Options, Position, Role};
use crate::ide::Aliases;
use crate::syntax::{Expr, Span};
use crate::timeline::{NodeId, Timeline};
use crate::value::ValueOptions;

/// Quicker work is not worth a mention.
const NOTICEABLE: Duration = Duration::from_millis(150);

/// What the panes must catch up with.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Changed {
    Position,
    /// Terms and places of the old rules mean nothing now.
    Rules,
}

pub struct Perspective {
    pub worker: Worker,
    actual: Timeline,
    seat: Option<Seat>,
    /// The step in which a seated user left the strategy. It binds nobody in such a play.
    pub strayed: Option<usize>,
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
    knowing: [Lazy<Arc<Knowing>>; 2],
    /// See [`Perspective::patience`].
    pub unasked: Patience,
    /// How hard the computer thinks when it plays against the user, weighs the moves or simulates.
    pub best_play: ValueOptions,
    /// Where the user has asked for everything, however long it takes.
    patient_at: Option<NodeId>,
    /// Where the play stood under the rules before, until the user moves on.
    before_edit: Option<Position>,
    /// The joint move that the Moves pane is heading for; empty if there can be none.
    intended: JointMove,
    /// Which rules fire with that move.
    firing: Lazy<Vec<(Span, bool)>>,
    /// What has been renamed in the editor.
    aliases: Aliases,
    /// Rules that have been handed over and do not run yet.
    incoming: Option<Arc<Analysis>>,
    journey: Option<Journey>,
    /// Where the next load should get to, since the rules did not allow it so far.
    unreached: Option<Destination>,
    /// Evaluates the steps that lie ahead.
    lookahead: Option<Job<Arrival>>,
    sample: Lazy<Sample>,
    change: Option<Changed>,
    random: fastrand::Rng,
}

impl Perspective {
    pub fn new(options: Options, unasked: Patience, wake: Wake) -> Perspective {
        Perspective {
            worker: Worker::new(wake),
            actual: Timeline::default(),
            seat: None,
            strayed: None,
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
            unasked,
            best_play: ValueOptions::default(),
            patient_at: None,
            intended: JointMove::new(),
            firing: Lazy::default(),
            incoming: None,
            journey: None,
            unreached: None,
            lookahead: None,
            sample: Lazy::default(),
            change: None,
            random: fastrand::Rng::new(),
        }
    }

    pub fn timeline(&self) -> &Timeline {
        self.seat.as_ref().map_or(&self.actual, |seat| &seat.shown)
    }

    pub fn node(&self) -> NodeId {
        self.timeline().current()
    }

    pub fn step(&self) -> usize {
        self.timeline().path(self.node()).len() - 1
    }

    /// Makes random choices repeatable.
    pub fn seed(&mut self, seed: u64) {
        self.random.seed(seed);
    }

    /// None until the first rules run. If a seated role's information set has grown too large, it
    /// is an earlier position, and [`Perspective::demand`] gives the reason.
    pub fn here(&self) -> Option<&Position> {
        let timeline = self.timeline();
        let mut past = std::iter::successors(Some(self.node()), |&it| timeline.parent(it));
        past.find_map(|node| timeline.position(node))
    }

    pub fn is_travelling(&self) -> bool {
        self.journey.is_some()
    }

    /// Whether the position comes from the rules that were handed over last.
    pub fn is_up_to_date(&self) -> bool {
        self.incoming.is_none()
    }

    /// A lazy result; the work is done on the current position.
    pub fn demand<'a, T: Send + 'static>(
        &self,
        result: &'a Lazy<T>,
        label: &'static str,
        work: impl FnOnce(&Position, &Control) -> Result<T> + Send + 'static,
    ) -> Option<&'a Result<T>> {
        let at = self.here()?;
        result.get(&self.worker, || {
            let at = self.blindness().cloned().map_or_else(|| Ok(at.clone()), Err);
            self.worker.start(label, move |control| work(&at?, control))
        })
    }

    /// The same for work that must not slow a step down: it does not start while one is under way.
    pub fn demand_at_rest<'a, T: Send + 'static>(
        &self,
        result: &'a Lazy<T>,
        label: &'static str,
        work: impl FnOnce(&Position, &Control) -> Result<T> + Send + 'static,
    ) -> Option<&'a Result<T>> {
        if self.is_travelling() { result.finished() } else { self.demand(result, label, work) }
    }

    /// The time for work that may need the worlds of all roles together. There is none until each
    /// role's own knowledge is there, since such work could take the room that this needs.
    pub fn patience(&self) -> Option<Patience> {
        self.knowing(false)?;
        Some(if self.is_patient() { Patience::ENDLESS } else { self.unasked })
    }

    fn is_patient(&self) -> bool {
        self.patient_at == Some(self.actual.current())
    }

    /// What the roles know here. Common knowledge is worked out only after the rest.
    pub fn knowing(&self, with_common: bool) -> Option<&Result<Arc<Knowing>>> {
        let (columns, since) = (self.columns.clone(), self.since());
        let nodes = (self.node(), (self.timeline().path(self.node())[since], since));
        if !with_common || self.knower().is_some() {
            let work = move |at: &Position, control: &Control| columns.own(at, nodes, control);
            return self.demand_at_rest(&self.knowing[0], "working out knowledge", work);
        }
        self.knowing(false)?.as_ref().ok()?;
        let patience = match self.patience()? {
            patience if columns.is_common_slow() && !self.is_patient() => patience.divided_by(10),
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
        let start = self.timeline().position(Timeline::START)?.clone();
        // A sample only adds comfort, so a large model gets a short one.
        let patience = self.unasked.divided_by(5);
        let job = || self.worker.start_quietly(move |it| Ok(Sample::of(&start, patience, it)));
        self.sample.get(&self.worker, job)?.as_ref().ok()
    }

    pub fn intended(&self) -> &JointMove {
        &self.intended
    }

    pub fn intend(&mut self, moves: JointMove) {
        if self.intended != moves {
            (self.intended, self.firing) = (moves, Lazy::default());
        }
    }

    /// Each rule of the running game that was judged, and whether it fires at this position.
    pub fn fired(&self) -> &[(Span, bool)] {
        if !self.is_up_to_date() {
            return &[];
        }
        let (does, knower) = (self.intended.clone(), self.knower());
        let judged = self.demand(&self.firing, "judging rules", move |at, control| {
            let rules = match knower {
                Some(role) => explain::firing_for(at, role, control)?,
                None => explain::firing(at, &does, control)?,
            };
            Ok(rules.iter().map(|rule| (rule.rule, rule.fires)).collect())
        });
        judged.and_then(|result| result.as_deref().ok()).unwrap_or_default()
    }

    /// While it is, the strip shows progress and should be redrawn now and then.
    pub fn is_busy(&self) -> bool {
        self.worker.latest(Duration::ZERO).is_some()
    }

    pub fn noticeable_work(&self) -> Option<Activity> {
        self.worker.latest(NOTICEABLE)
    }

    pub fn hear(&mut self, request: &Request) {
        match request {
            Request::Load(analysis) => self.load(analysis.clone()),
            Request::Sit(name) => self.sit(name.clone()),
            Request::FindRole(role) => self.found = Some(*role),
            Request::Renamed(alias) => self.aliases.add(alias.clone()),
            Request::MarkStale => (self.stale, self.before_edit) = (true, None),
            Request::EnterPlay(play, step) => self.open_play(play, Some(*step)),
            Request::OpenPlay(play) => self.open_play(play, None),
            _ => {}
        }
    }

    pub fn expect(&mut self, formula: Expr) {
        self.actual.expect(self.actual.current(), formula);
    }

    /// Whether it was expected here.
    pub fn withdraw(&mut self, formula: &Expr) -> bool {
        self.actual.withdraw(self.actual.current(), formula)
    }

    pub fn request(&mut self, request: Request) {
        self.requests.push(request);
    }

    pub fn say(&mut self, message: impl Into<String>) {
        self.requests.push(Request::Message(message.into()));
    }
}
