//! What a body demands of one variable, in terms of the slots where it stands.

use super::{Domains, Place};
use crate::syntax::{Expr, Formula, Name, Signature};

#[derive(Debug, Clone)]
pub enum Need {
    /// The value is one of those at this slot.
    At(Place),
    /// Nothing is known of this slot, so nothing is known of the terms inside it.
    Open(Place),
    /// With no parts, any value will do.
    All(Vec<Need>),
    Any(Vec<Need>),
}

impl Need {
    pub fn of(body: &[Expr], variable: Name) -> Need {
        let mut needs = Vec::new();
        body.iter().for_each(|literal| demand(literal, variable, &mut needs));
        Need::All(needs)
    }

    /// Whether the variable may be `value`. `None` stands for a value that no slot lists.
    pub fn admits(&self, values: &Domains, value: Option<Signature>) -> bool {
        match self {
            Need::At(slot) => {
                value.is_some_and(|value| values.allows(*slot, value)) || values.is_open(*slot)
            }
            Need::Open(slot) => values.is_open(*slot),
            Need::All(parts) => parts.iter().all(|part| part.admits(values, value)),
            Need::Any(parts) => parts.iter().any(|part| part.admits(values, value)),
        }
    }

    /// The slots that its values come from.
    pub fn slots(&self) -> Vec<Place> {
        let mut slots = Vec::new();
        self.each_slot(&mut |slot, gives| slots.extend(gives.then_some(slot)));
        slots
    }

    /// Visits each slot it mentions, and says whether values come from there.
    pub fn each_slot(&self, visit: &mut impl FnMut(Place, bool)) {
        match self {
            Need::At(slot) => visit(*slot, true),
            Need::Open(slot) => visit(*slot, false),
            Need::All(parts) | Need::Any(parts) => {
                parts.iter().for_each(|part| part.each_slot(visit));
            }
        }
    }
}

fn demand(literal: &Expr, variable: Name, needs: &mut Vec<Need>) {
    match literal.formula() {
        Formula::Atom(atom) => {
            for (index, arg) in atom.args.iter().enumerate().filter(|(_, arg)| holds(arg, variable))
            {
                within(arg, &mut vec![Place::relation(atom.signature(), index)], variable, needs);
            }
        }
        Formula::And(parts) => parts.iter().for_each(|part| demand(part, variable, needs)),
        Formula::Or(branches) if holds(literal, variable) => {
            let branches = branches.chunks(1).map(|branch| Need::of(branch, variable));
            needs.push(Need::Any(branches.collect()));
        }
        Formula::Knows(role, inner) => {
            role.into_iter()
                .for_each(|role| within(role, &mut vec![Place::roles()], variable, needs));
            demand(inner, variable, needs);
        }
        Formula::Or(_) | Formula::Not(_) | Formula::Distinct(..) => {}
    }
}

fn holds(expr: &Expr, variable: Name) -> bool {
    (expr.is_variable && expr.name == variable) || expr.args.iter().any(|arg| holds(arg, variable))
}

/// `path` has the slots from the atom's argument down to `term`.
fn within(term: &Expr, path: &mut Vec<Place>, variable: Name, needs: &mut Vec<Need>) {
    if let [outer @ .., own] = &path[..]
        && term.is_variable
        && term.name == variable
    {
        let open = outer.iter().copied().map(Need::Open);
        needs.push(Need::Any(std::iter::once(Need::At(*own)).chain(open).collect()));
    }
    for (index, arg) in term.args.iter().enumerate() {
        path.push(Place::function(term.signature(), index));
        within(arg, path, variable, needs);
        path.pop();
    }
}
