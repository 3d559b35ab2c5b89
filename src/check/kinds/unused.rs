//! `unused-relation`.

use rustc_hash::FxHashSet;

use super::Check;
use super::{misread, undefined};
use crate::check::subject::{Subject, unsure_names};
use crate::syntax::{Diagnostic, Keyword};
use crate::wording::differ_inside;

pub(super) const CHECK: Check = Check::further(&["unused-relation"], check);

fn check(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let (mut read, mut fluents) = (FxHashSet::default(), FxHashSet::default());
    // Names that a reader was probably meant to have; that slip has its own warning.
    let mut excused = unsure_names(subject.rules);
    for literal in &subject.literals {
        let atom = literal.atom;
        if !subject.definitions.contains_key(&atom.signature()) && Keyword::of(atom.name).is_none()
        {
            excused.extend([atom.name].into_iter().chain(undefined::meant(subject, atom)));
        } else if subject.rules[literal.rule].head.signature() != atom.signature() {
            read.insert(atom.signature());
        }
        fluents.extend(atom.is_keyword(Keyword::True).then(|| atom.args[0].signature()));
    }
    for (index, rule) in subject.rules.iter().enumerate().filter(|(_, rule)| !rule.head.is_variable)
    {
        let (head, (name, arity)) = (&rule.head, rule.head.signature());
        if read.contains(&(name, arity)) || !excused.insert(name) || Keyword::of(name).is_some() {
            continue;
        }
        let warning = |message| Diagnostic::warning("unused-relation", head.span, message);
        let words = undefined::keywords_taking(arity);
        let others = read.iter().filter(|other| other.1 == arity).map(|other| other.0);

        // A slip is rarely repeated, unless the right word is not there at all.
        let is_alone = subject.definitions[&(name, arity)].len() == 1;
        let words = words.filter(|&word| is_alone || subject.rules_for(word).is_empty());
        let words = words.map(Keyword::name);
        let meant = subject.closest(
            name,
            words.chain(others.filter(|&other| is_alone && differ_inside(name.key(), other.key()))),
        );
        found.push(if fluents.contains(&(name, arity)) {
            let word = if rule.body.is_empty() { Keyword::Init } else { Keyword::Next };
            let message = format!(
                "no rule reads the relation `{name}`; to set the fluent, put it inside `{word}`"
            );
            subject.wrap(warning(message), word, head)
        } else if meant.is_some() {
            subject.suggest(warning(format!("no rule reads `{name}`")), head, meant)
        } else {
            misread::explain(
                subject,
                index,
                warning(format!("no rule reads `{name}`; use it or remove it")),
            )
        });
    }
}
