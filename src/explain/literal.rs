//! The line for one formula, whatever its connective, and what it unfolds into.

use std::sync::Arc;

use super::cause::{self, Blame, Penalty};
use super::knowledge::{known, unknown};
use super::rulebook::written;
use super::situation::{Inquiry, Situation};
use super::{Node, miss, proof, time};
use crate::error::Result;
use crate::syntax::unify;
use crate::syntax::{Expr, Formula, Keyword};
use crate::wording::short_list;

/// The failed recursive goals that are being explained further up in the same situation.
#[derive(Clone, Default)]
pub struct Trail(Vec<Arc<Expr>>);

impl Trail {
    /// Longer circles are not pointed out, so that a line costs the same at any depth.
    const LONGEST: usize = 32;

    /// Adds a goal, unless it is there already.
    pub fn enter(&mut self, goal: &Expr) -> bool {
        let goal = Arc::new(unify::canonical(goal));
        if self.0.contains(&goal) {
            return false;
        }
        if self.0.len() == Trail::LONGEST {
            self.0.remove(0);
        }
        self.0.push(goal);
        true
    }
}

/// A line that is yet to be worded.
pub struct Account {
    pub node: Node,
    /// What there is to say beyond whether it holds, such as `is a fact`.
    pub says: Option<String>,
}

impl Account {
    /// A line with nothing below it. Its text is the formula alone.
    pub fn new(situation: &Situation, formula: &Expr, holds: bool) -> Account {
        let node = Node {
            holds: Some(holds),
            formula: Some(formula.clone()),
            span: written(formula.span),
            leads_on: true,
            toll: Some(0),
            ..situation.remark(situation.show(formula))
        };
        Account { node, says: None }
    }

    pub fn saying(self, says: impl Into<String>) -> Account {
        Account { says: Some(says.into()), ..self }
    }

    pub fn above(
        self,
        below: impl Fn(&mut Inquiry) -> Result<Vec<Node>> + Send + Sync + 'static,
    ) -> Account {
        Account { node: self.node.above(below), ..self }
    }

    pub fn open(self, leads_on: bool) -> Account {
        Account { node: self.node.open(leads_on), ..self }
    }

    pub fn because(self, kind: Blame, cost: Penalty, text: impl Into<String>) -> Account {
        Account { node: self.node.because(kind, cost, text), ..self }
    }

    /// `F holds`, or `F is a fact`.
    pub fn sentence(self) -> Node {
        let verdict = if self.node.holds == Some(true) { "holds" } else { "does not hold" };
        let text = format!("{} {}", self.node.text, self.says.as_deref().unwrap_or(verdict));
        Node { text, subject: Some(self.node.text.clone()), ..self.node }
    }

    /// The sentence after some opening words.
    pub fn sentence_after(self, opening: &str) -> Node {
        let node = self.sentence();
        Node { text: format!("{opening} {}", node.text), ..node }
    }

    /// One of a rule's conditions, whose mark is enough to say that it holds.
    pub fn condition(self) -> Node {
        match (&self.says, self.node.holds) {
            (None, Some(true)) => self.node,
            (None, _) => self.saying("fails").sentence(),
            _ => self.sentence(),
        }
    }

    /// `F`, or `F, which is a fact`, after some opening words.
    pub fn object_of(self, opening: &str) -> Node {
        let which = self.says.map(|says| format!(", which {says}")).unwrap_or_default();
        Node { text: format!("{opening} {}{which}", self.node.text), ..self.node }
    }
}

/// Finds out whether a formula holds, and accounts for its first instance or for its failure.
pub fn judge(inquiry: &mut Inquiry, situation: &Arc<Situation>, formula: &Expr) -> Result<Account> {
    match inquiry.answers(situation, formula)?.next() {
        Some(values) => holding(inquiry, situation, &values.fill(formula)),
        None => failing(inquiry, situation, formula, &Trail::default()),
    }
}

/// A formula that holds, and whose variables, if any are left, are its own.
pub fn holding(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    formula: &Expr,
) -> Result<Account> {
    let account = Account::new(situation, formula, true);
    let (here, formula_here) = (situation.clone(), formula.clone());
    Ok(match formula.formula() {
        Formula::Atom(atom) if atom.is_keyword(Keyword::True) => {
            time::present(situation, account, &atom.args[0])
        }
        Formula::Atom(atom) if atom.is_keyword(Keyword::Does) => {
            let text = format!(
                "{} plays {}",
                situation.show(&atom.args[0]),
                situation.show(&atom.args[1])
            );
            account.saying("is the move made").because(Blame::Circumstance, cause::MOVE, text)
        }
        Formula::Atom(_) | Formula::Or(_) | Formula::And(_) => {
            proof::account(inquiry, situation, account, formula)?
        }
        Formula::Not(_) if formula.is_ground() && situation.rules.may_recur(formula) => {
            proof::account(inquiry, situation, account, formula)?
        }
        Formula::Distinct(..) => account,
        Formula::Not(inner) => {
            let none = (!inner.is_ground()).then(|| "there is no such value".to_owned());
            let says = time::loss(situation, inner).or(none).map(|why| format!("holds: {why}"));
            let is_doubt = matches!(inner.formula(), Formula::Knows(..));
            Account { says, ..account }.open(is_doubt).above(move |inquiry| {
                let line =
                    failing(inquiry, &here, &formula_here.args[0], &Trail::default())?.sentence();
                Ok(vec![Node { toll: Some(cause::UNDER_NOT), ..line }])
            })
        }
        Formula::Knows(..) => {
            let text = format!("{} holds", account.node.text);
            let account = account.because(Blame::Knowledge, cause::KNOWLEDGE, text);
            account.above(move |inquiry| known::lines(inquiry, &here, &formula_here))
        }
    })
}

/// A formula of which no instance holds.
pub fn failing(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    formula: &Expr,
    trail: &Trail,
) -> Result<Account> {
    inquiry.control.check()?;
    let account = Account::new(situation, formula, false);
    let (here, formula_here, trail_here) = (situation.clone(), formula.clone(), trail.clone());
    Ok(match formula.formula() {
        Formula::Atom(atom) if atom.is_keyword(Keyword::True) => {
            time::absent(situation, account, &atom.args[0])
        }
        Formula::Atom(atom) if atom.is_keyword(Keyword::Does) => {
            let text = not_played(situation, atom);
            account.saying(format!("fails: {text}")).because(Blame::Circumstance, cause::MOVE, text)
        }
        Formula::Atom(atom) => miss::account(situation, account, atom, trail),
        Formula::Distinct(..) => account.saying("fails: the two are the same").because(
            Blame::Circumstance,
            cause::MOVE,
            "the two are the same",
        ),
        Formula::Not(inner) if matches!(inner.formula(), Formula::Distinct(..)) => account
            .saying("fails: the two differ")
            .because(Blame::Circumstance, cause::MOVE, "the two differ"),
        Formula::Not(_) => account.above(move |inquiry| {
            Ok(vec![judge(inquiry, &here, &formula_here.args[0])?.sentence()])
        }),
        Formula::Or([]) => account.saying("has no branch"),
        Formula::Or(_) => account.saying("fails in every branch").above(move |inquiry| {
            let branch = |it| Ok(failing(inquiry, &here, it, &trail_here)?.condition());
            formula_here.args.iter().map(branch).collect()
        }),
        Formula::And(_) => account.above(move |inquiry| {
            miss::conjunction(inquiry, &here, &formula_here.args, &trail_here)
        }),
        Formula::Knows(..) => {
            let account = account.because(Blame::Knowledge, cause::KNOWLEDGE, "that is not known");
            account.above(move |inquiry| unknown::lines(inquiry, &here, &formula_here))
        }
    })
}

fn not_played(situation: &Situation, atom: &Expr) -> String {
    if situation.does.is_empty() {
        return "no move has been chosen".to_owned();
    }
    let roles = 0..situation.does.len();
    let meant =
        roles.filter(|&role| unify::fit(&atom.args[0], &situation.role(role), &[]).is_some());
    let plays = |role| {
        format!("{} plays {}", situation.name(role), situation.game().show(situation.does[role]))
    };
    match meant.map(plays).collect::<Vec<_>>() {
        moves if moves.is_empty() => {
            format!("{} is not a role", situation.show(&atom.args[0]))
        }
        moves => short_list(moves),
    }
}

/// The top line for a typed formula: one instance, or all that hold, or its failure.
pub fn question(inquiry: &mut Inquiry, situation: &Arc<Situation>, formula: &Expr) -> Result<Node> {
    let instances = inquiry.instances(situation, formula)?;
    if instances.len() < 2 {
        let mut line = judge(inquiry, situation, formula)?.sentence();
        if formula.is_keyword(Keyword::Legal)
            && line.holds == Some(true)
            && situation.position.is_terminal()
        {
            line.text += ", but the game is over";
        }
        return Ok(line);
    }
    let account = Account::new(situation, formula, true);
    let (situation, says) =
        (situation.clone(), format!("has {} instances that hold", instances.len()));
    let below = move |inquiry: &mut Inquiry| {
        let here = situation.clone();
        situation.list(inquiry, instances.clone(), 10, move |inquiry, instance, index| {
            Ok(holding(inquiry, &here, instance)?.open(index == 0).sentence())
        })
    };
    Ok(account.saying(says).above(below).sentence())
}
