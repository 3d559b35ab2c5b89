//! Finds the arguments in which a role stands, directly or by way of other rules.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::{Expr, Keyword, Name, Rule, Signature};

/// An argument of a relation.
type RelationSlot = (Signature, usize);

#[derive(Debug, Default)]
pub struct RolePlaces(FxHashSet<RelationSlot>);

impl RolePlaces {
    pub fn of(rules: &[Rule]) -> RolePlaces {
        let mut linked: FxHashMap<RelationSlot, Vec<RelationSlot>> = FxHashMap::default();
        for rule in rules.iter().filter(|rule| !rule.body.is_empty()) {
            let mut first = FxHashMap::default();
            for (variable, place) in occurrences(Some(&rule.head), &rule.body) {
                let other = *first.entry(variable).or_insert(place);
                linked.entry(other).or_default().push(place);
                linked.entry(place).or_default().push(other);
            }
        }
        let mut places = FxHashSet::default();
        let keywords = Keyword::ALL.iter().filter(|keyword| keyword.has_role());
        let mut pending: Vec<_> = keywords.map(|keyword| (keyword.signature(), 0)).collect();
        while let Some(place) = pending.pop() {
            if places.insert(place) {
                pending.extend(linked.remove(&place).unwrap_or_default());
            }
        }
        RolePlaces(places)
    }

    /// The variables of a rule that stand in a role's place.
    pub fn variables(&self, head: Option<&Expr>, body: &[Expr]) -> FxHashSet<Name> {
        let all = occurrences(head, body).into_iter();
        all.filter(|(_, place)| self.0.contains(place)).map(|(variable, _)| variable).collect()
    }
}

fn occurrences(head: Option<&Expr>, body: &[Expr]) -> Vec<(Name, RelationSlot)> {
    let mut found = Vec::new();
    for part in head.into_iter().chain(body).flat_map(Expr::subformulas) {
        let literal = part.expr;
        let terms = match literal.role_argument() {
            // Moves, percepts and fluents pass through keywords, and would link everything.
            Some(role) => std::slice::from_ref(role),
            None if literal.is_atom() && literal.fluent().is_none() => &literal.args[..],
            None => &[],
        };
        let variables = terms.iter().enumerate().filter(|(_, term)| term.is_variable);
        found.extend(variables.map(|(index, term)| (term.name, (literal.signature(), index))));
    }
    found
}
