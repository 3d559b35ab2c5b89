//! `missing-role`, `missing-legal`, `missing-terminal`, `missing-goal`, and text that is no game.

use rustc_hash::FxHashSet;

use super::Check;
use crate::check::subject::{Subject, unsure_names};
use crate::check::values::Place;
use crate::syntax::{Diagnostic, Keyword, Rule};

pub(super) const ROLE: Check = Check::essential(&[], role);
pub(super) const KEYWORDS: Check =
    Check::further(&["missing-legal", "missing-terminal", "missing-goal"], keywords);

/// Prose reads as a heap of facts. A game has a keyword with arguments, or a sound rule.
pub fn is_game(subject: &Subject) -> bool {
    subject.definitions.keys().any(|&(name, arity)| arity > 0 && Keyword::of(name).is_some())
        || subject.sound_literals().any(|literal| !literal.atom.args.is_empty())
}

/// Leaves one error for a text that is no game.
pub fn no_game(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let (bare, others): (Vec<_>, Vec<_>) =
        subject.rules.iter().flat_map(Rule::parts).partition(|part| part.args.is_empty());
    let is_prose = bare.len() > others.len().max(2);
    let role = subject.example("(role ann)");
    let message = if is_play(subject) {
        "this is a play, not a game; `gdlide test GAME PLAY` checks it against its game".to_owned()
    } else if is_prose {
        format!("this text is not GDL; a game starts with its roles, such as {role}")
    } else if found.iter().any(Diagnostic::is_error) {
        return;
    } else {
        return self::role(subject, found);
    };
    *found = vec![Diagnostic::error("not-gdl", subject.start(), message)];
}

fn is_play(subject: &Subject) -> bool {
    !subject.definitions.is_empty()
        && subject.definitions.keys().all(|(name, _)| name.is("step") || name.is("expect"))
}

fn role(subject: &Subject, found: &mut Vec<Diagnostic>) {
    if !is_written(subject, Keyword::Role) {
        let example = subject.example("(role ann)");
        let message = format!("the game has no role; name each player, as in {example}");
        found.push(Diagnostic::error("missing-role", subject.start(), message));
    }
}

fn keywords(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let values = subject.values();
    let mut warn = |code, span, message| found.push(Diagnostic::warning(code, span, message));
    if !is_written(subject, Keyword::Terminal) {
        let message = "the game never ends; add a rule for `terminal`";
        warn("missing-terminal", subject.start(), message.to_owned());
    }
    for (word, code, lack, usage) in [
        (Keyword::Legal, "missing-legal", "a move", "(legal ?role ?move)"),
        (Keyword::Goal, "missing-goal", "a score", "(goal ?role 100)"),
    ] {
        if !is_written(subject, word) {
            let usage = subject.example(usage);
            warn(code, subject.start(), format!("no role has {lack}; add a rule for {usage}"));
        }
        let slot = Place::relation(word.signature(), 0);
        let mut seen = FxHashSet::default();
        for fact in subject.rules_for(Keyword::Role).iter().map(|&rule| &subject.rules[rule]) {
            let role = &fact.head.args[0];
            let is_exempt = role.is_variable || (word == Keyword::Goal && role.is_random());
            if !is_exempt && !fact.broken && values.excludes(slot, role) && seen.insert(role) {
                let role = subject.quote(role);
                warn(code, fact.head.span, format!("no `{word}` rule gives {role} {lack}"));
            }
        }
    }
}

/// A keyword with the wrong arguments, or in a broken rule, has its own error.
fn is_written(subject: &Subject, word: Keyword) -> bool {
    subject.definitions.keys().any(|&(name, _)| name == word.name())
        || unsure_names(subject.rules).contains(&word.name())
}

#[cfg(test)]
mod tests {
    use crate::check::tests::{CLEAN, check, findings};

    #[test]
    fn what_a_game_lacks() {
        let without = |word: &str| {
            let rules: Vec<_> = CLEAN.lines().filter(|line| !line.contains(word)).collect();
            findings(&rules.join("\n"))
        };
        assert_eq!(without("terminal"), ["missing-terminal: (role ann)"]);
        assert_eq!(without("goal"), ["missing-goal: (role ann)"]);
        assert_eq!(without("(role ann)"), ["error missing-role: (player ann)"]);
        check("(role cat)", &["missing-legal: (role cat)"]);
        let lacking =
            ["terminal", "legal", "goal"].map(|word| format!("missing-{word}: (role ann)"));
        assert_eq!(findings("(role ann)"), lacking);
    }
}
