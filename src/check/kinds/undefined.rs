//! `undefined-relation`, and `arity-mismatch` where only the number of arguments is wrong.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Check;
use crate::check::dependencies::is_given;
use crate::check::subject::{Subject, unsure_names};
use crate::syntax::{Diagnostic, Expr, Keyword, Name, Operator, Signature};
use crate::wording::counted_or_no;

pub(super) const CHECK: Check =
    Check::essential(&["undefined-relation", "arity-mismatch"], check).also_on_formulas();

fn check(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let is_undefined = |atom: &&Expr| {
        !atom.is_variable
            && !subject.definitions.contains_key(&atom.signature())
            // A game that lacks a keyword gets one warning for that, not one for each reader.
            && Keyword::of(atom.name).is_none_or(|word| word.is_declaration() || (subject.is_typed && !is_given(atom)))
    };
    let mut undefined: Vec<_> =
        subject.sound_literals().map(|literal| literal.atom).filter(is_undefined).collect();
    if undefined.is_empty() {
        return;
    }
    let unsure = unsure_names(subject.rules);
    undefined.retain(|atom| !unsure.contains(&atom.name));

    let mut first_heads: FxHashMap<Name, &Expr> = FxHashMap::default();
    for rule in subject.rules.iter().rev() {
        first_heads.insert(rule.head.name, &rule.head);
    }
    let fluents = fluents(subject);
    for atom in undefined {
        let (name, count) = atom.signature();
        let warning = |message| Diagnostic::warning("undefined-relation", atom.span, message);
        found.push(if fluents.contains(&atom.signature()) {
            let message = format!("`{name}` is a fluent, not a relation; ask for it with `true`");
            subject.wrap(warning(message), Keyword::True, atom)
        } else if let Some(head) = first_heads.get(&name) {
            let defined = counted_or_no(head.args.len(), "argument");
            let message =
                format!("`{name}` is defined with {defined}, not {count}, so this never holds");
            Diagnostic::warning("arity-mismatch", atom.span, message)
                .see(head.span, format!("defined with {defined}"))
        } else if let Some(operator) = Operator::named(name.key()).filter(|it| it.takes(count)) {
            let place = "stands in a query or an `expect` line, never in a rule";
            warning(format!("`{operator}` makes a claim, which {place}; here it never holds"))
        } else if matches!(name.key(), "=" | "==" | "!=" | "<" | ">" | ">=" | "+" | "-" | "*") {
            let advice = "use `distinct`, or define it with facts";
            warning(format!("`{name}` is not built in, so this never holds; {advice}"))
        } else {
            let message = format!("no rule or fact defines `{name}`, so this never holds");
            subject.suggest(warning(message), atom, meant(subject, atom))
        });
    }
}

/// The defined relation or keyword that an undefined one resembles.
pub fn meant(subject: &Subject, atom: &Expr) -> Option<Name> {
    let count = atom.args.len();
    let defined = subject.definitions.keys().filter(|(_, arity)| *arity == count);
    let words = keywords_taking(count).map(Keyword::name);
    subject.closest(atom.name, defined.map(|&(name, _)| name).chain(words))
}

/// The keywords of play that have just this number of arguments.
pub fn keywords_taking(count: usize) -> impl Iterator<Item = Keyword> {
    let fits = move |word: &Keyword| word.arities().any(|arity| arity == count);
    Keyword::ALL.iter().copied().filter(fits).filter(|word| !word.is_declaration())
}

/// The fluents that `init` and `next` name.
pub fn fluents(subject: &Subject) -> FxHashSet<Signature> {
    let rules = subject.rules_for(Keyword::Init).iter().chain(subject.rules_for(Keyword::Next));
    let fluents = rules.map(|&rule| &subject.rules[rule].head.args[0]);
    fluents.filter(|fluent| !fluent.is_variable).map(Expr::signature).collect()
}
