//! Compiles edge conditions away, by splitting each event into the cases that they tell apart.

use std::collections::BTreeSet;

use super::formula::{DelFormula, Memo};
use super::relation::Relation;
use super::task::{Event, EventModel, Task, TaskLimits};
use crate::error::Result;

/// An event together with a value for each formula in its edge conditions.
struct DelCase {
    event: usize,
    pre: DelFormula,
    values: Memo<bool>,
}

impl Task {
    /// Leaves no edge conditions and no observation tokens in any event model.
    pub fn make_plain(&mut self, limits: TaskLimits) -> Result<()> {
        (0..self.event_models.len()).try_for_each(|model| self.split_events(model, limits))
    }

    pub(super) fn split_events(&mut self, index: usize, limits: TaskLimits) -> Result<()> {
        let mut cases = Vec::new();
        let mut events = Vec::new();
        let mut names: BTreeSet<String> =
            self.event_models[index].events.iter().map(|event| event.name.clone()).collect();
        for at in 0..self.event_models[index].events.len() {
            let found = self.cases(index, at, cases.len(), limits)?;
            let event = &self.event_models[index].events[at];
            let numbered = (1..).map(|number| format!("{}.{number}", event.name));
            let mut fresh = numbered.filter(|name| names.insert(name.clone()));
            for case in &found {
                let name = if found.len() > 1 { fresh.next() } else { None };
                let name = name.unwrap_or_else(|| event.name.clone());
                let mut effects = event.effects.clone();
                let mut assumption = self.formulas.assuming(case.pre);
                for value in effects.values_mut() {
                    *value = assumption.simplify(&mut self.formulas, *value);
                }
                events.push(Event { name, pre: case.pre, effects });
            }
            cases.extend(found);
        }

        let occurrences: Vec<_> = cases.iter().map(|case| (0, case.event)).collect();
        let holds = |at: usize, formula: DelFormula| {
            let (core, sign) = self.formulas.literal(formula);
            formula.value().unwrap_or_else(|| cases[at].values[&core] == sign)
        };
        let mut relations = Vec::new();
        for (agent, relation) in self.event_models[index].relations.iter().enumerate() {
            let name = |at: usize| events[at].name.clone();
            let refusal = |flaw| self.not_an_equivalence(index, agent, flaw, name);
            relations
                .push(Relation::plain(relation.between(&occurrences, holds).map_err(refusal)?));
        }
        for action in self.actions.iter_mut().filter(|action| action.model == index) {
            let is_designated =
                |at: &usize| action.designated.binary_search(&cases[*at].event).is_ok();
            action.designated = (0..cases.len()).filter(is_designated).collect();
        }
        let name = std::mem::take(&mut self.event_models[index].name);
        self.event_models[index] = EventModel { name, events, relations };
        Ok(())
    }

    /// Never empty. Cases that contradict themselves are left out.
    fn cases(
        &mut self,
        index: usize,
        event: usize,
        made: usize,
        limits: TaskLimits,
    ) -> Result<Vec<DelCase>> {
        let model = &self.event_models[index];
        let asked = model.relations.iter().flat_map(|relation| relation.formulas(event));
        let asked = asked.filter(|formula| formula.value().is_none());
        let asked: BTreeSet<DelFormula> = asked.map(|it| self.formulas.literal(it).0).collect();
        let mut cases =
            vec![DelCase { event, pre: model.events[event].pre, values: Memo::default() }];
        for formula in asked {
            let denial = self.formulas.not(formula);
            for mut case in std::mem::take(&mut cases) {
                let yes = self.formulas.and([case.pre, formula]);
                let no = self.formulas.and([case.pre, denial]);
                let may_hold = self.formulas.may_hold(yes);
                case.values.insert(formula, may_hold);
                if may_hold && self.formulas.may_hold(no) {
                    cases.push(DelCase { event, pre: yes, values: case.values.clone() });
                    case.values.insert(formula, false);
                    case.pre = no;
                }
                cases.push(case);
            }
            limits.check_events(made + cases.len(), || {
                let name = &model.events[event].name;
                format!(
                    "splitting `{name}` and the events before it by their edge conditions gives"
                )
            })?;
        }
        Ok(cases)
    }
}
