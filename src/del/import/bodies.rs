//! Turns formulas into rule bodies.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::names::{Names, Namespace, symbol};
use crate::del::formula::{DelFormula, FormulaNode};
use crate::del::sharing::{self, Definitions};
use crate::del::task::Task;

const HOLDS: &str = "\
; Under `knows`, this keeps the game's own fluents out
; of what the agents are shown to know.
(<= (holds ?p)
    (true ?p)
    (atom ?p))
";

/// When a formula is read, relative to the position that mirrors the DEL state.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum When {
    /// There, or later with the same knowledge.
    AtOnce,
    /// Perhaps after an agent has learnt from its own move, so knowledge is read from notes.
    Later,
}

pub struct Bodies<'a> {
    task: &'a Task,
    names: &'a Names,
    shared: Definitions,
    epistemic: BTreeSet<DelFormula>,
    /// The relations made for parts of formulas, and the notes made for modal ones.
    helpers: BTreeMap<(DelFormula, When), String>,
    unwritten: Vec<(DelFormula, When)>,
    /// The helper whose own rules are being written.
    writing: Option<(DelFormula, When)>,
    space: Namespace,
    uses_holds: bool,
}

/// A rule, or a fact if the body is empty.
pub fn rule(head: &str, body: &[String]) -> String {
    // Nested conjunctions may bring the same literal twice.
    match body {
        [] => format!("{head}\n"),
        _ => format!("(<= {head}\n    {})\n", body.iter().unique().join("\n    ")),
    }
}

impl<'a> Bodies<'a> {
    pub fn new(task: &'a Task, names: &'a Names) -> Bodies<'a> {
        let roots = task.roots();
        let mut epistemic = BTreeSet::new();
        for formula in task.formulas.closure(roots.iter().copied()) {
            let node = &task.formulas[formula];
            if node.is_modal() || node.parts().iter().any(|part| epistemic.contains(part)) {
                epistemic.insert(formula);
            }
        }
        let shared = sharing::definitions(task, &roots);
        let (helpers, unwritten, space) = Default::default();
        Bodies {
            task,
            names,
            shared,
            epistemic,
            helpers,
            unwritten,
            writing: None,
            space,
            uses_holds: false,
        }
    }

    /// Rules that derive `head` where `guards` and the formula hold.
    pub fn rules(
        &mut self,
        head: &str,
        guards: &[String],
        formula: DelFormula,
        when: When,
    ) -> String {
        match self.has_name(formula, when) {
            true => rule(head, &[guards, &[self.helper(formula, when)]].concat()),
            false => self.spelt_out(head, guards, formula, when),
        }
    }

    fn spelt_out(
        &mut self,
        head: &str,
        guards: &[String],
        formula: DelFormula,
        when: When,
    ) -> String {
        let mut body = guards.to_vec();
        match &self.task.formulas[formula] {
            FormulaNode::Constant(false) => return String::new(),
            FormulaNode::Constant(true) => {}
            FormulaNode::Or(cases) => {
                return cases.iter().map(|&case| self.rules(head, guards, case, when)).collect();
            }
            FormulaNode::And(parts) => {
                parts.iter().for_each(|&it| self.conjunct(it, true, when, &mut body))
            }
            _ => self.conjunct(formula, true, when, &mut body),
        }
        rule(head, &body)
    }

    /// Adds the literals for "the formula has this value".
    fn conjunct(&mut self, formula: DelFormula, value: bool, when: When, body: &mut Vec<String>) {
        match (&self.task.formulas[formula], value) {
            (FormulaNode::Not(inner), _) => self.conjunct(*inner, !value, when, body),
            (FormulaNode::And(parts), true) | (FormulaNode::Or(parts), false)
                if !self.has_name(formula, when) =>
            {
                parts.iter().for_each(|&part| self.conjunct(part, value, when, body));
            }
            (_, true) => body.push(self.literal(formula, when, false)),
            (_, false) => body.push(format!("(not {})", self.literal(formula, when, false))),
        }
    }

    fn is_note(&self, formula: DelFormula, when: When) -> bool {
        when == When::Later && self.task.formulas[formula].is_modal()
    }

    fn has_name(&self, formula: DelFormula, when: When) -> bool {
        self.is_note(formula, when) || self.shared.contains_key(&formula)
    }

    /// A formula that is not a constant. Standard GDL has `and`, and `or` under `not`, only
    /// inside `knows`; elsewhere they get a helper.
    fn literal(&mut self, formula: DelFormula, when: When, is_known: bool) -> String {
        let (formulas, names) = (&self.task.formulas, self.names);
        let node = &formulas[formula];
        let start = match node {
            _ if self.has_name(formula, when) && self.writing != Some((formula, when)) => {
                return self.helper(formula, when);
            }
            FormulaNode::And(_) if !is_known => return self.helper(formula, when),
            FormulaNode::Not(inner)
                if !is_known && matches!(formulas[*inner], FormulaNode::Or(_)) =>
            {
                return format!("(not {})", self.helper(*inner, when));
            }
            FormulaNode::Constant(_) => unreachable!("constants are simplified out of formulas"),
            FormulaNode::Atom(atom) if is_known => {
                self.uses_holds = true;
                format!("holds {}", names.atoms[*atom])
            }
            FormulaNode::Atom(atom) => format!("true {}", names.atoms[*atom]),
            FormulaNode::Not(_) => "not".to_owned(),
            FormulaNode::And(_) => "and".to_owned(),
            FormulaNode::Or(_) => "or".to_owned(),
            FormulaNode::Knows(agent, _) => format!("knows {}", names.agents[*agent]),
            FormulaNode::Common(_) => "knows".to_owned(),
        };
        let is_known = is_known || node.is_modal();
        let parts = node.parts().iter().map(|&it| format!(" {}", self.literal(it, when, is_known)));
        format!("({start}{})", parts.collect::<String>())
    }

    /// The atom that stands for a formula; `finish` writes its rules.
    fn helper(&mut self, formula: DelFormula, when: When) -> String {
        let when = if self.epistemic.contains(&formula) { when } else { When::AtOnce };
        let is_note = self.is_note(formula, when);
        let number = self.helpers.len() + 1;
        let name = self.helpers.entry((formula, when)).or_insert_with(|| {
            self.unwritten.push((formula, when));
            self.space.term(&match self.shared.get(&formula) {
                _ if is_note => format!("k{number}"),
                Some(name) => format!("def_{}", symbol(name)),
                None => format!("part{number}"),
            })
        });
        if is_note { format!("(held {name})") } else { name.clone() }
    }

    /// The rules for the helpers used so far, and for the notes, taken where `ready` holds.
    pub fn finish(mut self, ready: &str) -> (String, String) {
        let (mut definitions, mut notes) = (BTreeMap::new(), BTreeMap::new());
        while let Some(key @ (formula, when)) = self.unwritten.pop() {
            let name = self.helpers[&key].clone();
            self.writing = Some(key);
            if self.is_note(formula, when) {
                let (head, guards) = (format!("(held {name})"), [ready.to_owned()]);
                notes.insert((name.len(), name), self.rules(&head, &guards, formula, When::AtOnce));
            } else {
                definitions.insert(key, self.spelt_out(&name, &[], formula, when));
            }
        }
        let holds = self.uses_holds.then(|| HOLDS.to_owned());
        (
            holds.into_iter().chain(definitions.into_values()).collect(),
            notes.into_values().collect(),
        )
    }
}
