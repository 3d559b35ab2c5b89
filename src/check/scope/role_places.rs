//! Finds the arguments in which a role stands, directly or by way of other rules.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::{Expr, Formula, Name, Rule, Signature};

/// An argument of a relation.
type Place = (Signature, usize);

const KEYWORDS: [(&str, usize); 8] = [
    ("role", 1),
    ("legal", 2),
    ("does", 2),
    ("sees", 2),
    ("goal", 2),
    ("knows", 2),
    ("input", 2),
    ("percept", 2),
];

#[derive(Debug, Default)]
pub struct RolePlaces(FxHashSet<Place>);

impl RolePlaces {
    pub fn of(rules: &[Rule]) -> RolePlaces {
        let mut linked: FxHashMap<Place, Vec<Place>> = FxHashMap::default();
        for rule in rules.iter().filter(|rule| !rule.body.is_empty()) {
            let mut first = FxHashMap::default();
            for (variable, place) in occurrences(Some(&rule.head), &rule.body) {
                let other = *first.entry(variable).or_insert(place);
                linked.entry(other).or_default().push(place);
                linked.entry(place).or_default().push(other);
            }
        }
        let mut places = FxHashSet::default();
        let mut pending = KEYWORDS.map(|(word, arity)| ((Name::new(word), arity), 0)).to_vec();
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

fn occurrences(head: Option<&Expr>, body: &[Expr]) -> Vec<(Name, Place)> {
    let mut found = Vec::new();
    let mut pending: Vec<&Expr> = head.into_iter().chain(body).collect();
    while let Some(literal) = pending.pop() {
        let terms = match literal.formula() {
            // Moves, percepts and fluents pass through these, and would link everything.
            Formula::Atom(atom) if matches!(atom.name.key(), "true" | "next" | "init") => &[][..],
            Formula::Atom(atom) if KEYWORDS.iter().any(|(word, arity)| atom.is(word, *arity)) => {
                &atom.args[..1]
            }
            Formula::Atom(atom) => &atom.args[..],
            Formula::Distinct(..) => &[],
            Formula::Not(_) | Formula::Or(_) | Formula::And(_) => {
                pending.extend(&literal.args);
                &[]
            }
            Formula::Knows(role, inner) => {
                pending.push(inner);
                role.map(std::slice::from_ref).unwrap_or_default()
            }
        };
        let variables = terms.iter().enumerate().filter(|(_, term)| term.is_variable);
        found.extend(variables.map(|(index, term)| (term.name, (literal.signature(), index))));
    }
    found
}
