//! `incomplete-base` and `incomplete-input`: declarations that miss what the rules can produce.

use rustc_hash::FxHashSet;

use super::Check;
use crate::check::heads::Heads;
use crate::check::subject::Subject;
use crate::syntax::{Diagnostic, Expr, Keyword, Name, Rule};

pub(super) const CHECK: Check = Check::further(&["incomplete-base", "incomplete-input"], check);

/// How many instances of one rule's head are tried.
const MAX_INSTANCES: usize = 200;

fn check(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let values = subject.values();
    if subject.has_broken_rule {
        return;
    }
    let kinds: [(_, _, &[_], _); 2] = [
        ("incomplete-base", Keyword::Base, &[Keyword::Init, Keyword::Next], "fluent"),
        ("incomplete-input", Keyword::Input, &[Keyword::Legal], "move"),
    ];
    for (code, word, sources, what) in kinds {
        let declared = subject.rules_for(word);
        let Some(&first) = declared.first() else { continue };
        let heads = Heads::new(subject.rules, declared.iter().copied());
        let is_missed = |atom: &Expr| {
            !heads.matching(atom).iter().any(|&rule| values.can_derive(&subject.rules[rule], atom))
        };
        let mut reported = FxHashSet::default();
        for &index in sources.iter().flat_map(|&source| subject.rules_for(source)) {
            let rule = &subject.rules[index];
            let term = &rule.head.args[rule.head.args.len() - 1];
            let claim = Expr { name: word.name(), ..rule.head.clone() };
            if reported.contains(&term.signature()) || values.never_fires(rule) {
                continue;
            }
            let mut claims = std::iter::once(claim.clone()).chain(instances(subject, rule, &claim));
            if let Some(missed) = claims.find(is_missed) {
                reported.insert(term.signature());
                let message = format!(
                    "`{word}` does not declare this {what}; add {}",
                    subject.quote(&missed)
                );
                let warning = Diagnostic::warning(code, term.span, message);
                found.push(warning.see(subject.rules[first].head.span, "the first declaration"));
            }
        }
    }
}

/// The claim with a value for one variable that nothing but a list of facts constrains. Any other
/// value might never come up in play.
fn instances<'a>(
    subject: &'a Subject,
    rule: &'a Rule,
    claim: &'a Expr,
) -> impl Iterator<Item = Expr> + 'a {
    let uses: Vec<_> = rule.body.iter().flat_map(Expr::variables).collect();
    let is_list = move |literal: &&Expr| matches!(&literal.args[..], [only] if uses.iter().filter(|it| **it == only).count() == 1);
    let values = rule.body.iter().filter(is_list).flat_map(move |literal| {
        let rules = subject.definitions.get(&literal.signature()).into_iter().flatten();
        let facts = rules.map(|&rule| &subject.rules[rule]).filter(|fact| fact.body.is_empty());
        facts.map(move |fact| (literal.args[0].name, &fact.head.args[0]))
    });
    let instance = |(variable, value): (Name, &Expr)| {
        claim.substitute(&|name| (name == variable).then(|| value.clone()))
    };
    values.take(MAX_INSTANCES).map(instance)
}

#[cfg(test)]
mod tests {
    use crate::check::tests::check;

    #[test]
    fn declarations_must_cover_the_game() {
        let base = "(base start) (base over) (base (coin heads))";
        check(&format!("{base} (base (coin tails))"), &[]);
        check(&format!("{base} (<= (init (coin ?s)) (side ?s))"), &["incomplete-base: (coin ?s)"]);
        check("(base start) (<= (base (coin ?s)) (side ?s))", &["incomplete-base: over"]);
        let input =
            "(<= (input ?r wait) (role ?r)) (<= (input ?p (call ?s)) (player ?p) (side ?s))";
        check(input, &["incomplete-input: (toss ?s)"]);
        check(&format!("{input} (<= (input random (toss ?s)) (side ?s))"), &[]);
    }
}
