//! Where plays fail on a game, and what those failures rest on.

use super::trial;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::explain::{self, Lead};
use crate::game::{Game, Position};
use crate::syntax::{self, Expr, Formula, Keyword, Operator};
use crate::timeline::{self, Entry, Fault, Play, Step};

/// A step fails without a question when it leaves out a role that has several moves. So many of
/// those moves are explained, and so many percepts of a role that knows too much.
const EXPLAINED: usize = 8;

/// How far a play goes.
pub struct Replay<'a> {
    pub play: &'a Play,
    /// The last position that its steps reach.
    pub played: Position,
    /// Where its fault shows: there too, or at the end of the counterexample to a claim.
    pub end: Position,
    pub fault: Option<Fault>,
    /// How many of its entries have yet to pass. Claims count as the last ones.
    pub left: usize,
}

impl<'a> Replay<'a> {
    pub fn of(start: &Position, play: &'a Play, control: &Control) -> Result<Replay<'a>> {
        Replay::without_claims(start, play, control)?.with_claims(control)
    }

    /// The part that is quick to check.
    pub fn without_claims(
        start: &Position,
        play: &'a Play,
        control: &Control,
    ) -> Result<Replay<'a>> {
        let is_claim =
            |it: &Entry| matches!(it, Entry::Expect(it) if start.game().analysis().is_claim(it));
        let plain = play.entries.iter().any(is_claim).then(|| {
            let entries = play.entries.iter().filter(|it| !is_claim(it)).cloned().collect();
            Play { source: play.source.clone(), entries }
        });
        let plain = plain.as_ref().unwrap_or(play);
        let (end, fault) = timeline::first_fault(start, plain, control)?;
        let (question, mut steps) = (fault.as_ref().and_then(|it| it.question.as_ref()), 0);
        let has_passed = |entry: &&Entry| match entry {
            Entry::Step(_) => {
                steps += 1;
                steps <= end.step()
            }
            Entry::Expect(formula) => steps < end.step() || Some(formula) != question,
        };
        let passed = plain.entries.iter().take_while(has_passed).count();
        let left = (play.entries.len() - passed).max(fault.is_some().into());
        Ok(Replay { play, played: end.clone(), end, fault, left })
    }

    pub fn with_claims(self, control: &Control) -> Result<Replay<'a>> {
        if self.fault.is_some() || self.left == 0 {
            return Ok(self);
        }
        let (end, fault) = timeline::first_fault(self.played.path()[0], self.play, control)?;
        let left = self
            .claims()
            .skip_while(|it| fault.as_ref().is_none_or(|fault| fault.diagnostic.span != it.span));
        let left = left.count().max(fault.is_some().into());
        Ok(Replay { end, fault, left, ..self })
    }

    fn claims(&self) -> impl Iterator<Item = &'a Expr> {
        self.expected().filter(|it| self.played.game().analysis().is_claim(it))
    }

    /// The steps to where the fault shows.
    pub fn steps(&self) -> Vec<Step> {
        self.end.history().iter().map(|moves| Step::of(self.end.game(), moves)).collect()
    }

    /// Whether its counterexample to an `always` or a `never` is one in another game too. That is
    /// much quicker to see than whether the claim holds there.
    pub fn refutes(&self, start: &Position, control: &Control) -> Result<bool> {
        let (Some(fault), Some(question)) = (&self.fault, self.question()) else {
            return Ok(false);
        };
        let analysis = self.end.game().analysis();
        let is_broken = |claim: &Expr| {
            claim.span == fault.diagnostic.span
                && matches!(analysis.operator(claim), Some(Operator::Always | Operator::Never))
                && !analysis.is_claim(&claim.args[0])
        };
        if !self.claims().any(is_broken) || self.end.game().needs_moves(question)? {
            return Ok(false);
        }
        let (end, stop) = timeline::follow::<Error>(start, &self.steps(), control, |_| Ok(()))?;
        let holds = |at: &Position| at.probe(&[], control).holds(question);
        Ok(stop.is_none() && holds(&end)? == holds(&self.end)?)
    }

    pub fn question(&self) -> Option<&Expr> {
        self.fault.as_ref()?.question.as_ref()
    }

    /// The formulas of the play's `expect` lines.
    pub fn expected(&self) -> impl Iterator<Item = &'a Expr> + use<'a> {
        let entries = self.play.entries.iter();
        entries.filter_map(|it| if let Entry::Expect(formula) = it { Some(formula) } else { None })
    }
}

pub struct Complaint<'a> {
    pub game: Game,
    /// Most edits fail where the game fails now, so the earliest failure goes first.
    pub replays: Vec<Replay<'a>>,
    /// Each failure with its place, in the order of the plays.
    pub messages: Vec<String>,
    /// The nearest first.
    pub leads: Vec<Lead>,
    /// What the replays took.
    pub work: u64,
}

impl<'a> Complaint<'a> {
    /// `None` if all plays pass.
    pub fn of(game: &Game, plays: &[&'a Play], control: &Control) -> Result<Option<Complaint<'a>>> {
        let start = game.start(control)?;
        let metered = control.allowing(u64::MAX);
        let replays = plays.iter().map(|play| Replay::of(&start, play, &metered));
        let mut replays = replays.collect::<Result<Vec<_>>>()?;
        let (mut messages, mut leads) = (Vec::new(), Vec::new());
        for replay in &replays {
            let Some(fault) = &replay.fault else { continue };
            let (source, found) = (&replay.play.source, &fault.diagnostic);
            let message =
                format!("{}:{}: {}", source.name, source.line(found.span.start), found.message);
            if ["bad-formula", "unknown-role"].contains(&found.code) {
                return Err(Error::Invalid(message));
            }
            messages.push(syntax::printable(&message).into_owned());
            leads.extend(leads_of(&replay.end, replay.question(), control)?);
        }
        replays.sort_by_key(|it| (it.fault.is_none(), it.played.step()));
        leads.sort_by_key(|lead| lead.distance);
        Ok((!messages.is_empty()).then(|| Complaint {
            game: game.clone(),
            replays,
            messages,
            leads,
            work: metered.work(),
        }))
    }

    pub fn failures(&self) -> impl Iterator<Item = &Replay<'a>> {
        self.replays.iter().filter(|it| it.fault.is_some())
    }

    pub fn plays(&self) -> Vec<&'a Play> {
        self.replays.iter().map(|it| it.play).collect()
    }

    pub fn expected(&self) -> impl Iterator<Item = &'a Expr> {
        self.replays.iter().flat_map(Replay::expected)
    }

    pub fn is_about_knowledge(&self) -> bool {
        self.leads.iter().any(|it| it.formula.is_keyword(Keyword::Knows))
    }
}

fn leads_of(at: &Position, question: Option<&Expr>, control: &Control) -> Result<Vec<Lead>> {
    let game = at.game();
    let explained = |at: &Position, does: &[_], formula: &Expr| {
        trial::tolerating(explain::leads(at, does, formula, control).map(Some))
            .map(Option::unwrap_or_default)
    };
    let choosing = (0..game.roles().len()).filter(|&role| at.legal(role).len() > 1);
    let moves = choosing.flat_map(|role| {
        at.legal(role).iter().map(move |&it| timeline::legal_atom(game, role, game.expr(it)))
    });
    let questions = question.map_or_else(|| moves.take(EXPLAINED).collect(), |it| vec![it.clone()]);
    let mut leads = Vec::new();
    for question in questions {
        leads.extend(explained(at, &[], &question)?);
    }
    // An explanation's leads end where knowledge begins. What a role knows, it has from its percepts.
    let knows = |role: &Expr| {
        leads.iter().filter(|it| it.holds).any(|it| match it.formula.formula() {
            Formula::Knows(who, _) => who.is_none_or(|who| who.is_variable || who == role),
            _ => false,
        })
    };
    let knowers: Vec<_> = game.players().filter(|&it| knows(&game.role_expr(it))).collect();
    let seen = at.past().flat_map(|after| {
        knowers
            .iter()
            .flat_map(move |&role| after.sees(role).iter().map(move |&it| (after, role, it)))
    });
    for (after, role, percept) in seen.take(EXPLAINED) {
        let sees = Keyword::Sees.apply(vec![game.role_expr(role), game.expr(percept)]);
        leads.extend(explained(after.parent().unwrap_or(after), after.moves(), &sees)?);
    }
    Ok(leads)
}
