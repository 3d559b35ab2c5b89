//! `undefined-relation`, and `arity-mismatch` where only the number of arguments is wrong.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::subject::{Subject, arguments, unsure_names};
use crate::syntax::{Diagnostic, Expr, Name, Signature, keyword, keywords};

pub fn check(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let is_undefined = |atom: &&Expr| {
        !atom.is_variable
            && !subject.definitions.contains_key(&atom.signature())
            && keyword(atom.name).is_none_or(|word| word.is_declaration)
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
            subject.wrap(warning(message), "true", atom)
        } else if let Some(head) = first_heads.get(&name) {
            let defined = arguments(head.args.len());
            let message =
                format!("`{name}` is defined with {defined}, not {count}, so this never holds");
            Diagnostic::warning("arity-mismatch", atom.span, message)
                .see(head.span, format!("defined with {defined}"))
        } else if matches!(name.key(), "=" | "==" | "!=" | "<" | ">" | ">=" | "+" | "-" | "*") {
    warning(format!("`{name}` is not built in, so this never holds; use `distinct`, or define it with facts"))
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
    let words = keywords().iter().filter(|word| word.arities.contains(&count));
    let words = words.filter(|word| !word.is_declaration).map(|word| Name::new(word.word));
    subject.closest(atom.name, defined.map(|&(name, _)| name).chain(words))
}

/// The fluents that `init` and `next` name.
pub fn fluents(subject: &Subject) -> FxHashSet<Signature> {
    let rules = subject.rules_for("init", 1).iter().chain(subject.rules_for("next", 1));
    let fluents = rules.map(|&rule| &subject.rules[rule].head.args[0]);
    fluents.filter(|fluent| !fluent.is_variable).map(Expr::signature).collect()
}
