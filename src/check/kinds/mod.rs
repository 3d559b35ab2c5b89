//! The checks, one file for each kind of mistake.

mod arities;
mod cycles;
mod declarations;
mod forms;
mod goals;
mod impossible;
mod keywords;
mod misread;
mod missing;
mod phases;
mod recursion;
mod roles;
mod slips;
mod spelling;
mod terms;
mod unbound;
mod undefined;
mod unfounded;
mod unused;

pub use roles::role_in;

use super::dependencies::{Dependencies, MAX_DEPENDENCIES};
use super::subject::Subject;
use super::values::Values;
use crate::syntax::Diagnostic;

/// Every error, and the warnings that change how a game plays or whether it can be computed.
pub fn essential(subject: &Subject, found: &mut Vec<Diagnostic>) {
    if !missing::is_game(subject) {
        return missing::no_game(subject, found);
    }
    let Some(dependencies) = Dependencies::of(subject) else {
        let message = format!(
            "the rules are over the limit of {MAX_DEPENDENCIES} pairs of a literal and a head that unify"
        );
        return found.push(Diagnostic::error("too-large", subject.start(), message));
    };
    missing::role(subject, found);
    keywords::check(subject, found);
    cycles::check(subject, &dependencies, found);
    phases::check(subject, &dependencies, found);
    unbound::check(subject, &dependencies, found);
    recursion::check(subject, &dependencies, found);
    roles::random_knower(subject, found);
    undefined::check(subject, found);
}

/// The other warnings. Where two share a place, the earlier check names the cause.
pub fn further(subject: &Subject, values: &Values, found: &mut Vec<Diagnostic>) {
    if !missing::is_game(subject) {
        return;
    }
    let (atoms, terms) = (subject.atoms(), subject.terms());
    missing::keywords(subject, values, found);
    roles::check(subject, values, found);
    goals::check(subject, values, found);
    terms::keywords(subject, &atoms, &terms, found);
    arities::check(subject, &atoms, &terms, found);
    impossible::check(subject, values, found);
    unfounded::check(subject, values, found);
    slips::check(subject, values, &atoms, &terms, found);
    unused::check(subject, found);
    terms::relations(subject, values, &atoms, &terms, found);
    spelling::check(subject, &atoms, &terms, found);
    declarations::check(subject, values, found);
    keywords::nonstandard(subject, found);
    forms::check(subject, &atoms, &terms, found);
}
