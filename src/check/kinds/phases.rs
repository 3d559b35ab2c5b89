//! `depends-on-does`, `init-depends-on-state` and roles that change: asking too early.

use rustc_hash::FxHashSet;

use super::cycles::with_route;
use crate::check::dependencies::{Dependencies, is_given};
use crate::check::subject::{Literal, Subject};
use crate::syntax::Diagnostic;

pub fn check(subject: &Subject, dependencies: &Dependencies, found: &mut Vec<Diagnostic>) {
    let is_move = |literal: &Literal| literal.atom.is("does", 2);
    let is_of_play = |literal: &Literal| is_given(literal.atom) || literal.knows.is_some();
    let to_moves = dependencies.routes_to(is_move);
    let to_play = dependencies.routes_to(is_of_play);
    let mut reported = FxHashSet::default();
    for (index, literal) in subject.literals.iter().enumerate() {
        let rule = &subject.rules[literal.rule];
        let word = rule.head.name.key();
        let is_of_position = matches!(word, "legal" | "goal" | "terminal");
        let is_setup = matches!(word, "init" | "role");
        let (is_target, routes): (&dyn Fn(&Literal) -> bool, _) = match is_setup {
            true => (&is_of_play, &to_play),
            false if is_of_position || literal.knows.is_some() => (&is_move, &to_moves),
            false => continue,
        };
        let route = dependencies.route(routes, index);
        if rule.broken || !(is_target(literal) || route.is_some()) {
            continue;
        }
        if !reported.insert(literal.rule) {
            continue;
        }
        let (code, message) = match word {
            "init" => (
                "init-depends-on-state",
                "`init` comes before any state, move or \
                knowledge, so it cannot depend on them; use facts that never change"
                    .to_owned(),
            ),
            "role" => (
                "keyword-misplaced",
                "the roles are fixed, so they cannot depend on a \
                state, move or knowledge; list them in facts"
                    .to_owned(),
            ),
            _ => (
                "depends-on-does",
                format!(
                    "`{}` is settled before the roles move, so it cannot depend on `does`; \
                record the move with `next` and read it with `true`",
                    if is_of_position { word } else { "knows" }
                ),
            ),
        };
        let error = Diagnostic::error(code, literal.atom.span, message);
        let route = route.filter(|_| !is_target(literal)).into_iter().flatten();
        found.push(with_route(subject, error, route));
    }
}
