//! Turns formulas into rule bodies.

use std::collections::{BTreeMap, BTreeSet};

use super::names::{Names, Namespace, symbol};
use crate::del::formula::{Formula, Node};
use crate::del::sharing::{self, Definitions};
use crate::del::task::Task;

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
    epistemic: BTreeSet<Formula>,
    /// The relations made for shared formulas, and the notes made for modal ones.
    helpers: BTreeMap<(Formula, When), String>,
    unwritten: Vec<(Formula, When)>,
    space: Namespace,
}

/// A rule, or a fact if the body is empty.
pub fn rule(head: &str, body: &[String]) -> String {
    match body {
        [] => format!("{head}\n"),
        _ => format!("(<= {head}\n    {})\n", body.join("\n    ")),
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
        Bodies { task, names, shared, epistemic, helpers, unwritten, space }
    }

    /// Rules that derive `head` where `guards` and the formula hold.
    pub fn rules(&mut self, head: &str, guards: &[String], formula: Formula, when: When) -> String {
        match self.is_helper(formula, when) {
            true => rule(head, &[guards, &[self.literal(formula, when)]].concat()),
            false => self.spelt_out(head, guards, formula, when),
        }
    }

    fn spelt_out(&mut self, head: &str, guards: &[String], formula: Formula, when: When) -> String {
        let body = match &self.task.formulas[formula] {
            Node::Constant(false) => return String::new(),
            Node::Constant(true) => Vec::new(),
            Node::Or(cases) => {
                return cases.iter().map(|&case| self.rules(head, guards, case, when)).collect();
            }
            Node::And(parts) => parts.iter().map(|&part| self.literal(part, when)).collect(),
            _ => vec![self.unnamed(formula, when)],
        };
        rule(head, &[guards, &body].concat())
    }

    fn is_note(&self, formula: Formula, when: When) -> bool {
        when == When::Later && self.task.formulas[formula].is_modal()
    }

    fn is_helper(&self, formula: Formula, when: When) -> bool {
        self.is_note(formula, when) || self.shared.contains_key(&formula)
    }

    /// The formula, which is not a constant, as one literal.
    pub fn literal(&mut self, formula: Formula, when: When) -> String {
        if !self.is_helper(formula, when) {
            return self.unnamed(formula, when);
        }
        let when = if self.epistemic.contains(&formula) { when } else { When::AtOnce };
        let is_note = self.is_note(formula, when);
        let count = self.helpers.len();
        let name = self.helpers.entry((formula, when)).or_insert_with(|| {
            self.unwritten.push((formula, when));
            self.space.term(&match is_note {
                true => format!("k{}", count + 1),
                false => format!("def_{}", symbol(&self.shared[&formula])),
            })
        });
        if is_note { format!("(held {name})") } else { name.clone() }
    }

    fn unnamed(&mut self, formula: Formula, when: When) -> String {
        let (task, names) = (self.task, self.names);
        let node = &task.formulas[formula];
        let start = match node {
            Node::Constant(_) => unreachable!("constants are simplified out of formulas"),
            Node::Atom(atom) => format!("true {}", names.atoms[*atom]),
            Node::Not(_) => "not".to_owned(),
            Node::And(_) => "and".to_owned(),
            Node::Or(_) => "or".to_owned(),
            Node::Knows(agent, _) => format!("knows {}", names.agents[*agent]),
            Node::Common(_) => "knows".to_owned(),
        };
        let parts = node.parts().iter().map(|&part| format!(" {}", self.literal(part, when)));
        format!("({start}{})", parts.collect::<String>())
    }

    /// The rules for the shared formulas used so far, and for the notes, taken where `ready` holds.
    pub fn finish(mut self, ready: &str) -> (String, String) {
        let (mut definitions, mut notes) = (BTreeMap::new(), BTreeMap::new());
        while let Some(key @ (formula, when)) = self.unwritten.pop() {
            let name = self.helpers[&key].clone();
            if self.is_note(formula, when) {
                let (head, guards) = (format!("(held {name})"), [ready.to_owned()]);
                notes.insert((name.len(), name), self.rules(&head, &guards, formula, When::AtOnce));
            } else {
                definitions.insert(key, self.spelt_out(&name, &[], formula, when));
            }
        }
        (definitions.into_values().collect(), notes.into_values().collect())
    }
}
