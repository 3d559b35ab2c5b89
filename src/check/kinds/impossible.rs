//! `never-true`, `never-legal` and `impossible-value`: literals that ask for what no rule gives.

use rustc_hash::{FxHashMap, FxHashSet};

use super::roles::role_in;
use crate::check::heads::Heads;
use crate::check::similar;
use crate::check::subject::{Subject, arguments, each_formula};
use crate::check::values::{Place, Values};
use crate::syntax::{Diagnostic, Expr, Formula, Name, Rule, Signature, keyword};

/// How many of the values that would fit a message lists.
const MAX_LISTED: usize = 6;
/// How many comparisons of one rule are checked, since each searches the whole body.
const MAX_COMPARISONS: usize = 200;

pub fn check(subject: &Subject, values: &Values, found: &mut Vec<Diagnostic>) {
    let legal = Heads::new(subject.rules, subject.rules_for("legal", 2).iter().copied());
    let mut has_giver = FxHashMap::default();
    let mut reported = FxHashSet::default();
    for literal in subject.sound_literals() {
        let (rule, atom) = (&subject.rules[literal.rule], literal.atom);
        // A relation that lacks a definition or a role has its own warning.
        let is_known = keyword(atom.name).is_some_and(|word| !word.is_declaration)
            || (keyword(atom.name).is_none()
                && subject.definitions.contains_key(&atom.signature()));
        if !is_known || role_in(atom).is_some_and(|role| values.excludes(Place::roles(), role)) {
            continue;
        }
        if let Some((place, term)) = values.misfit(atom) {
            reported.insert(rule.span);
            found.push(misfit(subject, values, rule, atom, place, term));
        } else if atom.is("does", 2) && !subject.rules_for("legal", 2).is_empty() {
            let gives = |&rule: &usize| values.can_derive(&subject.rules[rule], atom);
            let asked = || Expr { name: Name::new("legal"), ..atom.clone() };
            let is_legal = || legal.matching(&asked()).iter().any(gives);
            if !subject.has_broken_rule && !*has_giver.entry(atom).or_insert_with(is_legal) {
                reported.insert(rule.span);
                let [role, choice] = [0, 1].map(|at| subject.quote(&atom.args[at]));
                let message = format!("no `legal` rule gives {role} the move {choice}");
                found.push(Diagnostic::warning("never-legal", atom.args[1].span, message));
            }
        }
    }
    let produced = values.symbols();
    for rule in subject.sound_rules().filter(|rule| !rule.body.is_empty()) {
        comparisons(subject, values, &produced, rule, found);
        if !reported.contains(&rule.span) {
            joins(subject, values, rule, found);
        }
    }
}

/// `term`, within `atom`, cannot stand at `place`.
fn misfit(
    subject: &Subject,
    values: &Values,
    rule: &Rule,
    atom: &Expr,
    place: Place,
    term: &Expr,
) -> Diagnostic {
    let (name, owner) = (term.name, place.owner.0);
    let (code, verb) = match atom.name.key() {
        "true" => ("never-true", "no `init` or `next` rule sets"),
        "does" => ("never-legal", "no `legal` rule gives"),
        _ => ("impossible-value", "no rule or fact gives"),
    };
    let is_whole = place.is_relation && keyword(atom.name).is_some();
    let message = match is_whole {
        true if code == "impossible-value" => format!("no `{owner}` rule gives `{name}`"),
        true => format!("{verb} `{name}`"),
        false => format!("{verb} `{owner}` with `{name}` as argument {}", place.argument + 1),
    };
    let warning = Diagnostic::warning(code, term.span, message);
    if is_whole && code == "never-true" && subject.definitions.contains_key(&term.signature()) {
        let message = format!("`{name}` is a relation, not a fluent; ask for it without `true`");
        let fixed = subject.text(term.span);
        return Diagnostic { message, ..warning }.replace("Remove `true`", atom.span, fixed);
    }
    with_suggestion(subject, warning, rule, term, values.at(place))
}

/// Says what was meant: the rule's variable of that name, a similar value, or one of those that fit.
pub fn with_suggestion(
    subject: &Subject,
    mut warning: Diagnostic,
    rule: &Rule,
    term: &Expr,
    fitting: impl Iterator<Item = Signature>,
) -> Diagnostic {
    if !subject.may_suggest() {
        return warning;
    }
    if let Some(variable) = namesake(rule, term) {
        return similar::suggest(warning, term.span, Some(subject.show(variable)));
    }
    let mut fitting: Vec<_> = fitting.collect();
    let alike = fitting.iter().filter(|(_, arity)| *arity == term.args.len());
    let meant = similar::closest(term.name.key(), alike.map(|&(name, _)| name), |it| it.key());
    if let Some((_, arity)) = fitting.iter().filter(|(name, _)| *name == term.name).min() {
        let (here, there) = (term.args.len(), arguments(*arity));
        warning.code = "arity-mismatch";
        warning.message =
            format!("`{}` is given {there}, not {here}, so this never holds", term.name);
    } else if meant.is_none() && fitting.len() <= MAX_LISTED {
        fitting.sort_unstable();
        let names: Vec<_> = fitting.iter().map(|(name, _)| format!("`{name}`")).collect();
        warning.message += &format!("; what can stand here is {}", names.join(", "));
    }
    subject.suggest(warning, term, meant.filter(|&name| name != term.name))
}

/// The variable that a constant would be with a `?`, or with a capital.
fn namesake<'a>(rule: &'a Rule, term: &Expr) -> Option<&'a Expr> {
    let is_namesake = |it: &&Expr| it.name.as_str().eq_ignore_ascii_case(term.name.as_str());
    rule.parts().flat_map(Expr::variables).find(is_namesake).filter(|_| term.args.is_empty())
}

/// A variable that is compared with a constant that it can never be. Authors often exclude a real
/// value to be safe, so only a constant that no head has, or that a variable is named after, counts.
fn comparisons(
    subject: &Subject,
    values: &Values,
    produced: &FxHashSet<Signature>,
    rule: &Rule,
    found: &mut Vec<Diagnostic>,
) {
    let mut count = 0;
    each_formula(&rule.body, &mut |expr| {
        let Formula::Distinct(left, right) = expr.formula() else { return };
        count += 1;
        if count > MAX_COMPARISONS {
            return;
        }
        let (variable, term) = if left.is_variable { (left, right) } else { (right, left) };
        if !variable.is_variable || term.is_variable || values.can_be(rule, variable.name, term) {
            return;
        }
        if produced.contains(&term.signature()) && namesake(rule, term).is_none() {
            return;
        }
        let all = values.of_variable(rule, variable.name).unwrap_or_default();
        if !all.is_empty() {
            let [variable, shown] = [variable, term].map(|it| subject.quote(it));
            let message = format!("{variable} is never {shown}, so this test is idle");
            let warning = Diagnostic::warning("impossible-value", term.span, message);
            found.push(with_suggestion(subject, warning, rule, term, all.into_iter()));
        }
    });
}

/// A variable in two places that have no value in common, as when arguments are swapped.
fn joins(subject: &Subject, values: &Values, rule: &Rule, found: &mut Vec<Diagnostic>) {
    let mut first: FxHashMap<_, Vec<(Place, &Expr)>> = FxHashMap::default();
    let mut reported = FxHashSet::default();
    for atom in rule.body.iter().filter(|it| matches!(it.formula(), Formula::Atom(_))) {
        for (place, variable) in values.closed_variables(atom) {
            let earlier = first.entry(variable.name).or_default();
            let apart = earlier.iter().find(|(other, _)| values.are_disjoint(place, *other));
            if let Some((_, other)) = apart.filter(|_| reported.insert(variable.name)) {
                let message = format!(
                    "no value of {} fits both of its places, so this rule never fires; \
                    are the arguments in the right order?",
                    subject.quote(variable)
                );
                let warning = Diagnostic::warning("impossible-value", variable.span, message);
                found.push(warning.see(other.span, "its other place"));
            }
            if earlier.iter().all(|(other, _)| *other != place) {
                earlier.push((place, variable));
            }
        }
    }
}
