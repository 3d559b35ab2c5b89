//! Where plays fail on a game, and what those failures rest on.

use itertools::Itertools;

use super::trial;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::explain::{self, Lead};
use crate::game::{Game, Position, Term};
use crate::syntax::{self, Expr, Formula, Keyword, Operator, Span};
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

    /// How many conditions its question lacks.
    pub fn shortfall(&self, control: &Control) -> Result<Option<usize>> {
        let count = |question| explain::shortfall(&self.end, question, control);
        trial::tolerating(self.question().map(count).transpose())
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
    /// The rules for the relations through which those who know too much got their percepts.
    pub percept_helpers: Vec<Span>,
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
        let (mut messages, mut leads, mut percept_helpers) = (Vec::new(), Vec::new(), Vec::new());
        for replay in &replays {
            let Some(fault) = &replay.fault else { continue };
            let (source, found) = (&replay.play.source, &fault.diagnostic);
            let message =
                format!("{}:{}: {}", source.name, source.line(found.span.start), found.message);
            if ["bad-formula", "unknown-role"].contains(&found.code) {
                return Err(Error::Invalid(message));
            }
            messages.push(syntax::printable(&message).into_owned());
            let own = leads_of(&replay.end, replay.question(), control)?;
            let percepts = leads_of_percepts(&replay.end, &own, control)?;
            let helpers = percepts.iter().filter(|it| it.holds && it.formula.keyword().is_none());
            percept_helpers.extend(helpers.filter_map(|it| it.rule));
            leads.extend(own.into_iter().chain(percepts));
        }
        replays.sort_by_key(|it| (it.fault.is_none(), it.played.step()));
        leads.sort_by_key(|lead| lead.distance);
        Ok((!messages.is_empty()).then(|| Complaint {
            game: game.clone(),
            replays,
            messages,
            leads,
            percept_helpers,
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

    /// The `knows` formulas that the failures rest on, and that had better not hold.
    pub fn leaks(&self) -> impl Iterator<Item = &Expr> {
        let holding = self.leads.iter().filter(|it| it.holds).map(|it| &it.formula);
        holding.filter(|it| it.is_keyword(Keyword::Knows))
    }

    /// The atoms of the questions about a leak: what is known, and when it should not be.
    pub fn secrets(&self) -> Vec<&Expr> {
        let questions = self.failures().filter_map(Replay::question);
        let has_leaked = self.leaks().next().is_some();
        let telling =
            questions.filter(|it| has_leaked && it.literals().any(|it| it.knows.is_some()));
        telling.flat_map(Expr::literals).map(|it| it.expr).collect()
    }
}

fn explained(at: &Position, does: &[Term], formula: &Expr, control: &Control) -> Result<Vec<Lead>> {
    Ok(trial::tolerating(explain::leads(at, does, formula, control).map(Some))?.unwrap_or_default())
}

fn leads_of(at: &Position, question: Option<&Expr>, control: &Control) -> Result<Vec<Lead>> {
    let game = at.game();
    let choosing = (0..game.roles().len()).filter(|&role| at.legal(role).len() > 1);
    let moves = choosing.flat_map(|role| {
        at.legal(role).iter().map(move |&it| timeline::legal_atom(game, role, game.expr(it)))
    });
    let questions = question.map_or_else(|| moves.take(EXPLAINED).collect(), |it| vec![it.clone()]);
    questions.iter().map(|it| explained(at, &[], it, control)).flatten_ok().collect()
}

/// An explanation's leads end where knowledge begins. What a role knows, it has from its percepts.
fn leads_of_percepts(at: &Position, leads: &[Lead], control: &Control) -> Result<Vec<Lead>> {
    let game = at.game();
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
    let explain = |(after, role, percept): (&Position, _, _)| {
        let sees = Keyword::Sees.apply(vec![game.role_expr(role), game.expr(percept)]);
        explained(after.parent().unwrap_or(after), after.moves(), &sees, control)
    };
    seen.take(EXPLAINED).map(explain).flatten_ok().collect()
}
