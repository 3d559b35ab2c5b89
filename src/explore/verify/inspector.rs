//! Judges single positions, keeps the shortest play for each kind of finding and role until it
//! is reported, and replays it first.

use std::collections::{BTreeMap, BTreeSet};

use super::finding::{Finding, formula};
use crate::check::PlayFault;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::game::{Game, JointMove, Position, Role, Scores, Term, brief};
use crate::prove::{Coverage, Lasso, Scout, first_repeat};
use crate::syntax::Keyword;

const WIN: i32 = 100;

/// A position under inspection. Its play is spelt out only if there is something to show.
#[derive(Clone, Copy)]
pub struct Visit<'a> {
    pub step: usize,
    /// Whether every position of an earlier step has been inspected.
    pub is_shortest: bool,
    pub play: &'a dyn Fn() -> Vec<JointMove>,
}

pub struct Inspector<'a> {
    pub game: &'a Game,
    scores: Scores<'a>,
    report: &'a mut dyn FnMut(&Finding),
    /// Found, but not reported yet.
    held: BTreeMap<(PlayFault, Option<Role>), Finding>,
    /// Reported, or silenced by the game.
    closed: BTreeSet<(PlayFault, Option<Role>)>,
    reported: Vec<Finding>,
    /// The end of the last replay, with which the next may share its steps.
    replayed: Option<Position>,
    /// By role, the highest goal so far and its play.
    best: Vec<Option<(i32, Vec<JointMove>)>>,
    /// By role, the scores other than 0 that it has had.
    payoffs: Vec<BTreeSet<i32>>,
    has_ended: bool,
    /// Whether comments in the game can silence findings.
    pub heeds_comments: bool,
}

impl<'a> Inspector<'a> {
    pub fn new(game: &'a Game, report: &'a mut dyn FnMut(&Finding)) -> Inspector<'a> {
        let (scores, best) = (Scores::new(game), vec![None; game.roles().len()]);
        let (held, closed, reported, replayed, has_ended) = Default::default();
        let payoffs = vec![BTreeSet::new(); game.roles().len()];
        Inspector {
            game,
            scores,
            payoffs,
            report,
            held,
            closed,
            reported,
            replayed,
            best,
            has_ended,
            heeds_comments: true,
        }
    }

    /// Whether a finding with a play of this length would be kept.
    pub fn wants(&mut self, kind: PlayFault, role: Option<Role>, steps: usize) -> bool {
        match self.held.get(&(kind, role)) {
            Some(held) => held.moves.iter().any(|moves| steps < moves.len()),
            None if self.closed.contains(&(kind, role)) => false,
            None if self.heeds_comments && self.game.analysis().silences(kind.code()) => {
                !self.closed.insert((kind, role))
            }
            None => true,
        }
    }

    pub fn keep(&mut self, finding: Finding) {
        let steps = finding.moves.as_ref().map_or(0, Vec::len);
        if self.wants(finding.kind, finding.role, steps.saturating_sub(finding.is_shortest.into()))
        {
            self.held.insert((finding.kind, finding.role), finding);
        }
    }

    pub fn endless(&mut self, Lasso { moves, entry }: Lasso, is_shortest: bool) {
        let what = if self.game.uses_knowledge() { "state and the knowledge" } else { "state" };
        let step = moves.len();
        let message =
            format!("play can go on for ever: step {step} repeats the {what} of step {entry}");
        self.keep(Finding::new(PlayFault::Endless, None, message).shown_by(moves, is_shortest));
    }

    fn complain(
        &mut self,
        kind: PlayFault,
        role: Role,
        visit: Visit,
        complaint: impl FnOnce() -> String,
    ) {
        if self.wants(kind, Some(role), visit.step.saturating_sub(visit.is_shortest.into())) {
            let message = format!("{} {}", self.game.show_role(role), complaint());
            let finding = Finding::new(kind, Some(role), message);
            self.keep(finding.shown_by((visit.play)(), visit.is_shortest));
        }
    }

    pub fn dead_end(&mut self, role: Role, visit: Visit) {
        let complaint = || "has no legal move, yet the game is not over".to_owned();
        self.complain(PlayFault::NoLegalMove, role, visit, complaint);
    }

    pub fn position(&mut self, at: &Position, visit: Visit) {
        for role in 0..self.game.roles().len() {
            if at.is_terminal() {
                self.end(role, at.goals(role), visit);
            } else if at.legal(role).is_empty() {
                self.dead_end(role, visit);
            }
        }
    }

    /// Judges one role's goals at a terminal position. Chance needs none.
    pub fn end(&mut self, role: Role, goals: &[Term], visit: Visit) {
        let game = self.game;
        self.has_ended = true;
        if game.random() == Some(role) {
            return;
        }
        match goals {
            [] => self
                .complain(PlayFault::NoGoal, role, visit, || "has no goal at the end".to_owned()),
            [_] => {}
            _ => self.complain(PlayFault::SeveralGoals, role, visit, || {
                format!("has several goals at the end: {}", brief::terms(game, goals))
            }),
        }
        for &goal in goals {
            let score = self.scores.of(goal);
            self.payoffs[role].extend(score.filter(|&it| it != 0));
            if !self.is_in_range(goal) {
                self.complain(PlayFault::GoalOutOfRange, role, visit, || {
                    format!("gets {}, which is not a whole number from 0 to 100", game.show(goal))
                });
            }
            if visit.is_shortest && score > self.best[role].as_ref().map(|best| best.0) {
                self.best[role] = score.map(|score| (score, (visit.play)()));
            }
        }
    }

    /// Only for when every position has been inspected.
    pub fn judge_winners(&mut self) {
        // Where no rule speaks of a win, several scores are payoffs on a scale, and none is one.
        let mut heads = self.game.analysis().rules.iter().map(|rule| &rule.head);
        let has_win =
            heads.any(|it| it.is_keyword(Keyword::Goal) && it.args[1].is(&WIN.to_string(), 0));
        for role in self.game.players() {
            let name = self.game.show_role(role);
            let finding = |reason: &str| {
                Finding::new(
                    PlayFault::NeverWins,
                    Some(role),
                    format!("{name} can never win: {reason}"),
                )
            };
            match self.best[role].take() {
                Some((score, moves))
                    if score < WIN && (has_win || self.payoffs[role].len() < 2) =>
                {
                    let reason = format!("its best goal is {score}, not {WIN}");
                    self.keep(finding(&reason).shown_by(moves, true));
                }
                None if !self.has_ended => self.keep(finding("no play ends")),
                // The role wins, or its goals have a finding of their own.
                _ => {}
            }
        }
    }

    /// Reports the findings that no shorter play can show.
    pub fn report_shortest(&mut self, control: &Control) -> Result<()> {
        while let Some((&key, _)) = self.held.iter().find(|(_, finding)| finding.is_shortest) {
            self.report_held(key, control)?;
        }
        Ok(())
    }

    /// Reports all findings. A scout shortens their plays first, and the coverages of the searches
    /// for positions and for views tell whether that made them shortest ones.
    pub fn report_all(
        &mut self,
        mut helpers: Option<(&mut Scout, [&Coverage; 2])>,
        control: &Control,
    ) -> Result<()> {
        let mut shortened = None;
        while let Some((&key, finding)) = self.held.first_key_value() {
            if let Some((scout, searched)) = helpers.as_mut().filter(|_| !finding.is_shortest) {
                let finding = finding.clone();
                if finding.moves != shortened {
                    shortened = self.shorten(&finding, scout, control)?;
                }
                let finding = self.held.get_mut(&key).expect("shortening keeps a finding");
                let searched = searched[usize::from(finding.other_moves.is_some())];
                // The exhaustive search knows a cycle only when it is through with it.
                finding.is_shortest = finding.kind != PlayFault::Endless
                    && finding.moves.iter().all(|moves| searched.has_all_before(moves.len()));
            }
            self.report_held(key, control)?;
        }
        Ok(())
    }

    /// Judges the end of a shorter play for the same fault, which other roles may share.
    fn shorten(
        &mut self,
        finding: &Finding,
        scout: &mut Scout,
        control: &Control,
    ) -> Result<Option<Vec<JointMove>>> {
        let (Some(role), Some(play), None) = (finding.role, &finding.moves, &finding.other_moves)
        else {
            return Ok(None);
        };
        let Some(mut fault) = formula(self.game, finding.kind, role) else {
            return Ok(None);
        };
        if finding.kind == PlayFault::GoalOutOfRange {
            let end = self.replay(play, control)?;
            let Some(&goal) = end.goals(role).iter().find(|&&goal| !self.is_in_range(goal)) else {
                return Ok(None);
            };
            fault = fault.substitute(&|_| Some(self.game.expr(goal)));
        }
        let play = scout.shorten(play, &fault)?;
        let end = self.replay(&play, control)?;
        let visit = Visit { step: play.len(), is_shortest: false, play: &|| play.clone() };
        self.position(&end, visit);
        Ok(Some(play))
    }

    fn is_in_range(&mut self, goal: Term) -> bool {
        self.scores.of(goal).is_some_and(|score| (0..=WIN).contains(&score))
    }

    fn replay(&mut self, moves: &[JointMove], control: &Control) -> Result<Position> {
        let end = match &self.replayed {
            Some(earlier) => earlier.switch_to(moves, control)?,
            None => self.game.replay(moves, control)?,
        };
        Ok(self.replayed.insert(end).clone())
    }

    /// Whether playing a finding's moves one by one shows what it says.
    fn replays(&mut self, finding: &Finding, control: &Control) -> Result<bool> {
        let Some(moves) = &finding.moves else { return Ok(true) };
        let (end, role) = (self.replay(moves, control)?, finding.role.unwrap_or(0));
        Ok(match finding.kind {
            PlayFault::NoLegalMove => !end.is_terminal() && end.legal(role).is_empty(),
            PlayFault::NoGoal => end.is_terminal() && end.goals(role).is_empty(),
            PlayFault::SeveralGoals => end.goals(role).len() > 1,
            PlayFault::GoalOutOfRange => {
                end.goals(role).iter().any(|&goal| !self.is_in_range(goal))
            }
            PlayFault::Endless => first_repeat(self.game, moves, control)?.is_some(),
            PlayFault::UncertainMoves | PlayFault::UncertainEnd => {
                let other =
                    self.replay(finding.other_moves.as_deref().unwrap_or_default(), control)?;
                let differ = end.is_terminal() != other.is_terminal()
                    || end.legal(role) != other.legal(role);
                differ && end.looks_like(&other, role)
            }
            PlayFault::NeverWins | PlayFault::NeverFires => end.is_terminal(),
            PlayFault::StepLimit => !end.is_terminal(),
        })
    }

    fn report_held(&mut self, key: (PlayFault, Option<Role>), control: &Control) -> Result<()> {
        let finding = self.held[&key].clone();
        if !self.replays(&finding, control)? {
            let message = format!("a play does not replay to \"{}\"", finding.message);
            return Err(Error::Bug(message));
        }
        self.held.remove(&key);
        self.closed.insert(key);
        self.announce(finding);
        Ok(())
    }

    /// Reports a finding as it is.
    pub fn announce(&mut self, finding: Finding) {
        (self.report)(&finding);
        self.reported.push(finding);
    }

    /// Those that were reported, by kind and then by role.
    pub fn findings(mut self) -> Vec<Finding> {
        self.reported.sort_by_key(|finding| (finding.kind, finding.role));
        self.reported
    }
}
