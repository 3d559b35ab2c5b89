//! The grounds of a claim about what some roles know.

use super::why::{Grounds, Reasons};
use super::{Judgement, judge};
use crate::error::Result;
use crate::game::{Role, brief};
use crate::syntax::{Expr, Keyword, Operator};

/// How long a chain of doubts is looked for, where something is not common knowledge.
const LONGEST_CHAIN: usize = 4;
/// Of a role's histories, so many are looked at for one that refutes its knowledge, and so many judged.
const HISTORIES_SEEN: u32 = 200;
const HISTORIES_JUDGED: usize = 8;

/// `(knows a (knows b … F))`.
fn nested(roles: &[Expr], known: &Expr) -> Expr {
    roles.iter().rfold(known.clone(), |it, role| Keyword::Knows.apply(vec![role.clone(), it]))
}

impl Reasons<'_> {
    pub fn knowledge(&self, claim: &Judgement, formula: &Expr, holds: bool) -> Result<Grounds> {
        let (game, (named, operands)) = (claim.at.game(), formula.terms_and_operands());
        let (known, all) = (&operands[0], game.knowers().iter().map(|&role| game.role_expr(role)));
        let group = if named.is_empty() { all.collect() } else { named.to_vec() };
        let each: Vec<Expr> = group.chunks(1).map(|role| nested(role, known)).collect();
        let here = self.judge(claim, known)?;
        let because = |reason: &str| Ok((Some(reason.to_owned()), vec![self.tree(&here, false)?]));
        match formula.operator() {
            Some(Operator::KnowsWhether) => {
                let side = if here.holds() == Some(true) { known.clone() } else { known.negated() };
                Ok((None, vec![self.part(claim, &nested(&group, &side))?]))
            }
            _ if here.holds() == Some(false) => because("only what holds can be known"),
            Some(Operator::Everyone) if holds => self.some_of(claim, &each),
            Some(Operator::Distributed) if holds => match self.first(claim, &each, true)? {
                Some(alone) => Ok((Some("one of them knows it alone".into()), vec![alone])),
                None => because("none of them knows it alone, but together they rule out the rest"),
            },
            Some(Operator::Distributed) => self.doubt(&here, &group, "even together, they"),
            None if named.len() == 1 && !holds => {
                self.doubt(&here, &group, &claim.shown(&group[0]))
            }
            None if named.len() == 1 => because(&format!(
                "it holds in every history that {} cannot rule out",
                claim.shown(&group[0])
            )),
            _ if holds => because("it holds in every history that a chain of their doubts reaches"),
            _ => self.chain(claim, &group, known),
        }
    }

    /// A history that looks like this one to each of the `group`, and in which a formula fails.
    fn doubt(&self, here: &Judgement, group: &[Expr], who: &str) -> Result<Grounds> {
        let (game, formula) = (here.at.game(), here.instances.first().unwrap_or(&here.formula));
        let roles: Vec<Role> =
            group.iter().filter_map(|it| game.role_of(game.term(it).ok()?)).collect();
        let histories =
            roles.first().map(|&role| here.at.histories(role, self.control)).transpose()?;
        let candidates = histories.iter().flat_map(|histories| {
            let indices =
                (0..HISTORIES_SEEN).map(Into::into).take_while(|it| it < histories.count());
            indices.map(|index| histories.get(&index).moves)
        });
        let mut judged = 0;
        for moves in candidates {
            let there = here.at.switch_to(&moves, self.control)?;
            if judged == HISTORIES_JUDGED {
                break;
            } else if !roles.iter().all(|&role| there.looks_like(&here.at, role)) {
                continue;
            }
            judged += usize::from(formula.is_claim());
            let verdict = judge(&there, &[], formula, self.limits, self.control)?;
            if verdict.holds() == Some(false) {
                let other = brief::history_beside(game, &moves, &here.at.history());
                let mut tree = self.tree(&verdict, false)?;
                tree.node.text.insert_str(0, "there, ");
                let reason = format!("{who} cannot rule out {other}");
                return Ok((Some(reason), vec![tree.speaking_of(&moves)]));
            }
        }
        let reason =
            format!("it holds here, but {who} cannot rule out a history in which it does not");
        Ok((Some(reason), Vec::new()))
    }

    /// A shortest `(knows a (knows b … F))` that fails, among the members of a group.
    fn chain(&self, claim: &Judgement, group: &[Expr], known: &Expr) -> Result<Grounds> {
        let by_all = |depth| {
            (0..depth)
                .fold(known.clone(), |it, _| Operator::Everyone.apply([group, &[it]].concat()))
        };
        let fails = |formula: &Expr| Ok(self.judge(claim, formula)?.holds() == Some(false));
        let first = |formulas: Vec<Expr>| -> Result<Option<usize>> {
            let mut verdicts = formulas.iter().map(fails).enumerate();
            verdicts
                .find_map(|(place, it)| it.map(|it| it.then_some(place)).transpose())
                .transpose()
        };
        let Some(depth) = first((1..=LONGEST_CHAIN).map(by_all).collect())? else {
            let reason = format!(
                "a chain of over {LONGEST_CHAIN} of their doubts reaches a history without it"
            );
            return Ok((Some(reason), Vec::new()));
        };
        let mut doubters = Vec::new();
        for rest in (0..=depth).rev().map(by_all) {
            let longer = group.chunks(1).map(|role| nested(&doubters, &nested(role, &rest)));
            doubters.extend(first(longer.collect())?.map(|place| group[place].clone()));
        }
        Ok((None, vec![self.part(claim, &nested(&doubters, known))?]))
    }
}
