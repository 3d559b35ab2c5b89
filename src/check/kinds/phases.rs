//! `depends-on-does`, `init-depends-on-state`, `declaration-reads-state` and roles that change:
//! asking too early.

use rustc_hash::FxHashSet;

use super::Check;
use super::cycles::with_route;
use crate::check::dependencies::is_given;
use crate::check::subject::{BodyAtom, Subject};
use crate::syntax::{Diagnostic, Keyword};

pub(super) const CHECK: Check = Check::essential(&[], check);
pub(super) const DECLARATIONS: Check = Check::further(&["declaration-reads-state"], declarations);

fn is_of_play(literal: &BodyAtom) -> bool {
    is_given(literal.atom) || literal.knows.is_some()
}

fn check(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let Some(dependencies) = subject.dependencies() else { return };
    let is_move = |literal: &BodyAtom| literal.atom.is_keyword(Keyword::Does);
    let to_moves = dependencies.routes_to(is_move);
    let to_play = dependencies.routes_to(is_of_play);
    let mut reported = FxHashSet::default();
    for (index, literal) in subject.literals.iter().enumerate() {
        let rule = &subject.rules[literal.rule];
        let word = Keyword::of(rule.head.name);
        let is_of_position =
            matches!(word, Some(Keyword::Legal | Keyword::Goal | Keyword::Terminal));
        let is_setup = matches!(word, Some(Keyword::Init | Keyword::Role));
        let (is_target, routes): (&dyn Fn(&BodyAtom) -> bool, _) = match is_setup {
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
            Some(Keyword::Init) => (
                "init-depends-on-state",
                "`init` comes before any state, move or \
                knowledge, so it cannot depend on them; use facts that never change"
                    .to_owned(),
            ),
            Some(Keyword::Role) => (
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
                    word.filter(|_| is_of_position).unwrap_or(Keyword::Knows)
                ),
            ),
        };
        let error = Diagnostic::error(code, literal.atom.span, message);
        let route = route.filter(|_| !is_target(literal)).into_iter().flatten();
        found.push(with_route(subject, error, route));
    }
}

/// A program that grounds a game reads `base` and `input` once, in no state.
fn declarations(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let declaration = |literal: &BodyAtom| {
        let word = subject.rules[literal.rule].head.keyword()?;
        matches!(word, Keyword::Base | Keyword::Input).then_some(word)
    };
    if !subject.sound_literals().any(|literal| declaration(literal).is_some()) {
        return;
    }
    let Some(dependencies) = subject.dependencies() else { return };
    let (to_play, mut reported) = (dependencies.routes_to(is_of_play), FxHashSet::default());
    for (index, literal) in subject.literals.iter().enumerate() {
        let Some(word) = declaration(literal) else { continue };
        let route = dependencies.route(&to_play, index).filter(|_| !is_of_play(literal));
        let is_at_fault = is_of_play(literal) || route.is_some();
        if is_at_fault && !subject.rules[literal.rule].broken && reported.insert(literal.rule) {
            let message = format!(
                "`{word}` is read once for the whole game, so it cannot depend on a state or a move; \
                use facts that never change"
            );
            let warning =
                Diagnostic::warning("declaration-reads-state", literal.atom.span, message);
            found.push(with_route(subject, warning, route.into_iter().flatten()));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::check::tests::{check, related};

    #[test]
    fn declarations_hold_for_the_whole_game() {
        let base = |coins| format!("(base start) (base over) (<= (base (coin ?s)) {coins})");
        check(&base("(side ?s)"), &[]);
        check(&base("(true (coin ?s))"), &["declaration-reads-state: (true (coin ?s))"]);
        assert_eq!(related(&base("(shows ?s)")), ["(true (coin ?s))"]);
    }

    #[test]
    fn nothing_depends_on_what_comes_later() {
        let tossed = "(<= tossed flipped) (<= flipped (does random (toss heads)))";
        for head in ["(legal bob nap)", "terminal", "(goal ann 0)"] {
            check(&format!("(<= {head} tossed) {tossed}"), &["error depends-on-does: tossed"]);
        }
        let known = format!("(<= (next over) (knows ann tossed)) {tossed}");
        check(&known, &["error depends-on-does: tossed"]);
        assert_eq!(related(&known), ["flipped", "(does random (toss heads))"]);
        check(&format!("(<= (next over) tossed (knows ann (shows heads))) {tossed}"), &[]);
        check("(<= terminal (did a)) (did a) (<= (did b) (does ann wait))", &[]);
        check("(<= (init over) (shows heads))", &["error init-depends-on-state: (shows heads)"]);
        check(
            "(<= (init over) (knows ann (side heads)))",
            &["error init-depends-on-state: (side heads)"],
        );
        check("(<= (init (coin ?s)) (side ?s))", &[]);
        check(
            "(<= (role ann) (true over))",
            &["nonstandard-keyword: (role ann)", "error keyword-misplaced: (true over)"],
        );
    }
}
