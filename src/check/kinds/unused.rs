//! `unused-relation`.

use rustc_hash::FxHashSet;

use super::undefined;
use crate::check::subject::Subject;
use crate::syntax::{Diagnostic, Name, keyword, keywords};

pub fn check(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let (mut read, mut fluents) = (FxHashSet::default(), FxHashSet::default());
    // Names that a reader was probably meant to have; that slip has its own warning.
    let mut excused = FxHashSet::default();
    for literal in &subject.literals {
        let atom = literal.atom;
        if !subject.definitions.contains_key(&atom.signature()) && keyword(atom.name).is_none() {
            excused.extend([atom.name].into_iter().chain(undefined::meant(subject, atom)));
        } else if subject.rules[literal.rule].head.signature() != atom.signature() {
            read.insert(atom.signature());
        }
        fluents.extend(atom.is("true", 1).then(|| atom.args[0].signature()));
    }
    for rule in subject.rules.iter().filter(|rule| rule.broken) {
        for part in std::iter::once(&rule.head).chain(&rule.body) {
            part.walk(&mut |expr| excused.extend([expr.name]));
        }
    }
    for rule in subject.sound_rules().filter(|rule| !rule.head.is_variable) {
        let (head, (name, arity)) = (&rule.head, rule.head.signature());
        if !read.insert((name, arity)) || excused.contains(&name) || keyword(name).is_some() {
            continue;
        }
        let warning = |message| Diagnostic::warning("unused-relation", head.span, message);
        let words = keywords().iter().filter(|word| word.arities.contains(&arity));
        let meant = subject.closest(name, words.map(|word| Name::new(word.word)));
        found.push(if fluents.contains(&(name, arity)) {
            let word = if rule.body.is_empty() { "init" } else { "next" };
            let message = format!(
                "no rule reads the relation `{name}`; to set the fluent, put it inside `{word}`"
            );
            subject.wrap(warning(message), word, head)
        } else if meant.is_some() {
            subject.suggest(warning(format!("no rule reads `{name}`")), head, meant)
        } else {
            warning(format!("no rule reads `{name}`; use it or remove it"))
        });
    }
}
