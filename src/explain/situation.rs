//! The situation that a line of an explanation speaks of, and the questions put to the evaluator there.

use std::sync::Arc;

use num_bigint::BigUint;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::proof::Derivation;
use super::rulebook::Rulebook;
use super::{Node, cause};
use crate::control::Control;
use crate::error::Result;
use crate::game::{Game, JointMove, Position, Probe, Role, Term, brief};
use crate::syntax::unify::Substitution;
use crate::syntax::{Expr, Keyword};

/// How many lines of a long list show before a line that unfolds into the next ones.
const PAGE: usize = 20;
/// For how many situations the evaluator's tables are kept.
const PROBES: usize = 64;

/// A position and the joint move made from it.
pub struct Situation {
    pub rules: Arc<Rulebook>,
    pub position: Position,
    pub does: JointMove,
    pub history: Vec<JointMove>,
    /// The history that the whole explanation is about.
    asked: Arc<[JointMove]>,
    /// Whether `init` is asked about, which speaks of the time before the first position.
    is_before_start: bool,
    /// Each derivation rests only on those that were entered before it, so proofs never go in circles.
    pub proved: Mutex<FxHashMap<Expr, Derivation>>,
}

impl Situation {
    pub fn new(position: &Position, does: &[Term]) -> Arc<Situation> {
        let history = position.history();
        Arc::new(Situation {
            rules: Arc::new(Rulebook::new(position.game().analysis().clone())),
            position: position.clone(),
            does: super::joint_move(position, does),
            asked: history.as_slice().into(),
            history,
            is_before_start: false,
            proved: Mutex::default(),
        })
    }

    /// Another situation of the same explanation.
    pub fn at(&self, position: &Position, does: &[Term]) -> Arc<Situation> {
        Arc::new(Situation {
            rules: self.rules.clone(),
            position: position.clone(),
            does: does.to_vec(),
            history: position.history(),
            asked: self.asked.clone(),
            is_before_start: false,
            proved: Mutex::default(),
        })
    }

    /// The situation in which `init` gave the initial position.
    pub fn at_start(&self, start: &Position) -> Arc<Situation> {
        let mut situation = self.at(start, &[]);
        Arc::get_mut(&mut situation).expect("it is new").is_before_start = true;
        situation
    }

    /// The situation of the step that led to `position`, which is not the initial one.
    pub fn leading_to(&self, position: &Position) -> Arc<Situation> {
        self.at(position.parent().expect("a step led here"), position.moves())
    }

    /// The situation at the end of another history, which is no longer than this one.
    pub fn after(&self, history: &[JointMove], control: &Control) -> Result<Arc<Situation>> {
        let level =
            self.position.past().find(|it| it.step() <= history.len()).unwrap_or(&self.position);
        Ok(self.at(&level.switch_to(history, control)?, &[]))
    }

    pub fn game(&self) -> &Game {
        self.position.game()
    }

    pub fn show(&self, expr: &Expr) -> String {
        brief::expr(self.game(), expr)
    }

    pub fn role(&self, role: Role) -> Expr {
        self.game().role_expr(role)
    }

    pub fn name(&self, role: Role) -> String {
        self.game().show_role(role)
    }

    /// A history in few words, beside this one.
    pub fn brief(&self, history: &[JointMove]) -> String {
        brief::history_beside(self.game(), history, &self.history)
    }

    pub fn remark(&self, text: String) -> Node {
        let step = match self.history.len() {
            _ if self.is_before_start => Some(0),
            length => (length < self.asked.len()).then_some(length + 1),
        };
        let (does, is_elsewhere) = (self.does.clone(), self.is_elsewhere());
        Node { does, step, is_elsewhere, ..self.remark_on(&self.history, text) }
    }

    /// Whether this is not on the way to the history that was asked about.
    pub fn is_elsewhere(&self) -> bool {
        let made = self.asked.get(self.history.len());
        let parts_here = !self.does.is_empty() && made.is_some_and(|made| *made != self.does);
        parts_here || !self.asked.starts_with(&self.history)
    }

    pub fn remark_on(&self, history: &[JointMove], text: String) -> Node {
        let history = (*history != *self.asked).then(|| history.to_vec());
        let is_elsewhere = !self.asked.starts_with(&self.history);
        Node { text, history, is_elsewhere, ..Node::default() }
    }

    /// The lines for the first items, and one that unfolds into those for the rest.
    pub fn list<T: Send + Sync + 'static>(
        self: &Arc<Situation>,
        inquiry: &mut Inquiry,
        items: Vec<T>,
        shown: usize,
        line: impl Fn(&mut Inquiry, &T, usize) -> Result<Node> + Send + Sync + 'static,
    ) -> Result<Vec<Node>> {
        self.pages(inquiry, items.len().into(), shown, move |inquiry, index| {
            let index = usize::try_from(index).expect("it is below the length");
            line(inquiry, &items[index], index)
        })
    }

    /// The same for items that are too many to gather, by their numbers.
    pub fn pages(
        self: &Arc<Situation>,
        inquiry: &mut Inquiry,
        count: BigUint,
        shown: usize,
        line: impl Fn(&mut Inquiry, &BigUint) -> Result<Node> + Send + Sync + 'static,
    ) -> Result<Vec<Node>> {
        page(self, inquiry, Arc::new((count, line)), 0..shown)
    }
}

fn page<F>(
    situation: &Arc<Situation>,
    inquiry: &mut Inquiry,
    list: Arc<(BigUint, F)>,
    range: std::ops::Range<usize>,
) -> Result<Vec<Node>>
where
    F: Fn(&mut Inquiry, &BigUint) -> Result<Node> + Send + Sync + 'static,
{
    let (count, line) = &*list;
    // A line that says "1 more" might as well be that one.
    let end = usize::try_from(count).ok().filter(|&it| it <= range.end + 1).unwrap_or(range.end);
    let lines = (range.start..end).map(|index| line(inquiry, &index.into()));
    let mut lines = lines.collect::<Result<Vec<_>>>()?;
    if *count > end.into() {
        let toll = lines.last().and_then(|line| line.toll).map(|_| cause::MORE);
        let more = situation.remark(format!("{} more", count - end));
        let (more, situation) = (Node { is_elsewhere: false, toll, ..more }, situation.clone());
        lines.push(
            more.above(move |inquiry| page(&situation, inquiry, list.clone(), end..end + PAGE)),
        );
    }
    Ok(lines)
}

/// One unfolding. It keeps the evaluator's tables for each situation that it visits.
pub struct Inquiry {
    pub control: Control,
    probes: Vec<(Arc<Situation>, Probe)>,
    questions: usize,
}

impl Inquiry {
    pub fn new(control: &Control) -> Inquiry {
        Inquiry { control: control.clone(), probes: Vec::new(), questions: 0 }
    }

    /// How many questions have been put to the evaluator.
    pub fn questions(&self) -> usize {
        self.questions
    }

    /// The questions, and the rows that the evaluator has read for them.
    #[cfg(test)]
    pub fn work(&self) -> u64 {
        self.questions as u64 + self.probes.iter().map(|it| it.1.work()).sum::<u64>()
    }

    fn probe(&mut self, situation: &Arc<Situation>) -> &mut Probe {
        self.questions += 1;
        let found = self.probes.iter().rposition(|(known, _)| {
            Arc::ptr_eq(known, situation)
                || (known.history == situation.history && known.does == situation.does)
        });
        let index = found.unwrap_or_else(|| {
            if self.probes.len() == PROBES {
                self.probes.remove(0);
            }
            let probe = situation.position.probe(&situation.does, &self.control);
            self.probes.push((situation.clone(), probe));
            self.probes.len() - 1
        });
        &mut self.probes[index].1
    }

    pub fn holds(&mut self, situation: &Arc<Situation>, formula: &Expr) -> Result<bool> {
        Ok(is_empty_conjunction(formula) || self.probe(situation).holds(formula)?)
    }

    /// The values for which a formula holds, in order.
    pub fn answers(
        &mut self,
        situation: &Arc<Situation>,
        formula: &Expr,
    ) -> Result<impl ExactSizeIterator<Item = Substitution> + use<>> {
        let (variables, rows) = if is_empty_conjunction(formula) {
            (Vec::new(), vec![Vec::new()])
        } else {
            let answers = self.probe(situation).ask(formula)?;
            (answers.variables, answers.rows)
        };
        let game = situation.game().clone();
        Ok(rows.into_iter().map(move |row| {
            variables.iter().zip(row).map(|(&name, term)| (name, game.expr(term))).collect()
        }))
    }

    /// The first answer to a question that the game itself never asks, and that may thus have no
    /// meaning or be past a limit.
    pub fn first_answer(
        &mut self,
        situation: &Arc<Situation>,
        formula: &Expr,
    ) -> Result<Option<Substitution>> {
        match self.answers(situation, formula) {
            Ok(mut answers) => Ok(answers.next()),
            Err(error) if error.is_unanswerable() => {
                self.probes.clear();
                Ok(None)
            }
            Err(error) => Err(error),
        }
    }

    /// The instances of a formula that hold, in order.
    pub fn instances(&mut self, situation: &Arc<Situation>, formula: &Expr) -> Result<Vec<Expr>> {
        Ok(self.answers(situation, formula)?.map(|values| values.fill(formula)).collect())
    }
}

fn is_empty_conjunction(formula: &Expr) -> bool {
    formula.is_keyword(Keyword::And) && formula.args.is_empty()
}
