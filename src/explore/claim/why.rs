//! Explains a claim by taking it apart until plain formulas are left, which `explain` takes over.
//!
//! An operator about time leads along its play to the last position. A connective or an operator
//! about knowledge leads to the parts that decide it. Each part is judged anew, so every line is
//! true by itself.

use super::{Judgement, judge};
use crate::control::Control;
use crate::error::Result;
use crate::explain::{self, Tree};
use crate::game::{Position, Term, brief};
use crate::prove::{Ruling, SearchLimits};
use crate::syntax::unify::{all_of, fit};
use crate::syntax::{Expr, Formula, Keyword, Operator};

/// For how many members of a group it is shown that they know.
const MEMBERS_SHOWN: usize = 3;

/// Why a formula or claim holds, or why not, within the default limits.
pub fn why(at: &Position, does: &[Term], formula: &Expr, control: &Control) -> Result<Tree> {
    Reasons { limits: &SearchLimits::default(), control }.tree_at(at, does, formula)
}

impl Judgement {
    /// Why it holds, why not, or how far the proof got.
    pub fn why(&self, limits: &SearchLimits, control: &Control) -> Result<Tree> {
        Reasons { limits, control }.tree(self, true)
    }
}

pub(super) struct Reasons<'a> {
    pub limits: &'a SearchLimits,
    pub control: &'a Control,
}

impl Reasons<'_> {
    pub fn judge(&self, beside: &Judgement, formula: &Expr) -> Result<Judgement> {
        judge(&beside.at, &beside.does, formula, self.limits, self.control)
    }

    pub fn part(&self, beside: &Judgement, formula: &Expr) -> Result<Tree> {
        self.tree_at(&beside.at, &beside.does, formula)
    }

    fn tree_at(&self, at: &Position, does: &[Term], formula: &Expr) -> Result<Tree> {
        if !at.game().analysis().is_claim(formula) {
            return explain::why(at, does, formula, self.control);
        }
        self.tree(&judge(at, does, formula, self.limits, self.control)?, false)
    }

    /// The play of the outermost claim is for the caller to show; those of its parts are spelt out.
    pub fn tree(&self, claim: &Judgement, is_whole: bool) -> Result<Tree> {
        let formula = claim.instances.first().unwrap_or(&claim.formula);
        if !formula.is_claim() {
            return explain::why(&claim.at, &claim.does, &claim.formula, self.control);
        }
        let shown = claim.shown(formula);
        let holds = match claim.decided() {
            Err(limit) if limit.is_unanswerable() => {
                return Ok(Tree::stating(
                    format!("{shown} is undecided: {limit}"),
                    None,
                    Vec::new(),
                ));
            }
            holds => holds?,
        };
        let (reason, children) = match (formula.operator(), formula.formula()) {
            (Some(operator), _) if operator.is_temporal() => {
                self.in_time(claim, operator, is_whole)?
            }
            (Some(Operator::Implies), _) => self.implication(claim, formula)?,
            (Some(_), _) | (_, Formula::Knows(..)) => self.knowledge(claim, formula, holds)?,
            (_, Formula::Not(inner)) if inner.operator().is_some_and(Operator::is_temporal) => {
                let ruling = Ruling { holds: Some(!holds), ..claim.ruling.clone() };
                let formula = inner.clone();
                let inner = Judgement { formula, instances: Vec::new(), ruling, ..claim.clone() };
                (None, vec![self.tree(&inner, is_whole)?])
            }
            (_, Formula::And(parts)) if !holds => (None, self.first_failure(claim, parts)?),
            _ => {
                let parts = formula.args.iter().map(|part| self.part(claim, part));
                let mut parts: Vec<Tree> = parts.collect::<Result<_>>()?;
                if holds && formula.is_keyword(Keyword::Or) {
                    parts.retain(|part| part.node.holds == Some(true));
                }
                (None, parts)
            }
        };
        let verb = if holds { "holds" } else { "does not hold" };
        let reason = reason.map(|reason| format!(": {reason}")).unwrap_or_default();
        let about = Some((formula.clone(), holds));
        Ok(Tree::stating(format!("{shown} {verb}{reason}"), about, children))
    }

    fn in_time(&self, claim: &Judgement, operator: Operator, is_whole: bool) -> Result<Grounds> {
        let operands = claim.formula.terms_and_operands().1;
        let aim = &operands[operands.len() - 1];
        let must_meet = matches!(operator, Operator::Eventually | Operator::Until);
        if must_meet {
            let here = self.judge(claim, aim)?;
            if here.holds() == Some(true) {
                return Ok((Some("its aim is met already".into()), vec![self.tree(&here, false)?]));
            }
        }
        let (Some(witness), Some((end, does))) = (claim.witness(), claim.scene(self.control)?)
        else {
            return Ok((Some(without_play(claim, operator)), vec![remark(claim.ruling.extent())]));
        };
        let mut roles = (0..end.game().roles().len()).filter(|_| must_meet && !end.is_terminal());
        let stuck = roles.find(|&role| end.legal(role).is_empty());
        let is_over = must_meet && end.is_terminal() || stuck.is_some();
        let place = match end.step() {
            step if witness.reads_moves => format!("in step {}", step + 1),
            _ if is_over => {
                format!("where the play {}", if end.is_terminal() { "ends" } else { "is stuck" })
            }
            0 => "at the start".to_owned(),
            step => format!("after step {step}"),
        };
        let mut sought = vec![match operator {
            Operator::Never | Operator::Possibly => witness.formula.clone(),
            _ => aim.clone(),
        }];
        if operator == Operator::Until && !is_over && witness.repeats.is_none() {
            sought.insert(0, operands[0].clone());
        }
        let mut lines = Vec::new();
        if !is_whole && !witness.moves.is_empty() {
            lines.push(remark(format!("the play: {}", brief::history(end.game(), &witness.moves))));
        }
        for formula in sought {
            let mut tree = self.tree_at(&end, &does, &formula)?;
            tree.node.text = format!("{place}, {}", tree.node.text);
            lines.push(tree);
        }
        if let Some(role) = stuck {
            let any_move = vec![end.game().role_expr(role), Expr::variable("move")];
            lines.push(self.tree_at(&end, &[], &Keyword::Legal.apply(any_move))?);
        }
        let history = end.history();
        Ok((claim.evidence(), lines.into_iter().map(|it| it.speaking_of(&history)).collect()))
    }

    fn implication(&self, claim: &Judgement, formula: &Expr) -> Result<Grounds> {
        let (premise, conclusion) = (&formula.args[0], &formula.args[1]);
        let exception = all_of(&[premise.clone(), Keyword::Not.apply(vec![conclusion.clone()])]);
        if let Some(found) = self.judge(claim, &exception)?.instances.first() {
            let (premise, conclusion) = (&found.args[0], &found.args[1].args[0]);
            let reason =
                format!("{} holds, but {} does not", claim.shown(premise), claim.shown(conclusion));
            return Ok((
                Some(reason),
                vec![self.part(claim, conclusion)?, self.folded(claim, premise)?],
            ));
        }
        let cases = self.judge(claim, &all_of(&formula.args))?.instances;
        if cases.is_empty() {
            let reason = "its premise does not, so it demands nothing".to_owned();
            return Ok((Some(reason), vec![self.part(claim, premise)?]));
        }
        self.some_of(claim, &cases.iter().map(|case| case.args[1].clone()).collect::<Vec<_>>())
    }

    /// The first part at which a conjunction fails, with values that those before it allow.
    fn first_failure(&self, claim: &Judgement, parts: &[Expr]) -> Result<Vec<Tree>> {
        let mut filled = parts.to_vec();
        for count in 1..=parts.len() {
            let start = self.judge(claim, &Keyword::And.apply(parts[..count].to_vec()))?;
            let (general, Some(found)) = (&start.formula, start.instances.first()) else {
                return Ok(vec![self.part(claim, &filled[count - 1])?]);
            };
            if let Some(values) = fit(found, general, parts) {
                filled = values.fill_all(parts);
            }
        }
        Ok(Vec::new())
    }

    /// The explanation of the first formula that has this verdict.
    pub fn first(&self, claim: &Judgement, formulas: &[Expr], holds: bool) -> Result<Option<Tree>> {
        for formula in formulas {
            let judgement = self.judge(claim, formula)?;
            if judgement.holds() == Some(holds) {
                return self.tree(&judgement, false).map(Some);
            }
        }
        Ok(None)
    }

    pub fn some_of(&self, claim: &Judgement, formulas: &[Expr]) -> Result<Grounds> {
        let shown = formulas.iter().take(MEMBERS_SHOWN).map(|it| self.folded(claim, it));
        let mut lines: Vec<Tree> = shown.collect::<Result<_>>()?;
        let others = formulas.len() - lines.len();
        lines.extend((others > 0).then(|| remark(format!("and likewise {others} more"))));
        Ok((None, lines))
    }

    pub fn folded(&self, claim: &Judgement, formula: &Expr) -> Result<Tree> {
        Ok(self.part(claim, formula)?.node.into())
    }
}

/// What follows the verdict on a claim's line, and the lines below it.
pub(super) type Grounds = (Option<String>, Vec<Tree>);

fn remark(text: String) -> Tree {
    Tree::stating(text, None, Vec::new())
}

/// What a verdict comes to where no single play shows it.
fn without_play(claim: &Judgement, operator: Operator) -> String {
    let (roles, operands) = claim.formula.terms_and_operands();
    let aim = claim.shown(&operands[operands.len() - 1]);
    match (operator, claim.holds() == Some(true)) {
        (Operator::CanForce, true) => {
            claim.advice().unwrap_or_else(|| format!("no move is needed for {aim}"))
        }
        (Operator::CanForce, false) => {
            let role = claim.shown(&roles[0]);
            format!("however {role} chooses on its own view, some play misses {aim}")
        }
        (Operator::Always, true) => "no play from here breaks it".to_owned(),
        (Operator::Never, true) | (Operator::Possibly, false) => {
            format!("no play from here reaches {aim}")
        }
        (Operator::Eventually | Operator::Until, true) => {
            format!("every play from here meets {aim}")
        }
        _ => "no single play shows it".to_owned(),
    }
}
